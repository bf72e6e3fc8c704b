//! The equations of a context, turned into values for its variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Entry, Meaning, Node, Origin, Outcome, Role, Term, Terms, Work, recurse};

use super::Unifier;

#[derive(Clone, Copy)]
pub struct Refinement {
    /// The equation that it comes from.
    entry: Context,
    /// A variable, or a term that is stuck.
    pub subject: Term,
    value: Term,
}

#[derive(Clone, Default)]
pub struct Refinements {
    pub all: Vec<Refinement>,
    /// Two distinct heads have met.
    pub are_absurd: bool,
}

impl Refinements {
    pub fn value(&self, terms: &Terms, term: Term) -> Option<Term> {
        self.all.iter().find(|known| terms.identical(known.subject, term)).map(|known| known.value)
    }

    /// Whether an equation that is newer than `outer` makes a part of `solution` equal a term of `outer`.
    /// That term would then do as well, and differs from it outside the branch.
    pub(super) fn could_stand_for(&self, terms: &Terms, outer: Context, solution: Term) -> bool {
        let mut local =
            self.all.iter().filter(|known| known.entry > outer && terms.scope(known.subject) <= outer);
        local.any(|known| contains(terms, solution, known.value) || contains(terms, solution, known.subject))
    }
}

fn contains(terms: &Terms, whole: Term, part: Term) -> bool {
    terms.subterms(whole, |term| term >= terms.nameless(part)).any(|term| terms.identical(term, part))
}

impl Unifier<'_> {
    pub fn refinements(&mut self, context: Context) -> Outcome<Rc<Refinements>> {
        let entry = self.checker.terms.last_equation(context);
        if let Some(known) = self.refinements.get(&entry) {
            return Ok(known.clone());
        }
        let mut known = Refinements::default();
        if let Entry::Equation(origin, left, right) = self.checker.terms.last_entry(entry) {
            known = Rc::unwrap_or_clone(recurse(|| self.refinements(self.checker.terms.parent(entry)))?);
            self.checker.spend(4 * known.all.len() as u64)?;
            let (left, right) = (self.fill(left), self.fill(right));
            match origin {
                Origin::Lemma { .. } => {}
                // A scrutinee may be a long computation.
                Origin::Scrutinee if !self.is_variable(left) => self.record(&mut known, entry, left, right),
                _ => self.learn(&mut known, entry, [left, right])?,
            }
        }
        Ok(self.refinements.entry(entry).or_insert(known.into()).clone())
    }

    fn is_variable(&self, term: Term) -> bool {
        let terms = &*self.checker.terms;
        let is_name =
            matches!(terms.node(term), Node::Local(_)) || terms.meaning(term) == Some(Meaning::Assumed);
        is_name && terms.definition(term).is_none() && self.flexible(term).is_none()
    }

    fn learn(&mut self, known: &mut Refinements, entry: Context, written: [Term; 2]) -> Outcome<()> {
        self.checker.spend(20)?;
        let sides = [self.force_by(known, written[0])?, self.force_by(known, written[1])?];
        if self.checker.terms.identical(sides[0], sides[1])
            || sides.iter().any(|&side| self.flexible(side).is_some())
        {
            return Ok(());
        }
        // The newest variable goes first, which is a field where there is one.
        let rank = |side: usize| {
            (
                self.is_variable(sides[side]),
                self.checker.terms.role(sides[side]) == Role::Nothing,
                sides[side],
            )
        };
        let subject = if rank(0) > rank(1) { 0 } else { 1 };
        if rank(subject).1 {
            self.record(known, entry, sides[subject], written[1 - subject]);
            return Ok(());
        }
        let terms = &*self.checker.terms;
        let [left, right] = sides.map(|side| terms.spine(side));
        let pairs: Vec<[Term; 2]> = match sides.map(|side| terms.node(side)) {
            _ if sides.iter().any(|&side| terms.role(side) != Role::Rigid) => Vec::new(),
            [Node::Product(_, _, domain, first), Node::Product(_, _, other, second)] => {
                vec![[domain, other], [first, second]]
            }
            _ if left.0 == right.0 => left.1.into_iter().zip(right.1).map(Into::into).collect(),
            _ => {
                known.are_absurd = true;
                Vec::new()
            }
        };
        let closed: Vec<_> =
            pairs.into_iter().filter(|pair| pair.iter().all(|&side| terms.loose(side) == 0)).collect();
        closed.into_iter().try_for_each(|pair| recurse(|| self.learn(known, entry, pair)))
    }

    /// Leaves out an equation that would unfold for ever.
    fn record(&mut self, known: &mut Refinements, entry: Context, subject: Term, value: Term) {
        let value = self.refine(known, value);
        if !contains(self.checker.terms, value, subject) {
            known.all.push(Refinement { entry, subject, value });
        }
    }

    /// `term` with each subject replaced by its value, but for the arguments of metavariables.
    pub fn refine(&mut self, known: &Refinements, term: Term) -> Term {
        if known.all.is_empty() { term } else { self.refine_part(known, term, &mut FxHashMap::default()) }
    }

    fn refine_part(&mut self, known: &Refinements, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&refined) = done.get(&term) {
            return refined;
        }
        // A value that has come to hold its own subject ends here.
        done.insert(term, term);
        let terms = &*self.checker.terms;
        let (value, children) = (known.value(terms, term), terms.node(term).children());
        let refined = recurse(|| match (value, children) {
            (Some(value), _) => self.refine_part(known, value, done),
            (None, Some((left, right))) if self.flexible(term).is_none() => {
                let (left, right) =
                    (self.refine_part(known, left, done), self.refine_part(known, right, done));
                self.checker.terms.rebuild(term, left, right)
            }
            _ => term,
        });
        done.insert(term, refined);
        refined
    }
}
