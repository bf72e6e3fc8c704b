//! Which equations must become laws, as in the completion of Knuth and Bendix (1970).
//!
//! What the graph learns of a variable holds of every term, but congruence alone does not carry it
//! over. So each such equation is tried again at new variables, and becomes a law unless the laws
//! so far join its sides.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Solver;
use super::cycles::on_cycles;
use super::view::View;
use crate::{Context, Doubt, Outcome, Term, Work};

/// An equation that the graph has, and its sides at variables that the graph knows nothing of.
#[derive(Clone)]
struct Candidate {
    known: (Term, Term),
    variables: Rc<[Context]>,
    renamed: [Rc<[Term]>; 2],
    sides: [Term; 2],
}

#[derive(Default)]
pub(super) struct Candidates {
    /// Each side has variables of its own. With shared ones, a part of one side could lead the other
    /// back up to the term that both came from, which a question need not have.
    /// Their results are compared at a third set.
    apart: Vec<(Candidate, Rc<[Term]>)>,
    /// What those came to, at shared variables, where a reversible law may still join them.
    together: Vec<Candidate>,
    /// The equations met so far, up to the names of their variables.
    proposed: FxHashSet<Term>,
    reduced: FxHashSet<Term>,
    /// A side of each equation that injectivity or a pair of functions has given.
    pub equated: Vec<Term>,
    /// The rounds since they were last judged.
    pub waited: usize,
}

