//! Definitions, references and renaming.

use serde_json::{Value, json};

use super::client::{Editor, applied, assert_says, cursor, list};

const PRELUDE: &str = "system \"omega\"; data N : * = { Z : N; S : N -> N };\n";

/// The text after renaming the name at the cursor, or why it is refused.
fn rename(editor: &mut Editor, version: u32, marked: &str, name: &str) -> Result<String, Value> {
    let (position, text) = cursor(&format!("{PRELUDE}{marked}"));
    editor.edit("a.sortal", version, &text);
    let mut reply = editor.about("a.sortal", "rename", json!({"position": position, "newName": name}));
    match reply["error"]["message"].take() {
        Value::Null => {
            Ok(applied(&text, &reply["result"]["changes"][editor.uri("a.sortal")]).replace(PRELUDE, ""))
        }
        why => Err(why),
    }
}

/// Each `#` is the name `x` that is renamed, from each of its places in turn. Every other `x` must stay.
#[test]
fn renaming_follows_every_kind_of_binder() {
    let (mut editor, mut version) = (Editor::new(json!({}), &[]), 0);
    for template in [
        r"decl f = \#:N. (\x:N. x) #;",
        r"decl f = \x:N. (\(# y : N). #) x;",
        r"decl f {# : *} (y : #) : # = y; decl x = 1;",
        r"decl f (# : N) : N = let x = # in x;",
        r"decl f (x : N) : N = let {- x -} # = x in #;",
        r"decl x = N; decl f = let rec # : x -> x = \n. # n in # Z;",
        r"decl x = Z; decl f = (let rec # (n : N) : N = # n in #) x;",
        r"decl f = let # = let rec x (n : N) : N = x n in x in # Z;",
        r"decl f = let rec { g (n : N) : N = # n; # (n : N) : N = g n } in #;",
        r"decl f (x : N) : N = case x of { Z => x; S # => # };",
        r"decl f (x : N) : N = case x, x of { S (S #), _ => #; _, _ => x };",
        r"decl f (x : N) : N = case x of { Z => x; # => # };",
        r"decl # = Z; decl x = S #; show x;",
        r"decl x = Z; decl # = S x; show #; fail assert # : Int;",
        r"decl rec { g (n : N) : N = # n; # (n : N) : N = g n }; assert # : N -> N given # Z == Z;",
        r"decl # = S; infixl 5 + = intAdd; decl bad : Int = # Z; decl open = # ?goal;",
        r"decl # = intAdd; infixl 5 + = #; show 1 + 2;",
        r"data T : * = { # : T; C : T -> T }; decl f (t : T) : N = case t of { # => Z; C # => Z; C y => Z };",
        r"data T (# : *) : * = { C : # -> T # where # == Int };",
        r"decl f : N = data T : * = { # : T; D : T } in case # of { # => Z; D => Z };",
    ] {
        for (place, _) in template.match_indices('#') {
            let marked = format!("{}‸{}", &template[..place], &template[place..]).replace('#', "x");
            version += 1;
            assert_eq!(
                rename(&mut editor, version, &marked, "new"),
                Ok(template.replace('#', "new")),
                "{marked}"
            );
        }
    }
    let renamed = rename(&mut editor, version + 1, "decl ‸x = Z; decl x = 1; show x@1;", "new");
    assert_eq!(renamed.as_deref(), Ok("decl new = Z; decl x = 1; show new;"));
    let renamed = rename(&mut editor, version + 2, r"decl y = Z; decl f = \‸x:N. x;", "y");
    assert_eq!(
        renamed.as_deref(),
        Ok(r"decl y = Z; decl f = \y:N. y;"),
        "hiding a name that is not used is no capture"
    );
}

