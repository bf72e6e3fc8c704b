//! A system's inference rules, and what is known of it.

pub mod properties;

use std::path::Path;

use sortal_rules::system::{Level, Scheme};
use sortal_rules::{Context, Entry, Global, Node, Sort, System};

use crate::session::Session;
use crate::source::bundled::Shelf;
use crate::source::{Checked, Diagnostic, Files, Sources};
use crate::spec::{Spec, levels};
use crate::syntax::Spelling;

const CUBE: [&str; 8] = ["stlc", "f", "weak-omega", "lf", "fomega", "p2", "weak-p-omega", "coc"];

fn bundled(name: &str) -> Spec {
    Spec::find(name, Path::new(""), &Files::OnDisk, &mut Sources::default()).unwrap_or_default()
}

/// A system, and what can be told of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// What messages call it.
    pub name: String,
    /// One line of description.
    pub about: String,
    /// Its sorts. Here and below, a family has its level, as in `Type#i`.
    pub sorts: Vec<String>,
    /// Each sort with its type.
    pub axioms: Vec<[String; 2]>,
    /// The sorts of a domain, a codomain and their product.
    pub rules: Vec<[String; 3]>,
    /// The sorts of a scrutinee's type and of a result's.
    pub cases: Vec<[String; 2]>,
    /// Likewise, for a `case` with one live branch at most.
    pub virtual_cases: Vec<[String; 2]>,
    /// Each sort with one that its types also have.
    pub subsorts: Vec<[String; 2]>,
    /// The names of the rewrites whose confluence is their author's claim.
    pub trusted: Vec<String>,
    /// Such as `Eta`.
    pub features: Vec<String>,
    /// Each with its parameters and its type.
    pub constants: Vec<String>,
    /// Each with its name, as the spec gives it.
    pub rewrites: Vec<String>,
    /// The typing rules, with one for each entry of the spec.
    pub inference_rules: Vec<InferenceRule>,
    /// Whether it is `functional`, `injective`, `full` and `predicative`.
    pub properties: Vec<Property>,
    /// The corner of the λ-cube that it is.
    pub cube: Option<&'static str>,
    /// Whether its pure part normalises, if that is known.
    pub normalises: Option<bool>,
    /// Why.
    pub normalisation: String,
    pub(crate) spelling: Spelling,
}

/// A typing rule, as a textbook writes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InferenceRule {
    /// With the spec's entry, if it has one.
    pub name: String,
    /// What stands above the line.
    pub premises: Vec<String>,
    /// What stands below it.
    pub conclusion: String,
}

/// A property of sorts, axioms and rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Such as `functional`.
    pub name: &'static str,
    /// Why the system lacks it. `None` means that it has it.
    pub counterexample: Option<String>,
}

/// A finite Pure Type System, with its sorts in ASCII where they have such a name.
pub struct Pure {
    pub name: String,
    /// Each name of a sort, with the one that is printed.
    pub spellings: Vec<(String, String)>,
    pub axioms: Vec<[String; 2]>,
    pub rules: Vec<[String; 3]>,
}

pub fn pure(session: &Session) -> Checked<Pure> {
    let (Session { terms, spec, spec_scope, .. }, system) = (session, &session.spec.system);
    let extras = [
        ("constants", !spec.constants.is_empty()),
        ("features", !spec.features.is_empty()),
        ("cases", system.has_data()),
        ("families of sorts", !system.families.is_empty()),
        ("subsorts", system.is_cumulative()),
    ];
    if let Some((extra, _)) = extras.into_iter().find(|extra| extra.1) {
        let message = format!("`{}` is more than a finite Pure Type System: it has {extra}", spec.name);
        return Err(Diagnostic::unusable(message)
            .note("`--format ascent` writes a checker for sorts, axioms and rules alone"));
    }
    let spell = |term| spec_scope.spell(terms, term, Spelling::Ascii, |_| true);
    let sort = |sort| spell(spec_scope.find(terms, &system.sort_name(sort)).unwrap_or_default());
    Ok(Pure {
        name: spec.name.clone(),
        spellings: spec_scope
            .entries()
            .map(|(name, term)| (terms.text(name).to_owned(), spell(term)))
            .collect(),
        axioms: system.axioms.iter().map(|axiom| [axiom.0, axiom.1].map(sort)).collect(),
        rules: system.rules.iter().map(|rule| [rule.0, rule.1, rule.2].map(sort)).collect(),
    })
}

/// The name and the description of each bundled system.
pub fn systems() -> Vec<(String, String)> {
    Shelf::Specs.names().iter().map(|name| bundled(name)).map(|spec| (spec.name, spec.about)).collect()
}

pub fn encodings() -> Vec<String> {
    Shelf::Encodings.names()
}

