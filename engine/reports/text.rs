//! Text that fits a terminal.

use std::fmt::Write;
use std::ops::Range;

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use super::layout::{Layout, Placed, Repeats, layout};
use super::printable_name;
use crate::questions::derivation::ProofTree;
use crate::questions::explain::account::{Account, Block, Chain};

const REASON: Style = AnsiColor::Cyan.on_default();
const MARK: Style = AnsiColor::Yellow.on_default().bold();
const LABEL: Style = Style::new().bold();
pub const TOO_LONG: &str = "the steps are too many to show";

pub struct Page {
    text: String,
    width: usize,
}

impl Default for Page {
    fn default() -> Page {
        let stated = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        #[cfg(target_family = "wasm")]
        let measured = || None::<usize>;
        #[cfg(not(target_family = "wasm"))]
        let measured =
            || terminal_size::terminal_size_of(std::io::stdout()).map(|size| usize::from(size.0.0));
        Page::of_width(stated.or_else(measured).unwrap_or(100).max(40))
    }
}

impl Page {
    pub fn of_width(width: usize) -> Page {
        Page { text: String::new(), width }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// Breaks `text` at spaces. `first` starts its first line and `rest`, no narrower, the others.
    /// The bytes of `styled` get that style, and carets below if it is [`MARK`].
    fn wrap(&mut self, (first, rest): (&str, &str), text: &str, styled: Option<(Range<usize>, Style)>) {
        let (room, mut start) = (self.width.saturating_sub(rest.width()).max(20), 0);
        let (range, style) = styled.unwrap_or_default();
        while start == 0 || start < text.len() {
            let (mut end, mut used) = (start, 0);
            for word in text[start..].split_inclusive(' ') {
                if end > start && used + word.trim_end().width() > room {
                    break;
                }
                (end, used) = (end + word.len(), used + word.width());
            }
            let line_end = start + text[start..end].trim_end().len();
            let (from, to) = (range.start.clamp(start, line_end), range.end.clamp(start, line_end));
            let (before, inside, after) = (&text[start..from], &text[from..to], &text[to..line_end]);
            let style = if inside.is_empty() { Style::new() } else { style };
            let _ = writeln!(
                self.text,
                "{}{before}{style}{inside}{style:#}{after}",
                if start == 0 { first } else { rest }
            );
            if style == MARK {
                let _ = writeln!(
                    self.text,
                    "{rest}{}{MARK}{}{MARK:#}",
                    " ".repeat(before.width()),
                    "^".repeat(inside.width())
                );
            }
            start = end.max(1);
        }
    }

    pub fn paragraph(&mut self, indent: &str, text: &str) {
        self.wrap((indent, indent), &printable_name(text), None);
    }

    pub fn account(&mut self, indent: &str, account: &Account) {
        for (number, hypothesis) in &account.hypotheses {
            self.paragraph(indent, &format!("hypothesis {number}: {hypothesis}"));
        }
        self.chain(indent, &account.chain);
        for section in &account.sections {
            self.phrase(indent, &section.heading.text());
            let indent = format!("{indent}{}", if section.is_supposed { "  " } else { "" });
            for block in &section.blocks {
                match block {
                    Block::Chain(chain) => self.chain(&indent, chain),
                    Block::Phrase(phrase) => self.phrase(&indent, &phrase.text()),
                }
            }
        }
        account.abbreviations.iter().for_each(|phrase| self.phrase(indent, &phrase.text()));
    }

    /// Later lines are set in, so that they do not look like the start of another phrase.
    fn phrase(&mut self, indent: &str, text: &str) {
        self.wrap((indent, &format!("{indent}    ")), &printable_name(text), None);
    }

    fn chain(&mut self, indent: &str, chain: &Chain) {
        let reasons: Vec<_> = chain.lines.iter().map(|line| printable_name(&line.reason)).collect();
        let column = reasons
            .iter()
            .map(|reason| reason.width())
            .max()
            .unwrap_or(0)
            .min(self.width.saturating_sub(indent.width()) / 3);
        let margin = format!("{indent}{:width$}", "", width = column + 4);
        self.paragraph(&margin, &chain.left.text);
        for (line, reason) in chain.lines.iter().zip(reasons) {
            let mut lead = format!(
                "{indent}= {REASON}{reason}{REASON:#}{:gap$}",
                "",
                gap = column.saturating_sub(reason.width()) + 2
            );
            if reason.width() > column {
                let _ = writeln!(self.text, "{}", std::mem::replace(&mut lead, margin.clone()).trim_end());
            }
            self.wrap(
                (&lead, &margin),
                &line.after.text,
                line.after.changed.clone().map(|changed| (changed, MARK)),
            );
            if let Some(remark) = line.remark {
                self.paragraph(&format!("{indent}    "), remark);
            }
        }
    }

    pub fn derivation(&mut self, tree: &ProofTree) {
        let deepest = self.width / 8;
        let layout = layout(tree, Repeats::Cited, &|_, depth| depth >= deepest);
        for (position, section) in layout.sections.iter().enumerate() {
            self.text.push_str(if position > 0 { "\n" } else { "" });
            self.inference(tree, &layout, section, ("", ""));
        }
    }

    fn inference(
        &mut self,
        tree: &ProofTree,
        layout: &Layout,
        placed: &Placed,
        (lead, indent): (&str, &str),
    ) {
        let (inference, spelling) = (&tree.inferences[placed.inference], tree.spelling);
        let label = layout.labels.get(&placed.inference);
        let (label, reason) = match label {
            Some(label) if placed.is_reference => (String::new(), format!("see [{label}]")),
            _ => {
                (label.map_or(String::new(), |label| format!("[{label}] ")), format!("by {}", inference.rule))
            }
        };
        let trimmed = if inference.is_trimmed { spelling.choose(" …", " ...") } else { "" };
        let text = format!("{}   {reason}{trimmed}", tree.judgment(placed.inference));
        let stem = format!(
            "{indent}{}",
            if placed.premises.is_empty() { "   " } else { spelling.choose("│  ", "|  ") }
        );
        let lead = if label.is_empty() { lead.to_owned() } else { format!("{lead}{LABEL}{label}{LABEL:#}") };
        let rest = format!("{stem}{:gap$}", "", gap = label.len().saturating_sub(3));
        self.wrap(
            (&lead, &rest),
            &text,
            Some((text.len() - reason.len() - trimmed.len()..text.len(), REASON)),
        );
        for (heading, account) in inference.accounts.iter().filter(|_| !placed.is_reference) {
            self.paragraph(&stem, &format!("{heading}:"));
            match account {
                Some(account) => self.account(&stem, account),
                None => self.paragraph(&stem, TOO_LONG),
            }
        }
        for (position, premise) in placed.premises.iter().enumerate() {
            let is_last = position + 1 == placed.premises.len();
            let [branch, below] = if is_last {
                [spelling.choose("└─ ", "`- "), "   "]
            } else {
                [spelling.choose("├─ ", "+- "), spelling.choose("│  ", "|  ")]
            };
            self.inference(
                tree,
                layout,
                premise,
                (&format!("{indent}{branch}"), &format!("{indent}{below}")),
            );
        }
    }
}
