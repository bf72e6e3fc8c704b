//! Random terms that are likely to be well typed: of any sort, or with a given constant or left side on top.

use fastrand::Rng;
use sortal_rules::system::Reading;
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Entry, Literal, Node, Outcome, Sort, Term, Work};

use super::goals::{Call, Goals};

/// How many heads that fit a type are tried before it is given up.
const MOST_TRIES: usize = 3;
/// Below the depth that is asked for, only what a type forces is added, for this many levels.
const FORCED_DEPTH: i8 = -3;

const STEPS_BEFORE_SUPPOSING: u64 = 15_000;

pub struct Generator<'a, 'b> {
    goals: Goals<'a>,
    random: &'b mut Rng,
    constants: &'b [Term],
    /// The variables that stand for arguments for which no term was found.
    pub parameters: Context,
}

impl Work for Generator<'_, '_> {
    fn parts(&mut self) -> (&mut sortal_rules::Terms, &mut sortal_rules::Budget) {
        self.goals.parts()
    }
}

impl<'a, 'b> Generator<'a, 'b> {
    pub fn new(checker: Checker<'a>, random: &'b mut Rng, constants: &'b [Term]) -> Self {
        Generator { goals: Goals::new(checker), random, constants, parameters: Context::EMPTY }
    }

    /// A type of this sort, or a term of such a type.
    pub fn at_sort(&mut self, sort: Sort, depth: i8) -> Outcome<Option<Term>> {
        let sort = self.goals.checker.terms.make(Node::Sort(sort));
        let Some(of) = self.term(Context::EMPTY, sort, depth - 1)? else { return Ok(None) };
        let term = self.term(Context::EMPTY, of, depth)?.filter(|_| self.random.u8(..8) > 0);
        Ok(Some(self.goals.fill(term.unwrap_or(of))))
    }

    /// `constant` with all its arguments. Those at the positions in `inspected` are no parameters.
    pub fn call_of(&mut self, constant: Term, inspected: &[usize], depth: i8) -> Outcome<Option<Term>> {
        let mut call = Call { term: constant, of: self.goals.type_of(constant)?, arguments: Vec::new() };
        let arity = self.goals.checker.terms.computing_arity(constant).unwrap_or(usize::MAX);
        while call.arguments.len() < arity {
            // An argument may say how many more there are.
            let has_more = self.goals.extend(Context::EMPTY, &mut call)?
                || self.settle(call.of, depth, true)? && self.goals.extend(Context::EMPTY, &mut call)?;
            if !has_more {
                break;
            }
        }
        for &(argument, _) in inspected.iter().rev().filter_map(|&position| call.arguments.get(position)) {
            if self.goals.fill(argument) == argument {
                let of = self.goals.goal(argument).1;
                let (target, may_suppose) = (self.goals.force(of)?, self.random.bool());
                let value = match may_suppose
                    && self.goals.checker.terms.is_rigid(target)
                    && !self.goals.checker.terms.is_product(target)
                {
                    true => self.call(Context::EMPTY, (of, target), depth, true)?,
                    false => self.term(Context::EMPTY, of, depth)?,
                };
                let Some(value) = value else { return Ok(None) };
                self.goals.solve(argument, value);
            }
        }
        self.finish(call.term, depth - 1)
    }

    /// An instance of a rewrite's left side.
    pub fn instance(&mut self, reading: &Reading, depth: i8) -> Outcome<Option<Term>> {
        let mut entries: Vec<_> = self.goals.checker.terms.ancestors(reading.context).collect();
        let (mut variables, mut unknowns) = (Vec::new(), Vec::new());
        while let Some(entry) = entries.pop() {
            let terms = &mut *self.goals.checker.terms;
            match terms.last_entry(entry) {
                Entry::Equation(_, left, right) => {
                    let [left, right] =
                        [left, right].map(|side| terms.substitute(side, &variables, &unknowns));
                    self.goals.unify(Context::EMPTY, left, right)?;
                }
                Entry::Variable(_, of) | Entry::Definition(_, of, _) => {
                    let of = terms.substitute(of, &variables, &unknowns);
                    variables.push(entry);
                    unknowns.push(self.goals.unknown(Context::EMPTY, of));
                }
            }
        }
        let left = self.goals.checker.terms.substitute(reading.left, &variables, &unknowns);
        self.finish(left, depth)
    }

