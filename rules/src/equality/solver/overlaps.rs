//! Critical pairs. A term that two rules rewrite in two ways makes their results equal, whether or
//! not that term is in the graph. Once every such pair is joined, using the rules forwards is enough.

use std::rc::Rc;

use super::instances::all_values;
use super::laws::Law;
use super::matching::{as_hole, is_fixed};
use super::unifying::{Unification, Unifier};
use super::view::View;
use super::{Orientation, Solver};
use crate::system::Pattern;
use crate::{Context, Doubt, Global, Node, Outcome, System, Term, Terms};

#[derive(Clone)]
enum Source {
    Law(Rc<Law>),
    /// A position among the spec's rewrites.
    Rewrite(usize),
}

/// A rule over variables that no other rule has.
#[derive(Clone)]
pub(super) struct Rule {
    source: Source,
    pub holes: Vec<Context>,
    left: Term,
}

impl Rule {
    pub fn is_reversible(&self) -> bool {
        matches!(&self.source, Source::Law(law) if law.is_reversible)
    }

    /// Two reversible laws lead back to their peak, and no hypothesis makes two rigid patterns overlap.
    fn may_meet(&self, other: &Rule, system: &System) -> bool {
        let is_rigid = |rule: &Rule| matches!(rule.source, Source::Rewrite(number) if !system.unusual_rewrites.contains(&number));
        !(self.is_reversible() && other.is_reversible() || is_rigid(self) && is_rigid(other))
    }
}

/// Two copies of each rule so far, since a rule may overlap itself.
#[derive(Default)]
pub(super) struct Rules {
    copies: Vec<[Rule; 2]>,
    laws: usize,
    constants: Vec<Global>,
}

