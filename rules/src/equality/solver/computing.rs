//! Computation on whatever a subject is known to equal: β, `case`, primitives and the spec's rewrites.
//!
//! Each builds the redex that the stuck term is congruent to, and leaves the step to reduction.

use super::exploring::Status;
use super::matching::{Match, Matcher};
use super::view::{Class, Member, View};
use super::{Solver, Task};
use crate::{Meaning, Node, Outcome, Role, Term};

/// How deep in its arguments a call is looked at, to find it stuck for good.
const STUCK_DEPTH: u8 = 3;

impl Solver<'_> {
    pub(super) fn compute(&mut self, view: &mut View) -> Outcome<()> {
        for member in view.reduced() {
            let (Some([_, rest]), Some([subject, _])) = (member.form.children, member.children) else {
                continue;
            };
            match self.judge.terms.node(member.form.term) {
                Node::Apply(..) => {
                    self.apply_values(view, member, subject, rest)?;
                    self.compute_constant(view, member)?;
                }
                Node::Case(..) => {
                    if let Some(value) = self.rigid_in(view, subject) {
                        self.replace(member, value.form.term, rest);
                    }
                }
                _ => {}
            }
        }
        self.hasten();
        self.graph.pay(&mut self.judge)
    }

    /// Applies each function in the class, and its rigid member, to the argument.
    fn apply_values(&mut self, view: &View, member: Member, functions: Class, argument: Term) -> Outcome<()> {
        let Some([function, _]) = member.form.children else { return Ok(()) };
        // One function is only a definition. With a second, or a law, it says something of its argument.
        let is_function = |value: &Member| self.judge.terms.role(value.form.term) == Role::Function;
        let needs_type = self.may_be_misplaced(argument)
            && (!self.laws.all.is_empty() || view.reduced_in(functions).filter(is_function).count() > 1);
        let is_rigid = self.judge.terms.role(member.form.term) == Role::Rigid;
        for value in view.reduced_in(functions).map(|value| value.form.term) {
            let is_wanted = match self.judge.terms.role(value) {
                Role::Rigid => !is_rigid,
                Role::Function => !self.forms.echoes.contains(&self.judge.terms.nameless(value)),
                Role::Nothing => false,
            };
            let terms = &*self.judge.terms;
            // The value may only be this term's own function, with other members of its arguments' classes.
            let is_own = terms.head_and_count(value) == terms.head_and_count(function)
                && self.is_congruent(value, function);
            if !is_wanted || is_own {
                continue;
            }
            let domain = if let Node::Lambda(_, domain, _) = terms.node(value) { Some(domain) } else { None };
            let fits =
                domain.filter(|_| needs_type).map_or(Ok(true), |domain| self.has_type(argument, domain))?;
            if fits && self.replace(member, value, argument) {
                self.uses += usize::from(domain.is_some());
            }
        }
        Ok(())
    }

    /// Whether the arguments of two applications are equal, one by one.
    pub(super) fn is_congruent(&self, left: Term, right: Term) -> bool {
        let (left, right) = (self.judge.terms.spine(left).1, self.judge.terms.spine(right).1);
        left.into_iter().zip(right).all(|(left, right)| self.same(left, right))
    }

    fn compute_constant(&mut self, view: &mut View, member: Member) -> Outcome<()> {
        let (term, (head, count)) = (member.form.term, self.judge.terms.head_and_count(member.form.term));
        let Node::Global(constant) = self.judge.terms.node(head) else { return Ok(()) };
        if let Meaning::Primitive(primitive) = self.judge.terms.declaration(constant).meaning {
            let operands = self.judge.terms.spine(term).1;
            let values = operands.iter().map(|&operand| self.graph.rigid(self.judge.terms, operand));
            if let Some(values) = values.collect::<Option<Vec<_>>>().filter(|_| count == primitive.arity()) {
                let redex = self.judge.terms.apply(head, &values);
                if self.is_new(Task::Compute, term, redex) {
                    self.mirror_whole(redex)?;
                    self.reduce(member, redex);
                }
            }
        }
        if self.judge.terms.declaration(constant).left_sides.is_some() && !self.judge.terms.is_rigid(term) {
            self.find_stuck_variant(view, member)?;
        }
        for number in self.judge.terms.declaration(constant).rewrites.clone() {
            let rule = self.judge.system.rewrites[number].clone();
            if rule.arguments.len() != count {
                continue;
            }
            for (pattern, argument) in rule.arguments.iter().zip(self.judge.terms.spine(term).1) {
                let is_long = self.judge.system.eta && pattern.may_shorten() && !pattern.has_path();
                let class = self.class(view, argument).filter(|_| is_long);
                class
                    .into_iter()
                    .flat_map(|class| view.reduced_in(class))
                    .try_for_each(|function| self.lengthen(function.form.term))?;
            }
            let pattern = self.left_side(number);
            for found in Matcher::new(self, view, &rule.variables).at(pattern, member, &Match::default())? {
                if self.is_new(Task::Compute, pattern, found.witness) {
                    self.add_witness(&found);
                    match self.rewrite(number, found.witness)? {
                        // Reduction would take the first rule that fits, and a later one may give more.
                        Some(result) => self.reduce(member, result),
                        // A path may fit once its parts are reduced.
                        None if rule.arguments.iter().any(|argument| argument.has_path()) => {
                            self.unexplored.push_back(found.witness)
                        }
                        None => {}
                    }
                }
            }
        }
        Ok(())
    }

    /// What its arguments equal may show that no rewrite will ever match a call, which is then rigid.
    fn find_stuck_variant(&mut self, view: &mut View, member: Member) -> Outcome<()> {
        let (head, mut arguments) = self.judge.terms.spine(member.form.term);
        for argument in &mut arguments {
            *argument = self.most_rigid(view, *argument, STUCK_DEPTH);
        }
        let variant = self.judge.terms.apply(head, &arguments);
        if self.judge.terms.is_rigid(variant) && self.is_new(Task::Compute, member.form.term, variant) {
            self.mirror_whole(variant)?;
            self.unexplored.push_back(variant);
        }
        Ok(())
    }

    /// A term that equals `term`, with a rigid head wherever there is one, down to this depth.
    fn most_rigid(&mut self, view: &View, term: Term, depth: u8) -> Term {
        let rigid = self.class(view, term).filter(|_| depth > 0).and_then(|class| self.rigid_in(view, class));
        let Some(rigid) = rigid else { return term };
        let (head, mut arguments) = self.judge.terms.spine(rigid.form.term);
        arguments.iter_mut().for_each(|argument| *argument = self.most_rigid(view, *argument, depth - 1));
        self.judge.terms.apply(head, &arguments)
    }

    /// Explores the member with other children from the same classes, unless that has been done.
    fn replace(&mut self, member: Member, first: Term, second: Term) -> bool {
        let variant = self.judge.terms.rebuild(member.form.term, first, second);
        let is_new = variant != member.form.term && self.is_new(Task::Compute, member.form.term, variant);
        if is_new {
            self.graph.mirror(self.judge.terms, variant, None);
            match self.judge.terms.node(first) {
                Node::Lambda(..) => self.reduce(member, variant),
                _ if matches!(self.judge.terms.node(variant), Node::Case(..)) => self.reduce(member, variant),
                _ => self.unexplored.push_back(variant),
            }
        }
        is_new
    }

    fn reduce(&mut self, member: Member, next: Term) {
        self.forms.all[member.position].status = Status::Spent;
        self.unexplored.push_back(next);
    }

    /// A call that runs for long may do so only because its argument does.
    fn hasten(&mut self) {
        for term in [&self.forms.slow[..], &self.forms.looping].concat() {
            let value = |subject| self.graph.rigid(self.judge.terms, subject);
            let children = match self.judge.terms.node(term) {
                Node::Apply(function, argument) => value(argument).map(|value| (function, value)),
                Node::Case(scrutinee, branches) => value(scrutinee).map(|value| (value, branches)),
                _ => None,
            };
            let Some((first, second)) = children else { continue };
            let variant = self.judge.terms.rebuild(term, first, second);
            if self.is_new(Task::Compute, term, variant) {
                self.graph.mirror(self.judge.terms, variant, None);
                self.unexplored.push_back(variant);
            }
        }
    }
}
