//! A chain of steps, a proof term, or where two terms part.

use serde_json::json;

use super::text::{Page, TOO_LONG};
use super::{Format, Output, dot, html, latex, svg};
use crate::questions::Problem;
use crate::questions::explain::{Difference, Explanation};
use crate::source::{Verdict, printable};

/// Steps that are too many to list leave a line of text to write, but no document.
pub fn explanation(explanation: &Explanation, format: Format) -> Result<Output, &Problem> {
    let account = match &explanation.account {
        Err(_) if format == Format::Text => return Ok(Output::accepted(format!("equal, but {TOO_LONG}\n"))),
        account => account.as_ref()?,
    };
    let title = format!("Equal under {}", explanation.system);
    Ok(Output::accepted(match format {
        Format::Latex => latex::explanation(&title, account),
        Format::Html => html::explanation(&title, account),
        Format::Dot => dot::egraph(&title, explanation.picture.as_deref().unwrap_or_default(), Some(account)),
        Format::Text | Format::Json | Format::Svg | Format::Ascent => {
            let mut page = Page::default();
            page.paragraph(
                "",
                if account.chain.lines.is_empty() { "equal, being the same term" } else { "equal" },
            );
            page.account("", account);
            if format == Format::Svg { svg::notes(&title, &page.finish()) } else { page.finish() }
        }
    }))
}

pub fn proof(proof: String, format: Format) -> Output {
    match format {
        Format::Json => Output::json(Verdict::Accepted, "equal", json!({"proof": proof})),
        _ => Output::accepted(proof + "\n"),
    }
}

pub fn difference(difference: &Difference, format: Format) -> Output {
    let Difference { system, sides, parts, reason, notes, picture } = difference;
    let title = format!("Different under {system}");
    let text = match format {
        Format::Svg => svg::notes(&title, &notes.join("\n")),
        Format::Text | Format::Ascent => format!("different\n{}\n", printable(&notes.join("\n"))),
        Format::Latex => latex::notes(&title, notes),
        Format::Html => html::notes(&title, notes),
        Format::Dot => {
            dot::egraph(&format!("{title}: {reason}"), picture.as_deref().unwrap_or_default(), None)
        }
        Format::Json => {
            let difference = json!({"left": parts[0], "right": parts[1], "reason": reason});
            let fields = json!({"left": sides[0], "right": sides[1], "steps": [], "difference": difference});
            return Output::json(Verdict::Rejected, "different", fields);
        }
    };
    Output::text(Verdict::Rejected, text)
}
