//! Each folder is a layer, which knows only those before it. Code under `#[cfg(test)]` is exempt.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree};

use crate::support::{files, root};

struct Plan {
    order: &'static [&'static str],
    /// Layers, and the earlier layers or crates that they still may not name.
    barred: &'static [(&'static [&'static str], &'static [&'static str])],
}

const RULES: Plan =
    Plan { order: &["terms", "system", "reduction", "equality", "typing", "admission"], barred: &[] };

const ENGINE: Plan = Plan {
    order: &[
        "source",
        "syntax",
        "spec",
        "elaborate",
        "session",
        "questions",
        "reports",
        "workbench",
        "cli",
        "repl",
        "editor",
        "launch",
    ],
    barred: &[
        (&["cli", "repl", "editor"], &["session", "elaborate", "spec", "sortal_rules"]),
        (&["editor"], &["cli", "repl"]),
    ],
};

/// The segments of a path. A glob ends in `*`.
type Path = Vec<String>;

/// What one module says, not counting the modules inside it.
#[derive(Default)]
struct Module {
    file: String,
    /// Each path under the name that `use` gives it.
    imports: Vec<(String, Path)>,
    /// The paths that stand anywhere else.
    mentions: Vec<Path>,
    types: BTreeSet<String>,
    /// The type of each inherent `impl`.
    extended: Vec<Path>,
}

#[derive(Default)]
struct Crate {
    modules: BTreeMap<Path, Module>,
    tests: Vec<Path>,
}

struct Reader<'a> {
    found: &'a mut Crate,
    file: &'a str,
    place: Path,
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        attribute.path().is_ident("cfg")
            && attribute.parse_args::<syn::Ident>().is_ok_and(|condition| condition == "test")
    })
}

fn segments(path: &syn::Path) -> Path {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

fn joined(path: &[String], last: &impl ToString) -> Path {
    [path, &[last.to_string()]].concat()
}

impl Reader<'_> {
    fn module(&mut self) -> &mut Module {
        let new = || Module { file: self.file.to_owned(), ..Module::default() };
        self.found.modules.entry(self.place.clone()).or_insert_with(new)
    }

    fn import(&mut self, prefix: &[String], tree: &UseTree) {
        let (name, last) = match tree {
            UseTree::Path(path) => return self.import(&joined(prefix, &path.ident), &path.tree),
            UseTree::Group(group) => return group.items.iter().for_each(|tree| self.import(prefix, tree)),
            UseTree::Name(name) => (name.ident.to_string(), name.ident.to_string()),
            UseTree::Rename(rename) => (rename.rename.to_string(), rename.ident.to_string()),
            UseTree::Glob(_) => ("*".to_owned(), "*".to_owned()),
        };
        self.module().imports.push((name, joined(prefix, &last)));
    }

    /// The typing rules stand inside macros, whose bodies `syn` leaves as tokens.
    fn scan(&mut self, prefix: &[String], tokens: TokenStream) {
        let (mut path, mut colons) = (prefix.to_vec(), 2);
        for token in tokens {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                TokenTree::Ident(name) if colons == 2 => (path, colons) = (joined(&path, name), 0),
                TokenTree::Group(group) if colons == 2 && group.delimiter() == Delimiter::Brace => {
                    self.scan(&std::mem::take(&mut path), group.stream());
                }
                _ => {
                    self.module().mentions.extend((path.len() > 1).then_some(path));
                    (path, colons) = match &token {
                        TokenTree::Ident(name) => (joined(prefix, name), 0),
                        _ => (Vec::new(), 0),
                    };
                    if let TokenTree::Group(group) = token {
                        self.scan(&[], group.stream());
                    }
                }
            }
        }
        self.module().mentions.extend((path.len() > 1).then_some(path));
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Mod(inner) if is_for_tests(&inner.attrs) => {
                self.found.tests.push(joined(&self.place, &inner.ident));
            }
            Item::Mod(inner) => {
                self.place.push(inner.ident.to_string());
                visit::visit_item_mod(self, inner);
                self.place.pop();
            }
            Item::Use(import) => self.import(&[], &import.tree),
            Item::Struct(syn::ItemStruct { ident, .. }) | Item::Enum(syn::ItemEnum { ident, .. }) => {
                self.module().types.insert(ident.to_string());
                visit::visit_item(self, item);
            }
            Item::Impl(block) => {
                if let (None, syn::Type::Path(of)) = (&block.trait_, &*block.self_ty) {
                    self.module().extended.push(segments(&of.path));
                }
                visit::visit_item(self, item);
            }
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.module().mentions.push(segments(path));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.scan(&[], call.tokens.clone());
    }

    /// `pub(crate)` uses nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