impl Solver<'_> {
    pub(super) fn find_overlaps(&mut self, view: &mut View) -> Outcome<()> {
        let is_futile = self.policy.orientation == Orientation::Both
            || self.laws.all.iter().any(|law| law.lemma.is_some());
        if is_futile || !self.copy_rules() {
            return Ok(());
        }
        let closed =
            |class| view.reduced_in(class).map(|member| member.form.term).find(|&term| !self.is_open(term));
        let crowded: Vec<_> =
            view.classes().filter(|&class| view.reduced_in(class).count() > 1).filter_map(closed).collect();
        let (rules, system) = (self.rules.copies.clone(), self.judge.system);
        let mut bound = Vec::new();
        for [outer, _] in &rules {
            for (way, part) in places(self.judge.terms, outer.left, &outer.holes) {
                if let Source::Law(_) = outer.source {
                    self.overlap_computation(view, outer, part, &crowded)?;
                }
                let opened = self.judge.terms.replace_loose(part, |terms, index, _| {
                    while bound.len() <= index as usize {
                        bound.push(terms.new_root());
                    }
                    terms.variable(bound[index as usize])
                });
                for [_, inner] in rules.iter().filter(|inner| outer.may_meet(&inner[1], system)) {
                    let holes = [&outer.holes[..], &inner.holes].concat();
                    let mut unification =
                        Unification { solver: self, view, holes: &holes, crowded: &crowded };
                    for unifier in unification.by_shape(opened, inner.left, Unifier::default())? {
                        // The spec's own overlaps were checked when it was loaded.
                        let is_known = matches!(
                            (&outer.source, &inner.source),
                            (Source::Rewrite(_), Source::Rewrite(_))
                        );
                        if unifier.is_circular {
                            self.laws.overlap_at_fixed_point = true;
                        } else if opened != part {
                            // A pair is not built under a binder.
                            self.doubt(Doubt::Pattern);
                        } else if unifier.needs_hypotheses || !is_known {
                            self.add_pair(view, [outer, inner], &way, &unifier)?;
                        }
                    }
                }
            }
        }
        self.graph.pay(&mut self.judge)
    }

    /// Takes in the new laws, and the rewrites that hypotheses can make overlap. Tells whether there are any.
    fn copy_rules(&mut self) -> bool {
        for number in std::mem::replace(&mut self.rules.laws, self.laws.all.len())..self.laws.all.len() {
            let law = self.laws.all[number].clone();
            if law.pattern == law.left && !matches!(self.judge.terms.node(law.left), Node::Local(_)) {
                self.add_rule(Source::Law(law.clone()), &law.variables, law.left);
            }
        }
        let system = self.judge.system;
        let mut constants: Vec<_> = match self.laws.all.is_empty() {
            true => system.unusual_rewrites.iter().map(|&number| system.rewrites[number].head).collect(),
            false => system.rewrites.iter().map(|rule| rule.head).collect(),
        };
        constants.sort_unstable();
        constants.dedup();
        constants.retain(|constant| !self.rules.constants.contains(constant) && self.may_overlap(*constant));
        for constant in constants {
            self.rules.constants.push(constant);
            for number in self.judge.terms.declaration(constant).rewrites.clone() {
                let (variables, left) =
                    (self.judge.system.rewrites[number].variables.clone(), self.left_side(number));
                self.add_rule(Source::Rewrite(number), &variables, left);
            }
        }
        !self.rules.copies.is_empty()
    }

    /// Rigid parts are injective, so only a law, or a pattern that holds a computing constant, has more to give.
    fn may_overlap(&self, constant: Global) -> bool {
        let terms = &*self.judge.terms;
        let name = terms.declaration(constant).term;
        let rewrites = terms.declaration(constant).rewrites.iter();
        rewrites
            .flat_map(|&number| self.judge.system.rewrites[number].arguments.iter())
            .any(|argument| self.meets_computing(argument))
            || self
                .laws
                .all
                .iter()
                .any(|law| terms.subterms(law.left, |part| part >= name).any(|part| part == name))
    }

    fn meets_computing(&self, pattern: &Pattern) -> bool {
        matches!(*pattern, Pattern::Rigid(head, _) if self.judge.terms.computing_arity(head).is_some() && self.has_form(head))
            || pattern.parts().iter().any(|part| self.meets_computing(part))
    }

    fn add_rule(&mut self, source: Source, variables: &[Context], left: Term) {
        let copies = [(); 2].map(|()| {
            let copies = self.copy(variables);
            let left = self.judge.terms.substitute(left, variables, &copies);
            Rule {
                source: source.clone(),
                holes: copies.iter().map(|&copy| self.judge.terms.scope(copy)).collect(),
                left,
            }
        });
        self.rules.copies.push(copies);
    }

    /// The two results of the term in which `inner` stands at the end of `way` in `outer`.
    fn add_pair(
        &mut self,
        view: &mut View,
        [outer, inner]: [&Rule; 2],
        way: &[usize],
        unifier: &Unifier,
    ) -> Outcome<()> {
        let (Some(first), Some(second)) = (self.instance(outer, unifier)?, self.instance(inner, unifier)?)
        else {
            self.doubt(Doubt::Pattern);
            return Ok(());
        };
        let [peak, result] = second.map(|side| put(self.judge.terms, first[0], way, side));
        if self.judge.terms.identical(first[1], result) || !self.is_novel(first[1], result) {
            return Ok(());
        }
        self.assert_instance(outer, unifier, first[0])?;
        self.assert_instance(inner, unifier, second[0])?;
        [first[0], peak, result].into_iter().try_for_each(|term| self.mirror_whole(term))?;
        let variant = [(outer, first[1]), (inner, result)].into_iter().find(|side| side.0.is_reversible());
        self.join_pair(view, [first[1], result], variant.map(|variant| variant.1))
    }

    /// `variant` is the side that a reversible law gave. That law joins the pair by going back, so the other
    /// rule must also fit its result.
    pub(super) fn join_pair(
        &mut self,
        view: &mut View,
        sides: [Term; 2],
        variant: Option<Term>,
    ) -> Outcome<()> {
        match variant {
            Some(variant) if self.is_open(variant) && !self.is_reducible(view, variant)? => {
                self.impose(sides[0], sides[1])?
            }
            _ => self.add_candidate(sides[0], sides[1]),
        }
        Ok(())
    }

    /// The sides of a rule under `unifier`, unless its left side may then have no type.
    pub(super) fn instance(&mut self, rule: &Rule, unifier: &Unifier) -> Outcome<Option<[Term; 2]>> {
        let values = all_values(self.judge.terms, &rule.holes, &unifier.values);
        let number = match rule.source {
            Source::Law(ref law) => {
                let given = law.variables.iter().copied().zip(values.iter().copied()).collect();
                if !self.may_use(law, &self.unchecked_variables(law), &given)? {
                    return Ok(None);
                }
                return Ok(Some(
                    [law.left, law.right]
                        .map(|side| self.judge.terms.substitute(side, &law.variables, &values)),
                ));
            }
            Source::Rewrite(number) => number,
        };
        let (rewrite, left) =
            (self.judge.system.rewrites[number].clone(), unifier.apply(self.judge.terms, rule.left));
        for (_, _, first, second) in self.judge.terms.equations(rewrite.context) {
            let [first, second] =
                [first, second].map(|side| self.judge.terms.substitute(side, &rewrite.variables, &values));
            if !self.same(first, second) && !self.judge.equal(Context::EMPTY, first, second)? {
                return Ok(None);
            }
        }
        let arguments = self.judge.terms.spine(left).1;
        Ok(self.judge.reducer().rewrite(&rewrite, &arguments)?.map(|right| [left, right]))
    }

    /// Tells the graph of one side of a critical pair.
    pub(super) fn assert_instance(&mut self, rule: &Rule, unifier: &Unifier, left: Term) -> Outcome<()> {
        match rule.source {
            Source::Law(ref law) => {
                if self.may_come_back(law) {
                    self.doubt(Doubt::Growth);
                }
                let values = all_values(self.judge.terms, &rule.holes, &unifier.values);
                self.use_law(law, &law.variables.iter().copied().zip(values.iter().copied()).collect());
            }
            Source::Rewrite(number) => drop(self.rewrite(number, left)?),
        }
        Ok(())
    }

    /// Whether the law's result may hold its left side again. A pair could then be joined by way of its own peak.
    fn may_come_back(&self, law: &Law) -> bool {
        let terms = &*self.judge.terms;
        let is_as_large = |part| terms.size(part) >= terms.size(law.left);
        let mut parts =
            terms.subterms(law.right, is_as_large).filter(|&part| part != law.right && is_as_large(part));
        parts.any(|part| self.is_open(part) && terms.head_and_count(part) == terms.head_and_count(law.left))
    }

    /// Whether computation or a one-way law fits some part of `term` as it stands.
    fn is_reducible(&mut self, view: &mut View, term: Term) -> Outcome<bool> {
        let mut is_reducible = self.normal_form(term)? != Some(term);
        let parts: Vec<_> = self.judge.terms.subterms(term, |part| self.is_open(part)).collect();
        for law in self.laws.all.clone().iter().filter(|law| !law.is_reversible) {
            let mut unification = Unification { solver: self, view, holes: &law.variables, crowded: &[] };
            for &part in &parts {
                is_reducible = is_reducible
                    || unification
                        .by_shape(law.left, part, Unifier::default())?
                        .iter()
                        .any(|found| !found.is_circular);
            }
        }
        Ok(is_reducible)
    }
}

/// The parts of a left side that have holes or bound variables and are no holes themselves, each with the way down to it.
fn places(terms: &Terms, left: Term, holes: &[Context]) -> Vec<(Vec<usize>, Term)> {
    let (mut pending, mut found) = (vec![(Vec::new(), left)], Vec::new());
    while let Some((way, part)) = pending.pop() {
        let varies = !is_fixed(terms, part, holes);
        if let Some((first, second)) =
            terms.node(part).children().filter(|_| varies && as_hole(terms, part, holes).is_none())
        {
            pending
                .extend([(0, first), (1, second)].map(|(child, part)| ([&way[..], &[child]].concat(), part)));
            found.push((way, part));
        }
    }
    found
}

fn put(terms: &mut Terms, whole: Term, way: &[usize], part: Term) -> Term {
    let (Some((&child, rest)), Some(children)) = (way.split_first(), terms.node(whole).children()) else {
        return part;
    };
    let mut children = <[Term; 2]>::from(children);
    children[child] = crate::recurse(|| put(terms, children[child], rest, part));
    terms.rebuild(whole, children[0], children[1])
}
