//! An equation that is false in a finite model of the hypotheses is never proved.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::hypothesis::{self, Draft, Hypothesis, Shape, question};
use crate::judge::{Answer, holds};
use crate::language::Language;
use crate::sketch::{choice, pick};
use crate::term::Head::*;
use crate::term::{Kind, Term};
use crate::walk::{self, Walker};

/// An element is a number below `size`, and a function is the number whose digits are its table.
struct Model<'a> {
    size: u64,
    names: &'a [Term],
    tables: Vec<u64>,
}

impl Model<'_> {
    fn count(&self, kind: &Kind) -> u64 {
        self.size.pow(kind.0.iter().map(|argument| self.count(argument) as u32).product())
    }

    fn value(&self, term: &Term, variables: &[u64]) -> u64 {
        match (&term.head, &term.parts[..]) {
            (Bound(index, _), _) => variables[*index],
            (Apply, [function, argument]) => {
                let radix = self.count(&term.kind());
                self.value(function, variables) / radix.pow(self.value(argument, variables) as u32) % radix
            }
            (Lambda(domain), [body]) => (0..self.count(domain)).rev().fold(0, |table, argument| {
                table * self.count(&body.kind()) + self.value(body, &[&[argument], variables].concat())
            }),
            _ => {
                let place = self.names.iter().position(|name| name == term).expect("it is an assumed name");
                self.tables[place] % self.count(&term.kind())
            }
        }
    }

    /// Normal forms bind only elements, which keeps the tables within a number.
    fn satisfies(&self, [left, right]: [&Term; 2]) -> bool {
        self.value(&left.normal(), &[]) == self.value(&right.normal(), &[])
    }

    /// Up to four that are true and say something. Those without variables are true more often, so come last.
    fn hypotheses(&self, mut candidates: Vec<Hypothesis>) -> Vec<Hypothesis> {
        candidates.retain(|candidate| {
            let [left, right] = candidate.closed_sides();
            left.normal() != right.normal() && self.satisfies([&left, &right])
        });
        candidates.sort_by_key(|candidate| matches!(candidate.shape, Shape::Ground | Shape::Lemma(0)));
        candidates.truncate(4);
        candidates
    }
}

fn proves_nothing_false(hypothesis: BoxedStrategy<Draft>) {
    let language = &Language::algebra();
    let model = (2..=3u64, vec(any::<u64>(), language.assumed.len()));
    let goals = (walk::start(), walk::steps_with_guesses(2), choice());
    holds(language, (model, vec(hypothesis, 1..=16), goals), |judge, ((size, tables), drafts, goals)| {
        let (model, (start, steps, choice)) = (Model { size, names: &language.assumed, tables }, goals);
        let hypotheses = model.hypotheses(hypothesis::read(language, &drafts));
        prop_assume!(!hypotheses.is_empty());

        // Two near misses: a walk up to its first false guess, and what injectivity would wrongly give.
        let walker = Walker::new(language, &hypotheses, &[]);
        let visited = walker.walk(&walker.start(&start), &steps);
        let stray = visited.iter().map(|term| [&visited[0], term]).find(|&goal| !model.satisfies(goal));
        let pieces: Vec<_> = hypotheses.iter().map(Hypothesis::pieces).collect();
        let pairs: Vec<_> = pieces
            .iter()
            .flat_map(|[left, right]| {
                left.iter().flat_map(move |one| right.iter().map(move |other| [one, other]))
            })
            .filter(|&goal| !model.satisfies(goal))
            .collect();
        let goals: Vec<_> = stray.iter().chain(pick(&pairs, choice)).collect();
        prop_assume!(!goals.is_empty());
        goals.into_iter().try_for_each(|&goal| {
            judge.expect(&question(language, &hypotheses, goal), &[Answer::Different, Answer::Unknown])
        })
    });
}

#[test]
fn of_equations() {
    proves_nothing_false(hypothesis::equation());
}

#[test]
fn of_lemmas() {
    proves_nothing_false(hypothesis::lemma());
}
