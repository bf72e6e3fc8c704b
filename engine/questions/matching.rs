//! Matching a query's patterns: terms as they are written, and types up to conversion.

use sortal_rules::typing::{Checker, Conclusion};
use sortal_rules::{Context, Node, Outcome, Term, Terms, Work, recurse};

pub type Bindings = Vec<(Context, Term)>;

/// The variables of a pattern.
#[derive(Default)]
pub struct Matcher {
    pub unknowns: Vec<Context>,
    /// Each stands for any variable of its name.
    pub named: Vec<Context>,
}

impl Matcher {
    /// Each `?x` with its name.
    pub fn variables<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = (Context, &'a str)> {
        let all = self.unknowns.iter().map(|&unknown| (unknown, terms.text(terms.binding(unknown).0)));
        all.filter(|unknown| !matches!(unknown.1, "_" | "?_" | "?"))
    }

    /// Extends `bindings` to a match. A type comes with its context, and is matched up to equality there.
    pub fn term(
        &self,
        checker: &mut Checker,
        pattern: Term,
        term: Term,
        type_in: Option<Context>,
        bindings: Bindings,
    ) -> Outcome<Option<Bindings>> {
        let context = type_in.unwrap_or_default().max(checker.terms.scope(term));
        let mut attempt = Attempt { unknowns: &self.unknowns, named: &self.named, bindings, context };
        Ok(attempt.matches(checker, pattern, term, type_in.is_some())?.then_some(attempt.bindings))
    }

    pub fn judgment(
        &self,
        checker: &mut Checker,
        [term, of]: [Term; 2],
        conclusion: &Conclusion,
    ) -> Outcome<Option<Bindings>> {
        let (bindings, context) = (Vec::new(), conclusion.context);
        let mut attempt = Attempt { unknowns: &self.unknowns, named: &self.named, bindings, context };
        // Closing a large term is wasted on `_`.
        let is_any = matches!(checker.terms.node(term), Node::Local(unknown) if checker.terms.binding(unknown).0 == checker.terms.unnamed);
        let mut fits = attempt.matches(checker, of, conclusion.of, true)?;
        if fits && !is_any {
            let subject = checker.terms.close(context, conclusion.term);
            fits = attempt.matches(checker, term, subject, false)?;
        }
        Ok(fits.then_some(attempt.bindings))
    }
}

struct Attempt<'a> {
    unknowns: &'a [Context],
    named: &'a [Context],
    bindings: Bindings,
    context: Context,
}

impl Attempt<'_> {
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
        let Some(mut opened) = checker.terms.open_pair(pattern, term, self.context) else {
            return Ok(pattern == term);
        };
        // A binding speaks of the variable as the program named it.
        if let (Some(shared), Some(name)) = (opened.variable, checker.terms.node(term).binder()) {
            let terms = &mut *checker.terms;
            let variable = terms.generic_variable_named(terms.parent(shared), name, opened.pairs[0].1);
            opened.pairs[1] =
                [pattern, term].map(|binder| terms.children_at(binder, Some(variable))[1]).into();
        }
        let [first, second] = opened.pairs;
        Ok(self.matches(checker, first.0, first.1, converts)?
            && self.matches(checker, second.0, second.1, converts)?)
    }
}
