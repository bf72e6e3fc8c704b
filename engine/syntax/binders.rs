//! The grammar of binders, parameters and definitions.

use sortal_rules::Name;

use super::lexer::Token;
use super::parser::Parsed;
use super::{Kind, Parser, Surface, implicit_name};
use crate::source::Diagnostic;

/// Each more name doubles the size of the term.
const LARGEST_GROUP: usize = 12;

/// Where it starts, its name and its annotation.
pub(super) type Binder = (u32, Name, Surface);

/// What a name in no brackets may be followed by.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bare {
    Type,
    TypeOrNothing,
    /// A colon there starts the type of the result.
    Nothing,
}

impl Parser<'_> {
    #[inline(never)]
    pub(super) fn binding_term(&mut self) -> Parsed<Surface> {
        let (start, keyword, outer) = (self.start(), self.token, self.binders.len());
        self.advance();
        if keyword == Token::Let {
            return self.let_term(start);
        }
        self.binder_groups(if keyword == Token::Forall { Bare::Type } else { Bare::TypeOrNothing })?;
        self.binders[outer].0 = start;
        self.expect(Token::Dot, "`.`")?;
        let mut term = self.term()?;
        while self.binders.len() > outer
            && let Some((start, name, domain)) = self.binders.pop()
        {
            let binder = if keyword == Token::Forall { Kind::Product } else { Kind::Lambda };
            term = self.add(binder(name, domain, term), start);
        }
        Ok(term)
    }

    /// The `params` of a constant: each name with its annotation.
    pub fn parameters(&mut self) -> Parsed<Vec<(Name, Surface)>> {
        self.binder_groups(Bare::Type)?;
        Ok(self.binders.drain(..).map(|binder| (binder.1, binder.2)).collect())
    }

    /// What stands between a name that is being declared and its type or value.
    pub(super) fn declared_parameters(&mut self) -> Parsed<Vec<Binder>> {
        let outer = self.binders.len();
        if matches!(self.token, Token::Open | Token::OpenBrace | Token::Name) {
            self.binder_groups(Bare::Nothing)?;
        }
        Ok(self.binders.drain(outer..).collect())
    }

    #[inline(never)]
    fn binder_groups(&mut self, bare: Bare) -> Parsed<()> {
        loop {
            let (first, opener) = (self.binders.len(), self.token);
            let is_enclosed = self.eat(Token::Open) || self.eat(Token::OpenBrace);
            while self.binders.len() == first || self.token == Token::Name {
                self.deepen()?;
                let (start, name) = (self.start(), self.name()?);
                let binder = match opener {
                    Token::OpenBrace => {
                        (start, self.implicit(name), self.add(Kind::Unknown(self.terms.unnamed), start))
                    }
                    Token::Name if bare == Bare::Nothing => {
                        (start, name, self.add(Kind::Unknown(self.terms.unnamed), start))
                    }
                    _ => (start, name, Surface::HOLE),
                };
                self.binders.push(binder);
            }
            if (is_enclosed || bare != Bare::Nothing) && self.eat(Token::Colon) {
                let (start, domain) = (self.start(), self.term()?);
                self.binders[first].2 = domain;
                if self.binders.len() > first + 1 {
                    let again = self.add(Kind::Again(domain), start);
                    self.binders[first + 1..].iter_mut().for_each(|binder| binder.2 = again);
                }
            } else if opener == Token::Open || bare == Bare::Type && !is_enclosed {
                return Err(self.unexpected("`:` and the variable's type"));
            }
            match opener {
                Token::Open => self.expect(Token::Close, "`)`")?,
                Token::OpenBrace => self.expect(Token::CloseBrace, "`}`")?,
                _ => {}
            }
            if !matches!(self.token, Token::Open | Token::OpenBrace | Token::Name) {
                return Ok(());
            }
        }
    }

    pub(super) fn implicit(&mut self, name: Name) -> Name {
        self.tree.has_implicit_binders = true;
        implicit_name(self.terms, name)
    }

    /// `body` under one `binder` for each parameter.
    pub(super) fn under(
        &mut self,
        binder: impl Fn(Name, Surface, Surface) -> Kind,
        parameters: &[Binder],
        body: Surface,
    ) -> Surface {
        let end = self.tree.span(body).map_or(0, |span| span.end);
        parameters
            .iter()
            .rev()
            .fold(body, |body, &(start, name, domain)| self.tree.add(binder(name, domain, body), start, end))
    }

    #[inline(never)]
    fn let_term(&mut self, start: u32) -> Parsed<Surface> {
        let is_recursive = self.eat(Token::Rec);
        if is_recursive && self.token == Token::OpenBrace {
            return self.let_group(start);
        }
        let name = self.name()?;
        let value = self.definition(name, is_recursive)?;
        self.expect(Token::In, "`in`")?;
        let body = self.term()?;
        // `let rec f = e in f` is how the recursive function itself is written.
        Ok(if is_recursive && self.tree.kind(body) == Kind::Name(name, 0) {
            value
        } else {
            self.add(Kind::Let(name, value, body), start)
        })
    }

    fn let_group(&mut self, start: u32) -> Parsed<Surface> {
        let mut names = Vec::new();
        let group = self.braced(|parser| {
            let (span, name) = (parser.here(), parser.name()?);
            if names.contains(&name) || names.len() == LARGEST_GROUP {
                let message = format!("a `let rec` binds up to {LARGEST_GROUP} names, each once");
                return Err(Diagnostic::unusable(message).at(span));
            }
            names.push(name);
            parser.definition(name, true)
        })?;
        self.expect(Token::In, "`in`")?;
        let body = self.term()?;
        Ok(self.one_by_one(start, &group, body))
    }

    /// Bekić's lemma: the first function defines the others for itself, and they are defined again after it.
    fn one_by_one(&mut self, start: u32, group: &[Surface], body: Surface) -> Surface {
        let Some(Kind::Fix(name, stated, value)) = group.first().map(|&first| self.tree.kind(first)) else {
            return body;
        };
        let value = self.one_by_one(start, &group[1..], value);
        let (first, rest) = (
            self.tree.add_at(Kind::Fix(name, stated, value), group[0]),
            self.one_by_one(start, &group[1..], body),
        );
        self.add(Kind::Let(name, first, rest), start)
    }

    /// `PARAMETERS : A = e` as one term, where only a recursive definition must state `A`.
    pub(super) fn definition(&mut self, name: Name, is_recursive: bool) -> Parsed<Surface> {
        let parameters = self.declared_parameters()?;
        let stated = if self.eat(Token::Colon) { Some(self.term()?) } else { None };
        if is_recursive && stated.is_none() {
            return Err(self.unexpected("`:` and a type, which `rec` needs"));
        }
        self.expect(Token::Is, "`=`")?;
        let (start, value) = (parameters.first().map_or(self.start(), |first| first.0), self.term()?);
        let Some(stated) = stated else { return Ok(self.under(Kind::Lambda, &parameters, value)) };
        let stated = self.under(Kind::Product, &parameters, stated);
        let value = self.under(|name, _, body| Kind::Lambda(name, Surface::HOLE, body), &parameters, value);
        Ok(self.add(
            if is_recursive { Kind::Fix(name, stated, value) } else { Kind::Ascribe(value, stated) },
            start,
        ))
    }
}
