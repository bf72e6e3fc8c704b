//! `self/final`: the six cases are variables, bound around the whole (Brown's dissertation, figure 4.5).

use sortal_rules::{Context, Term};

use super::builder::Builder;
use super::cases::{CASES, Cases, operator_variable};
use super::scheme::{Form, Quoted, Scheme};

pub struct Tagless {
    /// `V`, the result of the fold, and then its cases.
    variables: Vec<Context>,
    cases: Cases,
}

impl Scheme for Tagless {
    fn start(builder: &mut Builder) -> Quoted<Self> {
        let result = operator_variable(builder, "V");
        let mut variables = vec![result];
        for (name, signature) in CASES {
            let of = builder.call(signature, &[builder.term(result)])?;
            variables.push(builder.variable(name, of));
        }
        let cases = variables[1..].iter().map(|&case| builder.term(case)).collect();
        Ok(Tagless { cases: Cases::new(builder, cases)?, variables })
    }

    fn variable_type(&mut self, builder: &mut Builder, of: Term) -> Quoted<Term> {
        Ok(builder.apply(builder.term(self.variables[0]), &[of]))
    }

    fn represent(&mut self, builder: &mut Builder, form: Form) -> Quoted<Term> {
        self.cases.represent(builder, form)
    }

    fn finish(&mut self, builder: &mut Builder, body: Term) -> Quoted<Term> {
        Ok(builder.lambda(&self.variables, body))
    }

    fn operators(&self) -> Vec<(Term, usize)> {
        self.cases.operators()
    }
}
