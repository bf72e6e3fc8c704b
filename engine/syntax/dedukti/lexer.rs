//! The tokens of Dedukti.

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Token {
    #[regex(r"[a-zA-Z0-9_!?][a-zA-Z0-9_!?']*")]
    #[token("{|", |lexer| past(lexer, "|}"))]
    Name,
    /// `module.name`.
    #[regex(r"[a-zA-Z0-9_]+\.[a-zA-Z0-9_!?][a-zA-Z0-9_!?']*")]
    #[regex(r"[a-zA-Z0-9_]+\.\{\|", |lexer| past(lexer, "|}"))]
    Qualified,
    #[regex(r"#[A-Z]+")]
    Directive,
    #[regex(r#""([^"\\]|\\[^\n])*""#)]
    Text,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(".")]
    Dot,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(":=")]
    Is,
    #[token("==")]
    Equal,
    #[token("->")]
    Arrow,
    #[token("=>")]
    Gives,
    #[token("-->")]
    Rewrites,
    /// Only one that never ends is a token.
    #[token("(;", comment)]
    Comment,
    Stray,
    End,
}

fn past(lexer: &mut Lexer<Token>, closing: &str) -> bool {
    lexer.remainder().find(closing).map(|start| lexer.bump(start + closing.len())).is_some()
}

/// Comments nest.
fn comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let (rest, mut depth, mut position) = (lexer.remainder().as_bytes(), 1, 0);
    while depth > 0 {
        (depth, position) = match rest.get(position..position + 2) {
            None => return FilterResult::Emit(()),
            Some(b"(;") => (depth + 1, position + 2),
            Some(b";)") => (depth - 1, position + 2),
            Some(_) => (depth, position + 1),
        };
    }
    lexer.bump(position);
    FilterResult::Skip
}
