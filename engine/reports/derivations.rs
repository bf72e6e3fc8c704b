//! A derivation, or the path to the premise at fault.

use serde_json::json;

use super::text::Page;
use super::{Format, Output, dot, html, latex, problems, svg};
use crate::questions::derivation::ProofTree;
use crate::questions::derive::{Goal, PATH_ENDS, Underivable};
use crate::source::Verdict;

pub fn derivation(tree: &ProofTree, format: Format) -> Output {
    let title = format!("A derivation under {}", tree.system);
    Output::accepted(match format {
        Format::Latex => latex::derivation(&title, tree),
        Format::Dot => dot::derivation(&title, tree),
        Format::Html => html::derivation(&title, tree),
        Format::Svg => svg::derivation(&title, tree),
        Format::Text | Format::Json | Format::Ascent => {
            let mut page = Page::default();
            page.derivation(tree);
            page.finish()
        }
    })
}

pub fn underivable(why: &Underivable, format: Format) -> Output {
    let (title, problem) = ("No derivation", std::slice::from_ref(&why.problem));
    let notes = [path(why), why.problem.words()];
    let text = match format {
        Format::Latex => latex::notes(title, &notes),
        Format::Html => html::notes(title, &notes),
        Format::Dot => dot::notes(&notes),
        Format::Svg => svg::notes(title, &notes.concat()),
        Format::Text | Format::Ascent => {
            return Output::text(
                Verdict::Rejected,
                format!("{}\n{}\n", notes[0], problems::render(&why.problem)),
            );
        }
        Format::Json => {
            let goal =
                |goal: &Goal| json!({"premise": goal.premise, "context": goal.context, "term": goal.term});
            let fields = json!({
                "path": why.path.iter().map(goal).collect::<Vec<_>>(),
                "missing": why.missing,
                "accepted_by": why.accepted_by,
                "diagnostics": problems::json(problem),
            });
            return Output::json(Verdict::Rejected, "underivable", fields);
        }
    };
    Output { verdict: Verdict::Rejected, text, aside: problems::text(problem) }
}

fn path(why: &Underivable) -> String {
    let (mut page, turnstile) = (Page::default(), why.spelling.choose("⊢", "|-"));
    page.paragraph("", &format!("not derivable under {}:", why.system));
    for (position, Goal { premise, context, term }) in why.path.iter().enumerate() {
        page.paragraph(
            &"  ".repeat(position.min(PATH_ENDS) + 1),
            &format!("{premise}: {}", format!("{context} {turnstile} {term}").trim_start()),
        );
    }
    page.finish()
}
