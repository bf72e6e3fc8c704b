//! Checking that rewrites which fit one term agree on it: the critical pairs of Nipkow (1991).
//! Patterns are linear, so the most general term that two fit is one laid over the other.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Refusal;
use super::forced::put;
use super::functions::{lengthened, may_meet_by_eta};
use super::pairing::is_product;
use crate::system::{Pattern, Reading, Rewrite};
use crate::typing::Checker;
use crate::{Context, Entry, Name, Node, Origin, Outcome, Term, Terms, Work};

/// Checks the rewrite at this position against itself and each one before it.
pub fn check_overlaps(
    checker: &mut Checker,
    position: usize,
    rivals: &super::Rivals,
) -> Outcome<Result<(), Refusal>> {
    let rule = checker.system.rewrites[position].clone();
    if let Some(variable) = rule.repeated.filter(|_| !rule.trusted) {
        return Ok(if is_product(checker, &rule)? { Ok(()) } else { Err(Refusal::NotLinear(variable)) });
    }
    for &earlier in rivals.to(checker.terms, &rule).range(..=position) {
        let other = checker.system.rewrites[earlier].clone();
        if other.trusted && rule.trusted || other.repeated.is_some() && !other.trusted {
            continue;
        }
        for (outer, inner) in [(&rule, &other), (&other, &rule)] {
            let whole = Pattern::Rigid(checker.terms.declaration(outer.head).term, outer.arguments.clone());
            let mut places = Vec::new();
            find_places(
                &whole,
                checker.terms.declaration(inner.head).term,
                inner.arguments.len(),
                &mut places,
            );
            // The instances of one rule are tried in order, and are meant to overlap.
            for place in
                places.into_iter().filter(|&place| outer.name != inner.name || !std::ptr::eq(place, &whole))
            {
                if let Some(refusal) = disagreement(checker, other.name, outer, &whole, inner, place)? {
                    return Ok(Err(refusal));
                }
            }
        }
    }
    Ok(Ok(()))
}

fn disagreement(
    checker: &mut Checker,
    other: Name,
    outer: &Rewrite,
    whole: &Pattern,
    inner: &Rewrite,
    place: &Pattern,
) -> Outcome<Option<Refusal>> {
    if plainly_clash(checker, place.parts(), &inner.arguments) {
        return Ok(None);
    }
    let mut overlay = Overlay {
        checker,
        inner,
        place,
        scope: Vec::new(),
        inner_scope: 0,
        variables: 0,
        inner_values: Vec::new(),
        met_path: false,
        by_eta: false,
    };
    let Some((term, by_inner)) = overlay.lay(Some(whole), None, &[]) else { return Ok(None) };
    if overlay.met_path {
        return Ok(Some(Refusal::PathOverlap(other)));
    }
    let Overlay { inner_values, by_eta, .. } = overlay;
    if outer.repeated.or(inner.repeated).is_some() {
        return Ok(Some(Refusal::UntrustedOverlap(other)));
    }
    let arguments = checker.terms.spine(term).1;
    let Some(values) = checker.reducer().match_rule(outer, &arguments)? else {
        return Ok(None);
    };
    let by_outer = checker.terms.instantiate(outer.right, &values);

    // The term is well typed only if the equations of some reading of each left side hold.
    let outer_cases = equations_at(checker.terms, outer, &values);
    let inner_cases = equations_at(checker.terms, inner, &inner_values);
    let base = checker.terms.fresh_variable(Context::EMPTY, checker.terms.unnamed, Term::HOLE);
    for outer_equations in &outer_cases {
        for inner_equations in &inner_cases {
            checker.spend(100)?;
            let context = outer_equations.iter().chain(inner_equations).fold(base, |context, sides| {
                checker.terms.extend(context, Entry::Equation(Origin::Given, sides[0], sides[1]))
            });
            if !checker.equal(context, by_outer, by_inner)? {
                return Ok(Some(Refusal::Overlap { other, term, results: [by_outer, by_inner], by_eta }));
            }
        }
    }
    Ok(None)
}

