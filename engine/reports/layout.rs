//! Cutting a derivation into sections that fit a page.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::questions::derivation::ProofTree;

/// An inference where it stands on the page.
pub struct Placed {
    pub inference: usize,
    /// It is derived elsewhere, under its label.
    pub is_reference: bool,
    pub premises: Vec<Placed>,
}

pub struct Layout {
    pub sections: Vec<Placed>,
    pub labels: FxHashMap<usize, usize>,
}

/// Shows each inference once. One that `stands_apart`, at some depth, gets a section of its own.
pub fn layout(tree: &ProofTree, stands_apart: &dyn Fn(usize, usize) -> bool) -> Layout {
    let mut layout = Layout { sections: Vec::new(), labels: FxHashMap::default() };
    let mut pending: VecDeque<_> = tree.roots.iter().copied().collect();
    while let Some(inference) = pending.pop_front() {
        let section = place(tree, inference, 0, stands_apart, &mut layout.labels, &mut pending);
        layout.sections.push(section);
    }
    layout
}

fn place(
    tree: &ProofTree,
    inference: usize,
    depth: usize,
    stands_apart: &dyn Fn(usize, usize) -> bool,
    labels: &mut FxHashMap<usize, usize>,
    pending: &mut VecDeque<usize>,
) -> Placed {
    let reference = Placed { inference, is_reference: true, premises: Vec::new() };
    let premises = &tree.inferences[inference].premises;
    if depth > 0 && labels.contains_key(&inference) {
        return reference;
    }
    let is_apart = depth > 0 && !premises.is_empty() && stands_apart(inference, depth);
    if is_apart || depth > 0 && tree.is_repeated(inference) {
        labels.insert(inference, labels.len() + 1);
    }
    if is_apart {
        pending.push_back(inference);
        return reference;
    }
    let premises = premises
        .iter()
        .map(|&premise| place(tree, premise, depth + 1, stands_apart, labels, pending))
        .collect();
    Placed { inference, is_reference: false, premises }
}
