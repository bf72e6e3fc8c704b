//! Where two different terms part, and why. This only words a verdict that is already given.

use rustc_hash::FxHashSet;

use super::search::Search;
use super::{Descent, Opened, Role};
use crate::reduction::Pattern;
use crate::{Context, Entry, Kernel, Meaning, Node, Origin, Outcome, Term};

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

impl Kernel {
    pub fn difference(&mut self, context: Context, left: Term, right: Term) -> Difference {
        let mut difference =
            Difference { paths: Default::default(), parts: [left, right], parting: Parting::Heads };
        self.budget.refill();
        self.recording(false, |kernel| {
            // Out of budget, the deepest place found so far will do.
            let _ = kernel.within(STEPS_TO_DESCEND, |kernel| kernel.descend(context, &mut difference));
            let parting = kernel.within(8 * STEPS_PER_GUESS, |kernel| {
                kernel.parting(context, [left, right], difference.parts)
            });
            difference.parting = parting.ok().flatten().unwrap_or(Parting::Heads);
        });
        difference
    }

    fn descend(&mut self, context: Context, difference: &mut Difference) -> Outcome<()> {
        let is_plain = self.hypotheses(context) == Context::EMPTY && !self.has_equirecursion;
        let (mut search, mut seen) = (Search::default(), FxHashSet::default());
        loop {
            seen.insert(difference.parts);
            let [left, right] = difference.parts;
            let heads = [self.head_form(left)?, self.head_form(right)?];
            let spines = heads.map(|head| self.terms.spine(head));
            let comparable = spines[0].1.len() == spines[1].1.len()
                && self.node(spines[0].0).shape() == self.node(spines[1].0).shape();
            let mut opened = self.terms.open_pair(heads[0], heads[1], context).filter(|_| comparable);
            // The shared variable has the name of whichever binder first needed it.
            if let (Some(Opened { variable: Some(variable), pairs }), Some(name)) =
                (&mut opened, self.node(heads[0]).binder())
            {
                *variable = self.terms.generic_variable_named(self.terms.parent(*variable), name, pairs[0].0);
                pairs[1] = heads.map(|head| self.terms.children_at(head, Some(*variable))[1]).into();
            }
            let mut next = None;
            for (child, (left, right)) in opened.iter().flat_map(|opened| opened.pairs).enumerate() {
                if next.is_none() && !seen.contains(&[left, right]) {
                    let equal = if is_plain {
                        search.compare(self, left, right)?
                    } else {
                        self.equal(context, left, right)?
                    };
                    next = (!equal).then_some((child, [left, right]));
                }
            }
            let Some((child, parts)) = next.filter(|next| !matches!(self.node(next.1[0]), Node::Branch(..)))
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

    fn parting(&mut self, context: Context, wholes: [Term; 2], parts: [Term; 2]) -> Outcome<Parting> {
        if !self.system.eta {
            self.system.eta = true;
            let equal = self.guess(context, wholes);
            self.system.eta = false;
            if equal {
                return Ok(Parting::OnlyWithEta);
            }
        }
        for part in parts {
            let head = self.terms.head(part);
            if self.equal_if_equirecursive(context, head, wholes)? {
                return Ok(Parting::OnlyEquirecursive(head));
            }
        }
        if let Some(operator) = self.missing_injectivity(context, wholes)? {
            return Ok(Parting::NotInjective(operator));
        }
        for computation in parts {
            if let Some(subject) = self.stuck_on(computation)? {
                return Ok(Parting::Stuck { computation, subject });
            }
        }
        Ok(Parting::Heads)
    }

    /// Decides under a changed spec, so nothing of it may be remembered.
    fn guess(&mut self, context: Context, [left, right]: [Term; 2]) -> bool {
        let known = std::mem::take(&mut self.known_equal);
        let equal = self.within(STEPS_PER_GUESS, |kernel| kernel.equal(context, left, right));
        self.known_equal = known;
        self.forget_reductions();
        equal == Ok(Some(true))
    }

    fn equal_if_equirecursive(&mut self, context: Context, head: Term, wholes: [Term; 2]) -> Outcome<bool> {
        let (Node::Global(constant), Some(Meaning::Rigid)) = (self.node(head), self.terms.meaning(head))
        else {
            return Ok(false);
        };
        let Some(&declared) = self.terms.declaration(constant).types.first() else { return Ok(false) };
        if !self.is_fixed_point_type(declared)? {
            return Ok(false);
        }
        let had_equirecursion = std::mem::replace(&mut self.has_equirecursion, true);
        self.terms.declaration_mut(constant).meaning = Meaning::Equirecursive;
        let equal = self.guess(context, wholes);
        self.terms.declaration_mut(constant).meaning = Meaning::Rigid;
        self.has_equirecursion = had_equirecursion;
        Ok(equal)
    }

    /// Whether `declared` is `(k -> k) -> k`.
    pub fn is_fixed_point_type(&mut self, declared: Term) -> Outcome<bool> {
        let declared = self.head_form(declared)?;
        let Node::Product(_, _, function, result) = self.node(declared) else { return Ok(false) };
        if self.terms.loose(result) > 0 {
            return Ok(false);
        }
        let expected = self.terms.arrow(result, result);
        self.equal(Context::EMPTY, function, expected)
    }

    fn missing_injectivity(&mut self, context: Context, wholes: [Term; 2]) -> Outcome<Option<Term>> {
        let mut pending: Vec<_> = self
            .terms
            .equations(context)
            .into_iter()
            .filter(|equation| !matches!(equation.1, Origin::Lemma { .. }))
            .map(|(_, _, left, right)| (left, right))
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(pair) = pending.pop() {
            let (left, right) = (self.head_form(pair.0)?, self.head_form(pair.1)?);
            let Ok((parts, _)) = super::solver::decompose(self, left, right, context)? else { continue };
            if self.role(left) == Role::Rigid {
                pending.extend(parts.into_iter().filter(|&part| seen.insert(part)));
            } else if !parts.is_empty() {
                let assume = |context, (left, right)| {
                    self.terms.extend(context, Entry::Equation(Origin::Given, left, right))
                };
                let stronger = parts.into_iter().fold(context, assume);
                if self.guess(stronger, wholes) {
                    return Ok(Some(self.terms.head(left)));
                }
            }
        }
        Ok(None)
    }

    /// The variable whose value would let a head form compute.
    fn stuck_on(&mut self, term: Term) -> Outcome<Option<Term>> {
        let (head, arguments) = self.terms.spine(term);
        let subjects = match (self.node(head), self.terms.meaning(head)) {
            (Node::Case(scrutinee, _), _) => vec![scrutinee],
            (_, Some(Meaning::Primitive(primitive))) => {
                arguments.into_iter().take(primitive.arity()).collect()
            }
            (Node::Global(constant), Some(Meaning::Computing { .. })) => {
                let rules =
                    self.terms.declaration(constant).rewrites.iter().map(|&number| &self.rewrites[number]);
                let inspected = rules.flat_map(|rule| rule.arguments.iter().zip(&arguments));
                inspected
                    .filter(|pair| !matches!(pair.0, Pattern::Variable { .. }))
                    .map(|pair| *pair.1)
                    .collect()
            }
            _ if self.recursive_arity(head).is_some_and(|arity| arity <= arguments.len()) => {
                vec![self.unfold_call(term)]
            }
            _ => Vec::new(),
        };
        for subject in subjects {
            let subject = self.head_form(subject)?;
            if self.role(subject) == Role::Nothing {
                let inner = self.nested(|kernel| kernel.stuck_on(subject))?;
                return Ok(inner.or(Some(self.terms.head(subject))));
            }
        }
        Ok(None)
    }
}
