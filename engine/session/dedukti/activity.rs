//! The rules that a module adds to another's symbols are in force only for the modules that need it.
//! So a module means the same whatever else a session has loaded.

use crate::session::Session;

impl Session {
    /// Puts the module in force, after all that it needs.
    pub(super) fn activate(&mut self, name: &str) {
        let Some(modules) = &mut self.modules else { return };
        if modules.active.insert(name.to_owned()) {
            let (needs, rules) = (modules.all[name].needs.clone(), modules.all[name].foreign_rules.clone());
            needs.iter().for_each(|needed| sortal_rules::recurse(|| self.activate(needed)));
            for &number in &rules {
                self.terms.declaration_mut(self.system.rewrites[number].head).rewrites.push(number);
                self.memory.forget_reductions();
            }
        }
    }

    pub(super) fn deactivate_all(&mut self) {
        let Some(modules) = &mut self.modules else { return };
        for &number in
            std::mem::take(&mut modules.active).iter().flat_map(|name| &modules.all[name].foreign_rules)
        {
            self.terms
                .declaration_mut(self.system.rewrites[number].head)
                .rewrites
                .retain(|&other| other != number);
            self.memory = Default::default();
        }
    }

    /// Notes which of the rewrites from `first` on are on the symbols of other modules.
    pub(super) fn note_foreign_rules(&mut self, first: usize, file: crate::source::FileId) {
        let Some(super::Modules { all, open, .. }) = &mut self.modules else { return };
        let is_foreign = |&number: &usize| {
            let place = self.places.binary_search_by_key(&self.system.rewrites[number].head, |place| place.0);
            place.is_ok_and(|place| self.places[place].1.file != file)
        };
        if let Some(module) = open.last().and_then(|name| all.get_mut(name)) {
            module.foreign_rules.extend((first..self.system.rewrites.len()).filter(is_foreign));
        }
    }
}
