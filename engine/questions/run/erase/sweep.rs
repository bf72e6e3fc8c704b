//! Removing what is left of types from an erased term: delays and coercions.

use rustc_hash::FxHashMap;
use sortal_rules::{Node, Term, Terms, recurse};

/// What a delay binds. No program can use this name.
pub(super) const DELAY: &str = "·";
/// What a delay is applied to.
pub(super) const FORCE: Term = Term::HOLE;

pub(in crate::questions::run) struct Sweeper {
    coercions: Vec<Term>,
    /// Whether to take the η steps that this uncovers.
    pub eta: bool,
    done: FxHashMap<Term, Term>,
}

impl Sweeper {
    pub fn new(coercions: Vec<Term>) -> Sweeper {
        Sweeper { coercions, eta: false, done: FxHashMap::default() }
    }

    pub fn sweep(&mut self, terms: &mut Terms, term: Term) -> Term {
        if let Some(&swept) = self.done.get(&term) {
            return swept;
        }
        let swept = recurse(|| match terms.node(term) {
            Node::Lambda(name, _, body) | Node::Field(name, body) if terms.text(name) == DELAY => {
                let body = self.sweep(terms, body);
                terms.instantiate(body, &[FORCE])
            }
            Node::Apply(function, FORCE) => self.sweep(terms, function),
            Node::Apply(function, argument) if self.is_coercion(terms, function) => {
                self.sweep(terms, argument)
            }
            Node::Global(_) if self.coercions.contains(&term) => {
                let (name, variable) = (terms.intern("x"), terms.make(Node::Bound(0)));
                terms.make(Node::Lambda(name, Term::HOLE, variable))
            }
            node => node.children().map_or(term, |(first, second)| {
                let (first, second) = (self.sweep(terms, first), self.sweep(terms, second));
                let rebuilt = terms.rebuild(term, first, second);
                if self.eta { terms.eta_step(rebuilt) } else { rebuilt }
            }),
        });
        self.done.insert(term, swept);
        swept
    }

    fn is_coercion(&self, terms: &Terms, mut function: Term) -> bool {
        while let Node::Apply(inner, FORCE) = terms.node(function) {
            function = inner;
        }
        self.coercions.contains(&function)
    }
}
