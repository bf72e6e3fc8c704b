//! What all rules share: asking about a premise, conversion, and recording a conclusion.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::case::Cases;
use super::derivation::GoalRecord;
use super::expansion::expose;
use super::{Conclusion, Demand, Derivation, Fault, Goal, Hypotheses, Judgment, Place, Question, Rule};
use crate::typing::Checker;
use crate::{Context, Halt, Literal, Node, Outcome, Sort, Term, Terms, Work};

const BYTES_PER_GOAL: usize = 140;
const STEPS_PER_64_GOALS: u64 = 2_000;
/// Checking a smaller function again is cheaper than keeping track of it.
const LARGE_FUNCTION: u16 = 1000;

pub(super) type Few<T> = SmallVec<[T; 1]>;

pub(super) struct Deriver<'a> {
    pub checker: Checker<'a>,
    pub derivation: Derivation,
    pub cases: Cases,
    goals: FxHashMap<(Context, Term, Term), Goal>,
    /// Where each large function with loose indices was first met.
    first_contexts: FxHashMap<Term, Context>,
    /// The variable of the function whose type is each long product.
    pub telescopes: FxHashMap<Term, Context>,
    /// All judgments but the first of a goal, which only a non-functional spec has.
    further: FxHashMap<Goal, Vec<Judgment>>,
    /// Once this is set no rule concludes anything, so the run soon ends.
    halt: Option<Halt>,
    /// The fault that stands until the spec is found to have an entry.
    lookup: Option<usize>,
    /// A premise that could be neither shown nor refuted, which matters only if a question is left unanswered.
    doubt: Option<(Halt, Vec<Term>)>,
}

impl<'a> Deriver<'a> {
    pub fn new(checker: Checker<'a>, questions: &[Question]) -> Self {
        // Growing the tables is a good part of the work, and sharing makes goals fewer than nodes.
        let room = questions
            .iter()
            .map(|question| usize::from(checker.terms.size(question.term)))
            .sum::<usize>()
            .min(1 << 16);
        let derivation = Derivation {
            goals: Vec::with_capacity(room),
            conclusions: Vec::with_capacity(room),
            premises: Vec::with_capacity(2 * room),
            requests: Vec::with_capacity(2 * room),
            ..Derivation::default()
        };
        Deriver {
            checker,
            derivation,
            cases: Cases::default(),
            goals: FxHashMap::with_capacity_and_hasher(room, Default::default()),
            first_contexts: FxHashMap::default(),
            telescopes: FxHashMap::default(),
            further: FxHashMap::default(),
            halt: None,
            lookup: None,
            doubt: None,
        }
    }

    pub fn finish(self) -> Outcome<Derivation> {
        log::debug!("{} goals, {} judgments", self.derivation.goals.len(), self.derivation.conclusions.len());
        let may_lack_answers = self.derivation.answers.iter().any(|answers| answers.1.is_empty());
        if let (None, Some((halt, subjects)), true) = (self.halt, self.doubt, may_lack_answers) {
            return self.checker.budget.blame(&subjects, Err(halt));
        }
        self.halt.map_or(Ok(self.derivation), Err)
    }

