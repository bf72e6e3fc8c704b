//! The checker of Sortal's certificates.
//!
//! **Internal.** This crate serves `sortal verify` alone, and any release may change it.
//!
//! It is a second implementation on purpose: it shares no code with the engine, and searches only
//! for what `debts.rs` needs. Start at `typing.rs` for the typing rules, and at `equality.rs` for conversion.

mod coinduction;
mod computation;
mod contexts;
mod debts;
mod declarations;
mod descent;
mod equality;
pub mod format;
mod instances;
mod lazy;
mod matching;
mod overlaps;
mod printer;
mod reduction;
mod sorts;
mod statement;
mod structural;
mod stuck;
mod terms;
mod typing;
mod universes;

use std::collections::{HashMap, HashSet};

use debts::Ledger;
use declarations::Declared;
use equality::Equality;
use format::{Certificate, Earlier, Line, Proof, Sort, System};
use overlaps::Guard;
use serde::Deserialize;
use serde_json::Value;
use terms::{Shape, Term, Terms};
use typing::Typing;

const VERSION: u32 = 1;
pub const LARGEST_CERTIFICATE: usize = 512 << 20;
/// Bounds the memory that reading takes, which short values would multiply.
const MOST_VALUES: usize = 32_000_000;
const MOST_SORTS: usize = 1 << 20;
const DEEPEST_REDUCTION: usize = 50_000;

#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// It does not prove what it says.
    Refused(String),
    /// It is no certificate that this release reads, or it is over a limit.
    Unreadable(String),
}

type Check<T = ()> = Result<T, Failure>;

fn refuse<T>(reason: &str) -> Check<T> {
    Err(Failure::Refused(reason.to_owned()))
}

fn ensure(holds: bool, otherwise: &str) -> Check {
    if holds { Ok(()) } else { refuse(otherwise) }
}

fn limit(holds: bool, what: &str) -> Check {
    if holds { Ok(()) } else { Err(Failure::Unreadable(format!("it is over the size limit on {what}"))) }
}

/// One level of a recursion over a term, on the heap if the stack is short.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, work)
}

/// Checks a certificate, and gives what it states.
pub fn verify(json: &[u8]) -> Check<Certificate> {
    let mut stated = read(json)?;
    let Some(proof) = stated.proof.take() else { return refuse("it has no `proof`") };
    let shown = conclude(&proof)?;
    if stated != shown {
        let [stated, shown] = [stated, shown].map(|side| serde_json::to_value(side).unwrap_or_default());
        return refuse(&difference(String::new(), &stated, &shown));
    }
    Ok(shown)
}

fn read(json: &[u8]) -> Check<Certificate> {
    #[derive(Deserialize)]
    struct Header {
        verdict: String,
        format_version: u64,
    }
    limit(json.len() <= LARGEST_CERTIFICATE, "bytes")?;
    limit(json.iter().filter(|&&byte| byte == b',').count() <= MOST_VALUES, "values")?;
    let Header { verdict, format_version } = serde_json::from_slice(json)
        .map_err(|error| Failure::Unreadable(format!("it is not a certificate: {}", excerpt(&error))))?;
    if format_version != u64::from(VERSION) {
        let reason = format!("its format version is {format_version}, and this release reads {VERSION}");
        return Err(Failure::Unreadable(reason));
    }
    if verdict != "derivable" && verdict != "equal" {
        return refuse(&format!("the verdict `{}` certifies nothing", excerpt(&verdict)));
    }
    serde_json::from_slice(json).or_else(|error| refuse(&excerpt(&error)))
}

/// Text from the certificate, made safe and short for a message.
fn excerpt(text: &impl ToString) -> String {
    text.to_string().chars().take(300).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

/// The first place at which two unequal values differ.
fn difference(path: String, stated: &Value, shown: &Value) -> String {
    let inner = match (stated, shown) {
        (Value::Object(fields), Value::Object(others)) => {
            let key = fields.keys().chain(others.keys()).find(|&key| stated[key] != shown[key]);
            key.map(|key| (format!("{path}.{key}"), &stated[key], &shown[key]))
        }
        (Value::Array(items), Value::Array(others)) => {
            let place = (0..items.len().max(others.len())).find(|&place| stated[place] != shown[place]);
            place.map(|place| (format!("{path}[{place}]"), &stated[place], &shown[place]))
        }
        _ => None,
    };
    match inner {
        Some((path, stated, shown)) => difference(path, stated, shown),
        None => format!("`{path}` says {}, but the proof gives {}", excerpt(stated), excerpt(shown)),
    }
}

/// Checks every line of a proof, and puts what it shows into words.
pub fn conclude(proof: &Proof) -> Check<Certificate> {
    let mut checker = Checker::new(proof)?;
    for (number, line) in proof.lines.iter().enumerate() {
        let fact = checker.line(line).map_err(|failure| match failure {
            Failure::Refused(reason) => Failure::Refused(format!("line {number} of the proof: {reason}")),
            unreadable => unreadable,
        })?;
        checker.facts.push(fact);
    }
    checker.check_claim()?;
    statement::describe(&checker)
}

/// What a line has shown.
enum Fact {
    Typing(Typing),
    Equality(Equality),
    Declaration,
}

struct Checker<'a> {
    proof: &'a Proof,
    system: &'a System,
    is_functional: bool,
    /// Worked out when it is first needed, as are the `guards` of rewrites.
    keeps_sorts: Option<bool>,
    guards: HashMap<usize, Guard>,
    /// In a total system: the data types with a field of a larger sort than their own.
    large: HashSet<Term>,
    ledger: Ledger,
    terms: Terms<'a>,
    /// Only what earlier lines have declared and shown, so nothing can rest on itself.
    globals: Vec<Declared<'a>>,
    facts: Vec<Fact>,
    /// While patterns are matched: the domains of their binders, outermost first.
    probes: Vec<Term>,
    nesting: usize,
    /// The steps that the reason `computation` has taken so far.
    computed: u64,
}

