//! Damaged certificates never crash the verifier, and what it still concludes the engine confirms.

use fastrand::Rng;
use serde_json::Value;
use sortal_verify::format::{Certificate, Proof, Sides};
use sortal_verify::{conclude, verify};

use super::{certify, edits, open, programs};
use crate::session::Session;
use crate::source::{Source, Verdict};

const LARGEST: usize = 20_000;

/// The claims as statements.
fn assertions(certificate: &Certificate) -> String {
    let equation = |sides: &Sides| format!("({}) == ({})", sides.left, sides.right);
    let hypotheses: Vec<_> = certificate.hypotheses.iter().map(equation).collect();
    let given =
        if hypotheses.is_empty() { String::new() } else { format!(" given {}", hypotheses.join(", ")) };
    let judgments =
        certificate.judgments.iter().flatten().map(|stated| format!("({}) : {}", stated.term, stated.of));
    let claims = judgments.chain(certificate.equation.iter().map(equation));
    claims.map(|claim| format!("assert {claim}{given};")).collect()
}

/// Damages the proof alone, as a forger would, who could always write the statement to match.
fn damage_proof(session: &mut Session, json: &Value, honest: &Certificate, random: &mut Rng) -> bool {
    let mut json = json.clone();
    (0..random.u8(1..3)).for_each(|_| edits::arbitrary(&mut json, random));
    let Ok(proof) = serde_json::from_value::<Proof>(json["proof"].clone()) else { return false };
    let Ok(shown) = conclude(&proof) else { return false };
    if (&shown.system, &shown.assumptions, &shown.declarations)
        == (&honest.system, &honest.assumptions, &honest.declarations)
    {
        session.extend(Source::unsaved("<claim>", &assertions(&shown)));
        assert_eq!(session.verdict(), Verdict::Accepted, "{:?} in {json}", session.problems);
    }
    true
}

fn damage_bytes(json: &str, random: &mut Rng) {
    let mut bytes = json.as_bytes().to_vec();
    for _ in 0..random.u8(1..4) {
        let (place, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        match random.u8(..4) {
            0 => bytes[place] = random.u8(..),
            1 => bytes.swap(place, other),
            2 => drop(bytes.splice(place..place, *b"4294967295")),
            _ => drop(bytes.drain(place..bytes.len().min(place + other % 40))),
        }
    }
    drop(verify(&bytes));
}

fn fuzz(seed: u64, rounds: usize) {
    let (mut random, mut tried, mut survived) = (Rng::with_seed(seed), 0, 0);
    let folders =
        ["data", "declared", "equality", "pts", "rules"].map(|topic| format!("tests/programs/{topic}"));
    for path in programs(&folders.each_ref().map(String::as_str)) {
        let (mut session, items) = open(&path);
        session.checker.budget.step_limit = 1_000_000;
        for item in items {
            let written = certify(&mut session, &item, LARGEST).ok();
            let Some(text) = written.filter(|text| text.len() <= LARGEST) else { continue };
            let (json, honest) = (serde_json::from_str(&text).unwrap(), verify(text.as_bytes()).unwrap());
            for _ in 0..rounds {
                damage_bytes(&text, &mut random);
                survived += usize::from(damage_proof(&mut session, &json, &honest, &mut random));
                tried += 1;
            }
        }
    }
    println!("{tried} damaged proofs, of which {survived} still hold");
    assert!(0 < survived && survived < tried / 2);
}

#[test]
fn damaged_certificates_prove_nothing_false() {
    fuzz(1, 8);
}

#[test]
#[ignore = "it takes minutes"]
fn many_damaged_certificates_prove_nothing_false() {
    fuzz(2, 600);
}
