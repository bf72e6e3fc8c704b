//! From a place in a derivation to the text that it was written as.

use sortal_rules::typing::Place;
use sortal_rules::{Node, Term};

use super::Wording;
use crate::syntax::{Kind, Surface};

/// A written term, or a part of what `rec` is short for: `fix A (\f:A. e)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cursor {
    At(Surface),
    FixAndType(Surface),
    FixFunction(Surface),
}

impl Cursor {
    pub fn surface(self) -> Surface {
        let (Cursor::At(node) | Cursor::FixAndType(node) | Cursor::FixFunction(node)) = self;
        node
    }
}

impl Wording<'_> {
    /// The part at `place` of `term`, which is written at `cursor`, unless that part is not written.
    pub fn follow(&self, cursor: Cursor, term: Term, place: Place) -> Option<Cursor> {
        let node = self.session.tree.explicit(cursor.surface());
        let is_added = matches!(self.session.terms.node(term), Node::Ascribe(..))
            && !matches!(self.session.tree.kind(node), Kind::Ascribe(..));
        if is_added && place == Place::Second {
            return None;
        }
        if place == Place::Whole || is_added && place == Place::First {
            return Some(cursor);
        }
        let [first, second] = self.session.tree.children(node)?;
        let is_sugar =
            matches!(self.session.tree.kind(node), Kind::Fix(..)) && !self.session.system.recursion;
        let part = match (cursor, place) {
            (Cursor::At(_), Place::First) if is_sugar => return Some(Cursor::FixAndType(node)),
            (Cursor::At(_), Place::Second) if is_sugar => return Some(Cursor::FixFunction(node)),
            (Cursor::FixAndType(_), Place::First) | (_, Place::Derived | Place::Whole) => return None,
            (Cursor::FixAndType(_), _) | (_, Place::First) => first,
            (_, Place::Second) => second,
            (_, Place::Branch(constructor)) => {
                let mut body = self.session.tree.children(self.branch(second, constructor)?)?[0];
                while let Kind::Field(_, inner) = self.session.tree.kind(body) {
                    body = inner;
                }
                body
            }
        };
        (part != Surface::HOLE).then_some(Cursor::At(part))
    }

    /// The last branch for `constructor` in a chain.
    pub(super) fn branch(&self, mut chain: Surface, constructor: sortal_rules::Global) -> Option<Surface> {
        let (wanted, mut found) = (self.session.terms.declaration(constructor).name, None);
        while let Kind::Branch(written, _, rest) = self.session.tree.kind(chain) {
            let kind = self.session.tree.kind(written);
            if kind == Kind::Label(constructor) || matches!(kind, Kind::Name(name, _) if name == wanted) {
                found = Some(chain);
            }
            chain = rest;
        }
        found
    }
}