    /// Calls on the checker, unless the budget has run out or does so now.
    #[inline]
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Checker) -> Outcome<T>) -> Option<T> {
        if self.halt.is_some() {
            return None;
        }
        let result = work(&mut self.checker);
        match result {
            Err(halt @ Halt::Undecided(_)) => {
                self.doubt = Some((halt, self.checker.budget.halted_on.clone()))
            }
            Err(halt) => self.halt = Some(halt),
            Ok(_) => {}
        }
        result.ok()
    }

    #[cold]
    pub fn fail<T>(&mut self, goal: Goal, place: Place, fault: Fault) -> Option<T> {
        self.derivation.faults.push((goal, place, fault));
        None
    }

    #[inline(always)]
    pub fn term(&self, goal: Goal) -> Term {
        self.derivation.goals[goal.index()].term
    }

    #[inline(always)]
    pub fn node(&self, goal: Goal) -> Node {
        self.checker.terms.node(self.term(goal))
    }

    #[inline(always)]
    pub fn context(&self, goal: Goal) -> Context {
        self.derivation.goals[goal.index()].context
    }

    #[inline(always)]
    pub fn expected(&self, goal: Goal) -> Term {
        self.derivation.goals[goal.index()].expected
    }

    #[inline]
    pub fn child(&self, goal: Goal, place: Place) -> Term {
        let (first, second) = self.node(goal).children().unwrap_or_default();
        if place == Place::First { first } else { second }
    }

    #[inline(always)]
    pub fn subject(&self, judgment: Judgment) -> Term {
        self.derivation[judgment].term
    }

    #[inline]
    pub fn closed_subject(&mut self, judgment: Judgment) -> Term {
        self.derivation.subject(self.checker.terms, judgment)
    }

    #[inline(always)]
    pub fn type_of(&self, judgment: Judgment) -> Term {
        self.derivation[judgment].of
    }

    /// A stand-in for whoever asks the question, and the goal itself.
    pub fn ask_question(&mut self, question: Question) -> (Goal, Goal) {
        let asker = self.new_goal(question.context, question.term, Term::HOLE);
        let expected = if let Demand::Against(expected) = question.demand { expected } else { Term::HOLE };
        (asker, self.ask(asker, Place::Whole, question.context, question.term, expected))
    }

    pub fn answer(&mut self, asker: Goal, root: Goal, demand: Demand) {
        let judgments = self.judgments(root);
        let meet = |found| match demand {
            Demand::Typed => Some(found),
            Demand::Type => self.as_type(asker, Place::Whole, found),
            Demand::Against(expected) => self.convert(asker, Place::Whole, found, expected),
        };
        let mut answers: Vec<_> = judgments.into_iter().filter_map(meet).collect();
        if demand == Demand::Type {
            // A lowest sort allows the most, so whoever takes one answer gets that.
            answers.sort_by_key(|&formed| !self.checker.system.is_lowest(self.sort_of(formed)));
        }
        self.derivation.answers.push((asker, answers));
    }

    /// Asks about `term`, which must have all of its parameters.
    #[inline]
    pub fn ask(&mut self, asker: Goal, place: Place, context: Context, term: Term, expected: Term) -> Goal {
        if self.checker.terms.missing_parameters(term) == 0 {
            return self.request(asker, place, context, term, expected);
        }
        self.fail::<()>(asker, place, Fault::MissingParameters);
        self.request(asker, place, context, Term::HOLE, Term::HOLE)
    }

    /// Finds or makes the goal, in the form that lets the most askers share it.
    pub fn request(
        &mut self,
        asker: Goal,
        place: Place,
        mut context: Context,
        mut term: Term,
        mut expected: Term,
    ) -> Goal {
        // Nothing is concluded any more, so nothing more is taken apart.
        term = if self.halt.is_some() { Term::HOLE } else { term };
        let (terms, mut stays) = (&mut *self.checker.terms, false);
        match terms.node(term) {
            // A quotation can share one function among exponentially many contexts. With its
            // variables named, they are all cut down to the same one below.
            Node::Lambda(..) if terms.loose(term) > 0 && terms.size(term) >= LARGE_FUNCTION => {
                if *self.first_contexts.entry(term).or_insert(context) != context {
                    term = terms.close(context, term);
                }
            }
            Node::Lambda(..)
            | Node::Let(..)
            | Node::Case(..)
            | Node::Auto
            | Node::With(..)
            | Node::Normal(_) => {}
            Node::Bound(index) => (term, expected) = (terms.look_up(context, index), Term::HOLE),
            // Naming its variables, or moving it to another context, would copy all the rest at each binder.
            Node::Product(..) if terms.is_long(term) => {
                expected = Term::HOLE;
                stays = self.telescopes.get(&term).is_some_and(|&variable| terms.parent(variable) == context);
            }
            Node::Product(..) => (term, expected) = (terms.close(context, term), Term::HOLE),
            _ => expected = Term::HOLE,
        }
        if terms.loose(term) == 0 && !terms.has_auto(term) && !stays {
            context = terms.last_equation(context).max(terms.scope(term)).max(terms.scope(expected));
        }
        let next = Goal(self.derivation.goals.len() as u32);
        let goal = *self.goals.entry((context, term, expected)).or_insert(next);
        if goal == next {
            self.new_goal(context, term, expected);
        }
        if self.derivation.goals[goal.index()].first.is_none() {
            self.derivation.requests.push((asker, place, goal));
        }
        goal
    }

    fn new_goal(&mut self, context: Context, term: Term, expected: Term) -> Goal {
        self.derivation.goals.push(GoalRecord { context, term, expected, first: None });
        self.checker.budget.held += BYTES_PER_GOAL;
        // The rules themselves always end, so they cost memory but no steps.
        if self.derivation.goals.len().is_multiple_of(64) || self.checker.terms.visits > 10_000 {
            self.checker.terms.visits = 0;
            self.attempt(|checker| checker.budget.check_resources(checker.terms, 0));
            // Equality asks about terms that nobody wrote, whose size as trees has no bound.
            if self.checker.hypotheses == Hypotheses::Ignored {
                self.attempt(|checker| checker.spend(STEPS_PER_64_GOALS));
            }
        }
        Goal(self.derivation.goals.len() as u32 - 1)
    }

    #[inline]
    pub fn ask_child(&mut self, goal: Goal, place: Place, expected: Term) -> Goal {
        self.ask(goal, place, self.context(goal), self.child(goal, place), expected)
    }

    /// Asks about a child that is to be a type. Types are kept without loose indices.
    #[inline]
    pub fn ask_annotation(&mut self, goal: Goal, place: Place) -> Goal {
        let annotation = self.closed_child(goal, place);
        self.ask(goal, place, self.context(goal), annotation, Term::HOLE)
    }

    #[inline]
    pub fn closed_child(&mut self, goal: Goal, place: Place) -> Term {
        let (context, child) = (self.context(goal), self.child(goal, place));
        self.checker.terms.close(context, child)
    }

    pub fn ask_derived(&mut self, goal: Goal, term: Term, expected: Term) -> Goal {
        self.ask(goal, Place::Derived, self.context(goal), term, expected)
    }

    /// The types of a name or a literal, with the rule that gives them.
    #[inline]
    pub fn declared_types(&self, goal: Goal) -> (Rule, Few<Term>) {
        let (terms, literals) = (&*self.checker.terms, self.checker.system.literal_types.iter());
        match self.node(goal) {
            Node::Literal(index) if matches!(terms.literal(index), Literal::Text(_)) => {
                (Rule::Literal, literals.map(|types| types.1).collect())
            }
            Node::Literal(_) | Node::Integer(_) => (Rule::Literal, literals.map(|types| types.0).collect()),
            _ => (Rule::Variable, terms.declared_types(self.term(goal))),
        }
    }

    /// The sort that the join has found, as a term.
    #[inline]
    pub fn found(&mut self, sort: Sort) -> Term {
        self.finds();
        self.checker.terms.make(Node::Sort(sort))
    }

    /// Says what is at fault if the spec has no entry for the join that comes next.
    #[inline]
    pub fn looks_up(&mut self, goal: Goal, missing: Fault) {
        self.derivation.faults.push((goal, Place::Whole, missing));
        self.lookup = Some(self.derivation.faults.len() - 1);
    }

    /// The join has found an entry.
    #[inline]
    pub fn finds(&mut self) {
        if let Some(position) = self.lookup.take() {
            self.derivation.faults.truncate(position);
        }
    }

    pub fn is_top_sort(&self, term: Term) -> bool {
        matches!(self.checker.terms.node(term), Node::Sort(sort) if self.checker.system.sorts_above(sort).next().is_none())
    }

    /// The conversion rule, towards `expected`. A hole asks for nothing.
    #[inline]
    pub fn convert(
        &mut self,
        goal: Goal,
        place: Place,
        judgment: Judgment,
        expected: Term,
    ) -> Option<Judgment> {
        let Conclusion { context, of: found, .. } = self.derivation[judgment];
        if expected == Term::HOLE || self.checker.terms.identical(found, expected) {
            return Some(judgment);
        }
        if self.checker.system.is_cumulative()
            && let Some(raised) = self.raise(judgment, expected)
        {
            return Some(raised);
        }
        if self.attempt(|checker| checker.equal(context, found, expected))? {
            return Some(self.retyped(Rule::Conversion, judgment, expected));
        }
        self.fail(goal, place, Fault::Mismatch { context, found, expected })
    }

    /// The conversion rule, towards a type whose head is `wanted`.
    #[inline]
    pub fn convert_head(
        &mut self,
        (goal, place): (Goal, Place),
        judgment: Judgment,
        wanted: fn(&Terms, Term) -> bool,
        fault: fn(Term) -> Fault,
    ) -> Option<Judgment> {
        let Conclusion { context, of: found, .. } = self.derivation[judgment];
        if wanted(self.checker.terms, found) {
            return Some(judgment);
        }
        match self.attempt(|checker| expose(checker, context, found, wanted))? {
            Some(exposed) => Some(self.retyped(Rule::Conversion, judgment, exposed)),
            None => self.fail(goal, place, fault(found)),
        }
    }

    #[inline]
    pub fn as_type(&mut self, goal: Goal, place: Place, judgment: Judgment) -> Option<Judgment> {
        self.convert_head(
            (goal, place),
            judgment,
            |terms, of| matches!(terms.node(of), Node::Sort(_)),
            Fault::NotAType,
        )
    }

    /// The judgment at another type, by a rule that has just it as a premise.
    pub fn retyped(&mut self, rule: Rule, judgment: Judgment, of: Term) -> Judgment {
        if self.checker.terms.identical(self.type_of(judgment), of) {
            return judgment;
        }
        self.record(Conclusion { of, rule, binds: Context::EMPTY, ..self.derivation[judgment] }, &[judgment])
    }

    #[inline]
    pub fn conclude(
        &mut self,
        goal: Goal,
        rule: Rule,
        term: Term,
        of: Term,
        premises: &[Judgment],
    ) -> Option<Judgment> {
        self.conclude_binding(goal, rule, Context::EMPTY, (term, of), premises)
    }

    /// Records a judgment, unless the goal has that type already.
    #[inline]
    pub fn conclude_binding(
        &mut self,
        goal: Goal,
        rule: Rule,
        binds: Context,
        (term, of): (Term, Term),
        premises: &[Judgment],
    ) -> Option<Judgment> {
        let conclusion =
            Conclusion { context: self.context(goal), term, of, rule, binds, goal, first_premise: 0 };
        self.establish(conclusion, premises)
    }

    /// Takes over a judgment about the term that `goal` stands for.
    pub fn adopt(&mut self, goal: Goal, judgment: Judgment) -> Option<Judgment> {
        let premises = self.derivation.premises(judgment).to_vec();
        let adopted = self.establish(Conclusion { goal, ..self.derivation[judgment] }, &premises)?;
        let excuses: Vec<_> = self.derivation.excuses(judgment).map(|context| (adopted, context)).collect();
        self.derivation.excuses.extend(excuses);
        Some(adopted)
    }

    #[inline]
    fn establish(&mut self, conclusion: Conclusion, premises: &[Judgment]) -> Option<Judgment> {
        let goal = conclusion.goal;
        let is_first = self.derivation.goals[goal.index()].first.is_none();
        let is_known = |this: &Self| {
            let known = this.judgments(goal);
            this.checker.system.functional
                || known.iter().any(|&other| this.checker.terms.identical(this.type_of(other), conclusion.of))
        };
        if self.halt.is_some() || !is_first && is_known(self) {
            return None;
        }
        let judgment = self.record(conclusion, premises);
        if is_first {
            self.derivation.goals[goal.index()].first = Some(judgment);
        } else {
            self.checker.budget.held += BYTES_PER_GOAL;
            self.attempt(|checker| checker.spend(100))?;
            self.further.entry(goal).or_default().push(judgment);
        }
        Some(judgment)
    }

    #[inline]
    fn record(&mut self, conclusion: Conclusion, premises: &[Judgment]) -> Judgment {
        let judgment = Judgment(self.derivation.conclusions.len() as u32);
        log::debug!("rule {} gives judgment {} from {premises:?}", conclusion.rule.name(), judgment.0);
        self.derivation
            .conclusions
            .push(Conclusion { first_premise: self.derivation.premises.len() as u32, ..conclusion });
        premises.iter().for_each(|&premise| self.derivation.premises.push(premise));
        judgment
    }

    /// The child as the judgment has it. Where checking changed nothing, it keeps its loose indices.
    #[inline]
    pub fn checked_child(&self, goal: Goal, place: Place, judgment: Judgment) -> Term {
        let is_ascribed = matches!(self.checker.terms.node(self.subject(judgment)), Node::Ascribe(..));
        let is_written = || matches!(self.checker.terms.node(self.child(goal, place)), Node::Ascribe(..));
        if self.is_unchanged(judgment) && (!is_ascribed || is_written()) {
            self.child(goal, place)
        } else {
            self.subject(judgment)
        }
    }

    #[inline]
    pub fn is_unchanged(&self, judgment: Judgment) -> bool {
        self.subject(judgment) == self.term(self.derivation[judgment].goal)
    }

    /// The goal's term, with its two children as checked.
    #[inline]
    pub fn assemble(&mut self, goal: Goal, first: Judgment, second: Judgment) -> Term {
        let children =
            (self.checked_child(goal, Place::First, first), self.checked_child(goal, Place::Second, second));
        self.rebuild(goal, children.0, children.1)
    }

    #[inline]
    pub fn rebuild(&mut self, goal: Goal, first: Term, second: Term) -> Term {
        let term = self.term(goal);
        self.checker.terms.rebuild(term, first, second)
    }

    pub fn conclude_ascription(
        &mut self,
        goal: Goal,
        term: Judgment,
        formed: Option<Judgment>,
    ) -> Option<Judgment> {
        let Some(formed) = formed else {
            let stated = self.child(goal, Place::Second);
            let ascription = self.rebuild(goal, self.checked_child(goal, Place::First, term), stated);
            return self.conclude(goal, Rule::Ascription, ascription, stated, &[term]);
        };
        let ascription = self.assemble(goal, term, formed);
        self.conclude(goal, Rule::Ascription, ascription, self.subject(formed), &[term, formed])
    }

    fn judgments(&self, goal: Goal) -> Few<Judgment> {
        let further = self.further.get(&goal).into_iter().flatten().copied();
        self.derivation.goals[goal.index()].first.into_iter().chain(further).collect()
    }
}
