//! `find` and `test`.

use sortal::{Law, Trial, Workbench};

use crate::support::{check, files, sortal, sortal_with};

#[test]
fn terms_come_smallest_first_and_each_once() {
    let mut f = Workbench::new("f").unwrap();
    let numerals = f.find("forall a:*. (a -> a) -> a -> a", 3).unwrap();
    assert_eq!(numerals, ["x", "f x", "f (f x)"].map(|body| format!("λa:*. λf:a → a. λx:a. {body}")));
    assert_eq!(f.find("forall a:*. a -> a -> a", 9).unwrap().len(), 2);
}

/// From the worlds above each, and those in which each atom holds, to those in which a formula holds.
type Valuation = Box<dyn Fn(&[u8], [u8; 2]) -> u8>;

/// A formula over the atoms `a` and `b`, with its value in each world of a Kripke model.
fn formula(random: &mut fastrand::Rng, size: u32) -> (String, Valuation) {
    if size <= 1 {
        let atom = random.usize(..2);
        return (["a", "b"][atom].to_owned(), Box::new(move |_, atoms| atoms[atom]));
    }
    let first = random.u32(1..size);
    let ((from, premise), (to, conclusion)) = (formula(random, first), formula(random, size - first));
    let holds = move |above: &[u8], atoms| {
        let failures = premise(above, atoms) & !conclusion(above, atoms);
        above.iter().enumerate().map(|(world, later)| u8::from(later & failures == 0) << world).sum()
    };
    (format!("({from} -> {to})"), Box::new(holds))
}

/// A yes is checked by the rules, and a no by a model in which the formula fails.
#[test]
fn simple_types_are_decided() {
    let (mut stlc, mut random, mut answers) =
        (Workbench::new("stlc").unwrap(), fastrand::Rng::with_seed(5), [0; 2]);
    stlc.check("assume a b : *;").unwrap();
    // For each world, those at or after it.
    let frames: [&[u8]; 3] =
        [&[0b111, 0b110, 0b100], &[0b111, 0b010, 0b100], &[0b11111, 0b01010, 0b10100, 0b01000, 0b10000]];
    for _ in 0..300 {
        let size = random.u32(3..9);
        let (of, holds) = formula(&mut random, size);
        let found = stlc.find(&of, 1).unwrap();
        let is_refuted = frames.iter().any(|above| {
            let is_upward = |&set: &u8| {
                above.iter().enumerate().all(|(world, later)| set >> world & 1 == 0 || later & !set == 0)
            };
            let sets: Vec<_> = (0..1 << above.len()).filter(is_upward).collect();
            sets.iter().any(|&a| sets.iter().any(|&b| holds(above, [a, b]) & 1 == 0))
        });
        assert_eq!(found.is_empty(), is_refuted, "{of}");
        found.iter().for_each(|term| stlc.check(&format!("assert ({term}) : {of};")).unwrap());
        answers[found.len()] += 1;
    }
    assert!(answers.iter().all(|&count| count > 30), "{answers:?}");
}

#[test]
fn a_no_is_only_for_what_is_decided() {
    let peirce = "forall a b : *. ((a -> b) -> a) -> a";
    sortal(&["find", peirce]).with_status(1).saying("there is no term");
    for system in ["star", "henk", "fomega-mu-i", "fomega-equi"] {
        let status = sortal(&["find", "--system", system, peirce, "--fuel", "300000"]).status;
        assert!(status == 0 || status == 3, "{system}");
    }
    let folder =
        crate::support::folder_with(&[("data.ron", br#"(name: "data", extends: "f", cases: [("*", "*")])"#)]);
    crate::support::sortal_in(&folder, &["find", "--system", "data.ron", peirce, "--fuel", "300000"])
        .with_status(3);
    sortal_with(&["find", "-f", "-", "A"], "system \"f\"; assume A : *; fail decl a : A = A;").with_status(1);
    let classical = "system \"f\"; assume raa : forall a:*. ((a -> forall r:*. r) -> forall r:*. r) -> a;";
    assert_ne!(sortal_with(&["find", "-f", "-", peirce, "--fuel", "300000"], classical).status, 1);
}

#[test]
fn it_uses_what_is_in_scope() {
    let mut coc = Workbench::new("coc").unwrap();
    coc.check(r#"import "church"; import "leibniz"; assume A B : *; assume f : A -> B;"#).unwrap();
    assert_eq!(coc.find("A -> B", 1).unwrap(), ["f"]);
    assert_eq!(coc.find("Eq A B -> Eq B A", 1).unwrap(), ["sym A B"]);
    assert_eq!(coc.find("Pair B A -> Pair A B", 1).unwrap().len(), 1);
    assert_eq!(coc.find("x : A |- B", 1).unwrap(), ["f x"]);
}

#[test]
fn a_goal_lists_what_would_do() {
    let program = r#"system "henk";
        data Either (a b : *) : * = { Left : a -> Either a b; Right : b -> Either a b };
        decl swap {a b : *} (e : Either a b) : Either b a = ?goal;"#;
    let ran = check(program).with_status(1);
    let suggestion =
        ran.stderr.lines().skip_while(|line| !line.contains("these would do")).nth(1).expect("a suggestion");
    check(program.replace("?goal", suggestion)).with_status(0);
}

/// The first line of each names the property.
#[test]
fn each_buggy_spec_fails_its_own_property_with_a_small_term() {
    for path in files("tests/buggy-specs", "ron") {
        let (text, path) = (std::fs::read_to_string(&path).unwrap(), path.to_str().unwrap());
        let report = sortal(&["test", path, "--count", "200", "--format", "json"]).with_status(1).json();
        for property in report["properties"].as_array().unwrap() {
            let is_named = text.lines().next().unwrap().ends_with(property["name"].as_str().unwrap());
            assert_eq!(
                (property["counterexample"].is_object(), &property["tried"]),
                (is_named, &200.into()),
                "{path}: {property}"
            );
            if let Some(term) = property["counterexample"]["term"].as_str() {
                assert!(term.split(' ').count() <= 6, "{term}");
                sortal(&["type", "--system", path, term]).with_status(0);
            }
        }
    }
}

#[test]
fn a_sound_spec_has_every_rewrite_fired_and_nothing_proved() {
    let ran = sortal(&["test", "ecc", "--count", "100", "--seed", "3"])
        .with_status(0)
        .saying("no counterexample in 100 terms");
    assert!(!ran.stdout.contains("proved") && !ran.stdout.contains(" 0  "), "{}", ran.stdout);
    assert_eq!(ran, sortal(&["test", "ecc", "--count", "100", "--seed", "3"]));
    assert_ne!(ran, sortal(&["test", "ecc", "--count", "100", "--seed", "4"]));
}

#[test]
fn only_the_properties_that_are_asked_for_are_tried() {
    let mut trial = Trial::default();
    (trial.properties, trial.count) = (vec![Law::Confluence], 50);
    let tested = Workbench::new("tests/buggy-specs/missing-case.ron").unwrap().test(&trial, |_| {}).unwrap();
    assert!(
        matches!(&tested.properties[..], [only] if only.property == Law::Confluence && only.counterexamples.is_empty())
    );
}
