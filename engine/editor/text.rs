//! A text as the editor has it, and as the engine reads it. The two have the same lines.

use std::sync::Arc;

use lsp_types::Position;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::source::Source;

/// What the protocol's columns count.
#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    fn width(self, text: &str) -> usize {
        match self {
            Encoding::Utf8 => text.len(),
            Encoding::Utf16 => text.encode_utf16().count(),
            Encoding::Utf32 => text.chars().count(),
        }
    }
}

pub struct Text {
    written: String,
    /// As if it were read from a file: with no byte-order mark, plain spaces and line ends, and composed accents.
    pub plain: Arc<String>,
    written_starts: Vec<usize>,
    plain_starts: Vec<usize>,
    /// For each line. In those, a column is a byte.
    is_ascii: Vec<bool>,
    encoding: Encoding,
}

fn line_starts(text: &str) -> Vec<usize> {
    let bytes = text.as_bytes();
    let ends_line =
        |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
    [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|end| end + 1)).collect()
}

fn line<'a>(text: &'a str, starts: &[usize], number: usize) -> &'a str {
    text[starts[number]..starts.get(number + 1).copied().unwrap_or(text.len())].trim_end_matches(['\n', '\r'])
}

impl Text {
    pub fn new(written: String, encoding: Encoding) -> Text {
        let plain = Source::unsaved("", &written).text;
        let (written_starts, plain_starts) = (line_starts(&written), line_starts(&plain));
        let is_ascii = (0..written_starts.len())
            .map(|number| line(&written, &written_starts, number).is_ascii())
            .collect();
        Text { written, plain, written_starts, plain_starts, is_ascii, encoding }
    }

    /// The places in a line where a cursor can be: each as a column, and as bytes of the plain line.
    fn stops(&self, number: usize) -> impl Iterator<Item = (usize, usize)> {
        let (written, mut plain) = (
            line(&self.written, &self.written_starts, number),
            line(&self.plain, &self.plain_starts, number),
        );
        let mut rest = if number == 0 { written.trim_start_matches('\u{feff}') } else { written };
        let first = (self.encoding.width(&written[..written.len() - rest.len()]), 0);
        std::iter::successors(Some(first), move |&(column, bytes)| {
            // Marks, and the vowels and final consonants of Hangul, are composed with what is before them.
            let joins =
                |character| is_combining_mark(character) || ('\u{1161}'..='\u{11c2}').contains(&character);
            let (start, next) = (rest.chars().next()?, plain.chars().next()?);
            let after = &rest[start.len_utf8()..];
            let (taken, given) = if start == next && !after.starts_with(joins) {
                (start.len_utf8(), next.len_utf8())
            } else {
                let taken = rest.len() - after.trim_start_matches(joins).len();
                (taken, plain.chars().take(rest[..taken].nfc().count()).map(char::len_utf8).sum())
            };
            let width = self.encoding.width(&rest[..taken]);
            (rest, plain) = (&rest[taken..], &plain[given..]);
            Some((column + width, bytes + given))
        })
    }

    /// Of an offset in the plain text.
    pub fn position(&self, offset: u32) -> Position {
        let offset = self.plain.floor_char_boundary(offset as usize);
        let number = self.plain_starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.plain[self.plain_starts[number]..offset];
        let column = if self.is_ascii[number] {
            before.len()
        } else if self.written[self.written_starts[number]..].starts_with(before) && !before.is_empty() {
            self.encoding.width(before)
        } else {
            self.stops(number).take_while(|stop| stop.1 <= before.len()).last().map_or(0, |stop| stop.0)
        };
        Position::new(number as u32, column as u32)
    }

    /// A position past the end of its line, or of the text, is at that end.
    pub fn offset(&self, position: Position) -> u32 {
        let Some(start) = self.plain_starts.get(position.line as usize) else {
            return self.plain.len() as u32;
        };
        let stops =
            self.stops(position.line as usize).take_while(|stop| stop.0 <= position.character as usize);
        (start + stops.last().map_or(0, |stop| stop.1)) as u32
    }

    /// New text, with this one's line ends.
    pub fn with_line_ends(&self, text: &str) -> String {
        let has_returns =
            self.written_starts.get(1).is_some_and(|&start| self.written[..start].ends_with("\r\n"));
        if has_returns { text.replace('\n', "\r\n") } else { text.to_owned() }
    }
}
