//! Terms mirrored in an egg e-graph.
//!
//! Each term is an opaque leaf until its top layer is mirrored too. Bodies are opened at a fresh
//! variable first, so no de Bruijn index ever enters the graph.

use std::sync::LazyLock;

use egg::{Analysis, DidMerge, EClass, EGraph, Id, Language, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cause, Clash, Fact, Way};
use crate::equality::Judge;
use crate::{Context, Outcome, Term, Terms, Work};

/// Causes are kept beside the e-graph, so egg needs only one name for them all.
static CAUSE: LazyLock<Symbol> = LazyLock::new(|| Symbol::from("cause"));

thread_local! {
    /// egg times each rebuild for its log, and the real clock spins for milliseconds on first use.
    static STOPPED_CLOCK: quanta::Clock = quanta::Clock::mock().0;
}

const BYTES_PER_NODE: usize = 500;
const STEPS_PER_NODE: u64 = 40;

/// Most e-graphs are small, and growing a table to that size costs more than filling it.
fn small_table<Value>() -> FxHashMap<Term, Value> {
    FxHashMap::with_capacity_and_hasher(56, Default::default())
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Layer {
    /// With whether the term is rigid.
    Opaque(Term, bool),
    Branching {
        shape: (u8, u64),
        variable: Option<Context>,
        children: [Id; 2],
    },
    /// Many layers at once, around one child. The number is a position in [`Graph::frames`].
    Frame(usize, Id),
}

impl Language for Layer {
    type Discriminant = bool;

    fn discriminant(&self) -> bool {
        matches!(self, Layer::Opaque(..))
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Layer::Branching { shape, variable, .. },
                Layer::Branching { shape: same, variable: alike, .. },
            ) => (shape, variable) == (same, alike),
            (Layer::Frame(number, _), Layer::Frame(same, _)) => number == same,
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Layer::Opaque(..) => &[],
            Layer::Branching { children, .. } => children,
            Layer::Frame(_, child) => std::slice::from_ref(child),
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Layer::Opaque(..) => &mut [],
            Layer::Branching { children, .. } => children,
            Layer::Frame(_, child) => std::slice::from_mut(child),
        }
    }
}

/// Keeps one rigid term for each class, and lists the rigid terms that have met in one.
#[derive(Clone, Default)]
pub(super) struct Meetings(pub Vec<(Term, Term)>);

impl Analysis<Layer> for Meetings {
    type Data = Option<Term>;

    fn make(_: &mut EGraph<Layer, Self>, layer: &Layer, _: Id) -> Option<Term> {
        if let Layer::Opaque(term, true) = *layer { Some(term) } else { None }
    }

    fn merge(&mut self, kept: &mut Option<Term>, other: Option<Term>) -> DidMerge {
        self.0.extend(kept.zip(other).filter(|pair| pair.0 != pair.1));
        egg::merge_option(kept, other, |kept, other| DidMerge(false, *kept != other))
    }
}

#[derive(Clone)]
pub(super) struct Graph {
    pub egraph: EGraph<Layer, Meetings>,
    leaves: FxHashMap<Term, Id>,
    /// By the nameless sides, in the direction in which the cause reads. Kept only for explanations.
    pub causes: FxHashMap<(Term, Term), Cause>,
    pub frames: Vec<Way>,
    pub clash: Option<Clash>,
    explains: bool,
    /// For a search: the context after which variables stand for any value.
    base: Option<Context>,
    paid_nodes: usize,
}

impl Graph {
    pub fn new(explains: bool, base: Option<Context>) -> Graph {
        let egraph = EGraph::new(Meetings::default());
        let egraph = if explains {
            egraph.with_explanations_enabled().without_explanation_length_optimization()
        } else {
            egraph
        };
        Graph {
            egraph,
            leaves: small_table(),
            causes: FxHashMap::default(),
            frames: Vec::new(),
            clash: None,
            explains,
            base,
            paid_nodes: 0,
        }
    }

    pub fn size(&self) -> usize {
        self.egraph.nodes().len()
    }

    /// Oldest first, so that nothing depends on the order of egg's hash table.
    pub fn classes(&self) -> Vec<&EClass<Layer, Option<Term>>> {
        let mut classes: Vec<_> = self.egraph.classes().collect();
        classes.sort_unstable_by_key(|class| class.id);
        classes
    }

    pub fn id(&self, terms: &Terms, term: Term) -> Option<Id> {
        self.leaves.get(&terms.nameless(term)).copied()
    }

    pub fn leaf(&mut self, terms: &Terms, term: Term) -> Id {
        *self.leaves.entry(terms.nameless(term)).or_insert_with(|| {
            // A term with a field may have its type only in that branch, so nothing follows from its head.
            let is_rigid =
                self.base.is_some_and(|base| !terms.is_under_field(base, term)) && terms.is_rigid(term);
            self.egraph.add_uncanonical(Layer::Opaque(term, is_rigid))
        })
    }

    /// Adds the top layer of `term`, with its body opened at `variable`.
    pub fn mirror(&mut self, terms: &mut Terms, term: Term, variable: Option<Context>) {
        // Congruence would take a free occurrence of the variable for a bound one.
        if variable.is_some_and(|variable| terms.mentions(term, variable)) {
            return;
        }
        let children = terms.children_at(term, variable).map(|child| self.leaf(terms, child));
        let layer = self.egraph.add_uncanonical(Layer::Branching {
            shape: terms.node(term).shape(),
            variable,
            children,
        });
        let leaf = self.leaf(terms, term);
        self.join(layer, leaf);
    }

