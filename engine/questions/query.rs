//! The judgments of a file that fit a pattern.

use rustc_hash::FxHashSet;
use sortal_rules::typing::Rule;
use sortal_rules::{Context, Name, Node, Sort, Term, Terms};

use super::derivation::{rule_used, sorts_used};
use super::matching::Matcher;
use super::occurrences::{Occurrence, visit_occurrences};
use super::parse_argument;
use crate::elaborate::Unknowns;
use crate::session::Session;
use crate::source::{Checked, Diagnostic, Verdict, suggestion};
use crate::syntax::{Kind, Spelling, Surface, Tree, is_implicit};

const MOST_ENTRIES: usize = 30;

/// A judgment that fits a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Match {
    /// The file, and in it the line and the column from 1, where the term is written.
    pub place: Option<(String, usize, usize)>,
    /// The newest entries in scope there, oldest first.
    pub context: Vec<String>,
    /// Like the type, it is cut short if it is very long.
    pub term: String,
    /// The type.
    pub of: String,
    /// The rule's name, with the spec's axiom, rule or case that it used.
    pub rule: String,
    /// Each `?x` of the pattern, with what it stands for.
    pub bindings: Vec<(String, String)>,
    pub(crate) spelling: Spelling,
}

pub fn query(session: &mut Session, pattern: &str, rule: Option<&str>) -> Checked<Vec<Match>> {
    if session.main_file.is_none() && session.later_sources.is_empty() {
        return Err(Diagnostic::unusable(
            "`query` searches the judgments of a file: give one with `-f FILE`",
        ));
    }
    let rule = rule.map(|rule| parse_rule(session, rule)).transpose()?;
    let (patterns, mut matcher) = parse_patterns(session, pattern)?;
    let (mut answers, mut seen) = (Vec::new(), FxHashSet::default());
    for item in session
        .items
        .clone()
        .into_iter()
        .filter(|item| !session.is_imported(item.span.file))
        .collect::<Vec<_>>()
    {
        visit_occurrences(session, &item, &mut |session, found| {
            let conclusion = found.derivation[found.judgment];
            let is_wanted = match &rule {
                Some((rule, sorts)) => {
                    *rule == conclusion.rule
                        && sorts_used(session, found.derivation, found.judgment).starts_with(sorts)
                }
                None => !found.is_implied && conclusion.rule != Rule::Conversion,
            };
            if is_wanted
                && session.attempt(&mut session.budget(), |checker| {
                    matcher.judgment(checker, patterns, &conclusion)
                })?
                && seen.insert((found.written, conclusion.of, found.is_implied))
            {
                answers.push((session.tree.span(found.written), describe(session, found, &matcher)));
            }
            Ok(())
        })?;
    }
    answers.sort_by_key(|(span, _)| span.map(|span| (span.file, span.start, std::cmp::Reverse(span.end))));
    let mut lines = crate::source::Lines::default();
    for (span, answer) in answers.iter_mut().filter_map(|(span, answer)| Some(((*span)?, answer))) {
        let (line, column) = lines.position(&session.sources, span);
        answer.place = Some((session.sources.get(span.file).name.clone(), line, column));
    }
    Ok(answers.into_iter().map(|answer| answer.1).collect())
}

fn describe(session: &mut Session, found: &Occurrence, matcher: &Matcher) -> Match {
    let (conclusion, rule) =
        (found.derivation[found.judgment], rule_used(session, found.derivation, found.judgment));
    let (of, spelling) = (session.wording().tidy(conclusion.of), session.options.spelling);
    let mut printer = session.printer();
    let context: Vec<_> = found.entries[found.entries.len().saturating_sub(MOST_ENTRIES)..]
        .iter()
        .map(|&entry| printer.entry(entry))
        .collect();
    let bindings = matcher.bindings.iter().map(|&(unknown, value)| {
        (printer.terms.text(printer.terms.binding(unknown).0).to_owned(), printer.brief(value))
    });
    let bindings: Vec<_> =
        bindings.filter(|binding| !matches!(binding.0.as_str(), "_" | "?_" | "?")).collect();
    Match {
        place: None,
        context,
        term: printer.brief_in(conclusion.context, conclusion.term),
        of: printer.brief(of),
        rule,
        bindings,
        spelling,
    }
}

