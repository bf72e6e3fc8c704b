//! `sortal explain`: a chain of steps, a proof term, or where two terms part.

use serde_json::json;
use sortal_rules::equality::Leibniz;
use sortal_rules::typing::Demand;
use sortal_rules::{Context, Entry, Halt, Node, Origin, Term};

use super::arguments::Explain;
use super::{Answer, Format, parse_argument};
use crate::certificate;
use crate::diagnostic::{Diagnostic, Verdict};
use crate::report::text::{Page, TOO_LONG};
use crate::report::{dot, html, latex};
use crate::session::{Checked, Session};
use crate::source::Source;
use crate::syntax::Surface;

/// A chain that takes longer to find than this is not one that anybody will read.
const STEPS_FOR_A_CHAIN: u64 = 300_000_000;

pub fn explain(session: &mut Session, arguments: &Explain, format: Format) -> Checked<Answer> {
    let mut hypotheses = Vec::new();
    for given in &arguments.given {
        hypotheses.extend(
            session.parse_source(Source::unsaved("<hypothesis>", given), |parser| parser.hypotheses())?,
        );
    }
    let written = [parse_argument(session, &arguments.left)?, parse_argument(session, &arguments.right)?];
    let context = session.suppose(Context::EMPTY, &hypotheses)?;
    let [left, right] = session.check_sides(context, written)?.map(|side| side.term);
    if !session.attempt(|kernel| kernel.equal(context, left, right))? {
        return different(session, context, [left, right], format);
    }
    if arguments.proof {
        let proof = proof(session, context, [left, right])?;
        let proof = session.printer().term(proof);
        return match format {
            Format::Json => Ok(Answer::json(Verdict::Accepted, "equal", json!({"proof": proof}))),
            Format::Text => Ok(Answer::text(Verdict::Accepted, proof + "\n")),
            _ => Err(Diagnostic::unusable("`--proof` goes with the formats `text` and `json`")),
        };
    }
    session.kernel.wants_shortest = true;
    session.kernel.budget.refill();
    let explanation = session.kernel.within(STEPS_FOR_A_CHAIN, |kernel| kernel.explain(context, left, right));
    if format == Format::Json && !matches!(explanation, Err(Halt::Interrupted)) {
        session.kernel.budget.refill();
        let json = certificate::of_explanation(
            session,
            context,
            left,
            right,
            explanation.ok().flatten().flatten().as_ref(),
        )?;
        return Ok(Answer::text(Verdict::Accepted, json));
    }
    let account = match explanation
        .and_then(|found| found.flatten().map(|found| session.account(context, &found, u64::MAX)).transpose())
    {
        Ok(Some(account)) => account,
        Ok(None) | Err(Halt::Steps | Halt::Memory) if format == Format::Text => {
            return Ok(Answer::text(Verdict::Accepted, format!("equal, but {TOO_LONG}\n")));
        }
        other => return Err(session.describe_halt(other.err().unwrap_or(Halt::Steps))),
    };
    let title = format!("Equal under {}", session.spec.name);
    let text = match format {
        Format::Latex => latex::explanation(&title, &account),
        Format::Html => html::explanation(&title, &account),
        Format::Dot => {
            let classes = session.attempt(|kernel| kernel.picture(context, left, right))?;
            dot::egraph(&title, &mut session.printer(), &classes, [left, right], Some(&account))
        }
        Format::Text | Format::Json => {
            let mut page = Page::default();
            page.paragraph(
                "",
                if account.chain.lines.is_empty() { "equal, being the same term" } else { "equal" },
            );
            page.account("", &account);
            page.finish()
        }
    };
    Ok(Answer::text(Verdict::Accepted, text))
}

fn different(
    session: &mut Session,
    context: Context,
    [left, right]: [Term; 2],
    format: Format,
) -> Checked<Answer> {
    let notes = session.describe_difference(context, [("left", left), ("right", right)]);
    let title = format!("Different under {}", session.spec.name);
    let text = match format {
        Format::Text => format!("different\n{}\n", notes.join("\n")),
        Format::Latex => latex::notes(&title, &notes),
        Format::Html => html::notes(&title, &notes),
        Format::Dot => {
            let classes = session.attempt(|kernel| kernel.picture(context, left, right))?;
            dot::egraph(
                &format!("{title}: {}", notes[1]),
                &mut session.printer(),
                &classes,
                [left, right],
                None,
            )
        }
        Format::Json => {
            let parts = session.kernel.difference(context, left, right).parts;
            let mut printer = session.printer();
            let [left, right, first, second] =
                [left, right, parts[0], parts[1]].map(|term| printer.term(term));
            let difference = json!({"left": first, "right": second, "reason": notes[1]});
            return Ok(Answer::json(
                Verdict::Rejected,
                "different",
                json!({"left": left, "right": right, "steps": [], "difference": difference}),
            ));
        }
    };
    Ok(Answer::text(Verdict::Rejected, text))
}

/// `λh1 … hn. auto`, as checked.
pub fn proof(session: &mut Session, context: Context, [left, right]: [Term; 2]) -> Checked<Term> {
    let (mut inner, mut parameters, mut lemmas) = (Context::EMPTY, Vec::new(), Vec::new());
    let equations = session.kernel.terms.equations(context);
    for (number, &(entry, origin, left, right)) in equations.iter().enumerate() {
        let outer = session.kernel.terms.parent(entry);
        let proposition = match origin {
            Origin::Proof(proof) | Origin::Lemma { proof, .. } => {
                session.attempt(|kernel| kernel.types_of(outer, proof))?[0]
            }
            _ => leibniz_type(session, outer, [left, right])?,
        };
        let name = session.kernel.terms.intern(&format!("h{}", number + 1));
        inner = session.kernel.terms.extend(inner, Entry::Variable(name, proposition));
        parameters.push(inner);
        if session.attempt(|kernel| kernel.as_leibniz(proposition))?.is_none() {
            lemmas.push(session.kernel.terms.variable(inner));
        }
    }
    let goal = leibniz_type(session, context, [left, right])?;
    let terms = &mut session.kernel.terms;
    let auto = terms.make(Node::Auto);
    let auto = lemmas.into_iter().rev().fold(auto, |rest, lemma| terms.make(Node::With(lemma, rest)));
    let stated = terms.make(Node::Ascribe(auto, goal));
    let function = terms.lambda(&parameters, stated);
    session.kernel.names_in_scope.clear();
    let derivation = session.attempt(|kernel| kernel.derive_one(Context::EMPTY, function, Demand::Typed))?;
    let Some(&checked) = derivation.answers(0).first() else {
        let mut problem = session.describe_blame(&derivation.blame(&session.kernel.terms, 0), Surface::HOLE);
        (problem.message, problem.label) =
            (format!("the terms are equal, but there is no proof term: {}", problem.message), String::new());
        problem.notes.retain(|note| !note.starts_with("at `auto") && !note.starts_with("at `(auto"));
        return Err(problem);
    };
    Ok(unstated(&mut session.kernel.terms, derivation[checked].term))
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

fn leibniz_type(session: &mut Session, context: Context, [left, right]: [Term; 2]) -> Checked<Term> {
    let kind = session.attempt(|kernel| kernel.types_of(context, left))?.first().copied().unwrap_or_default();
    let system = &session.spec.system;
    let sort = system
        .all_sorts()
        .find(|&sort| system.is_lowest(sort))
        .ok_or_else(|| Diagnostic::rejected("this system has no sort for propositions"))?;
    Ok(session.kernel.leibniz_type(Leibniz { kind, sort, left, right }))
}
