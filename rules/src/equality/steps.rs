//! An explanation laid out flat: whole terms, one step apart.

use rustc_hash::FxHashMap;

use super::{ChainId, Explanation, Link, Reason};
use crate::{Context, Kernel, Outcome, Term, Terms};

#[derive(Clone, Debug)]
pub struct Step<Why = Reason> {
    pub before: Term,
    pub after: Term,
    /// The way from the root down to the subterm that changes.
    pub path: Vec<Descent>,
    /// That subterm, over the variables of the path.
    pub from: Term,
    pub to: Term,
    /// Whether the reason reads from `to` to `from`.
    pub reversed: bool,
    pub reason: Why,
}

/// Why a step of an [outline](Explanation::outline) holds.
#[derive(Clone, Debug)]
pub enum Warrant {
    Reason(Reason),
    /// The step is the equation of this chain, which is shown elsewhere.
    Equation(ChainId),
}

/// How an outline shows an equation. The chain may run in either direction.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// Its sides are one term.
    Same,
    Steps(ChainId),
    Cited(ChainId),
}

/// A move from `parent` to its first (0) or second (1) child.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    pub parent: Term,
    pub child: usize,
    /// What the second child is opened at.
    pub variable: Option<Context>,
}

impl Terms {
    /// The term at the top of `path`, with `term` at the bottom.
    pub fn plug(&mut self, path: &[Descent], term: Term) -> Term {
        path.iter().rev().fold(term, |term, descent| {
            let (first, second) = self.node(descent.parent).children().unwrap_or_default();
            match descent.child {
                0 => self.rebuild(descent.parent, term, second),
                _ => self.reassemble(descent.parent, descent.variable, first, term),
            }
        })
    }
}

impl Explanation {
    /// The steps of a chain, with every detour that returns to an earlier term cut out.
    pub fn steps(&self, kernel: &mut Kernel, chain: ChainId) -> Outcome<Vec<Step>> {
        let sides = [self.chains[chain].left, self.chains[chain].right];
        let in_full =
            |part: ChainId| if self.chains[part].links.is_empty() { Part::Same } else { Part::Steps(part) };
        let steps = self.outline(kernel, Part::Steps(chain), sides, &in_full)?;
        let plain = |Step { before, after, path, from, to, reversed, reason }| match reason {
            Warrant::Reason(reason) => Step { before, after, path, from, to, reversed, reason },
            Warrant::Equation(_) => unreachable!("no part is cited"),
        };
        Ok(steps.into_iter().map(plain).collect())
    }

    /// As [`steps`](Self::steps), from one of `sides` to the other. `parts` says how to show
    /// each equation between subterms.
    pub fn outline(
        &self,
        kernel: &mut Kernel,
        whole: Part,
        sides: [Term; 2],
        parts: &dyn Fn(ChainId) -> Part,
    ) -> Outcome<Vec<Step<Warrant>>> {
        let mut layout = Layout {
            explanation: self,
            parts,
            path: Vec::new(),
            steps: Vec::new(),
            whole: sides[0],
            visited: FxHashMap::default(),
        };
        layout.visited.insert(kernel.terms.nameless(sides[0]), 0);
        let result = kernel.recording(false, |kernel| layout.add(kernel, whole, sides[0]));
        kernel.blame(&sides, result)?;
        if let Some(last) = layout.steps.last_mut() {
            last.after = sides[1];
        }
        Ok(layout.steps)
    }
}

struct Layout<'a> {
    explanation: &'a Explanation,
    parts: &'a dyn Fn(ChainId) -> Part,
    path: Vec<Descent>,
    steps: Vec<Step<Warrant>>,
    whole: Term,
    /// How many steps led to each whole term.
    visited: FxHashMap<Term, usize>,
}

impl Layout<'_> {
    /// `current` is a side of the part under the names that the reader has seen so far.
    fn add(&mut self, kernel: &mut Kernel, part: Part, mut current: Term) -> Outcome<Term> {
        let (Part::Steps(id) | Part::Cited(id)) = part else { return Ok(current) };
        let chain = &self.explanation.chains[id];
        let backwards =
            !kernel.terms.identical(current, chain.left) && kernel.terms.identical(current, chain.right);
        if let Part::Cited(_) = part {
            let to = if backwards { chain.left } else { chain.right };
            return self.step(kernel, [current, to], backwards, Warrant::Equation(id));
        }
        for position in 0..chain.links.len() {
            current = match chain.links[if backwards { chain.links.len() - 1 - position } else { position }] {
                Link::Step { from, to, reversed, ref reason } => {
                    let to = if backwards { from } else { to };
                    self.step(kernel, [current, to], reversed != backwards, Warrant::Reason(reason.clone()))?
                }
                Link::Inside { variable, parts, .. } => {
                    for (child, part) in parts.map(self.parts).into_iter().enumerate() {
                        if let Part::Same = part {
                            continue;
                        }
                        let before = kernel.terms.children_at(current, variable)[child];
                        let descent = Descent { parent: current, child, variable };
                        self.path.push(descent);
                        let after = kernel.nested(|kernel| self.add(kernel, part, before))?;
                        self.path.pop();
                        current = kernel.terms.plug(&[descent], after);
                    }
                    current
                }
            };
        }
        Ok(current)
    }

    fn step(
        &mut self,
        kernel: &mut Kernel,
        [from, to]: [Term; 2],
        reversed: bool,
        reason: Warrant,
    ) -> Outcome<Term> {
        // The printed step costs far more than the stored one.
        kernel.borrowed_memory += 2000 + 16 * self.path.len();
        kernel.spend(200 + 8 * self.path.len() as u64)?;
        let after = kernel.terms.plug(&self.path, to);
        let step = Step { before: self.whole, after, path: self.path.clone(), from, to, reversed, reason };
        self.push(&kernel.terms, step);
        Ok(to)
    }

    fn push(&mut self, terms: &Terms, step: Step<Warrant>) {
        self.whole = step.after;
        match self.visited.get(&terms.nameless(step.after)) {
            Some(&length) => {
                for dropped in self.steps.drain(length..) {
                    self.visited.remove(&terms.nameless(dropped.after));
                }
            }
            None => {
                self.visited.insert(terms.nameless(step.after), self.steps.len() + 1);
                self.steps.push(step);
            }
        }
    }
}
