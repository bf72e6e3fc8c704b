//! Where text comes from, places in it, and what can be wrong there.

pub mod bundled;
mod decode;
mod diagnostic;
mod files;

use std::path::PathBuf;
use std::sync::Arc;

use bundled::Shelf;
pub use diagnostic::{Checked, Diagnostic, Missing, Verdict, printable, suggestion};
pub use files::{Files, canonical};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

impl FileId {
    /// The program or the spec that was opened.
    pub const FIRST: FileId = FileId(0);
}

/// A range of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// What tells one file from another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Bundled(Shelf, String),
    /// A canonical path.
    Path(PathBuf),
    Unsaved,
}

#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: Arc<String>,
    pub identity: Identity,
    /// Where the paths that it names start from.
    pub folder: PathBuf,
    /// It is not valid UTF-8, and was read as Windows-1252 where it is not.
    pub is_guessed: bool,
}

impl Source {
    /// Text that is in no file, such as an argument.
    pub fn unsaved(name: &str, text: &str) -> Source {
        let text = Arc::new(decode::normalise(text.to_owned()));
        Source {
            name: name.to_owned(),
            text,
            identity: Identity::Unsaved,
            folder: PathBuf::new(),
            is_guessed: false,
        }
    }

    pub fn is_dedukti(&self) -> bool {
        std::path::Path::new(&self.name)
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("dk"))
    }

    /// A path in a bundled file leads to another bundled file, wherever the user is.
    pub fn bundled_neighbour(&self, path: &str) -> Option<Source> {
        let Identity::Bundled(shelf, name) = &self.identity else { return None };
        let stem = path.trim_start_matches("./").strip_suffix(shelf.extension())?.strip_suffix('.')?;
        shelf.get(&format!("{}{stem}", &name[..name.rfind('/').map_or(0, |slash| slash + 1)]))
    }
}

#[derive(Clone, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        self.0.push(source);
        FileId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, file: FileId) -> &Source {
        &self.0[file.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.get(span.file).text[span.start as usize..span.end as usize]
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        Lines::default().position(self, span)
    }

    /// The span of `length` bytes that a parser borrowed from one of these texts.
    pub fn span_at(&self, address: usize, length: usize) -> Option<Span> {
        self.0.iter().zip(0..).find_map(|(source, file)| {
            let start = address
                .checked_sub(source.text.as_ptr().addr())
                .filter(|&start| start < source.text.len())?;
            Some(Span { file: FileId(file), start: start as u32, end: (start + length) as u32 })
        })
    }
}

/// Finds the lines and columns of many spans in one pass, if they come in order.
#[derive(Default)]
pub struct Lines {
    last: Option<(Span, (usize, usize))>,
}

impl Lines {
    pub fn position(&mut self, sources: &Sources, span: Span) -> (usize, usize) {
        let last = self.last.filter(|last| last.0.file == span.file && last.0.start <= span.start);
        let (start, from) = last.map_or((0, (1, 1)), |last| (last.0.start, last.1));
        let advance =
            |(line, column), character| if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        let position = sources.text(Span { start, end: span.start, ..span }).chars().fold(from, advance);
        self.last = Some((span, position));
        position
    }
}
