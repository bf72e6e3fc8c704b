//! Replacing variables. Whatever is put in has no loose indices, so it is never shifted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Node, Term, Terms};

/// Terms this large may share subterms and be deep, so they are memoised and get a stack check.
const LARGE: u16 = 200;

struct Replacement<Skip, Leaf> {
    skip: Skip,
    leaf: Leaf,
    done: FxHashMap<(Term, u32), Term>,
}

impl<Skip, Leaf> Replacement<Skip, Leaf>
where
    Skip: Fn(&Terms, Term, u32) -> bool,
    Leaf: FnMut(&mut Terms, Term, u32) -> Term,
{
    #[inline]
    fn visit(&mut self, terms: &mut Terms, term: Term, depth: u32) -> Term {
        if (self.skip)(terms, term, depth) { term } else { self.enter(terms, term, depth) }
    }

    fn enter(&mut self, terms: &mut Terms, term: Term, depth: u32) -> Term {
        terms.visits += 1;
        let node = terms.node(term);
        let Some((left, right)) = node.children() else { return (self.leaf)(terms, term, depth) };
        let both = |this: &mut Self, terms: &mut Terms| {
            let left = this.visit(terms, left, depth);
            let right = this.visit(terms, right, depth + u32::from(node.binder().is_some()));
            terms.rebuild(term, left, right)
        };
        if terms.size(term) < LARGE {
            return both(self, terms);
        }
        if let Some(&result) = self.done.get(&(term, depth)) {
            return result;
        }
        terms.visits += 2;
        let result = crate::recurse(|| both(self, terms));
        self.done.insert((term, depth), result);
        result
    }
}

impl Terms {
    /// Maps `leaf` over the leaves of `term` outside the subterms that `skip` picks.
    /// Both are told how many binders lie above.
    pub fn replace(
        &mut self,
        term: Term,
        skip: impl Fn(&Terms, Term, u32) -> bool,
        leaf: impl FnMut(&mut Terms, Term, u32) -> Term,
    ) -> Term {
        Replacement { skip, leaf, done: FxHashMap::default() }.visit(self, term, 0)
    }

    /// Replaces each loose index, counted from the outside of `term`.
    #[inline]
    pub fn replace_loose(&mut self, term: Term, mut by: impl FnMut(&mut Terms, u32, u32) -> Term) -> Term {
        if self.loose(term) == 0 {
            return term;
        }
        self.replace(
            term,
            |terms, term, depth| terms.loose(term) <= depth,
            |terms, leaf, depth| by(terms, terms.loose(leaf) - 1 - depth, depth),
        )
    }

    /// Fills the innermost binders around `body`. The last argument goes to index 0.
    pub fn instantiate(&mut self, body: Term, arguments: &[Term]) -> Term {
        let count = arguments.len() as u32;
        self.replace_loose(body, |terms, index, depth| match index.checked_sub(count) {
            None => arguments[(count - 1 - index) as usize],
            Some(beyond) => terms.make(Node::Bound(beyond + depth)),
        })
    }

    pub fn open(&mut self, body: Term, variable: Context) -> Term {
        self.instantiate(body, &[self.variable(variable)])
    }

    /// Turns the loose indices of `term` into the variables of `context`.
    #[inline]
    pub fn close(&mut self, context: Context, term: Term) -> Term {
        self.replace_loose(term, |terms, index, _| terms.look_up(context, index))
    }

    /// Moves `term` under `amount` more binders.
    pub fn shift(&mut self, term: Term, amount: u32) -> Term {
        self.replace_loose(term, |terms, index, depth| terms.make(Node::Bound(index + depth + amount)))
    }

    /// The inverse of [`instantiate`](Self::instantiate): the last variable becomes index 0.
    pub fn abstract_over(&mut self, variables: &[Context], term: Term) -> Term {
        let Some(&oldest) = variables.iter().min() else { return term };
        self.replace(
            term,
            |terms, term, _| terms.scope(term) < oldest,
            |terms, leaf, depth| match variables
                .iter()
                .rev()
                .position(|&variable| variable == terms.scope(leaf))
            {
                Some(index) => terms.make(Node::Bound(index as u32 + depth)),
                None => leaf,
            },
        )
    }

