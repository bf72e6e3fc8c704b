//! The arguments that inference supplied, read off the accepted terms.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;
use sortal_rules::typing::Place;
use sortal_rules::{Context, Entry, Node, Term, recurse};

use crate::session::Session;
use crate::session::wording::Cursor;
use crate::source::FileId;
use crate::syntax::{Kind, Surface};

const LONGEST_HINT: usize = 40;

struct Gatherer<'a> {
    session: &'a mut Session,
    wanted: RangeInclusive<u32>,
    /// The body of a branch is in the term once for each value that it serves.
    seen: FxHashSet<Surface>,
    hints: Vec<(u32, String)>,
}

/// In order, each with the offset where it would be written: `{T}` for an implicit argument, and `= T` after `_`.
pub fn hints(session: &mut Session, wanted: RangeInclusive<u32>) -> Vec<(u32, String)> {
    let own = session.items.iter().filter(|item| item.span.file == FileId::FIRST);
    let terms: Vec<_> = own.flat_map(|item| item.terms.iter().map(|&term| (item.context, term))).collect();
    let mut gatherer = Gatherer { session, wanted, seen: FxHashSet::default(), hints: Vec::new() };
    for (context, (term, written)) in terms {
        let tree = &gatherer.session.tree;
        // A stated type comes before the value that the declaration's span covers.
        let nodes = tree.children(written).into_iter().flatten().chain([written]);
        let spans: Vec<_> = nodes.filter_map(|node| tree.span(node)).collect();
        if spans.iter().any(|span| span.start <= *gatherer.wanted.end())
            && spans.iter().any(|span| span.end >= *gatherer.wanted.start())
        {
            gatherer.visit(context, term, Cursor::At(written));
        }
    }
    gatherer.hints.sort_by_key(|hint| hint.0);
    gatherer.hints
}

impl Gatherer<'_> {
    fn visit(&mut self, context: Context, term: Term, cursor: Cursor) {
        let (tree, node) = (&self.session.tree, self.session.terms.node(term));
        let shape = tree.explicit(cursor.surface());
        match (tree.kind(shape), node) {
            (Kind::Auto | Kind::With(..) | Kind::Quote(_) | Kind::Normal(_), _) => {}
            (Kind::Unknown(_), _) => {
                if tree.span(shape).is_some_and(|span| self.session.sources.text(span) == "_") {
                    self.add(shape, context, term, ["= ", ""]);
                }
            }
            (_, Node::Case(subject, chain)) => {
                self.visit_part(context, term, cursor, Place::First, subject);
                for (constructor, branch) in self.session.terms.branches(chain).collect::<Vec<_>>() {
                    let (fields, body) = self.session.terms.fields(branch);
                    let bind =
                        |context, name| self.session.terms.extend(context, Entry::Variable(name, Term::HOLE));
                    let inner = fields.into_iter().fold(context, bind);
                    self.visit_part(inner, term, cursor, Place::Branch(constructor), body);
                }
            }
            (kind, _) => {
                let Some((first, second)) = node.children() else { return };
                // The test for a literal pattern has arguments that nobody wrote, and no written head.
                let is_inferred = matches!((kind, node), (Kind::Apply(_, Surface::HOLE), Node::Apply(..)))
                    && tree.spine(shape).0 != Surface::HOLE;
                self.visit_part(context, term, cursor, Place::First, first);
                if is_inferred {
                    return self.add(shape, context, second, ["{", "}"]);
                }
                let terms = &mut self.session.terms;
                let inner = node.binder().map_or(context, |name| {
                    let of = if let Node::Let(..) = node { Term::HOLE } else { terms.close(context, first) };
                    terms.extend(context, Entry::Variable(name, of))
                });
                self.visit_part(inner, term, cursor, Place::Second, second);
            }
        }
    }

    fn visit_part(&mut self, context: Context, whole: Term, cursor: Cursor, place: Place, part: Term) {
        if let Some(cursor) = self.session.wording().follow(cursor, whole, place) {
            recurse(|| self.visit(context, part, cursor));
        }
    }

    fn add(&mut self, after: Surface, context: Context, term: Term, [opener, closer]: [&str; 2]) {
        let Some(span) = self.session.tree.span(after) else { return };
        if self.wanted.contains(&span.end) && self.seen.insert(after) {
            let mut text = self.session.printer().brief_in(context, term);
            if let Some((cut, _)) = text.char_indices().nth(LONGEST_HINT) {
                text.replace_range(cut.., "…");
            }
            self.hints.push((span.end, format!("{opener}{text}{closer}")));
        }
    }
}
