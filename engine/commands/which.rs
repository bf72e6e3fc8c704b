//! `sortal which`: what a term needs, and the bundled systems that have it.

use std::collections::BTreeSet;
use std::rc::Rc;

use serde_json::json;
use sortal_rules::Context;
use sortal_rules::typing::{Demand, Derivation, Rule};

use super::{Answer, Format, parse_argument};
use crate::diagnostic::{Diagnostic, Verdict};
use crate::session::{Checked, Options, Session};
use crate::source::bundled::Shelf;
use crate::spec::{Spec, properties};
use crate::syntax::Surface;

/// The whole file is checked once for each system, so none may take long.
const STEPS_PER_SYSTEM: u64 = 100_000_000;

#[derive(Default)]
pub struct Survey {
    pub accepting: Vec<String>,
    weakest: Vec<String>,
    /// Those under which the check gave up.
    unknown: Vec<String>,
}

/// The axioms, rules and cases, each as the sorts that it is made of, and the spec's constants.
type Needs = [Vec<String>; 4];

pub fn which(session: &mut Session, term: &str, format: Format) -> Checked<Answer> {
    let written = parse_argument(session, term)?;
    let survey = survey(session, written);
    let own = needs(session, written);
    let is_own = session.main_file.is_some() || session.options.system.is_some();
    let weakest = survey.weakest.first().filter(|_| !(is_own && own.is_ok()));
    let elsewhere = weakest.and_then(|system| under(session, system, written).ok());
    let (system, needs) = match (own, elsewhere) {
        (Ok(needs), None) => (session.spec.name.clone(), needs),
        (_, Some((mut other, written))) => (other.spec.name.clone(), needs(&mut other, written)?),
        (_, None) if !survey.unknown.is_empty() => {
            return Err(Diagnostic::new(
                Verdict::Unknown,
                format!("no system accepts it, but the check gave up under {}", survey.unknown.join(", ")),
            ));
        }
        (Err(problem), None) => return Err(problem.note("no bundled system accepts it")),
    };
    let [axioms, rules, cases, constants] = needs;
    if format == Format::Json {
        let fields = json!({
            "system": system, "axioms": axioms, "rules": rules, "cases": cases, "constants": constants,
            "weakest": survey.weakest, "accepted_by": survey.accepting, "unknown": survey.unknown,
        });
        return Ok(Answer::json(Verdict::Accepted, "accepted", fields));
    }
    let list = |items: &[String]| if items.is_empty() { "none".to_owned() } else { items.join(", ") };
    let always = [("axioms", axioms), ("rules", rules)].into_iter();
    let sometimes = [("cases", cases), ("constants", constants), ("gave up", survey.unknown)]
        .into_iter()
        .filter(|line| !line.1.is_empty());
    let lines = always.chain(sometimes).chain([("weakest", survey.weakest)]);
    Ok(Answer::text(
        Verdict::Accepted,
        lines.map(|(heading, items)| format!("{:<11}{}\n", format!("{heading}:"), list(&items))).collect(),
    ))
}

/// Tries the term, with the declarations that it rests on, under every bundled system.
pub fn survey(session: &Session, written: Surface) -> Survey {
    let (mut survey, mut specs) = (Survey::default(), Vec::<Rc<Spec>>::new());
    for system in Shelf::Specs.names() {
        match under(session, &system, written)
            .and_then(|(mut other, written)| checked(&mut other, written).map(|_| other.spec))
        {
            Ok(spec) => specs.push(spec),
            Err(problem) if problem.verdict == Verdict::Unknown => survey.unknown.push(system),
            Err(_) => {}
        }
    }
    let is_weakest =
        |spec: &&Rc<Spec>| specs.iter().all(|other| !is_within(other, spec) || is_within(spec, other));
    survey.weakest = specs.iter().filter(is_weakest).map(|spec| spec.name.clone()).collect();
    survey.accepting = specs.iter().map(|spec| spec.name.clone()).collect();
    survey
}

/// Whether all that `weaker` can do, `stronger` can, perhaps with its sorts renamed or merged.
fn is_within(weaker: &Spec, stronger: &Spec) -> bool {
    weaker.features.iter().all(|feature| stronger.features.contains(feature))
        && weaker.system.cases.iter().all(|case| stronger.system.cases.contains(case))
        && weaker
            .system
            .virtual_cases
            .iter()
            .all(|case| stronger.system.cases.contains(case) || stronger.system.virtual_cases.contains(case))
        && weaker
            .constants
            .iter()
            .all(|constant| stronger.constants.iter().any(|other| other.name.value == constant.name.value))
        && properties::morphism(&weaker.system, &stronger.system).is_some()
}

/// The session's file and the term, read again under another system.
fn under(session: &Session, system: &str, written: Surface) -> Checked<(Session, Surface)> {
    let steps = session.options.steps.min(STEPS_PER_SYSTEM);
    let options = Options {
        system: Some(system.to_owned()),
        steps,
        only_declarations: true,
        ..session.options.clone()
    };
    let opened = match session.main_file {
        Some(file) => Session::open(session.sources.get(file).clone(), &options),
        None => Session::under(system, &options),
    };
    let mut other = opened.map_err(|mut failure| failure.problems.remove(0))?;
    session.later_sources.iter().for_each(|source| other.extend(source.clone()));
    let text = session
        .tree
        .span(written)
        .map(|span| session.sources.get(span.file).text.clone())
        .unwrap_or_default();
    let written = other.parse_term("<argument>", &text)?;
    Ok((other, written))
}

fn checked(session: &mut Session, written: Surface) -> Checked<(Derivation, Vec<sortal_rules::Global>)> {
    session.kernel.budget.refill();
    let gave_up = session.problems.iter().find(|problem| problem.verdict == Verdict::Unknown).cloned();
    let term = session
        .check(Context::EMPTY, written, Demand::Typed)
        .map_err(|problem| gave_up.clone().unwrap_or(problem))?
        .term;
    if session.rests_on_failure(&[term]) {
        return Err(
            gave_up.unwrap_or_else(|| Diagnostic::rejected("it rests on a declaration that is rejected"))
        );
    }
    Ok((session.derive(Context::EMPTY, term, Demand::Typed)?, session.dependencies(&[term])))
}

fn needs(session: &mut Session, written: Surface) -> Checked<Needs> {
    let (derivation, mut globals) = checked(session, written)?;
    let (mut derivations, mut declared) = (vec![derivation], BTreeSet::new());
    for item in session.items.clone() {
        if let Some(global) = item.kind.global()
            && globals.binary_search(&global).is_ok()
        {
            derivations.extend(session.derivations(&item)?.into_iter().map(|derived| derived.0));
            declared.insert(global);
        }
    }
    let mut used = [Rule::Axiom, Rule::Product, Rule::Case].map(|rule| (rule, BTreeSet::new()));
    for derivation in &derivations {
        for judgment in derivation.reachable(&derivation.answers(0)[..derivation.answers(0).len().min(1)]) {
            if let Some((_, entries)) = used.iter_mut().find(|kind| kind.0 == derivation[judgment].rule) {
                entries.insert(session.sorts_used(derivation, judgment));
            }
        }
    }
    let [axioms, rules, cases] =
        used.map(|kind| kind.1.iter().map(|sorts| session.sort_tuple(sorts)).collect());
    globals.retain(|global| !declared.contains(global));
    Ok([
        axioms,
        rules,
        cases,
        globals.into_iter().map(|global| session.kernel.terms.global_name(global).to_owned()).collect(),
    ])
}
