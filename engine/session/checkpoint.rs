//! Taking back what some statements declared.

use super::Session;

#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    names: usize,
    pub items: usize,
    pub imported: usize,
    places: usize,
    quoter: Option<u32>,
    names_are_missing: bool,
}

impl Session {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            names: self.scope.mark(),
            items: self.items.len(),
            imported: self.imported.len(),
            places: self.places.len(),
            quoter: self.quoter,
            names_are_missing: self.names_are_missing,
        }
    }

    pub(super) fn return_to(&mut self, checkpoint: Checkpoint) {
        self.scope.restore(checkpoint.names);
        self.items.truncate(checkpoint.items);
        self.imported.truncate(checkpoint.imported);
        self.places.truncate(checkpoint.places);
        (self.quoter, self.names_are_missing) = (checkpoint.quoter, checkpoint.names_are_missing);
    }
}
