//! `auto`: an explanation turned into a Leibniz proof. Nothing here is trusted, as the proof is
//! checked like any term.
//!
//! A proof of `a = b` takes `P` and carries a value of `P a` to `P b`, one step at a time.
//! Reductions are free. A hypothesis is applied to the motive that marks the changed subterm.
//! Injectivity and contradiction wrap the motive in a function that looks into a type.

mod projection;

use projection::{Expressible, can_project, discriminator, inhabitant, projection, under_quantifier};
use sortal_rules::equality::{ChainId, Equality, Explanation, Leibniz, Lemma, Reason};
use sortal_rules::typing::{Checker, NoProof};
use sortal_rules::{Context, Entry, Global, Meaning, Node, Origin, Outcome, Sort, Term, Work};

use super::steps::{Step, steps};

/// A type with a hole.
#[derive(Clone, Copy)]
struct Motive {
    pub hole: Context,
    pub body: Term,
}

/// A motive as a function. Unlike [`Motive`], it may put its argument under binders that capture.
type Frame<'a> = dyn Fn(&mut Checker, Term) -> Term + 'a;

pub fn leibniz_type(checker: &mut Checker, equation: Leibniz) -> Term {
    let (predicate, _) = predicate(checker, Context::EMPTY, equation);
    let [premise, conclusion] = [equation.left, equation.right]
        .map(|side| checker.terms.apply(checker.terms.variable(predicate), &[side]));
    let body = checker.terms.arrow(premise, conclusion);
    checker.terms.product(&[predicate], body)
}

/// A fresh `P`, and the motive `P _`.
fn predicate(checker: &mut Checker, context: Context, equation: Leibniz) -> (Context, Motive) {
    let sort = checker.terms.make(Node::Sort(equation.sort));
    let predicates = checker.terms.arrow(equation.kind, sort);
    let predicate = named_variable(checker, context, "P", predicates);
    let hole = named_variable(checker, predicate, "t", equation.kind);
    (
        predicate,
        Motive {
            hole,
            body: checker.terms.apply(checker.terms.variable(predicate), &[checker.terms.variable(hole)]),
        },
    )
}

fn named_variable(checker: &mut Checker, parent: Context, name: &str, domain: Term) -> Context {
    let name = crate::syntax::Taken::new(checker.terms, parent, []).name(checker.terms, name);
    checker.terms.fresh_variable(parent, name, domain)
}

fn fill(checker: &mut Checker, motive: Motive, term: Term) -> Term {
    let body = checker.terms.abstract_over(&[motive.hole], motive.body);
    checker.terms.instantiate(body, &[term])
}

/// A proof of `goal` from the Leibniz proofs in scope, and from these lemmas, each with its proof.
pub fn prove(
    checker: &mut Checker,
    names: &[Term],
    context: Context,
    goal: Leibniz,
    lemmas: &[(Term, Lemma, Equality)],
) -> Outcome<Result<Term, NoProof>> {
    let locals: Vec<_> =
        checker.terms.ancestors(context).map(|variable| checker.terms.variable(variable)).collect();
    let (mut hypotheses, mut kinds) = (context, Vec::new());
    for proof in names.iter().copied().chain(locals.into_iter().rev()) {
        let Some(&proposition) = checker.terms.declared_types(proof).first() else { continue };
        let equation = checker.within(100_000, |checker| checker.judge().as_leibniz(proposition))?.flatten();
        if let Some(equation) = equation.filter(|equation| equation.sort == goal.sort) {
            hypotheses = checker
                .terms
                .extend(hypotheses, Entry::Equation(Origin::Proof(proof), equation.left, equation.right));
            kinds.push((hypotheses, Equality::Leibniz(equation.kind, equation.sort)));
        }
    }
    for (proof, lemma, equality) in lemmas {
        let equality = match *equality {
            Equality::Leibniz(_, sort) if sort != goal.sort => continue,
            Equality::Leibniz(kind, sort) => {
                Equality::Leibniz(checker.terms.abstract_over(&lemma.variables, kind), sort)
            }
            identity => identity,
        };
        let entry = lemma.entry(&mut *checker.terms, *proof);
        hypotheses = checker.terms.extend(hypotheses, entry);
        kinds.push((hypotheses, equality));
    }
    let failure = |inexpressible| Ok(Err(NoProof { goal, hypotheses, inexpressible }));
    let (predicate, motive) = predicate(checker, context, goal);
    let premise = fill(checker, motive, goal.left);
    let evidence = named_variable(checker, predicate, "x", premise);
    let mut body = Some(checker.terms.variable(evidence));
    if checker.within(1_000_000, |checker| checker.equal(context, goal.left, goal.right))? != Some(true) {
        if !checker.equal(hypotheses, goal.left, goal.right)? {
            return failure(false);
        }
        let Some(explanation) = explain_expressibly(checker, hypotheses, goal)? else { return failure(true) };
        let needs_proof =
            explanation.rests_on(|entry| kinds.binary_search_by_key(&entry, |kind| kind.0).is_ok());
        let builder = Builder {
            explanation: &explanation,
            needs_proof,
            kinds,
            sort: goal.sort,
            context,
            filler: premise,
        };
        let motive = |checker: &mut Checker, term| fill(checker, motive, term);
        body = builder.carry(checker, explanation.root, false, &motive, checker.terms.variable(evidence))?;
    }
    let Some(body) = body else { return failure(true) };
    let proof =
        [evidence, predicate].into_iter().fold(body, |body, variable| function(checker, variable, body));
    close_generic_variables(checker, context, proof, goal)?.map_or(failure(true), |proof| Ok(Ok(proof)))
}

