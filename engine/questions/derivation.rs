//! A derivation in words.

use rustc_hash::FxHashMap;
use sortal_rules::equality::Length;
use sortal_rules::typing::{Checker, Derivation, Judgment, Rule};
use sortal_rules::{Budget, Context, Halt, Limits, Node, Sort, Term};

use super::explain::account::Account;
use super::explain::narration::account;
use crate::session::Session;
use crate::source::Checked;
use crate::syntax::Spelling;

/// Of a longer context only the newest entries are shown.
const MOST_ENTRIES: usize = 12;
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
        let Inference { context, term, of, .. } = &self.inferences[inference];
        format!(
            "{context}{}{} {term} : {of}",
            if context.is_empty() { "" } else { " " },
            self.spelling.choose("⊢", "|-")
        )
    }

    pub(crate) fn is_repeated(&self, inference: usize) -> bool {
        self.inferences[inference].uses > 1 && !self.inferences[inference].premises.is_empty()
    }
}

/// The judgments at most `depth` premises away from a root.
pub fn proof_tree(
    session: &mut Session,
    derivation: &Derivation,
    roots: &[Judgment],
    depth: Option<usize>,
) -> Checked<ProofTree> {
    let mut order: Vec<_> = roots.iter().map(|&root| (root, 0)).collect();
    let mut numbers: FxHashMap<_, _> = roots.iter().copied().zip(0..).collect();
    let mut inferences = Vec::new();
    while let Some(&(judgment, distance)) = order.get(inferences.len()) {
        let is_trimmed = depth == Some(distance) && !derivation.premises(judgment).is_empty();
        let number = |&premise: &Judgment| {
            *numbers.entry(premise).or_insert_with(|| {
                order.push((premise, distance + 1));
                order.len() - 1
            })
        };
        let premises = derivation.premises(judgment).iter().filter(|_| !is_trimmed).map(number).collect();
        let (rule, accounts) =
            (rule_used(session, derivation, judgment), accounts(session, derivation, judgment)?);
        let [context, term, of] = Default::default();
        inferences.push(Inference { context, term, of, rule, premises, is_trimmed, accounts, uses: 0 });
    }
    let (mut printer, mut contexts) = (session.printer(), FxHashMap::default());
    for (number, (judgment, _)) in order.into_iter().enumerate() {
        let conclusion = derivation[judgment];
        inferences[number].context = contexts
            .entry(conclusion.context)
            .or_insert_with(|| printer.context(conclusion.context, MOST_ENTRIES))
            .clone();
        (inferences[number].term, inferences[number].of) =
            (printer.brief_in(conclusion.context, conclusion.term), printer.brief(conclusion.of));
        inferences[number].premises.clone().into_iter().for_each(|premise| inferences[premise].uses += 1);
    }
    Ok(ProofTree {
        system: session.spec.name.clone(),
        inferences,
        roots: (0..roots.len()).collect(),
        spelling: session.options.spelling,
    })
}

/// The spec's axiom, product rule or case that a judgment uses. Empty for the other rules.
pub fn sorts_used(session: &Session, derivation: &Derivation, judgment: Judgment) -> Vec<Sort> {
    let (conclusion, premises) = (derivation[judgment], derivation.premises(judgment));
    let sorts: Vec<Term> = match conclusion.rule {
        Rule::Axiom => vec![conclusion.term, conclusion.of],
        Rule::Product => vec![derivation[premises[0]].of, derivation[premises[1]].of, conclusion.of],
        Rule::Case => vec![derivation[premises[1]].of, derivation[premises[2]].of],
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