/// A rule's name, one of the spec's rules as `(s1, s2)`, or both as in `axiom (*, BOX)`.
fn parse_rule(session: &mut Session, text: &str) -> Checked<(Rule, Vec<Sort>)> {
    let split = text.find('(').unwrap_or(if text.contains(',') { 0 } else { text.len() });
    let (name, sorts) = (text[..split].trim(), text[split..].trim().trim_matches(['(', ')']));
    let named = Rule::ALL
        .iter()
        .find(|rule| rule.1 == name || name.is_empty() && rule.0 == Rule::Product)
        .ok_or_else(|| {
            let names = Rule::ALL.map(|rule| rule.1);
            Diagnostic::unusable(format!("there is no rule `{name}`"))
                .note(suggestion(name, names).unwrap_or(format!("the rules are: {}", names.join(", "))))
        })?;
    let sort = |name: &str| match session
        .look_up(&crate::syntax::canonical_name(name.trim()))
        .map(|term| session.terms.node(term))
    {
        Some(Node::Sort(sort)) => Ok(sort),
        _ => Err(Diagnostic::unusable(format!("`{}` is not a sort of `{}`", name.trim(), session.spec.name))),
    };
    Ok((named.0, sorts.split_terminator(',').map(sort).collect::<Checked<_>>()?))
}

/// A name that only some binder of the file introduces matches any variable so named.
fn parse_patterns(session: &mut Session, text: &str) -> Checked<([Term; 2], Matcher)> {
    let (first, mark) = (session.tree.next(), session.scope.mark());
    let written = parse_argument(session, text)?;
    let binder = |node| match session.tree.kind(node) {
        Kind::Lambda(name, ..)
        | Kind::Product(name, ..)
        | Kind::Let(name, ..)
        | Kind::Fix(name, ..)
        | Kind::Field(name, _) => Some(name),
        _ => None,
    };
    let bound: FxHashSet<_> = session.tree.between(Surface::HOLE, first).filter_map(binder).collect();
    let mut matcher = Matcher::default();
    for node in session.tree.between(first, written) {
        if let Kind::Name(name, 0) = session.tree.kind(node)
            && bound.contains(&name)
            && session.scope.get(name).is_none()
        {
            let variable = session.terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
            session.scope.bind(name, session.terms.variable(variable));
            matcher.named.push(variable);
        }
    }
    let (written, mut unknowns) = (with_wildcards(session, written), Unknowns::default());
    let pattern = session.resolve(written, Some(&mut unknowns));
    session.scope.restore(mark);
    let pattern = pattern.map_err(|mut problem| {
        problem.verdict = Verdict::Unusable;
        problem
    })?;
    matcher.unknowns = unknowns.variables;
    Ok((
        if let Node::Ascribe(term, of) = session.terms.node(pattern) {
            [term, of]
        } else {
            [pattern, Term::HOLE]
        },
        matcher,
    ))
}

/// A pattern has `_` for each implicit argument of a declared name that it leaves out.
fn with_wildcards(session: &mut Session, node: Surface) -> Surface {
    if !session.tree.has_implicit_binders {
        return node;
    }
    let (head, arguments) = session.tree.spine(node);
    let mut inner = |part| {
        let pattern = sortal_rules::recurse(|| with_wildcards(session, part));
        let Kind::Name(name, 0) = session.tree.kind(pattern) else { return pattern };
        let (mut of, tree, terms) = (declared_type(session, name), &mut session.tree, &session.terms);
        add_wildcards(tree, terms, pattern, &mut of)
    };
    let arguments: Vec<_> = arguments.into_iter().map(|argument| inner(argument.1)).collect();
    let (kind, mut of) = match session.tree.kind(head) {
        Kind::Ascribe(term, of) => {
            (Kind::Ascribe(with_wildcards(session, term), with_wildcards(session, of)), Term::HOLE)
        }
        Kind::Product(name, domain, body) => {
            (Kind::Product(name, with_wildcards(session, domain), with_wildcards(session, body)), Term::HOLE)
        }
        Kind::Lambda(name, domain, body) => {
            (Kind::Lambda(name, with_wildcards(session, domain), with_wildcards(session, body)), Term::HOLE)
        }
        kind @ Kind::Name(name, 0) => (kind, declared_type(session, name)),
        kind => (kind, Term::HOLE),
    };
    let (tree, terms) = (&mut session.tree, &session.terms);
    let mut call = tree.add_at(kind, head);
    for argument in arguments {
        if !matches!(tree.kind(argument), Kind::Braced(_)) {
            call = add_wildcards(tree, terms, call, &mut of);
        }
        of = if let Node::Product(.., rest) = terms.node(of) { rest } else { Term::HOLE };
        call = tree.add_at(Kind::Apply(call, argument), node);
    }
    call
}

fn declared_type(session: &Session, name: Name) -> Term {
    session
        .scope
        .get(name)
        .and_then(|term| session.terms.declared_types(term).first().copied())
        .unwrap_or_default()
}

/// One for each implicit binder that `of` starts with.
fn add_wildcards(tree: &mut Tree, terms: &Terms, mut call: Surface, of: &mut Term) -> Surface {
    while let Node::Product(name, .., rest) = terms.node(*of)
        && is_implicit(terms, name)
    {
        let wildcard = tree.add_at(Kind::Unknown(terms.unnamed), call);
        (call, *of) = (tree.add_at(Kind::Apply(call, wildcard), call), rest);
    }
    call
}
