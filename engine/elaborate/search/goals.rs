//! The state of a search: unknowns that unification gives values, and can take back.
//!
//! Inference waits for a solution that is the only one. A search guesses, as it can try again.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::Checker;
use sortal_rules::{Budget, Context, Name, Node, Outcome, Role, Term, Terms, Work, recurse};

use crate::elaborate::unify::instantiate;
use crate::syntax::{estimated_type, plain_name};

/// A type that takes longer to show its head, or to be compared, is given up.
const STEPS_FOR_A_TYPE: u64 = 200_000;

pub struct Goals<'a> {
    pub checker: Checker<'a>,
    /// Each is a variable of the context that its value must make sense in.
    unknowns: FxHashSet<Term>,
    values: FxHashMap<Term, Term>,
    /// The unknowns, and those that have values, in order.
    made: Vec<Term>,
    solved: Vec<Term>,
    /// For a name that was there from the start, what its type ends in.
    endings: FxHashMap<Term, Term>,
}

/// A state to return to.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

/// A head with unknowns as its first arguments.
#[derive(Clone)]
pub struct Call {
    pub term: Term,
    pub of: Term,
    /// Each with whether a later type mentions it.
    pub arguments: Vec<(Term, bool)>,
}

impl Work for Goals<'_> {
    fn parts(&mut self) -> (&mut Terms, &mut Budget) {
        self.checker.parts()
    }
}

