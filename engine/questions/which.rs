//! What a term needs, and the bundled systems that have it.

use std::collections::BTreeSet;
use std::sync::Arc;

use sortal_rules::typing::{Demand, Derivation, Rule};
use sortal_rules::{Entry, Global, Limits, Meaning};

use super::derivation::sorts_used;
use super::occurrences::derivations;
use super::spec::properties;
use super::{argument, parse_sequent};
use crate::session::{Naming, Options, Session};
use crate::source::bundled::Shelf;
use crate::source::{Checked, Diagnostic, Source, Verdict};
use crate::spec::{Feature, Spec};
use crate::syntax::{Sequent, Surface};

/// The whole file is checked once for each system, so none may take long.
const STEPS_PER_SYSTEM: u64 = 100_000_000;

#[derive(Default)]
pub struct Survey {
    pub accepting: Vec<String>,
    weakest: Vec<String>,
    /// Those under which the check gave up.
    unknown: Vec<String>,
}

/// The lists of [`Needs`] that are found under one system.
type Used = [Vec<String>; 7];

/// What a term needs of a system, and which bundled systems have it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Needs {
    /// The system under which the next seven were found.
    pub system: String,
    /// Each as a tuple of sorts, such as `(*, □)`.
    pub axioms: Vec<String>,
    /// Likewise.
    pub rules: Vec<String>,
    /// Likewise.
    pub cases: Vec<String>,
    /// Each pair of sorts that cumulativity leads from and to.
    pub subsorts: Vec<String>,
    /// The trusted rewrites of the constants that it rests on.
    pub trusted: Vec<String>,
    /// The spec's constants.
    pub constants: Vec<String>,
    /// The names from `assume` that it rests on.
    pub assumptions: Vec<String>,
    /// Of the bundled systems that accept it, those that no other lies within.
    pub weakest: Vec<String>,
    /// The bundled systems that accept it.
    pub accepted_by: Vec<String>,
    /// Those under which the check gave up.
    pub unknown: Vec<String>,
}

pub fn which(session: &mut Session, term: &str) -> Checked<Needs> {
    let sequent = parse_sequent(session, argument(session, term)?)?;
    let (written, own) = (sequent.subject, needs(session, &sequent));
    // No system can make up for that.
    if let Err(problem) = &own
        && problem.lacks_annotation
    {
        return Err(problem.clone());
    }
    let survey = survey(session, written);
    let is_own = session.main_file.is_some() || session.options.system.is_some();
    let weakest = survey.weakest.first().filter(|_| !(is_own && own.is_ok()));
    let elsewhere = weakest.and_then(|system| under(session, system, written).ok());
    let (system, needs) = match (own, elsewhere) {
        (Ok(needs), None) => (session.spec.name.clone(), needs),
        (_, Some((mut other, sequent))) => (other.spec.name.clone(), needs(&mut other, &sequent)?),
        (_, None) if !survey.unknown.is_empty() => {
            return Err(Diagnostic::new(
                Verdict::Unknown,
                format!("no system accepts it, but the check gave up under {}", survey.unknown.join(", ")),
            ));
        }
        (Err(problem), None) => return Err(problem.note("no bundled system accepts it")),
    };
    let [axioms, rules, cases, subsorts, trusted, constants, assumptions] = needs;
    Ok(Needs {
        system,
        axioms,
        rules,
        cases,
        subsorts,
        trusted,
        constants,
        assumptions,
        weakest: survey.weakest,
        accepted_by: survey.accepting,
        unknown: survey.unknown,
    })
}

/// Tries the term, with the declarations that it rests on, under every bundled system.
pub fn survey(session: &Session, written: Surface) -> Survey {
    let (mut survey, mut specs) = (Survey::default(), Vec::<Arc<Spec>>::new());
    for system in Shelf::Specs.names() {
        match under(session, &system, written)
            .and_then(|(mut other, sequent)| checked(&mut other, &sequent).map(|_| other.spec))
        {
            Ok(spec) => specs.push(spec),
            Err(problem) if problem.verdict == Verdict::Unknown => survey.unknown.push(system),
            Err(_) => {}
        }
    }
    let is_weakest =
        |spec: &&Arc<Spec>| specs.iter().all(|other| !is_within(other, spec) || is_within(spec, other));
    survey.weakest = specs.iter().filter(is_weakest).map(|spec| spec.name.clone()).collect();
    survey.accepting = specs.iter().map(|spec| spec.name.clone()).collect();
    survey
}

