//! `lx-kinds` and `lxr-kinds`: running, erasing, and the three translations into them.

use fastrand::Rng;

use crate::support::{folder_with, root, sortal, sortal_in, sortal_with};
use crate::type_analysis::constructor;

const STRATEGIES: [&str; 3] = ["need", "name", "value"];

fn example(name: &str) -> String {
    format!("encodings/examples/{name}.sortal")
}

/// Checks the program, assertions and all, and gives the value of `main`.
#[track_caller]
fn value(program: &str, options: &[&str]) -> String {
    sortal_with(&[&["run", "-"], options].concat(), program).with_status(0).stdout.trim().to_owned()
}

/// The translation, which must keep each assertion.
#[track_caller]
fn translate(to: &str, program: &str) -> String {
    let translated = sortal_with(&["translate", "--to", to, "-"], program).with_status(0).stdout;
    assert!(translated.starts_with(&format!("system \"{to}\";")));
    assert_eq!(translated.matches("assert ").count(), program.matches("assert ").count());
    translated
}

#[track_caller]
fn assert_erases_to(program: &str, expected: &str) {
    assert_eq!(value(program, &[]), expected);
    for strategy in STRATEGIES {
        assert_eq!(value(program, &["--erase", "--strategy", strategy]), expected, "by {strategy}");
    }
}

#[test]
fn lx_examples_run_and_erase_only_once_they_are_translated() {
    for (name, result) in [("lx-kinds-arrays", "49"), ("lx-kinds-interp", "42"), ("lx-kinds-binders", "42")] {
        let path = example(name);
        for strategy in STRATEGIES {
            assert_eq!(sortal(&["run", &path, "--strategy", strategy]).with_status(0).stdout.trim(), result);
        }
        sortal(&["run", &path, "--erase"]).with_status(2).saying("by the rewrite `ccase-inj1`");
        assert_erases_to(&sortal(&["translate", "--to", "lxr-kinds", &path]).with_status(0).stdout, result);
    }
}

#[test]
fn lxr_examples_erase() {
    let read = |path: &str| std::fs::read_to_string(root().join(path)).expect("it is a file of the project");
    assert_erases_to(&read(&example("lxr-kinds-arrays")), "49");
    assert_erases_to(&read("tests/programs/weirich/lxr-kinds.sortal"), "\"7a\"");
    assert_erases_to(
        &translate("lxr-kinds", &read("tests/programs/weirich/lx-kinds-translated.sortal")),
        "212",
    );
    assert_erases_to(&translate("lxr-kinds", &read(&example("lir-iteration"))), "280");

    let (in_lx, result) =
        (translate("lx-kinds", &read(&example("li-tostring"))), "\"((3, 4) : (int * int))\"");
    assert_eq!(value(&in_lx, &[]), result);
    assert_erases_to(&translate("lxr-kinds", &in_lx), result);
}

#[test]
fn a_rewrite_that_chooses_cannot_claim_to_refine() {
    sortal(&["spec", "lxr-kinds"]).with_status(0).saying("~> ?live ?a ?held, which only refines");
    let spec = std::fs::read_to_string(root().join("specs/lx-kinds.ron")).expect("it is readable");
    let spec = spec.replace(" ?a\"),", " ?a\", refines: true),").replace(" ?b\"),", " ?b\", refines: true),");
    assert_eq!(spec.matches("refines").count(), 2);
    let folder = folder_with(&[("claims.ron", spec.as_bytes()), ("main.sortal", b"decl main = 1;")]);
    sortal_in(&folder, &["run", "main.sortal", "--system", "claims.ron", "--erase"])
        .with_status(2)
        .saying("by the rewrite `ccase-inj1`");
}

#[test]
fn what_has_no_representation_is_refused_at_its_place() {
    for (statement, reason) in [
        (r"decl All = \k:□. \P:k -> *. forall a:k. P a;", "quantifies over a kind variable"),
        (r"assume Any : forall k:□. k; decl one : One = Any One;", "has no representation"),
    ] {
        let program = format!("system \"lx-kinds\";\n{statement}");
        sortal_with(&["translate", "--to", "lxr-kinds", "-"], program)
            .with_status(2)
            .saying(reason)
            .saying(":2:");
    }
}

#[test]
fn pairs_with_equal_projections_are_never_called_different() {
    let program = r#"system "lx-kinds"; assume p q : Times * *;
        assert p != q given prj1 * * p == prj1 * * q, prj2 * * p == prj2 * * q;"#;
    sortal_with(&["check", "-"], program).with_status(3);
}

