//! Where two different terms part, and why. This only words a verdict that is already given.

use rustc_hash::FxHashSet;
use sortal_rules::equality::{Memory, Search, decompose};
use sortal_rules::system::Pattern;
use sortal_rules::typing::Checker;
use sortal_rules::{
    Context, Descent, Entry, Global, Meaning, Node, Opened, Origin, Outcome, Role, System, Term, Work,
};

use super::Wording;

const STEPS_TO_DESCEND: u64 = 5_000_000;
const STEPS_PER_GUESS: u64 = 1_000_000;

#[derive(Clone, Debug)]
pub struct Difference {
    /// The way down each term, which is reduced as far as the way needs.
    pub paths: [Vec<Descent>; 2],
    /// The parts that differ.
    pub parts: [Term; 2],
    pub parting: Parting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parting {
    Heads,
    /// `computation` is a `case`, a call or a constant that waits for the value of `subject`.
    Stuck {
        computation: Term,
        subject: Term,
    },
    /// They would be equal if this operator were injective.
    NotInjective(Term),
    OnlyWithEta,
    /// They would be equal if this constant were equi-recursive.
    OnlyEquirecursive(Term),
}

impl Wording<'_> {
    /// Where the terms part, without looking into why.
    pub(super) fn place_of_difference(&mut self, context: Context, parts: [Term; 2]) -> Difference {
        let mut difference = Difference { paths: Default::default(), parts, parting: Parting::Heads };
        // Out of budget, the deepest place found so far will do.
        let _ = self.session.with_checker(&mut self.session.budget(), |checker| {
            checker.within(STEPS_TO_DESCEND, |checker| descend(checker, context, &mut difference))
        });
        difference
    }

    pub fn difference(&mut self, context: Context, left: Term, right: Term) -> Difference {
        let mut difference = self.place_of_difference(context, [left, right]);
        self.session.with_checker(&mut self.session.budget(), |checker| {
            let found = checker.within(8 * STEPS_PER_GUESS, |checker| {
                parting(checker, context, [left, right], difference.parts)
            });
            difference.parting = found.ok().flatten().unwrap_or(Parting::Heads);
        });
        difference
    }
}

/// Whether the terms would be equal under a changed spec.
fn guess(
    checker: &mut Checker,
    system: &System,
    meanings: Vec<(Global, Meaning)>,
    context: Context,
    [left, right]: [Term; 2],
) -> bool {
    let equal = checker.terms.with_meanings(meanings, |terms| {
        Checker::new(terms, system, checker.budget, &mut Memory::default(), None)
            .within(STEPS_PER_GUESS, |checker| checker.equal(context, left, right))
    });
    equal == Ok(Some(true))
}

fn descend(checker: &mut Checker, context: Context, difference: &mut Difference) -> Outcome<()> {
    let is_plain =
        checker.terms.last_equation(context) == Context::EMPTY && !checker.system.has_equirecursion;
    let (mut search, mut seen) = (Search::default(), FxHashSet::default());
    loop {
        seen.insert(difference.parts);
        let [left, right] = difference.parts;
        let heads = [checker.reducer().head_form(left)?, checker.reducer().head_form(right)?];
        let spines = heads.map(|head| checker.terms.spine(head));
        let comparable = spines[0].1.len() == spines[1].1.len()
            && checker.terms.node(spines[0].0).shape() == checker.terms.node(spines[1].0).shape();
        let mut opened = checker.terms.open_pair(heads[0], heads[1], context).filter(|_| comparable);
        // The shared variable has the name of whichever binder first needed it.
        if let (Some(Opened { variable: Some(variable), pairs }), Some(name)) =
            (&mut opened, checker.terms.node(heads[0]).binder())
        {
            *variable =
                checker.terms.generic_variable_named(checker.terms.parent(*variable), name, pairs[0].0);
            pairs[1] = heads.map(|head| checker.terms.children_at(head, Some(*variable))[1]).into();
        }
        let mut next = None;
        for (child, (left, right)) in opened.iter().flat_map(|opened| opened.pairs).enumerate() {
            if next.is_none() && !seen.contains(&[left, right]) {
                let equal = if is_plain {
                    search.agree(&mut checker.judge(), left, right)?
                } else {
                    checker.equal(context, left, right)?
                };
                next = (!equal).then_some((child, [left, right]));
            }
        }
        let Some((child, parts)) =
            next.filter(|next| !matches!(checker.terms.node(next.1[0]), Node::Branch(..)))
        else {
            difference.parts = heads;
            return Ok(());
        };
        for (path, parent) in difference.paths.iter_mut().zip(heads) {
            path.push(Descent { parent, child, variable: opened.and_then(|opened| opened.variable) });
        }
        difference.parts = parts;
    }
}

