//! `li-data`, the systems over `lh-core`, and η in a spec with function patterns.

use crate::support::{sortal, sortal_with};

#[test]
fn examples_give_their_results_under_each_strategy() {
    let (all, lazy) = (&["need", "name", "value"][..], &["need", "name"][..]);
    for (name, strategies, result) in [
        ("li-packed-arrays", all, "8"),
        ("lh-f2-polytypic", all, r#""(all t0. ((mu t1. (unit + (t0 * t1))) -> (ex t1. (t1 * t0))))""#),
        ("lh-equi-size", lazy, "6"),
        ("lh-kinds-polytypic", all, r#""(ex t0. (t0 int))""#),
    ] {
        for strategy in strategies {
            let ran = sortal(&["run", &format!("encodings/examples/{name}.sortal"), "--strategy", strategy]);
            assert_eq!(ran.with_status(0).stdout.trim(), result, "{name} by {strategy}");
        }
    }
}

#[test]
fn the_examples_of_lh_hold_with_eta() {
    for name in ["size", "copy", "map", "typetostring"] {
        let example = format!("encodings/examples/lh-{name}.sortal");
        sortal(&["check", "--system", "tests/programs/weirich/lh-eta.ron", &example]).with_status(0);
    }
}

#[test]
fn matching_up_to_eta_and_through_recursive_types_is_certified() {
    for (program, equation) in [
        ("rules/function-patterns-with-eta", "Classify Same == A"),
        ("rules/function-patterns-with-eta", r"Classify (\x. Box (Same x)) == B"),
        ("weirich/lh-eta", "analyse (* -> * -> *) Prod == onProd"),
        ("weirich/lh-equi", r"T (mu (prod int)) == T (mu (\rest. prod int (prod int rest)))"),
        (
            "weirich/lh-equi",
            r"typerec M ((Mono -> Mono) -> Mono) mu each == (\f r. fix (R (mu f)) (r (mu f)))",
        ),
        ("weirich/lh-kinds", "typerec M Quantifier all each == onAll"),
    ] {
        let file = format!("tests/programs/{program}.sortal");
        let (left, right) = equation.split_once(" == ").expect("an equation");
        let certificate = sortal(&["explain", "-f", &file, left, right, "--format", "json"]).with_status(0);
        sortal_with(&["verify", "-"], certificate.stdout).with_status(0);
    }
}

#[test]
fn a_rewrite_can_depend_on_a_feature_of_the_final_spec() {
    let rule = "typerec-function";
    for (spec, head) in [("lh", "inspect"), ("tests/programs/weirich/lh-eta.ron", "interpret")] {
        let report = sortal(&["spec", spec, "--format", "json"]).with_status(0).json();
        let rewrites = report["rewrites"].as_array().expect("a list").iter().filter_map(|line| line.as_str());
        let found: Vec<_> = rewrites.filter(|line| line.starts_with(rule)).collect();
        assert!(matches!(found[..], [line] if line.starts_with(&format!("{rule}: {head} "))), "{found:?}");
    }
}
