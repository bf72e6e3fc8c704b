//! Running random well-typed programs, which have data, recursion, polymorphism and literals.

use fastrand::Rng;

use crate::support::{Ran, check, folder_with, sortal, sortal_in, sortal_with};

const PRELUDE: &str = r#"system "henk";
data List : * -> * = { Nil : forall a:*. List a; Cons : forall a:*. a -> List a -> List a };
decl twice : forall a:*. (a -> a) -> a -> a = \a f x. f (f x);
decl rec fold : forall a r : *. r -> (a -> r -> r) -> List a -> r = \a r end link xs.
  case xs of { Nil _ => end; Cons _ x rest => link x (fold a r end link rest) };
"#;

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    List(Box<Type>),
    Arrow(Box<Type>, Box<Type>),
}

impl std::fmt::Display for Type {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Type::Int => write!(formatter, "Int"),
            Type::List(element) => write!(formatter, "(List {element})"),
            Type::Arrow(domain, codomain) => write!(formatter, "({domain} -> {codomain})"),
        }
    }
}

struct Programs {
    random: Rng,
    scope: Vec<Type>,
}

impl Programs {
    fn small_type(&mut self) -> Type {
        match self.random.usize(..5) {
            0 => Type::List(Box::new(self.small_type())),
            1 => Type::Arrow(Box::new(Type::Int), Box::new(self.small_type())),
            _ => Type::Int,
        }
    }

    /// The names of the new variables, and a term under them.
    fn under(&mut self, variables: &[&Type], of: &Type, size: usize) -> (String, String) {
        let outer = self.scope.len();
        self.scope.extend(variables.iter().copied().cloned());
        let names: Vec<_> = (outer..self.scope.len()).map(|level| format!("x{level}")).collect();
        let body = self.term(of, size);
        self.scope.truncate(outer);
        (names.join(" "), body)
    }

    fn term(&mut self, of: &Type, size: usize) -> String {
        let (other, less) = (self.small_type(), size.saturating_sub(1));
        let list = Type::List(Box::new(other.clone()));
        let variables: Vec<_> = (0..self.scope.len()).filter(|&level| self.scope[level] == *of).collect();
        let text = match (if size == 0 { 9 } else { self.random.usize(..9) }, of) {
            (0, _) => {
                let (name, body) = self.under(&[&other], of, less);
                format!("(\\{name}:{other}. {body}) {}", self.term(&other, less))
            }
            (1, _) => {
                let (name, body) = self.under(&[&other], of, less);
                format!("let {name} : {other} = {} in {body}", self.term(&other, less))
            }
            (2, _) => {
                let (names, body) = self.under(&[&other, &list], of, less);
                format!(
                    "case {} of {{ Nil _ => {}; Cons _ {names} => {body} }} : {of}",
                    self.term(&list, less),
                    self.term(of, less)
                )
            }
            (3, _) => {
                let (name, body) = self.under(&[of], of, less);
                format!("twice {of} (\\{name}. {body}) {}", self.term(of, less))
            }
            (4, _) => {
                let (names, body) = self.under(&[&other, of], of, less);
                format!(
                    "fold {other} {of} {} (\\{names}. {body}) {}",
                    self.term(of, 0),
                    self.term(&list, less)
                )
            }
            (5, _) => format!(
                "intLess {} 2 {of} {} {}",
                self.term(&Type::Int, less),
                self.term(of, less),
                self.term(of, 0)
            ),
            (9, _) if !variables.is_empty() => {
                format!("x{}", variables[self.random.usize(..variables.len())])
            }
            (9, Type::Int) => self.random.i32(-3..6).to_string(),
            (9, Type::List(element)) => format!("Nil {element}"),
            (_, Type::Int) => format!("intAdd {} {}", self.term(of, less), self.term(of, less)),
            (_, Type::List(element)) => {
                format!("Cons {element} {} {}", self.term(element, less), self.term(of, less))
            }
            (_, Type::Arrow(domain, codomain)) => {
                let (name, body) = self.under(&[domain], codomain, less);
                format!("\\{name}:{domain}. {body}")
            }
        };
        format!("({text})")
    }
}

fn samples(seed: u64) -> impl Iterator<Item = (String, Type)> {
    let mut programs = Programs { random: Rng::with_seed(seed), scope: Vec::new() };
    (0..60).map(move |_| {
        let of = programs.small_type();
        (programs.term(&of, 3), of)
    })
}

fn run(term: &str, options: &[&str]) -> serde_json::Value {
    sortal_with(&[&["run", "-", "--format", "json", "-e", term], options].concat(), PRELUDE)
        .with_status(0)
        .json()
}

fn value(term: &str, options: &[&str]) -> String {
    run(term, options)["value"].as_str().expect("a value").to_owned()
}

/// This also shows that every printed term parses back.
#[test]
fn each_step_keeps_the_type_and_the_last_is_the_value() {
    let mut steps = 0;
    for (term, of) in samples(11) {
        let ran = run(&term, &["--trace"]);
        let terms: Vec<_> = ran["trace"]
            .as_array()
            .expect("a trace")
            .iter()
            .map(|step| step["term"].as_str().expect("a term"))
            .collect();
        let assertions: String = terms
            .iter()
            .map(|step| format!("assert ({step}) : {of};\nassert ({step} : {of}) == {term};\n"))
            .collect();
        check(format!("{PRELUDE}{assertions}")).with_status(0);
        assert_eq!(terms.last().copied(), ran["value"].as_str(), "{term}");
        steps += terms.len();
    }
    assert!(steps > 500, "{steps} steps");
}

