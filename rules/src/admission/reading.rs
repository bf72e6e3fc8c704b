//! Typing the left side of a rewrite: the types of its variables, and the equations that it needs.

use std::rc::Rc;

use super::Proposal;
use crate::reduction::Pattern;
use crate::{Context, Entry, Kernel, Node, Origin, Outcome, Sort, Term};

/// One way to type the left side.
pub(super) struct Reading<'a> {
    kernel: &'a mut Kernel,
    proposal: &'a Proposal,
    pub context: Context,
    /// Each replaced by a typed one as it is met.
    pub variables: Vec<Context>,
    bound: Vec<Context>,
    /// For each choice on the way: the option taken, and how many there are.
    choices: &'a mut Vec<(usize, usize)>,
    pub made: usize,
    pub marks: u32,
}

/// The pattern over typed variables, or the part that has no type.
type Typed = Outcome<Result<Term, Term>>;

/// Unwraps a [`Typed`], or passes its failure on.
macro_rules! typed {
    ($checked:expr) => {
        match $checked? {
            Ok(term) => term,
            failure => return Ok(failure),
        }
    };
}

impl<'a> Reading<'a> {
    pub fn new(kernel: &'a mut Kernel, proposal: &'a Proposal, choices: &'a mut Vec<(usize, usize)>) -> Self {
        let (context, variables) = (Context::EMPTY, proposal.variables.clone());
        Reading { kernel, proposal, context, variables, bound: Vec::new(), choices, made: 0, marks: 0 }
    }

    fn choose<T: Copy>(&mut self, options: &[T]) -> Option<T> {
        if self.made == self.choices.len() {
            self.choices.push((0, options.len()));
        }
        self.made += 1;
        options.get(self.choices[self.made - 1].0).copied()
    }

    fn sort(&mut self, sort: Sort) -> Term {
        self.kernel.terms.make(Node::Sort(sort))
    }

    /// Assumes that the types are equal, for all values of the bound variables that they mention.
    fn require(&mut self, found: Term, expected: Term) -> Outcome<()> {
        if expected != Term::HOLE && !self.kernel.equal(Context::EMPTY, found, expected)? {
            let is_open = self.bound.iter().any(|&variable| {
                [found, expected].iter().any(|&side| self.kernel.terms.mentions(side, variable))
            });
            let [found, expected] = [found, expected]
                .map(|side| self.kernel.terms.lambda(if is_open { &self.bound } else { &[] }, side));
            self.context =
                self.kernel.terms.extend(self.context, Entry::Equation(Origin::Given, found, expected));
        }
        Ok(())
    }

    fn as_product(&mut self, term: Term) -> Outcome<Option<(Term, Term)>> {
        let product = self.kernel.expose(self.context, term, Kernel::is_product)?;
        Ok(product.and_then(|product| self.kernel.node(product).children()))
    }

    fn bound_variable(&self, index: u32) -> Context {
        self.bound[self.bound.len() - 1 - index as usize]
    }

    fn check(&mut self, pattern: &mut Pattern, written: Term, expected: Term) -> Typed {
        match pattern {
            Pattern::Variable { number, bound } => {
                let parameters: Vec<_> = bound.iter().map(|&index| self.bound_variable(index)).collect();
                let terms = &mut self.kernel.terms;
                let of = terms.product(&parameters, expected);
                if self.bound.iter().any(|&variable| terms.mentions(of, variable)) {
                    return Ok(Err(written));
                }
                self.context =
                    terms.extend(self.context, Entry::Variable(terms.binding(self.variables[*number]).0, of));
                self.variables[*number] = self.context;
                let arguments: Vec<_> =
                    parameters.iter().map(|&parameter| terms.variable(parameter)).collect();
                Ok(Ok(terms.apply(terms.variable(self.context), &arguments)))
            }
            Pattern::Rigid(head, arguments) => self.check_application(*head, arguments, written, expected),
            Pattern::Bound(index, arguments) => self.check_application(
                self.kernel.terms.variable(self.bound_variable(*index)),
                arguments,
                written,
                expected,
            ),
            Pattern::Product(..) => self.check_product(pattern, written, expected, None),
            Pattern::Lambda(parts) => {
                let Some((domain, codomain)) = self.as_product(expected)? else { return Ok(Err(written)) };
                let sorts =
                    self.kernel.sorts_of(self.context.max(self.kernel.terms.scope(domain)), domain)?;
                let Some(sort) = self.choose(&sorts) else { return Ok(Err(written)) };
                let sort = self.sort(sort);
                self.check_binder(parts, written, sort, |reading, variable| {
                    reading.require(reading.kernel.terms.binding(variable).1, domain)?;
                    Ok(reading.kernel.terms.open(codomain, variable))
                })
            }
            Pattern::Path(parts) => self.check_path(parts, written, expected),
        }
    }

