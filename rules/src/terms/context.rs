//! Hash-consed contexts. A free variable is the context that it ends, so it carries its own type.
//!
//! A context is newer than all that its entries mention. So extending the newest context among
//! some terms gives a variable that is fresh for them all.

use rustc_hash::FxHashMap;

use super::{Name, Node, Term, Terms};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Context(u32);

impl Context {
    pub const EMPTY: Context = Context(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where an equation comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Given,
    /// A proof of an equality, which is this term.
    Proof(Term),
    /// A proof for all values of this many variables. The sides are functions of them, which are equal at
    /// every argument of the right type.
    Lemma {
        proof: Term,
        variables: u8,
    },
    /// A constructor's result type is the scrutinee's type.
    Index,
    /// The scrutinee is the pattern.
    Scrutinee,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    /// `name : type`.
    Variable(Name, Term),
    /// `name : type = value`.
    Definition(Name, Term, Term),
    Equation(Origin, Term, Term),
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    entry: Entry,
    parent: Context,
    /// A far ancestor, for look-ups in logarithmic time (Myers' skew-binary lists).
    jump: Context,
    length: u32,
    variables: u32,
    last_equation: Context,
    last_untyped: Context,
    pub(super) variable: Term,
}

pub(super) struct Contexts {
    links: Vec<Link>,
    numbers: FxHashMap<(Context, Entry), Context>,
    generic: FxHashMap<(Context, Term, Option<Name>), Context>,
}

impl Contexts {
    pub(super) fn new(unnamed: Name) -> Contexts {
        let empty = Link {
            entry: Entry::Variable(unnamed, Term::HOLE),
            parent: Context::EMPTY,
            jump: Context::EMPTY,
            length: 0,
            variables: 0,
            last_equation: Context::EMPTY,
            last_untyped: Context::EMPTY,
            variable: Term::HOLE,
        };
        let mut links = Vec::with_capacity(super::FIRST_ROOM / 2);
        links.push(empty);
        Contexts { links, numbers: FxHashMap::default(), generic: FxHashMap::default() }
    }

    pub(super) fn memory(&self) -> usize {
        self.links.len() * (size_of::<Link>() + 48)
    }
}

impl Terms {
    #[inline]
    pub(super) fn entry(&self, context: Context) -> &Link {
        &self.contexts.links[context.index()]
    }

    pub fn extend(&mut self, parent: Context, entry: Entry) -> Context {
        let next = Context(self.contexts.links.len() as u32);
        let context = *self.contexts.numbers.entry((parent, entry)).or_insert(next);
        if context == next { self.push_link(parent, entry) } else { context }
    }

    /// A variable of type `domain` that is newer than `after`, and the same whatever it is named.
    pub fn generic_variable(&mut self, after: Context, name: Name, domain: Term) -> Context {
        self.find_generic((after, self.nameless(domain), None), Entry::Variable(name, domain))
    }

    /// As [`generic_variable`](Self::generic_variable), but one for each name.
    pub fn generic_variable_named(&mut self, after: Context, name: Name, domain: Term) -> Context {
        self.find_generic((after, domain, Some(name)), Entry::Variable(name, domain))
    }

    fn find_generic(&mut self, key: (Context, Term, Option<Name>), entry: Entry) -> Context {
        let next = Context(self.contexts.links.len() as u32);
        let context = *self.contexts.generic.entry(key).or_insert(next);
        if context == next { self.push_link(key.0, entry) } else { context }
    }

    /// A variable that no term mentions yet.
    pub fn fresh_variable(&mut self, parent: Context, name: Name, domain: Term) -> Context {
        self.push_link(parent, Entry::Variable(name, domain))
    }

    /// A context that is newer than every variable so far, and has none of their equations.
    pub(crate) fn new_root(&mut self) -> Context {
        self.fresh_variable(Context::EMPTY, self.unnamed, Term::HOLE)
    }

    fn push_link(&mut self, parent: Context, entry: Entry) -> Context {
        let context = Context(self.contexts.links.len() as u32);
        let above = *self.entry(parent);
        let far = *self.entry(above.jump);
        let doubles = above.length - far.length == far.length - self.entry(far.jump).length;
        let is_equation = matches!(entry, Entry::Equation(..));
        let variable = if is_equation { Term::HOLE } else { self.push_leaf(Node::Local(context)) };
        self.contexts.links.push(Link {
            entry,
            parent,
            jump: if doubles { far.jump } else { parent },
            length: above.length + 1,
            variables: above.variables + u32::from(!is_equation),
            last_equation: if is_equation { context } else { above.last_equation },
            last_untyped: if matches!(entry, Entry::Variable(_, Term::HOLE)) {
                context
            } else {
                above.last_untyped
            },
            variable,
        });
        context
    }

    #[inline]
    pub fn variable(&self, context: Context) -> Term {
        self.entry(context).variable
    }

    #[inline]
    pub fn last_entry(&self, context: Context) -> Entry {
        self.entry(context).entry
    }

    pub fn parent(&self, context: Context) -> Context {
        self.entry(context).parent
    }

    /// The name and type of a variable.
    #[inline]
    pub fn binding(&self, variable: Context) -> (Name, Term) {
        match self.last_entry(variable) {
            Entry::Variable(name, of) | Entry::Definition(name, of, _) => (name, of),
            Entry::Equation(..) => (self.unnamed, Term::HOLE),
        }
    }

    /// The shortest part of `context` that has all of its equations.
    #[inline]
    pub fn last_equation(&self, context: Context) -> Context {
        self.entry(context).last_equation
    }

    /// Whether `term` lies under the field of a `case` branch that was opened after `base`. Such a variable has no type.
    pub(crate) fn is_under_field(&self, base: Context, term: Term) -> bool {
        self.entry(self.scope(term)).last_untyped > base
    }

    /// `context` and its ancestors, newest first, without the empty one.
    pub fn ancestors(&self, context: Context) -> impl Iterator<Item = Context> {
        std::iter::successors(Some(context), |&context| Some(self.parent(context)))
            .take_while(|&context| context != Context::EMPTY)
    }

    /// The equations of `context`, oldest first: the entry, its origin and its sides.
    pub fn equations(&self, context: Context) -> Vec<(Context, Origin, Term, Term)> {
        let mut equations = Vec::new();
        let mut place = self.last_equation(context);
        while let Entry::Equation(origin, left, right) = self.last_entry(place) {
            equations.push((place, origin, left, right));
            place = self.last_equation(self.parent(place));
        }
        equations.reverse();
        equations
    }

    /// The variable that de Bruijn index `index` names in `context`.
    #[inline]
    pub fn look_up(&self, context: Context, index: u32) -> Term {
        let mut link = self.entry(context);
        let Some(wanted) = link.variables.checked_sub(index).filter(|&count| count > 0) else {
            return Term::HOLE;
        };
        while link.variables > wanted || link.variable == Term::HOLE {
            let far = self.entry(link.jump);
            link = if far.variables >= wanted { far } else { self.entry(link.parent) };
        }
        link.variable
    }
}
