//! Typing the left side of a rewrite: the types of its variables, and the equations that it needs.
//!
//! Every well-typed term that matches must be an instance of some reading. So a reading is given
//! up only if no values of its variables can save it. Where a type is not known well enough to go
//! on, the reading gains a *witness*: a variable that typing needs and that matching does not bind.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Proposal;
use super::forced::put;
use super::rigidity::{always_mentions, is_ground};
use crate::system::{Pattern, Reading};
use crate::typing::Checker;
use crate::{Context, Entry, Node, Origin, Outcome, Sort, SortMarks, Term, Terms, Work};

/// A variable that the pattern binds.
#[derive(Clone, Copy)]
struct Binder {
    variable: Context,
    /// Those of a product over it.
    marks: SortMarks,
}

/// Finds the reading that some choices lead to.
pub(super) struct Reader<'a, 'b> {
    checker: &'a mut Checker<'b>,
    proposal: &'a Proposal,
    /// Each variable is replaced by a typed one as it is met.
    pub reading: Reading,
    bound: Vec<Binder>,
    /// For each choice on the way: the option taken, and how many there are.
    choices: &'a mut Vec<(usize, usize)>,
    pub made: usize,
    pub marks: u32,
    /// The left side needs more than the solver may find: an equation at a bound variable, or a subtyping.
    pub needs_read_type: bool,
    /// The options of some choice cannot all be listed.
    pub is_endless: bool,
}

/// The pattern over typed variables and its type, or the part that has no type.
type Typed = Outcome<Result<(Term, Term), Term>>;

/// Unwraps a [`Typed`], or passes its failure on.
macro_rules! typed {
    ($checked:expr) => {
        match $checked? {
            Ok(typing) => typing,
            failure => return Ok(failure),
        }
    };
}

impl<'a, 'b> Reader<'a, 'b> {
    pub fn new(
        checker: &'a mut Checker<'b>,
        proposal: &'a Proposal,
        choices: &'a mut Vec<(usize, usize)>,
    ) -> Self {
        let reading = Reading { variables: proposal.variables.clone(), ..Reading::default() };
        Reader {
            checker,
            proposal,
            reading,
            bound: Vec::new(),
            choices,
            made: 0,
            marks: 0,
            needs_read_type: false,
            is_endless: false,
        }
    }

    fn choose<T: Copy>(&mut self, options: &[T]) -> Option<T> {
        if self.made == self.choices.len() {
            self.choices.push((0, options.len()));
        }
        self.made += 1;
        options.get(self.choices[self.made - 1].0).copied()
    }

    fn sort(&mut self, sort: Sort) -> Term {
        self.checker.terms.make(Node::Sort(sort))
    }

    fn bound_variables(&self) -> Vec<Context> {
        self.bound.iter().map(|binder| binder.variable).collect()
    }

    fn binders(&self, indices: &[u32]) -> Vec<Binder> {
        indices.iter().map(|&index| self.bound[self.bound.len() - 1 - index as usize]).collect()
    }

    fn is_open(&self, term: Term) -> bool {
        self.bound.iter().any(|binder| self.checker.terms.mentions(term, binder.variable))
    }

    /// Assumes that the types are equal, for all values of the bound variables that they mention.
    fn require(&mut self, found: Term, expected: Term) -> Outcome<()> {
        if expected != Term::HOLE && !self.checker.equal(Context::EMPTY, found, expected)? {
            self.require_arguments(found, expected)?;
            let is_open = self.is_open(found) || self.is_open(expected);
            self.needs_read_type |= is_open;
            let bound = if is_open { self.bound_variables() } else { Vec::new() };
            let [found, expected] = [found, expected].map(|side| self.checker.terms.lambda(&bound, side));
            let context = self
                .checker
                .terms
                .extend(self.reading.context, Entry::Equation(Origin::Given, found, expected));
            if self.proposal.may_be_idle
                && self
                    .checker
                    .within(u64::MAX, |checker| checker.judge().contradiction(context))?
                    .is_none_or(|clash| clash.is_some())
            {
                self.needs_read_type = true;
            } else {
                self.reading.context = context;
            }
        }
        Ok(())
    }

