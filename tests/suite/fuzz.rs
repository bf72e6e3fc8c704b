//! Damaged programs and specs must get a verdict with a place, and never a panic.
//! `PROPTEST_CASES=100000 cargo test --test suite fuzz` runs the same for longer.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestError, TestRunner};
use sortal::{Format, Verdict, Workbench};

use crate::support::files;

const CASES: u32 = 400;
const SEED: u64 = 1;
const ODDITIES: &[&str] =
    &["(", ")", "{-", "\"", "\\", "é", "𝜆", "\u{0}", "_", "?x", "@1", "auto", "[", "<", "-1", "□"];

/// A piece of a text is a word or any other character.
#[derive(Clone, Debug)]
enum Edit {
    DeletePiece(Index),
    OddityAfterPiece(Index, &'static str),
    OddityForWord(Index, &'static str),
    WordAfterWord(Index, Index),
    WordForWord(Index, Index),
}

/// Most edits put one word for another, as that gets past the parser and into the kernel.
fn edit() -> impl Strategy<Value = Edit> {
    let (place, oddity) = (any::<Index>, || select(ODDITIES));
    prop_oneof![
        1 => place().prop_map(Edit::DeletePiece),
        1 => (place(), oddity()).prop_map(|(piece, oddity)| Edit::OddityAfterPiece(piece, oddity)),
        1 => (place(), oddity()).prop_map(|(word, oddity)| Edit::OddityForWord(word, oddity)),
        1 => (place(), place()).prop_map(|(word, other)| Edit::WordAfterWord(word, other)),
        8 => (place(), place()).prop_map(|(word, other)| Edit::WordForWord(word, other)),
    ]
}

fn edited(text: &str, edits: &[Edit]) -> String {
    let is_word = |character: char| character.is_alphanumeric() || "?*□".contains(character);
    let characters: Vec<_> = text.chars().collect();
    let mut pieces: Vec<String> = characters
        .chunk_by(|&first, &second| is_word(first) && is_word(second))
        .map(String::from_iter)
        .collect();
    let words: Vec<_> = (0..pieces.len()).filter(|&position| pieces[position].starts_with(is_word)).collect();
    let at = |word: Index| *word.get(&words);
    for edit in edits {
        match *edit {
            Edit::DeletePiece(piece) => piece.get_mut(&mut pieces).clear(),
            Edit::OddityAfterPiece(piece, oddity) => piece.get_mut(&mut pieces).push_str(oddity),
            Edit::OddityForWord(word, oddity) => pieces[at(word)] = oddity.to_owned(),
            Edit::WordAfterWord(word, other) => {
                pieces[at(word)] = format!("{} {}", pieces[at(word)], pieces[at(other)]);
            }
            Edit::WordForWord(word, other) => pieces[at(word)] = pieces[at(other)].clone(),
        }
    }
    pieces.concat()
}

/// A file of these folders, and a damaged copy. The copy shrinks by losing edits, and then lines.
fn damaged(folders: &[&str], extension: &str) -> impl Strategy<Value = (String, String)> + use<> {
    let paths = folders.iter().flat_map(|folder| files(folder, extension));
    let texts: Vec<_> = paths.map(|path| std::fs::read_to_string(path).expect("it is readable")).collect();
    select(texts).no_shrink().prop_flat_map(|original| {
        let kept = vec(proptest::bool::weighted(1.0), original.lines().count());
        (vec(edit(), 1..4), kept).prop_map(move |(edits, kept)| {
            let text = edited(&original, &edits);
            let lines = text.split_inclusive('\n').zip(kept).filter_map(|(line, kept)| kept.then_some(line));
            (original.clone(), lines.collect())
        })
    })
}

fn configuration() -> ProptestConfig {
    let given = ProptestConfig::default();
    ProptestConfig {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { given.cases } else { CASES },
        rng_seed: if given.rng_seed == RngSeed::Random { RngSeed::Fixed(SEED) } else { given.rng_seed },
        failure_persistence: None,
        max_shrink_iters: 5000,
        ..given
    }
}

fn fuzz(folders: &[&str], extension: &str, attempt: fn(&str, &str) -> Result<(), sortal::Error>) {
    let (mut runner, refusals) = (TestRunner::new(configuration()), Cell::new(0));
    let outcome = runner.run(&damaged(folders, extension), |(original, text)| {
        if let Err(error) = attempt(&original, &text) {
            prop_assert!(error.problems().iter().all(|problem| problem.position.is_some()), "{error}");
            prop_assert_ne!(error.verdict(), Verdict::Accepted);
            refusals.set(refusals.get() + 1);
        }
        Ok(())
    });
    match outcome {
        Ok(()) => {}
        Err(TestError::Fail(reason, (_, text))) => panic!("{reason}\n{text}"),
        Err(TestError::Abort(reason)) => panic!("{reason}"),
    }
    let (refusals, cases) = (refusals.get(), runner.config().cases);
    assert!(refusals > cases / 4 && refusals < cases, "{refusals} of {cases} are refused");
}

#[test]
fn fuzzed_programs() {
    let folders = ["tests/programs/pts", "tests/programs/equality", "tests/programs/data"];
    fuzz(&folders, "sortal", |original, text| {
        let system = original
            .split_once("system \"")
            .and_then(|rest| rest.1.split_once('"'))
            .map_or("coc", |name| name.0);
        let mut workbench = Workbench::new(system).or_else(|_| Workbench::new("coc"))?;
        workbench.set_step_limit(200_000);
        workbench.check(text)?;
        // What is accepted must also survive the other commands.
        let last_name =
            text.rsplit_once("\ndecl ").and_then(|rest| rest.1.trim_start_matches("rec ").split(' ').next());
        if let Some(name) = last_name {
            drop((workbench.derive(name, Format::Text), workbench.run(name, sortal::Strategy::Need)));
        }
        Ok(())
    });
}

#[test]
fn fuzzed_specs() {
    fuzz(&["specs", "tests/bad-specs", "tests/programs"], "ron", |_, text| {
        Workbench::from_spec(text).map(drop)
    });
}
