//! An explanation laid out flat: whole terms, one step apart.

use rustc_hash::FxHashMap;
use sortal_rules::equality::{ChainId, Explanation, Link, Reason};
use sortal_rules::reduction::Reducer;
use sortal_rules::{Descent, Outcome, Term, Terms, Work};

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

/// Why a step of an [`outline`] holds.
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

/// The steps of a chain, with every detour that returns to an earlier term cut out.
pub fn steps(explanation: &Explanation, reducer: &mut Reducer, chain: ChainId) -> Outcome<Vec<Step>> {
    let sides = [explanation.chains[chain].left, explanation.chains[chain].right];
    let in_full = |part: ChainId| {
        if explanation.chains[part].links.is_empty() { Part::Same } else { Part::Steps(part) }
    };
    let steps = outline(explanation, reducer, Part::Steps(chain), sides, &in_full)?;
    let plain = |Step { before, after, path, from, to, reversed, reason }| match reason {
        Warrant::Reason(reason) => Step { before, after, path, from, to, reversed, reason },
        Warrant::Equation(_) => unreachable!("no part is cited"),
    };
    Ok(steps.into_iter().map(plain).collect())
}

/// As [`steps`], from one of `sides` to the other. `parts` says how to show
/// each equation between subterms.
pub fn outline(
    explanation: &Explanation,
    reducer: &mut Reducer,
    whole: Part,
    sides: [Term; 2],
    parts: &dyn Fn(ChainId) -> Part,
) -> Outcome<Vec<Step<Warrant>>> {
    let mut layout = Layout {
        explanation,
        parts,
        path: Vec::new(),
        steps: Vec::new(),
        whole: sides[0],
        visited: FxHashMap::default(),
    };
    layout.visited.insert(reducer.terms.nameless(sides[0]), 0);
    let result = reducer.holding(|reducer| layout.add(reducer, whole, sides[0]));
    reducer.budget.blame(&sides, result)?;
    if let Some(last) = layout.steps.last_mut() {
        last.after = sides[1];
    }
    Ok(layout.steps)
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
    fn add(&mut self, reducer: &mut Reducer, part: Part, mut current: Term) -> Outcome<Term> {
        let (Part::Steps(id) | Part::Cited(id)) = part else { return Ok(current) };
        let chain = &self.explanation.chains[id];
        let backwards =
            !reducer.terms.identical(current, chain.left) && reducer.terms.identical(current, chain.right);
        if let Part::Cited(_) = part {
            let to = if backwards { chain.left } else { chain.right };
            return self.step(reducer, [current, to], backwards, Warrant::Equation(id));
        }
        for position in 0..chain.links.len() {
            current = match chain.links[if backwards { chain.links.len() - 1 - position } else { position }] {
                Link::Step { from, to, reversed, ref reason } => {
                    let to = if backwards { from } else { to };
                    self.step(reducer, [current, to], reversed != backwards, Warrant::Reason(reason.clone()))?
                }
                Link::Inside { variable, parts, .. } => {
                    for (child, part) in parts.map(self.parts).into_iter().enumerate() {
                        if let Part::Same = part {
                            continue;
                        }
                        let before = reducer.terms.children_at(current, variable)[child];
                        let descent = Descent { parent: current, child, variable };
                        self.path.push(descent);
                        let after = reducer.nested(|reducer| self.add(reducer, part, before))?;
                        self.path.pop();
                        current = reducer.terms.plug(&[descent], after);
                    }
                    current
                }
            };
        }
        Ok(current)
    }

    fn step(
        &mut self,
        reducer: &mut Reducer,
        [from, to]: [Term; 2],
        reversed: bool,
        reason: Warrant,
    ) -> Outcome<Term> {
        // The printed step costs far more than the stored one.
        reducer.budget.held += 2000 + 16 * self.path.len();
        reducer.spend(200 + 8 * self.path.len() as u64)?;
        let after = reducer.terms.plug(&self.path, to);
        let step = Step { before: self.whole, after, path: self.path.clone(), from, to, reversed, reason };
        self.push(reducer.terms, step);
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
