//! The grammar of terms.

use logos::{Lexer, Logos};
use sortal_rules::{Literal, Name, Terms, recurse};

use super::binders::Binder;
use super::dedukti::{Cursor, Reader};
use super::lexer::{Token, canonical_name, explain_stray, unquote_string};
use super::{Kind, Operator, Surface, Tree};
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
    /// The binders that wait for their bodies.
    pub(super) binders: Vec<Binder>,
    pub(super) operators: Vec<Operator>,
    /// Where a `where` stands that ends a constructor's type. Elsewhere it is a name.
    pub(super) qualifier: Option<u32>,
    /// The constructors of the `data … in`s around this place, each with its key.
    pub(super) local_constructors: Vec<(Name, Name)>,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        file: FileId,
        tree: &'a mut Tree,
        terms: &'a mut Terms,
        operators: Vec<Operator>,
    ) -> Self {
        terms.reserve(text.len().min(1 << 24));
        tree.reserve(text.len());
        Parser::resume(text, Span { file, start: 0, end: 0 }, tree, terms, operators)
    }

    /// Starts after `read`.
    pub fn resume(
        text: &'a str,
        read: Span,
        tree: &'a mut Tree,
        terms: &'a mut Terms,
        operators: Vec<Operator>,
    ) -> Self {
        tree.begin(read.file);
        let mut parser = Parser {
            lexer: Token::lexer(text),
            token: Token::End,
            previous_end: 0,
            file: read.file,
            tree,
            terms,
            depth: 0,
            binders: Vec::new(),
            operators,
            qualifier: None,
            local_constructors: Vec::new(),
        };
        parser.lexer.bump(read.end as usize);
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
        if !self.operators.is_empty() || self.qualifier.is_some() {
            self.read_in_context();
        }
    }

    #[inline(never)]
    fn read_in_context(&mut self) {
        self.lexer.extras = self.operators.iter().any(|operator| self.terms.text(operator.name) == "-");
        if self.qualifier == Some(self.start()) {
            self.token = Token::Where;
        } else if let Some(operator) = self.operator() {
            self.lengthen(self.terms.text(operator.name).len());
            self.token = Token::Operator;
        }
    }

    /// Hands over to the other reader, and goes on where that stops.
    #[cold]
    fn dedukti_term(&mut self) -> Parsed<Surface> {
        let mut cursor = Cursor::new(self.source(), Span { file: self.file, start: 0, end: self.start() });
        let term = Reader::new(&mut cursor, self.tree, self.terms).subject()?;
        self.lexer = Token::lexer(self.source());
        self.lexer.bump(cursor.previous_end() as usize);
        self.advance();
        Ok(term)
    }

    /// Makes the token this many bytes long.
    pub(super) fn lengthen(&mut self, bytes: usize) {
        self.lexer.bump(bytes.saturating_sub(self.lexer.span().len()));
    }

    pub(super) fn source(&self) -> &'a str {
        self.lexer.source()
    }

    /// The text from this token on.
    pub(super) fn rest(&self) -> &'a str {
        &self.lexer.source()[self.lexer.span().start..]
    }

    /// The tokens after this one, with no regard to operators.
    pub(super) fn ahead(&self) -> impl Iterator<Item = (Token, &'a str)> + use<'a> {
        let source = self.lexer.source();
        self.lexer
            .clone()
            .spanned()
            .map(move |(token, span)| (token.unwrap_or(Token::Stray), source.get(span).unwrap_or_default()))
    }

    /// Where a part of the text starts.
    pub(super) fn offset_of(&self, part: &str) -> u32 {
        (part.as_ptr().addr() - self.lexer.source().as_ptr().addr()) as u32
    }

    /// Forgets a term that was left unfinished.
    pub(super) fn reset(&mut self) {
        (self.depth, self.qualifier) = (0, None);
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
        if self.tree.is_dedukti {
            return self.dedukti_term();
        }
        self.nested(Self::any_term)
    }

    #[inline(always)]
    pub(super) fn nested(&mut self, part: impl FnOnce(&mut Self) -> Parsed<Surface>) -> Parsed<Surface> {
        let depth = self.depth;
        self.deepen()?;
        let term = if depth < 32 { part(self) } else { recurse(|| part(self)) };
        self.depth = depth;
        term
    }

    fn any_term(&mut self) -> Parsed<Surface> {
        let (start, mut term) = (self.start(), self.application()?);
        if self.token == Token::Operator {
            term = self.operations(start, term, 0, Self::application)?;
        }
        if !self.eat(Token::Arrow) {
            return Ok(term);
        }
        let codomain = self.term()?;
        Ok(self.add(Kind::Product(self.terms.unnamed, term, codomain), start))
    }

    #[inline(always)]
    fn application(&mut self) -> Parsed<Surface> {
        let start = self.start();
        let mut term = match self.token {
            Token::Lambda | Token::Forall | Token::Let => return self.binding_term(),
            Token::Name if self.text() == "data" && self.starts_local_data() => return self.local_data(),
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
                Token::OpenBrace => self.in_braces(Self::judgment)?,
                _ => return Ok(term),
            };
            self.deepen()?;
            term = self.add(Kind::Apply(term, argument), start);
        }
    }

    #[inline(never)]
    pub(super) fn in_braces(&mut self, part: fn(&mut Self) -> Parsed<Surface>) -> Parsed<Surface> {
        let start = self.start();
        self.advance();
        let inner = part(self)?;
        self.expect(Token::CloseBrace, "`}`")?;
        Ok(self.add(Kind::Braced(inner), start))
    }

    /// What follows `auto`, from `with` on.
    #[inline(never)]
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
    pub(super) fn atom(&mut self) -> Parsed<Surface> {
        match self.token {
            Token::Name => Ok(self.reference()),
            Token::Open => {
                self.advance();
                let inner = if self.token == Token::Operator { self.reference() } else { self.judgment()? };
                self.expect(Token::Close, "`)`")?;
                Ok(inner)
            }
            _ => self.rare_atom(),
        }
    }

    pub(super) fn reference(&mut self) -> Surface {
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
            _ if self.eat(Token::Case) => self.case()?,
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
}
