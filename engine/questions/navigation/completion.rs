//! What could be written at a place.

use rustc_hash::FxHashMap;
use sortal_rules::Term;

use super::{Index, Role, contains, is_program};
use crate::session::Session;
use crate::source::bundled::Shelf;
use crate::source::{FileId, Source};
use crate::syntax::{KEYWORDS, Word, is_name, words};

const MOST_COMPLETIONS: usize = 200;
const INNER_KEYWORDS: [&str; 10] =
    ["auto", "case", "forall", "given", "in", "let", "of", "rec", "where", "with"];

pub struct Completion {
    pub text: String,
    pub role: Role,
    /// The type of a global name.
    pub of: Option<String>,
}

/// The shelf whose names may end this line, and where the one that is being written starts.
fn open_string(line: &str) -> Option<(Shelf, usize)> {
    let (before, name) = line.rsplit_once('"')?;
    let shelf = match before.trim_end().rsplit([' ', '\t', ';', ',', '(']).next()? {
        "import" => Shelf::Encodings,
        "system" | "extends:" => Shelf::Specs,
        _ => return None,
    };
    Some((shelf, line.len() - name.len()))
}

/// Where the word that ends this text starts.
pub fn start_of_word(source: &Source, before: &str) -> usize {
    if source.is_dedukti() {
        let in_name = |character: char| character.is_ascii_alphanumeric() || "_'!?.".contains(character);
        return before.trim_end_matches(in_name).len();
    }
    let line = before.rfind('\n').map_or(0, |end| end + 1);
    let in_name = |character: char| {
        (character.is_alphanumeric() || "_'".contains(character)) && !"λΛΠ".contains(character)
    };
    open_string(&before[line..]).map_or(before.trim_end_matches(in_name).len(), |found| line + found.1)
}

/// What fits the word that ends `before`, best first, and whether some were left out.
///
/// That text may be newer than the session's, in which the word starts at `offset`.
pub fn completions(
    session: &mut Session,
    index: &Index,
    offset: u32,
    before: &str,
) -> (Vec<Completion>, bool) {
    let (earlier, typed) = before.split_at(start_of_word(session.sources.get(FileId::FIRST), before));
    let mut found = match open_string(before.rsplit('\n').next().unwrap_or_default()) {
        Some((shelf, _)) => shelf.names().into_iter().map(|name| (name, (Role::Text, None))).collect(),
        None => in_scope(session, index, offset, earlier),
    };
    let wanted = typed.to_lowercase();
    found.retain(|text, _| {
        let mut letters = text.chars().flat_map(char::to_lowercase);
        wanted.chars().all(|wanted| letters.any(|letter| letter == wanted))
    });
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_by_cached_key(|(text, (role, global))| {
        (!text.starts_with(typed), *role == Role::Keyword, global.is_some(), text.len(), text.clone())
    });
    let is_cut = found.len() > MOST_COMPLETIONS;
    let complete = |(text, (role, global)): (String, (Role, Option<Term>))| {
        let global = global.filter(|&name| session.terms.meaning(name).is_some());
        let of = global.and_then(|name| session.terms.declared_types(name).first().copied());
        Completion { text, role, of: of.map(|of| session.printer().brief(of)) }
    };
    (found.into_iter().take(MOST_COMPLETIONS).map(complete).collect(), is_cut)
}

fn in_scope(
    session: &Session,
    index: &Index,
    offset: u32,
    earlier: &str,
) -> FxHashMap<String, (Role, Option<Term>)> {
    let (terms, mut found) = (&session.terms, FxHashMap::default());
    for &(_, name, term) in index.globals.iter().filter(|global| global.0 <= offset) {
        found.insert(terms.text(name).to_owned(), (Role::of(terms, term), Some(term)));
    }
    for local in index.locals.iter().filter(|local| contains(local.reach, offset)) {
        found.insert(terms.text(local.name).to_owned(), (local.role, None));
    }
    if !is_program(session) {
        return found;
    }
    found.retain(|text, _| is_name(text));
    for keyword in KEYWORDS.into_iter().chain(INNER_KEYWORDS) {
        found.entry(keyword.to_owned()).or_insert((Role::Keyword, None));
    }
    // A statement that is half written does not parse, so any new name in it may be a variable.
    let mut parsed = session.statements.iter().map(|statement| statement.span);
    if !parsed.any(|span| span.file == FileId::FIRST && (span.start + 1..span.end).contains(&offset)) {
        let (mut names, mut last) = (Vec::new(), "");
        for (word, bytes) in words(earlier).filter(|word| word.0 != Word::Comment) {
            let text = &earlier[bytes];
            match word {
                Word::Name if last == ";" && KEYWORDS.contains(&text) => names.clear(),
                Word::Name
                    if last != "decl"
                        && is_name(text)
                        && !text.starts_with(|first: char| first.is_ascii_digit()) =>
                {
                    names.push(text);
                }
                _ => {}
            }
            last = text;
        }
        for name in names {
            found.entry(name.to_owned()).or_insert((Role::Variable, None));
        }
    }
    found
}
