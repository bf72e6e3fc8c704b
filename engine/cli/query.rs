//! `sortal query`.

use std::path::Path;

use super::arguments::Query;
use super::unusable;
use crate::reports::{Format, Output, answers, tables};
use crate::workbench::{Error, Workbench};

pub fn query(workbench: &mut Workbench, query: &Query, format: Format) -> Result<Output, Error> {
    let rules = workbench.rules_in(query.datalog.as_deref())?;
    let exported = query.facts.as_ref().map(|folder| {
        let relations = workbench.facts_by(rules.clone())?;
        for relation in &relations {
            write(folder, &format!("{}.facts", relation.name), &tables::facts(relation))?;
        }
        Ok(tables::exported(&relations, format))
    });
    match (&query.ask, exported.transpose()?) {
        (Some(goals), _) => Ok(tables::answers(&workbench.answers_by(rules, goals)?, format)),
        (None, Some(exported)) => Ok(exported),
        (None, None) => {
            Ok(answers::matches(&workbench.query(&query.pattern, query.rule.as_deref())?, format))
        }
    }
}

fn write(folder: &Path, name: &str, text: &str) -> Result<(), Error> {
    let path = folder.join(name);
    std::fs::create_dir_all(folder)
        .and_then(|()| std::fs::write(&path, text))
        .map_err(|error| unusable(&format!("cannot write `{}`: {}", path.display(), error.kind())))
}
