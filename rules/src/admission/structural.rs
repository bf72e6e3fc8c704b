//! Structural recursion: each function has one parameter that every call makes smaller.

mod descent;

use rustc_hash::FxHashMap;

use self::descent::{Step, descends};
use crate::{Context, Kernel, Node, Outcome, Term};

/// One of the caller's parameters, or a part of it.
#[derive(Clone, Copy)]
struct Part {
    parameter: usize,
    stated: Term,
    /// The last of the steps that lead to it, as a position in [`Search::steps`].
    last: Option<usize>,
}

struct Call {
    term: Term,
    caller: usize,
    callee: usize,
    /// For each argument, the caller's parameter that it is smaller than.
    smaller_than: Vec<Option<usize>>,
}

impl Kernel {
    /// Checks mutually recursive names and their bodies. The error is a call that is not on a part.
    pub fn check_structural(&mut self, group: &[(Term, Term)]) -> Outcome<Result<(), Term>> {
        let mut search =
            Search { group, parts: FxHashMap::default(), steps: Vec::new(), calls: Vec::new(), caller: 0 };
        let mut arities = Vec::new();
        for (caller, &(_, mut body)) in group.iter().enumerate() {
            search.caller = caller;
            let mut arity = 0;
            while let Node::Lambda(name, domain, inner) = self.node(body) {
                search.visit(self, domain)?;
                let parameter = self.terms.fresh_variable(Context::EMPTY, name, domain);
                search.parts.insert(parameter, Part { parameter: arity, stated: domain, last: None });
                (body, arity) = (self.terms.open(inner, parameter), arity + 1);
            }
            search.visit(self, body)?;
            arities.push(arity.max(1));
        }
        if self.choose_parameters(&search.calls, &arities, &mut Vec::new())? {
            return Ok(Ok(()));
        }
        let hopeless = search.calls.iter().find(|call| call.smaller_than.iter().all(Option::is_none));
        Ok(Err(hopeless.or(search.calls.last()).map_or(Term::HOLE, |call| call.term)))
    }

    fn choose_parameters(
        &mut self,
        calls: &[Call],
        arities: &[usize],
        chosen: &mut Vec<usize>,
    ) -> Outcome<bool> {
        self.spend(calls.len() as u64)?;
        let shrinks = |call: &Call| match (chosen.get(call.caller), chosen.get(call.callee)) {
            (Some(&parameter), Some(&argument)) => call.smaller_than.get(argument) == Some(&Some(parameter)),
            _ => true,
        };
        if !calls.iter().all(shrinks) {
            return Ok(false);
        }
        let Some(&arity) = arities.get(chosen.len()) else { return Ok(true) };
        for parameter in 0..arity {
            chosen.push(parameter);
            if self.nested(|kernel| kernel.choose_parameters(calls, arities, chosen))? {
                return Ok(true);
            }
            chosen.pop();
        }
        Ok(false)
    }
}

struct Search<'a> {
    group: &'a [(Term, Term)],
    parts: FxHashMap<Context, Part>,
    /// Each with the step before it.
    steps: Vec<(Option<usize>, Step)>,
    calls: Vec<Call>,
    caller: usize,
}

impl Search<'_> {
    fn after(&mut self, part: Part, step: Step) -> Part {
        self.steps.push((part.last, step));
        Part { last: Some(self.steps.len() - 1), ..part }
    }

    fn part(&mut self, kernel: &mut Kernel, term: Term) -> Outcome<Option<Part>> {
        let (head, arguments) = kernel.terms.head_and_count(kernel.unascribed(term));
        let Node::Local(variable) = kernel.node(head) else { return Ok(None) };
        let Some(&function) = self.parts.get(&variable) else { return Ok(None) };
        if arguments == 0 {
            return Ok(Some(function));
        }
        let part = (0..arguments).fold(function, |part, _| self.after(part, Step::Apply));
        let positions = std::iter::successors(part.last, |&position| self.steps[position].0);
        let mut steps: Vec<_> = positions.map(|position| self.steps[position].1).collect();
        steps.reverse();
        Ok(descends(kernel, part.stated, &steps)?.then_some(part))
    }

    fn visit(&mut self, kernel: &mut Kernel, term: Term) -> Outcome<()> {
        // A term that is older than every name of the group mentions none.
        if self.group.iter().all(|member| term < member.0) {
            return Ok(());
        }
        kernel.nested(|kernel| {
            let (head, arguments) = kernel.terms.spine(term);
            if let Some(callee) = self.group.iter().position(|member| member.0 == head) {
                let mut smaller_than = Vec::new();
                for &argument in &arguments {
                    let part = self.part(kernel, argument)?.filter(|part| part.last.is_some());
                    smaller_than.push(part.map(|part| part.parameter));
                }
                self.calls.push(Call { term, caller: self.caller, callee, smaller_than });
            }
            arguments.into_iter().try_for_each(|argument| self.visit(kernel, argument))?;
            let Some((first, second)) = kernel.node(head).children() else { return Ok(()) };
            self.visit(kernel, first)?;
            match kernel.node(head) {
                Node::Case(..) => {
                    let scrutinee = self.part(kernel, first)?;
                    let branches: Vec<_> = kernel.terms.branches(second).collect();
                    branches.into_iter().try_for_each(|(constructor, branch)| {
                        let (names, body) = kernel.terms.fields(branch);
                        let field = |position| {
                            scrutinee.map(|whole| self.after(whole, Step::Field(constructor, position)))
                        };
                        let fields: Vec<_> = (0..names.len()).map(field).collect();
                        self.visit_under(kernel, &names, &fields, body)
                    })
                }
                Node::Let(name, ..) => {
                    let value = self.part(kernel, first)?;
                    self.visit_under(kernel, &[name], &[value], second)
                }
                node => self.visit_under(kernel, node.binder().as_slice(), &[None], second),
            }
        })
    }

    fn visit_under(
        &mut self,
        kernel: &mut Kernel,
        names: &[crate::Name],
        parts: &[Option<Part>],
        body: Term,
    ) -> Outcome<()> {
        let mut values = Vec::new();
        for (&name, part) in names.iter().zip(parts) {
            let variable = kernel.terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
            self.parts.extend(part.map(|part| (variable, part)));
            values.push(kernel.terms.variable(variable));
        }
        let body = kernel.terms.instantiate(body, &values);
        self.visit(kernel, body)
    }
}
