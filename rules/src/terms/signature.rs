//! Global names: a spec's constants and a program's declarations.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Name, Node, Term, Terms};

/// Later declarations have larger numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global(u32);

impl Global {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// May stand for anything, so it is neither injective nor distinct from others.
    Assumed,
    Defined(Term),
    /// A call needs `arity` arguments to unfold.
    Recursive {
        body: Term,
        arity: u32,
    },
    /// A constant that never computes.
    Rigid,
    /// The head of rewrites, the longest of which takes `arity` arguments.
    Computing {
        arity: u32,
    },
    Equirecursive,
    Data,
    Constructor {
        arity: u32,
    },
    Primitive(Primitive),
}

impl Meaning {
    /// What the name unfolds to.
    pub fn value(self) -> Option<Term> {
        if let Meaning::Defined(value) | Meaning::Recursive { body: value, .. } = self {
            Some(value)
        } else {
            None
        }
    }
}

/// The built-in functions of a spec with `Literals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    /// Of two integers or two strings. With the results for true and for false.
    Equal(Term, Term),
    Less(Term, Term),
    Append,
    Show,
}

impl Primitive {
    pub fn arity(self) -> usize {
        if self == Primitive::Show { 1 } else { 2 }
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    /// Several only in a non-functional system, and none until the declaration is accepted.
    pub types: SmallVec<[Term; 1]>,
    pub meaning: Meaning,
    /// For a data type.
    pub constructors: Vec<Global>,
    /// For a data type: all that were declared together, itself too, in order. Their constructors follow the last.
    pub group: Arc<[Global]>,
    /// For a computing constant: positions in [`crate::System::rewrites`].
    pub rewrites: Vec<usize>,
    /// For a computing constant that will get no more rewrites: their left sides.
    pub left_sides: Option<Box<[Term]>>,
    /// For a computing constant: its author claims that it is injective.
    pub is_injective: bool,
    /// For a data type under `Total`: some field has a larger sort than the type itself.
    pub is_large: bool,
    pub term: Term,
}

impl Terms {
    /// A new assumed name with no type yet. Its first `parameters` arguments must always be supplied.
    pub fn declare(&mut self, name: Name, parameters: u8) -> Global {
        let global = Global(self.declarations.len() as u32);
        let term = self.push_leaf(Node::Global(global));
        self.records[term.index()].missing_parameters = parameters;
        self.declared_names.insert(name);
        self.declarations.push(Declaration {
            name,
            types: SmallVec::new(),
            meaning: Meaning::Assumed,
            constructors: Vec::new(),
            group: Arc::default(),
            rewrites: Vec::new(),
            left_sides: None,
            is_injective: false,
            is_large: false,
            term,
        });
        global
    }

    pub fn is_declared(&self, name: Name) -> bool {
        self.declared_names.contains(&name)
    }

    pub fn define(&mut self, global: Global, types: &[Term], meaning: Meaning) {
        let declaration = self.declaration_mut(global);
        (declaration.types, declaration.meaning) = (types.into(), meaning);
    }

    #[inline]
    pub fn declaration(&self, global: Global) -> &Declaration {
        &self.declarations[global.index()]
    }

    pub fn declaration_mut(&mut self, global: Global) -> &mut Declaration {
        &mut self.declarations[global.index()]
    }

    pub fn globals(&self) -> impl DoubleEndedIterator<Item = Global> + use<> {
        (0..self.declarations.len() as u32).map(Global)
    }

    pub fn global_name(&self, global: Global) -> &str {
        self.text(self.declaration(global).name)
    }

    /// Runs `work` while these names have other meanings. What was reduced under the old ones must not be reused.
    pub fn with_meanings<T>(
        &mut self,
        mut meanings: Vec<(Global, Meaning)>,
        work: impl FnOnce(&mut Terms) -> T,
    ) -> T {
        self.exchange_meanings(&mut meanings);
        let result = work(self);
        self.exchange_meanings(&mut meanings);
        result
    }

    pub fn exchange_meanings(&mut self, meanings: &mut [(Global, Meaning)]) {
        for (global, meaning) in meanings {
            std::mem::swap(&mut self.declaration_mut(*global).meaning, meaning);
        }
    }

    /// The meaning of `term`, if it is a global name.
    #[inline]
    pub fn meaning(&self, term: Term) -> Option<Meaning> {
        let Node::Global(global) = self.node(term) else { return None };
        Some(self.declaration(global).meaning)
    }

    /// The first member of a data type's group, which stands for them all. Any other term stands for itself.
    pub fn leader(&self, term: Term) -> Term {
        let Node::Global(global) = self.node(term) else { return term };
        self.declaration(global).group.first().map_or(term, |&first| self.declaration(first).term)
    }

    /// Whether `data`, or another member of its group, is written in `term`.
    pub fn mentions_group(&self, term: Term, data: Term) -> bool {
        let leader = self.leader(data);
        self.subterms(term, |part| part >= leader).any(|part| self.leader(part) == leader)
    }

    /// How many λs `term` starts with.
    pub fn leading_lambdas(&self, mut term: Term) -> u32 {
        let mut count = 0;
        while let Node::Lambda(_, _, body) = self.node(term) {
            (term, count) = (body, count + 1);
        }
        count
    }
}
