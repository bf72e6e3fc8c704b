//! What the head of a term says of it, with nothing reduced.

use super::{Entry, Meaning, Node, Term, Terms};

/// A term that is stuck for good may be so because of another, and so on this deep.
const STUCK_LAYERS: u8 = 2;

/// What a head form tells of the terms that it equals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Its head: this is injective, and distinct from other heads.
    Rigid,
    /// What it does with an argument.
    Function,
    Nothing,
}

impl Terms {
    /// Whether no substitution or reduction changes the head of `term`.
    pub fn is_rigid(&self, term: Term) -> bool {
        self.role(term) == Role::Rigid
    }

    pub fn is_product(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Product(..))
    }

    /// The value of a name that is defined without recursion.
    #[inline]
    pub fn definition(&self, name: Term) -> Option<Term> {
        match self.node(name) {
            Node::Global(global) => match self.declaration(global).meaning {
                Meaning::Defined(value) => Some(value),
                _ => None,
            },
            Node::Local(variable) => match self.last_entry(variable) {
                Entry::Definition(_, _, value) => Some(value),
                _ => None,
            },
            _ => None,
        }
    }

    /// How many arguments a call of `head` needs, if `head` is recursive.
    pub fn recursive_arity(&self, head: Term) -> Option<usize> {
        match (self.node(head), self.meaning(head)) {
            (Node::Fix(_, _, body), _) => Some(self.leading_lambdas(body) as usize),
            (_, Some(Meaning::Recursive { arity, .. })) => Some(arity as usize),
            _ => None,
        }
    }

    /// How many arguments a primitive, or the longest rewrite of a constant, takes.
    pub fn computing_arity(&self, head: Term) -> Option<usize> {
        match self.meaning(head)? {
            Meaning::Computing { arity } => Some(arity as usize),
            Meaning::Primitive(primitive) => Some(primitive.arity()),
            _ => None,
        }
    }

    /// Whether `term` may compute once it has more arguments, and is no λ.
    pub fn is_partial(&self, term: Term) -> bool {
        let (head, count) = self.head_and_count(term);
        self.computing_arity(head).or_else(|| self.recursive_arity(head)).is_some_and(|arity| count < arity)
    }

    /// What it tells of another term that it equals this head form.
    pub fn role(&self, term: Term) -> Role {
        self.role_within(term, STUCK_LAYERS)
    }

    fn role_within(&self, term: Term, layers: u8) -> Role {
        let head = self.head(term);
        match (self.node(term), self.meaning(head)) {
            (Node::Sort(_) | Node::Integer(_) | Node::Literal(_) | Node::Product(..), _)
            | (_, Some(Meaning::Rigid | Meaning::Data | Meaning::Constructor { .. })) => Role::Rigid,
            (Node::Lambda(..), _) | (Node::Global(_), Some(Meaning::Equirecursive)) => Role::Function,
            _ if self.is_partial(term) => Role::Function,
            (_, Some(Meaning::Computing { .. })) if layers > 0 && self.never_matches(term, layers - 1) => {
                Role::Rigid
            }
            _ => Role::Nothing,
        }
    }

    /// Whether each rewrite of its head wants another rigid head in some place.
    fn never_matches(&self, term: Term, layers: u8) -> bool {
        let (head, arguments) = self.spine(term);
        let Node::Global(constant) = self.node(head) else { return false };
        let is_ruled_out = |&left: &Term| {
            self.spine(left)
                .1
                .into_iter()
                .zip(&arguments)
                .any(|(pattern, &argument)| self.clashes(pattern, argument, layers))
        };
        self.declaration(constant).left_sides.as_ref().is_some_and(|all| all.iter().all(is_ruled_out))
    }

    fn clashes(&self, pattern: Term, term: Term, layers: u8) -> bool {
        if self.role_within(pattern, 0) != Role::Rigid || self.role_within(term, layers) != Role::Rigid {
            return false;
        }
        let parts = |whole| match self.node(whole) {
            Node::Product(_, _, domain, codomain) => (Term::HOLE, smallvec::smallvec![domain, codomain]),
            _ => self.spine(whole),
        };
        let ((wanted, patterns), (found, arguments)) = (parts(pattern), parts(term));
        (wanted, patterns.len()) != (found, arguments.len())
            || patterns
                .into_iter()
                .zip(arguments)
                .any(|(pattern, argument)| self.clashes(pattern, argument, layers))
    }

    /// Whether the last of `count` arguments of the constant `head` may be split off.
    pub fn starts_path(&self, head: Term, count: usize) -> bool {
        matches!(self.meaning(head), Some(Meaning::Rigid | Meaning::Data | Meaning::Constructor { .. }))
            && count > usize::from(self.missing_parameters(head))
    }

    /// `C F` and `F (C F)`, if `term` starts with the first and `C` is equi-recursive.
    /// A head form like that never reaches a head.
    pub fn unroll(&mut self, term: Term) -> Option<(Term, Term)> {
        if self.meaning(self.head(term)) != Some(Meaning::Equirecursive) {
            return None;
        }
        let (constant, arguments) = self.spine(term);
        let &function = arguments.first()?;
        let recursion = self.apply(constant, &[function]);
        Some((recursion, self.apply(function, &[recursion])))
    }

    /// `f`, if `term` is `λx. f x` and `f` does not mention `x`.
    pub fn eta_contract(&self, term: Term) -> Option<Term> {
        let Node::Lambda(_, _, body) = self.node(term) else { return None };
        let Node::Apply(function, argument) = self.node(body) else { return None };
        (self.node(argument) == Node::Bound(0) && self.loose(function) == 0).then_some(function)
    }

    /// A value without its stated type, unless it may need that.
    pub fn unascribed(&self, term: Term) -> Term {
        match self.node(term) {
            Node::Ascribe(inner, _) if !self.ends_in_case(inner) => inner,
            _ => term,
        }
    }

    /// Such a term may be typable only against its type.
    pub fn ends_in_case(&self, mut term: Term) -> bool {
        while let Node::Lambda(_, _, body) | Node::Let(_, _, body) = self.node(term) {
            term = body;
        }
        matches!(self.node(term), Node::Case(..))
    }

    /// The types that a variable or a global name was introduced with.
    pub fn declared_types(&self, name: Term) -> smallvec::SmallVec<[Term; 1]> {
        match self.node(name) {
            Node::Global(global) => self.declaration(global).types.clone(),
            Node::Local(variable) => {
                Some(self.binding(variable).1).into_iter().filter(|&of| of != Term::HOLE).collect()
            }
            _ => smallvec::SmallVec::new(),
        }
    }
}
