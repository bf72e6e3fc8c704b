//! The four properties, as tests of one term.

use rustc_hash::FxHashMap;
use sortal_rules::reduction::Reduction;
use sortal_rules::system::Pattern;
use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Context, Meaning, Node, Outcome, System, Term, Terms, Work};

use super::walks::{End, Trace, walk};
use crate::elaborate::search::accepted;
use crate::questions::run::rule_name;

/// The orders, besides the leftmost, in which a term is reduced.
const RANDOM_WALKS: u64 = 3;
/// The steps of a walk whose results are typed again.
const MOST_RETYPED: usize = 4;
const STEPS_WITH_SHARING: u64 = 150_000;

/// A property that the terms of a system should have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(target_family = "wasm"), derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Law {
    /// No step loses a type
    Preservation,
    /// No term has two normal forms
    Confluence,
    /// No constant with rewrites is stuck on closed arguments
    Progress,
    /// No term loops, or outgrows its budget
    Termination,
}

impl Law {
    pub(super) const ALL: [Law; 4] = [Law::Preservation, Law::Confluence, Law::Progress, Law::Termination];

    /// As `--property` takes it.
    pub fn name(self) -> &'static str {
        ["preservation", "confluence", "progress", "termination"][self as usize]
    }
}

/// A term that the rules have accepted.
#[derive(Clone, Copy)]
pub struct Subject {
    pub context: Context,
    pub term: Term,
    pub of: Term,
}

impl Subject {
    pub fn checked(checker: &mut Checker, context: Context, term: Term) -> Outcome<Option<Subject>> {
        Ok(accepted(checker, context, term, Demand::Typed)?.map(|(term, of)| Subject { context, term, of }))
    }
}

#[derive(Clone)]
pub struct Breach {
    pub law: Law,
    pub subject: Subject,
    pub cause: String,
    pub traces: Vec<Trace>,
}

pub struct Tester {
    /// For each constant that should not be stuck: the positions of the arguments that its rewrites look into.
    inspected: FxHashMap<Term, Vec<usize>>,
    /// By the rewrite's position.
    pub fired: Vec<u64>,
}

impl Tester {
    pub fn new(terms: &Terms, system: &System, constants: &[Term]) -> Tester {
        // One that other rewrites take apart is a value, though it has a rewrite such as η.
        let is_value = |constant: Term| {
            let is_it = |part: &Pattern| matches!(*part, Pattern::Rigid(head, _) if head == constant);
            let others = system
                .rewrites
                .iter()
                .filter(|rule| rule.repeated.is_none() && terms.declaration(rule.head).term != constant);
            others.flat_map(|rule| rule.arguments.iter()).any(|argument| argument.any(&is_it))
        };
        let has_rewrites = |&constant: &Term| {
            system.rewrites.iter().any(|rule| terms.declaration(rule.head).term == constant)
        };
        let computing =
            constants.iter().copied().filter(has_rewrites).filter(|&constant| !is_value(constant));
        let inspected =
            computing.map(|constant| (constant, super::inspected(terms, system, constant))).collect();
        Tester { inspected, fired: vec![0; system.rewrites.len()] }
    }

    pub fn judge(
        &mut self,
        checker: &mut Checker,
        subject: Subject,
        laws: &[Law],
        counts: bool,
    ) -> Outcome<Vec<Breach>> {
        let (mut breaches, (trace, end)) = (Vec::new(), walk(&mut checker.reducer(), subject.term, None)?);
        let mut walks = vec![(trace, end)];
        if matches!(end, End::Normal(normal) if normal != subject.term) && laws != [Law::Progress] {
            for seed in 0..RANDOM_WALKS {
                walks.push(walk(&mut checker.reducer(), subject.term, Some(seed))?);
            }
        }
        for step in walks.iter().flat_map(|walk| &walk.0).filter(|_| counts) {
            if let Reduction::Rewrite(number) = step.1 {
                self.fired[number] += 1;
            }
        }
        for &law in laws {
            let found = match (law, end) {
                (Law::Preservation, _) => lost_type(checker, subject, &walks)?,
                (Law::Confluence, End::Normal(normal)) => second_result(checker, subject, normal, &walks)?,
                (Law::Progress, End::Normal(normal)) => {
                    self.stuck(checker, normal).map(|cause| (cause, vec![walks[0].0.clone()]))
                }
                // The walk has no sharing, which may be all that makes it long.
                (Law::Termination, End::Outgrows)
                    if checker
                        .within(STEPS_WITH_SHARING, |checker| checker.reducer().normal_form(subject.term))?
                        .is_some() =>
                {
                    None
                }
                (Law::Termination, _) => endless(checker, &walks),
                _ => None,
            };
            breaches.extend(found.map(|(cause, traces)| Breach { law, subject, cause, traces }));
        }
        Ok(breaches)
    }

