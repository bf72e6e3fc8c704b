//! The shape of data types and their constructors.

use crate::{Context, Global, Kernel, Node, Outcome, Sort, Term};

#[derive(Clone, Copy, Debug)]
pub enum BadConstructor {
    /// Its type ends in this, and not in its data type.
    WrongResult(Term),
    /// The data type occurs in this field's type other than as its result.
    NotPositive(Term),
}

impl Kernel {
    /// The sort that the kind of a data type ends in.
    pub fn data_sort(&mut self, kind: Term) -> Outcome<Option<Sort>> {
        let (_, end) = self.telescope(Context::EMPTY, kind)?;
        Ok(if let Node::Sort(sort) = self.node(end) { Some(sort) } else { None })
    }

    /// The number of fields. Above the lowest sorts data must be strictly positive, or types could loop.
    pub fn check_constructor(
        &mut self,
        data: Global,
        sort: Sort,
        of: Term,
    ) -> Outcome<Result<u32, BadConstructor>> {
        let data = self.terms.declaration(data).term;
        let (fields, result) = self.telescope(Context::EMPTY, of)?;
        if self.terms.head(result) != data {
            return Ok(Err(BadConstructor::WrongResult(result)));
        }
        if !self.system.is_lowest(sort) {
            for &field in &fields {
                let written = self.terms.binding(field).1;
                if !self.is_strictly_positive(data, written)? {
                    return Ok(Err(BadConstructor::NotPositive(written)));
                }
            }
        }
        Ok(Ok(fields.len() as u32))
    }

    pub(super) fn is_strictly_positive(&mut self, data: Term, field: Term) -> Outcome<bool> {
        let occurs =
            |kernel: &Kernel, term| kernel.terms.subterms(term, |part| part >= data).any(|part| part == data);
        if !occurs(self, field) {
            return Ok(true);
        }
        let normal = self.normal_form(field)?;
        let (parameters, result) = self.telescope(Context::EMPTY, normal)?;
        let (head, arguments) = self.terms.spine(result);
        let domains = parameters.iter().map(|&parameter| self.terms.binding(parameter).1);
        Ok(!domains
            .chain(arguments)
            .chain(Some(head).filter(|&head| head != data))
            .any(|part| occurs(self, part)))
    }
}
