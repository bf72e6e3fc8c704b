//! Dedukti's syntax, read into the same trees as Sortal's. This file has its terms.

mod entries;
mod lexer;

use std::ops::Range;

pub use entries::{Directive, Entry, EntryKind, Rule, Symbol};
use lexer::Token;
use logos::{Lexer, Logos};
use sortal_rules::{Name, Terms, recurse};

use super::parser::{DEEPEST, Parsed};
use super::{Kind, Surface, Tree};
use crate::source::{Diagnostic, FileId, Span};

/// Where a reader stands between two entries. It holds no tree, so the entry can be checked before it goes on.
pub struct Cursor<'a> {
    lexer: Lexer<'a, Token>,
    file: FileId,
    /// This token and the next, with their bytes.
    tokens: [(Token, Range<usize>); 2],
    previous_end: u32,
    /// The modules that have been named, each with where it first was.
    pub modules: Vec<(&'a str, Span)>,
}

pub struct Reader<'a, 'b> {
    pub cursor: &'b mut Cursor<'a>,
    tree: &'b mut Tree,
    terms: &'b mut Terms,
    depth: u32,
    /// In a question, `?x` and `_` stand for any term.
    has_unknowns: bool,
}

/// What a parenthesis holds.
enum Group {
    Term(Surface),
    /// `(x : A)`, perhaps with `:= a`.
    Binder(Name, Surface, Option<Surface>),
}

impl<'a> Cursor<'a> {
    /// It starts after `read`.
    pub fn new(text: &'a str, read: Span) -> Self {
        let tokens = [(Token::End, 0..0), (Token::End, 0..0)];
        let mut cursor = Cursor {
            lexer: Token::lexer(text),
            file: read.file,
            tokens,
            previous_end: 0,
            modules: Vec::new(),
        };
        cursor.jump_to(read.end as usize);
        cursor
    }

    fn jump_to(&mut self, offset: usize) {
        self.lexer = Token::lexer(self.lexer.source());
        self.lexer.bump(offset);
        self.advance();
        self.advance();
        self.previous_end = offset as u32;
    }

    #[inline]
    fn advance(&mut self) {
        let next = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
        self.previous_end = self.tokens[0].1.end as u32;
        self.tokens[0] = std::mem::replace(&mut self.tokens[1], (next, self.lexer.span()));
    }

    pub fn previous_end(&self) -> u32 {
        self.previous_end
    }
}

impl<'a, 'b> Reader<'a, 'b> {
    pub fn new(cursor: &'b mut Cursor<'a>, tree: &'b mut Tree, terms: &'b mut Terms) -> Self {
        tree.begin(cursor.file);
        Reader { cursor, tree, terms, depth: 0, has_unknowns: false }
    }

    /// A term that a question is about. In `name : A -> B`, a name that is declared is said to have a type.
    pub(super) fn subject(mut self) -> Parsed<Surface> {
        self.has_unknowns = true;
        if self.is_binder() {
            let name = self.terms.find_name(self.text());
            let is_declared = name.is_some_and(|name| self.terms.is_declared(name));
            let (tokens, lexer) = (self.cursor.tokens.clone(), self.cursor.lexer.clone());
            let is_unknown = self.text().starts_with('?') || self.text() == "_";
            match self.term() {
                Ok(term)
                    if !(is_declared || is_unknown) || matches!(self.tree.kind(term), Kind::Lambda(..)) =>
                {
                    return Ok(term);
                }
                _ => (self.cursor.tokens, self.cursor.lexer) = (tokens, lexer),
            }
            return self.atom();
        }
        self.term()
    }

    #[inline]
    fn token(&self) -> Token {
        self.cursor.tokens[0].0
    }

