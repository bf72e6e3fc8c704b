//! Running random well-typed programs, which have data, recursion, polymorphism and literals.

use fastrand::Rng;

use crate::support::{check, sortal_with};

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
