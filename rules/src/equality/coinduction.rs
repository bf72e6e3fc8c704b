//! Equality of infinite trees. Two terms are walked side by side, and a pair that comes back is
//! supposed equal (Hopcroft and Karp, 1971). The graph hears of the pairs only if all of them agree.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::recurrence::Openings;
use super::{Cause, Fact, Supposed};
use crate::equality::Judge;
use crate::{Context, Outcome, Role, Term, Work};

/// The position of the oldest supposed pair that an agreement rests on.
type Reliance = usize;
const NOTHING: Reliance = usize::MAX;

/// Where the heads of a term come from.
pub(super) trait Heads {
    const HAS_HYPOTHESES: bool;

    /// The ways in which the two sides may agree at their heads.
    fn pairs(&mut self, judge: &mut Judge, graph: &Graph, sides: (Term, Term)) -> Outcome<Vec<Supposed>>;
}

/// Without hypotheses a term has one head form.
pub(super) struct Reduced;

impl Heads for Reduced {
    const HAS_HYPOTHESES: bool = false;

    fn pairs(&mut self, judge: &mut Judge, _: &Graph, sides: (Term, Term)) -> Outcome<Vec<Supposed>> {
        let heads = (head_form(judge, sides.0)?, head_form(judge, sides.1)?);
        let heads = judge.eta_align(heads.0, heads.1);
        let headless = [heads.0, heads.1].map(|head| judge.terms.unroll(head).is_some());
        let opened =
            judge.terms.open_pair(heads.0, heads.1, Context::EMPTY).filter(|_| headless == [false; 2]);
        let agrees = opened.is_some() || headless == [true; 2] || judge.terms.identical(heads.0, heads.1);
        Ok(agrees.then_some(Supposed { sides, heads, opened }).into_iter().collect())
    }
}

fn head_form(judge: &mut Judge, term: Term) -> Outcome<Term> {
    let head_form = judge.reducer().head_form(term)?;
    judge.note_computation(term, head_form);
    Ok(head_form)
}

#[derive(Clone, Copy)]
enum Met {
    /// It is being walked, and has this position.
    Open(usize),
    Agreed(Reliance),
}

/// What lies between the supposed pairs and the one at hand.
#[derive(Clone, Copy, Default)]
struct Above {
    /// Those before this position have a rigid head in between, so they may come back.
    guarded: usize,
    /// Those before this position have an opened call in between. Recursive functions are not
    /// equal by coinduction, so they may not.
    barred: usize,
}

pub(super) struct Coinduction<'a, 'b, H> {
    judge: &'a mut Judge<'b>,
    graph: &'a mut Graph,
    heads: H,
    supposed: Vec<Supposed>,
    met: FxHashMap<(Term, Term), Met>,
    failed: FxHashSet<(Term, Term)>,
    /// Counts the failures that depend on the way to a pair, which must not be remembered.
    refusals: usize,
    pub openings: Openings,
}

impl<'a, 'b, H: Heads> Coinduction<'a, 'b, H> {
    pub fn new(judge: &'a mut Judge<'b>, graph: &'a mut Graph, heads: H) -> Self {
        let (supposed, met, failed, refusals, openings) = Default::default();
        Coinduction { judge, graph, heads, supposed, met, failed, refusals, openings }
    }

    /// Whether the trees agree. The graph then has all that it needs to see so.
    pub fn compare(&mut self, left: Term, right: Term) -> Outcome<bool> {
        let agree = self.walk((left, right), Above::default())?.is_some();
        self.graph.hear_facts(self.judge).map(|()| agree)
    }

    fn key(&self, (left, right): (Term, Term)) -> (Term, Term) {
        (self.judge.terms.nameless(left), self.judge.terms.nameless(right))
    }

