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

/// What becomes of an inference that is used again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeats {
    Cited,
    /// Unless it is drawn apart.
    Redrawn,
}

/// One that `stands_apart`, at some depth, gets a section of its own.
pub fn layout(tree: &ProofTree, repeats: Repeats, stands_apart: &dyn Fn(usize, usize) -> bool) -> Layout {
    let pending = tree.roots.iter().copied().collect();
    let (mut placer, mut sections) =
        (Placer { tree, repeats, stands_apart, labels: FxHashMap::default(), pending }, Vec::new());
    while let Some(inference) = placer.pending.pop_front() {
        sections.push(placer.place(inference, 0));
    }
    Layout { sections, labels: placer.labels }
}

struct Placer<'a> {
    tree: &'a ProofTree,
    repeats: Repeats,
    stands_apart: &'a dyn Fn(usize, usize) -> bool,
    labels: FxHashMap<usize, usize>,
    pending: VecDeque<usize>,
}

impl Placer<'_> {
    fn place(&mut self, inference: usize, depth: usize) -> Placed {
        let reference = Placed { inference, is_reference: true, premises: Vec::new() };
        let (premises, is_cited) =
            (&self.tree.inferences[inference].premises, self.repeats == Repeats::Cited);
        if depth > 0 && self.labels.contains_key(&inference) {
            return reference;
        }
        let is_apart =
            depth > 0 && !(is_cited && premises.is_empty()) && (self.stands_apart)(inference, depth);
        if is_apart || depth > 0 && is_cited && self.tree.is_repeated(inference) {
            self.labels.insert(inference, self.labels.len() + 1);
        }
        if is_apart {
            self.pending.push_back(inference);
            return reference;
        }
        let premises = premises.iter().map(|&premise| self.place(premise, depth + 1)).collect();
        Placed { inference, is_reference: false, premises }
    }
}

/// Its number in the list, from 1. It is added if it is new.
pub fn number(list: &mut Vec<usize>, inference: usize) -> usize {
    1 + list.iter().rposition(|&known| known == inference).unwrap_or_else(|| {
        list.push(inference);
        list.len() - 1
    })
}
