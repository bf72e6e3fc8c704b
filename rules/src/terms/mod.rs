//! The arena of hash-consed terms. Bound variables are indices; free ones are [`Node::Local`].

mod context;
mod heads;
mod node;
mod opening;
mod signature;
mod substitution;
#[cfg(test)]
mod tests;

use std::hash::{BuildHasher, Hash};

pub use context::{Context, Entry, Origin};
use hashbrown::HashTable;
pub use heads::Role;
use lasso::Rodeo;
pub use node::{Name, Node, Sort, SortMarks, Term};
use num_bigint::BigInt;
pub use opening::{Descent, Opened};
use rustc_hash::{FxBuildHasher, FxHashMap};
pub use signature::{Declaration, Global, Meaning, Primitive};
use smallvec::SmallVec;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Integer(BigInt),
    Text(String),
}

#[derive(Clone, Copy)]
struct Record {
    node: Node,
    /// One more than the largest loose index.
    loose: u32,
    /// The newest free variable.
    scope: Context,
    /// The first term that differs from this one in names and marks at most.
    nameless: Term,
    /// The first term whose newest child is this one. Most terms are found here, with no hashing.
    first_parent: Term,
    /// The size as a tree, up to the type's maximum.
    size: u16,
    missing_parameters: u8,
    has_auto: bool,
    /// How many of the products that it starts with name a variable, up to the type's maximum.
    products: u8,
}

/// Room that is never touched costs nothing, while each size on the way up to it touches new pages.
const FIRST_ROOM: usize = 1 << 15;

const RECENT: usize = 1 << 12;

pub struct Terms {
    records: Vec<Record>,
    /// The terms that are no term's `first_parent`, each with part of its hash.
    others: HashTable<(Term, u32)>,
    /// Applications that were asked for lately, after their children. Proofs repeat the same ones over and over.
    recent: Box<[[Term; 3]; RECENT]>,
    indices: Vec<Term>,
    names: Rodeo<Name, FxBuildHasher>,
    literals: Vec<Literal>,
    literal_numbers: FxHashMap<Literal, u32>,
    literal_bytes: usize,
    contexts: context::Contexts,
    declarations: Vec<Declaration>,
    declared_names: rustc_hash::FxHashSet<Name>,
    /// `_`, the name of a variable that cannot be mentioned.
    pub unnamed: Name,
    pub(crate) visits: u64,
}

impl Default for Terms {
    fn default() -> Self {
        let mut names = Rodeo::with_hasher(FxBuildHasher);
        let unnamed = names.get_or_intern_static("_");
        let mut terms = Terms {
            records: Vec::with_capacity(FIRST_ROOM),
            others: HashTable::new(),
            recent: Box::new([[Term::HOLE; 3]; RECENT]),
            indices: Vec::new(),
            names,
            literals: Vec::new(),
            literal_numbers: FxHashMap::default(),
            literal_bytes: 0,
            contexts: context::Contexts::new(unnamed),
            declarations: Vec::new(),
            declared_names: Default::default(),
            unnamed,
            visits: 0,
        };
        terms.push_leaf(Node::Hole);
        terms
    }
}

/// Widens a stored hash, as the table reads both ends of it.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn short_hash(value: impl Hash) -> u32 {
    FxBuildHasher.hash_one(value) as u32
}

impl Terms {
    pub fn intern(&mut self, text: &str) -> Name {
        self.names.get_or_intern(text)
    }

    /// Growing step by step would copy everything each time.
    pub fn reserve(&mut self, terms: usize) {
        // Growing in place would copy the spare room too, and so touch it.
        let (mut larger, wanted) = (Vec::new(), self.records.len().saturating_add(terms));
        if wanted > self.records.capacity() && larger.try_reserve(wanted.max(2 * self.records.len())).is_ok()
        {
            larger.append(&mut self.records);
            self.records = larger;
        }
    }

    /// A large arena gets all the room that it may use, as two copies of it would pass the limit.
    pub(crate) fn make_room(&mut self, memory_limit: usize) {
        if self.records.len() > 1 << 20 {
            self.reserve((memory_limit / size_of::<Record>()).saturating_sub(self.records.len()));
        }
    }

    pub fn find_name(&self, text: &str) -> Option<Name> {
        self.names.get(text)
    }

    pub fn text(&self, name: Name) -> &str {
        self.names.resolve(&name)
    }

    #[inline]
    pub fn node(&self, term: Term) -> Node {
        self.records[term.index()].node
    }

