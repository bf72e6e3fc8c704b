//! Datalog over derivations.

use std::collections::BTreeSet;

use sortal::{Cell, Verdict, Workbench};

use crate::support::{folder_with, sortal_in, sortal_with};

const PROGRAM: &str = r#"system "henk";
import "church";
assume A : *;
assume a : A;
data Box : * = { Wrap : A -> Box };
decl boxed = Wrap a;
decl poly = \t:*. \x:t. x;
decl seven : (\t:*. t) Int = poly Int 7;
decl yes = true;
decl plain = 1;
decl plain = intAdd plain 1;
"#;

const RULES: &str = r#"-- Who needs whom.
needs(?d, ?n) :- mentions(?d, ?n).
needs(?d, ?n) :- needs(?d, ?m), needs(?m, ?n).
open(?d) :- needs(?d, ?n), declaration(?n, "assume").
uses(?d) :- within(?j, ?d), entry(?j, "(BOX, *)").
uses(?d) :- mentions(?d, ?m), uses(?m).
"#;

fn workbench() -> Workbench {
    let mut workbench = Workbench::new("henk").expect("it is bundled");
    workbench.check(PROGRAM).expect("it is accepted");
    workbench
}

fn rows(workbench: &mut Workbench, rules: &str, goals: &str) -> Vec<String> {
    let answers = workbench.answers(rules, goals).unwrap_or_else(|error| panic!("{error}"));
    answers.rows.iter().map(|row| row.iter().map(Cell::to_string).collect::<Vec<_>>().join(" | ")).collect()
}

