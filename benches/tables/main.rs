//! Tables 4.1 to 4.7 of Brown's dissertation, measured here and set beside the published counts:
//! `cargo bench --bench tables`. Every count comes from one `sortal run` on [`PROGRAMS`].

use std::process::Command;

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/encodings/examples/specialisation.sortal");
/// One row for each program of each table. The three counts by name that the dissertation could not run are blank.
const PUBLISHED: &str = include_str!("published.csv");

#[derive(Clone, Copy, PartialEq)]
enum Experiment {
    /// A function is specialised to its first input.
    Specialising,
    /// The interpreter is specialised to a function.
    Compiling,
}

const TABLES: [(&str, Experiment, &str); 6] = [
    ("4.2", Experiment::Specialising, "need"),
    ("4.3", Experiment::Compiling, "need"),
    ("4.4", Experiment::Specialising, "value"),
    ("4.5", Experiment::Compiling, "value"),
    ("4.6", Experiment::Specialising, "name"),
    ("4.7", Experiment::Compiling, "name"),
];

/// `function` has type `known -> rest`. It is applied to `first`, and then to `inputs`.
struct Call {
    function: String,
    known: String,
    rest: String,
    first: String,
    inputs: Vec<String>,
}

impl Call {
    fn new(function: &str, known: &str, rest: &str, first: &str, inputs: Vec<String>) -> Call {
        let [function, known, rest, first] = [function, known, rest, first].map(|text| format!("({text})"));
        Call { function, known, rest, first, inputs }
    }

    fn interpreting(name: &str, inputs: Vec<String>) -> Call {
        let of = if inputs.len() == 1 { "Unary" } else { "Binary" };
        Call::new(&format!("unquote {of}"), &format!("Exp {of}"), of, &format!("[{name}]"), inputs)
    }

    /// The call of `mix` that specialises this function to its first input.
    fn by(&self, mix: &str) -> Call {
        let Call { function, known, rest, first, .. } = self;
        Call::new(
            &format!("{mix} {known} {rest}"),
            &format!("Exp ({known} -> {rest})"),
            &format!("Exp {known} -> Exp {rest}"),
            &format!("[{function}]"),
            vec![format!("[{first}]")],
        )
    }

    fn text(&self) -> String {
        format!("{} {} {}", self.function, self.first, self.inputs.join(" "))
    }
}

/// The β steps that `term` takes.
fn run(strategy: &str, term: &str, options: &[&str]) -> u64 {
    let output = Command::new(env!("CARGO_BIN_EXE_sortal"))
        .args(["run", PROGRAMS, "--erase", "--format", "json", "--strategy", strategy, "-e", term])
        .args(options)
        .output()
        .expect("sortal starts");
    let answer: serde_json::Value = serde_json::from_slice(&output.stdout).expect("the answer is JSON");
    answer["steps"].as_u64().unwrap_or_else(|| panic!("`{term}` by {strategy} has no count: {answer}"))
}

/// The steps that `program` takes as it is written, and after `mix`.
fn measure(experiment: Experiment, strategy: &str, program: &str, mix: &str) -> [u64; 2] {
    let (numbers, names): (Vec<_>, Vec<_>) = program.split(' ').partition(|word| word.parse::<u8>().is_ok());
    let mut inputs: Vec<_> = numbers.iter().map(|number| format!("n{number}")).collect();
    let ackermann = Call::interpreting("ackermann", Vec::new());
    let call = match names[..] {
        [name] if experiment == Experiment::Compiling => Call::interpreting(name, inputs),
        [name] => Call::new(name, "Numeral", "Unary", &inputs.remove(0), inputs),
        ["unquote", name] => Call::interpreting(name, inputs),
        ["mix", "unquote", "ackermann"] => ackermann.by(mix),
        ["mix", "mix", "unquote"] => ackermann.by(mix).by(mix),
        ["mix", "mix", "mix"] => ackermann.by(mix).by(mix).by(mix),
        _ => panic!("`{program}` is not a program of the tables"),
    };
    let original = match experiment {
        Experiment::Specialising => call.text(),
        Experiment::Compiling => format!("{} {}", names[0], call.inputs.join(" ")),
    };
    let mut options = vec!["--residual"];
    options.extend(call.inputs.iter().flat_map(|input| ["--input", input]));
    [run(strategy, &original, &[]), run(strategy, &call.by(mix).text(), &options)]
}

fn change([before, after]: [u64; 2]) -> String {
    format!("{before} → {after} ({:.2})", before as f64 / after as f64)
}

/// The program, and then our count and the published one for each partial evaluator.
fn row(experiment: Experiment, strategy: &str, fields: &[&str]) -> Vec<String> {
    let mut cells = vec![format!("`{}`", fields[1])];
    for (mix, published) in ["mixNorm", "mix"].into_iter().zip(fields[2..].chunks(2)) {
        cells.extend(match (published[0].parse(), published[1].parse()) {
            (Ok(before), Ok(after)) => {
                [measure(experiment, strategy, fields[1], mix), [before, after]].map(change)
            }
            _ => ["left out"; 2].map(String::from),
        });
    }
    cells
}

fn print_table<'a>(title: &str, columns: usize, rows: impl Iterator<Item = &'a Vec<String>>) {
    let header = ["program", "`mixNorm`", "published", "`mix`", "published"];
    println!("### Table {title}\n\n| {} |\n|{}", header[..columns].join(" | "), "---|".repeat(columns));
    rows.for_each(|cells| println!("| {} |", cells[..columns].join(" | ")));
    println!();
}

fn main() {
    for (table, experiment, strategy) in TABLES {
        let published = PUBLISHED.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let published = published.filter(|fields| fields[0] == table);
        let rows: Vec<_> = published.map(|fields| row(experiment, strategy, &fields)).collect();
        if table == "4.2" {
            let shared = rows.iter().filter(|cells| !cells[0].contains("power"));
            print_table("4.1: specialising by normalisation, by need", 3, shared);
        }
        let verb = if experiment == Experiment::Compiling { "compiling" } else { "specialising" };
        print_table(&format!("{table}: {verb}, by {strategy}"), 5, rows.iter());
    }
}
