//! An explanation in words: chains of printed terms, each step with its reason.

use std::ops::Range;

use rustc_hash::FxHashMap;
use sortal_rules::equality::{ChainId, Explanation, Reason, Step};
use sortal_rules::reduction::Reduction;
use sortal_rules::{Context, Kernel, Outcome};

use crate::run::rule_name;
use crate::session::Session;
use crate::syntax::Printer;

/// What printing costs, which also keeps the text well within the memory limit.
const STEPS_PER_NODE: u64 = 32;

#[derive(Clone, Debug, Default)]
pub struct Account {
    /// The hypotheses that the steps use, each with its number from 1.
    pub hypotheses: Vec<(usize, String)>,
    /// The first is the equation itself. The others are premises, which steps refer to by position.
    pub chains: Vec<PrintedChain>,
}

#[derive(Clone, Debug)]
pub struct PrintedChain {
    pub left: String,
    pub right: String,
    pub steps: Vec<PrintedStep>,
}

#[derive(Clone, Debug)]
pub struct PrintedStep {
    pub rule: String,
    /// Whether the rule reads from the term after the step to the one before.
    pub reversed: bool,
    pub grounds: Grounds,
    /// The whole term after the step, and the bytes of the part that changed.
    pub after: String,
    pub changed: Option<Range<usize>>,
}

#[derive(Clone, Debug)]
pub enum Grounds {
    None,
    Definition(String),
    Hypothesis(usize),
    Premise(usize),
    Clash { premise: usize, by_sorts: bool },
    Pairs(Vec<(String, String)>),
}

impl PrintedStep {
    /// The text before the part that changed, that part, and the text after it.
    pub fn pieces(&self) -> [&str; 3] {
        let changed = self.changed.clone().unwrap_or_default();
        [&self.after[..changed.start], &self.after[changed.clone()], &self.after[changed.end..]]
    }

    /// The reason in a few words.
    pub fn reason(&self) -> String {
        let words = match &self.grounds {
            Grounds::None | Grounds::Pairs(_) => self.rule.clone(),
            Grounds::Definition(name) => format!("definition of {name}"),
            Grounds::Hypothesis(number) => format!("hypothesis {number}"),
            Grounds::Premise(premise) => format!("injectivity, from ({premise})"),
            Grounds::Clash { premise, .. } => format!("contradiction, from ({premise})"),
        };
        let has_direction =
            matches!(self.grounds, Grounds::None | Grounds::Definition(_) | Grounds::Hypothesis(_));
        if self.reversed && has_direction { words + ", reversed" } else { words }
    }
}

impl Account {
    /// What to say before a premise.
    pub fn heading(&self, premise: usize) -> String {
        format!("({premise}) {} == {}", self.chains[premise].left, self.chains[premise].right)
    }

    /// What to say after a step, if its reason needs more words.
    pub fn remarks(&self, step: &PrintedStep) -> Vec<String> {
        match &step.grounds {
            Grounds::Clash { by_sorts: true, .. } => {
                vec!["those products cannot be equal: their domains differ in sort".into()]
            }
            Grounds::Clash { .. } => vec!["those terms cannot be equal: their heads are distinct".into()],
            Grounds::Pairs(pairs) => {
                pairs.iter().map(|(left, right)| format!("supposing {left} == {right}")).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Session {
    pub fn account(&mut self, context: Context, explanation: &Explanation) -> Outcome<Account> {
        let mut flat = vec![(explanation.root, Vec::new())];
        let mut numbers = FxHashMap::<ChainId, usize>::default();
        let mut next = 0;
        while let Some(&(chain, _)) = flat.get(next) {
            let steps = explanation.steps(&mut self.kernel, chain)?;
            for step in &steps {
                if let Reason::Injectivity { premise, .. } | Reason::Contradiction { premise, .. } =
                    step.reason
                {
                    numbers.entry(premise).or_insert_with(|| {
                        flat.push((premise, Vec::new()));
                        flat.len() - 1
                    });
                }
            }
            (flat[next].1, next) = (steps, next + 1);
        }
        let steps = || flat.iter().flat_map(|chain| &chain.1);
        let size: u64 = steps().map(|step| u64::from(self.kernel.terms.size(step.after))).sum();
        self.kernel.spend(size * STEPS_PER_NODE)?;
        let mut rules = steps().map(|step| rule(&self.kernel, &step.reason)).collect::<Vec<_>>().into_iter();
        let equations: Vec<_> =
            self.kernel.terms.equations(context).into_iter().map(|equation| equation.0).collect();

        let (mut printer, mut account) = (self.printer(), Account::default());
        for (chain, steps) in &flat {
            let (left, right) = (
                printer.term(explanation.chains[*chain].left),
                printer.term(explanation.chains[*chain].right),
            );
            let steps = steps
                .iter()
                .zip(&mut rules)
                .map(|(step, rule)| print_step(&mut printer, step, rule, &equations, &numbers));
            account.chains.push(PrintedChain { left, right, steps: steps.collect() });
        }
        let grounds = account.chains.iter().flat_map(|chain| &chain.steps).map(|step| &step.grounds);
        let used: std::collections::BTreeSet<_> = grounds
            .filter_map(
                |grounds| if let Grounds::Hypothesis(number) = grounds { Some(*number) } else { None },
            )
            .collect();
        account.hypotheses =
            used.into_iter().map(|number| (number, printer.entry(equations[number - 1]))).collect();
        Ok(account)
    }
}

pub fn rule(kernel: &Kernel, reason: &Reason) -> String {
    match reason {
        Reason::Reduction(reduction) => return rule_name(kernel, *reduction),
        Reason::Hypothesis(_) => "hypothesis",
        Reason::Injectivity { .. } => "injectivity",
        Reason::Contradiction { .. } => "contradiction",
        Reason::Coinduction(_) => "coinduction",
    }
    .to_owned()
}

fn print_step(
    printer: &mut Printer,
    step: &Step,
    rule: String,
    equations: &[Context],
    premises: &FxHashMap<ChainId, usize>,
) -> PrintedStep {
    let grounds = match &step.reason {
        Reason::Reduction(Reduction::Definition(name)) => Grounds::Definition(printer.term(*name)),
        Reason::Reduction(_) => Grounds::None,
        Reason::Hypothesis(entry) => {
            Grounds::Hypothesis(equations.partition_point(|earlier| earlier <= entry))
        }
        Reason::Injectivity { premise, .. } => Grounds::Premise(premises[premise]),
        Reason::Contradiction { premise, clash } => {
            Grounds::Clash { premise: premises[premise], by_sorts: clash.by_sorts }
        }
        Reason::Coinduction(grounds) => Grounds::Pairs(
            grounds
                .iter()
                .map(|ground| (printer.term(ground.pair.sides.0), printer.term(ground.pair.sides.1)))
                .collect(),
        ),
    };
    let path: Vec<_> = step.path.iter().map(|descent| descent.child).collect();
    let (after, changed) = printer.marked(step.after, Some(&path));
    PrintedStep { rule, reversed: step.reversed, grounds, after, changed }
}
