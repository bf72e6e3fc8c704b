//! Proofs written by hand to slip a falsehood past `sortal verify`, each refused for its own reason.

use serde_json::{Value, json};

use crate::support::{Ran, check, folder_with, sortal, sortal_in, sortal_with};

/// Reads one term into `rows`: `*`, `□`, `#index`, `$variable`, `@name`, `(λ A b)`, `(Π A B)`,
/// `(Π2 A B)` with marks, `(rec A b)`, `(case e .)` with no branches, `(: e A)`, or `(f a)`.
fn term<'a>(tokens: &mut impl Iterator<Item = &'a str>, rows: &mut Vec<Value>) -> usize {
    let token = tokens.next().unwrap();
    let number = || token[1..].parse::<u32>().unwrap();
    let node = match token.chars().next().unwrap() {
        '*' => json!({"sort": 0}),
        '□' => json!({"sort": 1}),
        '.' => json!("nothing"),
        '#' => json!({"bound": number()}),
        '$' => json!({"local": number()}),
        '@' => json!({"global": number()}),
        _ => {
            let (first, second) = (term(tokens, rows), term(tokens, rows));
            match &token[1..] {
                "λ" => json!({"lambda": ["x", first, second]}),
                "rec" => json!({"rec": ["x", first, second]}),
                "case" => json!({"case": [first, second]}),
                ":" => json!({"ascribe": [first, second]}),
                "" => json!({"apply": [first, second]}),
                product => {
                    json!({"product": ["x", product["Π".len()..].parse().unwrap_or(0), first, second]})
                }
            }
        }
    };
    rows.push(node);
    rows.len() - 1
}

/// Replaces each string that starts with a quote by the row of the term that follows.
fn place_terms(value: &mut Value, rows: &mut Vec<Value>) {
    match value {
        Value::String(text) if text.starts_with('\'') => {
            let spaced = text[1..].replace(')', " ").replace('(', "( ");
            let joined = ["λ", "Π", "rec", "case", ":"]
                .iter()
                .fold(spaced, |text, word| text.replace(&format!("( {word}"), &format!("({word}")));
            *value = json!(term(&mut joined.split_whitespace(), rows));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| place_terms(item, rows)),
        Value::Object(fields) => fields.values_mut().for_each(|field| place_terms(field, rows)),
        _ => {}
    }
}

/// Verifies lines under a system with the rigid `@0 @1 : *` and `@2 : * -> *`, the equi-recursive
/// `@3`, `@4 (* -> ?b) ==> ?b` for a domain of sort `□`, and `@5`, which has a parameter.
fn attempt(contexts: Value, lines: Value) -> Ran {
    attempt_under(|_| {}, contexts, lines)
}

fn constant(name: &str, of: &str, role: &str, params: u8) -> Value {
    json!({"name": name, "params": params, "type": of, "role": role})
}

/// As [`attempt`], with a change to the system.
fn attempt_under(change: impl Fn(&mut Value), contexts: Value, lines: Value) -> Ran {
    let contexts = [&[json!("empty")], &contexts.as_array().unwrap()[..]].concat();
    let mut proof = json!({
        "ascii": false, "hypotheses": [], "claim": {"derivable": []}, "contexts": contexts, "lines": lines,
        "system": {
            "name": "forged", "sorts": ["*", "□"], "axioms": [[0, 1]], "rules": [[0, 0, 0], [1, 0, 0], [1, 1, 1]],
            "cases": [[0, 0]], "virtual_cases": [], "tested_sorts": [0, 1], "eta": true, "recursion": true,
            "literals": null,
            "constants": [
                constant("A", "'*", "plain", 0),
                constant("B", "'*", "plain", 0),
                constant("List", "'(Π2 * *)", "plain", 0),
                constant("Rec", "'(Π2 (Π2 * *) *)", "equirecursive", 0),
                constant("Body", "'(Π2 * *)", "plain", 0),
                constant("Sum", "'(Π2 * *)", "plain", 1),
            ],
            "rewrites": [{"name": "body", "variables": ["b"], "from": "'(@4 (Π2 * #1))", "to": "'#0"}],
        },
    });
    change(&mut proof["system"]);
    let mut rows = Vec::new();
    place_terms(&mut proof, &mut rows);
    proof["terms"] = json!(rows);
    let lists = ["sorts", "axioms", "rules", "cases", "virtual_cases", "features", "constants", "rewrites"];
    let mut system: Value = lists.into_iter().map(|key| (key, json!([]))).collect();
    system["name"] = json!("forged");
    let certificate = json!({
        "verdict": "derivable", "format_version": 1, "hypotheses": [], "assumptions": [], "declarations": [],
        "system": system, "proof": proof,
    });
    sortal_with(&["verify", "-"], certificate.to_string())
}

