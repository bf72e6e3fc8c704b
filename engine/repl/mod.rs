//! `sortal repl`: statements and commands, one by one.

use std::path::{Path, PathBuf};

use clap::Parser;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;

use crate::cli::arguments::{Arguments, Command};
use crate::cli::output::{deliver, print, warn};
use crate::cli::{self, control_c};
use crate::questions::Outcome;
use crate::reports::{answers, printable_name};
use crate::source::Verdict;
use crate::syntax::{KEYWORDS, is_unfinished, system_line};
use crate::workbench::{Opened, Settings, Workbench};

const COMMANDS: [&str; 17] = [
    "check",
    "derive",
    "elaborate",
    "explain",
    "find",
    "help",
    "load",
    "query",
    "quit",
    "reload",
    "run",
    "spec",
    "system",
    "test",
    "type",
    "verify",
    "which",
];
const SHORT_COMMANDS: [&str; 6] = ["?", "h", "l", "q", "r", "t"];
/// How much of the input that is dropped is quoted.
const LONGEST_QUOTED: usize = 60;
const HELP: &str = "\
STATEMENT;                   run a statement; it may take several lines
TERM                         show its normal form and type
:type TERM                   also :derive, :which, :query, :run and :find TYPE
:explain A == B given H, H   why two terms are equal, or where they part
:spec [S]                    also :test [S], :check FILE and :verify FILE
:elaborate                   all that is declared, with nothing left to infer
:system S                    check everything again under another system
:load FILE                   start again from a program
:reload                      read the program again, and keep what was typed
:quit
A command takes its usual options at the end, as in `:run main --steps`.
Tab completes names. Ctrl-C stops a computation, and keeps the declarations.
";

struct Repl {
    workbench: Workbench,
    file: Option<PathBuf>,
    settings: Settings,
    /// Each statement that was accepted when typed, even if the present system rejects it.
    typed: Vec<String>,
}

pub fn repl(file: Option<&Path>, settings: Settings) -> Verdict {
    let settings = settings.canceller(control_c());
    let (Some(workbench), Ok(mut editor)) =
        (open(file, &settings), rustyline::Editor::<Names, FileHistory>::new())
    else {
        return Verdict::Unusable;
    };
    let mut repl = Repl { workbench, file: file.map(Path::to_owned), settings, typed: Vec::new() };
    let is_terminal = std::io::IsTerminal::is_terminal(&std::io::stdin());
    let history = std::env::home_dir().filter(|_| is_terminal).map(|home| home.join(".sortal_history"));
    history.iter().for_each(|path| drop(editor.load_history(path)));
    warn(if is_terminal { "`:help` lists the commands\n" } else { "" });
    let mut input = String::new();
    loop {
        let names = repl.workbench.names().chain(KEYWORDS).chain(COMMANDS);
        editor.set_helper(is_terminal.then(|| Names(names.map(str::to_owned).collect())));
        let prompt = if input.is_empty() {
            format!("{}> ", printable_name(repl.workbench.system_name()))
        } else {
            "... ".to_owned()
        };
        let (line, is_last) = match editor.readline(&prompt) {
            Ok(line) => (line, false),
            Err(ReadlineError::Interrupted) => {
                abandon(&mut input, &mut editor);
                continue;
            }
            Err(ReadlineError::Eof) => (String::new(), true),
            Err(error) => {
                warn(&format!("error: cannot read any more input: {error}\n"));
                (String::new(), true)
            }
        };
        if is_command(&line) {
            abandon(&mut input, &mut editor);
        }
        if is_last && !input.is_empty() {
            warn(&format!("the input ended before this was finished: {}\n", beginning(&input)));
        }
        input = format!("{input}{line}\n");
        if !repl.workbench.reads_dedukti() && is_unfinished(&input) && !is_last {
            continue;
        }
        let entered = std::mem::take(&mut input);
        drop(editor.add_history_entry(entered.trim()));
        history.iter().for_each(|path| drop(editor.append_history(path)));
        control_c().withdraw();
        if !repl.enter(entered.trim()) || is_last {
            return Verdict::Accepted;
        }
    }
}

/// Whether a line at the `...` prompt is a command, and not the type of a name on the line before.
fn is_command(line: &str) -> bool {
    let Some(line) = line.strip_prefix(':') else { return false };
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let follows_a_type =
        ["=", "->", "→", ")", ";", ". "].iter().any(|mark| rest.trim_start().starts_with(mark));
    (COMMANDS.contains(&word) || SHORT_COMMANDS.contains(&word)) && !follows_a_type
}

/// Drops what is unfinished, and says so. The arrow keys can bring it back.
fn abandon(input: &mut String, editor: &mut rustyline::Editor<Names, FileHistory>) {
    let input = std::mem::take(input);
    if !input.is_empty() {
        warn(&format!("dropped the unfinished input: {}\n", beginning(&input)));
        drop(editor.add_history_entry(input.trim()));
    }
}

fn beginning(input: &str) -> String {
    let words = input.split_whitespace().collect::<Vec<_>>().join(" ");
    let start: String = words.chars().take(LONGEST_QUOTED).collect();
    format!("`{}{}`", printable_name(&start), if start.len() < words.len() { "..." } else { "" })
}

fn open(file: Option<&Path>, settings: &Settings) -> Option<Workbench> {
    let Opened { workbench, outcome } = Opened::program(file, settings);
    tell(&outcome);
    workbench
}

fn tell(outcome: &Outcome) {
    deliver(answers::statements(outcome));
}

