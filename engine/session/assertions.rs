//! `assert`, `given`, `fail` and `show`.

use smallvec::smallvec;
use sortal_rules::equality::Lemma;
use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Entry, Node, Origin, Term, Work};

use super::{Item, ItemKind, Session, Typed};
use crate::source::{Checked, Diagnostic, Span, Verdict};
use crate::syntax::{Claim, Hypothesis, Kind, Statement, Surface, is_implicit};

impl Session {
    pub(super) fn assert(
        &mut self,
        budget: &mut Budget,
        claim: Claim,
        hypotheses: &[Hypothesis],
        span: Span,
    ) -> Checked<()> {
        let context = self.suppose(budget, Context::EMPTY, hypotheses)?;
        let (kind, written) = match claim {
            Claim::Typing(written) => {
                let term = self.check(budget, context, written, Demand::Typed)?.term;
                self.items.push(Item {
                    kind: ItemKind::Typing,
                    span,
                    context,
                    terms: smallvec![(term, written)],
                });
                return Ok(());
            }
            Claim::Equal(left, right) => (ItemKind::Equal, [left, right]),
            Claim::Different(left, right) => (ItemKind::Different, [left, right]),
        };
        let [left, right] = self.check_sides(budget, context, written)?.map(|side| side.term);
        let mut problem = match (self.attempt(budget, |checker| checker.equal(context, left, right))?, kind) {
            (false, ItemKind::Equal) => Diagnostic::rejected("the two sides are not equal")
                .notes(self.wording().describe_difference(context, [("left", left), ("right", right)])),
            (true, ItemKind::Different) => {
                let clash = if context == Context::EMPTY {
                    None
                } else {
                    self.with_checker(budget, |checker| {
                        checker.within(1_000_000, |checker| checker.judge().contradiction(context))
                    })
                    .ok()
                };
                let advice = clash.flatten().flatten().map_or(
                    "`sortal explain` shows why",
                    |_| "the hypotheses are contradictory, so every equation follows",
                );
                Diagnostic::rejected("the two sides are equal").note(advice)
            }
            _ => {
                self.items.push(Item {
                    kind,
                    span,
                    context,
                    terms: smallvec![(left, written[0]), (right, written[1])],
                });
                return Ok(());
            }
        };
        problem.follows = self.rests_on_failure(&[left, right]);
        Err(problem)
    }

    /// Checks the sides of an equation. One that cannot say its own type takes the other's.
    pub fn check_sides(
        &mut self,
        budget: &mut Budget,
        context: Context,
        written: [Surface; 2],
    ) -> Checked<[Typed; 2]> {
        let (left, right) = (
            self.check(budget, context, written[0], Demand::Typed),
            self.check(budget, context, written[1], Demand::Typed),
        );
        let takes_implicit = |side: &Typed| matches!(self.terms.node(side.types[0]), Node::Product(name, ..) if is_implicit(&self.terms, name));
        // As in `Nil == xs`, where the other side gives the implicit arguments.
        if let (Ok(left), Ok(right)) = (&left, &right)
            && takes_implicit(left) != takes_implicit(right)
        {
            let (open, mut sides) = (usize::from(takes_implicit(right)), [left.clone(), right.clone()]);
            match self.check(budget, context, written[open], Demand::Against(sides[1 - open].types[0])) {
                Ok(side) => sides[open] = side,
                Err(problem) if problem.verdict != Verdict::Rejected => return Err(problem),
                Err(_) => {}
            }
            return Ok(sides);
        }
        let mut retry = |problem: Diagnostic, side, other: &Typed| match problem.verdict {
            Verdict::Rejected => self.check(budget, context, side, Demand::Against(other.types[0])),
            _ => Err(problem),
        };
        match (left, right) {
            (Ok(left), Ok(right)) => Ok([left, right]),
            (Ok(left), Err(problem)) => retry(problem, written[1], &left).map(|right| [left, right]),
            (Err(problem), Ok(right)) => retry(problem, written[0], &right).map(|left| [left, right]),
            (Err(problem), Err(_))
                if problem.verdict != Verdict::Rejected || !self.tree.has_implicit_binders =>
            {
                Err(problem)
            }
            // Each may know what the other lacks.
            (Err(problem), Err(_)) => {
                let both = self.tree.add_at(Kind::Comma(written[0], written[1]), written[0]);
                let both = self.elaborate(budget, context, both, Demand::Typed).map_err(|_| problem)?;
                let (left, right) = self.terms.node(both).children().unwrap_or_default();
                Ok([
                    self.check_resolved(budget, context, left, written[0], Demand::Typed)?,
                    self.check_resolved(budget, context, right, written[1], Demand::Typed)?,
                ])
            }
        }
    }

