//! Properties of `self/shallow`, `self/fomega`, `self/u` and `self/u-coercions`, on generated terms.

use crate::generator::{Calculus, Generator, Sample};
use crate::support::check;

const SEEDS: u64 = 10;
const SAMPLES_PER_SEED: usize = 30;

/// Checks the `statements` about each sample.
fn for_samples(system: &str, calculus: Calculus, library: &str, statements: impl Fn(&Sample) -> String) {
    for seed in 0..SEEDS {
        let mut generator = Generator::new(seed, calculus);
        let body: Vec<_> = (0..SAMPLES_PER_SEED).map(|_| statements(&generator.sample())).collect();
        let declarations = generator.declarations();
        let program =
            format!("system \"{system}\"; import \"{library}\";\n{declarations}{}", body.join("\n"));
        check(program).with_status(0);
    }
}

fn deep_properties(Sample { program, of }: &Sample) -> String {
    format!(
        "assert [{program}] : Exp [{of}];
         assert unquote [{of}] [{program}] == {program};
         assert isAbs [{of}] [{program}] == {};",
        program.is_abstraction()
    )
}

#[test]
fn shallow_quotations_have_their_type_and_unquote() {
    for (system, calculus) in
        [("f", Calculus::F), ("fomega", Calculus::FOmega), ("fomega-plus", Calculus::FOmegaPlus)]
    {
        for_samples(system, calculus, "self/shallow", |Sample { program, of }| {
            format!(
                "assert [{program}] : Identity -> {of};
                 assert unquote {of} [{program}] == {program};"
            )
        });
    }
}

#[test]
fn fomega_quotations_have_their_type_and_unquote() {
    for_samples("fomega", Calculus::FOmega, "self/fomega", deep_properties);
}

#[test]
fn system_u_quotations_have_their_type_and_unquote() {
    for_samples("u", Calculus::U, "self/u", deep_properties);
}

#[test]
fn quotations_with_coercions_have_their_type_and_unquote() {
    for_samples("u", Calculus::U, "self/u-coercions", |sample @ Sample { of, .. }| {
        format!("{} assert UId [{of}] == {of};", deep_properties(sample))
    });
}

#[test]
fn invented_binders_leave_the_names_of_the_user_alone() {
    let schemes = [
        ("f", "shallow", "id"),
        ("fomega", "fomega", "F"),
        ("u", "u", "kabs"),
        ("u", "u-coercions", "R"),
        ("fomega-mu-i", "scott", "V"),
        ("fomega-mu-i", "final", "app"),
    ];
    for (system, scheme, name) in schemes {
        let shown = |statements: &str| {
            check(format!("system \"{system}\"; import \"self/{scheme}\"; {statements}"))
                .with_status(0)
                .stdout
        };
        let (term, primed) = (format!("\\({name} : *) (own : {name}). own"), format!("λ{name}'"));
        for statements in [format!("show [{term}];"), format!("decl named = {term}; show [named];")] {
            let text = shown(&statements);
            assert!(text.contains(&primed) && text.contains(&format!("λ{name}:*")), "{text}");
        }
        let text = shown("show [\\(any : *) (own : any). own];");
        assert!(text.contains(&format!("λ{name}:")) && !text.contains(&primed), "{text}");
    }
}

#[test]
fn size_counts_the_nodes() {
    for_samples("fomega", Calculus::FOmega, "self/fomega", |Sample { program, of }| {
        let size = program.size();
        format!("assert size [{of}] [{program}] == {}zero{};", "succ (".repeat(size), ")".repeat(size))
    });
}

#[test]
fn nf_holds_of_the_terms_that_the_engine_cannot_reduce() {
    for_samples("fomega", Calculus::FOmega, "self/fomega", |Sample { program, of }| {
        let (normal, relation) = if program.is_normal() { (true, "==") } else { (false, "!=") };
        format!(
            "assert nf [{of}] [{program}] == {normal};
             assert [{program}] {relation} [<{program}>];
             assert nf [{of}] [<{program}>] == true;"
        )
    });
}

#[test]
fn a_quotation_is_normal_and_can_be_quoted() {
    for_samples("fomega", Calculus::FOmega, "self/fomega", |Sample { program, of }| {
        format!(
            "assert nf [Exp [{of}]] [[{program}]] == true;
             assert unquote [Exp [{of}]] [[{program}]] == [{program}];"
        )
    });
}

/// The properties above would hold of a generator that made nothing but identity functions.
#[test]
fn samples_are_varied() {
    let samples: Vec<_> = (0..SEEDS)
        .flat_map(|seed| {
            let mut generator = Generator::new(seed, Calculus::U);
            (0..SAMPLES_PER_SEED).map(move |_| generator.sample().program)
        })
        .collect();
    let tree = |program| format!("{program:?}");
    let counts = [
        ("normal", samples.iter().filter(|program| program.is_normal()).count()),
        ("reducible", samples.iter().filter(|program| !program.is_normal()).count()),
        ("applications", samples.iter().filter(|program| !program.is_abstraction()).count()),
        ("large", samples.iter().filter(|program| program.size() > 20).count()),
    ];
    let forms = ["Let", "Defined", "Instantiate", "Square"]
        .map(|form| (form, samples.iter().filter(|&program| tree(program).contains(form)).count()));
    for (what, count) in counts.into_iter().chain(forms) {
        assert!(count >= samples.len() / 20, "only {count} of {} samples are {what}", samples.len());
    }
}
