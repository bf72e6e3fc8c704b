//! Putting a spec's sorts and constants in scope, each checked under the spec.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::admission::headless_sorts;
use sortal_rules::typing::Demand;
use sortal_rules::{Context, Entry, Global, Meaning, Node, Term};

use super::{Constant, Feature, Text, check_name, invalid};
use crate::diagnostic::{Diagnostic, Verdict, suggestion};
use crate::session::{Checked, Session};
use crate::source::Source;
use crate::syntax::{Parser, Surface, canonical_name};

/// Each as checked, by its context and its written form. Constants often share their first parameters.
pub(super) type ParameterTypes = FxHashMap<(Context, Term), Term>;

impl Session {
    /// It stops early if a constant shows that the spec does not keep sorts, as was assumed until then.
    pub(crate) fn install_spec(&mut self) -> Checked<()> {
        let spec = self.spec.clone();
        for sort in spec.system.all_sorts() {
            let term = self.kernel.terms.make(Node::Sort(sort));
            self.bind_spellings(spec.system.sort_name(sort), term)?;
        }
        let place = spec.place.as_ref().and_then(|place| place.span(&self.sources));
        if spec.features.contains(&Feature::Literals) {
            self.install_literals().map_err(|problem| within("the feature `Literals`", problem).at(place))?;
        }
        let mut waiting = self.parse_rewrites(&spec)?;
        let heads: FxHashSet<_> = waiting.iter().filter_map(|rewrite| rewrite.head).collect();
        let (mut checked, mut headless) = (ParameterTypes::default(), FxHashSet::default());
        for (position, constant) in spec.constants.iter().enumerate() {
            self.admit_rewrites(&mut waiting, position)?;
            let global = self.install_constant(constant, &mut checked).map_err(|problem| {
                within(&format!("constant `{}`", constant.name.value), problem)
                    .at(constant.name.span(&self.sources))
            })?;
            let meaning = &mut self.kernel.terms.declaration_mut(global).meaning;
            if *meaning == Meaning::Rigid && heads.contains(&position) {
                *meaning = Meaning::Computing { arity: 0 };
            }
            if constant.equirecursive && spec.system.keeps_sorts {
                let sorts = self.attempt(|kernel| headless_sorts(kernel, global));
                headless.extend(sorts.map_err(|problem| problem.at(constant.name.span(&self.sources)))?);
                if headless.len() > 1 {
                    self.kernel.system.keeps_sorts = false;
                    return Ok(());
                }
            }
        }
        self.admit_rewrites(&mut waiting, spec.constants.len())?;
        self.check_overlaps()?;
        for (_, target) in &spec.aliases {
            if self.look_up(&canonical_name(&target.value)).is_none() {
                let advice = suggestion(&target.value, self.scope.names(&self.kernel.terms));
                return Err(invalid(
                    format!("an alias names `{}`, which is no sort or constant", target.value),
                    target,
                    &self.sources,
                )
                .notes(advice));
            }
        }
        Ok(())
    }

    fn bind_spellings(&mut self, name: &str, term: Term) -> Checked<()> {
        let interned = self.kernel.terms.intern(name);
        self.scope.bind(interned, term);
        self.scope.add_spelling(term, interned);
        for (alias, _) in
            self.spec.clone().aliases.iter().filter(|alias| canonical_name(&alias.1.value) == name)
        {
            check_name(alias, "alias", &self.sources)?;
            let spelling = self.kernel.terms.intern(&canonical_name(&alias.value));
            if self.scope.get(spelling).is_some_and(|other| other != term)
                || self.spec.system.sorts.contains(&alias.value) && alias.value != name
            {
                return Err(invalid(
                    format!("the alias `{}` is already a name", alias.value),
                    alias,
                    &self.sources,
                ));
            }
            self.scope.bind(spelling, term);
            self.scope.add_spelling(term, spelling);
        }
        Ok(())
    }

