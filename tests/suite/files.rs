//! Files as people save them, name them and lose them.

use unicode_normalization::UnicodeNormalization;

use crate::support::{check, folder_with, sortal_in};

const SPEC: &str = "// Le système.\nSpec(\n    name: \"café\",\n    extends: \"f\",\n    constants: [(name: \"Thé\", type: \"*\")],\n)\n";
const PROGRAM: &str =
    "system \"spec.ron\"; -- déjà vu\nassume é : Thé;\nshow (λx:Thé. x) é;\nassert λé:Thé. é : missing;\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn with_latin1_comment(text: &str) -> Vec<u8> {
    let (first, rest) = text.split_once('\n').expect("two lines");
    [first.as_bytes(), b" \xe9\n", rest.as_bytes()].concat()
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let ways: [fn(&str) -> Vec<u8>; 10] = [
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| utf16(text, u16::to_le_bytes),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace(' ', "\t").into(),
        |text| text.replace(' ', "\u{a0}").into(),
        |text| text.nfd().collect::<String>().into(),
        with_latin1_comment,
    ];
    for save in ways {
        let folder = folder_with(&[("spec.ron", &save(SPEC)), ("main.sortal", &save(PROGRAM))]);
        let report = sortal_in(&folder, &["check", "main.sortal", "--format", "json"])
            .with_status(1)
            .saying("main.sortal:4:20")
            .json();
        let (file, problem) = (&report["files"][0], &report["files"][0]["diagnostics"][0]);
        assert_eq!((&file["system"], &file["shown"][0]["value"]), (&"café".into(), &"é".into()));
        assert_eq!(
            (&problem["message"], &problem["line"], &problem["column"]),
            (&"unknown name `missing`".into(), &4.into(), &20.into())
        );
    }
}

#[test]
fn text_pasted_from_a_paper_works_or_is_explained() {
    check("system \"hol\"; assert (𝜆a:∗. a) : ★ ⟶ ⋆; assert ◻ : Δ; assume Δ : *; fail assert □ : Δ;")
        .with_status(0);
    check("system “coc”;").with_status(2).saying("U+201C").saying("straight quote");
    check("system \"coc\"; assume A : *; assume f : A –> A;").with_status(2).saying("U+2013").saying("`->`");
    check(b"system \"f\"; assume K : \x81\xa0;").with_status(2).saying("not valid UTF-8");
    let folder = folder_with(&[("spec.ron", "Spec(name: “mine”)".as_bytes())]);
    sortal_in(&folder, &["spec", "spec.ron"]).with_status(2).saying("curly quote");
}

#[test]
fn paths_start_from_the_file_that_names_them() {
    let folder = folder_with(&[
        ("my specs/base.ron", br#"Spec(name: "base", sorts: ["Prop", "Type"], axioms: [("Prop", "Type")], rules: [("Prop", "Prop")])"#),
        ("my specs/poly.ron", br#"Spec(name: "poly", extends: "base.ron", rules: [("Type", "Prop")])"#),
        ("my work/lib/id.sortal", br"decl id = \a:Prop. \x:a. x;"),
        ("my work/main.sortal", br#"system "../my specs/poly.ron"; import "lib/id.sortal"; assert id : forall a:Prop. a -> a;"#),
    ]);
    sortal_in(&folder, &["check", "my work/main.sortal"]).with_status(0);
    sortal_in(folder.path().join("my specs"), &["check", "../my work/main.sortal"]).with_status(0);
    sortal_in(&folder, &["check", "my work/main.sortal", "--system", "my specs/base.ron"])
        .with_status(1)
        .saying("no rule (Type, Prop)");
}

#[test]
fn an_import_is_checked_once_and_sees_nothing_of_its_importer() {
    let folder = folder_with(&[
        ("base.sortal", b"assume A : *;"),
        ("left.sortal", br#"import "base"; assume a : A;"#),
        ("right.sortal", br#"import "base"; assume f : A -> A;"#),
        ("main.sortal", br#"system "stlc"; import "left"; assume A : *; import "right"; assert f a : A;"#),
        ("needy.sortal", b"assume b : B;"),
        ("giving.sortal", br#"system "stlc"; assume B : *; import "needy";"#),
    ]);
    sortal_in(&folder, &["check", "main.sortal"]).with_status(0);
    sortal_in(&folder, &["check", "giving.sortal"]).with_status(1).saying("unknown name `B`");
}

#[test]
fn a_file_that_cannot_be_used_says_why() {
    let folder = folder_with(&[
        ("a.sortal", br#"system "f"; import "b.sortal";"#),
        ("b.sortal", br#"import "a.sortal";"#),
        ("lost.sortal", br#"system "f"; import "gone.sortal"; assert x : y;"#),
        ("folder/typo.sortal", br#"system "f"; fail import "chruch";"#),
    ]);
    sortal_in(&folder, &["check", "a.sortal"])
        .with_status(2)
        .saying("import cycle: a.sortal imports b.sortal imports a.sortal");
    let lost = sortal_in(&folder, &["check", "lost.sortal"])
        .with_status(2)
        .saying("cannot read `gone.sortal`: no such file");
    assert!(!lost.stderr.contains("unknown name"), "no follow-on errors: {}", lost.stderr);
    sortal_in(&folder, &["check", "folder"]).with_status(2).saying("it is a folder");
    sortal_in(&folder, &["check", "folder/typo.sortal"]).with_status(2).saying("did you mean `church`?");
}
