//! Specs: a RON file and those that it extends, merged into one system.

mod file;
mod repeats;
mod slips;

use std::borrow::Cow;
use std::path::Path;

pub use file::{Constant, Feature, Rewrite, Text};
use file::{SpecFile, Tuple};
use sortal_rules::{Sort, SortMarks, System};

use crate::source::bundled::Shelf;
use crate::source::{Diagnostic, Files, Identity, Source, Sources, suggestion};
use crate::syntax::{canonical_name, is_name};

const MOST_SORTS: usize = 256;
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
        spec.system.functional = spec.system.has_no_choices();
        spec.system.keeps_sorts = spec.system.functional && spec.system.sorts_of_cases().len() <= 1;
        Ok(spec)
    }

    fn extend(&mut self, file: SpecFile, sources: &Sources) -> Result<(), Diagnostic> {
        (self.name, self.about) =
            (file.name.value.clone(), file.about.map_or(String::new(), |about| about.value));
        self.place = Some(file.name);
        for sort in &file.sorts {
            check_name(sort, "sort", sources)?;
            add(&mut self.system.sorts, canonical_name(&sort.value).into_owned());
            if self.system.sorts.len() > MOST_SORTS {
                return Err(invalid(
                    format!("it has more sorts than the limit of {MOST_SORTS}"),
                    sort,
                    sources,
                ));
            }
        }
        self.aliases.extend(file.aliases);
        for axiom in &file.axioms {
            let sorts = self.sorts(axiom, 2, "an axiom has two sorts", sources)?;
            add(&mut self.system.axioms, (sorts[0], sorts[1]));
        }
        for rule in &file.rules {
            let sorts = self.sorts(rule, 3, "a rule has two or three sorts", sources)?;
            add(&mut self.system.rules, (sorts[0], sorts[1], sorts[sorts.len() - 1]));
        }
        for case in &file.cases {
            let sorts = self.sorts(case, 2, "an entry of `cases` has two sorts", sources)?;
            add(&mut self.system.cases, (sorts[0], sorts[1]));
        }
        for case in &file.virtual_cases {
            let sorts = self.sorts(case, 2, "an entry of `virtual_cases` has two sorts", sources)?;
            add(&mut self.system.virtual_cases, (sorts[0], sorts[1]));
        }
        for tested in file.rewrites.iter().flat_map(|rewrite| rewrite.when.values()) {
            let sort = self.sort(tested, sources)?;
            add(&mut self.system.tested_sorts, sort);
            if self.system.tested_sorts.len() > SortMarks::BITS as usize {
                return Err(invalid(
                    format!("`when` tests more sorts than the limit of {}", SortMarks::BITS),
                    tested,
                    sources,
                ));
            }
        }
        file.features.into_iter().for_each(|feature| add(&mut self.features, feature));
        self.constants.extend(file.constants);
        self.rewrites.extend(file.rewrites);
        Ok(())
    }

    fn sorts(
        &self,
        tuple: &Tuple,
        most: usize,
        rule: &str,
        sources: &Sources,
    ) -> Result<Vec<Sort>, Diagnostic> {
        if !(2..=most).contains(&tuple.0.len()) {
            return Err(invalid(
                format!("{rule}, and this one has {}", tuple.0.len()),
                &tuple.0[tuple.0.len() - 1],
                sources,
            ));
        }
        tuple.0.iter().map(|sort| self.sort(sort, sources)).collect()
    }

    pub fn sort(&self, written: &Text, sources: &Sources) -> Result<Sort, Diagnostic> {
        let (name, sorts) = (self.unaliased(&written.value), &self.system.sorts);
        let position = sorts
            .iter()
            .position(|sort| *sort == name)
            .or_else(|| sorts.iter().position(|sort| *sort == name.replace('Δ', "△")));
        position.map(|position| Sort(position as u32)).ok_or_else(|| {
            let advice = suggestion(&name, sorts.iter().map(String::as_str))
                .unwrap_or(format!("the sorts are: {}", sorts.join(", ")));
            invalid(format!("unknown sort `{}`", written.value), written, sources).note(advice)
        })
    }

    fn unaliased<'a>(&'a self, name: &'a str) -> Cow<'a, str> {
        let name = canonical_name(name);
        let alias = self.aliases.iter().rfind(|alias| canonical_name(&alias.0.value) == name);
        alias.map_or(name, |alias| canonical_name(&alias.1.value))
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
