//! The two ends of a walk are never called different, and seldom left unknown.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::hypothesis::{self, Draft, question};
use crate::judge::{Answer, holds};
use crate::language::Language;
use crate::walk::{self, Walker};

fn ends_are_equal(language: &Language, hypothesis: BoxedStrategy<Draft>) {
    let cases = (vec(hypothesis, 1..=3), walk::start(), walk::steps());
    let counts = holds(language, cases, |judge, (drafts, start, steps)| {
        let hypotheses = hypothesis::read(language, &drafts);
        let walker = Walker::new(language, &hypotheses, &[]);
        let start = walker.start(&start);
        let end = walker.end(&start, &steps);
        judge.expect(&question(language, &hypotheses, [&start, &end]), &[Answer::Equal, Answer::Unknown])
    });
    counts.assert_few_unknown();
}

#[test]
fn among_type_operators() {
    ends_are_equal(&Language::fomega(), hypothesis::equation());
}

#[test]
fn through_typecase() {
    ends_are_equal(&Language::typecase(), hypothesis::equation());
}

#[test]
fn through_case_and_recursion() {
    ends_are_equal(&Language::data(), hypothesis::equation());
}

#[test]
fn through_unrollings() {
    ends_are_equal(&Language::equirecursive(), hypothesis::equation());
}

#[test]
fn by_lemmas() {
    ends_are_equal(&Language::algebra(), hypothesis::lemma());
}