/// Each term makes a value of a random type by `typerec`, hides it in a package, and prints it.
fn li_program(random: &mut Rng) -> String {
    let mut program = String::from(
        r#"system "li"; decl main = "";
        decl make : forall c:Mono. Int -> Sum (T c) Unit = \c. typerec (\c. Int -> Sum (T c) Unit) c
          (inl Int Unit) (\n. inr Void Unit unit)
          (\a x b y n. either (T b) Unit (Sum (T a -> T b) Unit) (y n)
            (\v. inl (T a -> T b) Unit (\z. v)) (inr (T a -> T b) Unit))
          (\a x b y n. either (T a) Unit (Sum (T (prod a b)) Unit) (x n)
            (\u. either (T b) Unit (Sum (T (prod a b)) Unit) (y (intAdd n 1))
              (\v. inl (T (prod a b)) Unit (pair (T a) (T b) u v)) (inr (T (prod a b)) Unit))
            (inr (T (prod a b)) Unit));
        decl name : Mono -> String = \c. typerec (\c. String) c "i" "v"
          (\a x b y. strAppend ">" (strAppend x y)) (\a x b y. strAppend "*" (strAppend x y));
        decl print : forall c:Mono. T c -> String = \c. typerec (\c. T c -> String) c intShow (absurd String)
          (\a x b y f. name b) (\a x b y p. strAppend (x (fst (T a) (T b) p)) (y (snd (T a) (T b) p)));
        decl Held : Mono -> * = \c. Sum (T c) Unit;
        decl open : Exists Mono Held -> String = \p. unpack Mono Held String p
          (\c x. either (T c) Unit String x (print c) (\u. name c));"#,
    );
    for number in 0..12 {
        let body = constructor(random, &["c"], 2, false);
        program += &format!(
            r"decl F{number} : Mono -> Mono = \c. {body};
            decl made = \c:Mono. make (F{number} c) {number};
            assert made : forall c:Mono. Sum (T {body}) Unit;
            decl main = strAppend main ((\c:Mono. open (pack Mono Held (F{number} c) (made c))) (prod int (arrow void int)));"
        );
    }
    program
}

#[test]
fn generated_li_programs_keep_types_and_results_both_ways_round_the_square() {
    let program = li_program(&mut Rng::with_seed(11));
    let expected = value(&program, &[]);
    assert!(expected.len() > 40, "{expected}");
    let in_lx = translate("lx-kinds", &program);
    assert_eq!(value(&in_lx, &[]), expected);
    assert_erases_to(&translate("lxr-kinds", &in_lx), &expected);
    assert_erases_to(&translate("lxr-kinds", &translate("lir", &program)), &expected);
}

#[derive(Clone, PartialEq)]
enum Kind {
    One,
    Type,
    Times(Box<[Kind; 2]>),
    Plus(Box<[Kind; 2]>),
    Function(Box<[Kind; 2]>),
    List(Box<Kind>),
}

impl std::fmt::Display for Kind {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Kind::One => write!(out, "One"),
            Kind::Type => write!(out, "*"),
            Kind::Times(parts) => write!(out, "(Times {} {})", parts[0], parts[1]),
            Kind::Plus(parts) => write!(out, "(Plus {} {})", parts[0], parts[1]),
            Kind::Function(parts) => write!(out, "({} -> {})", parts[0], parts[1]),
            Kind::List(element) => write!(out, "(Mu (Cell {element}))"),
        }
    }
}

fn kind(random: &mut Rng, depth: u32) -> Kind {
    let form = random.u8(..if depth == 0 { 2 } else { 8 });
    let mut parts = || Box::new([kind(random, depth - 1), kind(random, depth - 1)]);
    match form {
        0 => Kind::One,
        1 => Kind::Type,
        2 => Kind::Times(parts()),
        3 => Kind::Function(parts()),
        4 | 5 => Kind::Plus(parts()),
        _ => Kind::List(Box::new(kind(random, depth - 1))),
    }
}

