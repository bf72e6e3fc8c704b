//! The part of a long program that an edit rests on, which can be checked well before the whole.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::syntax::{KEYWORDS, Word, canonical_name, words};

/// A shorter program is checked whole in no time.
const FEWEST_LINES: usize = 1000;

pub struct Excerpt {
    /// The program, with spaces in place of the other statements.
    pub text: String,
    /// The bytes of the statements that it keeps, in order.
    pub kept: Vec<Range<usize>>,
}

/// It goes by words alone, as the text may not parse. `None` if that would save little, or is not safe.
pub fn excerpt(text: &str, is_edited: impl Fn(&Range<usize>) -> bool) -> Option<Excerpt> {
    text.lines().nth(FEWEST_LINES)?;
    let all: Vec<_> = words(text).filter(|word| word.0 != Word::Comment).collect();
    let written = |word: &(Word, Range<usize>)| &text[word.1.clone()];
    let statements: Vec<_> =
        all.chunk_by(|last, next| written(last) != ";" || !KEYWORDS.contains(&written(next))).collect();
    // `rec` may stand for a call of `fix`.
    let (mut needed, mut kept) = (FxHashSet::from_iter([Cow::from("fix")]), Vec::new());
    for statement in statements.into_iter().rev() {
        let (bytes, mut texts) =
            (statement[0].1.start..statement[statement.len() - 1].1.end, statement.iter().map(written));
        let is_needed = |name: &str| needed.contains(&canonical_name(name));
        let is_used = match texts.next().unwrap_or_default() {
            "assert" | "fail" | "show" => false,
            "assume" => texts.take_while(|&name| name != ":").any(is_needed),
            "decl" if let Some(name) = texts.find(|&name| name != "rec").filter(|&name| name != "{") => {
                is_needed(name)
            }
            "decl" | "data" => statement
                .windows(2)
                .any(|pair| ["data", "{", ";"].contains(&written(&pair[0])) && is_needed(written(&pair[1]))),
            _ => true,
        };
        if is_used || is_edited(&bytes) {
            // It may use a proof that it does not name.
            if statement.iter().any(|word| written(word) == "auto") {
                return None;
            }
            let names = statement.iter().filter(|word| word.0 == Word::Name);
            needed.extend(names.map(|word| canonical_name(written(word))));
            kept.push(bytes);
        }
    }
    kept.reverse();
    if kept.iter().map(Range::len).sum::<usize>() > text.len() / 2 {
        return None;
    }
    let mut blanked: Vec<_> = text.bytes().map(|byte| if byte == b'\n' { byte } else { b' ' }).collect();
    kept.iter().for_each(|bytes| blanked[bytes.clone()].copy_from_slice(&text.as_bytes()[bytes.clone()]));
    Some(Excerpt { text: String::from_utf8(blanked).ok()?, kept })
}