#[test]
fn the_strategies_agree() {
    for (term, _) in samples(13) {
        let [by_need, by_name, by_value] =
            ["need", "name", "value"].map(|strategy| value(&term, &["--strategy", strategy]));
        assert_eq!((&by_name, &by_value), (&by_need, &by_need), "{term}");
    }
}

#[test]
fn erasing_commutes_with_running() {
    for (term, of) in samples(17) {
        let normal = format!("({} : {of})", value(&term, &[]));
        let erased_normal = run(&normal, &["--erase", "--trace"]);
        assert_eq!(value(&term, &["--erase"]), erased_normal["trace"][0]["term"], "{term}");
    }
}

#[test]
fn a_loop_runs_in_constant_memory_and_deep_recursion_needs_no_stack() {
    let program = r#"system "henk";
        decl rec down : Int -> Int = \n. intEq n 0 Int 0 (down (intSub n 1));
        decl rec sum : Int -> Int = \n. intEq n 0 Int 0 (intAdd n (sum (intSub n 1)));"#;
    assert_eq!(
        sortal_with(&["run", "-", "-e", "down 1000000", "--memory", "8"], program).with_status(0).stdout,
        "0\n"
    );
    assert_eq!(
        sortal_with(&["run", "-", "-e", "sum 300000"], program).with_status(0).stdout,
        "45000150000\n"
    );
    sortal_with(&["run", "-", "-e", "sum 1000000", "--memory", "8"], program)
        .with_status(3)
        .saying("--memory");
}

/// Runs `term` under F with lists, one more constant `g`, and its rewrites.
fn run_under(of: &str, rewrites: &[(&str, &str)], term: &str, options: &[&str]) -> Ran {
    let rewrites = rewrites.iter().enumerate();
    let rewrites: String = rewrites
        .map(|(number, (from, to))| format!(r#"(name: "r{number}", from: "{from}", to: "{to}"),"#))
        .collect();
    let spec = format!(
        r#"(name: "s", extends: "fomega", features: [Literals], rewrites: [{rewrites}], constants: [
            (name: "List", type: "* -> *"), (name: "nil", type: "forall a:*. List a"),
            (name: "L", type: "*", value: "List Int"), (name: "any", type: "forall a:*. a"),
            (name: "Tag", type: "* -> *"), (name: "int", type: "Tag Int"), (name: "g", type: "{of}")])"#
    );
    let folder = folder_with(&[("s.ron", spec.as_bytes()), ("p.sortal", b"system \"s.ron\";")]);
    sortal_in(&folder, &[&["run", "p.sortal", "-e", term], options].concat())
}

#[test]
fn erasure_is_refused_where_a_rewrite_would_fire_on_more() {
    const GENERIC: &str = "forall t:*. t -> Int";
    let refused = |of, rewrites: &[_], term, value: &str, reason| {
        assert_eq!(run_under(of, rewrites, term, &[]).with_status(0).stdout.trim(), value);
        run_under(of, rewrites, term, &["--erase"]).with_status(2).saying(reason);
    };
    let more = "`r0` would match more terms";
    refused(GENERIC, &[("g ?t nil", "1"), ("g ?t (nil ?a)", "2")], "g L (nil Int)", "2", more);
    refused(GENERIC, &[("g ?t nil", "1")], "g (List Int) (nil Int)", "g (List Int) (nil Int)", more);
    refused(GENERIC, &[("g ?t 0", "1")], "g (* -> Int) (λa:*. 0)", "g (* → Int) (λa:*. 0)", more);
    let polymorphic = "(forall a:*. List a) -> Int";
    refused(polymorphic, &[("g (λa:*. nil a)", "1")], "g nil", "g nil", more);
    refused(polymorphic, &[("g nil", "1")], "g (λa:*. nil a)", "g (λa:*. nil a)", more);
    refused("Int -> Int", &[("g (any ?a)", "1")], "g (any (* -> Int) Int)", "g (any (* → Int) Int)", more);
    refused(
        "Int -> forall a:*. Int",
        &[("g ?x ?a", "?x")],
        "g 1",
        "g 1",
        "no longer wait for its last argument",
    );
    let applied = [("g ?t ?f ?x", "g ?t ?f ?x")];
    refused("forall t:*. t -> t", &applied, "g Int 1", "g Int 1", "both types and programs");
}

#[test]
fn erasure_keeps_the_result_of_other_rewrites() {
    let kept = |of, rewrites: &[_], term, value: &str| {
        for options in [&[][..], &["--erase"]] {
            assert_eq!(run_under(of, rewrites, term, options).with_status(0).stdout.trim(), value);
        }
    };
    kept("forall a:*. List a -> Int", &[("g ?a (nil ?b)", "2")], "g Int (nil Int)", "2");
    kept("forall a:*. Tag a -> a -> Int", &[("g ?a int 0", "1")], "g Int int 0", "1");
    kept("Int -> forall a:*. Int", &[("g ?x ?a", "?x")], "g 1 String", "1");
    kept("forall t:*. t -> Int", &[("g ?t nil", "1")], "intAdd 1 2", "3");
}

#[test]
fn free_recursion_and_restored_ascriptions_have_certificates() {
    for (program, names) in [
        ("two-sorts", &["spin", "local", "ping"][..]),
        (
            "case-types",
            &[
                "applied",
                "byName",
                "byLet",
                "dependent",
                "scrutinee",
                "domain",
                "branches",
                "atHead",
                "inResult",
            ],
        ),
    ] {
        let path = format!("tests/programs/verdicts/{program}.sortal");
        for name in names {
            let certificate = sortal(&["derive", name, "-f", &path, "--format", "json"]).with_status(0);
            sortal_with(&["verify", "-"], certificate.stdout).with_status(0);
        }
    }
}
