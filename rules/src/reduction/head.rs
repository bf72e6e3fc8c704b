//! Reduction to weak head normal form.

use super::{Cycle, CycleKind, Laps, Reduction};
use crate::reduction::Reducer;
use crate::{Context, Meaning, Node, Outcome, Term, Work};

/// Whether a name at the head is replaced by its definition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unfold {
    Never,
    Always,
}

impl Reducer<'_> {
    /// The weak head normal form, with equi-recursive constants unrolled until a head shows.
    pub fn head_form(&mut self, term: Term) -> Outcome<Term> {
        let result = self.unrolled_head_form(term);
        self.budget.blame(&[term], result)
    }

    fn unrolled_head_form(&mut self, term: Term) -> Outcome<Term> {
        let mut current = self.rolled_head_form(term)?;
        let mut seen = Vec::new();
        while self.system.has_equirecursion
            && let Some((recursion, unrolled)) = self.terms.unroll(current)
        {
            if seen.contains(&self.terms.nameless(current)) {
                break;
            }
            seen.push(self.terms.nameless(current));
            self.spend(seen.len() as u64)?;
            self.trace(recursion, unrolled, Reduction::Unroll);
            let unrolled = self.replace_head(current, &self.terms.spine(current).1[1..], unrolled);
            current = self.rolled_head_form(unrolled)?;
        }
        Ok(current)
    }

    /// Fresh variables for all the parameters of a function type, and the head form of its result.
    pub fn telescope(&mut self, mut context: Context, function: Term) -> Outcome<(Vec<Context>, Term)> {
        let (mut parameters, mut result) = (Vec::new(), self.head_form(function)?);
        while let Node::Product(name, _, domain, codomain) = self.terms.node(result) {
            self.spend(100)?;
            let name = if name == self.terms.unnamed {
                self.terms.intern(&char::from(b'a' + (parameters.len() % 26) as u8).to_string())
            } else {
                name
            };
            context = self.terms.fresh_variable(context, name, domain);
            parameters.push(context);
            let codomain = self.terms.open(codomain, context);
            result = self.head_form(codomain)?;
        }
        Ok((parameters, result))
    }

    pub fn rolled_head_form(&mut self, term: Term) -> Outcome<Term> {
        if matches!(self.terms.node(term), Node::Product(..) | Node::Sort(_) | Node::Lambda(..)) {
            return Ok(term);
        }
        if let Some(value) = self.terms.definition(term).filter(|_| self.trace.is_none())
            && let Node::Product(..) = self.terms.node(value)
        {
            return Ok(value);
        }
        if let Some(&known) = self.head_forms.known.get(&term).filter(|_| self.trace.is_none()) {
            return Ok(known);
        }
        let result = self.needing([term, Term::HOLE], |reducer| reducer.reduce_head(term, Unfold::Always))?;
        self.head_forms.known.insert(term, result);
        Ok(result)
    }

    /// A nested reduction, which loops if it is already under way. The second term tells its kind.
    #[inline]
    pub(super) fn needing(
        &mut self,
        task: [Term; 2],
        work: impl FnOnce(&mut Self) -> Outcome<Term>,
    ) -> Outcome<Term> {
        if let Some(tasks) = self.head_forms.under_way.enter(task) {
            let states = tasks.into_iter().map(|task| [task[0], Term::HOLE]).collect();
            return Err(self.budget.looped(Cycle::new(CycleKind::Needs, states)));
        }
        let result = self.nested(work);
        self.head_forms.under_way.leave();
        result
    }

    pub(crate) fn reduce_head(&mut self, mut term: Term, unfold: Unfold) -> Outcome<Term> {
        // The latest recursive call, to fall back on if its body gets stuck.
        let mut call = None;
        let mut laps = Laps::default();
        loop {
            if let Some(cycle) = laps.visit([term, Term::HOLE]) {
                return Err(self.budget.looped(cycle));
            }
            let (head, arguments) = self.terms.spine(term);
            self.spend(8 + arguments.len() as u64)?;
            let (consumed, result) = match self.terms.node(head) {
                Node::Lambda(..) if !arguments.is_empty() => self.beta(head, &arguments),
                Node::Let(..) | Node::Ascribe(..) => (0, self.step_at_root(head)?.unwrap_or(head)),
                Node::Case(scrutinee, branches) => {
                    let scrutinee = self.rolled_head_form(scrutinee)?;
                    let exposed = self.replace_children(head, None, scrutinee, branches);
                    match self.step_at_root(exposed)? {
                        Some(body) => (0, body),
                        None => {
                            return Ok(call.unwrap_or_else(|| self.replace_head(term, &arguments, exposed)));
                        }
                    }
                }
                Node::Global(_) | Node::Local(_) | Node::Fix(..) => {
                    if let Some(value) = self.terms.definition(head) {
                        if unfold == Unfold::Never {
                            return Ok(term);
                        }
                        self.trace(head, value, Reduction::Definition(head));
                        (0, value)
                    } else if let Some(arity) = self.terms.recursive_arity(head) {
                        if unfold == Unfold::Never || arguments.len() < arity {
                            return Ok(term);
                        }
                        if arguments.len() == arity {
                            call = Some(term);
                            term = self.unfold_call(term);
                            continue;
                        }
                        // The call alone decides whether it stays folded.
                        let inner = self.terms.apply(head, &arguments[..arity]);
                        let value = self.rolled_head_form(inner)?;
                        let (callee, count) = self.terms.head_and_count(value);
                        if self.terms.recursive_arity(callee).is_some_and(|arity| count >= arity) {
                            return Ok(self.replace_head(term, &arguments[arity..], value));
                        }
                        (arity, value)
                    } else {
                        match self.step_constant(head, &arguments)? {
                            Some(step) => step,
                            None if self
                                .terms
                                .computing_arity(head)
                                .is_some_and(|arity| arguments.len() > arity) =>
                            {
                                return Ok(call.unwrap_or(term));
                            }
                            None => return Ok(term),
                        }
                    }
                }
                _ => return Ok(term),
            };
            term = self.replace_head(term, &arguments[consumed..], result);
        }
    }

    /// Replaces the name at the head of `term` by its definition, recursive or not.
    pub fn unfold_call(&mut self, term: Term) -> Term {
        let (head, arguments) = self.terms.spine(term);
        let plain = self.terms.definition(head).map(|value| (value, Reduction::Definition(head)));
        let Some((body, rule)) = plain.or_else(|| self.unfold_recursive(head)) else { return term };
        self.trace(head, body, rule);
        self.replace_head(term, &arguments, body)
    }

    /// Takes as many arguments as there are λs, or one when each step is traced.
    fn beta(&mut self, function: Term, arguments: &[Term]) -> (usize, Term) {
        let (mut body, mut count) = (function, 0);
        let most = if self.trace.is_some() { 1 } else { arguments.len() };
        while let Node::Lambda(_, _, inner) = self.terms.node(body)
            && count < most
        {
            (body, count) = (inner, count + 1);
        }
        let result = self.terms.instantiate(body, &arguments[..count]);
        if self.trace.is_some() {
            let redex = self.terms.apply(function, &arguments[..1]);
            self.trace(redex, result, Reduction::Beta);
        }
        (count, result)
    }

    /// Fires a primitive or a rewrite, and tells how many arguments that took.
    pub(crate) fn step_constant(&mut self, head: Term, arguments: &[Term]) -> Outcome<Option<(usize, Term)>> {
        let Some((count, redex)) = self.expose_redex(head, arguments)? else {
            return Ok(None);
        };
        Ok(self.step_at_root(redex)?.map(|result| (count, result)))
    }

    /// Reduces what a primitive or a rewrite looks at. If one then fits, gives the
    /// number of arguments that it takes and the redex.
    fn expose_redex(&mut self, head: Term, arguments: &[Term]) -> Outcome<Option<(usize, Term)>> {
        let Node::Global(global) = self.terms.node(head) else { return Ok(None) };
        if let Meaning::Primitive(primitive) = self.terms.declaration(global).meaning {
            let Some(operands) = arguments.get(..primitive.arity()) else { return Ok(None) };
            let (mut written, mut redex) = (head, head);
            for &operand in operands {
                let value = self.unrolled_head_form(operand)?;
                if !matches!(self.terms.node(value), Node::Integer(_) | Node::Literal(_)) {
                    return Ok(None);
                }
                written = self.terms.apply(written, &[operand]);
                redex = self.replace_children(written, None, redex, value);
            }
            return Ok(Some((operands.len(), redex)));
        }
        for position in 0..self.terms.declaration(global).rewrites.len() {
            let rule = self.system.rewrites[self.terms.declaration(global).rewrites[position]].clone();
            let Some(operands) = arguments.get(..rule.arguments.len()) else { continue };
            let written = self.terms.apply(head, operands);
            let Some(redex) = self.expose_left_side(&rule, written)? else { continue };
            return Ok(Some((operands.len(), redex)));
        }
        Ok(None)
    }

    fn step_at_root(&mut self, redex: Term) -> Outcome<Option<Term>> {
        let step = self.contract(redex)?;
        Ok(step.map(|(result, rule)| {
            self.trace(redex, result, rule);
            result
        }))
    }

    /// `term`, which ends in `arguments`, with all that comes before them replaced by the equal `head`.
    pub(crate) fn replace_head(&mut self, term: Term, arguments: &[Term], head: Term) -> Term {
        let result = self.terms.apply(head, arguments);
        if let Some(trace) = &mut self.trace {
            let functions =
                |term| std::iter::successors(Some(term), |&term| Some(self.terms.node(term).children()?.0));
            let layers: Vec<_> = functions(term).zip(functions(result)).take(arguments.len()).collect();
            layers.into_iter().rev().for_each(|(old, new)| trace.alike(old, new, None));
        }
        result
    }

    pub(crate) fn trace(&mut self, redex: Term, result: Term, rule: Reduction) {
        if let Some(trace) = &mut self.trace {
            // Each step becomes e-nodes, which cost far more than the step did.
            self.terms.visits += 100;
            trace.step(redex, result, rule);
        }
    }
}
