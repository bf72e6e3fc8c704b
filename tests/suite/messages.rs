//! What holds of all messages: causes are named wherever they are, names stay their owners', and no
//! control character gets through. `tests/transcripts/causes.md` has the wording.

use std::process::Command;

use crate::support::{BINARY, Ran, check, folder_with, run, sortal_in, sortal_with};

fn load_spec(text: &str) -> Ran {
    let folder = folder_with(&[("s.ron", text.as_bytes())]);
    sortal_in(folder.path(), &["spec", "s.ron"])
}

#[test]
fn a_programs_comment_in_a_spec_is_named_wherever_it_stands() {
    let spec = r##"Spec ( name : "a--b" , about : r#"{- " --"# , /*--*/ sorts : [ "*" , "B" ] ,
        axioms : [ ( "*" , "B" ) ] , aliases : { "T" : "*" } , features : [ Eta ] , )"##;
    load_spec(spec).with_status(0);
    let in_string = spec.find("{-").expect("a start")..spec.find("\"#").expect("an end");
    let gaps = spec.match_indices(' ').map(|gap| gap.0).filter(|gap| !in_string.contains(gap));
    for gap in gaps.chain([0, spec.len()]) {
        let (before, after) = spec.split_at(gap);
        let (line, column) = (before.split('\n').count(), before.rsplit('\n').next().map_or(0, str::len) + 2);
        load_spec(&format!("{before} -- why\n{after}"))
            .with_status(2)
            .saying("`--` does not start a comment")
            .saying(&format!("s.ron:{line}:{column}\n"));
    }
}

