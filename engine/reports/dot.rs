//! Graphviz drawings: a derivation as a graph, and the e-graph behind an equation.

use std::collections::VecDeque;

use super::layout::{Repeats, layout};
use super::text::TOO_LONG;
use crate::questions::derivation::ProofTree;
use crate::questions::explain::account::{Account, Block, Chain};
use crate::questions::explain::picture::Class;

const LONGEST_LINE: usize = 70;
const DEEPEST: usize = 100;
/// Graphviz cannot read a much longer string.
const LONGEST_LABEL: usize = 3000;
const ABBREVIATIONS_PER_NOTE: usize = 10;
const NODES: &str =
    "  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=\"DejaVu Sans\", fontsize=11];\n";

/// A quoted string that Graphviz shows as it is, with each line set to the left.
fn label(text: &str) -> String {
    // A line that starts in a right-to-left script would be drawn mirrored.
    let is_mirrored = text.contains(|character| ('\u{590}'..='\u{8ff}').contains(&character));
    let direction = if is_mirrored { "\u{200e}" } else { "" };
    let (mut label, mut column) = (format!("\"{direction}"), 0);
    for character in crate::source::printable(text).chars().take(LONGEST_LABEL) {
        let breaks = character == '\n' || character == ' ' && column > LONGEST_LINE;
        column = if breaks { 0 } else { column + 1 };
        match character {
            _ if breaks => label.extend(["\\l", direction]),
            '"' | '\\' => label.extend(['\\', character]),
            '&' => label.push_str("&amp;"),
            _ => label.push(character),
        }
    }
    label + if text.chars().nth(LONGEST_LABEL).is_some() { "…\\l\"" } else { "\\l\"" }
}

fn steps(chain: &Chain) -> String {
    chain.lines.iter().fold(format!("   {}", chain.left.text), |text, line| {
        format!("{text}\n= {}    ({})", line.after.text, line.reason)
    })
}

/// A column of notes, with names that start with `prefix`: the numbered equations and the abbreviations.
/// It hangs from the node `above`.
fn cited(prefix: &str, account: &Account, mut above: Option<String>) -> String {
    let mut texts = Vec::new();
    for section in &account.sections {
        let blocks = section.blocks.iter().map(|block| match block {
            Block::Chain(chain) => steps(chain),
            Block::Phrase(phrase) => phrase.text(),
        });
        texts.push(blocks.fold(section.heading.text(), |text, block| format!("{text}\n{block}")));
    }
    for phrases in account.abbreviations.chunks(ABBREVIATIONS_PER_NOTE) {
        texts.push(phrases.iter().map(|phrase| phrase.text()).collect::<Vec<_>>().join("\n"));
    }
    let mut dot = String::new();
    for (position, text) in texts.iter().enumerate() {
        let name = format!("{prefix}_{}", position + 1);
        dot += &format!("  {name} [shape=note, fillcolor=lightyellow, label={}];\n", label(text));
        dot.extend(above.map(|above| format!("  {above} -> {name} [style=dotted, arrowhead=none];\n")));
        above = Some(name);
    }
    dot
}

/// A result that is only words.
pub fn notes(notes: &[String]) -> String {
    format!("digraph notes {{\n{NODES}  notes [label={}];\n}}\n", label(&notes.join("\n")))
}

/// A tree, since Graphviz can keep premises in order only if each has one conclusion. A repeat is cited by its label.
pub fn derivation(title: &str, tree: &ProofTree) -> String {
    let mut dot = format!(
        "digraph derivation {{\n  label={};\n  fontname=\"DejaVu Sans\";\n  ordering=in;\n{NODES}",
        label(title)
    );
    let layout = layout(tree, Repeats::Cited, &|_, depth| depth >= DEEPEST);
    let mut pending: VecDeque<_> = layout.sections.iter().zip(0..).collect();
    let mut count = pending.len();
    while let Some((placed, number)) = pending.pop_front() {
        let (inference, name) = (&tree.inferences[placed.inference], layout.labels.get(&placed.inference));
        let (name, judgment) =
            (name.map_or(String::new(), |name| format!("[{name}] ")), &inference.sequent.text);
        if placed.is_reference {
            dot += &format!(
                "  j{number} [label={}, style=dashed];\n",
                label(&format!("{judgment}\nsee {name}"))
            );
            continue;
        }
        let text =
            format!("{name}{judgment}\n{}{}", inference.rule, if inference.is_trimmed { " …" } else { "" });
        dot += &format!(
            "  j{number} [label={}{}];\n",
            label(&text),
            if number < tree.roots.len() { ", penwidth=2" } else { "" }
        );
        for premise in &placed.premises {
            dot += &format!("  j{count} -> j{number};\n");
            pending.push_back((premise, count));
            count += 1;
        }
        for (position, (heading, account)) in inference.accounts.iter().enumerate() {
            let name = format!("e{number}_{position}");
            let text = account.as_ref().map_or(TOO_LONG.to_owned(), |account| steps(&account.chain));
            dot += &format!(
                "  {name} [shape=note, fillcolor=lightyellow, label={}];\n  {name} -> j{number} [style=dashed];\n",
                label(&format!("{heading}:\n{text}"))
            );
            dot.extend(account.as_ref().map(|account| cited(&name, account, Some(name.clone()))));
        }
    }
    dot + "}\n"
}

/// A dashed box for each class. A round node is a mirrored layer, which points at its children's classes.
pub fn egraph(title: &str, classes: &[Class], account: Option<&Account>) -> String {
    let caption = account.map_or(title.to_owned(), |account| format!("{title}\n{}", steps(&account.chain)));
    let mut dot = format!(
        "digraph egraph {{\n  compound=true;\n  label={};\n  fontname=\"DejaVu Sans\";\n{NODES}",
        label(&caption)
    );
    let mut edges = String::new();
    for (number, class) in classes.iter().enumerate() {
        dot += &format!("  subgraph cluster_{number} {{\n    label=\"\";\n    style=\"dashed,rounded\";\n");
        for (position, (term, is_side)) in class.terms.iter().enumerate() {
            dot += &format!(
                "    t{number}_{position} [label={}{}];\n",
                label(term),
                if *is_side { ", fillcolor=gold" } else { "" }
            );
        }
        for (position, (name, children)) in class.layers.iter().enumerate() {
            dot += &format!(
                "    n{number}_{position} [shape=ellipse, fillcolor=lightblue, label=\"{name}\"];\n"
            );
            for (&child, place) in children.iter().zip(["1", "2"]) {
                let target = if child == number { String::new() } else { format!(", lhead=cluster_{child}") };
                edges +=
                    &format!("  n{number}_{position} -> t{child}_0 [label={place}, fontsize=9{target}];\n");
            }
        }
        dot += "  }\n";
    }
    dot.extend(account.map(|account| cited("e", account, None)));
    dot + &edges + "}\n"
}
