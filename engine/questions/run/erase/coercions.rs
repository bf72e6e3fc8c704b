//! Constants that only change a term's type, as `fold` and `unfold` do, and so erase to nothing
//! (Brown 2017, definition 4.3.1). A spec points them out by marking a rewrite as `erased`.

use sortal_rules::system::{Pattern, Rewrite};
use sortal_rules::{Context, Meaning, Node, Term};

use super::rewrites::ErasedRule;
use super::{Eraser, refusal};
use crate::source::Checked;

impl Eraser<'_> {
    /// The constants that can go, given the spec's rewrites without their types.
    pub(super) fn coercions(&mut self, rules: &[ErasedRule]) -> Checked<Vec<Term>> {
        let mut found = Vec::new();
        for ErasedRule { rule, is_on_programs, .. } in rules {
            let name = self.session.terms.text(rule.name).to_owned();
            if !self.session.spec.rewrites.iter().any(|written| written.erased && written.name.value == name)
            {
                continue;
            }
            let Some(wrap) = self.wrapper(rule).filter(|_| *is_on_programs) else {
                return Err(refusal(format!(
                    "the rewrite `{name}` is marked `erased`, but without types it is not `d (c ?x)` to `?x`"
                )));
            };
            let others = rules.iter().filter(|other| other.is_on_programs && other.rule.name != rule.name);
            let mut patterns: Vec<_> = others.flat_map(|other| other.rule.arguments.iter()).collect();
            let unwrap = self.session.terms.declaration(rule.head);
            let (mut is_seen, unwrap) = (unwrap.rewrites.len() > 1, unwrap.term);
            let wrapped = self.result_head(wrap)?;
            // A pattern that can match at the wrapped type could tell whether the pair is there.
            while let Some(pattern) = patterns.pop() {
                patterns.extend(pattern.parts());
                if let Pattern::Rigid(constant, _) = *pattern
                    && let Node::Global(_) = self.session.terms.node(constant)
                {
                    let head = self.result_head(constant)?;
                    is_seen |= head.is_none() || head == wrapped || [wrap, unwrap].contains(&constant);
                }
            }
            if wrapped.is_some() && !is_seen {
                found.extend([wrap, unwrap]);
            }
        }
        Ok(found)
    }

    /// `c`, if the rule takes `d (c ?x)` to `?x` and `c` never computes.
    fn wrapper(&self, rule: &Rewrite) -> Option<Term> {
        let [Pattern::Rigid(wrap, inside)] = &rule.arguments[..] else { return None };
        let [Pattern::Variable { number, .. }] = inside[..] else { return None };
        let (terms, index) = (&self.session.terms, (rule.variables.len() - 1 - number) as u32);
        (terms.meaning(*wrap) == Some(Meaning::Rigid) && terms.node(rule.right) == Node::Bound(index))
            .then_some(*wrap)
    }

    /// The constant that heads the type of what `constant` builds, if it is one that never computes
    /// and that no `case` or primitive looks into.
    fn result_head(&mut self, constant: Term) -> Checked<Option<Term>> {
        let of = self.session.terms.declared_types(constant)[0];
        let (_, result) = self
            .session
            .attempt(&mut self.budget, |checker| checker.reducer().telescope(Context::EMPTY, of))?;
        let terms = &self.session.terms;
        let head = terms.head(result);
        let is_literal = matches!(terms.node(head), Node::Global(global)
            if self.session.spec.features.contains(&crate::spec::Feature::Literals)
                && ["Int", "String"].contains(&terms.global_name(global)));
        Ok((terms.meaning(head) == Some(Meaning::Rigid) && !is_literal).then_some(head))
    }
}