fn parting(checker: &mut Checker, context: Context, wholes: [Term; 2], parts: [Term; 2]) -> Outcome<Parting> {
    if !checker.system.eta
        && guess(checker, &System { eta: true, ..checker.system.clone() }, Vec::new(), context, wholes)
    {
        return Ok(Parting::OnlyWithEta);
    }
    for part in parts {
        let head = checker.terms.head(part);
        if equal_if_equirecursive(checker, context, head, wholes)? {
            return Ok(Parting::OnlyEquirecursive(head));
        }
    }
    if let Some(operator) = missing_injectivity(checker, context, wholes)? {
        return Ok(Parting::NotInjective(operator));
    }
    for computation in parts {
        if let Some(subject) = stuck_on(checker, computation)? {
            return Ok(Parting::Stuck { computation, subject });
        }
    }
    Ok(Parting::Heads)
}

fn equal_if_equirecursive(
    checker: &mut Checker,
    context: Context,
    head: Term,
    wholes: [Term; 2],
) -> Outcome<bool> {
    let (Node::Global(constant), Some(Meaning::Rigid)) =
        (checker.terms.node(head), checker.terms.meaning(head))
    else {
        return Ok(false);
    };
    let Some(&declared) = checker.terms.declaration(constant).types.first() else { return Ok(false) };
    if !checker.judge().is_fixed_point_type(declared)? {
        return Ok(false);
    }
    let system = System { has_equirecursion: true, ..checker.system.clone() };
    Ok(guess(checker, &system, vec![(constant, Meaning::Equirecursive)], context, wholes))
}

fn missing_injectivity(checker: &mut Checker, context: Context, wholes: [Term; 2]) -> Outcome<Option<Term>> {
    let mut pending: Vec<_> = checker
        .terms
        .equations(context)
        .into_iter()
        .filter(|equation| !matches!(equation.1, Origin::Lemma { .. }))
        .map(|(_, _, left, right)| (left, right))
        .collect();
    let mut seen = FxHashSet::default();
    while let Some(pair) = pending.pop() {
        let (left, right) = (checker.reducer().head_form(pair.0)?, checker.reducer().head_form(pair.1)?);
        let Ok((parts, _)) = decompose(&mut checker.judge(), left, right, context)? else { continue };
        if checker.terms.role(left) == Role::Rigid {
            pending.extend(parts.into_iter().filter(|&part| seen.insert(part)));
        } else if !parts.is_empty() {
            let assume = |context, (left, right)| {
                checker.terms.extend(context, Entry::Equation(Origin::Given, left, right))
            };
            let stronger = parts.into_iter().fold(context, assume);
            if guess(checker, checker.system, Vec::new(), stronger, wholes) {
                return Ok(Some(checker.terms.head(left)));
            }
        }
    }
    Ok(None)
}

/// The variable whose value would let a head form compute.
fn stuck_on(checker: &mut Checker, term: Term) -> Outcome<Option<Term>> {
    let (head, arguments) = checker.terms.spine(term);
    let subjects = match (checker.terms.node(head), checker.terms.meaning(head)) {
        (Node::Case(scrutinee, _), _) => vec![scrutinee],
        (_, Some(Meaning::Primitive(primitive))) => arguments.into_iter().take(primitive.arity()).collect(),
        (Node::Global(constant), Some(Meaning::Computing { .. })) => {
            let rules = checker
                .terms
                .declaration(constant)
                .rewrites
                .iter()
                .map(|&number| &checker.system.rewrites[number]);
            let inspected = rules.flat_map(|rule| rule.arguments.iter().zip(&arguments));
            inspected.filter(|pair| !matches!(pair.0, Pattern::Variable { .. })).map(|pair| *pair.1).collect()
        }
        _ if checker.terms.recursive_arity(head).is_some_and(|arity| arity <= arguments.len()) => {
            vec![checker.reducer().unfold_call(term)]
        }
        _ => Vec::new(),
    };
    for subject in subjects {
        let subject = checker.reducer().head_form(subject)?;
        if checker.terms.role(subject) == Role::Nothing {
            let inner = checker.nested(|checker| stuck_on(checker, subject))?;
            return Ok(inner.or(Some(checker.terms.head(subject))));
        }
    }
    Ok(None)
}
