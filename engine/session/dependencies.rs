//! What a term rests on.

use sortal_rules::{Global, Node, Term};

use super::Session;

impl Session {
    /// What a name is defined as, even if it is never unfolded.
    pub fn value_of(&self, global: Global) -> Option<Term> {
        self.terms.declaration(global).meaning.value().or_else(|| self.proofs.get(&global).copied())
    }

    /// The global names that `terms` rest on, through values, types, constructors and groups, oldest first.
    pub fn dependencies(&self, terms: &[Term]) -> Vec<Global> {
        let (mut pending, mut seen, mut globals) =
            (terms.to_vec(), rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(self.terms.node(term).children().into_iter().flat_map(<[Term; 2]>::from));
            if let Node::Global(global) = self.terms.node(term) {
                let declaration = self.terms.declaration(global);
                pending.extend(
                    declaration.types.iter().copied().chain(
                        declaration
                            .constructors
                            .iter()
                            .map(|&constructor| self.terms.declaration(constructor).term),
                    ),
                );
                pending.extend(self.value_of(global));
                if self.modules.is_some() {
                    let rules = declaration.rewrites.iter().map(|&number| &self.system.rewrites[number]);
                    pending.extend(rules.flat_map(|rule| [rule.left, rule.right]));
                }
                // Through the leader alone, or a large group would be listed once for each member.
                match self.terms.leader(term) {
                    leader if leader != term => pending.push(leader),
                    _ => pending
                        .extend(declaration.group.iter().map(|&member| self.terms.declaration(member).term)),
                }
                globals.push(global);
            }
        }
        globals.sort_unstable();
        globals
    }

    /// Whether unfolding `terms`, or their types, leads to a name whose declaration was rejected.
    pub fn rests_on_failure(&self, terms: &[Term]) -> bool {
        !self.failed.is_empty()
            && self
                .dependencies(terms)
                .into_iter()
                .any(|global| self.failed.contains(&self.terms.declaration(global).term))
    }
}