pub fn source(files: &Files, name: &str) -> Checked<String> {
    Ok(files.find(Shelf::Specs, name, Path::new(""))?.text.to_string())
}

pub fn describe(session: &mut Session) -> Description {
    let spec = session.spec.clone();
    let (system, schemes) = (&spec.system, &spec.system.schemes);
    let family = |sort: Sort| {
        let level = Level {
            least: 0,
            variables: system.families.contains(&sort).then_some((0, 0)).into_iter().collect(),
        };
        Scheme { sorts: vec![(sort, level)], variables: 1 }
    };
    let families: Vec<_> = (0..system.sorts.len() as u32).map(Sort).map(family).collect();
    let sorts = spelt::<1>(session, &families).concat();
    let ((constants, rewrites), (normalises, normalisation)) = (signature(session), normalisation(session));
    Description {
        name: spec.name.clone(),
        about: spec.about.clone(),
        axioms: spelt(session, &schemes.axioms),
        rules: spelt(session, &schemes.rules),
        cases: spelt(session, &schemes.cases),
        virtual_cases: spelt(session, &schemes.virtual_cases),
        subsorts: spelt(session, &schemes.subsorts),
        trusted: spec
            .rewrites
            .iter()
            .filter(|rewrite| rewrite.trusted)
            .map(|rewrite| rewrite.name.value.clone())
            .collect(),
        features: spec.features.iter().map(|feature| format!("{feature:?}")).collect(),
        constants,
        rewrites,
        inference_rules: inference_rules(session),
        properties: denials(session)
            .into_iter()
            .map(|(name, counterexample)| Property { name, counterexample })
            .collect(),
        cube: corner(&spec.system),
        normalises,
        normalisation,
        spelling: session.options.spelling,
        sorts,
    }
}

/// The sorts of each entry, with their levels as a spec writes them.
fn spelt<const N: usize>(session: &mut Session, schemes: &[Scheme]) -> Vec<[String; N]> {
    let mut sort = |(family, level): &(Sort, Level)| match level.variables[..] {
        [] => session.wording().sort_name(family.at(level.least)),
        _ => format!("{}#{}", session.system.sorts[family.0 as usize], levels::spell(level)),
    };
    schemes.iter().map(|scheme| std::array::from_fn(|position| sort(&scheme.sorts[position]))).collect()
}

fn inference_rules(session: &mut Session) -> Vec<InferenceRule> {
    let (system, spelling, mut rules) = (session.spec.system.clone(), session.options.spelling, Vec::new());
    let spell = |text: &str| match spelling {
        Spelling::Unicode => text.to_owned(),
        Spelling::Ascii => {
            text.replace('Γ', "G").replace('⊢', "|-").replace('∀', "forall ").replace('λ', "\\")
        }
    };
    let mut add = |name: String, premises: &[&str], conclusion: &str| {
        rules.push(InferenceRule {
            name,
            premises: premises.iter().map(|premise| spell(premise)).collect(),
            conclusion: spell(conclusion),
        })
    };
    for [lower, upper] in spelt(session, &system.schemes.axioms) {
        add(format!("axiom ({lower}, {upper})"), &[], &format!("Γ ⊢ {lower} : {upper}"));
    }
    add("variable".into(), &["x : A is in Γ"], "Γ ⊢ x : A");
    for [domain, codomain, result] in spelt(session, &system.schemes.rules) {
        let last = if result == codomain { String::new() } else { format!(", {result}") };
        add(
            format!("product ({domain}, {codomain}{last})"),
            &[&format!("Γ ⊢ A : {domain}"), &format!("Γ, x : A ⊢ B : {codomain}")],
            &format!("Γ ⊢ ∀x:A. B : {result}"),
        );
    }
    add("abstraction".into(), &["Γ, x : A ⊢ e : B", "Γ ⊢ ∀x:A. B : s"], "Γ ⊢ λx:A. e : ∀x:A. B");
    add("application".into(), &["Γ ⊢ f : ∀x:A. B", "Γ ⊢ a : A"], "Γ ⊢ f a : B[x := a]");
    add("conversion".into(), &["Γ ⊢ e : A", "A == B"], "Γ ⊢ e : B");
    for [lower, upper] in spelt(session, &system.schemes.subsorts) {
        add(
            format!("cumulativity ({lower}, {upper})"),
            &[&format!("Γ ⊢ e : ∀xs. {lower}")],
            &format!("Γ ⊢ e : ∀xs. {upper}"),
        );
    }
    if system.recursion {
        add("recursion".into(), &["Γ ⊢ A : s", "Γ, f : A ⊢ e : A"], "Γ ⊢ let rec f : A = e in f : A");
    }
    let cases = spelt(session, &system.schemes.cases);
    for case in cases.iter().chain(&spelt(session, &system.schemes.virtual_cases)) {
        let ([data, result], is_virtual) = (case, !cases.contains(case));
        let premises = [
            &format!("Γ ⊢ e : D : {data}"),
            &format!("Γ ⊢ R : {result}"),
            "Γ, xs, D' == D, e == C xs ⊢ b : R for each C : ∀xs. D'",
            "every b but one is case x of {}",
        ];
        add(
            format!("{}case ({data}, {result})", if is_virtual { "virtual " } else { "" }),
            &premises[..3 + usize::from(is_virtual)],
            "Γ ⊢ case e of { C xs => b; ... } : R",
        );
    }
    rules
}

