//! The library counts bytes, and the page counts UTF-16 units.

use std::ops::Range;

use serde_json::{Value, json};

pub fn to_bytes(text: &str, units: usize) -> usize {
    let mut passed = 0;
    let mut characters = text.char_indices();
    let reached = characters.find(|(_, character)| {
        passed += character.len_utf16();
        passed > units
    });
    reached.map_or(text.len(), |found| found.0)
}

pub fn to_units(text: &str, bytes: Range<usize>) -> Value {
    let units = |offset| text[..text.floor_char_boundary(offset)].encode_utf16().count();
    json!({"from": units(bytes.start), "to": units(bytes.end)})
}
