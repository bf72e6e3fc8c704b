//! An explanation laid out flat: whole terms, one step apart.

use rustc_hash::FxHashMap;

use super::{ChainId, Explanation, Link, Reason};
use crate::{Context, Kernel, Outcome, Term, Terms};

#[derive(Clone, Debug)]
pub struct Step {
    pub before: Term,
    pub after: Term,
    /// The way from the root down to the subterm that changes.
    pub path: Vec<Descent>,
    /// That subterm, over the variables of the path.
    pub from: Term,
    pub to: Term,
    /// Whether the reason reads from `to` to `from`.
    pub reversed: bool,
    pub reason: Reason,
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
        let start = self.chains[chain].left;
        let mut layout = Layout {
            explanation: self,
            path: Vec::new(),
            steps: Vec::new(),
            whole: start,
            visited: FxHashMap::default(),
        };
        layout.visited.insert(kernel.terms.nameless(start), 0);
        let result = kernel.recording(false, |kernel| layout.add(kernel, chain, start));
        kernel.blame(&[start, self.chains[chain].right], result)?;
        if let Some(last) = layout.steps.last_mut() {
            last.after = self.chains[chain].right;
        }
        Ok(layout.steps)
    }
}

struct Layout<'a> {
    explanation: &'a Explanation,
    path: Vec<Descent>,
    steps: Vec<Step>,
    whole: Term,
    /// How many steps led to each whole term.
    visited: FxHashMap<Term, usize>,
}

impl Layout<'_> {
    /// `current` is the left side of the chain under the names that the reader has seen so far.
    fn add(&mut self, kernel: &mut Kernel, chain: ChainId, mut current: Term) -> Outcome<Term> {
        for link in &self.explanation.chains[chain].links {
            current = match *link {
                Link::Step { to, reversed, ref reason, .. } => {
                    // The printed step costs far more than the stored one.
                    kernel.borrowed_memory += 2000 + 16 * self.path.len();
                    kernel.spend(200 + 8 * self.path.len() as u64)?;
                    let after = kernel.terms.plug(&self.path, to);
                    let step = Step {
                        before: self.whole,
                        after,
                        path: self.path.clone(),
                        from: current,
                        to,
                        reversed,
                        reason: reason.clone(),
                    };
                    self.push(&kernel.terms, step);
                    to
                }
                Link::Inside { variable, parts, .. } => {
                    for child in [0, 1]
                        .into_iter()
                        .filter(|&child| !self.explanation.chains[parts[child]].links.is_empty())
                    {
                        let part = kernel.terms.children_at(current, variable)[child];
                        let descent = Descent { parent: current, child, variable };
                        self.path.push(descent);
                        let part = kernel.nested(|kernel| self.add(kernel, parts[child], part))?;
                        self.path.pop();
                        current = kernel.terms.plug(&[descent], part);
                    }
                    current
                }
            };
        }
        Ok(current)
    }

    fn push(&mut self, terms: &Terms, step: Step) {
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
