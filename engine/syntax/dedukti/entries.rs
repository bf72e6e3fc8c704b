//! The entries of a Dedukti file: declarations, rewrite rules and directives.

use sortal_rules::Name;

use super::{Reader, Token};
use crate::source::{Diagnostic, Span};
use crate::syntax::parser::Parsed;
use crate::syntax::{Claim, Kind, Named, Surface};

pub struct Entry {
    pub kind: EntryKind,
    pub span: Span,
}

pub enum EntryKind {
    /// Its term is a type, or for a definition the value, under an ascription if the type is stated.
    Symbol {
        named: Named,
        kind: Symbol,
        is_private: bool,
    },
    Rules(Vec<Rule>),
    Directive(Directive),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbol {
    Static,
    /// Rules may rewrite it.
    Definable,
    Injective,
    Defined,
    /// Defined, and never unfolded.
    Theorem,
}

pub struct Rule {
    pub name: Option<Name>,
    pub span: Span,
    /// Each with its type, or a hole. Each `_` and each term in brackets is one more.
    pub variables: Vec<Named>,
    /// The variables that stand for terms in brackets, with those terms.
    pub brackets: Vec<Named>,
    pub left: Surface,
    pub right: Surface,
}

pub enum Directive {
    /// It says nothing that bears on checking.
    Idle,
    /// With whether it stops at the head, and the steps that it may take.
    Evaluate(Surface, bool, Option<u64>),
    Infer(Surface),
    /// If it is not asserted, the answer is only printed.
    Check {
        claim: Claim,
        is_negated: bool,
        is_asserted: bool,
    },
    Print(String),
    /// It is about a symbol, which must exist.
    Mention(Surface),
}

impl Reader<'_, '_> {
    /// `None` at the end of the text.
    pub fn entry(&mut self) -> Parsed<Option<Entry>> {
        let start = self.start();
        let kind = match self.token() {
            Token::End => return Ok(None),
            Token::Directive => EntryKind::Directive(self.directive()?),
            Token::Name if self.text() == "assert" && self.cursor.tokens[1].0 != Token::Colon => {
                EntryKind::Directive(self.directive()?)
            }
            Token::OpenBracket | Token::OpenBrace => {
                let mut rules = Vec::new();
                while matches!(self.token(), Token::OpenBracket | Token::OpenBrace) {
                    rules.push(self.rule()?);
                }
                EntryKind::Rules(rules)
            }
            Token::Name => self.symbol()?,
            _ => return Err(self.unexpected("a declaration, a rule or a directive")),
        };
        self.expect(Token::Dot, "`.`")?;
        Ok(Some(Entry { kind, span: self.span_from(start) }))
    }

    fn word(&mut self, word: &str) -> bool {
        self.text() == word && self.eat(Token::Name)
    }

    fn symbol(&mut self) -> Parsed<EntryKind> {
        let is_private = self.word("private");
        if let keyword @ ("defac" | "defacu") = self.text() {
            let message = format!(
                "`{keyword}` is not supported: Sortal does not match modulo associativity and commutativity"
            );
            return Err(Diagnostic::unusable(message).at(self.here()));
        }
        let keywords =
            [("def", Symbol::Definable), ("thm", Symbol::Theorem), ("injective", Symbol::Injective)];
        let mut kind = keywords
            .into_iter()
            .find(|keyword| self.word(keyword.0))
            .map_or(Symbol::Static, |keyword| keyword.1);
        let (span, name, mut parameters) = (self.here(), self.name()?, Vec::new());
        while self.token() == Token::Open {
            let start = self.start();
            self.cursor.advance();
            let name = self.name()?;
            self.expect(Token::Colon, "`:`")?;
            parameters.push((start, name, self.term()?));
            self.expect(Token::Close, "`)`")?;
        }
        let part = |reader: &mut Self, binder: fn(Name, Surface, Surface) -> Kind| {
            let body = reader.term()?;
            Parsed::Ok(
                parameters
                    .iter()
                    .rev()
                    .fold(body, |body, &(start, name, of)| reader.add(binder(name, of, body), start)),
            )
        };
        let (start, stated) =
            (self.start(), self.eat(Token::Colon).then(|| part(self, Kind::Product)).transpose()?);
        let may_have_value = matches!(kind, Symbol::Definable | Symbol::Theorem);
        let term = match stated {
            _ if may_have_value && self.eat(Token::Is) => {
                let value = part(self, Kind::Lambda)?;
                kind = if kind == Symbol::Definable { Symbol::Defined } else { kind };
                stated.map_or(value, |stated| self.add(Kind::Ascribe(value, stated), start))
            }
            Some(stated) if kind != Symbol::Theorem => stated,
            Some(_) => return Err(self.unexpected("`:=`")),
            None => return Err(self.unexpected(if may_have_value { "`:` or `:=`" } else { "`:`" })),
        };
        Ok(EntryKind::Symbol { named: Named { name, span, term }, kind, is_private })
    }

    fn rule(&mut self) -> Parsed<Rule> {
        let (start, mut name) = (self.start(), None);
        if self.eat(Token::OpenBrace) {
            name = Some(self.terms.intern(self.text()));
            if !self.eat(Token::Qualified) {
                self.name()?;
            }
            self.expect(Token::CloseBrace, "`}`")?;
        }
        self.expect(Token::OpenBracket, "`[`")?;
        let (variables, brackets) = Default::default();
        let mut rule =
            Rule { name, span: self.here(), variables, brackets, left: Surface::HOLE, right: Surface::HOLE };
        while self.token() != Token::CloseBracket && (rule.variables.is_empty() || self.eat(Token::Comma)) {
            let (span, name) = (self.here(), self.name()?);
            let term = if self.eat(Token::Colon) { self.term()? } else { Surface::HOLE };
            rule.variables.push(Named { name, span, term });
        }
        self.expect(Token::CloseBracket, "`,` or `]`")?;
        rule.left = self.pattern(&mut rule, &mut Vec::new())?;
        self.expect(Token::Rewrites, "`-->`")?;
        rule.right = self.term()?;
        Ok(Rule { span: self.span_from(start), ..rule })
    }

