//! Taking one term from text to its judgments.

use sortal_rules::typing::{Checker, Demand, Derivation};
use sortal_rules::{Budget, Context, Node, Outcome, Term};

use super::Session;
use crate::elaborate::{Elaborator, Resolver, Setting, Unknowns};
use crate::source::{Checked, Source};
use crate::syntax::{Parser, Surface};

/// A term as checked, with all of its types.
#[derive(Clone, Debug)]
pub struct Typed {
    pub term: Term,
    pub types: smallvec::SmallVec<[Term; 1]>,
}

impl Typed {
    /// The answer to a question, if it has one.
    pub fn of(derivation: &Derivation, question: usize) -> Option<Typed> {
        let answers = derivation.answers(question);
        Some(Typed {
            term: derivation[*answers.first()?].term,
            types: answers.iter().map(|&answer| derivation[answer].of).collect(),
        })
    }
}

impl Session {
    pub fn with_checker<T>(&mut self, budget: &mut Budget, work: impl FnOnce(&mut Checker) -> T) -> T {
        let elaborator = Elaborator { scope: &self.scope, quoters: &self.quoters };
        work(&mut Checker::new(&mut self.terms, &self.system, budget, &mut self.memory, Some(&elaborator)))
    }

    /// Calls on the rules. If they give no verdict, the problem says why.
    pub fn attempt<T>(
        &mut self,
        budget: &mut Budget,
        work: impl FnOnce(&mut Checker) -> Outcome<T>,
    ) -> Checked<T> {
        budget.halted_on.clear();
        self.with_checker(budget, work).map_err(|halt| self.wording().describe_halt(budget, halt))
    }

    pub fn look_up(&self, name: &str) -> Option<Term> {
        self.scope.find(&self.terms, name)
    }

    pub fn resolve(&mut self, written: Surface) -> Checked<Term> {
        self.resolve_pattern(written, None)
    }

    pub fn resolve_pattern(&mut self, written: Surface, unknowns: Option<&mut Unknowns>) -> Checked<Term> {
        let setting = Setting {
            tree: &self.tree,
            scope: &self.scope,
            spec: &self.spec,
            has_literals: self.system.literal_types.is_some(),
            quoter: self.quoter,
            names_are_missing: self.names_are_missing,
        };
        Resolver::new(&mut self.terms, setting, &mut self.levels, unknowns, |name| self.batch.note_use(name))
            .term(written)
    }

    /// Parses all of a text that is not a program, such as an argument.
    pub fn parse_source<T>(
        &mut self,
        source: Source,
        part: impl FnOnce(&mut Parser) -> Checked<T>,
    ) -> Checked<T> {
        let (text, file) = (source.text.clone(), self.sources.add(source));
        let operators = self.operators();
        Parser::new(&text, file, &mut self.tree, &mut self.terms, operators).whole(part)
    }

    /// `TERM` or `TERM : TYPE`.
    pub fn parse_term(&mut self, name: &str, text: &str) -> Checked<Surface> {
        self.parse_source(Source::unsaved(name, text), |parser| parser.judgment())
    }

    /// Runs the rules on one term, whether or not it has a type.
    pub fn derive(
        &mut self,
        budget: &mut Budget,
        context: Context,
        term: Term,
        demand: Demand,
    ) -> Checked<Derivation> {
        self.attempt(budget, |checker| checker.derive_one(context, term, demand))
    }

    pub fn check(
        &mut self,
        budget: &mut Budget,
        context: Context,
        written: Surface,
        demand: Demand,
    ) -> Checked<Typed> {
        let term = self.resolve(written)?;
        self.check_resolved(budget, context, term, written, demand)
    }

    pub fn check_resolved(
        &mut self,
        budget: &mut Budget,
        context: Context,
        term: Term,
        written: Surface,
        demand: Demand,
    ) -> Checked<Typed> {
        let derivation = self
            .derive(budget, context, term, demand)
            .map_err(|problem| problem.at(self.tree.span(written)))?;
        Typed::of(&derivation, 0).ok_or_else(|| {
            let blame = derivation.blame(&self.terms, 0);
            self.wording().describe_blame(&blame, written)
        })
    }

    /// Checks what a name is declared to have: a type, or a top sort.
    pub fn classifier(&mut self, budget: &mut Budget, context: Context, written: Surface) -> Checked<Term> {
        let term = self.resolve(written)?;
        self.resolved_classifier(budget, context, term, written)
    }

    pub fn resolved_classifier(
        &mut self,
        budget: &mut Budget,
        context: Context,
        term: Term,
        written: Surface,
    ) -> Checked<Term> {
        match self.terms.node(term) {
            Node::Sort(_) => Ok(term),
            _ => Ok(self.check_resolved(budget, context, term, written, Demand::Type)?.term),
        }
    }
}
