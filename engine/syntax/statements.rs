//! The grammar of statements.

use logos::Logos;
use sortal_rules::Name;

use super::lexer::{Token, unquote_string};
use super::parser::Parsed;
use super::{Grouping, Kind, Operator, Parser, Surface};
use crate::source::{Diagnostic, FileId, Span, suggestion};

pub const KEYWORDS: [&str; 11] =
    ["system", "import", "assume", "decl", "data", "assert", "fail", "show", "infixl", "infixr", "infix"];
const MOST_FAILS: u32 = 100;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// A name that is declared, with its type or its value.
#[derive(Clone, Copy, Debug)]
pub struct Named {
    pub name: Name,
    pub span: Span,
    pub term: Surface,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// Its name is read by [`system_line`].
    System,
    Import(String),
    Assume(Vec<Named>),
    Define(Named),
    /// Each term is a [`Kind::Fix`].
    DefineRecursive(Vec<Named>),
    /// Types that may mention each other, each with its constructors.
    Data(Vec<(Named, Vec<Named>)>),
    /// With the name that it stands for.
    Infix(Operator, Surface),
    Assert(Claim, Vec<Hypothesis>),
    /// With text that the rejection must hold.
    Fail(Option<String>, Box<Statement>),
    Show(Surface),
}

#[derive(Clone, Copy, Debug)]
pub enum Claim {
    /// An ascription.
    Typing(Surface),
    Equal(Surface, Surface),
    Different(Surface, Surface),
}

#[derive(Clone, Copy, Debug)]
pub enum Hypothesis {
    Equation(Surface, Surface),
    Proof(Surface),
}

/// The system that a program names first, read before there is a session to parse it in.
pub fn system_line(text: &str) -> Option<(String, Span)> {
    let mut lexer = Token::lexer(text);
    let is_named = lexer.next() == Some(Ok(Token::Name))
        && lexer.slice() == "system"
        && lexer.next() == Some(Ok(Token::Text));
    let name = is_named.then(|| unquote_string(lexer.slice()).ok()).flatten()?;
    Some((name, Span { file: FileId::FIRST, start: lexer.span().start as u32, end: lexer.span().end as u32 }))
}

/// Whether input that is typed line by line surely goes on.
pub fn is_unfinished(text: &str) -> bool {
    let (mut lexer, mut depth, mut last) = (Token::lexer(text), 0, None);
    let is_statement = text.split_whitespace().next().is_some_and(|word| KEYWORDS.contains(&word));
    while let Some(token) = lexer.next() {
        match token {
            Ok(Token::Open | Token::OpenBrace | Token::OpenQuote) => depth += 1,
            Ok(Token::Close | Token::CloseBrace | Token::CloseQuote) => depth -= 1,
            Err(()) if lexer.slice().starts_with("{-") => return true,
            _ => {}
        }
        last = token.ok();
    }
    let dangles =
        matches!(last, Some(Token::Dot | Token::Arrow | Token::Gives | Token::Is | Token::In | Token::Of));
    depth > 0 || if is_statement { last != Some(Token::Semicolon) } else { dangles }
}

