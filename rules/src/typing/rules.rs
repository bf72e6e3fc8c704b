//! The typing rules, in Datalog. The spec supplies the axioms, product rules and cases.
//!
//! Goals flow down (`asks`) and judgments flow up (`has`). A rule with several premises is cut
//! into one clause for each, which waits in a relation named after that premise. So every join
//! has exactly two sides, and checking is linear in the size of the derivation.

use ascent::ascent_run;

use super::binders::Scope;
use super::case::{Analysis, Progress};
use super::deriver::Deriver;
use super::{Goal, Judgment, Place, Rule};
use crate::{Context, Node, Term};

#[allow(
    clippy::too_many_lines,
    clippy::collapsible_if,
    clippy::clone_on_copy,
    clippy::unit_arg,
    clippy::let_unit_value
)]
pub(super) fn run(deriver: &mut Deriver, roots: &[Goal]) {
    let _ = ascent_run! {
        #![ds(super::index)]

        relation asks(Goal);
        relation has(Goal, Judgment);

        asks(*root) <-- for root in roots;

        //  (s₁, s₂) is an axiom           x : A is in Γ
        //  ──────────────────── axiom     ───────────── variable (and literals likewise)
        //      Γ ⊢ s₁ : s₂                  Γ ⊢ x : A
        has(goal, judgment) <--
            asks(goal),
            if let Some(rule) = deriver.leaf_rule(*goal),
            for declared in deriver.leaf_types(*goal),
            if let Some(judgment) = deriver.conclude(*goal, rule, deriver.term(*goal), declared, &[]);

        //  Γ ⊢ A : s₁    Γ, x:A ⊢ B : s₂    (s₁, s₂, s₃) is a rule
        //  ─────────────────────────────────────────────────────── product
        //                     Γ ⊢ Πx:A. B : s₃
        relation product_domain(Goal, Goal);
        relation product_codomain(Goal, (Goal, Judgment, Context));

        asks(domain), product_domain(domain, *goal) <--
            asks(goal),
            if let Node::Product(..) = deriver.node(*goal),
            let domain = deriver.ask_annotation(*goal, Place::First);
        asks(codomain), product_codomain(codomain, (*goal, domain, variable)) <--
            product_domain(premise, goal), has(premise, found),
            if let Some(domain) = deriver.as_type(*goal, Place::First, *found),
            let (variable, codomain) = deriver.ask_codomain(*goal, domain);
        has(goal, judgment) <--
            product_codomain(premise, known), has(premise, found),
            let (goal, domain, variable) = *known,
            if let Some(codomain) = deriver.as_type(goal, Place::Second, *found),
            for sort in deriver.product_sorts(goal, domain, codomain),
            if let Some(product) = deriver.product(goal, domain, variable, codomain),
            if let Some(judgment) =
                deriver.conclude_binding(goal, Rule::Product, variable, (product, sort), &[domain, codomain]);

        //  Γ, x:A ⊢ e : B    Γ ⊢ Πx:A. B : s
        //  ───────────────────────────────── abstraction
        //        Γ ⊢ λx:A. e : Πx:A. B
        //
        // `A` enters Γ only once it is known to be a type: from the expected type, or by checking.
        relation abstraction_domain(Goal, Goal);
        relation abstraction_body(Goal, Scope);
        relation abstraction_type(Goal, (Scope, Judgment));

        asks(body), abstraction_body(body, scope) <--
            asks(goal),
            if let Node::Lambda(..) = deriver.node(*goal),
            if let Some((scope, body)) = deriver.ask_body_as_expected(*goal);
        asks(domain), abstraction_domain(domain, *goal) <--
            asks(goal),
            if let Node::Lambda(..) = deriver.node(*goal),
            if let Some(domain) = deriver.ask_new_domain(*goal);
        asks(body), abstraction_body(body, scope) <--
            abstraction_domain(premise, goal), has(premise, found),
            if let Some(domain) = deriver.as_type(*goal, Place::First, *found),
            if let Some((scope, body)) = deriver.ask_body(*goal, domain);
        asks(product), abstraction_type(product, (*scope, body)) <--
            abstraction_body(premise, scope), has(premise, found),
            if let Some(body) = deriver.convert(scope.goal, Place::Second, *found, scope.result),
            for product in deriver.ask_function_types(*scope, body);
        has(scope.goal, judgment) <--
            abstraction_type(premise, known), has(premise, product),
            let (scope, checked) = *known,
            if let Some(body) = deriver.at_codomain(scope, checked, *product),
            let function = deriver.function(scope, body),
            let typing = (function, deriver.subject(*product)),
            if let Some(judgment) = deriver.conclude_under(scope, Rule::Abstraction, typing, &[body, *product]);

        //  Γ ⊢ f : Πx:A. B    Γ ⊢ a : A                 Γ ⊢ e : A    A = B
        //  ──────────────────────────── application     ────────────────── conversion
        //        Γ ⊢ f a : B[x := a]                        Γ ⊢ e : B
        //
        // Conversion is used wherever a premise must have a certain type: `convert` and each `as_…`.
        relation application_function(Goal, Goal);
        relation application_argument(Goal, (Goal, Judgment));

        asks(function), application_function(function, *goal) <--
            asks(goal),
            if let Node::Apply(head, _) = deriver.node(*goal),
            let function = deriver.ask_function(*goal, head);
        asks(argument), application_argument(argument, (*goal, function)) <--
            application_function(premise, goal), has(premise, found),
            if let Some(function) = deriver.as_function(*goal, *found),
            let argument = deriver.ask_argument(*goal, function);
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
        relation ascription_type(Goal, Goal);
        relation ascription_term(Goal, (Goal, Term, Option<Judgment>));

        asks(term), ascription_term(term, (*goal, stated, None)) <--
            asks(goal),
            if let Node::Ascribe(_, stated) = deriver.node(*goal), if deriver.is_top_sort(stated),
            let term = deriver.ask_child(*goal, Place::First, stated);
        asks(stated), ascription_type(stated, *goal) <--
            asks(goal),
            if let Node::Ascribe(_, written) = deriver.node(*goal), if !deriver.is_top_sort(written),
            let stated = deriver.ask_annotation(*goal, Place::Second);
        asks(term), ascription_term(term, (*goal, deriver.subject(formed), Some(formed))) <--
            ascription_type(premise, goal), has(premise, found),
            if let Some(formed) = deriver.as_type(*goal, Place::Second, *found),
            let term = deriver.ask_child(*goal, Place::First, deriver.subject(formed));
        has(goal, judgment) <--
            ascription_term(premise, known), has(premise, found),
            let (goal, stated, formed) = *known,
            if let Some(term) = deriver.convert(goal, Place::First, *found, stated),
            if let Some(judgment) = deriver.conclude_ascription(goal, term, formed);

        //  Γ ⊢ v : A    Γ, x:A = v ⊢ e : B
        //  ──────────────────────────────── let
        //  Γ ⊢ let x = v in e : B[x := v]
        relation let_value(Goal, Goal);
        relation let_body(Goal, (Scope, Judgment));

        asks(value), let_value(value, *goal) <--
            asks(goal),
            if let Node::Let(..) = deriver.node(*goal),
            let value = deriver.ask_child(*goal, Place::First, Term::HOLE);
        asks(body), let_body(body, (scope, *value)) <--
            let_value(premise, goal), has(premise, value),
            let (scope, body) = deriver.ask_under_definition(*goal, *value);
        has(scope.goal, judgment) <--
            let_body(premise, known), has(premise, found),
            let (scope, value) = *known,
            if let Some(body) = deriver.convert(scope.goal, Place::Second, *found, scope.result),
            let typing = deriver.definition(scope, body),
            if let Some(judgment) = deriver.conclude_under(scope, Rule::Let, typing, &[value, body]);

        //  Γ ⊢ A : s    Γ, f:A ⊢ e : A    e is structural, unless s is a lowest sort
        //  ───────────────────────────────────────────────────────────────────────── recursion
        //                            Γ ⊢ rec f:A = e : A
        relation recursion_type(Goal, Goal);
        relation recursion_body(Goal, (Scope, Judgment));

        asks(stated), recursion_type(stated, *goal) <--
            asks(goal),
            if let Node::Fix(..) = deriver.node(*goal),
            let stated = deriver.ask_annotation(*goal, Place::First);
        asks(body), recursion_body(body, (scope, formed)) <--
            recursion_type(premise, goal), has(premise, found),
            if let Some(formed) = deriver.as_type(*goal, Place::First, *found),
            let (scope, body) = deriver.ask_under_itself(*goal, formed);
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
        // Where no `R` is expected, each branch proposes its own type.
        relation case_scrutinee(Goal, Goal);
        relation case_data(Goal, (Goal, Judgment));
        relation case_proposal(Goal, Analysis);
        relation case_result(Goal, Analysis);
        relation case_branch(Goal, Progress);
        relation case_so_far(Goal, Progress);

        asks(scrutinee), case_scrutinee(scrutinee, *goal) <--
            asks(goal),
            if let Node::Case(..) = deriver.node(*goal),
            let scrutinee = deriver.ask_child(*goal, Place::First, Term::HOLE);
        asks(data), case_data(data, (*goal, scrutinee)) <--
            case_scrutinee(premise, goal), has(premise, found),
            if let Some(scrutinee) = deriver.as_data(*goal, *found),
            let data = deriver.ask_derived(*goal, deriver.type_of(scrutinee), Term::HOLE);
        asks(result), case_result(result, analysis) <--
            case_data(premise, known), has(premise, found),
            if deriver.expected(known.0) != Term::HOLE,
            if let Some(analysis) = deriver.analyse(known.0, known.1, *found),
            let result = deriver.ask_derived(known.0, deriver.expected(known.0), Term::HOLE);
        asks(branch), case_proposal(branch, analysis) <--
            case_data(premise, known), has(premise, found),
            if deriver.expected(known.0) == Term::HOLE,
            if let Some(analysis) = deriver.analyse(known.0, known.1, *found),
            for branch in deriver.ask_proposals(analysis);
        asks(result), case_result(result, *analysis) <--
            case_proposal(premise, analysis), has(premise, found),
            if let Some(result) = deriver.ask_proposed_type(*analysis, *found);
        case_so_far(analysis.goal, progress) <--
            case_result(premise, analysis), has(premise, found),
            if let Some(progress) = deriver.begin_branches(*analysis, *found);
        asks(branch), case_branch(branch, *progress) <--
            case_so_far(_goal, progress),
            if let Some(branch) = deriver.ask_next_branch(*progress);
        case_so_far(progress.analysis.goal, next) <--
            case_branch(premise, progress), has(premise, found),
            if let Some(next) = deriver.accept_branch(*progress, *found);
        has(goal, judgment) <--
            case_so_far(goal, progress),
            if let Some(judgment) = deriver.conclude_case(*progress);

        // `auto`, `[e]` and `<e>` have no rules of their own. Each stands for a term, which is
        // built once `e` is known to be well typed, and is then checked like any other.
        relation expansion_operand(Goal, Goal);
        relation expansion(Goal, (Goal, Term));

        asks(proof), expansion(proof, (*goal, deriver.expected(*goal))) <--
            asks(goal),
            if let Node::Auto | Node::With(..) = deriver.node(*goal),
            if let Some(proof) = deriver.ask_proof(*goal);
        asks(operand), expansion_operand(operand, *goal) <--
            asks(goal),
            if let Node::Quote(..) | Node::Normal(_) = deriver.node(*goal),
            let operand = deriver.ask_child(*goal, Place::First, deriver.expected(*goal));
        asks(term), expansion(term, (*goal, expected)) <--
            expansion_operand(premise, goal), has(premise, operand),
            if let Some((term, expected)) = deriver.ask_expansion(*goal, *operand);
        has(goal, judgment) <--
            expansion(premise, known), has(premise, found),
            let (goal, expected) = *known,
            if let Some(checked) = deriver.convert(goal, Place::Derived, *found, expected),
            if let Some(judgment) = deriver.adopt(goal, checked);
    };
}
