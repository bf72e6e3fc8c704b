//! `li`, `lir`, `lx`, `lxr` and `lu`: running, erasing and translating.

use crate::support::{Ran, files, folder_with, root, sortal, sortal_in, sortal_with};

fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).expect("it is a file of the project")
}

fn example(name: &str) -> String {
    format!("encodings/examples/{name}.sortal")
}

fn translate(to: &str, program: &str) -> Ran {
    sortal_with(&["translate", "--to", to, "-"], program)
}

/// Checks the program, assertions and all, and gives the value of `main`.
#[track_caller]
fn value(program: &str, options: &[&str]) -> String {
    sortal_with(&[&["run", "-"], options].concat(), program).with_status(0).stdout.trim().to_owned()
}

#[test]
fn examples_run_under_each_strategy_and_erase_where_their_system_allows() {
    let (by_typerec, by_case) = (Some("by the rewrite `typerec-int`"), Some("by the case (□, *)"));
    for (name, result, refusal) in [
        ("li-equality", "true", by_typerec),
        ("li-tostring", r#""((3, 4) : (int * int))""#, by_typerec),
        ("li-cast", "84", by_typerec),
        ("lir-tostring", r#""3 & 4""#, None),
        ("lir-iteration", "280", None),
        ("lx-interp", "42", by_case),
        ("lx-arrays", "49", by_case),
        ("lx-binders", "42", by_case),
        ("lxr-arrays", "49", None),
        ("lu-analysis", "321", None),
    ] {
        for strategy in ["need", "name", "value"] {
            let run = ["run", &example(name), "--strategy", strategy];
            assert_eq!(sortal(&run).with_status(0).stdout.trim(), result, "{name}");
            let erased = sortal(&[&run[..], &["--erase"]].concat());
            match refusal {
                Some(reason) => drop(erased.with_status(2).saying(reason)),
                None => assert_eq!(erased.with_status(0).stdout.trim(), result, "{name}"),
            }
        }
    }
}

#[test]
fn a_virtual_case_erases_to_its_live_branch() {
    let erase = |term| sortal(&["run", "tests/programs/weirich/lxr.sortal", "--erase", "-e", term]);
    let live = r"\(c : Code) (held : IfMany R c). case c of { Number => case held of {};
        Product _ _ => case held of {}; Function _ _ => case held of {}; Many _ => 7 }";
    assert_eq!(erase(live).with_status(0).stdout, "λheld. 7\n");
    assert_eq!(erase("main").with_status(0).stdout, "2\n");

    let looping = r"let rec loop : Void = loop in (\c. case c of { Number => case (\x:Void. x) loop of {};
        Product _ _ => case loop of {}; Function _ _ => case loop of {}; Many _ => 7 } : Code -> Int)";
    erase(looping).with_status(2).saying("the evidence in a dead branch is not a variable");
}

#[test]
fn a_virtual_case_cannot_smuggle_a_program_past_erasure() {
    let spec = r#"(name: "boxes", extends: "lxr", rules: [("*", "□")])"#;
    let program = r#"system "boxes.ron"; data Box : □ = { Put : Int -> Box };
        decl main : Int = case Put 3 of { Put n => n };"#;
    let folder = folder_with(&[("boxes.ron", spec.as_bytes()), ("main.sortal", program.as_bytes())]);
    assert_eq!(sortal_in(&folder, &["run", "main.sortal"]).with_status(0).stdout, "3\n");
    sortal_in(&folder, &["run", "main.sortal", "--erase"])
        .with_status(2)
        .saying("takes a program out of a type");
}

