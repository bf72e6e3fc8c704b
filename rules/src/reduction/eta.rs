//! η, and the calls that lack arguments, which it can give them.

use super::Reduction;
use crate::reduction::Reducer;
use crate::{Context, Name, Node, Outcome, Term, Work};

impl Reducer<'_> {
    /// The type of a name or a `rec` that is applied to these arguments.
    pub(crate) fn type_of_call(&mut self, head: Term, arguments: &[Term]) -> Outcome<Option<Term>> {
        let stated = if let Node::Fix(_, of, _) = self.terms.node(head) { Some(of) } else { None };
        let Some(mut of) = stated.or(self.terms.declared_types(head).first().copied()) else {
            return Ok(None);
        };
        for &argument in arguments {
            let product = self.untraced().head_form(of)?;
            let Node::Product(.., codomain) = self.terms.node(product) else { return Ok(None) };
            of = self.terms.instantiate(codomain, &[argument]);
        }
        Ok(Some(of))
    }

    /// A name for the next argument of a head form, and its type.
    pub(crate) fn parameter(&mut self, function: Term) -> Outcome<Option<(Name, Term)>> {
        if let Node::Lambda(name, domain, _) = self.terms.node(function) {
            return Ok(Some((name, domain)));
        }
        let (head, arguments) = self.terms.spine(function);
        let Some(of) = self.type_of_call(head, &arguments)? else { return Ok(None) };
        let of = self.untraced().head_form(of)?;
        let Node::Product(name, _, domain, _) = self.terms.node(of) else { return Ok(None) };
        Ok(Some((if name == self.terms.unnamed { self.terms.intern("x") } else { name }, domain)))
    }

    /// `λx. call x`, if the spec has η and `call` lacks arguments.
    pub(crate) fn eta_expand_call(&mut self, call: Term) -> Outcome<Option<Term>> {
        if !self.system.eta || !self.terms.is_partial(call) {
            return Ok(None);
        }
        Ok(self.parameter(call)?.map(|(name, domain)| self.terms.eta_expand(call, name, domain)))
    }

    /// A head form, as a λ if it is a call that lacks arguments and the spec has η.
    pub(super) fn eta_lengthen(&mut self, term: Term) -> Outcome<Term> {
        let long = self.eta_expand_call(term)?;
        Ok(long.inspect(|&long| self.trace(long, term, Reduction::Eta)).unwrap_or(term))
    }

    /// What η shortens a head form to, once the calls in it have their arguments. It may be that form itself.
    pub(super) fn eta_shorten(&mut self, term: Term) -> Outcome<Term> {
        let long = self.eta_lengthen(term)?;
        let (true, Node::Lambda(..)) = (self.system.eta, self.terms.node(long)) else { return Ok(term) };
        let Some(opened) = self.terms.open_pair(long, long, Context::EMPTY) else { return Ok(term) };
        let (Some(variable), [(domain, _), (body, _)]) = (opened.variable, opened.pairs) else {
            return Ok(term);
        };
        let shorten = |reducer: &mut Reducer, part| {
            let head_form = reducer.head_form(part)?;
            reducer.nested(|reducer| reducer.eta_shorten(head_form))
        };
        let body = shorten(self, body)?;
        let Node::Apply(mut function, argument) = self.terms.node(body) else { return Ok(term) };
        let argument =
            if self.terms.mentions(argument, variable) { shorten(self, argument)? } else { argument };
        if argument != self.terms.variable(variable) {
            return Ok(term);
        }
        if self.terms.mentions(function, variable) {
            function = self.normalise_by_substitution(function, &mut Default::default())?;
        }
        if self.terms.mentions(function, variable) {
            return Ok(term);
        }
        let body = self.replace_children(body, None, function, argument);
        let long = self.replace_children(long, Some(variable), domain, body);
        self.trace(long, function, Reduction::Eta);
        Ok(function)
    }

    /// A head form that is a function, as a λ.
    pub(super) fn as_lambda(&mut self, function: Term) -> Outcome<Term> {
        if !self.system.eta || matches!(self.terms.node(function), Node::Lambda(..)) {
            return Ok(function);
        }
        let Some((name, domain)) = self.parameter(function)? else { return Ok(function) };
        let long = self.terms.eta_expand(function, name, domain);
        self.trace(long, function, Reduction::Eta);
        Ok(long)
    }
}