    /// What follows where a constant that computes is said to be injective. The solver finds the rest itself.
    fn require_arguments(&mut self, found: Term, expected: Term) -> Outcome<()> {
        let mut pending = vec![(found, expected)];
        while let Some((left, right)) = pending.pop().filter(|_| self.proposal.trusted) {
            self.checker.spend(100)?;
            let [left, right] =
                [self.checker.reducer().head_form(left)?, self.checker.reducer().head_form(right)?];
            let terms = &*self.checker.terms;
            let ((head, firsts), (_, seconds)) = (terms.spine(left), terms.spine(right));
            let mut pairs = firsts.into_iter().zip(seconds).filter(|pair| pair.0 != pair.1);
            match (terms.node(left), terms.node(right), terms.node(head)) {
                (Node::Product(_, _, first, body), Node::Product(_, _, second, rest), _) => {
                    pending.push((first, second));
                    pending.extend((terms.loose(body) + terms.loose(rest) == 0).then_some((body, rest)));
                }
                _ if terms.head_and_count(left) != terms.head_and_count(right) => {}
                (.., Node::Global(name)) if terms.declaration(name).is_injective => {
                    pairs.try_for_each(|(first, second)| crate::recurse(|| self.require(first, second)))?
                }
                _ if terms.is_rigid(head) => pending.extend(pairs),
                _ => {}
            }
        }
        Ok(())
    }

    /// As [`require`](Self::require), where `found` may also lie within `expected`.
    fn require_within(&mut self, found: Term, expected: Term) -> Outcome<()> {
        if !self.checker.system.is_cumulative() || expected == Term::HOLE {
            return self.require(found, expected);
        }
        let mut ends = [found, expected];
        for end in &mut ends {
            *end = self.checker.reducer().telescope(self.reading.context, *end)?.1;
        }
        let is_sort = ends.map(|end| matches!(self.checker.terms.node(end), Node::Sort(_)));
        // Only types that end in sorts lie within others.
        if (0..2).any(|side| !is_sort[side] && self.checker.terms.is_rigid(ends[side]))
            || is_sort == [true; 2] && ends[0] == ends[1]
        {
            return self.require(found, expected);
        }
        self.needs_read_type = true;
        Ok(())
    }

    /// The sorts that the spec lists are all that there are, and a type has no other than it is formed at.
    fn note_choice_of_sorts(&mut self) {
        self.is_endless |= !self.checker.system.families.is_empty() || self.checker.system.is_cumulative();
    }

    fn note_test(&mut self, of: Term) {
        if of != Term::HOLE {
            self.reading.tested_types.push((self.reading.context, of));
        }
    }

    fn as_product(&mut self, term: Term) -> Outcome<Option<(Term, Term)>> {
        let product = self.checker.expose(self.reading.context, term, Terms::is_product)?;
        Ok(product.and_then(|product| self.checker.terms.node(product).children()))
    }

    /// The one sort of every type that equals `term`, if that is known.
    fn known_sort(&mut self, term: Term) -> Outcome<Option<Sort>> {
        if term == Term::HOLE || !self.checker.system.keeps_sorts {
            return Ok(None);
        }
        Ok(self.checker.sorts_of(self.reading.context.max(self.checker.terms.scope(term)), term)?.pop())
    }

    /// A rule that forms the product which `term` stands for, if it may stand for one.
    fn choose_rule(&mut self, term: Term) -> Outcome<Option<(Sort, Sort, Sort)>> {
        if term != Term::HOLE {
            let form = self.checker.reducer().head_form(term)?;
            let head = self.checker.terms.node(self.checker.terms.head(form));
            if self.checker.terms.is_rigid(form)
                || self.bound.iter().any(|binder| head == Node::Local(binder.variable))
            {
                return Ok(None);
            }
        }
        self.note_choice_of_sorts();
        let sort = self.known_sort(term)?;
        let rules = self.checker.system.rules.iter().copied();
        let rules: Vec<_> = rules.filter(|rule| sort.is_none_or(|sort| sort == rule.2)).collect();
        Ok(self.choose(&rules))
    }

    /// The sorts that a type which equals `domain` may have.
    fn domain_sorts(&mut self, domain: Term) -> Outcome<Vec<Sort>> {
        let mut sorts = Vec::from_iter(self.known_sort(domain)?);
        if sorts.is_empty() {
            let normal = self.checker.reducer().normal_form(domain)?;
            if is_ground(self.checker.terms, normal) {
                sorts = self.checker.judge().sorts_outright(normal)?;
            }
        }
        if sorts.is_empty() {
            self.note_choice_of_sorts();
            let system = &self.checker.system;
            sorts.extend(system.all_sorts().filter(|&sort| system.rules.iter().any(|rule| rule.0 == sort)));
        }
        Ok(sorts)
    }

