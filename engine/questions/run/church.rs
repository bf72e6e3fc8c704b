//! Showing Church numerals and booleans as numbers and names.

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Node, Term, Terms, Work, recurse};

use crate::session::Session;

#[derive(Clone, Copy)]
enum Encoding {
    Boolean,
    /// With the de Bruijn index of the successor.
    Numeral(u32),
}

/// Annotations tell what a part is. An erased value has only its type `of` to go by.
pub fn decode_church(session: &mut Session, value: Term, of: Term) -> Term {
    let of = session
        .with_checker(&mut session.budget(), |checker| {
            checker.within(1_000_000, |checker| checker.reducer().normal_form(of))
        })
        .ok()
        .flatten()
        .unwrap_or(of);
    let terms = &mut session.terms;
    let is_erased = matches!(terms.node(value), Node::Lambda(_, Term::HOLE, _));
    let whole = encoding(terms, of).filter(|_| is_erased).and_then(|encoding| decode(terms, encoding, value));
    whole.unwrap_or_else(|| decode_parts(terms, value, &mut FxHashMap::default()))
}

fn decode_parts(terms: &mut Terms, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    let Some((first, second)) = terms.node(term).children() else { return term };
    if let Some(&decoded) = done.get(&term) {
        return decoded;
    }
    let whole = encoding(terms, term).and_then(|encoding| decode(terms, encoding, second));
    let decoded = whole.unwrap_or_else(|| {
        let (first, second) =
            recurse(|| (decode_parts(terms, first, done), decode_parts(terms, second, done)));
        terms.rebuild(term, first, second)
    });
    done.insert(term, decoded);
    decoded
}

/// Reads the first three binders, of a type or of a value: a type `a`, and then `a` or `a -> a` twice.
fn encoding(terms: &Terms, term: Term) -> Option<Encoding> {
    let binder = |term| {
        if let Node::Lambda(_, domain, body) | Node::Product(_, _, domain, body) = terms.node(term) {
            Some((domain, body))
        } else {
            None
        }
    };
    let (sort, rest) = binder(term)?;
    let (first, rest) = binder(rest).filter(|_| matches!(terms.node(sort), Node::Sort(_)))?;
    let (second, _) = binder(rest)?;
    let is_step = |domain, index| match terms.node(domain) {
        Node::Product(_, _, from, to)
            if (terms.node(from), terms.node(to)) == (Node::Bound(index), Node::Bound(index + 1)) =>
        {
            Some(true)
        }
        node => (node == Node::Bound(index)).then_some(false),
    };
    match (is_step(first, 0)?, is_step(second, 1)?) {
        (false, false) => Some(Encoding::Boolean),
        (true, false) => Some(Encoding::Numeral(1)),
        (false, true) => Some(Encoding::Numeral(0)),
        (true, true) => None,
    }
}

fn decode(terms: &mut Terms, encoding: Encoding, function: Term) -> Option<Term> {
    let body = |term| if let Node::Lambda(_, _, body) = terms.node(term) { Some(body) } else { None };
    let (mut rest, mut count) = (body(body(function)?)?, 0_u64);
    let name = match encoding {
        Encoding::Boolean => [1, 0]
            .iter()
            .position(|&index| terms.node(rest) == Node::Bound(index))
            .map(|position| ["true", "false"][position])?
            .to_owned(),
        Encoding::Numeral(successor) => {
            while let Node::Apply(step, smaller) = terms.node(rest)
                && terms.node(step) == Node::Bound(successor)
            {
                (rest, count) = (smaller, count + 1);
            }
            (terms.node(rest) == Node::Bound(1 - successor)).then(|| count.to_string())?
        }
    };
    let name = terms.intern(&name);
    let shown = terms.generic_variable_named(Context::EMPTY, name, Term::HOLE);
    Some(terms.variable(shown))
}