    fn finish(&mut self, term: Term, depth: i8) -> Outcome<Option<Term>> {
        Ok(self.settle(term, depth, true)?.then(|| self.goals.fill(term)))
    }

    /// Gives a value to each unknown in `term`, after those in its type. If it `may_suppose`, a new parameter will do.
    fn settle(&mut self, term: Term, depth: i8, may_suppose: bool) -> Outcome<bool> {
        loop {
            self.goals.spend(20)?;
            let filled = self.goals.fill(term);
            let Some(unknown) = self.goals.first_unknown(filled) else { return Ok(true) };
            let (context, of) = self.goals.goal(unknown);
            if !sortal_rules::recurse(|| self.settle(of, depth, may_suppose))? {
                return Ok(false);
            }
            if self.goals.fill(unknown) != unknown {
                continue;
            }
            let of = self.goals.fill(of);
            let (mark, steps) =
                (self.goals.mark(), if may_suppose { STEPS_BEFORE_SUPPOSING } else { u64::MAX });
            let found = self.turn(steps, |generator| generator.term(context, of, depth))?;
            if found.is_none() {
                self.goals.return_to(mark);
            }
            let value = match found.flatten() {
                Some(value) => value,
                None if may_suppose => {
                    self.parameters =
                        self.goals.parameter(self.parameters, self.goals.checker.terms.unnamed, of);
                    self.goals.checker.terms.variable(self.parameters)
                }
                None => return Ok(false),
            };
            self.goals.solve(unknown, value);
        }
    }

    /// It leaves no values behind when it fails.
    fn term(&mut self, context: Context, of: Term, depth: i8) -> Outcome<Option<Term>> {
        let mark = self.goals.mark();
        self.goals.spend(100)?;
        let term = if depth < FORCED_DEPTH {
            None
        } else {
            sortal_rules::recurse(|| self.any_form(context, of, depth))?
        };
        if term.is_none() {
            self.goals.return_to(mark);
        }
        Ok(term.map(|term| self.goals.fill(term)))
    }

    fn any_form(&mut self, context: Context, of: Term, depth: i8) -> Outcome<Option<Term>> {
        let (target, choice) = (self.goals.force(of)?, self.random.u8(..12));
        let special = match self.goals.checker.terms.node(target) {
            Node::Product(name, _, domain, codomain) if choice > 1 || depth <= 0 => {
                let inner = self.goals.parameter(context, name, domain);
                let of = self.goals.checker.terms.open(codomain, inner);
                self.term(inner, of, depth)?.map(|body| self.goals.checker.terms.lambda(&[inner], body))
            }
            Node::Sort(sort) if choice > 7 && depth > 0 => self.product(context, sort, depth)?,
            _ if choice == 0 && depth > 1 => self.redex(context, of, depth)?,
            _ => None,
        };
        match (
            special.map_or_else(|| self.call(context, (of, target), depth, false), |term| Ok(Some(term)))?,
            self.goals.checker.terms.node(target),
        ) {
            (None, Node::Sort(sort)) => self.product(context, sort, depth),
            (term, _) => Ok(term),
        }
    }

    fn product(&mut self, context: Context, sort: Sort, depth: i8) -> Outcome<Option<Term>> {
        let system = self.goals.checker.system;
        let rules: Vec<_> = system.rules.iter().filter(|rule| rule.2 == sort).collect();
        let Some(&(first, second, _)) = self.random.choice(rules) else { return Ok(None) };
        let [from, to] = [first, second].map(|sort| self.goals.checker.terms.make(Node::Sort(sort)));
        let Some(domain) = self.term(context, from, depth - 1)? else { return Ok(None) };
        let inner = self.goals.parameter(context, self.goals.checker.terms.unnamed, domain);
        let Some(codomain) = self.term(inner, to, depth - 1)? else { return Ok(None) };
        let terms = &mut *self.goals.checker.terms;
        let body = terms.abstract_over(&[inner], codomain);
        Ok(Some(terms.make(Node::Product(terms.binding(inner).0, system.mark(first), domain, body))))
    }

