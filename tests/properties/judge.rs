//! Runs a property: asks its questions, counts the answers, and reports a failure as a program.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{env, fmt};

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestCaseResult, TestError, TestRunner};
use sortal::{Verdict, Workbench};

use crate::language::Language;

const CASES: u32 = 100;
const SEED: u64 = 1;
pub const STEP_LIMIT: u64 = 20_000_000;
/// A workbench gives its memory back only when it is dropped.
const CASES_PER_WORKBENCH: usize = 200;
/// With fewer answers, a share of one in 200 is noise.
const ENOUGH_ANSWERS: usize = 2000;

pub struct Question {
    pub declarations: String,
    pub sides: [String; 2],
    pub given: Vec<String>,
}

impl Question {
    pub fn new(sides: [String; 2], given: Vec<String>) -> Question {
        Question { declarations: String::new(), sides, given }
    }

    /// Any claim under this question's hypotheses.
    pub fn statement(&self, claim: &str) -> String {
        let given = if self.given.is_empty() { "" } else { " given " };
        format!("{}assert {claim}{given}{};", self.declarations, self.given.join(", "))
    }
}

impl fmt::Display for Question {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.statement(&self.sides.join(" == ")))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Equal,
    Different,
    Unknown,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub equal: usize,
    pub different: usize,
    pub unknown: usize,
}

impl Counts {
    pub fn assert_few_unknown(self) {
        let total = self.equal + self.different + self.unknown;
        assert!(total < ENOUGH_ANSWERS || self.unknown * 200 < total, "0.5% or more are unknown: {self:?}");
    }
}

pub struct Judge {
    pub workbench: Workbench,
    counts: Counts,
}

pub fn fault(reason: impl fmt::Display, statement: impl fmt::Display) -> TestCaseError {
    let comment: String = reason.to_string().lines().map(|line| format!("-- {line}\n")).collect();
    TestCaseError::fail(format!("{comment}{statement}"))
}

impl Judge {
    /// Being ill-typed, or an internal error, is a fault and no answer.
    pub fn ask(&mut self, question: &Question) -> Result<Answer, TestCaseError> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.workbench.check(&question.to_string())));
        let Err(error) = outcome.map_err(|_| fault("the checker panics", question))? else {
            self.counts.equal += 1;
            return Ok(Answer::Equal);
        };
        let message = &error.problems()[0].message;
        match error.verdict() {
            Verdict::Rejected if message.contains("sides are not equal") => {
                self.counts.different += 1;
                Ok(Answer::Different)
            }
            Verdict::Unknown if !message.contains("internal") => {
                self.counts.unknown += 1;
                if env::var_os("SHOW_UNKNOWN").is_some() {
                    println!("{question} -- {message}");
                }
                Ok(Answer::Unknown)
            }
            _ => Err(fault(message, question)),
        }
    }

    pub fn expect(&mut self, question: &Question, allowed: &[Answer]) -> TestCaseResult {
        match self.ask(question)? {
            answer if allowed.contains(&answer) => Ok(()),
            answer => {
                Err(fault(format!("the answer is {answer:?}, and must be among {allowed:?}"), question))
            }
        }
    }
}

fn configuration() -> ProptestConfig {
    let given = ProptestConfig::default();
    ProptestConfig {
        cases: if env::var_os("PROPTEST_CASES").is_some() { given.cases } else { CASES },
        rng_seed: if given.rng_seed == RngSeed::Random { RngSeed::Fixed(SEED) } else { given.rng_seed },
        failure_persistence: None,
        max_global_rejects: given.cases.saturating_mul(20),
        max_shrink_iters: 5000,
        ..given
    }
}

pub fn holds<S: Strategy>(
    language: &Language,
    cases: S,
    property: impl Fn(&mut Judge, S::Value) -> TestCaseResult,
) -> Counts {
    let fresh = || {
        let mut workbench = Workbench::new(language.system).expect("it is bundled");
        workbench.check(&language.prelude()).unwrap_or_else(|error| panic!("{error}"));
        workbench.set_step_limit(STEP_LIMIT);
        workbench
    };
    let state = RefCell::new((Judge { workbench: fresh(), counts: Counts::default() }, 0, None));
    let outcome = TestRunner::new(configuration()).run(&cases, |case| {
        let (judge, tried, before_shrinking) = &mut *state.borrow_mut();
        *tried += 1;
        if *tried % CASES_PER_WORKBENCH == 0 {
            judge.workbench = fresh();
        }
        let result = property(judge, case);
        if matches!(result, Err(TestCaseError::Fail(_))) {
            before_shrinking.get_or_insert(judge.counts);
        }
        result
    });
    let (judge, _, before_shrinking) = state.into_inner();
    let counts = before_shrinking.unwrap_or(judge.counts);
    let Counts { equal, different, unknown } = counts;
    let thread = std::thread::current();
    println!(
        "{}: {equal} equal, {different} different, {unknown} unknown",
        thread.name().unwrap_or_default()
    );
    match outcome {
        Ok(()) => counts,
        Err(TestError::Fail(reason, _)) => panic!("\n{}{reason}\n", language.prelude()),
        Err(TestError::Abort(reason)) => panic!("{reason}"),
    }
}