fn explain_expressibly(
    checker: &mut Checker,
    hypotheses: Context,
    goal: Leibniz,
) -> Outcome<Option<Explanation>> {
    let sides = [goal.left, goal.right];
    // The less injectivity a proof uses, the shorter it is and the surer to be expressible.
    for uses in [Expressible::Nothing, Expressible::Parts] {
        if let Some(Some(found)) =
            checker.within(5_000_000, |checker| checker.judge().explain_using(hypotheses, sides, &uses))?
        {
            return Ok(Some(found));
        }
    }
    checker.judge().explain_using(hypotheses, sides, &Expressible::BodiesToo)
}

/// `λvariable. body`, or the shorter term that η makes of it.
fn function(checker: &mut Checker, variable: Context, body: Term) -> Term {
    let function = checker.terms.lambda(&[variable], body);
    let short =
        checker.terms.eta_contract(function).filter(|&short| checker.terms.missing_parameters(short) == 0);
    short.unwrap_or(function)
}

/// A step may have gone through a variable that stands for anything. Any value will do for it.
fn close_generic_variables(
    checker: &mut Checker,
    context: Context,
    mut proof: Term,
    goal: Leibniz,
) -> Outcome<Option<Term>> {
    let default = leibniz_type(checker, goal);
    while checker.terms.scope(proof) > context {
        let hole = checker.terms.scope(proof);
        let Some(value) = inhabitant(checker, checker.terms.binding(hole).1, goal.sort, &mut |_, _| default)?
        else {
            return Ok(None);
        };
        proof = fill(checker, Motive { hole, body: proof }, value);
    }
    Ok(Some(proof))
}

struct Builder<'a> {
    explanation: &'a Explanation,
    /// For each chain, whether conversion alone would not do.
    needs_proof: Vec<bool>,
    /// How each proof states its equation, in order of their entries. A kind lies under the lemma's variables.
    kinds: Vec<(Context, Equality)>,
    sort: Sort,
    context: Context,
    /// Some type of that sort, for branches that are never taken.
    filler: Term,
}

