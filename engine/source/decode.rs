//! Turning bytes, as editors save them, into one form of text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// The text, and whether it had bytes whose meaning had to be guessed.
pub fn decode(bytes: Vec<u8>) -> (String, bool) {
    let mut is_guessed = false;
    let text =
        match Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&bytes)) {
            Some(encoding) if encoding != encoding_rs::UTF_8 => {
                encoding.decode_with_bom_removal(&bytes).0.into_owned()
            }
            _ => String::from_utf8(bytes)
                .inspect_err(|_| is_guessed = true)
                .unwrap_or_else(|error| with_latin1(error.as_bytes())),
        };
    (normalise(text), is_guessed)
}

/// Programs are mostly ASCII, so UTF-16 shows as a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(256)];
    let zeros = |start: usize| sample.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even && odd * 8 > sample.len() => Some(UTF_16LE),
        (even, odd) if even > odd && even * 8 > sample.len() => Some(UTF_16BE),
        _ => None,
    }
}

/// Keeps what is valid UTF-8, and reads each stray byte as Latin-1.
fn with_latin1(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Composes accents, and gives every line a line feed and every space its plain form.
pub fn normalise(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.is_ascii() {
        return text;
    }
    let mut in_string = false;
    let mut escaped = false;
    let plain_space = |character: char| {
        in_string = character != '\n' && in_string != (character == '"' && !escaped);
        escaped = character == '\\' && !escaped;
        if !in_string && character.is_whitespace() && !character.is_ascii() { ' ' } else { character }
    };
    text.trim_start_matches('\u{feff}').nfc().map(plain_space).collect()
}
