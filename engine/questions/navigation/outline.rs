//! The names that a file declares.

use super::Role;
use crate::session::Session;
use crate::source::{FileId, Span};

pub struct Declared {
    pub name: String,
    pub role: Role,
    pub span: Span,
    /// The statement that declares it, or else its name.
    pub whole: Span,
    pub constructors: Vec<Declared>,
}

pub fn outline(session: &Session) -> Vec<Declared> {
    let mut places: Vec<_> = session.places.iter().filter(|place| place.1.file == FileId::FIRST).collect();
    places.sort_by_key(|place| place.1.start);
    let statements = session.statements.iter().map(|statement| statement.span);
    let statements: Vec<_> = statements.filter(|span| span.file == FileId::FIRST).collect();
    let mut outline = Vec::<Declared>::new();
    for &(global, span) in places {
        let statement = statements.get(statements.partition_point(|statement| statement.end < span.end));
        let whole = statement.copied().filter(|statement| statement.start <= span.start).unwrap_or(span);
        let role = Role::of(&session.terms, session.terms.declaration(global).term);
        let name = session.terms.global_name(global).to_owned();
        let declared = Declared { name, role, span, whole, constructors: Vec::new() };
        match outline.last_mut() {
            Some(data) if (data.role, role, data.whole) == (Role::Data, Role::Constructor, whole) => {
                data.constructors.push(Declared { whole: span, ..declared });
            }
            _ => outline.push(declared),
        }
    }
    outline
}
