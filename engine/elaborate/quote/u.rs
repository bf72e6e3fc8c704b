//! `self/u`: a quantifier is represented by its components, which System U can abstract over
//! (Brown and Palsberg, "Self-Representation in Girard's System U").

use sortal_rules::Term;

use super::builder::Builder;
use super::indexed::{Index, Polymorphism};
use super::scheme::{Level, Quantifier, Quoted};

pub struct Intensional {
    /// The cases for a quantifier over types, and for one over kinds.
    abstractions: [Term; 2],
    applications: [Term; 2],
}

impl Polymorphism for Intensional {
    fn start(builder: &mut Builder, index: &mut Index) -> Quoted<Self> {
        let (tabs, tapp) = (index.case(builder, "tabs", "TAbs")?, index.case(builder, "tapp", "TApp")?);
        let (kabs, kapp) = (index.case(builder, "kabs", "KAbs")?, index.case(builder, "kapp", "KApp")?);
        Ok(Intensional { abstractions: [tabs, kabs], applications: [tapp, kapp] })
    }

    fn generalise(&self, builder: &mut Builder, _: &Index, over: Quantifier, function: Term) -> Quoted<Term> {
        let case = with_components(builder, self.abstractions, over);
        Ok(builder.apply(case, &[function]))
    }

    fn instantiate(
        &self,
        builder: &mut Builder,
        over: Quantifier,
        function: Term,
        argument: Term,
    ) -> Quoted<Term> {
        let case = with_components(builder, self.applications, over);
        Ok(builder.apply(case, &[function, argument]))
    }
}

/// `∀a:K. T` has the components `K` and `λa:K. T`. For a kind quantifier `K` can only be `□`, and is left out.
fn with_components(builder: &mut Builder, [for_types, for_kinds]: [Term; 2], over: Quantifier) -> Term {
    let family = builder.lambda(&[over.variable], over.body);
    match over.level {
        Level::Kind => builder.apply(for_kinds, &[family]),
        _ => builder.apply(for_types, &[over.domain, family]),
    }
}
