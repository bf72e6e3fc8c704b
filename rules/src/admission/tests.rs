use super::{BadConstructor, Proposal, Refusal, check_constructor, check_overlaps, check_rewrite, data_sort};
use crate::tests::{BOX, HIGHER_ORDER, STAR, World};
use crate::{Context, Meaning, Node, Term};

/// A world with `pick : A -> A -> A`, `a : A` and `b : B`, and the pattern variables `?x` and `?y`.
fn setting() -> (World, [Term; 5]) {
    let mut world = World::new(HIGHER_ORDER);
    let [first, second] = world.types(["A", "B"], Meaning::Rigid);
    let unary = world.terms.arrow(first, first);
    let binary = world.terms.arrow(first, unary);
    let [a, b] = [("a", first), ("b", second)].map(|(name, of)| world.declare(name, of, Meaning::Rigid));
    let pick = world.declare("pick", binary, Meaning::Computing { arity: 0 });
    let [x, y] = ["?x", "?y"].map(|name| world.variable(name, Term::HOLE).1);
    (world, [pick, a, b, x, y])
}

fn admit(world: &mut World, head: Term, arguments: [Term; 2], right: Term) -> Result<(), Refusal> {
    let left = world.terms.apply(head, &arguments);
    let mut variables = arguments.map(|argument| world.terms.scope(argument)).to_vec();
    variables.retain(|&variable| variable != Context::EMPTY);
    variables.dedup();
    // Rewrites of one name count as instances of one rule, which may overlap.
    let name = world.terms.intern(&format!("rule {}", world.system.rewrites.len()));
    let proposal = Proposal { name, left, right, variables, ..Proposal::default() };
    let admitted = check_rewrite(&mut world.checker(), &proposal).unwrap()?;
    admitted.put_in_force(&mut world.terms, &mut world.system, &mut world.memory);
    Ok(())
}

#[test]
fn an_admitted_rewrite_computes() {
    let (mut world, [pick, a, _, x, y]) = setting();
    let call = world.terms.apply(pick, &[a, a]);
    assert_eq!(world.checker().equal(Context::EMPTY, call, a), Ok(false));
    admit(&mut world, pick, [x, y], x).unwrap();
    assert_eq!(world.checker().equal(Context::EMPTY, call, a), Ok(true));
}

#[test]
fn a_rewrite_must_keep_its_type() {
    let (mut world, [pick, _, b, x, y]) = setting();
    assert!(matches!(admit(&mut world, pick, [x, y], b), Err(Refusal::ChangesType { .. })));
}

#[test]
fn a_left_side_must_be_linear_and_typed() {
    let (mut world, [pick, _, b, x, _]) = setting();
    assert!(matches!(admit(&mut world, pick, [x, x], x), Err(Refusal::NotLinear(_))));
    assert!(matches!(admit(&mut world, pick, [x, b], x), Err(Refusal::Contradictory(..))));
}

#[test]
fn overlapping_rewrites_must_agree() {
    let (mut world, [pick, a, _, x, y]) = setting();
    admit(&mut world, pick, [x, y], x).unwrap();
    admit(&mut world, pick, [a, y], a).unwrap();

    admit(&mut world, pick, [x, a], a).unwrap();
    let rivals = super::Rivals::of(&world.terms, &world.system);
    assert!(check_overlaps(&mut world.checker(), 1, &rivals).unwrap().is_ok());
    assert!(matches!(check_overlaps(&mut world.checker(), 2, &rivals), Ok(Err(Refusal::Overlap { .. }))));
}

#[test]
fn a_data_kind_ends_in_a_sort() {
    let mut world = World::new(HIGHER_ORDER);
    let [a] = world.types(["A"], Meaning::Rigid);
    let (kind, other) = (world.terms.arrow(a, world.star), world.terms.arrow(world.star, a));
    assert_eq!(data_sort(&mut world.checker(), kind), Ok(Some(STAR)));
    assert_eq!(data_sort(&mut world.checker(), other), Ok(None));
}

#[test]
fn a_constructor_ends_in_its_type_and_is_positive_above_the_lowest_sort() {
    for sort in [STAR, BOX] {
        let mut world = World::new(HIGHER_ORDER);
        let kind = world.terms.make(Node::Sort(sort));
        let [other, data] = ["Other", "Data"].map(|name| world.declare(name, kind, Meaning::Data));
        let global = world.global(data);
        let (positive, negative) = (world.terms.arrow(other, data), world.terms.arrow(data, other));
        let mut check = |field, result| {
            let of = world.terms.arrow(field, result);
            check_constructor(&mut world.checker(), global, sort, of).unwrap()
        };
        assert!(matches!(check(positive, positive), Ok(2)));
        assert!(matches!(check(data, other), Err(BadConstructor::WrongResult(found)) if found == other));
        match check(negative, data) {
            Err(BadConstructor::NotPositive(field)) => assert_eq!((sort, field), (BOX, negative)),
            verdict => assert_eq!((sort, verdict.ok()), (STAR, Some(1))),
        }
    }
}
