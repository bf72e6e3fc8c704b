//! Where there is no verdict, and the certificates and proof terms of lemmas.

use serde_json::{Value, json};

use crate::support::{Ran, check, sortal_with};

const LOOPS: &str = r#"system "henk";
    data List : * = { Nil : List; Cons : Int -> List -> List };
    decl rec spin : Int -> Int = \n. spin n;
    decl rec late : Int -> Int = \n. intEq n 0 Int (spin 0) (late (intSub n 1));
    decl rec more : Int = intAdd more 1;
    decl rec ones : List = Cons 1 ones;
    decl rec pairs : List = Cons 1 (Cons 1 pairs);
    assume a b : Int;"#;

const GROUP: &str = r#"system "henk";
    data Void : * = {};
    assume G : *; assume e a b : G; assume mul : G -> G -> G; assume inv : G -> G; assume f : Void -> G;
    decl Same = \x y : G. forall P : G -> *. P x -> P y;
    assume associate : forall x y z : G. Same (mul (mul x y) z) (mul x (mul y z));
    assume unit : forall x:G. Same (mul e x) x;
    assume cancel : forall x:G. Same (mul (inv x) x) e;
    assume to_a : forall v:Void. Same (f v) a;
    assume to_b : forall v:Void. Same (f v) b;"#;

const UNDO: [&str; 5] = ["explain", "mul (inv a) (mul a b)", "b", "--given", "associate, unit, cancel"];

fn ask(program: &str, arguments: &[&str]) -> Ran {
    sortal_with(&[arguments, &["-f", "-"]].concat(), program)
}

fn verify(certificate: &Value) -> Ran {
    sortal_with(&["verify", "-"], certificate.to_string())
}

#[test]
fn a_loop_is_reported_with_its_cycle() {
    for (statement, cycle) in [
        ("assert spin 0 != 1;", "reduces to spin 0"),
        ("fail assert spin 0 == 1;", "reduces to spin 0"),
        ("assert spin 0 == 1 given a == b;", "reduces to spin 0"),
        ("assert late 100000 == 1;", "reduces to spin 0"),
        ("show more;", "needs more"),
        ("show ones;", "needs ones"),
        ("assert ones == pairs;", "needs ones == Cons 1 pairs"),
    ] {
        check(format!("{LOOPS} {statement}")).with_status(3).saying("loops").saying(cycle);
    }
    for options in [&["--steps"][..], &["--weak"], &["--erase"], &["--trace"], &["--strategy", "value"]] {
        sortal_with(&[&["run", "-", "-e", "late 3"], options].concat(), LOOPS).with_status(3).saying("loops");
    }
}

#[test]
fn a_loop_that_need_not_run_is_no_obstacle() {
    let statements = r"decl first = \x y : Int. x;
        assert first 1 (spin 0) == first 1 (spin 1);
        assert Cons (spin 0) Nil == Cons (spin 0) ((\l:List. l) Nil) given a == b;
        assert spin a == spin b given a == b;
        assert Cons 1 ones != Cons 2 pairs;";
    check(format!("{LOOPS} {statements}")).with_status(0);
}

#[test]
fn a_search_that_is_not_complete_gives_no_verdict() {
    for (program, question, reason) in [
        (LOOPS, r"a != b given (\n:Int. intMul n (intSub n 1)) == (\n:Int. 0)", "matching cannot find"),
        (LOOPS, r"a != b given (\n:Int. intLess n 50 Int a b) == (\n:Int. a)", "matching cannot find"),
        (GROUP, r"(\v:Void. v) != (\v:Void. case v of {}) given (\x:G. x) == (\x:G. e)", "a bare variable"),
        (GROUP, "mul a e != a given associate, unit, cancel", "keep giving new terms"),
    ] {
        check(format!("{program} assert {question};")).with_status(3).saying("not complete").saying(reason);
    }
}

#[test]
fn what_a_lemma_gives_under_a_binder_stays_there() {
    let under = r"assert (\v:Void. f v) == (\v:Void. a) given to_a;";
    check(format!("{GROUP} {under}")).with_status(0);
    let outside = r"assume k : (Void -> G) -> G; assert a == b given to_a, to_b, k (\v. f v) == e;";
    check(format!("{GROUP} {outside}")).with_status(3).saying("a type that may be empty");
}

