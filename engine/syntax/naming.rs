//! Choosing what to call each variable of a term, so that none captures another.
//!
//! A binder keeps its name unless what that name meant outside is used inside it.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::{Context, Entry, Name, Node, Term, Terms, recurse};

/// Something that a name can refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    Free(Term),
    /// Binders are numbered in the order in which they are written.
    Binder(usize),
}

/// Where everything is used, by the numbers of the leaves.
#[derive(Default)]
pub(super) struct Uses {
    free: FxHashMap<Term, Vec<u32>>,
    /// The free names in the order of their first use.
    pub free_order: Vec<Term>,
    /// For each binder: the leaves of its body, and those that are its variable.
    binders: Vec<(std::ops::Range<u32>, Vec<u32>)>,
    open: Vec<usize>,
    leaves: u32,
}

impl Uses {
    pub fn of(terms: &Terms, term: Term) -> Uses {
        let mut uses = Uses::default();
        uses.visit(terms, term);
        uses
    }

    fn visit(&mut self, terms: &Terms, term: Term) {
        let node = terms.node(term);
        let Some((first, second)) = node.children() else {
            match node {
                Node::Bound(index) => {
                    let binder =
                        self.open.len().checked_sub(1 + index as usize).map(|position| self.open[position]);
                    binder.into_iter().for_each(|binder| self.binders[binder].1.push(self.leaves));
                }
                Node::Hole | Node::Auto | Node::Literal(_) => {}
                _ => self.use_free(term),
            }
            return self.leaves += 1;
        };
        recurse(|| {
            if let Node::Branch(constructor, ..) = node {
                self.use_free(terms.declaration(constructor).term);
                self.leaves += 1;
            }
            if node.binder().is_none() {
                self.visit(terms, first);
                return self.visit(terms, second);
            }
            let number = self.binders.len();
            self.binders.push((0..0, Vec::new()));
            self.visit(terms, first);
            let start = self.leaves;
            self.open.push(number);
            self.visit(terms, second);
            self.open.pop();
            self.binders[number].0 = start..self.leaves;
        });
    }

    fn use_free(&mut self, term: Term) {
        let places = self.free.entry(term).or_default();
        if places.is_empty() {
            self.free_order.push(term);
        }
        places.push(self.leaves);
    }

    pub fn is_used(&self, binder: usize) -> bool {
        !self.binders[binder].1.is_empty()
    }

    pub fn is_used_under(&self, referent: Referent, binder: usize) -> bool {
        let places = match referent {
            Referent::Free(term) => &self.free[&term],
            Referent::Binder(number) => &self.binders[number].1,
        };
        let body = &self.binders[binder].0;
        places
            .get(places.partition_point(|&place| place < body.start))
            .is_some_and(|place| body.contains(place))
    }
}

/// `name` if it is free, or else a variant: `x1`, `x2` and so on. `next` remembers how far each has got.
/// What is made up, for a clash or for want of a name, is nothing that has been written anywhere.
pub(super) fn vary(
    name: Option<&str>,
    terms: &Terms,
    next: &mut FxHashMap<String, u32>,
    is_free: impl Fn(&str) -> bool,
) -> String {
    let is_new = |text: &str| terms.find_name(text).is_none() && is_free(text);
    let (name, is_available) = name.map_or_else(|| ("x", is_new("x")), |name| (name, is_free(name)));
    if is_available {
        return name.to_owned();
    }
    let stem = Some(name.trim_end_matches(|character: char| character.is_ascii_digit()))
        .filter(|stem| !stem.is_empty())
        .unwrap_or("x");
    let few = (1..8).map(|number| format!("{stem}{number}")).find(|variant| is_new(variant));
    few.unwrap_or_else(|| {
        let counter = next.entry(stem.to_owned()).or_insert(7);
        loop {
            *counter += 1;
            let variant = format!("{stem}{counter}");
            if is_new(&variant) {
                return variant;
            }
        }
    })
}

/// The names that a new binder must leave to their owners: those that are declared, those of a context,
/// and those in the terms that it is put around.
pub struct Taken {
    context: Context,
    inside: FxHashSet<Name>,
    spared: FxHashSet<Term>,
}

impl Taken {
    pub fn new(terms: &Terms, context: Context, around: impl IntoIterator<Item = Term>) -> Taken {
        let name = |part| match terms.node(part) {
            Node::Local(variable) => Some(terms.binding(variable).0),
            node => node.binder(),
        };
        let parts = around.into_iter().flat_map(|term| terms.subterms(term, |_| true));
        Taken { context, inside: parts.filter_map(name).collect(), spared: FxHashSet::default() }
    }

    /// Lets a binder have the name of one of these `declarations`.
    pub fn except(self, declarations: FxHashSet<Term>) -> Taken {
        Taken { spared: declarations, ..self }
    }

    fn declared(&self, terms: &Terms) -> impl Iterator<Item = Name> {
        let declarations = terms.globals().map(|global| terms.declaration(global));
        declarations.filter(|declared| !self.spared.contains(&declared.term)).map(|declared| declared.name)
    }

    /// Those that are declared, and those in the terms.
    pub fn all(&self, terms: &Terms) -> impl Iterator<Item = Name> {
        self.declared(terms).chain(self.inside.iter().copied())
    }

    /// `wanted`, with as many primes as it needs.
    pub fn avoid(&self, terms: &Terms, wanted: &str) -> String {
        let is_taken = |name| {
            let binds = |entry| matches!(terms.last_entry(entry), Entry::Variable(own, _) | Entry::Definition(own, ..) if own == name);
            self.inside.contains(&name)
                || terms.ancestors(self.context).any(binds)
                || terms.is_declared(name) && self.declared(terms).any(|declared| declared == name)
        };
        let mut text = wanted.to_owned();
        while terms.find_name(&text).is_some_and(is_taken) {
            text.push('\'');
        }
        text
    }

    pub fn name(&self, terms: &mut Terms, wanted: &str) -> Name {
        terms.intern(&self.avoid(terms, wanted))
    }
}
