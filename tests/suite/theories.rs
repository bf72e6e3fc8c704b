//! Families, cumulativity, trusted rewrites and `Total`, beyond the programs in `tests/programs/theories`.

use crate::support::{Ran, check, folder_with, root, sortal, sortal_in, sortal_with};

const THEORIES: &str = "tests/programs/theories";

fn spec(fields: &str) -> Ran {
    let folder = folder_with(&[("s.ron", format!("Spec(name: \"s\",\n{fields})").as_bytes())]);
    sortal_in(&folder, &["spec", "s.ron"])
}

fn certified(question: &[&str]) -> Ran {
    let certificate = sortal(&[question, &["--format", "json"]].concat()).with_status(0).stdout;
    sortal_with(&["verify", "-"], certificate).with_status(0)
}

#[test]
fn a_type_is_the_least_one() {
    for (term, least) in [
        ("Prop -> Prop", "Type0"),
        ("forall A:Type7. Prop", "Type8"),
        ("forall A:Type7. forall P:Prop. P", "Prop"),
        (r"\x:Type9999. x", "Type9999 → Type9999"),
    ] {
        assert_eq!(
            sortal(&["type", "--system", "ecc", term]).with_status(0).stdout.lines().next(),
            Some(least)
        );
    }
}

#[test]
fn a_level_past_the_limit_is_unusable() {
    for name in ["Type10001", "Sigma10001", "Type99999999999999999999"] {
        check(format!("system \"ecc\"; show {name};")).with_status(2).saying("past the limit of 10000");
    }
}

#[test]
fn a_member_is_checked_before_its_first_use() {
    let fields = r#"sorts: ["T#i"], axioms: [("T#i", "T#(i+1)")], rules: [("T0", "T0"), ("T1", "T1"), ("T2", "T2"), ("T3", "T3")],
        constants: [(name: "c#i", type: "T#i -> T#i")]"#;
    let folder = folder_with(&[("s.ron", format!("(name: \"s\", {fields})").as_bytes())]);
    sortal_in(&folder, &["type", "--system", "s.ron", "c2"]).with_status(0);
    sortal_in(&folder, &["type", "--system", "s.ron", "c3"])
        .with_status(2)
        .saying("constant `c3`: illegal product");
}