#[test]
fn a_lemma_is_explained_certified_and_proved() {
    ask(GROUP, &UNDO)
        .with_status(0)
        .saying("hypothesis 2: ∀(x : G). mul e x == x")
        .saying("= hypothesis 1, reversed");
    let certificate = ask(GROUP, &[&UNDO[..], &["--format", "json"]].concat()).with_status(0).json();
    assert_eq!(certificate["steps"][0]["rule"], "lemma");
    assert_eq!(certificate["hypotheses"][2]["for_all"].as_array().map(Vec::len), Some(1));
    verify(&certificate).with_status(0).saying("for all x : G, y : G, z : G");
    let proof = ask(GROUP, &[&UNDO[..], &["--proof"]].concat()).with_status(0).stdout;
    check(format!("{GROUP} assert ({proof}) associate unit cancel : Same (mul (inv a) (mul a b)) b;"))
        .with_status(0);
}

#[test]
fn a_lemma_holds_only_at_values_of_its_types() {
    let arguments = ["explain", "mul e a", "a", "--given", "unit", "--format", "json"];
    let honest = ask(GROUP, &arguments).with_status(0).json();
    let lines = honest["proof"]["lines"].as_array().unwrap();
    let line = lines.iter().position(|line| line["equation"][2].get("lemma").is_some()).unwrap();
    let entry = &lines[line]["equation"][2]["lemma"][0];
    // The first line shows that `*` is a kind, which is no value of `G`.
    for (reason, refusal) in [
        (json!({"lemma": [entry, [0]]}), "a value of another type"),
        (json!({"lemma": [entry, []]}), "a value for each variable"),
        (json!({"hypothesis": entry}), "there is no such hypothesis"),
    ] {
        let mut forged = honest.clone();
        forged["proof"]["lines"][line]["equation"][2] = reason;
        verify(&forged).with_status(1).saying(refusal);
    }
}

#[test]
fn a_lemma_at_a_bound_variable_is_an_assumption_of_its_certificate() {
    let arguments = ["explain", r"\v:Void. f v", r"\v:Void. a", "--given", "to_a", "--format", "json"];
    let certificate = ask(GROUP, &arguments).with_status(0).json();
    assert!(certificate["assumptions"].to_string().contains(" : Void\""), "{}", certificate["assumptions"]);
}

#[test]
fn a_law_with_a_variable_of_its_own_earns_no_false_no() {
    let program = r#"system "fomega"; assume A B : *; assume P : * -> * -> *;
        assert B != (forall y:*. P A y) given (\x:*. forall y:*. P x y) == (\x:*. B);"#;
    check(program).with_status(3).saying("not complete");
}

/// Each gives `a == b` through a term `w` that equals `s w`, and that the question does not mention.
#[test]
fn laws_that_repeat_a_variable_earn_no_no_where_a_term_can_be_its_own_part() {
    let count = "decl rec count (n : Nat) : * = case n of { Z => a; S m => s (count m) };";
    let naturals = |sort| format!("data Nat : {sort} = {{ Z : Nat; S : Nat -> Nat }}; {count}");
    let stored = r"assume D : *; assume lam : (D -> G) -> D; assume app : D -> D -> G;
        decl v = lam (\x:D. s (app x x));";
    for (system, kind, more, w, given) in [
        ("omega", "G", "decl rec w : G = s w;".to_owned(), "w", ""),
        ("fomega-equi", "*", String::new(), "(Rec s)", ""),
        ("henk", "*", naturals("*") + "decl rec n : Nat = S n;", "(count n)", ""),
        ("omega", "*", naturals("BOX") + "assume n : Nat;", "(count n)", ", n == S n"),
        ("f", "G", "assume D : *;".to_owned(), r"((\x:D. s (x x)) (\x:D. s (x x)))", ", D == (D -> G)"),
        ("coc", "G", stored.to_owned(), "(app v v)", r", (\f:D -> G. app (lam f)) == (\f:D -> G. f)"),
    ] {
        let names = format!(
            "system \"{system}\"; assume G : *; assume a b : {kind}; assume s : {kind} -> {kind};
            assume less : {kind} -> {kind} -> {kind}; {more}"
        );
        let laws = format!(
            r"given (\x:{kind}. less x x) == (\x:{kind}. a), (\x:{kind}. less x (s x)) == (\x:{kind}. b){given};"
        );
        check(format!("{names} assert a == less {w} {w} {laws} assert less {w} {w} == b {laws}"))
            .with_status(0);
        check(format!("{names} assert a != b {laws}")).with_status(3).saying("not complete");
    }
    let without = r#"system "f"; assume G : *; assume a b : G; assume s : G -> G; assume less : G -> G -> G;
        assert a != b given (\x:G. less x x) == (\x:G. a), (\x:G. less x (s x)) == (\x:G. b);"#;
    check(without).with_status(0);
}

