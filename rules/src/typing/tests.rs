use super::{Demand, Fault, Rule};
use crate::tests::{BOX, HIGHER_ORDER, POLYMORPHIC, SIMPLE, STAR, World};
use crate::{Context, Meaning, Node, Sort, Term};

fn fault(world: &mut World, term: Term, demand: Demand) -> Fault {
    let derivation = world.checker().derive_one(Context::EMPTY, term, demand).unwrap();
    assert_eq!(derivation.answers(0), []);
    derivation.blame(&world.terms, 0).fault
}

fn types(world: &mut World, term: Term) -> Vec<Term> {
    world.checker().types_of(Context::EMPTY, term).unwrap()
}

#[test]
fn a_sort_has_a_type_only_by_an_axiom() {
    let mut world = World::new(SIMPLE);
    let (star, top) = (world.star, world.terms.make(Node::Sort(BOX)));
    assert_eq!(types(&mut world, star), [top]);
    assert!(matches!(fault(&mut world, top, Demand::Typed), Fault::NoAxiom(BOX)));
}

#[test]
fn polymorphism_needs_its_rule() {
    let identity = |world: &mut World| world.lambda("a", world.star, World::identity);
    let mut world = World::new(POLYMORPHIC);
    let (term, (variable, a)) = (identity(&mut world), world.variable("a", world.star));
    let arrow = world.terms.arrow(a, a);
    let expected = world.terms.product(&[variable], arrow);
    let [found] = types(&mut world, term)[..] else { panic!("it has one type") };
    assert!(world.terms.identical(found, expected));

    let mut world = World::new(SIMPLE);
    let term = identity(&mut world);
    assert!(matches!(fault(&mut world, term, Demand::Typed), Fault::NoRule { domain: BOX, codomain: STAR }));
}

#[test]
fn an_application_needs_a_function_and_its_domain() {
    let mut world = World::new(SIMPLE);
    let [a, b] = world.types(["A", "B"], Meaning::Assumed);
    let arrow = world.terms.arrow(a, b);
    let [f, x, y] =
        [("f", arrow), ("x", a), ("y", b)].map(|(name, of)| world.declare(name, of, Meaning::Assumed));
    let [good, mismatched, headless] = [(f, x), (f, y), (x, x)].map(|(left, right)| world.apply(left, right));
    assert_eq!(types(&mut world, good), [b]);
    let mismatch = fault(&mut world, mismatched, Demand::Typed);
    assert!(matches!(mismatch, Fault::Mismatch { found, expected, .. } if (found, expected) == (b, a)));
    assert!(matches!(fault(&mut world, headless, Demand::Typed), Fault::NotAFunction(of) if of == a));
    assert!(matches!(fault(&mut world, good, Demand::Type), Fault::NotAType(of) if of == b));
}

#[test]
fn conversion_is_recorded_and_uses_the_hypotheses_in_force() {
    let mut world = World::new(HIGHER_ORDER);
    let [a, b] = world.types(["A", "B"], Meaning::Assumed);
    let (x, given) = (world.declare("x", a, Meaning::Assumed), world.given(&[(a, b)]));
    let derivation = world.checker().derive_one(given, x, Demand::Against(b)).unwrap();
    let root = derivation.answers(0)[0];
    let premise = derivation[derivation.premises(root)[0]];
    assert_eq!((derivation[root].rule, derivation[root].of), (Rule::Conversion, b));
    assert_eq!((premise.rule, premise.of), (Rule::Variable, a));

    let ignored = world.checker().without_hypotheses().derive_one(given, x, Demand::Against(b)).unwrap();
    assert_eq!(ignored.answers(0), []);
    assert!(matches!(fault(&mut world, x, Demand::Against(b)), Fault::Mismatch { .. }));
}

#[test]
fn a_non_functional_system_gives_every_type() {
    const OTHER: Sort = Sort(2);
    let mut world = World::new(SIMPLE);
    world.system.sorts.push("△".to_owned());
    world.system.schemes.axioms.push(crate::system::Scheme::of(&[STAR, OTHER]));
    world
        .system
        .schemes
        .rules
        .extend([[STAR, STAR, OTHER], [OTHER, BOX, BOX]].map(|rule| crate::system::Scheme::of(&rule)));
    world.system.list_instances();
    let ([a], star) = (world.types(["A"], Meaning::Assumed), world.star);
    let (arrow, kind) = (world.terms.arrow(a, a), world.terms.arrow(star, star));
    for (term, expected) in [(star, &[BOX, OTHER][..]), (arrow, &[STAR, OTHER]), (kind, &[BOX])] {
        let mut sorts = world.checker().sorts_of(Context::EMPTY, term).unwrap();
        sorts.sort();
        assert_eq!(sorts, expected);
    }
}
