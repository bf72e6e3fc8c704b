//! Erasure: keeping only programs, the terms whose types have a lowest sort.

mod coercions;
mod rewrites;
mod sweep;

use std::sync::Arc;

use rewrites::ErasedRule;
use rustc_hash::FxHashMap;
use sortal_rules::system::Rewrite;
use sortal_rules::typing::{Demand, Derivation, Judgment, Question, Rule};
use sortal_rules::{Budget, Context, Global, Meaning, Node, Primitive, System, Term, Terms, recurse};
pub(super) use sweep::Sweeper;
use sweep::{DELAY, FORCE};

use super::Program;
use crate::session::Session;
use crate::source::{Checked, Diagnostic};

fn refusal(reason: String) -> Diagnostic {
    Diagnostic::unusable(format!("cannot erase types: {reason}"))
}

/// What becomes of abstraction over a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Erasure {
    /// It goes, and so do coercions.
    Full,
    /// It stays as a function of a dummy, and coercions stay too. Then nothing runs earlier than it did.
    Delaying,
}

/// The erased term, with the erased values of the names that it mentions.
pub(super) fn erase(session: &mut Session, term: Term, erasure: Erasure) -> Checked<Program> {
    let system = session.spec.system.clone();
    if let Some(&(data, result)) =
        system.cases.iter().find(|case| !system.is_lowest(case.0) && system.is_lowest(case.1))
    {
        let case = session.wording().sort_tuple(&[data, result]);
        return Err(refusal(format!("`{}` lets terms inspect types, by the case {case}", session.spec.name)));
    }

    let mut eraser = Eraser {
        budget: session.budget(),
        session,
        erasure,
        runs_early: false,
        programs: FxHashMap::default(),
        mentioned: Vec::new(),
        dropped: Vec::new(),
        obstacle: None,
    };
    let rules = eraser.session.system.rewrites.to_vec();
    let rules = rules.into_iter().map(|rule| eraser.rewrite(rule)).collect::<Checked<Vec<_>>>()?;
    let erased = eraser
        .term(Context::EMPTY, term, Demand::Typed)?
        .ok_or_else(|| refusal("this is a type, so nothing of it would be left".into()))?;
    let mut meanings = FxHashMap::default();
    while let Some((global, supplied)) = eraser.mentioned.pop() {
        for &position in &eraser.session.terms.declaration(global).rewrites {
            rules[position].check_use(&eraser.session.terms, supplied)?;
        }
        if let std::collections::hash_map::Entry::Vacant(entry) = meanings.entry(global) {
            entry.insert(eraser.meaning(global, &rules)?);
        }
    }
    let coercions = if erasure == Erasure::Full { eraser.coercions(&rules)? } else { Vec::new() };
    let terms = &mut eraser.session.terms;
    let has_coercions = meanings.keys().any(|&global| coercions.contains(&terms.declaration(global).term));
    let mut sweeper = Sweeper::new(coercions.clone());
    let mut sweep = |terms: &mut Terms, term| if has_coercions { sweeper.sweep(terms, term) } else { term };
    for meaning in meanings.values_mut() {
        match meaning {
            Meaning::Defined(value) => *value = sweep(terms, *value),
            Meaning::Recursive { body, arity } => {
                *body = sweep(terms, *body);
                *arity = terms.leading_lambdas(*body);
            }
            _ => {}
        }
    }
    let rewrites = rules.iter().map(|ErasedRule { rule, is_on_programs, .. }| match is_on_programs {
        true => Arc::new(Rewrite { right: sweep(terms, rule.right), ..Rewrite::clone(rule) }),
        false => rule.clone(),
    });
    let rewrites = rewrites.collect();
    Ok(Program {
        term: sweep(terms, erased),
        runs_early: eraser.runs_early || has_coercions,
        coercions,
        erased: Some((System { rewrites, ..session.system.clone() }, meanings.into_iter().collect())),
    })
}

/// A judgment, and how many arguments its term is applied to.
type Applied = (Judgment, usize);

struct Eraser<'a> {
    session: &'a mut Session,
    budget: Budget,
    erasure: Erasure,
    /// Some abstraction over a type has a body that is no value.
    runs_early: bool,
    /// For each type met, whether its terms are programs.
    programs: FxHashMap<Term, bool>,
    /// Each name met, with the number of arguments that it was given there.
    mentioned: Vec<(Global, usize)>,
    /// The arguments dropped so far.
    dropped: Vec<Term>,
    /// Why the term at hand cannot be erased after all.
    obstacle: Option<&'static str>,
}