/// Every line but the last is honest, and the last is refused for this reason.
#[track_caller]
fn refused(contexts: Value, lines: Value, reason: &str) {
    let last = lines.as_array().unwrap().len() - 1;
    attempt(contexts, lines).with_status(1).saying(&format!("line {last} of the proof: {reason}"));
}

fn judgment(context: u32, term: &str, of: &str, rule: Value) -> Value {
    json!({"judgment": [context, format!("'{term}"), format!("'{of}"), rule]})
}

fn equation(left: &str, right: &str, reason: Value) -> Value {
    json!({"equation": [format!("'{left}"), format!("'{right}"), reason]})
}

fn same(term: &str) -> Value {
    equation(term, term, json!({"transitivity": []}))
}

fn variable(context: u32, term: &str, of: &str) -> Value {
    judgment(context, term, of, json!("variable"))
}

fn star() -> Value {
    judgment(0, "*", "□", json!("axiom"))
}

#[test]
fn nothing_rests_on_itself_or_on_what_follows() {
    refused(
        json!([]),
        json!([equation("@0", "@1", json!({"transitivity": [0]}))]),
        "a premise is not an earlier",
    );
    refused(json!([]), json!([variable(0, "@6", "*")]), "a name is used before it is declared");
    attempt(json!([{"variable": [1, "x", "'*"]}]), json!([]))
        .with_status(1)
        .saying("does not extend an earlier");
    attempt(json!([{"definition": [0, "x", "'*", "'$1"]}]), json!([]))
        .with_status(1)
        .saying("outside its context");
    refused(
        json!([{"variable": [0, "x", "'$1"]}]),
        json!([variable(1, "$1", "$1")]),
        "the rule does not give",
    );
}

#[test]
fn a_chain_uses_only_the_hypotheses_of_its_context() {
    let contexts = json!([{"variable": [0, "x", "'@0"]}, {"equation": [1, "'@0", "'@1"]}, {"equation": [1, "'@1", "'*"]}]);
    let supposed = equation("@0", "@1", json!({"hypothesis": 2}));
    let converted = |context| judgment(context, "$1", "@1", json!({"conversion": [0, 1]}));
    for outside in [1, 3] {
        let lines = json!([variable(1, "$1", "@0"), supposed, converted(2), converted(outside)]);
        refused(contexts.clone(), lines, "an equation uses a hypothesis or definition from outside");
    }
    let lines = json!([
        supposed,
        equation("@1", "*", json!({"hypothesis": 3})),
        equation("@0", "*", json!({"transitivity": [0, 1]}))
    ]);
    refused(contexts, lines, "it mixes the hypotheses of two contexts");
}

#[test]
fn a_variable_under_a_binder_is_fresh() {
    const STALE: &str = "the variable under a binder is not fresh";
    let under = |right, variable| equation("(λ * #0)", right, json!({"congruence": [variable, [null, 0]]}));
    refused(json!([{"variable": [0, "x", "'*"]}]), json!([same("$1"), under("(λ * $1)", 1)]), STALE);
    let known = json!([{"variable": [0, "x", "'*"]}, {"equation": [1, "'$1", "'@0"]}]);
    refused(known, json!([equation("$1", "@0", json!({"hypothesis": 2})), under("(λ * @0)", 1)]), STALE);
    let defined = json!([{"definition": [0, "x", "'*", "'@0"]}]);
    refused(defined, json!([equation("$1", "@0", json!("definition")), under("(λ * @0)", 1)]), STALE);
}

#[test]
fn a_binder_gives_its_variable_its_own_type() {
    let contexts = json!([{"variable": [0, "x", "'*"]}]);
    let product = |term, variable: Value| judgment(0, term, "*", json!({"product": [variable, 0, 1, []]}));
    let with = |last| json!([variable(0, "@0", "*"), variable(1, "$1", "*"), last]);
    refused(contexts.clone(), with(product("(Π1 @0 #0)", json!(1))), "the context does not gain a variable");
    refused(contexts.clone(), with(product("(Π1 @0 #0)", json!(null))), "an arrow binds no variable");
    refused(contexts.clone(), with(product("(Π1 @0 $1)", json!(null))), "it mentions a variable outside");
    let lines = json!([variable(0, "@0", "*"), variable(1, "@1", "*"), product("(Π1 @0 @1)", json!(null))]);
    refused(contexts, lines, "a premise has another context");
}

