//! Hunting for a spec's mistakes with random well-typed terms.

mod laws;
mod shrinking;
mod walks;

use std::collections::BTreeMap;

use fastrand::Rng;
pub use laws::Law;
use laws::{Breach, Subject, Tester};
use sortal_rules::reduction::Reduction;
use sortal_rules::system::Pattern;
use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Context, Halt, Meaning, Outcome, Sort, System, Term, Terms, Work};

use super::run::rule_name;
use crate::elaborate::search::{Generator, accepted};
use crate::session::Session;
use crate::source::Checked;

const STEPS_TO_GENERATE: u64 = 300_000;
const STEPS_TO_JUDGE: u64 = 2_000_000;
/// For each term that is asked for. Most tries give one.
const MOST_TRIES: usize = 5;
const MOST_COUNTEREXAMPLES: usize = 64;
const LONGEST_TRACE: usize = 8;

/// What to test a spec for. Start from the default, which is every property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// None means all.
    pub properties: Vec<Law>,
    /// The same seed gives the same terms.
    pub seed: u64,
    /// How many terms to try.
    pub count: usize,
}

impl Default for Trial {
    fn default() -> Trial {
        Trial { properties: Vec::new(), seed: 0, count: 2000 }
    }
}

/// What came of testing a spec. That no counterexample was found proves nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tested {
    /// Each that was asked for.
    pub properties: Vec<Tried>,
    /// The name of each rewrite, and how often it fired.
    pub rewrites: Vec<(String, u64)>,
    /// The constants that no term had.
    pub unused: Vec<String>,
}

/// One property, and the terms that break it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tried {
    /// Which one it is.
    pub property: Law,
    /// How many well-typed terms it was tried on.
    pub tried: usize,
    /// One for each cause, smallest first.
    pub counterexamples: Vec<Counterexample>,
}

/// A well-typed term that breaks a property, and has been shrunk.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// As source text. It comes after a context if the system has no function over its variables.
    pub term: String,
    /// Its type.
    pub of: String,
    /// What is wrong with it, and which constant or rewrite is at fault.
    pub cause: String,
    /// The reductions that show it: each step's rule and result. Confluence has two.
    pub traces: Vec<Vec<[String; 2]>>,
}

/// What a term is to be built around.
#[derive(Clone)]
enum Aim {
    Sort(Sort),
    /// With the positions of the arguments that its rewrites look into.
    Constant(Term, Vec<usize>),
    Rewrite(usize),
}

fn inspected(terms: &Terms, system: &System, constant: Term) -> Vec<usize> {
    let rules = system.rewrites.iter().filter(|rule| terms.declaration(rule.head).term == constant);
    let tests = |(position, pattern): (usize, &Pattern)| {
        (!matches!(pattern, Pattern::Variable { .. })).then_some(position)
    };
    let mut positions: Vec<_> = rules
        .flat_map(|rule| {
            let all = rule.repeated.map(|_| 0..rule.arguments.len()).into_iter().flatten();
            rule.arguments.iter().enumerate().filter_map(tests).chain(all)
        })
        .collect();
    positions.sort_unstable();
    positions.dedup();
    positions
}

/// A constant that computes is aimed at twice for each of its rewrites: once to fit it, and once to fit none.
fn aims(session: &Session, constants: &[Term]) -> Vec<Aim> {
    let Session { terms, system, .. } = session;
    let call = |constant| Aim::Constant(constant, inspected(terms, system, constant));
    let rewrites = system
        .rewrites
        .iter()
        .enumerate()
        .flat_map(|(number, rule)| [Aim::Rewrite(number), call(terms.declaration(rule.head).term)]);
    let aimed: Vec<_> = constants.iter().map(|&constant| call(constant)).chain(rewrites).collect();
    let sorts: Vec<_> = system.all_sorts().map(Aim::Sort).collect();
    sorts.iter().cycle().take(sorts.len().max(aimed.len() / 4)).cloned().chain(aimed).collect()
}

fn generate(
    checker: &mut Checker,
    random: &mut Rng,
    constants: &[Term],
    aim: &Aim,
) -> Outcome<Option<Subject>> {
    let (system, depth, reading) = (checker.system, random.i8(1..=4), random.usize(..));
    let mut generator = Generator::new(checker.reborrow(), random, constants);
    let term = match aim {
        Aim::Sort(sort) => generator.at_sort(*sort, depth)?,
        Aim::Constant(constant, inspected) => generator.call_of(*constant, inspected, depth.min(3))?,
        Aim::Rewrite(number) => {
            let readings = &system.rewrites[*number].readings;
            generator.instance(&readings[reading % readings.len()], depth - 2)?
        }
    };
    let (Some(term), context) = (term, generator.parameters) else { return Ok(None) };
    for entry in checker.terms.ancestors(context).collect::<Vec<_>>() {
        let (parent, of) = (checker.terms.parent(entry), checker.terms.binding(entry).1);
        if accepted(checker, parent, of, Demand::Type)?.is_none() {
            return Ok(None);
        }
    }
    Subject::checked(checker, context, term)
}