    /// `(λx:A. e) a`, where `A` is the type that is wanted.
    fn redex(&mut self, context: Context, of: Term, depth: i8) -> Outcome<Option<Term>> {
        let Some(argument) = self.term(context, of, depth - 1)? else { return Ok(None) };
        let of = self.goals.fill(of);
        let inner = self.goals.parameter(context, self.goals.checker.terms.unnamed, of);
        let Some(body) = self.term(inner, of, depth - 1)? else { return Ok(None) };
        let function = self.goals.checker.terms.lambda(&[inner], body);
        Ok(Some(self.goals.checker.terms.apply(function, &[argument])))
    }

    fn heads(&mut self, context: Context, target: Term, depth: i8) -> Outcome<Vec<Term>> {
        // An eliminator fits every type, and would crowd out the rest.
        let computes = depth > 0 && self.random.u8(..4) == 0;
        let mut heads = Vec::new();
        for &constant in self.constants {
            let (ending, terms) = (self.goals.ending(constant)?, &*self.goals.checker.terms);
            let eliminates = terms.computing_arity(constant).is_some()
                || matches!(terms.node(terms.head(ending)), Node::Local(_));
            heads.extend((computes || !eliminates).then_some(constant));
        }
        let Checker { terms, system, .. } = &mut self.goals.checker;
        heads.extend(terms.ancestors(context).flat_map(|entry| [terms.variable(entry); 2]));
        if let Node::Sort(sort) = terms.node(target) {
            heads.extend(system.sorts_below(sort).map(|lower| terms.make(Node::Sort(lower))));
        }
        if system.literal_types.is_some() {
            heads.extend(
                [
                    Literal::Integer(self.random.u8(..3).into()),
                    Literal::Text("a".repeat(self.random.usize(..2))),
                ]
                .map(|literal| terms.make_literal(literal)),
            );
        }
        self.random.shuffle(&mut heads);
        Ok(heads)
    }

    fn call(
        &mut self,
        context: Context,
        (of, target): (Term, Term),
        depth: i8,
        may_suppose: bool,
    ) -> Outcome<Option<Term>> {
        let mut fitting = Vec::new();
        for head in self.heads(context, target, depth)? {
            let mark = self.goals.mark();
            if !self.goals.is_hopeless(head, target)?
                && let Some(call) = self.fitted(context, head, of)?
            {
                let open = call
                    .arguments
                    .iter()
                    .filter(|argument| self.goals.fill(argument.0) == argument.0)
                    .count();
                fitting.push((if depth > 0 { 0 } else { open }, head));
            }
            self.goals.return_to(mark);
            if fitting.iter().filter(|found| found.0 == 0).count() == MOST_TRIES {
                break;
            }
        }
        fitting.sort_by_key(|found| found.0);
        for (_, head) in fitting.into_iter().take(if depth > 0 { MOST_TRIES } else { 2 }) {
            let mark = self.goals.mark();
            if let Some(call) = self.fitted(context, head, of)?
                && self.settle(call.term, depth - 1, may_suppose)?
            {
                return Ok(Some(call.term));
            }
            self.goals.return_to(mark);
        }
        Ok(None)
    }

    /// `head` with as many unknown arguments as give it the type `of`.
    fn fitted(&mut self, context: Context, head: Term, of: Term) -> Outcome<Option<Call>> {
        let mut call = Call { term: head, of: self.goals.type_of(head)?, arguments: Vec::new() };
        while call.of != Term::HOLE {
            let mark = self.goals.mark();
            if self.goals.checker.terms.missing_parameters(call.term) == 0
                && self.goals.fits(context, call.of, of)?
            {
                return Ok(Some(call));
            }
            self.goals.return_to(mark);
            if !self.goals.extend(context, &mut call)? {
                break;
            }
        }
        Ok(None)
    }
}
