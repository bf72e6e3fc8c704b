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
use sortal_rules::{Context, Meaning, Outcome, Sort, System, Term, Terms, Work};

use super::run::rule_name;
use crate::elaborate::search::{Generator, accepted, replaced};
use crate::session::Session;
use crate::source::Checked;

const STEPS_TO_GENERATE: u64 = 300_000;
const STEPS_TO_JUDGE: u64 = 2_000_000;
/// For each term that is asked for. Most tries give one.
const MOST_TRIES: usize = 5;
const PATIENCE: u32 = 3;
/// Terms are never freed, so a session that holds this much is replaced.
const MOST_BYTES: usize = 32 << 20;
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
    /// An instance of that rewrite, with one constant of its pattern exchanged for a like one.
    Neighbour(usize),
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

/// How many arguments a type takes, and the head of what it then gives.
fn outline(terms: &Terms, of: Term) -> (usize, Term) {
    let rests = std::iter::successors(Some(of), |&of| {
        terms.node(of).children().filter(|_| terms.is_product(of)).map(|parts| parts.1)
    });
    rests.map(|rest| terms.head(rest)).enumerate().last().unwrap_or_default()
}

/// The position of an argument, a constant in its pattern, and another constant with the same outline.
fn neighbours(
    terms: &Terms,
    rule: &sortal_rules::system::Rewrite,
    constants: &[Term],
) -> Vec<(usize, Term, Term)> {
    let (mut pending, mut found): (Vec<_>, _) = (rule.arguments.iter().enumerate().collect(), Vec::new());
    while let Some((position, pattern)) = pending.pop() {
        pending.extend(pattern.parts().iter().map(|part| (position, part)));
        if let Pattern::Rigid(old, _) = *pattern
            && let Some(&of) = terms.declared_types(old).first()
        {
            let is_alike = |&&new: &&Term| {
                new != old && outline(terms, terms.declared_types(new)[0]) == outline(terms, of)
            };
            found.extend(constants.iter().filter(is_alike).map(|&new| (position, old, new)));
        }
    }
    found
}

/// A constant that computes is aimed at for each of its rewrites: to fit it, to come near it, and to fit none.
fn aims(session: &Session, constants: &[Term]) -> Vec<Aim> {
    let Session { terms, system, .. } = session;
    let call = |constant| Aim::Constant(constant, inspected(terms, system, constant));
    let rewrites = system.rewrites.iter().enumerate().flat_map(|(number, rule)| {
        let has_neighbours = !neighbours(terms, rule, constants).is_empty();
        [Aim::Rewrite(number), call(terms.declaration(rule.head).term)]
            .into_iter()
            .chain(has_neighbours.then_some(Aim::Neighbour(number)))
    });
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
        Aim::Rewrite(number) | Aim::Neighbour(number) => {
            let readings = &system.rewrites[*number].readings;
            generator.instance(&readings[reading % readings.len()], depth - 2)?
        }
    };
    let (Some(mut term), context) = (term, generator.parameters) else { return Ok(None) };
    if let Aim::Neighbour(number) = *aim
        && let Some((position, old, new)) =
            random.choice(neighbours(checker.terms, &system.rewrites[number], constants))
    {
        let (head, mut arguments) = checker.terms.spine(term);
        arguments[position] = replaced(checker.terms, arguments[position], old, new);
        term = checker.terms.apply(head, &arguments);
    }
    for entry in checker.terms.ancestors(context).collect::<Vec<_>>() {
        let (parent, of) = (checker.terms.parent(entry), checker.terms.binding(entry).1);
        if !matches!(checker.terms.node(of), sortal_rules::Node::Sort(_))
            && accepted(checker, parent, of, Demand::Type)?.is_none()
        {
            return Ok(None);
        }
    }
    Subject::checked(checker, context, term)
}

/// A session with the same spec, and nothing else. Each gives the spec's constants the same handles.
fn renewed(session: &Session) -> Checked<Session> {
    let spec = Ok(crate::spec::Spec::clone(&session.spec));
    Session::with_spec(spec, session.sources.clone(), &session.options)
        .map_err(|mut failure| failure.problems.remove(0))
}

struct Hunt {
    laws: Vec<Law>,
    constants: Vec<Term>,
    unused: Vec<Term>,
    random: Rng,
    tester: Tester,
    /// Each cause that has been seen, with the size of its counterexample. Shrinking may have found another cause.
    causes: BTreeMap<(Law, String), Option<(u16, Counterexample)>>,
}

