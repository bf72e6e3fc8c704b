//! Workloads for the features that the peers do not have.

use crate::workloads::{deep, nest};

/// A program, and the commands to time on it. In those, `FILE` is the program and `OUTPUT` holds
/// what the command before printed.
pub struct Own {
    pub name: String,
    pub program: String,
    pub commands: Vec<Vec<String>>,
}

fn own(name: &str, program: String, commands: &[&[&str]]) -> Own {
    let commands = commands.iter().map(|words| words.iter().map(|&word| word.to_owned()).collect()).collect();
    Own { name: name.to_owned(), program, commands }
}

pub fn workloads() -> Vec<Own> {
    let check: &[&str] = &["check", "FILE"];
    let names: String = (0..=1000).map(|number| format!(" A{number}")).collect();
    let chain =
        (0..1000).map(|number| format!("A{number} == A{}", number + 1)).collect::<Vec<_>>().join(", ");
    let types = format!("system \"fomega\"; assume{names} : *;");
    let cycle = |length: usize| format!("Rec (\\X:*. {}X)", "A -> ".repeat(length));
    let equirecursive =
        format!("system \"fomega-equi\"; assume A : *; assert {} == {};", cycle(101), cycle(103));
    let omega = include_str!("../../tests/programs/data/omega.sortal");
    let gadts =
        (1..100).fold(omega.to_owned(), |program, _| program + &omega.replace("system \"omega\";", ""));
    let sum = r#"system "henk";
        data List : * = { Nil : List; Cons : Int -> List -> List };
        decl rec upto : Int -> List = \n. intEq n 0 List Nil (Cons n (upto (intSub n 1)));
        decl rec sum : List -> Int = \xs. case xs of { Nil => 0; Cons x rest => intAdd x (sum rest) };
        decl main : Int = sum (upto 1000000);"#;
    let nested = format!(
        "system \"stlc\"; assume A : *; assume f : A -> A; assume a : A; decl main = {};",
        nest("f", 1_000_000, "a")
    );
    let identities = format!(
        "system \"star\"; decl id {{a : *}} (x : a) : a = x; decl test {{a : *}} : a -> a = {};",
        "id ".repeat(40)
    );
    let doublings: String =
        (0..30).map(|number| format!("let x{} = double x{number} in ", number + 1)).collect();
    let pairs = format!(
        r#"system "star";
        decl Pair (a b : *) : * = forall p:*. (a -> b -> p) -> p;
        decl double {{a : *}} (x : a) : Pair a a = \p k. k x x;
        decl test {{a : *}} (x0 : a) = {doublings}x30;"#
    );
    let vector = format!(
        r#"system "henk";
        data Nat : * = {{ Z : Nat; S : Nat -> Nat }};
        data Vec (a : *) : Nat -> * = {{ Nil : Vec a Z; Cons : forall {{n : Nat}}. a -> Vec a n -> Vec a (S n) }};
        decl test = {};"#,
        nest("Cons 1", 1000, "Nil")
    );
    let calculus = include_str!("calculus.txt");
    let copies = (0..10_000_usize.div_ceil(calculus.lines().count()))
        .map(|copy| calculus.replace('#', &format!("_{copy}")));
    vec![
        own(
            "1,000 chained hypotheses, solved and explained",
            types,
            &[&["explain", "-f", "FILE", "A0", "A1000", "--given", &chain]],
        ),
        own("equi-recursive types with cycles of 101 and 103 arrows", equirecursive, &[check]),
        own("typed substitution on a GADT, 100 copies", gadts, &[check]),
        own("inference: `id id … id`, 40 terms", identities, &[check]),
        own("inference: 30 nested `let`s that each double a type", pairs, &[check]),
        own("inference: a length-indexed vector of 1,000 elements", vector, &[check]),
        own(
            "inference: a Church-encoded simply typed calculus, 10,000 lines",
            format!("system \"star\";\n{}", copies.collect::<String>()),
            &[check],
        ),
        own(
            "the first three Futamura projections",
            include_str!("../../tests/programs/self/futamura.sortal").to_owned(),
            &[check],
        ),
        own(
            "100,000 judgments, written as JSON and verified",
            format!("system \"fomega\";\n{}", deep(100_000)),
            &[&["derive", "-f", "FILE", "deep", "--format", "json"], &["verify", "OUTPUT"]],
        ),
        own("the sum of a million integers, without tail calls", sum.to_owned(), &[&["run", "FILE"]]),
        own("a term nested 1,000,000 deep", nested, &[check]),
    ]
}
