//! Properties of `self/scott` and `self/final`, on generated terms.

use crate::generator::{Calculus, Generator, Sample};
use crate::support::{check, sortal_with};

const SEEDS: u64 = 8;

/// For each seed, the declarations that its samples need, and the samples.
pub fn batches(library: &str, samples_per_seed: usize) -> impl Iterator<Item = (String, Vec<Sample>)> {
    (0..SEEDS).map(move |seed| {
        let mut generator = Generator::new(seed, Calculus::FOmegaMu);
        let samples = (0..samples_per_seed).map(|_| generator.sample()).collect();
        (format!("system \"fomega-mu-i\"; import \"{library}\";\n{}", generator.declarations()), samples)
    })
}

/// Checks the `statements` about each sample, which may run terms under the given declarations.
fn assert_of_each(library: &str, statements: impl Fn(&str, &Sample) -> String) {
    for (declarations, samples) in batches(library, 25) {
        let body: String = samples.iter().map(|sample| statements(&declarations, sample)).collect();
        check(declarations + &body).with_status(0);
    }
}

fn run(declarations: &str, sample: &Sample, options: &[&str]) -> serde_json::Value {
    let term = sample.program.to_string();
    let arguments = [&["run", "-", "--format", "json", "-e", &term], options].concat();
    sortal_with(&arguments, declarations).with_status(0).json()
}

#[test]
fn quotations_have_their_type_and_unquote() {
    for library in ["self/scott", "self/final"] {
        assert_of_each(library, |_, Sample { program, of }| {
            format!("assert [{program}] : Exp {of}; assert unquote {of} [{program}] == {program};\n")
        });
    }
}

#[test]
fn the_folds_agree_with_the_syntax_tree_and_the_engine() {
    assert_of_each("self/scott", |_, Sample { program, of }| {
        let (size, normal, abstraction) = (program.size(), program.is_normal(), program.is_abstraction());
        let numeral = (0..size).fold("zero".to_owned(), |smaller, _| format!("succ ({smaller})"));
        format!(
            "assert size {of} [{program}] == {numeral};
             assert isAbs {of} [{program}] == {abstraction};
             assert nf {of} [{program}] == {normal};
             assert [<{program}>] {} [{program}];\n",
            if normal { "==" } else { "!=" }
        )
    });
}

#[test]
fn the_normalisers_agree_with_the_engine() {
    for (library, normaliser) in
        [("self/scott", "norm"), ("self/normal-forms", "norm"), ("self/final", "nbe")]
    {
        assert_of_each(library, |_, Sample { program, of }| {
            format!("assert {normaliser} {of} [{program}] == [<{program}>];\n")
        });
    }
}

#[test]
fn eval_stops_where_the_engine_does() {
    assert_of_each("self/scott", |declarations, sample @ Sample { program, of }| {
        let value = run(declarations, sample, &["--weak", "--strategy", "name"]);
        format!("assert eval {of} [{program}] == [{}];\n", value["value"].as_str().expect("a term"))
    });
}

/// The engine also unfolds names and reduces types, which leaves a representation as it is.
/// Each of its other steps must be the one that `step` takes.
#[test]
fn step_follows_the_trace_of_the_engine() {
    let mut real_steps = 0;
    for (declarations, samples) in batches("self/scott", 15) {
        let (mut unchanged, mut stepped, mut ends) = (Vec::new(), Vec::new(), String::new());
        for sample in &samples {
            let (of, answer) = (&sample.of, run(&declarations, sample, &["--trace"]));
            let trace = answer["trace"].as_array().expect("a trace").iter();
            let terms: Vec<_> =
                trace.map(|step| step["term"].as_str().expect("a term").replace('\n', " ")).collect();
            for pair in terms.windows(2) {
                unchanged.push(format!("assert [{}] == [{}];\n", pair[0], pair[1]));
                stepped.push(format!("assert step {of} [{}] == [{}];\n", pair[0], pair[1]));
            }
            ends += &format!("assert step {of} [{0}] == [{0}];\n", terms[terms.len() - 1]);
        }
        let report =
            sortal_with(&["check", "-", "--format", "json"], declarations.clone() + &unchanged.concat())
                .json();
        let changes = report["files"][0]["diagnostics"].as_array().expect("a list");
        let claims = changes.iter().map(|change| {
            assert_eq!(change["message"], "the two sides are not equal");
            let line = change["line"].as_u64().expect("a line") as usize;
            stepped[line - 1 - declarations.lines().count()].as_str()
        });
        check(format!("{declarations}{}{ends}", claims.collect::<String>())).with_status(0);
        real_steps += changes.len();
    }
    assert!(real_steps > 100, "only {real_steps} steps were compared");
}

#[test]
fn opt_keeps_the_meaning_and_compiling_removes_the_interpreter() {
    assert_of_each("self/final", |_, Sample { program, of }| {
        format!(
            "assert unquote {of} (opt {of} [{program}]) == {program};
             assert mix (Exp {of}) {of} [unquote {of}] [[<{program}>]] == [<{program}>];\n"
        )
    });
}

/// `opt` changes any term that has a safe redex in it.
#[test]
fn opt_fully_keeps_the_meaning_and_leaves_no_safe_redex() {
    assert_of_each("self/thorough", |_, Sample { program, of }| {
        let optimised = format!("(optFully {of} [{program}])");
        format!("assert unquote {of} {optimised} == {program}; assert opt {of} {optimised} == {optimised};\n")
    });
}
