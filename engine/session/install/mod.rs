//! Putting a spec's sorts and constants in scope, each checked under the spec.

mod families;
mod literals;
mod rewrites;

pub(super) use rewrites::check_pattern_size;
use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::admission::headless_sorts;
use sortal_rules::typing::Demand;
use sortal_rules::{Budget, Context, Entry, Global, Limits, Meaning, Node, Term};

use crate::session::Session;
use crate::source::{Checked, Diagnostic, Source, Verdict, suggestion};
use crate::spec::{Constant, Feature, Members, Text, check_name, invalid};
use crate::syntax::{Parser, Surface, canonical_name};

/// Each as checked, by its context and its written form. Constants often share their first parameters.
type ParameterTypes = FxHashMap<(Context, Term), Term>;

/// A small `--fuel` is meant for the program, not for the checks on its spec.
const LEAST_STEPS: u64 = 10_000_000;

struct Installer<'a> {
    session: &'a mut Session,
    /// Afterwards only members of families are added.
    is_loading: bool,
}

/// It stops early if a constant shows that the spec does not keep sorts, as was assumed until then.
pub(super) fn install(session: &mut Session) -> Checked<()> {
    let spec = &session.spec;
    log::info!(
        "loading the system `{}`: {} constants, {} rewrites",
        spec.name,
        spec.constants.len(),
        spec.rewrites.len()
    );
    Installer { session, is_loading: true }.whole_spec()
}

