//! Dedukti files, and checking on several threads.

use crate::support::{Ran, files, folder_with, sortal, sortal_in, sortal_with};

const NUMBERS: &str = "tests/dedukti/accept/numbers.dk";

fn about_numbers(command: &str, arguments: &[&str]) -> Ran {
    sortal(&[&[command, "-f", NUMBERS], arguments].concat()).with_status(0)
}

#[test]
fn each_good_module_is_accepted_on_trust_of_its_confluence() {
    for path in files("tests/dedukti/accept", "dk") {
        sortal(&["check", path.to_str().unwrap()])
            .with_status(0)
            .saying("accepted under lambda-pi, trusting that its rules are confluent");
    }
}

/// The first line of each has the status, and what the message must hold.
#[test]
fn each_bad_module_is_refused_for_its_own_reason_at_its_place() {
    for path in files("tests/dedukti/reject", "dk") {
        let text = std::fs::read_to_string(&path).unwrap();
        let (status, reason) =
            text.lines().next().unwrap().trim_matches(['(', ';', ')', ' ']).split_once(": ").unwrap();
        let ran = sortal(&["check", "-I", "tests/dedukti/accept", path.to_str().unwrap()])
            .with_status(status.parse().unwrap());
        let said: Vec<_> = ran.stderr.lines().filter(|line| !line.contains("(; ")).collect();
        assert!(
            said.iter().any(|line| line.contains(reason)) && said[1].contains(".dk:"),
            "{path:?}: {}",
            ran.stderr
        );
        assert_eq!(said.iter().filter(|line| line.starts_with("error")).count(), 1, "{}", ran.stderr);
    }
}

#[test]
fn the_extension_may_be_in_capitals() {
    let folder = folder_with(&[("a.DK", b"A : Type. x : a.A.")]);
    sortal_in(&folder, &["check", "a.DK"]).with_status(0);
}

#[test]
fn a_cycle_is_told_alike_on_any_number_of_threads() {
    let on = |jobs| {
        sortal(&["check", "-j", jobs, "tests/dedukti/reject/cycle.dk", "tests/dedukti/reject/cycle_back.dk"])
    };
    assert_eq!(on("1").with_status(2).saying("cycle_back needs cycle needs cycle_back"), on("2"));
}

#[test]
fn eta_is_asked_for() {
    sortal(&["check", "--eta", "tests/dedukti/reject/needs_eta.dk"]).with_status(0);
}

#[test]
fn directives_print_in_dedukti_s_syntax() {
    let printed = sortal(&["check", NUMBERS]).with_status(0).stdout;
    let expected =
        ["NO", "S (S (S (S 0)))", "S (plus (S 0) 0)", "S 2", "n : N -> logic.proof (equal n n)", "done"];
    assert_eq!(printed.lines().take(6).collect::<Vec<_>>(), expected);
}

