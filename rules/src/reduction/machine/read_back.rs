//! Turning the machine's values back into terms.

use rustc_hash::FxHashMap;

use super::{Address, Cell, Machine, Task};
use crate::reduction::Reducer;
use crate::{Context, Node, Outcome, Term, Terms};

const LARGE: u16 = 32;

impl Machine {
    /// The normal form. After [`crate::Halt::Turn`], call it again to go on.
    pub fn normal_form(&mut self, reducer: &mut Reducer) -> Outcome<Term> {
        while let Some(&task) = self.tasks.last() {
            match task {
                Task::Read(address, _) if self.paused.is_some() || !self.is_evaluated(address) => {
                    let before = (self.beta_steps, self.paused);
                    self.force(reducer, address)?;
                    if before != (self.beta_steps, None) {
                        self.unsettled = self.tasks.len() - 1;
                    }
                }
                Task::Read(address, depth) => {
                    self.spend(reducer, 4)?;
                    self.tasks.pop();
                    self.unsettled = self.unsettled.min(self.tasks.len());
                    match self.read.get(&(self.heap.resolve(address), depth)) {
                        Some(&term) => self.results.push(term),
                        None => self.read(reducer, self.heap.resolve(address), depth),
                    }
                }
                Task::Build(model, address, depth) => {
                    self.tasks.pop();
                    let (second, first) =
                        (self.results.pop().unwrap_or_default(), self.results.pop().unwrap_or_default());
                    let term = reducer.terms.rebuild(model, first, second);
                    let term = if reducer.system.eta { reducer.terms.eta_step(term) } else { term };
                    // A tree outgrows its graph only where both children are large.
                    let is_bushy = [first, second].iter().all(|&part| reducer.terms.size(part) >= LARGE);
                    if is_bushy && self.tasks.len() >= self.unsettled {
                        self.read.insert((address, depth), term);
                    }
                    self.unsettled = self.unsettled.min(self.tasks.len());
                    self.results.push(term);
                }
                Task::Compare(..) => drop(self.tasks.pop()),
            }
        }
        Ok(self.results.pop().unwrap_or_default())
    }

    /// The weak head normal form, with whatever has been evaluated inside it so far.
    pub fn head_form(&mut self, reducer: &mut Reducer) -> Outcome<Term> {
        while let Some(&Task::Read(root, _)) = self.tasks.last() {
            if self.paused.is_none() && self.is_evaluated(root) {
                return Ok(self.suspended_term(reducer, root));
            }
            self.force(reducer, root)?;
        }
        Ok(Term::HOLE)
    }

    fn read(&mut self, reducer: &mut Reducer, address: Address, depth: u32) {
        let value = self.value(address);
        match self.parts(reducer.terms, value, depth) {
            Some((first, second, inner_depth)) => {
                let model = model(reducer.terms, value);
                self.tasks.extend([
                    Task::Build(model, address, depth),
                    Task::Read(second, inner_depth),
                    Task::Read(first, depth),
                ]);
            }
            None => self.results.push(match value {
                Cell::Variable(level) => reducer.terms.make(Node::Bound(depth - 1 - level)),
                _ => model(reducer.terms, value),
            }),
        }
    }

    /// The two children of `value`, and how many binders lie above the second.
    #[inline]
    pub(super) fn parts(
        &mut self,
        terms: &Terms,
        value: Cell,
        depth: u32,
    ) -> Option<(Address, Address, u32)> {
        match value {
            Cell::Closure(term, mut environment) => {
                let (first, second) = terms.node(term).children()?;
                let first = self.delay(terms, first, environment);
                let binds = terms.node(term).binder().is_some();
                if binds {
                    let variable = self.heap.allocate(Cell::Variable(depth));
                    environment = self.heap.allocate(Cell::Link(variable, environment));
                }
                Some((first, self.delay(terms, second, environment), depth + u32::from(binds)))
            }
            Cell::Case(scrutinee, branches) => Some((scrutinee, branches, depth)),
            _ => value.as_application().map(|(function, argument)| (function, argument, depth)),
        }
    }

    /// The term that `address` stands for, with nothing evaluated.
    pub(super) fn suspended_term(&mut self, reducer: &mut Reducer, address: Address) -> Term {
        self.suspend(reducer.terms, address, &mut FxHashMap::default(), usize::MAX)
    }

    /// Past `most` cells, and for a cell that is being evaluated, a new variable stands in.
    pub(super) fn suspend(
        &mut self,
        terms: &mut Terms,
        address: Address,
        done: &mut FxHashMap<Address, Term>,
        most: usize,
    ) -> Term {
        let address = self.heap.resolve(address);
        if let Some(&term) = done.get(&address) {
            return term;
        }
        let value = self.value(address);
        let (has_room, most) = (done.len() < most, most.saturating_sub(1));
        let term = crate::recurse(|| match value {
            _ if !has_room || value == Cell::Running => {
                let variable = terms.fresh_variable(Context::EMPTY, terms.unnamed, Term::HOLE);
                terms.variable(variable)
            }
            Cell::Thunk(term, environment) | Cell::Closure(term, environment) => terms
                .replace_loose(term, |terms, index, _| {
                    self.suspend(terms, self.heap.look_up(environment, index), done, most)
                }),
            Cell::Variable(level) => {
                while self.variables.len() <= level as usize {
                    let variable = terms.fresh_variable(Context::EMPTY, terms.unnamed, Term::HOLE);
                    self.levels.insert(variable, self.variables.len() as u32);
                    self.variables.push(variable);
                }
                terms.variable(self.variables[level as usize])
            }
            _ => {
                let model = model(terms, value);
                let Some((first, second, _)) = self.parts(terms, value, 0) else { return model };
                let (first, second) =
                    (self.suspend(terms, first, done, most), self.suspend(terms, second, done, most));
                terms.rebuild(model, first, second)
            }
        });
        done.insert(address, term);
        term
    }
}

/// A term with the same top node as `value`.
fn model(terms: &mut Terms, value: Cell) -> Term {
    match value {
        Cell::Closure(term, _) | Cell::Atom(term) => term,
        Cell::Case(..) => terms.make(Node::Case(Term::HOLE, Term::HOLE)),
        _ => terms.make(value.as_integer().map_or(Node::Apply(Term::HOLE, Term::HOLE), Node::Integer)),
    }
}
