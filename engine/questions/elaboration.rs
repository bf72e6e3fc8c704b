//! The accepted statements, written out again with nothing implicit.

use rustc_hash::FxHashSet;
use sortal_rules::{Context, Global, Meaning, Node, Origin, Term, Terms};

use crate::session::{Item, ItemKind, Session};
use crate::source::{Checked, Diagnostic, Identity, Source, Verdict};
use crate::spec::Spec;
use crate::syntax::{quote_string, system_line};

/// Bundled libraries are imported, and other files written out, since their names may have implicit arguments.
pub fn program(session: &mut Session) -> Checked<String> {
    let named =
        session.main_file.and_then(|file| system_line(&session.sources.get(file).text)).map(|line| line.0);
    let system = session.options.system.clone().or(named).unwrap_or(session.spec.name.clone());
    let (mut text, mut imported) =
        (format!("system {};\n", quote_string(&system, false)), FxHashSet::default());
    let items = session.items.clone();
    let mut rest = items.as_slice();
    while let Some(first) = rest.first() {
        let length = match &session.sources.get(first.span.file).identity {
            Identity::Bundled(_, name) => {
                text.extend(imported.insert(first.span.file).then(|| format!("import \"{name}\";\n")));
                1
            }
            _ => {
                let (statement, length) = statement(session, rest);
                text += &format!("\n{statement};\n");
                length
            }
        };
        rest = &rest[length..];
    }
    confirm(session, &text).map(|()| text)
}

fn confirm(session: &Session, text: &str) -> Checked<()> {
    let problem =
        match Session::with_spec(Ok(Spec::clone(&session.spec)), session.sources.clone(), &session.options) {
            Ok(mut again) => {
                again.extend(Source::unsaved("<elaboration>", text));
                again.problems.into_iter().next()
            }
            Err(failure) => failure.problems.into_iter().next(),
        };
    problem.map_or(Ok(()), |cause| {
        let verdict = if cause.verdict == Verdict::Unknown { Verdict::Unknown } else { Verdict::Unusable };
        Err(Diagnostic::new(
            verdict,
            format!("the program does not check once it is written out: {}", cause.message),
        ))
    })
}

/// The statement that declares the first of `items`, and how many of them it covers.
fn statement(session: &mut Session, items: &[Item]) -> (String, usize) {
    let (item, mut printer) = (&items[0], session.plain_printer());
    let (term, last) = (item.terms[0].0, item.terms[item.terms.len() - 1].0);
    let parts =
        if let Node::Ascribe(value, of) = printer.terms.node(term) { Some((value, of)) } else { None };
    let text = match (item.kind, parts) {
        (ItemKind::Declared(global), _) if printer.terms.declaration(global).meaning == Meaning::Data => {
            return data(session, global);
        }
        (ItemKind::Declared(global), _) => format!("assume {}", signature(session, global)),
        (ItemKind::Defined(_), _) if item.terms.len() == 2 => {
            let group = &items[..recursive_group(printer.terms, items).max(1)];
            let member = |(global, _, body)| {
                format!("{} =\n  {}", signature(session, global), session.plain_printer().term(body))
            };
            return (
                format!(
                    "decl rec {}",
                    together(group.iter().filter_map(recursive_parts).map(member).collect())
                ),
                group.len(),
            );
        }
        (ItemKind::Defined(global), Some((value, _))) => {
            format!("decl {} =\n  {}", signature(session, global), session.plain_printer().term(value))
        }
        (ItemKind::Defined(global), None) => {
            format!("decl {} =\n  {}", printer.terms.global_name(global).to_owned(), printer.term(term))
        }
        (ItemKind::Shown, _) => format!("show {}", printer.term(term)),
        (ItemKind::Typing, Some((value, of))) => {
            format!("assert {} : {}", printer.term(value), printer.term(of))
        }
        (kind, _) => format!(
            "assert {} {} {}",
            printer.term(term),
            if kind == ItemKind::Different { "!=" } else { "==" },
            printer.term(last)
        ),
    };
    (text + &hypotheses(session, item.context), 1)
}

fn signature(session: &mut Session, global: Global) -> String {
    let (name, of) =
        (session.terms.global_name(global).to_owned(), session.terms.declaration(global).types[0]);
    format!("{name} : {}", session.plain_printer().term(of))
}

fn together(members: Vec<String>) -> String {
    if members.len() == 1 { members.concat() } else { format!("{{\n{}\n}}", members.join(";\n")) }
}

fn data(session: &mut Session, first: Global) -> (String, usize) {
    let (group, mut members, mut items) = (session.terms.declaration(first).group.clone(), Vec::new(), 0);
    for &data in group.iter() {
        let constructors = session.terms.declaration(data).constructors.clone();
        let signatures: Vec<_> =
            constructors.iter().map(|&constructor| signature(session, constructor)).collect();
        members.push(format!("{} =\n  {{ {} }}", signature(session, data), signatures.join("\n  ; ")));
        items += 1 + constructors.len();
    }
    (format!("data {}", together(members)), items)
}

fn hypotheses(session: &mut Session, context: Context) -> String {
    let mut printer = session.plain_printer();
    let equations = printer.terms.equations(context).into_iter().enumerate();
    let hypothesis = |(position, (_, origin, left, right))| {
        let text = match origin {
            Origin::Proof(proof) | Origin::Lemma { proof, .. } => printer.term(proof),
            _ => format!("{} == {}", printer.term(left), printer.term(right)),
        };
        format!("{} {text}", if position == 0 { "\n  given" } else { "," })
    };
    equations.map(hypothesis).collect()
}

/// The name, type and body that a `decl rec` gives.
pub(super) fn recursive_parts(item: &Item) -> Option<(Global, Term, Term)> {
    match (item.kind, item.terms.as_slice()) {
        (ItemKind::Defined(global), &[(of, _), (body, _)]) => Some((global, of, body)),
        _ => None,
    }
}

/// How many of the first items must be declared together. None, if the first is not truly recursive.
pub(super) fn recursive_group(terms: &Terms, items: &[Item]) -> usize {
    let mut newest_called = None;
    let belongs = |&(global, _, body): &(Global, Term, Term)| {
        if newest_called.is_some_and(|called| called < global) {
            return false;
        }
        for part in terms.subterms(body, |_| true) {
            if let Node::Global(called) = terms.node(part) {
                newest_called = newest_called.max(Some(called));
            }
        }
        newest_called >= Some(global)
    };
    items.iter().map_while(recursive_parts).take_while(belongs).count()
}
