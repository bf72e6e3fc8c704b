use crate::tests::{SIMPLE, World};
use crate::{Context, Entry, Literal, Meaning, Node, Origin, Term};

#[test]
fn a_term_is_stored_once_and_names_do_not_tell_terms_apart() {
    let mut world = World::new(SIMPLE);
    let [a, b] = world.types(["A", "B"], Meaning::Assumed);
    let [first, again, renamed, other] =
        [("x", a), ("x", a), ("y", a), ("x", b)].map(|(name, of)| world.lambda(name, of, |_, it| it));
    assert_eq!(first, again);
    assert_ne!(first, renamed);
    assert!(world.terms.identical(first, renamed));
    assert!(!world.terms.identical(first, other));
}

#[test]
fn an_integer_has_one_form() {
    let terms = &mut World::new(SIMPLE).terms;
    let [small, large, again] =
        [7, u64::MAX, u64::MAX].map(|value| terms.make_literal(Literal::Integer(value.into())));
    assert_eq!(small, terms.make(Node::Integer(7)));
    assert_eq!(large, again);
    assert_ne!(large, terms.make(Node::Integer(-1)));
}

#[test]
fn substitution_does_not_capture() {
    let mut world = World::new(SIMPLE);
    let star = world.star;
    let [(x, x_term), (y, y_term)] = ["x", "y"].map(|name| world.variable(name, star));
    let constant = world.terms.lambda(&[y], x_term);
    let result = world.terms.substitute(constant, &[x], &[y_term]);
    assert_eq!(result, world.lambda("y", star, |_, _| y_term));
    assert_ne!(result, world.terms.lambda(&[y], y_term));
    assert!(world.terms.mentions(result, y) && !world.terms.mentions(result, x));
}

#[test]
fn instantiation_undoes_abstraction() {
    let mut world = World::new(SIMPLE);
    let [(x, x_term), (y, y_term)] = ["x", "y"].map(|name| world.variable(name, world.star));
    let terms = &mut world.terms;
    let arrow = terms.arrow(x_term, y_term);
    let body = terms.abstract_over(&[x, y], arrow);
    assert_eq!((terms.loose(body), terms.scope(body)), (2, Context::EMPTY));
    assert_eq!(terms.instantiate(body, &[x_term, y_term]), arrow);
    assert_eq!(terms.instantiate(body, &[y_term, x_term]), terms.arrow(y_term, x_term));
}

#[test]
fn two_binders_open_at_one_fresh_variable() {
    let mut world = World::new(SIMPLE);
    let (outer, free) = world.variable("x", world.star);
    let (left, right) = (world.identity(world.star), world.lambda("x", world.star, |_, _| free));
    let terms = &mut world.terms;
    let opened = terms.open_pair(left, right, Context::EMPTY).unwrap();
    let variable = opened.variable.unwrap();
    assert!(variable > outer);
    assert_eq!(opened.pairs[1], (terms.variable(variable), free));
    assert_eq!(terms.reassemble(left, opened.variable, world.star, opened.pairs[1].0), left);
    let arrow = terms.arrow(free, free);
    assert!(terms.open_pair(left, arrow, Context::EMPTY).is_none());
}

#[test]
fn indices_pass_over_equations() {
    let World { mut terms, star, .. } = World::new(SIMPLE);
    let (mut context, mut variables) = (Context::EMPTY, Vec::new());
    for _ in 0..40 {
        context = terms.extend(context, Entry::Variable(terms.unnamed, star));
        variables.insert(0, terms.variable(context));
        context = terms.extend(context, Entry::Equation(Origin::Given, variables[0], star));
    }
    assert_eq!((0..40).map(|index| terms.look_up(context, index)).collect::<Vec<_>>(), variables);
    assert_eq!(terms.look_up(context, 40), Term::HOLE);
    assert_eq!(terms.equations(context).len(), 40);
}
