//! Terms as written. They have the shape of core terms, so one path leads through both.

use rustc_hash::FxHashMap;
use sortal_rules::{Global, Name, Term};

use crate::source::{FileId, Span};

/// A handle into a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Surface(u32);

impl Surface {
    /// A missing annotation, or the end of a chain of branches.
    pub const HOLE: Surface = Surface(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Hole,
    /// With its ordinal among the declarations of that name, or 0 for the one in scope.
    Name(Name, u32),
    /// `?x` or `_`: in a term, a goal or something to infer.
    Unknown(Name),
    Text(Term),
    Auto,
    /// A lemma, and the `auto` that may use it.
    With(Surface, Surface),
    /// The annotation of the binder just before, as in `\x y : A`.
    Again(Surface),
    Apply(Surface, Surface),
    Lambda(Name, Surface, Surface),
    Product(Name, Surface, Surface),
    Let(Name, Surface, Surface),
    Fix(Name, Surface, Surface),
    Ascribe(Surface, Surface),
    Case(Surface, Surface),
    /// The constructor, the body under its fields, and the later branches.
    Branch(Surface, Surface, Surface),
    Field(Name, Surface),
    Quote(Surface),
    Normal(Surface),
    /// `{T}`, an implicit argument or field that is written.
    Braced(Surface),
    /// The constructor of a branch that was compiled from patterns.
    Label(Global),
    /// The first of several subjects or patterns, and the rest.
    Comma(Surface, Surface),
    /// A branch that is not flat: its patterns, its body, and the later branches.
    Arm(Surface, Surface, Surface),
    /// A constructor's type, and the two sides of an equation that it holds under.
    Where(Surface, Surface, Surface),
    /// A position in [`Tree::local_data`], and the term in which that is in scope.
    Data(u32, Surface),
}

pub struct Tree {
    nodes: Vec<(Kind, u32, u32)>,
    /// The first node of each run that comes from one file.
    files: Vec<(Surface, FileId)>,
    /// For a node whose term has another shape after inference: a node of that shape.
    explicit: FxHashMap<Surface, Surface>,
    pub has_implicit_binders: bool,
    /// Its terms are written in Dedukti's syntax.
    pub is_dedukti: bool,
    pub local_data: Vec<super::LocalData>,
}

impl Default for Tree {
    fn default() -> Self {
        Tree {
            nodes: vec![(Kind::Hole, 0, 0)],
            files: Vec::new(),
            explicit: FxHashMap::default(),
            has_implicit_binders: false,
            is_dedukti: false,
            local_data: Vec::new(),
        }
    }
}

impl Tree {
    pub(super) fn reserve(&mut self, bytes: usize) {
        let _ = self.nodes.try_reserve(bytes.min(1 << 24));
    }

    pub(super) fn begin(&mut self, file: FileId) {
        if self.files.last().is_none_or(|run| run.1 != file) {
            self.files.push((self.next(), file));
        }
    }

    /// Forgets the nodes from `first` on.
    pub fn truncate(&mut self, first: Surface) {
        self.nodes.truncate(first.0 as usize);
        self.files.truncate(self.files.partition_point(|run| run.0 < first));
    }

    #[inline]
    pub(super) fn add(&mut self, kind: Kind, start: u32, end: u32) -> Surface {
        self.nodes.push((kind, start, end));
        Surface(self.nodes.len() as u32 - 1)
    }

    /// A node that nobody wrote, at the place of another.
    pub fn add_at(&mut self, kind: Kind, place: Surface) -> Surface {
        let (Some(span), node) = (self.span(place), self.next()) else { return Surface::HOLE };
        if self.files.last().is_none_or(|run| run.1 != span.file) {
            self.files.push((node, span.file));
        }
        self.add(kind, span.start, span.end)
    }

    pub fn explicit(&self, node: Surface) -> Surface {
        self.explicit.get(&node).copied().unwrap_or(node)
    }

    pub fn set_explicit(&mut self, node: Surface, shape: Surface) {
        if shape == node {
            self.explicit.remove(&node)
        } else {
            self.explicit.insert(node, shape)
        };
    }

    /// The items of a list with commas.
    pub fn items(&self, list: Surface) -> impl Iterator<Item = Surface> {
        let rest =
            |&list: &Surface| if let Kind::Comma(_, rest) = self.kind(list) { Some(rest) } else { None };
        std::iter::successors(Some(list), rest)
            .map(|list| if let Kind::Comma(first, _) = self.kind(list) { first } else { list })
    }

    /// The head of an application, and each application on the way up from it with its argument.
    pub fn spine(&self, mut node: Surface) -> (Surface, Vec<(Surface, Surface)>) {
        let mut arguments = Vec::new();
        while let Kind::Apply(function, argument) = self.kind(node) {
            arguments.push((node, argument));
            node = function;
        }
        arguments.reverse();
        (node, arguments)
    }

    /// The handle that the next node will get.
    pub fn next(&self) -> Surface {
        Surface(self.nodes.len() as u32)
    }

    pub fn all(&self) -> impl Iterator<Item = Surface> + use<> {
        (1..self.nodes.len() as u32).map(Surface)
    }

    /// The nodes from `first` to `last`, which were parsed one after another.
    pub fn between(&self, first: Surface, last: Surface) -> impl Iterator<Item = Surface> + use<> {
        (first.0..=last.0).map(Surface)
    }

    #[inline]
    pub fn kind(&self, node: Surface) -> Kind {
        self.nodes[node.0 as usize].0
    }

    pub fn span(&self, node: Surface) -> Option<Span> {
        let (_, start, end) = self.nodes[node.0 as usize];
        let run = self.files.partition_point(|run| run.0 <= node).checked_sub(1)?;
        Some(Span { file: self.files[run].1, start, end })
    }

    /// Moves the spans of the nodes from `first` on, for text that was parsed out of a string.
    pub fn relocate(&mut self, first: Surface, moved: impl Fn(u32) -> u32) {
        self.nodes[first.0 as usize..]
            .iter_mut()
            .for_each(|node| (node.1, node.2) = (moved(node.1), moved(node.2)));
    }

    /// The children, as a core term has them.
    pub fn children(&self, node: Surface) -> Option<[Surface; 2]> {
        let children = match self.kind(node) {
            Kind::Apply(first, second)
            | Kind::Lambda(_, first, second)
            | Kind::Product(_, first, second)
            | Kind::Let(_, first, second)
            | Kind::Fix(_, first, second)
            | Kind::Ascribe(first, second)
            | Kind::Case(first, second)
            | Kind::With(first, second)
            | Kind::Comma(first, second)
            | Kind::Arm(_, first, second)
            | Kind::Branch(_, first, second) => [first, second],
            Kind::Field(_, body) => [Surface::HOLE, body],
            Kind::Quote(inner) | Kind::Normal(inner) => [inner, Surface::HOLE],
            _ => return None,
        };
        Some(children.map(|child| {
            if let Kind::Again(annotation) | Kind::Braced(annotation) = self.kind(child) {
                annotation
            } else {
                child
            }
        }))
    }
}
