//! Walks from a random term, by steps that keep it equal, and on request by some that need not.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::hypothesis::Hypothesis;
use crate::language::Language;
use crate::rule::Rule;
use crate::sketch::{Reader, Sketch, choice, compound, pick, sketch};
use crate::term::Head::*;
use crate::term::{BASE, Kind, Term};

/// Keeps a case cheap when steps copy their arguments.
const LARGEST: usize = 150;

#[derive(Clone, Copy, Debug)]
enum Move {
    Hypothesis,
    Reduce,
    Compute,
    Expand,
    /// Puts a piece of a hypothesis in place of any subterm.
    Guess,
}

#[derive(Clone, Debug)]
pub struct Step {
    action: Move,
    which: usize,
    place: usize,
    invented: Sketch,
}

fn step(action: impl Strategy<Value = Move>) -> impl Strategy<Value = Step> {
    (action, choice(), choice(), sketch(1)).prop_map(|(action, which, place, invented)| Step {
        action,
        which,
        place,
        invented,
    })
}

fn sound() -> impl Strategy<Value = Move> {
    prop_oneof![5 => Just(Move::Hypothesis), 2 => Just(Move::Reduce), 2 => Just(Move::Compute), 1 => Just(Move::Expand)]
}

pub fn start() -> impl Strategy<Value = Sketch> {
    compound(3)
}

pub fn steps() -> impl Strategy<Value = Vec<Step>> {
    vec(step(sound()), 1..=8)
}

/// Steps of which one in `odds` is a guess.
pub fn steps_with_guesses(odds: u32) -> impl Strategy<Value = Vec<Step>> {
    vec(step(prop_oneof![odds - 1 => sound(), 1 => Just(Move::Guess)]), 1..=5)
}

pub struct Walker<'a> {
    language: &'a Language,
    /// The kinds of the variables that the terms may mention.
    scope: &'a [Kind],
    rules: Vec<Rule>,
    pieces: Vec<Term>,
}

impl<'a> Walker<'a> {
    pub fn new(language: &'a Language, hypotheses: &[Hypothesis], scope: &'a [Kind]) -> Walker<'a> {
        let rules = hypotheses.iter().flat_map(|hypothesis| hypothesis.rules.clone()).collect();
        Walker {
            language,
            scope,
            rules,
            pieces: hypotheses.iter().flat_map(Hypothesis::pieces).flatten().collect(),
        }
    }

    /// A term in which the rules are likely to apply.
    pub fn start(&self, sketch: &Sketch) -> Term {
        let mut planted = [&self.rules[..], &self.rules, &self.language.computation].concat();
        planted.retain(|rule| rule.from.kind() == BASE);
        Reader { language: self.language, planted: &planted }.term(sketch, &BASE, self.scope)
    }

    /// The terms that are visited, from `start` on. None comes twice.
    pub fn walk(&self, start: &Term, steps: &[Step]) -> Vec<Term> {
        let mut visited = vec![start.clone()];
        for step in steps {
            let here = &visited[visited.len() - 1];
            // A move that applies nowhere gives way to the next.
            let next =
                [step.action, Move::Hypothesis, Move::Reduce, Move::Expand].into_iter().find_map(|action| {
                    let choose = |change: &dyn Fn(&Term, &[Kind]) -> Option<Term>| {
                        let mut results = here.rewrites(self.scope, change);
                        results.retain(|result| result.size() <= LARGEST && !visited.contains(result));
                        pick(&results, step.place).cloned()
                    };
                    let rules = match action {
                        Move::Hypothesis => &self.rules,
                        Move::Compute => &self.language.computation,
                        Move::Reduce => return choose(&|term, _| term.reduced()),
                        Move::Expand => return choose(&|term, scope| Some(self.expanded(term, scope, step))),
                        Move::Guess => {
                            let piece = pick(&self.pieces, step.which)?;
                            return choose(&|term, _| (term.kind() == BASE).then(|| piece.clone()));
                        }
                    };
                    rules.iter().cycle().skip(step.which % rules.len().max(1)).take(rules.len()).find_map(
                        |rule| {
                            choose(&|term, scope| rule.apply(term, &|kind| self.invented(step, kind, scope)))
                        },
                    )
                });
            visited.extend(next);
        }
        visited
    }

    pub fn end(&self, start: &Term, steps: &[Step]) -> Term {
        self.walk(start, steps).pop().expect("a walk holds its start")
    }

    fn invented(&self, step: &Step, kind: &Kind, scope: &[Kind]) -> Term {
        Reader { language: self.language, planted: &[] }.term(&step.invented, kind, scope)
    }

    /// A redex that reduces to the term. Its argument is a subterm, or one that is thrown away.
    fn expanded(&self, term: &Term, scope: &[Kind], step: &Step) -> Term {
        let mut arguments = term.subterms();
        arguments.push(self.invented(step, &BASE, scope));
        let argument = arguments.swap_remove(step.which % arguments.len());
        Lambda(argument.kind()).of([abstracted(&term.shifted(1), &argument.shifted(1), 0)]).at([argument])
    }
}

fn abstracted(term: &Term, argument: &Term, index: usize) -> Term {
    if term == argument {
        return Bound(index, argument.kind()).of([]);
    }
    term.map(|part, binders| match binders {
        0 => abstracted(part, argument, index),
        _ => abstracted(part, &argument.shifted(binders), index + binders),
    })
}
