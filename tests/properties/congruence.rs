//! What is proved is transitive, and holds in every context. Guesses reach proofs that no walk would.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::hypothesis::{self, question};
use crate::judge::{Answer, holds};
use crate::language::{FRESH, Language};
use crate::sketch::{Reader, compound};
use crate::term::Head::Lambda;
use crate::term::{BASE, Term, name};
use crate::walk::{self, Walker};

fn is_a_congruence(language: &Language) {
    let legs = [walk::steps_with_guesses(6), walk::steps_with_guesses(6)];
    let cases = (vec(hypothesis::equation(), 1..=3), walk::start(), legs, compound(2), any::<usize>());
    holds(language, cases, |judge, (drafts, start, legs, context, place)| {
        let hypotheses = hypothesis::read(language, &drafts);
        // The terms have one variable, which is a fresh name in the premises and bound in a conclusion.
        let scope = [BASE];
        let walker = Walker::new(language, &hypotheses, &scope);
        let middle = walker.start(&start);
        let [first, last] = legs.map(|steps| walker.end(&middle, &steps));
        let named = |sides: [&Term; 2]| {
            question(language, &hypotheses, sides.map(|side| side.with(&name(FRESH, 0))).each_ref())
        };
        prop_assume!(judge.ask(&named([&first, &middle]))? == Answer::Equal);
        prop_assume!(judge.ask(&named([&middle, &last]))? == Answer::Equal);

        let allowed = [Answer::Equal, Answer::Unknown];
        judge.expect(&named([&first, &last]), &allowed)?;
        let context = Reader { language, planted: &[] }.term(&context, &BASE, &scope);
        let plugged = [&first, &middle].map(|side| {
            let plug =
                |hole: &Term, inner: &[_]| (hole.kind() == BASE).then(|| side.shifted(inner.len() - 1));
            let mut results = context.rewrites(&scope, &plug);
            results.swap_remove(place % results.len())
        });
        judge.expect(&named(plugged.each_ref()), &allowed)?;
        let bound = plugged.map(|body| Lambda(BASE).of([body]));
        judge.expect(&question(language, &hypotheses, bound.each_ref()), &allowed)
    });
}

#[test]
fn among_type_operators() {
    is_a_congruence(&Language::fomega());
}

#[test]
fn through_typecase() {
    is_a_congruence(&Language::typecase());
}

#[test]
fn through_case_and_recursion() {
    is_a_congruence(&Language::data());
}

#[test]
fn through_unrollings() {
    is_a_congruence(&Language::equirecursive());
}
