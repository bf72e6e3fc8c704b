//! Sortal beside whichever of `coqc` and `kocheck` are on the path. It prints Markdown tables.
//!
//! `cargo bench --bench peers` runs it all. With `-- WORD` it runs the shared workloads whose names
//! hold the word, or one of the parts `run`, `empty`, `cores` and `own`. With `-- FOLDER/` it checks the Dedukti
//! modules there.

mod dedukti;
mod dialects;
mod measure;
mod own;
mod workloads;

use std::path::Path;

use measure::{Cost, peer, sortal, sortal_runs};
use workloads::SHARED;

fn main() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    if let Some(library) = word.strip_prefix("copy:") {
        std::fs::create_dir_all(&folder).expect("a folder");
        return dedukti::write_copies(Path::new(library), &folder).expect("the copies are written");
    }
    if word == "write" {
        let writer = std::thread::Builder::new().stack_size(1 << 30).spawn(move || write_files(&folder));
        return writer.expect("a thread").join().expect("it ends").expect("the files are written");
    }
    // A child's peak memory starts from its parent's, so the writing is done in another process.
    let task = if word.contains('/') { format!("copy:{word}") } else { "write".to_owned() };
    let written =
        std::env::current_exe().and_then(|itself| std::process::Command::new(itself).arg(task).status());
    assert!(written.is_ok_and(|status| status.success()));
    if word.contains('/') {
        return dedukti::compare(Path::new(&word), &folder);
    }
    shared(&folder, &word);
    for (name, part) in [("run", run as fn(&Path)), ("empty", empty), ("cores", cores), ("own", own)] {
        if word.is_empty() || word == name {
            part(&folder);
        }
    }
}

fn write_files(folder: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let write = |name: &str, system: &str, declarations: &str, more_for_coq: &str| {
        let (for_coq, for_kontroli) = dialects::translate(declarations);
        std::fs::write(
            folder.join(format!("{name}.sortal")),
            format!("system \"{system}\";\n{declarations}"),
        )?;
        std::fs::write(folder.join(format!("{name}.v")), for_coq + more_for_coq)?;
        std::fs::write(folder.join(format!("{name}.dk")), for_kontroli)
    };
    for workload in &SHARED {
        for size in workload.sizes {
            write(&format!("{}_{size}", workload.name), workload.system, &(workload.declarations)(size), "")?;
        }
    }
    write(
        "parity_7",
        "coc",
        &workloads::parity_term(7),
        "Require Import Coq.Init.Ltac.\nEval vm_compute in main.\n",
    )?;
    std::fs::write(folder.join("empty.sortal"), "")
}

fn beside(peer: Option<Cost>, ours: Cost) -> String {
    peer.map_or("not run | ".to_owned(), |peer| format!("{peer} | {}", peer.times(ours)))
}

fn shared(folder: &Path, word: &str) {
    println!(
        "| workload | sortal | coqc | ratio | kocheck | ratio | growth in work, time, memory |\n|---|---|---|---|---|---|---|"
    );
    for workload in SHARED.iter().filter(|workload| workload.name.contains(word)) {
        let [small, large] = workload.sizes.map(|size| {
            sortal(folder, &["check", "--jobs", "1", &format!("{}_{size}.sortal", workload.name)], "out")
        });
        let name = format!("{}_{}", workload.name, workload.sizes[1]);
        let [coq, kontroli] = [format!("coqc -noinit -noglob {name}.v"), format!("kocheck {name}.dk")]
            .map(|command| beside(peer(folder, &command), large));
        let growth = format!(
            "{}x, {}, {:.1}x",
            workload.growth,
            large.times(small),
            large.megabytes / small.megabytes
        );
        println!("| {} | {large} | {coq} | {kontroli} | {growth} |", name.replace('_', "-"));
    }
}

fn run(folder: &Path) {
    let ours = sortal(folder, &["run", "parity_7.sortal"], "out");
    println!("\n| evaluation | sortal run | Coq's vm_compute | ratio |\n|---|---|---|---|");
    println!("| parity-7 | {ours} | {} |", beside(peer(folder, "coqc -noinit -noglob parity_7.v"), ours));
}

fn empty(folder: &Path) {
    sortal(folder, &["spec"], "systems");
    let systems = std::fs::read_to_string(folder.join("systems")).expect("the list of systems");
    let names = systems.lines().filter_map(|line| line.split_whitespace().next());
    let milliseconds = |system| {
        let runs = sortal_runs(folder, &["check", "--system", system, "empty.sortal"], "out", 100);
        (system, [0, runs.len() / 2].map(|rank| runs[rank].seconds * 1e3))
    };
    let mut times: Vec<_> = names.map(milliseconds).collect();
    times.sort_by(|first, second| first.1[1].total_cmp(&second.1[1]));
    println!("\n| an empty file, under | fastest of 100 runs | median |\n|---|---|---|");
    for (label, rank) in [("quickest", 0), ("middle", times.len() / 2), ("slowest", times.len() - 1)] {
        let (system, [fastest, median]) = times[rank];
        println!("| the {label} system, `{system}` | {fastest:.1} ms | {median:.1} ms |");
    }
}

fn cores(folder: &Path) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!("\n| copies of library-1000 in one `check`, on {cores} cores | sortal |\n|---|---|");
    for copies in [1, cores] {
        let arguments = [vec!["check"], vec!["library_1000.sortal"; copies]].concat();
        println!("| {copies} | {} |", sortal(folder, &arguments, "out"));
    }
}

fn own(folder: &Path) {
    println!("\n| workload | sortal |\n|---|---|");
    for workload in own::workloads() {
        std::fs::write(folder.join("FILE"), workload.program).expect("the program is written");
        let cost = workload.commands.iter().fold(Cost::default(), |cost, command| {
            let next = sortal(folder, &command.iter().map(String::as_str).collect::<Vec<_>>(), "out");
            std::fs::rename(folder.join("out"), folder.join("OUTPUT")).expect("the output is kept");
            cost.then(next)
        });
        println!("| {} | {cost} |", workload.name);
    }
}