impl Solver<'_> {
    /// Whether all that the graph has follows from closed equations, so that it holds of a variable
    /// only as it does of any term.
    pub(super) fn is_ground(&self) -> bool {
        self.laws.all.is_empty()
            && self.candidates.proposed.is_empty()
            && self.judge.system.rewrites.is_empty()
    }

    /// Whether this equation is met for the first time.
    pub(super) fn is_novel(&mut self, left: Term, right: Term) -> bool {
        let key = self.equation_key(left, right);
        self.candidates.proposed.insert(key)
    }

    fn equation_key(&mut self, left: Term, right: Term) -> Term {
        let pair = self.judge.terms.apply(left, &[right]);
        self.judge.terms.up_to_renaming(self.base, pair)
    }

    /// Notes two terms that the graph has found equal, or is about to.
    pub(super) fn propose(&mut self, left: Term, right: Term) {
        self.unexplored.extend([left, right]);
        self.candidates.equated.push(left);
        // What holds at a field follows from what holds at a variable that has a type.
        let has_field = [left, right].iter().any(|&side| self.judge.terms.is_under_field(self.base, side));
        if (self.is_open(left) || self.is_open(right)) && !has_field && self.is_novel(left, right) {
            self.add_candidate(left, right);
        }
    }

    pub(super) fn add_candidate(&mut self, left: Term, right: Term) {
        let variables = self.variables_of(&[left, right]);
        let renamed = [(); 2].map(|()| self.copy(&variables).into());
        let common = self.copy(&variables).into();
        let candidate = self.candidate((left, right), variables, renamed);
        self.uses += 1;
        self.candidates.apart.push((candidate, common));
    }

    fn candidate(
        &mut self,
        known: (Term, Term),
        variables: Vec<Context>,
        renamed: [Rc<[Term]>; 2],
    ) -> Candidate {
        let sides = [(known.0, &renamed[0]), (known.1, &renamed[1])]
            .map(|(side, renamed)| self.judge.terms.substitute(side, &variables, renamed));
        self.unexplored.extend(sides);
        self.roots.extend(sides);
        Candidate { known, variables: variables.into(), renamed, sides }
    }

    /// Drops the candidates whose sides have come to one term, and puts the sides of the rest together.
    fn reduce_candidates(&mut self, view: &mut View) -> Outcome<()> {
        for (candidate, common) in std::mem::take(&mut self.candidates.apart) {
            if candidate.sides.iter().all(|&side| self.is_explored(side)) {
                let simplest = [
                    self.most_telling(view, candidate.sides[0])?,
                    self.most_telling(view, candidate.sides[1])?,
                ];
                for side in [0, 1] {
                    self.retry_with_simplest_parts(view, candidate.sides[side], simplest[side])?;
                }
                let terms = &mut *self.judge.terms;
                let copies = candidate
                    .renamed
                    .each_ref()
                    .map(|copies| copies.iter().map(|&copy| terms.scope(copy)).collect::<Rc<[Context]>>());
                let [left, right] =
                    [0, 1].map(|side| terms.substitute(simplest[side], &copies[side], &common));
                if terms.identical(left, right) {
                    continue;
                }
                let key = self.equation_key(left, right);
                if self.candidates.reduced.insert(key) {
                    // The graph hears of the simplest forms only once it is rebuilt.
                    self.graph.rebuild();
                    self.instantiate(candidate.known, candidate.variables.clone(), common.clone());
                    for (side, copies) in copies.into_iter().enumerate() {
                        self.instantiate((candidate.sides[side], simplest[side]), copies, common.clone());
                    }
                    let variables = self.variables_of(&[left, right]);
                    let renamed: Rc<[Term]> = self.copy(&variables).into();
                    let together = self.candidate((left, right), variables, [renamed.clone(), renamed]);
                    self.candidates.together.push(together);
                }
            }
            self.candidates.apart.push((candidate, common));
        }
        Ok(())
    }

    /// A side may hold a copy of the redex that it came from, and so match a law only by going back to that.
    /// A question need not hold the copy, so the side must also reach `result` with its parts reduced.
    fn retry_with_simplest_parts(&mut self, view: &mut View, side: Term, result: Term) -> Outcome<()> {
        let Some(form) = self.head_form_of(side) else { return Ok(()) };
        let reduced = self.with_simplest_children(view, form)?;
        let is_other = [form.term, result].iter().all(|&known| !self.judge.terms.identical(reduced, known));
        if is_other && (self.is_open(reduced) || self.is_open(result)) && self.is_novel(reduced, result) {
            self.graph.mirror(self.judge.terms, reduced, form.variable);
            self.add_candidate(reduced, result);
        }
        Ok(())
    }

    /// As [`propose`](Self::propose), for an equation that is to be a law whatever else joins its sides.
    pub(super) fn impose(&mut self, left: Term, right: Term) -> Outcome<()> {
        let mut sides = [left, right];
        for side in &mut sides {
            match self.normalise(*side)? {
                Some(normal) => *side = normal,
                None => self.doubt(Doubt::Growth),
            }
        }
        self.unexplored.extend(sides);
        self.roots.extend(sides);
        self.add_law(sides[0], sides[1])
    }

    /// Two rigid sides are left to injectivity, unless that may only lead round a cycle and back to them.
    fn sides_for_law(&mut self, view: &mut View, sides: [Term; 2]) -> Outcome<[Term; 2]> {
        let telling = [self.most_telling(view, sides[0])?, self.most_telling(view, sides[1])?];
        if !telling.iter().all(|&side| self.judge.terms.is_rigid(side)) {
            return Ok(telling);
        }
        let mut rigid = view.reduced();
        self.judge.spend(4 * rigid.len() as u64)?;
        rigid.retain(|member| self.judge.terms.is_rigid(member.form.term));
        let classes = sides.map(|side| self.class(view, side));
        if !on_cycles(&rigid).iter().any(|member| classes.contains(&Some(member.class))) {
            return Ok(telling);
        }
        Ok([self.simplest(view, sides[0])?, self.simplest(view, sides[1])?])
    }

    /// Makes a law of the smallest candidate whose sides are still apart. The rest may then follow from it.
    pub(super) fn judge_candidates(&mut self, view: &mut View) -> Outcome<()> {
        self.candidates.waited = 0;
        let mut candidates = std::mem::take(&mut self.candidates.together);
        candidates.retain(|candidate| !self.same(candidate.sides[0], candidate.sides[1]));
        let mut best = None;
        for (position, candidate) in candidates.iter().enumerate() {
            if candidate.sides.iter().all(|&side| self.is_explored(side)) {
                let sides = self.sides_for_law(view, candidate.sides)?;
                let size: u32 = sides.iter().map(|&side| u32::from(self.judge.terms.size(side))).sum();
                best = Some(best.unwrap_or((size, position, sides)).min((size, position, sides)));
            }
        }
        if let Some((_, position, [left, right])) = best {
            let Candidate { known, variables, renamed: [renamed, _], .. } = candidates.remove(position);
            self.laws.changes += 1;
            if self.instantiate(known, variables, renamed) {
                // Where a closed term equals an open value, its two copies meet, and injectivity says the rest.
                self.unexplored.extend([left, right, known.0, known.1]);
                self.add_law(left, right)?;
            }
        }
        self.candidates.together = candidates;
        if best.is_none() {
            self.reduce_candidates(view)?;
        }
        Ok(())
    }
}
