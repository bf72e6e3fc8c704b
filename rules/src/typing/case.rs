//! The side conditions of the rule for `case`.

use super::deriver::Deriver;
use super::{Fault, Goal, Judgment, Place, Rule};
use crate::system::{Scheme, Schemes};
use crate::typing::Checker;
use crate::{Context, Entry, Global, Meaning, Name, Node, Origin, Outcome, Sort, Term, Terms, Work};

/// How many branches an entry of the spec allows that are not dead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Live {
    Any,
    AtMostOne,
}

impl Live {
    pub fn entries(self, spec: &Schemes) -> &[Scheme] {
        if self == Live::Any { &spec.cases } else { &spec.virtual_cases }
    }

    /// Whether the entry at `position` has these sorts, and none that allows more has.
    pub fn allows(self, spec: &Schemes, position: usize, sorts: [Sort; 2]) -> bool {
        let has = |entry: &Scheme| !entry.results(&sorts).is_empty();
        has(&self.entries(spec)[position]) && (self == Live::Any || !spec.cases.iter().any(has))
    }
}

/// A `case` whose scrutinee and patterns are in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Analysis {
    pub goal: Goal,
    number: usize,
}

/// A `case` with a result type, and some of its branches checked against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Progress {
    pub analysis: Analysis,
    formed: Judgment,
    checked: usize,
    /// The last checked branch, in [`Cases::checked`].
    last: usize,
}

#[derive(Default)]
pub(super) struct Cases {
    analyses: Vec<Patterns>,
    /// Each checked branch, with the position of the one before.
    checked: Vec<(Judgment, usize)>,
}

struct Patterns {
    scrutinee: Judgment,
    data: Judgment,
    branches: Vec<Branch>,
    excuses: Vec<Context>,
    proposed: Vec<Term>,
}

#[derive(Clone)]
struct Branch {
    constructor: Global,
    fields: Vec<Context>,
    /// The constructor's result type.
    index: Term,
    context: Context,
    body: Term,
}

fn is_data(terms: &Terms, term: Term) -> bool {
    terms.meaning(terms.head(term)) == Some(Meaning::Data)
}