    /// `result` is the sort that the codomain must have, if that is known.
    fn check_product(
        &mut self,
        pattern: &mut Pattern,
        written: Term,
        expected: Term,
        result: Option<Sort>,
    ) -> Typed {
        let Pattern::Product(marks, parts) = pattern else { return Ok(Err(written)) };
        let kernel = &*self.kernel;
        let domain = kernel.node(kernel.terms.head(kernel.node(written).children().unwrap_or_default().0));
        let when = self.proposal.when.iter().find(|condition| domain == Node::Local(condition.0));
        let when = when.map(|condition| condition.1);
        // Without functionality the product may be formed by another sort of its domain.
        let fits = |rule: &(Sort, Sort, Sort)| {
            (!kernel.functional || when.is_none_or(|sort| sort == rule.0))
                && result.is_none_or(|sort| sort == rule.1)
        };
        let mut rules: Vec<_> = kernel.system.rules.iter().copied().filter(fits).collect();
        // A rule that would equate two sorts is worth reading only to say why nothing else serves.
        let is_consistent = |rule: &(Sort, Sort, Sort)| {
            !matches!(kernel.node(expected), Node::Sort(sort) if sort != rule.2)
                && !matches!(domain, Node::Sort(sort) if !kernel.system.axioms.contains(&(sort, rule.0)))
        };
        if rules.iter().any(is_consistent) {
            rules.retain(is_consistent);
        }
        let Some((first, second, third)) = self.choose(&rules) else { return Ok(Err(written)) };
        *marks = self.kernel.system.mark(when.unwrap_or(first));
        self.marks += u32::from(*marks != 0);
        let [first, second, third] = [first, second, third].map(|sort| self.sort(sort));
        self.require(third, expected)?;
        self.check_binder(parts, written, first, |_, _| Ok(second))
    }

    fn check_path(&mut self, parts: &mut [Pattern; 3], written: Term, expected: Term) -> Typed {
        let children = |reading: &Self, term| reading.kernel.node(term).children().unwrap_or_default();
        let (ascribed, argument) = children(self, written);
        let (function, stated) = children(self, ascribed);
        // The spec is functional, so equal types have equal sorts. That rules out most ways to form the product.
        let result = if expected == Term::HOLE { None } else { self.kernel.sorts_outright(expected)?.pop() };
        let stated = typed!(self.check_product(&mut parts[1], stated, Term::HOLE, result));
        let (domain, codomain) = children(self, stated);
        let function = typed!(self.check(&mut parts[0], function, stated));
        let argument = typed!(self.check(&mut parts[2], argument, domain));
        let of = self.kernel.terms.instantiate(codomain, &[argument]);
        self.require(of, expected)?;
        let ascribed = self.kernel.terms.make(Node::Ascribe(function, stated));
        Ok(Ok(self.kernel.terms.apply(ascribed, &[argument])))
    }

    pub fn check_application(
        &mut self,
        mut term: Term,
        patterns: &mut Rc<[Pattern]>,
        written: Term,
        expected: Term,
    ) -> Typed {
        let types = match self.kernel.node(term) {
            Node::Global(_) | Node::Local(_) => self.kernel.declared_types(term).to_vec(),
            Node::Sort(_) => {
                self.kernel.sorts_outright(term)?.into_iter().map(|sort| self.sort(sort)).collect()
            }
            _ => self.kernel.types_of(Context::EMPTY, term)?,
        };
        let Some(mut of) = self.choose(&types) else { return Ok(Err(written)) };
        for (pattern, part) in Rc::make_mut(patterns).iter_mut().zip(self.kernel.terms.spine(written).1) {
            let Some((domain, codomain)) = self.as_product(of)? else { return Ok(Err(written)) };
            let argument = typed!(self.check(pattern, part, domain));
            of = self.kernel.terms.instantiate(codomain, &[argument]);
            term = self.kernel.terms.apply(term, &[argument]);
        }
        self.require(of, expected)?;
        Ok(Ok(term))
    }

    fn check_binder(
        &mut self,
        parts: &mut [Pattern; 2],
        written: Term,
        sort: Term,
        result: impl FnOnce(&mut Self, Context) -> Outcome<Term>,
    ) -> Typed {
        let node = self.kernel.node(written);
        let (first, second) = node.children().unwrap_or_default();
        let domain = typed!(self.check(&mut parts[0], first, sort));
        let variable =
            self.kernel.terms.fresh_variable(self.context, node.binder().unwrap_or_default(), domain);
        let result = result(self, variable)?;
        self.bound.push(variable);
        let body = self.check(&mut parts[1], second, result);
        self.bound.pop();
        let body = typed!(body);
        Ok(Ok(self.kernel.terms.reassemble(written, Some(variable), domain, body)))
    }
}
