//! A derivation, or the path to the premise at fault.

use sortal_rules::typing::{Blame, Demand, Derivation, Fault, Judgment, Place, Rule};
use sortal_rules::{Context, Node};

use super::derivation::{ProofTree, View, proof_tree};
use super::occurrences::derivations;
use super::{Finding, Problem, argument, certificate, parse_sequent, which};
use crate::session::{ItemKind, Naming, Session};
use crate::source::bundled::Shelf;
use crate::source::{Checked, Diagnostic};
use crate::syntax::{Sequent, Spelling, Surface};

/// Of a longer path, this many goals are shown at each end.
pub const PATH_ENDS: usize = 15;

/// Why a term has no derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Underivable {
    /// The name of the system.
    pub system: String,
    /// The goals from the term down to the one at fault. A long path is left out in the middle.
    pub path: Vec<Goal>,
    /// The axiom, rule or case that the spec lacks, if that is the fault.
    pub missing: Option<String>,
    /// In that case, the bundled systems that accept the term.
    pub accepted_by: Option<Vec<String>>,
    /// The fault.
    pub problem: Problem,
    pub(crate) spelling: Spelling,
}

/// A term that a rule asked about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// What it is to the goal before, such as "its argument".
    pub premise: String,
    /// Its newest entries, with commas between them.
    pub context: String,
    /// With its type, if that is stated.
    pub term: String,
}

pub fn derivation(
    session: &mut Session,
    subject: &str,
    view: View,
) -> Checked<Finding<ProofTree, Underivable>> {
    let tell = |session: &mut Session, derivation: &_, asked: (_, &[_])| {
        proof_tree(session, derivation, asked, view)
    };
    derive(session, subject, Naming::Variables, tell)
}

pub fn certificate(session: &mut Session, subject: &str) -> Checked<Finding<String, Underivable>> {
    derive(session, subject, Naming::Declarations, |session, derivation, (_, roots)| {
        certificate::of_derivation(session, derivation, roots)
    })
}

fn derive<T>(
    session: &mut Session,
    subject: &str,
    naming: Naming,
    tell: impl FnOnce(&mut Session, &Derivation, (Context, &[Judgment])) -> Checked<T>,
) -> Checked<Finding<T, Underivable>> {
    let sequent = parse_sequent(session, argument(session, subject)?)?;
    session
        .in_context(&sequent.context, naming, |session, context| derive_in(session, context, &sequent, tell))
}

fn derive_in<T>(
    session: &mut Session,
    context: Context,
    sequent: &Sequent,
    tell: impl FnOnce(&mut Session, &Derivation, (Context, &[Judgment])) -> Checked<T>,
) -> Checked<Finding<T, Underivable>> {
    let (argument, (derivation, written)) = (sequent.subject, derivation_of(session, context, sequent)?);
    if derivation.answers(0).is_empty() {
        let blame = derivation.blame(&session.terms, 0);
        return Ok(Finding::No(why_not(session, &blame, [argument, written])));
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
    tell(session, &derivation, (context, &roots)).map(Finding::Yes)
}

/// The name of a definition stands for its value, at its stated type.
fn derivation_of(
    session: &mut Session,
    context: Context,
    sequent: &Sequent,
) -> Checked<(Derivation, Surface)> {
    let term = session.elaborate(&mut session.budget(), context, sequent.subject, Demand::Typed)?;
    if sequent.context.is_empty()
        && let Node::Global(global) = session.terms.node(term)
        && let Some(item) = session.items.iter().find(|item| item.kind == ItemKind::Defined(global)).cloned()
        && let Some(derived) = derivations(session, &item)?.pop()
    {
        return Ok(derived);
    }
    let (term, written) = session.rejected_values.get(&term).copied().unwrap_or((term, sequent.subject));
    Ok((session.derive(&mut session.budget(), context, term, Demand::Typed)?, written))
}

fn why_not(session: &mut Session, blame: &Blame, [argument, written]: [Surface; 2]) -> Underivable {
    let mut problem = session.wording().describe_blame(blame, written);
    let missing = match blame.fault {
        Fault::NoAxiom(sort) => Some(format!("axiom ({}, _)", session.wording().sort_name(sort))),
        Fault::NoRule { domain, codomain } => {
            Some(format!("rule {}", session.wording().sort_tuple(&[domain, codomain])))
        }
        Fault::NoCase { data, result } => {
            Some(format!("case {}", session.wording().sort_tuple(&[data, result])))
        }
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
    Underivable {
        system: session.spec.name.clone(),
        path: describe_path(session, blame),
        missing,
        accepted_by: systems,
        problem: Problem::new(&problem, &session.sources),
        spelling: session.options.spelling,
    }
}

fn describe_path(session: &mut Session, blame: &Blame) -> Vec<Goal> {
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
            lines.push(Goal { premise: role, context: printer.context(context, PATH_ENDS), term });
        }
    }
    lines
}
