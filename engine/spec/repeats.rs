//! Keys that are given twice in one map, which RON lets pass.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::file::SpecFile;
use super::{Text, invalid};
use crate::source::{Checked, Diagnostic, Sources};
use crate::syntax::canonical_name;

/// Warnings beyond these would tell nothing new.
const MOST_WARNINGS: usize = 20;

type Entry<'a> = (&'a Text, &'a Text);

/// The warnings for a file and its ancestors, oldest first. An alias with two meanings is an error.
pub(super) fn check(files: &[SpecFile], sources: &Sources) -> Checked<Vec<Diagnostic>> {
    let aliases: FxHashSet<_> =
        files.iter().flat_map(|file| file.aliases.keys()).map(|alias| canonical_name(&alias.value)).collect();
    let mut found = Vec::new();
    for file in files.iter().rev() {
        for (first, (key, target)) in repeats(&file.aliases) {
            let message = format!("the alias `{}` is given twice", key.value);
            let targets = [first.1, target].map(|target| canonical_name(&target.value));
            // Through another alias, two spellings may still mean one thing.
            if targets[0] != targets[1] && !targets.iter().any(|target| aliases.contains(target)) {
                let meanings = format!("it cannot name both `{}` and `{}`", first.1.value, target.value);
                return Err(invalid(message, key, sources).note(meanings));
            }
            found.push((message, key, "one entry is enough".to_owned()));
        }
        for (first, (key, _)) in file.rewrites.iter().flat_map(|rewrite| repeats(&rewrite.when)) {
            let holds = format!("only the first entry holds, which asks for the sort `{}`", first.1.value);
            found.push((format!("`{}` is given twice in `when`", key.value), key, holds));
        }
    }
    let warn = |(message, key, note): (String, &Text, String)| {
        Diagnostic::unusable(message).at(key.span(sources)).note(note)
    };
    Ok(found.into_iter().take(MOST_WARNINGS).map(warn).collect())
}

/// Each entry whose key was given before, after the first entry with that key.
fn repeats(map: &BTreeMap<Text, Text>) -> Vec<(Entry<'_>, Entry<'_>)> {
    // Texts are ordered by value, and then by place.
    let entries: Vec<_> = map.iter().collect();
    let runs = entries.chunk_by(|one, other| one.0.value == other.0.value);
    runs.flat_map(|run| run[1..].iter().map(|&later| (run[0], later))).collect()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::source::{Files, Sources};
    use crate::spec::Spec;

    fn warnings(name: &str, folder: &Path) -> Vec<(String, String, (usize, usize))> {
        let sources = &mut Sources::default();
        let spec = Spec::find(name, folder, &Files::default(), sources).expect("it loads");
        let placed = spec.warnings.iter().map(|warning| {
            let span = warning.span.expect("it has a place");
            (warning.message.clone(), sources.text(span).to_owned(), sources.position(span))
        });
        placed.collect()
    }

    #[test]
    fn a_key_given_twice_is_a_warning_at_its_second_place_even_in_a_parent() {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let parent = r#"(name: "parent", extends: "fomega", aliases: {"T": "*", "K": "□",
"T": "*"})"#;
        let child = r#"(name: "child", extends: "parent.ron", aliases: {"K": "□"},
constants: [(name: "c", type: "* -> *")],
rewrites: [(name: "r", from: "c (?a -> ?b)", to: "?b", when: {"?a": "*",
  "?a": "□"})])"#;
        for (name, text) in [("parent.ron", parent), ("child.ron", child)] {
            std::fs::write(folder.path().join(name), text).expect("it is written");
        }
        assert_eq!(
            warnings("child.ron", folder.path()),
            [
                ("the alias `T` is given twice".into(), r#""T""#.into(), (2, 1)),
                ("`?a` is given twice in `when`".into(), r#""?a""#.into(), (4, 3)),
            ]
        );
        assert_eq!(warnings("fomega-mu-i", folder.path()), []);
    }
}
