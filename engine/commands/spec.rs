//! `sortal spec`: a system's inference rules, and what is known of it.

use std::path::Path;

use serde_json::{Map, Value, json};
use sortal_rules::{Context, Entry, Node, Sort, System};
use unicode_width::UnicodeWidthStr;

use super::{Answer, Format};
use crate::diagnostic::{Verdict, printable};
use crate::session::{Checked, Session};
use crate::source::bundled::Shelf;
use crate::source::{Source, Sources};
use crate::spec::{Spec, properties};
use crate::syntax::Spelling;

const CUBE: [&str; 8] = ["stlc", "f", "weak-omega", "lf", "fomega", "p2", "weak-p-omega", "coc"];

fn bundled(name: &str) -> Spec {
    Spec::find(name, Path::new(""), &mut Sources::default()).unwrap_or_default()
}

pub fn list(format: Format) -> Answer {
    let specs: Vec<_> = Shelf::Specs.names().iter().map(|name| bundled(name)).collect();
    if format == Format::Json {
        let systems: Vec<_> =
            specs.iter().map(|spec| json!({"name": spec.name, "about": spec.about})).collect();
        return Answer::json(
            Verdict::Accepted,
            "accepted",
            json!({"systems": systems, "encodings": Shelf::Encodings.names()}),
        );
    }
    Answer::text(
        Verdict::Accepted,
        specs.iter().map(|spec| format!("{:<14}{}\n", spec.name, spec.about)).collect(),
    )
}

pub fn source(name: &str, format: Format) -> Checked<Answer> {
    let text = Source::find(Shelf::Specs, name, Path::new(""))?.text.to_string();
    Ok(if format == Format::Json {
        Answer::json(Verdict::Accepted, "accepted", json!({"source": text}))
    } else {
        Answer::text(Verdict::Accepted, text)
    })
}

pub fn describe(session: &mut Session, format: Format) -> Answer {
    let spec = session.spec.clone();
    let (rules, denials, corner, normalisation) =
        (inference_rules(session), denials(session), corner(&spec.system), normalisation(session));
    let sorts: Vec<_> = spec.system.all_sorts().map(|sort| session.sort_name(sort)).collect();
    let (constants, rewrites) = signature(session);
    if format == Format::Json {
        let names =
            |tuple: &[Sort]| tuple.iter().map(|sort| sorts[sort.0 as usize].as_str()).collect::<Vec<_>>();
        let pairs =
            |pairs: &[(Sort, Sort)]| pairs.iter().map(|pair| names(&[pair.0, pair.1])).collect::<Vec<_>>();
        let mut fields = json!({
            "name": spec.name, "about": spec.about, "sorts": sorts, "axioms": pairs(&spec.system.axioms),
            "rules": spec.system.rules.iter().map(|rule| names(&[rule.0, rule.1, rule.2])).collect::<Vec<_>>(),
            "cases": pairs(&spec.system.cases), "virtual_cases": pairs(&spec.system.virtual_cases),
            "features": spec.features.iter().map(|feature| format!("{feature:?}")).collect::<Vec<_>>(),
            "constants": constants, "rewrites": rewrites,
            "inference_rules": rules.iter().map(|(name, premises, conclusion)| json!({"name": name, "premises": premises, "conclusion": conclusion})).collect::<Vec<_>>(),
            "cube": corner, "normalises": normalisation.0, "normalisation": normalisation.1,
        });
        denials.iter().for_each(|(property, denial)| fields[property] = denial.is_none().into());
        fields["counterexamples"] = Value::Object(
            denials
                .into_iter()
                .filter_map(|(property, denial)| Some((property.to_owned(), denial?.into())))
                .collect::<Map<_, _>>(),
        );
        return Answer::json(Verdict::Accepted, "accepted", fields);
    }
    let mut text = format!(
        "{}{}{}\n\nsorts: {}\n",
        spec.name,
        if spec.about.is_empty() { "" } else { ": " },
        spec.about,
        sorts.join(", ")
    );
    text.extend(spec.features.iter().map(|feature| format!("feature: {feature:?}\n")));
    for (name, premises, conclusion) in rules {
        let above = premises.join("    ");
        let width = above.width().max(conclusion.width());
        let centred = |line: &str| {
            if line.is_empty() {
                String::new()
            } else {
                format!("  {}{line}\n", " ".repeat((width - line.width()) / 2))
            }
        };
        text += &format!(
            "\n{}  {} {name}\n{}",
            centred(&above),
            session.options.spelling.choose("─", "-").repeat(width),
            centred(&conclusion)
        );
    }
    for (heading, lines) in
        [("constants", constants), ("rewrites", rewrites)].into_iter().filter(|part| !part.1.is_empty())
    {
        text += &format!("\n{heading}:\n  {}\n", lines.join("\n  "));
    }
    text.push('\n');
    text.extend(denials.into_iter().map(|(property, denial)| {
        format!("{:<13}{}\n", format!("{property}:"), denial.map_or("yes".into(), |why| format!("no, {why}")))
    }));
    text += &format!(
        "cube:        {}\n",
        corner.map_or("not a corner".into(), |name| format!(
            "its sorts, axioms and rules are the corner {name}"
        ))
    );
    text += &format!("normalises:  {}, {}\n", normalisation.0, normalisation.1);
    Answer::text(Verdict::Accepted, printable(&text))
}

