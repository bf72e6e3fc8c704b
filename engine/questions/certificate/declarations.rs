//! The declarations that a result depends on, each derived again.

use sortal_rules::admission::{data_sort, group_sort};
use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Context, Global, Meaning, Node, Outcome, Sort, Term, Terms, recurse};
use sortal_verify::format::{Constructor, Earlier, Line};

use super::Writer;
use crate::source::Checked;

impl Writer<'_> {
    /// Writes the system, and then all that the `mentioned` terms need, in order.
    pub(super) fn declarations(&mut self, mentioned: Vec<Term>) -> Checked<()> {
        let (mut constants, needed) = (self.session.constants.clone(), self.session.dependencies(&mentioned));
        // The symbols that a module's rules rest on are part of the system.
        let declarations = needed.iter().map(|&global| self.session.terms.declaration(global));
        let rewritten = declarations.filter(|declared| {
            self.session.modules.is_some() && matches!(declared.meaning, Meaning::Computing { .. })
        });
        constants
            .extend(self.session.dependencies(&rewritten.map(|declared| declared.term).collect::<Vec<_>>()));
        constants.sort_unstable();
        constants.dedup();
        let needed: Vec<_> =
            needed.into_iter().filter(|global| constants.binary_search(global).is_err()).collect();
        self.globals = constants.iter().chain(&needed).copied().zip(0..).collect();
        self.proof.system = self.system(&constants);
        let mut rest = &needed[..];
        while let Some(&global) = rest.first() {
            self.budget = self.session.budget();
            let declaration = self.session.terms.declaration(global).clone();
            let name = self.spell(declaration.term);
            let mut written = 1;
            match self
                .session
                .proofs
                .get(&global)
                .map_or(declaration.meaning, |&proof| Meaning::Defined(proof))
            {
                Meaning::Defined(value) => {
                    let types = declaration.types.iter();
                    let values = types.map(|&of| self.derive(Context::EMPTY, value, Demand::Against(of)));
                    let values = values.collect::<Checked<_>>()?;
                    self.push(Line::Define(name, values));
                }
                Meaning::Recursive { .. } => {
                    written = group_length(&self.session.terms, rest);
                    self.recursive(&rest[..written])?;
                }
                Meaning::Data => {
                    let size = |&member| 1 + self.session.terms.declaration(member).constructors.len();
                    written = declaration.group.iter().map(size).sum();
                    self.data(&declaration.group)?;
                }
                _ => self.assume(global)?,
            }
            rest = &rest[written..];
        }
        Ok(())
    }

    /// A name as it is written, and its type.
    fn signature(&self, global: Global) -> (String, Term) {
        let declaration = self.session.terms.declaration(global);
        (self.spell(declaration.term), declaration.types[0])
    }

    fn assume(&mut self, global: Global) -> Checked<()> {
        let (name, of) = self.signature(global);
        let formed = self.derive(Context::EMPTY, of, Demand::Type)?;
        self.push(Line::Assume(name, formed));
        Ok(())
    }

    /// The names are opaque while their bodies are derived, as they were the first time.
    fn recursive(&mut self, group: &[Global]) -> Checked<()> {
        group.iter().try_for_each(|&member| self.assume(member))?;
        let mut meanings = vec![Meaning::Assumed; group.len()];
        self.exchange_meanings(group, &mut meanings);
        let bodies = group.iter().zip(&meanings).map(|(&member, &meaning)| {
            let of = self.session.terms.declaration(member).types[0];
            self.derive(Context::EMPTY, meaning.value().unwrap_or(Term::HOLE), Demand::Against(of))
        });
        let bodies = bodies.collect::<Checked<_>>();
        self.exchange_meanings(group, &mut meanings);
        self.push(Line::Recursive(bodies?));
        Ok(())
    }

    fn exchange_meanings(&mut self, group: &[Global], meanings: &mut [Meaning]) {
        for (&member, meaning) in group.iter().zip(meanings) {
            std::mem::swap(&mut self.session.terms.declaration_mut(member).meaning, meaning);
        }
        self.session.memory.forget_reductions();
    }

    fn data(&mut self, group: &[Global]) -> Checked<()> {
        for &member in group {
            let (name, kind) = self.signature(member);
            let line = Line::Data(name, self.products(kind, None)?, self.classifier(Context::EMPTY, kind)?);
            self.push(line);
        }
        let sort = self.session.attempt(&mut self.budget, |checker| group_sort(checker, group))?;
        let may_loop = sort.is_some_and(|sort| self.session.system.may_loop(sort));
        let line = match *group {
            [only] => Line::Constructors(self.constructors(only, may_loop)?),
            _ => Line::Group(
                group.iter().map(|&member| self.constructors(member, may_loop)).collect::<Checked<_>>()?,
            ),
        };
        self.push(line);
        Ok(())
    }

    fn constructors(&mut self, data: Global, may_loop: bool) -> Checked<Vec<Constructor>> {
        let declaration = self.session.terms.declaration(data).clone();
        let mut constructors = Vec::new();
        for constructor in declaration.constructors {
            let (name, of) = self.signature(constructor);
            constructors.push(Constructor {
                name,
                formed: self.derive(Context::EMPTY, of, Demand::Type)?,
                fields: self.products(of, None)?,
                sizes: self.session.system.total.then(|| self.sizes(data, of)).transpose()?,
                positive: (!may_loop).then(|| self.products(of, Some(declaration.term))).transpose()?,
            });
        }
        Ok(constructors)
    }

    /// The judgment of a constructor's type as products. The rules that let its data type hold its fields are used.
    fn sizes(&mut self, data: Global, of: Term) -> Checked<Earlier> {
        let (products, rules) = self.session.attempt(&mut self.budget, |checker| {
            let own = data_sort(checker, checker.terms.declaration(data).types[0])?.unwrap_or(Sort(0));
            let mut rules = Vec::new();
            for field in checker.reducer().telescope(Context::EMPTY, of)?.0 {
                let sorts = checker.sorts_of(field, checker.terms.binding(field).1)?;
                rules.extend(sorts.into_iter().flat_map(|sort| checker.system.least_rules(sort, own)));
            }
            Ok((as_products(checker, of, None)?, rules))
        })?;
        self.used.extend(rules.into_iter().map(Vec::from));
        self.derive(Context::EMPTY, products, Demand::Type)
    }

    /// The equation from `term` to its [`as_products`].
    fn products(&mut self, term: Term, data: Option<Term>) -> Checked<Earlier> {
        let products = self.session.attempt(&mut self.budget, |checker| as_products(checker, term, data))?;
        self.conversion(Context::EMPTY, term, products)
    }
}