/// Most pairs of rules differ in the shape of some part, which shows without building any term.
fn plainly_clash(checker: &Checker, firsts: &[Pattern], seconds: &[Pattern]) -> bool {
    firsts.iter().zip(seconds).any(|pair| match pair {
        (Pattern::Variable { .. }, _) | (_, Pattern::Variable { .. }) => false,
        (first, second) if checker.system.eta && may_meet_by_eta(first, second) => false,
        (Pattern::Path(first), Pattern::Path(second)) => plainly_clash(checker, &first[..], &second[..]),
        (Pattern::Path(_), other) | (other, Pattern::Path(_)) => !may_be_path(checker, other),
        (first, second) => {
            common_marks(checker, first, second).is_none()
                || plainly_clash(checker, first.parts(), second.parts())
        }
    })
}

fn may_be_path(checker: &Checker, pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Rigid(head, arguments) => checker.terms.starts_path(*head, arguments.len()),
        Pattern::Bound(_, arguments) => !arguments.is_empty(),
        _ => false,
    }
}

/// `None` if no term fits the top of both patterns.
fn common_marks(checker: &Checker, first: &Pattern, second: &Pattern) -> Option<crate::SortMarks> {
    let same_length = first.parts().len() == second.parts().len();
    match (first, second) {
        (Pattern::Rigid(left, _), Pattern::Rigid(right, _)) => (left == right && same_length).then_some(0),
        (Pattern::Bound(left, _), Pattern::Bound(right, _)) => (left == right && same_length).then_some(0),
        (Pattern::Lambda(_), Pattern::Lambda(_)) => Some(0),
        // Where equal types have equal sorts, a rule has an instance for each marked sort that the domain can have.
        (Pattern::Product(left, _), Pattern::Product(right, _)) => {
            (!checker.system.keeps_sorts || left == right).then_some(left | right)
        }
        _ => None,
    }
}

/// The equations of each reading of `rule`, at these values of its variables. With no values, there are none.
fn equations_at(terms: &mut Terms, rule: &Rewrite, values: &[Term]) -> BTreeSet<Vec<[Term; 2]>> {
    if values.is_empty() {
        return BTreeSet::from([Vec::new()]);
    }
    let instantiate = |reading: &Reading| {
        let mut known: FxHashMap<_, _> =
            reading.variables.iter().copied().zip(values.iter().copied()).collect();
        // Two uses of one rule need not have the same witnesses.
        for entry in terms.ancestors(reading.context).collect::<Vec<_>>() {
            if let Entry::Variable(name, _) = terms.last_entry(entry) {
                known.entry(entry).or_insert_with(|| {
                    let witness = terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
                    terms.variable(witness)
                });
            }
        }
        let equations = terms.equations(reading.context).into_iter();
        equations.map(|(_, _, left, right)| [left, right].map(|side| put(terms, &known, side))).collect()
    };
    rule.readings.iter().map(instantiate).collect()
}

/// The parts of `pattern` that start with `head` and at least `arity` arguments.
fn find_places<'a>(pattern: &'a Pattern, head: Term, arity: usize, places: &mut Vec<&'a Pattern>) {
    if matches!(pattern, Pattern::Rigid(found, arguments) if *found == head && arguments.len() >= arity) {
        places.push(pattern);
    }
    for part in pattern.parts().iter().filter(|part| !matches!(part, Pattern::Variable { .. })) {
        find_places(part, head, arity, places);
    }
}

struct Overlay<'a, 'b> {
    checker: &'a mut Checker<'b>,
    inner: &'a Rewrite,
    /// The part of the outer pattern that the inner rule is laid over.
    place: &'a Pattern,
    scope: Vec<Context>,
    /// How much of the scope lies outside that place.
    inner_scope: usize,
    variables: usize,
    /// The inner rule's variables, unless the place is under a binder.
    inner_values: Vec<Term>,
    /// No one term stands for every path, so such rules can only be shown to be apart.
    met_path: bool,
    by_eta: bool,
}

