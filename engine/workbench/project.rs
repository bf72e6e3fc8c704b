//! References and renaming, which reach over all of the files that may use a name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Opened, Settings, Workbench};
use crate::questions::Problem;
use crate::questions::navigation::{Edit, Role};
use crate::source::{FileId, Identity, Source, Span, Verdict};
use crate::syntax::{KEYWORDS, Word, canonical_name, is_name, words};

pub struct Project<'a> {
    pub settings: &'a Settings,
    /// The files that may use a global name.
    pub files: &'a dyn Fn() -> Vec<PathBuf>,
    pub is_cancelled: &'a dyn Fn() -> bool,
}

pub struct Reference {
    pub source: Source,
    pub span: Span,
    pub is_declaration: bool,
}

/// A file, checked with all that it imports.
struct Program {
    path: PathBuf,
    workbench: Workbench,
    problems: Vec<Problem>,
}

/// A name, and the programs that have it.
struct Found {
    name: String,
    role: Role,
    references: Vec<Reference>,
    programs: Vec<Program>,
}

impl Project<'_> {
    /// Wherever the name at an offset is written.
    pub fn references(&self, path: &Path, offset: u32) -> Vec<Reference> {
        // No assertion bears on what a name stands for, and some are slow.
        let mut settings = self.settings.clone();
        settings.options.only_declarations = true;
        self.find(path, offset, &settings).map_or(Vec::new(), |found| found.references)
    }

    /// The edits that rename it, or why that would change what the programs mean.
    pub fn rename(&self, path: &Path, offset: u32, new_name: &str) -> Result<Vec<Edit>, String> {
        let Found { name, role, references, mut programs } =
            self.find(path, offset, self.settings).ok_or("there is no name here that a program declares")?;
        for reference in &references {
            Project::can_rename_in(&reference.source, role)?;
        }
        if !is_name(new_name) || new_name.starts_with('*') || KEYWORDS.contains(&new_name) {
            return Err(format!("`{new_name}` cannot be a name"));
        }
        for program in &mut programs {
            program.check_is_read(&name)?;
        }
        let edit = |Reference { source, span, .. }| Edit { source, span, text: new_name.to_owned() };
        let edits: Vec<_> = references.into_iter().map(edit).collect();
        let settings = self.settings.clone().reading(self.settings.files().edited(applied(&edits)));
        for mut before in programs {
            let after = self.open(&before.path, &settings).ok_or("the renamed program cannot be checked")?;
            before.compare(after).map_err(|why| format!("cannot rename `{name}` to `{new_name}`: {why}"))?;
        }
        Ok(edits)
    }

    /// Whether a name that is written in this file can be changed there.
    pub fn can_rename_in(source: &Source, role: Role) -> Result<(), String> {
        let why = match Path::new(&source.name).extension().and_then(|extension| extension.to_str()) {
            _ if role == Role::Operator => "an operator cannot be renamed",
            _ if matches!(source.identity, Identity::Bundled(..)) => {
                "a name of a bundled file cannot be renamed"
            }
            Some("ron") => "a name of a spec cannot be renamed",
            Some("dk") => "a name of a Dedukti file cannot be renamed",
            _ => return Ok(()),
        };
        Err(why.to_owned())
    }

    fn open(&self, path: &Path, settings: &Settings) -> Option<Program> {
        let source = settings.files().read(path).ok().filter(|_| !(self.is_cancelled)())?;
        let Opened { workbench, outcome } = Opened::edited(path, &source.text, settings);
        Some(Program { path: path.to_owned(), workbench: workbench?, problems: outcome.problems })
    }

    fn find(&self, path: &Path, offset: u32, settings: &Settings) -> Option<Found> {
        let mut first = self.open(path, settings)?;
        let mention = first.workbench.mention_at(offset)?;
        let declared = mention.declared?;
        let sources = &first.workbench.session.sources;
        let name = canonical_name(sources.text(declared).trim_matches('"')).into_owned();
        let (home, own) =
            (sources.get(declared.file).identity.clone(), sources.get(FileId::FIRST).identity.clone());
        let may_use = |path: &PathBuf| {
            settings
                .files()
                .read(path)
                .is_ok_and(|source| source.identity != own && source.text.contains(&name))
        };
        let others = if mention.is_local() { Vec::new() } else { (self.files)() };
        let others = others.into_iter().filter(may_use).filter_map(|path| self.open(&path, settings));
        let (mut references, mut programs, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for mut program in [first].into_iter().chain(others) {
            let has_name = program.workbench.with_index(|session, index| {
                let is_target = |span: Span| {
                    span.start == declared.start && session.sources.get(span.file).identity == home
                };
                let uses: Vec<_> =
                    index.mentions.iter().filter(|found| found.declared.is_some_and(is_target)).collect();
                for found in &uses {
                    let (source, span) = (session.sources.get(found.span.file).clone(), found.span);
                    if seen.insert((source.identity.clone(), span.start)) {
                        references.push(Reference { source, span, is_declaration: found.is_declaration() });
                    }
                }
                !uses.is_empty()
            });
            programs.extend(has_name.then_some(program));
        }
        Some(Found { name, role: mention.role, references, programs })
    }
}

