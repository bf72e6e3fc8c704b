//! `infixl`, `infixr` and `infix`. An operator is another name in the scope, so it is imported and hidden like one.

use super::Session;
use crate::source::Checked;
use crate::syntax::{Operator, Surface};

impl Session {
    pub(super) fn declare_operator(&mut self, operator: Operator, meaning: Surface) -> Checked<()> {
        let meaning = self.resolve(meaning, None)?;
        self.scope.bind(operator.name, meaning);
        self.fixities.insert((operator.name, meaning), operator);
        Ok(())
    }

    /// Those in scope.
    pub(super) fn operators(&self) -> Vec<Operator> {
        let visible =
            self.fixities.iter().filter(|((name, meaning), _)| self.scope.get(*name) == Some(*meaning));
        visible.map(|entry| *entry.1).collect()
    }
}
