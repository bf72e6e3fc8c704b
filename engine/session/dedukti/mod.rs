//! Dedukti's modules. Each is checked once, and its symbols stay in scope as `module.name`.

mod activity;
mod directives;
mod rules;
mod symbols;

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::Node;

use super::{Failure, Options, Session};
use crate::source::{Checked, Diagnostic, FileId, Identity, Source, Sources, Span, Verdict};
use crate::spec::{Feature, Spec};
use crate::syntax::dedukti::{Cursor, Entry, EntryKind, Reader};

const SYSTEM: &str = "lambda-pi";
const DEEPEST_MODULE: usize = 1000;

struct Module {
    identity: Identity,
    /// `None` while it is being checked.
    problems: Option<Vec<Diagnostic>>,
    shown: Vec<(String, Vec<String>)>,
    /// The modules that it names.
    needs: Vec<String>,
    /// The positions of its rewrites on the symbols of other modules.
    foreign_rules: Vec<usize>,
}

#[derive(Default)]
pub struct Modules {
    all: FxHashMap<String, Module>,
    /// Those that are being checked, outermost first.
    open: Vec<String>,
    /// Where the first of them was found. Another folder may have other modules of the same names.
    folder: PathBuf,
    /// The bytes of the modules that were asked for, and of those that they needed.
    sizes: [usize; 2],
    /// Those whose rules are all in force.
    active: FxHashSet<String>,
}