impl Repl {
    /// False means that the user is done.
    fn enter(&mut self, input: &str) -> bool {
        let (word, rest) =
            input.split_once(char::is_whitespace).map_or((input, ""), |(word, rest)| (word, rest.trim()));
        // The colon may be left out, unless the word is a name or starts a statement.
        let is_bare_command =
            COMMANDS.contains(&word) && !input.ends_with(';') && !self.workbench.declares(word);
        match word.strip_prefix(':').or(is_bare_command.then_some(word)) {
            Some("quit" | "q") => return false,
            Some("help" | "h" | "?") => print(HELP),
            Some("reload" | "r") => self.restart(self.file.clone(), None, true),
            Some("load" | "l") if rest.is_empty() => warn("`:load` needs a file\n"),
            Some("load" | "l") => self.restart(Some(rest.trim_matches('"').into()), None, false),
            Some("system") if rest.is_empty() => {
                print(&format!("{}\n", printable_name(self.workbench.system_name())))
            }
            Some("system") => self.restart(self.file.clone(), Some(rest.trim_matches(['"', ';'])), true),
            Some(command) => self.command(if command == "t" { "type" } else { command }, rest),
            None if input.is_empty() => {}
            None if KEYWORDS.contains(&word)
                || self.workbench.reads_dedukti() && input.ends_with('.')
                || input.starts_with("--")
                || input.starts_with("{-") =>
            {
                self.statements(input)
            }
            None => tell(&self.workbench.show(input.trim_end_matches(';'))),
        }
        // What a computation has built stays in memory, so the workbench is rebuilt without it.
        if self.workbench.is_crowded() {
            self.restart(self.file.clone(), None, true);
        }
        true
    }

    fn statements(&mut self, input: &str) {
        if let Some((system, _)) = system_line(input) {
            self.restart(self.file.clone(), Some(&system), true);
        }
        let earlier = self.workbench.entries_kept();
        tell(&self.workbench.enter(input));
        self.typed.extend((self.workbench.entries_kept() > earlier).then(|| input.to_owned()));
    }

    /// With no `system`, the one that was last asked for stays.
    fn restart(&mut self, file: Option<PathBuf>, system: Option<&str>, keeps_typed: bool) {
        let settings = system.into_iter().fold(self.settings.clone(), Settings::system);
        let Some(mut workbench) = open(file.as_deref(), &settings) else { return };
        let typed = if keeps_typed { std::mem::take(&mut self.typed) } else { Vec::new() };
        for statements in &typed {
            tell(&Outcome { shown: Vec::new(), ..workbench.enter(statements) });
        }
        *self = Repl { workbench, file, settings, typed };
    }

    fn command(&mut self, name: &str, rest: &str) {
        let words =
            [vec!["sortal".to_owned(), name.to_owned()], command_words(name, rest).unwrap_or_default()]
                .concat();
        let Arguments { command, common } = match Arguments::try_parse_from(&words) {
            Ok(arguments) if COMMANDS.contains(&name) => arguments,
            Err(error) if COMMANDS.contains(&name) => {
                // The error quotes the words.
                let shown = Arguments::try_parse_from(words.iter().map(|word| printable_name(word)));
                return warn(&shown.err().unwrap_or(error).render().ansi().to_string());
            }
            _ => {
                return warn(&format!(
                    "there is no command `:{}`; `:help` lists them\n",
                    printable_name(name)
                ));
            }
        };
        let is_elsewhere = matches!(
            command,
            Command::Check { .. }
                | Command::Verify { .. }
                | Command::Spec { name: Some(_), .. }
                | Command::Test { name: Some(_), .. }
        );
        if is_elsewhere
            || common.system.is_some()
            || command
                .file()
                .is_some_and(|file| file != Path::new("-") || !["run", "elaborate"].contains(&name))
        {
            cli::execute(&command, &common);
            return;
        }
        self.workbench.configure(common.applied_to(self.settings.clone()));
        deliver(cli::ask(&mut self.workbench, &command, common.format));
        self.workbench.configure(self.settings.clone());
    }
}

/// A term needs no quotes here: it runs up to the first option. Quoted words are split as a shell would.
fn command_words(name: &str, rest: &str) -> Option<Vec<String>> {
    let (subject, options) = rest.split_at(rest.find(" --").unwrap_or(rest.len()));
    let is_quoted = rest.starts_with('\'')
        || rest.starts_with("--")
        || rest.starts_with("-f ")
        || rest.starts_with("-e ")
        || name == "explain" && !subject.contains("==");
    let mut words = match name {
        "elaborate" if rest.is_empty() || rest.starts_with("--") => {
            return Some([vec!["-".to_owned()], shlex::split(rest)?].concat());
        }
        "check" | "verify" | "spec" | "test" | "elaborate" => return shlex::split(rest),
        "run" if is_quoted => return Some([vec!["-".to_owned()], shlex::split(rest)?].concat()),
        _ if is_quoted || rest.is_empty() && name != "run" => return shlex::split(rest),
        "run" => vec!["-", "-e", if subject.is_empty() { "main" } else { subject }],
        "explain" => {
            let (equation, given) = subject
                .split_once(" given ")
                .map_or((subject, None), |(equation, given)| (equation, Some(given)));
            equation.splitn(2, "==").chain(given.into_iter().flat_map(|given| ["--given", given])).collect()
        }
        _ => vec![subject],
    }
    .into_iter()
    .map(|word| word.trim().trim_end_matches(';').to_owned())
    .collect::<Vec<_>>();
    words.extend(shlex::split(options)?);
    Some(words)
}

struct Names(Vec<String>);

impl rustyline::completion::Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..position]
            .trim_end_matches(|character: char| character.is_alphanumeric() || "_'".contains(character))
            .len();
        let mut names: Vec<_> =
            self.0.iter().filter(|name| name.starts_with(&line[start..position])).cloned().collect();
        names.sort();
        names.dedup();
        Ok((start, names))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
