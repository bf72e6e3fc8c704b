//! A spec's sorts, and its entries over them.

use sortal_rules::system::{Level, Scheme};
use sortal_rules::{Sort, SortMarks};

use super::families::check_family;
use super::file::{SpecFile, Tuple};
use super::levels::Template;
use super::{Spec, Text, add, check_name, invalid};
use crate::source::{Checked, Sources, suggestion};
use crate::syntax::canonical_name;

/// With families, what is told of a spec is told from the sorts at the levels that its entries name or reach.
const MOST_SAMPLED: usize = 64;

impl Spec {
    pub(super) fn add_entries(&mut self, file: &SpecFile, sources: &Sources) -> Checked<()> {
        for (tuples, most, form, list) in [
            (&file.axioms, 2, "an axiom has two sorts", 0),
            (&file.rules, 3, "a rule has two or three sorts", 1),
            (&file.cases, 2, "an entry of `cases` has two sorts", 2),
            (&file.virtual_cases, 2, "an entry of `virtual_cases` has two sorts", 3),
            (&file.subsorts, 2, "an entry of `subsorts` has two sorts", 4),
        ] {
            for tuple in tuples {
                let last = &tuple.0[tuple.0.len() - 1];
                if !(2..=most).contains(&tuple.0.len()) {
                    return Err(invalid(
                        format!("{form}, and this one has {}", tuple.0.len()),
                        last,
                        sources,
                    ));
                }
                let scheme = self.scheme(tuple, most, list < 2, sources)?;
                add(self.system.schemes.lists_mut()[list], scheme);
                if !self.system.families.is_empty()
                    && self.system.all_sorts().count() > MOST_SAMPLED + self.system.sorts.len()
                {
                    return Err(invalid(
                        format!("its entries name or reach more levels than the limit of {MOST_SAMPLED}"),
                        last,
                        sources,
                    ));
                }
            }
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
        Ok(())
    }

    pub(super) fn add_sort(&mut self, written: &Text, sources: &Sources) -> Checked<()> {
        let template = Template::read(&written.value, &mut Vec::new()).unwrap_or_default();
        let is_family = template.levels.len() == 1 && template.pieces[1].is_empty();
        let name = canonical_name(if is_family { &template.pieces[0] } else { &written.value }).into_owned();
        if is_family {
            check_family(&template, written, sources)?;
        }
        check_name(
            &if is_family { written.instance(template.at(&[0])) } else { written.clone() },
            "sort",
            sources,
        )?;
        let system = &mut self.system;
        let is_same = |sort: usize| {
            system.sorts[sort] == name && system.families.contains(&Sort(sort as u32)) == is_family
        };
        if !(0..system.sorts.len()).any(is_same) {
            system.families.extend(is_family.then_some(Sort(system.sorts.len() as u32)));
            system.sorts.push(name);
        }
        if system.sorts.len() > Sort::MOST_FAMILIES {
            return Err(invalid(
                format!("it has more sorts than the limit of {}", Sort::MOST_FAMILIES),
                written,
                sources,
            ));
        }
        match self.system.sorts.iter().find(|name| self.level_sort(name).is_some()) {
            Some(name) => {
                Err(invalid(format!("`{name}` is also the name of a member of a family"), written, sources))
            }
            None => Ok(()),
        }
    }

    /// If `has_result`, the last sort follows from the others. A rule that lacks it has its codomain's.
    fn scheme(&self, tuple: &Tuple, length: usize, has_result: bool, sources: &Sources) -> Checked<Scheme> {
        let (mut sorts, mut variables) = (Vec::new(), Vec::new());
        for written in &tuple.0 {
            let known = variables.len();
            sorts.push(self.sort_with_level(written, &mut variables, sources)?);
            if let Some(new) = variables.get(known).filter(|_| has_result && sorts.len() == length) {
                return Err(invalid(
                    format!("the level `#{new}` is not in the sorts before it"),
                    written,
                    sources,
                ));
            }
        }
        sorts.resize(length, sorts[sorts.len() - 1].clone());
        Ok(Scheme { sorts, variables: variables.len() })
    }

    fn sort_with_level(
        &self,
        written: &Text,
        variables: &mut Vec<String>,
        sources: &Sources,
    ) -> Checked<(Sort, Level)> {
        let mut template =
            Template::read(&written.value, variables).map_err(|why| invalid(why, written, sources))?;
        let is_named =
            |family: &&Sort| template.pieces == [self.system.sorts[family.0 as usize].as_str(), ""];
        match self.system.families.iter().find(is_named) {
            Some(&family) => Ok((family, template.levels.remove(0))),
            None => Ok(Scheme::of(&[self.sort(written, sources)?]).sorts.remove(0)),
        }
    }

    /// The sorts as a spec writes them.
    pub fn sort_names(&self) -> Vec<String> {
        let level = |sort: usize| if self.system.families.contains(&Sort(sort as u32)) { "#i" } else { "" };
        self.system.sorts.iter().enumerate().map(|(sort, name)| format!("{name}{}", level(sort))).collect()
    }

    pub fn sort(&self, written: &Text, sources: &Sources) -> Checked<Sort> {
        let name = canonical_name(&written.value);
        let alias = self.aliases.iter().rfind(|alias| canonical_name(&alias.0.value) == name);
        let name = alias.map_or(name, |alias| canonical_name(&alias.1.value));
        if let Some((family, level)) = self.level_sort(&name) {
            self.check_level(&name).map_err(|problem| invalid(problem.message.clone(), written, sources))?;
            return Ok(family.at(level));
        }
        let sorts = self.sort_names();
        let position = |name: &str| sorts.iter().position(|sort| sort == name && !sort.contains('#'));
        position(&name)
            .or_else(|| position(&name.replace('Δ', "△")))
            .map(|position| Sort(position as u32))
            .ok_or_else(|| {
                let advice = suggestion(&name, sorts.iter().map(String::as_str))
                    .unwrap_or(format!("the sorts are: {}", sorts.join(", ")));
                invalid(format!("unknown sort `{}`", written.value), written, sources).note(advice)
            })
    }
}
