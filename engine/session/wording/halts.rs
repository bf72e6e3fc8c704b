//! Wording why there is no verdict.

use sortal_rules::{Budget, Cycle, CycleKind, Doubt, Halt, Term};

use super::Wording;
use crate::source::{Diagnostic, Verdict};
use crate::syntax::Printer;

impl Wording<'_> {
    pub fn describe_halt(&mut self, budget: &mut Budget, halt: Halt) -> Diagnostic {
        let (subjects, cycle) = (std::mem::take(&mut budget.halted_on), std::mem::take(&mut budget.cycle));
        let (megabytes, steps) = (budget.limits.bytes >> 20, budget.limits.steps);
        self.session.lacked_memory |= halt == Halt::Memory;
        let mut printer = self.session.printer();
        let (message, advice) = match halt {
            Halt::Interrupted => return Diagnostic::new(Verdict::Unknown, "interrupted"),
            Halt::BrokenPromise => {
                let sides: Vec<_> =
                    subjects.into_iter().map(|term| format!("`{}`", printer.brief(term))).collect();
                return Diagnostic::rejected("a rewrite rule matched, and a term in its brackets did not")
                    .note(format!("it promised that {} are equal", sides.join(" and ")));
            }
            Halt::Memory => (
                format!("gave up at the memory limit of {megabytes} MiB"),
                "`--memory MIB` raises the limit, and `--fuel N` the step limit".to_owned(),
            ),
            Halt::Steps | Halt::Turn => {
                (format!("gave up at the step limit of {steps}"), "`--fuel N` raises the limit".to_owned())
            }
            Halt::Loop => {
                ("gave up, as this computation loops".to_owned(), describe_cycle(&mut printer, &cycle))
            }
            Halt::Undecided(doubt) => (
                "no proof was found, but the search was not complete".to_owned(),
                describe_doubt(doubt).to_owned(),
            ),
            Halt::Disagreement => (
                "internal error: reduction and the e-graph disagree".to_owned(),
                "this is a fault in Sortal, and no verdict on the program".to_owned(),
            ),
        };
        let subjects: Vec<_> =
            subjects.into_iter().map(|term| format!("`{}`", printer.brief(term))).collect();
        let work = (!subjects.is_empty())
            .then(|| format!("it was reducing {}", subjects.join(" to compare it with ")));
        Diagnostic::new(Verdict::Unknown, message).notes(work).note(advice)
    }
}

fn describe_cycle(printer: &mut Printer, cycle: &Cycle) -> String {
    let (heading, link) = match cycle.kind {
        CycleKind::Steps => ("it comes back to the same term", "reduces to"),
        CycleKind::Needs => ("a value needs itself", "needs"),
        CycleKind::Comparison => ("it comes back to the same comparison", "needs"),
    };
    let mut state = |&[left, right]: &[Term; 2]| match right {
        Term::HOLE => printer.brief(left),
        _ => format!("{} == {}", printer.brief(left), printer.brief(right)),
    };
    let mut states: Vec<_> = cycle.states.iter().map(&mut state).collect();
    states.extend((cycle.omitted > 0).then(|| format!("({} more)", cycle.omitted)));
    states.extend(cycle.states.first().map(state));
    format!(
        "the cycle, in which {heading}:\n  {:width$} {}",
        "",
        states.join(&format!("\n  {link} ")),
        width = link.len()
    )
}

fn describe_doubt(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Growth => {
            "the equations between functions keep giving new terms; a `--fuel` above the default lets them give more"
        }
        Doubt::Pattern => "an equation between functions may have instances that matching cannot find",
        Doubt::EveryTerm => {
            "an equation between functions has a bare variable as one side, so it is about every term of a type"
        }
        Doubt::FixedPoint => {
            "an equation between functions repeats a variable, and may give more at an `x` that equals some `f x`"
        }
        Doubt::Recursion => "the recursive calls keep unfolding to new ones",
        Doubt::Cycle => {
            "a recursive type passes through an operator that an equation between functions may be about"
        }
        Doubt::Lemmas => {
            "the lemmas may give it, at terms that the search did not meet or at a type that may be empty"
        }
    }
}
