//! One step of computation, at the root of a term that has no loose indices.

use std::collections::HashSet;

use num_bigint::BigInt;

use crate::contexts::EMPTY;
use crate::declarations::Meaning;
use crate::equality::Needs;
use crate::format::{Entry, Primitive, Reason};
use crate::terms::{Shape, Term};
use crate::{Check, Checker};

impl Checker<'_> {
    /// What `term` becomes by this reason, if the reason applies.
    pub fn contract(&mut self, term: Term, reason: &Reason, needs: &mut Needs) -> Check<Option<Term>> {
        let (shape, [first, second]) = self.terms.view(term);
        Ok(match (reason, shape) {
            (Reason::Beta, Shape::Apply) if self.terms[first].shape == Shape::Lambda => {
                Some(self.terms.instantiate(self.terms[first].children[1], &[second])?)
            }
            (Reason::Eta, Shape::Lambda) if self.system.eta => {
                let (shape, [function, argument]) = self.terms.view(second);
                let is_call = shape == Shape::Apply && self.terms[argument].shape == Shape::Bound(0);
                (is_call && self.terms[function].loose == 0).then_some(function)
            }
            (Reason::Let, Shape::Let) => {
                Some(self.terms.instantiate(second, &[self.terms.unascribed(first)])?)
            }
            (Reason::Ascription, Shape::Ascribe) => Some(first),
            (Reason::Rec, Shape::Rec) => Some(self.terms.instantiate(second, &[term])?),
            (Reason::Definition, Shape::Local(context)) => match self.proof.contexts[context as usize] {
                Entry::Definition(.., value) => {
                    self.add_needs(needs, Needs::of(context, false))?;
                    Some(self.terms.row(value)?)
                }
                _ => None,
            },
            (Reason::Definition, _) => match self.meaning(term) {
                Some(Meaning::Defined(value) | Meaning::Recursive(value)) => Some(self.terms.row(value)?),
                _ => None,
            },
            (Reason::Case, Shape::Case) => self.select(first, second)?,
            (Reason::Unroll, Shape::Apply) if matches!(self.meaning(first), Some(Meaning::Equirecursive)) => {
                Some(self.terms.make(Shape::Apply, [second, term])?)
            }
            (Reason::Primitive, Shape::Apply) => self.compute(term)?,
            (Reason::Rewrite(name), _) => self.rewrite(term, Some(name), needs)?,
            _ => None,
        })
    }

    pub fn head_form(&mut self, mut term: Term, needs: &mut Needs) -> Check<Term> {
        while let Some(next) = self.head_step(term, needs)? {
            term = next;
        }
        Ok(term)
    }

    /// Reduces the head as far as it goes in every context, and stops if it comes round again.
    pub fn plain_head_form(&mut self, mut term: Term) -> Check<Term> {
        let (mut needs, mut seen) = (Needs::default(), HashSet::new());
        while seen.insert(term)
            && let Some(next) = self.head_step(term, &mut needs)?
            && (needs.context, needs.debts) == (EMPTY, None)
        {
            term = next;
        }
        Ok(term)
    }

    /// The domains of the products that `term` reduces to, and the head form that follows them.
    /// Each of their variables becomes `unknown`.
    pub fn reduced_telescope(&mut self, mut term: Term, unknown: Term) -> Check<(Vec<Term>, Term)> {
        let mut domains = Vec::new();
        loop {
            term = self.plain_head_form(term)?;
            let (Shape::Product(_), [domain, codomain]) = self.terms.view(term) else {
                return Ok((domains, term));
            };
            domains.push(domain);
            term = self.terms.instantiate(codomain, &[unknown])?;
        }
    }

    /// The next step at the head of `term`.
    pub fn head_step(&mut self, term: Term, needs: &mut Needs) -> Check<Option<Term>> {
        use Reason::{Ascription, Beta, Case, Definition, Let, Primitive, Rec, Unroll};
        self.terms.spend(8)?;
        for reason in &[Beta, Let, Ascription, Rec, Definition, Case, Unroll, Primitive] {
            if let Some(result) = self.contract(term, reason, needs)? {
                return Ok(Some(result));
            }
        }
        match (self.rewrite(term, None, needs)?, self.terms.view(term)) {
            (None, (shape @ (Shape::Apply | Shape::Case), [subject, rest])) => {
                let subject = self.nested(|checker| checker.head_step(subject, needs))?;
                subject.map(|subject| self.terms.make(shape, [subject, rest])).transpose()
            }
            (result, _) => Ok(result),
        }
    }

    fn select(&mut self, scrutinee: Term, mut branches: Term) -> Check<Option<Term>> {
        let (head, arguments) = self.terms.spine(scrutinee)?;
        // A branch for a name that computes would give one term two values.
        let Some(Meaning::Constructor(_)) = self.meaning(head) else { return Ok(None) };
        while let (Shape::Branch(constructor), [mut body, rest]) = self.terms.view(branches) {
            self.terms.spend(1)?;
            if self.terms[head].shape == Shape::Global(constructor) {
                let mut fields = 0;
                while let (Shape::Field, [_, inner]) = self.terms.view(body) {
                    self.terms.spend(1)?;
                    (body, fields) = (inner, fields + 1);
                }
                return (fields == arguments.len())
                    .then(|| self.terms.instantiate(body, &arguments))
                    .transpose();
            }
            branches = rest;
        }
        Ok(None)
    }

    fn compute(&mut self, term: Term) -> Check<Option<Term>> {
        let (head, arguments) = self.terms.spine(term)?;
        let Some(Meaning::Primitive(primitive)) = self.meaning(head) else { return Ok(None) };
        let shapes: Vec<_> = arguments.iter().map(|&argument| self.terms[argument].shape).collect();
        let [left, right] = match (primitive, shapes.as_slice()) {
            (Primitive::Show, &[Shape::Integer(digits)]) => {
                return self.terms.leaf(Shape::Text(digits)).map(Some);
            }
            (Primitive::Append, &[Shape::Text(left), Shape::Text(right)]) => {
                let joined = [self.terms.text(left), self.terms.text(right)].concat();
                return self.terms.literal(Shape::Text, &joined).map(Some);
            }
            // Equal texts have one number.
            (Primitive::Equal, &[Shape::Text(left), Shape::Text(right)]) => {
                return self.boolean(left == right);
            }
            (_, &[Shape::Integer(left), Shape::Integer(right)]) => {
                [self.integer(left)?, self.integer(right)?]
            }
            _ => return Ok(None),
        };
        let result = match primitive {
            Primitive::Add => left + right,
            Primitive::Subtract => left - right,
            Primitive::Multiply => left * right,
            Primitive::Equal => return self.boolean(left == right),
            Primitive::Less => return self.boolean(left < right),
            Primitive::Append | Primitive::Show => return Ok(None),
        };
        self.terms.literal(Shape::Integer, &result.to_string()).map(Some)
    }

    fn integer(&mut self, number: u32) -> Check<BigInt> {
        let digits = self.terms.text(number);
        self.terms.spend(digits.len() / 16 + (digits.len() / 100).saturating_pow(2))?;
        Ok(digits.parse().unwrap_or_default())
    }

    /// `λa:s. λyes no : a. yes` or `… no`, where `s` is the sort of the integers.
    fn boolean(&mut self, truth: bool) -> Check<Option<Term>> {
        let Some([integer, _]) = self.system.literals else { return Ok(None) };
        let mut term = self.terms.leaf(Shape::Bound(truth.into()))?;
        let sort = self.terms.row(self.system.constants[integer as usize].of)?;
        for domain in [self.terms.leaf(Shape::Bound(1))?, self.terms.leaf(Shape::Bound(0))?, sort] {
            term = self.terms.make(Shape::Lambda, [domain, term])?;
        }
        Ok(Some(term))
    }
}
