//! Matching a query's patterns: terms as they are written, and types up to conversion.

use sortal_rules::typing::Conclusion;
use sortal_rules::{Context, Kernel, Node, Outcome, Term, recurse};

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
        kernel: &mut Kernel,
        [term, of]: [Term; 2],
        conclusion: &Conclusion,
    ) -> Outcome<bool> {
        kernel.budget.refill();
        self.bindings.clear();
        self.context = conclusion.context;
        if !self.matches(kernel, of, conclusion.of, true)? {
            return Ok(false);
        }
        // Closing a large term is wasted on `_`.
        if matches!(kernel.node(term), Node::Local(unknown) if kernel.terms.binding(unknown).0 == kernel.terms.unnamed)
        {
            return Ok(true);
        }
        let subject = kernel.terms.close(conclusion.context, conclusion.term);
        self.matches(kernel, term, subject, false)
    }

    fn matches(&mut self, kernel: &mut Kernel, pattern: Term, term: Term, converts: bool) -> Outcome<bool> {
        kernel.spend(10)?;
        let is_open = |part| matches!(kernel.node(part), Node::Local(variable) if self.unknowns.contains(&variable) || self.named.contains(&variable));
        match kernel.node(pattern) {
            Node::Hole => return Ok(true),
            Node::Local(unknown) if self.unknowns.contains(&unknown) => {
                return match self.bindings.iter().find(|binding| binding.0 == unknown) {
                    Some(&(_, value)) => kernel.equal(self.context, value, term),
                    None => {
                        self.bindings.push((unknown, term));
                        Ok(true)
                    }
                };
            }
            _ if converts && !kernel.terms.subterms(pattern, |_| true).any(is_open) => {
                return kernel.equal(self.context, pattern, term);
            }
            _ => {}
        }
        let bound = self.bindings.len();
        if recurse(|| self.matches_layer(kernel, pattern, term, converts))? {
            return Ok(true);
        }
        self.bindings.truncate(bound);
        if !converts {
            return Ok(false);
        }
        let (exposed_pattern, mut exposed) = (kernel.head_form(pattern)?, kernel.head_form(term)?);
        if let Node::Product(..) = kernel.node(exposed_pattern) {
            exposed = kernel.expose(self.context, term, Kernel::is_product)?.unwrap_or(exposed);
        }
        match (exposed_pattern == pattern, exposed == term) {
            (true, true) => Ok(false),
            (true, false) => recurse(|| self.matches_layer(kernel, pattern, exposed, converts)),
            _ => recurse(|| self.matches(kernel, exposed_pattern, exposed, converts)),
        }
    }

    fn matches_layer(
        &mut self,
        kernel: &mut Kernel,
        pattern: Term,
        term: Term,
        converts: bool,
    ) -> Outcome<bool> {
        match (kernel.node(pattern), kernel.node(term)) {
            (Node::Local(named), Node::Local(variable)) if self.named.contains(&named) => {
                return Ok(kernel.terms.binding(named).0 == kernel.terms.binding(variable).0);
            }
            // An arrow does not match a product that uses its variable.
            (Node::Product(name, ..), Node::Product(.., body))
                if name == kernel.terms.unnamed && kernel.terms.loose(body) > 0 =>
            {
                return Ok(false);
            }
            _ => {}
        }
        let Some(opened) = kernel.terms.open_pair(pattern, term, self.context) else {
            return Ok(pattern == term);
        };
        let [first, second] = opened.pairs;
        Ok(self.matches(kernel, first.0, first.1, converts)?
            && self.matches(kernel, second.0, second.1, converts)?)
    }
}
