//! One self-contained page. It folds with `<details>`, so it needs no script.

use super::layout::{Layout, Placed, layout};
use super::text::TOO_LONG;
use crate::questions::derivation::ProofTree;
use crate::questions::explain::account::{Account, Block, Chain, Phrase, Piece};

const DEEPEST: usize = 24;
/// Premises deeper than this start folded.
const DEEPEST_OPEN: usize = 4;

const STYLE: &str = "\
:root { color-scheme: light dark; --soft: #8884; --rule: light-dark(#0b6e85, #6cd0e6); }
body { font: 15px/1.6 system-ui, sans-serif; margin: 2rem; }
h1 { font-size: 1.2rem; }
code, pre { font-family: 'DejaVu Sans Mono', ui-monospace, monospace; font-size: 14px; overflow-wrap: anywhere; }
summary { cursor: pointer; }
summary:hover, :target { background: var(--soft); }
section { margin-bottom: 1.5rem; }
.premises { margin-left: .3em; padding-left: 1.2em; border-left: 1px solid var(--soft); }
.leaf { padding-left: 1.05em; }
.rule { color: var(--rule); margin-left: 1em; white-space: nowrap; }
.why { margin: .3em 0; padding: .2em .8em; border: 1px solid var(--soft); border-radius: 6px; width: fit-content; }
td { padding: 0 .8em 0 0; vertical-align: baseline; }
td .rule { margin: 0; }
p { margin: .3em 0; }";

fn escape(text: &str) -> String {
    let text = crate::source::printable(text);
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn page(title: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n\
         <style>\n{STYLE}\n</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

pub fn derivation(title: &str, tree: &ProofTree) -> String {
    let layout = layout(tree, &|_, depth| depth >= DEEPEST);
    let section = |placed| format!("<section>\n{}</section>\n", inference(tree, &layout, placed, 0));
    page(title, &layout.sections.iter().map(section).collect::<String>())
}

pub fn explanation(title: &str, account: &Account) -> String {
    page(title, &chains(account))
}

/// A result that is only words, such as where two terms part.
pub fn notes(title: &str, notes: &[String]) -> String {
    page(title, &notes.iter().map(|note| format!("<pre>{}</pre>\n", escape(note))).collect::<String>())
}

fn inference(tree: &ProofTree, layout: &Layout, placed: &Placed, depth: usize) -> String {
    let (shown, label) = (&tree.inferences[placed.inference], layout.labels.get(&placed.inference));
    let judgment = format!("<code>{}</code>", escape(&tree.judgment(placed.inference)));
    if let Some(label) = label.filter(|_| placed.is_reference) {
        return format!(
            "<div class=\"leaf\">{judgment} <a class=\"rule\" href=\"#judgment-{label}\">see [{label}]</a></div>\n"
        );
    }
    let anchor = label.map_or(String::new(), |label| format!("<b id=\"judgment-{label}\">[{label}]</b> "));
    let line = format!(
        "{anchor}{judgment} <span class=\"rule\">{}{}</span>",
        escape(&shown.rule),
        if shown.is_trimmed { " …" } else { "" }
    );
    if placed.premises.is_empty() && shown.accounts.is_empty() {
        return format!("<div class=\"leaf\">{line}</div>\n");
    }
    let why = shown.accounts.iter().map(|(heading, account)| {
        let steps = account.as_ref().map_or(format!("<p>{TOO_LONG}</p>"), chains);
        format!("<details class=\"why\"><summary>Why {}</summary>\n{steps}</details>\n", escape(heading))
    });
    let inside: String = why
        .chain(placed.premises.iter().map(|premise| inference(tree, layout, premise, depth + 1)))
        .collect();
    format!(
        "<details{}><summary>{line}</summary><div class=\"premises\">\n{inside}</div></details>\n",
        if depth < DEEPEST_OPEN { " open" } else { "" }
    )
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
            "<details open><summary>{}</summary><div class=\"premises\">\n{}</div></details>\n",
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
