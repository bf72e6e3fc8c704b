//! Matching the left side of a rewrite.

use crate::reduction::Reducer;
use crate::system::{Pattern, Rewrite};
use crate::{Context, Halt, Node, Outcome, Term};

impl Reducer<'_> {
    /// Rewrites `arguments` as they stand. Only the type of a path is reduced, so nothing else can halt.
    pub fn rewrite(&mut self, rule: &Rewrite, arguments: &[Term]) -> Outcome<Option<Term>> {
        Ok(self.match_rule(rule, arguments)?.map(|values| self.terms.instantiate(rule.right, &values)))
    }

    /// The values of the rule's variables, if `arguments` match as they stand.
    pub fn match_rule(&mut self, rule: &Rewrite, arguments: &[Term]) -> Outcome<Option<Vec<Term>>> {
        let mut values = vec![Term::HOLE; rule.variables.len()];
        Ok(self.matches_all(&rule.arguments, arguments, &mut Vec::new(), &mut values)?.then_some(values))
    }

    fn matches_all(
        &mut self,
        patterns: &[Pattern],
        terms: &[Term],
        scope: &mut Vec<Context>,
        values: &mut [Term],
    ) -> Outcome<bool> {
        if patterns.len() != terms.len() {
            return Ok(false);
        }
        for (pattern, &term) in patterns.iter().zip(terms) {
            if !self.matches(pattern, term, scope, values)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn matches(
        &mut self,
        pattern: &Pattern,
        term: Term,
        scope: &mut Vec<Context>,
        values: &mut [Term],
    ) -> Outcome<bool> {
        Ok(match pattern {
            Pattern::Variable { number, bound } if values[*number] != Term::HOLE => {
                let earlier = self.value_at(values[*number], bound, scope);
                self.terms.identical(earlier, term)
            }
            Pattern::Variable { number, bound } => {
                let allowed: Vec<_> = bound.iter().map(|&index| from_end(scope, index)).collect();
                values[*number] = self.terms.lambda(&allowed, term);
                !scope.iter().any(|&variable| self.terms.mentions(values[*number], variable))
            }
            Pattern::Rigid(_, patterns) | Pattern::Bound(_, patterns) => {
                let term = if self.system.eta { self.terms.eta_short(term) } else { term };
                let (head, arguments) = self.terms.spine(term);
                head == self.pattern_head(pattern, scope)
                    && self.matches_all(patterns, &arguments, scope, values)?
            }
            Pattern::Product(_, parts) | Pattern::Lambda(parts) => {
                let Some((variable, domain, body)) = self.enter_binder(pattern, term, scope) else {
                    return Ok(false);
                };
                self.matches(&parts[0], domain, scope, values)?
                    && under(scope, variable, |scope| self.matches(&parts[1], body, scope, values))?
            }
            Pattern::Path(parts) => match self.split_path(&parts[1], term, scope)? {
                Some(terms) => self.matches_all(&parts[..], &terms, scope, values)?,
                None => false,
            },
        })
    }

    /// The value of a pattern variable, at the bound variables that one occurrence gives it.
    fn value_at(&mut self, value: Term, bound: &[u32], scope: &[Context]) -> Term {
        let body =
            bound.iter().fold(value, |value, _| self.terms.node(value).children().unwrap_or_default().1);
        let variables: Vec<_> =
            bound.iter().map(|&index| self.terms.variable(from_end(scope, index))).collect();
        self.terms.instantiate(body, &variables)
    }

    /// `term` reduced to the point where `rule` matches it as it stands, if there is one.
    pub(super) fn expose_left_side(&mut self, rule: &Rewrite, term: Term) -> Outcome<Option<Term>> {
        let values = &mut vec![Term::HOLE; if rule.repeated.is_some() { rule.variables.len() } else { 0 }];
        let mut exposed = self.expose_arguments(&rule.arguments, term, &mut Vec::new(), values)?;
        // Later occurrences of a variable have been joined with the earlier, which must now follow.
        if let Some(term) = exposed.filter(|_| rule.repeated.is_some()) {
            exposed = self.expose_arguments(&rule.arguments, term, &mut Vec::new(), values)?;
        }
        if let Some(term) = exposed.filter(|_| !rule.promises.is_empty()) {
            let values = self.match_rule(rule, &self.terms.spine(term).1)?.unwrap_or_default();
            for &(number, promised) in rule.promises.iter().filter(|_| !values.is_empty()) {
                let promised = self.terms.instantiate(promised, &values);
                if self.untraced().join(values[number], promised)?.is_none() {
                    return self.budget.blame(&[values[number], promised], Err(Halt::BrokenPromise));
                }
            }
        }
        Ok(exposed)
    }

    /// Reduces the arguments of `term` wherever `patterns` look into them. `None` means that the result does not
    /// match. `values` has room for the variables if one is repeated.
    fn expose_arguments(
        &mut self,
        patterns: &[Pattern],
        term: Term,
        scope: &mut Vec<Context>,
        values: &mut [Term],
    ) -> Outcome<Option<Term>> {
        let Some((last, earlier)) = patterns.split_last() else { return Ok(Some(term)) };
        let Node::Apply(function, argument) = self.terms.node(term) else { return Ok(None) };
        let Some(function) = self.expose_arguments(earlier, function, scope, values)? else {
            return Ok(None);
        };
        let Some(argument) = self.expose_pattern(last, argument, scope, values)? else { return Ok(None) };
        Ok(Some(self.replace_children(term, None, function, argument)))
    }

    pub(super) fn expose_pattern(
        &mut self,
        pattern: &Pattern,
        term: Term,
        scope: &mut Vec<Context>,
        values: &mut [Term],
    ) -> Outcome<Option<Term>> {
        match pattern {
            Pattern::Variable { number, bound } => {
                let allowed: Vec<_> = bound.iter().map(|&index| from_end(scope, index)).collect();
                let escapes = |reducer: &Reducer, term| {
                    scope.iter().any(|variable| {
                        !allowed.contains(variable) && reducer.terms.mentions(term, *variable)
                    })
                };
                let mut term = Some(term);
                if let Some(escaping) = term.filter(|&term| escapes(self, term)) {
                    // The variable may yet vanish.
                    let normal = self.normalise_by_substitution(escaping, &mut Default::default())?;
                    term = (!escapes(self, normal)).then_some(normal);
                }
                if let (Some(found), Some(value)) = (term, values.get_mut(*number)) {
                    if *value != Term::HOLE {
                        let earlier = self.value_at(*value, bound, scope);
                        term = self.join(found, earlier)?;
                    }
                    *value = self.terms.lambda(&allowed, term.unwrap_or_default());
                }
                Ok(term)
            }
            Pattern::Rigid(_, patterns) | Pattern::Bound(_, patterns) => {
                let term = self.head_form(term)?;
                let term = self.eta_shorten(term)?;
                let (head, arguments) = self.terms.spine(term);
                if head != self.pattern_head(pattern, scope) || arguments.len() != patterns.len() {
                    return Ok(None);
                }
                self.expose_arguments(patterns, term, scope, values)
            }
            Pattern::Product(_, parts) | Pattern::Lambda(parts) => {
                let mut term = self.head_form(term)?;
                if matches!(pattern, Pattern::Lambda(_)) {
                    term = self.as_lambda(term)?;
                }
                let Some((variable, domain, body)) = self.enter_binder(pattern, term, scope) else {
                    return Ok(None);
                };
                let Some(domain) = self.expose_pattern(&parts[0], domain, scope, values)? else {
                    return Ok(None);
                };
                let body =
                    under(scope, variable, |scope| self.expose_pattern(&parts[1], body, scope, values))?;
                Ok(body.map(|body| self.replace_children(term, Some(variable), domain, body)))
            }
            Pattern::Path(parts) => {
                let term = self.head_form(term)?;
                let term = self.eta_shorten(term)?;
                let Some([function, _, argument]) = self.split_path(&parts[1], term, scope)? else {
                    return Ok(None);
                };
                let Some(function) = self.expose_pattern(&parts[0], function, scope, values)? else {
                    return Ok(None);
                };
                let argument = self.expose_pattern(&parts[2], argument, scope, values)?;
                Ok(argument.map(|argument| self.replace_children(term, None, function, argument)))
            }
        }
    }

    fn pattern_head(&self, pattern: &Pattern, scope: &[Context]) -> Term {
        match *pattern {
            Pattern::Rigid(head, _) => head,
            Pattern::Bound(index, _) => self.terms.variable(from_end(scope, index)),
            _ => Term::HOLE,
        }
    }

    /// The variable, domain and opened body of `term`, if it is the binder that `pattern` wants.
    fn enter_binder(
        &mut self,
        pattern: &Pattern,
        term: Term,
        scope: &[Context],
    ) -> Option<(Context, Term, Term)> {
        let (name, domain, body) = match (pattern, self.terms.node(term)) {
            (Pattern::Product(wanted, _), Node::Product(name, marks, domain, body))
                if marks & wanted == *wanted =>
            {
                (name, domain, body)
            }
            (Pattern::Lambda(_), Node::Lambda(name, domain, body)) => (name, domain, body),
            _ => return None,
        };
        let after = scope.iter().copied().fold(self.terms.scope(term), Context::max);
        let variable = self.terms.generic_variable_named(after, name, domain);
        Some((variable, domain, self.terms.open(body, variable)))
    }

    /// `term` with children that equal its own. A trace records that the two are congruent.
    pub(crate) fn replace_children(
        &mut self,
        term: Term,
        variable: Option<Context>,
        first: Term,
        second: Term,
    ) -> Term {
        let result = self.terms.reassemble(term, variable, first, second);
        if let Some(trace) = self.trace.as_mut().filter(|_| result != term) {
            trace.alike(term, result, variable);
        }
        result
    }
}

fn from_end(scope: &[Context], index: u32) -> Context {
    scope[scope.len() - 1 - index as usize]
}

fn under<T>(scope: &mut Vec<Context>, variable: Context, work: impl FnOnce(&mut Vec<Context>) -> T) -> T {
    scope.push(variable);
    let result = work(scope);
    scope.pop();
    result
}
