//! Why two terms are equal, or where they part.

mod abbreviations;
pub mod account;
pub mod narration;
pub mod picture;
mod proof;
mod repeats;

use account::{Account, Block, Chain};
use picture::{Picture, picture};
use sortal_rules::equality::{self, Length};
use sortal_rules::typing::Checker;
use sortal_rules::{Budget, Context, Halt, Outcome, Term, Work};

use super::{Finding, Problem, certificate, parse_argument};
use crate::session::Session;
use crate::source::{Checked, Source};

/// A chain that takes longer to find than this is not one that anybody will read.
const STEPS_FOR_A_CHAIN: u64 = 300_000_000;

#[derive(Clone, Copy)]
pub struct Equation<'a> {
    pub left: &'a str,
    pub right: &'a str,
    pub given: &'a [&'a str],
}

/// Whether to copy the e-graph too, for drawing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Drawing {
    With,
    Without,
}

/// Why two terms are equal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The name of the system.
    pub system: String,
    /// The problem is the limit that the steps are too many for.
    pub(crate) account: Result<Account, Problem>,
    pub(crate) picture: Option<Picture>,
}

/// One rule, used at one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The whole term before it.
    pub before: String,
    /// The whole term after it.
    pub after: String,
    /// Such as `beta`, `hypothesis 1, reversed` or `injectivity, from (1)`.
    pub reason: String,
}

/// An equation that a step gives by its number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Citation {
    /// Its number and its sides.
    pub heading: String,
    /// Its steps. A pair of a coinductive proof has those that unfold its two sides.
    pub steps: Vec<Step>,
}

impl Explanation {
    /// The steps from the left side to the right, unless they are too many to list.
    pub fn steps(&self) -> Option<Vec<Step>> {
        Some(steps_of(&self.account.as_ref().ok()?.chain))
    }

    /// The equations that the steps cite, in the order of their numbers.
    pub fn citations(&self) -> Vec<Citation> {
        let sections = self.account.iter().flat_map(|account| &account.sections);
        let steps =
            |block: &Block| if let Block::Chain(chain) = block { steps_of(chain) } else { Vec::new() };
        sections
            .map(|section| Citation {
                heading: section.heading.text(),
                steps: section.blocks.iter().flat_map(steps).collect(),
            })
            .collect()
    }
}

fn steps_of(chain: &Chain) -> Vec<Step> {
    let earlier = std::iter::once(&chain.left).chain(chain.lines.iter().map(|line| &line.after));
    let steps = earlier.zip(&chain.lines);
    steps
        .map(|(before, line)| Step {
            before: before.text.clone(),
            after: line.after.text.clone(),
            reason: line.reason.clone(),
        })
        .collect()
}

/// Where two different terms part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The name of the system.
    pub system: String,
    /// The two terms, as checked.
    pub sides: [String; 2],
    /// The smallest parts at which they differ.
    pub parts: [String; 2],
    /// Why those differ.
    pub reason: String,
    pub(crate) notes: Vec<String>,
    pub(crate) picture: Option<Picture>,
}

/// An equation as checked.
#[derive(Clone, Copy)]
struct Sides {
    context: Context,
    left: Term,
    right: Term,
}

pub fn explanation(
    session: &mut Session,
    equation: Equation,
    drawing: Drawing,
) -> Checked<Finding<Explanation, Difference>> {
    decide(session, equation, drawing, |session, sides| {
        let budget = &mut session.budget();
        let found = shortest(session, budget, sides).and_then(|found| found.ok_or(Halt::Steps));
        let account = match found
            .and_then(|found| narration::account(session, budget, sides.context, &found, u64::MAX))
        {
            Ok(account) => Ok(account),
            Err(halt @ (Halt::Steps | Halt::Memory)) => {
                Err(Problem::new(&session.wording().describe_halt(budget, halt), &session.sources))
            }
            Err(halt) => return Err(session.wording().describe_halt(budget, halt)),
        };
        let picture =
            (drawing == Drawing::With && account.is_ok()).then(|| picture(session, sides)).transpose()?;
        Ok(Explanation { system: session.spec.name.clone(), account, picture })
    })
}

pub fn certificate(session: &mut Session, equation: Equation) -> Checked<Finding<String, Difference>> {
    decide(session, equation, Drawing::Without, |session, sides| {
        let budget = &mut session.budget();
        match shortest(session, budget, sides) {
            Err(halt @ Halt::Interrupted) => Err(session.wording().describe_halt(budget, halt)),
            found => certificate::of_explanation(
                session,
                sides.context,
                sides.left,
                sides.right,
                found.ok().flatten().as_ref(),
            ),
        }
    })
}

pub fn proof(
    session: &mut Session,
    equation: Equation,
    drawing: Drawing,
) -> Checked<Finding<String, Difference>> {
    decide(session, equation, drawing, |session, Sides { context, left, right }| {
        let proof = proof::proof(session, &mut session.budget(), context, [left, right])?;
        Ok(session.printer().term(proof))
    })
}

fn shortest(
    session: &mut Session,
    budget: &mut Budget,
    sides: Sides,
) -> Outcome<Option<equality::Explanation>> {
    let explain = |checker: &mut Checker| {
        checker.judge().explain(sides.context, sides.left, sides.right, Length::Shortest)
    };
    session.with_checker(budget, |checker| checker.within(STEPS_FOR_A_CHAIN, explain)).map(Option::flatten)
}

fn decide<T>(
    session: &mut Session,
    equation: Equation,
    drawing: Drawing,
    tell: impl FnOnce(&mut Session, Sides) -> Checked<T>,
) -> Checked<Finding<T, Difference>> {
    let (mut hypotheses, budget) = (Vec::new(), &mut session.budget());
    for given in equation.given {
        hypotheses.extend(
            session.parse_source(Source::unsaved("<hypothesis>", given), |parser| parser.hypotheses())?,
        );
    }
    let written = [parse_argument(session, equation.left)?, parse_argument(session, equation.right)?];
    let context = session.suppose(budget, Context::EMPTY, &hypotheses)?;
    let [left, right] = session.check_sides(budget, context, written)?.map(|side| side.term);
    let sides = Sides { context, left, right };
    if session.attempt(budget, |checker| checker.equal(context, left, right))? {
        return tell(session, sides).map(Finding::Yes);
    }
    let difference = session.wording().difference(context, left, right);
    let notes = session.wording().describe(context, [("left", left), ("right", right)], &difference);
    let picture = (drawing == Drawing::With).then(|| picture(session, sides)).transpose()?;
    let (system, mut printer) = (session.spec.name.clone(), session.printer());
    let [sides, parts] = [[left, right], difference.parts].map(|pair| pair.map(|term| printer.term(term)));
    Ok(Finding::No(Difference { system, sides, parts, reason: notes[1].clone(), notes, picture }))
}