/// `progress` hears how many terms have been tried.
pub fn test(session: &mut Session, trial: &Trial, progress: &mut dyn FnMut(usize)) -> Checked<Tested> {
    let laws: Vec<_> = Law::ALL
        .into_iter()
        .filter(|law| trial.properties.is_empty() || trial.properties.contains(law))
        .collect();
    let constants: Vec<_> =
        session.constants.iter().map(|&constant| session.terms.declaration(constant).term).collect();
    let (aims, mut random) = (aims(session, &constants), Rng::with_seed(trial.seed));
    let (mut tester, mut unused) =
        (Tester::new(&session.terms, &session.system, &constants), constants.clone());
    let (mut tried, mut causes) = (0, BTreeMap::<(Law, String), Option<Breach>>::new());
    for aim in aims.iter().cycle().take(trial.count.saturating_mul(MOST_TRIES)) {
        if tried == trial.count {
            break;
        }
        let attempt = |checker: &mut Checker| {
            let generated = checker
                .within(STEPS_TO_GENERATE, |checker| generate(checker, &mut random, &constants, aim))?;
            let Some(subject) = generated.flatten() else { return Ok(false) };
            let parts: Vec<_> = checker.terms.subterms(subject.term, |_| !unused.is_empty()).collect();
            unused.retain(|constant| !parts.contains(constant));
            let breaches =
                checker.within(STEPS_TO_JUDGE, |checker| tester.judge(checker, subject, &laws, true))?;
            for breach in breaches.iter().flatten() {
                let key = (breach.law, breach.cause.clone());
                if !causes.contains_key(&key) && causes.len() < MOST_COUNTEREXAMPLES * Law::ALL.len() {
                    let small = shrinking::shrink(checker, &mut tester, &constants, breach.clone())?;
                    causes.insert(key, None);
                    let known = causes.entry((small.law, small.cause.clone())).or_default();
                    known.get_or_insert(small);
                }
            }
            Ok::<_, Halt>(breaches.is_some())
        };
        tried += usize::from(session.attempt(&mut session.budget(), attempt)?);
        progress(tried);
    }
    let mut breaches: Vec<_> = causes.into_values().flatten().collect();
    breaches.sort_by_key(|breach| session.terms.size(breach.subject.term));
    let mut properties = Vec::new();
    for property in laws {
        let own = breaches.iter().filter(|breach| breach.law == property).take(MOST_COUNTEREXAMPLES);
        properties.push(Tried {
            property,
            tried,
            counterexamples: own.map(|breach| describe(session, breach)).collect(),
        });
    }
    let mut rewrites: Vec<_> =
        session.spec.rewrites.iter().map(|rewrite| (rewrite.name.value.clone(), 0)).collect();
    for (rule, count) in session.system.rewrites.iter().zip(tester.fired) {
        let name = session.terms.text(rule.name);
        match rewrites.iter_mut().find(|known| known.0 == name) {
            Some(known) => known.1 += count,
            None => rewrites.push((name.to_owned(), count)),
        }
    }
    rewrites.retain(|rewrite| !rewrite.0.contains('#'));
    unused.retain(|&constant| !matches!(session.terms.meaning(constant), Some(Meaning::Primitive(_))));
    Ok(Tested {
        properties,
        rewrites,
        unused: unused.into_iter().map(|constant| session.printer().term(constant)).collect(),
    })
}

fn describe(session: &mut Session, breach: &Breach) -> Counterexample {
    let Subject { context, term, of } = breach.subject;
    let names: Vec<Vec<_>> = (breach.traces.iter())
        .map(|trace| {
            trace
                .iter()
                .take(LONGEST_TRACE)
                .map(|&(term, rule): &(Term, Reduction)| {
                    (rule_name(&session.terms, &session.system, rule), term)
                })
                .collect()
        })
        .collect();
    let of = session.wording().tidy(of);
    let (turnstile, mut printer) = (session.options.spelling.choose("⊢", "|-"), session.printer());
    let before = if context == Context::EMPTY {
        String::new()
    } else {
        format!("{} {turnstile} ", printer.context(context, usize::MAX))
    };
    Counterexample {
        term: before + &printer.term(term),
        of: printer.term(of),
        cause: breach.cause.clone(),
        traces: names
            .into_iter()
            .map(|trace| trace.into_iter().map(|(rule, term)| [rule, printer.brief(term)]).collect())
            .collect(),
    }
}
