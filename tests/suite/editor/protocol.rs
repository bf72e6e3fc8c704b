//! The server's life, its background work, and the files that it reads.

use serde_json::{Value, json};

use super::client::{Editor, assert_says, cursor, list};

const GOOD: &str =
    "system \"henk\";\ndecl one : Int = 1;\ndecl rec count : Int -> Int = \\n. count (intAdd n one);\n";
const ENDLESS: &str = "assert count 0 != 1;\n";

#[test]
fn requests_out_of_turn_get_errors() {
    let mut editor = Editor::uninitialized(&[]);
    assert_eq!(editor.ask("shutdown", Value::Null)["error"]["code"], -32002);
    assert!(editor.ask("initialize", json!({"capabilities": {}}))["result"].is_object());
    assert_eq!(editor.ask("initialize", json!({"capabilities": {}}))["error"]["code"], -32600);
    assert_eq!(editor.ask("$/unknown", json!({}))["error"]["code"], -32601);
    editor.check("a.sortal", 1, GOOD);
    assert_eq!(editor.about("a.sortal", "hover", json!({"position": 3}))["error"]["code"], -32602);
    assert_eq!(editor.ask("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.about("a.sortal", "documentSymbol", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::new(json!({}), &[]).exit(), Some(1));
}

#[test]
fn a_malformed_message_is_refused_and_the_next_is_read() {
    let mut editor = Editor::new(json!({}), &[]);
    let refusal = |editor: &mut Editor| {
        editor.wait_for(|message| message["unidentified"].is_string())["unidentified"].take()
    };
    for (body, code) in [
        ("not JSON", "-32700"),
        ("", "-32700"),
        ("[1]", "-32600"),
        (r#"{"id": 1.5, "method": "a"}"#, "-32600"),
    ] {
        editor.send(body);
        assert_says(&refusal(&mut editor), code);
    }
    editor.write("Content-Length: many\r\n\r\n{}");
    assert_says(&refusal(&mut editor), "no `Content-Length`");
    editor.send(r#"{"id": 77, "method": 3}"#);
    assert_eq!(editor.reply(77)["error"]["code"], -32600);
    editor.notify("textDocument/didOpen", json!({"textDocument": 1}));
    assert_eq!(editor.check("a.sortal", 1, GOOD), json!([]));
}

#[test]
fn nothing_reads_standard_input() {
    let mut editor = Editor::new(json!({}), &[]);
    for (file, text) in [
        ("a.sortal", r#"system "f"; import "-";"#),
        ("b.sortal", r#"system "-";"#),
        ("c.ron", r#"Spec(name: "c", extends: "-")"#),
    ] {
        assert_says(&editor.check(file, 1, text)[0]["message"], "there is no standard input");
    }
    if cfg!(unix) {
        assert_says(
            &editor.check("d.sortal", 1, r#"system "f"; import "/dev/stdin";"#)[0]["message"],
            "only ordinary files",
        );
    }
}

#[test]
fn an_endless_check_holds_nothing_up() {
    let mut editor = Editor::new(json!({"workspace": {"inlayHint": {"refreshSupport": true}}}), &[]);
    editor.check("a.sortal", 1, GOOD);
    editor.edit("a.sortal", 2, &format!("-- moved\n{GOOD}{ENDLESS}"));
    let hover = editor.at("a.sortal", "hover", &json!({"line": 2, "character": 6}));
    assert_eq!(hover["contents"]["value"], "one : Int");
    assert_eq!(hover["range"]["start"], json!({"line": 2, "character": 5}));
    assert_eq!(editor.at("a.sortal", "hover", &json!({"line": 4, "character": 8})), Value::Null);
    assert_eq!(editor.check("b.sortal", 1, GOOD), json!([]));

    let start = json!({"line": 0, "character": 0});
    let range = json!({"range": {"start": start, "end": start}});
    let [cancelled, overtaken] =
        [(); 2].map(|()| editor.request_about("a.sortal", "codeAction", range.clone()));
    let renaming = editor.request_about(
        "a.sortal",
        "rename",
        json!({"position": hover["range"]["start"], "newName": "unit"}),
    );
    for id in [cancelled, renaming] {
        editor.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(editor.reply(id)["error"]["code"], -32800);
    }
    assert_says(&editor.check("a.sortal", 3, &format!("{GOOD}show two;"))[0]["message"], "unknown name");
    assert_eq!(editor.reply(overtaken)["error"]["code"], -32801);
    editor.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
    editor.ask("shutdown", Value::Null);
    assert_eq!(
        editor.unread,
        [Value::Null; 0],
        "the stale version gets no diagnostics, and no request two replies"
    );
}

#[test]
fn a_file_whose_first_check_is_endless_still_gets_answers() {
    let mut editor = Editor::new(json!({}), &[]);
    editor.edit("a.sortal", 1, &format!("{GOOD}{ENDLESS}"));
    assert_eq!(
        editor.at("a.sortal", "hover", &json!({"line": 1, "character": 6}))["contents"]["value"],
        "one : Int"
    );
    editor.ask("shutdown", Value::Null);
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn the_edited_statements_of_a_long_file_are_reported_first() {
    let filler: String = (0..1000).map(|number| format!("decl n{number} : Int = {number};\n")).collect();
    let start = "data N : * = { Z : N; S : N -> N }; assume A k : *; decl rec { e : N = o; o : N = S e }; infixl 6 + = intAdd;";
    let program =
        |edited: &str| format!("system \"omega\"; {start}\nshow old;\n{filler}{edited}\nassert x : Int;");
    let lines = |found: Value| {
        let mut lines: Vec<_> =
            list(&found).iter().filter_map(|found| found["range"]["start"]["line"].as_u64()).collect();
        lines.sort_unstable();
        lines
    };
    let mut editor = Editor::new(json!({}), &[]);
    assert_eq!(lines(editor.check("a.sortal", 1, &program("decl x = 1;\nshow mended;"))), [1, 1003]);
    let edited = program("decl x = \\y:k. case o of { Z => n7 + 1; _ => 0 };\n\nshow new;");
    assert_eq!(lines(editor.check("a.sortal", 2, &edited)), [1, 1004]);
    assert_eq!(lines(editor.diagnostics("a.sortal", 2)), [1, 1004, 1005], "then comes what the edit broke");
    // The check of the whole never ends here.
    let endless = format!("{GOOD}{ENDLESS}{filler}");
    editor.edit("b.sortal", 1, &endless);
    editor.about("b.sortal", "documentSymbol", json!({}));
    assert!(lines(editor.check("b.sortal", 2, &format!("{endless}show new;"))).contains(&1004));
}

#[test]
fn the_last_good_state_outlives_a_system_that_does_not_load() {
    let mut editor = Editor::new(json!({}), &[]);
    editor.check("a.sortal", 1, GOOD);
    assert_eq!(
        list(&editor.check("a.sortal", 2, &format!("\n{}\nshow 1;", GOOD.replace("henk", "hen")))).len(),
        1
    );
    assert_eq!(
        editor.at("a.sortal", "hover", &json!({"line": 2, "character": 6}))["contents"]["value"],
        "one : Int"
    );
}

#[test]
fn unsaved_imports_and_specs_are_read_from_the_editor() {
    let capabilities = json!({"textDocument": {"publishDiagnostics": {"relatedInformation": true}}});
    let mut editor = Editor::new(capabilities, &[("own.ron", br#"Spec(name: "own", extends: "stlc")"#)]);
    let main = "system \"own\"; import \"lib\";\ndecl id = \\a:*. \\x:a. x; assume b : B;";
    assert_says(&editor.check("main.sortal", 1, main)[0]["message"], "`lib` is neither");
    editor.edit("lib.sortal", 1, "system \"f\"; assume B : *;");
    let found = editor.diagnostics("main.sortal", 1);
    assert_eq!(list(&found).len(), 1);
    assert_says(&found[0]["message"], "has no rule");
    editor.edit("own.ron", 1, r#"Spec(name: "own", extends: "f")"#);
    assert_eq!(editor.diagnostics("main.sortal", 1), json!([]));
    editor.edit("lib.sortal", 2, "system \"f\"; assume B : *;\nshow C;");
    let related = &editor.diagnostics("main.sortal", 1)[0]["relatedInformation"][0]["location"];
    assert_eq!(
        (&related["uri"], &related["range"]["start"]["line"]),
        (&json!(editor.uri("lib.sortal")), &json!(1))
    );
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("own.ron")}}));
    assert_says(&editor.diagnostics("main.sortal", 1)[1]["message"], "has no rule");
}

#[test]
fn a_change_on_the_disk_is_seen() {
    let capabilities = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut editor = Editor::new(capabilities, &[("lib.sortal", b"")]);
    editor.wait_for(|message| message["method"] == "client/registerCapability");
    assert_eq!(list(&editor.check("main.sortal", 1, "system \"f\"; import \"lib\"; assume b : B;")).len(), 1);
    std::fs::write(editor.folder.path().join("lib.sortal"), "assume B : *;").expect("it is written");
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": editor.uri("lib.sortal"), "type": 2}]}),
    );
    assert_eq!(editor.diagnostics("main.sortal", 1), json!([]));
}

#[test]
fn a_text_is_read_as_the_command_line_reads_it() {
    let mut editor = Editor::new(json!({}), &[]);
    assert_eq!(editor.check("a.ron", 1, "\u{feff}Spec(name:\u{a0}\"a\",\r\n extends: \"f\")"), json!([]));
    let (place, text) = cursor("\u{feff}Spec(name: \"e\u{301}\", extends: ‸\"g\")");
    assert_eq!(editor.check("a.ron", 2, &text)[0]["range"]["start"], place);
    let (place, text) = cursor("system \"henk\"; assert \"e\u{301}e\u{301}\" == \"éé\"; show ‸1;");
    assert_eq!(editor.check("a.sortal", 1, &text), json!([]));
    assert_eq!(editor.at("a.sortal", "hover", &place)["range"]["start"], place);
}

#[test]
fn columns_count_what_the_client_prefers() {
    for (offered, chosen, column) in [
        (json!(null), "utf-16", 16),
        (json!(["utf-8", "utf-16"]), "utf-8", 18),
        (json!(["other", "utf-32"]), "utf-32", 15),
    ] {
        let mut editor = Editor::new(json!({"general": {"positionEncodings": offered}}), &[]);
        assert_eq!(editor.offer["positionEncoding"], chosen);
        let found =
            editor.check("a.sortal", 1, "system \"f\"; assume A : *;\ndecl f = 𝜆x:A. x;\ndecl g = 𝜆x:A. y;");
        assert_eq!(found[0]["range"]["start"]["character"], column);
        let hover = editor.at("a.sortal", "hover", &json!({"line": 1, "character": column}));
        assert_eq!(
            (&hover["contents"]["value"], &hover["range"]["start"]["character"]),
            (&json!("x : A"), &json!(column))
        );
    }
}

#[test]
fn a_client_gets_only_what_it_supports() {
    let text = "system \"omega\";\ndata B : * = { T : B; F : B };";
    let mut plain = Editor::new(json!({}), &[]);
    plain.check("a.sortal", 1, text);
    assert_eq!(
        [&plain.offer["semanticTokensProvider"], &plain.offer["codeActionProvider"]],
        [&Value::Null; 2]
    );
    assert_eq!(plain.offer["renameProvider"], true);
    let symbols = plain.about("a.sortal", "documentSymbol", json!({}))["result"].take();
    assert_eq!(
        (list(&symbols).len(), &symbols[1]["kind"], &symbols[1]["location"]["uri"]),
        (3, &json!(9), &json!(plain.uri("a.sortal")))
    );

    let symbols = json!({"hierarchicalDocumentSymbolSupport": true, "symbolKind": {"valueSet": [10, 22]}});
    let capabilities = json!({"hover": {"contentFormat": ["markdown"]}, "documentSymbol": symbols, "rename": {"prepareSupport": true}});
    let mut rich = Editor::new(json!({"textDocument": capabilities}), &[]);
    rich.check("a.sortal", 1, text);
    assert_eq!(rich.offer["renameProvider"], json!({"prepareProvider": true}));
    let symbols = rich.about("a.sortal", "documentSymbol", json!({}))["result"].take();
    assert_eq!(
        (list(&symbols).len(), &symbols[0]["children"][1]["name"], &symbols[0]["children"][1]["kind"]),
        (1, &json!("F"), &json!(22))
    );
    assert_eq!(symbols[0]["range"]["end"], json!({"line": 1, "character": 30}));
    let hover = rich.at("a.sortal", "hover", &json!({"line": 1, "character": 15}));
    assert_eq!(hover["contents"], json!({"kind": "markdown", "value": "```sortal\nT : B\n```"}));
}
