//! What `self/fomega` and `self/u` share: types indexed by a function `F`, and the cases for terms
//! that take terms (Brown's dissertation, figure 2.3). They differ only in their quantifiers.

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Node, Term, Work, recurse};

use super::builder::Builder;
use super::level::{level, level_within};
use super::scheme::{Form, Level, Quantifier, Quoted, Scheme, refuse};

/// How a scheme represents abstraction over, and application to, types and kinds.
/// The types that its methods get are pre-represented already.
pub trait Polymorphism: Sized {
    /// Adds the variables for its cases.
    fn start(builder: &mut Builder, index: &mut Index) -> Quoted<Self>;

    fn generalise(
        &self,
        builder: &mut Builder,
        index: &Index,
        over: Quantifier,
        function: Term,
    ) -> Quoted<Term>;

    fn instantiate(
        &self,
        builder: &mut Builder,
        over: Quantifier,
        function: Term,
        argument: Term,
    ) -> Quoted<Term>;
}

/// `F`, and the case functions that depend on it.
pub struct Index {
    variables: Vec<Context>,
    represented: FxHashMap<Term, Term>,
}

impl Index {
    /// A new variable for a case function, whose type is the library's `of` applied to `F`.
    pub fn case(&mut self, builder: &mut Builder, name: &'static str, of: &str) -> Quoted<Term> {
        let of = builder.apply(builder.name(of)?, &[builder.term(self.variables[0])]);
        let variable = builder.variable(name, of);
        self.variables.push(variable);
        Ok(builder.term(variable))
    }

    /// `F of`.
    pub fn wrap(&self, builder: &mut Builder, of: Term) -> Term {
        builder.apply(builder.term(self.variables[0]), &[of])
    }

    /// The pre-representation of a type of any kind. A kind stands for itself.
    fn represent(&mut self, builder: &mut Builder, subject: Term) -> Quoted<Term> {
        if let Some(&known) = self.represented.get(&subject) {
            return Ok(known);
        }
        builder.checker.spend(8)?;
        let result = recurse(|| self.represent_layer(builder, subject))?;
        self.represented.insert(subject, result);
        Ok(result)
    }

    /// As [`represent`](Self::represent), where `subject` is not known to be a type.
    fn represent_argument(&mut self, builder: &mut Builder, subject: Term) -> Quoted<Term> {
        match level(&builder.checker, subject) {
            Level::Kind => Ok(subject),
            Level::Type => self.represent(builder, subject),
            Level::Term => refuse(super::DEPENDENT),
        }
    }

    fn represent_layer(&mut self, builder: &mut Builder, subject: Term) -> Quoted<Term> {
        match builder.checker.terms.node(subject) {
            Node::Local(_) | Node::Global(_) => {
                let Some(value) = builder.checker.terms.definition(subject) else { return Ok(subject) };
                // Abstracting `F` keeps a closed definition closed, so that it is checked only once.
                let (function, inlined) = (self.variables[0], self.represent(builder, value)?);
                let whole = builder.lambda(&[function], inlined);
                Ok(builder.apply(whole, &[builder.term(function)]))
            }
            Node::Apply(function, argument) => {
                let function = self.represent(builder, function)?;
                let argument = self.represent_argument(builder, argument)?;
                Ok(builder.apply(function, &[argument]))
            }
            Node::Product(_, _, domain, codomain)
                if level_within(&builder.checker, domain) == Level::Term =>
            {
                if builder.checker.terms.loose(codomain) > 0 {
                    return refuse(super::DEPENDENT);
                }
                let (domain, codomain) =
                    (self.represent(builder, domain)?, self.represent(builder, codomain)?);
                let (domain, codomain) = (self.wrap(builder, domain), self.wrap(builder, codomain));
                Ok(builder.arrow(domain, codomain))
            }
            node @ (Node::Product(name, _, domain, body) | Node::Lambda(name, domain, body)) => {
                if level_within(&builder.checker, domain) == Level::Term {
                    return refuse(super::DEPENDENT);
                }
                let terms = &mut *builder.checker.terms;
                let variable = terms.generic_variable(terms.scope(subject), name, domain);
                let body = terms.open(body, variable);
                let mut body = self.represent(builder, body)?;
                if let Node::Product(..) = node {
                    body = self.wrap(builder, body);
                }
                Ok(builder.checker.terms.reassemble(subject, Some(variable), domain, body))
            }
            _ => match builder.checker.reducer().contract(subject)? {
                Some((plainer, _)) => self.represent(builder, plainer),
                None => {
                    refuse("this scheme represents only types that are built from variables, λ and products")
                }
            },
        }
    }

    /// `quantifier` with its type and its body pre-represented.
    fn represent_quantifier(&mut self, builder: &mut Builder, quantifier: Quantifier) -> Quoted<Quantifier> {
        let whole = self.represent(builder, quantifier.whole)?;
        Ok(Quantifier { whole, body: self.represent(builder, quantifier.body)?, ..quantifier })
    }
}

pub struct Indexed<P> {
    index: Index,
    abs: Term,
    app: Term,
    polymorphism: P,
}

impl<P: Polymorphism> Scheme for Indexed<P> {
    fn start(builder: &mut Builder) -> Quoted<Self> {
        let operator = builder.arrow(builder.star, builder.star);
        let mut index =
            Index { variables: vec![builder.variable("F", operator)], represented: FxHashMap::default() };
        let abs = index.case(builder, "abs", "Abs")?;
        let app = index.case(builder, "app", "App")?;
        let polymorphism = P::start(builder, &mut index)?;
        Ok(Indexed { index, abs, app, polymorphism })
    }

    fn variable_type(&mut self, builder: &mut Builder, of: Term) -> Quoted<Term> {
        let of = self.index.represent(builder, of)?;
        Ok(self.index.wrap(builder, of))
    }

    fn represent(&mut self, builder: &mut Builder, form: Form) -> Quoted<Term> {
        let index = &mut self.index;
        match form {
            Form::Abstraction { domain, codomain, function } => {
                let (domain, codomain) =
                    (index.represent(builder, domain)?, index.represent(builder, codomain)?);
                Ok(builder.apply(self.abs, &[domain, codomain, function]))
            }
            Form::Application { domain, codomain, function, argument } => {
                let (domain, codomain) =
                    (index.represent(builder, domain)?, index.represent(builder, codomain)?);
                Ok(builder.apply(self.app, &[domain, codomain, function, argument]))
            }
            Form::Generalisation { quantifier, function } => {
                let quantifier = index.represent_quantifier(builder, quantifier)?;
                self.polymorphism.generalise(builder, index, quantifier, function)
            }
            Form::Instantiation { quantifier, function, argument, .. } => {
                let quantifier = index.represent_quantifier(builder, quantifier)?;
                let argument = index.represent_argument(builder, argument)?;
                self.polymorphism.instantiate(builder, quantifier, function, argument)
            }
            Form::Operation { .. } => unreachable!("these schemes have no operators"),
        }
    }

    fn finish(&mut self, builder: &mut Builder, body: Term) -> Quoted<Term> {
        Ok(builder.lambda(&self.index.variables, body))
    }

    fn represent_type(&mut self, builder: &mut Builder, subject: Term) -> Quoted<Term> {
        let body = self.index.represent(builder, subject)?;
        Ok(builder.lambda(&self.index.variables[..1], body))
    }
}
