//! A LaTeX document for pdflatex, with proof trees in ebproof.

use unicode_normalization::UnicodeNormalization;

use super::layout::{Layout, Placed, layout};
use super::text::TOO_LONG;
use crate::questions::derivation::ProofTree;
use crate::questions::explain::account::{Account, Block, Chain};

/// In characters. A wider tree is cut into several, and a longer judgment is broken into lines.
const WIDEST: usize = 150;
const LONGEST_LINE: usize = 110;
const DEEPEST: usize = 12;
const REFERENCE_WIDTH: usize = 6;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amssymb,graphicx,color,ebproof}
\setlength{\parindent}{0pt}\setlength{\parskip}{2pt}\raggedright\frenchspacing
\newsavebox{\tree}
\newcommand{\fit}{\par\bigskip\ifdim\wd\tree>\linewidth\resizebox{\linewidth}{!}{\usebox{\tree}}\else\usebox{\tree}\fi\par\bigskip}
\newcommand{\changed}[1]{{\color[rgb]{0.7,0.2,0}\bfseries\boldmath#1}}
\newcommand{\step}[3]{\par\hangindent=4em\makebox[2em]{#1}#2\qquad{\small\itshape#3}\par}
\begin{document}
";

const SYMBOLS: &str = r"λ\lambda ∀\forall →\to ⊢\vdash □\square △\triangle *\ast …\ldots '{}' <{<} >{>} |{|} \\backslash ~\sim ^\hat{~}
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa μ\mu ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma
    τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega
    ℕ\mathbb{N} ℤ\mathbb{Z} ℝ\mathbb{R} 𝔹\mathbb{B} ₀{}_0 ₁{}_1 ₂{}_2 ₃{}_3";
const ACCENTS: &str =
    "\u{300}`\u{301}'\u{302}^\u{303}~\u{304}=\u{306}u\u{307}.\u{308}\"\u{30a}r\u{30c}v\u{327}c";

/// Plain text, whatever it holds. A letter that pdflatex has no glyph for is given by its code.
fn escape(text: &str) -> String {
    let escape_one = |character: char| {
        let symbol = || SYMBOLS.split_whitespace().find_map(|entry| entry.strip_prefix(character));
        let accent = |mark: char| ACCENTS.split_once(mark).filter(|_| !mark.is_ascii())?.1.chars().next();
        match (character, &character.nfd().collect::<Vec<_>>()[..]) {
            (' ' | '\n', _) => " ".to_owned(),
            _ if character.is_ascii_alphanumeric() => character.to_string(),
            _ if let Some(symbol) = symbol() => format!("${symbol}$"),
            ('#' | '$' | '%' | '&' | '_' | '{' | '}', _) => format!("\\{character}"),
            ('"' | '`', _) => format!("\\texttt{{\\char{}}}", u32::from(character)),
            // The braces stop ligatures, and a `[` from being read as an option.
            _ if character.is_ascii_graphic() => format!("{{{character}}}"),
            (_, &[letter, mark])
                if letter.is_ascii_alphabetic()
                    && let Some(accent) = accent(mark) =>
            {
                format!("\\{accent}{{{letter}}}")
            }
            _ => format!("{{\\scriptsize[U+{:04X}]}}", u32::from(character)),
        }
    };
    // TeX reads a line at a time into a buffer of fixed size.
    text.chars()
        .enumerate()
        .map(|(position, character)| escape_one(character) + if position % 200 == 199 { "%\n{}" } else { "" })
        .collect()
}

fn document(title: &str, body: &str) -> String {
    format!("{PREAMBLE}\\section*{{{}}}\n{body}\\end{{document}}\n", escape(title))
}

pub fn explanation(title: &str, account: &Account) -> String {
    document(title, &chains(account))
}

pub fn notes(title: &str, notes: &[String]) -> String {
    let lines = notes.iter().flat_map(|note| note.lines()).filter(|line| !line.trim_start().starts_with('^'));
    document(title, &lines.map(|line| escape(line) + "\\par\n").collect::<String>())
}

pub fn derivation(title: &str, tree: &ProofTree) -> String {
    let apart = too_wide(tree);
    let layout =
        layout(tree, &|inference, depth| apart[inference] || tree.is_repeated(inference) || depth >= DEEPEST);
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

/// The premises that must be drawn apart for each tree to fit the page.
fn too_wide(tree: &ProofTree) -> Vec<bool> {
    fn width(tree: &ProofTree, inference: usize, widths: &mut [usize], apart: &mut [bool]) -> usize {
        if widths[inference] == 0 {
            let shown = &tree.inferences[inference];
            let measure = |&premise: &usize| {
                let width = sortal_rules::recurse(|| width(tree, premise, widths, apart));
                (if tree.is_repeated(premise) { REFERENCE_WIDTH } else { width }, premise)
            };
            let mut premises: Vec<_> = shown.premises.iter().map(measure).collect();
            premises.sort_unstable();
            let mut above: usize = premises.iter().map(|premise| premise.0).sum();
            while let Some((widest, premise)) = premises.pop().filter(|_| above + shown.rule.len() > WIDEST) {
                (apart[premise], above) = (true, above + REFERENCE_WIDTH - widest);
            }
            widths[inference] =
                above.max(tree.judgment(inference).chars().count().min(LONGEST_LINE)) + shown.rule.len();
        }
        widths[inference]
    }
    let (mut widths, mut apart) = (vec![0; tree.inferences.len()], vec![false; tree.inferences.len()]);
    for &root in &tree.roots {
        width(tree, root, &mut widths, &mut apart);
    }
    apart
}

fn inference(tree: &ProofTree, layout: &Layout, placed: &Placed, explained: &mut Vec<usize>) -> String {
    if placed.is_reference {
        return format!("\\hypo{{\\mathcal{{D}}_{{{}}}}}\n", layout.labels[&placed.inference]);
    }
    let (shown, judgment) = (&tree.inferences[placed.inference], tree.judgment(placed.inference));
    let above: String =
        placed.premises.iter().map(|premise| inference(tree, layout, premise, explained)).collect();
    let (above, count) =
        if shown.is_trimmed { ("\\hypo{\\vdots}\n".to_owned(), 1) } else { (above, placed.premises.len()) };
    let mut rule = escape(&shown.rule);
    if !shown.accounts.is_empty() {
        explained.push(placed.inference);
        rule += &format!(" $\\mathcal{{E}}_{{{}}}$", explained.len());
    }
    let boxed = if judgment.chars().count() > LONGEST_LINE { "\\parbox[t]{55em}" } else { "\\mbox" };
    format!("{above}\\infer{count}[{{\\footnotesize {rule}}}]{{{boxed}{{{}}}}}\n", escape(&judgment))
}

fn chains(account: &Account) -> String {
    let mut latex: String = account
        .hypotheses
        .iter()
        .map(|(number, hypothesis)| format!("hypothesis {number}: {}\\par\n", escape(hypothesis)))
        .collect();
    latex += &steps(&account.chain);
    for section in &account.sections {
        latex += &format!("\\medskip {}\\par\n", escape(&section.heading.text()));
        latex.extend(section.blocks.iter().map(|block| match block {
            Block::Chain(chain) => steps(chain),
            Block::Phrase(phrase) => format!("\\quad {}\\par\n", escape(&phrase.text())),
        }));
    }
    latex += if account.abbreviations.is_empty() { "" } else { "\\medskip\n" };
    latex.extend(account.abbreviations.iter().map(|phrase| escape(&phrase.text()) + "\\par\n"));
    latex
}

fn steps(chain: &Chain) -> String {
    let mut latex = format!("\\step{{}}{{{}}}{{}}\n", escape(&chain.left.text));
    for line in &chain.lines {
        let [before, changed, after] = line.after.pieces().map(escape);
        latex +=
            &format!("\\step{{$=$}}{{{before}\\changed{{{changed}}}{after}}}{{{}}}\n", escape(&line.reason));
        latex.extend(line.remark.map(|remark| format!("\\step{{}}{{}}{{{}}}\n", escape(remark))));
    }
    latex
}
