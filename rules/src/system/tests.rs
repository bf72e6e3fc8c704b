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
    system.axioms.push((STAR, STAR));
    assert!(system.is_lowest(STAR) && !system.is_lowest(BOX));
}

#[test]
fn a_second_axiom_or_rule_is_a_choice() {
    let system = World::new(POLYMORPHIC).system;
    let (mut two_axioms, mut two_rules) = (system.clone(), system.clone());
    two_axioms.axioms.push((STAR, STAR));
    two_rules.rules.push((BOX, STAR, BOX));
    assert_eq!([system, two_axioms, two_rules].map(|it| it.has_no_choices()), [true, false, false]);
}

#[test]
fn only_a_large_case_can_head_a_type() {
    let mut system = World::new(HIGHER_ORDER).system;
    assert!(!system.can_take_apart());
    system.cases.push((STAR, STAR));
    assert!(system.can_take_apart() && system.sorts_of_cases().is_empty());
    system.virtual_cases.push((STAR, BOX));
    assert_eq!(system.sorts_of_cases(), [STAR].into());
}

#[test]
fn only_tested_sorts_are_marked() {
    let mut system = World::new(SIMPLE).system;
    system.tested_sorts.push(BOX);
    assert_eq!([system.mark(STAR), system.mark(BOX)], [0, 1]);
}