/// A constructor of the kind `k`. Variable number `n` of `scope` is called `an`.
fn member(random: &mut Rng, k: &Kind, scope: &[Kind], depth: u32) -> String {
    let variable = random.choice((0..scope.len()).filter(|&number| scope[number] == *k).collect::<Vec<_>>());
    let (form, is_first, j) = (random.u8(..if depth == 0 { 2 } else { 7 }), random.bool(), kind(random, 1));
    let (a, b) = (format!("a{}", scope.len()), format!("a{}", scope.len() + 1));
    let mut under = |k: &Kind, bound: &[&Kind]| {
        let scope: Vec<_> = scope.iter().chain(bound.iter().copied()).cloned().collect();
        member(random, k, &scope, depth.saturating_sub(1))
    };
    match (form, variable, k) {
        (0 | 1, Some(number), _) => format!("a{number}"),
        (2, ..) => format!(r"((\{a}:{j}. {}) {})", under(k, &[&j]), under(&j, &[])),
        (3, ..) if is_first => format!("(prj1 {k} {j} (tuple {k} {j} {} {}))", under(k, &[]), under(&j, &[])),
        (3, ..) => format!("(prj2 {j} {k} (tuple {j} {k} {} {}))", under(&j, &[]), under(k, &[])),
        (4, ..) => {
            let subject = under(&Kind::Plus(Box::new([j.clone(), k.clone()])), &[]);
            format!(r"(Case {j} {k} {k} {subject} (\{a}. {}) (\{a}. {}))", under(k, &[&j]), under(k, &[k]))
        }
        (5, ..) => {
            let [list, nil, cons] =
                [under(&Kind::List(Box::new(j.clone())), &[]), under(k, &[]), under(k, &[&j, k])];
            format!(r"(Fold {j} {k} {nil} (\{a} {b}. {cons}) {list})")
        }
        (_, _, Kind::One) => "star".into(),
        (_, _, Kind::Type) => if is_first { "Int" } else { "(forall t:*. t -> t)" }.into(),
        (_, _, Kind::Times(parts)) => {
            format!("(tuple {} {} {} {})", parts[0], parts[1], under(&parts[0], &[]), under(&parts[1], &[]))
        }
        (_, _, Kind::Plus(parts)) => {
            let side = usize::from(is_first);
            format!("(inj{} {} {} {})", side + 1, parts[0], parts[1], under(&parts[side], &[]))
        }
        (_, _, Kind::Function(parts)) => format!(r"(\{a}:{}. {})", parts[0], under(&parts[1], &[&parts[0]])),
        (_, _, Kind::List(element)) if depth == 0 && is_first => format!("(Nil {element})"),
        (_, _, Kind::List(element)) => format!("(Cons {element} {} {})", under(element, &[]), under(k, &[])),
    }
}

/// A program of the type `k -> String`, which spells out its argument.
fn printer(random: &mut Rng, k: &Kind) -> String {
    let body = match k {
        Kind::One => r#"letStar (\c. String) c "1""#.into(),
        Kind::Type => r#""t""#.into(),
        Kind::Times(parts) => {
            let [first, second] = [0, 1].map(|side| printer(random, &parts[side]));
            format!(
                r"letPair {} {} (\c. String) c (\a b. strAppend ({first} a) ({second} b))",
                parts[0], parts[1]
            )
        }
        Kind::Plus(parts) => {
            let [first, second] = [0, 1].map(|side| printer(random, &parts[side]));
            format!(
                r#"ccase {} {} (\c. String) c (\a. strAppend "<" ({first} a)) (\b. strAppend ">" ({second} b))"#,
                parts[0], parts[1]
            )
        }
        Kind::Function(parts) => {
            format!("{} (c {})", printer(random, &parts[1]), member(random, &parts[0], &[], 1))
        }
        Kind::List(element) => format!(
            r#"let rec all : {k} -> String = \l. letFold (Cell {element}) (\c. String) l (\s.
                ccase One (Times {element} {k}) (\c. String) s (\u. ".")
                  (\t. strAppend ({} (prj1 {element} {k} t)) (all (prj2 {element} {k} t)))) in all c"#,
            printer(random, element)
        ),
    };
    format!(r"(\c:{k}. {body})")
}

#[test]
fn generated_lx_programs_keep_types_and_results() {
    let mut random = Rng::with_seed(5);
    let mut program = String::from(
        r#"system "lx-kinds"; decl main = "";
        decl Cell : □ -> Operator = \k. Positive (\x. Plus One (Times k x));
        decl Nil = \k:□. fold (Cell k) (inj1 One (Times k (Mu (Cell k))) star);
        decl Cons = \(k : □) (a : k) (l : Mu (Cell k)).
          fold (Cell k) (inj2 One (Times k (Mu (Cell k))) (tuple k (Mu (Cell k)) a l));
        decl Fold = \(j k : □) (nil : k) (cons : j -> k -> k). pr (Cell j) (Positive (\x. k))
          (\x s self. Case One (Times j x) k s (\u. nil) (\t. cons (prj1 j x t) (self (prj2 j x t))));"#,
    );
    for _ in 0..20 {
        let [j, k] = [1, 2].map(|depth| kind(&mut random, depth));
        let (argument, body) =
            (member(&mut random, &j, &[], 1), member(&mut random, &k, std::slice::from_ref(&j), 2));
        program += &format!(
            r"decl print = \a0:{j}. {} {body}; assert print : {j} -> String;
            decl main = strAppend main (print {argument});",
            printer(&mut random, &k)
        );
    }
    let expected = value(&program, &[]);
    assert!(['<', '>', '.', '1', 't'].iter().all(|&mark| expected.contains(mark)), "{expected}");
    assert_erases_to(&translate("lxr-kinds", &program), &expected);
}