/// Klop's example, which has no critical pair.
#[test]
fn a_law_that_repeats_a_variable_earns_no_no_about_an_infinite_term() {
    let names = r#"system "omega"; assume G : *; assume e : G; assume d : G -> G -> G;
        decl rec c (x : G) : G = d x (c x); decl rec w : G = c w;"#;
    let law = r"given (\x:G. d x x) == (\x:G. e);";
    check(format!("{names} assert c e == c w {law} assert c w == e {law}")).with_status(0);
    check(format!("{names} assert c e != e {law}")).with_status(3).saying("repeats a variable");
}

#[test]
fn a_lemma_that_is_of_no_use_in_either_direction_earns_no_false_no() {
    for (lemma, value) in
        [("forall x:G. Same x e", "a"), ("forall v:Void. Same a e", "(let rec v : Void = v in v)")]
    {
        let program = format!("{GROUP} assume lemma : {lemma};");
        check(format!("{program} assert a == e given lemma {value};")).with_status(0);
        check(format!("{program} assert a != e given lemma;"))
            .with_status(3)
            .saying("the lemmas may give it");
    }
}

#[test]
fn a_law_is_not_narrowed_to_a_list_with_two_types_of_element() {
    let program = r#"system "omega"; assume A : *;
        data List : * -> * = { Nil : forall t:*. List t; Cons : forall t:*. t -> List t -> List t };
        decl rec append (x y : List A) : List A = case x of { Nil _ => y; Cons _ z r => Cons A z (append r y) };
        decl rec reverse (x : List A) : List A =
          case x of { Nil _ => Nil A; Cons _ z r => append (reverse r) (Cons A z (Nil A)) };
        assume xs : List A;
        assert reverse xs == xs given (\x:List A. reverse (reverse x)) == (\x:List A. x);"#;
    sortal_with(&["check", "--fuel", "20000000", "-"], program).with_status(3).saying("not complete");
}

/// The search builds a `case` that is small as a graph and huge as a tree, and must not stop to type all of it.
#[test]
fn a_law_about_every_term_is_used_within_the_budget() {
    let program = r#"system "henk"; data Nat : * = { Z : Nat; S : Nat -> Nat };
        assume a b c : Nat; assume f g : Nat -> Nat;
        assert (\x:Nat. (\y:Nat. x) x) b == a given f == (\x:Nat. f b), (\x:Nat. b) == (\x:Nat. (\y:Nat. x) x),
          g == (\x:Nat. f (case x of { Z => x; S _ => c }));"#;
    sortal_with(&["check", "--fuel", "2000000", "--memory", "100", "-"], program).with_status(0);
}

#[test]
fn a_yes_by_contradiction_is_certified_though_the_sides_grow_without_end() {
    let program = r#"system "henk"; data Nat : * = { Z : Nat; S : Nat -> Nat }; assume m n : Nat;
        decl rec double : Nat -> Nat = \n. case n of { Z => Z; S m => S (S (double m)) };"#;
    let sides = ["S n", r"S ((\x:Nat. x) (S n))"]
        .map(|part| format!(r"case m of {{ Z => Z; S k => (\x:Nat. double x) ({part}) }}"));
    let given = r"(\x:Nat. S x) == (\x:Nat. x), (\x:Nat. double x) == (\x:Nat. S x)";
    let arguments = ["explain", &sides[0], &sides[1], "--given", given, "--format", "json"];
    verify(&ask(program, &arguments).with_status(0).json()).with_status(0);
}

#[test]
fn a_law_that_unfolds_a_type_for_ever_earns_no_false_no() {
    let program = r#"system "fomega-equi"; assume A B : *; assume P : * -> * -> *;
        assert A != B given (\x:*. x) == (\x:*. P A (x -> B));"#;
    check(program).with_status(3).saying("not complete");
}