impl Crate {
    fn read(sources: &[(&str, &str)]) -> Crate {
        let mut found = Crate::default();
        for &(file, text) in sources {
            let mut place: Path = file.trim_end_matches(".rs").split('/').map(str::to_owned).collect();
            if file == "lib.rs" || file.ends_with("/mod.rs") {
                place.pop();
            }
            let mut reader = Reader { found: &mut found, file, place };
            reader.module();
            reader.visit_file(&syn::parse_file(text).unwrap_or_else(|error| panic!("{file}: {error}")));
        }
        found.modules.retain(|place, _| !found.tests.iter().any(|tests| place.starts_with(tests)));
        found
    }

    /// The layer or other crate that a path leads to, or `*` for all of the root.
    fn owner(&self, place: &[String], path: &[String]) -> String {
        let is_relative = place.is_empty() || matches!(&*path[0], "self" | "super");
        let mut absolute = if is_relative { place.to_vec() } else { Vec::new() };
        for segment in path {
            match &**segment {
                "crate" => absolute.clear(),
                "super" => drop(absolute.pop()),
                "self" => {}
                _ => absolute.push(segment.clone()),
            }
        }
        let Some(first) = absolute.first() else { return "*".to_owned() };
        let is_ours = is_relative || path[0] == "crate";
        if !is_ours && self.modules.contains_key(&absolute[..1]) {
            // A local name that is also a layer's, such as `questions::spec`.
            return place[0].clone();
        }
        let mut exports = self.modules.get(&Path::new()).into_iter().flat_map(|root| &root.imports);
        match exports.find(|(name, _)| is_ours && name == first) {
            Some((_, source)) => source[usize::from(matches!(&*source[0], "crate" | "self"))].clone(),
            None => first.clone(),
        }
    }

    fn defines(&self, layer: &String, name: &str) -> bool {
        self.modules.iter().any(|(place, module)| place.first() == Some(layer) && module.types.contains(name))
    }
}

impl Plan {
    fn rank(&self, layer: &str) -> Option<usize> {
        self.order.iter().position(|&known| known == layer)
    }

    fn forbids(&self, layer: &str, owner: &str) -> bool {
        owner == "*"
            || self.rank(owner) > self.rank(layer)
            || self.barred.iter().any(|(layers, barred)| layers.contains(&layer) && barred.contains(&owner))
    }

    fn violations(&self, sources: &[(&str, &str)]) -> Vec<String> {
        let (found, mut violations) = (Crate::read(sources), BTreeSet::new());
        for (place, module) in &found.modules {
            let mut report = |what: String| violations.insert(format!("{}: {what}", module.file));
            // Every layer may use what the root defines, so that lies beneath them all.
            let layer = place.first().cloned().unwrap_or_default();
            if !place.is_empty() && self.rank(&layer).is_none() {
                report(format!("`{layer}` has no place in the order"));
                continue;
            }
            // The root may re-export anything, but by name: a glob would hide which layer a name is from.
            let imports = module.imports.iter().filter(|(name, _)| !place.is_empty() || name == "*");
            for path in imports.map(|(_, path)| path).chain(&module.mentions) {
                let owner = found.owner(place, path);
                if self.forbids(&layer, &owner) {
                    report(format!("may not name `{}`", path.join("::")));
                }
            }
            for path in &module.extended {
                let import = module.imports.iter().find(|(name, _)| *name == path[0]);
                let path = import.map_or(path.clone(), |(_, source)| [source, &path[1..]].concat());
                let owner = found.owner(place, &path);
                let name = &path[path.len() - 1];
                if (owner != layer && self.rank(&owner).is_some()) || !found.defines(&layer, name) {
                    report(format!("adds methods to another layer's `{name}`"));
                }
            }
        }
        violations.into_iter().collect()
    }

    fn check(&self, folder: &str) {
        let read = |path: std::path::PathBuf| {
            let name = path.strip_prefix(root().join(folder)).expect("it is inside").to_string_lossy();
            (name.replace('\\', "/"), std::fs::read_to_string(&path).expect("it is text"))
        };
        let texts: Vec<_> = files(folder, "rs").into_iter().map(read).collect();
        // The binary and the build script are crates of their own.
        let sources: Vec<_> = texts
            .iter()
            .map(|(name, text)| (&**name, &**text))
            .filter(|(name, _)| !["main.rs", "build.rs"].contains(name))
            .collect();
        for layer in self.order {
            let is_there = |name: &str| name.split(['/', '.']).next() == Some(layer);
            assert!(sources.iter().any(|(name, _)| is_there(name)), "{folder} has no layer `{layer}`");
        }
        let violations = self.violations(&sources);
        assert!(violations.is_empty(), "in {folder}:\n{}", violations.join("\n"));
    }
}

#[test]
fn the_rules_point_one_way() {
    RULES.check("rules/src");
}

#[test]
fn the_engine_points_one_way() {
    ENGINE.check("engine");
}