impl Program {
    /// Text that did not parse, or that comes after an import that was not read, may hide a use of the name.
    fn check_is_read(&mut self, name: &str) -> Result<(), String> {
        let grave = self.problems.iter().filter(|problem| problem.verdict > Verdict::Rejected);
        let files: FxHashSet<_> = grave
            .filter_map(|problem| problem.place.as_ref())
            .flat_map(|place| [place.1.file, FileId::FIRST])
            .collect();
        self.workbench.with_index(|session, index| {
            for file in files {
                let source = session.sources.get(file);
                let same = words(&source.text).filter(|word| {
                    word.0 == Word::Name && canonical_name(&source.text[word.1.clone()]) == name
                });
                let mut spans =
                    same.map(|(_, bytes)| Span { file, start: bytes.start as u32, end: bytes.end as u32 });
                if let Some(span) = spans.find(|&span| index.position(span).is_none()) {
                    let line = session.sources.position(span).0;
                    return Err(format!(
                        "the `{name}` at {}:{line} cannot be read until the errors are mended",
                        source.name
                    ));
                }
            }
            Ok(())
        })
    }

    /// Each name, with the position among them of its declaration.
    fn bindings(&mut self) -> Vec<(Span, Option<usize>)> {
        self.workbench.with_index(|_, index| {
            let declaration = |declared: Option<Span>| index.position(declared?);
            index.mentions.iter().map(|mention| (mention.span, declaration(mention.declared))).collect()
        })
    }

    fn compare(&mut self, mut renamed: Program) -> Result<(), String> {
        let (before, after) = (self.bindings(), renamed.bindings());
        let changed = before.iter().zip(&after).find(|(before, after)| before.1 != after.1);
        if let (Some(&(_, &(span, _))), true) = (changed.as_ref(), before.len() == after.len()) {
            let sources = &renamed.workbench.session.sources;
            let (name, file, line) =
                (sources.text(span), &sources.get(span.file).name, sources.position(span).0);
            return Err(format!("the `{name}` at {file}:{line} would be captured by another declaration"));
        }
        let place = |problem: &Problem| (problem.file.clone(), problem.position.map(|position| position.0));
        let known: FxHashSet<_> = self.problems.iter().map(place).collect();
        match renamed.problems.iter().find(|problem| !known.contains(&place(problem))) {
            Some(problem) => Err(format!("it would cause an error: {}", problem.message)),
            None if before.len() != after.len() => Err("a name that is in use would be captured".to_owned()),
            None => Ok(()),
        }
    }
}

/// The new text of each file, by its canonical path.
fn applied(edits: &[Edit]) -> Vec<(PathBuf, Arc<String>)> {
    let mut by_file = FxHashMap::<_, Vec<_>>::default();
    for edit in edits {
        if let Identity::Path(path) = &edit.source.identity {
            by_file.entry(path.clone()).or_default().push(edit);
        }
    }
    let apply = |(path, mut edits): (PathBuf, Vec<&Edit>)| {
        edits.sort_by_key(|edit| edit.span.start);
        let (old, mut new, mut copied) = (&edits[0].source.text, String::new(), 0);
        for edit in &edits {
            new.extend([&old[copied..edit.span.start as usize], &edit.text]);
            copied = edit.span.end as usize;
        }
        (path, Arc::new(new + &old[copied..]))
    };
    by_file.into_iter().map(apply).collect()
}