impl Parser<'_> {
    /// The statements and the syntax errors, up to the end or an import, which may bring operators.
    /// After an error, reading resumes at the next statement.
    pub fn statements(mut self) -> (Vec<Statement>, Vec<Diagnostic>) {
        let (mut statements, mut errors, is_start) = (Vec::new(), Vec::new(), self.previous_end == 0);
        while self.token != Token::End && errors.len() < 20 {
            let start = self.start();
            match self.statement(0) {
                Ok(Statement { kind: StatementKind::System, span })
                    if !statements.is_empty() || !is_start =>
                {
                    errors.push(Diagnostic::unusable("`system` must be the first statement").at(span));
                }
                Ok(statement @ Statement { kind: StatementKind::Import(_), .. }) if errors.is_empty() => {
                    statements.push(statement);
                    break;
                }
                Ok(statement) => statements.push(statement),
                Err(error) => {
                    errors.push(self.with_cause(error, start));
                    if self.is_lost() {
                        break;
                    }
                    self.skip_statement();
                }
            }
        }
        (statements, errors)
    }

    /// Whether there is no telling, after an error, where the next statement starts.
    fn is_lost(&self) -> bool {
        self.token == Token::Stray && self.text().starts_with(['{', '"'])
    }

    fn skip_statement(&mut self) {
        self.reset();
        while self.token != Token::End {
            let ends = self.token == Token::Semicolon;
            self.advance();
            if ends && KEYWORDS.contains(&self.text()) {
                break;
            }
        }
    }

    fn statement(&mut self, fails: u32) -> Parsed<Statement> {
        let (start, keyword) = (self.start(), self.text());
        if self.token != Token::Name || !KEYWORDS.contains(&keyword) || keyword == "system" && fails > 0 {
            return Err(self
                .unexpected("a statement, such as `decl` or `assert`")
                .notes(suggestion(keyword, KEYWORDS).filter(|_| keyword != "system")));
        }
        self.advance();
        let kind = match keyword {
            "system" => self.string().map(|_| StatementKind::System)?,
            "import" => StatementKind::Import(self.string()?),
            "assume" => StatementKind::Assume(self.assumption()?),
            "decl" if !self.eat(Token::Rec) => StatementKind::Define(self.declaration(false)?),
            "decl" if self.token == Token::OpenBrace => {
                let member = |parser: &mut Self| parser.without_local_data(|parser| parser.declaration(true));
                StatementKind::DefineRecursive(self.braced(member)?)
            }
            "decl" => match (self.tree.local_data.len(), self.declaration(true)?) {
                // As a `let rec`, it is a variable to the data type, and not a name that is yet to be accepted.
                (earlier, named) if earlier < self.tree.local_data.len() => StatementKind::Define(named),
                (_, named) => StatementKind::DefineRecursive(vec![named]),
            },
            "data" if self.token == Token::OpenBrace => {
                StatementKind::Data(self.without_local_data(|parser| parser.braced(Self::data))?)
            }
            "data" => StatementKind::Data(vec![self.without_local_data(Self::data)?]),
            "infixl" => self.infix(Grouping::Left, fails)?,
            "infixr" => self.infix(Grouping::Right, fails)?,
            "infix" => self.infix(Grouping::Neither, fails)?,
            "assert" => self.assertion()?,
            "show" => StatementKind::Show(self.judgment()?),
            _ if fails == MOST_FAILS => {
                return Err(Diagnostic::unusable(format!(
                    "`fail` is nested deeper than the limit of {MOST_FAILS}"
                ))
                .at(self.span_from(start)));
            }
            _ => {
                let reason = if self.token == Token::Text { Some(self.string()?) } else { None };
                let kind = StatementKind::Fail(reason, Box::new(self.statement(fails + 1)?));
                return Ok(Statement { kind, span: self.span_from(start) });
            }
        };
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Statement { kind, span: self.span_from(start) })
    }

    fn declaration(&mut self, is_recursive: bool) -> Parsed<Named> {
        let (span, name) = (self.here(), self.name()?);
        Ok(Named { name, span, term: self.definition(name, is_recursive)? })
    }

    fn infix(&mut self, grouping: Grouping, fails: u32) -> Parsed<StatementKind> {
        let operator = self.new_operator(grouping)?;
        self.expect(Token::Is, "`=`")?;
        if self.token != Token::Name {
            return Err(self.unexpected("the name that the operator stands for"));
        }
        let meaning = self.reference();
        if fails == 0 {
            self.operators.push(operator);
        }
        Ok(StatementKind::Infix(operator, meaning))
    }

    /// Each constructor takes the parameters implicitly.
    pub(super) fn data(&mut self) -> Parsed<(Named, Vec<Named>)> {
        let (span, name, mut parameters) = (self.here(), self.name()?, self.declared_parameters()?);
        self.expect(Token::Colon, "`:`")?;
        let kind = self.term()?;
        let data = Named { name, span, term: self.under(Kind::Product, &parameters, kind) };
        parameters.iter_mut().for_each(|parameter| parameter.1 = self.implicit(parameter.1));
        self.expect(Token::Is, "`=`")?;
        let constructors = self.braced(|parser| {
            let (span, name) = (parser.here(), parser.name()?);
            parser.qualifier = parser.find_qualifier();
            parser.expect(Token::Colon, "`:`")?;
            let of = parser.term()?;
            let mut term = parser.under(Kind::Product, &parameters, of);
            let mut is_qualified = parser.qualifier.take().is_some() && parser.eat(Token::Where);
            while is_qualified {
                let left = parser.term()?;
                parser.expect(Token::Equal, "`==`")?;
                let right = parser.term()?;
                (term, is_qualified) = (parser.qualify(term, left, right), parser.eat(Token::Comma));
            }
            Ok(Named { name, span, term })
        })?;
        Ok((data, constructors))
    }

    /// Puts an equation on the result of a constructor's type, where all of its variables are in scope.
    fn qualify(&mut self, of: Surface, left: Surface, right: Surface) -> Surface {
        let kind = match self.tree.kind(of) {
            Kind::Product(name, domain, codomain) => {
                Kind::Product(name, domain, sortal_rules::recurse(|| self.qualify(codomain, left, right)))
            }
            _ => Kind::Where(of, left, right),
        };
        self.add(kind, self.tree.span(of).map_or(0, |span| span.start))
    }

    /// The last `where` before this constructor's first `==`.
    fn find_qualifier(&self) -> Option<u32> {
        let (mut depth, mut found) = (0, None);
        for (token, text) in self.ahead() {
            match token {
                Token::Equal => return found,
                Token::Semicolon | Token::CloseBrace if depth == 0 => break,
                Token::OpenBrace => depth += 1,
                Token::CloseBrace => depth -= 1,
                Token::Name if text == "where" => found = Some(self.offset_of(text)),
                _ => {}
            }
        }
        None
    }

    pub(super) fn assumption(&mut self) -> Parsed<Vec<Named>> {
        let mut names = vec![(self.here(), self.name()?)];
        while self.token == Token::Name {
            names.push((self.here(), self.name()?));
        }
        self.expect(Token::Colon, "`:`")?;
        let term = self.term()?;
        Ok(names.into_iter().map(|(span, name)| Named { name, span, term }).collect())
    }

    fn assertion(&mut self) -> Parsed<StatementKind> {
        let (start, left) = (self.start(), self.term()?);
        let token = self.token;
        let claim = match token {
            Token::Colon => Claim::Typing(self.ascribed(start, left)?),
            _ if self.eat(Token::Equal) => Claim::Equal(left, self.term()?),
            _ if self.eat(Token::Different) => Claim::Different(left, self.term()?),
            _ if matches!(self.tree.kind(left), Kind::Ascribe(..)) => Claim::Typing(left),
            _ => return Err(self.unexpected("`:`, `==` or `!=`")),
        };
        let hypotheses = if self.eat(Token::Given) { self.hypotheses()? } else { Vec::new() };
        Ok(StatementKind::Assert(claim, hypotheses))
    }

    pub fn hypotheses(&mut self) -> Parsed<Vec<Hypothesis>> {
        let mut hypotheses = Vec::new();
        while hypotheses.is_empty() || self.eat(Token::Comma) {
            let left = self.term()?;
            hypotheses.push(if self.eat(Token::Equal) {
                Hypothesis::Equation(left, self.term()?)
            } else {
                Hypothesis::Proof(left)
            });
        }
        Ok(hypotheses)
    }
}
