//! The Leibniz proof of an equation, as a function of its hypotheses.

use sortal_rules::equality::Leibniz;
use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Budget, Context, Entry, Node, Origin, Term};

use crate::elaborate::{Elaborator, auto};
use crate::session::Session;
use crate::source::{Checked, Diagnostic};
use crate::syntax::{Scope, Surface, Taken};

/// `λh1 … hn. auto`, as checked.
pub fn proof(
    session: &mut Session,
    budget: &mut Budget,
    context: Context,
    [left, right]: [Term; 2],
) -> Checked<Term> {
    let (mut inner, mut parameters, mut lemmas) = (Context::EMPTY, Vec::new(), Vec::new());
    let equations = session.terms.equations(context);
    let sides = equations.iter().flat_map(|equation| [equation.2, equation.3]).chain([left, right]);
    let taken = Taken::new(&session.terms, context, sides);
    for (number, &(entry, origin, left, right)) in equations.iter().enumerate() {
        let outer = session.terms.parent(entry);
        let proposition = match origin {
            Origin::Proof(proof) | Origin::Lemma { proof, .. } => {
                session.attempt(budget, |checker| checker.types_of(outer, proof))?[0]
            }
            _ => leibniz_type(session, budget, outer, [left, right])?,
        };
        let name = taken.name(&mut session.terms, &format!("h{}", number + 1));
        inner = session.terms.extend(inner, Entry::Variable(name, proposition));
        parameters.push(inner);
        if session.attempt(budget, |checker| checker.judge().as_leibniz(proposition))?.is_none() {
            lemmas.push(session.terms.variable(inner));
        }
    }
    let goal = leibniz_type(session, budget, context, [left, right])?;
    let terms = &mut session.terms;
    let auto = terms.make(Node::Auto);
    let auto = lemmas.into_iter().rev().fold(auto, |rest, lemma| terms.make(Node::With(lemma, rest)));
    let stated = terms.make(Node::Ascribe(auto, goal));
    let function = terms.lambda(&parameters, stated);
    // The proof may use the hypotheses alone.
    let elaborator = Elaborator { scope: &Scope::default(), quoters: &[], proofs: &Default::default() };
    let derivation = session.attempt(budget, |checker| {
        Checker::new(checker.terms, checker.system, checker.budget, checker.memory, Some(&elaborator))
            .derive_one(Context::EMPTY, function, Demand::Typed)
    })?;
    let Some(&checked) = derivation.answers(0).first() else {
        let blame = derivation.blame(&session.terms, 0);
        let mut problem = session.wording().describe_blame(&blame, Surface::HOLE);
        (problem.message, problem.label) =
            (format!("the terms are equal, but there is no proof term: {}", problem.message), String::new());
        problem.notes.retain(|note| !note.starts_with("at `auto") && !note.starts_with("at `(auto"));
        return Err(problem);
    };
    Ok(unstated(&mut session.terms, derivation[checked].term))
}

/// Drops the ascription under the leading λs.
fn unstated(terms: &mut sortal_rules::Terms, term: Term) -> Term {
    match terms.node(term) {
        Node::Lambda(_, domain, body) => {
            let body = sortal_rules::recurse(|| unstated(terms, body));
            terms.rebuild(term, domain, body)
        }
        Node::Ascribe(proof, _) => proof,
        _ => term,
    }
}

fn leibniz_type(
    session: &mut Session,
    budget: &mut Budget,
    context: Context,
    [left, right]: [Term; 2],
) -> Checked<Term> {
    let kind = session
        .attempt(budget, |checker| checker.types_of(context, left))?
        .first()
        .copied()
        .unwrap_or_default();
    let system = &session.spec.system;
    let sort = system
        .all_sorts()
        .find(|&sort| system.is_lowest(sort))
        .ok_or_else(|| Diagnostic::rejected("this system has no sort for propositions"))?;
    Ok(session
        .with_checker(budget, |checker| auto::leibniz_type(checker, Leibniz { kind, sort, left, right })))
}