    #[inline]
    fn text(&self) -> &'a str {
        self.cursor.lexer.source().get(self.cursor.tokens[0].1.clone()).unwrap_or_default()
    }

    #[inline]
    fn start(&self) -> u32 {
        self.cursor.tokens[0].1.start as u32
    }

    fn span_from(&self, start: u32) -> Span {
        Span { file: self.cursor.file, start, end: self.cursor.previous_end }
    }

    fn here(&self) -> Span {
        let end = self.cursor.lexer.source().ceil_char_boundary(self.cursor.tokens[0].1.end) as u32;
        if self.token() == Token::End {
            self.span_from(self.cursor.previous_end)
        } else {
            Span { end, ..self.span_from(self.start()) }
        }
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Span { start, end, .. } = self.here();
        let found: String =
            self.cursor.lexer.source()[start as usize..end as usize].chars().take(40).collect();
        let message = match self.token() {
            Token::End => format!("syntax error: expected {wanted}, but the text ends"),
            Token::Comment => "syntax error: this comment never ends".to_owned(),
            _ => format!("syntax error: expected {wanted}, found `{found}`"),
        };
        let advice = (self.token() == Token::Stray && !found.is_ascii())
            .then(|| "a name with other characters than ASCII is quoted: `{|name|}`".to_owned());
        Diagnostic::unusable(message).at(self.here()).notes(advice)
    }

    #[inline]
    fn eat(&mut self, token: Token) -> bool {
        let found = self.token() == token;
        if found {
            self.cursor.advance();
        }
        found
    }

    #[inline]
    fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    #[inline]
    fn add(&mut self, kind: Kind, start: u32) -> Surface {
        self.tree.add(kind, start, self.cursor.previous_end)
    }

    /// A name that is being bound or declared.
    fn name(&mut self) -> Parsed<Name> {
        if self.token() != Token::Name || is_keyword(self.text()) {
            return Err(self.unexpected("a name"));
        }
        let name = self.terms.intern(self.text());
        self.cursor.advance();
        Ok(name)
    }

    /// One level of nesting.
    #[inline]
    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > DEEPEST {
            return Err(Diagnostic::unusable(format!("this is nested deeper than the limit of {DEEPEST}"))
                .at(self.here()));
        }
        self.depth += 1;
        let part = if self.depth.is_multiple_of(16) { recurse(|| part(self)) } else { part(self) };
        self.depth -= 1;
        part
    }

    #[inline]
    fn is_binder(&self) -> bool {
        self.token() == Token::Name && matches!(self.cursor.tokens[1].0, Token::Colon | Token::Gives)
    }

    #[inline]
    fn term(&mut self) -> Parsed<Surface> {
        self.nested(Self::any_term)
    }

    fn any_term(&mut self) -> Parsed<Surface> {
        let start = self.start();
        let first = match self.token() {
            Token::Name if self.is_binder() => self.binder()?,
            Token::Open => self.group()?,
            _ => Group::Term(self.atom()?),
        };
        match first {
            Group::Term(head) => {
                let domain = self.arguments(head, start)?;
                if self.token() == Token::Arrow {
                    self.body(start, self.terms.unnamed, domain, None)
                } else {
                    Ok(domain)
                }
            }
            Group::Binder(name, domain, value) => self.body(start, name, domain, value),
        }
    }

    fn binder(&mut self) -> Parsed<Group> {
        let name = self.name()?;
        let domain = if self.eat(Token::Colon) { self.application()? } else { Surface::HOLE };
        Ok(Group::Binder(name, domain, None))
    }

    /// `-> B` or `=> b`, after a binder.
    #[inline(never)]
    fn body(&mut self, start: u32, name: Name, domain: Surface, value: Option<Surface>) -> Parsed<Surface> {
        if value.is_none() && self.eat(Token::Arrow) {
            let codomain = self.term()?;
            return Ok(self.add(Kind::Product(name, domain, codomain), start));
        }
        self.expect(Token::Gives, if value.is_some() { "`=>`" } else { "`->` or `=>`" })?;
        let body = self.term()?;
        let function = self.add(Kind::Lambda(name, domain, body), start);
        Ok(value.map_or(function, |value| self.add(Kind::Apply(function, value), start)))
    }

    #[inline]
    fn group(&mut self) -> Parsed<Group> {
        self.cursor.advance();
        let group = if self.is_binder() { self.binding_group()? } else { Group::Term(self.term()?) };
        self.expect(Token::Close, "`)`")?;
        Ok(group)
    }

    #[inline(never)]
    fn binding_group(&mut self) -> Parsed<Group> {
        let start = self.start();
        Ok(match self.nested(Self::binder)? {
            Group::Binder(name, domain, _) if self.eat(Token::Is) => {
                Group::Binder(name, domain, Some(self.nested(Self::application)?))
            }
            Group::Binder(name, domain, _) if self.token() != Token::Close => {
                Group::Term(self.body(start, name, domain, None)?)
            }
            binder => binder,
        })
    }

    fn application(&mut self) -> Parsed<Surface> {
        let (start, head) = (self.start(), self.atom()?);
        self.arguments(head, start)
    }

    #[inline]
    fn arguments(&mut self, mut function: Surface, start: u32) -> Parsed<Surface> {
        while matches!(self.token(), Token::Name | Token::Qualified | Token::Open) {
            let argument = self.atom()?;
            function = self.add(Kind::Apply(function, argument), start);
        }
        Ok(function)
    }

    #[inline]
    fn atom(&mut self) -> Parsed<Surface> {
        let (start, text) = (self.start(), self.text());
        let kind = match self.token() {
            Token::Open => {
                let Group::Term(term) = self.group()? else {
                    return Err(self.unexpected("a term, and not a binder, before this"));
                };
                return Ok(term);
            }
            Token::Name if self.has_unknowns && (text == "_" || text.starts_with('?')) => {
                Kind::Unknown(self.terms.intern(text))
            }
            Token::Name if text == "Type" || text != "_" && !is_keyword(text) => {
                Kind::Name(self.terms.intern(text), 0)
            }
            Token::Qualified => {
                self.note_module(text);
                Kind::Name(self.terms.intern(text), 0)
            }
            _ => return Err(self.unexpected("a term")),
        };
        self.cursor.advance();
        Ok(self.add(kind, start))
    }

    /// `text` is this token, and starts with a module's name.
    #[inline]
    fn note_module(&mut self, text: &'a str) {
        let module = &text[..text.bytes().position(|byte| byte == b'.').unwrap_or(text.len())];
        if !self.cursor.modules.iter().any(|known| known.0 == module) {
            let span = Span { end: self.start() + module.len() as u32, ..self.here() };
            self.cursor.modules.push((module, span));
        }
    }
}

#[inline]
fn is_keyword(text: &str) -> bool {
    matches!(text, "Type" | "def" | "thm" | "injective" | "private" | "defac" | "defacu")
}
