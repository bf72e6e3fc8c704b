//! `self/scott`: the six cases are the library's constructors (Brown's dissertation, figure 3.12).

use sortal_rules::{Context, Term};

use super::builder::Builder;
use super::cases::{CASES, Cases, operator_variable};
use super::scheme::{Form, Quoted, Scheme};

pub struct Scott {
    /// `V`, what a free variable holds.
    contents: Context,
    constructors: Cases,
}

impl Scheme for Scott {
    fn start(builder: &mut Builder) -> Quoted<Self> {
        let contents = operator_variable(builder, "V");
        let constructors = CASES.iter().map(|(name, _)| builder.call(name, &[builder.term(contents)]));
        let constructors = constructors.collect::<Quoted<_>>()?;
        Ok(Scott { contents, constructors: Cases::new(builder, constructors)? })
    }

    fn variable_type(&mut self, builder: &mut Builder, of: Term) -> Quoted<Term> {
        builder.call("PExp", &[builder.term(self.contents), of])
    }

    fn represent(&mut self, builder: &mut Builder, form: Form) -> Quoted<Term> {
        self.constructors.represent(builder, form)
    }

    fn finish(&mut self, builder: &mut Builder, body: Term) -> Quoted<Term> {
        Ok(builder.lambda(&[self.contents], body))
    }

    fn operators(&self) -> Vec<(Term, usize)> {
        self.constructors.operators()
    }
}
