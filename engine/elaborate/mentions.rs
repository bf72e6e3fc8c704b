//! Whether a term has to do with implicit binders. One that has not skips inference.

use rustc_hash::FxHashMap;
use sortal_rules::{Global, Node, Term, Terms, recurse};

use crate::syntax::is_implicit;

#[derive(Default)]
pub struct Mentions(FxHashMap<Global, bool>);

impl Mentions {
    /// Whether `term` has an implicit binder, or a name whose type has one.
    pub fn has_implicits(&mut self, terms: &Terms, term: Term) -> bool {
        terms.subterms(term, |_| true).any(|part| match terms.node(part) {
            Node::Global(global) | Node::Branch(global, ..) => self.is_implicit(terms, global),
            Node::Local(variable) => recurse(|| self.has_implicits(terms, terms.binding(variable).1)),
            Node::Product(name, ..) => is_implicit(terms, name),
            _ => false,
        })
    }

    fn is_implicit(&mut self, terms: &Terms, global: Global) -> bool {
        let declaration = terms.declaration(global);
        let (None, Some(&of)) = (self.0.get(&global), declaration.types.first()) else {
            return self.0.get(&global) == Some(&true);
        };
        self.0.insert(global, false);
        // The value of a type may be the type of another name.
        let rest = |&of: &Term| if let Node::Product(.., rest) = terms.node(of) { Some(rest) } else { None };
        let is_type =
            std::iter::successors(Some(of), rest).any(|end| matches!(terms.node(end), Node::Sort(_)));
        let value = declaration.meaning.value().filter(|_| is_type);
        let is_implicit =
            recurse(|| [of].into_iter().chain(value).any(|term| self.has_implicits(terms, term)));
        self.0.insert(global, is_implicit);
        is_implicit
    }
}
