//! Families of constants and rewrites, and the instances of them that some names call for.

use std::collections::{BTreeMap, BTreeSet};

use sortal_rules::Sort;

use super::levels::{HIGHEST_LEVEL, Template};
use super::{Constant, Rewrite, Spec, Text, check_name, invalid};
use crate::source::{Checked, Diagnostic, Sources};
use crate::syntax::canonical_name;

/// The levels at which each family is checked on loading.
const FIRST_LEVELS: u32 = 3;
const MOST_INSTANCES: usize = 200_000;

/// A position among the spec's constants or rewrites, and a value for each of its level variables.
type Instance = (usize, Vec<u32>);

#[derive(Clone, Debug, Default)]
pub struct Families {
    /// The name of each constant that is one, by its position.
    constants: BTreeMap<usize, Template>,
    rewrites: Vec<RewriteFamily>,
    has_levels: bool,
}

#[derive(Clone, Debug)]
struct RewriteFamily {
    position: usize,
    variables: usize,
    /// An instance comes into force with these constants, each a family and its levels. Nothing can match it before.
    triggers: Vec<(usize, Template)>,
    /// Its head, if that does not fix its levels, and so may always get more rewrites.
    open_head: Option<Template>,
}

/// What has been put in force.
#[derive(Clone, Default)]
pub struct Instances {
    constants: BTreeSet<Instance>,
    rewrites: BTreeSet<Instance>,
}

/// What is to be put in force together, in the spec's order.
#[derive(Default)]
pub struct Members {
    pub sorts: BTreeSet<Sort>,
    pub constants: Vec<Constant>,
    pub rewrites: Vec<Rewrite>,
}

/// The first gives the order of the level variables.
fn texts_of_constant(constant: &mut Constant) -> Vec<&mut Text> {
    [&mut constant.name, &mut constant.of]
        .into_iter()
        .chain(&mut constant.params)
        .chain(&mut constant.value)
        .collect()
}

fn texts_of_rewrite(rewrite: &mut Rewrite) -> Vec<&mut Text> {
    vec![&mut rewrite.from, &mut rewrite.to, &mut rewrite.name]
}

/// The first text, in which each level variable of the others must occur, and how many it has.
fn read_first(texts: Vec<&mut Text>, what: &str, sources: &Sources) -> Checked<(Template, usize)> {
    let (mut variables, mut first) = (Vec::new(), None);
    for text in texts {
        let template =
            Template::read(&text.value, &mut variables).map_err(|why| invalid(why, text, sources))?;
        if let Some(new) = variables.get(first.get_or_insert((template, variables.len())).1) {
            return Err(invalid(format!("the level `#{new}` is not in {what}"), text, sources));
        }
    }
    Ok(first.unwrap_or_default())
}

/// Puts the values in, and gives the names that the texts then have.
fn instantiate(texts: Vec<&mut Text>, values: &[u32]) -> Vec<String> {
    let (mut variables, mut names) = (Vec::new(), Vec::new());
    for text in texts {
        let template = Template::read(&text.value, &mut variables).unwrap_or_default();
        names.extend(template.names().iter().map(|name| name.at(values)));
        if !template.levels.is_empty() {
            *text = text.instance(template.at(values));
        }
    }
    names
}

/// Whether matching these names gives a value to each variable.
fn fixes(names: &[(usize, Template)], variables: usize) -> bool {
    let mut levels = names.iter().flat_map(|name| &name.1.levels);
    let alone: BTreeSet<_> = levels
        .by_ref()
        .filter(|level| level.variables.len() == 1 && level.least == 0)
        .map(|level| level.variables[0].0)
        .collect();
    alone.len() == variables
}

