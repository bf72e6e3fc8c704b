//! One self-contained page. It folds with `<details>`, so it needs no script.

use unicode_width::UnicodeWidthStr;

use super::geometry::{Paper, fit};
use super::layout::{Layout, Placed, Repeats, layout};
use super::text::TOO_LONG;
use crate::questions::derivation::ProofTree;
use crate::questions::explain::account::{Account, Block, Chain, Phrase, Piece};
use crate::questions::sequent::Sequent;
use crate::questions::spec::{Description, InferenceRule};

/// In characters. A wider tree starts with its deep premises folded, and one that is far wider is cut into several.
const WIDEST_OPEN: f64 = 160.0;
const WIDEST: f64 = 1500.0;
const DEEPEST_OPEN: usize = 3;
const TALLEST: usize = 24;
/// The variables of a judgment that can light up.
const MOST_VARIABLES: usize = 64;

const STYLE: &str = include_str!("page.css");

pub fn escape(text: &str) -> String {
    let text = crate::source::printable(text);
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn page(title: &str, body: &str) -> String {
    let variables =
        (0..MOST_VARIABLES).take_while(|number| body.contains(&format!("<var class=\"v{number}")));
    let light = |number| {
        format!(
            "code:has(.v{number}:hover) .v{number} {{ background: var(--soft); &.binder {{ background: Mark; color: MarkText; }} }}\n"
        )
    };
    let (title, lights) = (escape(title), variables.map(light).collect::<String>());
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n\
         <style>\n{STYLE}{lights}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

pub fn derivation(title: &str, tree: &ProofTree) -> String {
    let measure = |inference: usize| {
        let shown = &tree.inferences[inference];
        [&shown.sequent.text, &shown.rule].map(|text| text.width() as f64)
    };
    let fitted =
        fit(tree, &Paper { width: WIDEST, height: TALLEST, gap: 3.0, reference: 4.0, measure: &measure });
    let is_long = |inference: usize| {
        let mut accounts =
            tree.inferences[inference].accounts.iter().filter_map(|account| account.1.as_ref());
        accounts.any(|account| account.chain.lines.len() > 20 || !account.sections.is_empty())
    };
    let stands_apart =
        |inference: usize, _| fitted[inference].1 || tree.is_repeated(inference) && is_long(inference);
    let layout = layout(tree, Repeats::Redrawn, &stands_apart);
    let section = |placed: &Placed| {
        let open = if fitted[placed.inference].0.width > WIDEST_OPEN { DEEPEST_OPEN } else { TALLEST };
        let label = layout
            .labels
            .get(&placed.inference)
            .map(|label| format!("<b id=\"judgment-{label}\">[{label}]</b>\n"));
        format!(
            "<section>\n{}{}</section>\n",
            label.unwrap_or_default(),
            inference(tree, &layout, placed, open)
        )
    };
    page(title, &layout.sections.iter().map(section).collect::<String>())
}

pub fn system(title: &str, system: &Description) -> String {
    let code = |text: &String| format!("<code>{}</code>", escape(text));
    let figure = |InferenceRule { name, premises, conclusion }: &InferenceRule| {
        let conclusion = format!("<div class=\"conclusion\">{}</div>", code(conclusion));
        over_line(&premises.iter().map(code).collect::<String>(), name, &conclusion)
    };
    let rules: String = system.inference_rules.iter().map(figure).collect();
    let lines =
        system.constants.iter().chain(&system.rewrites).map(|line| format!("<p>{}</p>\n", code(line)));
    let (sorts, lines) = (code(&system.sorts.join(", ")), lines.collect::<String>());
    page(title, &format!("<p>Sorts: {sorts}</p>\n<section class=\"figure\">\n{rules}</section>\n{lines}"))
}

pub fn explanation(title: &str, account: &Account) -> String {
    page(title, &chains(account))
}

/// A result that is only words, such as where two terms part.
pub fn notes(title: &str, notes: &[String]) -> String {
    page(title, &notes.iter().map(|note| format!("<pre>{}</pre>\n", escape(note))).collect::<String>())
}

fn over_line(premises: &str, rule: &str, conclusion: &str) -> String {
    let rule = escape(rule);
    format!(
        "<div class=\"inference\"><div class=\"premises\">\n{premises}</div><span class=\"rule\">{rule}</span>\n{conclusion}</div>\n"
    )
}

/// `open` levels of its premises start unfolded.
fn inference(tree: &ProofTree, layout: &Layout, placed: &Placed, open: usize) -> String {
    let shown = &tree.inferences[placed.inference];
    if placed.is_reference {
        let (label, judgment) = (layout.labels[&placed.inference], escape(&shown.sequent.text));
        return format!("<a class=\"rule\" href=\"#judgment-{label}\" title=\"{judgment}\">[{label}]</a>\n");
    }
    let premises =
        placed.premises.iter().map(|premise| inference(tree, layout, premise, open.saturating_sub(1)));
    let why = shown.accounts.iter().map(|(heading, account)| {
        let steps = account.as_ref().map_or(format!("<p>{TOO_LONG}</p>"), chains);
        format!("<details class=\"why\"><summary>{}</summary>\n{steps}</details>\n", escape(heading))
    });
    let above: String = premises.chain(why).chain(shown.is_trimmed.then(|| "⋮".to_owned())).collect();
    let (judgment, state) = (sequent(&shown.sequent), if open > 0 { " open" } else { "" });
    let conclusion = match placed.premises.is_empty() {
        true => format!("<div class=\"conclusion\">{judgment}</div>"),
        false => format!("<details class=\"conclusion\"{state}><summary>{judgment}</summary></details>"),
    };
    over_line(&above, &shown.rule, &conclusion)
}

fn sequent(Sequent { text, variables, .. }: &Sequent) -> String {
    let (mut html, mut end) = (String::new(), 0);
    for (bytes, number, binds) in variables {
        let [before, name] = [&text[end..bytes.start], &text[bytes.clone()]].map(escape);
        html +=
            &format!("{before}<var class=\"v{number}{}\">{name}</var>", if *binds { " binder" } else { "" });
        end = bytes.end;
    }
    format!("<code>{html}{}</code>", escape(&text[end..]))
}

fn chains(account: &Account) -> String {
    let mut html = String::new();
    for (number, hypothesis) in &account.hypotheses {
        html += &format!("<p>hypothesis {number}: <code>{}</code></p>\n", escape(hypothesis));
    }
    html += &table(&account.chain);
    for section in &account.sections {
        let blocks = section.blocks.iter().map(|block| match block {
            Block::Chain(chain) => table(chain),
            Block::Phrase(words) => format!("<p>{}</p>\n", phrase(words)),
        });
        html += &format!(
            "<details open><summary>{}</summary><div class=\"cited\">\n{}</div></details>\n",
            phrase(&section.heading),
            blocks.collect::<String>()
        );
    }
    html.extend(account.abbreviations.iter().map(|words| format!("<p>{}</p>\n", phrase(words))));
    html
}

fn phrase(phrase: &Phrase) -> String {
    let pieces = phrase.0.iter().map(|piece| match piece {
        Piece::Words(words) => escape(words),
        Piece::Term(term) => format!("<code>{}</code>", escape(&term.text)),
    });
    pieces.collect()
}

fn table(chain: &Chain) -> String {
    let mut rows = format!("<tr><td></td><td><code>{}</code></td><td></td></tr>\n", escape(&chain.left.text));
    for line in &chain.lines {
        let [before, changed, after] = line.after.pieces().map(escape);
        let remark = line.remark.map_or(String::new(), |remark| format!("<br>{}", escape(remark)));
        rows += &format!(
            "<tr><td>=</td><td><code>{before}<mark>{changed}</mark>{after}</code></td><td><span class=\"rule\">{}</span>{remark}</td></tr>\n",
            escape(&line.reason)
        );
    }
    format!("<table>\n{rows}</table>\n")
}
