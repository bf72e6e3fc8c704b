//! The judgments of a file that fit a pattern.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::Rule;
use sortal_rules::{Node, Sort, Term};

use super::derivation::{rule_used, sorts_used};
use super::matching::{Bindings, Matcher};
use super::occurrences::{Occurrence, visit_occurrences};
use super::parse_argument;
use super::patterns::read_pattern;
use crate::session::Session;
use crate::source::{Checked, Diagnostic, suggestion};
use crate::syntax::Spelling;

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

pub(super) fn require_program(session: &Session) -> Checked<()> {
    if session.main_file.is_none() && session.later_sources.is_empty() {
        return Err(Diagnostic::unusable(
            "`query` searches the judgments of a file: give one with `-f FILE`",
        ));
    }
    Ok(())
}

pub fn query(session: &mut Session, pattern: &str, rule: Option<&str>) -> Checked<Vec<Match>> {
    require_program(session)?;
    let rule = rule.map(|rule| parse_rule(session, rule)).transpose()?;
    let (pattern, matcher) = read_pattern(session, |session| parse_argument(session, pattern))?;
    let patterns = if let Node::Ascribe(term, of) = session.terms.node(pattern) {
        [term, of]
    } else {
        [pattern, Term::HOLE]
    };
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
                None => {
                    !found.is_implied && !matches!(conclusion.rule, Rule::Conversion | Rule::Cumulativity)
                }
            };
            if is_wanted
                && let Some(bindings) = session.attempt(&mut session.budget(), |checker| {
                    matcher.judgment(checker, patterns, &conclusion)
                })?
                && seen.insert((found.written, conclusion.of, found.is_implied))
            {
                answers
                    .push((session.tree.span(found.written), describe(session, found, &matcher, &bindings)));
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

fn describe(session: &mut Session, found: &Occurrence, matcher: &Matcher, bindings: &Bindings) -> Match {
    let (conclusion, rule) =
        (found.derivation[found.judgment], rule_used(session, found.derivation, found.judgment));
    let (of, spelling) = (session.wording().tidy(conclusion.of), session.options.spelling);
    let mut printer = session.printer();
    let context: Vec<_> = found.entries[found.entries.len().saturating_sub(MOST_ENTRIES)..]
        .iter()
        .map(|&entry| printer.entry(entry))
        .collect();
    let names: FxHashMap<_, _> =
        matcher.variables(printer.terms).map(|(unknown, name)| (unknown, name.to_owned())).collect();
    let bindings = bindings
        .iter()
        .filter_map(|&(unknown, value)| Some((names.get(&unknown)?.clone(), printer.brief(value))))
        .collect();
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
    let name = text[..split].trim();
    let named = Rule::ALL
        .iter()
        .find(|rule| rule.1 == name || name.is_empty() && rule.0 == Rule::Product)
        .ok_or_else(|| {
            let names = Rule::ALL.map(|rule| rule.1);
            Diagnostic::unusable(format!("there is no rule `{name}`"))
                .note(suggestion(name, names).unwrap_or(format!("the rules are: {}", names.join(", "))))
        })?;
    Ok((named.0, parse_sorts(session, &text[split..])?))
}

/// `(s1, s2)`, or any other number of sorts.
pub(super) fn parse_sorts(session: &Session, text: &str) -> Checked<Vec<Sort>> {
    let sort = |name: &str| match session
        .look_up(&crate::syntax::canonical_name(name.trim()))
        .map(|term| session.terms.node(term))
    {
        Some(Node::Sort(sort)) => Ok(sort),
        _ => Err(Diagnostic::unusable(format!("`{}` is not a sort of `{}`", name.trim(), session.spec.name))),
    };
    text.trim().trim_matches(['(', ')']).split_terminator(',').map(sort).collect()
}
