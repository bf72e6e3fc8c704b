//! Data types that mention each other, through each question.

use crate::support::{check, sortal, sortal_with};

const TREES: &str = "tests/programs/data/mutual.sortal";
const KINDS: &str = "tests/programs/data/mutual-kinds.sortal";

#[test]
fn a_certificate_holds_the_whole_group() {
    for (file, question, member) in [
        (TREES, &["derive", "Nil"][..], "constructor Node"),
        (TREES, &["derive", "B"], "constructor MkA"),
        (TREES, &["derive", "Left"], "data Row"),
        (TREES, &["derive", "OfW"], "data V"),
        (TREES, &["explain", "sum main", "6"], "data Forest"),
        (TREES, &["explain", "Shape main", "Int -> Int -> Int"], "data Forest"),
        (KINDS, &["derive", "Bud"], "constructor One"),
        (KINDS, &["derive", "Unit"], "constructor Quote"),
    ] {
        let certificate = sortal(&[question, &["-f", file, "--format", "json"]].concat()).with_status(0);
        sortal_with(&["verify", "-"], certificate.stdout).with_status(0).saying(member);
    }
}

#[test]
fn a_program_over_a_group_runs_with_and_without_types() {
    for flags in [&[][..], &["--erase"]] {
        let ran = sortal(&[&["run", TREES, "-e", "sum main"], flags].concat()).with_status(0);
        assert_eq!(ran.stdout.split_whitespace().next(), Some("6"));
    }
}

#[test]
fn a_member_needs_what_its_group_needs() {
    let needs = |declarations: &str| {
        let program = format!("system \"henk\"; {declarations}");
        sortal_with(&["which", "A", "-f", "-", "--format", "json"], program).with_status(0).stdout
    };
    assert!(needs("data A : * = {}; data B : Int -> * = {};").contains("\"omega\""));
    assert!(!needs("data { A : * = {}; B : Int -> * = {} };").contains("\"omega\""));
}

#[test]
fn one_fault_gives_up_on_the_whole_group_and_is_reported_once() {
    for second in ["B : * = { MkB : Int }", "B : Int = { MkB : B }"] {
        let ran = check(format!(
            r#"system "omega"; data {{ A : * = {{ MkA : A }}; {second} }};
            decl a = MkA; decl b = MkB; decl empty : A -> Int = \a. case a of {{}};"#
        ));
        assert_eq!(ran.with_status(1).stderr.matches("error").count(), 1);
    }
}
