//! The typing rules, in Datalog. The spec's axioms, rules and cases are the facts that they join on.
//!
//! Each rule is one clause. It starts from the relation in which its earlier premises wait (see
//! `scheduling.rs`), and from `has`, the judgment of its last premise. Conversion is used wherever a
//! premise must have a certain type: that is `convert`, and each `as_…`. So is `cumulativity.rs`.

use super::binders::Scope;
use super::case::{Analysis, Live, Progress};
use super::deriver::Deriver;
use super::scheduling::scheduled;
use super::{Fault, Goal, Judgment, Place, Rule};
use crate::{Context, Node, Sort, Term};

#[allow(
    clippy::too_many_lines,
    clippy::collapsible_if,
    clippy::clone_on_copy,
    clippy::unit_arg,
    clippy::let_unit_value
)]
pub(super) fn run(deriver: &mut Deriver, roots: &[Goal]) {
    let spec = &deriver.checker.system.schemes;
    let _ = scheduled!(deriver, roots, {
        // An entry is found by the families of its sorts, and then gives its instances at their levels.
        #[ds(super::table)] relation axiom(Sort, usize);
        #[ds(super::table)] relation rule(Sort, Sort, usize);
        #[ds(super::table)] relation case(Sort, Sort, (Live, usize));
        axiom(entry.family(0), number) <-- for (number, entry) in spec.axioms.iter().enumerate();
        rule(entry.family(0), entry.family(1), number) <-- for (number, entry) in spec.rules.iter().enumerate();
        case(entry.family(0), entry.family(1), (live, number)) <--
            for live in [Live::Any, Live::AtMostOne], for (number, entry) in live.entries(spec).iter().enumerate();

        //  (s₁, s₂) is an axiom
        //  ──────────────────── axiom
        //      Γ ⊢ s₁ : s₂
        has(goal, judgment) <--
            asks(goal),
            if let Node::Sort(s1) = deriver.node(*goal),
            let () = deriver.looks_up(*goal, Fault::NoAxiom(s1)),
            let family = s1.family(), axiom(family, entry), for s2 in spec.axioms[*entry].results(&[s1]),
            let above = deriver.found(s2),
            if let Some(judgment) = deriver.conclude(*goal, Rule::Axiom, deriver.term(*goal), above, &[]);

        //  x : A is in Γ
        //  ───────────── variable (and literals likewise)
        //    Γ ⊢ x : A
        has(goal, judgment) <--
            asks(goal),
            if let Node::Local(_) | Node::Global(_) | Node::Integer(_) | Node::Literal(_) = deriver.node(*goal),
            let (by, types) = deriver.declared_types(*goal),
            for declared in types,
            if let Some(judgment) = deriver.conclude(*goal, by, deriver.term(*goal), declared, &[]);

        //  Γ ⊢ A : s₁    Γ, x:A ⊢ B : s₂    (s₁, s₂, s₃) is a rule
        //  ─────────────────────────────────────────────────────── product
        //                     Γ ⊢ Πx:A. B : s₃
        has(goal, judgment) <--
            product_codomain(premise, known), has(premise, found),
            let (goal, domain, variable) = *known,
            if let Some(codomain) = deriver.as_type(goal, Place::Second, *found),
            for parts in deriver.raised([domain, codomain]),
            let (s1, s2) = (deriver.sort_of(parts[0]), deriver.sort_of(parts[1])),
            let () = deriver.looks_up(goal, Fault::NoRule { domain: s1, codomain: s2 }),
            let (first, second) = (s1.family(), s2.family()),
            rule(first, second, entry), for s3 in spec.rules[*entry].results(&[s1, s2]),
            let sort = deriver.found(s3),
            if let Some(product) = deriver.product(goal, domain, variable, codomain),
            if let Some(judgment) = deriver.conclude_binding(goal, Rule::Product, variable, (product, sort), &parts);

        //  Γ, x:A ⊢ e : B    Γ ⊢ Πx:A. B : s
        //  ───────────────────────────────── abstraction
        //        Γ ⊢ λx:A. e : Πx:A. B
        has(scope.goal, judgment) <--
            abstraction_type(premise, known), has(premise, product),
            let (scope, checked) = *known,
            if let Some(body) = deriver.at_codomain(scope, checked, *product),
            let typing = (deriver.function(scope, body), deriver.subject(*product)),
            if let Some(judgment) = deriver.conclude_under(scope, Rule::Abstraction, typing, &[body, *product]);

        //  Γ ⊢ f : Πx:A. B    Γ ⊢ a : A                 Γ ⊢ e : A    A = B
        //  ──────────────────────────── application     ────────────────── conversion
        //        Γ ⊢ f a : B[x := a]                        Γ ⊢ e : B
        has(goal, judgment) <--
            application_argument(premise, known), has(premise, found),
            let (goal, function) = *known,
            if let Some(argument) = deriver.convert(goal, Place::Second, *found, deriver.domain(function)),
            let application = deriver.assemble(goal, function, argument),
            let result = deriver.codomain_at(function, argument),
            if let Some(judgment) = deriver.conclude(goal, Rule::Application, application, result, &[function, argument]);

        //  Γ ⊢ e : A    Γ ⊢ A : s, unless A is a top sort
        //  ────────────────────────────────────────────── ascription
        //                 Γ ⊢ (e : A) : A
        has(goal, judgment) <--
            ascription_term(premise, known), has(premise, found),
            let (goal, stated, formed) = *known,
            if let Some(term) = deriver.convert(goal, Place::First, *found, stated),
            if let Some(judgment) = deriver.conclude_ascription(goal, term, formed);

        //  Γ ⊢ v : A    Γ, x:A = v ⊢ e : B
        //  ──────────────────────────────── let
        //  Γ ⊢ let x = v in e : B[x := v]
        has(scope.goal, judgment) <--
            let_body(premise, known), has(premise, found),
            let (scope, value) = *known,
            if let Some(body) = deriver.convert(scope.goal, Place::Second, *found, scope.result),
            let typing = deriver.definition(scope, body),
            if let Some(judgment) = deriver.conclude_under(scope, Rule::Let, typing, &[value, body]);

        //  Γ ⊢ A : s    Γ, f:A ⊢ e : A    e is structural, unless s is a lowest sort
        //  ───────────────────────────────────────────────────────────────────────── recursion
        //                            Γ ⊢ rec f:A = e : A
        has(scope.goal, judgment) <--
            recursion_body(premise, known), has(premise, found),
            let (scope, formed) = *known,
            if let Some(body) = deriver.convert(scope.goal, Place::Second, *found, scope.result),
            if deriver.may_recurse(scope, formed, body),
            let typing = (deriver.function(scope, body), scope.result),
            if let Some(judgment) = deriver.conclude_under(scope, Rule::Recursion, typing, &[formed, body]);

        //  Γ ⊢ e : D    Γ ⊢ D : s₁    Γ ⊢ R : s₂    (s₁, s₂) is a case
        //  for each C : Πx̄. D′    Γ, x̄, D′ = D, e = C x̄ ⊢ b : R, or those equations are contradictory
        //  ────────────────────────────────────────────────────────────────────────────────────────── case
        //                            Γ ⊢ case e of { C x̄ => b; … } : R
        //
        // A virtual case also serves, if every branch but one is dead: a `case` with no branches.
        // The first clause is the first line, and the second holds once every branch is checked.
        case_so_far(analysis.goal, progress) <--
            case_result(premise, analysis), has(premise, found),
            if let Some(formed) = deriver.as_type(analysis.goal, Place::Whole, *found),
            let (s1, s2) = (deriver.sort_of(deriver.data_formed(*analysis)), deriver.sort_of(formed)),
            let () = deriver.looks_up(analysis.goal, Fault::NoCase { data: s1, result: s2 }),
            let (first, second) = (s1.family(), s2.family()),
            case(first, second, entry), if entry.0.allows(spec, entry.1, [s1, s2]),
            let () = deriver.finds(),
            if let Some(progress) = deriver.begin_branches(*analysis, formed, entry.0);
        has(goal, judgment) <--
            case_so_far(goal, progress),
            if let Some(judgment) = deriver.conclude_case(*progress);

        // `auto`, `[e]` and `<e>` have no rules of their own. Each has the type of the term that it stands for.
        has(goal, judgment) <--
            expansion(premise, known), has(premise, found),
            let (goal, expected) = *known,
            if let Some(checked) = deriver.convert(goal, Place::Derived, *found, expected),
            if let Some(judgment) = deriver.adopt(goal, checked);
    });
}
