//! A derivation in words.

use rustc_hash::FxHashMap;
use sortal_rules::equality::Length;
use sortal_rules::typing::{Checker, Conclusion, Derivation, Judgment, Rule};
use sortal_rules::{Budget, Context, Halt, Limits, Node, Sort, Term, Terms, Work};

use super::explain::account::Account;
use super::explain::narration::account;
use super::sequent::Sequent;
use crate::session::Session;
use crate::source::Checked;
use crate::syntax::Spelling;

/// Of a longer context only the newest entries are shown.
const MOST_ENTRIES: usize = 12;
const BYTES_PER_ENTRY: usize = 400;
const STEPS_PER_EXPLANATION: u64 = 3_000_000;
/// Wording an explanation of huge shared terms may take long, and still come out short.
const STEPS_PER_ACCOUNT: u64 = 30_000_000;
const NODES_PER_ACCOUNT: u64 = 100_000;

/// One judgment, `context ⊢ term : of`, and how it follows from its premises.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// Its newest entries, with commas between them.
    pub context: String,
    /// Like the type, it is cut short if it is very long.
    pub term: String,
    /// The type.
    pub of: String,
    /// The rule's name, with the spec's axiom, rule or case that it used.
    pub rule: String,
    /// Positions in [`ProofTree::inferences`].
    pub premises: Vec<usize>,
    /// It has premises that are deeper than was asked for.
    pub is_trimmed: bool,
    /// Why a conversion holds, or why a constructor needs no branch. `None` is too long to show.
    pub(crate) accounts: Vec<(String, Option<Account>)>,
    pub(crate) sequent: Sequent,
    uses: usize,
}

/// A derivation, in which a judgment that is used several times stands once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProofTree {
    /// The name of the system.
    pub system: String,
    /// All of its judgments.
    pub inferences: Vec<Inference>,
    /// The position of one judgment for each type of the term.
    pub roots: Vec<usize>,
    pub(crate) spelling: Spelling,
}

impl ProofTree {
    /// The judgment at this position, in one line.
    pub fn judgment(&self, inference: usize) -> String {
        self.inferences[inference].sequent.text.clone()
    }

    pub(crate) fn is_repeated(&self, inference: usize) -> bool {
        self.inferences[inference].uses > 1 && !self.inferences[inference].premises.is_empty()
    }
}

/// How much of a derivation is shown. The default is all of it, with each context cut down to what its term needs.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct View {
    /// Premises that are deeper are left out.
    pub depth: Option<usize>,
    /// The premises that only show a type to be well formed are left out.
    pub hides_kinding: bool,
    /// Each context is whole, as in a textbook.
    pub full_contexts: bool,
}

/// A judgment, with the entries of the context that it is shown in, if that is not its own.
type Shown = (Judgment, Option<Vec<Context>>);

/// `context` is the one that was asked about.
pub fn proof_tree(
    session: &mut Session,
    derivation: &Derivation,
    (context, roots): (Context, &[Judgment]),
    view: View,
) -> Checked<ProofTree> {
    let asked = (view.full_contexts || context != Context::EMPTY)
        .then(|| entries(&session.terms, context, Context::EMPTY));
    let mut order: Vec<(Shown, _)> = roots.iter().map(|&root| ((root, asked.clone()), 0)).collect();
    let (mut numbers, mut inferences, budget) = (FxHashMap::default(), Vec::new(), &mut session.budget());
    while let Some((shown, distance)) = order.get(inferences.len()).cloned() {
        let mut premises = premises(&session.terms, derivation, &shown, view);
        let is_trimmed = view.depth == Some(distance) && !std::mem::take(&mut premises).is_empty();
        let number = |premise: Shown| {
            *numbers.entry(premise).or_insert_with_key(|premise| {
                order.push((premise.clone(), distance + 1));
                order.len() - 1
            })
        };
        let premises = premises.into_iter().map(number).collect();
        let (rule, accounts) =
            (rule_used(session, derivation, shown.0), accounts(session, derivation, shown.0)?);
        let (context, term, of, sequent) = Default::default();
        inferences.push(Inference {
            context,
            term,
            of,
            rule,
            premises,
            is_trimmed,
            accounts,
            sequent,
            uses: 0,
        });
        // Whole contexts share nothing, so they can be far larger than the derivation.
        budget.held += shown.1.map_or(0, |entries| BYTES_PER_ENTRY * (entries.len() + 4));
        session.attempt(budget, |checker| checker.spend(1000 * u64::from(view.full_contexts)))?;
    }
    let (mut printer, mut contexts) = (session.printer(), FxHashMap::default());
    let turnstile = printer.spelling.choose(" ⊢ ", " |- ");
    for (number, ((judgment, entries), _)) in order.into_iter().enumerate() {
        let (Conclusion { context, term, of, .. }, inference) =
            (derivation[judgment], &mut inferences[number]);
        let sequent = contexts.entry((context, entries)).or_insert_with_key(|(_, entries)| {
            let mut own: Vec<_> = printer.terms.ancestors(context).take(MOST_ENTRIES + 1).collect();
            let is_cut = own.len() > MOST_ENTRIES && entries.is_none();
            own.truncate(MOST_ENTRIES);
            own.reverse();
            Sequent::context(&mut printer, entries.as_ref().unwrap_or(&own), is_cut)
        });
        (inference.context, inference.sequent) = (sequent.text.clone(), sequent.clone());
        let turnstile = if inference.context.is_empty() { &turnstile[1..] } else { turnstile };
        inference.term = inference.sequent.term(&mut printer, turnstile, context, term);
        inference.of = inference.sequent.term(&mut printer, " : ", Context::EMPTY, of);
        inference.premises.clone().into_iter().for_each(|premise| inferences[premise].uses += 1);
    }
    Ok(ProofTree {
        system: session.spec.name.clone(),
        inferences,
        roots: (0..roots.len()).collect(),
        spelling: session.options.spelling,
    })
}

