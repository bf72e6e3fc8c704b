//! Surface trees to core terms: names become indices, globals, sorts or numbers.

use lasso::Key;
use sortal_rules::{Context, Literal, Name, Node, Term, Terms, recurse};

use crate::source::{Checked, Diagnostic, suggestion};
use crate::spec::Spec;
use crate::syntax::{Kind, Scope, Surface, Tree};

/// Reading a number takes time quadratic in its length.
const MOST_DIGITS: usize = 100_000;

/// The `?x` of a pattern, as free variables.
#[derive(Default)]
pub struct Unknowns {
    pub variables: Vec<Context>,
    /// No new one may appear.
    pub is_closed: bool,
}

/// For each name's number, the level of its binder, from 1. It is all zeros between two terms.
#[derive(Default)]
pub struct Levels(Vec<u32>);

/// What the names of a term can mean.
pub struct Setting<'a> {
    pub tree: &'a Tree,
    pub scope: &'a Scope,
    pub spec: &'a Spec,
    pub has_literals: bool,
    /// The number of the quoter that `[e]` uses.
    pub quoter: Option<u32>,
    /// Some text could not be read, so an unknown name may have been declared there.
    pub names_are_missing: bool,
}

pub struct Resolver<'a, Used> {
    terms: &'a mut Terms,
    setting: Setting<'a>,
    levels: &'a mut Vec<u32>,
    unknowns: Option<&'a mut Unknowns>,
    /// Told of each global name that is used.
    used: Used,
    depth: u32,
    /// The annotation of the latest binder, for [`Kind::Again`].
    annotation: Term,
    nesting: u32,
}

impl<'a, Used: FnMut(Term)> Resolver<'a, Used> {
    pub fn new(
        terms: &'a mut Terms,
        setting: Setting<'a>,
        levels: &'a mut Levels,
        unknowns: Option<&'a mut Unknowns>,
        used: Used,
    ) -> Self {
        Resolver {
            terms,
            setting,
            levels: &mut levels.0,
            unknowns,
            used,
            depth: 0,
            annotation: Term::HOLE,
            nesting: 0,
        }
    }

    #[inline]
    pub fn term(&mut self, node: Surface) -> Checked<Term> {
        if let Kind::Name(name, 0) = self.setting.tree.kind(node) {
            return self.name(name).map_or_else(|| self.unbound_name(node, name), Ok);
        }
        self.nesting += 1;
        let term = if self.nesting.is_multiple_of(32) {
            recurse(|| self.compound(node))
        } else {
            self.compound(node)
        };
        self.nesting -= 1;
        term
    }

    #[inline]
    fn name(&mut self, name: Name) -> Option<Term> {
        if let Some(&level) = self.levels.get(name.into_usize()).filter(|&&level| level > 0) {
            return Some(self.terms.make(Node::Bound(self.depth - level)));
        }
        let term = self.setting.scope.get(name)?;
        (self.used)(term);
        Some(term)
    }

    fn compound(&mut self, node: Surface) -> Checked<Term> {
        let core = match self.setting.tree.kind(node) {
            Kind::Apply(function, argument) => Node::Apply(self.term(function)?, self.term(argument)?),
            Kind::Lambda(name, domain, body) => {
                let (domain, body) = self.binder(name, domain, body)?;
                Node::Lambda(name, domain, body)
            }
            Kind::Product(name, domain, body) => {
                let (domain, body) = self.binder(name, domain, body)?;
                Node::Product(name, 0, domain, body)
            }
            kind => return self.rare(node, kind),
        };
        Ok(self.terms.make(core))
    }

    #[inline]
    fn binder(&mut self, name: Name, first: Surface, body: Surface) -> Checked<(Term, Term)> {
        let (first, slot) = (self.term(first)?, name.into_usize());
        if slot >= self.levels.len() {
            self.levels.resize(slot + 64, 0);
        }
        (self.depth, self.annotation) = (self.depth + 1, first);
        let outer = std::mem::replace(&mut self.levels[slot], self.depth);
        let body = self.term(body);
        (self.depth, self.levels[slot]) = (self.depth - 1, outer);
        Ok((first, body?))
    }

