//! A folder of Dedukti modules, for Sortal as they are and for kontroli as it needs them.

use std::collections::BTreeMap;
use std::path::Path;

use crate::measure::{peer, sortal};

/// Adds `module` after those that it names.
fn order<'a>(
    module: &'a str,
    texts: &'a BTreeMap<String, String>,
    seen: &mut Vec<&'a str>,
    ordered: &mut Vec<&'a str>,
) {
    if !seen.contains(&module) {
        seen.push(module);
        let is_named = |other: &&String| {
            texts[module].contains(&format!(" {other}.")) || texts[module].contains(&format!("({other}."))
        };
        texts.keys().filter(is_named).for_each(|other| order(other, texts, seen, ordered));
        ordered.push(module);
    }
}

/// Writes copies with no `#NAME` or `#REQUIRE` line, and a file that lists them in order.
pub fn write_copies(library: &Path, folder: &Path) -> std::io::Result<()> {
    let mut texts = BTreeMap::new();
    for path in modules(library)? {
        let stem = Path::new(&path).file_stem().unwrap_or_default().to_string_lossy().replace('-', "_");
        texts.insert(stem, std::fs::read_to_string(&path)?);
    }
    let (mut seen, mut ordered) = (Vec::new(), Vec::new());
    texts.keys().for_each(|module| order(module, &texts, &mut seen, &mut ordered));
    for (module, text) in &texts {
        let lines = text
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("#NAME") && !line.starts_with("#REQUIRE"));
        std::fs::write(folder.join(format!("{module}.dk")), lines.collect::<String>())?;
    }
    std::fs::write(
        folder.join("order"),
        ordered.iter().map(|module| format!("{module}.dk ")).collect::<String>(),
    )
}

fn modules(library: &Path) -> std::io::Result<Vec<String>> {
    let paths = library.canonicalize()?.read_dir()?.map(|entry| Ok(entry?.path().display().to_string()));
    let mut paths: Vec<_> = paths.collect::<std::io::Result<_>>()?;
    paths.retain(|path| path.ends_with(".dk"));
    paths.sort();
    Ok(paths)
}

pub fn compare(library: &Path, folder: &Path) {
    let paths = modules(library).expect("a folder of modules");
    println!("| library | threads | sortal | kocheck | ratio |\n|---|---|---|---|---|");
    for (jobs, option) in [("1", ""), ("2", "-j2")] {
        let arguments: Vec<_> =
            ["check", "--jobs", jobs].into_iter().chain(paths.iter().map(String::as_str)).collect();
        let ours = sortal(folder, &arguments, "out");
        let theirs = crate::beside(peer(folder, &format!("kocheck {option} $(cat order)")), ours);
        println!("| {} | {jobs} | {ours} | {theirs} |", library.file_name().unwrap_or_default().display());
    }
}
