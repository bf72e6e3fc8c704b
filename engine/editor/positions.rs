//! The protocol counts lines from 0, and columns in UTF-16 units.

use lsp_types::{Position, Range};

pub struct Positions<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Positions<'a> {
    pub fn new(text: &'a str) -> Self {
        let ends =
            text.match_indices(['\n', '\r']).filter(|&(position, _)| !text[position..].starts_with("\r\n"));
        Positions { text, line_starts: [0].into_iter().chain(ends.map(|end| end.0 + 1)).collect() }
    }

    pub fn range(&self, start: u32, end: u32) -> Range {
        let [start, end] = [start, end].map(|offset| {
            let line = self.line_starts.partition_point(|&start| start <= offset as usize) - 1;
            let units = self.text[self.line_starts[line]..offset as usize].encode_utf16().count();
            Position::new(line as u32, units as u32)
        });
        Range { start, end }
    }

    pub fn offset(&self, position: Position) -> Option<u32> {
        let start = *self.line_starts.get(position.line as usize)?;
        let mut units = position.character as usize;
        let is_before = |character: &char| {
            *character != '\n' && units.checked_sub(character.len_utf16()).map(|left| units = left).is_some()
        };
        Some(
            (start + self.text[start..].chars().take_while(is_before).map(char::len_utf8).sum::<usize>())
                as u32,
        )
    }
}