#[test]
fn marks_cannot_be_forged() {
    let arrow = |term| judgment(0, term, "*", json!({"product": [null, 0, 0, []]}));
    for wrong in ["(Π2 @0 @0)", "(Π @0 @0)"] {
        let lines = json!([variable(0, "@0", "*"), arrow("(Π1 @0 @0)"), arrow(wrong)]);
        refused(json!([]), lines, "the product's marks are not the sorts of its domain");
    }
    attempt(json!([]), json!([same("(Π3 @0 @0)")])).with_status(1).saying("marks that none can have");
    let remarked = equation("(Π1 @0 @0)", "(Π2 @0 @0)", json!({"congruence": [null, [null, null]]}));
    refused(json!([]), json!([remarked]), "the sides differ in form");
    let rewritten = |from, to| equation(from, to, json!({"rewrite": "body"}));
    for (from, to) in [("(@4 (Π1 * @0))", "@0"), ("(@4 (Π2 * #0))", "@0")] {
        let lines = json!([rewritten("(@4 (Π2 * @0))", "@0"), rewritten(from, to)]);
        refused(json!([]), lines, "the reason does not give these sides");
    }
}

#[test]
fn a_constant_has_all_of_its_parameters() {
    let lines = json!([variable(0, "@5", "(Π2 * *)"), {"define": ["S", [0]]}]);
    refused(json!([]), lines, "a constant lacks some of its parameters");
}

#[test]
fn only_rigid_terms_are_injective_and_distinct() {
    let contexts =
        json!([{"equation": [0, "'(@4 (Π2 * @0))", "'(@4 @1)"]}, {"equation": [0, "'(@2 @0)", "'(@2 @1)"]}]);
    let computing = equation("(@4 (Π2 * @0))", "(@4 @1)", json!({"hypothesis": 1}));
    let injected = equation("@0", "@1", json!({"injectivity": [0, 0, null]}));
    refused(contexts.clone(), json!([computing, injected]), "only rigid terms");
    let rigid = equation("(@2 @0)", "(@2 @1)", json!({"hypothesis": 2}));
    let clash = |line| equation("*", "□", json!({"contradiction": [line, null]}));
    refused(contexts, json!([rigid, injected, clash(1), clash(0)]), "the terms of a clash are not distinct");
}

#[test]
fn a_clash_of_sorts_cannot_rest_on_a_mistyped_definition() {
    let lines = json!([
        equation("$1", "@0", json!("definition")),
        equation("(Π $1 @0)", "(Π @0 @0)", json!({"congruence": [null, [0, null]]})),
        variable(1, "$1", "□"),
        variable(0, "@0", "*"),
        equation("*", "@1", json!({"contradiction": [1, [2, 3]]})),
        judgment(0, "@0", "@1", json!({"conversion": [3, 4]})),
    ]);
    refused(
        json!([{"definition": [0, "x", "'□", "'@0"]}]),
        lines,
        "an equation uses a hypothesis or definition",
    );
}

fn pair(heads: [u32; 2], variable: Value, children: Value) -> Value {
    json!({"heads": heads, "variable": variable, "children": children})
}

#[test]
fn coinduction_needs_a_head_on_every_cycle() {
    let expanded = |name: &str, line: u32| {
        let redex = format!("((λ * #0) {name})");
        [equation(&redex, name, json!("beta")), equation(name, &redex, json!({"symmetry": line}))]
    };
    let ([first, second], [third, fourth]) = (expanded("@0", 0), expanded("@1", 2));
    let circular =
        equation("@0", "@1", json!({"coinduction": [pair([1, 3], json!(null), json!([4, null]))]}));
    let lines = json!([first, second, third, fourth, same("(λ * #0)"), circular]);
    refused(json!([]), lines, "a pair's head may still compute");
}

