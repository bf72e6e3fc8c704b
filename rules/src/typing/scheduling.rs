//! The order in which the typing rules ask for their premises.
//!
//! Goals flow down (`asks`) and judgments flow up (`has`). A rule with several premises waits for each
//! in a relation named after it. So every join has two recursive sides, and checking is linear in the
//! size of the derivation. Nothing here concludes a judgment.

/// Runs the given rules as one ascent program, with the clauses that feed them.
macro_rules! scheduled {
    ($deriver:ident, $roots:ident, { $($rules:tt)* }) => {
        ascent::ascent_run! {
            #![ds(super::index)]

            relation asks(Goal);
            relation has(Goal, Judgment);

            asks(*root) <-- for root in $roots;

            // A product: its domain, then its codomain.
            relation product_domain(Goal, Goal);
            relation product_codomain(Goal, (Goal, Judgment, Context));
            asks(domain), product_domain(domain, *goal) <--
                asks(goal),
                if let Node::Product(..) = $deriver.node(*goal),
                let domain = $deriver.ask_annotation(*goal, Place::First);
            asks(codomain), product_codomain(codomain, (*goal, domain, variable)) <--
                product_domain(premise, goal), has(premise, found),
                if let Some(domain) = $deriver.as_type(*goal, Place::First, *found),
                let (variable, codomain) = $deriver.ask_codomain(*goal, domain);

            // A λ: its domain enters Γ only once it is known to be a type, from the expected type or by checking.
            relation abstraction_domain(Goal, Goal);
            relation abstraction_body(Goal, Scope);
            relation abstraction_type(Goal, (Scope, Judgment));
            asks(body), abstraction_body(body, scope) <--
                asks(goal),
                if let Node::Lambda(..) = $deriver.node(*goal),
                if let Some((scope, body)) = $deriver.ask_body_as_expected(*goal);
            asks(domain), abstraction_domain(domain, *goal) <--
                asks(goal),
                if let Node::Lambda(..) = $deriver.node(*goal),
                if let Some(domain) = $deriver.ask_new_domain(*goal);
            asks(body), abstraction_body(body, scope) <--
                abstraction_domain(premise, goal), has(premise, found),
                if let Some(domain) = $deriver.as_type(*goal, Place::First, *found),
                if let Some((scope, body)) = $deriver.ask_body(*goal, domain);
            asks(product), abstraction_type(product, (*scope, body)) <--
                abstraction_body(premise, scope), has(premise, found),
                if let Some(body) = $deriver.convert(scope.goal, Place::Second, *found, scope.result),
                for product in $deriver.ask_function_types(*scope, body);

            // An application: the function, then the argument at its domain.
            relation application_function(Goal, Goal);
            relation application_argument(Goal, (Goal, Judgment));
            asks(function), application_function(function, *goal) <--
                asks(goal),
                if let Node::Apply(head, _) = $deriver.node(*goal),
                let function = $deriver.ask_function(*goal, head);
            asks(argument), application_argument(argument, (*goal, function)) <--
                application_function(premise, goal), has(premise, found),
                if let Some(function) = $deriver.as_function(*goal, *found),
                let argument = $deriver.ask_argument(*goal, function);

            // An ascription: the type, unless it is a top sort, then the term.
            relation ascription_type(Goal, Goal);
            relation ascription_term(Goal, (Goal, Term, Option<Judgment>));
            asks(term), ascription_term(term, (*goal, stated, None)) <--
                asks(goal),
                if let Node::Ascribe(_, stated) = $deriver.node(*goal), if $deriver.is_top_sort(stated),
                let term = $deriver.ask_child(*goal, Place::First, stated);
            asks(stated), ascription_type(stated, *goal) <--
                asks(goal),
                if let Node::Ascribe(_, written) = $deriver.node(*goal), if !$deriver.is_top_sort(written),
                let stated = $deriver.ask_annotation(*goal, Place::Second);
            asks(term), ascription_term(term, (*goal, $deriver.subject(formed), Some(formed))) <--
                ascription_type(premise, goal), has(premise, found),
                if let Some(formed) = $deriver.as_type(*goal, Place::Second, *found),
                let term = $deriver.ask_child(*goal, Place::First, $deriver.subject(formed));

            // A `let`: the value, then the body.
            relation let_value(Goal, Goal);
            relation let_body(Goal, (Scope, Judgment));
            asks(value), let_value(value, *goal) <--
                asks(goal),
                if let Node::Let(..) = $deriver.node(*goal),
                let value = $deriver.ask_child(*goal, Place::First, Term::HOLE);
            asks(body), let_body(body, (scope, *value)) <--
                let_value(premise, goal), has(premise, value),
                let (scope, body) = $deriver.ask_under_definition(*goal, *value);

            // A `rec`: the type, then the body.
            relation recursion_type(Goal, Goal);
            relation recursion_body(Goal, (Scope, Judgment));
            asks(stated), recursion_type(stated, *goal) <--
                asks(goal),
                if let Node::Fix(..) = $deriver.node(*goal),
                let stated = $deriver.ask_annotation(*goal, Place::First);
            asks(body), recursion_body(body, (scope, formed)) <--
                recursion_type(premise, goal), has(premise, found),
                if let Some(formed) = $deriver.as_type(*goal, Place::First, *found),
                let (scope, body) = $deriver.ask_under_itself(*goal, formed);

            // A `case`: the scrutinee, its type and the result type. Where none is expected, each branch proposes one.
            relation case_scrutinee(Goal, Goal);
            relation case_data(Goal, (Goal, Judgment));
            relation case_proposal(Goal, Analysis);
            relation case_result(Goal, Analysis);
            relation case_branch(Goal, Progress);
            relation case_so_far(Goal, Progress);
            asks(scrutinee), case_scrutinee(scrutinee, *goal) <--
                asks(goal),
                if let Node::Case(..) = $deriver.node(*goal),
                let scrutinee = $deriver.ask_child(*goal, Place::First, Term::HOLE);
            asks(data), case_data(data, (*goal, scrutinee)) <--
                case_scrutinee(premise, goal), has(premise, found),
                if let Some(scrutinee) = $deriver.as_data(*goal, *found),
                let data = $deriver.ask_derived(*goal, $deriver.type_of(scrutinee), Term::HOLE);
            asks(result), case_result(result, analysis) <--
                case_data(premise, known), has(premise, found),
                if $deriver.expected(known.0) != Term::HOLE,
                if let Some(analysis) = $deriver.analyse(known.0, known.1, *found),
                let result = $deriver.ask_derived(known.0, $deriver.expected(known.0), Term::HOLE);
            asks(branch), case_proposal(branch, analysis) <--
                case_data(premise, known), has(premise, found),
                if $deriver.expected(known.0) == Term::HOLE,
                if let Some(analysis) = $deriver.analyse(known.0, known.1, *found),
                for branch in $deriver.ask_proposals(analysis);
            asks(result), case_result(result, *analysis) <--
                case_proposal(premise, analysis), has(premise, found),
                if let Some(result) = $deriver.ask_proposed_type(*analysis, *found);
            asks(branch), case_branch(branch, *progress) <--
                case_so_far(_goal, progress),
                if let Some(branch) = $deriver.ask_next_branch(*progress);
            case_so_far(progress.analysis.goal, next) <--
                case_branch(premise, progress), has(premise, found),
                if let Some(next) = $deriver.accept_branch(*progress, *found);

            // `auto`, `[e]` and `<e>`: the operand, then the term that it stands for.
            relation expansion_operand(Goal, Goal);
            relation expansion(Goal, (Goal, Term));
            asks(proof), expansion(proof, (*goal, $deriver.expected(*goal))) <--
                asks(goal),
                if let Node::Auto | Node::With(..) = $deriver.node(*goal),
                if let Some(proof) = $deriver.ask_proof(*goal);
            asks(operand), expansion_operand(operand, *goal) <--
                asks(goal),
                if let Node::Quote(..) | Node::Normal(_) = $deriver.node(*goal),
                let operand = $deriver.ask_child(*goal, Place::First, $deriver.expected(*goal));
            asks(term), expansion(term, (*goal, expected)) <--
                expansion_operand(premise, goal), has(premise, operand),
                if let Some((term, expected)) = $deriver.ask_expansion(*goal, *operand);

            $($rules)*
        }
    };
}

pub(super) use scheduled;
