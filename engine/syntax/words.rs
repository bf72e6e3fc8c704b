//! The tokens of a text that need not parse, for an editor.

use std::ops::Range;

use logos::Logos;

use super::lexer::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// Numbers too, and the words that start statements.
    Name,
    Keyword,
    Text,
    Goal,
    /// One or more, with the space between them.
    Comment,
    Mark,
}

/// Each with its bytes. It knows no operators.
pub fn words(text: &str) -> impl Iterator<Item = (Word, Range<usize>)> {
    let mut end = 0;
    let tokens = Token::lexer(text).spanned().chain([(Ok(Token::End), text.len()..text.len())]);
    tokens.flat_map(move |(token, bytes)| {
        let bytes = text.ceil_char_boundary(bytes.start)..text.ceil_char_boundary(bytes.end);
        let gap = std::mem::replace(&mut end, bytes.end)..bytes.start;
        let skipped = &text[gap.clone()];
        let comment = gap.end - skipped.trim_start().len()..gap.start + skipped.trim_end().len();
        let word = match token.unwrap_or(Token::Stray) {
            Token::Name => Word::Name,
            Token::Text => Word::Text,
            Token::Unknown => Word::Goal,
            Token::Lambda | Token::Forall | Token::Let | Token::Rec | Token::In => Word::Keyword,
            Token::Case | Token::Of | Token::Given | Token::Auto => Word::Keyword,
            _ => Word::Mark,
        };
        [(Word::Comment, comment), (word, bytes)].into_iter().filter(|word| !word.1.is_empty())
    })
}
