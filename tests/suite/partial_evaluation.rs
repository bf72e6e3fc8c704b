//! What the partial evaluators of `self/final` do to the number of β steps, and `run --residual`, which shows it.

use crate::self_evaluation::batches;
use crate::support::{Ran, sortal, sortal_with};

const PROGRAMS: &str = "encodings/examples/specialisation.sortal";
const STRATEGIES: [&str; 3] = ["need", "value", "name"];

fn run(options: &[&str]) -> Ran {
    sortal(&[&["run", PROGRAMS], options].concat())
}

/// The number that `term` gives, on `inputs` if it is a representation, and the steps that takes.
fn measure(strategy: &str, term: &str, inputs: &[&str]) -> (u64, u64) {
    let mut options = vec!["--erase", "--church", "--format", "json", "--strategy", strategy, "-e", term];
    options.extend(inputs.first().map(|_| "--residual"));
    options.extend(inputs.iter().flat_map(|input| ["--input", input]));
    let answer = run(&options).with_status(0).json();
    let number = answer["value"].as_str().and_then(|value| value.parse().ok());
    (number.expect("a numeral"), answer["steps"].as_u64().expect("a count"))
}

/// The steps that `call` takes as it is written, and with its function compiled by `mix`.
fn compile(mix: &str, strategy: &str, call: &str) -> (u64, u64) {
    let words: Vec<_> = call.split(' ').collect();
    let of = if words.len() == 2 { "Unary" } else { "Binary" };
    let compiled = format!("{mix} (Exp {of}) {of} [unquote {of}] [[{}]]", words[0]);
    let (before, after) = (measure(strategy, call, &[]), measure(strategy, &compiled, &words[1..]));
    assert_eq!(before.0, after.0, "{mix} changes the value of {call}");
    (before.1, after.1)
}

#[test]
fn compiling_with_mix_never_adds_a_step() {
    for size in 0..=5 {
        let ackermann = format!("ackermann n{} n{}", size % 4, 3 - size / 2);
        for call in
            [ackermann, format!("power n{size} n2"), format!("cube n{size}"), format!("factorial n{size}")]
        {
            for strategy in STRATEGIES {
                let (before, after) = compile("mix", strategy, &call);
                assert!(after <= before, "{call} by {strategy} goes from {before} steps to {after}");
            }
        }
    }
}

#[test]
fn compiling_by_normalisation_slows_factorial_wherever_work_is_shared() {
    for call in ["factorial n4", "factorial n5"] {
        for strategy in STRATEGIES {
            let (before, after) = compile("mixNorm", strategy, call);
            assert_eq!(
                after > before,
                strategy != "name",
                "{call} by {strategy}: {before} steps, then {after}"
            );
        }
    }
}

/// The figures of table 4.2 in Brown's dissertation.
#[test]
fn specialised_ackermann_takes_the_published_steps() {
    for (mix, published) in [("mixNorm", [3, 13, 65, 3621]), ("mix", [3, 14, 69, 3673])] {
        let answers = [0, 1, 2, 3]
            .map(|m| measure("need", &format!("{mix} Numeral Unary [ackermann] [n{m}]"), &["n3"]));
        assert_eq!(answers.map(|answer| answer.0), [4, 5, 9, 61]);
        assert_eq!(answers.map(|answer| answer.1), published, "{mix}");
    }
}

#[test]
fn opt_adds_no_step_to_a_generated_term() {
    adds_no_step("self/final", "opt");
}

#[test]
fn opt_fully_adds_no_step_to_a_generated_term() {
    adds_no_step("self/thorough", "optFully");
}

fn adds_no_step(library: &str, optimiser: &str) {
    let mut saved = 0;
    for (declarations, samples) in batches(library, 6) {
        for (sample, strategy) in samples.iter().zip(STRATEGIES.into_iter().cycle()) {
            let quoted = format!("[\\now:Unit. {}]", sample.program);
            let [before, after] = [quoted.clone(), format!("{optimiser} (Unit -> {}) {quoted}", sample.of)]
                .map(|term| {
                    let options =
                        ["--residual", "--input", "unit", "--strategy", strategy, "--format", "json"];
                    let ran =
                        sortal_with(&[&["run", "-", "-e", &term], &options[..]].concat(), &declarations);
                    ran.with_status(0).json()["steps"].as_u64().expect("a count")
                });
            assert!(after <= before, "{} by {strategy} goes from {before} steps to {after}", sample.program);
            saved += before - after;
        }
    }
    assert!(saved > 20, "{optimiser} saved only {saved} steps");
}

#[test]
fn a_residual_program_keeps_its_redexes_and_its_folds() {
    let ran = run(&["--residual", "--ascii", "-e", "[(\\x:Unit. x) unit]"]).with_status(0);
    assert_eq!(ran.stdout, "(\\x. x) (\\only. only)\n");
    let predecessor =
        run(&["--residual", "-e", "[scottPred]", "--input", "scottSucc scottZero"]).with_status(0);
    assert_eq!(predecessor, run(&["--erase", "-e", "scottZero"]));
}

#[test]
fn a_residual_program_and_its_inputs_are_checked() {
    for term in ["n2", "Unit", "[n2] Id", "\\(V : * -> *) (x : V Unit). x"] {
        run(&["--residual", "-e", term]).with_status(2).saying("not a representation");
    }
    let impostor = "\\(V : * -> *) (a b c d e f : V Unit). a";
    run(&["--residual", "-e", impostor]).with_status(2).saying("not a representation");
    run(&["--residual", "-e", "[cube]", "--input", "true"]).with_status(1).saying("type mismatch");
    let numeral = ["--residual", "-e", "[scottZero]", "--input", "unit"];
    run(&numeral).with_status(1).saying("takes no further input");
    run(&["-e", "[cube]", "--input", "n2"]).with_status(2).saying("--residual");
}