    /// `term` with each of the free `variables` replaced by its value.
    pub fn substitute(&mut self, term: Term, variables: &[Context], values: &[Term]) -> Term {
        let Some(&oldest) = variables.iter().min() else { return term };
        self.replace(
            term,
            |terms, term, _| terms.scope(term) < oldest,
            |terms, leaf, _| {
                variables
                    .iter()
                    .position(|&variable| variable == terms.scope(leaf))
                    .map_or(leaf, |position| values[position])
            },
        )
    }

    /// The free variables of `term` that are newer than `base`, as they first occur.
    pub fn variables_after(&self, base: Context, term: Term) -> impl Iterator<Item = Context> {
        self.subterms(term, move |part| self.scope(part) > base).filter_map(|part| {
            if let Node::Local(variable) = self.node(part) { Some(variable) } else { None }
        })
    }

    /// One term for all that differ only in which variables newer than `base` they use.
    pub fn up_to_renaming(&mut self, base: Context, term: Term) -> Term {
        let variables = self.variables_after(base, term);
        let variables: Vec<_> = variables
            .filter(|&variable| matches!(self.last_entry(variable), super::Entry::Variable(..)))
            .collect();
        let renamed = self.abstract_over(&variables, term);
        self.nameless(renamed)
    }

    /// `λname:domain. function name`.
    pub fn eta_expand(&mut self, function: Term, name: super::Name, domain: Term) -> Term {
        let variable = self.make(Node::Bound(0));
        let body = self.apply(function, &[variable]);
        self.make(Node::Lambda(name, domain, body))
    }

    /// `λvariables. body`.
    pub fn lambda(&mut self, variables: &[Context], body: Term) -> Term {
        self.bind(variables, body, Node::Lambda)
    }

    /// `Πvariables. body`.
    pub fn product(&mut self, variables: &[Context], body: Term) -> Term {
        self.bind(variables, body, |name, domain, body| Node::Product(name, 0, domain, body))
    }

    /// The body of a branch that binds `fields`.
    pub fn branch(&mut self, fields: &[Context], body: Term) -> Term {
        self.bind(fields, body, |name, _, body| Node::Field(name, body))
    }

    fn bind(
        &mut self,
        variables: &[Context],
        body: Term,
        binder: fn(super::Name, Term, Term) -> Node,
    ) -> Term {
        variables.iter().rev().fold(body, |body, &variable| {
            let (name, domain) = self.binding(variable);
            let body = self.abstract_over(&[variable], body);
            self.make(binder(name, domain, body))
        })
    }

    /// Each distinct subterm of `term` that `enter` lets the walk reach, parents before children.
    pub fn subterms(&self, term: Term, enter: impl Fn(Term) -> bool) -> impl Iterator<Item = Term> {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                if enter(term) && seen.insert(term) {
                    pending.extend(
                        self.node(term).children().into_iter().flat_map(|(left, right)| [right, left]),
                    );
                    return Some(term);
                }
            }
        })
    }

    pub fn mentions(&self, term: Term, variable: Context) -> bool {
        self.subterms(term, |term| self.scope(term) >= variable).any(|term| self.scope(term) == variable)
    }

    /// Whether index 0 occurs in `body`.
    pub fn uses_binder(&mut self, body: Term) -> bool {
        let mut used = self.loose(body) == 1;
        if self.loose(body) > 1 {
            self.replace_loose(body, |terms, index, depth| {
                used |= index == 0;
                terms.make(Node::Bound(index + depth))
            });
        }
        used
    }

    /// η at the root, after η at each λ that the term starts with.
    pub fn eta_short(&mut self, term: Term) -> Term {
        let Node::Lambda(_, domain, body) = self.node(term) else { return term };
        let body = crate::recurse(|| self.eta_short(body));
        let term = self.rebuild(term, domain, body);
        self.eta_step(term)
    }

    /// η at the root of a term that may have loose indices, if it applies.
    pub fn eta_step(&mut self, term: Term) -> Term {
        if let Node::Lambda(_, _, body) = self.node(term)
            && let Node::Apply(function, argument) = self.node(body)
            && self.node(argument) == Node::Bound(0)
            && !self.uses_binder(function)
        {
            return self.instantiate(function, &[Term::HOLE]);
        }
        term
    }
}
