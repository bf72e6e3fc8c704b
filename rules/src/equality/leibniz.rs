//! `auto`: an explanation turned into a Leibniz proof. Nothing here is trusted, as the proof is
//! checked like any term.
//!
//! A proof of `a = b` takes `P` and carries a value of `P a` to `P b`, one step at a time.
//! Reductions are free. A hypothesis is applied to the motive that marks the changed subterm.
//! Injectivity and contradiction wrap the motive in a function that looks into a type.

use super::solver::{Aim, Injectivity};
use super::{ChainId, Equality, Explanation, Lemma, Reason, Step};
use crate::{Context, Entry, Kernel, Meaning, Node, Origin, Outcome, Sort, Term};

/// The parts of `forall P:kind -> sort. P left -> P right`.
#[derive(Clone, Copy, Debug)]
pub struct Leibniz {
    pub kind: Term,
    pub sort: Sort,
    pub left: Term,
    pub right: Term,
}

/// Why `auto` found nothing.
#[derive(Clone, Debug)]
pub struct NoProof {
    pub goal: Leibniz,
    /// Ends in one equation for each proof in scope.
    pub hypotheses: Context,
    /// The equation does follow, but by injectivity or coinduction that the system cannot express.
    pub inexpressible: bool,
}

/// A type with a hole.
#[derive(Clone, Copy)]
pub(super) struct Motive {
    pub hole: Context,
    pub body: Term,
}

/// A motive as a function. Unlike [`Motive`], it may put its argument under binders that capture.
pub(super) type Frame<'a> = dyn Fn(&mut Kernel, Term) -> Term + 'a;

impl Kernel {
    pub fn as_leibniz(&mut self, proposition: Term) -> Outcome<Option<Leibniz>> {
        let proposition = self.head_form(proposition)?;
        let Node::Product(name, _, predicates, body) = self.node(proposition) else { return Ok(None) };
        let Some((kind, sort)) = self.as_arrow(predicates)? else { return Ok(None) };
        let sort = self.head_form(sort)?;
        let Node::Sort(sort) = self.node(sort) else { return Ok(None) };
        let predicate = self.terms.generic_variable(self.terms.scope(proposition), name, predicates);
        let body = self.terms.open(body, predicate);
        let Some((premise, conclusion)) = self.as_arrow(body)? else { return Ok(None) };
        let sides = self.subject_of(predicate, premise)?.zip(self.subject_of(predicate, conclusion)?);
        Ok(sides.map(|(left, right)| Leibniz { kind, sort, left, right }))
    }

    fn as_arrow(&mut self, term: Term) -> Outcome<Option<(Term, Term)>> {
        let term = self.head_form(term)?;
        let Node::Product(_, _, domain, codomain) = self.node(term) else { return Ok(None) };
        Ok((self.terms.loose(codomain) == 0).then_some((domain, codomain)))
    }

    fn subject_of(&mut self, predicate: Context, claim: Term) -> Outcome<Option<Term>> {
        let claim = self.head_form(claim)?;
        let Node::Apply(function, subject) = self.node(claim) else { return Ok(None) };
        Ok((function == self.terms.variable(predicate) && !self.terms.mentions(subject, predicate))
            .then_some(subject))
    }

    pub fn leibniz_type(&mut self, equation: Leibniz) -> Term {
        let (predicate, _) = self.predicate(Context::EMPTY, equation);
        let [premise, conclusion] = [equation.left, equation.right]
            .map(|side| self.terms.apply(self.terms.variable(predicate), &[side]));
        let body = self.terms.arrow(premise, conclusion);
        self.terms.product(&[predicate], body)
    }

    /// A fresh `P`, and the motive `P _`.
    fn predicate(&mut self, context: Context, equation: Leibniz) -> (Context, Motive) {
        let sort = self.terms.make(Node::Sort(equation.sort));
        let predicates = self.terms.arrow(equation.kind, sort);
        let predicate = self.named_variable(context, "P", predicates);
        let hole = self.named_variable(predicate, "t", equation.kind);
        (
            predicate,
            Motive {
                hole,
                body: self.terms.apply(self.terms.variable(predicate), &[self.terms.variable(hole)]),
            },
        )
    }

    pub(super) fn named_variable(&mut self, parent: Context, name: &str, domain: Term) -> Context {
        let name = self.terms.intern(name);
        self.terms.fresh_variable(parent, name, domain)
    }

    pub(super) fn fill(&mut self, motive: Motive, term: Term) -> Term {
        let body = self.terms.abstract_over(&[motive.hole], motive.body);
        self.terms.instantiate(body, &[term])
    }