    fn walk(&mut self, sides: (Term, Term), above: Above) -> Outcome<Option<Reliance>> {
        self.judge.spend(20)?;
        let key = self.key(sides);
        if self.graph.same(self.judge.terms, sides.0, sides.1) {
            return Ok(Some(NOTHING));
        }
        if let Some(&met) = self.met.get(&key) {
            let reliance = match met {
                Met::Open(position) => Some(position).filter(|&position| position < above.guarded),
                Met::Agreed(reliance) => Some(reliance),
            };
            let reliance = reliance.filter(|&reliance| reliance >= above.barred);
            self.refusals += usize::from(reliance.is_none());
            return Ok(reliance);
        }
        if self.failed.contains(&key) {
            return Ok(None);
        }
        self.judge.budget.held += 800;
        let (refusals, start) = (self.refusals + self.openings.refusals, self.supposed.len());
        for pair in self.heads.pairs(self.judge, self.graph, sides)? {
            if let Some(reliance) = crate::recurse(|| self.suppose(pair, above))? {
                return Ok(Some(reliance));
            }
            for dropped in self.supposed.split_off(start) {
                self.met.remove(&self.key(dropped.sides));
            }
        }
        if !H::HAS_HYPOTHESES && crate::recurse(|| self.open_calls(sides))? {
            return Ok(Some(NOTHING));
        }
        if refusals == self.refusals + self.openings.refusals {
            self.failed.insert(key);
        }
        Ok(None)
    }

    fn open_calls(&mut self, sides: (Term, Term)) -> Outcome<bool> {
        let calls = [head_form(self.judge, sides.0)?, head_form(self.judge, sides.1)?];
        let Some([left, right]) = self.openings.enter(self.judge, calls)? else { return Ok(false) };
        let barred = self.supposed.len();
        let agrees = self.walk((left, right), Above { guarded: barred, barred });
        self.openings.leave();
        Ok(agrees?.is_some())
    }

    fn suppose(&mut self, pair: Supposed, above: Above) -> Outcome<Option<Reliance>> {
        let (Supposed { heads, opened, .. }, key, position) =
            (pair, self.key(pair.sides), self.supposed.len());
        if self.judge.terms.identical(heads.0, heads.1) {
            return Ok(Some(NOTHING));
        }
        self.supposed.push(pair);
        self.met.insert(key, Met::Open(position));
        // A hypothesis such as `t == G t` says nothing of `t`, since `G` may be the identity.
        let guards = !H::HAS_HYPOTHESES || self.judge.terms.role(heads.0) == Role::Rigid;
        let inner = if guards { Above { guarded: position + 1, ..above } } else { above };
        let mut reliance = if opened.is_some() { NOTHING } else { position };
        for children in opened.iter().flat_map(|opened| opened.pairs) {
            let Some(more) = self.walk(children, inner)? else { return Ok(None) };
            reliance = reliance.min(more);
        }
        // Nor does `t == Cons (G t)` pin `t` down, in a spec where `G` may be the tail.
        if !guards && reliance <= position && self.judge.system.can_take_apart() {
            self.refusals += 1;
            return Ok(None);
        }
        self.judge.facts.extend(opened.map(|opened| Fact::Alike(heads.0, heads.1, opened.variable)));
        if reliance < position {
            if guards {
                self.met.insert(key, Met::Agreed(reliance))
            } else {
                self.met.remove(&key)
            };
            return Ok(Some(reliance));
        }
        let pairs = self.supposed.split_off(position);
        for pair in &pairs {
            self.met.insert(self.key(pair.sides), Met::Agreed(NOTHING));
        }
        if reliance != NOTHING {
            self.conclude(pairs)?;
        }
        Ok(Some(NOTHING))
    }

    fn conclude(&mut self, pairs: Vec<Supposed>) -> Outcome<()> {
        // What the pairs rest on must be in the graph first, or its explanation would be circular.
        self.graph.hear_facts(self.judge)?;
        self.graph.rebuild_for(self.judge)?;
        let pairs: std::rc::Rc<[Supposed]> = pairs.into();
        for pair in pairs.iter() {
            if !self.graph.same(self.judge.terms, pair.sides.0, pair.sides.1) {
                self.graph.union(
                    self.judge.terms,
                    pair.sides.0,
                    pair.sides.1,
                    Cause::Coinduction(pairs.clone()),
                );
            }
        }
        Ok(())
    }
}