impl<'a> Goals<'a> {
    pub fn new(checker: Checker<'a>) -> Self {
        let (unknowns, values, made, solved, endings) = Default::default();
        Goals { checker, unknowns, values, made, solved, endings }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.made.len(), self.solved.len())
    }

    pub fn return_to(&mut self, Mark(made, solved): Mark) {
        for unknown in self.made.drain(made..) {
            self.unknowns.remove(&unknown);
        }
        for unknown in self.solved.drain(solved..) {
            self.values.remove(&unknown);
        }
    }

    pub fn unknown(&mut self, context: Context, of: Term) -> Term {
        let terms = &mut *self.checker.terms;
        let variable = terms.fresh_variable(context, terms.unnamed, of);
        let unknown = terms.variable(variable);
        self.unknowns.insert(unknown);
        self.made.push(unknown);
        unknown
    }

    /// The context and the type of an unknown.
    pub fn goal(&mut self, unknown: Term) -> (Context, Term) {
        let variable = self.checker.terms.scope(unknown);
        (self.checker.terms.parent(variable), self.fill(self.checker.terms.binding(variable).1))
    }

    pub fn solve(&mut self, unknown: Term, value: Term) {
        self.values.insert(unknown, value);
        self.solved.push(unknown);
    }

    fn may_have_unknowns(&self, term: Term) -> bool {
        self.made
            .first()
            .is_some_and(|&first| self.checker.terms.scope(first) <= self.checker.terms.scope(term))
    }

    /// `term` with each value put in, and applied to what its unknown was.
    pub fn fill(&mut self, term: Term) -> Term {
        if self.solved.is_empty()
            || !self.may_have_unknowns(term)
            || self.checker.terms.size(term) == u16::MAX
        {
            return term;
        }
        let (head, arguments) = self.checker.terms.spine(term);
        recurse(|| match (self.values.get(&head).copied(), self.checker.terms.node(term).children()) {
            (Some(value), _) => arguments.into_iter().fold(self.fill(value), |function, argument| {
                let (argument, terms) = (self.fill(argument), &mut *self.checker.terms);
                match terms.node(function) {
                    Node::Lambda(.., body) => instantiate(terms, body, &[argument]),
                    _ => terms.apply(function, &[argument]),
                }
            }),
            (None, Some((first, second))) => {
                let (first, second) = (self.fill(first), self.fill(second));
                self.checker.terms.rebuild(term, first, second)
            }
            (None, None) => term,
        })
    }

    /// The oldest unknown in a filled term.
    pub fn first_unknown(&self, term: Term) -> Option<Term> {
        let parts = self.checker.terms.subterms(term, |part| self.may_have_unknowns(part));
        parts.filter(|part| self.unknowns.contains(part)).min()
    }

    pub fn is_unknown(&self, term: Term) -> bool {
        self.unknowns.contains(&term)
    }

    pub fn force(&mut self, term: Term) -> Outcome<Term> {
        let term = self.fill(term);
        Ok(self
            .checker
            .within(STEPS_FOR_A_TYPE, |checker| checker.reducer().head_form(term))?
            .unwrap_or(term))
    }

    pub fn type_of(&mut self, head: Term) -> Outcome<Term> {
        let of = estimated_type(&mut self.checker.reducer(), head)?;
        Ok(self.fill(of))
    }

    /// A variable for a function of this product type, with a name that suits it.
    pub fn parameter(&mut self, context: Context, name: Name, domain: Term) -> Context {
        let terms = &mut *self.checker.terms;
        let usual = match terms.node(domain) {
            _ if plain_name(terms, name) != "_" => return terms.fresh_variable(context, name, domain),
            Node::Product(..) => ["f", "g", "h", "k"],
            Node::Sort(_) => ["a", "b", "c", "d"],
            _ => ["x", "y", "z", "w"],
        }
        .map(|name| terms.intern(name));
        let is_free = |&name: &Name| terms.ancestors(context).all(|entry| terms.binding(entry).0 != name);
        let name = usual.into_iter().find(is_free).unwrap_or(usual[0]);
        terms.fresh_variable(context, name, domain)
    }

    /// `call` with one more argument, if it takes one.
    pub fn extend(&mut self, context: Context, call: &mut Call) -> Outcome<bool> {
        self.spend(150)?;
        let product = self.force(call.of)?;
        let Node::Product(_, _, domain, codomain) = self.checker.terms.node(product) else {
            return Ok(false);
        };
        let (argument, terms) = (self.unknown(context, domain), &mut *self.checker.terms);
        call.arguments.push((argument, terms.loose(codomain) > 0));
        (call.term, call.of) =
            (terms.apply(call.term, &[argument]), terms.instantiate(codomain, &[argument]));
        Ok(true)
    }

    /// Whether no call of `head` can have a type with this head form, for a reason that is quickly seen.
    pub fn is_hopeless(&mut self, head: Term, target: Term) -> Outcome<bool> {
        if self.may_have_unknowns(head) || self.checker.terms.is_product(target) {
            return Ok(false);
        }
        let (ending, terms) = (self.ending(head)?, &*self.checker.terms);
        Ok(fixed_head(terms, ending)
            .zip(fixed_head(terms, target))
            .is_some_and(|(ending, wanted)| ending != wanted))
    }

    pub fn ending(&mut self, head: Term) -> Outcome<Term> {
        if let Some(&ending) = self.endings.get(&head) {
            return Ok(ending);
        }
        let (of, after) = (self.type_of(head)?, self.checker.terms.scope(head));
        let found =
            self.checker.within(STEPS_FOR_A_TYPE, |checker| checker.reducer().telescope(after, of))?;
        Ok(*self.endings.entry(head).or_insert(found.map_or(Term::HOLE, |found| found.1)))
    }

    /// Whether a term of the type `found` can be made to have the type `expected`.
    pub fn fits(&mut self, context: Context, found: Term, expected: Term) -> Outcome<bool> {
        let sorts = [found, expected].map(|of| self.checker.terms.node(of));
        match sorts {
            [Node::Sort(lower), Node::Sort(upper)] => Ok(self.checker.system.is_subsort(lower, upper)),
            _ => self.unify(context, found, expected),
        }
    }

    /// It may leave values behind when it fails.
    pub fn unify(&mut self, context: Context, left: Term, right: Term) -> Outcome<bool> {
        self.spend(30)?;
        let sides = [self.fill(left), self.fill(right)];
        if self.checker.terms.identical(sides[0], sides[1]) {
            return Ok(true);
        }
        let heads = sides.map(|side| self.checker.terms.head(side));
        if heads[0] != heads[1]
            && let Some(side) = (0..2)
                .filter(|&side| self.is_unknown(heads[side]))
                .max_by_key(|&side| (heads[side] == sides[side], heads[side]))
        {
            return self.imitate(sides[side], sides[1 - side]);
        }
        let (mark, checker) = (self.mark(), &self.checker);
        let needs_proof =
            checker.system.has_equirecursion || checker.terms.last_equation(context) != Context::EMPTY;
        if needs_proof && sides.iter().all(|&side| self.first_unknown(side).is_none()) {
            return Ok(self
                .checker
                .within(STEPS_FOR_A_TYPE, |checker| checker.equal(context, sides[0], sides[1]))?
                == Some(true));
        }
        if self.nested(|goals| goals.unify_parts(context, sides))? {
            return Ok(true);
        }
        self.return_to(mark);
        let forced = [self.force(sides[0])?, self.force(sides[1])?];
        Ok(forced != sides && self.nested(|goals| goals.unify(context, forced[0], forced[1]))?)
    }

    fn unify_parts(&mut self, context: Context, [left, right]: [Term; 2]) -> Outcome<bool> {
        let terms = &mut *self.checker.terms;
        let is_call = matches!(terms.node(left), Node::Apply(..));
        let (binders, is_alike) = (
            [left, right].map(|side| terms.node(side)),
            terms.head_and_count(left) == terms.head_and_count(right),
        );
        if is_call && is_alike {
            let pairs = terms.spine(left).1.into_iter().zip(terms.spine(right).1);
            for (first, second) in pairs {
                if !self.unify(context, first, second)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let ([Node::Product(name, _, domain, body), Node::Product(_, _, other, rest)]
        | [Node::Lambda(name, domain, body), Node::Lambda(_, other, rest)]) = binders
        else {
            return Ok(false);
        };
        let inner = if terms.loose(body) + terms.loose(rest) > 0 {
            terms.fresh_variable(context, name, domain)
        } else {
            context
        };
        let [body, rest] = [body, rest].map(|body| terms.open(body, inner));
        Ok(self.unify(context, domain, other)? && self.unify(inner, body, rest)?)
    }

    /// Solves `?f a b == t` by the function that gives `t`, with each `a` and `b` in it made a parameter.
    fn imitate(&mut self, call: Term, mut value: Term) -> Outcome<bool> {
        let (unknown, arguments) = self.checker.terms.spine(call);
        let ((mut context, mut of), mut parameters) = (self.goal(unknown), Vec::new());
        for argument in arguments {
            let product = self.force(of)?;
            let Node::Product(name, _, domain, codomain) = self.checker.terms.node(product) else {
                return Ok(false);
            };
            context = self.parameter(context, name, domain);
            let terms = &mut *self.checker.terms;
            (value, of) =
                (replaced(terms, value, argument, terms.variable(context)), terms.open(codomain, context));
            parameters.push(context);
        }
        let (value, terms) = (self.checker.terms.lambda(&parameters, value), &*self.checker.terms);
        let is_stray = |part: Term| {
            part == unknown
                || part > unknown
                    && matches!(terms.node(part), Node::Local(_))
                    && !self.unknowns.contains(&part)
        };
        let is_in_scope = !terms.subterms(value, |part| part >= unknown).any(is_stray);
        if is_in_scope {
            self.solve(unknown, value);
        }
        Ok(is_in_scope)
    }
}

/// The head of a head form, if no substitution can change it. All sorts count as one.
fn fixed_head(terms: &Terms, term: Term) -> Option<Term> {
    match terms.node(terms.head(term)) {
        Node::Sort(_) => Some(Term::HOLE),
        Node::Global(_)
            if terms.role(term) == Role::Rigid
                || terms.meaning(terms.head(term)) == Some(sortal_rules::Meaning::Assumed) =>
        {
            Some(terms.head(term))
        }
        _ => None,
    }
}

/// `term` with `by` wherever it has `part`.
pub fn replaced(terms: &mut Terms, term: Term, part: Term, by: Term) -> Term {
    match terms.node(term).children() {
        _ if terms.identical(term, part) => by,
        Some((first, second)) if terms.size(term) > terms.size(part) && terms.size(term) < u16::MAX => {
            let (first, second) =
                recurse(|| (replaced(terms, first, part, by), replaced(terms, second, part, by)));
            terms.rebuild(term, first, second)
        }
        _ => term,
    }
}
