//! E-matching: a pattern against every member of a class.
//!
//! egg's own matcher cannot open a binder, or ask that a match leave out a bound variable. This one
//! only proposes: it builds the term that fits, and a rule must then accept that term as it stands.

use super::Solver;
use super::view::{Member, View};
use crate::equality::Judge;
use crate::system::{Pattern, Rewrite};
use crate::{Context, Node, Outcome, Term, Terms, Work};

/// More ways than this to fit one pattern are too many to follow.
const MOST_MATCHES: usize = 500;

/// The value of each hole that has one.
pub(super) type Values = Vec<(Context, Term)>;

#[derive(Clone, Default)]
pub(super) struct Match {
    pub values: Values,
    /// The term that fits the pattern as it stands.
    pub witness: Term,
    /// Its layers, which the graph needs to see that it equals the subject.
    layers: Vec<(Term, Option<Context>)>,
}

/// A pattern is a term, some of whose free variables are holes.
pub(super) struct Matcher<'a, 'b> {
    solver: &'a mut Solver<'b>,
    view: &'a mut View,
    holes: &'a [Context],
    /// The variable and the domain of each binder that was entered. A body that ignores its variable has none.
    scope: Vec<(Option<Context>, Term)>,
}

impl<'a, 'b> Matcher<'a, 'b> {
    pub fn new(solver: &'a mut Solver<'b>, view: &'a mut View, holes: &'a [Context]) -> Self {
        Matcher { solver, view, holes, scope: Vec::new() }
    }

    /// The ways in which something that equals `subject` fits, given the values so far.
    pub fn anywhere(&mut self, pattern: Term, subject: Term, so_far: Match) -> Outcome<Vec<Match>> {
        self.solver.judge.spend(10)?;
        if let Some((hole, bound)) = self.as_hole(pattern) {
            return Ok(self.fill(hole, &bound, subject, so_far)?.into_iter().collect());
        }
        let terms = &self.solver.judge.terms;
        let fixed = match terms.node(pattern) {
            Node::Bound(index) => match self.scope[self.scope.len() - 1 - index as usize].0 {
                Some(variable) => Some(terms.variable(variable)),
                None => return Ok(Vec::new()),
            },
            // Only reduction knows the type of a path, so that is left for it to judge.
            Node::Ascribe(function, _) => {
                let subject = self.solver.most_telling(self.view, subject)?;
                return self.anywhere(function, subject, so_far);
            }
            _ => Some(pattern).filter(|&pattern| is_fixed(terms, pattern, self.holes)),
        };
        if let Some(witness) = fixed.filter(|&fixed| self.solver.same(fixed, subject)) {
            return Ok(vec![Match { witness, ..so_far }]);
        }
        let (class, mut found) = (self.solver.class(self.view, subject), Vec::new());
        let members: Vec<_> = class.into_iter().flat_map(|class| self.view.all_in(class)).collect();
        for member in members {
            found.extend(crate::recurse(|| self.at(pattern, member, &so_far))?);
            if found.len() > MOST_MATCHES {
                self.solver.doubt(crate::Doubt::Growth);
                break;
            }
        }
        Ok(found)
    }

    /// As [`anywhere`](Self::anywhere), with this member as the top layer.
    pub fn at(&mut self, pattern: Term, member: Member, so_far: &Match) -> Outcome<Vec<Match>> {
        let (node, form) = (self.solver.judge.terms.node(pattern), member.form);
        let mut found = Vec::new();
        let (Some((first, second)), Some(children)) = (node.children(), form.children) else {
            return Ok(found);
        };
        if !have_one_shape(&self.solver.judge, pattern, form.term) {
            return Ok(found);
        }
        for left in self.anywhere(first, children[0], so_far.clone())? {
            let (domain, outer) = (left.witness, self.scope.len());
            self.scope.extend(node.binder().map(|_| (form.variable, domain)));
            let rights = self.anywhere(second, children[1], left);
            self.scope.truncate(outer);
            for mut right in rights? {
                if let Some(witness) = self.solver.reassemble(form, domain, right.witness) {
                    right.layers.push((witness, form.variable));
                    found.push(Match { witness, ..right });
                }
            }
        }
        Ok(found)
    }

    fn as_hole(&self, pattern: Term) -> Option<(Context, Vec<usize>)> {
        as_hole(self.solver.judge.terms, pattern, self.holes)
    }

