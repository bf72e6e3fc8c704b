//! The critical pairs between a law and computation: β, `case` and calls.

use super::Solver;
use super::matching::{Match, Matcher, Values, as_hole};
use super::overlaps::Rule;
use super::unifying::Unifier;
use super::view::View;
use crate::equality::refutation::arithmetic::is_identity;
use crate::equality::{Detail, Judge};
use crate::{Context, Doubt, Global, Literal, Meaning, Node, Outcome, Role, Term, Terms, Work};

const MOST_NARROWINGS: usize = 24;

impl Solver<'_> {
    /// A part of a law's left side may compute, once a variable has a value or a hypothesis gives it one.
    pub(super) fn overlap_computation(
        &mut self,
        view: &mut View,
        rule: &Rule,
        part: Term,
        crowded: &[Term],
    ) -> Outcome<()> {
        let mut instances = Vec::from_iter(self.narrow(rule, part)?.into_iter().map(|values| (values, None)));
        let children = self.judge.terms.node(part).children().into_iter().flat_map(<[Term; 2]>::from);
        for child in children.filter(|&child| self.judge.terms.loose(child) == 0).collect::<Vec<_>>() {
            for &subject in crowded
                .iter()
                .filter(|_| as_hole(self.judge.terms, child, &rule.holes).is_none())
                .collect::<Vec<_>>()
            {
                let members = self.class(view, subject).into_iter().flat_map(|class| view.reduced_in(class));
                let is_value =
                    |&term: &Term| self.judge.terms.role(term) != Role::Nothing && !self.is_open(term);
                let values: Vec<_> = members.map(|member| member.form.term).filter(is_value).collect();
                for found in
                    Matcher::new(self, view, &rule.holes).anywhere(child, subject, Match::default())?
                {
                    if found.values.iter().all(|value| !self.is_open(value.1)) {
                        self.add_witness(&found);
                        instances
                            .extend(values.iter().map(|&value| (found.values.clone(), Some((child, value)))));
                    }
                }
            }
        }
        for (values, replacement) in instances {
            let unifier = Unifier { values, ..Unifier::default() };
            let Some(sides) = self.instance(rule, &unifier)? else { continue };
            let terms = &mut *self.judge.terms;
            let redex = replacement.map_or(sides[0], |(child, value)| {
                let old = unifier.apply(terms, child);
                exchange(terms, sides[0], old, value)
            });
            let computes = self.normal_form(redex)? != Some(redex);
            // A call that lacks arguments may compute once the other variables have values.
            if replacement.is_some_and(|(_, value)| self.judge.terms.is_partial(value)) && self.is_open(redex)
            {
                self.doubt(Doubt::Pattern);
            }
            if (computes || replacement.is_none()) && self.is_novel(redex, sides[1]) {
                self.assert_instance(rule, &unifier, sides[0])?;
                [sides[0], redex].into_iter().try_for_each(|term| self.mirror_whole(term))?;
                // The laws that such pairs become would be joined by going back too.
                self.laws.compute_both_ways |= computes && rule.is_reversible();
                let variant = (computes && self.laws.compute_both_ways).then_some(sides[1]);
                self.join_pair(view, [redex, sides[1]], variant)?;
            }
        }
        Ok(())
    }

    /// The values for the rule's variables that let `whole` compute. A call stays folded until each subject has its constructor.
    fn narrow(&mut self, rule: &Rule, whole: Term) -> Outcome<Vec<Values>> {
        let (mut pending, mut found) = (vec![(Unifier::default(), rule.holes.clone())], Vec::new());
        while let Some((unifier, holes)) = pending.pop() {
            let (part, is_narrowed) = (unifier.apply(self.judge.terms, whole), !unifier.values.is_empty());
            if is_narrowed {
                found.push(unifier.values.clone());
                if self.judge.terms.loose(part) > 0 || self.normal_form(part)? != Some(part) {
                    continue;
                }
            }
            match self.judge.inquire(Detail::Results, |judge| waits_for(judge, part))? {
                Some((subject, Some(branches)))
                    if let Some((hole, bound)) = as_hole(self.judge.terms, subject, &holes) =>
                {
                    let constructors: Vec<_> =
                        self.judge.terms.branches(branches).map(|branch| branch.0).collect();
                    let patterns = self.constructor_patterns(hole, &constructors)?;
                    let Some(patterns) =
                        patterns.filter(|_| bound.is_empty() && found.len() < MOST_NARROWINGS)
                    else {
                        self.doubt(Doubt::Pattern);
                        continue;
                    };
                    for pattern in patterns.into_iter().rev() {
                        let mut unifier = unifier.clone();
                        unifier.bind(self.judge.terms, hole, pattern);
                        pending.push((unifier, [holes.clone(), self.variables_of(&[pattern])].concat()));
                    }
                }
                Some((subject, _))
                    if self.is_open(subject)
                        && !self.never_computes(subject)
                        && (is_narrowed || !self.agrees_with(rule, subject)?) =>
                {
                    self.doubt(Doubt::Pattern)
                }
                _ => {}
            }
        }
        Ok(found)
    }

    /// Whether `term` is a primitive with an operand that no value of a variable makes a literal.
    fn never_computes(&self, term: Term) -> bool {
        let (terms, (head, operands)) = (&*self.judge.terms, self.judge.terms.spine(term));
        let Some(Meaning::Primitive(primitive)) = terms.meaning(head) else { return false };
        let is_unknown = |&operand: &Term| {
            !self.is_open(operand) && self.is_explored(operand) && self.graph.rigid(terms, operand).is_none()
        };
        operands.len() < primitive.arity() || operands.iter().take(primitive.arity()).any(is_unknown)
    }

    /// Whether `call` is a primitive that computes only once each variable of the law is a literal, and the law is then true.
    fn agrees_with(&mut self, rule: &Rule, call: Term) -> Outcome<bool> {
        let (terms, (head, arguments)) = (&*self.judge.terms, self.judge.terms.spine(call));
        let Some(Meaning::Primitive(primitive)) = terms.meaning(head) else { return Ok(false) };
        let operands = &arguments[..primitive.arity().min(arguments.len())];
        if !rule.holes.iter().all(|&hole| operands.contains(&terms.variable(hole))) {
            return Ok(false);
        }
        let Some(sides) = self.instance(rule, &Unifier::default())? else { return Ok(false) };
        let (Some(left), Some(right)) = (self.normal_form(sides[0])?, self.normal_form(sides[1])?) else {
            return Ok(false);
        };
        is_identity(&mut self.judge, self.base, [left, right])
    }

    /// A law about every term of a type is about its rigid terms too, and two of those may clash.
    pub(super) fn add_examples(&mut self, hole: Context) -> Outcome<()> {
        let of = self.judge.terms.binding(hole).1;
        let of = self.judge.inquire(Detail::Results, |judge| judge.reducer().head_form(of))?;
        let (terms, system) = (&mut *self.judge.terms, self.judge.system);
        let examples = match (terms.node(terms.head(of)), system.literal_types) {
            (_, Some((integer, _))) if of == integer => {
                [0, 1].map(|value| terms.make(Node::Integer(value))).into()
            }
            (_, Some((_, string))) if of == string => {
                ["", "a"].map(|text| terms.make_literal(Literal::Text(text.into()))).into()
            }
            (Node::Global(data), _) => {
                let constructors = terms.declaration(data).constructors.clone();
                self.constructor_patterns(hole, &constructors)?.unwrap_or_default()
            }
            (Node::Sort(sort), _) => {
                let parts = [(); 2].map(|()| self.copy(&[hole])[0]);
                let (name, terms) = (self.judge.terms.binding(hole).0, &mut *self.judge.terms);
                let own = terms.make(Node::Bound(0));
                let mut product = |above, name, domain, body| {
                    let is_formed = system.product_sorts(above, sort).any(|result| result == sort);
                    is_formed.then(|| terms.make(Node::Product(name, system.mark(above), domain, body)))
                };
                let arrow = product(sort, name, parts[0], parts[1]);
                arrow
                    .into_iter()
                    .chain(system.sorts_above(sort).find_map(|above| product(above, name, of, own)))
                    .collect()
            }
            _ => Vec::new(),
        };
        self.unexplored.extend(examples);
        Ok(())
    }

    /// Each constructor at new variables, unless its type may not be that of `hole`.
    fn constructor_patterns(&mut self, hole: Context, constructors: &[Global]) -> Outcome<Option<Vec<Term>>> {
        let (of, base) = (self.judge.terms.binding(hole).1, self.base);
        self.judge.inquire(Detail::Results, |judge| {
            let data = judge.reducer().head_form(of)?;
            constructors.iter().map(|&constructor| pattern_of(judge, base, data, constructor)).collect()
        })
    }
}

