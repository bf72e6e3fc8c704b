use super::Scheme;
use crate::tests::{BOX, HIGHER_ORDER, POLYMORPHIC, SIMPLE, STAR, World};

#[test]
fn axioms_and_rules_have_a_direction() {
    let system = World::new(POLYMORPHIC).system;
    assert_eq!(system.sorts_above(STAR).collect::<Vec<_>>(), [BOX]);
    assert_eq!(system.sorts_above(BOX).next(), None);
    assert_eq!(system.product_sorts(BOX, STAR).collect::<Vec<_>>(), [STAR]);
    assert_eq!(system.product_sorts(STAR, BOX).next(), None);
}

#[test]
fn a_sort_that_is_its_own_type_is_still_lowest() {
    let mut system = World::new(SIMPLE).system;
    system.schemes.axioms.push(Scheme::of(&[STAR, STAR]));
    assert!(system.is_lowest(STAR) && !system.is_lowest(BOX));
}

#[test]
fn a_second_axiom_or_rule_is_a_choice() {
    let system = World::new(POLYMORPHIC).system;
    let (mut two_axioms, mut two_rules) = (system.clone(), system.clone());
    two_axioms.schemes.axioms.push(Scheme::of(&[STAR, STAR]));
    two_rules.schemes.rules.push(Scheme::of(&[BOX, STAR, BOX]));
    assert_eq!(
        [system, two_axioms, two_rules].map(|mut it| {
            it.list_instances();
            it.functional
        }),
        [true, false, false]
    );
}

#[test]
fn only_a_large_case_can_head_a_type() {
    let mut system = World::new(HIGHER_ORDER).system;
    assert!(!system.can_take_apart());
    system.schemes.cases.push(Scheme::of(&[STAR, STAR]));
    system.list_instances();
    assert!(system.can_take_apart() && system.sorts_of_cases().is_empty());
    system.schemes.virtual_cases.push(Scheme::of(&[STAR, BOX]));
    system.list_instances();
    assert_eq!(system.sorts_of_cases(), [STAR].into());
}

#[test]
fn only_tested_sorts_are_marked() {
    let mut system = World::new(SIMPLE).system;
    system.tested_sorts.push(BOX);
    assert_eq!([system.mark(STAR), system.mark(BOX)], [0, 1]);
}
