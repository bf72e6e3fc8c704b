//! The judgments of a program, each at the text that it is about.

use sortal_rules::typing::{Demand, Derivation, Judgment, Place, Rule};
use sortal_rules::{Context, Global, Node, Term, recurse};

use super::locate::Cursor;
use super::{Checked, Item, ItemKind, Session};
use crate::syntax::{Kind, Surface};

pub struct Occurrence<'a> {
    pub derivation: &'a Derivation,
    pub judgment: Judgment,
    pub written: Surface,
    /// The judgment is about the type of what is written, as a function's product is.
    pub is_implied: bool,
    /// The entries that are in scope there, oldest first.
    pub entries: &'a [Context],
}

type Visitor<'a> = dyn FnMut(&mut Session, &Occurrence) -> Checked<()> + 'a;

impl Session {
    /// Derives each term of an accepted statement again.
    pub fn derivations(&mut self, item: &Item) -> Checked<Vec<(Derivation, Surface)>> {
        let demand = |position| match item.kind {
            ItemKind::Defined(_) if position == 1 => Demand::Against(item.terms[0].0),
            _ => Demand::Typed,
        };
        self.kernel.budget.refill();
        let derive =
            |(position, &(term, written))| Ok((self.derive(item.context, term, demand(position))?, written));
        item.terms.iter().enumerate().map(derive).collect()
    }

    /// Visits the judgments of a statement, each after its premises.
    pub fn visit_occurrences(&mut self, item: &Item, visitor: &mut Visitor) -> Checked<()> {
        let mut entries: Vec<_> = self.kernel.terms.ancestors(item.context).collect();
        entries.reverse();
        for (derivation, written) in self.derivations(item)? {
            for &root in derivation.answers(0) {
                self.visit(&derivation, root, Cursor::At(written), &mut entries, visitor)?;
            }
        }
        Ok(())
    }

    fn visit(
        &mut self,
        derivation: &Derivation,
        judgment: Judgment,
        cursor: Cursor,
        entries: &mut Vec<Context>,
        visitor: &mut Visitor,
    ) -> Checked<()> {
        let (conclusion, premises, written) =
            (derivation[judgment], derivation.premises(judgment), cursor.surface());
        let binds: Vec<_> =
            Some(conclusion.binds).into_iter().filter(|&variable| variable != Context::EMPTY).collect();
        let parts = match conclusion.rule {
            Rule::Conversion => vec![(premises[0], Place::Whole, Vec::new())],
            _ if matches!(
                self.tree.kind(written),
                Kind::Auto | Kind::With(..) | Kind::Quote(_) | Kind::Normal(_)
            ) =>
            {
                Vec::new()
            }
            Rule::Abstraction => {
                visitor(
                    self,
                    &Occurrence { derivation, judgment: premises[1], written, is_implied: true, entries },
                )?;
                vec![
                    (derivation.premises(premises[1])[0], Place::First, Vec::new()),
                    (premises[0], Place::Second, binds),
                ]
            }
            Rule::Case => {
                let terms = &self.kernel.terms;
                let branches = derivation.branches(terms, judgment).into_iter().zip(&premises[3..]).map(
                    |((constructor, _), &branch)| {
                        let mut added: Vec<_> = terms
                            .ancestors(derivation[branch].context)
                            .take_while(|&entry| entry != conclusion.context)
                            .collect();
                        added.reverse();
                        (branch, Place::Branch(constructor), added)
                    },
                );
                [(premises[0], Place::First, Vec::new())].into_iter().chain(branches).collect()
            }
            _ => premises
                .iter()
                .zip([(Place::First, Vec::new()), (Place::Second, binds)])
                .map(|(&premise, (place, added))| (premise, place, added))
                .collect(),
        };
        for (premise, place, added) in parts {
            let (Some(part), length) = (self.follow(cursor, conclusion.term, place), entries.len()) else {
                continue;
            };
            entries.extend(added);
            recurse(|| self.visit(derivation, premise, part, entries, visitor))?;
            entries.truncate(length);
        }
        // A stated type is an ascription that nobody wrote, at the place of the value.
        let is_implied = cursor != Cursor::At(written) || conclusion.rule == Rule::Ascription;
        visitor(self, &Occurrence { derivation, judgment, written, is_implied, entries })
    }

    /// The global names that `terms` rest on, through values, types and constructors, oldest first.
    pub fn dependencies(&self, terms: &[Term]) -> Vec<Global> {
        let (mut pending, mut seen, mut globals) =
            (terms.to_vec(), rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(self.kernel.node(term).children().into_iter().flat_map(<[Term; 2]>::from));
            if let Node::Global(global) = self.kernel.node(term) {
                let declaration = self.kernel.terms.declaration(global);
                pending.extend(
                    declaration.types.iter().copied().chain(
                        declaration
                            .constructors
                            .iter()
                            .map(|&constructor| self.kernel.terms.declaration(constructor).term),
                    ),
                );
                pending.extend(declaration.meaning.value());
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
                .any(|global| self.failed.contains(&self.kernel.terms.declaration(global).term))
    }
}
