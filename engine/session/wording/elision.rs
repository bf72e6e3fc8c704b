//! Showing a large term only along the path to one of its parts.

use sortal_rules::{Context, Descent, Node, Term, Terms};

use crate::syntax::Printer;

/// What stands beside the path is kept if it is no larger than this.
const LARGEST_BESIDE: u16 = 3;
/// The part at the end of the path gets this many nodes.
const LARGEST_PART: u16 = 24;
/// Of a longer path, only the end is shown as a term.
const MOST_DESCENTS: usize = 8;
/// And only this many turns at each end are put in words.
const TURNS_AT_EACH_END: usize = 4;

/// The end of `path`, with `…` for all that is large beside it.
pub(super) fn narrow(printer: &mut Printer, path: &[Descent]) -> Vec<Descent> {
    let narrow = |descent: &Descent| {
        let node = printer.terms.node(descent.parent);
        let (first, second) = node.children().unwrap_or_default();
        // A function keeps its head, which says whose argument the path enters.
        let first = match node {
            Node::Apply(..) => outline(printer, first, LARGEST_BESIDE),
            _ => elide(printer, first),
        };
        let second = elide(printer, second);
        Descent { parent: printer.terms.rebuild(descent.parent, first, second), ..*descent }
    };
    path[path.len().saturating_sub(MOST_DESCENTS)..].iter().map(narrow).collect()
}

/// A part that differs from another at its top, so that the top is all that must be seen.
pub(super) fn top(printer: &mut Printer, part: Term) -> Term {
    outline(printer, part, LARGEST_PART)
}

fn outline(printer: &mut Printer, term: Term, largest: u16) -> Term {
    if printer.terms.size(term) <= largest {
        return term;
    }
    let (head, arguments) = printer.terms.spine(term);
    let head = match printer.terms.node(head).children() {
        Some((first, second)) => {
            let [first, second] = [first, second].map(|child| elide(printer, child));
            printer.terms.rebuild(head, first, second)
        }
        None => head,
    };
    let mut shown: Vec<_> = arguments.iter().take(MOST_DESCENTS).map(|&part| elide(printer, part)).collect();
    shown.extend((arguments.len() > MOST_DESCENTS).then(|| dots(printer)));
    printer.terms.apply(head, &shown)
}

fn elide(printer: &mut Printer, term: Term) -> Term {
    if printer.terms.size(term) <= LARGEST_BESIDE { term } else { dots(printer) }
}

fn dots(printer: &mut Printer) -> Term {
    let name = printer.terms.intern(printer.spelling.choose("…", "..."));
    let variable = printer.terms.generic_variable_named(Context::EMPTY, name, Term::HOLE);
    printer.terms.variable(variable)
}

/// Such as "the result (3 times), then argument 2 of `Pair`".
pub(super) fn describe_path(printer: &mut Printer, path: &[Descent]) -> String {
    let turns: Vec<_> = path.iter().filter_map(|descent| Turn::of(printer.terms, descent)).collect();
    let runs: Vec<_> = turns.chunk_by(Turn::eq).collect();
    let skipped = TURNS_AT_EACH_END..runs.len().saturating_sub(TURNS_AT_EACH_END);
    let mut words = Vec::new();
    for (position, run) in runs.iter().enumerate() {
        if skipped.len() < 2 || !skipped.contains(&position) {
            let times = if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
            words.push(run[0].describe(printer) + &times);
        } else if position == skipped.start {
            words.push(format!(
                "{} more steps",
                runs[skipped.clone()].iter().map(|run| run.len()).sum::<usize>()
            ));
        }
    }
    words.join(", then ")
}

#[derive(PartialEq)]
enum Turn {
    Argument { number: usize, head: Term },
    Into(&'static str),
}

impl Turn {
    /// Passing a later argument on the way to an earlier one is no turn.
    fn of(terms: &Terms, descent: &Descent) -> Option<Turn> {
        Some(Turn::Into(match (terms.node(descent.parent), descent.child) {
            (Node::Apply(function, _), 0) if matches!(terms.node(function), Node::Apply(..)) => return None,
            (Node::Apply(..), 0) => "the function",
            (Node::Apply(..), _) => {
                let (head, number) = terms.head_and_count(descent.parent);
                return Some(Turn::Argument { number, head });
            }
            (Node::Product(..) | Node::Lambda(..), 0) => "the domain",
            (Node::Product(..), _) => "the result",
            (Node::Case(..), 0) => "the subject of the `case`",
            (Node::Fix(..), 0) => "the type",
            _ => "the body",
        }))
    }

    fn describe(&self, printer: &mut Printer) -> String {
        match *self {
            Turn::Into(place) => place.to_owned(),
            Turn::Argument { number, head } => {
                let head = elide(printer, head);
                format!("argument {number} of `{}`", printer.brief(head))
            }
        }
    }
}
