//! Datalog over a program's declarations and derivations.

mod evaluation;
mod program;
mod relations;
mod table;

use std::fmt;

use evaluation::Evaluation;
use program::{Argument, Program};
use relations::{Given, Wanted};
use rustc_hash::FxHashMap;
use sortal_rules::{Budget, Work};
use table::{Table, Value};

use super::query::require_program;
use crate::session::Session;
use crate::source::{Checked, Source};
use crate::syntax::datalog::{clauses, goals};

/// One value of an answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cell {
    /// Such as the number of a judgment or of a line.
    Number(i64),
    /// Such as a name.
    Text(String),
    /// In source syntax.
    Term(String),
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Cell::Number(number) => number.fmt(formatter),
            Cell::Text(text) | Cell::Term(text) => text.fmt(formatter),
        }
    }
}

/// The answers to some goals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// Each `?x` of the goals, as they first occur.
    pub variables: Vec<String>,
    /// Their values. The rows are distinct and sorted.
    pub rows: Vec<Vec<Cell>>,
}

/// All the rows of a relation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relation {
    /// What goals call it.
    pub name: String,
    /// They are distinct and sorted.
    pub rows: Vec<Vec<Cell>>,
}

pub fn ask(session: &mut Session, rules: Source, asked: &str) -> Checked<Answers> {
    let (mut program, source) = (read(session, rules)?, Source::unsaved("<goals>", asked));
    let goals = goals(&source.text.clone(), session.sources.add(source))?;
    let (relation, variables) = program.ask(session, &goals)?;
    let budget = &mut session.budget();
    let tables = evaluate(session, budget, &program, vec![relation])?;
    Ok(Answers { variables, rows: rows(session, budget, &tables[relation])? })
}

/// The relations that are given, and then those that the rules define.
pub fn facts(session: &mut Session, rules: Source) -> Checked<Vec<Relation>> {
    let (program, budget) = (read(session, rules)?, &mut session.budget());
    let tables = evaluate(session, budget, &program, (0..program.relations.len()).collect())?;
    let relation = |((name, _), table)| Ok(Relation { name, rows: rows(session, budget, &table)? });
    program.relations.into_iter().zip(tables).map(relation).collect()
}

fn read(session: &mut Session, rules: Source) -> Checked<Program> {
    require_program(session)?;
    let clauses = clauses(&rules.text.clone(), session.sources.add(rules))?;
    Program::new(session, &clauses)
}

/// The tables, of which the `asked` ones and those that they read are filled.
fn evaluate(
    session: &mut Session,
    budget: &mut Budget,
    program: &Program,
    asked: Vec<usize>,
) -> Checked<Vec<Table>> {
    let (strata, mut rules) = (program.strata()?, vec![Vec::new(); program.relations.len()]);
    program.rules.iter().enumerate().for_each(|(number, rule)| rules[rule.relation].push(number));
    let mut columns = vec![None; program.relations.len()];
    let mut pending: Vec<_> = asked.into_iter().map(|relation| (relation, u8::MAX)).collect();
    while let Some((relation, read)) = pending.pop() {
        let steps = rules[relation].iter().flat_map(|&rule| &program.rules[rule].steps);
        pending.extend(steps.filter(|_| columns[relation].is_none()).filter_map(|step| {
            let bit = |bits, argument: &Argument| bits << 1 | u8::from(!matches!(argument, Argument::Any));
            Some((step.relation()?, step.arguments.iter().rev().fold(0, bit)))
        }));
        *columns[relation].get_or_insert(0) |= read;
    }
    let wanted: Wanted = std::array::from_fn(|given| columns[given]);
    let mut tables = relations::tables(session, budget, wanted)?;
    tables.resize_with(program.relations.len(), Table::default);
    let mut evaluation = Evaluation::new(session, budget, &program.rules, tables);
    for stratum in
        strata.iter().filter(|stratum| stratum[0] >= Given::ALL.len() && columns[stratum[0]].is_some())
    {
        let own: Vec<_> = stratum.iter().flat_map(|&relation| &rules[relation]).copied().collect();
        evaluation.stratum(stratum, &own)?;
    }
    Ok(evaluation.tables)
}

fn cell(session: &mut Session, value: Value) -> Cell {
    match value {
        Value::Missing => Cell::Text("_".to_owned()),
        Value::Number(number) => Cell::Number(number.into()),
        Value::Text(text) => Cell::Text(session.terms.text(text).to_owned()),
        Value::Term(subject) => Cell::Term(session.printer().term(subject.written)),
    }
}

fn rows(session: &mut Session, budget: &mut Budget, table: &Table) -> Checked<Vec<Vec<Cell>>> {
    let (mut rows, mut printed) = (Vec::new(), FxHashMap::default());
    for number in 0..table.length {
        let print = |&value: &Value| match value {
            Value::Term(subject) => {
                printed.entry(subject.written).or_insert_with(|| cell(session, value)).clone()
            }
            _ => cell(session, value),
        };
        let row: Vec<_> = table.row(number).iter().map(print).collect();
        let length =
            |cell: &Cell| if let Cell::Text(text) | Cell::Term(text) = cell { text.len() } else { 0 };
        // A report holds each cell a few times over.
        let bytes: usize = row.iter().map(|cell| 200 + 4 * length(cell)).sum();
        budget.held += bytes;
        session.attempt(budget, |checker| checker.spend(bytes as u64 / 8))?;
        rows.push(row);
    }
    rows.sort_unstable();
    rows.dedup();
    Ok(rows)
}
