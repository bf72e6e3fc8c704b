//! `sortal run`.

use super::arguments::Run;
use super::control_c;
use super::output::is_read;
use super::progress::Progress;
use crate::questions::run::Evaluation;
use crate::reports::{Format, Output, answers};
use crate::source::Diagnostic;
use crate::workbench::{Error, Workbench};

pub fn run(workbench: &mut Workbench, arguments: &Run, format: Format) -> Result<Output, Error> {
    if arguments.term == "main" && !workbench.declares("main") {
        let problem = Diagnostic::unusable("this program declares no `main`");
        return Err(Error::placeless(problem.note("`-e TERM` says what to evaluate")));
    }
    let Run { strategy, weak, erase, church, .. } = *arguments;
    let (counts, residual) =
        (arguments.steps || format == Format::Json, arguments.residual.then(|| arguments.inputs.clone()));
    let (evaluation, mut trace) =
        (Evaluation { strategy, weak, erase, counts, church, residual }, Vec::new());
    let value = if arguments.trace {
        workbench.configure(workbench.settings().canceller(control_c()));
        workbench.trace(&arguments.term, &evaluation, |rule, term| match format {
            Format::Json => trace.push([rule, term].map(str::to_owned)),
            _ if is_read(&answers::traced_step(rule, term)) => {}
            _ => std::process::exit(crate::source::Verdict::Unknown.exit_status().into()),
        })
    } else {
        with_progress(workbench, |workbench| workbench.evaluate(&arguments.term, &evaluation))
    }?;
    Ok(answers::value(value, arguments.trace.then_some(trace), arguments.steps, format))
}

/// Shows the steps on a terminal once a run has gone on for a while, and lets Ctrl-C stop it.
pub(super) fn with_progress<T>(workbench: &mut Workbench, work: impl FnOnce(&mut Workbench) -> T) -> T {
    workbench.configure(workbench.settings().canceller(control_c()));
    let progress = Progress::new(workbench.step_limit(), "steps");
    let shown = progress.clone();
    workbench.watch(move |steps| shown.show(steps));
    let result = work(workbench);
    progress.clear();
    result
}