#[test]
fn a_renaming_that_changes_the_meaning_is_refused() {
    let mut editor = Editor::new(json!({}), &[]);
    let cases = [
        (r"decl f = \‸x:N. \y:N. x;", "y", "captured"),
        (r"decl f = \y:N. \‸x:N. y;", "y", "captured"),
        (r"decl y = Z; decl ‸x = Z; show y;", "y", "captured"),
        (r"decl f (n : N) : N = case n of { S (S ‸x) => x; _ => n };", "Z", "captured"),
        (r"decl f = \‸x:Int. 1;", "1", "captured"),
        (r"decl ‸x = Z; decl x = Z; show x@2;", "y", "cannot rename"),
        (r"decl ‸x = Z;", "case", "cannot be a name"),
        (r"decl ‸x = Z;", "a b", "cannot be a name"),
        (r"decl ‸x = Z; decl y = (x;", "w", "until the errors are mended"),
        (r"infixl 5 + = intAdd; show 1 ‸+ 2;", "plus", "an operator"),
        (r#"import "church"; show ‸true;"#, "yes", "a bundled file"),
        (r"decl x ‸ = Z;", "y", "no name here"),
    ];
    for (version, (marked, name, why)) in (1..).zip(cases) {
        assert_says(&rename(&mut editor, version, marked, name).expect_err(marked), why);
    }
}

#[test]
fn a_global_name_is_followed_into_the_files_that_import_it() {
    let (library, closed) =
        ("assume A : *;\r\nassume a : A;", "system \"f\"; import \"../lib\"; decl c = \\b:A. a;");
    let files = [
        ("lib.sortal", library),
        ("deep/closed.sortal", closed),
        ("other.sortal", "system \"f\"; assume a : *;"),
    ];
    let capabilities = json!({"workspace": {"workspaceEdit": {"documentChanges": true}}});
    let mut editor = Editor::new(capabilities, &files.map(|(name, text)| (name, text.as_bytes())));
    let (position, text) = cursor("system \"f\"; import \"lib\"; show ‸a;");
    editor.check("main.sortal", 1, &text);
    let declaration = editor.at("main.sortal", "definition", &position);
    assert_eq!(
        (&declaration["uri"], &declaration["range"]["start"]),
        (&json!(editor.uri("lib.sortal")), &json!({"line": 1, "character": 7}))
    );
    for (is_included, count) in [(true, 3), (false, 2)] {
        let parameters = json!({"position": position, "context": {"includeDeclaration": is_included}});
        let found = editor.about("main.sortal", "references", parameters)["result"].take();
        assert_eq!((list(&found).len(), list(&found).contains(&declaration)), (count, is_included));
    }
    let mut rename =
        |name| editor.about("main.sortal", "rename", json!({"position": position, "newName": name}));
    assert_says(&rename("b")["error"]["message"], "closed.sortal:1 would be captured");
    let changes = rename("new")["result"]["documentChanges"].take();
    assert_eq!(
        [&changes[0]["textDocument"]["version"], &changes[1]["textDocument"]["version"]],
        [&json!(1), &Value::Null]
    );
    let renamed: Vec<_> = [&*text, library, closed]
        .iter()
        .zip(list(&changes))
        .map(|(text, change)| applied(text, &change["edits"]))
        .collect();
    assert_eq!(
        renamed,
        [text.replace(" a;", " new;"), library.replace(" a ", " new "), closed.replace(" a;", " new;")]
    );
}

#[test]
fn dedukti_modules_are_served() {
    let mut editor = Editor::new(json!({}), &[]);
    let (module, text) = (
        "N : Type.\nzero : N.\nsucc : N -> N.",
        "(; -- {- \" ;) n : nat.N. def twice : nat.N -> nat.N.\n[n] twice (nat.succ n) --> nat.succ (nat.succ (twice n)).\n\
         def f := in : nat.N => twice in.\ndef g := f nat.zero.",
    );
    let place = |line: u32, character: u32| json!({"line": line, "character": character});
    assert_says(&editor.check("main.dk", 1, text)[0]["message"], "there is no module `nat`");
    editor.edit("nat.dk", 1, module);
    assert_eq!(editor.diagnostics("main.dk", 1), json!([]));
    assert_eq!(editor.at("main.dk", "hover", &place(2, 30))["contents"]["value"], "in : nat.N");
    for (from, file, to) in [
        (place(1, 20), "main.dk", place(1, 1)),
        (place(2, 30), "main.dk", place(2, 9)),
        (place(3, 16), "nat.dk", place(1, 0)),
    ] {
        let found = editor.at("main.dk", "definition", &from);
        assert_eq!((&found["uri"], &found["range"]["start"]), (&json!(editor.uri(file)), &to));
    }
    assert_eq!(list(&editor.at("nat.dk", "references", &place(2, 0))).len(), 4);
    let completion = &editor.at("main.dk", "completion", &place(3, 17))["items"][0]["textEdit"];
    assert_eq!((&completion["newText"], &completion["range"]["start"]), (&json!("nat.zero"), &place(3, 11)));
    assert_eq!(list(&editor.about("main.dk", "documentSymbol", json!({}))["result"]).len(), 4);
    let refusal = editor.about("main.dk", "rename", json!({"position": place(2, 4), "newName": "h"}));
    assert_says(&refusal["error"]["message"], "Dedukti");
    assert_eq!(
        editor.check("nat.dk", 2, &format!("{module}\ndef bad : N := succ."))[0]["range"]["start"],
        place(3, 15)
    );
    assert_says(&editor.diagnostics("main.dk", 1)[0]["message"], "nat.dk:4: type mismatch");
}

#[test]
fn a_constant_leads_to_its_spec_and_cannot_be_renamed() {
    let spec =
        r#"Spec(name: "own", extends: "f", constants: [(name: "U", type: "*"), (name: "u", type: "‸U")])"#;
    let ((inside, spec), (position, text)) = (cursor(spec), cursor("system \"own\"; show ‸U;"));
    let mut editor = Editor::new(json!({}), &[]);
    editor.check("own.ron", 1, &spec);
    editor.check("a.sortal", 1, &text);
    let declaration = editor.at("a.sortal", "definition", &position);
    assert_eq!(declaration["uri"], editor.uri("own.ron"));
    assert_eq!(editor.at("own.ron", "definition", &inside), declaration);
    assert_eq!(editor.at("own.ron", "hover", &inside)["contents"]["value"], "U : *");
    assert_says(
        &editor.about("a.sortal", "prepareRename", json!({"position": position}))["error"]["message"],
        "a spec",
    );
}