/// Coinduction from `A == List (head A)` and `B == List (head B)` to `A == B`.
fn from_cyclic_hypotheses(head: &str) -> Ran {
    let [left, right] = ["@0", "@1"].map(|name| format!("({head} {name})"));
    let [whole_left, whole_right] = [&left, &right].map(|part| format!("(@2 {part})"));
    let contexts = json!([
        {"variable": [0, "G", "'(Π2 * *)"]},
        {"equation": [1, "'@0", format!("'{whole_left}")]},
        {"equation": [2, "'@1", format!("'{whole_right}")]},
    ]);
    let pairs = [pair([0, 1], json!(null), json!([4, null])), pair([2, 3], json!(null), json!([5, null]))];
    let lines = json!([
        equation("@0", &whole_left, json!({"hypothesis": 2})),
        equation("@1", &whole_right, json!({"hypothesis": 3})),
        same(&left),
        same(&right),
        same("@2"),
        same(head),
        equation("@0", "@1", json!({"coinduction": pairs})),
    ]);
    attempt(contexts, lines).with_status(1)
}

#[test]
fn a_variable_may_undo_a_rigid_head() {
    from_cyclic_hypotheses("$1").saying("line 6 of the proof: a pair's head may still compute");
    // With a rigid head every line holds, and only the claim is missing.
    from_cyclic_hypotheses("@2").saying("it claims nothing");
}

#[test]
fn a_variable_is_no_head_under_hypotheses() {
    let contexts = json!([{"variable": [0, "G", "'(Π2 * *)"]}, {"variable": [1, "H", "'(Π2 * *)"]}, {"equation": [2, "'$1", "'$2"]}]);
    let lines = json!([
        equation("(@3 $1)", "($1 (@3 $1))", json!("unroll")),
        equation("(@3 $2)", "($2 (@3 $2))", json!("unroll")),
        equation("$1", "$2", json!({"hypothesis": 3})),
        equation("(@3 $1)", "(@3 $2)", json!({"coinduction": [pair([0, 1], json!(null), json!([2, null]))]})),
    ]);
    refused(contexts, lines, "a cycle of pairs passes under no head");
}

#[test]
fn eta_is_no_progress() {
    let contexts =
        json!([{"variable": [0, "f", "'*"]}, {"variable": [1, "g", "'*"]}, {"variable": [2, "x", "'*"]}]);
    let pairs = [pair([1, 3], json!(3), json!([4, null])), pair([5, 6], json!(null), json!([null, 7]))];
    let lines = json!([
        equation("(λ * ($1 #0))", "$1", json!("eta")),
        equation("$1", "(λ * ($1 #0))", json!({"symmetry": 0})),
        equation("(λ * ($2 #0))", "$2", json!("eta")),
        equation("$2", "(λ * ($2 #0))", json!({"symmetry": 2})),
        same("*"),
        same("($1 $3)"),
        same("($2 $3)"),
        same("$3"),
        equation("$1", "$2", json!({"coinduction": pairs})),
    ]);
    refused(contexts, lines, "a cycle of pairs passes under no head");
}

#[test]
fn headless_recursions_equal_only_each_other() {
    const HEADLESS: &str = "(@3 (λ * #0))";
    for other in ["(@3 (λ * (@2 #0)))", "@0"] {
        let reason = json!({"coinduction": [pair([0, 1], json!(null), json!(null))]});
        let lines = json!([same(HEADLESS), same(other), equation(HEADLESS, other, reason)]);
        refused(json!([]), lines, "a pair without children is not two headless recursions");
    }
}

#[test]
fn recursion_among_types_is_structural() {
    let assumed = json!({"assume": ["T", 0]});
    let lines = json!([star(), assumed, variable(0, "@6", "*"), {"recursive": [2]}]);
    refused(json!([]), lines, "a recursion is not structural");
    let hidden = json!([star(), assumed, variable(0, "@6", "*"), {"define": ["U", [2]]}, variable(0, "@7", "*"), {"recursive": [4]}]);
    refused(json!([]), hidden, "a recursive body is not for one of the names assumed last");
    let local = judgment(0, "(rec * #0)", "*", json!({"recursion": [1, 0, 1]}));
    refused(
        json!([{"variable": [0, "T", "'*"]}]),
        json!([star(), variable(1, "$1", "*"), local]),
        "a recursion is not structural",
    );
}

#[test]
fn data_among_kinds_is_strictly_positive() {
    const NEGATIVE: &str = "(Π2 (Π2 @6 *) @6)";
    for (positive, reason) in
        [(json!(6), "is not strictly positive"), (json!(null), "is not shown to be strictly")]
    {
        let lines = json!([
            same("□"),
            {"data": ["K", 0, null]},
            variable(0, "@6", "□"),
            star(),
            judgment(0, "(Π2 @6 *)", "□", json!({"product": [null, 2, 3, []]})),
            judgment(0, NEGATIVE, "□", json!({"product": [null, 4, 2, []]})),
            same(NEGATIVE),
            {"constructors": [{"name": "C", "formed": 5, "fields": 6, "positive": positive}]},
        ]);
        refused(json!([]), lines, &format!("a constructor {reason}"));
    }
}

