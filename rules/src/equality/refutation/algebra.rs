//! A case that says nothing but equations between unknown operators, and its finite models.
//!
//! The infinite powers of a model satisfy the same equations, and have room for every rigid head to be
//! injective. Where programs can have fixed points, the model must be monotone over a least element.

use super::case::Case;
use crate::equality::graph::Graph;
use crate::equality::solver::{Aim, may_reach_fixed_points};
use crate::equality::{Cause, Judge};
use crate::{Context, Node, Outcome, Term, Terms};

const LARGEST_SIDE: u16 = 200;

pub(super) struct Law {
    pub variables: Vec<Context>,
    pub sides: [Term; 2],
}

#[derive(Default)]
pub(super) struct Algebra {
    /// Each with its number of arguments.
    pub symbols: Vec<(Term, usize)>,
    pub laws: Vec<Law>,
    /// The aim fails if one of these does. With none, it fails in any model.
    pub goals: Vec<[Term; 2]>,
    /// Rigid constants, which are these elements in order, after the least.
    pub rigid: Vec<Term>,
    /// Whether element 0 lies below the others.
    pub is_ordered: bool,
}

/// For each symbol, its value at each list of arguments, which are the digits of the position.
pub(super) type Tables = Vec<Vec<usize>>;

impl Algebra {
    pub fn read(judge: &mut Judge, case: &Case) -> Outcome<Option<Algebra>> {
        let mut algebra = Algebra { is_ordered: case.is_guessed, ..Algebra::default() };
        for &given in &case.given {
            for sides in case.differences(judge, given)? {
                let pair = judge.terms.apply(sides[0], &[sides[1]]);
                let variables: Vec<_> = judge.terms.variables_after(case.base, pair).collect();
                if !sides.iter().all(|&side| algebra.take_in(judge.terms, case, side, &variables)) {
                    return Ok(None);
                }
                for &variable in &variables {
                    algebra.is_ordered |= may_reach_fixed_points(judge, case.base, variable)?;
                }
                algebra.laws.push(Law { variables, sides });
            }
        }
        match case.aim {
            Aim::Contradiction => {}
            Aim::Head(..) => return Ok(None),
            Aim::Equal(left, right) => {
                for sides in case.differences(judge, [left, right])? {
                    let sides = sides.map(|side| without_fields(judge.terms, side));
                    if sides.iter().all(|&side| algebra.take_in(judge.terms, case, side, &[])) {
                        algebra.goals.push(sides);
                    }
                }
                if algebra.goals.is_empty() {
                    return Ok(None);
                }
            }
        }
        Ok(Some(algebra))
    }

    /// Notes the symbols of `term`, and tells whether it is made of nothing but those and the variables.
    fn take_in(&mut self, terms: &Terms, case: &Case, term: Term, variables: &[Context]) -> bool {
        let (head, arguments) = terms.spine(term);
        let is_symbol = match terms.node(head) {
            Node::Local(variable) if variables.contains(&variable) => return arguments.is_empty(),
            Node::Local(_) => true,
            Node::Product(..) => false,
            _ if terms.is_rigid(term) => arguments.is_empty(),
            _ => case.is_unknown(terms, head),
        };
        if !is_symbol || terms.size(term) > LARGEST_SIDE {
            return false;
        }
        if self.symbols.iter().all(|symbol| symbol.0 != head) {
            self.symbols.push((head, arguments.len()));
            self.rigid.extend(terms.is_rigid(term).then_some(head));
        }
        self.symbols.contains(&(head, arguments.len()))
            && arguments.iter().all(|&argument| self.take_in(terms, case, argument, variables))
    }

    /// How many elements have their part to play before any is chosen.
    pub fn fixed_elements(&self) -> usize {
        usize::from(self.is_ordered) + self.rigid.len()
    }

    /// A constructor must not lie above all other elements, or `case` could not tell it from them.
    pub fn smallest_size(&self) -> usize {
        self.fixed_elements().max(2 + usize::from(self.is_ordered && !self.rigid.is_empty()))
    }

    /// Tells an e-graph the tables and every instance of the laws. They are a model if no two elements meet.
    pub fn is_refuted_by(&self, judge: &mut Judge, size: usize, tables: &Tables) -> Outcome<bool> {
        let terms = &mut *judge.terms;
        let elements = Vec::from_iter((0..size).map(|_| terms.new_root()));
        let elements: Vec<_> = elements.into_iter().map(|element| terms.variable(element)).collect();
        let at = |count, position| Vec::from_iter(digits(size, count, position).map(|digit| elements[digit]));
        let mut equations = Vec::from_iter(
            self.rigid
                .iter()
                .zip(&elements[usize::from(self.is_ordered)..])
                .map(|(&name, &value)| [name, value]),
        );
        for (&(symbol, arity), table) in self.symbols.iter().zip(tables) {
            for position in 0..size.pow(arity as u32) {
                equations.push([terms.apply(symbol, &at(arity, position)), elements[table[position]]]);
            }
        }
        for Law { variables, sides } in &self.laws {
            for position in 0..size.pow(variables.len() as u32) {
                equations.push(
                    sides.map(|side| terms.substitute(side, variables, &at(variables.len(), position))),
                );
            }
        }
        let mut graph = Graph::new(false, None);
        for &side in equations.iter().chain(&self.goals).flatten() {
            graph.mirror_whole(judge, side, Context::EMPTY)?;
        }
        equations.iter().for_each(|&[left, right]| graph.union(judge.terms, left, right, Cause::Computation));
        graph.rebuild_for(judge)?;
        let same = |left, right| graph.same(judge.terms, left, right);
        let is_model = (0..size).all(|one| (0..one).all(|other| !same(elements[one], elements[other])));
        let fails = self.goals.is_empty() || self.goals.iter().any(|&[left, right]| !same(left, right));
        Ok(is_model && fails && (!self.is_ordered || self.is_monotone(size, tables)))
    }

    fn is_monotone(&self, size: usize, tables: &Tables) -> bool {
        self.symbols.iter().zip(tables).all(|(&(_, arity), table)| {
            (0..table.len()).all(|upper| {
                just_below(size, arity, upper).all(|lower| table[lower] == 0 || table[lower] == table[upper])
            })
        })
    }
}

/// The arguments at this position of a table.
pub(super) fn digits(size: usize, count: usize, position: usize) -> impl Iterator<Item = usize> {
    (0..count as u32).map(move |place| position / size.pow(place) % size)
}

/// The positions at which one of the arguments is the least element instead.
pub(super) fn just_below(size: usize, count: usize, position: usize) -> impl Iterator<Item = usize> {
    digits(size, count, position).zip(0..).map(move |(digit, place)| position - digit * size.pow(place))
}

/// A model may take all terms with one rigid head for the same, as long as no law speaks of them.
fn without_fields(terms: &mut Terms, term: Term) -> Term {
    let (head, mut arguments) = terms.spine(term);
    if terms.size(term) > LARGEST_SIDE || terms.is_rigid(head) {
        return if terms.is_rigid(head) { head } else { term };
    }
    arguments.iter_mut().for_each(|argument| *argument = without_fields(terms, *argument));
    terms.apply(head, &arguments)
}