impl Families {
    pub(super) fn read(spec: &Spec, sources: &Sources) -> Checked<Families> {
        let mut families = Families::default();
        families.has_levels = !spec.system.families.is_empty()
            || spec.constants.iter().any(|constant| constant.name.value.contains('#'));
        if !families.has_levels {
            return Ok(families);
        }
        for (position, constant) in spec.constants.iter().enumerate() {
            let (name, variables) =
                read_first(texts_of_constant(&mut constant.clone()), "the constant's name", sources)?;
            if !name.levels.is_empty() {
                check_family(&name, &constant.name, sources)?;
                check_name(&constant.name.instance(name.at(&vec![0; variables])), "constant", sources)?;
                families.constants.insert(position, name);
            }
        }
        for (position, constant) in spec.constants.iter().enumerate() {
            let name = families
                .constants
                .get(&position)
                .map_or(constant.name.value.clone(), |name| name.at(&[0; 3]));
            if spec.level_sort(&name).is_some()
                || families.member(&name).is_some_and(|member| member.0 != position)
            {
                return Err(invalid(
                    format!("`{name}` is also the name of a member of a family"),
                    &constant.name,
                    sources,
                ));
            }
        }
        for (position, rewrite) in spec.rewrites.iter().enumerate() {
            let (left, variables) =
                read_first(texts_of_rewrite(&mut rewrite.clone()), "the rewrite's left side", sources)?;
            let names = left.names();
            let family_of = |name: &Template| {
                Some((
                    families
                        .constants
                        .iter()
                        .find(|family| family.1.pieces == name.pieces)
                        .map(|family| *family.0)?,
                    name.clone(),
                ))
            };
            let head: Vec<_> = names.first().and_then(family_of).into_iter().collect();
            let (triggers, open_head) = match fixes(&head, variables) {
                true => (head, None),
                false => (names.iter().filter_map(family_of).collect(), names.first().cloned()),
            };
            if !fixes(&triggers, variables) {
                let message = "each level of a rewrite must be that of a constant on its left side, as in `c#i` or `c#(i+1)`";
                return Err(invalid(message.to_owned(), &rewrite.from, sources));
            }
            families.rewrites.extend((variables > 0).then_some(RewriteFamily {
                position,
                variables,
                triggers,
                open_head,
            }));
        }
        Ok(families)
    }

    fn member(&self, name: &str) -> Option<Instance> {
        self.constants.iter().find_map(|(&position, family)| Some((position, family.levels_in(name)?)))
    }

    /// Whether a constant of this name may get more rewrites, whenever new levels are used.
    pub fn is_open(&self, name: &str) -> bool {
        self.rewrites.iter().flat_map(|rewrite| &rewrite.open_head).any(|head| head.levels_in(name).is_some())
    }
}

pub(super) fn check_family(name: &Template, place: &Text, sources: &Sources) -> Checked<()> {
    if name.is_family() {
        return Ok(());
    }
    let advice = "each level in it is a new variable, with no digit beside it, as in `Id#i` or `J#i_#j`";
    Err(invalid(format!("`{}` cannot be the name of a family", place.value), place, sources).note(advice))
}

impl RewriteFamily {
    /// The values at which each trigger is in force, and one of them is `newest`.
    fn triggered(&self, known: &BTreeSet<Instance>, newest: &Instance) -> Vec<Vec<u32>> {
        let mut found = Vec::new();
        for (_, first) in self.triggers.iter().filter(|trigger| trigger.0 == newest.0) {
            let mut choices = Vec::from_iter(solved(first, &newest.1, vec![None; self.variables]));
            for (family, name) in &self.triggers {
                let members = || known.range((*family, Vec::new())..(family + 1, Vec::new()));
                let extended = |choice: Vec<Option<u32>>| match choice.contains(&None) {
                    true => members().filter_map(|member| solved(name, &member.1, choice.clone())).collect(),
                    false => vec![choice],
                };
                choices = choices.into_iter().flat_map(extended).collect();
            }
            found.extend(
                choices.into_iter().filter_map(|choice| choice.into_iter().collect::<Option<Vec<_>>>()),
            );
        }
        let is_known = |values: &[u32], (family, name): &(usize, Template)| {
            known.contains(&(*family, name.levels.iter().map(|level| level.at(values)).collect()))
        };
        found.retain(|values| self.triggers.iter().all(|trigger| is_known(values, trigger)));
        found
    }
}

/// `values`, with those that the levels of `name` fix if they are `levels`.
fn solved(name: &Template, levels: &[u32], mut values: Vec<Option<u32>>) -> Option<Vec<Option<u32>>> {
    for (level, known) in name.levels.iter().zip(levels) {
        if let ([(variable, added)], 0) = (&level.variables[..], level.least) {
            let value = known.checked_sub(*added)?;
            (*values[*variable].get_or_insert(value) == value).then_some(())?;
        }
    }
    Some(values)
}

impl Spec {
    pub fn has_levels(&self) -> bool {
        self.families.has_levels
    }

