//! `self/shallow`: a variable `id` blocks every application (Brown's dissertation, section 2.3.3).

use sortal_rules::{Context, Term};

use super::builder::Builder;
use super::scheme::{Form, Quoted, Scheme};

pub struct Shallow {
    id: Context,
}

impl Scheme for Shallow {
    fn start(builder: &mut Builder) -> Quoted<Self> {
        let identity = builder.name("Identity")?;
        Ok(Shallow { id: builder.variable("id", identity) })
    }

    fn variable_type(&mut self, _: &mut Builder, of: Term) -> Quoted<Term> {
        Ok(of)
    }

    fn represent(&mut self, builder: &mut Builder, form: Form) -> Quoted<Term> {
        let arguments = match form {
            Form::Abstraction { function, .. } | Form::Generalisation { function, .. } => {
                return Ok(function);
            }
            Form::Application { domain, codomain, function, argument } => {
                [builder.arrow(domain, codomain), function, argument]
            }
            Form::Instantiation { quantifier, function, argument, .. } => {
                [quantifier.whole, function, argument]
            }
            Form::Operation { .. } => unreachable!("this scheme has no operators"),
        };
        Ok(builder.apply(builder.term(self.id), &arguments))
    }

    fn finish(&mut self, builder: &mut Builder, body: Term) -> Quoted<Term> {
        Ok(builder.lambda(&[self.id], body))
    }
}