/// Each with its name, premises and conclusion.
fn inference_rules(session: &mut Session) -> Vec<(String, Vec<String>, String)> {
    let (system, spelling, mut rules) = (session.spec.system.clone(), session.options.spelling, Vec::new());
    let spell = |text: &str| match spelling {
        Spelling::Unicode => text.to_owned(),
        Spelling::Ascii => {
            text.replace('Γ', "G").replace('⊢', "|-").replace('∀', "forall ").replace('λ', "\\")
        }
    };
    let mut add = |name: String, premises: &[&str], conclusion: &str| {
        rules.push((name, premises.iter().map(|premise| spell(premise)).collect(), spell(conclusion)))
    };
    for &(lower, upper) in &system.axioms {
        add(
            format!("axiom {}", session.sort_tuple(&[lower, upper])),
            &[],
            &format!("Γ ⊢ {} : {}", session.sort_name(lower), session.sort_name(upper)),
        );
    }
    add("variable".into(), &["x : A is in Γ"], "Γ ⊢ x : A");
    for sorts in system.rules.iter().map(|rule| [rule.0, rule.1, rule.2]) {
        let [domain, codomain, result] = sorts.map(|sort| session.sort_name(sort));
        add(
            format!("product {}", session.sort_tuple(&sorts)),
            &[&format!("Γ ⊢ A : {domain}"), &format!("Γ, x : A ⊢ B : {codomain}")],
            &format!("Γ ⊢ ∀x:A. B : {result}"),
        );
    }
    add("abstraction".into(), &["Γ, x : A ⊢ e : B", "Γ ⊢ ∀x:A. B : s"], "Γ ⊢ λx:A. e : ∀x:A. B");
    add("application".into(), &["Γ ⊢ f : ∀x:A. B", "Γ ⊢ a : A"], "Γ ⊢ f a : B[x := a]");
    add("conversion".into(), &["Γ ⊢ e : A", "A == B"], "Γ ⊢ e : B");
    if system.recursion {
        add("recursion".into(), &["Γ ⊢ A : s", "Γ, f : A ⊢ e : A"], "Γ ⊢ let rec f : A = e in f : A");
    }
    for case in system.cases.iter().chain(&system.virtual_cases) {
        let (sorts, is_virtual) = ([case.0, case.1], !system.cases.contains(case));
        let [data, result] = sorts.map(|sort| session.sort_name(sort));
        let premises = [
            &format!("Γ ⊢ e : D : {data}"),
            &format!("Γ ⊢ R : {result}"),
            "Γ, xs, D' == D, e == C xs ⊢ b : R for each C : ∀xs. D'",
            "every b but one is case x of {}",
        ];
        add(
            format!("{}case {}", if is_virtual { "virtual " } else { "" }, session.sort_tuple(&sorts)),
            &premises[..3 + usize::from(is_virtual)],
            "Γ ⊢ case e of { C xs => b; ... } : R",
        );
    }
    rules
}