/// The constructor at new variables, if that has the type `data` with no help from a branch's equations.
fn pattern_of(judge: &mut Judge, base: Context, data: Term, constructor: Global) -> Outcome<Option<Term>> {
    let declaration = judge.terms.declaration(constructor).clone();
    let (fields, result) = judge.reducer().telescope(base, declaration.types[0])?;
    let (terms, mut parent, mut values) = (&mut *judge.terms, base, Vec::new());
    let (wanted, indices) = (terms.spine(result).1, terms.spine(data).1);
    for &field in &fields {
        let index = wanted.iter().zip(&indices).find(|pair| *pair.0 == terms.variable(field));
        values.push(index.map(|pair| *pair.1).unwrap_or_else(|| {
            let (name, of) = terms.binding(field);
            let of = terms.substitute(of, &fields[..values.len()], &values);
            parent = terms.fresh_variable(parent.max(terms.scope(of)), name, of);
            terms.variable(parent)
        }));
    }
    let found = terms.substitute(result, &fields, &values);
    Ok(terms.identical(found, data).then(|| terms.apply(declaration.term, &values)))
}

/// What a stuck `case`, call or primitive waits for, with the branches if it is a `case`.
/// A rewrite is left out, since unification finds what that waits for.
fn waits_for(judge: &mut Judge, mut term: Term) -> Outcome<Option<(Term, Option<Term>)>> {
    let (mut found, mut is_written) = (None, true);
    loop {
        judge.spend(100)?;
        let (head, arguments) = judge.terms.spine(term);
        if judge.terms.recursive_arity(head).is_some_and(|arity| arity <= arguments.len()) {
            if judge.terms.loose(term) > 0 {
                return Ok(Some((term, None)));
            }
            let body = judge.reducer().unfold_call(term);
            (term, is_written) = (judge.reducer().rolled_head_form(body)?, false);
        } else if let Node::Case(scrutinee, branches) = judge.terms.node(head) {
            (found, term) = (Some((scrutinee, Some(branches))), scrutinee);
        } else if matches!(judge.terms.meaning(head), Some(Meaning::Primitive(_)))
            || !is_written && judge.terms.computing_arity(head).is_some()
        {
            return Ok(Some((term, None)));
        } else {
            // What is written is a part of the left side, where the graph can reach it.
            let is_variable = matches!(judge.terms.node(term), Node::Local(_));
            return Ok(found.filter(|_| is_variable || !is_written));
        }
    }
}

fn exchange(terms: &mut Terms, whole: Term, old: Term, new: Term) -> Term {
    match terms.node(whole).children() {
        _ if terms.identical(whole, old) => new,
        Some((first, second)) if terms.size(whole) < u16::MAX => {
            let [first, second] =
                [first, second].map(|child| crate::recurse(|| exchange(terms, child, old, new)));
            terms.rebuild(whole, first, second)
        }
        _ => whole,
    }
}
