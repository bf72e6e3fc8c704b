//! Which equations an explanation uses more than once, so that each is shown once and cited.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::equality::{ChainId, Explanation, Link, Reason};
use sortal_rules::{Term, Terms};

use crate::elaborate::steps::Part;

/// An unfolding of no more steps than this reads better in place, however often it is needed.
const SHORT_UNFOLDING: u64 = 4;

/// The same for an equation in either direction, whatever its binders are called.
pub fn equation_key(terms: &Terms, left: Term, right: Term) -> (Term, Term) {
    let (left, right) = (terms.nameless(left), terms.nameless(right));
    (left.min(right), left.max(right))
}

pub struct Repeats {
    /// The steps of each chain and of its premises, with nothing shared. 0 if its sides are one term.
    costs: Vec<u64>,
    /// For each chain, the cheapest and then earliest one with its equation. No chain comes before
    /// its own parts in that order, so citations cannot go round in a circle.
    best: Vec<ChainId>,
    is_cited: Vec<bool>,
}

impl Repeats {
    pub fn find(terms: &Terms, explanation: &Explanation) -> Repeats {
        let chains = &explanation.chains;
        let keys: Vec<_> = chains.iter().map(|chain| equation_key(terms, chain.left, chain.right)).collect();
        let mut costs: Vec<u64> = Vec::new();
        for (chain, key) in chains.iter().zip(&keys) {
            let cost = chain.links.iter().filter(|_| key.0 != key.1).fold(0_u64, |cost, link| {
                let (own, parts) = match link {
                    Link::Step { reason, .. } => (1, reason.premises()),
                    Link::Inside { parts, .. } => (0, parts.to_vec()),
                };
                parts.iter().map(|&part| costs[part]).fold(cost.saturating_add(own), u64::saturating_add)
            });
            costs.push(cost);
        }
        let mut order: Vec<_> = (0..chains.len()).collect();
        order.sort_by_key(|&chain| costs[chain]);
        let mut first = FxHashMap::default();
        order.retain(|&chain| *first.entry(keys[chain]).or_insert(chain) == chain);
        let best = keys.iter().map(|key| first[key]).collect();
        let mut repeats = Repeats { costs, best, is_cited: vec![false; chains.len()] };

        let (uses, mut lengths) = (repeats.count_uses(explanation), vec![0_usize; chains.len()]);
        for chain in order.into_iter().filter(|&chain| repeats.costs[chain] > 0) {
            let length = |link: &Link| match link {
                Link::Step { .. } => 1,
                Link::Inside { parts, .. } => parts.iter().map(|&part| lengths[repeats.best[part]]).sum(),
            };
            let length: usize = chains[chain].links.iter().map(length).sum();
            // Citing a single step would save nothing.
            repeats.is_cited[chain] = uses[chain] > 1 && length > 1;
            lengths[chain] = if repeats.is_cited[chain] { 1 } else { length };
        }
        repeats
    }

    /// How often each equation is needed, if each is proved once.
    fn count_uses(&self, explanation: &Explanation) -> Vec<usize> {
        let (mut uses, mut pending) = (vec![0; self.best.len()], vec![explanation.root]);
        let mut coinductions = FxHashSet::default();
        while let Some(chain) = pending.pop().map(|chain| self.best[chain]) {
            uses[chain] += 1;
            if uses[chain] > 1 || self.costs[chain] == 0 {
                continue;
            }
            for link in &explanation.chains[chain].links {
                match link {
                    Link::Inside { parts, .. } => pending.extend(parts),
                    Link::Step { reason: Reason::Coinduction(grounds), .. } => {
                        let is_new = coinductions.insert(Rc::as_ptr(grounds));
                        for ground in grounds.iter().filter(|_| is_new) {
                            pending.extend(ground.to_heads.iter().filter(|&&chain| self.is_long(chain)));
                            pending.extend(ground.lemmas.iter().flatten());
                        }
                    }
                    Link::Step { reason, .. } => pending.extend(reason.premises()),
                }
            }
        }
        uses
    }

    fn is_long(&self, unfolding: ChainId) -> bool {
        self.costs[self.best[unfolding]] > SHORT_UNFOLDING
    }

    pub fn best(&self, chain: ChainId) -> ChainId {
        self.best[chain]
    }

    pub fn part(&self, chain: ChainId) -> Part {
        match self.best[chain] {
            best if self.costs[best] == 0 => Part::Same,
            best if self.is_cited[best] => Part::Cited(best),
            best => Part::Steps(best),
        }
    }

    /// How to show the way from a side of a supposed pair to its head.
    pub fn unfolding(&self, chain: ChainId) -> Part {
        match self.part(chain) {
            Part::Cited(best) if !self.is_long(best) => Part::Steps(best),
            part => part,
        }
    }
}