#[test]
fn a_case_covers_its_constructors() {
    let attempt = |declaration: Value, reason| {
        let lines = json!([
            same("*"),
            {"data": ["Unit", 0, null]},
            variable(0, "@6", "*"),
            same("@6"),
            declaration,
            variable(1, "$1", "@6"),
            judgment(1, "(case $1 .)", "@6", json!({"case": [[5, 2, 2], []]})),
        ]);
        refused(json!([{"variable": [0, "u", "'@6"]}]), lines, reason);
    };
    let unit = json!({"constructors": [{"name": "unit", "formed": 2, "fields": 3, "positive": null}]});
    attempt(unit, "each constructor needs a branch or an excuse");
    attempt(star(), "the scrutinee is not data");
}

#[test]
fn an_endless_reduction_meets_the_limit() {
    const GROWING: &str = "(@3 (λ * ((λ * (#0 (#0 #0))) (λ * (#0 (#0 #0))))))";
    let reason = json!({"coinduction": [pair([0, 0], json!(null), json!(null))]});
    attempt(json!([]), json!([same(GROWING), equation(GROWING, GROWING, reason)]))
        .with_status(2)
        .saying("size limit");
}

/// What `verify` says if every line holds.
const ALL_HOLD: &str = "it claims nothing";
const UNTYPED: &str = "the rewrite `at-tt` overlaps another";

/// `@0 : *` with the codes `@1 @2`, `@3 : @0 -> *`, `@4 : @3 @2`, and `@5`, whose rewrites overlap on
/// `@5 @1 @4`. `@7` reads the type of a path, and that of `@8` has this term in it.
fn overlapping(system: &mut Value) {
    let types =
        ["*", "@0", "@0", "(Π1 @0 *)", "(@3 @2)", "(Π1 @0 (Π1 (@3 #0) @0))", "(Π1 @0 @0)", "(Π1 @0 @0)"];
    let types = types.into_iter().chain(["(@9 ((@5 @1) @4))", "(Π1 @0 *)"]).map(|of| format!("'{of}"));
    let constants: Vec<_> =
        (0..).zip(types).map(|(number, of)| constant(&format!("c{number}"), &of, "plain", 0)).collect();
    system["constants"] = json!(constants);
    let rewrite = |name, variables: &[&str], from, to| json!({"name": name, "variables": variables, "from": from, "to": to});
    system["rewrites"] = json!([
        rewrite("at-tt", &["t"], "'((@5 #0) @4)", "'@2"),
        rewrite("at-N", &["e"], "'((@5 @1) #0)", "'@1"),
        rewrite("path", &["f", "a", "b", "x"], "'(@7 ((: #3 (Π1 #2 #2)) #0))", "'#0"),
        rewrite("arrow", &[], "'(@9 @2)", "'(Π1 @0 @0)"),
    ]);
}

/// The last of `lines` is an equation, and it is used in this context.
fn used_in(context: u32, change: fn(&mut Value), contexts: Value, mut lines: Vec<Value>) -> Ran {
    let last = lines.len() - 1;
    let [left, right] = [0, 1].map(|side| lines[last]["equation"][side].as_str().unwrap()[1..].to_owned());
    let [left, right] = [left, right].map(|side| format!("((λ * @0) {side})"));
    lines.extend([
        variable(0, "@1", "@0"),
        equation(&left, "@0", json!("beta")),
        equation("@0", &left, json!({"symmetry": last + 2})),
        equation(&left, &right, json!({"congruence": [null, [null, last]]})),
        equation("@0", &right, json!({"transitivity": [last + 3, last + 4]})),
        judgment(context, "@1", &right, json!({"conversion": [last + 1, last + 5]})),
    ]);
    attempt_under(change, contexts, json!(lines)).with_status(1)
}

fn at_tt(code: &str) -> Value {
    equation(&format!("((@5 {code}) @4)"), "@2", json!({"rewrite": "at-tt"}))
}

#[test]
fn true_is_not_false() {
    sortal(&["verify", "tests/programs/verdicts/forged/true-is-false.json"]).with_status(1).saying(UNTYPED);
}

