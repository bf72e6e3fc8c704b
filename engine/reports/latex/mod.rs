//! A LaTeX document for pdflatex, with proof trees in ebproof.

mod setting;

use setting::{escape, mathematics};

use super::geometry::{Paper, fit};
use super::layout::{Layout, Placed, Repeats, layout, number};
use super::text::TOO_LONG;
use crate::questions::derivation::ProofTree;
use crate::questions::explain::account::{Account, Block, Chain, Phrase, Piece};
use crate::questions::spec::{Description, InferenceRule};

/// In points. A wider tree is cut into several, and a longer judgment is broken into lines.
const PAGE: f64 = 759.0;
const LONGEST_LINE: f64 = 600.0;
const TALLEST: usize = 26;
/// The words among the symbols of a typing rule.
const PROSE: [&str; 4] = [" is in ", " for each ", "every ", " but one is "];

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amsmath,amssymb,graphicx,color,ebproof}
\setlength{\parindent}{0pt}\setlength{\parskip}{2pt}\raggedright\frenchspacing
\newsavebox{\tree}
\newcommand{\fit}{\par\bigskip\ifdim\wd\tree>\linewidth\resizebox{\linewidth}{!}{\usebox{\tree}}\else\usebox{\tree}\fi\par\bigskip}
\newcommand{\changed}{\color[rgb]{0.7,0.2,0}}
\newcommand{\step}[3]{\par\hangindent=4em\makebox[2em]{#1}#2\qquad{\small\itshape#3}\par}
\begin{document}
";

fn document(title: &str, body: &str) -> String {
    format!("{PREAMBLE}\\section*{{{}}}\n{body}\\end{{document}}\n", escape(title))
}

fn formula(text: &str) -> String {
    format!("${}{}$", mathematics(text, None).0, if text.trim().is_empty() { "{}" } else { "" })
}

/// Its name as text, and the spec's entry as mathematics.
fn rule(rule: &str) -> String {
    let (name, entry) = rule.split_at(rule.find('(').unwrap_or(rule.len()));
    escape(name) + &if entry.is_empty() { String::new() } else { formula(entry) }
}

pub fn explanation(title: &str, account: &Account) -> String {
    document(title, &chains(account))
}

pub fn notes(title: &str, notes: &[String]) -> String {
    let lines = notes.iter().flat_map(|note| note.lines()).filter(|line| !line.trim_start().starts_with('^'));
    document(title, &lines.map(|line| escape(line) + "\\par\n").collect::<String>())
}

pub fn system(title: &str, system: &Description) -> String {
    let figure = |InferenceRule { name, premises, conclusion }: &InferenceRule| {
        let above: String =
            premises.iter().map(|premise| format!("\\hypo{{{}}}", with_prose(premise))).collect();
        let (count, name, conclusion) = (premises.len(), rule(name), with_prose(conclusion));
        format!(
            "\\begin{{prooftree}}{above}\\infer{count}[{{\\footnotesize {name}}}]{{{conclusion}}}\\end{{prooftree}}\\hskip 3em\n"
        )
    };
    let rules: String = system.inference_rules.iter().map(figure).collect();
    let mut body = format!("Sorts: {}\\par\n", formula(&system.sorts.join(", ")));
    body += &format!("\\begin{{center}}\\lineskiplimit=4ex\\lineskip=4ex\n{rules}\\end{{center}}\n");
    body.extend(system.constants.iter().map(|constant| format!("\\step{{}}{{{}}}{{}}\n", formula(constant))));
    for (name, rewrite) in system.rewrites.iter().filter_map(|rewrite| rewrite.split_once(": ")) {
        body += &format!("\\step{{}}{{{}}}{{{}}}\n", formula(rewrite), escape(name));
    }
    document(title, &body)
}

fn with_prose(text: &str) -> String {
    match PROSE.iter().find_map(|&words| Some((words, text.split_once(words)?))) {
        Some((words, (before, after))) => {
            format!("{}\\text{{{words}}}{}", with_prose(before), with_prose(after))
        }
        None => mathematics(text, None).0,
    }
}

pub fn derivation(title: &str, tree: &ProofTree) -> String {
    let measure = |inference: usize| {
        let shown = &tree.inferences[inference];
        [
            mathematics(&shown.sequent.text, None).1.min(LONGEST_LINE),
            5.0 + 3.9 * shown.rule.chars().count() as f64,
        ]
    };
    let fitted =
        fit(tree, &Paper { width: PAGE, height: TALLEST, gap: 15.0, reference: 16.0, measure: &measure });
    let layout = layout(tree, Repeats::Redrawn, &|inference, _| fitted[inference].1);
    let (mut body, mut explained) = (String::new(), Vec::new());
    for section in &layout.sections {
        let label = layout
            .labels
            .get(&section.inference)
            .map_or(String::new(), |label| format!("$\\mathcal{{D}}_{{{label}}} = {{}}$"));
        let first = explained.len();
        body += &format!(
            "\\sbox{{\\tree}}{{{label}\\begin{{prooftree}}\n{}\\end{{prooftree}}}}\\fit\n",
            inference(tree, &layout, section, &mut explained)
        );
        for (number, &inference) in explained.iter().enumerate().skip(first) {
            for (heading, account) in &tree.inferences[inference].accounts {
                let steps = account.as_ref().map_or(format!("{TOO_LONG}\\par\n"), chains);
                body += &format!("$\\mathcal{{E}}_{{{}}}$: {}\\par\n{steps}", number + 1, escape(heading));
            }
        }
    }
    document(title, &body)
}

fn inference(tree: &ProofTree, layout: &Layout, placed: &Placed, explained: &mut Vec<usize>) -> String {
    if placed.is_reference {
        return format!("\\hypo{{\\mathcal{{D}}_{{{}}}}}\n", layout.labels[&placed.inference]);
    }
    let shown = &tree.inferences[placed.inference];
    let above: String =
        placed.premises.iter().map(|premise| inference(tree, layout, premise, explained)).collect();
    let (above, count) =
        if shown.is_trimmed { ("\\hypo{\\vdots}\n".to_owned(), 1) } else { (above, placed.premises.len()) };
    let mut rule = rule(&shown.rule);
    if !shown.accounts.is_empty() {
        rule += &format!(" $\\mathcal{{E}}_{{{}}}$", number(explained, placed.inference));
    }
    let judgment = match mathematics(&shown.sequent.text, None) {
        (long, width) if width > LONGEST_LINE => {
            format!("\\parbox[t]{{{LONGEST_LINE}pt}}{{\\raggedright${long}$}}")
        }
        (short, _) => short,
    };
    format!("{above}\\infer{count}[{{\\footnotesize {rule}}}]{{{judgment}}}\n")
}

fn phrase(phrase: &Phrase) -> String {
    let pieces = phrase.0.iter().map(|piece| match piece {
        Piece::Words(words) => escape(words),
        Piece::Term(term) => formula(&term.text),
    });
    pieces.collect()
}

fn chains(account: &Account) -> String {
    let hypothesis = |(number, hypothesis): &(usize, String)| {
        format!("hypothesis {number}: {}\\par\n", formula(hypothesis))
    };
    let mut latex: String = account.hypotheses.iter().map(hypothesis).collect();
    latex += &steps(&account.chain);
    for section in &account.sections {
        latex += &format!("\\medskip {}\\par\n", phrase(&section.heading));
        latex.extend(section.blocks.iter().map(|block| match block {
            Block::Chain(chain) => steps(chain),
            Block::Phrase(words) => format!("\\quad {}\\par\n", phrase(words)),
        }));
    }
    latex += if account.abbreviations.is_empty() { "" } else { "\\medskip\n" };
    latex.extend(account.abbreviations.iter().map(|words| phrase(words) + "\\par\n"));
    latex
}

fn steps(chain: &Chain) -> String {
    let mut latex = format!("\\step{{}}{{{}}}{{}}\n", formula(&chain.left.text));
    for line in &chain.lines {
        let (after, _) = mathematics(&line.after.text, line.after.changed.clone());
        latex += &format!("\\step{{$=$}}{{${after}$}}{{{}}}\n", escape(&line.reason));
        latex.extend(line.remark.map(|remark| format!("\\step{{}}{{}}{{{}}}\n", escape(remark))));
    }
    latex
}
