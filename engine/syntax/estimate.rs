//! The type that a term must have if it has one, read off without checking anything.

use rustc_hash::FxHashMap;
use sortal_rules::reduction::Reducer;
use sortal_rules::{Literal, Node, Outcome, Sort, System, Term, Terms, Work};

/// A hole if it cannot be told, or if there are several.
pub fn estimated_type(reducer: &mut Reducer, term: Term) -> Outcome<Term> {
    estimate(reducer, term, &mut FxHashMap::default())
}

/// The only one of these sorts, or else a hole.
fn only(terms: &mut Terms, mut sorts: impl Iterator<Item = Sort>) -> Term {
    sorts.next().filter(|_| sorts.next().is_none()).map_or(Term::HOLE, |sort| terms.make(Node::Sort(sort)))
}

/// From the head forms of the types of its two parts.
pub fn product_sort(terms: &mut Terms, system: &System, parts: [Term; 2]) -> Term {
    let [Node::Sort(domain), Node::Sort(codomain)] = parts.map(|part| terms.node(part)) else {
        return Term::HOLE;
    };
    only(terms, system.product_sorts(domain, codomain))
}

fn estimate(reducer: &mut Reducer, term: Term, done: &mut FxHashMap<Term, Term>) -> Outcome<Term> {
    let (integer, text) = reducer.system.literal_types.unwrap_or_default();
    let node = match reducer.terms.node(term) {
        Node::Global(_) | Node::Local(_) => {
            return Ok(reducer.terms.declared_types(term).first().copied().unwrap_or_default());
        }
        Node::Sort(sort) => return Ok(only(reducer.terms, reducer.system.sorts_above(sort))),
        Node::Literal(index) if matches!(reducer.terms.literal(index), Literal::Text(_)) => return Ok(text),
        Node::Integer(_) | Node::Literal(_) => return Ok(integer),
        Node::Ascribe(_, of) | Node::Fix(_, of, _) => return Ok(of),
        _ if let Some(&of) = done.get(&term) => return Ok(of),
        node => node,
    };
    reducer.spend(20)?;
    let mut head_type = |reducer: &mut Reducer, part| {
        let of = reducer.nested(|reducer| estimate(reducer, part, done))?;
        if let Node::Lambda(..) = node { Ok(of) } else { reducer.head_form(of) }
    };
    let open = |terms: &mut Terms, name, domain, body| {
        let variable = terms.generic_variable_named(terms.scope(term), name, domain);
        (variable, terms.open(body, variable))
    };
    let of = match node {
        Node::Apply(function, argument) => {
            match head_type(reducer, function).map(|of| reducer.terms.node(of))? {
                Node::Product(.., codomain) => reducer.terms.instantiate(codomain, &[argument]),
                _ => Term::HOLE,
            }
        }
        Node::Product(name, _, domain, codomain) => {
            let (_, codomain) = open(reducer.terms, name, domain, codomain);
            let parts = [head_type(reducer, domain)?, head_type(reducer, codomain)?];
            product_sort(reducer.terms, reducer.system, parts)
        }
        Node::Lambda(name, domain, body) => {
            let (variable, body) = open(reducer.terms, name, domain, body);
            let result = head_type(reducer, body)?;
            reducer.terms.product(&[variable], result)
        }
        Node::Let(_, value, body) => {
            let body = reducer.terms.instantiate(body, &[value]);
            head_type(reducer, body)?
        }
        Node::Normal(inner) => head_type(reducer, inner)?,
        _ => Term::HOLE,
    };
    done.insert(term, of);
    Ok(of)
}
