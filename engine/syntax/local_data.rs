//! The grammar of `data … in e`.

use sortal_rules::Name;

use super::lexer::Token;
use super::parser::Parsed;
use super::{Kind, Named, Parser, Surface};
use crate::source::Diagnostic;

/// A data type that is declared inside a term.
#[derive(Clone, Debug)]
pub struct LocalData {
    pub data: Named,
    pub constructors: Vec<Named>,
    /// For the type and then each constructor, a name that nobody can write. The scope knows them by these.
    pub keys: Vec<Name>,
}

impl Parser<'_> {
    /// `data` is a name like any other, unless `NAME PARAMETERS : KIND = {` follows.
    pub(super) fn starts_local_data(&self) -> bool {
        let (mut ahead, mut depth, mut has_kind) = (self.ahead().map(|next| next.0), 0, false);
        if ahead.next() != Some(Token::Name) {
            return false;
        }
        while let Some(token) = ahead.next() {
            match (token, depth) {
                (Token::Open | Token::OpenBrace, _) => depth += 1,
                (Token::Close | Token::CloseBrace | Token::Semicolon, 0) => break,
                (Token::Close | Token::CloseBrace, _) => depth -= 1,
                (Token::Colon, 0) => has_kind = true,
                (Token::Is, 0) => return has_kind && ahead.next() == Some(Token::OpenBrace),
                (Token::Name, _) | (_, 1..) => {}
                _ if has_kind => {}
                _ => break,
            }
        }
        false
    }

    #[inline(never)]
    pub(super) fn local_data(&mut self) -> Parsed<Surface> {
        let (start, qualifier, outer) = (self.start(), self.qualifier.take(), self.local_constructors.len());
        self.advance();
        let (data, constructors) = self.data()?;
        self.qualifier = qualifier;
        self.expect(Token::In, "`in`")?;
        let keys: Vec<_> = [&data]
            .into_iter()
            .chain(&constructors)
            .map(|named| self.terms.intern(&format!("{:?} {}", named.span.file, named.span.start)))
            .collect();
        self.local_constructors.extend(constructors.iter().map(|named| named.name).zip(keys[1..].to_vec()));
        let body = self.term();
        self.local_constructors.truncate(outer);
        self.tree.local_data.push(LocalData { data, constructors, keys });
        Ok(self.add(Kind::Data(self.tree.local_data.len() as u32 - 1, body?), start))
    }

    /// A local data type is declared before its statement, so that must not be one that others may mention early.
    pub fn without_local_data<T>(&mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let earlier = self.tree.local_data.len();
        let parsed = part(self)?;
        match self.tree.local_data.get(earlier) {
            None => Ok(parsed),
            Some(local) => Err(Diagnostic::unusable("a data type cannot be declared here")
                .at(local.data.span)
                .note("`data … in` cannot stand in a spec, a `data` statement or a `decl rec { … }` group")),
        }
    }
}
