//! Making a counterexample small, and closed. Each smaller term is checked, and must break the same property.

use sortal_rules::typing::Checker;
use sortal_rules::{Context, Literal, Node, Outcome, Term, Terms, Work, recurse};

use super::laws::{Breach, Law, Subject, Tester};
use crate::elaborate::search::inhabitants;

const STEPS_TO_SHRINK: u64 = 20_000_000;
const STEPS_FOR_A_CANDIDATE: u64 = 400_000;
const STEPS_FOR_A_VALUE: u64 = 100_000;
/// A larger term is only cut down to its own parts.
const LARGEST_EDITED: u16 = 400;

struct Shrinker<'a> {
    tester: &'a mut Tester,
    constants: &'a [Term],
    best: Breach,
}

pub fn shrink(
    checker: &mut Checker,
    tester: &mut Tester,
    constants: &[Term],
    breach: Breach,
) -> Outcome<Breach> {
    let mut shrinker = Shrinker { tester, constants, best: breach };
    checker.within(STEPS_TO_SHRINK, |checker| shrinker.reduce(checker))?;
    checker.within(STEPS_TO_SHRINK, |checker| shrinker.close(checker))?;
    Ok(shrinker.best)
}

impl Shrinker<'_> {
    fn offer(&mut self, checker: &mut Checker, context: Context, term: Term) -> Outcome<bool> {
        let law = self.best.law;
        let judge = |checker: &mut Checker| match Subject::checked(checker, context, term)? {
            Some(subject) => Ok(self.tester.judge(checker, subject, &[law], false)?.pop()),
            None => Ok(None),
        };
        let breach = checker.within(STEPS_FOR_A_CANDIDATE, judge)?.flatten();
        // Or one missing case would hide another.
        let breach = breach.filter(|breach| law != Law::Progress || breach.cause == self.best.cause);
        Ok(breach.map(|breach| self.best = breach).is_some())
    }

    fn reduce(&mut self, checker: &mut Checker) -> Outcome<()> {
        let terms = &mut *checker.terms;
        let mut atoms: Vec<_> = checker
            .system
            .literal_types
            .map(|_| terms.make_literal(Literal::Integer(0.into())))
            .into_iter()
            .collect();
        atoms.extend(
            self.constants.iter().filter(|&&constant| !terms.is_product(terms.declared_types(constant)[0])),
        );
        'smaller: loop {
            let (Subject { context, term, .. }, terms) = (self.best.subject, &mut *checker.terms);
            let mut candidates: Vec<_> =
                terms.subterms(term, |_| true).filter(|&part| terms.loose(part) == 0).collect();
            candidates.extend(
                self.best
                    .traces
                    .iter()
                    .flat_map(|trace| trace.first().into_iter().chain(trace.last()))
                    .map(|step| step.0),
            );
            if terms.size(term) <= LARGEST_EDITED {
                candidates.extend(edits(terms, term, 0, &atoms));
                let parts: Vec<_> = terms
                    .subterms(term, |_| true)
                    .filter(|&part| terms.loose(part) == 0 && terms.size(part) > 1)
                    .collect();
                for (part, &atom) in
                    parts.into_iter().flat_map(|part| atoms.iter().map(move |atom| (part, atom)))
                {
                    candidates.push(crate::elaborate::search::replaced(terms, term, part, atom));
                }
            }
            candidates.retain(|&candidate| terms.size(candidate) < terms.size(term));
            candidates.sort_unstable_by_key(|&candidate| (terms.size(candidate), candidate));
            candidates.dedup();
            for candidate in candidates {
                if self.offer(checker, context, candidate)? {
                    continue 'smaller;
                }
            }
            return Ok(());
        }
    }

    /// Each parameter, newest first, is dropped, given a value, or bound by a λ.
    fn close(&mut self, checker: &mut Checker) -> Outcome<()> {
        while let Subject { context, term, .. } = self.best.subject
            && context != Context::EMPTY
        {
            let (outer, of, mut values) =
                (checker.terms.parent(context), checker.terms.binding(context).1, Vec::new());
            checker.within(STEPS_FOR_A_VALUE, |checker| {
                inhabitants(checker, (outer, of), (self.constants, None), 1, &mut values)
            })?;
            let mut candidates: Vec<_> = values
                .into_iter()
                .map(|value| checker.terms.substitute(term, &[context], &[value]))
                .collect();
            candidates.extend([term, checker.terms.lambda(&[context], term)]);
            if !candidates.into_iter().try_fold(false, |is_closed, candidate| {
                Outcome::Ok(is_closed || self.offer(checker, outer, candidate)?)
            })? {
                break;
            }
        }
        Ok(())
    }
}

/// `term` with one part replaced by an atom, by a variable, or by a part of its own.
fn edits(terms: &mut Terms, term: Term, binders: u32, atoms: &[Term]) -> Vec<Term> {
    let Some((first, second)) = terms.node(term).children() else { return Vec::new() };
    let mut edited: Vec<_> =
        (0..binders).map(|index| terms.make(Node::Bound(index))).chain(atoms.iter().copied()).collect();
    edited.extend(terms.spine(term).1);
    let binds = terms.node(term).binder().is_some();
    edited.extend([first, second].into_iter().filter(|&part| terms.loose(part) == 0));
    for part in recurse(|| edits(terms, first, binders, atoms)) {
        edited.push(terms.rebuild(term, part, second));
    }
    for part in recurse(|| edits(terms, second, binders + u32::from(binds), atoms)) {
        edited.push(terms.rebuild(term, first, part));
    }
    edited
}