#[test]
fn a_single_backslash_is_named_whatever_letter_follows() {
    let load = |value: &str| {
        let spec = format!(
            "(name: \"m\", extends: \"fomega\", constants: [(name: \"I\", type: \"* -> *\", value:\n{value})])"
        );
        load_spec(&spec)
    };
    for name in ["a", "n", "r", "t", "u", "x", "xs", "x1", "xab", "ty", "α"] {
        for binder in [name.to_owned(), format!("{name}:*"), format!("({name} : *)")] {
            load(&format!(r#""\{binder}. {name}""#))
                .with_status(2)
                .saying("a single backslash")
                .saying("s.ron:2:2\n");
        }
    }
    load(r#""\\t.\n\tt""#).with_status(0);
    let other = load(r#""\\t.\nt )""#).with_status(2).saying("syntax error");
    assert!(!other.stderr.contains("backslash"), "{}", other.stderr);
}

#[test]
fn a_repeated_key_keeps_its_meaning_and_the_status() {
    let spec = r#"(name: "m", extends: "fomega", aliases: {"T": "*", "T": "*"},
        constants: [(name: "C", type: "* -> *")],
        rewrites: [(name: "r", from: "C (?a -> ?b)", to: "?b", when: {"?a": "□", "?a": "*"})])"#;
    let program = r#"system "s.ron"; assume A : T; assert C (* -> A) == A; assert C (A -> A) != A;"#;
    let folder = folder_with(&[("s.ron", spec.as_bytes()), ("p.sortal", program.as_bytes())]);
    sortal_in(&folder, &["check", "p.sortal"]).with_status(0);
}

#[test]
fn a_renamed_variable_leaves_the_written_names_alone() {
    check(r#"system "fomega"; assume y1 : *; show \y:*. (\(x y y2 : *). x -> y -> y2) y;"#)
        .with_status(0)
        .saying("λy:*. λy3:*. λy2:*. y → y3 → y2");
    check(
        r#"system "f"; decl f : forall (a : *) (u : a) (a a1 : *). a1 -> a = \a u a a1 v. let w = u in v;"#,
    )
    .with_status(1)
    .saying("expected: a2\n")
    .saying("found: a1\n");
    check(r#"system "fomega"; assume P : * -> *; decl f : forall (a b : *). P a -> P b = \_ x v. v;"#)
        .with_status(1)
        .saying("expected: P x\n")
        .saying("found: P x1\n");
}

#[test]
fn shared_parts_leave_the_written_names_alone() {
    let doubled = (0..14).fold("t1".to_owned(), |inner, _| format!("Twice ({inner})"));
    let program =
        format!(r#"system "fomega"; assume t1 : *; decl Twice = \a:*. a -> a; show \t2:*. {doubled} -> t2;"#);
    let shown = check(program).with_status(0).saying("let t1' = ").saying("let t2' = ").saying("λt2:*.");
    assert!(!shown.stdout.contains('@'), "{}", shown.stdout);
}

#[test]
fn proofs_leave_the_written_names_alone() {
    let program = r#"system "fomega"; assume h1 P : *; assume t : * -> *;"#;
    sortal_with(&["explain", "-f", "-", "t h1", "t P", "--given", "h1 == P", "--proof"], program)
        .with_status(0)
        .saying("λh1':")
        .saying("λP':* → *. h1' (λt':*. P' (t t'))");
}

#[test]
fn a_translation_leaves_the_written_names_alone() {
    let program = r#"system "li";
        decl T : Mono = int;
        decl f = \(a : Mono) (ra : Int) (RT : Int). ra;
        decl g = \(F : Mono -> Mono). 1;
        decl x = pack Mono (\b:Mono. Int) int 1;"#;
    let translated = sortal_with(&["translate", "-", "--to", "lir"], program)
        .with_status(0)
        .saying("decl RT' :")
        .saying("λa. λra'. λra. λRT. ra;")
        .saying("∀a':Mono. R a' → R (F a')")
        .saying("Exists Mono (λa'. Pair (R a') Int)");
    check(translated.stdout).with_status(0);
}

#[cfg(unix)]
#[test]
fn no_control_character_reaches_the_terminal() {
    const CONTROLS: &str = "\u{1b}]0;\u{7}\u{8}\u{7f}\u{9b}";
    let every: String =
        ('\u{1}'..='\u{9f}').filter(|&one| one.is_control() && !"\n\r".contains(one)).collect();
    let named = |name: &str| format!("{CONTROLS}\nforged{name}");
    let spec = format!(
        r#"(name: "{CONTROLS}", about: "{CONTROLS}", extends: "fomega", features: [Literals],
            constants: [(name: "C", type: "* -> *")],
            rewrites: [(name: "{CONTROLS}", from: "C ?a", to: "?a")])"#
    );
    let good = format!("system \"s.ron\"; assume A B : *; decl main = C A; show \"{CONTROLS}\";");
    let bad = format!(
        "system \"s.ron\"; {{- {every} -}} show 1 1; fail \"{CONTROLS}\" show 1 1;\nimport \"{CONTROLS}\";"
    );
    let [good_name, bad_name, missing, option] =
        [named("good"), named("bad"), named("none"), format!("--{CONTROLS}")];
    let folder = folder_with(&[
        ("s.ron", spec.as_bytes()),
        ("field.ron", format!("(name: \"a\", sorts: [\"{CONTROLS}\"])").as_bytes()),
        (&good_name, good.as_bytes()),
        (&bad_name, bad.as_bytes()),
    ]);
    let certificate =
        sortal_in(&folder, &["derive", "-f", &good_name, "main", "--format", "json"]).with_status(0);
    std::fs::write(folder.path().join("c.json"), &certificate.stdout).expect("it is written");
    assert!(certificate.json().to_string().contains('\u{9b}'), "the escape stands for the character");

    let typed = format!(":system\n:{CONTROLS}\n:type A {option}\n:load {CONTROLS}\n({CONTROLS}\n:q\n");
    let commands: [(&[&str], i32); 17] = [
        (&["check", &good_name], 0),
        (&["check", &bad_name, &missing], 2),
        (&["check", &option], 2),
        (&["spec", "s.ron"], 0),
        (&["spec", "s.ron", "--source"], 0),
        (&["spec", "field.ron"], 2),
        (&["query", "-f", &good_name, "?e : ?t"], 0),
        (&["which", "-f", &good_name, "main"], 0),
        (&["run", &good_name, "--trace"], 0),
        (&["derive", "-f", &good_name, r"\x:C A. x : A -> A"], 0),
        (&["derive", "-f", &good_name, "A A"], 1),
        (&["explain", "-f", &good_name, "C A", "A"], 0),
        (&["explain", "-f", &good_name, "C A", "B"], 1),
        (&["translate", &good_name, "--to", CONTROLS], 2),
        (&["verify", "c.json"], 0),
        (&["verify", &bad_name], 2),
        (&["repl", &good_name], 0),
    ];
    for (arguments, status) in commands {
        let has_documents = matches!(arguments[0], "derive" | "explain");
        for format in ["text", "json", "latex", "dot", "html", "svg"].into_iter().take(if has_documents {
            6
        } else {
            2
        }) {
            // Styles are forced, or the stream would strip what a terminal gets.
            let mut command = Command::new("env");
            command.args(["CLICOLOR_FORCE=1", "RUST_LOG=info", BINARY]).env_remove("NO_COLOR");
            command.args(arguments).args(["--format", format]).current_dir(&folder);
            let ran = run(&mut command, typed.as_bytes()).with_status(status);
            let written = ran.stdout + &ran.stderr;
            let is_style = |rest: &str| {
                rest.strip_prefix("\u{1b}[").is_some_and(|code| {
                    code.trim_start_matches(|one: char| one.is_ascii_digit() || one == ';').starts_with('m')
                })
            };
            let is_raw =
                |(at, one): (usize, char)| one.is_control() && one != '\n' && !is_style(&written[at..]);
            assert!(
                !written.char_indices().any(is_raw) && !written.contains("\nforged"),
                "{arguments:?} as {format}: {written:?}"
            );
        }
    }
}
