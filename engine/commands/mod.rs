//! The command line. Results go to standard output, and all else to standard error.

mod arguments;
mod check;
mod derive;
mod explain;
mod matching;
mod output;
mod query;
mod repl;
mod run;
mod spec;
mod translate;
mod types;
mod verify;
mod which;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::diagnostic::{Diagnostic, Verdict};
use crate::editor;
use crate::session::{Checked, DEFAULT_SYSTEM, Failure, Options, Session};
use crate::source::{Source, Sources};
use crate::syntax::{Spelling, Surface};
pub use arguments::Format;
use arguments::{Arguments, Command, Common};
pub use arguments::{Explain, InFile};
pub use derive::derive;
pub use explain::explain;
pub use output::Answer;

/// Runs the `sortal` command on the process's arguments. It is not part of the library's interface.
pub fn command_line() -> ExitCode {
    env_logger::init();
    let Arguments { command, common } = Arguments::parse();
    ExitCode::from(execute(&command, &common).exit_status())
}

impl Common {
    fn options(&self) -> Options {
        let spelling = if self.ascii { Spelling::Ascii } else { Spelling::Unicode };
        Options {
            system: self.system.clone(),
            steps: self.fuel.unwrap_or(Options::default().steps),
            megabytes: self.memory.unwrap_or(Options::default().megabytes),
            spelling,
            ..Options::default()
        }
    }
}

fn execute(command: &Command, common: &Common) -> Verdict {
    let (mut options, format) = (common.options(), common.format);
    let tell = |answer: Checked<Answer>| {
        output::deliver(answer.map_err(|problem| vec![problem]), &Sources::default(), format)
    };
    if !matches!(format, Format::Text | Format::Json)
        && !matches!(command, Command::Derive { .. } | Command::Explain(_))
    {
        return tell(Err(Diagnostic::unusable(
            "only `derive` and `explain` have that format; the others have `text` and `json`",
        )));
    }
    match command {
        Command::Check { files } => return check::check_files(files, &options, format),
        Command::Repl { file } => return repl::repl(file.as_deref(), &options),
        Command::Lsp { .. } => {
            let (steps, megabytes) =
                (common.fuel.unwrap_or(editor::STEPS), common.memory.unwrap_or(editor::MEGABYTES));
            return editor::serve(&Options {
                steps,
                megabytes,
                checks_around_syntax_errors: true,
                ..options
            });
        }
        Command::Verify { file } => return verify::verify_file(file, format),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "sortal", &mut script);
            return tell(Ok(Answer::text(Verdict::Accepted, String::from_utf8_lossy(&script).into_owned())));
        }
        Command::Spec { name: None, .. } if options.system.is_none() => return tell(Ok(spec::list(format))),
        Command::Spec { name: Some(name), source: true } => return tell(spec::source(name, format)),
        Command::Spec { name, .. } => options.system = name.clone().or(options.system),
        _ => {}
    }
    let mut session = match open(command.file(), &options) {
        Ok(session) => session,
        Err(failure) => return output::deliver(Err(failure.problems), &failure.sources, format),
    };
    // These two have something to say about a file that is rejected.
    let asks_why = matches!(command, Command::Derive { .. } | Command::Which(_));
    let answer = match session.verdict() {
        Verdict::Accepted => ask(&mut session, command, format).map_err(|problem| vec![problem]),
        Verdict::Rejected if asks_why => ask(&mut session, command, format).map_err(|problem| vec![problem]),
        _ => Err(std::mem::take(&mut session.problems)),
    };
    let verdict = output::deliver(answer, &session.sources, format);
    // The process is about to end, which frees it all at once.
    std::mem::forget(session);
    verdict
}

/// A session on a program, or with nothing declared.
fn open(file: Option<&Path>, options: &Options) -> Result<Session, Failure> {
    match file.map(Source::read) {
        Some(Ok(source)) => Session::open(source, options),
        Some(Err(problem)) => Err(Failure { problems: vec![problem], sources: Sources::default() }),
        None => Session::under(options.system.as_deref().unwrap_or(DEFAULT_SYSTEM), options),
    }
}

/// The commands that ask one question of a session.
fn ask(session: &mut Session, command: &Command, format: Format) -> Checked<Answer> {
    session.kernel.budget.refill();
    match command {
        Command::Type(subject) => types::types(session, &subject.term, format),
        Command::Run(arguments) => run::run(session, arguments, format),
        Command::Translate { to, .. } => translate::translate(session, to, format),
        Command::Derive { subject, depth } => derive::derive(session, &subject.term, *depth, format),
        Command::Explain(arguments) => explain::explain(session, arguments, format),
        Command::Query(arguments) => query::query(session, arguments, format),
        Command::Which(subject) => which::which(session, &subject.term, format),
        Command::Spec { .. } => Ok(spec::describe(session, format)),
        _ => Err(Diagnostic::unusable("that command asks nothing of a session")),
    }
}

/// A term or a judgment from the command line, where `-` is standard input.
fn parse_argument(session: &mut Session, text: &str) -> Checked<Surface> {
    let source =
        if text == "-" { Source::read(Path::new(text))? } else { Source::unsaved("<argument>", text) };
    session.parse_source(source, |parser| parser.judgment())
}

/// Set by Ctrl-C, which from the first call on no longer ends the process.
fn interrupt_flag() -> &'static std::sync::atomic::AtomicBool {
    use std::sync::atomic::{AtomicBool, Ordering};
    static INTERRUPTED: AtomicBool = AtomicBool::new(false);
    static HANDLER: std::sync::Once = std::sync::Once::new();
    HANDLER.call_once(|| {
        // A second Ctrl-C, before the first is seen, does end it.
        drop(ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        }));
    });
    &INTERRUPTED
}
