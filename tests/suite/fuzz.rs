//! Damaged programs and specs must get a verdict with a place, and never a panic.
//! `FUZZ_ROUNDS=100000 cargo test fuzz` runs the same for longer.

use fastrand::Rng;
use sortal::{Format, Strategy, Verdict, Workbench};

use crate::support::files;

const ODDITIES: [&str; 16] =
    ["(", ")", "{-", "\"", "\\", "é", "𝜆", "\u{0}", "_", "?x", "@1", "auto", "[", "<", "-1", "□"];

fn texts(folders: &[&str], extension: &str) -> Vec<String> {
    let paths = folders.iter().flat_map(|folder| files(folder, extension));
    paths.map(|path| std::fs::read_to_string(path).expect("it is readable")).collect()
}

/// Most edits put one word for another, as that gets past the parser and into the kernel.
fn damaged(random: &mut Rng, text: &str) -> String {
    let is_word = |character: char| character.is_alphanumeric() || "?*□".contains(character);
    let characters: Vec<_> = text.chars().collect();
    let mut pieces: Vec<String> = characters
        .chunk_by(|&first, &second| is_word(first) && is_word(second))
        .map(String::from_iter)
        .collect();
    let words: Vec<_> = (0..pieces.len()).filter(|&position| pieces[position].starts_with(is_word)).collect();
    for _ in 0..random.usize(1..4) {
        let [word, other] = [(); 2].map(|()| words[random.usize(..words.len())]);
        let anywhere = random.usize(..pieces.len());
        match random.usize(..12) {
            0 => pieces[anywhere].clear(),
            1 => pieces[anywhere] += ODDITIES[random.usize(..ODDITIES.len())],
            2 => pieces[word] = ODDITIES[random.usize(..ODDITIES.len())].to_owned(),
            3 => pieces[word] = format!("{} {}", pieces[word], pieces[other]),
            _ => pieces[word] = pieces[other].clone(),
        }
    }
    pieces.concat()
}

fn fuzz(texts: &[String], attempt: fn(&str, &str) -> Result<(), sortal::Error>) {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().expect("a number"));
    let mut refusals = 0;
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let original = &texts[random.usize(..texts.len())];
        let text = damaged(&mut random, original);
        let outcome = std::panic::catch_unwind(|| attempt(original, &text))
            .unwrap_or_else(|_| panic!("seed {seed}:\n{text}"));
        if let Err(error) = outcome {
            assert!(
                error.problems().iter().all(|problem| problem.position.is_some()),
                "seed {seed}: {error}"
            );
            assert_ne!(error.verdict(), Verdict::Accepted);
            refusals += 1;
        }
    }
    assert!(refusals > rounds / 4 && refusals < rounds, "{refusals} of {rounds} are refused");
}

#[test]
fn fuzzed_programs() {
    let folders = ["tests/programs/pts", "tests/programs/equality", "tests/programs/data"];
    fuzz(&texts(&folders, "sortal"), |original, text| {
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
            drop((workbench.derive(name, Format::Text), workbench.run(name, Strategy::Need)));
        }
        Ok(())
    });
}

#[test]
fn fuzzed_specs() {
    fuzz(&texts(&["specs", "tests/bad-specs", "tests/programs"], "ron"), |_, text| {
        Workbench::from_spec(text).map(drop)
    });
}
