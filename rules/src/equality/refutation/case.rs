//! A special case of a question: its equations in normal form, with values for some unknown names.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Values, arithmetic};
use crate::equality::solver::{Aim, Ending, Policy, Solver, decompose, may_differ_in_sort};
use crate::equality::{Detail, Judge};
use crate::{Context, Entry, Meaning, Node, Origin, Outcome, Term, Terms, Work};

#[derive(Clone)]
pub(super) struct Case {
    pub given: Vec<[Term; 2]>,
    pub aim: Aim,
    /// Newer than every unknown. The variables of opened binders come after it.
    pub base: Context,
    /// Some value may have another type than its name, and an untyped program can be its own part.
    pub is_guessed: bool,
    /// The names that recursive functions and rewrites mention, where no value can be put in.
    hidden: Rc<FxHashSet<Term>>,
}

impl Case {
    /// `None` if some side has no normal form in sight.
    pub fn new(judge: &mut Judge, hypotheses: Context, aim: Aim) -> Outcome<Option<Case>> {
        let equations = judge.terms.equations(hypotheses);
        let given = equations.iter().map(|equation| [equation.2, equation.3]).collect();
        let written = Case { given, aim, base: hypotheses, is_guessed: false, hidden: Rc::default() };
        let Some(case) = written.with(judge, &[])? else { return Ok(None) };
        Ok(Some(Case { hidden: Rc::new(hidden_names(judge, &case.sides())), ..case }))
    }

    pub fn sides(&self) -> Vec<Term> {
        self.given.iter().flatten().copied().chain(self.aim.subjects()).collect()
    }

    /// Whether `name` may be given a value.
    pub fn is_unknown(&self, terms: &Terms, name: Term) -> bool {
        match terms.node(name) {
            Node::Local(variable) => variable <= self.base,
            _ => terms.meaning(name) == Some(Meaning::Assumed) && !self.hidden.contains(&name),
        }
    }

    pub fn with(&self, judge: &mut Judge, values: &Values) -> Outcome<Option<Case>> {
        let values: Vec<_> = values.iter().filter(|value| self.is_unknown(judge.terms, value.0)).collect();
        let value = |leaf| values.iter().find(|value| value.0 == leaf).map_or(leaf, |value| value.1);
        let mut sides = self.sides();
        for side in &mut sides {
            let written = judge.terms.replace(*side, |_, _, _| false, |_, leaf, _| value(leaf));
            match judge.reducer().early_normal_form(written)? {
                Some(normal) => *side = normal,
                None => return Ok(None),
            }
        }
        let (given, asked) = sides.split_at(2 * self.given.len());
        let given = given.chunks(2).map(|pair| [pair[0], pair[1]]);
        Ok(Some(Case {
            given: given.filter(|&[left, right]| !judge.terms.identical(left, right)).collect(),
            aim: match self.aim {
                Aim::Equal(..) => Aim::Equal(asked[0], asked[1]),
                Aim::Head(_, wanted) => Aim::Head(asked[0], wanted),
                Aim::Contradiction => Aim::Contradiction,
            },
            base: judge.terms.new_root(),
            is_guessed: self.is_guessed,
            hidden: self.hidden.clone(),
        }))
    }

    /// Laws that are true of all numbers and strings add nothing between terms that have no primitive left.
    pub fn without_identities(mut self, judge: &mut Judge) -> Outcome<Option<Case>> {
        for sides in std::mem::take(&mut self.given) {
            let mut is_identity = true;
            for part in self.differences(judge, sides)? {
                is_identity = is_identity && arithmetic::is_strict_identity(judge, self.base, part)?;
            }
            self.given.extend((!is_identity).then_some(sides));
        }
        let (terms, sides) = (&*judge.terms, self.sides());
        let parts = sides.iter().flat_map(|&side| terms.subterms(side, |_| true));
        let mut names = parts.chain(hidden_names(judge, &sides));
        let has_primitive = names.any(|name| matches!(terms.meaning(name), Some(Meaning::Primitive(_))));
        Ok((!has_primitive).then_some(self))
    }