#[test]
fn questions_are_read_and_answered_in_dedukti_s_syntax() {
    about_numbers("type", &["n : N => reflexive (S n)"]).saying("n : N -> logic.proof (equal (S n) (S n))");
    about_numbers("derive", &["plus : N -> N -> N"]).saying("by variable");
    about_numbers("derive", &["two_and_two"]).saying("by conversion");
    about_numbers("explain", &["plus 0 2", "2"]).saying("plus_zero");
    about_numbers("which", &["two_and_two"]).saying("reflexive").saying("plus_zero");
    about_numbers("query", &["reflexive ?n : _"]).saying("plus 2 2");
    about_numbers("query", &["--ask", r#"mentions("weakened", ?name)"#]).saying("logic.same");
    about_numbers("find", &["logic.proof (equal 0 0)"]).saying("reflexive 0");
    sortal_with(&["repl", NUMBERS], "def 3 := S 2.\nplus 3 0\n").saying("S (S (S 0)) : N");
}

#[test]
fn a_theorem_has_a_certificate_with_the_proofs_that_it_rests_on() {
    let patterns = "tests/dedukti/accept/patterns.dk";
    for (question, stated) in [
        (&["derive", "-f", NUMBERS, "weakened"][..], "decl logic·same"),
        (&["derive", "-f", NUMBERS, "two_and_two"], "trusted to be confluent"),
        (&["explain", "-f", patterns, "minus (D (y => y) zero) one", "zero"], "minus rule 1"),
        (&["explain", "-f", patterns, "index (sin one) (v one)", "one"], "index rule 1"),
    ] {
        let certificate = sortal(&[question, &["--format", "json"]].concat()).with_status(0).stdout;
        sortal_with(&["verify", "-"], certificate).with_status(0).saying(stated);
    }
}

#[test]
fn a_module_gets_nothing_from_the_others_of_its_run() {
    let folder = folder_with(&[
        ("base.dk", b"def A : Type. B : Type. b : B."),
        ("adds.dk", b"[] base.A --> base.B. def a : base.A := base.b."),
        ("lacks.dk", b"def a : base.A := base.b."),
        ("again.dk", b"def c : base.B := adds.a."),
        ("broken.dk", b"def a : base.B := base.B."),
        ("user.dk", b"def c := broken.a."),
    ]);
    for jobs in ["1", "3"] {
        let ran = sortal_in(
            &folder,
            &["check", "-j", jobs, "adds.dk", "lacks.dk", "user.dk", "broken.dk", "base.dk", "again.dk"],
        )
        .with_status(1);
        let verdicts: Vec<_> = ran.stdout.lines().map(|line| line.split(' ').nth(1).unwrap()).collect();
        assert_eq!(verdicts, ["accepted", "rejected", "rejected", "rejected", "accepted", "accepted"]);
        assert_eq!(ran.stderr.matches("broken.dk:1").count(), 1, "{}", ran.stderr);
    }
}

/// The statements are slow enough for every thread to take some.
#[test]
fn the_output_does_not_depend_on_the_threads() {
    let tower = |depth: usize| format!("{}z{}", "(s ".repeat(depth), ")".repeat(depth));
    for wrong in [None, Some(3), Some(290), Some(599)] {
        let (mut program, mut module) = (
            "system \"lf\"; assume N : *; assume z : N; assume s : N -> N; assume P : N -> *; assume p : forall n:N. P n;\n".to_owned(),
            "N : Type. z : N. s : N -> N. P : N -> Type. p : n : N -> P n.\n".to_owned(),
        );
        for number in 0..600 {
            let (stated, given) = (tower(number), tower(number + usize::from(wrong == Some(number))));
            program += &format!("decl d{number} : P {stated} = p {given};\n");
            program.extend((number % 50 == 0).then(|| format!("assert d{number} == p {stated};\nshow z;\n")));
            module += &format!("def d{number} : P {stated} := p {given}.\n");
        }
        let folder = folder_with(&[
            ("a.sortal", program.as_bytes()),
            ("a.dk", module.as_bytes()),
            ("b.dk", b"def e := a.d599."),
        ]);
        for names in [&["a.sortal"][..], &["a.dk"], &["b.dk", "a.dk"]] {
            let on = |jobs| sortal_in(&folder, &[&["check", "--jobs", jobs], names].concat());
            assert_eq!(on("1").with_status(wrong.is_some().into()), on("4"));
        }
    }
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let (depth, start) = (100_000, "A : Type. a : A. f : A -> A.");
    for (text, status) in [
        (format!("{start} def d := {}a{}.", "f (".repeat(depth), ")".repeat(depth)), 0),
        (format!("{start} g : {}A.", "A -> ".repeat(depth)), 0),
        (format!("{start} def d := {}", "(x : ".repeat(depth)), 2),
        (format!("{start} def h : A -> A. [x] h {}x{} --> x.", "(f ".repeat(depth), ")".repeat(depth)), 2),
    ] {
        let folder = folder_with(&[("a.dk", text.as_bytes())]);
        sortal_in(&folder, &["check", "a.dk"]).with_status(status);
    }
}
