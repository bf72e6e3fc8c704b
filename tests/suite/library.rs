//! The library, as another crate sees it.

use std::process::Command;
use std::sync::mpsc;
use std::thread;

use sortal::{Canceller, Evaluation, Finding, Format, Settings, Strategy, Verdict, Workbench};

use crate::support::{BINARY, folder_with, run};

const IDENTITY: &str = r"\(a : *) (x : a). x";

/// It never repeats, so only a limit or a canceller ends it.
const CLIMB: &str = r"decl rec climb : Int -> Int = \n. intLess n 0 Int 0 (climb (intAdd n 1));";

fn with(system: &str, statements: &str) -> Workbench {
    let mut workbench = Workbench::new(system).unwrap();
    workbench.check(statements).unwrap();
    workbench
}

#[test]
fn a_workbench_moves_to_another_thread_and_back() {
    let mut workbench = with("f", "assume A : *;");
    let worker = thread::spawn(move || workbench.check("assume a : A;").map(|()| workbench));
    assert_eq!(worker.join().unwrap().unwrap().types("a").unwrap(), ["A"]);
}

#[test]
fn another_thread_cancels_one_question() {
    let mut henk = with("henk", CLIMB);
    let canceller = henk.canceller();
    let (started, start) = mpsc::channel();
    let other = thread::spawn(move || start.recv().map(|()| canceller.cancel()));
    // The first step of a trace shows that the question is under way.
    let error = henk.trace("climb 0", &Evaluation::default(), |_, _| _ = started.send(())).unwrap_err();
    other.join().unwrap().unwrap();
    assert_eq!(error.verdict(), Verdict::Unknown);
    assert!(error.to_string().contains("interrupted"), "{error}");

    henk.set_step_limit(5_000_000);
    let later = henk.run("climb 0", Strategy::Need).unwrap_err();
    assert!(later.to_string().contains("step limit"), "{later}");
    assert_eq!(henk.run("intAdd 1 2", Strategy::Need).unwrap().text, "3");
}