/// The constants with their types, and the rewrites as the spec gives them.
fn signature(session: &mut Session) -> (Vec<String>, Vec<String>) {
    let (spec, first_item) = (session.spec.clone(), session.items.iter().find_map(|item| item.kind.global()));
    let mut printer = session.printer();
    let constants = printer
        .terms
        .globals()
        .take_while(|&global| first_item.is_none_or(|first| global < first))
        .filter_map(|global| {
            let declaration = printer.terms.declaration(global).clone();
            let (mut of, mut heading, mut context) =
                (*declaration.types.first()?, printer.term(declaration.term), Context::EMPTY);
            for _ in 0..printer.terms.missing_parameters(declaration.term) {
                let Node::Product(name, _, domain, codomain) = printer.terms.node(of) else { break };
                context = printer.terms.extend(context, Entry::Variable(name, domain));
                (of, heading) = (
                    printer.terms.open(codomain, context),
                    format!("{heading} ({})", printer.entry(context)),
                );
            }
            Some(format!("{heading} : {}", printer.term(of)))
        });
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let rewrites = spec.rewrites.iter().map(|rewrite| {
        let when: String = rewrite
            .when
            .iter()
            .map(|(variable, sort)| format!(", when {} : {}", variable.value, sort.value))
            .collect();
        format!(
            "{}: {} ~> {}{when}",
            rewrite.name.value,
            one_line(&rewrite.from.value),
            one_line(&rewrite.to.value)
        )
    });
    (constants.collect(), rewrites.collect())
}

/// Each property, with why it does not hold.
fn denials(session: &mut Session) -> [(&'static str, Option<String>); 4] {
    let system = session.spec.system.clone();
    let mut entry = |sorts: &[Sort]| {
        format!("the {} {}", if sorts.len() == 2 { "axiom" } else { "rule" }, session.sort_tuple(sorts))
    };
    let mut both =
        |entries: Vec<Vec<Sort>>| format!("it has both {} and {}", entry(&entries[0]), entry(&entries[1]));
    let (functional, injective) = (
        properties::not_functional(&system).map(&mut both),
        properties::not_injective(&system).map(&mut both),
    );
    let predicative =
        properties::not_predicative(&system).map(|sorts| format!("because of {}", entry(&sorts)));
    let full =
        properties::not_full(&system).map(|sorts| format!("it has no rule {}", session.sort_tuple(&sorts)));
    [("functional", functional), ("injective", injective), ("full", full), ("predicative", predicative)]
}

fn corner(system: &System) -> Option<&'static str> {
    CUBE.into_iter().find(|name| properties::isomorphic(system, &bundled(name).system))
}

/// Of the pure part: "yes", "no" or "unknown", and why.
fn normalisation(session: &mut Session) -> (&'static str, String) {
    let spec = session.spec.clone();
    let is_pure = spec.constants.is_empty() && !spec.system.has_data() && !spec.system.recursion;
    let subject = if is_pure { "it" } else { "its pure part (not its constants, data or recursion)" };
    if properties::morphism(&spec.system, &bundled("coc").system).is_some() {
        ("yes", format!("{subject} maps into the calculus of constructions"))
    } else if properties::fits_extended_calculus(&spec.system) {
        ("yes", format!("{subject} maps into Luo's extended calculus of constructions"))
    } else if properties::morphism(&bundled("u-minus").system, &spec.system).is_some() {
        ("no", "System U-minus maps into it, and with that Hurkens' paradox".to_owned())
    } else {
        ("unknown", "neither test on its sorts applies".to_owned())
    }
}