/// `term` with each codomain in head form, and each domain that mentions the group of `data` in normal form.
fn as_products(checker: &mut Checker, term: Term, data: Option<Term>) -> Outcome<Term> {
    let term = checker.reducer().head_form(term)?;
    let (Node::Product(..), Some(opened)) =
        (checker.terms.node(term), checker.terms.open_pair(term, term, Context::EMPTY))
    else {
        return Ok(term);
    };
    let [(mut domain, _), (codomain, _)] = opened.pairs;
    if data.is_some_and(|data| checker.terms.mentions_group(domain, data)) {
        let normal = checker.reducer().normal_form(domain)?;
        domain = as_products(checker, normal, None)?;
    }
    let codomain = recurse(|| as_products(checker, codomain, data))?;
    Ok(checker.terms.reassemble(term, opened.variable, domain, codomain))
}

/// How many of `names` must be defined together with the first, as far as the bodies look ahead.
fn group_length(terms: &Terms, names: &[Global]) -> usize {
    let (mut length, mut newest) = (0, names[0]);
    while names.get(length).is_some_and(|&member| member <= newest) {
        let declaration = terms.declaration(names[length]);
        for part in
            terms.subterms(declaration.meaning.value().unwrap_or(Term::HOLE), |part| part > declaration.term)
        {
            if let Node::Global(global) = terms.node(part) {
                newest = newest.max(global);
            }
        }
        length += 1;
    }
    length
}
