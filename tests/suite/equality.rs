//! Verdicts on random types, against oracles that share no code with the engine.

use std::fmt;

use Type::*;
use fastrand::Rng;
use sortal::{Format, Verdict, Workbench};

const VARIABLES: usize = 4;
const PRELUDE: &str =
    r#"import "leibniz"; assume A0 A1 A2 A3 : *; assume G : * -> *; decl Void : * = forall T:*. T;"#;
const ANALYSIS: &str = r"assume F : (* -> *) -> * -> *; decl Domain : * -> * = Typecase (\S T. S) (\T. Void) (\T. Void) (\R T. T);";

#[derive(Clone, Debug, PartialEq, Eq)]
enum Type {
    Free(usize),
    /// A de Bruijn index.
    Bound(usize),
    /// The assumed operator `G`, applied.
    Operator(Box<Type>),
    Arrow(Box<Type>, Box<Type>),
    Forall(Box<Type>),
    /// A body under a binder, and the argument for it.
    Redex(Box<Type>, Box<Type>),
    Mu(Box<Type>),
    Domain(Box<Type>),
    Rec(Box<Type>),
}

impl Type {
    /// `analyses` picks `μ` and Typecase, and otherwise there is `Rec`.
    fn random(random: &mut Rng, size: usize, binders: usize, analyses: bool) -> Type {
        let choice = if size == 0 { random.usize(..2) } else { random.usize(1..10) };
        let index = random.usize(..VARIABLES * binders.max(1));
        let mut part = |more| Box::new(Type::random(random, size - 1, binders + more, analyses));
        match choice {
            0 | 1 if choice < binders => Bound(index % binders),
            0 | 1 => Free(index % VARIABLES),
            2 => Operator(part(0)),
            3..=5 => Arrow(part(0), part(0)),
            6 => Forall(part(1)),
            7 => Redex(part(1), part(0)),
            8 if analyses => Mu(part(0)),
            _ if analyses => Domain(part(0)),
            _ => Rec(part(1)),
        }
    }

    /// Maps over the children, and tells how many binders each is under.
    fn map(&self, change: &mut dyn FnMut(&Type, usize) -> Type) -> Type {
        let mut part = |part: &Type, binders| Box::new(change(part, binders));
        match self {
            Free(_) | Bound(_) => self.clone(),
            Operator(argument) => Operator(part(argument, 0)),
            Arrow(domain, codomain) => Arrow(part(domain, 0), part(codomain, 0)),
            Forall(body) => Forall(part(body, 1)),
            Redex(body, argument) => Redex(part(body, 1), part(argument, 0)),
            Mu(argument) => Mu(part(argument, 0)),
            Domain(subject) => Domain(part(subject, 0)),
            Rec(body) => Rec(part(body, 1)),
        }
    }

    fn shifted(&self, amount: usize, depth: usize) -> Type {
        match *self {
            Bound(index) if index >= depth => Bound(index + amount),
            _ => self.map(&mut |part, binders| part.shifted(amount, depth + binders)),
        }
    }

    fn with(&self, argument: &Type, depth: usize) -> Type {
        match *self {
            Bound(index) if index == depth => argument.shifted(depth, 0),
            Bound(index) if index > depth => Bound(index - 1),
            _ => self.map(&mut |part, binders| part.with(argument, depth + binders)),
        }
    }

    fn normal(&self) -> Type {
        match self.map(&mut |part, _| part.normal()) {
            Redex(body, argument) => body.with(&argument, 0).normal(),
            Domain(subject) => match *subject {
                Arrow(result, _) | Mu(result) => *result,
                Forall(_) => Forall(Box::new(Bound(0))),
                stuck => Domain(Box::new(stuck)),
            },
            normal => normal,
        }
    }

    /// The infinite tree, cut off at `depth`. All recursions without a head become one leaf.
    fn unrolled(&self, depth: usize) -> Type {
        let mut head = self.normal();
        for _ in 0..8 {
            match &head {
                _ if depth == 0 => return Free(0),
                Rec(body) => head = body.with(&head, 0),
                _ => return head.map(&mut |part, _| part.unrolled(depth - 1)),
            }
        }
        Rec(Box::new(Bound(0)))
    }

