//! `self/fomega`: a quantifier is represented by functions that strip it and instantiate it
//! (Brown's dissertation, figure 2.3).

use sortal_rules::Term;

use super::builder::Builder;
use super::indexed::{Index, Polymorphism};
use super::scheme::{Level, Quantifier, Quoted, refuse};

pub struct Extensional {
    tabs: Term,
    tapp: Term,
}

impl Polymorphism for Extensional {
    fn start(builder: &mut Builder, index: &mut Index) -> Quoted<Self> {
        Ok(Extensional {
            tabs: index.case(builder, "tabs", "TAbs")?,
            tapp: index.case(builder, "tapp", "TApp")?,
        })
    }

    fn generalise(
        &self,
        builder: &mut Builder,
        index: &Index,
        over: Quantifier,
        function: Term,
    ) -> Quoted<Term> {
        let strip = strip(builder, index, over_types(over)?)?;
        Ok(builder.apply(self.tabs, &[over.whole, strip, function]))
    }

    fn instantiate(
        &self,
        builder: &mut Builder,
        over: Quantifier,
        function: Term,
        argument: Term,
    ) -> Quoted<Term> {
        let instance = builder.substitute(&over_types(over)?, argument);
        let polymorphic = builder.variable("x", over.whole);
        let applied = builder.apply(builder.term(polymorphic), &[argument]);
        let instantiate = builder.lambda(&[polymorphic], applied);
        Ok(builder.apply(self.tapp, &[over.whole, function, instance, instantiate]))
    }
}

fn over_types(quantifier: Quantifier) -> Quoted<Quantifier> {
    match quantifier.level {
        Level::Kind => refuse("`self/fomega` cannot represent a term that takes a kind; `self/u` can"),
        _ => Ok(quantifier),
    }
}

/// `λr:*. λf:(∀b:*. F b -> r). λx:(∀a:K. F T). f T[a := S] (x S)`, where `S` inhabits `K`.
fn strip(builder: &mut Builder, index: &Index, over: Quantifier) -> Quoted<Term> {
    let inhabitant = builder.inhabitant(over.domain)?;
    let result = builder.variable("r", builder.star);
    let any = builder.variable("b", builder.star);
    let wrapped = index.wrap(builder, builder.term(any));
    let unwrapping = builder.arrow(wrapped, builder.term(result));
    let unwrapping = builder.forall(&[any], unwrapping);
    let unwrap = builder.variable("f", unwrapping);
    let polymorphic = builder.variable("x", over.whole);

    let instance = builder.substitute(&over, inhabitant);
    let applied = builder.apply(builder.term(polymorphic), &[inhabitant]);
    let body = builder.apply(builder.term(unwrap), &[instance, applied]);
    Ok(builder.lambda(&[result, unwrap, polymorphic], body))
}