    fn fill(
        &mut self,
        hole: Context,
        bound: &[usize],
        subject: Term,
        mut so_far: Match,
    ) -> Outcome<Option<Match>> {
        let mut witness = subject;
        let mut value = self.abstracted(bound, witness);
        if value.is_none() {
            witness = self.solver.simplest(self.view, subject)?;
            value = self.abstracted(bound, witness);
        }
        let Some(value) = value else { return Ok(None) };
        match so_far.values.iter().find(|known| known.0 == hole) {
            None => so_far.values.push((hole, value)),
            Some(&(_, known)) if !self.solver.same(known, value) => return Ok(None),
            Some(&(_, known)) if bound.is_empty() => witness = known,
            Some(_) => {}
        }
        Ok(Some(Match { witness, ..so_far }))
    }

    /// `λbound. body`, unless that mentions another variable of the scope.
    fn abstracted(&mut self, bound: &[usize], mut body: Term) -> Option<Term> {
        let terms = &mut self.solver.judge.terms;
        for &index in bound.iter().rev() {
            let (variable, domain) = self.scope[self.scope.len() - 1 - index];
            let name = variable.map_or(terms.unnamed, |variable| terms.binding(variable).0);
            let inner = terms.abstract_over(variable.as_slice(), body);
            body = terms.make(Node::Lambda(name, domain, inner));
        }
        let mut variables = self.scope.iter().filter_map(|binder| binder.0);
        variables.all(|variable| !terms.mentions(body, variable)).then_some(body)
    }
}

impl Solver<'_> {
    /// Lets the graph see that the witness equals what it was matched against.
    pub(super) fn add_witness(&mut self, found: &Match) {
        found
            .layers
            .iter()
            .for_each(|&(layer, variable)| self.graph.mirror(self.judge.terms, layer, variable));
    }

    /// The left side of one of the spec's rewrites, whose variables are its holes.
    pub(super) fn left_side(&mut self, number: usize) -> Term {
        *self.patterns.entry(number).or_insert_with(|| {
            let rule = self.judge.system.rewrites[number].clone();
            let head = self.judge.terms.declaration(rule.head).term;
            as_term(self.judge.terms, &rule, &Pattern::Rigid(head, rule.arguments.clone()))
        })
    }
}

/// A hole that is applied to distinct bound variables, with their indices.
pub(super) fn as_hole(terms: &Terms, pattern: Term, holes: &[Context]) -> Option<(Context, Vec<usize>)> {
    let Node::Local(hole) = terms.node(terms.head(pattern)) else { return None };
    let mut bound = Vec::new();
    for argument in terms.spine(pattern).1 {
        match terms.node(argument) {
            Node::Bound(index) if !bound.contains(&(index as usize)) => bound.push(index as usize),
            _ => return None,
        }
    }
    holes.contains(&hole).then_some((hole, bound))
}

/// Whether the top layers agree. Marks that differ keep products apart, where sorts can.
pub(super) fn have_one_shape(judge: &Judge, left: Term, right: Term) -> bool {
    match (judge.terms.node(left), judge.terms.node(right)) {
        (Node::Product(_, first, ..), Node::Product(_, second, ..)) => {
            first == second || !judge.system.keeps_sorts
        }
        (left, right) => left.shape() == right.shape(),
    }
}

pub(super) fn is_fixed(terms: &Terms, pattern: Term, holes: &[Context]) -> bool {
    terms.loose(pattern) == 0 && holes.iter().all(|&hole| terms.scope(pattern) < hole)
}

fn as_term(terms: &mut Terms, rule: &Rewrite, pattern: &Pattern) -> Term {
    let parts: Vec<_> = pattern.parts().iter().map(|part| as_term(terms, rule, part)).collect();
    match *pattern {
        Pattern::Variable { number, ref bound } => {
            let bound: Vec<_> = bound.iter().map(|&index| terms.make(Node::Bound(index))).collect();
            terms.apply(terms.variable(rule.variables[number]), &bound)
        }
        Pattern::Rigid(head, _) => terms.apply(head, &parts),
        Pattern::Bound(index, _) => {
            let head = terms.make(Node::Bound(index));
            terms.apply(head, &parts)
        }
        Pattern::Product(marks, _) => terms.make(Node::Product(terms.unnamed, marks, parts[0], parts[1])),
        Pattern::Lambda(_) => terms.make(Node::Lambda(terms.unnamed, parts[0], parts[1])),
        Pattern::Path(_) => {
            let function = terms.make(Node::Ascribe(parts[0], parts[1]));
            terms.apply(function, &parts[2..])
        }
    }
}
