//! egg's proof of an equality, read back as chains of steps between terms.

use std::rc::Rc;

use egg::TreeTerm;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Layer};
use super::{Cause, Clash, Supposed, Way};
use crate::equality::{Detail, Judge};
use crate::reduction::Reduction;
use crate::{Context, Outcome, Term, Terms, Work};

/// egg's search for the shortest proof is slow on graphs larger than this.
const LARGEST_OPTIMISED: usize = 600;
/// An instance of a longer chain cites it instead.
const MOST_INLINED: usize = 24;

/// Whether an explanation is worth a search for the shortest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Any,
    Shortest,
}

/// A position in [`Explanation::chains`]. A chain refers only to earlier ones.
pub type ChainId = usize;

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub chains: Vec<Chain>,
    pub root: ChainId,
}

/// `left` equals `right`. Each link starts where the one before ends, up to names of binders.
#[derive(Clone, Debug)]
pub struct Chain {
    pub left: Term,
    pub right: Term,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub enum Link {
    /// One step at the root. If `reversed`, the reason reads from `to` to `from`.
    Step { from: Term, to: Term, reversed: bool, reason: Reason },
    /// The children are equal, with the bodies opened at `variable`.
    Inside { from: Term, to: Term, variable: Option<Context>, parts: [ChainId; 2] },
}

#[derive(Clone, Debug)]
pub enum Reason {
    Reduction(Reduction),
    /// The last entry of this context.
    Hypothesis(Context),
    /// The last entry of this context, at these values of its variables.
    Lemma {
        entry: Context,
        values: Rc<[Term]>,
    },
    /// The premise, with values for variables of which it assumes nothing.
    Instance {
        premise: ChainId,
        variables: Rc<[Context]>,
        values: Rc<[Term]>,
    },
    /// The sides are argument number `part` of the premise's sides, or their domains (0) or
    /// their bodies (1) at `variable`.
    Injectivity {
        premise: ChainId,
        part: usize,
        variable: Option<Context>,
    },
    Contradiction {
        premise: ChainId,
        clash: Clash,
    },
    /// The sides are one of these pairs.
    Coinduction(Rc<[Ground]>),
}

/// Why one pair of a coinductive proof agrees.
#[derive(Clone, Debug)]
pub struct Ground {
    pub pair: Supposed,
    /// From each side to its head.
    pub to_heads: [ChainId; 2],
    /// For each pair of children that is not itself supposed, why it is equal.
    pub lemmas: [Option<ChainId>; 2],
}

impl Explanation {
    pub(super) fn read(
        judge: &mut Judge,
        graph: Graph,
        left: Term,
        right: Term,
        length: Length,
    ) -> Outcome<Explanation> {
        let mut reader = Reader {
            judge: judge.apart(Detail::Results),
            graph,
            chains: Vec::new(),
            known: FxHashMap::default(),
        };
        let root = reader.between(left, right, length)?;
        Ok(Explanation { chains: reader.chains, root })
    }

    /// For each chain, whether it rests on a hypothesis that passes `test`.
    pub fn rests_on(&self, test: impl Fn(Context) -> bool) -> Vec<bool> {
        let mut rests: Vec<bool> = Vec::new();
        for chain in &self.chains {
            let found = chain.links.iter().any(|link| match link {
                Link::Step { reason: Reason::Hypothesis(entry) | Reason::Lemma { entry, .. }, .. } => {
                    test(*entry)
                }
                Link::Step { reason, .. } => reason.premises().into_iter().any(|premise| rests[premise]),
                Link::Inside { parts, .. } => rests[parts[0]] || rests[parts[1]],
            });
            rests.push(found);
        }
        rests
    }

    /// Whether each variable newer than `base` occurs only under a binder, or in a premise, that is about it.
    pub(super) fn binds_all_after(&self, terms: &Terms, base: Context) -> bool {
        let mut free: Vec<Vec<Context>> = Vec::new();
        for chain in &self.chains {
            let mut found = Vec::new();
            for link in &chain.links {
                let (Link::Step { from, to, .. } | Link::Inside { from, to, .. }) = *link;
                found.extend([from, to].into_iter().flat_map(|side| terms.variables_after(base, side)));
                let (premises, bound) = match link {
                    Link::Inside { variable, parts, .. } => {
                        found.extend(&free[parts[0]]);
                        (vec![parts[1]], variable.as_slice())
                    }
                    Link::Step { reason: Reason::Instance { premise, variables, values }, .. } => {
                        found.extend(values.iter().flat_map(|&value| terms.variables_after(base, value)));
                        (vec![*premise], &variables[..])
                    }
                    Link::Step { reason, .. } => (reason.premises(), &[][..]),
                };
                found.extend(
                    premises
                        .into_iter()
                        .flat_map(|premise| &free[premise])
                        .filter(|variable| !bound.contains(variable)),
                );
            }
            found.sort_unstable();
            found.dedup();
            free.push(found);
        }
        free[self.root].is_empty()
    }
}

impl Reason {
    pub fn premises(&self) -> Vec<ChainId> {
        match self {
            Reason::Reduction(_) | Reason::Hypothesis(_) | Reason::Lemma { .. } => Vec::new(),
            Reason::Injectivity { premise, .. }
            | Reason::Contradiction { premise, .. }
            | Reason::Instance { premise, .. } => vec![*premise],
            Reason::Coinduction(grounds) => grounds
                .iter()
                .flat_map(|ground| ground.to_heads.into_iter().chain(ground.lemmas.into_iter().flatten()))
                .collect(),
        }
    }
}

type Proof = [Rc<TreeTerm<Layer>>];

struct Reader<'a> {
    judge: Judge<'a>,
    graph: Graph,
    chains: Vec<Chain>,
    known: FxHashMap<(Term, Term), ChainId>,
}

