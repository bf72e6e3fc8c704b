//! The programs that every tool checks. Each is a function of its size.

/// Twenty-five ordinary declarations. `#` is the module's number, and `@` that of the one before.
const MODULE: &str = include_str!("module.txt");

const CHURCH: &str = r"
decl Nat : * = forall a:*. (a -> a) -> a -> a;
decl mul : Nat -> Nat -> Nat = \m:Nat. \n:Nat. \a:*. \s:a -> a. \z:a. m a (n a s) z;
decl Eq : forall a:*. a -> a -> * = \a:*. \x:a. \y:a. forall P:a -> *. P x -> P y;
decl refl : forall a:*. forall x:a. Eq a x x = \a:*. \x:a. \P:a -> *. \p:P x. p;
";

pub struct Workload {
    pub name: &'static str,
    pub system: &'static str,
    pub declarations: fn(usize) -> String,
    pub sizes: [usize; 2],
    /// How many times more work the larger size is.
    pub growth: f64,
}

const fn workload(
    name: &'static str,
    system: &'static str,
    declarations: fn(usize) -> String,
    sizes: [usize; 2],
    growth: f64,
) -> Workload {
    Workload { name, system, declarations, sizes, growth }
}

pub const SHARED: [Workload; 9] = [
    workload("library", "fomega", library, [100, 1000], 10.0),
    workload("deep", "fomega", deep, [10_000, 100_000], 10.0),
    workload("binders", "fomega", binders, [1000, 10_000], 10.0),
    workload("spine", "fomega", spine, [1000, 10_000], 10.0),
    workload("mixed", "fomega", |size| library(size) + &deep(20 * size), [100, 1000], 10.0),
    workload("natconv", "coc", natconv, [5, 6], 10.0),
    workload("parity", "coc", parity, [5, 6], 10.0),
    workload("treeconv", "coc", treeconv, [18, 22], 16.0),
    workload("typelevel", "fomega", typelevel, [16, 20], 16.0),
];

pub fn nest(head: &str, count: usize, leaf: &str) -> String {
    format!("{}{leaf}{}", format!("{head} (").repeat(count), ")".repeat(count))
}

fn numeral(name: &str, value: usize) -> String {
    format!("decl {name} : Nat = \\a:*. \\s:a -> a. \\z:a. {};\n", nest("s", value, "z"))
}

fn library(size: usize) -> String {
    let modules = (1..=size)
        .map(|number| MODULE.replace('#', &number.to_string()).replace('@', &(number - 1).to_string()));
    "decl test0 : forall a:*. (a -> a) -> a -> a = \\a:*. \\s:a -> a. \\z:a. z;\n".to_owned()
        + &modules.collect::<String>()
}

pub fn deep(size: usize) -> String {
    format!(
        "decl id : forall a:*. a -> a = \\a:*. \\x:a. x;\ndecl deep : forall b:*. b -> b = \\b:*. \\y:b. {};\n",
        nest("id b", size, "y")
    )
}

fn binders(size: usize) -> String {
    let lambdas: String = (0..size).map(|number| format!("\\x{number}:a. ")).collect();
    format!("decl first : forall a:*. {}a = \\a:*. {lambdas}x0;\n", "a -> ".repeat(size))
}

fn spine(size: usize) -> String {
    let function = "a -> ".repeat(size) + "a";
    format!(
        "decl all : forall a:*. ({function}) -> a -> a = \\a:*. \\f:{function}. \\x:a. f{};\n",
        " x".repeat(size)
    )
}

/// Ten to the power `size` as a Church numeral, built in two ways.
fn powers(size: usize) -> String {
    let step = |power: usize| {
        format!("decl p{power} : Nat = mul p{0} p1;\ndecl q{power} : Nat = mul q1 q{0};\n", power - 1)
    };
    let first = "decl p1 : Nat = mul two five;\ndecl q1 : Nat = mul five two;\n";
    format!(
        "{CHURCH}{}{}{first}{}",
        numeral("two", 2),
        numeral("five", 5),
        (2..=size).map(step).collect::<String>()
    )
}

fn natconv(size: usize) -> String {
    format!("{}decl same : Eq Nat p{size} q{size} = refl Nat p{size};\n", powers(size))
}

/// A long computation with a small result, as `main`.
pub fn parity_term(size: usize) -> String {
    let booleans = r"
decl Bool : * = forall a:*. a -> a -> a;
decl true : Bool = \a:*. \t:a. \f:a. t;
decl not : Bool -> Bool = \b:Bool. \a:*. \t:a. \f:a. b a f t;
";
    format!("{}{booleans}decl main : Bool = p{size} Bool not true;\n", powers(size))
}

fn parity(size: usize) -> String {
    parity_term(size) + "decl even : Eq Bool main true = refl Bool true;\n"
}

fn treeconv(size: usize) -> String {
    let trees = r"
decl Tree : * = forall a:*. (a -> a -> a) -> a -> a;
decl leaf : Tree = \a:*. \n:a -> a -> a. \l:a. l;
decl node : Tree -> Tree -> Tree =
  \x:Tree. \y:Tree. \a:*. \n:a -> a -> a. \l:a. n (x a n l) (y a n l);
decl full : Nat -> Tree = \d:Nat. d Tree (\t:Tree. node t t) leaf;
decl double : Tree -> Tree = \x:Tree. \a:*. \n:a -> a -> a. \l:a. n (x a n l) (x a n l);
decl same : Eq Tree (full n) (mul two half Tree double leaf) = refl Tree (full n);
";
    format!("{CHURCH}{}{}{}{trees}", numeral("n", size), numeral("half", size / 2), numeral("two", 2))
}

fn typelevel(size: usize) -> String {
    let operators = r"
assume Box : * -> *;
decl Twice : (* -> *) -> * -> * = \F:* -> *. \a:*. F (F a);
decl Compose : (* -> *) -> (* -> *) -> * -> * = \F:* -> *. \G:* -> *. \a:*. F (G a);
decl P0 : * -> * = Box;
decl Q0 : * -> * = \a:*. Box a;
";
    let step = |level: usize| {
        format!(
            "decl P{level} : * -> * = Twice P{0};\ndecl Q{level} : * -> * = Compose Q{0} Q{0};\n",
            level - 1
        )
    };
    let cast = format!("decl cast : forall a:*. P{size} a -> Q{size} a = \\a:*. \\x:P{size} a. x;\n");
    format!("{operators}{}{cast}", (1..=size).map(step).collect::<String>())
}
