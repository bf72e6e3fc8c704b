//! Evaluation for its own sake, on the machine that conversion also uses.

mod church;
mod erase;
mod residual;

use sortal_rules::machine::{self, Machine};
use sortal_rules::reduction::{Laps, Reduction};
use sortal_rules::{Halt, Kernel, Outcome, Term};

use crate::session::{Checked, Session};

/// Substitution gets this long to find a normal form that is small only because it is shared.
const STEPS_BY_SUBSTITUTION: u64 = 300_000;
/// A printed step costs about as much as this many silent ones.
const STEPS_PER_TRACED: u64 = 2_000;

/// When the argument of a function is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Strategy {
    /// At most once, when it is first needed
    #[default]
    Need,
    /// Each time that it is needed
    Name,
    /// Before the call
    Value,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Evaluation {
    pub strategy: Strategy,
    pub weak: bool,
    pub erase: bool,
    /// Whether the number of steps is wanted.
    pub counts: bool,
}

impl Session {
    /// The value of a checked term, and the β steps that it took.
    pub fn evaluate(&mut self, term: Term, evaluation: Evaluation) -> Checked<(Term, u64)> {
        self.with_erasure(evaluation.erase, term, |session, term| {
            session.kernel.budget.refill();
            let result = evaluate(&mut session.kernel, term, evaluation);
            result.map_err(|halt| session.halted_on(term, halt))
        })
    }

    /// Tells `each` of the term, and then of every leftmost-outermost step's rule and result.
    pub fn trace(
        &mut self,
        term: Term,
        evaluation: Evaluation,
        mut each: impl FnMut(&str, &str),
    ) -> Checked<()> {
        self.with_erasure(evaluation.erase, term, |session, start| {
            session.kernel.budget.refill();
            let (mut term, mut rule) = (start, "start".to_owned());
            let mut laps = Laps::default();
            loop {
                if let Some(cycle) = laps.visit([term, Term::HOLE]) {
                    let halt = session.kernel.looped(cycle);
                    return Err(session.halted_on(start, halt));
                }
                let text = session.printer().term(term);
                each(&rule, &text);
                let cost = STEPS_PER_TRACED + 40 * text.len() as u64;
                let step = session
                    .kernel
                    .spend(cost)
                    .and_then(|()| session.kernel.leftmost_step(term, evaluation.weak));
                let Some((next, reduction)) = step.map_err(|halt| session.halted_on(start, halt))? else {
                    return Ok(());
                };
                (term, rule) = (next, rule_name(&session.kernel, reduction));
            }
        })
    }

    fn halted_on(&mut self, term: Term, halt: Halt) -> crate::diagnostic::Diagnostic {
        self.kernel.halted_on = vec![term];
        self.describe_halt(halt)
    }
}

fn evaluate(kernel: &mut Kernel, term: Term, evaluation: Evaluation) -> Outcome<(Term, u64)> {
    let strategy = match evaluation.strategy {
        Strategy::Need => machine::Strategy::Need,
        Strategy::Name => machine::Strategy::Name,
        Strategy::Value => machine::Strategy::Value,
    };
    if !evaluation.weak {
        // What loops in this order loops in any, and the machine would not see that a normal form is endless.
        let normalise = |kernel: &mut Kernel| kernel.normalise_by_substitution(term, &mut Default::default());
        if let Some(value) = kernel.turn(STEPS_BY_SUBSTITUTION, normalise)?
            && !evaluation.counts
            && evaluation.strategy == Strategy::Need
        {
            return Ok((value, 0));
        }
    }
    let mut machine = Machine::normalising(kernel, term, strategy);
    let value = if evaluation.weak { machine.head_form(kernel) } else { machine.normal_form(kernel) }?;
    Ok((value, machine.beta_steps))
}

/// The one name of a step's rule, in traces, explanations and certificates.
pub fn rule_name(kernel: &Kernel, reduction: Reduction) -> String {
    match reduction {
        Reduction::Beta => "beta",
        Reduction::Eta => "eta",
        Reduction::Let => "let",
        Reduction::Ascription => "ascription",
        Reduction::Definition(_) => "definition",
        Reduction::Fix => "rec",
        Reduction::Case => "case",
        Reduction::Unroll => "unroll",
        Reduction::Rewrite(position) => kernel.terms.text(kernel.rewrites()[position].name),
        Reduction::Primitive(global) => kernel.terms.global_name(global),
    }
    .to_owned()
}
