//! Propositions that serve as hypotheses: `forall xs. a = b`, where the equality is Leibniz's, or a
//! data type whose one constructor makes two of its indices equal.

use crate::{Context, Entry, Global, Kernel, Meaning, Node, Origin, Outcome, Sort, Term, Terms};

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
        kernel: &mut Kernel,
        context: Context,
        mut proposition: Term,
    ) -> Outcome<Option<(Lemma, Equality)>> {
        let (mut variables, mut parent) = (Vec::new(), context.max(kernel.terms.scope(proposition)));
        while variables.len() < usize::from(u8::MAX) {
            proposition = kernel.head_form(proposition)?;
            if let Some(equation) = kernel.as_leibniz(proposition)? {
                let lemma = Lemma { variables, left: equation.left, right: equation.right };
                return Ok(Some((lemma, Equality::Leibniz(equation.kind, equation.sort))));
            }
            let Node::Product(name, _, domain, codomain) = kernel.node(proposition) else {
                let found = as_identity(kernel, proposition)?;
                return Ok(found.map(|(constructor, [left, right])| {
                    (Lemma { variables, left, right }, Equality::Identity(constructor))
                }));
            };
            parent = kernel.terms.fresh_variable(parent, name, domain);
            variables.push(parent);
            proposition = kernel.terms.open(codomain, parent);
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
fn as_identity(kernel: &mut Kernel, proposition: Term) -> Outcome<Option<(Global, [Term; 2])>> {
    let (head, indices) = kernel.terms.spine(proposition);
    let (Node::Global(data), Some(Meaning::Data)) = (kernel.node(head), kernel.terms.meaning(head)) else {
        return Ok(None);
    };
    let [constructor] = kernel.terms.declaration(data).constructors[..] else { return Ok(None) };
    let (_, result) = kernel.telescope(Context::EMPTY, kernel.terms.declaration(constructor).types[0])?;
    let given = kernel.terms.spine(result).1;
    for second in (0..given.len().min(indices.len())).rev() {
        for first in (0..second).rev() {
            if kernel.equal(Context::EMPTY, given[first], given[second])? {
                return Ok(Some((constructor, [indices[first], indices[second]])));
            }
        }
    }
    Ok(None)
}
