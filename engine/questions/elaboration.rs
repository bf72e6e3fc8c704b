//! The accepted statements, written out again with nothing to infer.

use rustc_hash::FxHashSet;
use sortal_rules::{Context, Global, Meaning, Node, Origin, Term, Terms};

use crate::session::{Item, ItemKind, Session};
use crate::source::{Checked, Diagnostic, Identity, Source, Verdict};
use crate::spec::Spec;
use crate::syntax::{Implicits, Printer, Scope, quote_string, system_line};

/// Bundled libraries are imported, and other files written out, since their names may have implicit arguments.
pub fn program(session: &mut Session) -> Checked<String> {
    if session.modules.is_some() {
        return Err(crate::source::Diagnostic::unusable(
            "`elaborate` is for Sortal's programs, and this is a Dedukti file",
        ));
    }
    let mut written = |implicits| {
        let text = Writer { scope: session.spec_scope.clone(), session, implicits }.program();
        confirm(session, &text).map(|()| text)
    };
    // Where a spec's own constants have implicit binders, the braces must stay.
    written(Implicits::Plain).or_else(|problem| written(Implicits::Shown).map_err(|_| problem))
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

struct Writer<'a> {
    session: &'a mut Session,
    /// What the names mean after the statements so far.
    scope: Scope,
    implicits: Implicits,
}

impl Writer<'_> {
    fn program(mut self) -> String {
        let session = &*self.session;
        let named = session
            .main_file
            .and_then(|file| system_line(&session.sources.get(file).text))
            .map(|line| line.0);
        let system = session.options.system.clone().or(named).unwrap_or(session.spec.name.clone());
        let (mut text, mut imported, items) = (
            format!("system {};\n", quote_string(&system, false)),
            FxHashSet::default(),
            session.items.clone(),
        );
        let mut rest = items.as_slice();
        while let Some(first) = rest.first() {
            let (identity, mut length) = (self.session.sources.get(first.span.file).identity.clone(), 1);
            match &identity {
                Identity::Bundled(_, name) if imported.insert(first.span.file) => {
                    text += &format!("import \"{name}\";\n");
                    self.session.exports(&identity).for_each(|(name, term)| self.scope.bind(name, term));
                }
                Identity::Bundled(..) => {}
                _ => {
                    let statement;
                    (statement, length) = self.statement(rest);
                    text += &format!("\n{statement}{};\n", self.hypotheses(first.context));
                }
            }
            rest = &rest[length..];
        }
        text
    }

    fn text(&mut self, term: Term) -> String {
        let Session { terms, system, options, .. } = self.session;
        Printer::new(terms, &self.scope, options.spelling).with_implicits(system, self.implicits).term(term)
    }

    fn declare(&mut self, global: Global) {
        let declaration = self.session.terms.declaration(global);
        self.scope.bind(declaration.name, declaration.term);
    }

    fn signature(&mut self, global: Global) -> String {
        let of = self.text(self.session.terms.declaration(global).types[0]);
        format!("{} : {of}", self.session.terms.global_name(global))
    }

    /// The statement that declares the first of `items`, and how many of them it covers.
    fn statement(&mut self, items: &[Item]) -> (String, usize) {
        let (item, terms) = (&items[0], &self.session.terms);
        let (term, last) = (item.terms[0].0, item.terms[item.terms.len() - 1].0);
        let parts = if let Node::Ascribe(value, of) = terms.node(term) { Some((value, of)) } else { None };
        let text = match (item.kind, parts) {
            (ItemKind::Declared(global), _) if terms.declaration(global).meaning == Meaning::Data => {
                return self.data(global);
            }
            (ItemKind::Declared(global), _) => format!("assume {}", self.signature(global)),
            (ItemKind::Defined(_), _) if item.terms.len() == 2 => {
                return self.recursion(&items[..recursive_group(terms, items).max(1)]);
            }
            (ItemKind::Defined(global), Some((value, _))) => {
                format!("decl {} =\n  {}", self.signature(global), self.text(value))
            }
            (ItemKind::Defined(global), None) => {
                format!("decl {} =\n  {}", terms.global_name(global).to_owned(), self.text(term))
            }
            (ItemKind::Shown, _) => format!("show {}", self.text(term)),
            (ItemKind::Typing, Some((value, of))) => {
                format!("assert {} : {}", self.text(value), self.text(of))
            }
            (ItemKind::Different, _) => format!("assert {} != {}", self.text(term), self.text(last)),
            _ => format!("assert {} == {}", self.text(term), self.text(last)),
        };
        item.kind.global().into_iter().for_each(|global| self.declare(global));
        (text, 1)
    }

    fn recursion(&mut self, group: &[Item]) -> (String, usize) {
        let members: Vec<_> = group
            .iter()
            .filter_map(recursive_parts)
            .map(|(global, _, body)| (global, self.signature(global), body))
            .collect();
        members.iter().for_each(|member| self.declare(member.0));
        let members =
            members.into_iter().map(|(_, signature, body)| format!("{signature} =\n  {}", self.text(body)));
        (format!("decl rec {}", together(members.collect())), group.len())
    }

    fn data(&mut self, first: Global) -> (String, usize) {
        let group = self.session.terms.declaration(first).group.clone();
        let (mut members, mut constructors): (Vec<_>, _) =
            (group.iter().map(|&data| self.signature(data)).collect(), Vec::new());
        group.iter().for_each(|&data| self.declare(data));
        for (member, &data) in members.iter_mut().zip(group.iter()) {
            let own = self.session.terms.declaration(data).constructors.clone();
            let signatures: Vec<_> = own.iter().map(|&constructor| self.signature(constructor)).collect();
            *member += &format!(" =\n  {{ {} }}", signatures.join("\n  ; "));
            constructors.extend(own);
        }
        constructors.iter().for_each(|&constructor| self.declare(constructor));
        (format!("data {}", together(members)), group.len() + constructors.len())
    }

    fn hypotheses(&mut self, context: Context) -> String {
        let equations = self.session.terms.equations(context).into_iter().enumerate();
        let hypothesis = |(position, (_, origin, left, right))| {
            let text = match origin {
                Origin::Proof(proof) | Origin::Lemma { proof, .. } => self.text(proof),
                _ => format!("{} == {}", self.text(left), self.text(right)),
            };
            format!("{} {text}", if position == 0 { "\n  given" } else { "," })
        };
        equations.map(hypothesis).collect()
    }
}

fn together(members: Vec<String>) -> String {
    if members.len() == 1 { members.concat() } else { format!("{{\n{}\n}}", members.join(";\n")) }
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