    /// An equal type, or with `typo` perhaps one that differs at a leaf.
    fn disguised(&self, random: &mut Rng, typo: bool) -> Type {
        match (self, random.usize(..6)) {
            (Rec(body), 0..=2) => body.with(self, 0),
            (Rec(body), 3) => Rec(Box::new(body.shifted(1, 1).with(body, 0))),
            (Redex(body, argument), 0..=2) => body.with(argument, 0),
            (Free(_), 0..=4) if typo => Free(random.usize(..VARIABLES)),
            (_, 5) => Redex(Box::new(Bound(0)), Box::new(self.clone())),
            _ => self.map(&mut |part, _| part.disguised(random, typo)),
        }
    }

    /// Gives the variables that have a value, and the operator, their meanings.
    fn under(&self, values: &[Option<Type>], operator: Option<&Type>) -> Type {
        match (self.map(&mut |part, _| part.under(values, operator)), operator) {
            (Free(number), _) => values[number].clone().unwrap_or(Free(number)),
            (Operator(argument), Some(body)) => Redex(Box::new(body.clone()), argument),
            (other, _) => other,
        }
    }

    fn text(&self, depth: usize) -> String {
        let (here, under) =
            (|part: &Type| part.text(depth), |part: &Type| format!("X{depth}:*. {}", part.text(depth + 1)));
        match self {
            Free(number) => format!("A{number}"),
            Bound(index) => format!("X{}", depth - 1 - index),
            Operator(argument) => format!("(G {})", here(argument)),
            Arrow(domain, codomain) => format!("({} -> {})", here(domain), here(codomain)),
            Forall(body) => format!("(forall {})", under(body)),
            Redex(body, argument) => format!("((\\{}) {})", under(body), here(argument)),
            Mu(argument) => format!("(mu F {})", here(argument)),
            Domain(subject) => format!("(Domain {})", here(subject)),
            Rec(body) => format!("(Rec (\\{}))", under(body)),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text(0))
    }
}

fn workbench(analyses: bool) -> Workbench {
    let mut workbench =
        Workbench::new(if analyses { "fomega-mu-i" } else { "fomega-equi" }).expect("it is bundled");
    workbench
        .check(&format!("{PRELUDE}{}", if analyses { ANALYSIS } else { "" }))
        .expect("the prelude checks");
    workbench
}

/// Goes through `explain`, so that each "equal" is also explained.
fn follows(workbench: &mut Workbench, (left, right): &(Type, Type), hypotheses: &[String]) -> bool {
    let given: Vec<_> = hypotheses.iter().map(String::as_str).collect();
    let report = workbench.explain(&left.to_string(), &right.to_string(), &given, Format::Text);
    report.unwrap_or_else(|error| panic!("{left} == {right} given {given:?}: {error}")).verdict
        == Verdict::Accepted
}

fn agree_with(oracle: fn(&Type) -> Type, analyses: bool) {
    let (mut random, mut workbench, mut counts) = (Rng::with_seed(3), workbench(analyses), [0; 2]);
    for round in 0..600 {
        let left = Type::random(&mut random, 3, 0, analyses);
        let right = left.disguised(&mut random, round % 3 > 0).disguised(&mut random, false);
        let expected = oracle(&left) == oracle(&right);
        assert_eq!(
            follows(&mut workbench, &(left.clone(), right.clone()), &[]),
            expected,
            "{left} == {right}"
        );
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 80), "both verdicts occur: {counts:?}");
}

#[test]
fn verdicts_agree_with_normalising_and_comparing() {
    agree_with(Type::normal, true);
}

#[test]
fn equirecursive_verdicts_agree_with_unrolled_trees() {
    agree_with(|recursive| recursive.unrolled(10), false);
}

/// A closed substitution, hypotheses that it satisfies, and questions that it may not.
struct World {
    values: Vec<Option<Type>>,
    operator: Type,
    hypotheses: Vec<(Type, Type)>,
    questions: Vec<(Type, Type)>,
}