impl Deriver<'_> {
    pub fn as_data(&mut self, goal: Goal, judgment: Judgment) -> Option<Judgment> {
        self.convert_head((goal, Place::First), judgment, is_data, Fault::NotData)
    }

    /// Pairs each constructor with its branch, or with its excuse for having none.
    pub fn analyse(&mut self, goal: Goal, scrutinee: Judgment, formed: Judgment) -> Option<Analysis> {
        let data_formed = self.as_type(goal, Place::First, formed)?;
        let (context, of, subject) =
            (self.context(goal), self.type_of(scrutinee), self.closed_subject(scrutinee));
        let Node::Global(data) = self.checker.terms.node(self.checker.terms.head(of)) else { return None };
        let constructors = self.checker.terms.declaration(data).constructors.clone();
        let mut written = rustc_hash::FxHashMap::default();
        for (constructor, branch) in
            self.checker.terms.branches(self.child(goal, Place::Second)).collect::<Vec<_>>()
        {
            if constructors.binary_search(&constructor).is_err() {
                return self.fail(
                    goal,
                    Place::Branch(constructor),
                    Fault::NotAConstructor { constructor, data },
                );
            }
            if written.insert(constructor, self.checker.terms.fields(branch)).is_some() {
                return self.fail(goal, Place::Branch(constructor), Fault::RepeatedBranch(constructor));
            }
        }
        let (mut branches, mut excuses, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        for constructor in constructors {
            let (names, body) = written.remove(&constructor).unwrap_or_default();
            let branch = self.attempt(|checker| {
                assume_pattern(checker, context, (subject, of), constructor, &names, body)
            })?;
            if body == Term::HOLE {
                match self.attempt(|checker| checker.is_contradictory(branch.context))? {
                    true => excuses.push(branch.context),
                    false => missing.push(constructor),
                }
            } else if names.len() == branch.fields.len() {
                branches.push(branch);
            } else {
                let fault =
                    Fault::WrongFieldCount { constructor, wanted: branch.fields.len(), found: names.len() };
                return self.fail(goal, Place::Branch(constructor), fault);
            }
        }
        if !missing.is_empty() {
            return self.fail(goal, Place::Whole, Fault::MissingBranches(missing));
        }
        self.cases.analyses.push(Patterns {
            scrutinee,
            data: data_formed,
            branches,
            excuses,
            proposed: Vec::new(),
        });
        Some(Analysis { goal, number: self.cases.analyses.len() - 1 })
    }

    fn ask_branch(&mut self, analysis: Analysis, position: usize, expected: Term) -> Option<Goal> {
        let &Branch { constructor, context, body, .. } =
            self.cases.analyses[analysis.number].branches.get(position)?;
        Some(self.ask(analysis.goal, Place::Branch(constructor), context, body, expected))
    }

    pub fn ask_proposals(&mut self, analysis: Analysis) -> Vec<Goal> {
        let goals: Vec<_> =
            (0..).map_while(|position| self.ask_branch(analysis, position, Term::HOLE)).collect();
        if goals.is_empty() {
            self.fail::<()>(analysis.goal, Place::Whole, Fault::NoBranches);
        }
        goals
    }

    /// Asks about a branch's type as the result type, once it is rid of the pattern's variables.
    pub fn ask_proposed_type(&mut self, analysis: Analysis, proposal: Judgment) -> Option<Goal> {
        let (context, written) = (self.context(analysis.goal), self.type_of(proposal));
        let patterns = &self.cases.analyses[analysis.number];
        let inner = self.context(self.derivation[proposal].goal);
        let branch = patterns.branches.iter().find(|branch| branch.context == inner)?.clone();
        let data = self.type_of(patterns.scrutinee);
        let of = self.attempt(|checker| leave_branch(checker, context, &branch, data, written))?;
        if self.checker.terms.scope(of) > context {
            let fault = Fault::Escapes { of: written, variable: self.checker.terms.scope(of) };
            return self.fail(analysis.goal, Place::Branch(branch.constructor), fault);
        }
        let (proposed, nameless) =
            (&mut self.cases.analyses[analysis.number].proposed, self.checker.terms.nameless(of));
        if proposed.contains(&nameless) {
            return None;
        }
        proposed.push(nameless);
        Some(self.ask_derived(analysis.goal, of, Term::HOLE))
    }

    /// The judgment that the scrutinee's type has a sort.
    pub fn data_formed(&self, analysis: Analysis) -> Judgment {
        self.cases.analyses[analysis.number].data
    }

    pub fn begin_branches(
        &mut self,
        analysis: Analysis,
        formed: Judgment,
        allowed: Live,
    ) -> Option<Progress> {
        let Patterns { scrutinee, data, .. } = self.cases.analyses[analysis.number];
        if let Node::Global(name) = self.checker.terms.node(self.checker.terms.head(self.type_of(scrutinee)))
            && self.checker.terms.declaration(name).is_large
            && self.checker.system.is_below(self.sort_of(data), self.sort_of(formed))
        {
            return self.fail(analysis.goal, Place::Whole, Fault::LargeElimination(name));
        }
        if allowed == Live::AtMostOne {
            let branches = self.cases.analyses[analysis.number].branches.iter();
            let mut live = branches.filter(|branch| self.checker.terms.refuted(branch.body).is_none());
            if let (Some(first), Some(second)) = (live.next(), live.next()) {
                let (first, second) = (first.constructor, second.constructor);
                return self.fail(
                    analysis.goal,
                    Place::Branch(second),
                    Fault::TwoLiveBranches(first, second),
                );
            }
        }
        Some(Progress { analysis, formed, checked: 0, last: 0 })
    }

    pub fn ask_next_branch(&mut self, progress: Progress) -> Option<Goal> {
        self.ask_branch(progress.analysis, progress.checked, self.subject(progress.formed))
    }

    pub fn accept_branch(&mut self, progress: Progress, found: Judgment) -> Option<Progress> {
        let place = Place::Branch(
            self.cases.analyses[progress.analysis.number].branches[progress.checked].constructor,
        );
        let branch = self.convert(progress.analysis.goal, place, found, self.subject(progress.formed))?;
        self.cases.checked.push((branch, progress.last));
        Some(Progress { checked: progress.checked + 1, last: self.cases.checked.len() - 1, ..progress })
    }

    /// Once every branch is checked. They are put in the order of the constructors, so that
    /// two `case`s that differ only in order are identical.
    pub fn conclude_case(&mut self, progress: Progress) -> Option<Judgment> {
        let (goal, patterns) = (progress.analysis.goal, &self.cases.analyses[progress.analysis.number]);
        if progress.checked < patterns.branches.len() {
            return None;
        }
        let (mut chain, mut premises, mut position) = (Term::HOLE, Vec::new(), progress.last);
        for branch in patterns.branches.iter().rev() {
            let (judgment, previous) = self.cases.checked[position];
            let checked = if self.is_unchanged(judgment) { branch.body } else { self.subject(judgment) };
            let body = self.checker.terms.branch(&branch.fields, checked);
            chain = self.checker.terms.make(Node::Branch(branch.constructor, body, chain));
            premises.push(judgment);
            position = previous;
        }
        premises.extend([progress.formed, patterns.data, patterns.scrutinee]);
        premises.reverse();
        let term = self.rebuild(goal, self.checked_child(goal, Place::First, premises[0]), chain);
        let judgment = self.conclude(goal, Rule::Case, term, self.subject(progress.formed), &premises)?;
        let excuses = self.cases.analyses[progress.analysis.number].excuses.iter();
        self.derivation.excuses.extend(excuses.map(|&context| (judgment, context)));
        Some(judgment)
    }
}