    /// The type of a λ's variable is not matched, even if it is written.
    fn pattern(&mut self, rule: &mut Rule, bound: &mut Vec<Name>) -> Parsed<Surface> {
        self.nested(|reader| {
            let start = reader.start();
            if reader.is_binder()
                && let super::Group::Binder(name, ..) = reader.binder()?
            {
                reader.expect(Token::Gives, "`=>`")?;
                bound.push(name);
                let body = reader.pattern(rule, bound)?;
                bound.pop();
                return Ok(reader.add(Kind::Lambda(name, Surface::HOLE, body), start));
            }
            let mut function = reader.pattern_atom(rule, bound)?;
            while matches!(reader.token(), Token::Name | Token::Qualified | Token::Open | Token::OpenBrace) {
                let argument = reader.pattern_atom(rule, bound)?;
                function = reader.add(Kind::Apply(function, argument), start);
            }
            Ok(function)
        })
    }

    fn pattern_atom(&mut self, rule: &mut Rule, bound: &mut Vec<Name>) -> Parsed<Surface> {
        let (start, first) = (self.start(), self.tree.next());
        if self.eat(Token::Open) {
            let pattern = self.pattern(rule, bound)?;
            return self.expect(Token::Close, "`)`").map(|()| pattern);
        }
        let bracketed = self.eat(Token::OpenBrace).then(|| self.term()).transpose()?;
        match bracketed {
            Some(_) => self.expect(Token::CloseBrace, "`}`")?,
            None if self.word("_") => {}
            None => return self.atom(),
        }
        let name = self.terms.intern(&format!("_#{}", rule.variables.len() + 1));
        let named = Named { name, span: self.span_from(start), term: Surface::HOLE };
        if let Some(term) = bracketed {
            let is_bound = |&node: &Surface| matches!(self.tree.kind(node), Kind::Name(name, _) if bound.contains(&name));
            if let Some(node) = self.tree.between(first, term).find(is_bound) {
                return Err(Diagnostic::rejected(
                    "a term in brackets cannot mention a variable that the pattern binds",
                )
                .at(self.tree.span(node)));
            }
            rule.brackets.push(Named { term, ..named });
        }
        rule.variables.push(named);
        Ok(self.add(Kind::Name(name, 0), start))
    }

    fn directive(&mut self) -> Parsed<Directive> {
        let (word, place) = (self.text(), self.here());
        self.cursor.advance();
        Ok(match word {
            "#NAME" => self.name().map(|_| Directive::Idle)?,
            "#REQUIRE" => {
                if self.token() == Token::Name {
                    self.note_module(self.text());
                }
                self.name().map(|_| Directive::Idle)?
            }
            "#PRAGMA" => {
                let rest = &self.cursor.lexer.source()[place.end as usize..];
                let is_last = |&(dot, _): &(usize, &str)| {
                    rest[dot + 1..].chars().next().is_none_or(char::is_whitespace)
                };
                self.cursor.jump_to(
                    place.end as usize
                        + rest.match_indices('.').find(is_last).map_or(rest.len(), |dot| dot.0),
                );
                Directive::Idle
            }
            "#EVAL" => {
                let (is_weak, steps) = self.strategy()?;
                Directive::Evaluate(self.term()?, is_weak, steps)
            }
            "#INFER" => Directive::Infer(self.strategy().and_then(|_| self.term())?),
            "#GDT" => Directive::Mention(self.atom()?),
            "#PRINT" => {
                let text = self.text();
                self.expect(Token::Text, "a string")?;
                Directive::Print(text[1..text.len() - 1].to_owned())
            }
            "assert" | "#ASSERT" | "#ASSERTNOT" | "#CHECK" | "#CHECKNOT" => {
                let (start, left) = (self.start(), self.application()?);
                let claim = if self.eat(Token::Colon) {
                    let of = self.term()?;
                    Claim::Typing(self.add(Kind::Ascribe(left, of), start))
                } else {
                    self.expect(Token::Equal, "`==` or `:`")?;
                    Claim::Equal(left, self.term()?)
                };
                Directive::Check {
                    claim,
                    is_negated: word.ends_with("NOT"),
                    is_asserted: !word.starts_with("#CHECK"),
                }
            }
            _ => {
                return Err(
                    Diagnostic::unusable(format!("syntax error: there is no directive `{word}`")).at(place)
                );
            }
        })
    }

    /// `[WHNF, 3]` and the like: whether to stop at the head, and after how many steps.
    fn strategy(&mut self) -> Parsed<(bool, Option<u64>)> {
        let (mut is_weak, mut steps) = (false, None);
        let mut goes_on = self.eat(Token::OpenBracket);
        while goes_on {
            match (self.text(), self.text().parse()) {
                (_, Ok(count)) => steps = Some(count),
                (word @ ("SNF" | "WHNF"), _) => is_weak = word == "WHNF",
                ("CBN" | "CBV" | "CBSV", _) => {}
                _ => return Err(self.unexpected("`SNF`, `WHNF`, `CBN`, `CBV`, `CBSV` or a number of steps")),
            }
            self.cursor.advance();
            goes_on = self.eat(Token::Comma);
            if !goes_on {
                self.expect(Token::CloseBracket, "`,` or `]`")?;
            }
        }
        Ok((is_weak, steps))
    }
}
