//! Derivations as they are drawn, and the checker that a spec is printed as.

use std::path::Path;
use std::process::Command;

use sortal::{Format, Settings, View, Workbench};

use crate::support::{BINARY, folder_with, run, sortal, sortal_with};

fn drawn(judgment: &str, format: Format) -> String {
    Workbench::new("henk").and_then(|mut henk| henk.derive(judgment, format)).expect("it is derivable").text
}

#[test]
fn a_context_is_in_scope_for_its_question_alone() {
    let mut workbench = Workbench::new("fomega").expect("it is bundled");
    assert_eq!(workbench.types("a b : *, c : * = a, x : c ⊢ x").expect("it has a type"), ["c"]);
    assert_eq!(workbench.types("a b : *, a == b, x : a |- x : b").expect("it has a type"), ["b"]);
    for (judgment, reason) in [("a b : *, x : a |- x : b", "mismatch"), ("x : a |- x", "unknown name `a`")] {
        assert!(workbench.types(judgment).expect_err(judgment).to_string().contains(reason));
    }
    let certificate =
        workbench.derive("a b : *, a == b, x : a |- x : b", Format::Json).expect("it is derivable");
    let certified = Workbench::verify(&certificate.text).expect("it verifies");
    assert_eq!((certified.assumptions.len(), &certified.hypotheses[..]), (3, &["a == b".to_owned()][..]));
}

#[test]
fn whole_contexts_grow_towards_the_leaves_and_kinding_can_go() {
    let mut view = View::default();
    (view.full_contexts, view.hides_kinding) = (true, true);
    let binders: String = (0..20).map(|number| format!("(x{number} : Int) ")).collect();
    let found =
        Workbench::new("henk").and_then(|mut henk| henk.derivation_with(&format!(r"\{binders}. 1"), view));
    let tree = found.expect("it is a term").yes().expect("it is derivable");
    let lengths: Vec<_> =
        tree.inferences.iter().map(|inference| inference.context.matches(':').count()).collect();
    assert_eq!(lengths, Vec::from_iter(0..=20));
}

#[test]
fn latex_splits_only_a_tree_that_is_too_wide() {
    let small = drawn(r"\(a : *) (x1 : a) (rest : Int). x1", Format::Latex);
    assert!(small.contains(r"\lambda x_{1}{:}a") && small.contains(r"\mathit{rest}"), "{small}");
    assert_eq!(drawn(r"\(a : *) (x : a). x", Format::Latex).matches(r"\begin{prooftree}").count(), 1);
    let wide = drawn(r"\(a b c : *) (f : b -> c) (g : a -> b) (x : a). f (g x)", Format::Latex);
    assert!(wide.matches(r"\begin{prooftree}").count() > 1);
}

#[test]
fn a_variable_is_tied_to_its_own_binder() {
    let page = drawn(r"\x:Int. \x:Int. x", Format::Html);
    let conclusion = r#"λ<var class="v0 binder">x</var>:Int. λ<var class="v1 binder">x</var>:Int. <var class="v1">x</var>"#;
    assert!(page.contains(conclusion) && page.contains("code:has(.v1:hover)"), "{page}");
}

#[test]
fn a_string_stays_text_in_each_drawing() {
    let hostile = r#""</text><script>&$\\input{x}""#;
    for format in [Format::Html, Format::Svg] {
        assert!(drawn(hostile, format).contains("&lt;/text&gt;&lt;script&gt;&amp;$"));
    }
    assert!(!drawn(hostile, Format::Latex).contains(r"\input"));
}

#[test]
fn only_a_finite_pure_system_is_printed_as_a_checker() {
    for (system, extra) in [("fomega-mu-i", "constants"), ("henk", "features")] {
        sortal(&["spec", system, "--format", "ascent"]).with_status(2).saying(extra);
    }
    sortal(&["derive", "*", "--format", "ascent"]).with_status(2).saying("only a spec");
}

