//! Writing answers and problems.

use std::io::Write;

use crate::reports::Output;
use crate::source::Verdict;

/// A reader that has gone away needs nothing more, so a closed pipe is no error.
pub fn print(text: &str) {
    is_read(text);
}

/// Prints, and tells whether there is still a reader.
pub fn is_read(text: &str) -> bool {
    let written = match text.contains('\u{1b}') {
        true => anstream::stdout().write_all(text.as_bytes()),
        false => std::io::stdout().write_all(text.as_bytes()),
    };
    let written = written.and_then(|()| std::io::stdout().flush());
    if let Err(error) = &written
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        warn(&format!("error: cannot write the output: {}\n", error.kind()));
        std::process::exit(Verdict::Unusable.exit_status().into());
    }
    written.is_ok()
}

pub fn warn(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn deliver(output: Output) -> Verdict {
    warn(&output.aside);
    print(&output.text);
    output.verdict
}
