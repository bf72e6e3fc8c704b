//! `sortal derive`: a derivation, or the path to the premise at fault.

use serde_json::json;
use sortal_rules::typing::{Blame, Demand, Derivation, Fault, Place, Rule};
use sortal_rules::{Context, Node};

use super::{Answer, Format, parse_argument, which};
use crate::certificate;
use crate::diagnostic::{Diagnostic, Verdict};
use crate::report::text::Page;
use crate::report::{dot, html, latex};
use crate::session::{Checked, ItemKind, Session};
use crate::source::bundled::Shelf;
use crate::syntax::Surface;

/// Of a longer path, this many goals are shown at each end.
const PATH_ENDS: usize = 15;

pub fn derive(session: &mut Session, subject: &str, depth: Option<usize>, format: Format) -> Checked<Answer> {
    let argument = parse_argument(session, subject)?;
    let (derivation, written) = derivation_of(session, argument)?;
    if derivation.answers(0).is_empty() {
        return Ok(why_not(
            session,
            &derivation.blame(&session.kernel.terms, 0),
            [argument, written],
            format,
        ));
    }
    if session.rests_on_failure(&[derivation[derivation.answers(0)[0]].term]) {
        let cause = session.problems.first().cloned();
        return Err(
            cause.unwrap_or_else(|| Diagnostic::rejected("it rests on a declaration that is rejected"))
        );
    }
    // A stated type is the judgment's own, so the ascription that carries it is left out.
    let unstated = |&root: &_| {
        if derivation[root].rule == Rule::Ascription { derivation.premises(root)[0] } else { root }
    };
    let roots: Vec<_> = derivation.answers(0).iter().map(unstated).collect();
    if format == Format::Json {
        return Ok(Answer::text(
            Verdict::Accepted,
            certificate::of_derivation(session, &derivation, &roots)?,
        ));
    }
    session.kernel.wants_shortest = true;
    let (tree, title) = (
        session.proof_tree(&derivation, &roots, depth)?,
        format!("A derivation under {}", session.spec.name),
    );
    let text = match format {
        Format::Latex => latex::derivation(&title, &tree),
        Format::Dot => dot::derivation(&title, &tree),
        Format::Html => html::derivation(&title, &tree),
        Format::Text | Format::Json => {
            let mut page = Page::default();
            page.derivation(&tree);
            page.finish()
        }
    };
    Ok(Answer::text(Verdict::Accepted, text))
}

/// The name of a definition stands for its value, at its stated type.
pub fn derivation_of(session: &mut Session, argument: Surface) -> Checked<(Derivation, Surface)> {
    let term = session.resolve(argument)?;
    if let Node::Global(global) = session.kernel.node(term)
        && let Some(item) = session.items.iter().find(|item| item.kind == ItemKind::Defined(global)).cloned()
        && let Some(derived) = session.derivations(&item)?.pop()
    {
        return Ok(derived);
    }
    let (term, written) = session.rejected_values.get(&term).copied().unwrap_or((term, argument));
    Ok((session.derive(Context::EMPTY, term, Demand::Typed)?, written))
}

fn why_not(
    session: &mut Session,
    blame: &Blame,
    [argument, written]: [Surface; 2],
    format: Format,
) -> Answer {
    let mut problem = session.describe_blame(blame, written);
    let missing = match blame.fault {
        Fault::NoAxiom(sort) => Some(format!("axiom ({}, _)", session.sort_name(sort))),
        Fault::NoRule { domain, codomain } => {
            Some(format!("rule {}", session.sort_tuple(&[domain, codomain])))
        }
        Fault::NoCase { data, result } => Some(format!("case {}", session.sort_tuple(&[data, result]))),
        _ => None,
    };
    let systems = missing.as_ref().map(|_| which::survey(session, argument).accepting);
    // Under a user's own spec the others may fail only for not knowing its names.
    let is_bundled = Shelf::Specs.get(&session.spec.name).is_some();
    let telling = systems.as_ref().filter(|systems| is_bundled || !systems.is_empty());
    problem.notes.extend(telling.map(|systems| match systems.is_empty() {
        true => "no bundled system accepts it".to_owned(),
        false => format!("these bundled systems accept it: {}", systems.join(", ")),
    }));
    let path = describe_path(session, blame);
    if format == Format::Json {
        let path: Vec<_> = path
            .iter()
            .map(|(role, context, term)| json!({"premise": role, "context": context, "term": term}))
            .collect();
        let fields = json!({"path": path, "missing": missing, "accepted_by": systems, "diagnostics": [problem.to_json(&session.sources)]});
        return Answer::json(Verdict::Rejected, "underivable", fields);
    }
    let (mut page, turnstile) = (Page::default(), session.options.spelling.choose("⊢", "|-"));
    page.paragraph("", &format!("not derivable under {}:", session.spec.name));
    for (position, (role, context, term)) in path.iter().enumerate() {
        page.paragraph(
            &"  ".repeat(position.min(PATH_ENDS) + 1),
            &format!("{role}: {}", format!("{context} {turnstile} {term}").trim_start()),
        );
    }
    let (path, title) = (page.finish(), "No derivation");
    let notes = [path.clone(), problem.to_string()];
    let text = match format {
        Format::Latex => latex::notes(title, &notes),
        Format::Html => html::notes(title, &notes),
        Format::Dot => dot::notes(&notes),
        Format::Text | Format::Json => format!("{path}\n{}\n", problem.render(&session.sources)),
    };
    Answer {
        problems: Some(problem).into_iter().filter(|_| format != Format::Text).collect(),
        ..Answer::text(Verdict::Rejected, text)
    }
}

/// For each goal on the way: what it is to the one before, its context and its term.
fn describe_path(session: &mut Session, blame: &Blame) -> Vec<(String, String, String)> {
    let (mut printer, mut lines, mut parent) = (session.printer(), Vec::new(), Node::Hole);
    for (position, &(place, context, term)) in blame.path.iter().enumerate() {
        let role = match (std::mem::replace(&mut parent, printer.terms.node(term)), place) {
            (_, Place::Whole) => "the goal".to_owned(),
            (_, Place::Branch(constructor)) => {
                format!("the branch for {}", printer.terms.global_name(constructor))
            }
            (Node::Apply(..), Place::First) => "its function".to_owned(),
            (Node::Apply(..), _) => "its argument".to_owned(),
            (Node::Product(..) | Node::Lambda(..), Place::First) => "its domain".to_owned(),
            (Node::Product(..), _) => "its codomain".to_owned(),
            (Node::Case(..), Place::First) => "its scrutinee".to_owned(),
            (Node::Lambda(..) | Node::Let(..) | Node::Fix(..), Place::Second) => "its body".to_owned(),
            (Node::Ascribe(..) | Node::Let(..) | Node::Quote(..) | Node::Normal(_), Place::First) => {
                "its term".to_owned()
            }
            (Node::Auto | Node::With(..) | Node::Quote(..) | Node::Normal(_), _) => {
                "what it stands for".to_owned()
            }
            _ => "its type".to_owned(),
        };
        if position < PATH_ENDS || position + PATH_ENDS >= blame.path.len() {
            let role = if position > PATH_ENDS && position + PATH_ENDS == blame.path.len() {
                format!("much further down, {role}")
            } else {
                role
            };
            let term = match printer.terms.node(term) {
                Node::Ascribe(term, stated) => {
                    format!("{} : {}", printer.brief_in(context, term), printer.brief_in(context, stated))
                }
                _ => printer.brief_in(context, term),
            };
            lines.push((role, printer.context(context, PATH_ENDS), term));
        }
    }
    lines
}
