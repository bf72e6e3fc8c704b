//! What the machine does at a head that is not a λ: `case`, primitives and rewrites.

use smallvec::SmallVec;

use super::{Address, Cell, Frame, Machine, Strategy};
use crate::reduction::Reducer;
use crate::system::Pattern;
use crate::{Global, Meaning, Node, Outcome, Primitive};

pub(super) type Arguments = SmallVec<[Address; 8]>;

enum Match {
    Yes,
    No,
    /// This subject must be evaluated first.
    Needs(Address),
    /// The pattern looks under a binder or through an unrolling, which takes terms.
    NeedsTerms,
}

impl Machine {
    pub(super) fn apply_neutral(
        &mut self,
        reducer: &mut Reducer,
        function: Cell,
        mut argument: Address,
    ) -> Outcome<Cell> {
        let address = self.heap.allocate(function);
        let may_compute = match function {
            Cell::Case(..) | Cell::Blocked(..) | Cell::Unmatched(..) => {
                return Ok(Cell::Blocked(address, argument));
            }
            Cell::Partial(..) => true,
            Cell::Atom(head) | Cell::Closure(head, _) => reducer
                .terms
                .computing_arity(head)
                .or_else(|| reducer.terms.recursive_arity(head))
                .is_some_and(|arity| arity > 0),
            _ => false,
        };
        if self.strategy == Strategy::Name {
            // Matching evaluates a subject in place, which other holders of the thunk must not see.
            argument = self.heap.allocate(self.value(argument));
        }
        if !may_compute {
            return Ok(Cell::Apply(address, argument));
        }
        let application = self.heap.allocate(Cell::Partial(address, argument));
        self.small_arithmetic(reducer, application).map_or_else(|| self.try_redex(reducer, application), Ok)
    }

    pub(super) fn spine(&self, mut value: Cell) -> (Cell, Arguments) {
        let mut arguments = Arguments::new();
        while let Some((function, argument)) = value.as_application() {
            arguments.push(argument);
            value = self.heap.get(function);
        }
        arguments.reverse();
        (value, arguments)
    }

    pub(super) fn bind(&mut self, environment: Address, values: &[Address]) -> Address {
        values.iter().fold(environment, |rest, &value| self.heap.allocate(Cell::Link(value, rest)))
    }

    pub(super) fn select(&mut self, reducer: &Reducer, scrutinee: Cell, branches: Address) -> Cell {
        if let (Cell::Atom(head), arguments) = self.spine(scrutinee)
            && let Cell::Closure(chain, environment) = self.heap.get(branches)
            && let Some((_, mut body)) = reducer
                .terms
                .branches(chain)
                .find(|branch| Node::Global(branch.0) == reducer.terms.node(head))
        {
            let mut fields = 0;
            while let Node::Field(_, inner) = reducer.terms.node(body) {
                (body, fields) = (inner, fields + 1);
            }
            if fields == arguments.len() {
                return Cell::Thunk(body, self.bind(environment, &arguments));
            }
        }
        Cell::Case(self.heap.allocate(scrutinee), branches)
    }

    /// Contracts `application` if it has become a redex.
    pub(super) fn try_redex(&mut self, reducer: &mut Reducer, application: Address) -> Outcome<Cell> {
        let value = self.heap.get(application);
        let (head, arguments) = self.spine(value);
        let (Cell::Atom(name) | Cell::Closure(name, _)) = head else { return Ok(value) };
        if let Some(arity) = reducer.terms.recursive_arity(name) {
            return Ok(if arguments.len() == arity {
                self.call(reducer, application, head, &arguments)
            } else {
                value
            });
        }
        let Node::Global(global) = reducer.terms.node(name) else { return Ok(value) };
        let complete = reducer.terms.computing_arity(name) == Some(arguments.len());
        let next = match reducer.terms.declaration(global).meaning {
            Meaning::Primitive(primitive) if complete => {
                self.primitive(reducer, application, primitive, &arguments)?
            }
            _ => self.rewrite(reducer, application, global, &arguments)?,
        };
        Ok(next.unwrap_or(match value {
            Cell::Partial(function, argument) if complete => Cell::Unmatched(function, argument),
            _ => value,
        }))
    }

    pub(super) fn evaluate_subject(&mut self, application: Address, subject: Address) -> Cell {
        self.stack.push(Frame::Retry(application));
        self.enter_and_update(subject)
    }

    fn primitive(
        &mut self,
        reducer: &mut Reducer,
        application: Address,
        primitive: Primitive,
        arguments: &[Address],
    ) -> Outcome<Option<Cell>> {
        let mut operands = SmallVec::<[Node; 2]>::new();
        for &argument in arguments {
            operands.push(match self.value(argument) {
                Cell::Thunk(..) => return Ok(Some(self.evaluate_subject(application, argument))),
                Cell::Atom(term) if let literal @ Node::Literal(_) = reducer.terms.node(term) => literal,
                value if let Some(small) = value.as_integer() => Node::Integer(small),
                _ => return Ok(None),
            });
        }
        Ok(reducer.compute(primitive, &operands)?.map(|result| Cell::Thunk(result, Address::EMPTY)))
    }

