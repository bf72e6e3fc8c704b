//! The protocol counts lines from 0, and columns in UTF-16 units.

use serde_json::{Value, json};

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

    pub fn range(&self, start: u32, end: u32) -> Value {
        let [start, end] = [start, end].map(|offset| {
            let line = self.line_starts.partition_point(|&start| start <= offset as usize) - 1;
            json!({"line": line, "character": self.text[self.line_starts[line]..offset as usize].encode_utf16().count()})
        });
        json!({"start": start, "end": end})
    }

    pub fn offset(&self, position: &Value) -> Option<u32> {
        let start = *self.line_starts.get(position["line"].as_u64()? as usize)?;
        let mut units = position["character"].as_u64()? as usize;
        let is_before = |character: &char| {
            *character != '\n' && units.checked_sub(character.len_utf16()).map(|left| units = left).is_some()
        };
        Some(
            (start + self.text[start..].chars().take_while(is_before).map(char::len_utf8).sum::<usize>())
                as u32,
        )
    }
}
