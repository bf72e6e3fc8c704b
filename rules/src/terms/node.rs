//! One layer of a term.

use super::{Context, Global};

/// A position among the sorts of a system, and above that a level if it is a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(pub u32);

impl Sort {
    pub const MOST_FAMILIES: usize = 256;

    /// Its member at level 0. A sort that is no family is its own.
    #[inline]
    pub fn family(self) -> Sort {
        Sort(self.0 % Sort::MOST_FAMILIES as u32)
    }

    #[inline]
    pub fn level(self) -> u32 {
        self.0 / Sort::MOST_FAMILIES as u32
    }

    #[inline]
    pub fn at(self, level: u32) -> Sort {
        Sort(self.family().0 + level * Sort::MOST_FAMILIES as u32)
    }
}

/// A handle into [`crate::Terms`]. Equal handles mean equal terms, binder names included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub(super) u32);

impl Term {
    pub const HOLE: Term = Term(0);

    /// Children have smaller indices than their parents.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Name = lasso::Spur;

/// Which of [`crate::System::tested_sorts`] a product's domain has, one bit each.
pub type SortMarks = u16;

/// Every node has two children or none, and a binder's variable is in scope in the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A missing annotation, or a missing child.
    Hole,
    Sort(Sort),
    /// A de Bruijn index.
    Bound(u32),
    /// A free variable: the last entry of that context.
    Local(Context),
    Global(Global),
    Integer(i64),
    /// A string, or an integer too large for [`Node::Integer`].
    Literal(u32),
    Auto,
    /// A lemma, and the `auto` that may use it.
    With(Term, Term),
    /// Function, argument.
    Apply(Term, Term),
    /// Domain, body.
    Lambda(Name, Term, Term),
    /// Domain, codomain.
    Product(Name, SortMarks, Term, Term),
    /// Value, body.
    Let(Name, Term, Term),
    /// Type, and a body in which the variable stands for the whole.
    Fix(Name, Term, Term),
    /// Term, type.
    Ascribe(Term, Term),
    /// Scrutinee, and a chain of [`Node::Branch`] that ends in [`Node::Hole`].
    Case(Term, Term),
    /// A body under one [`Node::Field`] for each argument of the constructor, and the later branches.
    Branch(Global, Term, Term),
    Field(Name, Term),
    /// `[e]`, with the number of its quoter.
    Quote(u32, Term),
    /// `<e>`.
    Normal(Term),
}

impl Node {
    #[inline]
    pub fn children(self) -> Option<(Term, Term)> {
        use Node::*;
        match self {
            Hole | Sort(_) | Bound(_) | Local(_) | Global(_) | Integer(_) | Literal(_) | Auto => None,
            Apply(left, right)
            | Lambda(_, left, right)
            | Product(_, _, left, right)
            | Let(_, left, right)
            | Fix(_, left, right)
            | Ascribe(left, right)
            | Case(left, right)
            | With(left, right)
            | Branch(_, left, right) => Some((left, right)),
            Field(_, body) => Some((Term::HOLE, body)),
            Quote(_, inner) | Normal(inner) => Some((inner, Term::HOLE)),
        }
    }

    #[inline]
    pub fn with_children(self, left: Term, right: Term) -> Node {
        use Node::*;
        match self {
            Hole | Sort(_) | Bound(_) | Local(_) | Global(_) | Integer(_) | Literal(_) | Auto => self,
            Apply(..) => Apply(left, right),
            Lambda(name, ..) => Lambda(name, left, right),
            Product(name, marks, ..) => Product(name, marks, left, right),
            Let(name, ..) => Let(name, left, right),
            Fix(name, ..) => Fix(name, left, right),
            Ascribe(..) => Ascribe(left, right),
            Case(..) => Case(left, right),
            With(..) => With(left, right),
            Branch(constructor, ..) => Branch(constructor, left, right),
            Field(name, _) => Field(name, right),
            Quote(quoter, _) => Quote(quoter, left),
            Normal(_) => Normal(left),
        }
    }

    /// The name of the variable that this node binds.
    #[inline]
    pub fn binder(self) -> Option<Name> {
        use Node::*;
        match self {
            Lambda(name, ..) | Product(name, ..) | Let(name, ..) | Fix(name, ..) | Field(name, _) => {
                Some(name)
            }
            _ => None,
        }
    }

    /// What equality sees of this layer: a kind and a label, with no names, marks or children.
    #[inline]
    pub fn shape(self) -> (u8, u64) {
        use Node::*;
        match self {
            Hole => (0, 0),
            Sort(sort) => (1, sort.0.into()),
            Bound(index) => (2, index.into()),
            Local(context) => (3, context.index() as u64),
            Global(global) => (4, global.index() as u64),
            Integer(value) => (5, value as u64),
            Literal(index) => (6, index.into()),
            Auto => (7, 0),
            Apply(..) => (8, 0),
            Lambda(..) => (9, 0),
            Product(..) => (10, 0),
            Let(..) => (11, 0),
            Fix(..) => (12, 0),
            Ascribe(..) => (13, 0),
            Case(..) => (14, 0),
            Branch(constructor, ..) => (15, constructor.index() as u64),
            Field(..) => (16, 0),
            Quote(quoter, _) => (17, quoter.into()),
            Normal(_) => (18, 0),
            With(..) => (19, 0),
        }
    }
}
