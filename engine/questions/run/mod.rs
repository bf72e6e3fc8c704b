//! Evaluation for its own sake, on the machine that conversion also uses.

mod church;
mod erase;
mod residual;

use erase::{Erasure, Sweeper, erase};
use sortal_rules::reduction::machine::{self, Machine};
use sortal_rules::reduction::{HeadForms, Laps, Reducer, Reduction};
use sortal_rules::typing::Demand;
use sortal_rules::{Context, Global, Meaning, Outcome, System, Term, Terms, Work};

use super::parse_argument;
use crate::session::Session;
use crate::source::Checked;
use crate::syntax::{Implicits, Printer, Scope};

/// Substitution gets this long to find a normal form that is small only because it is shared.
const STEPS_BY_SUBSTITUTION: u64 = 300_000;
/// A fully erased program gets this long before it is suspected of running what the typed one would not.
const STEPS_BEFORE_DELAYING: u64 = 20_000_000;
/// The first try with delays gets this long.
const STEPS_WITH_DELAYS: u64 = 1_000_000;
/// A printed step costs about as much as this many silent ones.
const STEPS_PER_TRACED: u64 = 2_000;

/// When the argument of a function is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(target_family = "wasm"), derive(clap::ValueEnum))]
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

/// How to evaluate a term. Start from the default, which is the normal form by need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Evaluation {
    /// When an argument is evaluated.
    pub strategy: Strategy,
    /// Stop at weak head normal form.
    pub weak: bool,
    /// Remove types first.
    pub erase: bool,
    /// Count the β steps. Without this a shared normal form may be found faster, and the count is 0.
    pub counts: bool,
    /// Write Church numerals as numbers, and Church booleans by name.
    pub church: bool,
    /// Give the erased program that the value represents in the scheme `self/final`, run on these inputs if there are any.
    pub residual: Option<Vec<String>>,
}

/// The result of an evaluation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Value {
    /// The normal form, as source text.
    pub text: String,
    /// The β steps that it took.
    pub steps: u64,
}

/// Hears the term, and then each leftmost-outermost step: its rule and its result.
pub type Tracer<'a> = &'a mut dyn FnMut(&str, &str);

/// A term to run, and what its names mean while it does, if that is not what they were declared to.
#[derive(Clone)]
struct Program {
    term: Term,
    /// Erasure has exposed something that the typed program might never run.
    runs_early: bool,
    /// The constants that erasure drops.
    coercions: Vec<Term>,
    erased: Option<(System, Vec<(Global, Meaning)>)>,
}

pub fn run(
    session: &mut Session,
    term: &str,
    evaluation: &Evaluation,
    tracer: Option<Tracer>,
) -> Checked<Value> {
    let written = parse_argument(session, term)?;
    let typed = session.check(&mut session.budget(), Context::EMPTY, written, Demand::Typed)?;
    if let Some(tracer) = tracer {
        trace(session, typed.term, evaluation, tracer)?;
    }
    log::info!("evaluating, by {:?}", evaluation.strategy);
    let (mut value, steps, of) = match &evaluation.residual {
        None => {
            value_of(session, typed.term, evaluation).map(|(value, steps)| (value, steps, typed.types[0]))?
        }
        Some(inputs) => {
            let inputs =
                inputs.iter().map(|input| parse_argument(session, input)).collect::<Checked<Vec<_>>>()?;
            // The strategy is that of the run whose steps are counted.
            let specialising = if inputs.is_empty() { evaluation } else { &Evaluation::default() };
            let residual = residual::residual(session, &typed, specialising)
                .map_err(|problem| problem.at(session.tree.span(written)))?;
            match inputs[..] {
                [] => (residual.program, residual.steps, residual.of),
                _ => residual::run_residual(session, residual, &inputs, evaluation)?,
            }
        }
    };
    if evaluation.church {
        value = church::decode_church(session, value, of);
    }
    let is_erased = evaluation.erase || evaluation.residual.is_some();
    Ok(Value { text: if is_erased { session.plain_printer() } else { session.printer() }.term(value), steps })
}

impl Program {
    fn of(session: &mut Session, term: Term, evaluation: &Evaluation) -> Checked<Program> {
        match evaluation.erase {
            true => erase(session, term, Erasure::Full),
            false => Ok(Program { term, runs_early: false, coercions: Vec::new(), erased: None }),
        }
    }

    fn run<T>(
        self,
        session: &mut Session,
        work: impl FnOnce(&mut Reducer, &Scope, Term) -> Outcome<T>,
    ) -> Checked<T> {
        let (budget, head_forms) = (&mut session.budget(), &mut HeadForms::default());
        let (system, meanings) = self.erased.unzip();
        let system = system.as_ref().unwrap_or(&session.system);
        let result = session.terms.with_meanings(meanings.unwrap_or_default(), |terms| {
            work(&mut Reducer::new(terms, system, budget, head_forms, None), &session.scope, self.term)
        });
        budget.blame(&[self.term], result).map_err(|halt| session.wording().describe_halt(budget, halt))
    }
}