#[test]
fn loading_can_be_cancelled() {
    let canceller = Canceller::default();
    let program = format!(r#"system "henk"; {CLIMB} assert climb 0 == 0;"#);
    let settings = Settings::default().file("main.sortal", program).canceller(&canceller);
    let loader = thread::spawn(move || Workbench::open_with("main.sortal", &settings).err());
    canceller.cancel();
    let error = loader.join().unwrap().unwrap();
    assert_eq!(error.verdict(), Verdict::Unknown);
    assert!(error.to_string().contains("interrupted"), "{error}");
}

#[test]
fn the_memory_limit_gives_unknown_and_can_be_raised() {
    let mut henk = Workbench::new_with("henk", &Settings::default().memory_limit(4)).unwrap();
    henk.check(r"decl rec sum : Int -> Int = \n. intLess n 1 Int 0 (intAdd n (sum (intSub n 1)));").unwrap();
    let error = henk.run("sum 300000", Strategy::Need).unwrap_err();
    assert_eq!(error.verdict(), Verdict::Unknown);
    assert!(error.to_string().contains("memory"), "{error}");
    henk.set_memory_limit(1000);
    assert_eq!(henk.run("sum 300000", Strategy::Need).unwrap().text, "45000150000");
}

#[test]
fn programs_imports_and_specs_come_from_memory() {
    let settings = Settings::default()
        .file("work/main.sortal", r#"system "mine.ron"; import "lib/id"; import "church-f"; assume A : *;"#)
        .file("work/mine.ron", r#"Spec(name: "mine", extends: "stlc", rules: [("□", "*")])"#)
        .file("work/lib/id.sortal", format!("decl same = {IDENTITY};"));
    let mut workbench = Workbench::open_with("work/main.sortal", &settings).unwrap();
    assert_eq!(workbench.describe().name, "mine");
    assert_eq!(workbench.types("same A").unwrap(), ["A → A"]);

    let broken = settings.file("work/lib/id.sortal", "\ndecl same = missing;");
    let error = Workbench::open_with("work/main.sortal", &broken).err().unwrap();
    let problem = &error.problems()[0];
    assert!(problem.file.as_ref().unwrap().ends_with("id.sortal"), "{error}");
    assert_eq!(problem.position, Some((2, 13)));
}

#[test]
fn files_in_memory_hide_the_disk() {
    let folder = folder_with(&[
        ("main.sortal", br#"system "f"; import "other";"#),
        ("other.sortal", br#"system "f"; assume A : *;"#),
        ("mine.ron", br#"Spec(name: "mine", extends: "stlc")"#),
    ]);
    let [main, other, spec] =
        ["main.sortal", "other.sortal", "mine.ron"].map(|name| folder.path().join(name));
    let spec = spec.to_str().unwrap();
    assert_eq!(Workbench::open(&main).unwrap().types("A").unwrap(), ["*"]);
    assert_eq!(Workbench::new(spec).unwrap().describe().name, "mine");

    let settings = Settings::default().file(&main, r#"system "f"; import "other";"#);
    for (opened, missing) in [
        (Workbench::open_with(&main, &settings), "other"),
        (Workbench::open_with(&other, &settings), "other.sortal"),
        (Workbench::new_with(spec, &settings), "mine.ron"),
    ] {
        let error = opened.err().unwrap();
        assert_eq!(error.verdict(), Verdict::Unusable);
        assert!(error.problems()[0].message.contains(missing), "{error}");
    }
}

#[test]
fn typing_gives_types_and_a_class() {
    let mut fomega = with("fomega", "assume A : *; assume a : A;");
    for (term, of, class) in [("a", "A", "term"), ("A", "*", "type"), ("* -> *", "□", "kind")] {
        let typing = fomega.typing(term).unwrap();
        assert_eq!((typing.types, typing.class), (vec![of.to_owned()], Some(class)));
    }
    assert_eq!(fomega.typing("a a").unwrap_err().verdict(), Verdict::Rejected);
    assert_eq!(fomega.typing("(a").unwrap_err().verdict(), Verdict::Unusable);
}

#[test]
fn a_derivation_can_be_walked() {
    let mut f = Workbench::new("f").unwrap();
    let tree = f.derivation(IDENTITY, None).unwrap().yes().unwrap();
    let [root] = tree.roots[..] else { panic!("F is functional") };
    assert_eq!(tree.judgment(root), "⊢ λa:*. λx:a. x : ∀a:*. a → a");
    let premises = tree.inferences[root].premises.iter().map(|&premise| &tree.inferences[premise]);
    let premises: Vec<_> = premises.map(|it| [&*it.context, &it.term, &it.of, &it.rule]).collect();
    assert_eq!(
        premises,
        [["a : *", "λx:a. x", "a → a", "abstraction"], ["", "∀a:*. a → a", "*", "product (□, *)"]]
    );
    assert!(!tree.inferences.iter().any(|inference| inference.is_trimmed));

    let shallow = f.derivation(IDENTITY, Some(1)).unwrap().yes().unwrap();
    assert!(shallow.inferences.len() < tree.inferences.len());
    assert!(shallow.inferences.iter().any(|inference| inference.is_trimmed));
}

#[test]
fn an_underivable_term_names_the_missing_rule() {
    let Finding::No(why) = Workbench::new("stlc").unwrap().derivation(IDENTITY, None).unwrap() else {
        panic!("stlc has no polymorphism")
    };
    assert!(why.missing.as_ref().unwrap().contains("(□, *)"), "{:?}", why.missing);
    assert!(why.accepted_by.unwrap().contains(&"f".to_owned()));
    assert_eq!(why.path.last().unwrap().term, "∀a:*. a → a");
    assert_eq!(why.problem.verdict, Verdict::Rejected);
}

#[test]
fn an_explanation_has_steps_or_a_difference() {
    let mut fomega = with("fomega", "assume A B : *;");
    let (left, right) = (r"(\x:*. x -> A) A", "B -> A");
    let why = fomega.explanation("A -> B", "B -> B", &["A == B"]).unwrap().yes().unwrap();
    let [step] = &why.steps().unwrap()[..] else { panic!("one step is enough") };
    assert_eq!([&step.before, &step.after, &step.reason], ["A → B", "B → B", "hypothesis 1"]);

    let Finding::No(difference) = fomega.explanation(left, right, &[]).unwrap() else { panic!("A is not B") };
    assert_eq!(difference.sides, ["(λx:*. x → A) A", "B → A"]);
    assert_eq!(difference.parts, ["A", "B"]);
}

#[test]
fn a_query_binds_its_pattern() {
    let mut stlc = with("stlc", "assume A B : *; assume f : A -> B; assume a : A;\ndecl b = f a;");
    let [found] = &stlc.query("f ?x : ?T", None).unwrap()[..] else { panic!("f is applied once") };
    assert_eq!([&found.term, &found.of, &found.rule], ["f a", "B", "application"]);
    let mut bindings: Vec<_> =
        found.bindings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    bindings.sort();
    assert_eq!(bindings, ["?T = B", "?x = a"]);
    assert_eq!(found.place, Some(("<input>".to_owned(), 2, 10)));
    assert!(stlc.query("f ?x : A", None).unwrap().is_empty());
    assert!(stlc.query("f ?x : ?T", Some("abstraction")).unwrap().is_empty());
}

#[test]
fn which_finds_the_weakest_system() {
    let needs = Workbench::new("coc").unwrap().which(IDENTITY).unwrap();
    assert_eq!(needs.rules, ["(*, *)", "(□, *)"]);
    assert_eq!(needs.weakest, ["f"]);
    assert!(needs.accepted_by.contains(&"coc".to_owned()) && !needs.accepted_by.contains(&"stlc".to_owned()));
}

#[test]
fn verify_accepts_a_certificate_and_refuses_a_forgery() {
    let certificate = Workbench::new("f").unwrap().derive(IDENTITY, Format::Json).unwrap().text;
    let certified = Workbench::verify(&certificate).unwrap();
    assert_eq!((&*certified.system, certified.claims.len()), ("f", 1));
    let settings = Settings::default().file("proof.json", certificate.clone());
    assert_eq!(Workbench::verify_file("proof.json", &settings).unwrap().claims, certified.claims);

    let mut forged: serde_json::Value = serde_json::from_str(&certificate).unwrap();
    forged["system"]["rules"].as_array_mut().unwrap().pop();
    let error = Workbench::verify(&forged.to_string()).unwrap_err();
    assert_eq!(error.verdict(), Verdict::Rejected);
    assert!(error.to_string().contains("rule"), "{error}");
    assert_eq!(Workbench::verify("{").unwrap_err().verdict(), Verdict::Unusable);
}

#[test]
fn a_translation_runs_under_its_target() {
    let mut li = with("li", r"decl main = (\n:Int. intAdd n n) 21;");
    let settings = Settings::default().file("out.sortal", li.translate("lir").unwrap());
    let mut lir = Workbench::open_with("out.sortal", &settings).unwrap();
    assert_eq!(lir.describe().name, "lir");
    assert_eq!(lir.run("main", Strategy::Need).unwrap().text, "42");
    assert_eq!(li.translate("stlc").unwrap_err().verdict(), Verdict::Unusable);
}

#[test]
fn a_description_has_rules_and_properties() {
    let [stlc, f, star] = ["stlc", "f", "star"].map(|name| Workbench::new(name).unwrap().describe());
    assert_eq!(f.axioms, [["*", "□"]]);
    assert_eq!(f.rules, [["*", "*", "*"], ["□", "*", "*"]]);
    assert_eq!((f.normalises, star.normalises), (Some(true), Some(false)));
    let is_predicative = [stlc, f].map(|system| {
        system.properties.iter().find(|it| it.name == "predicative").unwrap().counterexample.is_none()
    });
    assert_eq!(is_predicative, [true, false]);
}

#[test]
fn evaluation_takes_the_options_of_run() {
    let mut f = with("f", "assume A : *;");
    let term = r"\a:A. (\x:A. x) a";
    let mut evaluation = Evaluation::default();
    assert_eq!(f.evaluate(term, &evaluation).unwrap().text, "λa:A. a");
    evaluation.weak = true;
    assert_eq!(f.evaluate(term, &evaluation).unwrap().text, "λa:A. (λx:A. x) a");
    (evaluation.weak, evaluation.erase) = (false, true);
    assert_eq!(f.evaluate(term, &evaluation).unwrap().text, "λa. a");
}

#[test]
fn a_trace_hears_each_step() {
    let mut steps = Vec::new();
    let hear = |rule: &str, term: &str| steps.push([rule.to_owned(), term.to_owned()]);
    let mut henk = Workbench::new("henk").unwrap();
    assert_eq!(henk.trace(r"(\n:Int. intAdd n n) 21", &Evaluation::default(), hear).unwrap().text, "42");
    assert_eq!(steps, [["start", "(λn:Int. intAdd n n) 21"], ["beta", "intAdd 21 21"], ["intAdd", "42"]]);
}

#[test]
fn the_log_tells_what_is_checked_and_leaves_egg_out() {
    let log = |filter: &str| {
        let program = br#"system "fomega"; assume A : *; assert (\x:*. x) A == A;"#;
        run(Command::new(BINARY).args(["check", "-"]).env("RUST_LOG", filter), program).with_status(0).stderr
    };
    let told = log("info");
    for line in ["loading the system `fomega`", "under `fomega`", "assert (", "0 problems"] {
        assert!(told.contains(line), "no {line:?} in:\n{told}");
    }
    assert!(!told.contains("egg"), "{told}");
    assert!(log("info,egg=info").contains("egg"));
    assert!(!log("").contains("loading"));
}
