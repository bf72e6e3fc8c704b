//! The grammar of a judgment with its context: `a : *, x : a |- x : a`.

use super::lexer::Token;
use super::parser::Parsed;
use super::{Hypothesis, Kind, Named, Parser, Surface};

const TURNSTILES: [&str; 2] = ["|-", "⊢"];

#[derive(Clone, Debug)]
pub enum Supposition {
    Variables(Vec<Named>),
    /// Its term is an ascription.
    Definition(Named),
    Hypothesis(Hypothesis),
}

#[derive(Clone, Debug)]
pub struct Sequent {
    pub context: Vec<Supposition>,
    /// `TERM` or `TERM : TYPE`.
    pub subject: Surface,
}

impl Parser<'_> {
    pub fn sequent(&mut self) -> Parsed<Sequent> {
        let mut context = Vec::new();
        if self.has_turnstile() {
            while self.turnstile_at(self.start()).is_none() && (context.is_empty() || self.eat(Token::Comma))
            {
                context.push(self.supposition()?);
            }
            self.lengthen(
                self.turnstile_at(self.start()).ok_or_else(|| self.unexpected("`,` or `|-`"))?.len(),
            );
            self.advance();
        }
        Ok(Sequent { context, subject: self.judgment()? })
    }

    /// One that is declared as an operator is an operator.
    fn turnstile_at(&self, offset: u32) -> Option<&'static str> {
        let is_free = |symbol| self.operators.iter().all(|operator| self.terms.text(operator.name) != symbol);
        TURNSTILES
            .into_iter()
            .find(|&symbol| self.source()[offset as usize..].starts_with(symbol) && is_free(symbol))
    }

    fn has_turnstile(&self) -> bool {
        let strays = self.ahead().filter(|next| next.0 == Token::Stray && !next.1.is_empty());
        strays
            .map(|next| self.offset_of(next.1))
            .chain([self.start()])
            .any(|offset| self.turnstile_at(offset).is_some())
    }

    fn supposition(&mut self) -> Parsed<Supposition> {
        let after_names = self.ahead().map(|next| next.0).find(|&token| token != Token::Name);
        if self.token != Token::Name || after_names != Some(Token::Colon) {
            let left = self.term()?;
            self.expect(Token::Equal, "`:` and a type, or `==`")?;
            return Ok(Supposition::Hypothesis(Hypothesis::Equation(left, self.term()?)));
        }
        let names = self.assumption()?;
        match names[..] {
            [named] if self.eat(Token::Is) => {
                let (start, value) = (self.start(), self.term()?);
                Ok(Supposition::Definition(Named {
                    term: self.add(Kind::Ascribe(value, named.term), start),
                    ..named
                }))
            }
            _ => Ok(Supposition::Variables(names)),
        }
    }
}