/// Against the `ascent` that these tests were built with. Older builds may have left others.
fn compile(folder: &Path) {
    let libraries = Path::new(BINARY).with_file_name("deps");
    let paths = libraries.read_dir().expect("a folder").map(|entry| entry.expect("an entry").path());
    let is_ascent = |name: &str| name.starts_with("libascent-") && name.ends_with(".rlib");
    let mut complaint = String::new();
    for ascent in paths.filter(|path| path.file_name().and_then(|name| name.to_str()).is_some_and(is_ascent))
    {
        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.args(["--edition", "2021", "-D", "warnings", "checker.rs", "--extern"]).current_dir(folder);
        let ran = run(rustc.arg(format!("ascent={}", ascent.display())).arg("-L").arg(&libraries), b"");
        if ran.status == 0 {
            return;
        }
        complaint += &ran.stderr;
    }
    panic!("it does not compile: {complaint}");
}

/// Closed, and well typed about one time in five.
fn term(random: &mut fastrand::Rng, sorts: &[&str], variables: usize, depth: u32) -> String {
    let mut part =
        |bound| format!("({})", term(&mut random.fork(), sorts, variables + bound, depth.saturating_sub(1)));
    let [first, second, body] = [0, 0, 1].map(|bound| if depth == 0 { String::new() } else { part(bound) });
    let domain = if random.bool() { term(random, sorts, variables, 0) } else { first.clone() };
    match if depth == 0 { random.u8(..2) } else { random.u8(..10) } {
        0 | 1 if variables > 0 && random.u8(..4) > 0 => format!("x{}", random.usize(..variables)),
        0 | 1 => random.choice(sorts).expect("there is a sort").to_string(),
        2 => format!("{first} {second}"),
        3 => format!("{domain} -> {second}"),
        4 | 5 => format!("forall x{variables}:{domain}. {body}"),
        6 => format!(r"(\x{variables}:{domain}. {body}) {second}"),
        _ => format!(r"\x{variables}:{domain}. {body}"),
    }
}

#[test]
fn the_printed_checker_gives_the_types_that_sortal_gives() {
    let choices = r#"(name: "choices", sorts: ["S", "K", "L", "M"], axioms: [("S", "K"), ("S", "L"), ("K", "M")],
        rules: [("S", "S"), ("K", "S", "S"), ("K", "S", "K"), ("K", "K"), ("L", "K", "L"), ("S", "L")])"#;
    for (spec, sorts) in
        [(r#"(name: "c", extends: "coc")"#, &["*", "*", "*", "BOX"][..]), (choices, &["S", "S", "S", "K"])]
    {
        let program = sortal_with(&["spec", "-", "--format", "ascent"], spec).with_status(0).stdout;
        let folder = folder_with(&[("checker.rs", program.as_bytes())]);
        compile(folder.path());
        let mut random = fastrand::Rng::with_seed(5);
        let terms: Vec<_> = (0..1500).map(|_| term(&mut random, sorts, 0, 4)).collect();
        let printed =
            run(&mut Command::new(folder.path().join("checker")), terms.join("\n").as_bytes()).stdout;
        let mut workbench = Workbench::from_spec_with(spec, &Settings::default().ascii()).expect("it loads");
        let (mut typed, mut several) = (0, 0);
        for (term, line) in terms.iter().zip(printed.lines()) {
            let theirs: Vec<_> = line.split("; ").filter(|&of| of != "no type").collect();
            let ours = workbench.types(term).unwrap_or_default();
            let mut same = |left: &str, right: &str| {
                left == right || workbench.check(&format!("assert {left} == {right};")).is_ok()
            };
            assert!(
                theirs.iter().all(|one| ours.iter().any(|other| same(one, other))),
                "{term}: {line}, {ours:?}"
            );
            assert!(
                ours.iter().all(|one| theirs.iter().any(|other| same(one, other))),
                "{term}: {line}, {ours:?}"
            );
            (typed, several) = (typed + theirs.len().min(1), several + usize::from(theirs.len() > 1));
        }
        assert!(typed > 300 && (several > 50) == (spec == choices), "{typed} are typed, and {several} twice");
    }
}
