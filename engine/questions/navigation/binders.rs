//! Where a binder's name is written. The tree has only the span of the whole binder.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::source::{FileId, Sources, Span};
use crate::syntax::{Word, canonical_name, words};

pub struct Binders<'a> {
    sources: &'a Sources,
    /// The words of each file that has been read backwards, without its comments.
    words: FxHashMap<FileId, Vec<(Word, Range<usize>)>>,
}

impl<'a> Binders<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Binders { sources, words: FxHashMap::default() }
    }

    /// The first name from an offset on, if it is this one.
    pub fn after(&self, file: FileId, offset: u32, name: &str) -> Option<Span> {
        let text = self.sources.get(file).text.get(offset as usize..)?;
        let bytes = if self.sources.get(file).is_dedukti() {
            text.find(name).map(|start| start..start + name.len())?
        } else {
            words(text).find(|word| word.0 == Word::Name)?.1
        };
        let span = Span { file, start: offset + bytes.start as u32, end: offset + bytes.end as u32 };
        (canonical_name(&text[bytes]) == name).then_some(span)
    }

    /// The last name before an offset if it is this one, and whether `let rec` is just before that.
    pub fn before(&mut self, file: FileId, offset: u32, name: &str) -> Option<(Span, bool)> {
        let text = self.sources.get(file).text.as_str();
        let all = self
            .words
            .entry(file)
            .or_insert_with(|| words(text).filter(|word| word.0 != Word::Comment).collect());
        let earlier = all[..all.partition_point(|word| word.1.end <= offset as usize)].iter().rev();
        let mut earlier = earlier.skip_while(|word| word.0 != Word::Name).map(|word| word.1.clone());
        let bytes = earlier.next().filter(|bytes| canonical_name(&text[bytes.clone()]) == name)?;
        let is_let = earlier.take(2).map(|bytes| &text[bytes]).eq(["rec", "let"]);
        Some((Span { file, start: bytes.start as u32, end: bytes.end as u32 }, is_let))
    }

    /// Whether the `let` that starts a span is a `let rec`.
    pub fn is_recursive(&self, span: Span) -> bool {
        let text = self.sources.text(span);
        words(text).filter(|word| word.0 != Word::Comment).nth(1).is_some_and(|word| &text[word.1] == "rec")
    }
}
