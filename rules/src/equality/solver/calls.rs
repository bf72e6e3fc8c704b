//! Laws about recursive calls. A pattern looks for the call as it stands, and other terms equal it: its
//! body written out, before or after a law has changed that, and a call with an argument that it drops.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Solver;
use super::laws::Law;
use super::view::{Member, View};
use crate::equality::Detail;
use crate::{Context, Doubt, Node, Outcome, Term, Terms};

#[derive(Default)]
pub(super) struct Calls {
    /// How many of the laws have been looked at.
    laws: usize,
    functions: FxHashSet<Term>,
    /// The calls in those laws, and each function that they lead to at new variables, with their bodies.
    bodies: Vec<[Term; 2]>,
    /// How many of those have become laws.
    folded: usize,
}

impl Solver<'_> {
    /// Where a `case` is written out, adds laws that only find a call from its body.
    pub(super) fn fold_bodies(&mut self, view: &mut View) -> Outcome<()> {
        for number in self.calls.laws..self.laws.all.len() {
            self.note_calls(self.laws.all[number].pattern)?;
        }
        let terms = &*self.judge.terms;
        let kinds: FxHashSet<_> = self.calls.bodies.iter().map(|&[_, body]| kind(terms, body)).collect();
        let is_written_out = |member: &&Member| {
            let Member { form, .. } = **member;
            self.is_choice(form.term)
                && kinds.contains(&kind(terms, form.term))
                && form.call.is_none_or(|call| {
                    terms.subterms(form.term, |_| true).all(|part| part != terms.head(call))
                })
        };
        let members = if kinds.is_empty() { Vec::new() } else { view.reduced() };
        let written: Vec<_> = members.iter().filter(is_written_out).collect();
        if !written.is_empty() {
            let equations =
                terms.equations(self.hypotheses).into_iter().flat_map(|equation| [equation.2, equation.3]);
            let asked = self.classes_from(view, &Vec::from_iter(equations.chain(self.aim.subjects())));
            // The laws may have changed the body, and it then fits no pattern.
            if written.iter().any(|member| asked.contains(&member.class)) {
                self.doubt(Doubt::Pattern);
            }
            for number in
                std::mem::replace(&mut self.calls.folded, self.calls.bodies.len())..self.calls.folded
            {
                let [call, pattern] = self.calls.bodies[number];
                let variables = self.variables_of(&[call]).into();
                self.laws.all.push(Rc::new(Law {
                    variables,
                    left: call,
                    right: call,
                    pattern,
                    lemma: None,
                    is_reversible: true,
                }));
                self.laws.changes += 1;
            }
        }
        self.calls.laws = self.laws.all.len();
        Ok(())
    }

    fn note_calls(&mut self, pattern: Term) -> Outcome<()> {
        let terms = &*self.judge.terms;
        let is_varying = |part| self.is_open(part) || terms.loose(part) > 0;
        let parts = terms.subterms(pattern, is_varying).flat_map(|part| match terms.node(part) {
            Node::Apply(_, argument) => [Term::HOLE, argument],
            node => node.children().unwrap_or_default().into(),
        });
        let wholes: Vec<_> = parts.chain([pattern]).filter(|&part| is_varying(part)).collect();
        for whole in wholes {
            let (head, arguments) = self.judge.terms.spine(whole);
            let Some(arity) = self.judge.terms.recursive_arity(head) else { continue };
            // A call that lacks arguments equals a λ, which the pattern does not look for.
            if arguments.len() < arity || self.is_open(head) || self.judge.terms.loose(head) > 0 {
                self.doubt(Doubt::Pattern);
                continue;
            }
            if self.calls.functions.insert(head) {
                let (parameters, call) = self.general_call(head);
                let body = self.note_body(call)?;
                if !keeps_arguments(self.judge.terms, head, &parameters, body) {
                    self.doubt(Doubt::Pattern);
                }
                crate::recurse(|| self.note_calls(body))?;
            }
            let call = self.judge.terms.apply(head, &arguments[..arity]);
            if self.judge.terms.loose(call) == 0 && self.is_open(call) {
                self.note_body(call)?;
            }
        }
        Ok(())
    }

    fn note_body(&mut self, call: Term) -> Outcome<Term> {
        let mut reducer = self.judge.apart(Detail::Results).into_reducer();
        let body = reducer.unfold_call(call);
        let body = reducer.early_normal_form(body)?;
        self.calls.bodies.extend(body.map(|body| [call, body]));
        Ok(body.unwrap_or(Term::HOLE))
    }

    /// A recursive function at new variables.
    fn general_call(&mut self, function: Term) -> (Vec<Context>, Term) {
        let mut reducer = self.judge.apart(Detail::Results).into_reducer();
        let (mut call, mut body, mut parameters) = (function, reducer.unfold_call(function), Vec::new());
        let terms = reducer.terms;
        while let Node::Lambda(name, domain, inner) = terms.node(body)
            && Some(parameters.len()) < terms.recursive_arity(function)
        {
            let parameter =
                terms.fresh_variable(parameters.last().copied().unwrap_or(self.base), name, domain);
            parameters.push(parameter);
            (call, body) = (terms.apply(call, &[terms.variable(parameter)]), terms.open(inner, parameter));
        }
        (parameters, call)
    }
}

/// What a stuck choice is among: the constructors of a `case`, or the constant that chooses.
fn kind(terms: &Terms, choice: Term) -> (u8, u64) {
    match terms.node(terms.head(choice)) {
        Node::Case(_, branches) => terms.node(branches).shape(),
        head => head.shape(),
    }
}

/// Whether equal calls have equal arguments: each parameter is a subject or a result, or goes on into its own
/// place in the next call, under rigid heads at most.
fn keeps_arguments(terms: &Terms, function: Term, parameters: &[Context], body: Term) -> bool {
    let (mut kept, mut pending) = (FxHashSet::default(), vec![(body, None)]);
    let mut seen = FxHashSet::default();
    while let Some((part, place)) = pending.pop() {
        let (head, arguments) = terms.spine(part);
        match terms.node(part) {
            _ if !seen.insert((part, place)) => {}
            Node::Local(variable) if place.is_none_or(|place| parameters.get(place) == Some(&variable)) => {
                kept.insert(variable);
            }
            // Other recursive functions answer for themselves.
            _ if terms.identical(head, function) && place.is_none() => {
                pending.extend(arguments.into_iter().zip((0..).map(Some)))
            }
            _ if terms.is_rigid(head) || terms.recursive_arity(head).is_some() => {
                pending.extend(arguments.into_iter().map(|argument| (argument, place)))
            }
            Node::Apply(..) => pending.push((head, place)),
            node => pending.extend(
                node.children().into_iter().flat_map(|(first, second)| [(first, place), (second, place)]),
            ),
        }
    }
    parameters.iter().all(|parameter| kept.contains(parameter))
}
