//! The command line. Results go to standard output, and all else to standard error.

pub mod arguments;
mod check;
pub mod output;
mod progress;
mod query;
mod run;
mod watchdog;

use std::sync::OnceLock;

use arguments::{Arguments, Command, Common, Contexts, Hidden};
use clap::CommandFactory;
use progress::Progress;

use crate::questions::derivation::View;
use crate::questions::explain::Equation;
use crate::questions::testing::Trial;
use crate::reports::{Format, Output, answers, problems, searches, systems};
use crate::source::{Diagnostic, Verdict};
use crate::workbench::{Canceller, Error, Opened, Settings, Workbench};

impl Common {
    pub fn applied_to(&self, settings: Settings) -> Settings {
        let settings = self.system.as_deref().into_iter().fold(settings, Settings::system);
        let settings = self.fuel.into_iter().fold(settings, Settings::step_limit);
        let settings = self.memory.into_iter().fold(settings, Settings::memory_limit);
        let settings = self.module_folders.iter().fold(settings, Settings::module_folder);
        let settings = if self.eta { settings.eta() } else { settings };
        let settings = if self.explicit { settings.explicit() } else { settings };
        if self.ascii { settings.ascii() } else { settings }
    }

    pub fn has_plain_format(&self) -> bool {
        matches!(self.format, Format::Text | Format::Json)
    }
}

/// As [`execute`], in a process that does nothing else.
pub fn execute_alone(command: &Command, common: &Common) -> Verdict {
    watchdog::watch(common.applied_to(Settings::default()).memory_bytes(), common.format);
    execute(command, common)
}

/// Runs a command that gives one answer, and writes it.
pub fn execute(command: &Command, common: &Common) -> Verdict {
    output::deliver(
        answer(command, common).unwrap_or_else(|error| Output::failure(&error.problems, common.format)),
    )
}

fn answer(command: &Command, common: &Common) -> Result<Output, Error> {
    let (mut settings, format) = (common.applied_to(Settings::default()), common.format);
    let is_document = match command {
        Command::Spec { name, source } => !source && (name.is_some() || settings.names_a_system()),
        _ => matches!(command, Command::Derive { .. } | Command::Explain(_)),
    };
    if !common.has_plain_format() && !is_document {
        return Err(unusable(
            "only `derive`, `explain` and `spec S` have that format; the others have `text` and `json`",
        ));
    }
    match command {
        Command::Check { files, jobs } => {
            return Ok(answers::checked(&check::check_files(files, settings, *jobs), format));
        }
        Command::Verify { file } => {
            return Ok(systems::certified(&Workbench::verify_file(file, &settings)?, format));
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "sortal", &mut script);
            return Ok(Output::accepted(String::from_utf8_lossy(&script).into_owned()));
        }
        Command::Spec { name: None, .. } if !settings.names_a_system() => {
            return Ok(systems::list(&Workbench::systems(), &Workbench::encodings(), format));
        }
        Command::Spec { name: Some(name), source: true } => {
            return Ok(systems::source(Workbench::spec_source(name, &settings)?, format));
        }
        Command::Spec { name: Some(name), .. } | Command::Test { name: Some(name), .. } => {
            settings = settings.system(name)
        }
        Command::Test { .. } if !settings.names_a_system() => {
            return Err(unusable("`test` needs a bundled system or a spec file"));
        }
        _ => {}
    }
    let Opened { workbench, outcome } = Opened::program(command.file(), &settings);
    output::warn(&problems::text(&outcome.warnings));
    // These two have something to say about a file that is rejected.
    let asks_why = matches!(command, Command::Derive { .. } | Command::Which(_));
    let is_usable = outcome.verdict() <= if asks_why { Verdict::Rejected } else { Verdict::Accepted };
    // The process is about to end, which frees it all at once.
    let mut workbench = std::mem::ManuallyDrop::new(workbench);
    Ok(ask(
        workbench.as_mut().filter(|_| is_usable).ok_or(Error { problems: outcome.problems })?,
        command,
        format,
    ))
}

/// The commands that ask one question of a workbench.
pub fn ask(workbench: &mut Workbench, command: &Command, format: Format) -> Output {
    let answer = match command {
        Command::Type(subject) => {
            workbench.typing(&subject.term).map(|typing| answers::typing(typing, format))
        }
        Command::Run(arguments) => run::run(workbench, arguments, format),
        Command::Elaborate { .. } => workbench
            .elaborate()
            .map(|program| answers::translation(workbench.system_name(), program, format)),
        Command::Translate { to, .. } => {
            workbench.translate(to).map(|program| answers::translation(to, program, format))
        }
        &Command::Derive { ref subject, depth, hide, context } => {
            let view = View {
                depth,
                hides_kinding: hide == Some(Hidden::Kinding),
                full_contexts: context == Contexts::Full,
            };
            workbench.write_derivation(&subject.term, view, format)
        }
        Command::Explain(arguments) => {
            let given: Vec<_> = arguments.given.iter().map(String::as_str).collect();
            let equation = Equation { left: &arguments.left, right: &arguments.right, given: &given };
            if arguments.proof {
                workbench.write_proof(equation, format)
            } else {
                workbench.write_explanation(equation, format)
            }
        }
        Command::Query(arguments) => query::query(workbench, arguments, format),
        Command::Which(subject) => workbench.which(&subject.term).map(|needs| answers::needs(needs, format)),
        Command::Find { of, count, .. } => {
            run::with_progress(workbench, |workbench| workbench.find(of, count.get()))
                .map(|terms| searches::inhabitants(&terms, format))
        }
        &Command::Test { ref properties, seed, count, .. } => {
            let (trial, progress) =
                (Trial { properties: properties.clone(), seed, count }, Progress::new(count as u64, "terms"));
            workbench.configure(workbench.settings().canceller(control_c()));
            let tested = workbench.test(&trial, |tried| progress.show(tried as u64));
            progress.clear();
            tested.map(|tested| searches::tested(&tested, format))
        }
        Command::Spec { .. } => workbench.write_rules(format),
        _ => Err(unusable("that command asks nothing of a program")),
    };
    let output = answer.unwrap_or_else(|error| Output::failure(&error.problems, format));
    Output { aside: problems::text(&workbench.take_warnings()) + &output.aside, ..output }
}

fn unusable(message: &str) -> Error {
    Error::placeless(Diagnostic::unusable(message))
}

/// From the first call on, Ctrl-C cancels a question and no longer ends the process.
pub fn control_c() -> &'static Canceller {
    static CANCELLER: OnceLock<Canceller> = OnceLock::new();
    CANCELLER.get_or_init(|| {
        let canceller = Canceller::default();
        let heard = canceller.clone();
        // A second Ctrl-C, before the first is seen, does end it.
        drop(ctrlc::set_handler(
            move || if heard.is_pending() { std::process::exit(130) } else { heard.cancel() },
        ));
        canceller
    })
}