#[test]
fn a_rewrite_that_overlaps_needs_a_typed_redex_however_it_is_reached() {
    for (code, answer) in [("@2", ALL_HOLD), ("((λ @0 #0) @2)", ALL_HOLD), ("@1", UNTYPED)] {
        let hidden = format!("((λ @0 ((@5 #0) @4)) {code})");
        for line in [at_tt(code), equation(&hidden, "@2", json!("computation"))] {
            used_in(0, overlapping, json!([]), vec![line]).saying(answer);
        }
    }
    let path = equation("(@7 (@8 @1))", "@1", json!({"rewrite": "path"}));
    used_in(0, overlapping, json!([]), vec![path]).saying(UNTYPED);
}

#[test]
fn a_redex_under_a_binder_has_a_type_at_every_argument() {
    let contexts = json!([{"variable": [0, "x", "'@0"]}, {"equation": [1, "'$1", "'@2"]}]);
    let under = |reason| equation("(λ @0 ((@5 #0) @4))", "(λ @0 @2)", reason);
    used_in(2, overlapping, contexts.clone(), vec![at_tt("$1")]).saying(ALL_HOLD);
    for reason in [json!({"congruence": [1, [null, 0]]}), json!("computation")] {
        used_in(2, overlapping, contexts.clone(), vec![at_tt("$1"), under(reason)]).saying(UNTYPED);
    }
}

#[test]
fn a_redex_is_typed_only_by_the_hypotheses_of_its_context() {
    let contexts = json!([{"variable": [0, "x", "'@0"]}, {"equation": [1, "'$1", "'@2"]}, {"equation": [1, "'$1", "'@1"]}]);
    for (context, answer) in [(1, UNTYPED), (2, ALL_HOLD), (3, UNTYPED)] {
        for line in [at_tt("$1"), equation("((@5 $1) @4)", "@2", json!("computation"))] {
            used_in(context, overlapping, contexts.clone(), vec![line]).saying(answer);
        }
    }
}

#[test]
fn only_an_overlap_makes_a_condition_and_it_may_lie_inside_a_pattern() {
    fn apart(system: &mut Value) {
        overlapping(system);
        system["rewrites"][1]["from"] = json!("'(@6 ((@5 #0) @1))");
    }
    fn inside(system: &mut Value) {
        overlapping(system);
        system["rewrites"][1]["from"] = json!("'(@6 ((@5 @1) #0))");
    }
    used_in(0, apart, json!([]), vec![at_tt("@1")]).saying(ALL_HOLD);
    used_in(0, inside, json!([]), vec![at_tt("@1")]).saying(UNTYPED);
}

#[test]
fn sorts_clash_only_in_a_system_that_keeps_them() {
    const MAY_BE_EQUAL: &str = "types of different sorts may be equal";
    let clash = |cases: Value, rule: Value, recursion: &str| {
        let change = |system: &mut Value| {
            system["sorts"] = json!(["*", "□", "△"]);
            system["axioms"] = json!([[0, 1], [1, 2]]);
            system["virtual_cases"] = cases.clone();
            system["rules"] = json!([[0, 0, 0], [1, 1, 1], rule]);
            let of = format!("'(Π (Π {recursion} {recursion}) {recursion})");
            system["constants"][5] = constant("Other", &of, "equirecursive", 0);
        };
        let lines = json!([
            equation("(Π @0 @0)", "(Π * @0)", json!({"hypothesis": 1})),
            variable(0, "@0", "*"),
            star(),
            equation("@0", "@1", json!({"contradiction": [0, [1, 2]]})),
        ]);
        attempt_under(change, json!([{"equation": [0, "'(Π @0 @0)", "'(Π * @0)"]}]), lines).with_status(1)
    };
    for (cases, rule, recursion, answer) in [
        (json!([[0, 1]]), [2, 1, 2], "(Π * *)", ALL_HOLD),
        (json!([[0, 1], [0, 2]]), [1, 0, 0], "*", MAY_BE_EQUAL),
        (json!([[0, 2]]), [1, 0, 0], "*", ALL_HOLD),
        (json!([[0, 2]]), [2, 1, 2], "*", MAY_BE_EQUAL),
        (json!([]), [1, 0, 0], "((λ * (@2 #0)) @0)", ALL_HOLD),
        (json!([]), [1, 0, 0], "(Π * □)", MAY_BE_EQUAL),
        (json!([]), [1, 0, 0], "(@4 @0)", ALL_HOLD),
        (json!([]), [1, 0, 0], "(@4 (λ * #0))", MAY_BE_EQUAL),
        (json!([]), [1, 0, 0], "(@3 (λ * #0))", MAY_BE_EQUAL),
    ] {
        clash(cases, json!(rule), recursion).saying(answer);
    }
}

