//! `sortal run`.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::json;
use sortal_rules::Context;
use sortal_rules::typing::Demand;

use super::arguments::Run;
use super::output::{print, warn};
use super::{Answer, Format, parse_argument};
use crate::diagnostic::{Diagnostic, Verdict};
use crate::run::Evaluation;
use crate::session::{Checked, Session};

pub fn run(session: &mut Session, arguments: &Run, format: Format) -> Checked<Answer> {
    if arguments.term == "main" && session.look_up("main").is_none() {
        return Err(
            Diagnostic::unusable("this program declares no `main`").note("`-e TERM` says what to evaluate")
        );
    }
    let written = parse_argument(session, &arguments.term)?;
    let typed = session.check(Context::EMPTY, written, Demand::Typed)?;
    let counts = arguments.steps || format == Format::Json;
    let evaluation =
        Evaluation { strategy: arguments.strategy, weak: arguments.weak, erase: arguments.erase, counts };
    let mut trace = Vec::new();
    if arguments.trace {
        session.trace(typed.term, evaluation, |rule, term| match format {
            Format::Json => trace.push(json!({"rule": rule, "term": term})),
            _ => print(&format!("{:<12} {term}\n", format!("{rule}:"))),
        })?;
    }
    let inputs = arguments.inputs.iter().map(|input| parse_argument(session, input));
    let inputs = inputs.collect::<Checked<Vec<_>>>()?;
    let (mut value, steps, of) = with_progress(session, |session| {
        if !arguments.residual {
            return session
                .evaluate(typed.term, evaluation)
                .map(|(value, steps)| (value, steps, typed.types[0]));
        }
        // The strategy is that of the run whose steps are counted.
        let specialising = if inputs.is_empty() { evaluation } else { Evaluation::default() };
        let residual = session
            .residual(&typed, specialising)
            .map_err(|problem| problem.at(session.tree.span(written)))?;
        if inputs.is_empty() {
            return Ok((residual.program, residual.steps, residual.of));
        }
        session.run_residual(residual, &inputs, evaluation)
    })?;
    if arguments.church {
        value = session.decode_church(value, of);
    }
    let value = session.printer().term(value);
    if format == Format::Json {
        let mut fields = json!({"value": value, "steps": steps});
        if arguments.trace {
            fields["trace"] = trace.into();
        }
        return Ok(Answer::json(Verdict::Accepted, "accepted", fields));
    }
    if arguments.steps {
        warn(&format!("{steps} beta steps\n"));
    }
    Ok(Answer::text(Verdict::Accepted, value + "\n"))
}

/// Shows the steps on a terminal once a run has gone on for a while, and lets Ctrl-C stop it.
fn with_progress<T>(session: &mut Session, work: impl FnOnce(&mut Session) -> T) -> T {
    session.kernel.budget.interrupt = Some(super::interrupt_flag());
    if !std::io::stderr().is_terminal() {
        return work(session);
    }
    let style =
        ProgressStyle::with_template("{spinner} {human_pos} of {human_len} steps, {elapsed}; Ctrl-C stops");
    let bar =
        ProgressBar::with_draw_target(Some(session.options.steps), ProgressDrawTarget::stderr_with_hz(8));
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    let shown = bar.clone();
    session.kernel.budget.progress = Some(Box::new(move |steps| {
        if shown.elapsed().as_millis() > 500 {
            shown.set_position(steps);
        }
    }));
    let result = work(session);
    session.kernel.budget.progress = None;
    bar.finish_and_clear();
    result
}