    /// The member of a family of sorts that has this name. Its level may be past the limit.
    pub(super) fn level_sort(&self, name: &str) -> Option<(Sort, u32)> {
        self.system.families.iter().find_map(|&family| {
            let pieces = vec![self.system.sorts[family.0 as usize].clone(), String::new()];
            Some((family, Template { pieces, levels: Vec::new() }.levels_in(name)?[0]))
        })
    }

    /// Refuses the name of a family's member if its level is too high.
    pub fn check_level(&self, name: &str) -> Checked<()> {
        let levels =
            self.level_sort(name).map(|sort| vec![sort.1]).or_else(|| Some(self.families.member(name)?.1));
        match levels.into_iter().flatten().any(|level| level > HIGHEST_LEVEL) {
            true => Err(Diagnostic::unusable(format!(
                "the level of `{name}` is past the limit of {HIGHEST_LEVEL}"
            ))),
            false => Ok(()),
        }
    }

    /// All that is in no family, and the families at their first levels.
    pub fn first_members(&self, done: &mut Instances) -> Checked<Members> {
        if !self.has_levels() {
            let (constants, rewrites) = (self.constants.clone(), self.rewrites.clone());
            return Ok(Members { sorts: self.system.all_sorts().collect(), constants, rewrites });
        }
        let low = |(position, variables): (usize, usize)| {
            let values = move |choice: u32| {
                (0..variables as u32).map(|place| choice / FIRST_LEVELS.pow(place) % FIRST_LEVELS).collect()
            };
            (0..FIRST_LEVELS.pow(variables as u32)).map(move |choice| (position, values(choice)))
        };
        let Families { constants, rewrites, .. } = &self.families;
        let of_constant = |position| (position, constants.get(&position).map_or(0, |name| name.levels.len()));
        let of_rewrite = |position| {
            (
                position,
                rewrites
                    .iter()
                    .find(|family| family.position == position)
                    .map_or(0, |family| family.variables),
            )
        };
        let mut members = self.close(
            done,
            self.aliases.iter().map(|alias| alias.1.value.clone()).collect(),
            (0..self.constants.len()).map(of_constant).flat_map(low).collect(),
            (0..self.rewrites.len()).map(of_rewrite).flat_map(low).collect(),
        )?;
        members.sorts.extend(self.system.all_sorts());
        Ok(members)
    }

    /// What these names need, and is not in force yet.
    pub fn members_named(&self, done: &mut Instances, mut names: Vec<String>) -> Checked<Members> {
        names.retain(|name| self.check_level(name).is_ok());
        self.close(done, names, Vec::new(), Vec::new())
    }

    fn close(
        &self,
        done: &mut Instances,
        mut names: Vec<String>,
        mut constants: Vec<Instance>,
        mut rewrites: Vec<Instance>,
    ) -> Checked<Members> {
        let (mut sorts, mut new_constants, mut new_rewrites) =
            (BTreeSet::new(), BTreeMap::new(), BTreeMap::new());
        while done.constants.len() + done.rewrites.len() <= MOST_INSTANCES {
            if let Some(name) = names.pop() {
                self.check_level(&name)?;
                sorts.extend(self.level_sort(&canonical_name(&name)).map(|(family, level)| family.at(level)));
                constants.extend(self.families.member(&name));
            } else if let Some(instance) = constants.pop() {
                if done.constants.insert(instance.clone()) {
                    let mut constant = self.constants[instance.0].clone();
                    names.extend(instantiate(texts_of_constant(&mut constant), &instance.1));
                    for family in &self.families.rewrites {
                        rewrites.extend(
                            family
                                .triggered(&done.constants, &instance)
                                .into_iter()
                                .map(|values| (family.position, values)),
                        );
                    }
                    new_constants.insert(instance, constant);
                }
            } else if let Some(instance) = rewrites.pop() {
                if done.rewrites.insert(instance.clone()) {
                    let mut rewrite = self.rewrites[instance.0].clone();
                    names.extend(instantiate(texts_of_rewrite(&mut rewrite), &instance.1));
                    new_rewrites.insert(instance, rewrite);
                }
            } else {
                let (constants, rewrites) =
                    (new_constants.into_values().collect(), new_rewrites.into_values().collect());
                return Ok(Members { sorts, constants, rewrites });
            }
        }
        Err(Diagnostic::unusable(format!(
            "its families have more instances in use than the limit of {MOST_INSTANCES}"
        )))
    }
}