fn key(terms: &Terms, left: Term, right: Term) -> (Term, Term) {
    (terms.nameless(left), terms.nameless(right))
}

impl Reader<'_> {
    /// A premise is never the shortest: a short cut might use the very step that it justifies.
    fn between(&mut self, left: Term, right: Term, length: Length) -> Outcome<ChainId> {
        if let Some(&chain) = self.known.get(&key(self.judge.terms, left, right)) {
            return Ok(chain);
        }
        let ids = (self.graph.leaf(self.judge.terms, left), self.graph.leaf(self.judge.terms, right));
        let needed = (256 << 10) + 1024 * self.graph.size();
        stacker::maybe_grow(needed, 2 * needed, || {
            let shorten = length == Length::Shortest && self.graph.size() <= LARGEST_OPTIMISED;
            let proof = if shorten {
                self.graph.rebuild();
                self.graph
                    .egraph
                    .clone()
                    .with_explanation_length_optimization()
                    .explain_id_equivalence(ids.0, ids.1)
            } else {
                self.graph.egraph.explain_id_equivalence(ids.0, ids.1)
            };
            let mut seen = FxHashMap::default();
            let chain = self.chain(&proof.explanation_trees, &mut seen)?;
            (self.chains[chain].left, self.chains[chain].right) = (left, right);
            self.known.insert(key(self.judge.terms, left, right), chain);
            Ok(chain)
        })
    }

    fn chain(
        &mut self,
        proof: &Proof,
        seen: &mut FxHashMap<*const TreeTerm<Layer>, [ChainId; 2]>,
    ) -> Outcome<ChainId> {
        let (mut left, mut current, mut at_leaf, mut links) = (None, Term::HOLE, false, Vec::new());
        for entry in proof {
            self.judge.spend(20)?;
            match entry.node {
                Layer::Opaque(term, _) => {
                    // Between a leaf and its own top layer there is nothing to say.
                    if at_leaf && !self.judge.terms.identical(current, term) {
                        links.extend(self.step(current, term)?);
                    }
                    (current, at_leaf) = (term, true);
                    left.get_or_insert(term);
                }
                _ if entry.forward_rule.or(entry.backward_rule).is_some() => at_leaf = false,
                Layer::Frame(number, _) => {
                    let part = crate::recurse(|| self.chain(&entry.child_proofs[0], seen))?;
                    let framed = self.framed(current, &self.graph.frames[number].clone(), part);
                    links.extend(self.chains[framed].links.clone());
                    current = self.chains[framed].right;
                }
                Layer::Branching { variable, .. } => {
                    let parts = match seen.get(&Rc::as_ptr(entry)) {
                        Some(&parts) => parts,
                        None => crate::recurse(|| {
                            Ok([
                                self.chain(&entry.child_proofs[0], seen)?,
                                self.chain(&entry.child_proofs[1], seen)?,
                            ])
                        })?,
                    };
                    seen.insert(Rc::as_ptr(entry), parts);
                    let to = self.judge.terms.reassemble(
                        current,
                        variable,
                        self.chains[parts[0]].right,
                        self.chains[parts[1]].right,
                    );
                    links.push(Link::Inside { from: current, to, variable, parts });
                    current = to;
                }
            }
        }
        self.chains.push(Chain { left: left.unwrap_or(current), right: current, links });
        Ok(self.chains.len() - 1)
    }

    /// The chain `part`, carried out at the end of `way` in `whole`.
    fn framed(&mut self, mut whole: Term, way: &Way, part: ChainId) -> ChainId {
        let (terms, mut layers) = (&mut *self.judge.terms, Vec::new());
        for &(child, variable) in way.iter() {
            let children = terms.children_at(whole, variable);
            layers.push((std::mem::replace(&mut whole, children[child]), children[1 - child]));
        }
        layers.into_iter().zip(way.iter()).rev().fold(part, |inner, ((from, sibling), &(child, variable))| {
            self.chains.push(Chain { left: sibling, right: sibling, links: Vec::new() });
            let mut parts = [self.chains.len() - 1; 2];
            parts[child] = inner;
            let to =
                terms.reassemble(from, variable, self.chains[parts[0]].right, self.chains[parts[1]].right);
            self.chains.push(Chain {
                left: from,
                right: to,
                links: vec![Link::Inside { from, to, variable, parts }],
            });
            self.chains.len() - 1
        })
    }

    fn step(&mut self, from: Term, to: Term) -> Outcome<Vec<Link>> {
        let forward = key(self.judge.terms, from, to);
        let reversed = !self.graph.causes.contains_key(&forward);
        let reason = match self.graph.causes[&if reversed { (forward.1, forward.0) } else { forward }].clone()
        {
            Cause::Step(rule) => Reason::Reduction(rule),
            Cause::Computation => unreachable!("a graph that explains hears every single step"),
            Cause::Conversion => return self.outright(from, to),
            Cause::Hypothesis(entry) => Reason::Hypothesis(entry),
            Cause::Lemma { entry, values } => Reason::Lemma { entry, values },
            Cause::Instance { general, variables, values } => {
                let (left, right) = if reversed { (general.1, general.0) } else { general };
                let (premise, mut room) = (self.between(left, right, Length::Any)?, MOST_INLINED);
                if let Some(chain) = self.instantiated(premise, &variables, &values, &mut room) {
                    return Ok(self.chains[chain].links.clone());
                }
                Reason::Instance {
                    premise: self.between(general.0, general.1, Length::Any)?,
                    variables,
                    values,
                }
            }
            Cause::Injectivity { whole, part, variable } => {
                Reason::Injectivity { premise: self.between(whole.0, whole.1, Length::Any)?, part, variable }
            }
            Cause::Contradiction(clash) => {
                Reason::Contradiction { premise: self.between(clash.left, clash.right, Length::Any)?, clash }
            }
            Cause::Coinduction(pairs) => Reason::Coinduction(self.grounds(&pairs)?),
        };
        Ok(vec![Link::Step { from, to, reversed, reason }])
    }

    /// The steps between two terms that are equal with no hypotheses.
    fn outright(&mut self, from: Term, to: Term) -> Outcome<Vec<Link>> {
        let graph =
            self.judge.decide(Context::EMPTY, from, to, Detail::Steps)?.ok_or(crate::Halt::Disagreement)?;
        let outer = (std::mem::replace(&mut self.graph, graph), std::mem::take(&mut self.known));
        let chain = self.between(from, to, Length::Any);
        (self.graph, self.known) = outer;
        Ok(self.chains[chain?].links.clone())
    }

    /// A short chain of plain steps reads best with the values put in, and needs no premise then.
    fn instantiated(
        &mut self,
        chain: ChainId,
        variables: &[Context],
        values: &[Term],
        room: &mut usize,
    ) -> Option<ChainId> {
        let Chain { left, right, mut links } = self.chains[chain].clone();
        *room = room.checked_sub(links.len())?;
        for link in &mut links {
            let (Link::Step { from, to, .. } | Link::Inside { from, to, .. }) = link;
            let after = [from, to].map(|side| {
                *side = self.judge.terms.substitute(*side, variables, values);
                self.judge.terms.scope(*side)
            });
            match link {
                Link::Step { reason: Reason::Reduction(_) | Reason::Hypothesis(_), .. } => {}
                Link::Step { .. } => return None,
                Link::Inside { variable, parts, .. } => {
                    parts[0] = self.instantiated(parts[0], variables, values, room)?;
                    let (terms, mut variables, mut values) =
                        (&mut *self.judge.terms, variables.to_vec(), values.to_vec());
                    if let Some(bound) = variable {
                        let (name, of) = terms.binding(*bound);
                        let of = terms.substitute(of, &variables, &values);
                        variables.insert(0, *bound);
                        *bound = terms.fresh_variable(after[0].max(after[1]).max(terms.scope(of)), name, of);
                        values.insert(0, terms.variable(*bound));
                    }
                    parts[1] = self.instantiated(parts[1], &variables, &values, room)?;
                }
            }
        }
        let [left, right] = [left, right].map(|side| self.judge.terms.substitute(side, variables, values));
        self.chains.push(Chain { left, right, links });
        Some(self.chains.len() - 1)
    }

    fn grounds(&mut self, pairs: &[Supposed]) -> Outcome<Rc<[Ground]>> {
        let supposed: rustc_hash::FxHashSet<_> =
            pairs.iter().map(|pair| key(self.judge.terms, pair.sides.0, pair.sides.1)).collect();
        let mut grounds = Vec::new();
        for &pair in pairs {
            let to_heads = [
                self.between(pair.sides.0, pair.heads.0, Length::Any)?,
                self.between(pair.sides.1, pair.heads.1, Length::Any)?,
            ];
            let mut lemmas = [None; 2];
            for (lemma, (left, right)) in
                lemmas.iter_mut().zip(pair.opened.iter().flat_map(|opened| opened.pairs))
            {
                if !supposed.contains(&key(self.judge.terms, left, right)) {
                    *lemma = Some(self.between(left, right, Length::Any)?);
                }
            }
            grounds.push(Ground { pair, to_heads, lemmas });
        }
        Ok(grounds.into())
    }
}
