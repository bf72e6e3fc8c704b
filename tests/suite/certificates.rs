//! Certificates from `derive` and `explain`, through `sortal verify`.

use serde_json::{Value, json};

use crate::support::{Ran, files, folder_with, root, sortal, sortal_in, sortal_with};

fn certificate(program: &str, arguments: &[&str]) -> Value {
    sortal_with(&[arguments, &["-f", "-", "--format", "json"]].concat(), program).with_status(0).json()
}

fn verify(certificate: &Value) -> Ran {
    sortal_with(&["verify", "-"], certificate.to_string())
}

fn edited(certificate: &Value, path: &str, value: Value) -> Ran {
    let mut certificate = certificate.clone();
    *certificate.pointer_mut(path).expect(path) = value;
    verify(&certificate)
}

fn identity() -> Value {
    certificate("system \"f\";", &["derive", r"\A:*. \x:A. x"])
}

#[test]
fn it_prints_the_spec_and_just_the_assumptions_that_are_used() {
    let program = "system \"f\"; assume A B : *; assume a : A; decl id = \\T:*. \\x:T. x; decl other = B;";
    let expected = "verified:\n  id A a : A\ntrusting the system \"f\":\n  sorts *, □\n  axioms * : □\n  \
                    rules (*, *, *), (□, *, *)\nassumptions:\n  A : *\n  a : A\nhypotheses: none\n\
                    declarations, all checked:\n  decl id : ∀T:*. T → T = λT:*. λx:T. x\n";
    let certificate = certificate(program, &["derive", "id A a"]);
    assert_eq!(verify(&certificate).with_status(0).stdout, expected);
    let report =
        sortal_with(&["verify", "-", "--format", "json"], certificate.to_string()).with_status(0).json();
    assert_eq!(report["verdict"], "accepted");
    assert_eq!(report["certifies"]["assumptions"], json!(["A : *", "a : A"]));
}

#[test]
fn an_edited_judgment_or_system_is_refused() {
    let certificate = identity();
    assert_eq!(certificate["judgments"], json!([{"term": "λA:*. λx:A. x", "type": "∀A:*. A → A"}]));
    for (path, value, reason) in [
        ("/judgments/0/type", json!("∀A:*. A"), "`.judgments[0].type` says \"∀A:*. A\""),
        ("/system/name", json!("stlc"), "`.system.name` says"),
        ("/system/rules/1/0", json!("*"), "`.system.rules[1][0]` says"),
        ("/verdict", json!("equal"), "`.verdict` says"),
        ("/proof/system/rules", json!([[0, 0, 0]]), "the system has no such product rule"),
        ("/proof/system/axioms", json!([[0, 0]]), "the system has no such axiom"),
        ("/proof/system/sorts/1", json!("*"), "two sorts or declarations have one name"),
        ("/proof/system/sorts/1", json!("a\nassumptions: none"), "an impossible name"),
        ("/proof/lines/0/judgment/3", json!("magic"), "unknown variant `magic`"),
        ("/proof", json!(null), "it has no `proof`"),
    ] {
        edited(&certificate, path, value).with_status(1).saying(reason);
    }
}

#[test]
fn steps_run_from_one_side_to_the_other_and_cannot_be_edited() {
    let program = "system \"fomega\"; assume A : *; decl Id = \\T:*. T;";
    let certificate = certificate(program, &["explain", "Id A -> A", "A -> A", "--ascii"]);
    let step =
        |rule, before, after| json!({"rule": rule, "before": before, "after": after, "reversed": false});
    let steps =
        [step("definition", "Id A -> A", r"(\T:*. T) A -> A"), step("beta", r"(\T:*. T) A -> A", "A -> A")];
    assert_eq!(certificate["steps"], json!(steps));
    verify(&certificate).with_status(0).saying("Id A -> A == A -> A");
    for field in ["rule", "before", "after"] {
        edited(&certificate, &format!("/steps/1/{field}"), json!("A"))
            .with_status(1)
            .saying(&format!("[1].{field}`"));
    }
    edited(&certificate, "/steps", json!([steps[0]])).with_status(1).saying("`.steps[1]` says null");
    let first = &certificate["proof"]["claim"]["equal"]["steps"][0];
    edited(&certificate, "/proof/claim/equal/steps", json!([first]))
        .with_status(1)
        .saying("do not reach the right");
}

#[test]
fn a_step_that_is_no_reduction_carries_its_grounds() {
    let program = "system \"fomega-equi\"; assume A B C : *;";
    for (arguments, rule, field) in [
        (&["A", "B", "--given", "A == B"][..], "hypothesis", "hypothesis"),
        (&["A", "B", "--given", "A -> C == B -> C"], "injectivity", "premise"),
        (&["A", "B", "--given", "C -> C == forall X:*. X"], "contradiction", "clash"),
        (&[r"Rec (\X:*. A -> X)", r"Rec (\X:*. A -> A -> X)"], "coinduction", "pairs"),
    ] {
        let certificate = certificate(program, &[&["explain"], arguments].concat());
        verify(&certificate).with_status(0);
        let steps = certificate["steps"].as_array().unwrap();
        let position = steps.iter().position(|step| step["rule"] == rule).expect(rule);
        let path = format!("/steps/{position}/{field}{}/left", if field == "pairs" { "/0" } else { "" });
        edited(&certificate, &path, json!("B")).with_status(1).saying(field);
    }
}

