//! Taking one term from text to its judgments.

use sortal_rules::typing::{Checker, Demand, Derivation};
use sortal_rules::{Budget, Context, Node, Outcome, Term};

use super::Session;
use crate::elaborate::{Elaborator, Inferrer, Resolver, Setting, Stop, Unknowns};
use crate::source::{Checked, Source, Span};
use crate::syntax::{Parser, Surface};

/// After this many problems, an unknown name gets no advice.
const MOST_ADVISED: usize = 50;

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

/// A macro, so that it borrows only the fields that it names.
macro_rules! setting {
    ($session:ident) => {
        Setting {
            sources: &$session.sources,
            scope: &$session.scope,
            spec: &$session.spec,
            spelling: $session.options.spelling,
            implicits: $session.options.implicits,
            has_literals: $session.system.literal_types.is_some(),
            quoter: $session.quoter,
            names_are_missing: $session.names_are_missing,
            suggests_names: $session.problems.len() < MOST_ADVISED,
        }
    };
}

impl Session {
    pub fn with_checker<T>(&mut self, budget: &mut Budget, work: impl FnOnce(&mut Checker) -> T) -> T {
        let elaborator =
            Elaborator { scope: &self.scope, quoters: &self.quoters, proofs: &self.leibniz_proofs };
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

    /// A term that has nothing to infer, or a pattern.
    pub fn resolve(&mut self, written: Surface, unknowns: Option<&mut Unknowns>) -> Checked<Term> {
        self.try_resolve(written, unknowns).0
    }

    /// Also tells whether it stopped at something that only inference can read.
    fn try_resolve(&mut self, written: Surface, unknowns: Option<&mut Unknowns>) -> (Checked<Term>, bool) {
        let (setting, used) = (setting!(self), |name| self.batch.note_use(name));
        let mut resolver = Resolver::new(
            &mut self.terms,
            &self.tree,
            setting,
            &mut self.warnings,
            &mut self.levels,
            unknowns,
            used,
        );
        let (term, needs_inference, has_gaps) =
            (resolver.term(written), resolver.needs_inference, resolver.has_gaps);
        self.batch.has_gaps = has_gaps;
        (term, needs_inference)
    }

    /// `None` if it needs inference.
    pub(super) fn explicit(&mut self, written: Surface, demand: Demand) -> Checked<Option<Term>> {
        let (term, needs_inference) = self.try_resolve(written, None);
        if needs_inference {
            return Ok(None);
        }
        let (term, expected) = (term?, if let Demand::Against(of) = demand { of } else { Term::HOLE });
        let has_implicits = self.tree.has_implicit_binders
            && [term, expected].iter().any(|&term| self.mentions.has_implicits(&self.terms, term));
        Ok((!has_implicits).then_some(term))
    }

    /// The explicit term that `written` stands for, which is yet to be checked.
    pub fn elaborate(
        &mut self,
        budget: &mut Budget,
        context: Context,
        written: Surface,
        demand: Demand,
    ) -> Checked<Term> {
        if let Some(term) = self.explicit(written, demand)? {
            return Ok(term);
        }
        let mark = self.scope.mark();
        let term = self.infer(budget, context, written, demand);
        self.scope.restore(mark);
        term.map_err(|problem| problem.at(self.tree.span(written)))
    }

    /// It leaves the keys of local data types in scope.
    fn infer(
        &mut self,
        budget: &mut Budget,
        context: Context,
        written: Surface,
        demand: Demand,
    ) -> Checked<Term> {
        loop {
            let (elaborator, setting) = (
                Elaborator { scope: &self.scope, quoters: &self.quoters, proofs: &self.leibniz_proofs },
                setting!(self),
            );
            let checker =
                Checker::new(&mut self.terms, &self.system, budget, &mut self.memory, Some(&elaborator));
            let inferrer = Inferrer::new(checker, &mut self.tree, setting, &mut self.warnings);
            match inferrer.elaborate(context, written, demand) {
                Ok(term) => return Ok(term),
                Err(Stop::Problem(problem)) => return Err(problem),
                Err(Stop::Halt(halt)) => return Err(self.wording().describe_halt(budget, halt)),
                Err(Stop::Declare(lifted)) => self.declare_lifted(budget, &lifted)?,
            }
        }
    }

    /// Parses all of a text that is not a program, such as an argument.
    pub fn parse_source<T>(
        &mut self,
        source: Source,
        part: impl FnOnce(&mut Parser) -> Checked<T>,
    ) -> Checked<T> {
        let (text, file) = (source.text.clone(), self.sources.add(source));
        let (operators, first) = (self.operators(), self.tree.next());
        let parsed = Parser::new(&text, file, &mut self.tree, &mut self.terms, operators).whole(part)?;
        self.install_members(first).map(|()| parsed)
    }

    /// A term that stands inside other text.
    pub fn parse_at(&mut self, span: Span) -> Checked<Surface> {
        self.parse_span(span, |parser| parser.judgment())
    }

    pub fn parse_span<T>(&mut self, span: Span, part: impl FnOnce(&mut Parser) -> Checked<T>) -> Checked<T> {
        let (text, operators) = (self.sources.get(span.file).text.clone(), self.operators());
        let read = Span { start: 0, end: span.start, ..span };
        let first = self.tree.next();
        let parsed =
            Parser::resume(&text[..span.end as usize], read, &mut self.tree, &mut self.terms, operators)
                .whole(part)?;
        self.install_members(first).map(|()| parsed)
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
        let term = self.elaborate(budget, context, written, demand)?;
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
        let term = self.elaborate(budget, context, written, Demand::Type)?;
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