/// Those that `context` has beyond `outer`, oldest first.
fn entries(terms: &Terms, context: Context, outer: Context) -> Vec<Context> {
    let mut entries: Vec<_> = terms.ancestors(context).take_while(|&entry| entry > outer).collect();
    entries.reverse();
    entries
}

fn premises(terms: &Terms, derivation: &Derivation, (judgment, shown): &Shown, view: View) -> Vec<Shown> {
    let Conclusion { rule, binds, context, .. } = derivation[*judgment];
    let premise = |(position, &premise): (usize, &Judgment)| {
        let added = match (rule, position) {
            (Rule::Abstraction | Rule::Ascription, 1) | (Rule::Recursion, 0) | (Rule::Case, 1 | 2)
                if view.hides_kinding =>
            {
                return None;
            }
            _ if !view.full_contexts => return Some((premise, None)),
            (Rule::Abstraction, 0) | (Rule::Product | Rule::Let | Rule::Recursion, 1)
                if binds != Context::EMPTY =>
            {
                vec![binds]
            }
            (Rule::Case, 3..) => entries(terms, derivation[premise].context, context),
            _ => Vec::new(),
        };
        Some((premise, shown.as_ref().map(|shown| [&shown[..], &added].concat())))
    };
    derivation.premises(*judgment).iter().enumerate().filter_map(premise).collect()
}

/// The spec's axiom, product rule or case that a judgment uses. Empty for the other rules.
pub fn sorts_used(session: &Session, derivation: &Derivation, judgment: Judgment) -> Vec<Sort> {
    let (conclusion, premises) = (derivation[judgment], derivation.premises(judgment));
    let sorts: Vec<Term> = match conclusion.rule {
        Rule::Axiom => vec![conclusion.term, conclusion.of],
        Rule::Product => vec![derivation[premises[0]].of, derivation[premises[1]].of, conclusion.of],
        Rule::Case => vec![derivation[premises[1]].of, derivation[premises[2]].of],
        Rule::Cumulativity => [derivation[premises[0]].of, conclusion.of]
            .map(|mut of| {
                while let Node::Product(.., rest) = session.terms.node(of) {
                    of = rest;
                }
                of
            })
            .into(),
        _ => Vec::new(),
    };
    sorts
        .into_iter()
        .filter_map(|term| if let Node::Sort(sort) = session.terms.node(term) { Some(sort) } else { None })
        .collect()
}

pub fn rule_used(session: &mut Session, derivation: &Derivation, judgment: Judgment) -> String {
    let (name, sorts) = (derivation[judgment].rule.name(), sorts_used(session, derivation, judgment));
    if sorts.is_empty() {
        name.to_owned()
    } else {
        format!("{name} {}", session.wording().sort_tuple(&sorts))
    }
}

fn accounts(
    session: &mut Session,
    derivation: &Derivation,
    judgment: Judgment,
) -> Checked<Vec<(String, Option<Account>)>> {
    let (conclusion, mut accounts) = (derivation[judgment], Vec::new());
    if conclusion.rule == Rule::Conversion {
        let found = derivation[derivation.premises(judgment)[0]].of;
        let explain = |checker: &mut Checker| {
            checker.judge().explain(conclusion.context, found, conclusion.of, Length::Shortest)
        };
        accounts
            .push(("the types are equal".to_owned(), short_account(session, conclusion.context, explain)?));
    }
    for context in derivation.excuses(judgment) {
        let pattern = session.terms.equations(context).pop().map_or(Term::HOLE, |equation| equation.3);
        let heading = format!(
            "{} needs no branch, as it would make distinct terms equal",
            session.printer().brief(pattern)
        );
        accounts.push((
            heading,
            short_account(session, context, |checker| {
                Ok(checker.judge().explain_contradiction(context, Length::Shortest)?.map(|found| found.1))
            })?,
        ));
    }
    Ok(accounts)
}

fn short_account(
    session: &mut Session,
    context: Context,
    explain: impl FnOnce(&mut Checker) -> sortal_rules::Outcome<Option<sortal_rules::equality::Explanation>>,
) -> Checked<Option<Account>> {
    let budget = &mut Budget::new(Limits { steps: STEPS_PER_EXPLANATION, ..session.options.limits.clone() });
    let found = session.with_checker(budget, explain);
    let budget = &mut Budget::new(Limits { steps: STEPS_PER_ACCOUNT, ..session.options.limits.clone() });
    let told = found.and_then(|found| {
        found.map(|found| account(session, budget, context, &found, NODES_PER_ACCOUNT)).transpose()
    });
    match told {
        Err(Halt::Interrupted) => Err(session.wording().describe_halt(budget, Halt::Interrupted)),
        told => Ok(told.ok().flatten()),
    }
}