fn module_name(source: &Source) -> String {
    std::path::Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Session {
    /// Checks a module, whose names then stay in scope as they are written in it.
    pub(super) fn open_module(source: Source, options: &Options) -> Result<Session, Failure> {
        let (mut sources, folder) = (Sources::default(), source.folder.clone());
        let file = sources.add(source);
        let spec = Spec::find(
            options.system.as_deref().unwrap_or(SYSTEM),
            std::path::Path::new(""),
            &options.files,
            &mut sources,
        );
        let with_eta = |mut spec: Spec| {
            spec.features.extend(
                (options.eta && !std::mem::replace(&mut spec.system.eta, true)).then_some(Feature::Eta),
            );
            spec
        };
        let mut session = Session::with_spec(spec.map(with_eta), sources, options)?;
        // No other sort can be written.
        let lowest = session.system.all_sorts().find(|&sort| session.system.is_lowest(sort));
        let (name, sort) =
            (session.terms.intern("Type"), lowest.map(|sort| session.terms.make(Node::Sort(sort))));
        session.scope.restore(0);
        session.scope.bind_beneath(name, sort.unwrap_or_default());
        (session.scope.is_dedukti, session.tree.is_dedukti, session.main_file) = (true, true, Some(file));
        session.modules = Some(Modules { folder, ..Modules::default() });
        session.check_module(file);
        Ok(session)
    }

    fn modules(&mut self) -> &mut Modules {
        self.modules.get_or_insert_default()
    }

    /// Checks one more module for its verdict alone, with the modules that are here already. If it is better off
    /// in a new session, it is given back.
    pub fn check_another_module(&mut self, source: Source) -> Result<(), Source> {
        let Some(modules) = &self.modules else { return Err(source) };
        let known = modules.all.get(&module_name(&source));
        // Loading again what is needed then costs little beside what has been done.
        let is_crowded = known.is_none() && modules.sizes[0] > 4 * modules.sizes[1];
        // How a cycle is told depends on where it was entered.
        let has_unusable = modules
            .all
            .values()
            .flat_map(|module| module.problems.iter().flatten())
            .any(|problem| problem.verdict == Verdict::Unusable);
        if is_crowded
            || has_unusable
            || modules.folder != source.folder
            || known.is_some_and(|known| known.identity != source.identity)
        {
            return Err(source);
        }
        if let Some(known) = known {
            (self.problems, self.shown) = (known.problems.clone().unwrap_or_default(), known.shown.clone());
            return Ok(());
        }
        self.scope.restore(0);
        self.problems.clear();
        let file = self.sources.add(source);
        self.check_module(file);
        Ok(())
    }

    fn check_module(&mut self, file: FileId) {
        let source = self.sources.get(file).clone();
        let (name, is_needed) = (module_name(&source), !self.modules().open.is_empty());
        log::info!("checking the module {}", source.name);
        self.modules().sizes[usize::from(is_needed)] += source.text.len();
        self.modules().all.insert(
            name.clone(),
            Module {
                identity: source.identity,
                problems: None,
                shown: Vec::new(),
                needs: Vec::new(),
                foreign_rules: Vec::new(),
            },
        );
        self.deactivate_all();
        self.activate(&name);
        self.modules().open.push(name.clone());
        let outer = (std::mem::take(&mut self.problems), std::mem::take(&mut self.shown));
        self.run_entries(file);
        let (problems, shown) = (self.problems.clone(), self.shown.clone());
        self.modules()
            .all
            .entry(name)
            .and_modify(|module| (module.problems, module.shown) = (Some(problems), shown));
        self.modules().open.pop();
        if is_needed {
            (self.problems, self.shown) = outer;
        }
    }

    /// It stops at a problem that would make nonsense of the rest.
    pub(super) fn run_entries(&mut self, file: FileId) {
        let (text, first, mut required) = (self.sources.get(file).text.clone(), self.tree.next(), 0);
        let mut cursor = Cursor::new(&text, Span { file, start: 0, end: 0 });
        while self.problems.last().is_none_or(|problem| problem.verdict == Verdict::Rejected) {
            let entry = Reader::new(&mut cursor, &mut self.tree, &mut self.terms).entry().and_then(|entry| {
                let named = &cursor.modules[std::mem::replace(&mut required, cursor.modules.len())..];
                named.iter().try_for_each(|&(name, span)| {
                    self.require(name, span).map_err(|problem| problem.at(span))
                })?;
                entry.map(|entry| self.run_entry(&entry)).transpose()
            });
            if !matches!(entry, Ok(Some(()))) {
                self.flush();
                self.problems
                    .extend(entry.err().filter(|problem| !problem.follows || self.problems.is_empty()));
                break;
            }
            if self.options.gives_only_verdicts && self.batch.is_empty() {
                self.tree.truncate(first);
            }
        }
        self.flush();
    }

    fn run_entry(&mut self, entry: &Entry) -> Checked<()> {
        self.options.hear(entry.span);
        match &entry.kind {
            &EntryKind::Symbol { ref named, kind, is_private } => {
                let result = self.declare_symbol(named, kind, is_private, entry.span);
                self.report(result, named.span);
            }
            EntryKind::Rules(rules) => self.add_rules(rules)?,
            EntryKind::Directive(directive) => {
                let result = self.obey(directive, entry.span);
                self.report(result, entry.span);
            }
        }
        Ok(())
    }

    fn require(&mut self, name: &str, span: Span) -> Checked<()> {
        self.flush();
        let open = &self.modules().open;
        match open.iter().position(|open| open == name) {
            Some(start) if start + 1 == open.len() => return Ok(()),
            Some(start) => {
                return Err(Diagnostic::unusable(format!(
                    "module cycle: {} needs {name}",
                    open[start..].join(" needs ")
                )));
            }
            None if open.len() > DEEPEST_MODULE => {
                return Err(Diagnostic::unusable(format!(
                    "modules are nested deeper than the limit of {DEEPEST_MODULE}"
                )));
            }
            None => {}
        }
        if !self.modules().all.contains_key(name) {
            let (own, file) = (self.sources.get(span.file).folder.clone(), format!("{name}.dk"));
            let path = [&own]
                .into_iter()
                .chain(&self.options.module_folders)
                .map(|folder| folder.join(&file))
                .find(|path| self.options.files.has(path));
            let missing = || {
                Diagnostic::unusable(format!("there is no module `{name}`"))
                    .note(format!("`{file}` is looked for beside this file, and then under each `-I FOLDER`"))
            };
            let file = self.sources.add(self.options.files.read(&path.ok_or_else(missing)?)?);
            // It sees none of the names of the module that needs it.
            let names = self.scope.since(0);
            self.scope.restore(0);
            sortal_rules::recurse(|| self.check_module(file));
            self.scope.restore(0);
            names.into_iter().for_each(|(name, term)| self.scope.bind(name, term));
            self.deactivate_all();
        }
        if let Some(own) = self.modules().open.last().cloned() {
            self.activate(&own);
            self.modules().all.entry(own).and_modify(|module| module.needs.push(name.to_owned()));
        }
        self.activate(name);
        self.modules().all[name].problems.iter().flatten().next().cloned().map_or(Ok(()), Err)
    }
}
