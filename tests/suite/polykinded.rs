//! Type analysis at higher kinds: lh, lk and lkr.

use fastrand::Rng;

use crate::support::{check, folder_with, sortal, sortal_in};

/// The kinds of the arguments that lead to `*`.
#[derive(Clone)]
struct Kind(Vec<Kind>);

impl Kind {
    fn random(random: &mut Rng, depth: usize) -> Kind {
        Kind((0..random.usize(0..=depth)).map(|_| Kind::random(random, depth - 1)).collect())
    }

    fn first_order(arity: usize) -> Kind {
        Kind(vec![Kind(Vec::new()); arity])
    }

    fn text(&self) -> String {
        format!("({}*)", self.0.iter().map(|argument| argument.text() + " -> ").collect::<String>())
    }

    fn shape(&self) -> String {
        let Some((first, rest)) = self.0.split_first() else { return "star".into() };
        let rest = Kind(rest.to_vec());
        format!("(arrow {} {} {} {})", first.text(), rest.text(), first.shape(), rest.shape())
    }
}

/// An operator's spellings: itself and its branch under lh and lk, then itself and its name under lkr.
const OPERATORS: [[&str; 4]; 9] = [
    ["Int", "onInt", "Int", "Int"],
    ["Unit", "onUnit", "Unit", "Unit"],
    ["Prod", "onProd", "Prod", "Prod"],
    ["Sum", "onSum", "Sum", "Sum"],
    ["(\\a b : *. a -> b)", "onArrow", "(\\a b : *. a -> b)", "Arrow"],
    ["Mu", "onMu", "Mu", "Mu"],
    ["(\\f : * -> *. forall a:*. f a)", "onForall *", "All", "All"],
    ["Exists *", "onExists *", "Some", "Some"],
    ["MuAt *", "onMuAt *", "MuAt *", "MuAt"],
];

fn operator_kind(operator: usize) -> Kind {
    let [star, unary] = [0, 1].map(Kind::first_order);
    match operator {
        0..2 => star,
        2..5 => Kind::first_order(2),
        5..8 => Kind(vec![unary]),
        _ => Kind(vec![Kind(vec![unary, star.clone()]), star]),
    }
}

/// A long normal form. Variables are de Bruijn levels, and heads count the operators first.
struct Constructor {
    binds: std::ops::Range<usize>,
    head: usize,
    arguments: Vec<Constructor>,
}

#[derive(Clone, Copy)]
enum Reading {
    /// The term that interprets it (Hinze, 2000), with representations if `erasable`.
    Result { erasable: bool },
    /// Its representation (Weirich, table 7.6). Variables below `outer` have only a closed one.
    Representation { outer: usize },
}

impl Constructor {
    fn random(random: &mut Rng, kind: &Kind, scope: &[Kind], depth: usize) -> Constructor {
        let inner = [scope, &kind.0].concat();
        let (head, of) = match random.usize(..2 * inner.len() + 1) {
            level if level < inner.len() && (depth > 0 || inner[level].0.is_empty()) => {
                (OPERATORS.len() + level, inner[level].clone())
            }
            _ => {
                let operator = random.usize(..if depth > 0 { OPERATORS.len() } else { 2 });
                (operator, operator_kind(operator))
            }
        };
        let arguments = of.0.iter().map(|kind| Constructor::random(random, kind, &inner, depth - 1));
        Constructor { binds: scope.len()..inner.len(), head, arguments: arguments.collect() }
    }

    fn under(
        &self,
        binder: impl Fn(usize) -> String,
        head: String,
        argument: impl Fn(&Self) -> String,
    ) -> String {
        let binders: String = self.binds.clone().map(binder).collect();
        format!("({binders}{head}{})", self.arguments.iter().map(argument).collect::<String>())
    }

    fn text(&self, erasable: bool) -> String {
        let head = match self.head.checked_sub(OPERATORS.len()) {
            Some(level) => format!("t{level}"),
            None => OPERATORS[self.head][if erasable { 2 } else { 0 }].into(),
        };
        self.under(|level| format!("\\t{level}. "), head, |argument| format!(" {}", argument.text(erasable)))
    }

