//! What an editor asks about the file that was opened. Places are offsets in bytes.

mod binders;
mod completion;
mod excerpt;
mod highlights;
mod hints;
mod index;
mod judgments;
mod outline;
mod repairs;
mod scoping;

pub use completion::{Completion, completions, start_of_word};
pub use excerpt::excerpt;
pub use highlights::highlights;
pub use hints::hints;
pub use index::{Index, Mention, Role};
pub use judgments::judgment_at;
pub use outline::{Declared, outline};
pub use repairs::{Edit, Repair, repairs};

use crate::session::Session;
use crate::source::{FileId, Span};

/// A cursor just after a span is in it too.
fn contains(span: Span, offset: u32) -> bool {
    span.file == FileId::FIRST && (span.start..=span.end).contains(&offset)
}

/// Whether the file is a program in Sortal's own syntax, so that its lexer and keywords apply.
fn is_program(session: &Session) -> bool {
    session.main_file == Some(FileId::FIRST) && !session.sources.get(FileId::FIRST).is_dedukti()
}
