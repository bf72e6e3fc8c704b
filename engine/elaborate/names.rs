//! What a name or a literal means where no binder has it, and the two spellings that are often misread.

use sortal_rules::{Literal, Meaning, Name, Node, Term, Terms};

use crate::source::{Checked, Diagnostic, Sources, suggestion};
use crate::spec::Spec;
use crate::syntax::{Implicits, KEYWORDS, Kind, Scope, Spelling, Surface, Tree, is_implicit};

/// Reading a number takes time quadratic in its length.
const MOST_DIGITS: usize = 100_000;

/// What the names of a term can mean.
pub struct Setting<'a> {
    pub sources: &'a Sources,
    pub scope: &'a Scope,
    pub spec: &'a Spec,
    pub spelling: Spelling,
    pub implicits: Implicits,
    pub has_literals: bool,
    /// The number of the quoter that `[e]` uses.
    pub quoter: Option<u32>,
    /// Some text could not be read, so an unknown name may have been declared there.
    pub names_are_missing: bool,
    /// Looking for a name that is like an unknown one takes a pass over all names.
    pub suggests_names: bool,
}

fn is_number(text: &str) -> bool {
    text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit())
}

impl Setting<'_> {
    /// `bound` gives the local names, to suggest one.
    pub(super) fn leaf(
        &self,
        terms: &mut Terms,
        tree: &Tree,
        node: Surface,
        bound: impl FnOnce() -> Vec<Name>,
    ) -> Checked<Term> {
        let rejected = |message: &str| Diagnostic::rejected(message).at(tree.span(node));
        match tree.kind(node) {
            Kind::Name(name, 0) => {
                self.scope.get(name).map_or_else(|| self.unbound_name(terms, tree, node, name, bound), Ok)
            }
            Kind::Name(name, ordinal) => self
                .scope
                .history(name)
                .nth(ordinal as usize - 1)
                .ok_or_else(|| rejected("this name has not been declared that many times")),
            Kind::Text(text) if self.has_literals => Ok(text),
            _ => Err(rejected("a string needs the feature `Literals`")),
        }
    }

    pub(super) fn scheme(&self) -> Checked<u32> {
        self.quoter.ok_or_else(|| {
            Diagnostic::rejected("a quotation needs a scheme: import one, such as \"self/fomega\"")
        })
    }

    /// `rec`, which is a call of `fix` in a system that has no recursion of its own.
    pub(super) fn recursion(
        &self,
        terms: &mut Terms,
        fix: Option<Term>,
        name: Name,
        [stated, body]: [Term; 2],
    ) -> Checked<Term> {
        if self.spec.system.recursion {
            return Ok(terms.make(Node::Fix(name, stated, body)));
        }
        let missing = || {
            Diagnostic::rejected(
                "`rec` needs the feature `Recursion`, or a `fix : forall T:*. (T -> T) -> T` in scope",
            )
        };
        let function = terms.make(Node::Lambda(name, stated, body));
        Ok(terms.apply(fix.ok_or_else(missing)?, &[stated, function]))
    }

    /// Whether, in a pattern, this name is a constructor or a number.
    pub fn is_pattern(&self, terms: &Terms, name: Name) -> bool {
        match self.scope.get(name) {
            Some(term) => matches!(terms.meaning(term), Some(Meaning::Constructor { .. })),
            None => self.has_literals && is_number(terms.text(name)),
        }
    }

    fn unbound_name(
        &self,
        terms: &mut Terms,
        tree: &Tree,
        node: Surface,
        name: Name,
        bound: impl FnOnce() -> Vec<Name>,
    ) -> Checked<Term> {
        let (text, span) = (terms.text(name).to_owned(), tree.span(node));
        let is_number = is_number(&text);
        if is_number && text.len() > MOST_DIGITS {
            return Err(Diagnostic::unusable(format!(
                "this number is longer than the limit of {MOST_DIGITS} digits"
            ))
            .at(span));
        }
        if let (true, true, Ok(value)) = (is_number, self.has_literals, text.parse()) {
            return Ok(terms.make_literal(Literal::Integer(value)));
        }
        self.spec.check_level(&text).map_err(|problem| problem.at(span))?;
        // Papers write the third sort as a Greek capital, and their letters in italics.
        let plain: String = unicode_normalization::UnicodeNormalization::nfkc(text.as_str()).collect();
        if let Some(sort) = self.scope.find(terms, &plain.replace('Δ', "△")) {
            return Ok(sort);
        }
        let (terms, bound) = (&*terms, self.suggests_names.then(bound).into_iter().flatten());
        let advice = match text.chars().next() {
            _ if !self.suggests_names => None,
            _ if self.scope.is_dedukti
                && text.contains('.')
                && terms.globals().any(|global| terms.declaration(global).name == name) =>
            {
                Some("it is private to its module".to_owned())
            }
            _ if self.scope.is_dedukti => {
                suggestion(&plain, bound.map(|name| terms.text(name)).chain(self.scope.names(terms)))
            }
            _ if is_number => Some("numbers need the feature `Literals`".to_owned()),
            _ if text.starts_with(['*', '□', '△']) || ["BOX", "TRI"].contains(&text.as_str()) => {
                Some(format!("the sorts of `{}` are: {}", self.spec.name, self.spec.sort_names().join(", ")))
            }
            _ if KEYWORDS.contains(&text.as_str()) => {
                Some("if a statement starts here, a `;` is missing before it".to_owned())
            }
            _ if text == "with" => Some("as an argument, write `(auto with p, q)` in parentheses".to_owned()),
            _ => suggestion(&plain, bound.map(|name| terms.text(name)).chain(self.scope.names(terms))),
        };
        let mut problem = Diagnostic::rejected(format!("unknown name `{text}`")).at(span).notes(advice);
        problem.follows = self.names_are_missing;
        Err(problem)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Each branch is a constructor and variables.
    Flat,
    Patterns,
}

