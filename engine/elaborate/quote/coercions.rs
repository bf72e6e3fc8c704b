//! `self/u-coercions`: types are represented by their normal forms, and a coercion follows each substitution
//! that changes one (Brown and Palsberg, "Self-Representation in Girard's System U").

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Node, Term, Work, recurse};

use super::DEPENDENT;
use super::builder::Builder;
use super::level::level_within;
use super::scheme::{Form, Level, Quantifier, Quoted, Scheme, refuse};

pub struct Coerced {
    /// `R`, the result of a fold.
    result: Context,
    types: FxHashMap<Term, Represented>,
}

/// A type of kind `*`, represented.
#[derive(Clone, Copy)]
struct Represented {
    /// Of kind `U`.
    code: Term,
    /// A term of type `Spelling code`.
    spelling: Term,
    /// How many products `code` has, unless that is too many to count.
    products: Option<u64>,
}

impl Coerced {
    fn represented(&mut self, builder: &mut Builder, subject: Term) -> Quoted<Represented> {
        if let Some(&known) = self.types.get(&subject) {
            return Ok(known);
        }
        builder.checker.spend(8)?;
        let result = recurse(|| self.layer(builder, subject))?;
        self.types.insert(subject, result);
        Ok(result)
    }

    fn layer(&mut self, builder: &mut Builder, subject: Term) -> Quoted<Represented> {
        let subject = builder.checker.reducer().head_form(subject)?;
        let Node::Product(name, _, domain, body) = builder.checker.terms.node(subject) else {
            let (code, spelling) = (builder.call("Var", &[subject])?, builder.call("spellVar", &[subject])?);
            return Ok(Represented { code, spelling, products: Some(0) });
        };
        let level = level_within(&builder.checker, domain);
        if level == Level::Term {
            if builder.checker.terms.loose(body) > 0 {
                return refuse(DEPENDENT);
            }
            let (from, to) = (self.represented(builder, domain)?, self.represented(builder, body)?);
            return Ok(Represented {
                code: builder.call("Prod", &[from.code, to.code])?,
                spelling: builder.call("spellProd", &[from.code, to.code, from.spelling, to.spelling])?,
                products: from.products.zip(to.products).and_then(|(a, b)| a.checked_add(b)?.checked_add(1)),
            });
        }
        let terms = &mut *builder.checker.terms;
        let variable = terms.generic_variable_named(terms.scope(subject), name, domain);
        let over = Quantifier { whole: subject, variable, domain, body: terms.open(body, variable), level };
        let body = self.represented(builder, over.body)?;
        let components = self.components(builder, over)?;
        let spellings = builder.lambda(&[variable], body.spelling);
        let (constructor, spell) =
            if level == Level::Kind { ("KProd", "spellKProd") } else { ("TProd", "spellTProd") };
        Ok(Represented {
            code: builder.call(constructor, &components)?,
            spelling: builder.call(spell, &[components, vec![spellings]].concat())?,
            products: body.products.and_then(|count| count.checked_add(1)),
        })
    }

    /// `∀a:K. T` has the components `K` and `λa:K. [T]`. For a kind quantifier `K` is left out.
    fn components(&mut self, builder: &mut Builder, over: Quantifier) -> Quoted<Vec<Term>> {
        let body = self.represented(builder, over.body)?.code;
        let family = builder.lambda(&[over.variable], body);
        Ok(if over.level == Level::Kind { vec![family] } else { vec![over.domain, family] })
    }

    /// The library's `name`, applied to `R`, to `components` and to `rest`.
    fn construct(
        &self,
        builder: &mut Builder,
        name: &str,
        components: &[Term],
        rest: &[Term],
    ) -> Quoted<Term> {
        builder.call(name, &[&[builder.term(self.result)], components, rest].concat())
    }

    /// Takes `term` from `[T][a := argument]` to `[instance]`, where the quantifier is `∀a:K. T`.
    fn coerce(
        &mut self,
        builder: &mut Builder,
        term: Term,
        over: Quantifier,
        [argument, instance]: [Term; 2],
    ) -> Quoted<Term> {
        let (from, to) = (self.represented(builder, over.body)?, self.represented(builder, instance)?);
        // The two differ only where a `Var` has come to hold a product.
        if from.products.is_some() && from.products == to.products {
            return Ok(term);
        }
        let source =
            [from.code, from.spelling].map(|body| builder.substitute(&Quantifier { body, ..over }, argument));
        let flat = self.construct(builder, "reflect", &source, &[term])?;
        self.construct(builder, "reify", &[to.code, to.spelling], &[flat])
    }
}

impl Scheme for Coerced {
    fn start(builder: &mut Builder) -> Quoted<Self> {
        let kind = builder.arrow(builder.name("U")?, builder.star);
        Ok(Coerced { result: builder.variable("R", kind), types: FxHashMap::default() })
    }

    fn variable_type(&mut self, builder: &mut Builder, of: Term) -> Quoted<Term> {
        let code = self.represented(builder, of)?.code;
        Ok(builder.apply(builder.term(self.result), &[code]))
    }

    fn occurrence(&mut self, builder: &mut Builder, variable: Term, of: Term) -> Quoted<Term> {
        let code = self.represented(builder, of)?.code;
        self.construct(builder, "mkVar", &[code], &[variable])
    }

    fn represent(&mut self, builder: &mut Builder, form: Form) -> Quoted<Term> {
        match form {
            Form::Abstraction { domain, codomain, function } => {
                let components =
                    [self.represented(builder, domain)?.code, self.represented(builder, codomain)?.code];
                self.construct(builder, "mkAbs", &components, &[function])
            }
            Form::Application { domain, codomain, function, argument } => {
                let components =
                    [self.represented(builder, domain)?.code, self.represented(builder, codomain)?.code];
                self.construct(builder, "mkApp", &components, &[function, argument])
            }
            Form::Generalisation { quantifier, function } => {
                let components = self.components(builder, quantifier)?;
                let constructor = if quantifier.level == Level::Kind { "mkKAbs" } else { "mkTAbs" };
                self.construct(builder, constructor, &components, &[function])
            }
            Form::Instantiation { quantifier, function, argument, instance } => {
                let components = self.components(builder, quantifier)?;
                let constructor = if quantifier.level == Level::Kind { "mkKApp" } else { "mkTApp" };
                let applied = self.construct(builder, constructor, &components, &[function, argument])?;
                self.coerce(builder, applied, quantifier, [argument, instance])
            }
            Form::Operation { .. } => unreachable!("this scheme has no operators"),
        }
    }

    fn finish(&mut self, builder: &mut Builder, body: Term) -> Quoted<Term> {
        Ok(builder.lambda(&[self.result], body))
    }

    fn represent_type(&mut self, builder: &mut Builder, subject: Term) -> Quoted<Term> {
        let context = builder.checker.terms.scope(subject);
        for kind in builder.checker.types_of(context, subject)? {
            if builder.checker.reducer().head_form(kind)? == builder.star {
                return Ok(self.represented(builder, subject)?.code);
            }
        }
        refuse("this scheme represents only types of kind `*`")
    }
}
