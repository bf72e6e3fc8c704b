//! A common reduct of two terms, for a pattern that repeats a variable. It reduces only where they differ.

use rustc_hash::FxHashMap;

use super::Reducer;
use crate::{Context, Node, Outcome, Term, Work};

type Joined = FxHashMap<(Term, Term), Term>;

impl Reducer<'_> {
    pub(super) fn join(&mut self, left: Term, right: Term) -> Outcome<Option<Term>> {
        self.join_terms([left, right], &mut Joined::default())
    }

    fn join_terms(&mut self, [left, right]: [Term; 2], done: &mut Joined) -> Outcome<Option<Term>> {
        if self.terms.identical(left, right) {
            return Ok(Some(left));
        }
        if let Some(&joined) = done.get(&(left, right)) {
            return Ok(Some(joined));
        }
        let mut heads = [self.rolled_head_form(left)?, self.rolled_head_form(right)?];
        let is_lambda = heads.map(|head| matches!(self.terms.node(head), Node::Lambda(..)));
        if self.system.eta && is_lambda[0] != is_lambda[1] {
            heads = [self.eta_shorten(heads[0])?, self.eta_shorten(heads[1])?];
        }
        let joined = self.join_heads(heads, done)?;
        done.extend(joined.map(|joined| ((left, right), joined)));
        Ok(joined)
    }

    fn join_heads(&mut self, [left, right]: [Term; 2], done: &mut Joined) -> Outcome<Option<Term>> {
        if self.terms.identical(left, right) {
            return Ok(Some(left));
        }
        let Some(opened) = self.terms.open_pair(left, right, Context::EMPTY) else { return Ok(None) };
        let [first, second] = opened.pairs.map(<[Term; 2]>::from);
        self.nested(|reducer| {
            let first = match reducer.terms.node(left) {
                Node::Apply(..) => reducer.join_heads(first, done)?,
                _ => reducer.join_terms(first, done)?,
            };
            let Some(first) = first else { return Ok(None) };
            let Some(second) = reducer.join_terms(second, done)? else { return Ok(None) };
            reducer.replace_children(right, opened.variable, first, second);
            Ok(Some(reducer.replace_children(left, opened.variable, first, second)))
        })
    }
}
