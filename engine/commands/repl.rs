//! `sortal repl`: statements and commands, one by one.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use clap::Parser;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;

use super::arguments::{Arguments, Command};
use super::output::{deliver, print, render_problems, warn};
use super::{check, interrupt_flag};
use crate::diagnostic::Verdict;
use crate::session::{Options, Session};
use crate::source::Source;
use crate::syntax::{KEYWORDS, is_unfinished, system_line};

const COMMANDS: [&str; 14] = [
    "check", "derive", "explain", "help", "load", "query", "quit", "reload", "run", "spec", "system", "type",
    "verify", "which",
];
const HELP: &str = "\
STATEMENT;                   run a statement; it may take several lines
TERM                         show its normal form and type
:type TERM                   also :derive, :which, :query and :run
:explain A == B given H, H   why two terms are equal, or where they part
:spec [S]                    also :check FILE and :verify FILE
:system S                    check everything again under another system
:load FILE                   start again from a program
:reload                      read the program again, and keep what was typed
:quit
A command takes its usual options at the end, as in `:run main --steps`.
Tab completes names. Ctrl-C stops a computation, and keeps the declarations.
";

struct Repl {
    session: Session,
    file: Option<PathBuf>,
    options: Options,
    /// Each statement that was accepted when typed, even if the present system rejects it.
    typed: Vec<Source>,
}

pub fn repl(file: Option<&Path>, options: &Options) -> Verdict {
    let options = Options { interrupt: Some(interrupt_flag()), ..options.clone() };
    let (Some(session), Ok(mut editor)) =
        (open(file, &options), rustyline::Editor::<Names, FileHistory>::new())
    else {
        return Verdict::Unusable;
    };
    let mut repl = Repl { session, file: file.map(Path::to_owned), options, typed: Vec::new() };
    let is_terminal = std::io::IsTerminal::is_terminal(&std::io::stdin());
    let history = std::env::home_dir().filter(|_| is_terminal).map(|home| home.join(".sortal_history"));
    history.iter().for_each(|path| drop(editor.load_history(path)));
    warn(if is_terminal { "`:help` lists the commands\n" } else { "" });
    let mut input = String::new();
    loop {
        let names = repl.session.scope.names(&repl.session.kernel.terms).chain(KEYWORDS).chain(COMMANDS);
        editor.set_helper(is_terminal.then(|| Names(names.map(str::to_owned).collect())));
        let prompt =
            if input.is_empty() { format!("{}> ", repl.session.spec.name) } else { "... ".to_owned() };
        let (line, is_last) = match editor.readline(&prompt) {
            Ok(line) => (line, false),
            Err(ReadlineError::Interrupted) => {
                input.clear();
                continue;
            }
            Err(_) => (String::new(), true),
        };
        // A command is never part of a term, so it gets the user out of an unfinished one.
        if line.strip_prefix(':').is_some_and(|rest| COMMANDS.iter().any(|command| rest.starts_with(command)))
        {
            input.clear();
        }
        input = format!("{input}{line}\n");
        if is_unfinished(&input) && !is_last {
            continue;
        }
        let entered = std::mem::take(&mut input);
        drop(editor.add_history_entry(entered.trim()));
        history.iter().for_each(|path| drop(editor.append_history(path)));
        interrupt_flag().store(false, Ordering::Relaxed);
        if !repl.enter(entered.trim()) || is_last {
            return Verdict::Accepted;
        }
    }
}

fn open(file: Option<&Path>, options: &Options) -> Option<Session> {
    let mut session = super::open(file, options)
        .map_err(|failure| warn(&render_problems(&failure.problems, &failure.sources)))
        .ok()?;
    tell(&mut session);
    Some(session)
}

/// Prints what the latest statements had to say.
fn tell(session: &mut Session) {
    warn(&render_problems(&std::mem::take(&mut session.problems), &session.sources));
    print(&check::shown_text(session));
    session.shown.clear();
}

