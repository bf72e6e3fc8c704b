//! What both representations of F-omega-mu-i do with a layer: apply one of six cases to it.
//! See Brown's dissertation, figures 3.11, 3.12 and 4.5, and `encodings/self/algebras.sortal`.

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Term};

use super::builder::Builder;
use super::scheme::{Form, Level, Quantifier, Quoted, refuse};

/// The name of each case, and of the operator that gives its type.
pub const CASES: [(&str, &str); 6] = [
    ("abs", "OnAbs"),
    ("app", "OnApp"),
    ("tabs", "OnTAbs"),
    ("tapp", "OnTApp"),
    ("fld", "OnFold"),
    ("unfld", "OnUnfold"),
];

pub struct Cases {
    /// In the order of [`CASES`].
    cases: Vec<Term>,
    fold: Term,
    unfold: Term,
    /// `IsAll` proofs, by quantified type.
    proofs: FxHashMap<Term, Term>,
}

impl Cases {
    pub fn new(builder: &Builder, cases: Vec<Term>) -> Quoted<Cases> {
        let (fold, unfold) = (builder.name("fold")?, builder.name("unfold")?);
        Ok(Cases { cases, fold, unfold, proofs: FxHashMap::default() })
    }

    pub fn operators(&self) -> Vec<(Term, usize)> {
        vec![(self.fold, 2), (self.unfold, 2)]
    }

    pub fn represent(&mut self, builder: &mut Builder, form: Form) -> Quoted<Term> {
        let (case, arguments) = match form {
            Form::Abstraction { domain, codomain, function } => (0, vec![domain, codomain, function]),
            Form::Application { domain, codomain, function, argument } => {
                (1, vec![domain, codomain, function, argument])
            }
            Form::Generalisation { quantifier, function } => {
                let proof = self.proof(builder, &quantifier)?;
                let (strip, under) = (strip_all(builder, &quantifier)?, under_all(builder, &quantifier)?);
                (2, vec![quantifier.whole, proof, strip, under, function])
            }
            Form::Instantiation { quantifier, function, argument, instance } => {
                let proof = self.proof(builder, &quantifier)?;
                let instantiate = instantiate(builder, &quantifier, argument)?;
                (3, vec![quantifier.whole, instance, proof, instantiate, function])
            }
            Form::Operation { operator, mut types, operand } => {
                types.push(operand);
                (if operator == self.fold { 4 } else { 5 }, types)
            }
        };
        Ok(builder.apply(self.cases[case], &arguments))
    }

    fn proof(&mut self, builder: &mut Builder, quantifier: &Quantifier) -> Quoted<Term> {
        if quantifier.level != Level::Type {
            return refuse("this scheme does not represent abstraction over kinds");
        }
        if let Some(&known) = self.proofs.get(&quantifier.whole) {
            return Ok(known);
        }
        let proof = is_all(builder, quantifier.whole)?;
        self.proofs.insert(quantifier.whole, proof);
        Ok(proof)
    }
}

/// A variable of kind `* -> *`.
pub fn operator_variable(builder: &mut Builder, name: &'static str) -> Context {
    let kind = builder.arrow(builder.star, builder.star);
    builder.variable(name, kind)
}

/// `λvariables. refl of`, in normal form.
fn reflexivity(builder: &mut Builder, variables: &[Context], of: Term) -> Term {
    let property = operator_variable(builder, "P");
    let holds = builder.apply(builder.term(property), &[of]);
    let evidence = builder.variable("x", holds);
    builder.lambda(&[variables, &[property, evidence]].concat(), builder.term(evidence))
}

/// A proof of `IsAll whole`. Both of its equations hold by computation.
fn is_all(builder: &mut Builder, whole: Term) -> Quoted<Term> {
    let star = builder.star;
    let unary = builder.arrow(star, star);
    let (binary, generator) = (builder.arrow(star, unary), builder.arrow(unary, unary));
    let on_mu = builder.arrow(generator, unary);
    let handlers = [("Arr", binary), ("Out", unary), ("In", unary), ("Mu", on_mu)];
    let handlers @ [_, outside, inside, _] = handlers.map(|(name, kind)| builder.variable(name, kind));

    let analysed = builder.call("All", &[builder.term(outside), builder.term(inside), whole])?;
    let wrapped = builder.apply(builder.term(outside), &[whole]);
    let equations = [reflexivity(builder, &handlers, analysed), reflexivity(builder, &[outside], wrapped)];

    let result = builder.variable("R", star);
    let (first, second) = (builder.call("TcAll", &[whole])?, builder.call("UnAll", &[whole])?);
    let rest = builder.arrow(second, builder.term(result));
    let consumer = builder.arrow(first, rest);
    let both = builder.variable("both", consumer);
    let body = builder.apply(builder.term(both), &equations);
    Ok(builder.lambda(&[result, both], body))
}

/// A variable of type `forall X:K. inside T`, where the quantifier is `forall X:K. T`.
fn polymorphic(builder: &mut Builder, quantifier: &Quantifier, inside: Term) -> Quoted<Context> {
    let identity = builder.name("Id")?;
    let of = builder.call("All", &[identity, inside, quantifier.whole])?;
    Ok(builder.variable("e", of))
}

/// `ΛA. λe:(forall X:K. A). e T_K`, where `T_K` is any type of kind `K`.
fn strip_all(builder: &mut Builder, quantifier: &Quantifier) -> Quoted<Term> {
    let (result, ignored) = (builder.variable("A", builder.star), builder.variable("B", builder.star));
    let constant = builder.lambda(&[ignored], builder.term(result));
    let subject = polymorphic(builder, quantifier, constant)?;
    let inhabitant = builder.inhabitant(quantifier.domain)?;
    let body = builder.apply(builder.term(subject), &[inhabitant]);
    Ok(builder.lambda(&[result, subject], body))
}

/// `ΛF G. λf:(forall A:*. F A -> G A). λe:(forall X:K. F T). ΛX:K. f T (e X)`.
fn under_all(builder: &mut Builder, quantifier: &Quantifier) -> Quoted<Term> {
    let [from, to] = ["F", "G"].map(|name| operator_variable(builder, name));
    let index = builder.variable("A", builder.star);
    let [source, target] =
        [from, to].map(|operator| builder.apply(builder.term(operator), &[builder.term(index)]));
    let conversion = builder.arrow(source, target);
    let conversion = builder.forall(&[index], conversion);
    let convert = builder.variable("f", conversion);
    let subject = polymorphic(builder, quantifier, builder.term(from))?;
    let instance = builder.apply(builder.term(subject), &[builder.term(quantifier.variable)]);
    let body = builder.apply(builder.term(convert), &[quantifier.body, instance]);
    Ok(builder.lambda(&[from, to, convert, subject, quantifier.variable], body))
}

/// `ΛF. λe:(forall X:K. F T). e argument`.
fn instantiate(builder: &mut Builder, quantifier: &Quantifier, argument: Term) -> Quoted<Term> {
    let operator = operator_variable(builder, "F");
    let subject = polymorphic(builder, quantifier, builder.term(operator))?;
    let body = builder.apply(builder.term(subject), &[argument]);
    Ok(builder.lambda(&[operator, subject], body))
}