#[test]
fn a_long_computation_is_certified_without_its_steps() {
    let program = r#"system "fomega"; import "church"; decl double = \n:Nat. plus n n;"#;
    let large = format!("({}succ zero{})", "double (".repeat(10), ")".repeat(10));
    let certificate = certificate(program, &["explain", &format!("{large} Nat zero succ"), &large]);
    assert!(certificate.get("steps").is_none());
    verify(&certificate).with_status(0);
    edited(&certificate, "/proof/claim/unlisted/equation", json!(0)).with_status(1);
}

#[test]
fn a_hypothesis_cannot_be_hidden() {
    let certificate =
        certificate("system \"f\"; assume A B : *;", &["explain", "A", "B", "--given", "A == B"]);
    verify(&certificate).with_status(0).saying("hypotheses:\n  A == B");
    edited(&certificate, "/hypotheses", json!([])).with_status(1).saying("`.hypotheses[0]`");
    edited(&certificate, "/proof/hypotheses", json!([])).with_status(1).saying("context");
}

#[test]
fn a_negative_answer_certifies_nothing() {
    for arguments in [&["derive", "* *"][..], &["explain", "*", "* -> *"]] {
        let answer = sortal(&[arguments, &["--format", "json"]].concat()).with_status(1);
        sortal_with(&["verify", "-"], answer.stdout).with_status(1).saying("certifies nothing");
    }
    verify(&json!({"verdict": "unknown", "format_version": 1})).with_status(1).saying("certifies nothing");
}

#[test]
fn what_is_no_certificate_is_unusable() {
    let whole = identity().to_string();
    let nested = format!("{{\"proof\": {}", "[".repeat(1_000_000));
    for text in [&b""[..], b"[]", b"{}", b"\xff", nested.as_bytes(), &whole.as_bytes()[..whole.len() - 9]] {
        sortal_with(&["verify", "-"], text).with_status(2).saying("it is not a certificate");
    }
    edited(&identity(), "/format_version", json!(2)).with_status(2).saying("its format version is 2");
    sortal_with(&["verify", "-"], ",".repeat(33_000_000)).with_status(2).saying("size limit");
    sortal(&["verify", "no-such-file.json"]).with_status(2).saying("cannot read `no-such-file.json`");
}

#[test]
fn the_certificates_of_earlier_releases_are_accepted() {
    for path in files("tests/certificates", "json") {
        sortal(&["verify", path.to_str().unwrap()]).with_status(0).saying("verified:");
    }
}

#[test]
fn deep_and_shared_terms_are_certified() {
    const DEPTH: usize = 50_000;
    let deep = format!("{}a{}", "f (".repeat(DEPTH), ")".repeat(DEPTH));
    let binders = format!("{}a", "\\x:A. ".repeat(DEPTH));
    let doubled: String =
        (0..40).map(|level| format!("let T{} = T{level} -> T{level} in ", level + 1)).collect();
    let shared = format!("let T0 = A in {doubled} \\x:T40. x");
    for term in [deep, binders, shared] {
        let program =
            format!("system \"f\"; assume A : *; assume a : A; assume f : A -> A; decl it = {term};");
        let folder = folder_with(&[("it.sortal", program.as_bytes())]);
        let written =
            sortal_in(&folder, &["derive", "-f", "it.sortal", "it", "--format", "json"]).with_status(0);
        sortal_with(&["verify", "-"], written.stdout).with_status(0);
    }
}

#[test]
fn a_long_computation_is_redone_by_the_verifier() {
    let program = r#"system "henk";
        data List : * = { Nil : List; Cons : Int -> List -> List };
        decl rec upto : Int -> List = \n. intEq n 0 List Nil (Cons n (upto (intSub n 1)));
        decl rec sum : List -> Int = \xs. case xs of { Nil => 0; Cons x rest => intAdd x (sum rest) };
        assume Is : Int -> *;
        assume evidence : Is (sum (upto 20000));"#;
    let certificate = certificate(program, &["derive", "evidence : Is 200010000"]);
    assert!(certificate["proof"]["lines"].to_string().contains("\"computation\""));
    verify(&certificate).with_status(0);
    let forged = certificate.to_string().replace("200010000", "200010001");
    sortal_with(&["verify", "-"], forged).with_status(1).saying("the sides compute to different terms");
}

#[test]
fn a_long_computation_may_use_rewrites_that_overlap() {
    let spec = std::fs::read(root().join("tests/programs/verdicts/overlap.ron")).unwrap();
    let program = r#"system "overlap.ron";
        data List : * = { Nil : List; Cons : Int -> List -> List };
        decl rec upto : Int -> List = \n. intEq n 0 List Nil (Cons n (upto (intSub n 1)));
        decl rec sum : List -> Int = \xs. case xs of { Nil => 0; Cons x rest => intAdd x (sum rest) };
        assume Is : Answer -> Int -> *;
        assume evidence : Is ((\t:Ty. \e:E t. isN t e) B tt) (sum (upto 20000));"#;
    let folder = folder_with(&[("overlap.ron", &spec), ("it.sortal", program.as_bytes())]);
    let arguments = ["derive", "-f", "it.sortal", "evidence : Is no 200010000", "--format", "json"];
    let written = sortal_in(&folder, &arguments).with_status(0).saying("\"computation\"");
    sortal_with(&["verify", "-"], written.stdout).with_status(0);
}
