//! The programs and specs in the tree, which carry their own assertions.

use crate::support::{check, files, folder_with, root, sortal, sortal_in, sortal_with};

#[test]
fn every_test_program_is_accepted() {
    let files = files("tests/programs", "sortal");
    let paths: Vec<_> = files.iter().map(|path| path.to_str().expect("a UTF-8 path")).collect();
    let ran = sortal(&[&["check"], &paths[..]].concat()).with_status(0);
    assert_eq!(ran.stdout.matches(": accepted under ").count(), files.len());
}

/// Through its bundled name, so that nothing is found only because the tree is there.
#[test]
fn every_bundled_encoding_is_accepted_in_an_empty_folder() {
    let (folder, shelf) = (folder_with(&[]), root().join("encodings"));
    let mut programs = Vec::new();
    for path in files("encodings", "sortal") {
        let text = std::fs::read_to_string(&path).expect("it is readable");
        let system = text.lines().find(|line| line.starts_with("system ")).expect("a `system` line");
        let name = path.strip_prefix(&shelf).expect("it is on the shelf").with_extension("");
        programs.push(format!("importer-{}.sortal", programs.len()));
        let program = format!("{system}\nimport \"{}\";", name.display().to_string().replace('\\', "/"));
        std::fs::write(folder.path().join(&programs[programs.len() - 1]), program).expect("it is written");
    }
    let arguments: Vec<_> = ["check"].into_iter().chain(programs.iter().map(String::as_str)).collect();
    let ran = sortal_in(&folder, &arguments).with_status(0);
    assert_eq!(ran.stdout.matches(": accepted under ").count(), programs.len());
}

#[test]
fn every_bundled_spec_loads_under_its_own_name() {
    for path in files("specs", "ron") {
        let name = path.file_stem().and_then(|name| name.to_str()).expect("a name");
        assert_eq!(sortal(&["spec", name, "--format", "json"]).with_status(0).json()["name"], name);
    }
}

/// The first line of each says what the message must hold.
#[test]
fn each_bad_spec_is_refused_for_its_own_reason() {
    for path in files("tests/bad-specs", "ron") {
        let text = std::fs::read_to_string(&path).expect("it is readable");
        let (_, wanted) =
            text.lines().next().and_then(|line| line.split_once(": ")).expect("a first line that says why");
        let report =
            sortal(&["spec", path.to_str().expect("a UTF-8 path"), "--format", "json"]).with_status(2).json();
        let problem = &report["diagnostics"][0];
        assert!(
            format!("{} {}", problem["message"], problem["notes"]).contains(wanted),
            "{path:?}: {problem}"
        );
        assert!(problem["line"].as_u64() > Some(1), "{path:?}: {problem}");
    }
}

#[test]
fn the_paradox_needs_types_that_depend_on_kinds() {
    let paradox = "tests/programs/pts/hurkens.sortal";
    sortal(&["check", "--system", "u", paradox]).with_status(0);
    for (system, reason) in
        [("hol", "no rule (△, □)"), ("fomega-plus", "no rule (△, □)"), ("coc", "no axiom (□, _)")]
    {
        let ran = sortal(&["check", "--system", system, paradox]).with_status(1).saying(reason);
        assert_eq!(ran.stderr.matches("error").count(), 1, "no follow-on errors: {}", ran.stderr);
    }
    sortal(&["run", paradox, "-e", "loop", "--fuel", "2000000"]).with_status(3).saying("--fuel");
}

/// The figures of tables 4.2, 4.4 and 4.6 in Brown's dissertation.
#[test]
fn ackermann_takes_the_published_steps() {
    let program = std::fs::read(root().join("tests/programs/data/ackermann.sortal")).expect("it is readable");
    for (strategy, counts) in
        [("need", [7, 19, 76, 3685]), ("value", [7, 19, 76, 3685]), ("name", [7, 19, 79, 3739])]
    {
        for (number, count) in ["zero", "one", "two", "three"].into_iter().zip(counts) {
            let term = format!("ackermann {number} three");
            let ran = sortal_with(
                &["run", "-", "-e", &term, "--erase", "--strategy", strategy, "--format", "json"],
                &program,
            );
            assert_eq!(ran.with_status(0).json()["steps"], count, "{term} by {strategy}");
        }
    }
}

#[test]
fn only_unclosed_text_hides_later_syntax_errors() {
    for (first, errors) in
        [("decl x limit;", 2), ("decl x \"never closed\";", 2), ("show \"open;", 1), ("{- open", 1)]
    {
        let ran = check(format!("system \"f\";\n{first}\ndecl y;")).with_status(2);
        assert_eq!(
            ran.stderr.lines().filter(|line| line.starts_with("error")).count(),
            errors,
            "{}",
            ran.stderr
        );
    }
}
