//! Where statements end, in a text that need not parse.

use logos::Logos;

use super::lexer::Token;

/// The offset after each `;` that stands outside all braces.
pub fn statement_ends(text: &str) -> Vec<u32> {
    let (mut ends, mut depth) = (Vec::new(), 0_usize);
    for (token, span) in Token::lexer(text).spanned() {
        match token {
            Ok(Token::OpenBrace) => depth += 1,
            Ok(Token::CloseBrace) => depth = depth.saturating_sub(1),
            Ok(Token::Semicolon) if depth == 0 => ends.push(span.end as u32),
            _ => {}
        }
    }
    ends
}
