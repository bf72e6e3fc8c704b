//! Structural recursion: each function has one parameter that every call makes smaller.

mod descent;

use rustc_hash::FxHashMap;

pub use self::descent::is_strictly_positive;
use self::descent::{Step, descends};
use crate::typing::Checker;
use crate::{Context, Node, Outcome, Sort, Term, Work};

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

/// Checks names and bodies that are defined together. Each entry of `sorts` holds sorts of one
/// name's type. Programs may recurse in any way, unless the spec is total. The error is a call that is not on a part.
pub fn check_recursion(
    checker: &mut Checker,
    group: &[(Term, Term)],
    sorts: &[Vec<Sort>],
) -> Outcome<Result<(), Term>> {
    if sorts.iter().all(|sorts| sorts.iter().any(|&sort| checker.system.may_loop(sort))) {
        return Ok(Ok(()));
    }
    check_structural(checker, group)
}

/// Checks mutually recursive names and their bodies. The error is a call that is not on a part.
fn check_structural(checker: &mut Checker, group: &[(Term, Term)]) -> Outcome<Result<(), Term>> {
    let mut search =
        Search { group, parts: FxHashMap::default(), steps: Vec::new(), calls: Vec::new(), caller: 0 };
    let mut arities = Vec::new();
    for (caller, &(_, mut body)) in group.iter().enumerate() {
        search.caller = caller;
        let mut arity = 0;
        while let Node::Lambda(name, domain, inner) = checker.terms.node(body) {
            search.visit(checker, domain)?;
            let parameter = checker.terms.fresh_variable(Context::EMPTY, name, domain);
            search.parts.insert(parameter, Part { parameter: arity, stated: domain, last: None });
            (body, arity) = (checker.terms.open(inner, parameter), arity + 1);
        }
        search.visit(checker, body)?;
        arities.push(arity.max(1));
    }
    if choose_parameters(checker, &search.calls, &arities, &mut Vec::new())? {
        return Ok(Ok(()));
    }
    let hopeless = search.calls.iter().find(|call| call.smaller_than.iter().all(Option::is_none));
    Ok(Err(hopeless.or(search.calls.last()).map_or(Term::HOLE, |call| call.term)))
}

fn choose_parameters(
    checker: &mut Checker,
    calls: &[Call],
    arities: &[usize],
    chosen: &mut Vec<usize>,
) -> Outcome<bool> {
    checker.spend(calls.len() as u64)?;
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
        if checker.nested(|checker| choose_parameters(checker, calls, arities, chosen))? {
            return Ok(true);
        }
        chosen.pop();
    }
    Ok(false)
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

    fn part(&mut self, checker: &mut Checker, term: Term) -> Outcome<Option<Part>> {
        let (head, arguments) = checker.terms.head_and_count(checker.terms.unascribed(term));
        let Node::Local(variable) = checker.terms.node(head) else { return Ok(None) };
        let Some(&function) = self.parts.get(&variable) else { return Ok(None) };
        if arguments == 0 {
            return Ok(Some(function));
        }
        let part = (0..arguments).fold(function, |part, _| self.after(part, Step::Apply));
        let positions = std::iter::successors(part.last, |&position| self.steps[position].0);
        let mut steps: Vec<_> = positions.map(|position| self.steps[position].1).collect();
        steps.reverse();
        Ok(descends(checker, part.stated, &steps)?.then_some(part))
    }

    fn visit(&mut self, checker: &mut Checker, term: Term) -> Outcome<()> {
        // A term that is older than every name of the group mentions none.
        if self.group.iter().all(|member| term < member.0) {
            return Ok(());
        }
        checker.nested(|checker| {
            let (head, arguments) = checker.terms.spine(term);
            if let Some(callee) = self.group.iter().position(|member| member.0 == head) {
                let mut smaller_than = Vec::new();
                for &argument in &arguments {
                    let part = self.part(checker, argument)?.filter(|part| part.last.is_some());
                    smaller_than.push(part.map(|part| part.parameter));
                }
                self.calls.push(Call { term, caller: self.caller, callee, smaller_than });
            }
            arguments.into_iter().try_for_each(|argument| self.visit(checker, argument))?;
            let Some((first, second)) = checker.terms.node(head).children() else { return Ok(()) };
            self.visit(checker, first)?;
            match checker.terms.node(head) {
                Node::Case(..) => {
                    let scrutinee = self.part(checker, first)?;
                    let branches: Vec<_> = checker.terms.branches(second).collect();
                    branches.into_iter().try_for_each(|(constructor, branch)| {
                        let (names, body) = checker.terms.fields(branch);
                        let field = |position| {
                            scrutinee.map(|whole| self.after(whole, Step::Field(constructor, position)))
                        };
                        let fields: Vec<_> = (0..names.len()).map(field).collect();
                        self.visit_under(checker, &names, &fields, body)
                    })
                }
                Node::Let(name, ..) => {
                    let value = self.part(checker, first)?;
                    self.visit_under(checker, &[name], &[value], second)
                }
                node => self.visit_under(checker, node.binder().as_slice(), &[None], second),
            }
        })
    }

    fn visit_under(
        &mut self,
        checker: &mut Checker,
        names: &[crate::Name],
        parts: &[Option<Part>],
        body: Term,
    ) -> Outcome<()> {
        let mut values = Vec::new();
        for (&name, part) in names.iter().zip(parts) {
            let variable = checker.terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
            self.parts.extend(part.map(|part| (variable, part)));
            values.push(checker.terms.variable(variable));
        }
        let body = checker.terms.instantiate(body, &values);
        self.visit(checker, body)
    }
}