    /// A proof of `goal` from the Leibniz proofs in scope, and from these lemmas, each with its proof.
    pub(crate) fn prove(
        &mut self,
        context: Context,
        goal: Leibniz,
        lemmas: &[(Term, Lemma, Equality)],
    ) -> Outcome<Result<Term, NoProof>> {
        let locals: Vec<_> =
            self.terms.ancestors(context).map(|variable| self.terms.variable(variable)).collect();
        let (mut hypotheses, mut kinds) = (context, Vec::new());
        for proof in self.names_in_scope.clone().into_iter().chain(locals.into_iter().rev()) {
            let Some(&proposition) = self.declared_types(proof).first() else { continue };
            let equation = self.within(100_000, |kernel| kernel.as_leibniz(proposition))?.flatten();
            if let Some(equation) = equation.filter(|equation| equation.sort == goal.sort) {
                hypotheses = self
                    .terms
                    .extend(hypotheses, Entry::Equation(Origin::Proof(proof), equation.left, equation.right));
                kinds.push((hypotheses, Equality::Leibniz(equation.kind, equation.sort)));
            }
        }
        for (proof, lemma, equality) in lemmas {
            let equality = match *equality {
                Equality::Leibniz(_, sort) if sort != goal.sort => continue,
                Equality::Leibniz(kind, sort) => {
                    Equality::Leibniz(self.terms.abstract_over(&lemma.variables, kind), sort)
                }
                identity => identity,
            };
            let entry = lemma.entry(&mut self.terms, *proof);
            hypotheses = self.terms.extend(hypotheses, entry);
            kinds.push((hypotheses, equality));
        }
        let failure = |inexpressible| Ok(Err(NoProof { goal, hypotheses, inexpressible }));
        let (predicate, motive) = self.predicate(context, goal);
        let premise = self.fill(motive, goal.left);
        let evidence = self.named_variable(predicate, "x", premise);
        let mut body = Some(self.terms.variable(evidence));
        if self.within(1_000_000, |kernel| kernel.equal(context, goal.left, goal.right))? != Some(true) {
            if !self.equal(hypotheses, goal.left, goal.right)? {
                return failure(false);
            }
            let Some(explanation) = self.explain_expressibly(hypotheses, goal)? else { return failure(true) };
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
            let motive = |kernel: &mut Kernel, term| kernel.fill(motive, term);
            body = builder.carry(self, explanation.root, false, &motive, self.terms.variable(evidence))?;
        }
        let Some(body) = body else { return failure(true) };
        let proof =
            [evidence, predicate].into_iter().fold(body, |body, variable| self.function(variable, body));
        self.close_generic_variables(context, proof, goal)?.map_or(failure(true), |proof| Ok(Ok(proof)))
    }

    fn explain_expressibly(&mut self, hypotheses: Context, goal: Leibniz) -> Outcome<Option<Explanation>> {
        let aim = Aim::Equal(goal.left, goal.right);
        let solve = |kernel: &mut Kernel, injectivity| {
            super::solve(kernel, kernel.hypotheses(hypotheses), aim, injectivity, true)
        };
        // The less injectivity a proof uses, the shorter it is and the surer to be expressible.
        let mut graph = None;
        for injectivity in [Injectivity::Never, Injectivity::OfParts] {
            if graph.is_none() {
                graph = self.within(5_000_000, |kernel| solve(kernel, injectivity))?.flatten();
            }
        }
        if graph.is_none() {
            graph = match solve(self, Injectivity::OfBodiesToo) {
                Err(crate::Halt::Undecided(_)) => None,
                found => found?,
            };
        }
        let wanted = std::mem::replace(&mut self.wants_shortest, true);
        let explanation = graph.map(|graph| Explanation::read(self, graph, goal.left, goal.right));
        self.wants_shortest = wanted;
        explanation.transpose()
    }

    /// `λvariable. body`, or the shorter term that η makes of it.
    fn function(&mut self, variable: Context, body: Term) -> Term {
        let function = self.terms.lambda(&[variable], body);
        let short = self.eta_contract(function).filter(|&short| self.terms.missing_parameters(short) == 0);
        short.unwrap_or(function)
    }