    /// `Πparameters. result`, with `values` put into each part.
    fn product(&mut self, parameters: &[Binder], result: Term, values: &FxHashMap<Context, Term>) -> Term {
        let terms = &mut *self.checker.terms;
        let result = put(terms, values, result);
        parameters.iter().rev().fold(result, |body, parameter| {
            let (name, domain) = terms.binding(parameter.variable);
            let (domain, body) =
                (put(terms, values, domain), terms.abstract_over(&[parameter.variable], body));
            terms.make(Node::Product(name, parameter.marks, domain, body))
        })
    }

    fn applied(&mut self, variable: Context, parameters: &[Binder]) -> Term {
        let terms = &mut *self.checker.terms;
        let arguments: Vec<_> =
            parameters.iter().map(|parameter| terms.variable(parameter.variable)).collect();
        terms.apply(terms.variable(variable), &arguments)
    }

    /// A new witness of type `result`, applied to `parameters`.
    fn witness(&mut self, parameters: &[Binder], result: Term, values: &FxHashMap<Context, Term>) -> Term {
        let of = self.product(parameters, result, values);
        let terms = &mut *self.checker.terms;
        let name = terms.intern(&format!("?w{}", terms.ancestors(self.reading.context).count()));
        self.reading.context = terms.fresh_variable(self.reading.context, name, of);
        self.applied(self.reading.context, parameters)
    }

    /// Some type of this sort, which may mention every bound variable.
    fn unknown_type(&mut self, sort: Sort) -> Term {
        let sort = self.sort(sort);
        self.witness(&self.bound.clone(), sort, &FxHashMap::default())
    }

    /// The type of a variable that may mention only `parameters`, in a place of type `expected`.
    /// That type is the same at all values of the other bound variables, so witnesses stand for them.
    fn variable_type(&mut self, parameters: &[Binder], expected: Term) -> Outcome<Option<Term>> {
        let mut values = FxHashMap::default();
        let written = self.product(parameters, expected, &values);
        if !self.is_open(written) {
            return Ok(Some(written));
        }
        let normal = self.checker.reducer().normal_form(written)?;
        if !self.is_open(normal) {
            return Ok(Some(normal));
        }
        let is_listed = |variable| parameters.iter().any(|parameter| parameter.variable == variable);
        let bound = self.bound_variables();
        if always_mentions(self.checker.terms, normal, &bound) {
            return Ok(None);
        }
        let mut listed = Vec::new();
        for binder in self.bound.clone() {
            let domain = self.checker.terms.binding(binder.variable).1;
            if is_listed(binder.variable) {
                let fixed = put(self.checker.terms, &values, domain);
                self.require(fixed, domain)?;
                listed.push(binder);
            } else {
                let witness = self.witness(&listed, domain, &values);
                values.insert(binder.variable, witness);
            }
        }
        let fixed = put(self.checker.terms, &values, expected);
        self.require(fixed, expected)?;
        // A parameter may be listed before one that its domain mentions.
        let of = self.product(parameters, expected, &values);
        let mut values = FxHashMap::default();
        if self.is_open(of) {
            for binder in self.bound.clone() {
                let witness = self.witness(&[], self.checker.terms.binding(binder.variable).1, &values);
                values.insert(binder.variable, witness);
            }
        }
        Ok(Some(put(self.checker.terms, &values, of)))
    }

