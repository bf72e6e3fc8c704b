//! Each yes has a certificate that verifies, and each of its steps keeps the term's types.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use serde_json::Value;
use sortal::{Format, Verdict, Workbench};

use crate::hypothesis::{self, Draft, question};
use crate::judge::{Answer, Question, STEP_LIMIT, fault, holds};
use crate::language::Language;
use crate::support::sortal_with;
use crate::walk::{self, Walker};

/// One certificate in so many also goes through the binary.
const SAMPLE: usize = 32;

/// `explain` runs the verifier on what it writes.
fn certificate(workbench: &mut Workbench, question: &Question) -> Result<Value, TestCaseError> {
    let given: Vec<_> = question.given.iter().map(String::as_str).collect();
    // A yes that was only just reached must not lack its certificate for want of steps.
    workbench.set_step_limit(50 * STEP_LIMIT);
    let report = workbench.explain(&question.sides[0], &question.sides[1], &given, Format::Json);
    workbench.set_step_limit(STEP_LIMIT);
    let report = report.map_err(|error| fault(format!("there is no certificate: {error}"), question))?;
    if report.verdict != Verdict::Accepted {
        return Err(fault("`explain` calls the sides different", question));
    }
    // The sample depends on the case alone, so that a failure can shrink.
    if question.to_string().len().is_multiple_of(SAMPLE) {
        let ran = sortal_with(&["verify", "-"], &report.text);
        if ran.status != 0 {
            return Err(fault(format!("`verify` refuses it: {}{}", ran.stdout, ran.stderr), question));
        }
    }
    Ok(serde_json::from_str(&report.text).expect("a certificate is JSON"))
}

fn steps_keep_types(workbench: &mut Workbench, question: &Question, certificate: &Value) -> TestCaseResult {
    let types = workbench.types(&question.sides[0]).map_err(|error| fault(error, question))?;
    // A proof that cannot be laid out flat lists none.
    let Some(steps) = certificate["steps"].as_array() else { return Ok(()) };
    let terms: BTreeSet<_> = steps
        .iter()
        .flat_map(|step| ["before", "after"].map(|side| step[side].as_str().expect("a step has two terms")))
        .collect();
    for term in terms {
        match workbench.types(term) {
            Ok(found) if found == types => continue,
            // A step may use the variable of a binder that injectivity took apart.
            Err(error) if error.problems()[0].message.starts_with("unknown name") => continue,
            _ => {}
        }
        for expected in &types {
            let statement = question.statement(&format!("({term}) : {expected}"));
            if workbench.check(&statement).is_err_and(|error| error.verdict() != Verdict::Unknown) {
                return Err(fault("a step of the first loses its type", format!("{question}\n{statement}")));
            }
        }
    }
    Ok(())
}

/// `wrap` makes the sides of the question from the ends of a walk.
fn are_sound(language: &Language, hypothesis: BoxedStrategy<Draft>, wrap: fn(String) -> String) {
    let cases = (vec(hypothesis, 1..=3), walk::start(), walk::steps_with_guesses(8));
    holds(language, cases, |judge, (drafts, start, steps)| {
        let hypotheses = hypothesis::read(language, &drafts);
        let walker = Walker::new(language, &hypotheses, &[]);
        let start = walker.start(&start);
        let mut question = question(language, &hypotheses, [&start, &walker.end(&start, &steps)]);
        question.sides = question.sides.map(wrap);
        prop_assume!(judge.ask(&question)? == Answer::Equal);
        let certificate = certificate(&mut judge.workbench, &question)?;
        steps_keep_types(&mut judge.workbench, &question, &certificate)
    });
}

#[test]
fn among_type_operators() {
    are_sound(&Language::fomega(), hypothesis::equation(), |side| side);
}

/// Here a term halfway may have its type only under the hypotheses.
#[test]
fn inside_annotations() {
    let wrap = |side| format!(r"(\use : forall a:*. (a -> a) -> C. use {side} (\y:{side}. y))");
    are_sound(&Language::fomega(), hypothesis::equation(), wrap);
}

#[test]
fn through_typecase() {
    are_sound(&Language::typecase(), hypothesis::equation(), |side| side);
}

#[test]
fn through_case_and_recursion() {
    are_sound(&Language::data(), hypothesis::equation(), |side| side);
}

#[test]
fn through_unrollings() {
    are_sound(&Language::equirecursive(), hypothesis::equation(), |side| side);
}

#[test]
fn by_lemmas() {
    are_sound(&Language::algebra(), hypothesis::lemma(), |side| side);
}
