//! The translation from `lk` to `lkr`. `translate` checks each statement of its output at the
//! translation of the statement's type, so its success shows that types are kept.

use fastrand::Rng;

use crate::support::{Ran, sortal, sortal_with};

fn translate(program: &str) -> Ran {
    sortal_with(&["translate", "--to", "lkr", "-"], program)
}

#[track_caller]
fn value(program: &str, options: &[&str]) -> String {
    sortal_with(&[&["run", "-"], options].concat(), program).with_status(0).stdout
}

#[track_caller]
fn assert_gives(translated: &str, expected: &str) {
    for options in [&[][..], &["--erase"], &["--erase", "--strategy", "value"]] {
        assert_eq!(value(translated, options), expected, "{options:?}");
    }
}

#[test]
fn the_example_keeps_its_assertions_and_its_result() {
    let translated =
        sortal(&["translate", "--to", "lkr", "encodings/examples/lk-tostring.sortal"]).with_status(0).stdout;
    assert!(translated.starts_with(r#"system "lkr";"#) && translated.contains("\nassert main =="));
    assert_gives(&translated, "\"[3 4][3 4]\"\n");
}

#[test]
fn a_type_abstraction_takes_a_representation_and_a_constant_does_not() {
    let program = r#"system "lk";
        decl twice : forall a:*. a -> Prod a a = \a x. pair a a x x;
        decl Mixed = Exists (* -> *) (\f. f Int);
        decl mixed : Mixed = pack (* -> *) (\f. f Int) (\a. a) 5;
        decl choose = intLess 1;
        decl take : forall a b : *. Prod a b -> a = first;
        decl main = let N = Int in
          choose 2 N (take N N (twice N (unpack (* -> *) (\f. f Int) N mixed (\f x. 6)))) 0;"#;
    let translated = translate(program).with_status(0).saying("twice : ∀a:*. Closed * a → a → Prod a a");
    assert_gives(&translated.saying("pair a a x x").stdout, "6\n");
}

#[test]
fn what_lkr_cannot_express_is_refused_at_its_place() {
    for (statement, reason) in [
        (r"decl f = \k:□. 0;", "abstracts over a kind"),
        (r"decl F = forall k:□. Int;", "abstracts over a kind"),
        (r"decl f = id (forall g : * -> *. Int);", "at `*` alone"),
        (r"decl E = Exists (* -> *) (\g. Int); decl f = id E;", "at `*` alone"),
    ] {
        let refused = translate(&format!("system \"lk\"; decl id = \\(a : *) (x : a). x;\n{statement}"));
        assert_eq!(refused.with_status(2).saying(reason).saying(":2:").stdout, "", "{statement}");
    }
}

/// A constructor of kind `*`, over `types` of that kind and `operators` of kind `* -> *`.
fn constructor(random: &mut Rng, types: &[&str], operators: &[&str], depth: u32) -> String {
    if depth == 0 {
        return random
            .choice([&["Int", "String", "Unit"], types, types].concat())
            .unwrap_or("Int")
            .to_owned();
    }
    let (form, operator) = (random.u8(..11), random.choice(operators).unwrap_or(&"(Prod Int)"));
    let mut under = |more: &[&str], higher: &[&str]| {
        constructor(random, &[types, more].concat(), &[operators, higher].concat(), depth - 1)
    };
    match form {
        0 => format!("({} -> {})", under(&[], &[]), under(&[], &[])),
        1 => format!("(Prod {} {})", under(&[], &[]), under(&[], &[])),
        2 => format!("(Sum {} {})", under(&[], &[]), under(&[], &[])),
        3 => format!(r"(Mu (\x:*. Sum x {}))", under(&["x"], &[])),
        4 => format!("(forall y:*. {})", under(&["y"], &[])),
        5 => format!(r"(Exists * (\x:*. {}))", under(&["x"], &[])),
        6 => format!(r"(MuAt * (\(G : * -> *) (y : *). {}) {})", under(&["y"], &["G"]), under(&[], &[])),
        7 => format!("(let y = {} in {})", under(&[], &[]), under(&["y"], &[])),
        8 => format!(r"((\G : * -> *. {}) (\x:*. {}))", under(&[], &["G"]), under(&["x"], &[])),
        _ => format!("({operator} {})", under(&[], &[])),
    }
}

/// `spell` names each part of a constructor. The text for a bound variable shows which branch bound it.
const SPELLING: &str = r#"system "lk";
    decl Text : * -> * = \a. String;
    decl join : String -> String -> String -> String = \tag x y. strAppend tag (strAppend x y);
    decl spell : Branches (Unary Text) = branches (Unary Text) "i" "s" "u"
      (\a x b y. join ">" x y) (\a x b y. join "*" x y) (\a x b y. join "+" x y)
      (\f r. strAppend "M" (r (Mu f) "m"))
      (\k f r a x. strAppend "N" (r (MuAt k f) (\b y. "n") a x))
      (\k f r. "A") (\k f r. "E") (\f r. "K");
    decl main = "";"#;

#[test]
fn generated_programs_keep_their_types_and_results() {
    let mut random = Rng::with_seed(7);
    let mut program = String::from(SPELLING);
    for round in 0..45 {
        let given = constructor(&mut random, &[], &[], 1);
        let operator = constructor(&mut random, &["z"], &[], 1);
        let declared = constructor(&mut random, &["z"], &[], 1);
        let analysis = match round % 3 {
            0 => format!("* {} spell", constructor(&mut random, &["c"], &["F", "D"], 2)),
            1 => format!(
                r#"(* -> *) (\e:*. {}) spell c "e""#,
                constructor(&mut random, &["c", "e"], &["F", "D"], 2)
            ),
            _ => format!(
                r#"((* -> *) -> *) (\H : * -> *. {}) spell F (\b y. strAppend "h" y)"#,
                constructor(&mut random, &["c"], &["F", "H", "H"], 2)
            ),
        };
        program += &format!(
            r"decl D = \z:*. {declared};
            decl analyse = \(c : *) (F : * -> *). typerec (Unary Text) {analysis};
            decl main = strAppend main (unpack * (\h. Unit) String (pack * (\h. Unit) {given} unit)
              (\h u. analyse h (\z:*. {operator})));"
        );
    }
    let expected = value(&program, &[]);
    assert!("isu>*+MmNAEeh".chars().all(|tag| expected.contains(tag)), "{expected}");
    assert_gives(&translate(&program).with_status(0).stdout, &expected);
}
