//! The grammar of terms.

use logos::{Lexer, Logos};
use sortal_rules::{Literal, Name, Terms, recurse};

use super::lexer::{Token, canonical_name, explain_stray, unquote_string};
use super::{Kind, Surface, Tree};
use crate::source::{Diagnostic, FileId, Span};

/// Counts parentheses, binders, arrows, arguments and branches.
pub const DEEPEST: u32 = 4_000_000;

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    lexer: Lexer<'a, Token>,
    pub(super) token: Token,
    pub(super) previous_end: u32,
    file: FileId,
    pub(super) tree: &'a mut Tree,
    pub(super) terms: &'a mut Terms,
    depth: u32,
    /// The binders that wait for their bodies: where each starts, its name and its annotation.
    binders: Vec<(u32, Name, Surface)>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, file: FileId, tree: &'a mut Tree, terms: &'a mut Terms) -> Self {
        tree.begin(file, text.len());
        terms.reserve(text.len().min(1 << 24));
        let mut parser = Parser {
            lexer: Token::lexer(text),
            token: Token::End,
            previous_end: 0,
            file,
            tree,
            terms,
            depth: 0,
            binders: Vec::new(),
        };
        parser.advance();
        parser
    }

    /// All of the text, as one `part`.
    pub fn whole<T>(mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let result = part(&mut self)?;
        self.expect(Token::End, "the end")?;
        Ok(result)
    }

    #[inline]
    pub(super) fn advance(&mut self) {
        self.previous_end = self.lexer.span().end as u32;
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
    }

    /// Forgets a term that was left unfinished.
    pub(super) fn reset(&mut self) {
        self.depth = 0;
        self.binders.clear();
    }

    pub(super) fn text(&self) -> &'a str {
        self.lexer.slice()
    }

    #[inline]
    pub(super) fn start(&self) -> u32 {
        self.lexer.span().start as u32
    }

    pub(super) fn span_from(&self, start: u32) -> Span {
        Span { file: self.file, start, end: self.previous_end }
    }

    pub(super) fn here(&self) -> Span {
        match self.token {
            Token::End => self.span_from(self.previous_end),
            _ => Span {
                file: self.file,
                start: self.start(),
                end: self.lexer.source().ceil_char_boundary(self.lexer.span().end) as u32,
            },
        }
    }

    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found: String = self.lexer.source()[self.here().start as usize..self.here().end as usize]
            .chars()
            .take(40)
            .collect();
        let problem = match self.token {
            Token::Stray => {
                let (message, advice) = explain_stray(&found);
                Diagnostic::unusable(message).notes(advice)
            }
            Token::End => Diagnostic::unusable(format!("syntax error: expected {wanted}, but the text ends")),
            _ => Diagnostic::unusable(format!("syntax error: expected {wanted}, found `{found}`")),
        };
        problem.at(self.here())
    }

    #[inline]
    pub(super) fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    #[inline]
    pub(super) fn add(&mut self, kind: Kind, start: u32) -> Surface {
        self.tree.add(kind, start, self.previous_end)
    }

    #[inline]
    pub(super) fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= DEEPEST { Ok(()) } else { Err(self.too_deep()) }
    }

    #[cold]
    fn too_deep(&self) -> Diagnostic {
        Diagnostic::unusable(format!("this is nested deeper than the limit of {DEEPEST}")).at(self.here())
    }

    /// A name that is being bound or declared.
    #[inline]
    pub(super) fn name(&mut self) -> Parsed<Name> {
        if self.token != Token::Name || self.text().starts_with(['*', '-']) {
            return Err(self.unexpected("a name"));
        }
        Ok(self.take_name())
    }

    #[inline]
    fn take_name(&mut self) -> Name {
        let name = self.terms.intern(&canonical_name(self.text()));
        self.advance();
        name
    }

    pub(super) fn string(&mut self) -> Parsed<String> {
        if self.token != Token::Text {
            return Err(self.unexpected("a string in quotes"));
        }
        let unknown = |escape| {
            Diagnostic::unusable(format!("syntax error: unknown escape `{escape}`"))
                .note("a backslash is written `\\\\`")
        };
        let text = unquote_string(self.text()).map_err(|escape| unknown(escape).at(self.here()))?;
        self.advance();
        Ok(text)
    }

    /// `term` or `term : type`.
    pub fn judgment(&mut self) -> Parsed<Surface> {
        let (start, term) = (self.start(), self.term()?);
        self.ascribed(start, term)
    }

    #[inline]
    pub(super) fn ascribed(&mut self, start: u32, term: Surface) -> Parsed<Surface> {
        if !self.eat(Token::Colon) {
            return Ok(term);
        }
        let stated = self.term()?;
        Ok(self.add(Kind::Ascribe(term, stated), start))
    }

    pub fn term(&mut self) -> Parsed<Surface> {
        let depth = self.depth;
        self.deepen()?;
        let term = if depth < 32 { self.any_term() } else { recurse(|| self.any_term()) };
        self.depth = depth;
        term
    }

    fn any_term(&mut self) -> Parsed<Surface> {
        let start = self.start();
        let mut term = match self.token {
            Token::Lambda | Token::Forall | Token::Let => return self.binding_term(),
            _ => self.atom()?,
        };
        // `auto` is never a function, so `with` can still be a name everywhere else.
        if self.token == Token::Name && self.text() == "with" && matches!(self.tree.kind(term), Kind::Auto) {
            return self.lemmas(term, start);
        }
        loop {
            let argument = match self.token {
                Token::Name
                | Token::Open
                | Token::Unknown
                | Token::Text
                | Token::Auto
                | Token::OpenQuote
                | Token::OpenNormal
                | Token::Case => self.atom()?,
                Token::Lambda | Token::Forall | Token::Let => self.term()?,
                Token::Arrow => {
                    self.advance();
                    let codomain = self.term()?;
                    return Ok(self.add(Kind::Product(self.terms.unnamed, term, codomain), start));
                }
                _ => return Ok(term),
            };
            self.deepen()?;
            term = self.add(Kind::Apply(term, argument), start);
        }
    }

    /// What follows `auto`, from `with` on.
    fn lemmas(&mut self, auto: Surface, start: u32) -> Parsed<Surface> {
        self.advance();
        let mut lemmas = vec![self.term()?];
        while self.eat(Token::Comma) {
            self.deepen()?;
            lemmas.push(self.term()?);
        }
        Ok(lemmas.into_iter().rev().fold(auto, |rest, lemma| self.add(Kind::With(lemma, rest), start)))
    }

    #[inline]
    fn atom(&mut self) -> Parsed<Surface> {
        match self.token {
            Token::Name => Ok(self.reference()),
            Token::Open => {
                self.advance();
                let inner = self.judgment()?;
                self.expect(Token::Close, "`)`")?;
                Ok(inner)
            }
            _ => self.rare_atom(),
        }
    }

    fn reference(&mut self) -> Surface {
        let (start, name) = (self.start(), self.take_name());
        let ordinal = (self.token == Token::Ordinal).then(|| self.text()[1..].parse().unwrap_or(u32::MAX));
        self.eat(Token::Ordinal);
        self.add(
            if name == self.terms.unnamed {
                Kind::Unknown(name)
            } else {
                Kind::Name(name, ordinal.unwrap_or(0))
            },
            start,
        )
    }

    #[inline(never)]
    fn rare_atom(&mut self) -> Parsed<Surface> {
        let (start, token) = (self.start(), self.token);
        let kind = match token {
            Token::Unknown => Kind::Unknown(self.take_name()),
            Token::Text => {
                let text = self.string()?;
                Kind::Text(self.terms.make_literal(Literal::Text(text)))
            }
            _ if self.eat(Token::Auto) => Kind::Auto,
            _ if self.eat(Token::OpenQuote) => Kind::Quote(self.enclosed(Token::CloseQuote, "`]`")?),
            _ if self.eat(Token::OpenNormal) => Kind::Normal(self.enclosed(Token::CloseNormal, "`>`")?),
            _ if self.eat(Token::Case) => Kind::Case(self.enclosed(Token::Of, "`of`")?, self.branches()?),
            _ => return Err(self.unexpected("a term")),
        };
        Ok(self.add(kind, start))
    }

    fn enclosed(&mut self, closer: Token, wanted: &str) -> Parsed<Surface> {
        let inner = self.judgment()?;
        self.expect(closer, wanted)?;
        Ok(inner)
    }

    /// `{ item; item }`, where the last may have a semicolon too.
    pub(super) fn braced<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Token::OpenBrace, "`{`")?;
        let mut items = Vec::new();
        while !self.eat(Token::CloseBrace) {
            items.push(item(self)?);
            if self.token != Token::CloseBrace {
                self.expect(Token::Semicolon, "`;` or `}`")?;
            }
        }
        Ok(items)
    }

    fn branches(&mut self) -> Parsed<Surface> {
        let branches = self.braced(|parser| {
            let (start, mut fields) = (parser.start(), Vec::new());
            if parser.token != Token::Name {
                return Err(parser.unexpected("a constructor"));
            }
            if parser.text() == "_" {
                return Err(parser
                    .unexpected("a constructor")
                    .note("a `case` has no default branch: name each constructor"));
            }
            let constructor = parser.reference();
            while parser.token == Token::Name {
                fields.push((parser.start(), parser.name()?));
            }
            parser.expect(Token::Gives, "a variable or `=>`")?;
            let body = parser.term()?;
            let body = fields
                .into_iter()
                .rev()
                .fold(body, |body, (start, name)| parser.add(Kind::Field(name, body), start));
            Ok((start, parser.previous_end, constructor, body))
        })?;
        let link = |rest, (start, end, constructor, body)| {
            self.tree.add(Kind::Branch(constructor, body, rest), start, end)
        };
        Ok(branches.into_iter().rev().fold(Surface::HOLE, link))
    }

    #[inline(never)]
    fn binding_term(&mut self) -> Parsed<Surface> {
        let (start, keyword, outer) = (self.start(), self.token, self.binders.len());
        self.advance();
        if keyword == Token::Let {
            return self.let_term(start);
        }
        self.binder_groups(keyword == Token::Forall)?;
        self.binders[outer].0 = start;
        self.expect(Token::Dot, "`.`")?;
        let mut term = self.term()?;
        while let Some((start, name, domain)) = self.binders.pop() {
            term = self.add(
                if keyword == Token::Forall {
                    Kind::Product(name, domain, term)
                } else {
                    Kind::Lambda(name, domain, term)
                },
                start,
            );
            if self.binders.len() == outer {
                break;
            }
        }
        Ok(term)
    }

    /// The `params` of a constant: each name with its annotation.
    pub fn parameters(&mut self) -> Parsed<Vec<(Name, Surface)>> {
        self.binder_groups(true)?;
        Ok(self.binders.drain(..).map(|binder| (binder.1, binder.2)).collect())
    }

    fn binder_groups(&mut self, needs_types: bool) -> Parsed<()> {
        loop {
            let (first, is_enclosed) = (self.binders.len(), self.eat(Token::Open));
            while self.binders.len() == first || self.token == Token::Name {
                self.deepen()?;
                let binder = (self.start(), self.name()?, Surface::HOLE);
                self.binders.push(binder);
            }
            if self.eat(Token::Colon) {
                let (start, domain) = (self.start(), self.term()?);
                self.binders[first].2 = domain;
                if self.binders.len() > first + 1 {
                    let again = self.add(Kind::Again(domain), start);
                    self.binders[first + 1..].iter_mut().for_each(|binder| binder.2 = again);
                }
            } else if needs_types || is_enclosed {
                return Err(self.unexpected("`:` and the variable's type"));
            }
            if is_enclosed {
                self.expect(Token::Close, "`)`")?;
            }
            if !matches!(self.token, Token::Open | Token::Name) {
                return Ok(());
            }
        }
    }

    fn let_term(&mut self, start: u32) -> Parsed<Surface> {
        let is_recursive = self.eat(Token::Rec);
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

    /// `: A = e` as one term, where only a recursive definition must state `A`.
    pub(super) fn definition(&mut self, name: Name, is_recursive: bool) -> Parsed<Surface> {
        let stated = if self.eat(Token::Colon) { Some(self.term()?) } else { None };
        if is_recursive && stated.is_none() {
            return Err(self.unexpected("`:` and a type, which `rec` needs"));
        }
        self.expect(Token::Is, "`=`")?;
        let (start, value) = (self.start(), self.term()?);
        Ok(match stated {
            Some(stated) if is_recursive => self.add(Kind::Fix(name, stated, value), start),
            Some(stated) => self.add(Kind::Ascribe(value, stated), start),
            None => value,
        })
    }
}