    fn rewrite(
        &mut self,
        reducer: &mut Reducer,
        application: Address,
        constant: Global,
        arguments: &[Address],
    ) -> Outcome<Option<Cell>> {
        for position in 0..reducer.terms.declaration(constant).rewrites.len() {
            let number = reducer.terms.declaration(constant).rewrites[position];
            if reducer.system.rewrites[number].arguments.len() != arguments.len() {
                continue;
            }
            // Matching costs several ordinary steps. The bill falls due at the next payment.
            reducer.terms.visits += 1 + arguments.len() as u64 / 2;
            let rule = reducer.system.rewrites[number].clone();
            let mut values = SmallVec::<[Address; 8]>::from_elem(Address::EMPTY, rule.variables.len());
            match self.match_all(reducer, &rule.arguments, arguments, &mut values) {
                Match::Yes if rule.repeated.is_none() && rule.promises.is_empty() => {
                    return Ok(Some(Cell::Thunk(rule.right, self.bind(Address::EMPTY, &values))));
                }
                Match::No => {}
                Match::Needs(subject) => return Ok(Some(self.evaluate_subject(application, subject))),
                Match::Yes | Match::NeedsTerms => {
                    let redex = self.suspended_term(reducer, application);
                    let (head, arguments) = reducer.terms.spine(redex);
                    let Some((used, result)) = reducer.step_constant(head, &arguments)? else {
                        // The machine's variables have no types, which η may need.
                        self.met_call |= reducer.system.eta;
                        return Ok(None);
                    };
                    return Ok(Some(Cell::Thunk(
                        reducer.terms.apply(result, &arguments[used..]),
                        Address::EMPTY,
                    )));
                }
            }
        }
        Ok(None)
    }

    fn match_all(
        &mut self,
        reducer: &mut Reducer,
        patterns: &[Pattern],
        subjects: &[Address],
        values: &mut [Address],
    ) -> Match {
        let mut results = patterns
            .iter()
            .zip(subjects)
            .map(|(pattern, &subject)| self.match_one(reducer, pattern, subject, values));
        results.find(|result| !matches!(result, Match::Yes)).unwrap_or(Match::Yes)
    }

    fn match_one(
        &mut self,
        reducer: &mut Reducer,
        pattern: &Pattern,
        subject: Address,
        values: &mut [Address],
    ) -> Match {
        if let Pattern::Variable { number, .. } = pattern {
            values[*number] = subject;
            return Match::Yes;
        }
        if !self.is_evaluated(subject) {
            return Match::Needs(subject);
        }
        let (head, arguments) = self.spine(self.value(subject));
        match (pattern, head) {
            (_, Cell::Atom(name)) if reducer.terms.meaning(name) == Some(Meaning::Equirecursive) => {
                Match::NeedsTerms
            }
            (Pattern::Rigid(wanted, patterns), Cell::Atom(name))
                if name == *wanted && patterns.len() == arguments.len() =>
            {
                self.match_all(reducer, patterns, &arguments, values)
            }
            (Pattern::Rigid(wanted, _), _)
                if head.as_integer().map(Node::Integer) == Some(reducer.terms.node(*wanted)) =>
            {
                Match::Yes
            }
            (Pattern::Product(wanted, parts), Cell::Closure(term, environment)) => {
                match (reducer.terms.node(term), &**parts) {
                    (Node::Product(_, marks, ..), _) if marks & wanted != *wanted => Match::No,
                    (
                        Node::Product(name, _, domain, body),
                        [Pattern::Variable { number: first, .. }, Pattern::Variable { number, bound }],
                    ) => {
                        let body = match bound.is_empty() {
                            true if reducer.terms.uses_binder(body) => return Match::NeedsTerms,
                            true => Cell::Thunk(body, self.bind(environment, &[Address::EMPTY])),
                            false => Cell::Closure(
                                reducer.terms.make(Node::Lambda(name, domain, body)),
                                environment,
                            ),
                        };
                        values[*first] = self.delay(reducer.terms, domain, environment);
                        values[*number] = self.heap.allocate(body);
                        Match::Yes
                    }
                    (Node::Product(..), _) => Match::NeedsTerms,
                    _ => Match::No,
                }
            }
            (Pattern::Lambda(_), _) if reducer.system.eta => Match::NeedsTerms,
            (Pattern::Lambda(_), Cell::Closure(..)) | (Pattern::Path(_), Cell::Atom(_)) => Match::NeedsTerms,
            (_, Cell::Closure(..)) if reducer.system.eta => Match::NeedsTerms,
            (_, Cell::Atom(name))
                if reducer.system.eta
                    && reducer
                        .terms
                        .computing_arity(name)
                        .or(reducer.terms.recursive_arity(name))
                        .is_some_and(|arity| arguments.len() < arity) =>
            {
                Match::NeedsTerms
            }
            _ => Match::No,
        }
    }
}
