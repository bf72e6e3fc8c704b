//! Recursive types are equal exactly when they unfold to the same tree.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::judge::{Answer, Question, holds};
use crate::language::{FRESH, Language, recursion};
use crate::sketch::{choice, pick};
use crate::term::Head::{self, *};
use crate::term::{BASE, Term, name, variable};

/// Stands for one state in a hypothesis. It is no leaf of any tree.
const STATE: &str = "C";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Label {
    Leaf(&'static str),
    /// The variable of the nearest `forall`, or `A` if there is none.
    Variable,
    Arrow,
    Forall,
    Operator,
}

/// States with their successors. The root is the first.
#[derive(Clone, Debug)]
struct Graph(Vec<(Label, [usize; 2])>);

fn graph() -> impl Strategy<Value = Graph> {
    let inner = || prop_oneof![4 => Just(Label::Arrow), 1 => Just(Label::Forall), 1 => Just(Label::Operator)];
    let leaf = || prop_oneof![Just(Label::Leaf("A")), Just(Label::Leaf("B")), Just(Label::Variable)];
    (vec((inner(), [0..60usize, 0..60]), 1..=4), vec(leaf(), 0..=2)).prop_map(|(mut states, leaves)| {
        states.extend(leaves.into_iter().map(|label| (label, [0; 2])));
        let count = states.len();
        Graph(states.into_iter().map(|(label, next)| (label, next.map(|state| state % count))).collect())
    })
}

impl Graph {
    fn label(&self, state: usize) -> Label {
        self.0[state].0
    }

    fn successors(&self, state: usize) -> &[usize] {
        let (label, next) = &self.0[state];
        match label {
            Label::Leaf(_) | Label::Variable => &[],
            Label::Forall | Label::Operator => &next[..1],
            Label::Arrow => next,
        }
    }

    /// The states on the paths from `start` that do not go past a `barrier`.
    fn reached(&self, start: usize, barrier: Option<Label>) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![start]);
        while let Some(state) = pending.pop() {
            if !found.contains(&state) {
                found.push(state);
                pending.extend(self.successors(state).iter().filter(|_| Some(self.label(state)) != barrier));
            }
        }
        found
    }

    fn is_closed(&self, state: usize) -> bool {
        self.reached(state, Some(Label::Forall)).iter().all(|&found| self.label(found) != Label::Variable)
    }

    /// Whether an equation has this state as its only solution, which a cycle through an operator spoils.
    fn can_be_given(&self, state: usize) -> bool {
        let spoils = |&other: &usize| {
            self.label(other) == Label::Operator && self.reached(other, None).contains(&state)
        };
        self.is_closed(state)
            && !self.successors(state).is_empty()
            && !self.reached(state, None).iter().any(spoils)
    }
}

/// Writes a graph as a term. When the choices run out, it closes each cycle at once.
struct Writer<'a> {
    graph: &'a Graph,
    choices: std::slice::Iter<'a, usize>,
    /// The state that is written as [`STATE`].
    given: Option<usize>,
    renames: bool,
}

impl Writer<'_> {
    fn choose(&mut self) -> usize {
        self.choices.next().copied().unwrap_or(0)
    }

    /// `scope` has the binders, innermost first: a `Rec` with its state, or a `forall`.
    fn state(&mut self, state: usize, scope: &[Option<usize>]) -> Term {
        if self.given == Some(state) {
            return name(STATE, 0);
        }
        // A state that mentions a `forall`'s variable means another tree beyond the next `forall`.
        let closed = self.graph.is_closed(state);
        let visible = scope.iter().enumerate().take_while(|(_, binder)| closed || binder.is_some());
        let earlier: Vec<_> = visible.filter(|(_, binder)| **binder == Some(state)).collect();
        let choice = if earlier.is_empty() { 0 } else { self.choose() };
        if let Some(&(index, _)) = pick(&earlier, choice / 2).filter(|_| choice.is_multiple_of(2)) {
            return variable(index);
        }
        let body = self.layer(state, &[&[Some(state)], scope].concat());
        body.lowered(1).unwrap_or_else(|| recursion().at([Lambda(BASE).of([body])]))
    }

    fn layer(&mut self, state: usize, scope: &[Option<usize>]) -> Term {
        let (label, next) = self.graph.0[state];
        match label {
            Label::Leaf(_) if self.renames => name(["A", "B"][self.choose() % 2], 0),
            Label::Leaf(leaf) => name(leaf, 0),
            Label::Variable => scope.iter().position(Option::is_none).map_or(name("A", 0), variable),
            Label::Arrow => Head::Arrow.of(next.map(|state| self.state(state, scope))),
            Label::Forall => Head::Forall.of([self.state(next[0], &[&[None], scope].concat())]),
            Label::Operator => name("F", 1).at([self.state(next[0], scope)]),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Given {
    Nothing,
    EqualLeaves,
    State,
}

/// With [`Answer::Different`], one leaf of the left side is changed.
fn compare(given: Given, expected: Answer) {
    let language = &Language::equirecursive();
    let cases = (graph(), [(); 3].map(|()| vec(0..12usize, 0..10)), choice());
    holds(language, cases, |judge, (graph, choices, choice)| {
        let mut named = None;
        if given == Given::State {
            let mut states = graph.reached(0, None);
            states.retain(|&state| graph.can_be_given(state));
            named = Some(*pick(&states, choice).ok_or(TestCaseError::reject("no state can be given"))?);
        }
        let renames = given == Given::EqualLeaves;
        let writer =
            |way: usize, given| Writer { graph: &graph, choices: choices[way].iter(), given, renames };
        let (mut left, right) = (writer(0, None).state(0, &[]), writer(1, named).state(0, &[]));
        let mut hypotheses = Vec::from_iter(renames.then(|| "A == B".to_owned()));
        hypotheses.extend(
            named.map(|state| format!("{STATE} == {}", language.text(&writer(2, named).layer(state, &[])))),
        );
        if expected == Answer::Different {
            let changed = left.rewrites(&[], &|term, _| match term.head {
                Name("A" | "B", _) if renames => Some(name(FRESH, 0)),
                Name("A", _) => Some(name("B", 0)),
                Name("B", _) => Some(name("A", 0)),
                _ => None,
            });
            left = pick(&changed, choice).ok_or(TestCaseError::reject("there is no leaf"))?.clone();
        }
        prop_assume!(left != right);
        // Under hypotheses, a quantifier inside a recursion may keep the search from ending.
        let allowed = if given == Given::Nothing { &[expected][..] } else { &[expected, Answer::Unknown] };
        judge.expect(&Question::new([left, right].map(|side| language.text(&side)), hypotheses), allowed)
    })
    .assert_few_unknown();
}

#[test]
fn two_writings_are_equal() {
    compare(Given::Nothing, Answer::Equal);
}

#[test]
fn a_changed_leaf_is_different() {
    compare(Given::Nothing, Answer::Different);
}

#[test]
fn two_writings_are_equal_up_to_equal_leaves() {
    compare(Given::EqualLeaves, Answer::Equal);
}

#[test]
fn a_changed_leaf_is_different_despite_equal_leaves() {
    compare(Given::EqualLeaves, Answer::Different);
}

#[test]
fn two_writings_are_equal_with_a_given_state() {
    compare(Given::State, Answer::Equal);
}

#[test]
fn a_changed_leaf_is_different_despite_a_given_state() {
    compare(Given::State, Answer::Different);
}
