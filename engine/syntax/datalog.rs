//! The grammar of queries: Datalog rules, and goals. A term pattern is left as a span, for the parser of terms.

use logos::{Lexer, Logos};

use super::lexer::unquote_string;
use crate::source::{Checked, Diagnostic, FileId, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"(--|//|%)[^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"\p{L}[\w']*|_[\w']+")]
    Name,
    #[regex(r"\?[\w']+")]
    Variable,
    #[token("_")]
    Wildcard,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text,
    #[regex(r"-?[0-9]+")]
    Number,
    #[regex(r"`[^`]*`")]
    Pattern,
    #[token("=", |_| Comparison::Equal)]
    #[token("==", |_| Comparison::Equal)]
    #[token("!=", |_| Comparison::Different)]
    #[token("≠", |_| Comparison::Different)]
    #[token("<", |_| Comparison::Less)]
    #[token("<=", |_| Comparison::AtMost)]
    #[token(">", |_| Comparison::Greater)]
    #[token(">=", |_| Comparison::AtLeast)]
    Comparison(Comparison),
    #[token("!")]
    Not,
    #[token(":-")]
    If,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    End,
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Wildcard,
    Variable(String),
    Text(String),
    Number(i32),
    /// Its span is that of the term between the backticks.
    Pattern,
}

pub type Argument = (Operand, Span);

#[derive(Clone, Debug)]
pub struct Atom {
    pub relation: String,
    pub arguments: Vec<Argument>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Holds(Atom),
    Fails(Atom),
    Compares(Comparison, [Argument; 2]),
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Atom,
    pub body: Vec<Goal>,
}

pub fn clauses(text: &str, file: FileId) -> Checked<Vec<Clause>> {
    let (mut parser, mut clauses) = (Parser::new(text, file), Vec::new());
    while parser.token != Token::End {
        let head = parser.atom()?;
        let body = if parser.eat(Token::If) { parser.goals()? } else { Vec::new() };
        parser.expect(Token::Dot, if body.is_empty() { "`:-` or `.`" } else { "`,` or `.`" })?;
        clauses.push(Clause { head, body });
    }
    Ok(clauses)
}

pub fn goals(text: &str, file: FileId) -> Checked<Vec<Goal>> {
    let mut parser = Parser::new(text, file);
    let goals = parser.goals()?;
    parser.eat(Token::Dot);
    parser.expect(Token::End, "`,` or the end").map(|()| goals)
}

struct Parser<'a> {
    lexer: Lexer<'a, Token>,
    token: Token,
    file: FileId,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, file: FileId) -> Self {
        let mut parser = Parser { lexer: Token::lexer(text), token: Token::End, file };
        parser.advance();
        parser
    }

    fn advance(&mut self) {
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
    }

    fn here(&self) -> Span {
        let (text, bytes) = (self.lexer.source(), self.lexer.span());
        let [start, end] = match self.token {
            Token::End => [text.trim_end().len(); 2],
            _ => [bytes.start, text.ceil_char_boundary(bytes.end)],
        };
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let span = self.here();
        let found = self.lexer.source()[span.start as usize..span.end as usize].lines().next();
        let found = found.map_or("but the text ends".to_owned(), |found| format!("found `{found:.40}`"));
        Diagnostic::unusable(format!("syntax error: expected {wanted}, {found}")).at(span)
    }

    fn eat(&mut self, token: Token) -> bool {
        (self.token == token).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Checked<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn commas<T>(&mut self, item: fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn goals(&mut self) -> Checked<Vec<Goal>> {
        self.commas(|parser| match parser.token {
            Token::Name => parser.atom().map(Goal::Holds),
            Token::End | Token::Dot | Token::Comma | Token::Stray => Err(parser.unexpected("a goal")),
            Token::Not => {
                parser.advance();
                parser.atom().map(Goal::Fails)
            }
            _ => {
                let left = parser.argument()?;
                let Token::Comparison(comparison) = parser.token else {
                    return Err(parser.unexpected("a comparison, such as `=` or `<`"));
                };
                parser.advance();
                Ok(Goal::Compares(comparison, [left, parser.argument()?]))
            }
        })
    }

    fn atom(&mut self) -> Checked<Atom> {
        let (relation, span, mut arguments) = (self.lexer.slice().to_owned(), self.here(), Vec::new());
        self.expect(Token::Name, "the name of a relation")?;
        if self.eat(Token::Open) && !self.eat(Token::Close) {
            arguments = self.commas(Self::argument)?;
            self.expect(Token::Close, "`,` or `)`")?;
        }
        Ok(Atom { relation, arguments, span })
    }

    fn argument(&mut self) -> Checked<Argument> {
        let (text, mut span) = (self.lexer.slice(), self.here());
        let refuse = |message: String| Diagnostic::unusable(message).at(self.here());
        let operand = match self.token {
            Token::Wildcard => Operand::Wildcard,
            Token::Variable if text == "?_" => Operand::Wildcard,
            Token::Variable => Operand::Variable(text.to_owned()),
            Token::Text => Operand::Text(
                unquote_string(text).map_err(|escape| refuse(format!("unknown escape `{escape}`")))?,
            ),
            Token::Number => Operand::Number(
                text.parse()
                    .map_err(|_| refuse(format!("this number is beyond the limit of {}", i32::MAX)))?,
            ),
            Token::Pattern => {
                (span.start, span.end) = (span.start + 1, span.end - 1);
                Operand::Pattern
            }
            _ => {
                let problem = self.unexpected("`?x`, `_`, a string, a number, or a term in backticks");
                let advice = || format!("a variable is written `?{text}`, and a name `\"{text}\"`");
                return Err(problem.notes((self.token == Token::Name).then(advice)));
            }
        };
        self.advance();
        Ok((operand, span))
    }
}
