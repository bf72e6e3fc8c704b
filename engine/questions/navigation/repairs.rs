//! The edits that mend a problem, made from the data that it carries.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use ron::value::RawValue;
use rustc_hash::FxHashSet;
use serde::Deserialize;

use crate::questions::Problem;
use crate::session::Session;
use crate::source::{FileId, Identity, Missing, Source, Span};
use crate::syntax::{Kind, Surface, Word, is_name, quote_string, system_line, words};

/// Text to put in the place of a span.
#[derive(Clone)]
pub struct Edit {
    pub source: Source,
    pub span: Span,
    pub text: String,
}

pub struct Repair {
    pub title: String,
    pub edit: Edit,
    /// A file to create first, with its text.
    pub new_file: Option<(PathBuf, String)>,
}

/// Those for the parts of a problem that touch these offsets of the file that was opened.
pub fn repairs(session: &Session, problem: &Problem, wanted: RangeInclusive<u32>) -> Vec<Repair> {
    let is_wanted =
        |span: Span| span.file == FileId::FIRST && span.start <= *wanted.end() && *wanted.start() <= span.end;
    // A goal in a branch that serves several values is there once for each.
    let mut seen = FxHashSet::default();
    let fillings = problem.fillings.iter().filter(|&filling| is_wanted(filling.0) && seen.insert(filling));
    let place = problem.place.as_ref().map(|place| place.1).filter(|&span| is_wanted(span));
    let addition = place.zip(problem.missing.as_ref()).and_then(|(span, missing)| match missing {
        Missing::Branches(branches) => add_branches(session, span, branches),
        Missing::Entry(field, sorts) => add_entry(session, field, sorts),
    });
    fillings.map(|(goal, term)| fill(session, *goal, term)).chain(addition).collect()
}

fn repair(session: &Session, title: String, span: Span, text: String) -> Repair {
    Repair {
        title,
        edit: Edit { source: session.sources.get(span.file).clone(), span, text },
        new_file: None,
    }
}

fn fill(session: &Session, goal: Span, term: &str) -> Repair {
    let text = session.sources.get(goal.file).text.as_str();
    let (before, after) = (&text[..goal.start as usize], &text[goal.end as usize..]);
    let is_code = |word: &(Word, _)| word.0 != Word::Comment;
    let previous = words(before).filter(is_code).last().map_or("", |word| &before[word.1]);
    let next = words(after).find(is_code).map_or("", |word| &after[word.1]);
    let stands_alone =
        ["=", "=>", "⇒", ".", "(", "{", "in"].contains(&previous) && [";", ")", "}", "in"].contains(&next);
    let written = if stands_alone || is_name(term) { term.to_owned() } else { format!("({term})") };
    // `f?goal` is an application.
    let space =
        if before.ends_with(|last: char| last.is_alphanumeric() || "_'".contains(last)) { " " } else { "" };
    let title = format!("Fill `{}` with `{term}`", session.sources.text(goal));
    repair(session, title, goal, format!("{space}{written}"))
}

