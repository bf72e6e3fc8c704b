//! `run --erase`: what ends with types ends without them, and coercions go with the types.

use crate::support::{Ran, folder_with, sortal_in, sortal_with};

fn run(program: &str, term: &str, options: &[&str]) -> Ran {
    sortal_with(&[&["run", "-", "-e", term, "--fuel", "500000"], options].concat(), program)
}

const LIR: &str = r#"system "lir";
    decl rec loop : Int -> Int = \n. loop (intAdd n 1);
    decl Any = forall a:Mono. Int;
    decl late : Any = \a. loop 0;
    decl ignore : Any -> Int = \x. 7;"#;

const HENK: &str = r#"system "henk";
    decl rec loop : Int -> Int = \n. loop (intAdd n 1);
    decl Any = forall a:*. Int;
    data Box : * = { Hold : forall t:*. t -> Box };
    decl through : forall t:*. (Int -> t) -> Box = \t make. Hold t (make 0);"#;

const ISO: &str = r#"system "fomega-mu-i"; import "recursion";
    assume A : *; assume a : A;
    decl Wrapped = \(F : * -> *) (T : *). T;"#;

#[test]
fn the_body_of_a_type_abstraction_runs_no_earlier() {
    for (program, term, value) in [
        (LIR, "ignore late", "7"),
        (LIR, r"ignore ((\(a b : Mono). loop 0) int)", "7"),
        (LIR, r"let x : Any = \a. let rec y : Int = y in y in intLess 1 2 Int 3 4", "3"),
        (
            LIR,
            r"(\x : Any. typerec (\a. Int) (prod int int) (Rprod int Rint int Rint) 1 2 (\a r x b s y. 0) (\a r x b s y. intAdd x y)) late",
            "2",
        ),
        (LIR, r"(\x : Any. \(a : Mono) (r : R a). Rarrow a r int Rint) late", "λr. Rarrow r Rint"),
        (LIR, r"(\(x : Any) (f : Int -> Any) (n : Int). f n int) late", "λf. f"),
        (HENK, r"case through Any (\n a. loop n) of { Hold t x => 5 }", "5"),
        (
            HENK,
            r"(\(x : Any) (b : Box). case b of { Hold t y => Hold t y }) (\a. loop 0)",
            "λb. case b of { Hold y => Hold y }",
        ),
        (ISO, r"(\x : (forall T:*. T). a) (\T. fix T (\x. x))", "a"),
    ] {
        run(program, term, &["--strategy", "value"]).with_status(0);
        let erased = run(program, term, &["--strategy", "value", "--erase"]).with_status(0);
        assert_eq!(erased.stdout, run(program, term, &["--erase"]).stdout);
        assert_eq!(erased.stdout.trim(), value, "{term}");
    }
}

#[test]
fn an_argument_that_loops_still_loops_by_value() {
    for term in [r"(\n:Int. ignore late) (loop 0)", r"(\n:Int. 1) (late int)"] {
        run(LIR, term, &["--erase"]).with_status(0);
        run(LIR, term, &["--strategy", "value"]).with_status(3);
        run(LIR, term, &["--strategy", "value", "--erase"]).with_status(3);
    }
}

#[test]
fn a_loop_that_only_erasure_exposes_is_given_up_long_before_the_step_limit() {
    let arguments =
        ["run", "-", "-e", "ignore late", "--strategy", "value", "--erase", "--fuel", "1000000000000"];
    assert_eq!(sortal_with(&arguments, LIR).with_status(0).stdout, "7\n");
}

#[test]
fn a_head_form_and_a_folded_call_stay_where_they_stopped() {
    for strategy in ["need", "name", "value"] {
        let erased = run(LIR, "late", &["--weak", "--erase", "--strategy", strategy]);
        assert_eq!(erased.with_status(0).stdout, "loop 0\n");
    }
    run(LIR, "late", &["--weak", "--erase", "--trace"]).with_status(0);
    let endless =
        r#"system "henk"; data S : * = { More : S -> S }; decl rec s : forall a:*. S = \a. More (s a);"#;
    for options in [&[][..], &["--erase"]] {
        assert_eq!(run(endless, "s", options).with_status(0).stdout, "s\n");
    }
    let folded = r"fold Wrapped A (fix A (\x. x))";
    run(ISO, folded, &["--weak"]).with_status(0);
    run(ISO, folded, &["--weak", "--erase"]).with_status(0);
}

#[test]
fn fold_and_unfold_are_erased() {
    for (term, value) in [
        ("fold Wrapped A a", "a"),
        (r"\x : mu Wrapped A. unfold Wrapped A x", "λx. x"),
        ("unfold", "λx. x"),
        ("scottSucc scottZero", "λz. λs. s (λz. λs. z)"),
    ] {
        assert_eq!(run(ISO, term, &["--erase"]).with_status(0).stdout.trim(), value);
    }
    let steps = run(ISO, "unfold Wrapped A (fold Wrapped A a)", &["--erase", "--format", "json"]);
    assert_eq!(steps.with_status(0).json()["steps"], 0);
}

/// Erases and runs `term` in a spec with boxes and these rewrites.
fn with_boxes(rewrites: &str, term: &str) -> Ran {
    let spec = format!(
        r#"(name: "s", extends: "fomega", features: [Literals], rewrites: [{rewrites}], constants: [
            (name: "Box", type: "* -> *"), (name: "box", type: "forall a:*. a -> Box a"),
            (name: "unbox", type: "forall a:*. Box a -> a"), (name: "empty", type: "Box Int"),
            (name: "peek", type: "Box Int -> Int"), (name: "test", type: "Int -> Int")])"#
    );
    let folder = folder_with(&[("s.ron", spec.as_bytes()), ("p.sortal", b"system \"s.ron\";")]);
    sortal_in(&folder, &["run", "p.sortal", "--erase", "-e", term])
}

#[test]
fn a_marked_rewrite_drops_its_constants_unless_another_can_tell() {
    let marked = r#"(name: "open", from: "unbox ?a (box ?b ?x)", to: "?x", erased: true),"#;
    let value = |rewrites: &str, term| with_boxes(rewrites, term).with_status(0).stdout.trim().to_owned();
    let beside = |from: &str| format!(r#"{marked} (name: "other", from: "{from}", to: "9")"#);
    assert_eq!(value(marked, "box Int 1"), "1");
    assert_eq!(value(&marked.replace("true", "false"), "box Int 1"), "box 1");
    assert_eq!(value(&beside("test 0"), "box Int (test 0)"), "9");
    assert_eq!(value(&beside("peek (box ?a ?x)"), "peek (box Int 1)"), "9");
    assert_eq!(value(&beside("peek empty"), "peek (box Int (unbox Int empty))"), "peek (box (unbox empty))");
    for (from, to) in [("peek (box ?a ?x)", "1"), ("test ?x", "?x")] {
        let rewrite = format!(r#"(name: "odd", from: "{from}", to: "{to}", erased: true)"#);
        with_boxes(&rewrite, "1").with_status(2).saying("`odd` is marked `erased`");
    }
}
