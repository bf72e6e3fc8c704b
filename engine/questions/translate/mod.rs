//! Translating a checked program into source for another system.
//!
//! Each statement is checked under the target as soon as it is written, so the output always checks.

mod iteration;
mod kinds;
mod li_codes;
mod lir_codes;
mod phase_splitting;
mod representation;
mod translator;

use sortal_rules::{Context, Global, Node, Term, Terms, recurse};
use translator::{Role, Translator};

use super::elaboration::{recursive_group, recursive_parts};
use crate::session::{Item, ItemKind, Options, Session};
use crate::source::{Checked, Diagnostic, Source, Verdict};

/// Larger terms keep their annotations, as the printer may move their parts into `let`s.
const LARGEST_TRIMMED: u16 = 4999;

/// What sets one translation apart. All else is copied, and constants go to their namesakes.
struct Translation {
    from: &'static str,
    to: &'static str,
    /// What the output needs in scope.
    preamble: &'static str,
    /// Sorts and constants that the target calls something else.
    renamed: &'static [(&'static str, &'static str)],
    /// Target terms by name, each a function of what is to be substituted into it.
    templates: &'static [(&'static str, &'static str)],
    /// The image of a term, if it is not just a copy.
    special: fn(&mut Translator, Term) -> Checked<Option<Term>>,
    /// Writes what else must follow the declaration of a name.
    companion: fn(&mut Translator, Global) -> Checked<()>,
}

const TRANSLATIONS: &[&Translation] = &[
    &representation::LI_TO_LIR,
    &iteration::LIR_TO_LU,
    &li_codes::LI_TO_LX_KINDS,
    &kinds::LX_KINDS_TO_LXR_KINDS,
    &lir_codes::LIR_TO_LXR_KINDS,
    &phase_splitting::LK_TO_LKR,
];

/// The accepted statements of `source`, imports included, as a program under the system `to`.
pub fn translate(source: &mut Session, to: &str) -> Checked<String> {
    let from = source.spec.name.clone();
    let Some(translation) = TRANSLATIONS.iter().find(|known| (known.from, known.to) == (&from, to)) else {
        let known: Vec<_> =
            TRANSLATIONS.iter().map(|known| format!("from `{}` to `{}`", known.from, known.to)).collect();
        return Err(Diagnostic::unusable(format!("there is no translation from `{from}` to `{to}`"))
            .note(format!("there is one {}", known.join(", and one "))));
    };
    let options = Options { system: None, ..source.options.clone() };
    let target = Session::under(to, &options).map_err(|failure| does_not_check(to, &failure.problems[0]))?;
    let items = source.items.clone();
    let mut translator = Translator::new(source, target, translation)?;
    let mut rest = items.as_slice();
    while let Some(first) = rest.first() {
        translator.begin_statement();
        let (group, later) = rest.split_at(recursive_group(&translator.source.terms, rest).max(1));
        translator.statement(group).map_err(|problem| problem.at(first.span))?;
        rest = later;
    }
    Ok(translator.output)
}

fn does_not_check(system: &str, cause: &Diagnostic) -> Diagnostic {
    let verdict = if cause.verdict == Verdict::Unknown { Verdict::Unknown } else { Verdict::Unusable };
    Diagnostic::new(verdict, format!("the translation does not check under `{system}`: {}", cause.message))
}