fn add_branches(session: &Session, case: Span, branches: &[Vec<String>]) -> Option<Repair> {
    let (tree, text) = (&session.tree, session.sources.get(case.file).text.as_str());
    let (subjects, chain) = tree.all().find_map(|node| match tree.kind(node) {
        Kind::Case(subjects, chain) if tree.span(node) == Some(case) => Some((subjects, chain)),
        _ => None,
    })?;
    let statement = session
        .statements
        .iter()
        .map(|statement| statement.span)
        .find(|around| around.file == case.file && around.start <= case.start && case.end <= around.end);
    let around = session.sources.text(statement.unwrap_or(case));
    let taken: FxHashSet<_> = words(around).map(|word| &around[word.1]).collect();
    let branch = |patterns: &Vec<String>| {
        // A field gets a new name, so that what fills the goal can use it.
        let names = (1..).map(|number| format!("x{number}"));
        let mut names =
            names.filter(|name| !taken.contains(name.as_str()) && session.look_up(name).is_none());
        let mut named = |pattern: &String| {
            let mut text = pattern.clone();
            let fields: Vec<_> =
                words(pattern).skip(1).filter(|word| &pattern[word.1.clone()] == "_").collect();
            let fields: Vec<_> = fields.into_iter().zip(names.by_ref()).collect();
            fields.into_iter().rev().for_each(|(field, name)| text.replace_range(field.1, &name));
            text
        };
        let mut patterns: Vec<_> = patterns.iter().map(&mut named).collect();
        patterns.resize(tree.items(subjects).count(), "_".to_owned());
        format!("{} => ?goal", patterns.join(", "))
    };
    let added: Vec<_> = branches.iter().map(branch).collect();
    let rest = |&branch: &Surface| match tree.kind(branch) {
        Kind::Branch(.., rest) | Kind::Arm(.., rest) => Some(rest),
        _ => None,
    };
    let (offset, written) =
        match std::iter::successors(Some(chain), rest).filter_map(|branch| tree.span(branch)).last() {
            Some(last) => {
                let before = text[..last.start as usize].rsplit('\n').next().unwrap_or_default();
                let separator =
                    if before.trim().is_empty() { format!(";\n{before}") } else { "; ".to_owned() };
                (last.end, format!("{separator}{}", added.join(&separator)))
            }
            None => {
                let space = if text[..case.end as usize].ends_with("{}") { " " } else { "" };
                (case.end - 1, format!("{space}{} ", added.join("; ")))
            }
        };
    let title = format!("Add the missing {}", if added.len() == 1 { "branch" } else { "branches" });
    Some(repair(session, title, Span { start: offset, end: offset, ..case }, written))
}

/// The lists of a spec file as they are written.
#[derive(Deserialize)]
#[serde(rename = "Spec")]
struct Lists<'a> {
    #[serde(borrow)]
    rules: Option<&'a RawValue>,
    #[serde(borrow)]
    cases: Option<&'a RawValue>,
}

fn add_entry(session: &Session, field: &str, [first, second]: &[String; 2]) -> Option<Repair> {
    let name = session.spec.place.as_ref()?.span(&session.sources)?;
    let spec = session.sources.get(name.file);
    let entry = format!("({}, {})", quote_string(first, false), quote_string(second, false));
    let title = format!("Add ({first}, {second}) to the `{field}` of");
    if let Identity::Bundled(_, parent) = &spec.identity {
        return extend_bundled(session, parent, &title, &format!("{field}: [{entry}]"));
    }
    let options = ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    let lists: Lists = options.from_str(&spec.text).ok()?;
    let start = |part: &str| (part.as_ptr().addr() - spec.text.as_ptr().addr()) as u32;
    let (offset, text) = match if field == "rules" { lists.rules } else { lists.cases } {
        None => (name.end, format!(",\n    {field}: [{entry}]")),
        Some(list) => match list.into_rust::<Vec<&RawValue>>().ok()?.last().map(|last| last.trim().get_ron())
        {
            Some(last) => (start(last) + last.len() as u32, format!(", {entry}")),
            None => (start(list.trim().get_ron()) + 1, entry),
        },
    };
    Some(repair(
        session,
        format!("{title} `{}`", session.spec.name),
        Span { start: offset, end: offset, ..name },
        text,
    ))
}

/// A bundled spec cannot be changed, so the program gets one of its own.
fn extend_bundled(session: &Session, parent: &str, title: &str, field: &str) -> Option<Repair> {
    let program = session.sources.get(FileId::FIRST);
    let (_, line) = system_line(&program.text)
        .filter(|_| session.options.system.is_none() && program.folder.is_absolute())?;
    let stem = Path::new(&program.name).file_stem()?.to_str()?;
    let mut names = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}-{number}")));
    let name = names.find(|name| !session.options.files.has(&program.folder.join(format!("{name}.ron"))))?;
    let file = format!("{name}.ron");
    let [name, parent, path] = [&name, parent, &file].map(|text| quote_string(text, false));
    let spec = format!("Spec(\n    name: {name},\n    extends: {parent},\n    {field},\n)\n");
    let title = format!("{title} a new spec, `{file}`");
    Some(Repair { new_file: Some((program.folder.join(file), spec)), ..repair(session, title, line, path) })
}