#[test]
fn one_term_at_two_sorts_is_no_contradiction() {
    for name in ["headless", "empty-case"] {
        sortal(&["verify", &format!("tests/programs/verdicts/forged/{name}.json")])
            .with_status(1)
            .saying("types of different sorts may be equal");
    }
}

/// Each of these recursions runs for ever on some finite value.
#[test]
fn a_field_that_can_be_given_the_whole_is_not_smaller() {
    const DATA: &str = r#"system "henk";
        data Box : * -> * = { MkBox : forall a:*. a -> Box a };
        data Fn : * -> * = { MkFn : forall a:*. (a -> a) -> Fn a };
        data Rose : * -> * = { Node : forall a:*. (a -> Rose a) -> Rose a };"#;
    let on = |fields: &str| format!(r"decl rec F : T -> * = \t. case t of {{ C {fields} }};");
    for (name, field, recursion) in [
        ("polymorphic", "(forall a:*. a -> a)", on("f => F (f T t)")),
        ("negative", "(T -> T)", on("f => F (f t)")),
        ("local", "(T -> T)", r"decl F = let rec G : T -> * = \t. case t of { C f => G (f t) } in G;".into()),
        ("let", "(Int -> T -> T)", on("f => let g = f 0 in let u = g t in F u")),
        ("boxed", "(forall a:*. a -> Box a)", on("f => case f T t of { MkBox _ u => F u }")),
        ("parameter", "Fn T", on("b => case b of { MkFn _ f => F (f t) }")),
        ("element", "Box (T -> T)", on("b => case b of { MkBox _ f => F (f t) }")),
        ("sibling", "forall a:*. (T -> a) -> (a -> T)", on("_ into back => F (back (into t))")),
        (
            "indirect",
            "Rose T",
            r"decl rec F : Rose T -> * = \r. case r of { Node a f => F (f (C r)) };".into(),
        ),
    ] {
        check(format!("{DATA} data T : * = {{ C : {field} -> T }}; {recursion}"))
            .with_status(1)
            .saying("this recursion is not structural");
        sortal(&["verify", &format!("tests/programs/verdicts/forged/structural-{name}.json")])
            .with_status(1)
            .saying("a recursion is not structural");
    }
}

/// `@6` and `@7`, of these sorts, where `@6` has one constructor, with a field of type `domain -> @6`.
fn group(sorts: [&str; 2], domain: &str, positive: Value) -> Ran {
    let sort_of = |name| match name {
        "@6" => sorts[0],
        "@7" => sorts[1],
        _ => "*",
    };
    let marks = |name| if sort_of(name) == "*" { 1 } else { 2 };
    let field = format!("(Π{} {domain} @6)", marks(domain));
    let of = format!("(Π{} {field} @6)", marks("@6"));
    let formed = |sort| if sort == "*" { json!(0) } else { json!(null) };
    let lines = json!([
        star(),
        same(sorts[0]),
        same(sorts[1]),
        {"data": ["P", 1, formed(sorts[0])]},
        {"data": ["Q", 2, formed(sorts[1])]},
        variable(0, "@6", sorts[0]),
        variable(0, domain, sort_of(domain)),
        judgment(0, &field, sorts[0], json!({"product": [null, 6, 5, []]})),
        judgment(0, &of, sorts[0], json!({"product": [null, 7, 5, []]})),
        same(&of),
        {"group": [[{"name": "C", "formed": 8, "fields": 9, "positive": positive}], []]},
    ]);
    let rules = json!([[0, 0, 0], [1, 0, 0], [1, 1, 1], [0, 1, 1]]);
    attempt_under(|system| system["rules"] = rules.clone(), json!([]), lines).with_status(1)
}

#[test]
fn a_group_with_a_kind_in_it_is_strictly_positive() {
    group(["*", "*"], "@7", json!(null)).saying(ALL_HOLD);
    for sorts in [["□", "□"], ["□", "*"], ["*", "□"]] {
        group(sorts, "@0", json!(9)).saying(ALL_HOLD);
        for member in ["@6", "@7"] {
            group(sorts, member, json!(9)).saying("a constructor is not strictly positive");
            group(sorts, member, json!(null)).saying("a constructor is not shown to be strictly positive");
        }
    }
}