impl Installer<'_> {
    /// Each constant and each rewrite gets one.
    fn budget(&self) -> Budget {
        let limits = &self.session.options.limits;
        Budget::new(Limits { steps: limits.steps.max(LEAST_STEPS), ..limits.clone() })
    }

    fn whole_spec(&mut self) -> Checked<()> {
        let spec = self.session.spec.clone();
        let family = |&family: &sortal_rules::Sort| (family, spec.system.sorts[family.0 as usize].clone());
        self.session.scope.families = spec.system.families.iter().map(family).collect();
        let place = spec.place.as_ref().and_then(|place| place.span(&self.session.sources));
        let members = spec
            .first_members(&mut self.session.instances)
            .map_err(|problem| within("its families", problem).at(place))?;
        self.members(&members)?;
        if self.session.system.keeps_sorts != spec.system.keeps_sorts {
            return Ok(());
        }
        for (_, target) in &spec.aliases {
            if self.session.look_up(&canonical_name(&target.value)).is_none() {
                let advice = suggestion(&target.value, self.session.scope.names(&self.session.terms));
                return Err(invalid(
                    format!("an alias names `{}`, which is no sort or constant", target.value),
                    target,
                    &self.session.sources,
                )
                .notes(advice));
            }
        }
        Ok(())
    }

    fn members(&mut self, members: &Members) -> Checked<()> {
        let (spec, first_rewrite) = (self.session.spec.clone(), self.session.system.rewrites.len());
        for &sort in &members.sorts {
            let term = self.session.terms.make(Node::Sort(sort));
            if self.is_loading {
                self.bind_spellings(&spec.system.sort_name(sort), term)?;
            } else {
                let name = self.session.terms.intern(&spec.system.sort_name(sort));
                self.session.scope.bind_beneath(name, term);
            }
        }
        if self.is_loading && spec.features.contains(&Feature::Literals) {
            let place = spec.place.as_ref().and_then(|place| place.span(&self.session.sources));
            self.install_literals().map_err(|problem| within("the feature `Literals`", problem).at(place))?;
        }
        let mut waiting = self.parse_rewrites(members)?;
        let heads: FxHashSet<_> = waiting.iter().filter_map(|rewrite| rewrite.head).collect();
        let (mut checked, mut headless) = (ParameterTypes::default(), FxHashSet::default());
        for (position, constant) in members.constants.iter().enumerate() {
            self.admit_rewrites(&mut waiting, position)?;
            let place = constant.name.span(&self.session.sources);
            let global = self.install_constant(constant, &mut checked).map_err(|problem| {
                within(&format!("constant `{}`", constant.name.value), problem).at(place)
            })?;
            let meaning = &mut self.session.terms.declaration_mut(global).meaning;
            if *meaning == Meaning::Rigid
                && (heads.contains(&position) || spec.families.is_open(&constant.name.value))
            {
                *meaning = Meaning::Computing { arity: 0 };
            }
            if constant.equirecursive && spec.system.keeps_sorts {
                let budget = &mut self.budget();
                let sorts = self.session.attempt(budget, |checker| headless_sorts(checker, global));
                headless.extend(sorts.map_err(|problem| problem.at(place))?);
                if headless.len() > 1 && self.is_loading {
                    self.session.system.keeps_sorts = false;
                    return Ok(());
                }
            }
        }
        self.admit_rewrites(&mut waiting, members.constants.len())?;
        self.check_overlaps(members, first_rewrite)
    }

    fn bind_spellings(&mut self, name: &str, term: Term) -> Checked<()> {
        let interned = self.session.terms.intern(name);
        if !self.is_loading {
            self.session.scope.bind_beneath(interned, term);
            return Ok(());
        }
        self.session.scope.bind(interned, term);
        self.session.scope.add_spelling(term, interned);
        for (alias, _) in
            self.session.spec.clone().aliases.iter().filter(|alias| canonical_name(&alias.1.value) == name)
        {
            check_name(alias, "alias", &self.session.sources)?;
            let spelling = self.session.terms.intern(&canonical_name(&alias.value));
            if self.session.scope.get(spelling).is_some_and(|other| other != term)
                || self.session.spec.sort_names().contains(&alias.value) && alias.value != name
            {
                return Err(invalid(
                    format!("the alias `{}` is already a name", alias.value),
                    alias,
                    &self.session.sources,
                ));
            }
            self.session.scope.bind(spelling, term);
            self.session.scope.add_spelling(term, spelling);
        }
        Ok(())
    }

    pub(super) fn install_constant(
        &mut self,
        constant: &Constant,
        checked: &mut ParameterTypes,
    ) -> Checked<Global> {
        check_name(&constant.name, "constant", &self.session.sources)?;
        let name = canonical_name(&constant.name.value);
        if self.session.look_up(&name).is_some() {
            return Err(Diagnostic::unusable("that name is taken by an earlier sort, constant or alias"));
        }
        let budget = &mut self.budget();
        let mark = self.session.scope.mark();
        let signature = self.constant_signature(budget, constant, checked);
        self.session.scope.restore(mark);
        let (parameters, of, value) = signature?;
        let count = u8::try_from(parameters.len())
            .map_err(|_| Diagnostic::unusable("it has more parameters than the limit of 255"))?;
        let of = self.session.terms.product(&parameters, of);
        let meaning = value
            .map_or(Meaning::Rigid, |value| Meaning::Defined(self.session.terms.lambda(&parameters, value)));
        let interned = self.session.terms.intern(&name);
        let global = self.session.terms.declare(interned, count);
        self.session.terms.define(global, &[of], meaning);
        self.session.constants.push(global);
        if constant.equirecursive {
            if self.session.system.total {
                return Err(Diagnostic::unusable(
                    "an equi-recursive constant would let a term loop, which `Total` forbids",
                ));
            }
            if count > 0
                || value.is_some()
                || !self.session.attempt(budget, |checker| checker.judge().is_fixed_point_type(of))?
            {
                return Err(Diagnostic::unusable(
                    "an equi-recursive constant must have a type `(s -> s) -> s`, and no `params` or `value`",
                ));
            }
            self.session.system.make_equirecursive(&mut self.session.terms, global);
        }
        self.session.places.extend(constant.name.span(&self.session.sources).map(|span| (global, span)));
        self.bind_spellings(&name, self.session.terms.declaration(global).term)?;
        Ok(global)
    }

    /// The parameters, and the type and value over them.
    fn constant_signature(
        &mut self,
        budget: &mut Budget,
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
            if !matches!(self.session.tree.kind(annotation), crate::syntax::Kind::Again(_)) {
                let term = self.session.elaborate(budget, context, annotation, Demand::Type)?;
                domain = match checked.get(&(context, term)) {
                    Some(&domain) => domain,
                    None => self.session.resolved_classifier(budget, context, term, annotation)?,
                };
                checked.insert((context, term), domain);
            }
            context = self.session.terms.extend(context, Entry::Variable(name, domain));
            self.session.scope.bind(name, self.session.terms.variable(context));
            parameters.push(context);
        }
        let of = self.parse_embedded_term(&constant.of)?;
        let of = self.session.classifier(budget, context, of)?;
        let Some(value) = &constant.value else { return Ok((parameters, of, None)) };
        let value = self.parse_embedded_term(value)?;
        Ok((parameters, of, Some(self.session.check(budget, context, value, Demand::Against(of))?.term)))
    }

    pub(super) fn parse_embedded_term(&mut self, text: &Text) -> Checked<Surface> {
        self.parse_embedded(text, |parser| parser.term())
    }

    /// Parses the inside of a RON string, with spans that point into the RON file.
    fn parse_embedded<T>(&mut self, text: &Text, part: impl FnOnce(&mut Parser) -> Checked<T>) -> Checked<T> {
        let Some(span) = text.span(&self.session.sources) else {
            let Session { sources, tree, terms, .. } = &mut *self.session;
            let file = sources.add(Source::unsaved("<built in>", &text.value));
            return Parser::new(&text.value, file, tree, terms, Vec::new()).whole(part);
        };
        let (first, positions) = (self.session.tree.next(), text.positions(&self.session.sources));
        let parsed =
            Parser::new(&text.value, span.file, &mut self.session.tree, &mut self.session.terms, Vec::new())
                .whole(|parser| parser.without_local_data(part));
        self.session.tree.relocate(first, |offset| positions[offset as usize]);
        parsed.map_err(|mut problem| {
            problem.span.iter_mut().for_each(|span| {
                (span.start, span.end) = (positions[span.start as usize], positions[span.end as usize])
            });
            text.cause_of(problem, &self.session.sources)
        })
    }
}

/// A fault in one part of a spec makes the spec unusable.
fn within(subject: &str, mut problem: Diagnostic) -> Diagnostic {
    problem.message = format!("{subject}: {}", problem.message.trim_start_matches("invalid spec: "));
    if problem.verdict != Verdict::Unknown {
        (problem.verdict, problem.message) =
            (Verdict::Unusable, format!("invalid spec: {}", problem.message));
    }
    problem
}
