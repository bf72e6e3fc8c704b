//! The answers to a Datalog query, and relations as Soufflé reads them.

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use super::{Format, Output, printable_name};
use crate::questions::datalog::{Answers, Cell, Relation};
use crate::source::Verdict;

/// A cell that is wider does not push its column out.
const WIDEST_COLUMN: usize = 100;

pub fn answers(Answers { variables, rows }: &Answers, format: Format) -> Output {
    let (verdict, word) =
        if rows.is_empty() { (Verdict::Rejected, "underivable") } else { (Verdict::Accepted, "derivable") };
    let value =
        |cell: &Cell| if let Cell::Number(number) = *cell { number.into() } else { cell.to_string().into() };
    let answer = |row: &Vec<Cell>| json!({"bindings": variables.iter().cloned().zip(row.iter().map(value)).collect::<Map<_, Value>>()});
    match format {
        Format::Json => Output::json(
            verdict,
            word,
            json!({"variables": variables, "answers": rows.iter().map(answer).collect::<Vec<_>>()}),
        ),
        _ if rows.is_empty() => Output { verdict, text: String::new(), aside: "no answers\n".to_owned() },
        _ if variables.is_empty() => Output::accepted("yes\n".to_owned()),
        _ => Output::accepted(aligned(
            [variables.clone()].into_iter().chain(rows.iter().map(|row| texts(row))).collect(),
        )),
    }
}

fn texts(row: &[Cell]) -> Vec<String> {
    row.iter().map(|cell| printable_name(&cell.to_string())).collect()
}

fn aligned(lines: Vec<Vec<String>>) -> String {
    let widest = |column: usize| {
        lines
            .iter()
            .map(|line| line[column].width())
            .filter(|&width| width <= WIDEST_COLUMN)
            .max()
            .unwrap_or(0)
    };
    let (widths, mut text): (Vec<_>, _) = ((0..lines[0].len()).map(widest).collect(), String::new());
    for line in &lines {
        for (cell, width) in line.iter().zip(&widths) {
            text.extend([cell, " ".repeat(width.saturating_sub(cell.width()) + 2).as_str()]);
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}

/// No cell holds a tab or a line break, as those are control characters.
pub fn facts(relation: &Relation) -> String {
    let line =
        |row: &Vec<Cell>| if row.is_empty() { "()\n".to_owned() } else { texts(row).join("\t") + "\n" };
    relation.rows.iter().map(line).collect()
}

pub fn exported(relations: &[Relation], format: Format) -> Output {
    let counts = relations.iter().map(|relation| (relation.name.clone(), relation.rows.len()));
    match format {
        Format::Json => {
            let counts: Map<_, _> = counts.map(|(name, count)| (name, count.into())).collect();
            Output::accepted_json(json!({"relations": counts}))
        }
        _ => Output::accepted(aligned(
            counts.map(|(name, count)| vec![name + ".facts", count.to_string()]).collect(),
        )),
    }
}