/// What is wrong with one more file in a small crate of rules.
fn in_rules(file: &str, text: &str) -> Vec<String> {
    RULES.violations(&[
        ("lib.rs", "pub use terms::Terms; pub use reduction::{Budget, Halt as Stop}; pub fn recurse() {}"),
        ("terms/mod.rs", "pub struct Terms; #[cfg(test)] mod tests;"),
        ("typing/mod.rs", "pub struct Checker;"),
        (file, text),
    ])
}

#[test]
fn each_way_to_name_a_later_layer_is_caught() {
    for (text, named) in [
        ("use crate::typing::Checker;", "crate::typing::Checker"),
        ("use crate::{terms::Terms, typing::{Checker as Other}};", "crate::typing::Checker"),
        ("use super::super::typing;", "super::super::typing"),
        ("mod inner { use super::super::super::typing::*; }", "super::super::super::typing::*"),
        ("use crate::{Budget, Terms};", "crate::Budget"),
        ("fn f(_: Vec<crate::Stop>) {}", "crate::Stop"),
        ("fn f() { crate::typing::run(); }", "crate::typing::run"),
        ("fn f() { use crate::typing::run; }", "crate::typing::run"),
        ("fn f() { assert!(g(1, crate::typing::run())); }", "crate::typing::run"),
        ("macro_rules! m { () => { let x: $crate::Budget; } }", "crate::Budget"),
        ("m! { use crate::{Terms, typing::Checker}; }", "crate::typing::Checker"),
        ("#[cfg(not(test))] mod inner { use crate::Budget; }", "crate::Budget"),
        ("use crate::*;", "crate::*"),
        ("use crate as all;", "crate"),
    ] {
        assert_eq!(in_rules("system/a.rs", text), [format!("system/a.rs: may not name `{named}`")], "{text}");
    }
    assert_eq!(
        in_rules("system/mod.rs", "use super::Budget;"),
        ["system/mod.rs: may not name `super::Budget`"]
    );
}

#[test]
fn what_follows_the_flow_passes() {
    for (file, text) in [
        ("system/a.rs", "use crate::{Terms, recurse, terms::Terms as Arena}; pub(crate) fn f() {}"),
        ("system/a.rs", "use super::*; use super::typing; fn f() { typing::run(); }"),
        ("system/a.rs", "/// See [`crate::Budget`].\nconst TEXT: &str = \"crate::typing\";"),
        ("system/a.rs", "#[cfg(test)] mod tests { use crate::Budget; }"),
        ("terms/tests.rs", "use crate::Budget;"),
        ("admission/a.rs", "use crate::{Budget, typing::Checker}; impl Work for Checker {}"),
        ("terms/a.rs", "use crate::Terms; impl Terms {}"),
    ] {
        assert_eq!(in_rules(file, text), [""; 0], "{text}");
    }
}

#[test]
fn the_root_cannot_carry_a_later_layer_down() {
    assert_eq!(in_rules("lib.rs", "fn f() { typing::run(); }"), ["lib.rs: may not name `typing::run`"]);
    assert_eq!(in_rules("lib.rs", "pub use typing::*;"), ["lib.rs: may not name `typing::*`"]);
}

#[test]
fn a_folder_needs_a_place() {
    assert_eq!(in_rules("extras/mod.rs", ""), ["extras/mod.rs: `extras` has no place in the order"]);
    assert_eq!(in_rules("extras.rs", ""), ["extras.rs: `extras` has no place in the order"]);
}

#[test]
fn methods_stay_in_their_types_layer() {
    for text in [
        "use crate::Terms; impl Terms {}",
        "impl<'a> crate::terms::Terms<'a> {}",
        "use crate::Terms as Checker; impl Checker {}",
        "use super::Terms; impl Terms {}",
        "use crate::Terms; impl Terms {} mod inner { struct Terms; }",
    ] {
        assert_eq!(in_rules("typing/a.rs", text), ["typing/a.rs: adds methods to another layer's `Terms`"]);
    }
}

#[test]
fn front_ends_go_through_the_workbench() {
    let check = |file: &str, path: &str| ENGINE.violations(&[(file, &format!("use {path};"))]);
    for file in ["cli/mod.rs", "repl/mod.rs", "editor/mod.rs"] {
        for path in ["crate::session::Session", "crate::elaborate", "super::spec::Spec", "sortal_rules::Term"]
        {
            assert_eq!(check(file, path), [format!("{file}: may not name `{path}`")]);
        }
        assert_eq!(check(file, "crate::workbench::Workbench"), [""; 0]);
    }
    assert_eq!(check("repl/mod.rs", "crate::cli"), [""; 0]);
    assert_eq!(check("cli/mod.rs", "crate::repl"), ["cli/mod.rs: may not name `crate::repl`"]);
    assert_eq!(check("editor/mod.rs", "crate::cli"), ["editor/mod.rs: may not name `crate::cli`"]);
}
