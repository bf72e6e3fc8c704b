//! Drawings that need no other program. Each text is given its width, so they hold in any font.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::geometry::{Arrangement, Extent, Paper, arrange, fit};
use super::html::escape;
use super::layout::{Layout, Placed, Repeats, layout};
use super::text::{Page, TOO_LONG};
use super::unstyled;
use crate::questions::derivation::ProofTree;

/// In pixels.
const COLUMN: f64 = 8.4;
const LINE: f64 = 26.0;
const MARGIN: f64 = 16.0;
const GAP: f64 = 3.0 * COLUMN;
const REFERENCE: f64 = 5.0 * COLUMN;
const WIDEST: f64 = 200.0 * COLUMN;
const TALLEST: usize = 30;
/// A rule's name is this much smaller than a judgment.
const SMALL: f64 = 0.8;

#[derive(Default)]
struct Drawing {
    body: String,
    width: f64,
    height: f64,
}

impl Drawing {
    fn text(&mut self, (x, y): (f64, f64), text: &str, scale: f64) {
        let style = if scale < 1.0 { r##" font-size="11" fill="#0b6e85""## } else { "" };
        let (length, text) = (scale * width(text), escape(text));
        self.width = self.width.max(x + length);
        let _ = writeln!(
            self.body,
            r#"<text x="{x:.1}" y="{y:.1}" textLength="{length:.1}"{style}>{text}</text>"#
        );
    }

    fn lines(&mut self, text: &str) {
        for line in unstyled(text).lines() {
            self.height += 0.75 * LINE;
            self.text((width(line) - width(line.trim_start()), self.height), line.trim(), 1.0);
        }
    }

    fn finish(self, title: &str) -> String {
        let [width, height] = [self.width, self.height].map(|size| (size + 2.0 * MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"14\" xml:space=\"preserve\">\n\
             <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
             <g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n</svg>\n",
            escape(title),
            self.body
        )
    }
}

fn width(text: &str) -> f64 {
    COLUMN * text.width() as f64
}

/// A result that is only lines of text.
pub fn notes(title: &str, text: &str) -> String {
    let mut drawing = Drawing::default();
    drawing.lines(text);
    drawing.finish(title)
}

pub fn derivation(title: &str, tree: &ProofTree) -> String {
    let measure = |inference: usize| {
        let shown = &tree.inferences[inference];
        let cited = if shown.accounts.is_empty() { 0.0 } else { REFERENCE };
        [width(&shown.sequent.text), SMALL * (COLUMN + width(&shown.rule) + cited)]
    };
    let fitted = fit(
        tree,
        &Paper { width: WIDEST, height: TALLEST, gap: GAP, reference: REFERENCE, measure: &measure },
    );
    let layout = layout(tree, Repeats::Redrawn, &|inference, _| fitted[inference].1);
    let mut painter = Painter {
        tree,
        layout: &layout,
        measure: &measure,
        drawing: Drawing::default(),
        explained: Vec::new(),
    };
    for section in &layout.sections {
        let label =
            layout.labels.get(&section.inference).map_or(String::new(), |label| format!("[{label}] = "));
        let (first, top) = (painter.explained.len(), painter.drawing.height);
        let bottom = top + LINE * painter.arranged(section).extent.height as f64;
        if !label.is_empty() {
            painter.drawing.text((0.0, bottom - 0.3 * LINE), &label, 1.0);
        }
        painter.paint(section, (width(&label), bottom));
        painter.drawing.height = bottom + LINE / 2.0;
        painter.explain(first);
    }
    painter.drawing.finish(title)
}

struct Painter<'a> {
    tree: &'a ProofTree,
    layout: &'a Layout,
    measure: &'a dyn Fn(usize) -> [f64; 2],
    drawing: Drawing,
    /// The inferences whose equations are shown under a tree, in the order of their numbers.
    explained: Vec<usize>,
}

impl Painter<'_> {
    fn arranged(&self, placed: &Placed) -> Arrangement {
        if placed.is_reference {
            return Arrangement {
                extent: Extent::of_text(REFERENCE),
                premises: Vec::new(),
                line: (0.0, 0.0),
            };
        }
        let mut premises: Vec<_> =
            placed.premises.iter().map(|premise| self.arranged(premise).extent).collect();
        premises.extend(self.tree.inferences[placed.inference].is_trimmed.then(|| Extent::of_text(COLUMN)));
        arrange(&premises, (self.measure)(placed.inference), GAP)
    }

    /// With its lower left corner here.
    fn paint(&mut self, placed: &Placed, (x, y): (f64, f64)) {
        let (shown, baseline) = (&self.tree.inferences[placed.inference], y - 0.3 * LINE);
        if placed.is_reference {
            let label = format!("[{}]", self.layout.labels[&placed.inference]);
            return self.drawing.text((x + (REFERENCE - width(&label)) / 2.0, baseline), &label, 1.0);
        }
        let (Arrangement { extent, premises, line }, top) = (self.arranged(placed), y - LINE);
        placed
            .premises
            .iter()
            .zip(&premises)
            .for_each(|(premise, start)| self.paint(premise, (x + start, top)));
        if shown.is_trimmed {
            self.drawing.text((x + premises[0], baseline - LINE), "⋮", 1.0);
        }
        let (start, end) = (x + line.0, x + line.1);
        let _ = writeln!(
            self.drawing.body,
            r#"<line x1="{start:.1}" y1="{top}" x2="{end:.1}" y2="{top}" stroke="black"/>"#
        );
        let number = (!shown.accounts.is_empty())
            .then(|| super::layout::number(&mut self.explained, placed.inference));
        let rule = number.map_or(shown.rule.clone(), |number| format!("{} E{number}", shown.rule));
        self.drawing.text((end + COLUMN / 2.0, top + 4.0), &rule, SMALL);
        self.drawing.text((x + extent.foot.0, baseline), &shown.sequent.text, 1.0);
    }

    fn explain(&mut self, first: usize) {
        for (number, &inference) in self.explained.iter().enumerate().skip(first) {
            for (heading, account) in &self.tree.inferences[inference].accounts {
                let mut page = Page::of_width(120);
                page.paragraph("", &format!("E{}: {heading}", number + 1));
                match account {
                    Some(account) => page.account("  ", account),
                    None => page.paragraph("  ", TOO_LONG),
                }
                self.drawing.lines(&page.finish());
                self.drawing.height += LINE / 2.0;
            }
        }
    }
}
