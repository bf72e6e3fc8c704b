//! Code actions. Each is applied, and the result is checked.

use serde_json::{Value, json};

use super::client::{Editor, applied, assert_says, cursor, list};

fn with_literals(workspace: Value) -> Editor {
    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}});
    Editor::new(json!({"textDocument": {"codeAction": literals}, "workspace": workspace}), &[])
}

/// The text, and the actions at its cursor.
fn actions(editor: &mut Editor, version: u32, marked: &str) -> (String, Value) {
    let (position, text) = cursor(marked);
    editor.edit("a.sortal", version, &text);
    let parameters = json!({"range": {"start": position, "end": position}, "context": {"diagnostics": []}});
    (text, editor.about("a.sortal", "codeAction", parameters)["result"].take())
}

#[test]
fn a_goal_is_filled_with_what_find_has() {
    let mut editor = with_literals(json!({}));
    let start = "system \"f\"; assume A B C : *; assume use : B -> C;";
    let cases = [
        ("decl f (g : A -> B) (a : A) : B = ‸?goal;", "= g a;"),
        ("decl f (g : A -> B) (a : A) : C = use ?go‸al;", "= use (g a);"),
        ("decl f (h : A -> B -> C) (a : A) (b : B) : C = h ?first‸ ?second;", "= h a ?second;"),
        ("decl f (h : A -> B -> C) (b : B) (a : A) : C = h ?first ‸?second;", "= h ?first b;"),
    ];
    for (round, (marked, ending)) in (0..).zip(cases) {
        let (text, found) = actions(&mut editor, 2 * round + 1, &format!("{start} {marked}"));
        let filled = applied(&text, &found[0]["edit"]["changes"][editor.uri("a.sortal")]);
        assert!(filled.ends_with(ending), "{filled}");
        let whole = filled.replace("?first", "a").replace("?second", "b");
        assert_eq!(editor.check("a.sortal", 2 * round + 2, &whole), json!([]));
    }
    assert_eq!(actions(&mut editor, 9, &format!("{start} decl a : A = ‸?goal;")).1, json!([]));
}

#[test]
fn the_missing_branches_are_added() {
    let mut editor = with_literals(json!({}));
    let start = "system \"omega\"; data N : * = { Z : N; S : N -> N }; data L (a : *) : * = { Nil : L a; Cons : a -> L a -> L a };\n\
                 decl f (n : N) (l : L N) (i : Int) : N = ‸case ";
    let cases = [
        "n of { Z => Z«; S x1 => ?goal» };",
        "n of {« Z => ?goal; S x1 => ?goal »};",
        "n of {\n  S (S m) => m«;\n  Z => ?goal;\n  S Z => ?goal»; -- }\n};",
        "n of {\r\n  Z => Z«;\r\n  S x1 => ?goal»\r\n};",
        "l of { Nil => Z«; Cons x1 x2 => ?goal» };",
        "l, n of { «Nil, _ => ?goal; Cons x1 x2, _ => ?goal »};",
        "l, n of { Nil, Z => Z«; Nil, S x1 => ?goal; Cons x1 x2, _ => ?goal» };",
        "l of { Cons x1 Nil => x1«; Nil => ?goal; Cons x2 (Cons x3 x4) => ?goal» };",
        "i of { 0 => Z; 1 => Z«; _ => ?goal» };",
    ];
    for (round, case) in (0..).zip(cases) {
        let start = if case.contains('\r') { start.replace('\n', "\r\n") } else { start.to_owned() };
        let before: String = case.split(['«', '»']).step_by(2).collect();
        let (text, found) = actions(&mut editor, 2 * round + 1, &format!("{start}{before}"));
        assert_says(&found[0]["title"], "Add the missing branch");
        let mended = applied(&text, &found[0]["edit"]["changes"][editor.uri("a.sortal")]);
        assert_eq!(mended, format!("{start}{case}").replace(['‸', '«', '»'], ""));
        assert_eq!(
            editor.check("a.sortal", 2 * round + 2, &mended.replace("?goal", "Z")),
            json!([]),
            "{case}"
        );
    }
    assert_eq!(actions(&mut editor, 99, &format!("‸{}n of {{}};", start.replace('‸', ""))).1, json!([]));
}

#[test]
fn the_missing_rule_is_added_to_the_spec() {
    let mut editor = with_literals(json!({}));
    let specs = [
        "Spec(name: \"own\"«,\n    rules: [(\"□\", \"*\")]», about: \"rules: [\", extends: \"stlc\")",
        "Spec(name: \"own\", extends: \"stlc\", rules: /* [ */ [«(\"□\", \"*\")»])",
        "Spec(name: \"own\", rules: [(\"*\", \"□\")«, (\"□\", \"*\")» , // ]\n], extends: \"stlc\", features: [Eta], aliases: {\"K\": \"□\"},\n\
         constants: [(name: \"U\", type: r\"*\")])",
    ];
    for (round, marked) in (0..).zip(specs) {
        let spec: String = marked.split(['«', '»']).step_by(2).collect();
        editor.edit("own.ron", 2 * round + 1, &spec);
        let (text, found) = actions(&mut editor, 2 * round + 1, r#"system "own"; decl id = ‸\a:*. \x:a. x;"#);
        assert_eq!(found[0]["title"], "Add (□, *) to the `rules` of `own`");
        let mended = applied(&spec, &found[0]["edit"]["changes"][editor.uri("own.ron")]);
        assert_eq!(mended, marked.replace(['«', '»'], ""));
        editor.edit("own.ron", 2 * round + 2, &mended);
        assert_eq!(editor.check("a.sortal", 2 * round + 2, &text), json!([]));
    }
}

#[test]
fn a_bundled_spec_is_extended_by_a_new_file() {
    let program = r#"system "stlc"; decl id = ‸\a:*. \x:a. x;"#;
    assert_eq!(actions(&mut with_literals(json!({})), 1, program).1, json!([]));
    let mut editor = with_literals(json!({"workspaceEdit": {"resourceOperations": ["create"]}}));
    let (text, found) = actions(&mut editor, 1, program);
    let changes = &found[0]["edit"]["documentChanges"];
    assert_eq!(changes[0], json!({"kind": "create", "uri": editor.uri("a.ron")}));
    editor.edit("a.ron", 1, &applied("", &changes[1]["edits"]));
    assert_eq!(editor.check("a.sortal", 2, &applied(&text, &changes[2]["edits"])), json!([]));
    assert_says(&actions(&mut editor, 3, program).1[0]["title"], "`a-2.ron`");
}

#[test]
fn a_client_without_literals_gets_commands() {
    let mut editor = Editor::new(json!({"workspace": {"applyEdit": true}}), &[]);
    let (text, found) =
        actions(&mut editor, 1, "system \"omega\"; data U : * = { u : U }; decl f : U = ‸case u of {};");
    assert_eq!(list(&editor.offer["executeCommandProvider"]["commands"]), [found[0]["command"].clone()]);
    editor.ask("workspace/executeCommand", found[0].clone());
    let edit = editor.wait_for(|message| message["method"] == "workspace/applyEdit")["params"]["edit"].take();
    assert!(applied(&text, &edit["changes"][editor.uri("a.sortal")]).ends_with("case u of { u => ?goal };"));
}
