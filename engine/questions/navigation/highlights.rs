//! What each piece of a file is, for colouring it.

use super::{Index, Role, is_program};
use crate::session::Session;
use crate::source::{FileId, Span};
use crate::syntax::{KEYWORDS, Word, words};

/// In order and apart, each with whether it declares a name. In a spec or a Dedukti file there are only names.
pub fn highlights(session: &Session, index: &Index) -> Vec<(Span, Role, bool)> {
    let mut found: Vec<_> =
        index.own().iter().map(|mention| (mention.span, mention.role, mention.is_declaration())).collect();
    let text = if is_program(session) { session.sources.get(FileId::FIRST).text.as_str() } else { "" };
    for (word, bytes) in words(text) {
        let written = &text[bytes.clone()];
        let role = match word {
            Word::Name if KEYWORDS.contains(&written) || matches!(written, "where" | "with") => Role::Keyword,
            Word::Name if written.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) => {
                Role::Number
            }
            Word::Name | Word::Mark => continue,
            Word::Keyword => Role::Keyword,
            Word::Text => Role::Text,
            Word::Goal => Role::Goal,
            Word::Comment => Role::Comment,
        };
        found.push((
            Span { file: FileId::FIRST, start: bytes.start as u32, end: bytes.end as u32 },
            role,
            false,
        ));
    }
    // The sort is stable, so a name wins over a word at its place.
    found.sort_by_key(|piece| piece.0.start);
    found.dedup_by(|later, earlier| later.0.start < earlier.0.end);
    found
}