    /// One more than the largest index that points outside `term`.
    #[inline]
    pub fn loose(&self, term: Term) -> u32 {
        self.records[term.index()].loose
    }

    /// The shortest context that holds every free variable of `term`.
    #[inline]
    pub fn scope(&self, term: Term) -> Context {
        self.records[term.index()].scope
    }

    /// One term for all that differ only in the names of bound variables.
    #[inline]
    pub fn nameless(&self, term: Term) -> Term {
        self.records[term.index()].nameless
    }

    #[inline]
    pub fn identical(&self, left: Term, right: Term) -> bool {
        left == right || self.nameless(left) == self.nameless(right)
    }

    /// The size of `term` as a tree, or 65,535 if it is larger.
    pub fn size(&self, term: Term) -> u16 {
        self.records[term.index()].size
    }

    /// How many parameters the constant at the head of `term` still needs.
    pub fn missing_parameters(&self, term: Term) -> u8 {
        self.records[term.index()].missing_parameters
    }

    /// Whether a type starts with very many products that are not written as arrows.
    #[inline]
    pub(crate) fn is_long(&self, of: Term) -> bool {
        self.records[of.index()].products > 64
    }

    pub fn has_auto(&self, term: Term) -> bool {
        self.records[term.index()].has_auto
    }

    pub fn memory(&self) -> usize {
        self.records.len() * size_of::<Record>()
            + self.others.capacity() * 24
            + self.contexts.memory()
            + self.literal_bytes
    }

