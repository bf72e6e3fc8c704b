//! The search for a finite model, as in Zhang and Zhang's SEM (1995). Cells are filled in from the
//! smallest arguments up, and an instance of a law waits for the cell that it lacks.

use super::algebra::{Algebra, Tables, digits, just_below};
use crate::equality::Judge;
use crate::{Context, Outcome, Term, Terms, Work};

pub(super) const LARGEST: usize = 8;
const MOST_CELLS: usize = 1_000;
const MOST_INSTANCES: usize = 10_000;

enum Expression {
    Variable(usize),
    /// With the first cell of the symbol's table.
    Call(usize, Vec<Expression>),
}

#[derive(Clone, Copy)]
enum Value {
    Known(usize),
    /// It is the value of this cell.
    Cell(usize),
    /// One of its parts is.
    Needs(usize),
}

enum Change {
    Filled(usize),
    Watched(usize),
}

struct Cell {
    value: Option<usize>,
    /// One more than its largest argument.
    reach: usize,
    /// The cells that must be the least element unless they agree with this, and those above it.
    neighbours: [Vec<usize>; 2],
    watchers: Vec<usize>,
}

struct Search<'a> {
    size: usize,
    cells: Vec<Cell>,
    /// The cells, in the order in which they are chosen.
    order: Vec<usize>,
    instances: Vec<(&'a [Expression; 2], Vec<usize>)>,
    goals: Vec<[Expression; 2]>,
    trail: Vec<Change>,
    steps: u64,
}

pub(super) fn find(judge: &mut Judge, algebra: &Algebra, size: usize) -> Outcome<Option<Tables>> {
    let count = |arguments: usize| size.saturating_pow(arguments as u32);
    let total = |arities: &mut dyn Iterator<Item = usize>| arities.map(count).fold(0, usize::saturating_add);
    if total(&mut algebra.symbols.iter().map(|symbol| symbol.1)) > MOST_CELLS
        || total(&mut algebra.laws.iter().map(|law| law.variables.len())) > MOST_INSTANCES
    {
        return Ok(None);
    }
    let (mut starts, mut cells) = (Vec::new(), Vec::new());
    for &(symbol, arity) in &algebra.symbols {
        starts.push((symbol, cells.len()));
        add_table(&mut cells, size, arity, algebra.is_ordered);
    }
    let compile =
        |sides: [Term; 2], variables| sides.map(|side| compile(judge.terms, &starts, variables, side));
    let laws: Vec<_> = algebra.laws.iter().map(|law| compile(law.sides, &law.variables)).collect();
    let goals = algebra.goals.iter().map(|&goal| compile(goal, &[])).collect();
    let instances =
        laws.iter().zip(algebra.laws.iter().map(|law| law.variables.len())).flat_map(|(sides, arity)| {
            (0..count(arity)).map(move |position| (sides, digits(size, arity, position).collect()))
        });
    for &(symbol, start) in &starts {
        let position = algebra.rigid.iter().position(|&name| name == symbol);
        cells[start].value = position.map(|position| position + usize::from(algebra.is_ordered));
    }
    let mut order = Vec::from_iter(0..cells.len());
    order.sort_by_key(|&cell| cells[cell].reach);
    let mut search =
        Search { size, cells, order, instances: instances.collect(), goals, trail: Vec::new(), steps: 0 };
    let is_found = search.propagate(Vec::from_iter(0..search.instances.len()))
        && search.choose(judge, 0, algebra.fixed_elements())?;
    let table = |(&(_, arity), &(_, start)): (&(Term, usize), &(Term, usize))| {
        search.cells[start..][..count(arity)].iter().filter_map(|cell| cell.value).collect()
    };
    Ok(is_found.then(|| algebra.symbols.iter().zip(&starts).map(table).collect()))
}

fn add_table(cells: &mut Vec<Cell>, size: usize, arity: usize, is_ordered: bool) {
    let start = cells.len();
    for position in 0..size.pow(arity as u32) {
        let reach = digits(size, arity, position).max().map_or(0, |largest| largest + 1);
        let below = just_below(size, arity, position).filter(|&lower| is_ordered && lower != position);
        let below: Vec<_> = below.map(|lower| start + lower).collect();
        below.iter().for_each(|&lower| cells[lower].neighbours[1].push(start + position));
        cells.push(Cell { value: None, reach, neighbours: [below, Vec::new()], watchers: Vec::new() });
    }
}

