//! Cumulativity, as in Luo's ECC. The rules give a term its least type, and this raises it where a premise needs more.
//!
//! ```text
//! Γ ⊢ e : Πx̄:Ā. s₁    s₁ is a subsort of s₂
//! ───────────────────────────────────────── cumulativity
//!            Γ ⊢ e : Πx̄:Ā. s₂
//! ```

use smallvec::smallvec;

use super::deriver::{Deriver, Few};
use super::{Checker, Judgment, Rule};
use crate::{Context, Node, Outcome, Sort, Term, Terms, Work};

/// The parameters of a type, and the sort that it ends in.
fn arity(checker: &mut Checker, mut context: Context, mut of: Term) -> Outcome<Option<(Vec<Context>, Sort)>> {
    let is_wanted = |terms: &Terms, head| matches!(terms.node(head), Node::Product(..) | Node::Sort(_));
    let mut parameters = Vec::new();
    loop {
        checker.spend(100)?;
        match checker.expose(context, of, is_wanted)?.map(|head| checker.terms.node(head)) {
            Some(Node::Sort(sort)) => return Ok(Some((parameters, sort))),
            Some(Node::Product(name, _, domain, codomain)) => {
                context = checker.terms.fresh_variable(context.max(checker.terms.scope(of)), name, domain);
                parameters.push(context);
                of = checker.terms.open(codomain, context);
            }
            _ => return Ok(None),
        }
    }
}

impl Checker<'_> {
    /// If `found` lies within `expected`: two types that equal them, and differ only in the sort that they end in.
    pub fn raising(&mut self, context: Context, found: Term, expected: Term) -> Outcome<Option<[Term; 2]>> {
        let Some((parameters, lower)) = arity(self, context, found)? else { return Ok(None) };
        let Some((_, upper)) = arity(self, context, expected)? else { return Ok(None) };
        self.spend(lower.level().abs_diff(upper.level()).into())?;
        if lower == upper || !self.system.is_subsort(lower, upper) {
            return Ok(None);
        }
        let [low, high] = [lower, upper].map(|sort| {
            let sort = self.terms.make(Node::Sort(sort));
            self.terms.product(&parameters, sort)
        });
        Ok((self.equal(context, found, low)? && self.equal(context, high, expected)?).then_some([low, high]))
    }
}

impl Deriver<'_> {
    pub fn raise(&mut self, judgment: Judgment, expected: Term) -> Option<Judgment> {
        let (context, found) = (self.derivation[judgment].context, self.type_of(judgment));
        let [low, high] = self.attempt(|checker| checker.raising(context, found, expected))??;
        let steps = [(Rule::Conversion, low), (Rule::Cumulativity, high), (Rule::Conversion, expected)];
        Some(steps.into_iter().fold(judgment, |judgment, (rule, of)| self.retyped(rule, judgment, of)))
    }

    /// The parts of a product, raised as far as some rule needs.
    #[inline]
    pub fn raised(&mut self, parts: [Judgment; 2]) -> Few<[Judgment; 2]> {
        let (system, sorts) = (self.checker.system, parts.map(|part| self.sort_of(part)));
        if !system.is_cumulative() {
            return smallvec![parts];
        }
        let known = self.checker.memory.least_rules.entry(sorts);
        let rules = known.or_insert_with(|| system.least_rules(sorts[0], sorts[1])).clone();
        let raise = |rule: &[Sort; 3]| {
            [0, 1].map(|part| {
                let sort = self.checker.terms.make(Node::Sort(rule[part]));
                self.retyped(Rule::Cumulativity, parts[part], sort)
            })
        };
        // With no rule at all, the join is left to say which is missing.
        if rules.is_empty() { smallvec![parts] } else { rules.iter().map(raise).collect() }
    }
}