    /// Adds every layer of `term`, with bodies opened at variables newer than `base`.
    pub fn mirror_whole(&mut self, judge: &mut Judge, term: Term, base: Context) -> Outcome<()> {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            self.leaf(judge.terms, term);
            if seen.insert(term)
                && let Some(opened) = judge.terms.open_pair(term, term, base)
            {
                self.mirror(judge.terms, term, opened.variable);
                pending.extend(opened.pairs.map(|pair| pair.0));
                self.pay(judge)?;
            }
        }
        Ok(())
    }

    pub fn union(&mut self, terms: &Terms, left: Term, right: Term, cause: Cause) {
        let ids = (self.leaf(terms, left), self.leaf(terms, right));
        let key = (terms.nameless(left), terms.nameless(right));
        if self.explains && !self.causes.contains_key(&(key.1, key.0)) {
            self.causes.entry(key).or_insert(cause);
        }
        self.join(ids.0, ids.1);
    }

    /// A copy for trying out equations that have no cause, and so can explain nothing.
    pub fn supposing(&self) -> Graph {
        Graph { causes: FxHashMap::default(), ..self.clone() }
    }

    pub fn join(&mut self, left: Id, right: Id) {
        self.with_stack(|graph| graph.egraph.union_trusted(left, right, *CAUSE));
    }

    /// Rebuilding walks the whole graph, so one that is rebuilt again and again pays each time.
    pub fn rebuild_for(&mut self, judge: &mut Judge) -> Outcome<()> {
        judge.spend(8 * self.size() as u64).map(|()| self.rebuild())
    }

    pub fn rebuild(&mut self) {
        if self.egraph.clean {
            return;
        }
        STOPPED_CLOCK
            .with(|clock| quanta::with_clock(clock, || self.with_stack(|graph| graph.egraph.rebuild())));
    }

    /// egg recurses along its proofs, which may be as long as the graph is large.
    pub fn with_stack<T>(&mut self, work: impl FnOnce(&mut Graph) -> T) -> T {
        if !self.explains {
            return work(self);
        }
        let needed = (64 << 10) + 512 * self.size();
        stacker::maybe_grow(needed, 2 * needed, || work(self))
    }

    /// Takes over what reduction has found.
    pub fn hear_facts(&mut self, judge: &mut Judge) -> Outcome<()> {
        let facts = std::mem::take(&mut judge.facts);
        // Growing the stack once is cheaper than for each union.
        let room = if self.explains { (128 << 10) + 512 * (self.size() + 8 * facts.len()) } else { 0 };
        stacker::maybe_grow(room, 2 * room, || {
            facts.into_iter().try_for_each(|fact| {
                match fact {
                    Fact::Equal(left, right, cause) => self.union(judge.terms, left, right, cause),
                    Fact::Framed { wholes, way, parts } => {
                        for (whole, part) in wholes.into_iter().zip(parts) {
                            let (whole, part) = (self.leaf(judge.terms, whole), self.leaf(judge.terms, part));
                            let frame = self.egraph.add_uncanonical(Layer::Frame(self.frames.len(), part));
                            self.join(frame, whole);
                        }
                        self.frames.push(way);
                    }
                    Fact::Alike(left, right, variable) => {
                        self.mirror(judge.terms, left, variable);
                        self.mirror(judge.terms, right, variable);
                    }
                }
                self.pay(judge)
            })
        })
    }

    /// Charges the budget for the nodes added since the last call.
    pub fn pay(&mut self, judge: &mut Judge) -> Outcome<()> {
        let added = self.size() - self.paid_nodes;
        self.paid_nodes += added;
        judge.budget.held += added * BYTES_PER_NODE;
        judge.spend(added as u64 * STEPS_PER_NODE)
    }

    pub fn same(&self, terms: &Terms, left: Term, right: Term) -> bool {
        let class = |term| self.id(terms, term).map(|id| self.egraph.find(id));
        terms.identical(left, right)
            || class(left).is_some_and(|class_of_left| Some(class_of_left) == class(right))
    }

    pub fn rigid(&self, terms: &Terms, term: Term) -> Option<Term> {
        self.egraph[self.id(terms, term)?].data
    }

    fn leaves_with(&self, terms: &Terms, term: Term) -> impl Iterator<Item = (Term, bool)> {
        let layers = self.id(terms, term).into_iter().flat_map(|id| self.egraph[id].iter());
        layers.filter_map(|layer| {
            if let Layer::Opaque(member, is_rigid) = *layer { Some((member, is_rigid)) } else { None }
        })
    }

    /// The terms in the class of `term`.
    pub fn members(&self, terms: &Terms, term: Term) -> impl Iterator<Item = Term> {
        self.leaves_with(terms, term).map(|leaf| leaf.0)
    }

    /// A rigid term in the class of `term` that is `wanted`.
    pub fn find_in_class(&self, terms: &Terms, term: Term, wanted: impl Fn(Term) -> bool) -> Option<Term> {
        self.leaves_with(terms, term)
            .find(|&(member, is_rigid)| is_rigid && wanted(member))
            .map(|found| found.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merging_says_which_side_changed() {
        let mut terms = Terms::default();
        let [one, two] = [1, 2].map(|value| Some(terms.make(crate::Node::Integer(value))));
        for (mut kept, other, changed) in [
            (None, one, (true, false)),
            (one, None, (false, true)),
            (one, two, (false, true)),
            (one, one, (false, false)),
        ] {
            let DidMerge(first, second) = Meetings::default().merge(&mut kept, other);
            assert_eq!(((first, second), kept), (changed, one));
        }
    }
}
