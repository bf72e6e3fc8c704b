//! Matching a query's patterns: terms as they are written, and types up to conversion.

use sortal_rules::typing::{Checker, Conclusion};
use sortal_rules::{Context, Node, Outcome, Term, Terms, Work, recurse};

#[derive(Default)]
pub struct Matcher {
    pub unknowns: Vec<Context>,
    /// Each stands for any variable of its name.
    pub named: Vec<Context>,
    pub bindings: Vec<(Context, Term)>,
    context: Context,
}

impl Matcher {
    pub fn judgment(
        &mut self,
        checker: &mut Checker,
        [term, of]: [Term; 2],
        conclusion: &Conclusion,
    ) -> Outcome<bool> {
        self.bindings.clear();
        self.context = conclusion.context;
        if !self.matches(checker, of, conclusion.of, true)? {
            return Ok(false);
        }
        // Closing a large term is wasted on `_`.
        if matches!(checker.terms.node(term), Node::Local(unknown) if checker.terms.binding(unknown).0 == checker.terms.unnamed)
        {
            return Ok(true);
        }
        let subject = checker.terms.close(conclusion.context, conclusion.term);
        self.matches(checker, term, subject, false)
    }

    fn matches(&mut self, checker: &mut Checker, pattern: Term, term: Term, converts: bool) -> Outcome<bool> {
        checker.spend(10)?;
        let is_open = |part| matches!(checker.terms.node(part), Node::Local(variable) if self.unknowns.contains(&variable) || self.named.contains(&variable));
        match checker.terms.node(pattern) {
            Node::Hole => return Ok(true),
            Node::Local(unknown) if self.unknowns.contains(&unknown) => {
                return match self.bindings.iter().find(|binding| binding.0 == unknown) {
                    Some(&(_, value)) => checker.equal(self.context, value, term),
                    None => {
                        self.bindings.push((unknown, term));
                        Ok(true)
                    }
                };
            }
            _ if converts && !checker.terms.subterms(pattern, |_| true).any(is_open) => {
                return checker.equal(self.context, pattern, term);
            }
            _ => {}
        }
        let bound = self.bindings.len();
        if recurse(|| self.matches_layer(checker, pattern, term, converts))? {
            return Ok(true);
        }
        self.bindings.truncate(bound);
        if !converts {
            return Ok(false);
        }
        let (exposed_pattern, mut exposed) =
            (checker.reducer().head_form(pattern)?, checker.reducer().head_form(term)?);
        if let Node::Product(..) = checker.terms.node(exposed_pattern) {
            exposed = checker.expose(self.context, term, Terms::is_product)?.unwrap_or(exposed);
        }
        match (exposed_pattern == pattern, exposed == term) {
            (true, true) => Ok(false),
            (true, false) => recurse(|| self.matches_layer(checker, pattern, exposed, converts)),
            _ => recurse(|| self.matches(checker, exposed_pattern, exposed, converts)),
        }
    }

    fn matches_layer(
        &mut self,
        checker: &mut Checker,
        pattern: Term,
        term: Term,
        converts: bool,
    ) -> Outcome<bool> {
        match (checker.terms.node(pattern), checker.terms.node(term)) {
            (Node::Local(named), Node::Local(variable)) if self.named.contains(&named) => {
                return Ok(checker.terms.binding(named).0 == checker.terms.binding(variable).0);
            }
            // An arrow does not match a product that uses its variable.
            (Node::Product(name, ..), Node::Product(.., body))
                if name == checker.terms.unnamed && checker.terms.loose(body) > 0 =>
            {
                return Ok(false);
            }
            _ => {}
        }
        let Some(opened) = checker.terms.open_pair(pattern, term, self.context) else {
            return Ok(pattern == term);
        };
        let [first, second] = opened.pairs;
        Ok(self.matches(checker, first.0, first.1, converts)?
            && self.matches(checker, second.0, second.1, converts)?)
    }
}