    /// `expected` may be a hole, except for a variable.
    fn check(&mut self, pattern: &mut Pattern, written: Term, expected: Term) -> Typed {
        let (head, arguments) = match pattern {
            Pattern::Variable { number, bound }
                if self.reading.variables[*number] != self.proposal.variables[*number] =>
            {
                let (variable, parameters) = (self.reading.variables[*number], self.binders(bound));
                let Some(of) = self.variable_type(&parameters, expected)? else { return Ok(Err(written)) };
                self.require_within(self.checker.terms.binding(variable).1, of)?;
                return Ok(Ok((self.applied(variable, &parameters), expected)));
            }
            Pattern::Variable { number, bound } => {
                let parameters = self.binders(bound);
                let Some(of) = self.variable_type(&parameters, expected)? else { return Ok(Err(written)) };
                let (terms, reading) = (&mut *self.checker.terms, &mut self.reading);
                let name = terms.binding(reading.variables[*number]).0;
                reading.context = terms.extend(reading.context, Entry::Variable(name, of));
                reading.variables[*number] = reading.context;
                return Ok(Ok((self.applied(self.reading.context, &parameters), expected)));
            }
            Pattern::Product(..) => return self.check_product(pattern, written, expected, None),
            Pattern::Lambda(parts) => return self.check_function(parts, written, expected),
            Pattern::Path(parts) => return self.check_path(parts, written, expected),
            Pattern::Rigid(head, arguments) => (*head, arguments),
            Pattern::Bound(index, arguments) => {
                (self.checker.terms.variable(self.binders(&[*index])[0].variable), arguments)
            }
        };
        self.note_test(expected);
        let (term, of) = typed!(self.check_application(head, arguments, written));
        self.note_test(of);
        self.require_within(of, expected)?;
        Ok(Ok((term, of)))
    }

    fn check_function(&mut self, parts: &mut [Pattern; 2], written: Term, expected: Term) -> Typed {
        self.note_test(expected);
        if expected != Term::HOLE
            && let Some((domain, codomain)) = self.as_product(expected)?
        {
            let sorts = self.domain_sorts(domain)?;
            let Some(sort) = self.choose(&sorts) else { return Ok(Err(written)) };
            return self.check_binder(parts, written, (sort, 0), domain, |reader, variable| {
                reader.checker.terms.open(codomain, variable)
            });
        }
        let Some((first, second, _)) = self.choose_rule(expected)? else { return Ok(Err(written)) };
        let listed = if let Pattern::Variable { bound, .. } = &parts[1] { Some(bound.clone()) } else { None };
        let (term, of) = typed!(self.check_binder(parts, written, (first, 0), Term::HOLE, |reader, _| {
            let Some(listed) = listed else { return Term::HOLE };
            let (parameters, sort) = (reader.binders(&listed), reader.sort(second));
            let of = reader.product(&parameters, sort, &FxHashMap::default());
            if reader.is_open(of) {
                reader.unknown_type(second)
            } else {
                reader.witness(&parameters, sort, &FxHashMap::default())
            }
        }));
        let opened = self.checker.terms.open_pair(of, of, self.reading.context);
        let result = opened.map_or(Term::HOLE, |opened| opened.pairs[1].0);
        let is_top = matches!(self.checker.terms.node(result), Node::Sort(sort) if self.checker.system.sorts_above(sort).next().is_none());
        if is_top || self.known_sort(result)?.is_some_and(|sort| sort != second) {
            return Ok(Err(written));
        }
        self.require(of, expected)?;
        Ok(Ok((term, of)))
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
        self.note_choice_of_sorts();
        let checker = &*self.checker;
        let domain = checker
            .terms
            .node(checker.terms.head(checker.terms.node(written).children().unwrap_or_default().0));
        let when = self.proposal.when.iter().find(|condition| domain == Node::Local(condition.0));
        let when = when.map(|condition| condition.1);
        // Without functionality the product may be formed by another sort of its domain.
        let fits = |rule: &(Sort, Sort, Sort)| {
            (!checker.system.functional || when.is_none_or(|sort| sort == rule.0))
                && result.is_none_or(|sort| sort == rule.1)
        };
        let mut rules: Vec<_> = checker.system.rules.iter().copied().filter(fits).collect();
        // A rule that would equate two sorts is worth reading only to say why nothing else serves.
        let is_consistent = |rule: &(Sort, Sort, Sort)| {
            !matches!(checker.terms.node(expected), Node::Sort(sort) if sort != rule.2)
                && !matches!(domain, Node::Sort(sort) if !checker.system.axioms.contains(&(sort, rule.0)))
        };
        if rules.iter().any(is_consistent) {
            rules.retain(is_consistent);
        }
        let Some((first, second, third)) = self.choose(&rules) else { return Ok(Err(written)) };
        *marks = self.checker.system.mark(when.unwrap_or(first));
        self.marks += u32::from(*marks != 0);
        let [second, third] = [second, third].map(|sort| self.sort(sort));
        self.require(third, expected)?;
        let (term, _) = typed!(self.check_binder(parts, written, (first, *marks), Term::HOLE, |_, _| second));
        Ok(Ok((term, third)))
    }

