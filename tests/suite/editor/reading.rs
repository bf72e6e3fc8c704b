//! Completion, semantic tokens, inlay hints, and goals on hover.

use serde_json::{Value, json};

use super::client::{Editor, applied, assert_says, cursor, list, offset};

fn labels(editor: &mut Editor, version: u32, marked: &str) -> Vec<String> {
    let (position, text) = cursor(marked);
    editor.check("a.sortal", version, &text);
    let label = |item: &Value| {
        format!("{} {}", item["label"].as_str().unwrap_or("?"), item["detail"].as_str().unwrap_or("-"))
    };
    list(&editor.at("a.sortal", "completion", &position)["items"]).iter().map(label).collect()
}

#[test]
fn completion_offers_what_is_in_scope_there() {
    let mut editor = Editor::new(json!({}), &[]);
    let start = r#"system "f"; assume A : *; assume zeta : A; decl f = \zone:A. zone;"#;
    let cases: [(&str, &[&str]); 5] = [
        (r"decl g = \zip:A. z‸; assume zulu : A;", &["zip -", "zeta A"]),
        (r"decl g = \zeta:*. z‸;", &["zeta -"]),
        (r"decl g (zip : A) = f (z‸", &["zip -", "zeta A"]),
        (r"assu‸", &["assume -"]),
        (r#"import "leibniz‸"#, &["leibniz -"]),
    ];
    for (version, (marked, wanted)) in (1..).zip(cases) {
        assert_eq!(labels(&mut editor, version, &format!("{start} {marked}")), wanted, "{marked}");
    }
}

#[test]
fn semantic_tokens_use_the_types_that_the_client_knows() {
    let types =
        ["parameter", "function", "type", "enum", "enumMember", "operator", "comment", "number", "keyword"];
    let tokens = json!({"tokenTypes": types, "tokenModifiers": ["declaration"]});
    let mut editor = Editor::new(json!({"textDocument": {"semanticTokens": tokens}}), &[]);
    let text = "system \"omega\"; {- a\n𝜆 -} data N : * = { Z : N };\ninfixl 5 + = intAdd; decl f (show : Int) = show + 1;";
    editor.check("a.sortal", 1, text);
    let data: Vec<[usize; 5]> =
        list(&editor.about("a.sortal", "semanticTokens/full", json!({}))["result"]["data"])
            .chunks(5)
            .map(|token| serde_json::from_value(json!(token)).expect("five numbers"))
            .collect();
    let (mut line, mut column, mut found) = (0, 0, Vec::new());
    for [lines, columns, length, kind, modifiers] in data {
        (line, column) = (line + lines, if lines == 0 { column + columns } else { columns });
        let [start, end] =
            [column, column + length].map(|column| offset(text, &json!({"line": line, "character": column})));
        let kind =
            editor.offer["semanticTokensProvider"]["legend"]["tokenTypes"][kind].as_str().expect("a type");
        found.push(format!("{}={kind}{}", &text[start..end], "!".repeat(modifiers)));
    }
    assert_eq!(
        found.join(" "),
        "system=keyword {- a=comment 𝜆 -}=comment data=keyword N=enum! *=type Z=enumMember! N=enum infixl=keyword 5=number \
         +=operator! decl=keyword f=function! show=parameter! Int=type show=parameter +=operator 1=number"
    );
}

#[test]
fn inlay_hints_show_what_was_inferred() {
    let mut editor = Editor::new(json!({}), &[]);
    let lines = [
        "system \"omega\"; data L (a : *) : * = { Nil : L a; Cons : a -> L a -> L a };",
        "decl rec map {a b : *} (f : a -> b) (xs : L a) : L b = case xs of { Nil => Nil« {b}»; Cons x r => Cons« {b}» (f x) (map« {a}»« {b}» f r) };",
        "decl one = Cons {Int} 1 Nil« {Int}»; decl g = \\x:_« = Int». case x of { 0 => Cons« {L Int}» one Nil« {L Int}»; _ => Nil« {L Int}» };",
    ];
    let marked = lines.join("\n");
    let text: String = marked.split(['«', '»']).step_by(2).collect();
    assert_eq!(editor.check("a.sortal", 1, &text), json!([]));
    let mut hints = |from: u32| {
        let range = json!({"start": {"line": from, "character": 0}, "end": {"line": 3, "character": 0}});
        editor.about("a.sortal", "inlayHint", json!({"range": range}))["result"].take()
    };
    let edit = |hint: &Value| {
        let label = format!("« {}»", hint["label"].as_str().expect("a label"));
        json!({"range": {"start": hint["position"], "end": hint["position"]}, "newText": label})
    };
    assert_eq!(applied(&text, &list(&hints(0)).iter().map(edit).collect()), marked);
    assert_eq!(list(&hints(2)).len(), 5);
}

#[test]
fn each_goal_has_its_own_hover() {
    let mut editor = Editor::new(json!({}), &[]);
    let (position, text) =
        cursor("system \"omega\"; decl f (g : Int -> String -> Int) : Int = g ?first ?sec‸ond;");
    editor.check("a.sortal", 1, &text);
    let said = &editor.at("a.sortal", "hover", &position)["contents"]["value"];
    assert_says(said, "the goal `?second` must have type `String`");
    assert_says(said, "g : Int → String → Int");
    assert!(!said.to_string().contains("?first"));
}
