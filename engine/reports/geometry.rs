//! The shape of a proof tree: premises side by side over a line, and the rule beside it.

use sortal_rules::recurse;

use crate::questions::derivation::ProofTree;

/// In the units of its format.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub width: f64,
    /// Where the conclusion starts and ends.
    pub foot: (f64, f64),
    /// In judgments.
    pub height: usize,
}

impl Extent {
    pub fn of_text(width: f64) -> Extent {
        Extent { width, foot: (0.0, width), height: 1 }
    }
}

pub struct Arrangement {
    pub extent: Extent,
    /// Where each premise starts.
    pub premises: Vec<f64>,
    pub line: (f64, f64),
}

/// As a typesetter does: the line spans the premises' conclusions, and the conclusion is centred under it.
pub fn arrange(premises: &[Extent], [conclusion, rule]: [f64; 2], gap: f64) -> Arrangement {
    let (mut starts, mut end) = (Vec::new(), -gap);
    for premise in premises {
        starts.push(end + gap);
        end += gap + premise.width;
    }
    let left = premises.first().map_or(0.0, |first| first.foot.0);
    let right = premises.last().map_or(0.0, |last| end - last.width + last.foot.1);
    let half = (right - left).max(conclusion) / 2.0;
    let shift = (half - (left + right) / 2.0).max(0.0);
    let middle = shift + (left + right) / 2.0;
    let extent = Extent {
        width: (shift + end).max(middle + half + rule),
        foot: (middle - conclusion / 2.0, middle + conclusion / 2.0),
        height: 1 + premises.iter().map(|premise| premise.height).max().unwrap_or(0),
    };
    Arrangement {
        extent,
        premises: starts.iter().map(|start| start + shift).collect(),
        line: (middle - half, middle + half),
    }
}

pub struct Paper<'a> {
    pub width: f64,
    pub height: usize,
    pub gap: f64,
    /// The width of the name that stands for a tree drawn apart.
    pub reference: f64,
    /// The widths of an inference's judgment and of its rule.
    pub measure: &'a dyn Fn(usize) -> [f64; 2],
}

/// For each inference, its extent and whether it must be drawn apart for all to fit the paper.
pub fn fit(tree: &ProofTree, paper: &Paper) -> Vec<(Extent, bool)> {
    let mut fitted = vec![(Extent::default(), false); tree.inferences.len()];
    tree.roots.iter().for_each(|&root| fit_one(tree, paper, root, &mut fitted));
    fitted
}

fn fit_one(tree: &ProofTree, paper: &Paper, inference: usize, fitted: &mut [(Extent, bool)]) {
    if fitted[inference].0.height > 0 {
        return;
    }
    let (premises, widths) = (&tree.inferences[inference].premises, (paper.measure)(inference));
    premises.iter().for_each(|&premise| recurse(|| fit_one(tree, paper, premise, fitted)));
    let arranged = |fitted: &[(Extent, bool)]| {
        let extent = |&premise: &usize| {
            if fitted[premise].1 { Extent::of_text(paper.reference) } else { fitted[premise].0 }
        };
        arrange(&premises.iter().map(extent).collect::<Vec<_>>(), widths, paper.gap).extent
    };
    for &premise in premises {
        fitted[premise].1 |= fitted[premise].0.height >= paper.height;
    }
    let mut widest = premises.clone();
    widest.sort_by(|&first, &second| fitted[first].0.width.total_cmp(&fitted[second].0.width));
    let room = paper.width.max(widths[0] + widths[1] + 1.0);
    // Measuring again for each of very many premises would be quadratic.
    let share = widest.len().div_ceil(16);
    while arranged(fitted).width > room && !widest.is_empty() {
        widest.drain(widest.len().saturating_sub(share)..).for_each(|premise| fitted[premise].1 = true);
    }
    fitted[inference].0 = arranged(fitted);
}