    fn check_path(&mut self, parts: &mut [Pattern; 3], written: Term, expected: Term) -> Typed {
        let children = |reader: &Self, term| reader.checker.terms.node(term).children().unwrap_or_default();
        let (ascribed, argument) = children(self, written);
        let (function, stated) = children(self, ascribed);
        // Where equal types have equal sorts, that rules out most ways to form the product.
        let is_known = expected != Term::HOLE && self.checker.system.keeps_sorts;
        let result = if is_known { self.checker.judge().sorts_outright(expected)?.pop() } else { None };
        let (stated, _) = typed!(self.check_product(&mut parts[1], stated, Term::HOLE, result));
        let (domain, codomain) = children(self, stated);
        let (function, _) = typed!(self.check(&mut parts[0], function, stated));
        let (argument, _) = typed!(self.check(&mut parts[2], argument, domain));
        let of = self.checker.terms.instantiate(codomain, &[argument]);
        self.require(of, expected)?;
        let ascribed = self.checker.terms.make(Node::Ascribe(function, stated));
        Ok(Ok((self.checker.terms.apply(ascribed, &[argument]), of)))
    }

    pub fn check_application(
        &mut self,
        mut term: Term,
        patterns: &mut Arc<[Pattern]>,
        written: Term,
    ) -> Typed {
        let types = match self.checker.terms.node(term) {
            Node::Global(_) | Node::Local(_) => self.checker.terms.declared_types(term).to_vec(),
            Node::Sort(_) => {
                self.checker.judge().sorts_outright(term)?.into_iter().map(|sort| self.sort(sort)).collect()
            }
            _ => self.checker.types_of(Context::EMPTY, term)?,
        };
        let Some(mut of) = self.choose(&types) else { return Ok(Err(written)) };
        for (pattern, part) in Arc::make_mut(patterns).iter_mut().zip(self.checker.terms.spine(written).1) {
            let Some((domain, codomain)) = self.function_type(of)? else { return Ok(Err(written)) };
            let (argument, _) = typed!(self.check(pattern, part, domain));
            of = self.checker.terms.instantiate(codomain, &[argument]);
            term = self.checker.terms.apply(term, &[argument]);
        }
        Ok(if self.checker.terms.missing_parameters(term) == 0 { Ok((term, of)) } else { Err(written) })
    }

    /// The domain and codomain of a type that is a product, or is assumed to be one.
    fn function_type(&mut self, of: Term) -> Outcome<Option<(Term, Term)>> {
        if let Some(parts) = self.as_product(of)? {
            return Ok(Some(parts));
        }
        let Some((first, second, _)) = self.choose_rule(of)? else { return Ok(None) };
        self.note_test(of);
        let (domain, name) = (self.unknown_type(first), self.checker.terms.intern("x"));
        let variable = self.checker.terms.fresh_variable(self.reading.context, name, domain);
        let binder = Binder { variable, marks: self.checker.system.mark(first) };
        self.bound.push(binder);
        let codomain = self.unknown_type(second);
        self.bound.pop();
        let product = self.product(&[binder], codomain, &FxHashMap::default());
        self.require(product, of)?;
        Ok(self.checker.terms.node(product).children())
    }

    /// The binder, and the product over its variable of its body's type. The domain has `sort`,
    /// and must equal `wanted`. `result` gives the type that the body must have.
    fn check_binder(
        &mut self,
        parts: &mut [Pattern; 2],
        written: Term,
        (sort, marks): (Sort, SortMarks),
        wanted: Term,
        result: impl FnOnce(&mut Self, Context) -> Term,
    ) -> Typed {
        let node = self.checker.terms.node(written);
        let ((first, second), name) =
            (node.children().unwrap_or_default(), node.binder().unwrap_or_default());
        let (marks, sort) = (marks | self.checker.system.mark(sort), self.sort(sort));
        let (domain, _) = typed!(self.check(&mut parts[0], first, sort));
        let variable = self.checker.terms.fresh_variable(self.reading.context, name, domain);
        let binder = Binder { variable, marks };
        self.require(domain, wanted)?;
        self.bound.push(binder);
        let result = result(self, variable);
        let body = self.check(&mut parts[1], second, result);
        self.bound.pop();
        let (body, result) = typed!(body);
        let term = match node {
            Node::Product(..) => self.product(&[binder], body, &FxHashMap::default()),
            _ => self.checker.terms.lambda(&[variable], body),
        };
        Ok(Ok((term, self.product(&[binder], result, &FxHashMap::default()))))
    }
}