    /// Whether the aim is met in this case, if one search can tell.
    pub fn is_met(&self, judge: &mut Judge) -> Outcome<Option<bool>> {
        if let (Aim::Equal(left, right), []) = (self.aim, &self.given[..]) {
            return judge.equal(Context::EMPTY, left, right).map(Some);
        }
        let suppose = |context, &[left, right]: &[Term; 2]| {
            judge.terms.extend(context, Entry::Equation(Origin::Given, left, right))
        };
        let hypotheses = self.given.iter().fold(self.base, suppose);
        let search = |judge: &mut Judge| {
            Solver::new(judge.apart(Detail::Results), hypotheses, self.aim, Policy::SPECIAL_CASE).run()
        };
        Ok(match judge.holding(search)? {
            Ending::Met => Some(true),
            Ending::Saturated => Some(false),
            Ending::Stopped(_) | Ending::Looped(_) => None,
        })
    }

    /// Where two normal forms differ, below the rigid heads that they share and with functions applied to variables.
    pub fn differences(&self, judge: &mut Judge, sides: [Term; 2]) -> Outcome<Vec<[Term; 2]>> {
        let (mut pending, mut seen, mut found) = (vec![sides], FxHashSet::default(), Vec::new());
        while let Some([left, right]) = pending.pop() {
            judge.spend(20)?;
            if !judge.terms.identical(left, right) && seen.insert([left, right]) {
                match self.parts(judge, left, right)? {
                    Some(parts) => pending.extend(parts.into_iter().rev().map(<[Term; 2]>::from)),
                    None => found.push([left, right]),
                }
            }
        }
        Ok(found)
    }

    fn parts(&self, judge: &mut Judge, left: Term, right: Term) -> Outcome<Option<Vec<(Term, Term)>>> {
        let terms = &mut *judge.terms;
        match (terms.node(left), terms.node(right)) {
            (Node::Lambda(_, first, _), Node::Lambda(_, second, _)) if !terms.identical(first, second) => {
                Ok(None)
            }
            (Node::Lambda(name, domain, _), _) | (_, Node::Lambda(name, domain, _)) => {
                let after = self.base.max(terms.scope(left)).max(terms.scope(right));
                let variable = terms.generic_variable(after, name, domain);
                let [left, right] = [left, right].map(|side| match terms.node(side) {
                    Node::Lambda(_, _, body) => terms.open(body, variable),
                    _ => terms.apply(side, &[terms.variable(variable)]),
                });
                Ok(Some(vec![(left, right)]))
            }
            _ if !terms.is_rigid(left) || !terms.is_rigid(right) => Ok(None),
            _ if may_differ_in_sort(judge, left, right)? => Ok(None),
            _ => Ok(decompose(judge, left, right, self.base)?.ok().map(|parts| parts.0)),
        }
    }
}

/// All that the names in `sides` can unfold or be rewritten to.
fn hidden_names(judge: &Judge, sides: &[Term]) -> FxHashSet<Term> {
    let (terms, mut hidden) = (&*judge.terms, FxHashSet::default());
    let is_global = |&part: &Term| matches!(terms.node(part), Node::Global(_));
    let globals = |whole| terms.subterms(whole, |_| true).filter(is_global);
    let mut pending: Vec<_> = sides.iter().flat_map(|&side| globals(side)).collect();
    while let Some(name) = pending.pop() {
        let Node::Global(global) = terms.node(name) else { continue };
        let declaration = terms.declaration(global);
        let rules = declaration.rewrites.iter().map(|&number| &judge.system.rewrites[number]);
        let texts = rules.flat_map(|rule| [rule.left, rule.right]).chain(declaration.meaning.value());
        pending.extend(texts.flat_map(globals).filter(|&found| hidden.insert(found)));
    }
    hidden
}
