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
    let (rest, mut depth, mut position) = (lexer.remainder(), 1, 0);
    while depth > 0 {
        let Some(semicolon) = rest[position..].find(';').map(|offset| position + offset) else {
            return FilterResult::Emit(());
        };
        (depth, position) =
            match (rest[position..semicolon].ends_with('('), rest[semicolon..].starts_with(";)")) {
                (true, _) => (depth + 1, semicolon + 1),
                (_, true) => (depth - 1, semicolon + 2),
                _ => (depth, semicolon + 1),
            };
    }
    lexer.bump(position);
    FilterResult::Skip
}