fn compile(terms: &Terms, starts: &[(Term, usize)], variables: &[Context], term: Term) -> Expression {
    let (head, arguments) = terms.spine(term);
    if let Some(position) = variables.iter().position(|&variable| terms.variable(variable) == head) {
        return Expression::Variable(position);
    }
    let start = starts.iter().find(|start| start.0 == head).map_or(0, |start| start.1);
    Expression::Call(start, arguments.iter().map(|&part| compile(terms, starts, variables, part)).collect())
}

impl Search<'_> {
    /// Fills the cells from this place in the order on. Elements from `used` up are still all alike.
    fn choose(&mut self, judge: &mut Judge, place: usize, used: usize) -> Outcome<bool> {
        judge.spend(10 + std::mem::take(&mut self.steps))?;
        let is_true = |goal: &[Expression; 2]| matches!(goal.each_ref().map(|side| self.value(side, &[])), [Value::Known(left), Value::Known(right)] if left == right);
        if !self.goals.is_empty() && self.goals.iter().all(is_true) {
            return Ok(false);
        }
        let is_empty = |&place: &usize| self.cells[self.order[place]].value.is_none();
        let Some(place) = (place..self.order.len()).find(is_empty) else { return Ok(true) };
        let (cell, mark) = (self.order[place], self.trail.len());
        let used = used.max(self.cells[cell].reach);
        for value in 0..self.size.min(used + 1) {
            let mut woken = Vec::new();
            if self.fill(cell, value, &mut woken)
                && self.propagate(woken)
                && crate::recurse(|| self.choose(judge, place + 1, used.max(value + 1)))?
            {
                return Ok(true);
            }
            for change in self.trail.drain(mark..) {
                match change {
                    Change::Filled(cell) => self.cells[cell].value = None,
                    Change::Watched(cell) => drop(self.cells[cell].watchers.pop()),
                }
            }
        }
        Ok(false)
    }

    /// Tells whether the table is still monotone.
    fn fill(&mut self, cell: usize, value: usize, woken: &mut Vec<usize>) -> bool {
        self.cells[cell].value = Some(value);
        self.trail.push(Change::Filled(cell));
        let Cell { watchers, neighbours: [below, above], .. } = &self.cells[cell];
        woken.extend(watchers);
        let known = |cell: &usize| self.cells[*cell].value;
        below.iter().filter_map(known).all(|lower| lower == 0 || lower == value)
            && above.iter().filter_map(known).all(|upper| value == 0 || value == upper)
    }

    /// Fills each cell that an instance forces, and tells whether none has failed.
    fn propagate(&mut self, mut woken: Vec<usize>) -> bool {
        while let Some(instance) = woken.pop() {
            self.steps += 2;
            let (sides, values) = &self.instances[instance];
            let awaited = match sides.each_ref().map(|side| self.value(side, values)) {
                [Value::Known(left), Value::Known(right)] if left == right => continue,
                [Value::Known(_), Value::Known(_)] => return false,
                [Value::Known(value), Value::Cell(cell)] | [Value::Cell(cell), Value::Known(value)] => {
                    if self.fill(cell, value, &mut woken) {
                        continue;
                    }
                    return false;
                }
                [Value::Needs(cell), _] | [_, Value::Needs(cell)] => [Some(cell), None],
                [Value::Cell(left), Value::Cell(right)] => [Some(left), Some(right)],
            };
            for cell in awaited.into_iter().flatten() {
                self.cells[cell].watchers.push(instance);
                self.trail.push(Change::Watched(cell));
            }
        }
        true
    }

    fn value(&self, expression: &Expression, values: &[usize]) -> Value {
        let (mut cell, arguments) = match expression {
            Expression::Variable(position) => return Value::Known(values[*position]),
            Expression::Call(start, arguments) => (*start, arguments),
        };
        let mut weight = 1;
        for argument in arguments {
            match self.value(argument, values) {
                Value::Known(value) => cell += weight * value,
                Value::Cell(lacking) | Value::Needs(lacking) => return Value::Needs(lacking),
            }
            weight *= self.size;
        }
        self.cells[cell].value.map_or(Value::Cell(cell), Value::Known)
    }
}
