//! Explanations keep sharing, and show coinductive proofs, in every format.

use crate::support::{folder_with, sortal_in};

const LEVELS: usize = 40;
const MOST_BYTES: usize = 300_000;
const FOR_PEOPLE: [&str; 4] = ["text", "html", "latex", "dot"];

fn output(program: &str, arguments: &[&str], format: &str) -> String {
    let folder = folder_with(&[("program.sortal", program.as_bytes())]);
    let arguments = [arguments, &["-f", "program.sortal", "--format", format]].concat();
    sortal_in(&folder, &arguments).with_status(0).stdout
}

/// `pattern` for each level, with `$0` for the level below and `$1` for this one.
fn levels(pattern: &str) -> String {
    let level =
        |below: usize| pattern.replace("$0", &below.to_string()).replace("$1", &(below + 1).to_string());
    (0..LEVELS).map(level).collect()
}

/// Ways to declare `@40` as a type with 2^40 leaves `@0`.
fn towers() -> [String; 6] {
    let lets = levels("let x$1 = x$0 -> x$0 in ");
    [
        levels("decl @$1 = @$0 -> @$0;"),
        levels("decl @$1 = Twice @$0;"),
        format!("decl @40 = {}@0{};", levels("Twice ("), levels(")")),
        format!("decl @40 = let x0 = @0 in {lets}x40;"),
        levels("decl @$1 = forall x:*. @$0 -> x -> @$0;"),
        format!("decl @40 = forall y:*. let x0 = y -> @0 in {lets}x40;"),
    ]
}

fn program(start: &str, left: &str, right: &str) -> String {
    let (left, right) = (left.replace('@', "a"), right.replace('@', "b"));
    format!("system \"fomega-equi\"; decl Twice = \\t:*. t -> t; {start} {left} {right}")
}

#[track_caller]
fn assert_small(program: &str, arguments: &[&str]) {
    for format in FOR_PEOPLE.into_iter().chain(["json"]) {
        let text = output(program, arguments, format);
        assert!(text.len() < MOST_BYTES, "{} bytes of {format} for {program}", text.len());
        assert!(!text.contains("too many"), "no steps in {format} for {program}");
    }
}

#[test]
fn equal_towers_have_small_explanations() {
    let towers = towers();
    for (left, right) in [(0, 0), (1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (0, 1), (0, 3), (2, 3)] {
        let with = |start| program(start, &towers[left], &towers[right]);
        assert_small(&with("assume a0 b0 : *;"), &["explain", "a40", "b40", "--given", "a0 == b0"]);
        assert_small(&with("assume a0 : *; decl b0 = a0;"), &["derive", "\\x:a40. (x : b40)"]);
    }
}

#[test]
fn towers_of_hypotheses_have_small_explanations() {
    let tower = levels("assume @$1 : *;");
    let given = format!("a0 == b0{}", levels(", a$1 == a$0 -> a$0, b$1 == b$0 -> b$0"));
    assert_small(
        &program("assume a0 b0 : *;", &tower, &tower),
        &["explain", "a40", "b40", "--given", &given],
    );
}

#[test]
fn towers_in_premises_and_recursive_types_have_small_explanations() {
    let [tower, ..] = towers();
    let program = program("assume a0 : *; decl b0 = a0; assume F : * -> *; assume c d : *;", &tower, &tower);
    assert_small(&program, &["explain", "c", "d", "--given", "F a40 == c -> c, F b40 == d -> d"]);
    assert_small(&program, &["explain", "Rec (\\x:*. a40 -> x)", "Rec (\\x:*. b40 -> b40 -> x)"]);
}

#[test]
fn each_repeated_equation_is_shown_once() {
    let [tower, ..] = towers();
    let program = program("assume a0 b0 : *;", &tower, &tower);
    for format in FOR_PEOPLE {
        let text = output(&program, &["explain", "a40", "b40", "--given", "a0 == b0"], format);
        let text = text.replace(['{', '}'], "");
        for number in 1..LEVELS {
            assert_eq!(text.matches(&format!("where ({number})")).count(), 1, "{format}");
            assert_eq!(text.matches(&format!("equation ({number})")).count(), 2, "{format}");
        }
    }
}

#[test]
fn an_abbreviation_takes_the_bound_variables_that_it_hides() {
    let [.., tower] = towers();
    let program = program("assume a0 b0 : *;", &tower, &tower);
    let text = output(&program, &["explain", "a40", "b40", "--given", "a0 == b0"], "text");
    assert!(text.contains("\n#2 y stands for #1 y → #1 y\n"), "{text}");
}

#[test]
fn every_format_shows_the_unfoldings_and_where_a_pair_comes_back() {
    let program =
        "system \"fomega-equi\"; decl L = Rec (\\X:*. X -> X); decl R = Rec (\\X:*. (X -> X) -> X);";
    for arguments in [&["explain", "L", "R"][..], &["derive", "\\x:L. (x : R)"]] {
        for format in FOR_PEOPLE {
            let text = output(program, arguments, format).replace(['{', '}', '│'], "").replace("\\l", " ");
            let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
            for words in ["coinduction, from (1)", "suppose (1)", "suppose (2)", "unroll", "comes back to ("]
            {
                assert!(text.contains(words), "no {words:?} in {text}");
            }
        }
    }
}
