//! Specs: a RON file and those that it extends, merged into one system.

mod families;
mod file;
pub mod levels;
mod repeats;
mod slips;
mod sorts;

use std::path::Path;

pub use families::{Families, Instances, Members};
use file::SpecFile;
pub use file::{Constant, Feature, Rewrite, Text};
use sortal_rules::System;

use crate::source::bundled::Shelf;
use crate::source::{Diagnostic, Files, Identity, Source, Sources};
use crate::syntax::is_name;

const MOST_ANCESTORS: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub name: String,
    pub about: String,
    pub system: System,
    pub aliases: Vec<(Text, Text)>,
    pub constants: Vec<Constant>,
    pub rewrites: Vec<Rewrite>,
    pub features: Vec<Feature>,
    pub families: Families,
    /// The `name` of the file itself, as the place for a problem that has no better one.
    pub place: Option<Text>,
    /// What is likely a slip, here or in a spec that this extends. It changes no verdict.
    pub warnings: Vec<Diagnostic>,
}

impl Spec {
    /// A bundled system, or a path from `folder`.
    pub fn find(name: &str, folder: &Path, files: &Files, sources: &mut Sources) -> Result<Spec, Diagnostic> {
        Spec::load(files.find(Shelf::Specs, name, folder)?, files, sources)
    }

    pub fn load(mut source: Source, store: &Files, sources: &mut Sources) -> Result<Spec, Diagnostic> {
        let (mut files, mut seen) = (Vec::new(), Vec::<(Identity, String)>::new());
        loop {
            seen.push((source.identity.clone(), source.name.clone()));
            let (folder, file) = (source.folder.clone(), sources.add(source));
            files.push(SpecFile::parse(sources, file)?);
            let Some(parent) = files.last().and_then(|file| file.extends.as_ref()) else { break };
            let span = parent.span(sources);
            source = store.find(Shelf::Specs, &parent.value, &folder).map_err(|problem| problem.at(span))?;
            if let Some(start) = seen.iter().position(|known| known.0 == source.identity) {
                let cycle: Vec<_> = seen[start..]
                    .iter()
                    .map(|known| known.1.as_str())
                    .chain([source.name.as_str()])
                    .collect();
                return Err(Diagnostic::unusable(format!(
                    "invalid spec: `extends` forms a cycle: {}",
                    cycle.join(" extends ")
                ))
                .at(span));
            }
            if seen.len() > MOST_ANCESTORS {
                return Err(Diagnostic::unusable(format!(
                    "`extends` is nested deeper than the limit of {MOST_ANCESTORS}"
                ))
                .at(span));
            }
        }
        let mut spec = Spec { warnings: repeats::check(&files, sources)?, ..Spec::default() };
        files.into_iter().rev().try_for_each(|file| spec.extend(file, sources))?;
        let has = |feature: &Feature| spec.features.contains(feature);
        spec.rewrites.retain(|rewrite| rewrite.with.iter().all(has) && !rewrite.without.iter().any(has));
        spec.system.eta = spec.features.contains(&Feature::Eta);
        spec.system.recursion = spec.features.contains(&Feature::Recursion);
        spec.system.total = spec.features.contains(&Feature::Total);
        spec.system.list_instances();
        spec.check_rewrites(sources)?;
        spec.families = Families::read(&spec, sources)?;
        Ok(spec)
    }

    fn extend(&mut self, mut file: SpecFile, sources: &Sources) -> Result<(), Diagnostic> {
        file.sorts.iter().try_for_each(|sort| self.add_sort(sort, sources))?;
        self.aliases.extend(std::mem::take(&mut file.aliases));
        self.add_entries(&file, sources)?;
        (self.name, self.about) =
            (file.name.value.clone(), file.about.map_or(String::new(), |about| about.value));
        self.place = Some(file.name);
        file.features.into_iter().for_each(|feature| add(&mut self.features, feature));
        self.constants.extend(file.constants);
        self.rewrites.extend(file.rewrites);
        Ok(())
    }

    fn check_rewrites(&self, sources: &Sources) -> Result<(), Diagnostic> {
        let mut names = rustc_hash::FxHashSet::default();
        for Rewrite { name, when, .. } in &self.rewrites {
            if !names.insert(&name.value) {
                return Err(invalid(format!("two rewrites are named `{}`", name.value), name, sources));
            }
            if let Some(tested) = when.values().next().filter(|_| self.system.is_cumulative()) {
                let message = "`when` cannot test a sort in a spec with `subsorts`, where a type has many";
                return Err(invalid(message.to_owned(), tested, sources));
            }
        }
        Ok(())
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

pub fn invalid(message: String, place: &Text, sources: &Sources) -> Diagnostic {
    Diagnostic::unusable(format!("invalid spec: {message}")).at(place.span(sources))
}

pub fn check_name(name: &Text, what: &str, sources: &Sources) -> Result<(), Diagnostic> {
    if is_name(&name.value) {
        return Ok(());
    }
    let advice = "a name is letters, digits, `_` and `'`, or a run of `*`, `□` or `△`, and is not a keyword";
    Err(invalid(format!("`{}` cannot be the name of a {what}", name.value), name, sources).note(advice))
}