impl Translator<'_> {
    fn statement(&mut self, group: &[Item]) -> Checked<()> {
        let item = &group[0];
        let text = match item.kind {
            ItemKind::Defined(_) if recursive_group(&self.source.terms, group) > 0 => {
                return self.recursive_declarations(group);
            }
            ItemKind::Declared(global) | ItemKind::Defined(global) => return self.declaration(global),
            // A translation keeps equal terms equal, but promises nothing of hypotheses or differences.
            _ if item.context != Context::EMPTY => "-- An assertion with `given` is left out here.".into(),
            ItemKind::Different => "-- An assertion with `!=` is left out here.".into(),
            ItemKind::Equal => {
                format!("assert {} == {};", self.text(item.terms[0].0)?, self.text(item.terms[1].0)?)
            }
            ItemKind::Typing => {
                let (term, of) = self.source.terms.node(item.terms[0].0).children().unwrap_or_default();
                format!("assert {} : {};", self.text(term)?, self.text(of)?)
            }
            ItemKind::Shown => format!("show {};", self.text(item.terms[0].0)?),
        };
        self.emit(&text).map(drop)
    }

    fn declaration(&mut self, global: Global) -> Checked<()> {
        let declaration = self.source.terms.declaration(global).clone();
        let of = self.annotation(declaration.types[0])?;
        let value = self.value(global).map(|value| self.term(value)).transpose()?;
        let name = self.source.terms.global_name(global).to_owned();
        let image = self.declare(&name, of, value)?;
        self.name(global, Role::Image, image);
        (self.translation.companion)(self, global)
    }

    fn recursive_declarations(&mut self, group: &[Item]) -> Checked<()> {
        self.allow_recursion()?;
        let members: Vec<_> = group.iter().filter_map(recursive_parts).collect();
        let types = members.iter().map(|member| self.text(member.1)).collect::<Checked<Vec<_>>>()?;
        // Stand-ins hold the names while the bodies are printed.
        let mark = self.target.scope.mark();
        for &(global, ..) in &members {
            let terms = &mut self.target.terms;
            let name = terms.intern(self.source.terms.global_name(global));
            let stand_in = terms.declare(name, 0);
            let stand_in = terms.declaration(stand_in).term;
            self.target.scope.bind(name, stand_in);
            self.name(global, Role::Image, stand_in);
        }
        let mut parts = Vec::new();
        for (&(global, _, body), of) in members.iter().zip(types) {
            let body = self.term(body)?;
            let body = self.print(body, true);
            parts.push(format!("{} : {of} =\n  {body}", self.source.terms.global_name(global)));
        }
        self.target.scope.restore(mark);
        let text = match parts.as_slice() {
            [only] => format!("decl rec {only};"),
            _ => format!("decl rec {{\n{}\n}};", parts.join(";\n")),
        };
        for (member, image) in members.iter().zip(self.emit(&text)?) {
            self.name(member.0, Role::Image, image);
        }
        Ok(())
    }

    fn value(&self, global: Global) -> Option<Term> {
        self.source.terms.declaration(global).meaning.value()
    }

    /// Writes a `decl`, or an `assume` if there is no value. Gives the new name as a term.
    fn declare(&mut self, name: &str, of: Term, value: Option<Term>) -> Checked<Term> {
        let of = self.print(of, false);
        let text = match value {
            Some(value) => format!("decl {name} : {of} =\n  {};", self.print(value, true)),
            None => format!("assume {name} : {of};"),
        };
        Ok(self.emit(&text)?[0])
    }

    /// Adds a statement to the output and checks it. Gives the names that it declares.
    fn emit(&mut self, statement: &str) -> Checked<Vec<Term>> {
        let earlier = self.target.items.len();
        self.target.extend(Source::unsaved("<translation>", statement));
        if let Some(problem) = self.target.problems.first() {
            return Err(does_not_check(self.translation.to, problem));
        }
        self.output.extend([if self.output.is_empty() { "" } else { "\n" }, statement, "\n"]);
        let declared = self.target.items[earlier..].iter().filter_map(|item| item.kind.global());
        Ok(declared.map(|global| self.target.terms.declaration(global).term).collect())
    }

    fn text(&mut self, term: Term) -> Checked<String> {
        let image = self.term(term)?;
        Ok(self.print(image, false))
    }

    fn print(&mut self, mut image: Term, type_is_known: bool) -> String {
        if self.target.terms.size(image) <= LARGEST_TRIMMED {
            image = trim(&mut self.target.terms, image, type_is_known);
        }
        self.target.printer().term(image)
    }
}

/// Drops the annotations that the checker will put back.
fn trim(terms: &mut Terms, term: Term, type_is_known: bool) -> Term {
    let node = terms.node(term);
    let Some((first, second)) = node.children() else { return term };
    let (first, known) = match node {
        Node::Lambda(..) if type_is_known => (Term::HOLE, [false, true]),
        Node::Apply(..) | Node::Fix(..) => (first, [false, true]),
        Node::Ascribe(..) => (first, [true, false]),
        Node::Let(..) => (first, [false, type_is_known]),
        _ => (first, [false, false]),
    };
    let (first, second) = recurse(|| (trim(terms, first, known[0]), trim(terms, second, known[1])));
    terms.rebuild(term, first, second)
}