impl World {
    fn random(random: &mut Rng) -> World {
        let void = Forall(Box::new(Bound(0)));
        let arrow =
            |domain: &Type, codomain: &Type| Arrow(Box::new(domain.clone()), Box::new(codomain.clone()));
        let closed = [
            void.clone(),
            arrow(&void, &void),
            Mu(Box::new(void.clone())),
            arrow(&arrow(&void, &void), &void),
        ];
        let values = (0..VARIABLES).map(|_| Some(closed[random.usize(..closed.len())].clone())).collect();
        let operator = [Bound(0), void, arrow(&Bound(0), &Bound(0))][random.usize(..3)].clone();
        let mut world = World { values, operator, hypotheses: Vec::new(), questions: Vec::new() };
        while world.hypotheses.len() < 3 || world.questions.len() < 8 {
            let size = random.usize(..3);
            let left = Type::random(random, size, 0, true);
            let known: Vec<_> =
                world.values.iter().map(|value| value.clone().filter(|_| random.usize(..4) == 0)).collect();
            let right = if random.bool() {
                left.disguised(random, true).under(&known, None)
            } else {
                Type::random(random, 1, 0, true)
            };
            let pair = (left, right);
            match pair.0.normal() != pair.1.normal() {
                true if world.hypotheses.len() < 3 && world.satisfies(&pair) => world.hypotheses.push(pair),
                true if world.questions.len() < 8 => world.questions.push(pair),
                _ => {}
            }
        }
        let wrapped = |side: &Type| Forall(Box::new(arrow(&Bound(0), &Domain(Box::new(side.clone())))));
        world.questions.extend(world.hypotheses.iter().map(|(left, right)| (wrapped(right), wrapped(left))));
        world.questions.extend(
            (1..VARIABLES).flat_map(|second| (0..second).map(move |first| (Free(first), Free(second)))),
        );
        world
    }

    fn satisfies(&self, (left, right): &(Type, Type)) -> bool {
        let [left, right] = [left, right].map(|side| side.under(&self.values, Some(&self.operator)).normal());
        left == right
    }

    fn given(&self) -> Vec<String> {
        self.hypotheses.iter().map(|(left, right)| format!("{left} == {right}")).collect()
    }
}

#[test]
fn nothing_follows_that_a_model_of_the_hypotheses_falsifies() {
    let (mut random, mut workbench, mut counts) = (Rng::with_seed(5), workbench(true), [0; 2]);
    for world in std::iter::repeat_with(|| World::random(&mut random)).take(120) {
        for question in &world.questions {
            let follows = follows(&mut workbench, question, &world.given());
            assert!(
                !follows || world.satisfies(question),
                "{} == {} given {:?}",
                question.0,
                question.1,
                world.given()
            );
            counts[usize::from(follows)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "both verdicts occur: {counts:?}");
}

#[test]
fn every_proof_term_checks_at_its_stated_type() {
    let (mut random, mut workbench, mut proved) = (Rng::with_seed(7), workbench(true), 0);
    for mut world in std::iter::repeat_with(|| World::random(&mut random)).take(120) {
        // One world in four gets a hypothesis that may be contradictory.
        world.hypotheses.extend(world.questions.first().filter(|_| proved % 4 == 0).cloned());
        let (given, premises) = (
            world.given(),
            world.hypotheses.iter().map(|(left, right)| format!("Eq {left} {right} -> ")).collect::<String>(),
        );
        for (left, right) in &world.questions {
            match workbench.prove(
                &left.to_string(),
                &right.to_string(),
                &given.iter().map(String::as_str).collect::<Vec<_>>(),
            ) {
                Ok(Some(proof)) => {
                    workbench
                        .check(&format!("assert {proof} : {premises}Eq {left} {right};"))
                        .unwrap_or_else(|error| panic!("{error}"));
                    proved += 1;
                }
                Ok(None) => {}
                // The body of a quantifier can be compared, but no type can be built from it.
                Err(error) => assert!(
                    error.to_string().contains("cannot express") && given.concat().contains("forall"),
                    "{left} == {right} given {given:?}: {error}"
                ),
            }
        }
    }
    assert!(proved > 200, "{proved} proofs");
}
