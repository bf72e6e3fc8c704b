//! Reading the term patterns of queries.

use rustc_hash::FxHashSet;
use sortal_rules::{Context, Name, Node, Term, Terms};

use super::matching::Matcher;
use crate::elaborate::Unknowns;
use crate::session::Session;
use crate::source::{Checked, Verdict};
use crate::syntax::{Kind, Surface, Tree, is_implicit};

/// A name that only some binder of the file introduces matches any variable so named.
pub fn read_pattern(
    session: &mut Session,
    parse: impl FnOnce(&mut Session) -> Checked<Surface>,
) -> Checked<(Term, Matcher)> {
    let (first, mark) = (session.tree.next(), session.scope.mark());
    let written = parse(session)?;
    let binder = |node| match session.tree.kind(node) {
        Kind::Lambda(name, ..)
        | Kind::Product(name, ..)
        | Kind::Let(name, ..)
        | Kind::Fix(name, ..)
        | Kind::Field(name, _) => Some(name),
        _ => None,
    };
    let bound: FxHashSet<_> = session.tree.between(Surface::HOLE, first).filter_map(binder).collect();
    let mut matcher = Matcher::default();
    for node in session.tree.between(first, written) {
        if let Kind::Name(name, 0) = session.tree.kind(node)
            && bound.contains(&name)
            && session.scope.get(name).is_none()
        {
            let variable = session.terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
            session.scope.bind(name, session.terms.variable(variable));
            matcher.named.push(variable);
        }
    }
    let (written, mut unknowns) = (with_wildcards(session, written), Unknowns::default());
    let pattern = session.resolve(written, Some(&mut unknowns));
    session.scope.restore(mark);
    let pattern = pattern.map_err(|mut problem| {
        problem.verdict = Verdict::Unusable;
        problem
    })?;
    matcher.unknowns = unknowns.variables;
    Ok((pattern, matcher))
}

/// A pattern has `_` for each implicit argument of a declared name that it leaves out.
fn with_wildcards(session: &mut Session, node: Surface) -> Surface {
    if !session.tree.has_implicit_binders {
        return node;
    }
    let (head, arguments) = session.tree.spine(node);
    let mut inner = |part| {
        let pattern = sortal_rules::recurse(|| with_wildcards(session, part));
        let Kind::Name(name, 0) = session.tree.kind(pattern) else { return pattern };
        let (mut of, tree, terms) = (declared_type(session, name), &mut session.tree, &session.terms);
        add_wildcards(tree, terms, pattern, &mut of)
    };
    let arguments: Vec<_> = arguments.into_iter().map(|argument| inner(argument.1)).collect();
    let (kind, mut of) = match session.tree.kind(head) {
        Kind::Ascribe(term, of) => {
            (Kind::Ascribe(with_wildcards(session, term), with_wildcards(session, of)), Term::HOLE)
        }
        Kind::Product(name, domain, body) => {
            (Kind::Product(name, with_wildcards(session, domain), with_wildcards(session, body)), Term::HOLE)
        }
        Kind::Lambda(name, domain, body) => {
            (Kind::Lambda(name, with_wildcards(session, domain), with_wildcards(session, body)), Term::HOLE)
        }
        kind @ Kind::Name(name, 0) => (kind, declared_type(session, name)),
        kind => (kind, Term::HOLE),
    };
    let (tree, terms) = (&mut session.tree, &session.terms);
    let mut call = tree.add_at(kind, head);
    for argument in arguments {
        if !matches!(tree.kind(argument), Kind::Braced(_)) {
            call = add_wildcards(tree, terms, call, &mut of);
        }
        of = if let Node::Product(.., rest) = terms.node(of) { rest } else { Term::HOLE };
        call = tree.add_at(Kind::Apply(call, argument), node);
    }
    call
}

fn declared_type(session: &Session, name: Name) -> Term {
    session
        .scope
        .get(name)
        .and_then(|term| session.terms.declared_types(term).first().copied())
        .unwrap_or_default()
}

/// One for each implicit binder that `of` starts with.
fn add_wildcards(tree: &mut Tree, terms: &Terms, mut call: Surface, of: &mut Term) -> Surface {
    while let Node::Product(name, .., rest) = terms.node(*of)
        && is_implicit(terms, name)
    {
        let wildcard = tree.add_at(Kind::Unknown(terms.unnamed), call);
        (call, *of) = (tree.add_at(Kind::Apply(call, wildcard), call), rest);
    }
    call
}