    /// The innermost call that has all its arguments, and no variable where its rewrites look.
    fn stuck(&self, checker: &Checker, normal: Term) -> Option<String> {
        let terms = &*checker.terms;
        let calls = terms.subterms(normal, |_| true).filter_map(|call| {
            let (head, arguments) = terms.spine(call);
            let positions =
                self.inspected.get(&head).filter(|_| Some(arguments.len()) == terms.computing_arity(head))?;
            let looked_at: Vec<_> = positions.iter().map(|&position| arguments[position]).collect();
            let mut rules =
                checker.system.rewrites.iter().filter(|rule| terms.declaration(rule.head).term == head);
            let is_decided = rules.all(|rule| {
                rule.arguments.iter().zip(&arguments).all(|(pattern, &argument)| {
                    if rule.repeated.is_some() {
                        is_closed(terms, argument, 0)
                    } else {
                        is_decided(terms, pattern, argument, 0)
                    }
                })
            });
            is_decided.then_some((terms.size(call), head, looked_at))
        });
        let (_, head, looked_at) = calls.min()?;
        let shapes: Vec<_> = looked_at.into_iter().map(|part| shape(terms, part)).collect();
        Some(format!("{} is stuck on {}", shape(terms, head), shapes.join(" and ")))
    }
}

/// But for the innermost `depth` binders. A `rec` or an equi-recursive type is not unfolded here, so it may hide any value.
fn is_closed(terms: &Terms, term: Term, depth: u32) -> bool {
    terms.loose(term) <= depth
        && !terms.subterms(term, |_| true).any(|part| {
            matches!(terms.node(part), Node::Local(_) | Node::Fix(..))
                || terms.meaning(part) == Some(Meaning::Equirecursive)
        })
}

/// Whether no values for the variables of `term` could change whether it matches.
fn is_decided(terms: &Terms, pattern: &Pattern, term: Term, depth: u32) -> bool {
    let (head, arguments) = terms.spine(term);
    match (pattern, terms.node(term)) {
        (Pattern::Variable { bound, .. }, _) if bound.len() == depth as usize || terms.loose(term) == 0 => {
            true
        }
        (Pattern::Rigid(wanted, parts), _) if *wanted == head && terms.is_rigid(term) => {
            parts.iter().zip(arguments).all(|(part, argument)| is_decided(terms, part, argument, depth))
        }
        (Pattern::Lambda(parts), Node::Lambda(_, domain, body)) => {
            is_decided(terms, &parts[0], domain, depth) && is_decided(terms, &parts[1], body, depth + 1)
        }
        _ => is_closed(terms, term, depth),
    }
}

fn shape(terms: &Terms, mut term: Term) -> String {
    let is_function = matches!(terms.node(term), Node::Lambda(..));
    while let Node::Lambda(.., body) = terms.node(term) {
        term = body;
    }
    let inside = match terms.node(terms.head(term)) {
        Node::Global(name) => format!("`{}`", terms.global_name(name)),
        Node::Product(.., body)
            if !terms.subterms(body, |_| true).any(|part| terms.node(part) == Node::Bound(0)) =>
        {
            "an arrow".to_owned()
        }
        Node::Product(.., body) if terms.size(body) < 200 => format!("a product over {}", shape(terms, body)),
        Node::Product(..) => "a product".to_owned(),
        Node::Sort(_) => "a sort".to_owned(),
        Node::Local(_) => "a parameter".to_owned(),
        Node::Bound(_) => "a variable".to_owned(),
        _ => "a literal".to_owned(),
    };
    if is_function { format!("a function to {inside}") } else { inside }
}

type Found = Option<(String, Vec<Trace>)>;

fn lost_type(
    checker: &mut Checker,
    Subject { context, of, .. }: Subject,
    walks: &[(Trace, End)],
) -> Outcome<Found> {
    for (trace, _) in walks.iter().take(2) {
        let mut may_be_schematic = checker.system.has_untypable_redexes;
        for (position, &(term, rule)) in trace.iter().enumerate().take(MOST_RETYPED) {
            // The function that stands for `?T X`, or for a constant with `params`, has a type only once it is applied.
            may_be_schematic |= matches!(rule, Reduction::Definition(_) | Reduction::Primitive(_));
            let term = if may_be_schematic { checker.reducer().without_redexes(term)? } else { term };
            let demand = Demand::Against(of);
            if checker.derive_one(context, term, demand)?.answers(0).is_empty() {
                let cause =
                    format!("a step by `{}` loses the type", rule_name(checker.terms, checker.system, rule));
                return Ok(Some((cause, vec![trace[..=position].to_vec()])));
            }
        }
    }
    Ok(None)
}

fn second_result(
    checker: &mut Checker,
    subject: Subject,
    normal: Term,
    walks: &[(Trace, End)],
) -> Outcome<Found> {
    for (trace, end) in &walks[1..] {
        if let End::Normal(other) = *end
            && !checker.terms.identical(normal, other)
            && !checker.equal(subject.context, normal, other)?
        {
            return Ok(Some(("it has two normal forms".to_owned(), vec![walks[0].0.clone(), trace.clone()])));
        }
    }
    Ok(None)
}

/// A random order may take far longer than the leftmost, so only a loop counts there.
fn endless(checker: &Checker, walks: &[(Trace, End)]) -> Found {
    let (trace, _) = walks
        .iter()
        .find(|walk| walk.1 == End::Loops)
        .or(walks.first().filter(|walk| walk.1 == End::Outgrows))?;
    let late = &trace[if trace.len() < 100 { 0 } else { trace.len() / 2 }..];
    let count = |rule: Reduction| {
        (matches!(rule, Reduction::Rewrite(_)), late.iter().filter(|step| step.1 == rule).count())
    };
    let rule = late.iter().map(|step| step.1).max_by_key(|&rule| count(rule))?;
    Some((format!("`{}` keeps firing", rule_name(checker.terms, checker.system, rule)), vec![trace.clone()]))
}
