//! Damaged certificates never crash the verifier, and what it still concludes the engine confirms.

use std::cell::{Cell, RefCell};

use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::Value;
use sortal_verify::format::{Certificate, Proof, Sides};
use sortal_verify::{conclude, verify};

use super::{certify, edits, open, programs};
use crate::Workbench;

const LARGEST: usize = 20_000;
const STEP_LIMIT: u64 = 1_000_000;

#[derive(Clone, Debug)]
enum ByteEdit {
    Set(Index, u8),
    Swap(Index, Index),
    InsertLargestNumber(Index),
    Delete(Index, usize),
}

fn byte_edit() -> impl Strategy<Value = ByteEdit> {
    let place = any::<Index>;
    prop_oneof![
        (place(), any::<u8>()).prop_map(|(place, byte)| ByteEdit::Set(place, byte)),
        (place(), place()).prop_map(|(place, other)| ByteEdit::Swap(place, other)),
        place().prop_map(ByteEdit::InsertLargestNumber),
        (place(), 0..40_usize).prop_map(|(place, count)| ByteEdit::Delete(place, count)),
    ]
}

fn damage_bytes(json: &str, edits: &[ByteEdit]) -> Vec<u8> {
    let mut bytes = json.as_bytes().to_vec();
    for edit in edits {
        let length = bytes.len();
        let at = |place: Index| place.index(length);
        match *edit {
            ByteEdit::Set(place, byte) => bytes[at(place)] = byte,
            ByteEdit::Swap(place, other) => bytes.swap(at(place), at(other)),
            ByteEdit::InsertLargestNumber(place) => drop(bytes.splice(at(place)..at(place), *b"4294967295")),
            ByteEdit::Delete(place, count) => drop(bytes.drain(at(place)..length.min(at(place) + count))),
        }
    }
    bytes
}

/// Each seed changes one leaf or list, which is as small as an edit gets, so only their number shrinks.
fn proof_edits() -> impl Strategy<Value = Vec<u64>> {
    vec(any::<u64>().no_shrink(), 1..3)
}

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
/// Says whether it still proves something.
fn damage_proof(
    workbench: &mut Workbench,
    json: &Value,
    honest: &Certificate,
    seeds: &[u64],
) -> Result<bool, TestCaseError> {
    let mut json = json.clone();
    seeds.iter().for_each(|&seed| edits::arbitrary(&mut json, &mut Rng::with_seed(seed)));
    let Ok(proof) = serde_json::from_value::<Proof>(json["proof"].clone()) else { return Ok(false) };
    let Ok(shown) = conclude(&proof) else { return Ok(false) };
    if (&shown.system, &shown.assumptions, &shown.declarations)
        == (&honest.system, &honest.assumptions, &honest.declarations)
    {
        let confirmed = workbench.check(&assertions(&shown));
        confirmed.map_err(|error| TestCaseError::fail(format!("{error}\nin {json}")))?;
    }
    Ok(true)
}

/// Damages each certificate `cases` times.
fn fuzz(seed: u64, cases: u32) {
    let mut seeded = TestRunner::new(ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 5000,
        ..ProptestConfig::default()
    });
    let damage = (vec(byte_edit(), 1..4), proof_edits());
    let (mut tried, survived) = (0, Cell::new(0));
    let folders =
        ["data", "declared", "equality", "pts", "rules"].map(|topic| format!("tests/programs/{topic}"));
    for path in programs(&folders.each_ref().map(String::as_str)) {
        let (mut session, items) = open(&path);
        session.options.limits.steps = STEP_LIMIT;
        let workbench = RefCell::new(Workbench::open(&path).unwrap());
        workbench.borrow_mut().set_step_limit(STEP_LIMIT);
        for item in items {
            let can_be_written = super::can_be_written(&session, super::subject(&session, &item));
            let written = certify(&mut session, &item, LARGEST).ok().filter(|_| can_be_written);
            let Some(text) = written.filter(|text| text.len() <= LARGEST) else { continue };
            let (json, honest) = (serde_json::from_str(&text).unwrap(), verify(text.as_bytes()).unwrap());
            // A runner counts its cases once, so each certificate needs its own.
            let mut runner = TestRunner::new_with_rng(seeded.config().clone(), seeded.new_rng());
            let outcome = runner.run(&damage, |(byte_edits, seeds)| {
                drop(verify(&damage_bytes(&text, &byte_edits)));
                let holds = damage_proof(&mut workbench.borrow_mut(), &json, &honest, &seeds)?;
                survived.set(survived.get() + u32::from(holds));
                Ok(())
            });
            outcome.unwrap_or_else(|error| panic!("{}: {}\n{error}", path.display(), assertions(&honest)));
            tried += cases;
        }
    }
    let survived = survived.get();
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