/// The constants with their types, and the rewrites as the spec gives them.
fn signature(session: &mut Session) -> (Vec<String>, Vec<String>) {
    let (spec, in_force) = (session.spec.clone(), session.constants.clone());
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_member = |global: &Global| {
        session.places.iter().any(|place| place.0 == *global && session.sources.text(place.1).contains('#'))
    };
    let in_force: Vec<_> =
        in_force.into_iter().filter(|global| !spec.has_levels() || !is_member(global)).collect();
    let families =
        spec.constants.iter().filter(|constant| constant.name.value.contains('#')).map(|constant| {
            let params = constant.params.as_ref().map_or("", |params| &params.value);
            one_line(&format!("{} {params} : {}", constant.name.value, constant.of.value))
        });
    let mut printer = session.printer();
    let constants = in_force.into_iter().filter_map(|global| {
        let declaration = printer.terms.declaration(global).clone();
        let (mut of, mut heading, mut context) =
            (*declaration.types.first()?, printer.term(declaration.term), Context::EMPTY);
        for _ in 0..printer.terms.missing_parameters(declaration.term) {
            let Node::Product(name, _, domain, codomain) = printer.terms.node(of) else { break };
            context = printer.terms.extend(context, Entry::Variable(name, domain));
            (of, heading) =
                (printer.terms.open(codomain, context), format!("{heading} ({})", printer.entry(context)));
        }
        Some(format!("{heading} : {}", printer.term(of)))
    });
    let rewrites = spec.rewrites.iter().map(|rewrite| {
        let when: String = rewrite
            .when
            .iter()
            .map(|(variable, sort)| format!(", when {} : {}", variable.value, sort.value))
            .collect();
        let trusted = if rewrite.trusted { ", trusted" } else { "" };
        let refines = if rewrite.refines { ", which only refines" } else { "" };
        format!(
            "{}: {} ~> {}{when}{refines}{trusted}",
            rewrite.name.value,
            one_line(&rewrite.from.value),
            one_line(&rewrite.to.value)
        )
    });
    (constants.chain(families).collect(), rewrites.collect())
}

/// Each property, with why it does not hold.
fn denials(session: &mut Session) -> [(&'static str, Option<String>); 4] {
    let system = session.spec.system.clone();
    let mut entry = |sorts: &[Sort]| {
        format!(
            "the {} {}",
            if sorts.len() == 2 { "axiom" } else { "rule" },
            session.wording().sort_tuple(sorts)
        )
    };
    let mut both =
        |entries: Vec<Vec<Sort>>| format!("it has both {} and {}", entry(&entries[0]), entry(&entries[1]));
    let (functional, injective) = (
        properties::not_functional(&system).map(&mut both),
        properties::not_injective(&system).map(&mut both),
    );
    let predicative =
        properties::not_predicative(&system).map(|sorts| format!("because of {}", entry(&sorts)));
    let full = properties::not_full(&system)
        .map(|sorts| format!("it has no rule {}", session.wording().sort_tuple(&sorts)));
    [("functional", functional), ("injective", injective), ("full", full), ("predicative", predicative)]
}

fn corner(system: &System) -> Option<&'static str> {
    CUBE.into_iter().find(|name| properties::isomorphic(system, &bundled(name).system))
}

/// Whether the pure part normalises, and why.
pub(super) fn normalisation(session: &mut Session) -> (Option<bool>, String) {
    let spec = session.spec.clone();
    let is_pure = spec.constants.is_empty() && !spec.system.has_data() && !spec.system.recursion;
    let subject = if is_pure { "it" } else { "its pure part (not its constants, data or recursion)" };
    if properties::morphism(&spec.system, &bundled("coc").system).is_some() {
        (Some(true), format!("{subject} maps into the calculus of constructions"))
    } else if properties::fits_extended_calculus(&spec.system) {
        (Some(true), format!("{subject} maps into Luo's extended calculus of constructions"))
    } else if properties::morphism(&bundled("u-minus").system, &spec.system).is_some() {
        (Some(false), "System U-minus maps into it, and with that Hurkens' paradox".to_owned())
    } else {
        (None, "neither test on its sorts applies".to_owned())
    }
}
