//! `sortal query`: the judgments of a file that fit a pattern.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use sortal_rules::typing::Rule;
use sortal_rules::{Context, Node, Sort, Term};

use super::arguments::Query;
use super::matching::Matcher;
use super::{Answer, Format, parse_argument};
use crate::diagnostic::{Diagnostic, Verdict, suggestion};
use crate::session::{Checked, Occurrence, Session, Unknowns};
use crate::syntax::{Kind, Surface};

const MOST_ENTRIES: usize = 30;

pub fn query(session: &mut Session, arguments: &Query, format: Format) -> Checked<Answer> {
    if session.main_file.is_none() && session.later_sources.is_empty() {
        return Err(Diagnostic::unusable(
            "`query` searches the judgments of a file: give one with `-f FILE`",
        ));
    }
    let rule = arguments.rule.as_deref().map(|rule| parse_rule(session, rule)).transpose()?;
    let (patterns, mut matcher) = parse_patterns(session, &arguments.pattern)?;
    let (mut answers, mut seen) = (Vec::new(), FxHashSet::default());
    for item in session
        .items
        .clone()
        .into_iter()
        .filter(|item| !session.is_imported(item.span.file))
        .collect::<Vec<_>>()
    {
        session.visit_occurrences(&item, &mut |session, found| {
            let conclusion = found.derivation[found.judgment];
            let is_wanted = match &rule {
                Some((rule, sorts)) => {
                    *rule == conclusion.rule
                        && session.sorts_used(found.derivation, found.judgment).starts_with(sorts)
                }
                None => !found.is_implied && conclusion.rule != Rule::Conversion,
            };
            if is_wanted
                && session.attempt(|kernel| matcher.judgment(kernel, patterns, &conclusion))?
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
        (answer["file"], answer["line"], answer["column"]) =
            (session.sources.get(span.file).name.as_str().into(), line.into(), column.into());
    }
    let answers: Vec<_> = answers.into_iter().map(|answer| answer.1).collect();
    let (verdict, word) = if answers.is_empty() {
        (Verdict::Rejected, "underivable")
    } else {
        (Verdict::Accepted, "derivable")
    };
    if format == Format::Json {
        return Ok(Answer::json(verdict, word, json!({"answers": answers})));
    }
    if answers.is_empty() {
        super::output::warn("no judgment matches\n");
    }
    Ok(Answer::text(
        verdict,
        answers.iter().map(|answer| line(answer, session.options.spelling.choose("⊢", "|-"))).collect(),
    ))
}

fn describe(session: &mut Session, found: &Occurrence, matcher: &Matcher) -> Value {
    let (conclusion, rule) =
        (found.derivation[found.judgment], session.rule_used(found.derivation, found.judgment));
    let of = session.tidy(conclusion.of);
    let mut printer = session.printer();
    let context: Vec<_> = found.entries[found.entries.len().saturating_sub(MOST_ENTRIES)..]
        .iter()
        .map(|&entry| printer.entry(entry))
        .collect();
    let bindings = matcher.bindings.iter().map(|&(unknown, value)| {
        (printer.terms.text(printer.terms.binding(unknown).0).to_owned(), printer.brief(value).into())
    });
    let bindings: serde_json::Map<_, _> =
        bindings.filter(|binding| !matches!(binding.0.as_str(), "_" | "?_")).collect();
    json!({
        "file": null, "line": null, "column": null, "context": context,
        "term": printer.brief_in(conclusion.context, conclusion.term), "type": printer.brief(of), "rule": rule, "bindings": bindings,
    })
}

fn line(answer: &Value, turnstile: &str) -> String {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let context: Vec<_> = answer["context"].as_array().into_iter().flatten().map(text).collect();
    let bindings = answer["bindings"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, value)| format!(", {name} = {}", text(value)));
    let judgment =
        format!("{} {turnstile} {} : {}", context.join(", "), text(&answer["term"]), text(&answer["type"]));
    let place = format!("{}:{}:{}", text(&answer["file"]), answer["line"], answer["column"]);
    format!(
        "{place}: {}   by {}{}\n",
        judgment.trim_start(),
        text(&answer["rule"]),
        bindings.collect::<String>()
    )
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
        .map(|term| session.kernel.node(term))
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
            let variable = session.kernel.terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
            session.scope.bind(name, session.kernel.terms.variable(variable));
            matcher.named.push(variable);
        }
    }
    let mut unknowns = Unknowns::default();
    let pattern = session.resolve_pattern(written, &mut unknowns);
    session.scope.restore(mark);
    let pattern = pattern.map_err(|mut problem| {
        problem.verdict = Verdict::Unusable;
        problem
    })?;
    matcher.unknowns = unknowns.variables;
    Ok((
        if let Node::Ascribe(term, of) = session.kernel.node(pattern) {
            [term, of]
        } else {
            [pattern, Term::HOLE]
        },
        matcher,
    ))
}
