use super::algebra::Algebra;
use super::case::Case;
use super::{Aim, by_model, by_special_case};
use crate::tests::{HIGHER_ORDER, World};
use crate::{Context, Meaning, Term};

/// `F (F x) == x`, with `A`, `F A` and `F (F A)`.
fn involution() -> (World, Context, [Term; 3]) {
    let mut world = World::new(HIGHER_ORDER);
    let (operator, [a]) = (world.operator("F", Meaning::Assumed), world.types(["A"], Meaning::Assumed));
    let twice = |world: &mut World, term| (0..2).fold(term, |term, _| world.apply(operator, term));
    let law = (world.lambda("x", world.star, twice), world.identity(world.star));
    let terms = [a, world.apply(operator, a), twice(&mut world, a)];
    let hypotheses = world.given(&[law]);
    (world, hypotheses, terms)
}

/// The solver finds a proof before these get their turn, so only a direct call shows it.
#[test]
fn what_follows_is_not_refuted() {
    let (mut world, hypotheses, [a, once, twice]) = involution();
    for refute in [by_model, by_special_case] {
        assert_eq!(refute(&mut world.checker().judge(), hypotheses, Aim::Equal(once, a)), Ok(true));
        assert_eq!(refute(&mut world.checker().judge(), hypotheses, Aim::Equal(twice, a)), Ok(false));
    }
}

#[test]
fn the_graph_takes_only_tables_that_obey_the_laws_and_break_the_goal() {
    let (mut world, hypotheses, [a, once, _]) = involution();
    let mut checker = world.checker();
    let judge = &mut checker.judge();
    let case = Case::new(judge, hypotheses, Aim::Equal(once, a)).unwrap().unwrap();
    let mut algebra = Algebra::read(judge, &case).unwrap().unwrap();
    let (swap, identity, constant) = ([1, 0], [0, 1], [1, 1]);
    for (is_ordered, table, refutes) in
        [(false, swap, true), (false, identity, false), (false, constant, false), (true, swap, false)]
    {
        algebra.is_ordered = is_ordered;
        assert_eq!(algebra.is_refuted_by(judge, 2, &vec![table.into(), vec![0]]), Ok(refutes), "{table:?}");
    }
}
