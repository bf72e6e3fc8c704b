//! Asking a question in a context that the user has written.

use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Entry, Name};

use super::Session;
use crate::source::Checked;
use crate::syntax::Supposition;

/// What the names of a context become.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Variables,
    /// As a certificate states them.
    Declarations,
}

impl Session {
    /// The names are in scope for `question` alone.
    pub fn in_context<T>(
        &mut self,
        written: &[Supposition],
        naming: Naming,
        question: impl FnOnce(&mut Session, Context) -> Checked<T>,
    ) -> Checked<T> {
        let (checkpoint, budget) = (self.checkpoint(), &mut self.budget());
        let context = written
            .iter()
            .try_fold(Context::EMPTY, |context, next| self.enter(budget, context, next, naming));
        let answer = context.and_then(|context| question(self, context));
        self.return_to(checkpoint);
        answer
    }

    fn enter(
        &mut self,
        budget: &mut Budget,
        context: Context,
        next: &Supposition,
        naming: Naming,
    ) -> Checked<Context> {
        match (next, naming) {
            (&Supposition::Hypothesis(hypothesis), _) => self.suppose(budget, context, &[hypothesis]),
            (Supposition::Variables(names), Naming::Declarations) => {
                self.assume(budget, names).map(|()| context)
            }
            (Supposition::Definition(named), Naming::Declarations) => {
                self.define(budget, named).map(|()| context)
            }
            (Supposition::Variables(names), Naming::Variables) => {
                let of = self.check(budget, context, names[0].term, Demand::Type)?.term;
                Ok(names.iter().fold(context, |context, named| {
                    self.bind(context, named.name, Entry::Variable(named.name, of))
                }))
            }
            (Supposition::Definition(named), Naming::Variables) => {
                let typed = self.check(budget, context, named.term, Demand::Typed)?;
                let value = self.terms.close(context, self.terms.unascribed(typed.term));
                Ok(self.bind(context, named.name, Entry::Definition(named.name, typed.types[0], value)))
            }
        }
    }

    fn bind(&mut self, context: Context, name: Name, entry: Entry) -> Context {
        let context = self.terms.extend(context, entry);
        self.scope.bind(name, self.terms.variable(context));
        context
    }
}
