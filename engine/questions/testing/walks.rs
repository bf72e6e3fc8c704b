//! Reducing a term one step at a time, in the leftmost order or at random.

use fastrand::Rng;
use rustc_hash::FxHashSet;
use sortal_rules::reduction::{Reducer, Reduction};
use sortal_rules::{Context, Node, Outcome, Term, Work};

/// A term that needs more steps than this, or grows larger, has outgrown its budget.
pub const MOST_STEPS: usize = 1000;
const LARGEST: u16 = 20_000;

/// Each step's result and rule.
pub type Trace = Vec<(Term, Reduction)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Normal(Term),
    Loops,
    Outgrows,
}

struct Walker<'a, 'b> {
    reducer: &'a mut Reducer<'b>,
    /// Without it, the leftmost-outermost redex is taken, by the first rewrite that fits.
    random: Option<Rng>,
    normal: FxHashSet<Term>,
}

pub fn walk(reducer: &mut Reducer, mut term: Term, seed: Option<u64>) -> Outcome<(Trace, End)> {
    let (mut seen, mut trace) = (FxHashSet::default(), Vec::new());
    let mut walker = Walker { reducer, random: seed.map(Rng::with_seed), normal: FxHashSet::default() };
    let steps = walker.reducer.budget.remaining() / 4;
    let floor = walker.reducer.budget.remaining() - steps;
    while trace.len() < MOST_STEPS
        && walker.reducer.terms.size(term) < LARGEST
        && walker.reducer.budget.remaining() > floor
    {
        if !seen.insert(walker.reducer.terms.nameless(term)) {
            return Ok((trace, End::Loops));
        }
        let Some(step) = walker.step(term)? else { return Ok((trace, End::Normal(term))) };
        term = step.0;
        trace.push(step);
    }
    Ok((trace, End::Outgrows))
}

impl Walker<'_, '_> {
    fn step(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        if self.normal.contains(&term) {
            return Ok(None);
        }
        self.reducer.spend(10)?;
        let mut places = [None, Some(0), Some(1)];
        self.random.iter_mut().for_each(|random| random.shuffle(&mut places));
        for place in places {
            let step = match place {
                None => self.contract(term)?,
                Some(child) => sortal_rules::recurse(|| self.inside(term, child))?,
            };
            if step.is_some() {
                return Ok(step);
            }
        }
        self.normal.insert(term);
        Ok(None)
    }

    fn inside(&mut self, term: Term, child: usize) -> Outcome<Option<(Term, Reduction)>> {
        let Some(opened) = self.reducer.terms.open_pair(term, term, Context::EMPTY) else { return Ok(None) };
        let descent = sortal_rules::Descent { parent: term, child, variable: opened.variable };
        Ok(self
            .step(opened.pairs[child].0)?
            .map(|(part, rule)| (self.reducer.terms.plug(&[descent], part), rule)))
    }

    fn contract(&mut self, term: Term) -> Outcome<Option<(Term, Reduction)>> {
        let Reducer { terms, system, .. } = self.reducer;
        let (system, (head, arguments)) = (*system, terms.spine(term));
        if system.eta
            && let short = terms.eta_step(term)
            && short != term
            && terms.missing_parameters(short) == 0
        {
            return Ok(Some((short, Reduction::Eta)));
        }
        if let (Node::Global(constant), Some(random)) = (terms.node(head), &mut self.random) {
            let mut numbers = terms.declaration(constant).rewrites.clone();
            random.shuffle(&mut numbers);
            for number in numbers {
                if let Some(result) = self.reducer.rewrite(&system.rewrites[number], &arguments)? {
                    return Ok(Some((result, Reduction::Rewrite(number))));
                }
            }
        }
        self.reducer.contract(term)
    }
}