    pub(super) fn install_constant(
        &mut self,
        constant: &Constant,
        checked: &mut ParameterTypes,
    ) -> Checked<Global> {
        check_name(&constant.name, "constant", &self.sources)?;
        let name = canonical_name(&constant.name.value);
        if self.look_up(&name).is_some() {
            return Err(Diagnostic::unusable("that name is taken by an earlier sort, constant or alias"));
        }
        self.kernel.budget.refill();
        let mark = self.scope.mark();
        let signature = self.constant_signature(constant, checked);
        self.scope.restore(mark);
        let (parameters, of, value) = signature?;
        let count = u8::try_from(parameters.len())
            .map_err(|_| Diagnostic::unusable("it has more parameters than the limit of 255"))?;
        let of = self.kernel.terms.product(&parameters, of);
        let meaning = value
            .map_or(Meaning::Rigid, |value| Meaning::Defined(self.kernel.terms.lambda(&parameters, value)));
        let interned = self.kernel.terms.intern(&name);
        let global = self.kernel.terms.declare(interned, count);
        self.kernel.terms.define(global, &[of], meaning);
        if constant.equirecursive {
            if count > 0 || value.is_some() || !self.attempt(|kernel| kernel.is_fixed_point_type(of))? {
                return Err(Diagnostic::unusable(
                    "an equi-recursive constant must have a type `(s -> s) -> s`, and no `params` or `value`",
                ));
            }
            self.kernel.make_equirecursive(global);
        }
        self.places.extend(constant.name.span(&self.sources).map(|span| (global, span)));
        self.bind_spellings(&name, self.kernel.terms.declaration(global).term)?;
        Ok(global)
    }

    /// The parameters, and the type and value over them.
    fn constant_signature(
        &mut self,
        constant: &Constant,
        checked: &mut ParameterTypes,
    ) -> Checked<(Vec<Context>, Term, Option<Term>)> {
        let written = constant.params.iter().filter(|params| !params.value.trim().is_empty());
        let written = written
            .map(|params| self.parse_embedded(params, |parser| parser.parameters()))
            .next()
            .transpose()?;
        let (mut context, mut parameters, mut domain) = (Context::EMPTY, Vec::new(), Term::HOLE);
        for (name, annotation) in written.unwrap_or_default() {
            if !matches!(self.tree.kind(annotation), crate::syntax::Kind::Again(_)) {
                let term = self.resolve(annotation)?;
                domain = match checked.get(&(context, term)) {
                    Some(&domain) => domain,
                    None => self.resolved_classifier(context, term, annotation)?,
                };
                checked.insert((context, term), domain);
            }
            context = self.kernel.terms.extend(context, Entry::Variable(name, domain));
            self.scope.bind(name, self.kernel.terms.variable(context));
            parameters.push(context);
        }
        let of = self.parse_embedded_term(&constant.of)?;
        let of = self.classifier(context, of)?;
        let Some(value) = &constant.value else { return Ok((parameters, of, None)) };
        let value = self.parse_embedded_term(value)?;
        Ok((parameters, of, Some(self.check(context, value, Demand::Against(of))?.term)))
    }

    pub(super) fn parse_embedded_term(&mut self, text: &Text) -> Checked<Surface> {
        self.parse_embedded(text, |parser| parser.term())
    }

    /// Parses the inside of a RON string, with spans that point into the RON file.
    fn parse_embedded<T>(&mut self, text: &Text, part: impl FnOnce(&mut Parser) -> Checked<T>) -> Checked<T> {
        let Some(span) = text.span(&self.sources) else {
            return self.parse_source(Source::unsaved("<built in>", &text.value), part);
        };
        let (first, positions) = (self.tree.next(), text.positions(&self.sources));
        let parsed = Parser::new(&text.value, span.file, &mut self.tree, &mut self.kernel.terms).whole(part);
        self.tree.relocate(first, |offset| positions[offset as usize]);
        parsed.map_err(|mut problem| {
            problem.span.iter_mut().for_each(|span| {
                (span.start, span.end) = (positions[span.start as usize], positions[span.end as usize])
            });
            problem
        })
    }
}

/// A fault in one part of a spec makes the spec unusable.
pub(super) fn within(subject: &str, mut problem: Diagnostic) -> Diagnostic {
    problem.message = format!("{subject}: {}", problem.message.trim_start_matches("invalid spec: "));
    if problem.verdict != Verdict::Unknown {
        (problem.verdict, problem.message) =
            (Verdict::Unusable, format!("invalid spec: {}", problem.message));
    }
    problem
}
