//! A derivation in words, cut into sections that fit a page.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use sortal_rules::typing::{Derivation, Judgment, Rule};
use sortal_rules::{Context, Halt, Node, Sort, Term};

use super::account::Account;
use crate::session::{Checked, Session};
use crate::syntax::Spelling;

/// Of a longer context only the newest entries are shown.
const MOST_ENTRIES: usize = 12;
const STEPS_PER_EXPLANATION: u64 = 3_000_000;
/// Wording an explanation of huge shared terms may take long, and still come out short.
const STEPS_PER_ACCOUNT: u64 = 30_000_000;
const NODES_PER_ACCOUNT: u64 = 100_000;

pub struct Inference {
    pub context: String,
    pub term: String,
    pub of: String,
    /// The rule's name, with the spec's axiom, rule or case that it used.
    pub rule: String,
    pub premises: Vec<usize>,
    /// It has premises that are too deep to be shown.
    pub is_trimmed: bool,
    /// Why a conversion holds, or why a constructor needs no branch. `None` is too long to show.
    pub accounts: Vec<(String, Option<Account>)>,
    uses: usize,
}

pub struct ProofTree {
    pub inferences: Vec<Inference>,
    pub roots: Vec<usize>,
    pub spelling: Spelling,
}

/// An inference where it stands on the page.
pub struct Placed {
    pub inference: usize,
    /// It is derived elsewhere, under its label.
    pub is_reference: bool,
    pub premises: Vec<Placed>,
}

pub struct Layout {
    pub sections: Vec<Placed>,
    pub labels: FxHashMap<usize, usize>,
}

impl ProofTree {
    pub fn judgment(&self, inference: usize) -> String {
        let Inference { context, term, of, .. } = &self.inferences[inference];
        format!(
            "{context}{}{} {term} : {of}",
            if context.is_empty() { "" } else { " " },
            self.spelling.choose("⊢", "|-")
        )
    }

    pub fn is_repeated(&self, inference: usize) -> bool {
        self.inferences[inference].uses > 1 && !self.inferences[inference].premises.is_empty()
    }

    /// Shows each inference once. One that `stands_apart`, at some depth, gets a section of its own.
    pub fn layout(&self, stands_apart: &dyn Fn(usize, usize) -> bool) -> Layout {
        let mut layout = Layout { sections: Vec::new(), labels: FxHashMap::default() };
        let mut pending: VecDeque<_> = self.roots.iter().copied().collect();
        while let Some(inference) = pending.pop_front() {
            let section = self.place(inference, 0, stands_apart, &mut layout.labels, &mut pending);
            layout.sections.push(section);
        }
        layout
    }

    fn place(
        &self,
        inference: usize,
        depth: usize,
        stands_apart: &dyn Fn(usize, usize) -> bool,
        labels: &mut FxHashMap<usize, usize>,
        pending: &mut VecDeque<usize>,
    ) -> Placed {
        let reference = Placed { inference, is_reference: true, premises: Vec::new() };
        let premises = &self.inferences[inference].premises;
        if depth > 0 && labels.contains_key(&inference) {
            return reference;
        }
        let is_apart = depth > 0 && !premises.is_empty() && stands_apart(inference, depth);
        if is_apart || depth > 0 && self.is_repeated(inference) {
            labels.insert(inference, labels.len() + 1);
        }
        if is_apart {
            pending.push_back(inference);
            return reference;
        }
        let premises = premises
            .iter()
            .map(|&premise| self.place(premise, depth + 1, stands_apart, labels, pending))
            .collect();
        Placed { inference, is_reference: false, premises }
    }
}

impl Session {
    /// The judgments at most `depth` premises away from a root.
    pub fn proof_tree(
        &mut self,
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
                (self.rule_used(derivation, judgment), self.accounts(derivation, judgment)?);
            let [context, term, of] = Default::default();
            inferences.push(Inference { context, term, of, rule, premises, is_trimmed, accounts, uses: 0 });
        }
        let (mut printer, mut contexts) = (self.printer(), FxHashMap::default());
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
        Ok(ProofTree { inferences, roots: (0..roots.len()).collect(), spelling: self.options.spelling })
    }

    /// The spec's axiom, product rule or case that a judgment uses. Empty for the other rules.
    pub fn sorts_used(&self, derivation: &Derivation, judgment: Judgment) -> Vec<Sort> {
        let (conclusion, premises) = (derivation[judgment], derivation.premises(judgment));
        let sorts: Vec<Term> = match conclusion.rule {
            Rule::Axiom => vec![conclusion.term, conclusion.of],
            Rule::Product => vec![derivation[premises[0]].of, derivation[premises[1]].of, conclusion.of],
            Rule::Case => vec![derivation[premises[1]].of, derivation[premises[2]].of],
            _ => Vec::new(),
        };
        sorts
            .into_iter()
            .filter_map(|term| if let Node::Sort(sort) = self.kernel.node(term) { Some(sort) } else { None })
            .collect()
    }

    pub fn rule_used(&mut self, derivation: &Derivation, judgment: Judgment) -> String {
        let (name, sorts) = (derivation[judgment].rule.name(), self.sorts_used(derivation, judgment));
        if sorts.is_empty() { name.to_owned() } else { format!("{name} {}", self.sort_tuple(&sorts)) }
    }

    fn accounts(
        &mut self,
        derivation: &Derivation,
        judgment: Judgment,
    ) -> Checked<Vec<(String, Option<Account>)>> {
        let (conclusion, mut accounts) = (derivation[judgment], Vec::new());
        if conclusion.rule == Rule::Conversion {
            let found = derivation[derivation.premises(judgment)[0]].of;
            let explain =
                |kernel: &mut sortal_rules::Kernel| kernel.explain(conclusion.context, found, conclusion.of);
            accounts
                .push(("the types are equal".to_owned(), self.short_account(conclusion.context, explain)?));
        }
        for context in derivation.excuses(judgment) {
            let pattern =
                self.kernel.terms.equations(context).pop().map_or(Term::HOLE, |equation| equation.3);
            let heading = format!(
                "{} needs no branch, as it would make distinct terms equal",
                self.printer().brief(pattern)
            );
            accounts.push((
                heading,
                self.short_account(context, |kernel| {
                    Ok(kernel.explain_contradiction(context)?.map(|found| found.1))
                })?,
            ));
        }
        Ok(accounts)
    }

    fn short_account(
        &mut self,
        context: Context,
        explain: impl FnOnce(
            &mut sortal_rules::Kernel,
        ) -> sortal_rules::Outcome<Option<sortal_rules::equality::Explanation>>,
    ) -> Checked<Option<Account>> {
        let limit = std::mem::replace(&mut self.kernel.budget.step_limit, STEPS_PER_EXPLANATION);
        self.kernel.budget.refill();
        let found = explain(&mut self.kernel);
        self.kernel.budget.step_limit = STEPS_PER_ACCOUNT;
        self.kernel.budget.refill();
        let account = found.and_then(|found| {
            found.map(|found| self.account(context, &found, NODES_PER_ACCOUNT)).transpose()
        });
        self.kernel.budget.step_limit = limit;
        match account {
            Err(Halt::Interrupted) => Err(self.describe_halt(Halt::Interrupted)),
            account => Ok(account.ok().flatten()),
        }
    }
}