#[test]
fn a_group_is_completed_at_once_and_only_once() {
    const APART: &str = "constructors do not follow their data type";
    let after = |rest: Value, reason| {
        let start = [same("*"), json!({"data": ["P", 0, null]}), variable(0, "@6", "*"), same("@6")];
        refused(json!([]), json!([&start[..], rest.as_array().unwrap()].concat()), reason);
    };
    let (second, empty) = (json!({"data": ["Q", 0, null]}), json!({"group": [[], []]}));
    after(json!([empty]), APART);
    after(json!([{"group": vec![json!([]); 9]}]), APART);
    after(json!([{"define": ["Hidden", [2]]}, second, empty]), APART);
    after(json!([{"constructors": []}, second, empty]), APART);
    after(json!([second, empty, empty]), APART);
    let make = json!({"name": "C", "formed": 2, "fields": 3, "positive": null});
    after(json!([second, {"group": [[], [make]]}]), "a constructor does not give its data type");
}

#[test]
fn no_kind_mentions_its_group() {
    let lines = json!([
        same("*"),
        {"data": ["P", 0, null]},
        variable(0, "@6", "*"),
        star(),
        judgment(0, "(Π1 @6 *)", "□", json!({"product": [null, 2, 3, []]})),
        same("(Π1 @6 *)"),
        {"data": ["Q", 5, 4]},
        {"group": [[], []]},
    ]);
    attempt_under(|system| system["rules"] = json!([[0, 1, 1]]), json!([]), lines)
        .with_status(1)
        .saying("line 7 of the proof: a data type is in the kind of another of its group");
}

/// Each recursion is accepted as a program, and its certificate then gains a sort below that of `R`.
#[test]
fn a_member_of_the_group_can_bring_the_whole_back_in() {
    const SPEC: &str = r#"Spec(name: "two", sorts: ["*", "P", "□"], axioms: [("*", "□"), ("P", "□")],
        rules: [("*", "*", "*"), ("□", "*", "*"), ("*", "P", "P")], cases: [("*", "P")], features: [Recursion])"#;
    const LOOPS: &str = "a recursion is not structural";
    const HOLDS: &str = "verified";
    let through = "MkA _ x f => case f x of { MkB a => F a }";
    for (first, second, branch, answer) in [
        ("(B -> A)", "A", "MkA f => F (f (MkB a))", LOOPS),
        ("(B -> B)", "A", "MkA f => case f (MkB a) of { MkB a => F a }", LOOPS),
        ("B", "(A -> A)", "MkA b => case b of { MkB f => F (f a) }", LOOPS),
        ("(I -> B)", "A", "MkA f => case f i of { MkB a => F a }", HOLDS),
        ("forall t:*. t -> (t -> B)", "A", through, HOLDS),
        ("forall t:*. t -> (t -> A)", "I", "MkA _ x f => F (f x)", HOLDS),
        ("forall t:*. t -> (t -> A)", "(A -> I)", "MkA _ x f => F (f x)", LOOPS),
    ] {
        let program = format!(
            r#"system "two.ron"; assume R : P; assume I : *; assume i : I;
            data {{ A : * = {{ MkA : {first} -> A }}; B : * = {{ MkB : {second} -> B }} }};
            decl rec F : A -> R = \a. case a of {{ {branch} }};"#
        );
        let lower = |spec: &str| {
            spec.replace(r#"["*", "P""#, r#"["*", "low", "P""#)
                .replace("axioms: [", r#"axioms: [("low", "P"), "#)
        };
        let folder = folder_with(&[
            ("two.ron", SPEC.as_bytes()),
            ("three.ron", lower(SPEC).as_bytes()),
            ("f.sortal", program.as_bytes()),
        ]);
        let checked = sortal_in(&folder, &["check", "--system", "three.ron", "f.sortal"]);
        if answer == HOLDS {
            checked.with_status(0)
        } else {
            checked.with_status(1).saying("not structural")
        };

        let mut certificate =
            sortal_in(&folder, &["derive", "F", "-f", "f.sortal", "--format", "json"]).with_status(0).json();
        for (path, entry) in [
            ("/proof/system/sorts", json!("low")),
            ("/proof/system/axioms", json!([3, 1])),
            ("/system/sorts", json!("low")),
            ("/system/axioms", json!(["low", "P"])),
        ] {
            certificate.pointer_mut(path).and_then(Value::as_array_mut).expect(path).push(entry);
        }
        sortal_with(&["verify", "-"], certificate.to_string())
            .with_status(i32::from(answer == LOOPS))
            .saying(answer);
    }
}