impl Builder<'_> {
    /// Turns `value`, of the motive at one end of the chain, into one of the motive at the other.
    fn carry(
        &self,
        checker: &mut Checker,
        chain: ChainId,
        backwards: bool,
        motive: &Frame,
        mut value: Term,
    ) -> Outcome<Option<Term>> {
        let mut steps = steps(self.explanation, &mut checker.reducer(), chain)?;
        if backwards {
            steps.reverse();
        }
        for mut step in steps {
            if backwards {
                (step.from, step.to, step.reversed) = (step.to, step.from, !step.reversed);
            }
            let Some(next) = checker.nested(|checker| self.carry_step(checker, &step, motive, value))? else {
                return Ok(None);
            };
            value = next;
        }
        Ok(Some(value))
    }

    fn carry_step(
        &self,
        checker: &mut Checker,
        step: &Step,
        outer: &Frame,
        value: Term,
    ) -> Outcome<Option<Term>> {
        // The motive with `term` in the place that this step changes.
        let at = |checker: &mut Checker, term| {
            let whole = checker.terms.plug(&step.path, term);
            outer(checker, whole)
        };
        let (entry, values) = match step.reason {
            Reason::Hypothesis(entry) => (entry, &[][..]),
            Reason::Lemma { entry, ref values } => (entry, &values[..]),
            _ => (Context::EMPTY, &[][..]),
        };
        if let Ok(position) = self.kinds.binary_search_by_key(&entry, |kind| kind.0)
            && let Entry::Equation(Origin::Proof(proof) | Origin::Lemma { proof, .. }, ..) =
                checker.terms.last_entry(entry)
        {
            // Under a binder that would need the extensionality of functions.
            if values.iter().any(|&value| checker.terms.scope(value) > self.context) {
                return Ok(None);
            }
            let proof = checker.terms.apply(proof, values);
            let kind = match self.kinds[position].1 {
                Equality::Leibniz(kind, _) => checker.terms.instantiate(kind, values),
                Equality::Identity(constructor) => {
                    let target = at(checker, step.to);
                    return Ok(Some(by_case(checker, proof, constructor, value, target)));
                }
            };
            let hole = named_variable(checker, self.context, "t", kind);
            let body = at(checker, checker.terms.variable(hole));
            if !step.reversed {
                let motive = function(checker, hole, body);
                return Ok(Some(checker.terms.apply(proof, &[motive, value])));
            }
            let target = at(checker, step.to);
            let body = checker.terms.arrow(body, target);
            let same = named_variable(checker, self.context, "y", target);
            let arguments = [
                checker.terms.lambda(&[hole], body),
                checker.terms.lambda(&[same], checker.terms.variable(same)),
                value,
            ];
            return Ok(Some(checker.terms.apply(proof, &arguments)));
        }
        if !step.reason.premises().into_iter().any(|premise| self.needs_proof[premise]) {
            return Ok(Some(value));
        }
        let (premise, motive, is_inside) = match step.reason {
            Reason::Instance { premise, ref variables, ref values } => {
                let motive = |checker: &mut Checker, term| {
                    let instance = checker.terms.substitute(term, variables, values);
                    at(checker, instance)
                };
                return self.carry(checker, premise, step.reversed, &motive, value);
            }
            Reason::Injectivity { premise, part, variable } => {
                let whole = (self.explanation.chains[premise].left, self.explanation.chains[premise].right);
                // A variable from under a binder would tie the motive to that binder.
                let filler =
                    if checker.terms.scope(step.from) > self.context { self.filler } else { step.from };
                if can_project(&mut checker.reducer(), whole.0, whole.1, part) {
                    let (motive, is_inside) =
                        projection(checker, whole, part, self.sort, [step.from, filler], &at)?.unzip();
                    (premise, motive, is_inside == Some(true))
                } else {
                    (premise, under_quantifier(checker, whole.0, variable, self.sort, &at)?, false)
                }
            }
            Reason::Contradiction { premise, clash } => {
                let ends = if step.reversed { [step.to, step.from] } else { [step.from, step.to] };
                let results = ends.map(|end| at(checker, end));
                (premise, discriminator(checker, clash.left, clash.right, self.sort, results)?, false)
            }
            _ => return Ok(None),
        };
        let Some(motive) = motive else { return Ok(None) };
        let motive = |checker: &mut Checker, term| {
            let filled = fill(checker, motive, term);
            if is_inside { at(checker, filled) } else { filled }
        };
        self.carry(checker, premise, step.reversed, &motive, value)
    }
}

/// `(case proof of { constructor _ … => value } : target)`, whose branch has the equation that `proof` states.
fn by_case(checker: &mut Checker, proof: Term, constructor: Global, value: Term, target: Term) -> Term {
    let terms = &mut *checker.terms;
    let fields =
        if let Meaning::Constructor { arity } = terms.declaration(constructor).meaning { arity } else { 0 };
    let body = (0..fields).fold(value, |body, _| terms.make(Node::Field(terms.unnamed, body)));
    let branch = terms.make(Node::Branch(constructor, body, Term::HOLE));
    let case = terms.make(Node::Case(proof, branch));
    terms.make(Node::Ascribe(case, target))
}
