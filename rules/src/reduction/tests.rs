use std::sync::Arc;

use super::machine::{Machine, Strategy};
use crate::tests::{SIMPLE, World};
use crate::{Budget, Halt, Limits, Meaning, Outcome, Term, Work};

/// Reduction reads no types, so every binder here is given `*`.
fn numeral(world: &mut World, count: usize) -> Term {
    world.lambda("f", world.star, |world, f| {
        world.lambda("x", world.star, |world, x| (0..count).fold(x, |term, _| world.apply(f, term)))
    })
}

/// 2 ^ 2 ^ 2 ^ 2 ^ 2 ^ 2.
fn tower(world: &mut World) -> Term {
    let two = numeral(world, 2);
    world.terms.apply(two, &[two; 5])
}

fn omega(world: &mut World) -> Term {
    let half = world.lambda("x", world.star, |world, x| world.apply(x, x));
    world.apply(half, half)
}

fn normal_form(world: &mut World, term: Term) -> Outcome<Term> {
    world.checker().reducer().normal_form(term)
}

#[test]
fn a_head_form_unfolds_the_head_and_leaves_the_arguments() {
    let mut world = World::new(SIMPLE);
    let ([a], list) = (world.types(["A"], Meaning::Assumed), world.operator("List", Meaning::Rigid));
    let identity = world.identity(world.star);
    let same = world.operator("Same", Meaning::Defined(identity));
    let inner = world.apply(same, a);
    let head_form = world.apply(list, inner);
    let term = world.apply(same, head_form);
    assert_eq!(world.checker().reducer().head_form(term), Ok(head_form));
    assert_eq!(normal_form(&mut world, term), Ok(world.apply(list, a)));
}

#[test]
fn both_reducers_find_one_normal_form() {
    let mut world = World::new(SIMPLE);
    let [two, three, eight, nine] = [2, 3, 8, 9].map(|count| numeral(&mut world, count));
    for (power, expected) in [(world.apply(three, two), eight), (world.apply(two, three), nine)] {
        let mut checker = world.checker();
        let reducer = &mut checker.reducer();
        let normal = reducer.normalise_by_substitution(power, &mut Default::default()).unwrap();
        assert!(reducer.terms.identical(normal, expected));
        for strategy in [Strategy::Need, Strategy::Name, Strategy::Value] {
            let normal = Machine::normalising(reducer.terms, power, strategy).normal_form(reducer).unwrap();
            assert!(reducer.terms.identical(normal, expected), "{strategy:?}");
        }
        let agrees = Machine::comparing(reducer.terms, power, eight).compare(reducer);
        assert_eq!(agrees, Ok(Some(expected == eight)));
    }
}

#[test]
fn eta_needs_the_feature() {
    for eta in [false, true] {
        let mut world = World::new(SIMPLE);
        world.system.eta = eta;
        let f = world.operator("F", Meaning::Assumed);
        let long = world.lambda("x", world.star, |world, x| world.apply(f, x));
        assert_eq!(normal_form(&mut world, long), Ok(if eta { f } else { long }));
    }
}

#[test]
fn a_loop_is_seen_only_if_it_is_needed() {
    let mut world = World::new(SIMPLE);
    let (omega, star) = (omega(&mut world), world.star);
    let constant = world.lambda("x", star, |_, _| star);
    let unused = world.apply(constant, omega);
    assert_eq!(normal_form(&mut world, unused), Ok(star));
    assert_eq!(normal_form(&mut world, omega), Err(Halt::Loop));
}

#[test]
fn each_limit_halts_under_its_own_name() {
    for (limits, halt) in [
        (Limits { steps: 10_000, ..Limits::default() }, Halt::Steps),
        (Limits { bytes: 1 << 20, ..Limits::default() }, Halt::Memory),
        (Limits { interrupt: Some(Arc::new(true.into())), ..Limits::default() }, Halt::Interrupted),
    ] {
        let mut world = World { budget: Budget::new(limits), ..World::new(SIMPLE) };
        let tower = tower(&mut world);
        assert_eq!(normal_form(&mut world, tower), Err(halt));
    }
}

#[test]
fn the_end_of_a_turn_is_not_the_end_of_the_budget() {
    let mut world = World::new(SIMPLE);
    let (tower, two) = (tower(&mut world), numeral(&mut world, 2));
    let mut checker = world.checker();
    let mut reducer = checker.reducer();
    assert_eq!(reducer.turn(1000, |reducer| reducer.normal_form(tower)), Ok(None));
    assert_eq!(reducer.turn(1000, |reducer| reducer.normal_form(two)), Ok(Some(two)));
}
