//! Surface trees to core terms: names become indices, globals, sorts or numbers.

use lasso::Key;
use sortal_rules::{Context, Name, Node, Term, Terms, recurse};

use super::names::{Reading, Setting, flat_reading, forgotten_rec, misread_arrow};
use crate::source::{Checked, Diagnostic};
use crate::syntax::{Kind, Surface, Tree, is_implicit};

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

pub struct Resolver<'a, Used> {
    terms: &'a mut Terms,
    tree: &'a Tree,
    setting: Setting<'a>,
    warnings: &'a mut Vec<Diagnostic>,
    /// It has stopped at something that only inference can read.
    pub needs_inference: bool,
    /// It has met a form that checking may fill in or restate.
    pub has_gaps: bool,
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
        tree: &'a Tree,
        setting: Setting<'a>,
        warnings: &'a mut Vec<Diagnostic>,
        levels: &'a mut Levels,
        unknowns: Option<&'a mut Unknowns>,
        used: Used,
    ) -> Self {
        Resolver {
            terms,
            tree,
            setting,
            warnings,
            needs_inference: false,
            has_gaps: false,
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
        if let Kind::Name(name, 0) = self.tree.kind(node) {
            return self.name(name).map_or_else(|| self.leaf(node), Ok);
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

    /// Its frame is small, since applications may be nested very deep.
    fn compound(&mut self, node: Surface) -> Checked<Term> {
        let Kind::Apply(function, argument) = self.tree.kind(node) else { return self.binding(node) };
        let application = Node::Apply(self.term(function)?, self.term(argument)?);
        Ok(self.terms.make(application))
    }

    #[inline(never)]
    fn binding(&mut self, node: Surface) -> Checked<Term> {
        let core = match self.tree.kind(node) {
            Kind::Lambda(name, domain, body) => {
                let (domain, body) = self.binder(name, domain, body)?;
                Node::Lambda(name, domain, body)
            }
            Kind::Product(name, domain, body) => {
                let mut first = self.term(domain);
                if matches!(self.tree.kind(domain), Kind::Ascribe(..)) && name == self.terms.unnamed {
                    first = misread_arrow(self.tree, &self.setting, domain, first, self.warnings);
                }
                let (domain, body) = self.under(name, first?, body)?;
                Node::Product(name, 0, domain, body)
            }
            kind => return self.rare(node, kind),
        };
        Ok(self.terms.make(core))
    }

    #[inline]
    fn binder(&mut self, name: Name, first: Surface, body: Surface) -> Checked<(Term, Term)> {
        let first = self.term(first)?;
        self.under(name, first, body)
    }

    #[inline]
    fn under(&mut self, name: Name, first: Term, body: Surface) -> Checked<(Term, Term)> {
        if self.tree.has_implicit_binders && is_implicit(self.terms, name) {
            return Err(self.leave_to_inference(body));
        }
        let slot = name.into_usize();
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
        let span = self.tree.span(node);

        self.has_gaps |= !matches!(
            kind,
            Kind::Again(_) | Kind::Name(..) | Kind::Text(_) | Kind::Ascribe(..) | Kind::Let(..)
        );
        let core = match kind {
            Kind::Auto => Node::Auto,
            Kind::With(lemma, rest) => Node::With(self.term(lemma)?, self.term(rest)?),
            Kind::Again(_) => return Ok(self.terms.shift(self.annotation, 1)),
            Kind::Name(..) | Kind::Text(_) => return self.leaf(node).inspect(|&term| (self.used)(term)),
            Kind::Unknown(name) if self.unknowns.is_some() => {
                return self.unknown(name).map_err(|problem| problem.at(span));
            }
            Kind::Braced(inner) if self.unknowns.is_some() => return self.term(inner),
            Kind::Ascribe(term, stated) => Node::Ascribe(self.term(term)?, self.term(stated)?),
            Kind::Let(name, value, body) => {
                let value =
                    self.term(value).map_err(|problem| forgotten_rec(problem, self.terms, name, "let"))?;
                let (value, body) = self.under(name, value, body)?;
                Node::Let(name, value, body)
            }
            Kind::Fix(name, stated, body) => {
                let fix = self
                    .terms
                    .find_name("fix")
                    .filter(|_| !self.setting.spec.system.recursion)
                    .and_then(|fix| self.name(fix));
                let parts = self.binder(name, stated, body)?;
                return self
                    .setting
                    .recursion(self.terms, fix, name, parts.into())
                    .map_err(|problem| problem.at(span));
            }
            Kind::Case(scrutinee, branches) => {
                match flat_reading(self.tree, self.terms, &self.setting, branches, self.warnings) {
                    Reading::Flat => Node::Case(self.term(scrutinee)?, self.term(branches)?),
                    Reading::Patterns => return Err(self.leave_to_inference(node)),
                }
            }
            Kind::Branch(constructor, body, rest) => {
                let named = self.term(constructor)?;
                let Node::Global(global) = self.terms.node(named) else {
                    return Err(Diagnostic::rejected("a pattern must start with a constructor")
                        .at(self.tree.span(constructor)));
                };
                Node::Branch(global, self.term(body)?, self.term(rest)?)
            }
            Kind::Field(name, body) => Node::Field(name, self.binder(name, Surface::HOLE, body)?.1),
            Kind::Quote(inner) => {
                Node::Quote(self.setting.scheme().map_err(|problem| problem.at(span))?, self.term(inner)?)
            }
            Kind::Normal(inner) => Node::Normal(self.term(inner)?),
            Kind::Unknown(_)
            | Kind::Braced(_)
            | Kind::Comma(..)
            | Kind::Arm(..)
            | Kind::Where(..)
            | Kind::Data(..) => {
                return Err(self.leave_to_inference(node));
            }
            Kind::Label(_) | Kind::Hole | Kind::Apply(..) | Kind::Lambda(..) | Kind::Product(..) => {
                Node::Hole
            }
        };
        Ok(self.terms.make(core))
    }

    #[cold]
    #[inline(never)]
    fn leave_to_inference(&mut self, node: Surface) -> Diagnostic {
        self.needs_inference = true;
        Diagnostic::rejected("nothing is inferred here, so this must be written out").at(self.tree.span(node))
    }

    #[cold]
    #[inline(never)]
    fn leaf(&mut self, node: Surface) -> Checked<Term> {
        let bound = self.levels.iter().enumerate().filter(|entry| *entry.1 > 0);
        self.setting.leaf(self.terms, self.tree, node, || {
            bound.filter_map(|entry| Name::try_from_usize(entry.0)).collect()
        })
    }

    fn unknown(&mut self, name: Name) -> Checked<Term> {
        let terms = &mut *self.terms;
        let text = terms.text(name);
        let Some(unknowns) = &mut self.unknowns else { return Ok(Term::HOLE) };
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
}
