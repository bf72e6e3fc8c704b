//! The built-in `strEq`, through each question.

use serde_json::json;

use crate::support::{folder_with, sortal, sortal_in, sortal_with};

#[test]
fn every_strategy_compares_strings() {
    for (other, answer) in [("ab", "1"), ("ba", "2")] {
        let program = format!(r#"system "omega"; decl main = strEq (strAppend "a" "b") "{other}" Int 1 2;"#);
        for strategy in ["need", "name", "value"] {
            for flags in [&[][..], &["--erase"]] {
                let arguments = [&["run", "-", "-e", "main", "--strategy", strategy], flags].concat();
                let ran = sortal_with(&arguments, &program).with_status(0);
                assert_eq!(ran.stdout.split_whitespace().next(), Some(answer), "{arguments:?}");
            }
        }
    }
}

#[test]
fn the_verifier_compares_the_strings_itself() {
    for (other, answer, forged) in [("a", "1", None), ("b", "2", Some("a"))] {
        let term = format!(r#"strEq "a" "{other}" Int 1 2"#);
        let mut certificate = sortal(&["explain", &term, answer, "--system", "omega", "--format", "json"])
            .with_status(0)
            .json();
        sortal_with(&["verify", "-"], certificate.to_string()).with_status(0);
        let Some(forged) = forged else { continue };
        let rows = certificate["proof"]["terms"].as_array_mut().expect("a table");
        *rows.iter_mut().find(|row| row["text"] == other).expect("the string") = json!({"text": forged});
        sortal_with(&["verify", "-"], certificate.to_string())
            .with_status(1)
            .saying("the reason does not give these sides");
    }
}

#[test]
fn a_spec_keeps_its_own_name() {
    for (fields, claim) in [
        (r#"extends: "omega", constants: [(name: "strEq", type: "Int", value: "7")]"#, ["strEq", "7"]),
        (r#"extends: "omega", aliases: {"strEq": "intAdd"}"#, ["strEq 1 2", "3"]),
        (r#"extends: "omega", sorts: ["strEq"], axioms: [("strEq", "□")]"#, ["strEq", "strEq"]),
        (r#"extends: "stlc", features: [Literals]"#, [r#"strEq "a" "a" Int 1 2"#, "1"]),
    ] {
        let folder = folder_with(&[("own.ron", format!(r#"Spec(name: "own", {fields})"#).as_bytes())]);
        let arguments = ["explain", claim[0], claim[1], "--system", "own.ron", "--format", "json"];
        sortal_with(&["verify", "-"], sortal_in(&folder, &arguments).with_status(0).stdout).with_status(0);
    }
}
