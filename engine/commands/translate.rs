//! `sortal translate`.

use serde_json::json;

use super::{Answer, Format};
use crate::diagnostic::Verdict;
use crate::session::{Checked, Session};

pub fn translate(session: &mut Session, to: &str, format: Format) -> Checked<Answer> {
    let program = crate::translate::translate(session, to)?;
    Ok(match format {
        Format::Json => {
            Answer::json(Verdict::Accepted, "accepted", json!({"system": to, "program": program}))
        }
        _ => Answer::text(Verdict::Accepted, program),
    })
}