/// Whether all that `weaker` can do, `stronger` can, perhaps with its sorts renamed or merged.
fn is_within(weaker: &Spec, stronger: &Spec) -> bool {
    weaker.features.iter().all(|feature| *feature == Feature::Total || stronger.features.contains(feature))
        && (weaker.system.total || !stronger.system.total || !weaker.system.has_data())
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
fn under(session: &Session, system: &str, written: Surface) -> Checked<(Session, Sequent)> {
    let limits = Limits {
        steps: session.options.limits.steps.min(STEPS_PER_SYSTEM),
        ..session.options.limits.clone()
    };
    let options = Options {
        system: Some(system.to_owned()),
        limits,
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
    let sequent = parse_sequent(&mut other, Source::unsaved("<argument>", &text))?;
    Ok((other, sequent))
}

/// The derivations of the term and of its context, and the names that they rest on.
fn checked(session: &mut Session, sequent: &Sequent) -> Checked<(Vec<Derivation>, Vec<Global>)> {
    let budget = &mut session.budget();
    let gave_up = session.problems.iter().find(|problem| problem.verdict == Verdict::Unknown).cloned();
    let checked = session.in_context(&sequent.context, Naming::Variables, |session, context| {
        Ok((context, session.check(budget, context, sequent.subject, Demand::Typed)?.term))
    });
    let mut asked = vec![checked.map_err(|problem| gave_up.clone().unwrap_or(problem))?];
    for entry in session.terms.ancestors(asked[0].0) {
        let parts = match session.terms.last_entry(entry) {
            Entry::Variable(_, of) => vec![of],
            Entry::Definition(_, first, second) | Entry::Equation(_, first, second) => vec![first, second],
        };
        asked.extend(parts.into_iter().map(|part| (session.terms.parent(entry), part)));
    }
    let terms: Vec<_> = asked.iter().map(|asked| asked.1).collect();
    if session.rests_on_failure(&terms) {
        return Err(
            gave_up.unwrap_or_else(|| Diagnostic::rejected("it rests on a declaration that is rejected"))
        );
    }
    let derive = |(context, term)| session.derive(budget, context, term, Demand::Typed);
    Ok((asked.into_iter().map(derive).collect::<Checked<_>>()?, session.dependencies(&terms)))
}

fn needs(session: &mut Session, sequent: &Sequent) -> Checked<Used> {
    let ((mut all, globals), mut declared) = (checked(session, sequent)?, BTreeSet::new());
    for item in session.items.clone() {
        if let Some(global) = item.kind.global()
            && globals.binary_search(&global).is_ok()
        {
            all.extend(derivations(session, &item)?.into_iter().map(|derived| derived.0));
            declared.insert(global);
        }
    }
    let mut used =
        [Rule::Axiom, Rule::Product, Rule::Case, Rule::Cumulativity].map(|rule| (rule, BTreeSet::new()));
    for derivation in &all {
        for judgment in derivation.reachable(&derivation.answers(0)[..derivation.answers(0).len().min(1)]) {
            if let Some((_, entries)) = used.iter_mut().find(|kind| kind.0 == derivation[judgment].rule) {
                entries.insert(sorts_used(session, derivation, judgment));
            }
        }
    }
    let [axioms, rules, cases, subsorts] =
        used.map(|kind| kind.1.iter().map(|sorts| session.wording().sort_tuple(sorts)).collect());
    let names = |is_wanted: &dyn Fn(Global) -> bool| {
        let wanted = globals.iter().filter(|&&global| is_wanted(global));
        wanted.map(|&global| session.terms.global_name(global).to_owned()).collect()
    };
    let is_assumed = |global| match session.terms.declaration(global).meaning {
        Meaning::Rigid | Meaning::Computing { .. } => {
            declared.contains(&global) && session.value_of(global).is_none()
        }
        meaning => meaning == Meaning::Assumed,
    };
    let rewrites = session
        .system
        .rewrites
        .iter()
        .filter(|rule| rule.trusted && globals.binary_search(&rule.head).is_ok());
    let mut trusted: Vec<_> = rewrites.map(|rule| session.terms.text(rule.name).to_owned()).collect();
    let mut seen = BTreeSet::new();
    trusted.retain(|name| seen.insert(name.clone()));
    Ok([
        axioms,
        rules,
        cases,
        subsorts,
        trusted,
        names(&|global| !declared.contains(&global)),
        names(&is_assumed),
    ])
}
