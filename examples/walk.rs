//! Walks the derivation of a term, and prints each judgment above its premises.
//!
//! ```sh
//! cargo run --example walk -- f '\(a : *) (x : a). x'
//! ```

use std::collections::HashSet;
use std::process::ExitCode;

use sortal::{Error, Finding, ProofTree, Workbench};

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let system = arguments.next().unwrap_or_else(|| "f".to_owned());
    let term = arguments.next().unwrap_or_else(|| r"\(a : *) (x : a). x".to_owned());
    explore(&system, &term).unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::FAILURE
    })
}

fn explore(system: &str, term: &str) -> Result<ExitCode, Error> {
    match Workbench::new(system)?.derivation(term, None)? {
        Finding::Yes(tree) => {
            walk(&tree);
            return Ok(ExitCode::SUCCESS);
        }
        Finding::No(why) => {
            println!("underivable: {}", why.problem.message);
            why.path.iter().for_each(|goal| println!("  in {}", goal.term));
        }
    }
    Ok(ExitCode::FAILURE)
}

/// Premises are shared, so a walk that forgot where it had been could take exponential time.
fn walk(tree: &ProofTree) {
    let mut seen = HashSet::new();
    let mut pending: Vec<_> = tree.roots.iter().rev().map(|&root| (root, 0)).collect();
    while let Some((position, depth)) = pending.pop() {
        let inference = &tree.inferences[position];
        let line = format!("{}{}", "  ".repeat(depth), tree.judgment(position));
        if seen.insert(position) {
            println!("{line}   by {}", inference.rule);
            pending.extend(inference.premises.iter().rev().map(|&premise| (premise, depth + 1)));
        } else {
            println!("{line}   as above");
        }
    }
}
