//! The typing rules. A judgment takes its context on trust: the rule that binds an entry checks it.

use crate::contexts::EMPTY;
use crate::declarations::Meaning;
use crate::format::{Arm, Claim, Context, Earlier, Entry, Global, Marks, Row, Rule, Sort};
use crate::terms::{NOTHING, Shape, Term};
use crate::{Check, Checker, ensure, refuse};

/// `context ⊢ term : of`. The term may name variables by loose indices, and the type may not.
#[derive(Clone, Copy)]
pub struct Typing {
    pub context: Context,
    pub term: Term,
    pub of: Term,
    pub rows: [Row; 2],
}

const WRONG_TYPE: &str = "the rule does not give this type";

impl Checker<'_> {
    pub fn judgment(&mut self, context: Context, rows: [Row; 2], rule: &Rule) -> Check<Typing> {
        let (term, of) = (self.terms.row(rows[0])?, self.terms.closed_row(rows[1])?);
        let is_scoped = self.terms[term].loose <= self.terms.contexts.place(context)?.variables
            && self.terms.is_within(term, context)
            && self.terms.is_within(of, context);
        ensure(is_scoped, "it mentions a variable outside its context")?;
        self.check_declared([term, of])?;
        let typing = Typing { context, term, of, rows };
        ensure(self.follows(typing, rule)?, WRONG_TYPE)?;
        Ok(typing)
    }

    /// Checks the premises, and tells whether they give the stated type.
    fn follows(&mut self, typing: Typing, rule: &Rule) -> Check<bool> {
        let (Typing { context, term, of, .. }, system) = (typing, self.system);
        let (shape, [first, second]) = self.terms.view(term);
        Ok(match (rule, shape) {
            (Rule::Axiom, Shape::Sort(sort)) => {
                ensure(self.lists(&system.axioms, [sort, self.sort(of)?])?, "the system has no such axiom")?;
                true
            }
            (Rule::Variable, Shape::Global(global)) => {
                self.terms.spend(self.globals[global as usize].types.len())?;
                self.globals[global as usize].types.iter().any(|&row| self.terms.row(row) == Ok(of))
            }
            (Rule::Variable, Shape::Local(variable)) => match self.proof.contexts[variable as usize] {
                Entry::Variable(parent, _, row) | Entry::Definition(parent, _, row, _) => {
                    of == self.terms.row(row)? && self.terms.is_within(of, parent)
                }
                _ => false,
            },
            (Rule::Literal, Shape::Integer(_) | Shape::Text(_)) => system.literals.is_some_and(|types| {
                self.terms[of].shape == Shape::Global(types[usize::from(matches!(shape, Shape::Text(_)))])
            }),
            (Rule::Product(variable, domain, codomain, others), Shape::Product(marks)) => {
                let first = self.terms.close(context, first)?;
                let domain = self.sort_of(context, *domain, first)?;
                match *variable {
                    Some(variable) => self.check_variable(variable, context, first)?,
                    None => ensure(self.terms[second].loose == 0, "an arrow binds no variable")?,
                }
                let codomain = self.part(variable.unwrap_or(context), *codomain, second)?;
                let formation = [domain, self.sort(codomain.of)?, self.sort(of)?];
                ensure(self.lists(&system.rules, formation)?, "the system has no such product rule")?;
                let mut shown = self.mark(domain);
                for &other in others {
                    let sort = self.sort_of(context, other, first)?;
                    shown |= self.mark(sort);
                }
                ensure(marks == shown, "the product's marks are not the sorts of its domain")?;
                true
            }
            (&Rule::Abstraction(variable, body, product), Shape::Lambda) => {
                self.sort_of(context, product, of)?;
                let (Shape::Product(_), [domain, codomain]) = self.terms.view(of) else { return Ok(false) };
                self.check_variable(variable, context, domain)?;
                self.terms.close(context, first)? == domain
                    && self.part(variable, body, second)?.of == self.terms.open(codomain, Some(variable))?
            }
            (&Rule::Application(function, argument), Shape::Apply) => {
                let function = self.partial(context, function, first)?;
                let (Shape::Product(_), [domain, codomain]) = self.terms.view(function.of) else {
                    return refuse("the function's type is not a product");
                };
                ensure(self.part(context, argument, second)?.of == domain, "the argument has another type")?;
                let is_arrow = self.terms[codomain].loose == 0;
                let argument = if is_arrow { NOTHING } else { self.terms.close(context, second)? };
                of == self.terms.instantiate(codomain, &[argument])?
            }
            (&Rule::Conversion(premise, equation), _) => {
                [self.partial(context, premise, term)?.of, of] == self.equation_in(context, equation)?
            }
            (&Rule::Cumulativity(premise), _) => {
                let lower = self.partial(context, premise, term)?.of;
                let ((domains, lower), (others, upper)) = (self.telescope(lower)?, self.telescope(of)?);
                domains == others
                    && self.sorts_from(&system.subsorts, self.sort(lower)?)?.contains(&self.sort(upper)?)
            }
            (&Rule::Ascription(inner, formed), Shape::Ascribe) => {
                self.check_classifier(context, formed, of)?;
                self.part(context, inner, first)?.of == of && self.terms.close(context, second)? == of
            }
            (&Rule::Let(variable, value, body), Shape::Let) => {
                let value_type = self.part(context, value, first)?.of;
                let value = self.terms.close(context, self.terms.unascribed(first))?;
                let is_bound = matches!(
                    self.proof.contexts.get(variable as usize),
                    Some(&Entry::Definition(parent, _, stated, defined)) if parent == context
                        && [self.terms.row(stated)?, self.terms.row(defined)?] == [value_type, value]
                );
                ensure(is_bound, "the context does not gain the definition")?;
                let result = self.part(variable, body, second)?.of;
                of == self.terms.substitute(result, variable, value)?
            }
            (&Rule::Recursion(variable, formed, body), Shape::Rec) => {
                ensure(system.recursion, "the system has no recursion")?;
                let sort = self.sort_of(context, formed, of)?;
                self.check_variable(variable, context, of)?;
                let result = self.part(variable, body, second)?.of;
                if !self.may_loop(sort)? {
                    let member = (self.terms.local(variable)?, self.terms.close(variable, second)?);
                    self.check_structural(&[member], |record| record.scope == Some(variable))?;
                }
                result == of && self.terms.close(context, first)? == of
            }
            (Rule::Case(premises, arms), Shape::Case) => self.case(typing, *premises, arms)?,
            _ => return refuse("the rule is not for a term of this form"),
        })
    }

    fn case(&mut self, typing: Typing, premises: [Earlier; 3], arms: &[(Context, Arm)]) -> Check<bool> {
        let (context, [scrutinee, mut branches]) = (typing.context, self.terms[typing.term].children);
        let data = self.part(context, premises[0], scrutinee)?.of;
        let scrutinee = self.terms.close(context, scrutinee)?;
        let sorts =
            [self.sort_of(context, premises[1], data)?, self.sort_of(context, premises[2], typing.of)?];
        let (head, _) = self.terms.spine(data)?;
        let Some(Meaning::Data { constructors: Some((first, count)), sort, .. }) = self.meaning(head) else {
            return refuse("the scrutinee is not data");
        };
        ensure(
            self.system.subsorts.is_empty() || sorts[0] == sort,
            "a data type is taken apart at a sort that it was raised to",
        )?;
        ensure(
            !(self.large.contains(&head) && self.is_below(sort, sorts[1])?),
            "a large field is taken out at a larger sort",
        )?;
        ensure(arms.len() == count, "each constructor needs a branch or an excuse")?;
        let mut live = 0;
        for (constructor, &(inner, ref arm)) in (first..).zip(arms) {
            let fields = self.check_pattern(inner, context, constructor, [scrutinee, data])?;
            let premise = match *arm {
                Arm::Branch(premise) => premise,
                Arm::Excused(clash) => {
                    let needs = self.clash(clash)?;
                    self.check_needs(inner, needs)?;
                    continue;
                }
            };
            let (shape, [mut body, rest]) = self.terms.view(branches);
            ensure(shape == Shape::Branch(constructor), "a branch is missing or out of order")?;
            for _ in 0..fields {
                ensure(self.terms[body].shape == Shape::Field, "a branch binds too few fields")?;
                body = self.terms[body].children[1];
            }
            ensure(self.part(inner, premise, body)?.of == typing.of, "a branch has another type")?;
            live += usize::from(!matches!(self.terms.view(body), (Shape::Case, [_, NOTHING])));
            branches = rest;
        }
        let system = self.system;
        let is_allowed =
            self.lists(&system.cases, sorts)? || live <= 1 && self.lists(&system.virtual_cases, sorts)?;
        ensure(is_allowed, "the system has no such case")?;
        Ok(branches == NOTHING)
    }

    /// Checks that `inner` adds just the fields and what matching reveals. Gives the number of fields.
    fn check_pattern(
        &mut self,
        mut inner: Context,
        outer: Context,
        constructor: Global,
        [scrutinee, data]: [Term; 2],
    ) -> Check<usize> {
        const WRONG: &str = "a branch's context is not that of its pattern";
        let mut entries = Vec::new();
        while inner > outer {
            self.terms.spend(1)?;
            entries.push(inner);
            inner = self.terms.contexts.place(inner)?.parent;
        }
        let (mut pattern, mut fields) = (self.terms.leaf(Shape::Global(constructor))?, 0);
        let Some(Meaning::Constructor(mut index)) = self.meaning(pattern) else { return refuse(WRONG) };
        while let (Shape::Product(_), [domain, codomain]) = self.terms.view(index) {
            let Some(field) = entries.pop() else { return refuse(WRONG) };
            self.check_variable(field, inner, domain)?;
            let variable = self.terms.local(field)?;
            pattern = self.terms.make(Shape::Apply, [pattern, variable])?;
            (index, inner, fields) = (self.terms.instantiate(codomain, &[variable])?, field, fields + 1);
        }
        for sides in [[index, data], [scrutinee, pattern]].into_iter().skip(usize::from(index == data)) {
            let Some(entry) = entries.pop() else { return refuse(WRONG) };
            ensure(self.hypothesis(entry)? == sides, WRONG)?;
            inner = entry;
        }
        ensure(entries.is_empty() && self.terms.contexts.extends(inner, outer), WRONG)?;
        Ok(fields)
    }

    /// The claim itself, under its hypotheses.
    pub fn check_claim(&mut self) -> Check {
        let (proof, mut context) = (self.proof, EMPTY);
        for &(entry, judgments) in &proof.hypotheses {
            let crate::instances::Quantified { inner, sides: [left, right], .. } = self.quantified(entry)?;
            ensure(self.terms.contexts.place(entry)?.parent == context, "a hypothesis is not stated")?;
            let types = [self.part(inner, judgments[0], left)?.of, self.part(inner, judgments[1], right)?.of];
            ensure(types[0] == types[1], "the sides of a hypothesis do not share a type")?;
            context = entry;
        }
        match &proof.claim {
            Claim::Derivable(judgments) => {
                ensure(!judgments.is_empty(), "it claims nothing")?;
                judgments.iter().try_for_each(|&(judgment, formed)| {
                    let of = self.premise(context, judgment)?.of;
                    self.check_classifier(context, formed, of)
                })
            }
            Claim::Equal { sides, steps } => self.check_equal(context, *sides, steps),
            Claim::Unlisted { sides, equation } => self.check_equal(context, *sides, &[*equation]),
        }
    }

    fn check_equal(&mut self, context: Context, sides: [Earlier; 2], links: &[Earlier]) -> Check {
        let sides = [self.premise(context, sides[0])?.term, self.premise(context, sides[1])?.term];
        let needs = self.chain(sides, links)?;
        self.check_needs(context, needs)
    }

    /// An earlier judgment about `term`, in `context` or in a part of it.
    fn partial(&mut self, context: Context, line: Earlier, term: Term) -> Check<Typing> {
        let premise = self.typing(line)?;
        ensure(self.terms.contexts.extends(context, premise.context), "a premise has another context")?;
        let is_same = premise.term == term && premise.context == context
            || self.terms.close(premise.context, premise.term)? == self.terms.close(context, term)?;
        ensure(is_same, "a premise is about another term")?;
        Ok(premise)
    }

    /// As [`partial`](Self::partial), for a term that is not applied to more.
    fn part(&mut self, context: Context, line: Earlier, term: Term) -> Check<Typing> {
        ensure(self.terms[term].missing == 0, "a constant lacks some of its parameters")?;
        self.partial(context, line, term)
    }

    /// An earlier judgment about any term, in a context with no variables.
    pub fn premise(&mut self, context: Context, line: Earlier) -> Check<Typing> {
        self.part(context, line, self.typing(line)?.term)
    }

    pub fn sort_of(&mut self, context: Context, line: Earlier, term: Term) -> Check<Sort> {
        let premise = self.part(context, line, term)?;
        self.sort(premise.of)
    }

    /// Checks that `term` is a type or a sort.
    pub fn check_classifier(&mut self, context: Context, formed: Option<Earlier>, term: Term) -> Check {
        formed.map_or(self.sort(term), |formed| self.sort_of(context, formed, term)).map(drop)
    }

    pub fn sort(&self, term: Term) -> Check<Sort> {
        if let Shape::Sort(sort) = self.terms[term].shape { Ok(sort) } else { refuse("a sort is needed") }
    }

    pub fn mark(&self, sort: Sort) -> Marks {
        self.system.tested_sorts.iter().position(|&tested| tested == sort).map_or(0, |bit| 1 << bit)
    }

    fn check_variable(&self, variable: Context, context: Context, of: Term) -> Check {
        let is_bound = matches!(
            self.proof.contexts.get(variable as usize),
            Some(&Entry::Variable(parent, _, stated)) if parent == context && self.terms.row(stated)? == of
        );
        ensure(is_bound, "the context does not gain a variable of the binder's type")
    }
}