#[test]
fn each_relation_holds_what_it_says() {
    let workbench = &mut workbench();
    for (goals, wanted) in [
        ("open(?d)", &["Wrap", "a", "boxed"][..]),
        ("uses(?d)", &["Bool", "poly", "seven", "true", "yes"]),
        (r#"declaration(?d, "decl"), !uses(?d), !open(?d)"#, &["plain", "plain@1"]),
        (
            r#"declaration(?d, ?k), ?k != "decl", ?d < "a""#,
            &["A | assume", "Box | data", "Wrap | constructor"],
        ),
        (r#"mentions("plain", ?n)"#, &["plain@1"]),
        ("judgment(_, `poly ?t ?x`, ?of)", &["Int | 7 | (λt:*. t) Int", "Int | 7 | Int"]),
        ("judgment(_, `poly ?t`, `?t -> ?t`)", &["Int"]),
        ("judgment(_, ?e, `Box`), ?e != `Wrap _`", &[]),
        (r#"conversion(_, ?from, ?to), ?to = `Int`"#, &["Int | (λt:*. t) Int"]),
        (r#"step(_, ?rule), ?rule != "definition""#, &["beta"]),
        (r#"context(_, "x", ?of)"#, &["t"]),
        ("needs(\"boxed\", \"A\")", &[""]),
    ] {
        assert_eq!(rows(workbench, RULES, goals), wanted, "{goals}");
    }
    let rules = r#"at(?l, ?c, ?p) :- judgment(?j, `Wrap a`, _), place(?j, _, ?l, ?c), premise(?j, ?k), rule(?k, ?p)."#;
    assert_eq!(rows(workbench, rules, "at(?line, ?column, ?rule)"), ["6 | 14 | variable"]);
}

#[test]
fn recursion_and_negation_agree_with_a_search_of_the_graph() {
    let (workbench, mut random) = (&mut workbench(), fastrand::Rng::with_seed(3));
    for _ in 0..40 {
        let edges: Vec<_> = (0..random.usize(1..16)).map(|_| (random.i32(0..9), random.i32(0..9))).collect();
        let mut odd = BTreeSet::new();
        for start in 0..9 {
            let (mut pending, mut seen) = (vec![(start, false)], BTreeSet::new());
            while let Some((node, is_odd)) = pending.pop() {
                let next = edges.iter().filter(|edge| edge.0 == node).map(|edge| (edge.1, !is_odd));
                pending.extend(next.filter(|&state| seen.insert(state)));
            }
            odd.extend(seen.iter().filter(|state| state.1).map(|state| (start, state.0)));
        }
        let facts: String = edges.iter().map(|(from, to)| format!("edge({from}, {to}). ")).collect();
        let rules = facts
            + "odd(?x, ?y) :- edge(?x, ?y). odd(?x, ?z) :- even(?x, ?y), odd(?y, ?z).
               even(?x, ?z) :- odd(?x, ?y), odd(?y, ?z).";
        let one_way = odd.iter().filter(|&&(from, to)| !odd.contains(&(to, from)));
        let wanted: Vec<_> = one_way.map(|(from, to)| format!("{from} | {to}")).collect();
        assert_eq!(rows(workbench, &rules, "odd(?x, ?y), !odd(?y, ?x)"), wanted, "{rules}");
    }
}

#[test]
fn a_bad_query_is_refused_at_its_place() {
    for (rules, goals, reason, place) in [
        ("", "mention(?a, ?b)", "unknown relation `mention`", (1, 1)),
        ("p(?x) :-\n rule(?x).", "p(_)", "takes 2 arguments, and has 1", (2, 2)),
        ("p(?x, ?y) :- rule(?x, _).", "p(_, _)", "`?y` is unbound", (1, 7)),
        ("", "rule(?j, _), !premise(?j, ?k)", "`?k` is unbound", (1, 27)),
        ("", "?x < 3", "`?x` is unbound", (1, 1)),
        (
            "p(?x) :- rule(?x, _), !q(?x).\nq(?x) :- p(?x).",
            "rule(_, _)",
            "negation through recursion",
            (1, 24),
        ),
        ("rule(1, 2).", "rule(_, _)", "built in", (1, 1)),
        ("p(_) :- rule(_, _).", "p(_)", "must be a variable", (1, 3)),
        ("", "judgment(_, `Wrap (`, _)", "expected a term", (1, 20)),
        ("", "rule(j, _)", "expected `?x`", (1, 6)),
    ] {
        let error = workbench().answers(rules, goals).expect_err(goals);
        let problem = &error.problems()[0];
        assert!(problem.message.contains(reason), "{error}");
        assert_eq!((error.verdict(), problem.position), (Verdict::Unusable, Some(place)), "{error}");
    }
}

#[test]
fn a_query_that_explodes_stops_at_the_limits() {
    let product = "rule(?a, _), rule(?b, _), rule(?c, _), rule(?d, _), rule(?e, _), rule(?f, _)";
    let folder = folder_with(&[
        ("p.sortal", PROGRAM.as_bytes()),
        ("r.dl", b"p(?a, ?b, ?b) :- rule(?a, _), rule(?b, _). p(?a, ?e, ?f) :- p(?a, _, _), p(_, ?e, _), p(_, _, ?f)."),
    ]);
    for (goals, limit) in [(product, ["--memory", "30"]), ("p(?a, ?b, ?c)", ["--fuel", "3000000"])] {
        let arguments = ["query", "-f", "p.sortal", "--datalog", "r.dl", "--ask", goals];
        sortal_in(&folder, &[&arguments[..], &limit].concat()).with_status(3).saying("limit");
    }
}

#[test]
fn answers_come_as_json_and_relations_as_files() {
    let folder = folder_with(&[("p.sortal", PROGRAM.as_bytes()), ("r.dl", RULES.as_bytes())]);
    let query = |more: &[&str]| {
        sortal_in(&folder, &[&["query", "-f", "p.sortal", "--datalog", "r.dl"], more].concat())
    };
    assert_eq!(
        query(&["--ask", "open(?d)", "--format", "json"]).json()["answers"][0]["bindings"]["?d"],
        "Wrap"
    );
    query(&["--ask", r#"open("poly")"#]).with_status(1).saying("no answers");
    query(&["--facts", "out"]).with_status(0);
    let read =
        |name: &str| std::fs::read_to_string(folder.path().join("out").join(name)).expect("it is written");
    assert!(read("declaration.facts").starts_with("A\tassume\n"));
    assert_eq!(read("open.facts"), "Wrap\na\nboxed\n");
    assert!(read("judgment.facts").contains("\tWrap a\tBox\n"));
    let typed = "assume A : *;\ndecl B = A;\n:query --ask 'mentions(?d, ?n)'\n";
    sortal_with(&["repl"], typed).with_status(0).saying("B   A");
}

#[test]
fn a_binding_has_the_names_of_its_own_binders() {
    let mut workbench = Workbench::new("f").expect("it is bundled");
    workbench.check(r"assume A : *; decl first = \x:A. x; decl second = \y:A. y;").expect("it is accepted");
    let found = workbench.query(r"\z:A. ?body", None).expect("it is a pattern");
    assert_eq!(found.iter().map(|found| &found.bindings[0].1).collect::<Vec<_>>(), ["x", "y"]);
}

#[test]
fn which_names_assumptions_and_does_not_blame_systems_for_an_annotation() {
    let needs = workbench().which("boxed").expect("it is accepted");
    assert_eq!(needs.assumptions, ["A", "a"]);
    let error = workbench().which(r"\x. x").expect_err("it has no annotation").to_string();
    assert!(error.contains("annotate it") && !error.contains("system"), "{error}");
}