/// The value of a checked term, and the β steps that it took.
fn value_of(session: &mut Session, term: Term, evaluation: &Evaluation) -> Checked<(Term, u64)> {
    let program = Program::of(session, term, evaluation)?;
    if !program.runs_early {
        return program.run(session, |reducer, _, term| evaluate(reducer, term, evaluation));
    }
    let (_, value, steps) = first_to_end(session, term, &program, evaluation)?;
    let mut sweeper = Sweeper::new(program.coercions);
    sweeper.eta = session.system.eta && !evaluation.weak;
    Ok((sweeper.sweep(&mut session.terms, value), steps))
}

/// The erasure of `term` that ends, with its value and steps. The one with delays ends if `term` does,
/// but `full` goes first: it shares more work, and its steps are the ones that the literature counts.
fn first_to_end(
    session: &mut Session,
    term: Term,
    full: &Program,
    evaluation: &Evaluation,
) -> Checked<(Program, Term, u64)> {
    let attempt = |session: &mut Session, program: &Program, turn| {
        let work = |reducer: &mut Reducer, _: &Scope, term| {
            reducer.turn(turn, |reducer| evaluate(reducer, term, evaluation))
        };
        let ended = program.clone().run(session, work)?;
        Checked::Ok(ended.map(|(value, steps)| (program.clone(), value, steps)))
    };
    let is_still_running = match attempt(session, full, STEPS_BEFORE_DELAYING) {
        Ok(Some(ended)) => return Ok(ended),
        other => other.is_ok(),
    };
    let delaying = erase(session, term, Erasure::Delaying)?;
    if is_still_running {
        for (program, turn) in [(&delaying, STEPS_WITH_DELAYS), (full, u64::MAX)] {
            if let Ok(Some(ended)) = attempt(session, program, turn) {
                return Ok(ended);
            }
        }
    }
    let (value, steps) =
        delaying.clone().run(session, |reducer, _, term| evaluate(reducer, term, evaluation))?;
    Ok((delaying, value, steps))
}

fn trace(session: &mut Session, term: Term, evaluation: &Evaluation, tracer: Tracer) -> Checked<()> {
    let (spelling, implicits) =
        (session.options.spelling, if evaluation.erase { Implicits::Plain } else { session.implicits() });
    let mut program = Program::of(session, term, evaluation)?;
    // A trace is leftmost-outermost, whatever the strategy.
    let lazily = Evaluation { strategy: Strategy::Need, ..evaluation.clone() };
    if program.runs_early
        && let Ok((ending, ..)) = first_to_end(session, term, &program, &lazily)
    {
        program = ending;
    }
    program.run(session, |reducer, scope, mut term| {
        let (mut rule, mut laps) = ("start".to_owned(), Laps::default());
        loop {
            if let Some(cycle) = laps.visit([term, Term::HOLE]) {
                return Err(reducer.budget.looped(cycle));
            }
            let text = Printer::new(reducer.terms, scope, spelling)
                .with_implicits(reducer.system, implicits)
                .term(term);
            tracer(&rule, &text);
            reducer.spend(STEPS_PER_TRACED + 40 * text.len() as u64)?;
            let Some((next, reduction)) = reducer.leftmost_step(term, evaluation.weak)? else {
                return Ok(());
            };
            (term, rule) = (next, rule_name(reducer.terms, reducer.system, reduction));
        }
    })
}

fn evaluate(reducer: &mut Reducer, term: Term, evaluation: &Evaluation) -> Outcome<(Term, u64)> {
    let strategy = match evaluation.strategy {
        Strategy::Need => machine::Strategy::Need,
        Strategy::Name => machine::Strategy::Name,
        Strategy::Value => machine::Strategy::Value,
    };
    if !evaluation.weak {
        // What loops in this order loops in any, and the machine would not see that a normal form is endless.
        let normalise =
            |reducer: &mut Reducer| reducer.normalise_by_substitution(term, &mut Default::default());
        if let Some(value) = reducer.turn(STEPS_BY_SUBSTITUTION, normalise)?
            && !evaluation.counts
            && evaluation.strategy == Strategy::Need
        {
            return Ok((value, 0));
        }
    }
    let mut machine = Machine::normalising(reducer.terms, term, strategy);
    let value = if evaluation.weak { machine.head_form(reducer) } else { machine.normal_form(reducer) }?;
    Ok((value, machine.beta_steps))
}

/// The one name of a step's rule, in traces, explanations and certificates.
pub fn rule_name(terms: &Terms, system: &System, reduction: Reduction) -> String {
    match reduction {
        Reduction::Beta => "beta",
        Reduction::Eta => "eta",
        Reduction::Let => "let",
        Reduction::Ascription => "ascription",
        Reduction::Definition(_) => "definition",
        Reduction::Fix => "rec",
        Reduction::Case => "case",
        Reduction::Unroll => "unroll",
        Reduction::Rewrite(position) => terms.text(system.rewrites[position].name),
        Reduction::Primitive(global) => terms.global_name(global),
    }
    .to_owned()
}