    #[inline]
    pub fn make(&mut self, node: Node) -> Term {
        match node.children() {
            Some((left, right)) => self.make_branching(node, left, right),
            None => self.make_leaf(node),
        }
    }

    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(function, |function, &argument| self.make(Node::Apply(function, argument)))
    }

    /// `domain -> codomain`, where neither has loose indices.
    pub fn arrow(&mut self, domain: Term, codomain: Term) -> Term {
        self.make(Node::Product(self.unnamed, 0, domain, codomain))
    }

    /// `term` with other children.
    #[inline]
    pub fn rebuild(&mut self, term: Term, left: Term, right: Term) -> Term {
        let node = self.node(term);
        match node.children() {
            Some(old) if old != (left, right) => {
                self.make_branching(node.with_children(left, right), left, right)
            }
            _ => term,
        }
    }

    /// The head of an application and its arguments, first to last.
    pub fn spine(&self, mut term: Term) -> (Term, SmallVec<[Term; 8]>) {
        let mut arguments = SmallVec::new();
        while let Node::Apply(function, argument) = self.node(term) {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }

    pub fn head(&self, term: Term) -> Term {
        self.head_and_count(term).0
    }

    /// The head of an application, and the number of its arguments.
    pub fn head_and_count(&self, mut term: Term) -> (Term, usize) {
        let mut count = 0;
        while let Node::Apply(function, _) = self.node(term) {
            (term, count) = (function, count + 1);
        }
        (term, count)
    }

    /// The constructors and bodies of a chain of [`Node::Branch`].
    pub fn branches(&self, mut chain: Term) -> impl Iterator<Item = (Global, Term)> {
        std::iter::from_fn(move || {
            let Node::Branch(constructor, body, rest) = self.node(chain) else { return None };
            chain = rest;
            Some((constructor, body))
        })
    }

    /// `e`, if `body` is `case e of {}`. A branch with such a body is dead.
    pub fn refuted(&self, body: Term) -> Option<Term> {
        if let Node::Case(evidence, Term::HOLE) = self.node(body) { Some(evidence) } else { None }
    }

    /// The names that a branch binds, and what lies under them.
    pub fn fields(&self, mut body: Term) -> (Vec<Name>, Term) {
        let mut names = Vec::new();
        while let Node::Field(name, inner) = self.node(body) {
            names.push(name);
            body = inner;
        }
        (names, body)
    }

    pub fn literal(&self, index: u32) -> &Literal {
        &self.literals[index as usize]
    }

    pub fn make_literal(&mut self, literal: Literal) -> Term {
        let bytes = match &literal {
            Literal::Integer(value) => match i64::try_from(value) {
                Ok(small) => return self.make(Node::Integer(small)),
                Err(_) => value.bits() as usize / 8,
            },
            Literal::Text(text) => text.len(),
        };
        self.visits += bytes as u64 / 64;
        let index = *self.literal_numbers.entry(literal).or_insert_with_key(|literal| {
            self.literal_bytes += 2 * bytes + 100;
            self.literals.push(literal.clone());
            self.literals.len() as u32 - 1
        });
        self.make(Node::Literal(index))
    }

    fn make_leaf(&mut self, node: Node) -> Term {
        match node {
            Node::Hole => Term::HOLE,
            Node::Local(context) => self.entry(context).variable,
            Node::Global(global) => self.declaration(global).term,
            Node::Bound(index) => {
                while self.indices.len() <= index as usize {
                    let term = self.push_leaf(Node::Bound(self.indices.len() as u32));
                    self.indices.push(term);
                }
                self.indices[index as usize]
            }
            _ => {
                let hash = short_hash(node);
                self.find_other(hash, |other| other == node).unwrap_or_else(|| {
                    let term = self.push_leaf(node);
                    self.remember(hash, term)
                })
            }
        }
    }

    #[inline]
    fn make_branching(&mut self, node: Node, left: Term, right: Term) -> Term {
        let Node::Apply(..) = node else { return self.find_branching(node, left, right) };
        let slot = (left.index().wrapping_mul(0x9e37_79b1) >> 8).wrapping_add(right.index()) % RECENT;
        if let [function, argument, term] = self.recent[slot]
            && (function, argument) == (left, right)
            && term != Term::HOLE
        {
            return term;
        }
        let term = self.find_branching(node, left, right);
        self.recent[slot] = [left, right, term];
        term
    }

    fn find_branching(&mut self, node: Node, left: Term, right: Term) -> Term {
        let key = (node.shape(), self.nameless(left), self.nameless(right));
        let newest = key.1.max(key.2);
        let first = self.records[newest.index()].first_parent;
        if first == Term::HOLE {
            let term = self.push_branching(node, left, right, None);
            self.records[newest.index()].first_parent = term;
            return term;
        }
        if self.node(first) == node {
            return first;
        }
        let matches = |other: Node| {
            other.children().is_some_and(|(left, right)| {
                key == (other.shape(), self.nameless(left), self.nameless(right))
            })
        };
        let hash = short_hash(key);
        let found = if matches(self.node(first)) { Some(first) } else { self.find_other(hash, matches) };
        let Some(twin) = found else {
            let term = self.push_branching(node, left, right, None);
            return self.remember(hash, term);
        };
        if self.node(twin) == node {
            return twin;
        }
        let hash = short_hash(node);
        self.find_other(hash, |other| other == node).unwrap_or_else(|| {
            let term = self.push_branching(node, left, right, Some(self.nameless(twin)));
            self.remember(hash, term)
        })
    }

    #[inline]
    fn find_other(&self, hash: u32, wanted: impl Fn(Node) -> bool) -> Option<Term> {
        let found =
            self.others.find(spread(hash), |&(term, stored)| stored == hash && wanted(self.node(term)));
        found.map(|entry| entry.0)
    }

    fn remember(&mut self, hash: u32, term: Term) -> Term {
        self.others.insert_unique(spread(hash), (term, hash), |entry| spread(entry.1));
        term
    }

    fn push_leaf(&mut self, node: Node) -> Term {
        let term = Term(self.records.len() as u32);
        self.records.push(Record {
            node,
            loose: if let Node::Bound(index) = node { index + 1 } else { 0 },
            scope: if let Node::Local(context) = node { context } else { Context::EMPTY },
            nameless: term,
            first_parent: Term::HOLE,
            size: 1,
            missing_parameters: 0,
            has_auto: node == Node::Auto,
            products: 0,
        });
        term
    }

    #[inline]
    fn push_branching(&mut self, node: Node, left: Term, right: Term, twin: Option<Term>) -> Term {
        let term = Term(self.records.len() as u32);
        let (left, right) = (&self.records[left.index()], &self.records[right.index()]);
        let record = Record {
            node,
            loose: left.loose.max(right.loose.saturating_sub(node.binder().is_some().into())),
            scope: left.scope.max(right.scope),
            nameless: twin.unwrap_or(term),
            first_parent: Term::HOLE,
            size: left.size.saturating_add(right.size).saturating_add(1),
            missing_parameters: if let Node::Apply(..) = node {
                left.missing_parameters.saturating_sub(1)
            } else {
                0
            },
            has_auto: left.has_auto || right.has_auto,
            products: if let Node::Product(name, ..) = node {
                right.products.saturating_add((name != self.unnamed).into())
            } else {
                0
            },
        };
        self.records.push(record);
        term
    }
}
