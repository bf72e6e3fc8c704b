//! Declaring a symbol of a module.

use sortal_rules::{Meaning, Node, Term};

use crate::session::Session;
use crate::source::{Checked, Diagnostic, Span};
use crate::syntax::Named;
use crate::syntax::dedukti::Symbol;

impl Session {
    pub(super) fn declare_symbol(
        &mut self,
        named: &Named,
        kind: Symbol,
        is_private: bool,
        whole: Span,
    ) -> Checked<()> {
        if self.scope.get(named.name).is_some() {
            self.flush();
            return Err(Diagnostic::rejected(format!(
                "`{}` is declared twice in this module",
                self.terms.text(named.name)
            )));
        }
        let has_value = matches!(kind, Symbol::Defined | Symbol::Theorem);
        let result = if has_value && self.defer_definition(named, whole) {
            Ok(())
        } else {
            self.flush();
            let budget = &mut self.budget();
            if has_value {
                self.define(budget, named)
            } else {
                self.assume(budget, std::slice::from_ref(named))
            }
        };
        let term = self.scope.get(named.name).unwrap_or_default();
        let Node::Global(global) = self.terms.node(term) else { return result };
        let Session { terms, scope, modules, options, proofs, .. } = self;
        let open = modules.as_ref().map_or(&[][..], |modules| &modules.open);
        if let Some(module) = open.last() {
            let qualified = terms.intern(&format!("{module}.{}", terms.text(named.name)));
            // What `bind` gives is taken back at the end of the module.
            if is_private {
                scope.bind(qualified, term)
            } else {
                scope.bind_beneath(qualified, term)
            }
            [named.name, qualified].into_iter().for_each(|name| scope.add_spelling(term, name));
            if open.len() > 1 || options.gives_only_verdicts {
                terms.declaration_mut(global).name = qualified;
            }
        }
        let declaration = terms.declaration_mut(global);
        declaration.is_injective = kind == Symbol::Injective;
        match kind {
            Symbol::Static => declaration.meaning = Meaning::Rigid,
            Symbol::Definable | Symbol::Injective => declaration.meaning = Meaning::Computing { arity: 0 },
            Symbol::Theorem => drop(proofs.insert(global, Term::HOLE)),
            Symbol::Defined => {}
        }
        self.flush_if_full();
        result
    }
}
