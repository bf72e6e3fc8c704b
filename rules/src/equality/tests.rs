use super::{Graph, confirm};
use crate::tests::{HIGHER_ORDER, World};
use crate::{Halt, Meaning, Node, Outcome, Term, Terms};

fn equal(world: &mut World, given: &[(Term, Term)], left: Term, right: Term) -> Outcome<bool> {
    let context = world.given(given);
    world.checker().judge().equal(context, left, right)
}

#[test]
fn a_yes_that_the_graph_does_not_confirm_is_no_verdict() {
    let mut terms = Terms::default();
    let [one, two] = [1, 2].map(|value| terms.make(Node::Integer(value)));
    assert_eq!(confirm(&terms, Graph::new(false, None), one, two).err(), Some(Halt::Disagreement));
}

#[test]
fn without_hypotheses_equality_is_conversion() {
    let mut world = World::new(HIGHER_ORDER);
    let [a, b] = world.types(["A", "B"], Meaning::Assumed);
    let identity = world.identity(world.star);
    let redex = world.apply(identity, a);
    assert_eq!(equal(&mut world, &[], redex, a), Ok(true));
    assert_eq!(equal(&mut world, &[], redex, b), Ok(false));
}

#[test]
fn hypotheses_chain_under_congruence_and_stay_in_their_context() {
    let mut world = World::new(HIGHER_ORDER);
    let [a, b, c] = world.types(["A", "B", "C"], Meaning::Assumed);
    let (left, right) = (world.terms.arrow(a, a), world.terms.arrow(c, b));
    assert_eq!(equal(&mut world, &[(a, b), (c, b)], left, right), Ok(true));
    assert_eq!(equal(&mut world, &[(a, b)], left, right), Ok(false));
    assert_eq!(equal(&mut world, &[], left, right), Ok(false));
}

#[test]
fn only_a_rigid_head_is_injective() {
    for (meaning, is_injective) in [(Meaning::Rigid, true), (Meaning::Assumed, false)] {
        let mut world = World::new(HIGHER_ORDER);
        let ([a, b], f) = (world.types(["A", "B"], Meaning::Assumed), world.operator("F", meaning));
        let given = (world.apply(f, a), world.apply(f, b));
        assert_eq!(equal(&mut world, &[given], a, b), Ok(is_injective));
    }
}

#[test]
fn equal_functions_are_equal_at_every_argument() {
    let mut world = World::new(HIGHER_ORDER);
    let ([a, b], f) = (world.types(["A", "B"], Meaning::Assumed), world.operator("F", Meaning::Assumed));
    let given = [(f, world.identity(world.star))];
    let applied = world.apply(f, a);
    assert_eq!(equal(&mut world, &given, applied, a), Ok(true));
    assert_eq!(equal(&mut world, &given, applied, b), Ok(false));
}

#[test]
fn two_rigid_heads_in_one_class_make_all_terms_equal() {
    let mut world = World::new(HIGHER_ORDER);
    let [a, b] = world.types(["A", "B"], Meaning::Assumed);
    let [int, text] = world.types(["Int", "Text"], Meaning::Rigid);
    let given = [(a, int), (a, text)];
    let (sound, absurd) = (world.given(&given[..1]), world.given(&given));
    assert!(world.checker().judge().contradiction(sound).unwrap().is_none());
    let clash = world.checker().judge().contradiction(absurd).unwrap().unwrap();
    assert_eq!((clash.left.min(clash.right), clash.left.max(clash.right)), (int, text));
    assert_eq!(equal(&mut world, &given[..1], a, b), Ok(false));
    assert_eq!(equal(&mut world, &given, a, b), Ok(true));
}

#[test]
fn recursive_types_are_equal_as_infinite_trees() {
    let mut world = World::new(HIGHER_ORDER);
    let ([a, b], star) = (world.types(["A", "B"], Meaning::Assumed), world.star);
    let operator = world.terms.arrow(star, star);
    let kind = world.terms.arrow(operator, star);
    let mu = world.declare("Mu", kind, Meaning::Rigid);
    let constant = world.global(mu);
    world.system.make_equirecursive(&mut world.terms, constant);
    let [once, twice, mixed] = [&[a][..], &[a, a], &[b, a]].map(|domains| {
        let body = world.lambda("t", star, |world, t| {
            domains.iter().fold(t, |rest, &domain| world.terms.arrow(domain, rest))
        });
        world.apply(mu, body)
    });
    assert_eq!(equal(&mut world, &[], once, twice), Ok(true));
    assert_eq!(equal(&mut world, &[], once, mixed), Ok(false));
}