    /// A step may have gone through a variable that stands for anything. Any value will do for it.
    fn close_generic_variables(
        &mut self,
        context: Context,
        mut proof: Term,
        goal: Leibniz,
    ) -> Outcome<Option<Term>> {
        let default = self.leibniz_type(goal);
        while self.terms.scope(proof) > context {
            let hole = self.terms.scope(proof);
            let Some(value) = self.inhabitant(self.terms.binding(hole).1, goal.sort, &mut |_, _| default)?
            else {
                return Ok(None);
            };
            proof = self.fill(Motive { hole, body: proof }, value);
        }
        Ok(Some(proof))
    }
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
        kernel: &mut Kernel,
        chain: ChainId,
        backwards: bool,
        motive: &Frame,
        mut value: Term,
    ) -> Outcome<Option<Term>> {
        let mut steps = self.explanation.steps(kernel, chain)?;
        if backwards {
            steps.reverse();
        }
        for mut step in steps {
            if backwards {
                (step.from, step.to, step.reversed) = (step.to, step.from, !step.reversed);
            }
            let Some(next) = kernel.nested(|kernel| self.carry_step(kernel, &step, motive, value))? else {
                return Ok(None);
            };
            value = next;
        }
        Ok(Some(value))
    }

    fn carry_step(
        &self,
        kernel: &mut Kernel,
        step: &Step,
        outer: &Frame,
        value: Term,
    ) -> Outcome<Option<Term>> {
        // The motive with `term` in the place that this step changes.
        let at = |kernel: &mut Kernel, term| {
            let whole = kernel.terms.plug(&step.path, term);
            outer(kernel, whole)
        };
        let (entry, values) = match step.reason {
            Reason::Hypothesis(entry) => (entry, &[][..]),
            Reason::Lemma { entry, ref values } => (entry, &values[..]),
            _ => (Context::EMPTY, &[][..]),
        };
        if let Ok(position) = self.kinds.binary_search_by_key(&entry, |kind| kind.0)
            && let Entry::Equation(Origin::Proof(proof) | Origin::Lemma { proof, .. }, ..) =
                kernel.terms.last_entry(entry)
        {
            // Under a binder that would need the extensionality of functions.
            if values.iter().any(|&value| kernel.terms.scope(value) > self.context) {
                return Ok(None);
            }
            let proof = kernel.terms.apply(proof, values);
            let kind = match self.kinds[position].1 {
                Equality::Leibniz(kind, _) => kernel.terms.instantiate(kind, values),
                Equality::Identity(constructor) => {
                    let target = at(kernel, step.to);
                    return Ok(Some(by_case(kernel, proof, constructor, value, target)));
                }
            };
            let hole = kernel.named_variable(self.context, "t", kind);
            let body = at(kernel, kernel.terms.variable(hole));
            if !step.reversed {
                let motive = kernel.function(hole, body);
                return Ok(Some(kernel.terms.apply(proof, &[motive, value])));
            }
            let target = at(kernel, step.to);
            let body = kernel.terms.arrow(body, target);
            let same = kernel.named_variable(self.context, "y", target);
            let arguments = [
                kernel.terms.lambda(&[hole], body),
                kernel.terms.lambda(&[same], kernel.terms.variable(same)),
                value,
            ];
            return Ok(Some(kernel.terms.apply(proof, &arguments)));
        }
        if !step.reason.premises().into_iter().any(|premise| self.needs_proof[premise]) {
            return Ok(Some(value));
        }
        let (premise, motive, is_inside) = match step.reason {
            Reason::Instance { premise, ref variables, ref values } => {
                let motive = |kernel: &mut Kernel, term| {
                    let instance = kernel.terms.substitute(term, variables, values);
                    at(kernel, instance)
                };
                return self.carry(kernel, premise, step.reversed, &motive, value);
            }
            Reason::Injectivity { premise, part, variable } => {
                let whole = (self.explanation.chains[premise].left, self.explanation.chains[premise].right);
                // A variable from under a binder would tie the motive to that binder.
                let filler =
                    if kernel.terms.scope(step.from) > self.context { self.filler } else { step.from };
                if kernel.can_project(whole.0, whole.1, part) {
                    let (motive, is_inside) =
                        kernel.projection(whole, part, self.sort, [step.from, filler], &at)?.unzip();
                    (premise, motive, is_inside == Some(true))
                } else {
                    (premise, kernel.under_quantifier(whole.0, variable, self.sort, &at)?, false)
                }
            }
            Reason::Contradiction { premise, clash } => {
                let ends = if step.reversed { [step.to, step.from] } else { [step.from, step.to] };
                let results = ends.map(|end| at(kernel, end));
                (premise, kernel.discriminator(clash.left, clash.right, self.sort, results)?, false)
            }
            _ => return Ok(None),
        };
        let Some(motive) = motive else { return Ok(None) };
        let motive = |kernel: &mut Kernel, term| {
            let filled = kernel.fill(motive, term);
            if is_inside { at(kernel, filled) } else { filled }
        };
        self.carry(kernel, premise, step.reversed, &motive, value)
    }
}

/// `(case proof of { constructor _ … => value } : target)`, whose branch has the equation that `proof` states.
fn by_case(kernel: &mut Kernel, proof: Term, constructor: crate::Global, value: Term, target: Term) -> Term {
    let terms = &mut kernel.terms;
    let fields =
        if let Meaning::Constructor { arity } = terms.declaration(constructor).meaning { arity } else { 0 };
    let body = (0..fields).fold(value, |body, _| terms.make(Node::Field(terms.unnamed, body)));
    let branch = terms.make(Node::Branch(constructor, body, Term::HOLE));
    let case = terms.make(Node::Case(proof, branch));
    terms.make(Node::Ascribe(case, target))
}
