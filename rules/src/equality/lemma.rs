//! Propositions that serve as hypotheses: `forall xs. a = b`, where the equality is Leibniz's, or a
//! data type whose one constructor makes two of its indices equal.

use crate::equality::Judge;
use crate::{Context, Entry, Global, Meaning, Node, Origin, Outcome, Sort, Term, Terms};

/// The parts of `forall P:kind -> sort. P left -> P right`.
#[derive(Clone, Copy, Debug)]
pub struct Leibniz {
    pub kind: Term,
    pub sort: Sort,
    pub left: Term,
    pub right: Term,
}

/// `left == right`, for all values of `variables`.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub variables: Vec<Context>,
    pub left: Term,
    pub right: Term,
}

/// How a proposition says that two terms are equal.
#[derive(Clone, Copy, Debug)]
pub enum Equality {
    /// With the type of the sides, and the sort of the predicates.
    Leibniz(Term, Sort),
    /// With the one constructor.
    Identity(Global),
}

impl Lemma {
    /// Reads a proposition, whose variables are put after `context`.
    pub fn read(
        judge: &mut Judge,
        context: Context,
        mut proposition: Term,
    ) -> Outcome<Option<(Lemma, Equality)>> {
        let (mut variables, mut parent) = (Vec::new(), context.max(judge.terms.scope(proposition)));
        while variables.len() < usize::from(u8::MAX) {
            proposition = judge.reducer().head_form(proposition)?;
            if let Some(equation) = judge.as_leibniz(proposition)? {
                let lemma = Lemma { variables, left: equation.left, right: equation.right };
                return Ok(Some((lemma, Equality::Leibniz(equation.kind, equation.sort))));
            }
            let Node::Product(name, _, domain, codomain) = judge.terms.node(proposition) else {
                let found = as_identity(judge, proposition)?;
                return Ok(found.map(|(constructor, [left, right])| {
                    (Lemma { variables, left, right }, Equality::Identity(constructor))
                }));
            };
            parent = judge.terms.fresh_variable(parent, name, domain);
            variables.push(parent);
            proposition = judge.terms.open(codomain, parent);
        }
        Ok(None)
    }

    /// The entry of a context that says so. The sides of a quantified one are functions of its variables.
    pub fn entry(&self, terms: &mut Terms, proof: Term) -> Entry {
        let [left, right] = [self.left, self.right].map(|side| terms.lambda(&self.variables, side));
        let variables = self.variables.len() as u8;
        Entry::Equation(
            if variables == 0 { Origin::Proof(proof) } else { Origin::Lemma { proof, variables } },
            left,
            right,
        )
    }

    /// The inverse of [`entry`](Self::entry), with new variables after `parent`.
    pub fn open(terms: &mut Terms, entry: Context, mut parent: Context) -> Option<Lemma> {
        let Entry::Equation(origin, left, right) = terms.last_entry(entry) else { return None };
        let mut lemma = Lemma { variables: Vec::new(), left, right };
        for _ in 0..if let Origin::Lemma { variables, .. } = origin { variables } else { 0 } {
            let Node::Lambda(name, domain, _) = terms.node(lemma.left) else { return None };
            parent = terms.fresh_variable(parent, name, domain);
            lemma.variables.push(parent);
            [lemma.left, lemma.right] =
                [lemma.left, lemma.right].map(|side| terms.children_at(side, Some(parent))[1]);
        }
        Some(lemma)
    }
}

/// The constructor, and the last two indices that it makes equal.
fn as_identity(judge: &mut Judge, proposition: Term) -> Outcome<Option<(Global, [Term; 2])>> {
    let (head, indices) = judge.terms.spine(proposition);
    let (Node::Global(data), Some(Meaning::Data)) = (judge.terms.node(head), judge.terms.meaning(head))
    else {
        return Ok(None);
    };
    let [constructor] = judge.terms.declaration(data).constructors[..] else { return Ok(None) };
    let of = judge.terms.declaration(constructor).types[0];
    let (_, result) = judge.reducer().telescope(Context::EMPTY, of)?;
    let given = judge.terms.spine(result).1;
    for second in (0..given.len().min(indices.len())).rev() {
        for first in (0..second).rev() {
            if judge.equal(Context::EMPTY, given[first], given[second])? {
                return Ok(Some((constructor, [indices[first], indices[second]])));
            }
        }
    }
    Ok(None)
}

impl Judge<'_> {
    pub fn as_leibniz(&mut self, proposition: Term) -> Outcome<Option<Leibniz>> {
        let proposition = self.reducer().head_form(proposition)?;
        let Node::Product(name, _, predicates, body) = self.terms.node(proposition) else { return Ok(None) };
        let Some((kind, sort)) = self.as_arrow(predicates)? else { return Ok(None) };
        let sort = self.reducer().head_form(sort)?;
        let Node::Sort(sort) = self.terms.node(sort) else { return Ok(None) };
        let predicate = self.terms.generic_variable(self.terms.scope(proposition), name, predicates);
        let body = self.terms.open(body, predicate);
        let Some((premise, conclusion)) = self.as_arrow(body)? else { return Ok(None) };
        let sides = self.subject_of(predicate, premise)?.zip(self.subject_of(predicate, conclusion)?);
        Ok(sides.map(|(left, right)| Leibniz { kind, sort, left, right }))
    }

    fn as_arrow(&mut self, term: Term) -> Outcome<Option<(Term, Term)>> {
        let term = self.reducer().head_form(term)?;
        let Node::Product(_, _, domain, codomain) = self.terms.node(term) else { return Ok(None) };
        Ok((self.terms.loose(codomain) == 0).then_some((domain, codomain)))
    }

    fn subject_of(&mut self, predicate: Context, claim: Term) -> Outcome<Option<Term>> {
        let claim = self.reducer().head_form(claim)?;
        let Node::Apply(function, subject) = self.terms.node(claim) else { return Ok(None) };
        Ok((function == self.terms.variable(predicate) && !self.terms.mentions(subject, predicate))
            .then_some(subject))
    }
}
