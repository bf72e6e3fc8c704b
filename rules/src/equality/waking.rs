//! Letting a stuck term compute on what its subject is known to equal.

use super::graph::Role;
use super::solver::Solver;
use crate::{Kernel, Node, Outcome, Term};

impl Solver<'_> {
    /// Notes a head form that may be stuck.
    pub fn watch(&mut self, head_form: Term) -> Outcome<()> {
        if matches!(self.kernel.node(head_form), Node::Apply(..) | Node::Case(..)) {
            self.stuck.push(head_form);
        }
        let (head, count) = self.kernel.terms.head_and_count(head_form);
        if self.kernel.recursive_arity(head) == Some(count) {
            let body = self.kernel.unfold_call(head_form);
            let body = self.kernel.rolled_head_form(body)?;
            self.kernel.note_computation(head_form, body);
            self.watch_body(body);
        }
        Ok(())
    }

    /// Watches what a folded call is stuck on. Its branches are left alone, as they hold more calls.
    fn watch_body(&mut self, mut body: Term) {
        loop {
            let (head, arguments) = self.kernel.terms.spine(body);
            let is_choice = matches!(self.kernel.node(head), Node::Case(..))
                || self.kernel.computing_arity(head).is_some_and(|arity| arguments.len() > arity);
            if !is_choice {
                return self.unexplored.push_back(body);
            }
            self.stuck.push(body);
            let subject = self.mirror(body)[0];
            if arguments.is_empty() {
                return self.unexplored.push_back(subject);
            }
            body = subject;
        }
    }

    pub fn wake(&mut self) -> Outcome<()> {
        self.kernel.spend(30 * self.stuck.len() as u64)?;
        for position in 0..self.stuck.len() {
            let term = self.stuck[position];
            let Some((subject, rest)) = self.kernel.node(term).children() else { continue };
            let values = self.graph.values(&self.kernel.terms, subject).cloned().unwrap_or_default();
            let rigid = values.rigid.filter(|_| self.kernel.role(subject) != Role::Rigid);
            for value in values.functions.into_iter().chain(rigid) {
                self.replace(term, value, rest);
            }
            self.wake_constant(term)?;
        }
        // A call that runs for long may do so only because its argument does.
        for term in self.slow.clone() {
            match self.kernel.node(term) {
                Node::Apply(function, argument)
                    if let Some(value) = self.graph.rigid(&self.kernel.terms, argument) =>
                {
                    self.replace(term, function, value)
                }
                Node::Case(scrutinee, branches)
                    if let Some(value) = self.graph.rigid(&self.kernel.terms, scrutinee) =>
                {
                    self.replace(term, value, branches)
                }
                _ => {}
            }
        }
        self.graph.hear_facts(self.kernel)
    }

    /// Explores `term` with children from the same classes.
    fn replace(&mut self, term: Term, first: Term, second: Term) {
        let variant = self.kernel.terms.rebuild(term, first, second);
        if variant != term && self.woken.insert((term, variant)) {
            self.mirror(variant);
            self.unexplored.push_back(variant);
        }
    }

    /// Matches the rewrites of a constant against the classes of its arguments.
    fn wake_constant(&mut self, term: Term) -> Outcome<()> {
        let (head, arguments) = self.kernel.terms.spine(term);
        if self.kernel.computing_arity(head).is_none_or(|arity| arguments.len() > arity)
            || self.woken.contains(&(term, term))
        {
            return Ok(());
        }
        let mut inspect = |kernel: &mut Kernel, subject: Term| {
            let Some(&head_form) = self.head_forms.get(&kernel.terms.nameless(subject)) else {
                self.unexplored.push_back(subject);
                return Ok(subject);
            };
            Ok(self.graph.value_or(kernel, subject, head_form))
        };
        // Tracing makes the match record how the redex is congruent to the term.
        let tracing = std::mem::replace(&mut self.kernel.tracing, true);
        let exposed = self.kernel.expose_redex(head, &arguments, &mut inspect);
        self.kernel.tracing = tracing;
        if let Some((_, redex)) = exposed? {
            self.woken.insert((term, term));
            self.unexplored.push_back(redex);
        }
        Ok(())
    }
}