    fn read(&self, reading: Reading) -> String {
        let erasable = !matches!(reading, Reading::Result { erasable: false });
        let head = match (self.head.checked_sub(OPERATORS.len()), reading) {
            (Some(level), Reading::Representation { outer }) if level < outer => format!("closed{level} R"),
            (Some(level), _) => format!("x{level}"),
            (None, Reading::Representation { .. }) => format!("r{} R", OPERATORS[self.head][3]),
            (None, _) if erasable => format!("on{}", OPERATORS[self.head][3]),
            (None, _) => OPERATORS[self.head][1].into(),
        };
        let if_erasable = |text: &dyn Fn() -> String| if erasable { text() } else { String::new() };
        let binder = |level| format!("\\t{level} {} x{level}. ", if_erasable(&|| format!("closed{level}")));
        self.under(binder, head, |argument| {
            let own = Reading::Representation { outer: argument.binds.start };
            let closed = if_erasable(&|| format!("(\\R. {})", argument.read(own)));
            format!(" {} {closed} {}", argument.text(erasable), argument.read(reading))
        })
    }
}

#[test]
fn typerec_interprets_random_constructors_in_all_three() {
    for (system, branches) in [("lh", "polykinded"), ("lk", "polykinded"), ("lkr", "lkr")] {
        let (mut random, erasable) = (Rng::with_seed(7), system == "lkr");
        let mut program =
            format!("system \"{system}\"; import \"tests/programs/weirich/{branches}.sortal\";\n");
        for _ in 0..60 {
            let kind = Kind::random(&mut random, 3);
            let constructor = Constructor::random(&mut random, &kind, &[], 3);
            let (of, text) = (kind.text(), constructor.text(erasable));
            let analysis = if erasable {
                let representation = constructor.read(Reading::Representation { outer: 0 });
                format!("typerec R {of} {} {text} all {representation}", kind.shape())
            } else {
                format!("typerec (Unary R) {of} {text} all")
            };
            let result = constructor.read(Reading::Result { erasable });
            program += &format!("assert {analysis} == ({result} : Poly R {of} {text});\n");
        }
        check(program).with_status(0);
    }
}

#[test]
fn size_and_copy_run_alike_by_every_strategy() {
    for strategy in ["need", "name", "value"] {
        for (system, file, erase) in
            [("lh", "lk", None), ("lk", "lk", None), ("lkr", "lkr", None), ("lkr", "lkr", Some("--erase"))]
        {
            let file = format!("encodings/examples/{file}-size-and-copy.sortal");
            let mut arguments = vec!["run", &file, "--system", system, "--strategy", strategy];
            arguments.extend(erase);
            assert_eq!(sortal(&arguments).with_status(0).stdout, "9\n", "{arguments:?}");
        }
    }
}

#[test]
fn only_representations_survive_erasure() {
    for system in ["lh", "lk"] {
        let arguments = ["run", "encodings/examples/lh-size.sortal", "--system", system, "--erase"];
        sortal(&arguments).with_status(2).saying("lets terms inspect types");
    }
    let term = "total Perfect rPerfect (bump Perfect rPerfect (perfect Int 1 2 3 4))";
    let ran = sortal(&["run", "encodings/examples/lkr-size-and-copy.sortal", "-e", term, "--erase"]);
    assert_eq!(ran.with_status(0).stdout, "14\n");
}

#[test]
fn a_path_pattern_on_terms_cannot_be_erased() {
    let spec = r#"(name: "s", extends: "omega", constants: [(name: "peel", type: "Int -> Int")],
        rewrites: [(name: "last", from: "peel ((?f : Int -> Int) ?n)", to: "?n")])"#;
    let program = r#"system "s.ron"; decl main = peel 1;"#;
    let folder = folder_with(&[("s.ron", spec.as_bytes()), ("p.sortal", program.as_bytes())]);
    sortal_in(&folder, &["run", "p.sortal", "--erase"]).with_status(2).saying("by the rewrite `last`");
}

#[test]
fn derive_and_explain_name_the_rules_of_each_spec() {
    let function = "typerec (Unary R) (* -> *) (\\a. Prod a Int) all";
    let branch = "\\(a : *) (x : R a). onProd a x Int onInt";
    let inverse = "typerec R * star X all (untyperec R * star X all x)";
    for (system, term, result, rules) in [
        ("lh", function, branch, ["typerec-function", "path-application", "path-variable"]),
        ("lk", function, branch, ["typerec-arrow", "path-application", "operator-prod"]),
        ("lkr", inverse, "x", ["typerec-type", "untyperec-type", "path-variable"]),
    ] {
        let file = format!("tests/programs/weirich/{system}.sortal");
        sortal(&["derive", "-f", &file, term]).with_status(0).saying("application");
        let explained = sortal(&["explain", "-f", &file, term, result]).with_status(0);
        rules.into_iter().fold(explained, |explained, rule| explained.saying(rule));
    }
}
