//! The entries of a spec. One with level variables stands for an instance at each of their values.

use smallvec::{SmallVec, smallvec};

use crate::Sort;

/// The largest of a number, and of some variables with a number added to each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Level {
    pub least: u32,
    pub variables: Vec<(usize, u32)>,
}

impl Level {
    pub fn at(&self, values: &[u32]) -> u32 {
        self.variables.iter().map(|&(variable, added)| values[variable] + added).fold(self.least, u32::max)
    }
}

/// The sorts of an axiom, a rule, a case or a subsort: each a family with a level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    pub sorts: Vec<(Sort, Level)>,
    pub variables: usize,
}

pub type Instance = SmallVec<[Sort; 3]>;

impl Scheme {
    pub fn of(sorts: &[Sort]) -> Scheme {
        let fixed = |sort: &Sort| (sort.family(), Level { least: sort.level(), variables: Vec::new() });
        Scheme { sorts: sorts.iter().map(fixed).collect(), variables: 0 }
    }

    pub fn family(&self, position: usize) -> Sort {
        self.sorts[position].0
    }

    fn at(&self, values: &[u32]) -> Instance {
        self.sorts.iter().map(|(family, level)| family.at(level.at(values))).collect()
    }

    /// The instances that have the sorts which are `known`. A variable that those leave open takes each of `open`.
    pub fn instances(&self, known: &[Option<Sort>], open: &[u32]) -> SmallVec<[Instance; 1]> {
        let fixed = || self.sorts.iter().zip(known).filter_map(|(sort, known)| Some((sort, (*known)?)));
        if fixed().any(|((family, _), known)| *family != known.family()) {
            return SmallVec::new();
        }
        let mut choices: SmallVec<[SmallVec<[u32; 4]>; 1]> = smallvec![SmallVec::new()];
        for variable in 0..self.variables {
            let mut values: Option<SmallVec<[u32; 4]>> = None;
            for ((_, level), known) in fixed() {
                let Some(&(_, added)) = level.variables.iter().find(|part| part.0 == variable) else {
                    continue;
                };
                let Some(most) = known.level().checked_sub(added) else { return SmallVec::new() };
                if level.variables.len() == 1 && known.level() > level.least {
                    values = Some(smallvec![most]);
                    break;
                }
                values = Some((0..=most).collect());
            }
            let values = values.as_deref().unwrap_or(open);
            let longer = |chosen: &SmallVec<[u32; 4]>, value| chosen.iter().copied().chain([value]).collect();
            choices =
                choices.iter().flat_map(|chosen| values.iter().map(|&value| longer(chosen, value))).collect();
        }
        let fits = |values: &&SmallVec<[u32; 4]>| {
            fixed().all(|((_, level), known)| level.at(values) == known.level())
        };
        let mut found: SmallVec<[Instance; 1]> =
            choices.iter().filter(fits).map(|values| self.at(values)).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The last sort of each instance that starts with `sorts`.
    #[inline]
    pub fn results(&self, sorts: &[Sort]) -> SmallVec<[Sort; 1]> {
        let last = self.sorts.len() - 1;
        if self.variables == 0 {
            let sort = |position: usize| self.family(position).at(self.sorts[position].1.least);
            let fits = sorts.iter().enumerate().all(|(position, &known)| sort(position) == known);
            return if fits { smallvec![sort(last)] } else { SmallVec::new() };
        }
        let known: SmallVec<[_; 3]> = sorts.iter().copied().map(Some).collect();
        self.instances(&known, &[]).iter().map(|instance| instance[last]).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Schemes {
    pub axioms: Vec<Scheme>,
    pub rules: Vec<Scheme>,
    pub cases: Vec<Scheme>,
    pub virtual_cases: Vec<Scheme>,
    pub subsorts: Vec<Scheme>,
}

impl Schemes {
    pub fn lists_mut(&mut self) -> [&mut Vec<Scheme>; 5] {
        [&mut self.axioms, &mut self.rules, &mut self.cases, &mut self.virtual_cases, &mut self.subsorts]
    }

    fn levels(&self) -> impl Iterator<Item = &Level> {
        let all = [&self.axioms, &self.rules, &self.cases, &self.virtual_cases, &self.subsorts];
        all.into_iter().flatten().flat_map(|scheme| &scheme.sorts).map(|sort| &sort.1)
    }

    /// The levels within reach of these, of 0, and of those that an entry names. Entries only add small numbers
    /// and compare, so they treat all other levels as they treat one of those.
    pub fn levels_near(&self, levels: &[u32]) -> Vec<u32> {
        let reach =
            2 + 2 * self.levels().flat_map(|level| &level.variables).map(|part| part.1).max().unwrap_or(0);
        let centres = self.levels().map(|level| level.least).chain(levels.iter().copied()).chain([0]);
        let mut near: Vec<_> =
            centres.flat_map(|centre| centre.saturating_sub(reach)..=centre + reach).collect();
        near.sort_unstable();
        near.dedup();
        near
    }
}
