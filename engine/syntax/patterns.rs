//! The grammar of `case`.

use super::lexer::Token;
use super::parser::Parsed;
use super::{Kind, Parser, Surface};

impl Parser<'_> {
    /// What follows `case`.
    pub(super) fn case(&mut self) -> Parsed<Kind> {
        let subjects = self.commas(Self::judgment)?;
        self.expect(Token::Of, "`of`")?;
        let branches = self.braced(|parser| {
            let start = parser.start();
            let branch = if parser.is_flat() { parser.flat_branch()? } else { parser.arm()? };
            Ok((start, parser.previous_end, branch))
        })?;
        let link = |rest, (start, end, branch)| match branch {
            Kind::Branch(constructor, body, _) => {
                self.tree.add(Kind::Branch(constructor, body, rest), start, end)
            }
            Kind::Arm(patterns, body, _) => self.tree.add(Kind::Arm(patterns, body, rest), start, end),
            _ => rest,
        };
        Ok(Kind::Case(subjects, branches.into_iter().rev().fold(Surface::HOLE, link)))
    }

    fn commas(&mut self, item: fn(&mut Self) -> Parsed<Surface>) -> Parsed<Surface> {
        let mut items = vec![(self.start(), item(self)?)];
        while self.eat(Token::Comma) {
            items.push((self.start(), item(self)?));
        }
        let last = items.pop().map_or(Surface::HOLE, |last| last.1);
        Ok(items.into_iter().rev().fold(last, |rest, (start, item)| self.add(Kind::Comma(item, rest), start)))
    }

    /// Whether a name comes next, with only names between it and `=>`.
    fn is_flat(&self) -> bool {
        let is_plain = |(token, text): &(Token, &str)| {
            matches!(token, Token::Name | Token::Ordinal) && !text.starts_with(['*', '-'])
        };
        self.token == Token::Name
            && self.local_constructors.is_empty()
            && self.text() != "_"
            && self.ahead().find(|next| !is_plain(next)).is_some_and(|next| next.0 == Token::Gives)
    }

    fn flat_branch(&mut self) -> Parsed<Kind> {
        let (constructor, mut fields) = (self.reference(), Vec::new());
        while self.token == Token::Name {
            fields.push((self.start(), self.name()?));
        }
        self.expect(Token::Gives, "a variable or `=>`")?;
        let body = self.term()?;
        let body = fields
            .into_iter()
            .rev()
            .fold(body, |body, (start, name)| self.add(Kind::Field(name, body), start));
        Ok(Kind::Branch(constructor, body, Surface::HOLE))
    }

    fn arm(&mut self) -> Parsed<Kind> {
        let patterns = self.commas(Self::pattern)?;
        self.expect(Token::Gives, "a pattern or `=>`")?;
        Ok(Kind::Arm(patterns, self.term()?, Surface::HOLE))
    }

    fn pattern(&mut self) -> Parsed<Surface> {
        self.nested(|parser| {
            let (start, left) = (parser.start(), parser.applied_pattern()?);
            parser.operations(start, left, 0, Self::applied_pattern)
        })
    }

    fn applied_pattern(&mut self) -> Parsed<Surface> {
        let (start, mut pattern) = (self.start(), self.simple_pattern()?);
        loop {
            let field = match self.token {
                Token::Name | Token::Text | Token::Open => self.simple_pattern()?,
                Token::OpenBrace => self.in_braces(Self::pattern)?,
                _ => return Ok(pattern),
            };
            self.deepen()?;
            pattern = self.add(Kind::Apply(pattern, field), start);
        }
    }

    fn local_constructor(&self) -> Option<sortal_rules::Name> {
        let name = self.terms.find_name(&super::canonical_name(self.text()))?;
        self.local_constructors.iter().rfind(|local| local.0 == name).map(|local| local.1)
    }

    fn simple_pattern(&mut self) -> Parsed<Surface> {
        match self.token {
            Token::Name if let Some(key) = self.local_constructor() => {
                let start = self.start();
                self.advance();
                Ok(self.add(Kind::Name(key, 0), start))
            }
            Token::Name | Token::Text => self.atom(),
            Token::Open => {
                self.advance();
                let inner = self.pattern()?;
                self.expect(Token::Close, "`)`").map(|()| inner)
            }
            _ => Err(self.unexpected("a pattern")),
        }
    }
}