impl<'a> Checker<'a> {
    fn new(proof: &'a Proof) -> Check<Self> {
        let system = &proof.system;
        limit(system.sorts.len() <= MOST_SORTS && system.tested_sorts.len() <= 16, "sorts")?;
        let pairs = [&system.axioms, &system.cases, &system.virtual_cases, &system.subsorts]
            .into_iter()
            .flatten()
            .flatten();
        let mut sorts = pairs.chain(system.rules.iter().flatten()).chain(&system.tested_sorts);
        ensure(sorts.all(|&sort| (sort as usize) < system.sorts.len()), "the system names an unknown sort")?;
        let mut given = HashSet::new();
        let is_functional = system.axioms.iter().all(|axiom| given.insert((axiom[0], None)))
            && system.rules.iter().all(|rule| given.insert((rule[0], Some(rule[1]))));
        let terms = Terms::read(proof, is_functional)?;
        let (keeps_sorts, guards, ledger, globals, facts, probes, nesting, computed) = Default::default();
        let mut checker = Checker {
            proof,
            system,
            is_functional,
            keeps_sorts,
            guards,
            large: HashSet::new(),
            ledger,
            terms,
            globals,
            facts,
            probes,
            nesting,
            computed,
        };
        checker.declare_constants()?;
        Ok(checker)
    }

    fn line(&mut self, line: &'a Line) -> Check<Fact> {
        match line {
            Line::Judgment(context, term, of, rule) => {
                return self.judgment(*context, [*term, *of], rule).map(Fact::Typing);
            }
            Line::Equation(left, right, reason) => {
                return self.equation([*left, *right], reason).map(Fact::Equality);
            }
            Line::Assume(name, formed) => self.assume(name, *formed),
            Line::Define(name, values) => self.define(name, values),
            Line::Recursive(bodies) => self.define_recursive(bodies),
            Line::Data(name, kind, formed) => self.declare_data(name, *kind, *formed),
            Line::Constructors(constructors) => self.declare_constructors(std::slice::from_ref(constructors)),
            Line::Group(lists) => self.declare_constructors(lists),
        }?;
        Ok(Fact::Declaration)
    }

    /// One level of a recursion that no term's depth bounds.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Check<T>) -> Check<T> {
        limit(self.nesting < DEEPEST_REDUCTION, "depth")?;
        self.nesting += 1;
        let result = deeper(|| work(self));
        self.nesting -= 1;
        result
    }

    /// Does `work` with a new variable, which no certificate can name.
    fn with_probe<T>(&mut self, domain: Term, work: impl FnOnce(&mut Self, Term) -> Check<T>) -> Check<T> {
        let probe = self.terms.leaf(Shape::Probe(self.probes.len() as u32))?;
        self.probes.push(domain);
        let result = work(self, probe);
        self.probes.pop();
        result
    }

    fn typing(&self, line: Earlier) -> Check<Typing> {
        match self.facts.get(line as usize) {
            Some(Fact::Typing(typing)) => Ok(*typing),
            _ => refuse("a premise is not an earlier judgment"),
        }
    }

    fn equality(&self, line: Earlier) -> Check<Equality> {
        match self.facts.get(line as usize) {
            Some(Fact::Equality(equality)) => Ok(*equality),
            _ => refuse("a premise is not an earlier equation"),
        }
    }

    /// Whether one of the system's lists has `entry`.
    fn lists<const N: usize>(&mut self, list: &[[Sort; N]], entry: [Sort; N]) -> Check<bool> {
        self.terms.spend(list.len() / 32)?;
        Ok(list.contains(&entry))
    }

    /// Whether the system is not total, and no other sort lies below `sort`, as with `*`.
    fn may_loop(&mut self, sort: Sort) -> Check<bool> {
        self.terms.spend(self.system.axioms.len() / 32)?;
        Ok(!self.system.total
            && self.system.axioms.iter().all(|&[lower, upper]| upper != sort || lower == sort))
    }
}
