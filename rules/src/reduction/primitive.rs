//! Arithmetic and strings, for specs with `Literals`.

use num_bigint::BigInt;

use crate::reduction::Reducer;
use crate::{Literal, Node, Outcome, Primitive, Term, Work};

impl Reducer<'_> {
    /// The result of `primitive`, if every argument is a literal of the right type.
    pub(crate) fn compute(&mut self, primitive: Primitive, arguments: &[Node]) -> Outcome<Option<Term>> {
        let literal = |node: &Node| match *node {
            Node::Integer(value) => Some(Literal::Integer(BigInt::from(value))),
            Node::Literal(index) => Some(self.terms.literal(index).clone()),
            _ => None,
        };
        let Some(values) = arguments.iter().map(literal).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let words = |value: &Literal| match value {
            Literal::Integer(value) => value.bits() / 64 + 1,
            Literal::Text(text) => text.len() as u64 / 8 + 1,
        };
        // Paid in advance, since squaring a number a few dozen times would outlast any limit.
        let (first, last) = (words(&values[0]), words(&values[values.len() - 1]));
        let quadratic = matches!(primitive, Primitive::Multiply | Primitive::Show);
        self.spend(first + last + if quadratic { first * last / 64 } else { 0 })?;
        self.budget.check_resources(self.terms, 32 * (first + last) as usize)?;

        use Literal::{Integer, Text};
        let result = match (primitive, values.as_slice()) {
            (Primitive::Add, [Integer(left), Integer(right)]) => Integer(left + right),
            (Primitive::Subtract, [Integer(left), Integer(right)]) => Integer(left - right),
            (Primitive::Multiply, [Integer(left), Integer(right)]) => Integer(left * right),
            (
                Primitive::Equal(yes, no),
                [left @ Integer(_), right @ Integer(_)] | [left @ Text(_), right @ Text(_)],
            ) => {
                return Ok(Some(if left == right { yes } else { no }));
            }
            (Primitive::Less(yes, no), [Integer(left), Integer(right)]) => {
                return Ok(Some(if left < right { yes } else { no }));
            }
            (Primitive::Append, [Text(left), Text(right)]) => Text(format!("{left}{right}")),
            (Primitive::Show, [Integer(value)]) => Text(value.to_string()),
            _ => return Ok(None),
        };
        Ok(Some(self.terms.make_literal(result)))
    }
}
