//! `sortal run`.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::arguments::Run;
use super::control_c;
use super::output::print;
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
        workbench.trace(&arguments.term, &evaluation, |rule, term| match format {
            Format::Json => trace.push([rule, term].map(str::to_owned)),
            _ => print(&answers::traced_step(rule, term)),
        })
    } else {
        with_progress(workbench, |workbench| workbench.evaluate(&arguments.term, &evaluation))
    }?;
    Ok(answers::value(value, arguments.trace.then_some(trace), arguments.steps, format))
}

/// Shows the steps on a terminal once a run has gone on for a while, and lets Ctrl-C stop it.
fn with_progress<T>(workbench: &mut Workbench, work: impl FnOnce(&mut Workbench) -> T) -> T {
    workbench.configure(workbench.settings().canceller(control_c()));
    if !std::io::stderr().is_terminal() {
        return work(workbench);
    }
    let style =
        ProgressStyle::with_template("{spinner} {human_pos} of {human_len} steps, {elapsed}; Ctrl-C stops");
    let bar =
        ProgressBar::with_draw_target(Some(workbench.step_limit()), ProgressDrawTarget::stderr_with_hz(8));
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    let shown = bar.clone();
    workbench.watch(move |steps| {
        if shown.elapsed().as_millis() > 500 {
            shown.set_position(steps);
        }
    });
    let result = work(workbench);

    bar.finish_and_clear();
    result
}
