//! Questions about a program that need not be accepted: what stands, and what is written at a place.

use std::ops::Range;

use rustc_hash::FxHashSet;
use sortal_rules::equality::Lemma;
use sortal_rules::typing::{Conclusion, Rule};
use sortal_rules::{Context, Entry, Global, Origin};

use super::derivation::View;
use super::derive::derivation;
use super::occurrences::visit_occurrences;
use super::{Finding, Problem};
use crate::session::Session;
use crate::source::bundled::Shelf;
use crate::source::{FileId, Span};
use crate::syntax::{Printer, system_line, words};

/// Of the terms around a place, the innermost this many are looked at.
const MOST_TRIED: usize = 20;

/// A name that a program declares, and whether it stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// As it is written.
    pub name: String,
    /// Where the name is written.
    pub bytes: Range<usize>,
    /// It is accepted, and so is all that it rests on.
    pub stands: bool,
    /// What is wrong in its own statement, if it does not stand.
    pub problem: Option<Problem>,
    /// The other declarations that it uses and that were not accepted, where those are known.
    pub rests_on: Vec<String>,
}

pub fn declarations(session: &Session) -> Vec<Declaration> {
    let accepted: FxHashSet<_> = session.items.iter().filter_map(|item| item.kind.global()).collect();
    let fallen: FxHashSet<_> =
        session.places.iter().map(|place| place.0).filter(|global| !accepted.contains(global)).collect();
    let ends = statement_ends(&session.sources.get(FileId::FIRST).text);
    let statement_of = |span: Span| ends.partition_point(|&end| end <= span.start);
    let name_of = |global| session.terms.global_name(global).to_owned();
    let declaration = |&(global, span): &(Global, Span)| {
        let name = session.terms.declaration(global).term;
        let value = session.rejected_values.get(&name).map_or(name, |rejected| rejected.0);
        let mut used = if fallen.is_empty() { Vec::new() } else { session.dependencies(&[name, value]) };
        used.retain(|other| *other != global && fallen.contains(other));
        let stands = used.is_empty() && !fallen.contains(&global);
        let is_beside = |other: Span| other.file == span.file && statement_of(other) == statement_of(span);
        let problem = session.problems.iter().find(|problem| !stands && problem.span.is_some_and(is_beside));
        Declaration {
            name: name_of(global),
            bytes: span.start as usize..span.end as usize,
            stands,
            problem: problem.map(|problem| Problem::new(problem, &session.sources)),
            rests_on: used.into_iter().map(name_of).collect(),
        }
    };
    session.places.iter().filter(|place| place.1.file == FileId::FIRST).map(declaration).collect()
}

/// The offset after each `;` that stands outside all braces.
fn statement_ends(text: &str) -> Vec<u32> {
    let (mut ends, mut depth) = (Vec::new(), 0_usize);
    for (_, bytes) in words(text) {
        match &text[bytes.clone()] {
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            ";" if depth == 0 => ends.push(bytes.end as u32),
            _ => {}
        }
    }
    ends
}

/// The smallest checked term that covers some bytes, as a judgment with its context.
/// A name that is being declared stands for itself.
pub fn judgment_around(session: &mut Session, bytes: Range<usize>) -> Option<(Span, String)> {
    let covers = |span: &Span| {
        span.file == FileId::FIRST && span.start as usize <= bytes.start && bytes.end <= span.end as usize
    };
    if let Some(&(global, span)) = session.places.iter().find(|place| covers(&place.1)) {
        let name = session.terms.declaration(global).term;
        return Some((span, session.printer().term(name)));
    }
    // A stated type comes before the value that the declaration's span covers.
    let holds = |written| {
        let mut parts = [written].into_iter().chain(session.tree.children(written).into_iter().flatten());
        parts.any(|part| session.tree.span(part).as_ref().is_some_and(covers))
    };
    let item = session.items.iter().find(|item| item.terms.iter().any(|term| holds(term.1)))?.clone();
    let mut around = Vec::new();
    visit_occurrences(session, &item, &mut |session, occurrence| {
        let conclusion = occurrence.derivation[occurrence.judgment];
        if !occurrence.is_implied && !matches!(conclusion.rule, Rule::Conversion | Rule::Cumulativity) {
            around
                .extend(session.tree.span(occurrence.written).filter(covers).map(|span| (span, conclusion)));
        }
        Ok(())
    })
    .ok()?;
    around.sort_by_key(|(span, _)| span.end - span.start);
    // A constant that is short of its parameters has a type inside a derivation, but none of its own.
    around.into_iter().take(MOST_TRIED).find_map(|(span, conclusion)| {
        let judgment = whole_judgment(&mut session.printer(), conclusion);
        let derived = derivation(session, &judgment, View { depth: Some(0), ..View::default() });
        (!matches!(derived, Ok(Finding::No(_)))).then_some((span, judgment))
    })
}

fn whole_judgment(printer: &mut Printer, Conclusion { context, term, of, .. }: Conclusion) -> String {
    let mut entries: Vec<_> = printer.terms.ancestors(context).collect();
    entries.reverse();
    let entries: Vec<_> = entries.into_iter().map(|entry| whole_entry(printer, entry)).collect();
    let term = printer.terms.close(context, term);
    let judgment = format!("{} : {}", printer.term(term), printer.term(of));
    if entries.is_empty() { judgment } else { format!("{} ⊢ {judgment}", entries.join(", ")) }
}

/// With no term cut short, as it is to be read again.
fn whole_entry(printer: &mut Printer, entry: Context) -> String {
    match printer.terms.last_entry(entry) {
        Entry::Variable(_, of) => format!("{} : {}", printer.variable(entry), printer.term(of)),
        Entry::Definition(_, of, value) => {
            format!("{} : {} = {}", printer.variable(entry), printer.term(of), printer.term(value))
        }
        Entry::Equation(Origin::Lemma { .. }, ..) if Lemma::open(printer.terms, entry, entry).is_some() => {
            printer.entry(entry)
        }
        Entry::Equation(_, left, right) => format!("{} == {}", printer.term(left), printer.term(right)),
    }
}

pub fn encoding(name: &str) -> Option<String> {
    Shelf::Encodings.get(name).map(|source| source.text.to_string())
}

pub fn named_system(program: &str) -> Option<String> {
    system_line(program).map(|line| line.0)
}