    /// Extends `context` by each hypothesis, which is checked under those before it.
    pub fn suppose(
        &mut self,
        budget: &mut Budget,
        context: Context,
        hypotheses: &[Hypothesis],
    ) -> Checked<Context> {
        hypotheses.iter().try_fold(context, |context, &hypothesis| {
            let entry = self.hypothesis(budget, context, hypothesis)?;
            Ok(self.terms.extend(context, entry))
        })
    }

    fn hypothesis(
        &mut self,
        budget: &mut Budget,
        context: Context,
        hypothesis: Hypothesis,
    ) -> Checked<Entry> {
        let (mut problem, types) = match hypothesis {
            Hypothesis::Equation(first, second) => {
                let [left, right] = self.check_sides(budget, context, [first, second])?;
                for (&one, &other) in
                    left.types.iter().flat_map(|one| right.types.iter().map(move |other| (one, other)))
                {
                    if self.attempt(budget, |checker| checker.equal(context, one, other))? {
                        return Ok(Entry::Equation(Origin::Given, left.term, right.term));
                    }
                }
                let notes = self.wording().describe_difference(
                    context,
                    [("left type", left.types[0]), ("right type", right.types[0])],
                );
                (
                    Diagnostic::rejected("the sides of a hypothesis must share a type")
                        .at(self.tree.span(second))
                        .notes(notes),
                    [left.types[0], right.types[0]],
                )
            }
            Hypothesis::Proof(written) => {
                let proof = self.check(budget, context, written, Demand::Typed)?;
                for &of in &proof.types {
                    if let Some((lemma, _)) =
                        self.attempt(budget, |checker| Lemma::read(&mut checker.judge(), context, of))?
                    {
                        return Ok(lemma.entry(&mut self.terms, proof.term));
                    }
                }
                let label = format!("this has type `{}`", self.printer().brief(proof.types[0]));
                let problem = Diagnostic::rejected(
                    "a hypothesis must be an equation, or a proof of a Leibniz equality",
                )
                .note(super::wording::LEMMAS);
                (problem.at(self.tree.span(written)).label(label), [proof.types[0]; 2])
            }
        };
        problem.follows = self.rests_on_failure(&types);
        Err(problem)
    }

    pub(super) fn expect_rejection(&mut self, reason: Option<&str>, statement: &Statement) -> Checked<()> {
        let (outer, checkpoint) = (std::mem::take(&mut self.problems), self.checkpoint());
        let (shown, warnings) = (self.shown.len(), self.warnings.len());
        let sharing = self.options.sharing.take();
        self.run(statement);
        self.options.sharing = sharing;
        let problems = std::mem::replace(&mut self.problems, outer);
        self.return_to(checkpoint);
        self.shown.truncate(shown);
        self.warnings.truncate(warnings);
        match (problems.iter().max_by_key(|problem| problem.verdict), reason) {
            (None, _) => Err(Diagnostic::rejected("this statement was expected to fail, but it is accepted")
                .at(statement.span)),
            (Some(problem), _) if problem.verdict != Verdict::Rejected => Err(problem.clone()),
            (Some(problem), Some(reason))
                if !problems.iter().any(|problem| problem.to_string().contains(reason)) =>
            {
                let mut problem = problem.clone();
                problem.message = format!("this fails, but not with \"{reason}\": {}", problem.message);
                Err(problem)
            }
            _ => Ok(()),
        }
    }

    pub fn show(&mut self, budget: &mut Budget, written: Surface) -> Checked<()> {
        let typed = self.check(budget, Context::EMPTY, written, Demand::Typed)?;
        let normal: Term = self.attempt(budget, |checker| checker.reducer().normal_form(typed.term))?;
        let shown = (self.printer().term(normal), self.wording().print_types(&typed.types));
        self.shown.push(shown);
        let terms = smallvec![(typed.term, written)];
        self.items.extend(self.tree.span(written).map(|span| Item {
            kind: ItemKind::Shown,
            span,
            context: Context::EMPTY,
            terms,
        }));
        Ok(())
    }
}