impl Hunt {
    /// Tells whether a term was tried.
    fn attempt(&mut self, session: &mut Session, aim: &Aim) -> Checked<bool> {
        let breaches = session.attempt(&mut session.budget(), |checker| self.new_breaches(checker, aim))?;
        for breach in breaches.iter().flatten() {
            let found = (session.terms.size(breach.subject.term), describe(session, breach));
            self.causes.entry((breach.law, breach.cause.clone())).or_default().get_or_insert(found);
        }
        Ok(breaches.is_some())
    }

    fn new_breaches(&mut self, checker: &mut Checker, aim: &Aim) -> Outcome<Option<Vec<Breach>>> {
        let generated = checker
            .within(STEPS_TO_GENERATE, |checker| generate(checker, &mut self.random, &self.constants, aim))?;
        let Some(subject) = generated.flatten() else { return Ok(None) };
        let parts: Vec<_> = checker.terms.subterms(subject.term, |_| !self.unused.is_empty()).collect();
        self.unused.retain(|constant| !parts.contains(constant));
        let judge = |checker: &mut Checker| self.tester.judge(checker, subject, &self.laws, true);
        let Some(mut breaches) = checker.within(STEPS_TO_JUDGE, judge)? else { return Ok(None) };
        breaches.retain(|breach| {
            let key = (breach.law, breach.cause.clone());
            !self.causes.contains_key(&key) && self.causes.insert(key, None).is_none()
        });
        let shrink = |breach| shrinking::shrink(checker, &mut self.tester, &self.constants, breach);
        breaches.into_iter().map(shrink).collect::<Outcome<_>>().map(Some)
    }
}

/// `progress` hears how many terms have been tried.
pub fn test(loaded: &Session, trial: &Trial, progress: &mut dyn FnMut(usize)) -> Checked<Tested> {
    let mut session = renewed(loaded)?;
    let laws = Law::ALL
        .into_iter()
        .filter(|law| trial.properties.is_empty() || trial.properties.contains(law))
        .collect();
    let constants: Vec<_> =
        session.constants.iter().map(|&constant| session.terms.declaration(constant).term).collect();
    let (aims, tester) =
        (aims(&session, &constants), Tester::new(&session.terms, &session.system, &constants));
    let mut hunt = Hunt {
        laws,
        unused: constants.clone(),
        constants,
        random: Rng::with_seed(trial.seed),
        tester,
        causes: BTreeMap::new(),
    };
    let (mut tried, mut failures) = (0, vec![0; aims.len()]);
    for position in (0..aims.len()).cycle().take(trial.count.saturating_mul(MOST_TRIES)) {
        if tried == trial.count {
            break;
        }
        if session.terms.memory() > MOST_BYTES {
            session = renewed(loaded)?;
        }
        // An aim that keeps failing is tried less and less often.
        if hunt.random.u32(..=failures[position]) < PATIENCE {
            let is_tried = hunt.attempt(&mut session, &aims[position])?;
            (tried, failures[position]) =
                if is_tried { (tried + 1, 0) } else { (tried, failures[position] + 1) };
            progress(tried);
        }
    }
    Ok(report(&mut session, hunt, tried))
}

fn report(
    session: &mut Session,
    Hunt { laws, mut unused, tester, causes, .. }: Hunt,
    tried: usize,
) -> Tested {
    let mut found: Vec<_> = causes.into_iter().filter_map(|((law, _), found)| Some((law, found?))).collect();
    found.sort_by_key(|found| found.1.0);
    let with_counterexamples = |property| {
        let own = found.iter().filter(|found| found.0 == property).map(|found| found.1.1.clone());
        Tried { property, tried, counterexamples: own.collect() }
    };
    let mut rewrites: Vec<_> =
        session.spec.rewrites.iter().map(|rewrite| (rewrite.name.value.clone(), 0)).collect();
    for (rule, count) in session.system.rewrites.iter().zip(tester.fired) {
        let name = session.terms.text(rule.name);
        match rewrites.iter_mut().find(|known| known.0 == name) {
            Some(known) => known.1 += count,
            None => rewrites.push((name.to_owned(), count)),
        }
    }
    // The members of a family with a level in its name have been listed one by one.
    rewrites.retain(|rewrite| !session.spec.has_levels() || !rewrite.0.contains('#'));
    unused.retain(|&constant| !matches!(session.terms.meaning(constant), Some(Meaning::Primitive(_))));
    let unused = unused.into_iter().map(|constant| session.printer().term(constant)).collect();
    Tested { properties: laws.into_iter().map(with_counterexamples).collect(), rewrites, unused }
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