    #[inline(never)]
    fn rare(&mut self, node: Surface, kind: Kind) -> Checked<Term> {
        let span = self.setting.tree.span(node);
        let rejected = |message: &str| Diagnostic::rejected(message).at(span);
        let core = match kind {
            Kind::Auto => Node::Auto,
            Kind::With(lemma, rest) => Node::With(self.term(lemma)?, self.term(rest)?),
            Kind::Again(_) => return Ok(self.terms.shift(self.annotation, 1)),
            Kind::Name(name, ordinal) => {
                let term = self.setting.scope.history(name).nth(ordinal as usize - 1);
                return term
                    .inspect(|&term| (self.used)(term))
                    .ok_or_else(|| rejected("this name has not been declared that many times"));
            }
            Kind::Unknown(name) => return self.unknown(name).map_err(|problem| problem.at(span)),
            Kind::Text(_) if !self.setting.has_literals => {
                return Err(rejected("a string needs the feature `Literals`"));
            }
            Kind::Text(text) => return Ok(text),
            Kind::Ascribe(term, stated) => Node::Ascribe(self.term(term)?, self.term(stated)?),
            Kind::Let(name, value, body) => {
                let (value, body) = self.binder(name, value, body)?;
                Node::Let(name, value, body)
            }
            Kind::Fix(name, stated, body) if self.setting.spec.system.recursion => {
                let (stated, body) = self.binder(name, stated, body)?;
                Node::Fix(name, stated, body)
            }
            Kind::Fix(name, stated, body) => {
                let fix = self.terms.intern("fix");
                let missing = || {
                    rejected(
                        "`rec` needs the feature `Recursion`, or a `fix : forall T:*. (T -> T) -> T` in scope",
                    )
                };
                let (fix, (stated, body)) =
                    (self.name(fix).ok_or_else(missing)?, self.binder(name, stated, body)?);
                let terms = &mut *self.terms;
                Node::Apply(terms.apply(fix, &[stated]), terms.make(Node::Lambda(name, stated, body)))
            }
            Kind::Case(scrutinee, branches) => Node::Case(self.term(scrutinee)?, self.term(branches)?),
            Kind::Branch(constructor, body, rest) => {
                let named = self.term(constructor)?;
                let Node::Global(global) = self.terms.node(named) else {
                    return Err(Diagnostic::rejected("a pattern must start with a constructor")
                        .at(self.setting.tree.span(constructor)));
                };
                Node::Branch(global, self.term(body)?, self.term(rest)?)
            }
            Kind::Field(name, body) => Node::Field(name, self.binder(name, Surface::HOLE, body)?.1),
            Kind::Quote(inner) => {
                let missing = || rejected("a quotation needs a scheme: import one, such as \"self/fomega\"");
                Node::Quote(self.setting.quoter.ok_or_else(missing)?, self.term(inner)?)
            }
            Kind::Normal(inner) => Node::Normal(self.term(inner)?),
            Kind::Braced(_)
            | Kind::Comma(..)
            | Kind::Arm(..)
            | Kind::Where(..)
            | Kind::Hole
            | Kind::Apply(..)
            | Kind::Lambda(..)
            | Kind::Product(..) => Node::Hole,
        };
        Ok(self.terms.make(core))
    }

    fn unknown(&mut self, name: Name) -> Checked<Term> {
        let terms = &mut *self.terms;
        let text = terms.text(name);
        let Some(unknowns) = &mut self.unknowns else {
            return Err(Diagnostic::rejected(format!("`{text}` may stand for a term only in a pattern")));
        };
        let is_wildcard = matches!(text, "_" | "?_" | "?");
        let variable = match unknowns
            .variables
            .iter()
            .find(|&&variable| !is_wildcard && terms.binding(variable).0 == name)
        {
            Some(&variable) => variable,
            None if unknowns.is_closed => {
                return Err(Diagnostic::rejected(format!(
                    "its right side invents `{text}`, which its left side does not have"
                )));
            }
            None => {
                unknowns.variables.push(terms.fresh_variable(Context::EMPTY, name, Term::HOLE));
                unknowns.variables[unknowns.variables.len() - 1]
            }
        };
        Ok(terms.variable(variable))
    }

    #[cold]
    fn unbound_name(&mut self, node: Surface, name: Name) -> Checked<Term> {
        let (text, span) = (self.terms.text(name).to_owned(), self.setting.tree.span(node));
        let is_number = text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        if is_number && text.len() > MOST_DIGITS {
            return Err(Diagnostic::unusable(format!(
                "this number is longer than the limit of {MOST_DIGITS} digits"
            ))
            .at(span));
        }
        if let (true, true, Ok(value)) = (is_number, self.setting.has_literals, text.parse()) {
            return Ok(self.terms.make_literal(Literal::Integer(value)));
        }
        // Papers write the third sort as a Greek capital, and their letters in italics.
        let plain: String = unicode_normalization::UnicodeNormalization::nfkc(text.as_str()).collect();
        if let Some(sort) = self.setting.scope.find(self.terms, &plain.replace('Δ', "△")) {
            return Ok(sort);
        }
        let terms = &*self.terms;
        let bound = self
            .levels
            .iter()
            .enumerate()
            .filter(|entry| *entry.1 > 0)
            .filter_map(|entry| Name::try_from_usize(entry.0));
        let advice = match text.chars().next() {
            _ if is_number => Some("numbers need the feature `Literals`".to_owned()),
            _ if text.starts_with(['*', '□', '△']) || ["BOX", "TRI"].contains(&text.as_str()) => {
                Some(format!(
                    "the sorts of `{}` are: {}",
                    self.setting.spec.name,
                    self.setting.spec.system.sorts.join(", ")
                ))
            }
            _ if text == "with" => Some("as an argument, write `(auto with p, q)` in parentheses".to_owned()),
            _ => {
                suggestion(&plain, bound.map(|name| terms.text(name)).chain(self.setting.scope.names(terms)))
            }
        };
        let mut problem = Diagnostic::rejected(format!("unknown name `{text}`")).at(span).notes(advice);
        problem.follows = self.setting.names_are_missing;
        Err(problem)
    }
}
