//! Infix operators. A run of symbols is one only once it is declared, so `x:*.` and `<<e>>` stay as they are.

use logos::Logos;
use sortal_rules::{Name, recurse};

use super::lexer::Token;
use super::parser::Parsed;
use super::{Kind, Parser, Surface};
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    /// Its symbols, which the scope binds like any name.
    pub name: Name,
    pub level: u8,
    pub grouping: Grouping,
}

/// Reads what stands between two operators.
pub(super) type Operand<'a> = fn(&mut Parser<'a>) -> Parsed<Surface>;

fn is_symbol(character: char) -> bool {
    "!#$%&*+./<=>?@\\^|-~:".contains(character)
        || !character.is_ascii()
            && !character.is_alphanumeric()
            && !character.is_whitespace()
            && !character.is_control()
            && !"⊥⊤".contains(character)
}

impl<'a> Parser<'a> {
    /// The longest operator that starts here, unless the token is longer.
    pub(super) fn operator(&self) -> Option<Operator> {
        let (rest, length) = (self.rest(), |operator: &Operator| self.terms.text(operator.name).len());
        let fitting =
            self.operators.iter().filter(|operator| rest.starts_with(self.terms.text(operator.name)));
        fitting
            .copied()
            .max_by_key(length)
            .filter(|operator| self.token == Token::Stray || length(operator) >= self.text().len())
    }

    /// The level and the symbols that follow `infixl`, `infixr` or `infix`.
    pub(super) fn new_operator(&mut self, grouping: Grouping) -> Parsed<Operator> {
        let level = self.text().parse().ok().filter(|level| (1..=9).contains(level));
        let level = level.ok_or_else(|| self.unexpected("a level from 1 to 9"))?;
        self.advance();
        let symbols =
            &self.rest()[..self.rest().find(|character| !is_symbol(character)).unwrap_or(self.rest().len())];
        if symbols.is_empty() {
            return Err(self.unexpected("an operator, which is a run of symbols such as `++`"));
        }
        let mut lexer = Token::lexer(symbols);
        if lexer.next().is_some_and(|token| token.is_ok_and(|token| token != Token::Stray))
            && lexer.slice() == symbols
        {
            return Err(Diagnostic::unusable(format!(
                "`{symbols}` cannot be an operator, as it has a meaning already"
            ))
            .at(self.here()));
        }
        self.lengthen(symbols.len());
        self.advance();
        Ok(Operator { name: self.terms.intern(symbols), level, grouping })
    }

    /// `left`, with all that follows it by operators of at least this level.
    #[inline(never)]
    pub(super) fn operations(
        &mut self,
        start: u32,
        mut left: Surface,
        least: u8,
        operand: Operand<'a>,
    ) -> Parsed<Surface> {
        while let Some(operator) = self.next_operator().filter(|operator| operator.level >= least) {
            self.deepen()?;
            let function = self.reference();
            let (inner_start, inner) = (self.start(), operand(self)?);
            let mut right = recurse(|| self.operations(inner_start, inner, operator.level + 1, operand))?;
            if let Some(next) = self.next_operator().filter(|next| next.level == operator.level) {
                match (operator.grouping, next.grouping) {
                    (Grouping::Left, Grouping::Left) => {}
                    (Grouping::Right, Grouping::Right) => {
                        right = recurse(|| self.operations(inner_start, right, operator.level, operand))?
                    }
                    _ => {
                        let [first, second] = [operator, next].map(|operator| self.terms.text(operator.name));
                        let message = format!(
                            "syntax error: `{first}` and `{second}` have one level, and do not group"
                        );
                        return Err(Diagnostic::unusable(message).at(self.here()).note("add parentheses"));
                    }
                }
            }
            let partial = self.add(Kind::Apply(function, left), start);
            left = self.add(Kind::Apply(partial, right), start);
        }
        Ok(left)
    }

    fn next_operator(&self) -> Option<Operator> {
        (self.token == Token::Operator).then(|| self.operator()).flatten()
    }
}
