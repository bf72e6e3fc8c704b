//! Whether a simple type has a term, after Ben-Yelles (1979). In a system that normalises it has one only if it
//! has a long normal one, and such a term needs no two variables of one type. So there are finitely many goals.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Entry, Node, Outcome, Term, Terms, Work};

/// The types that have a variable, without their names.
type Known = BTreeSet<Term>;

struct Prover<'a, 'b> {
    checker: &'a mut Checker<'b>,
    context: Context,
    /// The one variable or name of each type.
    variables: FxHashMap<Term, Term>,
    settled: FxHashMap<(Known, Term), Option<Term>>,
    /// The heads of the atoms that were wanted.
    wanted_heads: FxHashSet<Term>,
}

/// The domains of the arrows that a normal type starts with, and what follows them.
fn parts(terms: &Terms, mut of: Term) -> (Vec<Term>, Term) {
    let mut domains = Vec::new();
    while let Node::Product(_, _, domain, codomain) = terms.node(of) {
        domains.push(terms.nameless(domain));
        of = codomain;
    }
    (domains, terms.nameless(of))
}

/// Whether a normal type is made by arrows from atoms that only equal themselves.
fn is_simple(checker: &Checker, of: Term) -> bool {
    let terms = &*checker.terms;
    terms.subterms(of, |part| terms.is_product(part)).all(|part| match terms.node(part) {
        Node::Product(.., codomain) => terms.loose(codomain) == 0,
        Node::Sort(_) => false,
        _ => {
            !checker.system.eta
                || !terms.subterms(part, |_| true).any(|inner| matches!(terms.node(inner), Node::Lambda(..)))
        }
    })
}

/// A term of the type, or that there is none, or `None` if the question is not about simple types alone.
pub(super) fn decide(
    checker: &mut Checker,
    context: Context,
    assumed: &[Term],
    of: Term,
) -> Outcome<Option<Option<Term>>> {
    let of = checker.reducer().normal_form(of)?;
    let (mut inner, mut parameters, mut goal) = (context, Vec::new(), of);
    while let Node::Product(name, _, domain, codomain) = checker.terms.node(goal)
        && !is_simple(checker, goal)
    {
        checker.spend(100)?;
        let name = if name == checker.terms.unnamed { checker.terms.intern("x") } else { name };
        inner = checker.terms.fresh_variable(inner, name, domain);
        parameters.push(inner);
        goal = checker.terms.open(codomain, inner);
    }
    let terms = &*checker.terms;
    if !is_simple(checker, goal) || terms.last_equation(context) != Context::EMPTY {
        return Ok(None);
    }
    let entries =
        terms.ancestors(inner).filter(|&entry| matches!(terms.last_entry(entry), Entry::Variable(..)));
    let names: Vec<_> = entries.map(|entry| terms.variable(entry)).chain(assumed.iter().copied()).collect();
    // The heads of the types that a name whose type is not simple can give.
    let (mut variables, mut others) = (FxHashMap::default(), Vec::new());
    for name in names {
        for of in checker.terms.declared_types(name) {
            let of = checker.reducer().normal_form(of)?;
            match is_simple(checker, of) && checker.terms.missing_parameters(name) == 0 {
                true => drop(variables.entry(checker.terms.nameless(of)).or_insert(name)),
                false => others.push(checker.terms.head(parts(checker.terms, of).1)),
            }
        }
    }
    let known = variables.keys().copied().collect();
    let mut prover = Prover {
        checker,
        context: inner,
        variables,
        settled: FxHashMap::default(),
        wanted_heads: FxHashSet::default(),
    };
    let (domains, atom) = parts(prover.checker.terms, goal);
    let body = prover.under(&known, &domains, atom)?;
    let terms = &mut *prover.checker.terms;
    let may_help =
        |&head: &Term| matches!(terms.node(head), Node::Bound(_)) || prover.wanted_heads.contains(&head);
    Ok((body.is_some() || !others.iter().any(may_help))
        .then(|| body.map(|body| terms.lambda(&parameters, body))))
}

impl Prover<'_, '_> {
    /// A function from `domains` to `atom`.
    fn under(&mut self, known: &Known, domains: &[Term], atom: Term) -> Outcome<Option<Term>> {
        let terms = &mut *self.checker.terms;
        for &domain in domains {
            self.variables.entry(domain).or_insert_with(|| variable(terms, self.context, domain));
        }
        let more = known.iter().chain(domains).copied().collect();
        Ok(self.nested(|prover| prover.atom(&more, atom))?.map(|body| self.function(known, domains, body)))
    }

    fn function(&mut self, known: &Known, domains: &[Term], body: Term) -> Term {
        let terms = &mut *self.checker.terms;
        domains.iter().rev().fold(body, |body, &domain| {
            let bound = if known.contains(&domain) {
                variable(terms, self.context, domain)
            } else {
                self.variables[&domain]
            };
            terms.lambda(&[terms.scope(bound)], body)
        })
    }

    /// The least solution for the atoms that `goal` needs under `known`. More hypotheses make another question.
    fn atom(&mut self, known: &Known, goal: Term) -> Outcome<Option<Term>> {
        self.spend(50 + 10 * known.len() as u64)?;
        if let Some(&settled) = self.settled.get(&(known.clone(), goal)) {
            return Ok(settled);
        }
        let mut proofs = BTreeMap::from([(goal, None)]);
        while proofs[&goal].is_none() {
            let before = proofs.clone();
            for &of in known {
                self.spend(20)?;
                let (premises, atom) = parts(self.checker.terms, of);
                if proofs.get(&atom) == Some(&None) {
                    let proof = self.call(known, self.variables[&of], &premises, &mut proofs)?;
                    proofs.insert(atom, proof);
                }
            }
            if proofs == before {
                break;
            }
        }
        self.wanted_heads.extend(proofs.keys().map(|&atom| self.checker.terms.head(atom)));
        self.checker.budget.held += 100 + 8 * known.len();
        Ok(*self.settled.entry((known.clone(), goal)).or_insert(proofs[&goal]))
    }

    fn call(
        &mut self,
        known: &Known,
        mut call: Term,
        premises: &[Term],
        proofs: &mut BTreeMap<Term, Option<Term>>,
    ) -> Outcome<Option<Term>> {
        for &premise in premises {
            let (domains, atom) = parts(self.checker.terms, premise);
            let argument = match domains.iter().all(|domain| known.contains(domain)) {
                true => proofs.entry(atom).or_default().map(|body| self.function(known, &domains, body)),
                false => self.under(known, &domains, atom)?,
            };
            let Some(argument) = argument else { return Ok(None) };
            call = self.checker.terms.apply(call, &[argument]);
        }
        Ok(Some(call))
    }
}

fn variable(terms: &mut Terms, context: Context, of: Term) -> Term {
    let name = terms.intern(if terms.is_product(of) { "f" } else { "x" });
    let variable = terms.fresh_variable(context, name, of);
    terms.variable(variable)
}

impl Work for Prover<'_, '_> {
    fn parts(&mut self) -> (&mut Terms, &mut sortal_rules::Budget) {
        self.checker.parts()
    }
}
