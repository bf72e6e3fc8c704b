//! Each name that is written, with what it stands for.

use sortal_rules::{Meaning, Name, Node, Term, Terms};

use super::{contains, is_program, scoping};
use crate::session::Session;
use crate::source::{FileId, Span};

/// What a piece of text is. All but the last five are names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Variable,
    Definition,
    /// Assumed, or of the spec.
    Constant,
    /// A sort, or a definition or a constant whose type ends in one.
    Type,
    Data,
    Constructor,
    Operator,
    Keyword,
    Comment,
    Text,
    Number,
    Goal,
}

impl Role {
    pub(super) fn of(terms: &Terms, name: Term) -> Role {
        let rest = |&of: &Term| if let Node::Product(.., rest) = terms.node(of) { Some(rest) } else { None };
        let result = || std::iter::successors(terms.declared_types(name).first().copied(), rest).last();
        match terms.meaning(name) {
            None => Role::Type,
            Some(Meaning::Data) => Role::Data,
            Some(Meaning::Constructor { .. }) => Role::Constructor,
            _ => match result().map(|result| terms.node(result)) {
                Some(Node::Sort(_)) => Role::Type,
                Some(_) if terms.meaning(name).and_then(Meaning::value).is_none() => Role::Constant,
                _ => Role::Definition,
            },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub span: Span,
    pub role: Role,
    /// The name in its binder or declaration, which tells it from its namesakes. What is built in has none.
    pub declared: Option<Span>,
    /// What it means, unless it is local.
    pub(super) global: Option<Term>,
}

impl Mention {
    pub fn is_declaration(&self) -> bool {
        self.declared == Some(self.span)
    }

    pub fn is_local(&self) -> bool {
        self.global.is_none()
    }
}

/// A local name of the file that was opened.
pub(super) struct Local {
    pub name: Name,
    pub role: Role,
    /// The text in which it is in scope.
    pub reach: Span,
}

/// It covers the statements that were rejected or never checked, and those of imported files.
#[derive(Default)]
pub struct Index {
    /// By file, and then in order.
    pub mentions: Vec<Mention>,
    pub(super) locals: Vec<Local>,
    /// The global names of the file that was opened, each with the offset from which it is in scope.
    pub(super) globals: Vec<(u32, Name, Term)>,
}

impl Index {
    pub fn of(session: &mut Session) -> Index {
        let mut index = scoping::index(session, is_program(session) && !session.statements.is_empty());
        // A parameter is in both a type and a value.
        index.mentions.sort_by_key(|mention| (mention.span.file, mention.span.start));
        index.mentions.dedup_by_key(|mention| (mention.span.file, mention.span.start));
        index
    }

    /// Those of the file that was opened.
    pub(super) fn own(&self) -> &[Mention] {
        &self.mentions[..self.mentions.partition_point(|mention| mention.span.file == FileId::FIRST)]
    }

    pub fn at(&self, offset: u32) -> Option<Mention> {
        let started = &self.own()[..self.own().partition_point(|mention| mention.span.start <= offset)];
        started.last().copied().filter(|mention| contains(mention.span, offset))
    }

    /// The position among the mentions of the one that starts where this span does.
    pub fn position(&self, span: Span) -> Option<usize> {
        let place = |mention: &Mention| (mention.span.file, mention.span.start);
        self.mentions.binary_search_by_key(&(span.file, span.start), place).ok()
    }
}
