//! Input that is too deep, too long or endless.

use std::process::{Command, Stdio};

use crate::support::{BINARY, check, folder_with, sortal, sortal_in, sortal_with};

/// Far more than the default stack would hold.
const DEEP: usize = 100_000;
const PRELUDE: &str =
    "system \"fomega\"; assume A B : *; assume a : A; assume f : A -> A; assume G : * -> *;\n";

fn nest(head: &str, leaf: &str) -> String {
    format!("{}{leaf}{}", format!("{head} (").repeat(DEEP), ")".repeat(DEEP))
}

#[test]
fn deep_terms_are_checked_and_printed() {
    let terms = [
        nest("f", "f a"),
        "A → ".repeat(DEEP) + "A",
        "λx:A. ".repeat(DEEP) + "x",
        nest("", "a"),
        "let a = f a in ".repeat(DEEP) + "a",
    ];
    for (position, term) in terms.iter().enumerate() {
        let ran = check(format!("{PRELUDE}show {term};")).with_status(0);
        assert!(position > 2 || ran.stdout.starts_with(term), "term {position} prints as it is written");
    }
    check(format!("{PRELUDE}show {};", nest("f", "A"))).with_status(1).saying("type mismatch");
}

#[test]
fn deep_terms_are_explained() {
    let program = format!("{PRELUDE}decl T = {}; decl U = {};", nest("G", "A"), nest("G", "(\\x:*. x) A"));
    let ran = sortal_with(&["explain", "-f", "-", "T", "U"], &program).with_status(0);
    assert_eq!(ran.stdout.lines().filter(|line| line.starts_with("= ")).count(), 3);
}

#[test]
fn past_the_depth_limit_input_is_refused() {
    check(format!("{PRELUDE}show f{};", " a".repeat(4_000_001)))
        .with_status(2)
        .saying("deeper than the limit");
    let folder =
        folder_with(&[("deep.ron", format!("Spec(name: \"s\", sorts: {})", "[".repeat(DEEP)).as_bytes())]);
    sortal_in(&folder, &["spec", "deep.ron"]).with_status(2).saying("invalid spec");
}

#[test]
fn giving_up_is_never_a_yes_or_a_no() {
    let spec = br#"Spec(name: "loops", extends: "stlc",
        constants: [(name: "N", type: "*"), (name: "a", type: "N"), (name: "f", type: "N -> N")],
        rewrites: [(name: "again", from: "f ?x", to: "f (f ?x)")])"#;
    for statement in [
        "assert f a == a;",
        "assert f a != a;",
        "fail assert f a == a;",
        "assume k : N; assert f a != a given k == a;",
        "show f a;",
    ] {
        let folder = folder_with(&[
            ("loops.ron", spec),
            ("main.sortal", format!("system \"loops.ron\"; {statement}").as_bytes()),
        ]);
        sortal_in(&folder, &["check", "main.sortal", "--fuel", "1000000"])
            .with_status(3)
            .saying("it was reducing `f a`")
            .saying("--fuel");
    }
}

#[test]
fn a_term_that_is_exponentially_larger_unfolded_prints_short_and_parses_back() {
    let file = "tests/programs/pts/sharing.sortal";
    let value = sortal(&["run", file, "-e", "\\X:*. Many (Many X)"]).with_status(0).stdout;
    assert!(value.len() < 2000, "{} bytes", value.len());
    let program = std::fs::read_to_string(crate::support::root().join(file)).expect("it is readable");
    check(format!("{program} assert ({value}) A == Many (Many A);")).with_status(0);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = folder_with(&[("long.sortal", format!("{PRELUDE}show {};", nest("f", "a")).as_bytes())]);
    let mut command = Command::new(BINARY);
    command.args(["check", "long.sortal"]).current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("it starts");
    drop(child.stdout.take());
    let ended = child.wait_with_output().expect("it ends");
    assert_eq!((ended.status.code(), ended.stderr.len()), (Some(0), 0));
}
