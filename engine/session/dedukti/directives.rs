//! `#ASSERT`, `#EVAL` and the other directives.

use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Context, Outcome, Term, Work};

use crate::session::Session;
use crate::source::{Checked, Diagnostic, Span, Verdict};
use crate::syntax::Claim;
use crate::syntax::dedukti::Directive;

impl Session {
    pub(super) fn obey(&mut self, directive: &Directive, span: Span) -> Checked<()> {
        if self.options.only_declarations || matches!(directive, Directive::Idle) {
            return Ok(());
        }
        self.flush();
        let budget = &mut self.budget();
        let line = match *directive {
            Directive::Idle => return Ok(()),
            Directive::Mention(symbol) => return self.resolve(symbol, None).map(drop),
            Directive::Print(ref text) => text.clone(),
            Directive::Infer(written) => {
                let of = self.check(budget, Context::EMPTY, written, Demand::Typed)?.types[0];
                let of = self.attempt(budget, |checker| checker.reducer().normal_form(of))?;
                self.printer().term(of)
            }
            Directive::Evaluate(written, is_weak, steps) => {
                let term = self.check(budget, Context::EMPTY, written, Demand::Typed)?.term;
                let value = self.attempt(budget, |checker| evaluate(checker, term, is_weak, steps))?;
                self.printer().term(value)
            }
            Directive::Check { claim, is_negated: false, is_asserted: true } => {
                return self.share(span, |session| session.assert(budget, claim, &[], span));
            }
            Directive::Check { claim, is_negated, is_asserted } => {
                let holds = match claim {
                    Claim::Typing(written) => {
                        match self.check(budget, Context::EMPTY, written, Demand::Typed) {
                            Err(problem) if problem.verdict != Verdict::Rejected => return Err(problem),
                            checked => checked.is_ok(),
                        }
                    }
                    Claim::Equal(left, right) | Claim::Different(left, right) => {
                        let [left, right] =
                            self.check_sides(budget, Context::EMPTY, [left, right])?.map(|side| side.term);
                        self.attempt(budget, |checker| checker.equal(Context::EMPTY, left, right))?
                    }
                };
                match (is_asserted, holds != is_negated) {
                    (true, true) => return Ok(()),
                    (true, false) => {
                        return Err(Diagnostic::rejected("this was asserted not to hold, but it does"));
                    }
                    (false, is_so) => (if is_so { "YES" } else { "NO" }).to_owned(),
                }
            }
        };
        self.shown.push((line, Vec::new()));
        Ok(())
    }
}

fn evaluate(checker: &mut Checker, mut term: Term, is_weak: bool, steps: Option<u64>) -> Outcome<Term> {
    let mut reducer = checker.reducer();
    let Some(steps) = steps else {
        return if is_weak { reducer.head_form(term) } else { reducer.normal_form(term) };
    };
    for _ in 0..steps {
        reducer.spend(20)?;
        let Some((next, _)) = reducer.leftmost_step(term, is_weak)? else { break };
        term = next;
    }
    Ok(term)
}