impl<'a, 'b> Overlay<'a, 'b> {
    /// The most general term that fits both patterns and mentions no `banned` variable,
    /// and the same term after the inner rule has fired.
    fn lay(
        &mut self,
        outer: Option<&Pattern>,
        inner: Option<&Pattern>,
        banned: &[Context],
    ) -> Option<(Term, Term)> {
        let mut banned = banned.to_vec();
        let [outer, inner] = [(outer, 0), (inner, self.inner_scope)].map(|(pattern, start)| match pattern {
            Some(Pattern::Variable { bound, .. }) => {
                let unlisted =
                    self.scope[start..].iter().rev().zip(0..).filter(|(_, index)| !bound.contains(index));
                banned.extend(unlisted.map(|(&variable, _)| variable));
                None
            }
            other => other,
        });
        let Some(model) = outer.or(inner) else { return Some(self.anything(&banned)) };
        let is_place = outer.is_some_and(|outer| std::ptr::eq(outer, self.place));
        if is_place {
            self.inner_scope = self.scope.len();
        }
        let (outer_parts, inner_parts) = (
            outer.map_or(&[][..], Pattern::parts),
            if is_place { &self.inner.arguments } else { inner.map_or(&[][..], Pattern::parts) },
        );
        if self.checker.system.eta && may_meet_by_eta(model, inner.unwrap_or(model)) {
            let long = [outer, inner].map(|pattern| pattern.and_then(lengthened));
            if long.iter().any(Option::is_some) {
                self.by_eta = true;
                return self.lay(long[0].as_ref().or(outer), long[1].as_ref().or(inner), &banned);
            }
            self.met_path = true;
            return Some((Term::HOLE, Term::HOLE));
        }
        if let (path @ Pattern::Path(_), other) | (other, path @ Pattern::Path(_)) =
            (model, inner.unwrap_or(model))
        {
            self.met_path = true;
            let is_possible = match other {
                Pattern::Path(_) => (0..path.parts().len()).all(|position| {
                    self.lay(outer_parts.get(position), inner_parts.get(position), &banned).is_some()
                }),
                _ => may_be_path(self.checker, other),
            };
            return is_possible.then_some((Term::HOLE, Term::HOLE));
        }
        let marks = common_marks(self.checker, model, inner.unwrap_or(model))?;
        let head = match *model {
            Pattern::Rigid(head, _) => head,
            Pattern::Bound(index, _) => {
                let variable = Some(self.scope[self.scope.len() - 1 - index as usize])
                    .filter(|variable| !banned.contains(variable))?;
                self.checker.terms.variable(variable)
            }
            _ => {
                let domain = self.lay(outer_parts.first(), inner_parts.first(), &banned)?;
                let name = self.checker.terms.intern("X");
                let variable = self.checker.terms.fresh_variable(Context::EMPTY, name, domain.0);
                self.scope.push(variable);
                let body = self.lay(outer_parts.get(1), inner_parts.get(1), &banned)?;
                self.scope.pop();
                let mut bind = |domain, body| {
                    let body = self.checker.terms.abstract_over(&[variable], body);
                    let is_product = matches!(model, Pattern::Product(..));
                    self.checker.terms.make(if is_product {
                        Node::Product(name, marks, domain, body)
                    } else {
                        Node::Lambda(name, domain, body)
                    })
                };
                return Some((bind(domain.0, body.0), bind(domain.1, body.1)));
            }
        };
        let arguments = (0..model.parts().len())
            .map(|position| self.lay(outer_parts.get(position), inner_parts.get(position), &banned));
        let (before, after): (Vec<_>, Vec<_>) = arguments.collect::<Option<_>>()?;
        let term = self.checker.terms.apply(head, &before);
        if !is_place || self.met_path || self.inner.repeated.is_some() {
            return Some((term, self.checker.terms.apply(head, &after)));
        }
        let (used, rest) = before.split_at(self.inner.arguments.len());
        let values = self.checker.reducer().match_rule(self.inner, used).ok().flatten()?;
        let result = self.checker.terms.instantiate(self.inner.right, &values);
        if self.scope.is_empty() {
            self.inner_values = values;
        }
        Some((term, self.checker.terms.apply(result, rest)))
    }

    fn anything(&mut self, banned: &[Context]) -> (Term, Term) {
        let terms = &mut *self.checker.terms;
        self.variables += 1;
        let name = terms.intern(&format!("?x{}", self.variables));
        let variable = terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
        let allowed: Vec<_> = self
            .scope
            .iter()
            .filter(|bound| !banned.contains(bound))
            .map(|&bound| terms.variable(bound))
            .collect();
        let term = terms.apply(terms.variable(variable), &allowed);
        (term, term)
    }
}
