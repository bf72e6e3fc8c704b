//! Random edits of a certificate. They work on its lines of text, as the tables may be large.

use fastrand::Rng;
use serde_json::{Value, json};

/// Every leaf and every list in `value`.
fn places(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(key, inner)| places(inner, format!("{path}/{key}"), found))
        }
        Value::Array(items) => {
            items
                .iter()
                .enumerate()
                .for_each(|(index, inner)| places(inner, format!("{path}/{index}"), found));
            found.push(path);
        }
        _ => found.push(path),
    }
}

/// Changes one leaf or list among those that are `wanted`, and says which.
fn change(value: &mut Value, random: &mut Rng, wanted: impl Fn(&str) -> bool) -> String {
    let mut paths = Vec::new();
    places(value, String::new(), &mut paths);
    paths.retain(|path| wanted(path));
    let path = random.choice(paths).unwrap();
    match value.pointer_mut(&path).unwrap() {
        Value::String(text) => text.push('\''),
        Value::Bool(flag) => *flag ^= true,
        Value::Array(items) if items.is_empty() => items.push(json!("x")),
        Value::Array(items) => drop(items.remove(random.usize(..items.len()))),
        other => {
            let old = other.as_u64().unwrap_or(0);
            *other = json!(if old > 0 && random.bool() { random.u64(..old) } else { old + random.u64(1..3) });
        }
    }
    path
}

/// An edit after which the certificate no longer proves what it says, and its description.
pub fn meaningful(json: &str, random: &mut Rng) -> (String, String) {
    let (statement, proof) = json.split_once(",\n  \"proof\"").unwrap();
    if random.u8(..3) == 0 {
        let mut statement: Value = serde_json::from_str(&format!("{statement}}}")).unwrap();
        let path = change(&mut statement, random, |path| path != "/format_version");
        let statement = statement.to_string();
        return (
            format!("a change at {path}"),
            format!("{},\"proof\"{proof}", &statement[..statement.len() - 1]),
        );
    }
    let mut rows: Vec<String> = json.lines().map(str::to_owned).collect();
    let judgments = (0..rows.len()).filter(|&row| rows[row].starts_with("{\"judgment\""));
    let row = random.choice(judgments.collect::<Vec<_>>()).unwrap();
    let (text, comma) = rows[row].strip_suffix(',').map_or((&*rows[row], ""), |text| (text, ","));
    let (mut line, own): (Value, _) = (serde_json::from_str(text).unwrap(), rows[row].clone());
    let first = rows.iter().position(|row| row.contains("\"lines\": [")).unwrap() + 1;
    let judgment = &mut line["judgment"];
    let premise = ["application", "conversion", "abstraction", "product"].map(|rule| format!("/3/{rule}/1"));
    match (random.u8(..3), premise.iter().find(|path| judgment.pointer(path).is_some())) {
        (0, Some(path)) => *judgment.pointer_mut(path).unwrap() = json!(row - first),
        (1, _) => judgment[3] = json!(if judgment[3] == "axiom" { "variable" } else { "axiom" }),
        // A term is its own type only as a sort, so that one is given an impossible type.
        _ => judgment[2] = if judgment[3] == "axiom" { json!(u32::MAX) } else { judgment[1].clone() },
    }
    rows[row] = format!("{line}{comma}");
    (format!("changing {own} to {line}"), rows.join("\n"))
}

/// Any small change to the proof. It may well be harmless.
pub fn arbitrary(certificate: &mut Value, random: &mut Rng) {
    change(certificate, random, |path| path.starts_with("/proof"));
}