impl Eraser<'_> {
    fn meaning(&mut self, global: Global, rules: &[ErasedRule]) -> Checked<Meaning> {
        let declaration = self.session.terms.declaration(global).clone();
        let (of, parameters) =
            (declaration.types[0], self.session.terms.missing_parameters(declaration.term));
        Ok(match declaration.meaning {
            Meaning::Defined(value) => Meaning::Defined(self.value(Context::EMPTY, value, of, parameters)?),
            Meaning::Recursive { body, .. } => {
                let body = self.value(Context::EMPTY, body, of, 0)?;
                Meaning::Recursive { body, arity: self.session.terms.leading_lambdas(body) }
            }
            Meaning::Computing { .. } => {
                let rules = declaration.rewrites.iter().map(|&position| &rules[position]);
                self.mentioned.extend(rules.clone().flat_map(|erased| &erased.mentioned));
                let arities = rules.map(|erased| erased.rule.arguments.len() as u32);
                Meaning::Computing { arity: arities.max().unwrap_or(0) }
            }
            Meaning::Primitive(Primitive::Equal(yes, no)) => {
                Meaning::Primitive(Primitive::Equal(self.choice(yes), self.choice(no)))
            }
            Meaning::Primitive(Primitive::Less(yes, no)) => {
                Meaning::Primitive(Primitive::Less(self.choice(yes), self.choice(no)))
            }
            other => other,
        })
    }

    /// `λa:*. λyes:a. λno:a. …` without its types. It need not be typable, so it has no derivation.
    fn choice(&mut self, choice: Term) -> Term {
        let terms = &mut self.session.terms;
        let body = |term| terms.node(term).children().unwrap_or_default().1;
        let (yes, no) = (body(choice), body(body(choice)));
        let inner = terms.rebuild(no, Term::HOLE, body(no));
        let erased = terms.rebuild(yes, Term::HOLE, inner);
        match self.erasure {
            Erasure::Full => erased,
            Erasure::Delaying => {
                let name = terms.intern(DELAY);
                terms.make(Node::Lambda(name, Term::HOLE, erased))
            }
        }
    }

    /// The value of a name. Its parameters need no product rule, so they are taken one by one.
    fn value(&mut self, context: Context, value: Term, of: Term, parameters: u8) -> Checked<Term> {
        let terms = &mut self.session.terms;
        let (Node::Lambda(name, domain, body), Node::Product(.., codomain), 1..) =
            (terms.node(value), terms.node(of), parameters)
        else {
            return Ok(self.term(context, value, Demand::Against(of))?.unwrap_or(value));
        };
        let variable = terms.extend(context, sortal_rules::Entry::Variable(name, domain));
        let (body, codomain) = (terms.open(body, variable), terms.open(codomain, variable));
        let body = self.value(variable, body, codomain, parameters - 1)?;
        self.classify(&[(context, domain)])?;
        Ok(self.bind(variable, body, |name, body| Node::Lambda(name, Term::HOLE, body)))
    }

    /// `None` if it is no program.
    fn term(&mut self, context: Context, term: Term, demand: Demand) -> Checked<Option<Term>> {
        let derivation = self.session.derive(&mut self.budget, context, term, demand)?;
        let &root = derivation
            .answers(0)
            .first()
            .ok_or_else(|| refusal("a part has no derivation of its own".into()))?;
        let (terms, mut types) = (&self.session.terms, vec![(context, derivation[root].of)]);
        for judgment in derivation.reachable(&[root]) {
            let (conclusion, premises) = (derivation[judgment], derivation.premises(judgment));
            let variables = match conclusion.rule {
                Rule::Application => {
                    types.push((conclusion.context, domain(terms, derivation[premises[0]].of)));
                    Vec::new()
                }
                Rule::Abstraction | Rule::Let => vec![conclusion.binds],
                Rule::Case => {
                    types.push((conclusion.context, derivation[premises[0]].of));
                    derivation.branches(terms, judgment).into_iter().flat_map(|branch| branch.1).collect()
                }
                _ => Vec::new(),
            };
            types.extend(variables.into_iter().map(|variable| (variable, terms.binding(variable).1)));
        }
        self.classify(&types)?;
        if !self.programs[&derivation[root].of] {
            return Ok(None);
        }
        let erased = self.erase(&derivation, (root, 0), &mut FxHashMap::default());
        self.obstacle.take().map_or(Ok(Some(erased)), |reason| Err(refusal(reason.into())))
    }

    /// For a virtual `case`, whose scrutinee is erased: the position of the branch that it stands for.
    fn live_branch(&mut self, derivation: &Derivation, judgment: Judgment) -> usize {
        let (terms, mut live) = (&self.session.terms, 0);
        for (position, (_, fields)) in derivation.branches(terms, judgment).into_iter().enumerate() {
            let body = derivation[derivation.premises(judgment)[3 + position]].term;
            match terms.refuted(body).map(|evidence| terms.node(evidence)) {
                None => live = position,
                Some(Node::Local(_) | Node::Bound(_)) => {}
                // It might be a loop, which is no proof that the branch is never taken.
                Some(_) => self.obstacle = Some("the evidence in a dead branch is not a variable"),
            }
            if fields.iter().any(|&field| self.programs[&terms.binding(field).1]) {
                self.obstacle = Some("a `case` takes a program out of a type");
            }
        }
        live
    }

    fn classify(&mut self, types: &[(Context, Term)]) -> Checked<()> {
        let new = types.iter().filter(|(_, of)| !self.programs.contains_key(of));
        let questions: Vec<_> =
            new.map(|&(context, term)| Question { context, term, demand: Demand::Type }).collect();
        let derivation = self.session.attempt(&mut self.budget, |checker| checker.derive(&questions))?;
        for (position, question) in questions.iter().enumerate() {
            let Session { terms, system, .. } = &self.session;
            let is_lowest = |&&answer: &&Judgment| matches!(terms.node(derivation[answer].of), Node::Sort(sort) if system.is_lowest(sort));
            let (lowest, all) = (
                derivation.answers(position).iter().filter(is_lowest).count(),
                derivation.answers(position).len(),
            );
            if lowest > 0 && lowest < all {
                return Err(refusal(format!(
                    "`{}` is both a type of programs and a kind",
                    self.session.printer().brief(question.term)
                )));
            }
            self.programs.insert(question.term, lowest > 0);
        }
        Ok(())
    }

    /// Binds `variable` in `body`, if it is a program. Otherwise at most a delay is left.
    fn bind(
        &mut self,
        variable: Context,
        body: Term,
        binder: impl FnOnce(sortal_rules::Name, Term) -> Node,
    ) -> Term {
        let terms = &mut self.session.terms;
        let (mut name, of) = terms.binding(variable);
        if self.programs.get(&of) == Some(&false) {
            match self.erasure {
                Erasure::Full => return body,
                Erasure::Delaying => name = terms.intern(DELAY),
            }
        }
        let body = terms.abstract_over(&[variable], body);
        terms.make(binder(name, body))
    }

    fn erase(
        &mut self,
        derivation: &Derivation,
        applied: Applied,
        done: &mut FxHashMap<Applied, Term>,
    ) -> Term {
        if let Some(&erased) = done.get(&applied) {
            return erased;
        }
        let erased = recurse(|| self.erase_by_rule(derivation, applied, done));
        done.insert(applied, erased);
        erased
    }

    fn erase_by_rule(
        &mut self,
        derivation: &Derivation,
        (judgment, supplied): Applied,
        done: &mut FxHashMap<Applied, Term>,
    ) -> Term {
        let (conclusion, premises) = (derivation[judgment], derivation.premises(judgment));
        let mut premise = |this: &mut Self, position: usize| {
            let supplied = match (conclusion.rule, position) {
                (Rule::Application, 0) => supplied + 1,
                (Rule::Conversion | Rule::Cumulativity | Rule::Ascription, _) => supplied,
                _ => 0,
            };
            this.erase(derivation, (premises[position], supplied), done)
        };
        match conclusion.rule {
            Rule::Conversion | Rule::Cumulativity | Rule::Ascription => premise(self, 0),
            Rule::Abstraction => {
                let (body, terms) = (premise(self, 0), &self.session.terms);
                self.runs_early |= !self.programs[&terms.binding(conclusion.binds).1]
                    && !matches!(terms.node(body), Node::Lambda(..));
                self.bind(conclusion.binds, body, |name, body| Node::Lambda(name, Term::HOLE, body))
            }
            Rule::Application if self.programs[&domain(&self.session.terms, derivation[premises[0]].of)] => {
                let application = Node::Apply(premise(self, 0), premise(self, 1));
                self.session.terms.make(application)
            }
            Rule::Application => {
                self.dropped.push(derivation[premises[1]].term);
                let function = premise(self, 0);
                match self.erasure {
                    Erasure::Full => function,
                    Erasure::Delaying => self.session.terms.make(Node::Apply(function, FORCE)),
                }
            }
            Rule::Let if !self.programs[&derivation[premises[0]].of] => premise(self, 1),
            Rule::Let => {
                let (value, body) = (premise(self, 0), premise(self, 1));
                self.bind(conclusion.binds, body, |name, body| Node::Let(name, value, body))
            }
            Rule::Recursion => {
                let body = premise(self, 1);
                self.bind(conclusion.binds, body, |name, body| Node::Fix(name, Term::HOLE, body))
            }
            Rule::Case if premises.len() > 3 && !self.programs[&derivation[premises[0]].of] => {
                let live = self.live_branch(derivation, judgment);
                premise(self, 3 + live)
            }
            Rule::Case => {
                let (scrutinee, mut chain) = (premise(self, 0), Term::HOLE);
                for (position, (constructor, fields)) in
                    derivation.branches(&self.session.terms, judgment).into_iter().enumerate().rev()
                {
                    let body = premise(self, 3 + position);
                    let body = fields
                        .into_iter()
                        .rev()
                        .fold(body, |body, field| self.bind(field, body, Node::Field));
                    chain = self.session.terms.make(Node::Branch(constructor, body, chain));
                }
                self.session.terms.make(Node::Case(scrutinee, chain))
            }
            Rule::Axiom | Rule::Variable | Rule::Literal | Rule::Product => {
                if let Node::Global(global) = self.session.terms.node(conclusion.term) {
                    self.mentioned.push((global, supplied));
                }
                conclusion.term
            }
        }
    }
}

fn domain(terms: &Terms, product: Term) -> Term {
    terms.node(product).children().unwrap_or_default().0
}