#[test]
fn a_law_whose_part_equals_a_partial_call_earns_no_false_no() {
    let names =
        r#"system "omega"; assume G : *; assume a : G; assume f : G -> Int -> Int; assume g h : Int -> G;"#;
    let law = r"given f a == intAdd 1, (\(x : G) (n : Int). g (f x n)) == (\(x : G) (n : Int). h n);";
    check(format!("{names} assert g 3 == g (f a 2) {law} assert g (f a 2) == h 2 {law}")).with_status(0);
    check(format!("{names} assert g 3 != h 2 {law}")).with_status(3).saying("matching cannot find");
}

/// `X` may be `Int`, so nothing that holds only of `Void` or `Unit` may be learnt of `u`.
#[test]
fn a_term_that_is_typed_only_in_a_branch_is_no_value_for_a_law() {
    let names = r#"system "henk"; data Void : * = {}; data Unit : * = { U : Unit };
        data Shape : * -> * = { OfVoid : Shape Void; OfUnit : Shape Unit; OfInt : Shape Int };
        decl Same = \x y : Int. forall P : Int -> *. P x -> P y;
        decl absurd (v : Void) : Int = case v of {};
        decl zero (v : Void) : Same (absurd v) 0 = case v of {};
        decl one (v : Void) : Same (absurd v) 1 = case v of {};
        assume X : *; assume shape : Shape X; assume u v : X; assume c : Int;
        assume f : Unit -> Unit; assume use : Unit -> Unit -> Int;
        decl both = (case shape of { OfVoid => absurd u; OfUnit => use (f u) (f v); OfInt => u } : Int);"#;
    for question in [
        "0 == 1 given zero, one, c == (case shape of { OfVoid => absurd u; OfUnit => 0; OfInt => u } : Int)",
        r"u == v given f == (\x:Unit. x), f == (\x:Unit. U), c == both",
    ] {
        check(format!("{names} assert {question};")).with_status(3).saying("not complete");
    }
    let defined = r"assert both == (case shape of { OfVoid => absurd u; OfUnit => use u v; OfInt => u } : Int)
        given f == (\x:Unit. x);";
    check(format!("{names} {defined}")).with_status(0);
}

#[test]
fn what_a_law_says_of_one_branch_s_field_is_not_taken_for_another_s() {
    let program = r#"system "omega"; data Unit : * = { U : Unit };
        data Two : * = { Units : Unit -> Unit -> Two; Numbers : Int -> Int -> Two };
        assume f : Unit -> Unit; assume use : Unit -> Unit -> Int;
        decl first (two : Two) : Int = case two of { Units x y => use (f x) (f y); Numbers x y => x };
        decl second (two : Two) : Int = case two of { Units x y => use (f x) (f y); Numbers x y => y };
        assert first == second given f == (\x:Unit. x), f == (\x:Unit. U);"#;
    check(program).with_status(3).saying("not complete");
}

#[test]
fn a_law_that_leads_back_to_its_own_overlap_earns_no_false_no() {
    let names = r#"system "omega"; data Nat : * = { Z : Nat; S : Nat -> Nat };
        assume a : Nat; assume f : Nat -> Nat; assume pair : Nat -> Nat -> Nat;
        decl rec repeat (n k : Nat) : Nat = case n of { Z => k; S m => f (repeat m k) };"#;
    let law = r"given (\x y : Nat. f (pair (S x) (repeat x Z))) == (\x y : Nat. repeat y x);";
    let middle = "repeat Z Z";
    check(format!("{names} assert f (pair (S Z) ({middle})) == {middle} {law}")).with_status(0);
    check(format!("{names} assert f (pair (S Z) Z) != Z {law}")).with_status(3).saying("not complete");
}

/// The law makes `a` equal to `S n` for every `n`, and the question offers `S (copy m)` as one of those.
#[test]
fn a_contradiction_behind_a_field_earns_no_false_no() {
    let names = r#"system "henk"; data Nat : * = { Z : Nat; S : Nat -> Nat }; assume a b : Nat;
        assume f : Nat -> Nat; decl rec copy (n : Nat) : Nat = case n of { Z => Z; S m => S (copy m) };"#;
    let law = r"given (\n:Nat. n) == (\n:Nat. case n of { Z => f a; S _ => a });";
    check(format!("{names} assert 0 == 1 {law}")).with_status(0);
    let side = "(case a of { Z => Z; S m => case S (copy m) of { Z => f a; S _ => a } })";
    check(format!("{names} assert {side} != b {law}")).with_status(3).saying("not complete");
}