/// A pattern that is one name with a capital, and that its branch never uses, is meant as a constructor.
pub(super) fn is_misspelt(tree: &Tree, terms: &Terms, pattern: Surface, body: Surface) -> bool {
    let written = tree.kind(pattern);
    matches!(written, Kind::Name(name, _) if terms.text(name).starts_with(char::is_uppercase))
        && tree.between(pattern, body).skip(1).all(|node| tree.kind(node) != written)
}

/// A flat `case` with no constructor twice binds all of its fields, whatever they are named.
pub fn flat_reading(
    tree: &Tree,
    terms: &Terms,
    setting: &Setting,
    mut chain: Surface,
    warnings: &mut Vec<Diagnostic>,
) -> Reading {
    let (mut heads, mut misread) = (smallvec::SmallVec::<[Term; 8]>::new(), Vec::new());
    while let Kind::Branch(head, mut body, rest) = tree.kind(chain) {
        let constructor = match tree.kind(head) {
            Kind::Name(name, 0) => setting.scope.get(name),
            Kind::Name(name, ordinal) => setting.scope.history(name).nth(ordinal as usize - 1),
            _ => None,
        };
        let constructor =
            constructor.filter(|&term| matches!(terms.meaning(term), Some(Meaning::Constructor { .. })));
        if constructor.is_none()
            && !matches!(tree.kind(body), Kind::Field(..))
            && !is_misspelt(tree, terms, head, body)
        {
            return Reading::Patterns;
        }
        while let Kind::Field(name, inner) = tree.kind(body) {
            misread.extend(setting.is_pattern(terms, name).then_some((name, body)));
            body = inner;
        }
        heads.extend(constructor);
        chain = rest;
    }
    if chain != Surface::HOLE {
        return Reading::Patterns;
    }
    if misread.is_empty() {
        return Reading::Flat;
    }
    let has_implicit_field = |&head: &Term| {
        let rest = |&of: &Term| if let Node::Product(.., rest) = terms.node(of) { Some(rest) } else { None };
        let mut layers = std::iter::successors(terms.declared_types(head).first().copied(), rest);
        layers.any(|of| terms.node(of).binder().is_some_and(|name| is_implicit(terms, name)))
    };
    heads.sort_unstable();
    if heads.windows(2).any(|pair| pair[0] == pair[1]) || heads.iter().any(has_implicit_field) {
        return Reading::Patterns;
    }
    warnings.extend(misread.into_iter().map(|(name, field)| {
        let (name, span) = (terms.text(name), tree.span(field));
        let span = span.map(|span| crate::source::Span {
            end: setting
                .sources
                .text(span)
                .find(char::is_whitespace)
                .map_or(span.end, |length| span.start + length as u32),
            ..span
        });
        Diagnostic::rejected(format!("this `{name}` is a new variable, which matches anything"))
            .at(span)
            .note(format!("to match only `{name}`, write `({name})`, and add a branch for the other values"))
    }));
    Reading::Flat
}

/// `(A : *) -> B` is an ascription. `domain` is what that came to.
#[inline(never)]
pub(super) fn misread_arrow<T>(
    tree: &Tree,
    setting: &Setting,
    written: Surface,
    domain: Checked<T>,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<T> {
    let Kind::Ascribe(names, of) = tree.kind(written) else { return domain };
    let (head, others) = tree.spine(names);
    let are_names = others
        .iter()
        .map(|other| other.1)
        .chain([head])
        .all(|node| matches!(tree.kind(node), Kind::Name(_, 0)));
    let (true, Some(names), Some(of)) = (are_names, tree.span(names), tree.span(of)) else { return domain };
    let advice = format!(
        "to bind a variable, write `forall {} : {}. …`",
        setting.sources.text(names),
        setting.sources.text(of)
    );
    match domain {
        Err(problem) if problem.span.is_some_and(|span| span.end <= names.end) => Err(problem.note(advice)),
        Ok(_) if others.is_empty() => {
            let message = format!(
                "this binds nothing: it states the type of the `{}` that is in scope",
                setting.sources.text(names)
            );
            warnings.push(Diagnostic::rejected(message).at(tree.span(written)).note(advice));
            domain
        }
        domain => domain,
    }
}

/// Adds advice if the problem is that a definition mentions itself.
pub fn forgotten_rec(problem: Diagnostic, terms: &Terms, name: Name, keyword: &str) -> Diagnostic {
    let name = terms.text(name);
    if problem.message != format!("unknown name `{name}`") {
        return problem;
    }
    let mut problem = problem;
    problem.notes = vec![format!(
        "a definition that mentions itself needs `rec` and a type: `{keyword} rec {name} : T = …`"
    )];
    problem
}
