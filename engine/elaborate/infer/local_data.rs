//! `data … in e` (Roorda and Jeuring, section 3). The type is lifted out of the term, as a function of the
//! variables that it mentions. The session declares it like any other, and inference then starts again.

use sortal_rules::{Context, Node, Term};

use super::{Environment, Inferred, Inferrer, Stop};
use crate::elaborate::unify::Purpose;
use crate::syntax::{Kind, LocalData, Named, Surface, implicit_name};

/// A data type with no free variable but `itself`, which is yet to be checked.
pub struct Lifted {
    pub written: LocalData,
    /// The kind, and then the type of each constructor.
    pub types: Vec<Term>,
    pub itself: Context,
}

impl Inferrer<'_> {
    /// The environment of the body.
    pub(super) fn with_data(&mut self, environment: Environment, number: u32) -> Inferred<Environment> {
        let local = self.tree.local_data[number as usize].clone();
        let mut types = vec![self.as_type(environment, local.data.term, Purpose::Wildcard)?.0];
        let inner = self.enter(environment, local.data.name, types[0]);
        for constructor in &local.constructors {
            types.push(self.as_type(inner, constructor.term, Purpose::Wildcard)?.0);
        }
        let captured = self.capture(environment.context, &mut types);
        let terms = &mut *self.unifier.checker.terms;
        let arguments: Vec<_> = captured.iter().map(|&variable| terms.variable(variable)).collect();
        let Some(globals) =
            local.keys.iter().map(|&key| self.setting.scope.get(key)).collect::<Option<Vec<_>>>()
        else {
            return Err(self.lift(local, types, &captured, inner.context));
        };
        let names = [&local.data].into_iter().chain(&local.constructors).map(|named| named.name);
        Ok(names.zip(globals).fold(environment, |environment, (name, global)| {
            let meaning = self.unifier.checker.terms.apply(global, &arguments);
            self.bind(environment, name, meaning)
        }))
    }

    /// The variables that `types` rest on, oldest first. Those that `let` defines are replaced.
    fn capture(&mut self, context: Context, types: &mut [Term]) -> Vec<Context> {
        types.iter_mut().for_each(|of| *of = self.unifier.fill(*of));
        let (mut captured, mut domains) = (Vec::new(), Vec::new());
        for entry in self.unifier.checker.terms.ancestors(context).collect::<Vec<_>>() {
            let terms = &*self.unifier.checker.terms;
            if types.iter().chain(&domains).any(|&of| terms.mentions(of, entry)) {
                let (value, domain) = (terms.definition(terms.variable(entry)), terms.binding(entry).1);
                domains.push(self.unifier.fill(value.unwrap_or(domain)));
                captured.extend(value.is_none().then_some(entry));
            }
        }
        captured.reverse();
        captured
    }

    fn lift(
        &mut self,
        mut local: LocalData,
        mut types: Vec<Term>,
        captured: &[Context],
        data: Context,
    ) -> Stop {
        let terms = &mut *self.unifier.checker.terms;
        let itself = terms.fresh_variable(Context::EMPTY, local.data.name, Term::HOLE);
        let arguments: Vec<_> = captured.iter().map(|&variable| terms.variable(variable)).collect();
        let applied = terms.apply(terms.variable(itself), &arguments);
        let written = [&mut local.data].into_iter().chain(&mut local.constructors);
        for (position, (of, Named { term: place, .. })) in types.iter_mut().zip(written).enumerate() {
            *of = self.unifier.checker.terms.substitute(*of, &[data], &[applied]);
            for entry in self.unifier.checker.terms.ancestors(data).skip(1).collect::<Vec<_>>() {
                let terms = &mut *self.unifier.checker.terms;
                let (mut name, domain) = terms.binding(entry);
                if let Some(value) = terms.definition(terms.variable(entry)) {
                    let value = self.unifier.fill(value);
                    *of = self.unifier.checker.terms.substitute(*of, &[entry], &[value]);
                } else if captured.contains(&entry) {
                    // A pattern skips these fields.
                    name = if position > 0 { implicit_name(terms, name) } else { name };
                    let (body, domain) = (terms.abstract_over(&[entry], *of), self.unifier.fill(domain));
                    *of = self.unifier.checker.terms.make(Node::Product(name, 0, domain, body));
                    *place = self.tree.add_at(Kind::Product(name, Surface::HOLE, *place), *place);
                    self.tree.has_implicit_binders = true;
                }
            }
            if self.unifier.is_incomplete(*of) {
                let problem = self.reject(*place, "cannot infer all of this before the data type is used");
                return problem.note("state the type of each variable that it mentions").into();
            }
        }
        Stop::Declare(Box::new(Lifted { written: local, types, itself }))
    }
}
