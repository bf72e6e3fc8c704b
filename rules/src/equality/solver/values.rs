//! Which values a law may be used at: those of its variables' types. The graph knows no types, so
//! the pattern settles what it can, and typing is asked for the rest.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::exploring::Form;
use super::instances::all_values;
use super::laws::Law;
use super::matching::Values;
use super::{Instances, Solver};
use crate::equality::Detail;
use crate::{Context, Doubt, Meaning, Node, Outcome, Term, Terms, Work};

const STEPS_TO_TYPE: u64 = 200_000;

/// The types of the fields of the branches that have been opened. Branches share their variables, so
/// where two constructors disagree the type is a hole.
#[derive(Default)]
pub(super) struct Fields {
    /// For a branch's body, the type of its constructor from that field on.
    remaining: FxHashMap<Term, Term>,
    types: FxHashMap<Context, Term>,
    /// Some field has two types, or none that is known.
    disagree: bool,
    /// What typing has said of each value so far.
    typed: FxHashMap<Term, Vec<Term>>,
}

impl Fields {
    fn has_branches(&self) -> bool {
        !self.remaining.is_empty()
    }

    pub fn note(&mut self, terms: &mut Terms, form: Form) {
        let mut agree = |known: &mut Term, of| {
            self.disagree |= *known != of || of == Term::HOLE;
            *known = if *known == of { of } else { Term::HOLE }
        };
        let (body, of) = match (terms.node(form.term), form.children) {
            (Node::Branch(constructor, body, _), _) => (body, terms.declaration(constructor).types[0]),
            (Node::Field(..), Some([_, body])) => {
                let of = self.remaining.get(&terms.nameless(form.term)).copied().unwrap_or_default();
                let [domain, rest] =
                    if terms.is_product(of) { terms.children_at(of, form.variable) } else { [Term::HOLE; 2] };
                form.variable.inspect(|&field| agree(self.types.entry(field).or_insert(domain), domain));
                (body, if terms.loose(rest) == 0 { rest } else { Term::HOLE })
            }
            _ => return,
        };
        let known = self.remaining.entry(terms.nameless(body)).or_insert(of);
        if matches!(terms.node(body), Node::Field(..)) {
            agree(known, of);
        }
    }
}

impl Solver<'_> {
    /// The variables that a match may give a value of another type. The pattern settles the type of an argument of a
    /// name, and of the subject of a `case` on a data type with no indices. It does not in a branch, whose equations
    /// may help, nor with cumulativity, where a place may take more than the variable does.
    pub(super) fn unchecked_variables(&self, law: &Law) -> Vec<Context> {
        let (terms, mut unchecked) = (&*self.judge.terms, law.variables.to_vec());
        let is_hole = |term| matches!(terms.node(term), Node::Local(hole) if law.variables.contains(&hole));
        let has_plain_data =
            |term| is_hole(term) && terms.meaning(terms.binding(terms.scope(term)).1) == Some(Meaning::Data);
        let settles = |part| {
            self.is_open(part)
                && !matches!(terms.node(part), Node::Branch(..))
                && !self.judge.system.is_cumulative()
        };
        for part in terms.subterms(law.pattern, settles) {
            let head = terms.head(part);
            let checked = match (terms.node(part), terms.node(head)) {
                (Node::Apply(_, argument), Node::Global(_) | Node::Local(_)) if !is_hole(head) => argument,
                (Node::Case(subject, branches), _) if branches != Term::HOLE && has_plain_data(subject) => {
                    subject
                }
                _ => continue,
            };
            unchecked.retain(|&variable| terms.variable(variable) != checked);
        }
        unchecked
    }

    pub(super) fn may_use(&mut self, law: &Law, unchecked: &[Context], values: &Values) -> Outcome<bool> {
        if law.lemma.is_some() {
            let is_allowed = self.policy.instances == Instances::Anywhere
                || values.iter().all(|value| !self.is_open(value.1));
            // A lemma needs a judgment for each value, and a branch's fields are in no context.
            let terms = &*self.judge.terms;
            let mut variables = values.iter().flat_map(|value| terms.variables_after(self.base, value.1));
            if !is_allowed
                || values.len() < law.variables.len()
                || variables.any(|variable| terms.binding(variable).1 == Term::HOLE)
            {
                return Ok(false);
            }
        }
        let all = all_values(self.judge.terms, &law.variables, values);
        for &(variable, value) in values {
            let is_suspect =
                self.may_be_misplaced(value) || law.lemma.is_some() && self.fields.has_branches();
            if !unchecked.contains(&variable) && !is_suspect {
                continue;
            }
            let of = self.judge.terms.binding(variable).1;
            let of = self.judge.terms.substitute(of, &law.variables, &all);
            if of != Term::HOLE && !self.has_type(value, of)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A term in a branch may fit its place only by that branch's equations. What is learnt of it would then hold
    /// outside the branch too, unless it mentions a field.
    pub(super) fn may_be_misplaced(&self, value: Term) -> bool {
        self.fields.has_branches() && !self.judge.terms.is_under_field(self.base, value)
    }

    /// Whether a law has said something of a field that would also read as true of one of another type.
    pub(super) fn may_confuse_fields(&self) -> bool {
        let terms = &*self.judge.terms;
        let is_untyped =
            |term, field| !terms.mentions(term, field) || matches!(terms.node(term), Node::Case(..));
        self.fields.disagree
            && self.uses > 0
            && self.fields.types.keys().any(|&field| {
                let mut others = self.forms.all.iter().map(|form| form.term);
                others.any(|term| self.same(term, terms.variable(field)) && is_untyped(term, field))
            })
    }

    pub(super) fn has_type(&mut self, value: Term, wanted: Term) -> Outcome<bool> {
        if self.policy.instances == Instances::Untyped {
            return Ok(true);
        }
        let (typing, value) = (self.judge.typing, self.with_typed_fields(value));
        let types = match self.fields.typed.entry(value) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => {
                let found = self.judge.within(STEPS_TO_TYPE, |judge| typing.types(judge, value))?;
                place.insert(found.unwrap_or_default()).clone()
            }
        };
        let mut is_sure = !types.is_empty();
        for of in types {
            if self.same(of, wanted) || typing.lies_within(&mut self.judge, of, wanted)? {
                return Ok(true);
            }
            let heads = self.judge.inquire(Detail::Results, |judge| {
                Ok([judge.reducer().head_form(of)?, judge.reducer().head_form(wanted)?])
            })?;
            let [first, second] =
                heads.map(|head| self.judge.terms.node(self.judge.terms.head(head)).shape());
            is_sure &= first != second && heads.iter().all(|&head| self.judge.terms.is_rigid(head));
        }
        if !is_sure {
            self.doubt(Doubt::Pattern);
        }
        Ok(false)
    }

    /// `value` with a typed variable for each field whose type is known.
    fn with_typed_fields(&mut self, value: Term) -> Term {
        let terms = &mut *self.judge.terms;
        let fields = terms
            .variables_after(self.base, value)
            .filter_map(|field| Some((field, *self.fields.types.get(&field)?)));
        let (fields, types): (Vec<_>, Vec<_>) = fields.unzip();
        let mut parent = terms.scope(value);
        let typed = |of| {
            parent = terms.generic_variable(parent.max(terms.scope(of)), terms.unnamed, of);
            terms.variable(parent)
        };
        let typed: Vec<_> = types.into_iter().map(typed).collect();
        terms.substitute(value, &fields, &typed)
    }
}
