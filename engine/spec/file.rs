//! One RON file, with the place of each string in it.

use std::collections::BTreeMap;
use std::fmt;

use ron::value::RawValue;
use serde::Deserialize;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};

use super::slips;
use crate::source::{Diagnostic, FileId, Sources, Span};

pub const LARGEST_SPEC: usize = 16 << 20;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename = "Spec", deny_unknown_fields)]
pub struct SpecFile {
    pub name: Text,
    pub about: Option<Text>,
    pub extends: Option<Text>,
    #[serde(default)]
    pub sorts: Vec<Text>,
    #[serde(default)]
    pub axioms: Vec<Tuple>,
    #[serde(default)]
    pub rules: Vec<Tuple>,
    #[serde(default)]
    pub subsorts: Vec<Tuple>,
    #[serde(default)]
    pub aliases: BTreeMap<Text, Text>,
    #[serde(default)]
    pub constants: Vec<Constant>,
    #[serde(default)]
    pub rewrites: Vec<Rewrite>,
    #[serde(default)]
    pub cases: Vec<Tuple>,
    #[serde(default)]
    pub virtual_cases: Vec<Tuple>,
    #[serde(default)]
    pub features: Vec<Feature>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    pub name: Text,
    pub params: Option<Text>,
    #[serde(rename = "type")]
    pub of: Text,
    pub value: Option<Text>,
    #[serde(default)]
    pub equirecursive: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rewrite {
    pub name: Text,
    pub from: Text,
    pub to: Text,
    #[serde(default)]
    pub when: BTreeMap<Text, Text>,
    /// Its confluence is its author's claim.
    #[serde(default)]
    pub trusted: bool,
    /// Its patterns for types are promised to match in every closed program, so erasure may drop them.
    #[serde(default)]
    pub refines: bool,
    /// It cancels two coercions, which erasure drops.
    #[serde(default)]
    pub erased: bool,
    /// The features that the final spec must have, and must lack, for the rewrite to be part of it.
    #[serde(default)]
    pub with: Vec<Feature>,
    #[serde(default)]
    pub without: Vec<Feature>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    Eta,
    Recursion,
    Literals,
    Total,
}

/// A string that remembers how and where it was written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Text {
    pub value: String,
    /// The token's address and length, as serde gives no positions.
    token: (usize, usize),
    /// Levels have been put into what the token says.
    is_instance: bool,
}

impl Text {
    /// Text that is in no file.
    pub fn built_in(value: &str) -> Text {
        Text { value: value.to_owned(), token: (0, 0), is_instance: false }
    }

    pub fn instance(&self, value: String) -> Text {
        Text { value, token: self.token, is_instance: true }
    }

    pub fn span(&self, sources: &Sources) -> Option<Span> {
        sources.span_at(self.token.0, self.token.1)
    }

    /// A syntax error in this text, or the slip in writing the string that led to it.
    pub fn cause_of(&self, problem: Diagnostic, sources: &Sources) -> Diagnostic {
        let places = self.span(sources).zip(problem.span);
        places.and_then(|(token, error)| slips::lost_lambda(sources, token, error)).unwrap_or(problem)
    }

    /// For each byte of the value, and its end, the position in the file.
    pub fn positions(&self, sources: &Sources) -> Vec<u32> {
        let Some(span) = self.span(sources) else { return vec![0; self.value.len() + 1] };
        if self.is_instance {
            return std::iter::repeat_n(span.start, self.value.len()).chain([span.end]).collect();
        }
        let token = sources.text(span);
        let (mut position, mut positions) = (token.find('"').map_or(0, |quote| quote + 1), Vec::new());
        if without_quotes(token).is_some() {
            let start = span.start + position as u32;
            return (start..start + self.value.len() as u32 + 1).collect();
        }
        for character in self.value.chars() {
            positions.extend(std::iter::repeat_n(span.start + position as u32, character.len_utf8()));
            let rest = &token[position..];
            let length = match rest.as_bytes() {
                [b'\\', b'u', ..] if token.starts_with('"') => rest.find('}').map_or(2, |brace| brace + 1),
                [b'\\', b'x', ..] if token.starts_with('"') => 4 * character.len_utf8(),
                [b'\\', ..] if token.starts_with('"') => 2,
                _ => character.len_utf8(),
            };
            position = token.floor_char_boundary(position + length);
        }
        positions.push(span.start + position as u32);
        positions
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Text, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?;
        let bare = raw.get_ron().trim();
        if let Some(value) = without_quotes(bare) {
            return Ok(Text {
                value: value.to_owned(),
                token: (bare.as_ptr().addr(), bare.len()),
                is_instance: false,
            });
        }
        let raw = raw.trim();
        let value = raw.into_rust().map_err(|_| D::Error::custom("expected a string in quotes"))?;
        Ok(Text { value, token: (raw.get_ron().as_ptr().addr(), raw.get_ron().len()), is_instance: false })
    }
}

/// The value of a string token that has no escapes, and so needs no second reading.
fn without_quotes(token: &str) -> Option<&str> {
    let inside = token.strip_prefix('r').unwrap_or(token).strip_prefix('"')?.strip_suffix('"')?;
    (!inside.contains('"') && (token.starts_with('r') || !inside.contains('\\'))).then_some(inside)
}

/// One or more sorts in parentheses. How many is checked later, where the field is known.
#[derive(Clone, Debug)]
pub struct Tuple(pub Vec<Text>);

impl<'de> Deserialize<'de> for Tuple {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Tuple, D::Error> {
        struct Sorts;

        impl<'de> Visitor<'de> for Sorts {
            type Value = Tuple;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("sorts in parentheses")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Tuple, A::Error> {
                let sorts: Vec<_> =
                    std::iter::from_fn(|| sequence.next_element().transpose()).collect::<Result<_, _>>()?;
                if sorts.is_empty() {
                    Err(A::Error::custom("expected sorts between the parentheses"))
                } else {
                    Ok(Tuple(sorts))
                }
            }
        }

        deserializer.deserialize_tuple(2, Sorts)
    }
}

impl SpecFile {
    pub fn parse(sources: &Sources, file: FileId) -> Result<SpecFile, Diagnostic> {
        let text = sources.get(file).text.as_str();
        if text.len() > LARGEST_SPEC {
            let message = format!("this spec is larger than the size limit of {} MiB", LARGEST_SPEC >> 20);
            return Err(Diagnostic::unusable(message).at(Span { file, start: 0, end: 0 }));
        }
        let options =
            ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        options.with_recursion_limit(32).from_str(text).map_err(|error| {
            let offset = |position: ron::error::Position| {
                let line_start: usize =
                    text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
                line_start
                    + text[line_start..]
                        .chars()
                        .take(position.col.saturating_sub(1))
                        .map(char::len_utf8)
                        .sum::<usize>()
            };
            let (start, end) = (offset(error.span.start), offset(error.span.end));
            let start = end - text[start.min(end)..end].trim_start().len();
            let stray =
                text[start..].trim_start().chars().next().filter(|character| "“”„‘’".contains(*character));
            let advice = stray
                .map(|quote| format!("`{quote}` is a curly quote: you likely meant a straight one, `\"`"));
            let place = Span { file, start: start as u32, end: end as u32 };
            slips::cause(sources, &error.code, place).unwrap_or_else(|| {
                Diagnostic::unusable(format!("invalid spec: {}", error.code)).at(place).notes(advice)
            })
        })
    }
}
