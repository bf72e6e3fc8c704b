//! Putting the members of families in force when a program first names them.

use sortal_rules::Name;

use super::Installer;
use crate::session::Session;
use crate::source::Checked;
use crate::syntax::{Kind, Surface};

impl Session {
    /// Gives a meaning to each member that is named in what has been parsed from `first` on.
    pub(in crate::session) fn install_members(&mut self, first: Surface) -> Checked<()> {
        if !self.spec.has_levels() {
            return Ok(());
        }
        let name = |node| if let Kind::Name(name, _) = self.tree.kind(node) { Some(name) } else { None };
        let mut names: Vec<Name> =
            self.tree.all().skip_while(|&node| node < first).filter_map(name).collect();
        names.sort_unstable();
        names.dedup();
        self.install_named(&names)
    }

    pub fn install_named(&mut self, names: &[Name]) -> Checked<()> {
        if let Some(problem) = &self.broken_family {
            return Err(problem.clone());
        }
        let new = names.iter().filter(|&&name| self.spec_scope.get(name).is_none());
        let new = new.map(|&name| self.terms.text(name).to_owned()).collect();
        // A member means what it does in the spec, whatever the program has declared since.
        std::mem::swap(&mut self.scope, &mut self.spec_scope);
        let members = self.spec.members_named(&mut self.instances, new);
        let installed =
            members.and_then(|members| Installer { session: self, is_loading: false }.members(&members));
        std::mem::swap(&mut self.scope, &mut self.spec_scope);
        self.broken_family = installed.clone().err();
        for &name in names {
            self.spec_scope.get(name).into_iter().for_each(|term| self.scope.bind_beneath(name, term));
        }
        installed
    }
}
