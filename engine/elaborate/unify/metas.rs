//! Metavariables: free variables that stand for functions of their context, and what they come to.

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Name, Node, Term, Terms, recurse};

use crate::syntax::Surface;

/// What is being inferred, for the message if it stays unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Argument {
        function: Term,
        name: Name,
    },
    Binder(Name),
    Wildcard,
    Type,
    /// The type of a `case`, which the checker may still find.
    Case,
    /// A term that is written, and will be elaborated later. Unification leaves it alone.
    Later,
}

#[derive(Clone, Copy)]
pub struct Meta {
    pub context: Context,
    pub arity: usize,
    /// Under `arity` binders, like the solution. A hole if nothing can be learnt from it.
    pub of: Term,
    pub purpose: Purpose,
    pub place: Surface,
    pub solution: Option<Term>,
}

#[derive(Clone, Default)]
pub struct Metas {
    all: FxHashMap<Term, Meta>,
    /// No older term has one.
    first: Option<Term>,
    /// By a term's distance from `first`.
    occur: Vec<Option<bool>>,
    /// With the number of solutions at the time.
    filled: FxHashMap<Term, (Term, usize)>,
    pub solutions: usize,
}

impl Metas {
    pub fn add(&mut self, terms: &mut Terms, meta: Meta) -> Term {
        let variable = terms.fresh_variable(Context::EMPTY, terms.unnamed, Term::HOLE);
        let head = terms.variable(variable);
        self.first.get_or_insert(head);
        self.all.insert(head, meta);
        head
    }

    pub fn get(&self, head: Term) -> Option<&Meta> {
        self.first.filter(|&first| first <= head).and_then(|_| self.all.get(&head))
    }

    pub fn solve(&mut self, head: Term, solution: Term) {
        self.all.entry(head).and_modify(|meta| meta.solution = Some(solution));
        self.solutions += 1;
    }

    /// Whether any occurs in `term`, solved or not.
    pub fn occur_in(&mut self, terms: &Terms, term: Term) -> bool {
        let Some(first) =
            self.first.filter(|&first| first <= term && terms.scope(first) <= terms.scope(term))
        else {
            return false;
        };
        let position = term.index() - first.index();
        if let Some(&Some(known)) = self.occur.get(position) {
            return known;
        }
        let occurs = match terms.node(term).children() {
            Some((left, right)) => recurse(|| self.occur_in(terms, right) || self.occur_in(terms, left)),
            None => self.all.contains_key(&term),
        };
        self.occur.resize(self.occur.len().max(position + 1), None);
        self.occur[position] = Some(occurs);
        occurs
    }

    /// `term` with each solution put in. What was shared stays shared.
    pub fn fill(&mut self, terms: &mut Terms, term: Term) -> Term {
        if !self.occur_in(terms, term) {
            return term;
        }
        let filled = match self.filled.get(&term) {
            Some(&(filled, solutions)) if solutions == self.solutions => return filled,
            Some(&(earlier, _)) if earlier != term => recurse(|| self.fill(terms, earlier)),
            _ => recurse(|| self.fill_parts(terms, term)),
        };
        self.filled.insert(term, (filled, self.solutions));
        filled
    }

    fn fill_parts(&mut self, terms: &mut Terms, term: Term) -> Term {
        let (head, count) = terms.head_and_count(term);
        if let Some(&Meta { solution: Some(solution), arity, .. }) =
            self.get(head).filter(|meta| meta.arity <= count)
        {
            let arguments: Vec<_> =
                terms.spine(term).1.into_iter().map(|argument| self.fill(terms, argument)).collect();
            let solution = self.fill(terms, solution);
            let value = instantiate(terms, solution, &arguments[..arity]);
            return arguments[arity..].iter().fold(value, |function, &argument| match terms.node(function) {
                Node::Lambda(_, _, body) => instantiate(terms, body, &[argument]),
                _ => terms.apply(function, &[argument]),
            });
        }
        let Some((left, right)) = terms.node(term).children() else { return term };
        let (left, right) = (self.fill(terms, left), self.fill(terms, right));
        terms.rebuild(term, left, right)
    }
}

/// As [`Terms::instantiate`], for arguments that may have loose indices.
pub fn instantiate(terms: &mut Terms, body: Term, arguments: &[Term]) -> Term {
    let count = arguments.len() as u32;
    terms.replace_loose(body, |terms, index, depth| match index.checked_sub(count) {
        None => terms.shift(arguments[(count - 1 - index) as usize], depth),
        Some(beyond) => terms.make(Node::Bound(beyond + depth)),
    })
}
