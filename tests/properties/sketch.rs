//! Trees of choices. Each reads as a well-typed term in any language and scope, so it can shrink freely.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::language::Language;
use crate::rule::Rule;
use crate::term::Head::*;
use crate::term::{BASE, Kind, Term, within};

#[derive(Clone, Debug)]
pub struct Sketch {
    choice: usize,
    parts: Vec<Sketch>,
}

pub fn choice() -> std::ops::Range<usize> {
    0..1 << 16
}

pub fn pick<T>(options: &[T], choice: usize) -> Option<&T> {
    options.get(choice.checked_rem(options.len())?)
}

pub fn sketch(depth: usize) -> BoxedStrategy<Sketch> {
    let leaf = choice().prop_map(|choice| Sketch { choice, parts: Vec::new() });
    if depth == 0 { leaf.boxed() } else { prop_oneof![1 => leaf, 2 => compound(depth)].boxed() }
}

/// A sketch that is no leaf.
pub fn compound(depth: usize) -> BoxedStrategy<Sketch> {
    (choice(), vec(sketch(depth - 1), 1..=3)).prop_map(|(choice, parts)| Sketch { choice, parts }).boxed()
}

/// Reads sketches, and plants instances of the rules' left sides so that the rules apply.
pub struct Reader<'a> {
    pub language: &'a Language,
    pub planted: &'a [Rule],
}

impl Reader<'_> {
    pub fn term(&self, sketch: &Sketch, kind: &Kind, scope: &[Kind]) -> Term {
        let (coin, choice) = (sketch.choice % 2 == 1, sketch.choice / 2);
        if sketch.parts.is_empty() {
            let bound = scope.iter().enumerate().filter(|(_, found)| coin && *found == kind);
            let bound: Vec<_> = bound.map(|(index, _)| Bound(index, kind.clone()).of([])).collect();
            let names: Vec<_> = self.language.names().filter(|name| name.kind() == *kind).collect();
            if let Some(leaf) = pick(&bound, choice).or(pick(&names, choice).copied()) {
                return leaf.clone();
            }
        }
        if let Some((domain, rest)) = kind.0.split_first() {
            let body = self.term(sketch, &Kind(rest.to_vec()), &within(scope, Some(domain.clone())));
            return Lambda(domain.clone()).of([body]);
        }
        // Parts are dealt from the right, where a function of many arguments has its subject.
        let part = |from_right: usize, kind: &Kind, scope: &[Kind]| {
            let spare = Sketch { choice: choice / (from_right + 2), parts: Vec::new() };
            self.term(sketch.parts.get(from_right).unwrap_or(&spare), kind, scope)
        };
        let arguments = |kinds: &[Kind]| -> Vec<Term> {
            kinds.iter().zip((0..kinds.len()).rev()).map(|(kind, place)| part(place, kind, scope)).collect()
        };
        if let Some(rule) = pick(self.planted, choice).filter(|_| coin) {
            let values = arguments(&rule.variables);
            return rule.from.substituted(&|index, _| values[index].clone());
        }
        let bound = scope.iter().enumerate().map(|(index, kind)| Bound(index, kind.clone()).of([]));
        let functions: Vec<_> =
            self.language.names().cloned().chain(bound).filter(|function| function.kind() != BASE).collect();
        let choice = choice % (functions.len() + self.language.forms.len() + 1);
        if let Some(function) = functions.get(choice) {
            return function.at(arguments(&function.kind().0));
        }
        let Some(form) = self.language.forms.get(choice - functions.len()) else {
            let body = part(0, &BASE, &within(scope, Some(BASE)));
            return Lambda(BASE).of([body]).at([part(1, &BASE, scope)]);
        };
        let arity = match form {
            Forall => 1,
            Case => 3,
            _ => 2,
        };
        form.clone().of((0..arity).map(|place| part(place, &BASE, &within(scope, form.binds(place)))))
    }
}
