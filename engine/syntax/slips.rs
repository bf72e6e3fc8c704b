//! The likely cause of a syntax error, where that lies before its place.

use logos::Logos;

use super::lexer::Token;
use super::{KEYWORDS, Parser};
use crate::source::{Diagnostic, Span};

impl Parser<'_> {
    /// `error` is in the statement that begins at `start`.
    pub(super) fn with_cause(&self, error: Diagnostic, start: u32) -> Diagnostic {
        let read = self.here();
        let text = &self.source()[start as usize..read.end as usize];
        let (mut previous_end, mut function) = (0, None);
        for (token, bytes) in Token::lexer(text).spanned().filter(|token| token.0.is_ok()) {
            let (word, before) = (&text[bytes.clone()], &text[..previous_end]);
            let starts_line = previous_end > 0 && text[previous_end..bytes.start].contains('\n');
            let is_last = bytes.end == text.len();
            if KEYWORDS.contains(&word)
                && (starts_line || is_last && previous_end > 0)
                && !before.ends_with(['"', ';'])
                && !before.ends_with("fail")
                || KEYWORDS.contains(&word)
                    && starts_line
                    && before.ends_with('"')
                    && !before.starts_with("fail")
            {
                let end = start + previous_end as u32;
                let missing =
                    Diagnostic::unusable(format!("syntax error: expected `;` before the next `{word}`"));
                return missing.at(Span { start: end, end, ..read }).label("a `;` is missing here");
            }
            function = function.or(["fun", "fn", "lambda", "function"].contains(&word).then_some(word));
            if is_last
                && matches!(token, Ok(Token::Gives | Token::Dot | Token::Colon))
                && let Some(function) = function
            {
                return error.note(format!("a function is written `\\x. body`, not with `{function}`"));
            }
            previous_end = bytes.end;
        }
        if matches!(self.token, Token::Gives | Token::Arrow)
            && Token::lexer(text).any(|token| token == Ok(Token::Lambda))
            && error.message.contains("`.`")
        {
            return error.note("a function is written `\\x. body`, with a dot");
        }
        error
    }
}