impl Repl {
    /// False means that the user is done.
    fn enter(&mut self, input: &str) -> bool {
        let (word, rest) =
            input.split_once(char::is_whitespace).map_or((input, ""), |(word, rest)| (word, rest.trim()));
        // The colon may be left out, unless the word is a name or starts a statement.
        let is_bare_command =
            COMMANDS.contains(&word) && !input.ends_with(';') && self.session.look_up(word).is_none();
        match word.strip_prefix(':').or(is_bare_command.then_some(word)) {
            Some("quit" | "q") => return false,
            Some("help" | "h" | "?") => print(HELP),
            Some("reload" | "r") => self.restart(self.file.clone(), self.options.system.clone(), true),
            Some("load" | "l") if rest.is_empty() => warn("`:load` needs a file\n"),
            Some("load" | "l") => {
                self.restart(Some(rest.trim_matches('"').into()), self.options.system.clone(), false)
            }
            Some("system") if rest.is_empty() => print(&format!("{}\n", self.session.spec.name)),
            Some("system") => {
                self.restart(self.file.clone(), Some(rest.trim_matches(['"', ';']).to_owned()), true)
            }
            Some(command) => self.command(if command == "t" { "type" } else { command }, rest),
            None if input.is_empty() => {}
            None if KEYWORDS.contains(&word) || input.starts_with("--") || input.starts_with("{-") => {
                self.statements(input)
            }
            None => self.show(input.trim_end_matches(';')),
        }
        // What a computation has built stays in memory, so the session is rebuilt without it.
        if self.session.kernel.memory() > self.session.kernel.budget.memory_limit / 3 {
            interrupt_flag().store(false, Ordering::Relaxed);
            self.restart(self.file.clone(), self.options.system.clone(), true);
        }
        true
    }

    fn show(&mut self, term: &str) {
        let (items, session) = (self.session.items.len(), &mut self.session);
        session.kernel.budget.refill();
        let shown = session.parse_term("<input>", term).and_then(|written| session.show(written));
        session.problems.extend(shown.err());
        session.items.truncate(items);
        tell(session);
    }

    fn statements(&mut self, input: &str) {
        if let Some((system, _)) = system_line(input) {
            self.restart(self.file.clone(), Some(system), true);
        }
        let earlier = self.session.later_sources.len();
        self.session.extend_or_undo(Source::unsaved("<input>", input));
        self.typed.extend_from_slice(&self.session.later_sources[earlier..]);
        tell(&mut self.session);
    }

    fn restart(&mut self, file: Option<PathBuf>, system: Option<String>, keeps_typed: bool) {
        let options = Options { system, ..self.options.clone() };
        let Some(mut session) = open(file.as_deref(), &options) else { return };
        let typed = if keeps_typed { std::mem::take(&mut self.typed) } else { Vec::new() };
        for source in &typed {
            session.extend_or_undo(source.clone());
            session.shown.clear();
            tell(&mut session);
        }
        *self = Repl { session, file, options, typed };
    }

    fn command(&mut self, name: &str, rest: &str) {
        let words = command_words(name, rest).into_iter().flatten();
        let Arguments { command, common } = match Arguments::try_parse_from(
            ["sortal".to_owned(), name.to_owned()].into_iter().chain(words),
        ) {
            Ok(arguments) if COMMANDS.contains(&name) => arguments,
            Err(error) if COMMANDS.contains(&name) => return warn(&error.render().ansi().to_string()),
            _ => return warn(&format!("there is no command `:{name}`; `:help` lists them\n")),
        };
        let is_elsewhere = matches!(
            command,
            Command::Check { .. } | Command::Verify { .. } | Command::Spec { name: Some(_), .. }
        );
        if is_elsewhere || common.system.is_some() || command.file().is_some() && name != "run" {
            super::execute(&command, &common);
            return;
        }
        let (asked, session) = (common.options(), &mut self.session);
        session.options.spelling = if common.ascii { asked.spelling } else { self.options.spelling };
        session.options.steps = common.fuel.unwrap_or(self.options.steps);
        session.kernel.budget.step_limit = session.options.steps;
        let answer = super::ask(session, &command, common.format).map_err(|problem| vec![problem]);
        deliver(answer, &session.sources, common.format);
        (session.options, session.kernel.budget.step_limit) = (self.options.clone(), self.options.steps);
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
        "check" | "verify" | "spec" => return shlex::split(rest),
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
