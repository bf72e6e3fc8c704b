//! Walking two terms side by side, so that their binders are opened at one variable.
//!
//! With equi-recursive constants the walk may come back to a pair that it is still working on.
//! That is a coinductive proof (Hopcroft and Karp, 1971), kept only if every pair in it agrees.

use rustc_hash::FxHashMap;

use super::graph::Role;
use super::solver::Solver;
use super::{Cause, Fact, Supposed};
use crate::{Context, Outcome, Term};

/// The oldest supposed pair that an agreement rests on.
type Reliance = usize;
const NOTHING: Reliance = usize::MAX;

#[derive(Default)]
struct Walk {
    supposed: Vec<Supposed>,
    met: FxHashMap<(Term, Term), Reliance>,
}

impl Solver<'_> {
    pub fn align(&mut self, left: Term, right: Term) -> Outcome<()> {
        self.walk(&mut Walk::default(), left, right, 0)?;
        self.graph.hear_facts(self.kernel)
    }

    /// Recursive types inside hypotheses may be equal too.
    pub fn align_recursions(&mut self) -> Outcome<()> {
        let rigid: Vec<Term> = self.graph.classes().iter().filter_map(|class| class.data.rigid).collect();
        let recursions = self.recursions.clone();
        for &recursion in &recursions {
            rigid.iter().chain(&recursions).try_for_each(|&other| self.align(recursion, other))?;
        }
        Ok(())
    }

    /// Pairs supposed before position `guarded` have a rigid head between them and this one.
    fn walk(
        &mut self,
        walk: &mut Walk,
        left: Term,
        right: Term,
        guarded: usize,
    ) -> Outcome<Option<Reliance>> {
        if self.graph.same(&self.kernel.terms, left, right) {
            return Ok(Some(NOTHING));
        }
        let key = (self.kernel.terms.nameless(left), self.kernel.terms.nameless(right));
        if let Some(&reliance) = walk.met.get(&key) {
            let may_suppose = self.kernel.has_equirecursion && reliance < guarded;
            return Ok((reliance == NOTHING || may_suppose).then_some(reliance));
        }
        let Some(heads) = self.head_of(left)?.zip(self.head_of(right)?) else { return Ok(None) };
        if self.kernel.terms.identical(heads.0, heads.1) {
            return Ok(Some(NOTHING));
        }
        let heads = self.kernel.eta_align(heads.0, heads.1);
        let headless = [heads.0, heads.1].map(|head| self.kernel.unroll(head).is_some());
        let opened =
            self.kernel.terms.open_pair(heads.0, heads.1, self.base).filter(|_| headless == [false; 2]);
        if opened.is_none() && headless != [true; 2] {
            return Ok(None);
        }

        let position = walk.supposed.len();
        walk.supposed.push(Supposed { sides: (left, right), heads, opened });
        walk.met.insert(key, position);
        // A hypothesis such as `t == G t` says nothing of `t`, since `G` may be the identity.
        let guards = self.hypotheses == Context::EMPTY || self.kernel.role(heads.0) == Role::Rigid;
        let guarded = if guards { position + 1 } else { guarded };
        let mut reliance = if opened.is_some() { NOTHING } else { position };
        self.kernel.facts.extend(opened.map(|opened| Fact::Alike(heads.0, heads.1, opened.variable)));
        for (left, right) in opened.iter().flat_map(|opened| opened.pairs) {
            self.kernel.spend(20)?;
            self.kernel.borrowed_memory += 400;
            let Some(inner) = crate::recurse(|| self.walk(walk, left, right, guarded))? else {
                return Ok(None);
            };
            reliance = reliance.min(inner);
        }

        // Nor does `t == Cons (G t)` pin `t` down, in a spec where `G` may be the tail.
        if !guards && reliance <= position && self.kernel.can_take_apart() {
            return Ok(None);
        }
        if reliance < position {
            if guards {
                walk.met.insert(key, reliance)
            } else {
                walk.met.remove(&key)
            };
            return Ok(Some(reliance));
        }
        let pairs = walk.supposed.split_off(position);
        for pair in &pairs {
            walk.met.insert(
                (self.kernel.terms.nameless(pair.sides.0), self.kernel.terms.nameless(pair.sides.1)),
                NOTHING,
            );
        }
        if reliance == position {
            self.conclude_coinduction(pairs)?;
        }
        Ok(Some(NOTHING))
    }

    fn conclude_coinduction(&mut self, pairs: Vec<Supposed>) -> Outcome<()> {
        // What the pairs rest on must be in the graph first, or its explanation would be circular.
        self.graph.hear_facts(self.kernel)?;
        self.graph.rebuild_for(self.kernel)?;
        let pairs: std::rc::Rc<[Supposed]> = pairs.into();
        for pair in pairs.iter() {
            if !self.graph.same(&self.kernel.terms, pair.sides.0, pair.sides.1) {
                self.graph.union(self.kernel, pair.sides.0, pair.sides.1, Cause::Coinduction(pairs.clone()));
            }
        }
        Ok(())
    }

    /// The most telling head that `term` is known to have. Under hypotheses nothing is reduced here.
    fn head_of(&mut self, term: Term) -> Outcome<Option<Term>> {
        if self.hypotheses == Context::EMPTY {
            let head_form = self.kernel.head_form(term)?;
            self.kernel.note_computation(term, head_form);
            return Ok(Some(head_form));
        }
        let Some(&head_form) = self.head_forms.get(&self.kernel.terms.nameless(term)) else {
            self.unexplored.extend(Some(term).filter(|term| !self.slow.contains(term)));
            return Ok(None);
        };
        Ok(Some(self.graph.value_or(self.kernel, term, head_form)))
    }
}
