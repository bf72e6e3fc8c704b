//! `sortal check`, with one file on each core.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::output::{print, problems_to_json, render_problems, warn};
use super::{Answer, Format};
use crate::diagnostic::Verdict;
use crate::session::{Options, Session};

struct Outcome {
    verdict: Verdict,
    problems: String,
    text: String,
    json: Value,
}

pub fn check_files(files: &[PathBuf], options: &Options, format: Format) -> Verdict {
    let outcomes: Vec<OnceLock<Outcome>> = files.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let position = next.fetch_add(1, Ordering::Relaxed)
            && let Some(file) = files.get(position)
        {
            outcomes[position].get_or_init(|| check_file(file, options, position + 1 == files.len()));
        }
    };
    let cores = if files.len() > 1 { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 };
    std::thread::scope(|scope| {
        // If a thread cannot be had, the others take its share.
        (1..cores.min(files.len()))
            .for_each(|_| drop(std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, work)));
        work();
    });
    let outcomes: Vec<_> = outcomes.into_iter().filter_map(OnceLock::into_inner).collect();
    let verdict = outcomes.iter().map(|outcome| outcome.verdict).max().unwrap_or(Verdict::Accepted);
    for outcome in &outcomes {
        warn(&outcome.problems);
        print(if format == Format::Text { &outcome.text } else { "" });
    }
    if format == Format::Json {
        let files: Vec<_> = outcomes.into_iter().map(|outcome| outcome.json).collect();
        print(&Answer::json(verdict, verdict.word(), json!({"files": files})).text);
    }
    verdict
}

fn check_file(file: &Path, options: &Options, is_last: bool) -> Outcome {
    let opened = super::open(Some(file), options);
    let (problems, sources, session) = match &opened {
        Ok(session) => (&session.problems, &session.sources, Some(session)),
        Err(failure) => (&failure.problems, &failure.sources, None),
    };
    let verdict = problems.iter().map(|problem| problem.verdict).max().unwrap_or(Verdict::Accepted);
    let (name, system) = (
        file.display().to_string(),
        session.map(|session| &session.spec.name).filter(|_| verdict != Verdict::Unusable),
    );
    let shown = session.map_or(&[][..], |session| &session.shown);
    let under =
        system.map_or(String::new(), |system| format!(" under {}", crate::diagnostic::printable(system)));
    let outcome = Outcome {
        verdict,
        problems: render_problems(problems, sources),
        text: format!("{}{name}: {}{under}\n", session.map_or(String::new(), shown_text), verdict.word()),
        json: json!({
            "file": name,
            "system": system,
            "verdict": verdict.word(),
            "shown": shown.iter().map(|(value, types)| json!({"value": value, "types": types})).collect::<Vec<_>>(),
            "diagnostics": problems_to_json(problems, sources),
        }),
    };
    if is_last {
        std::mem::forget(opened);
    }
    outcome
}

pub fn shown_text(session: &Session) -> String {
    session
        .shown
        .iter()
        .flat_map(|(value, types)| types.iter().map(move |of| format!("{value} : {of}\n")))
        .collect()
}
