//! Every statement of every program is certified, and no edited certificate is accepted.

mod edits;
mod fuzz;

use std::path::{Path, PathBuf};

use fastrand::Rng;
use sortal_rules::typing::Demand;
use sortal_rules::{Limits, Term, Work};
use sortal_verify::format::Certificate;
use sortal_verify::{Failure, verify};

use super::{MOST_LISTED, of_derivation, of_equation};
use crate::session::{Item, ItemKind, Options, Session};
use crate::source::{Checked, Files, Verdict};

/// The programs under these folders of the project, in order.
fn programs(folders: &[&str]) -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (mut pending, mut found): (Vec<_>, Vec<_>) =
        (folders.iter().map(|folder| root.join(folder)).collect(), Vec::new());
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => found.extend(Some(path).filter(|path| path.to_string_lossy().ends_with(".sortal"))),
        }
    }
    found.sort();
    found
}

/// A session on a program, and the statements of that file itself. An inequality has no certificate.
fn open(path: &Path) -> (Session, Vec<Item>) {
    let Ok(session) = Session::open(Files::OnDisk.read(path).unwrap(), &Options::default()) else {
        panic!("the system of {} is unusable", path.display())
    };
    assert!(session.problems.is_empty(), "{:?}", session.problems);
    let is_wanted =
        |item: &&Item| Some(item.span.file) == session.main_file && item.kind != ItemKind::Different;
    let items = session.items.iter().filter(is_wanted).cloned().collect();
    (session, items)
}

/// A declaration is certified by the judgment of its name, which rests on its derivation.
fn subject(session: &Session, item: &Item) -> Term {
    match item.kind {
        ItemKind::Declared(global) | ItemKind::Defined(global) => session.terms.declaration(global).term,
        _ => item.terms[0].0,
    }
}

fn certify(session: &mut Session, item: &Item, most_listed: usize) -> Checked<String> {
    let budget = &mut session.budget();
    let (context, left) = (item.context, subject(session, item));
    if item.kind == ItemKind::Equal {
        let right = item.terms[1].0;
        let explanation = session.attempt(budget, |checker| {
            checker.within(10_000_000, |checker| {
                checker.judge().explain(context, left, right, sortal_rules::equality::Length::Any)
            })
        })?;
        return of_equation(session, context, [left, right], explanation.flatten().as_ref(), most_listed);
    }
    let derivation = session.derive(budget, context, left, Demand::Typed)?;
    of_derivation(session, &derivation, derivation.answers(0))
}

/// It rests on nothing that `data … in` has declared.
fn can_be_written(session: &Session, term: Term) -> bool {
    let mut declarations =
        session.dependencies(&[term]).into_iter().map(|global| session.terms.declaration(global));
    declarations.all(|declared| session.scope.history(declared.name).any(|meaning| meaning == declared.term))
}

/// Whether the first term that the certificate states parses back to `term`, unless it is cut
/// short, or is the one name that cannot be mentioned.
fn reads_back(session: &mut Session, certificate: &Certificate, term: Term) -> bool {
    let stated = certificate.judgments.as_ref().map(|judgments| &judgments[0].term);
    let text = stated.or(certificate.equation.as_ref().map(|sides| &sides.left)).unwrap();
    let read = session.parse_term("<certificate>", text).and_then(|written| session.resolve(written, None));
    text.ends_with('…')
        || text == "_"
        || !can_be_written(session, term)
        || read.is_ok_and(|read| session.terms.identical(read, term))
}

/// Gives the number of statements that are left out, for needing more than `steps` of fuel.
fn certify_all(steps: u64, most_listed: usize) -> usize {
    let (mut random, mut faults, mut certified, mut left_out) =
        (Rng::with_seed(4), Vec::new(), 0, Vec::new());
    for path in programs(&["tests/programs", "encodings"]) {
        let (mut session, items) = open(&path);
        session.options.limits.steps = steps;
        for item in items {
            let text = &session.sources.get(item.span.file).text[..item.span.start as usize];
            let place = format!("{}:{}", path.display(), text.split('\n').count());
            let json = match certify(&mut session, &item, most_listed) {
                Ok(json) => json,
                Err(problem) => {
                    let list = if problem.verdict == Verdict::Unknown { &mut left_out } else { &mut faults };
                    list.push(format!("{place}: {}", problem.message));
                    continue;
                }
            };
            let term = subject(&session, &item);
            match verify(json.as_bytes()) {
                Ok(certificate) if reads_back(&mut session, &certificate, term) => certified += 1,
                other => faults.push(format!("{place}: refused or misprinted: {:?}", other.err())),
            }
            let (edit, edited) = edits::meaningful(&json, &mut random);
            if !matches!(verify(edited.as_bytes()), Err(Failure::Refused(_))) {
                faults.push(format!("{place}: not refused after {edit}"));
            }
        }
    }
    println!("{certified} certified, {} left out:\n{}", left_out.len(), left_out.join("\n"));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(left_out.len() * 10 < certified, "too many are left out");
    left_out.len()
}

#[test]
fn every_short_statement_is_certified_and_refused_once_edited() {
    certify_all(1_000_000, 20_000);
}

#[test]
#[ignore = "it takes minutes"]
fn every_statement_is_certified_and_refused_once_edited() {
    assert_eq!(certify_all(Limits::DEFAULT_STEPS, MOST_LISTED / 10), 0);
}