#[test]
fn bad_families_are_refused_with_the_reason() {
    for (fields, reason) in [
        (r#"sorts: ["T#i"], axioms: [("T#i", "T#j")]"#, "`#j` is not in the sorts before it"),
        (r#"sorts: ["T#i"], axioms: [("T#i", "T#(i-1)")]"#, "a level is `#i`"),
        (r#"sorts: ["T#i", "T3"]"#, "also the name of a member"),
        (r#"sorts: ["T#i"], constants: [(name: "c", type: "T#i")]"#, "`#i` is not in the constant's name"),
        (r#"sorts: ["T#i"], constants: [(name: "c#i#j", type: "T#i")]"#, "cannot be the name of a family"),
        (
            r#"extends: "ecc", rewrites: [(name: "r", from: "fst0 Type#i", to: "Prop")]"#,
            "each level of a rewrite",
        ),
        (
            r#"extends: "stlc", features: [Total], constants: [(name: "R", type: "(* -> *) -> *", equirecursive: true)], rules: [("□", "□")]"#,
            "`Total` forbids",
        ),
    ] {
        spec(fields).with_status(2).saying(reason);
    }
}

#[test]
fn without_trust_a_repeated_variable_or_an_overlap_is_refused() {
    let constants = r#"extends: "stlc", constants: [(name: "B", type: "*"), (name: "t", type: "B"), (name: "f", type: "B"), (name: "or", type: "B -> B -> B")]"#;
    let same = r#"(name: "same", from: "or ?a ?a", to: "?a"TRUST)"#;
    let both =
        r#"(name: "l", from: "or t ?b", to: "t"TRUST), (name: "r", from: "or ?a f", to: "f", trusted: true)"#;
    for rewrites in [same, both] {
        let with = |trust| spec(&format!("{constants}, rewrites: [{}]", rewrites.replace("TRUST", trust)));
        with("").with_status(2).saying("`trusted: true`");
        with(", trusted: true").with_status(0).saying(", trusted");
    }
    spec(&format!(r#"{constants}, rewrites: [(name: "r", from: "or ?a ?a", to: "B", trusted: true)]"#))
        .with_status(2)
        .saying("another type");
}

#[test]
fn certificates_cover_levels_subsorts_trust_and_totality() {
    let file = |name: &str| format!("{THEORIES}/{name}.sortal");
    certified(&["derive", "-f", &file("universes"), "F : N -> Type40"]).saying("(Type39, Type40)");
    certified(&["explain", "-f", &file("universes"), "move0 N F n n (refl0 N n) p", "p"]);
    certified(&[
        "explain",
        "-f",
        &file("surjective"),
        r"pair A B (fst A B p) (snd A B ((\r : Pair A B. r) p))",
        "p",
    ])
    .saying("trusted to be confluent");
    certified(&[
        "explain",
        "-f",
        &file("tarski"),
        "a",
        "arrow a a",
        "--given",
        "El (box a) == El (box (arrow a a))",
    ]);
    certified(&["explain", "-f", &file("eta-patterns"), "D sin a", "times (cos a) one"]);
    certified(&["explain", "-f", &file("codes"), "El8 (lift7 u6)", "U6"]);
    certified(&["derive", "-f", &file("tower"), "Arity"]).saying("Total");
    for name in ["rebox", "twice", "Of"] {
        certified(&["derive", "-f", &file("paradoxes"), name]);
    }
    certified(&["derive", "-f", "encodings/examples/mltt-induction.sortal", "commutative"]);
    certified(&["derive", "-f", "encodings/examples/ecc-induction.sortal", "even_or_odd"]);
}

/// Each program is accepted without `Total`, and its certificate is then made to claim that feature.
#[test]
fn the_verifier_asks_what_total_asks() {
    let partial = br#"(name: "p", extends: "coc", cases: [("*", "*")], features: [Recursion])"#;
    for (program, reason) in [
        ("data V : * = {}; decl rec it : V = it;", "sorts of a constructor's fields|structural|smaller"),
        ("data V : * = {}; data C : * = { it : (C -> V) -> C };", "not shown"),
    ] {
        let folder = folder_with(&[
            ("p.ron", partial),
            ("p.sortal", format!("system \"p.ron\"; {program}").as_bytes()),
        ]);
        let mut certificate =
            sortal_in(&folder, &["derive", "-f", "p.sortal", "it", "--format", "json"]).with_status(0).json();
        certificate["proof"]["system"]["total"] = true.into();
        let ran = sortal_with(&["verify", "-"], certificate.to_string()).with_status(1);
        assert!(
            ran.stderr.contains("of the proof")
                && (reason.split('|').any(|part| ran.stderr.contains(part)) || ran.stderr.contains("recurs")),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn the_verifier_raises_only_along_subsorts() {
    let mut certificate =
        sortal(&["derive", "--system", "ecc", "Prop : Type1", "--format", "json"]).with_status(0).json();
    certificate["proof"]["system"]["subsorts"] = serde_json::json!([[0, 1]]);
    sortal_with(&["verify", "-"], certificate.to_string())
        .with_status(1)
        .saying("the rule does not give this type");
}

#[test]
fn spec_and_which_tell_of_them() {
    let ecc = sortal(&["spec", "ecc", "--format", "json"]).with_status(0).json();
    assert_eq!(
        (&ecc["normalises"], &ecc["predicative"], &ecc["full"]),
        (&"yes".into(), &false.into(), &true.into())
    );
    assert_eq!(ecc["rules"][2], serde_json::json!(["Type#i", "Type#j", "Type#(max i j)"]));
    assert_eq!(sortal(&["spec", "mltt", "--format", "json"]).json()["predicative"], true);
    spec(r#"sorts: ["T#i"], axioms: [("T#i", "T#(i+1)")], rules: [("T#i", "T#j", "T#(max i j)")], subsorts: [("T#(i+1)", "T#i")]"#)
        .with_status(0).saying("predicative: no");
    sortal(&["which", "--system", "mltt", "Nat : Type2"]).with_status(0).saying("subsorts:  (Type0, Type2)");
    let surjective = format!("{THEORIES}/surjective.sortal");
    sortal(&["which", "-f", &surjective, "fst A B p"]).with_status(0).saying("trusts:    fst\n");
}

#[test]
fn hurkens_paradox_is_rejected_at_whichever_levels() {
    let paradox =
        std::fs::read_to_string(root().join("tests/programs/pts/hurkens.sortal")).expect("it is readable");
    for (system, small, large) in
        [("ecc", "Prop", "Type0"), ("ecc", "Prop", "Type5"), ("mltt", "Type0", "Type1")]
    {
        let program =
            paradox.replace("u-minus\"", &format!("{system}\"")).replace('*', small).replace("BOX", large);
        check(&program).with_status(1).saying("type mismatch");
        // With its own sort left to be found, the universe cannot be applied to itself.
        let ran = check(
            program
                .replace(&format!("decl U : {large}"), "decl U")
                .replace(&format!("decl False : {small}"), "decl False"),
        );
        ran.with_status(1).saying("decl sigma");
    }
}