#[test]
fn li_translates_to_lir_which_computes_the_same_without_types() {
    let programs = files("encodings", "sortal").into_iter().chain(files("tests/programs", "sortal"));
    let mut count = 0;
    for path in programs.map(|path| path.display().to_string()) {
        if read(&path).contains(r#"system "li";"#) {
            let translated = sortal(&["translate", "--to", "lir", &path]).with_status(0).stdout;
            let expected = sortal(&["run", &path]).with_status(0).stdout;
            assert!(translated.starts_with(r#"system "lir";"#) && translated.contains("\nassert "), "{path}");
            assert_eq!(value(&translated, &[]), expected.trim(), "{path}");
            assert_eq!(value(&translated, &["--erase"]), expected.trim(), "{path}");
            count += 1;
        }
    }
    assert!(count >= 6, "only {count} programs were found");
}

#[test]
fn iterative_lir_translates_to_lu_which_computes_the_same() {
    let in_lir = |path: &str| translate("lir", &read(path)).with_status(0).stdout;
    for (program, result) in [
        (read(&example("lir-iteration")), "280"),
        (in_lir(&example("li-tostring")), r#""((3, 4) : (int * int))""#),
        (in_lir(&example("li-equality")), "λr:*. λyes:r. λno:r. yes"),
        (in_lir("tests/programs/weirich/li-translated.sortal"), r#""(i*v)1""#),
    ] {
        let translated = translate("lu", &program).with_status(0).stdout;
        assert!(translated.starts_with(r#"system "lu";"#));
        assert_eq!(translated.matches("\nassert ").count(), program.matches("\nassert ").count());
        assert_eq!(value(&translated, &[]), result);
    }
}

#[test]
fn what_lu_cannot_express_is_refused_at_its_place() {
    for (statement, reason) in [
        (r"decl rec f : Int -> Int = \n. f n;", "has no recursion"),
        (r"decl f = let rec g : Int = g in g;", "has no recursion"),
        (r"decl f = fix Int;", "has no recursion"),
        (r"decl F = Typerec Mono int int int;", "lacks a branch"),
        (r"decl F = Typerec Mono int int int (\a x b y. x) (\a x b y. b);", "is not iterative"),
        (
            r"decl F = \p:Mono -> Mono -> Mono. Typerec Mono int int int (\a x. p) (\a x. p);",
            "is not iterative",
        ),
        (
            r"decl f = typerec R int Rint Rint Rvoid (\a ra x b rb y. Rarrow a ra b y) (\a ra x b rb. Rprod a x b);",
            "is not iterative",
        ),
        ("assume x : int;", "does not check under `lu`"),
    ] {
        let refused = translate("lu", &format!("system \"lir\";\n{statement}")).with_status(2);
        assert_eq!(refused.saying(reason).saying(":2:").stdout, "", "{statement}");
    }
}

#[test]
fn only_checked_programs_of_the_right_system_are_translated() {
    translate("lir", r#"system "li"; decl x : Int = int;"#).with_status(1).saying("type mismatch");
    translate("lu", r#"system "li";"#).with_status(2).saying("no translation from `li` to `lu`");
    translate("lir", r#"system "f";"#).with_status(2).saying("from `li` to `lir`");

    // The type of this representation has 2⁴⁰ parts.
    let kinds: String = (0..40).map(|n| format!("decl K{} : Kind = K{n} -> K{n};", n + 1)).collect();
    let program = format!(r#"system "li"; decl K0 : Kind = Mono; {kinds} decl f = \a:K40. 1;"#);
    sortal_with(&["translate", "--to", "lir", "--fuel", "10000000", "-"], program).with_status(3);
}

#[test]
fn assertions_that_may_not_survive_are_left_out_and_said_to_be() {
    let program = r#"system "li"; assert int != void; assert 1 == 2 given 2 == 1; show "a\"b";"#;
    let report =
        sortal_with(&["translate", "--to", "lir", "--format", "json", "-"], program).with_status(0).json();
    let expected = r#"system "lir";

-- An assertion with `!=` is left out here.

-- An assertion with `given` is left out here.

show "a\"b";
"#;
    assert_eq!(report["program"], expected);
}

/// A constructor of kind `Mono` over `variables`. Unless `iterative`, its branches may use the parts.
pub fn constructor(random: &mut fastrand::Rng, variables: &[&str], depth: u32, iterative: bool) -> String {
    let form = random.u8(..6);
    let leaf = random.choice([&["int", "void"], variables, variables].concat()).unwrap_or("int");
    let mut under = |bound: &[&str]| constructor(random, &[variables, bound].concat(), depth - 1, iterative);
    match form {
        _ if depth == 0 => leaf.to_owned(),
        0 => format!("(arrow {} {})", under(&[]), under(&[])),
        1 => format!("(prod {} {})", under(&[]), under(&[])),
        2 => format!("(let x = {} in {})", under(&[]), under(&["x"])),
        3 => format!(r"((\F:Mono -> Mono. F (F {})) (\y. {}))", under(&[]), under(&["y"])),
        _ => {
            let bound: &[&str] = if iterative { &["x", "y"] } else { &["a", "x", "b", "y"] };
            let [subject, int, arrow, prod] = [&[], &[], bound, bound].map(&mut under);
            format!(r"(Typerec Mono {subject} {int} {leaf} (\a x b y. {arrow}) (\a x b y. {prod}))")
        }
    }
}

#[test]
fn a_representation_spells_out_what_its_constructor_computes_to() {
    let mut random = fastrand::Rng::with_seed(7);
    for iterative in [false, true] {
        let mut program = String::from(
            r#"system "li"; decl main = ""; decl name : Mono -> String = \c. typerec (\c. String) c "i" "v"
                (\a x b y. strAppend ">" (strAppend x y)) (\a x b y. strAppend "*" (strAppend x y));"#,
        );
        for _ in 0..40 {
            let body = constructor(&mut random, &["c"], 2, iterative);
            program +=
                &format!(r"decl main = strAppend main ((\c:Mono. name {body}) (arrow int (prod void int)));");
        }
        let (expected, in_lir) = (value(&program, &[]), translate("lir", &program).with_status(0).stdout);
        assert!(expected.len() > 200, "{expected}");
        assert_eq!(value(&in_lir, &["--erase"]), expected);
        if iterative {
            assert_eq!(value(&translate("lu", &in_lir).with_status(0).stdout, &[]), expected);
        }
    }
}

#[test]
fn the_general_commands_know_these_systems() {
    sortal(&["spec", "lxr"]).with_status(0).saying("virtual case (□, *)").saying("every b but one");
    for (name, term, reduct, rule) in [
        ("li-equality", "equal int 4 4", "true", "typerec-int"),
        ("lir-tostring", "result point Rpoint", "Rpoint", "typerec-prod"),
        ("lx-arrays", "optsub Point squares 2", "Both Int Int 2 4", "case"),
        ("lxr-arrays", "optsub Point Rpoint squares 2", "Both Int Int 2 4", "case"),
        ("lu-analysis", "T (arrow int int)", "Int -> Int", "beta"),
    ] {
        sortal(&["derive", "-f", &example(name), term]).with_status(0).saying("application");
        sortal(&["explain", "-f", &example(name), term, reduct]).with_status(0).saying(&format!("= {rule}"));
    }
}

#[test]
fn the_page_on_systems_lists_each_bundled_one() {
    let page = read("docs/systems.md");
    for spec in files("specs", "ron") {
        let name = format!("`{}`", spec.file_stem().expect("a name").display());
        let is_row = |line: &str| line.split('|').nth(1).is_some_and(|cell| cell.contains(&name));
        assert!(page.lines().any(is_row), "{name} has no row");
    }
}