/// Extends `context` with a constructor's fields, and with what matching it reveals.
fn assume_pattern(
    checker: &mut Checker,
    mut context: Context,
    (scrutinee, data): (Term, Term),
    constructor: Global,
    names: &[Name],
    body: Term,
) -> Outcome<Branch> {
    let declaration = checker.terms.declaration(constructor);
    let (mut pattern, mut fields) = (declaration.term, Vec::new());
    let of = declaration.types[0];
    let mut index = checker.reducer().head_form(of)?;
    while let Node::Product(name, _, domain, codomain) = checker.terms.node(index) {
        context = checker
            .terms
            .extend(context, Entry::Variable(names.get(fields.len()).copied().unwrap_or(name), domain));
        fields.push(context);
        pattern = checker.terms.apply(pattern, &[checker.terms.variable(context)]);
        let codomain = checker.terms.open(codomain, context);
        index = checker.reducer().head_form(codomain)?;
    }
    if !checker.terms.identical(index, data) {
        context = checker.terms.extend(context, Entry::Equation(Origin::Index, index, data));
    }
    context = checker.terms.extend(context, Entry::Equation(Origin::Scrutinee, scrutinee, pattern));
    Ok(Branch { constructor, fields, index, context, body })
}

/// `of` with each field that the scrutinee's type pins down replaced. It is only a proposal,
/// which every branch is then checked against.
fn leave_branch(
    checker: &mut Checker,
    outer: Context,
    branch: &Branch,
    data: Term,
    mut of: Term,
) -> Outcome<Term> {
    let mut pairs = vec![(branch.index, data)];
    while let Some((pattern, value)) = pairs.pop().filter(|_| checker.terms.scope(of) > outer) {
        checker.spend(20)?;
        if checker.terms.scope(pattern) <= outer
            || checker.terms.loose(pattern) + checker.terms.loose(value) > 0
        {
            continue;
        }
        if let Node::Local(field) = checker.terms.node(pattern) {
            let body = checker.terms.abstract_over(&[field], of);
            of = checker.terms.instantiate(body, &[value]);
            continue;
        }
        let (pattern, value) = (checker.reducer().head_form(pattern)?, checker.reducer().head_form(value)?);
        if let (Some(left), Some(right)) =
            (checker.terms.node(pattern).children(), checker.terms.node(value).children())
        {
            pairs.extend([(left.1, right.1), (left.0, right.0)]);
        }
    }
    if checker.terms.scope(of) > outer { checker.reducer().normal_form(of) } else { Ok(of) }
}
