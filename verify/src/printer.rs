//! Terms in source syntax. Certificates hold this text, so it is part of their format.

use std::collections::{HashMap, HashSet};

use crate::format::{Context, Entry, Marks, Node, Row, Sort};
use crate::{Check, Checker, deeper, ensure, limit};

/// A shared term may be exponentially long, so one beyond this and some bytes a row is cut short.
const LONGEST_TERM: usize = 1 << 20;
const MOST_TEXT: usize = 256 << 20;
const KEYWORDS: [&str; 9] = ["forall", "let", "rec", "in", "case", "of", "given", "auto", "_"];

/// What may stand in a place without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Open,
    Arrow,
    Application,
    Atom,
}

pub struct Printer<'a> {
    checker: &'a Checker<'a>,
    /// Whether each domain is followed by its marks, as it must be where they are trusted.
    pub shows_marks: bool,
    /// Every name in scope. No two things share one, so nothing is ever captured.
    taken: HashSet<String>,
    /// For each name, the last number that made it differ.
    suffixes: HashMap<&'a str, usize>,
    locals: HashMap<Context, String>,
    bound: Vec<String>,
    text: String,
    room: usize,
    written: usize,
}

/// Whether `text` reads as one name, and holds nothing that could pass for syntax or steer a terminal.
fn is_name(text: &str, symbols: &str) -> bool {
    let is_letter = |letter: char| {
        let is_foreign = letter > '\u{a0}'
            && !matches!(letter, '\u{2000}'..='\u{206f}' | '\u{2190}'..='\u{2bff}' | '\u{3000}');
        letter.is_ascii_alphanumeric() || is_foreign || "_'".contains(letter) || symbols.contains(letter)
    };
    text.starts_with(|first| !"λΛΠ".contains(first))
        && text.chars().all(is_letter)
        && !KEYWORDS.contains(&text)
}

pub fn quote(text: &str) -> String {
    format!("\"{}\"", text.escape_default().to_string().replace("\\'", "'"))
}

impl<'a> Printer<'a> {
    pub fn new(checker: &'a Checker<'a>) -> Check<Self> {
        let mut taken = HashSet::new();
        let sorts = checker.system.sorts.iter().map(String::as_str);
        for name in sorts.chain(checker.globals.iter().map(|declared| declared.name)) {
            // A declaration may even be called `_`, as nothing can mention it.
            ensure(name == "_" || is_name(name, "@*□△"), "a sort or a declaration has an impossible name")?;
            ensure(taken.insert(name.to_owned()), "two sorts or declarations have one name")?;
        }
        let (suffixes, locals, bound, text) = Default::default();
        Ok(Printer { checker, shows_marks: false, taken, suffixes, locals, bound, text, room: 0, written: 0 })
    }

    pub fn term(&mut self, row: Row) -> Check<String> {
        self.cut(row, LONGEST_TERM + 32 * self.checker.proof.terms.len())
    }

    /// It ends in `…` if it needs more than `room` bytes.
    pub fn cut(&mut self, row: Row, room: usize) -> Check<String> {
        self.room = room;
        self.write(row, Level::Open)?;
        let mut text = std::mem::take(&mut self.text);
        if text.len() > room {
            text.truncate(text.floor_char_boundary(room));
            text.push('…');
        }
        Ok(text)
    }

    /// The sides of a rewrite.
    pub fn patterns(&mut self, variables: &[String], sides: [Row; 2]) -> Check<[String; 2]> {
        let mut seen = HashSet::new();
        for (number, name) in variables.iter().enumerate() {
            let is_usable = is_name(name, "") && seen.insert(name);
            self.bound.push(if is_usable { format!("?{name}") } else { format!("?_@{}", number + 1) });
        }
        let sides = [self.term(sides[0])?, self.term(sides[1])?];
        self.bound.clear();
        Ok(sides)
    }

    pub fn spend(&mut self, bytes: usize) -> Check {
        self.written += bytes;
        limit(self.written <= MOST_TEXT, "printed text")
    }

    fn put(&mut self, text: &str) -> Check {
        self.text.push_str(text);
        self.spend(text.len())
    }

    fn spell(&mut self, unicode: &str, ascii: &str) -> Check {
        self.put(if self.checker.proof.ascii { ascii } else { unicode })
    }

    fn write(&mut self, row: Row, place: Level) -> Check {
        if self.text.len() > self.room {
            return Ok(());
        }
        let nodes = &self.checker.proof.terms;
        let level = match nodes[row as usize] {
            // A quantifier over a sort keeps its `forall` even if its variable is idle.
            Node::Product(ref name, _, domain, body)
                if !self.uses_binder(body)?
                    && (name == "_" || !matches!(nodes[domain as usize], Node::Sort(_))) =>
            {
                Level::Arrow
            }
            Node::Lambda(..) | Node::Product(..) | Node::Let(..) | Node::Rec(..) | Node::Case(..) => {
                Level::Open
            }
            Node::Apply(..) => Level::Application,
            _ => Level::Atom,
        };
        self.put(if level < place { "(" } else { "" })?;
        deeper(|| self.write_node(&nodes[row as usize], level))?;
        self.put(if level < place { ")" } else { "" })
    }

    fn write_node(&mut self, node: &'a Node, level: Level) -> Check {
        let checker = self.checker;
        let ends = |row: Row| checker.proof.terms[row as usize] == Node::Nothing;
        match *node {
            Node::Nothing => self.put("_"),
            Node::Sort(sort) => self.put(&checker.system.sorts[sort as usize]),
            Node::Global(global) => self.put(checker.globals[global as usize].name),
            Node::Bound(index) => self.put(&self.bound[self.bound.len() - 1 - index as usize].clone()),
            Node::Local(variable) => self.write_local(variable),
            Node::Integer(ref digits) => {
                // A number may also be a name, which a leading zero gets around.
                let mut digits = digits.clone();
                while self.taken.contains(&digits) {
                    self.spend(digits.len())?;
                    digits.insert(0, '0');
                }
                self.put(&digits)
            }
            Node::Text(ref text) => self.put(&quote(text)),
            Node::Apply(function, argument) => {
                self.write(function, Level::Application)?;
                self.write_after(" ", argument, Level::Atom)
            }
            Node::Product(_, marks, domain, body) if level == Level::Arrow => {
                self.write(domain, Level::Application)?;
                self.write_marks(marks, domain)?;
                self.spell(" → ", " -> ")?;
                self.write_under(String::new(), "", body)
            }
            Node::Lambda(ref name, domain, body) | Node::Product(ref name, _, domain, body) => {
                let marks = if let Node::Product(_, marks, ..) = *node { Some(marks) } else { None };
                if marks.is_some() { self.spell("∀", "forall ") } else { self.spell("λ", "\\") }?;
                self.write_binder(name, body, |printer, name| {
                    printer.write_after(":", domain, Level::Arrow)?;
                    marks.map_or(Ok(()), |marks| printer.write_marks(marks, domain))?;
                    printer.write_under(name, ". ", body)
                })
            }
            Node::Let(ref name, value, body) => {
                self.put("let ")?;
                self.write_binder(name, body, |printer, name| {
                    printer.write_after(" = ", value, Level::Open)?;
                    printer.write_under(name, " in ", body)
                })
            }
            Node::Rec(ref name, of, body) => {
                self.put("let rec ")?;
                self.write_binder(if name == "_" { "x" } else { name }, body, |printer, name| {
                    printer.write_after(" : ", of, Level::Open)?;
                    printer.write_under(name.clone(), " = ", body)?;
                    printer.put(&format!(" in {name}"))
                })
            }
            Node::Ascribe(term, of) => {
                self.write_after("(", term, Level::Open)?;
                self.write_after(" : ", of, Level::Open)?;
                self.put(")")
            }
            Node::Case(scrutinee, branches) => {
                self.write_after("case ", scrutinee, Level::Open)?;
                if ends(branches) {
                    return self.put(" of {}");
                }
                self.write_after(" of { ", branches, Level::Open)?;
                self.put(" }")
            }
            Node::Branch(constructor, body, rest) => {
                self.put(checker.globals[constructor as usize].name)?;
                self.write_after(self.after_pattern(body), body, Level::Open)?;
                if ends(rest) { Ok(()) } else { self.write_after("; ", rest, Level::Open) }
            }
            Node::Field(ref name, body) => self.write_binder(name, body, |printer, name| {
                printer.write_under(name, printer.after_pattern(body), body)
            }),
        }
    }

    fn after_pattern(&self, rest: Row) -> &'static str {
        if let Node::Field(..) = self.checker.proof.terms[rest as usize] { " " } else { " => " }
    }

    fn uses_binder(&self, body: Row) -> Check<bool> {
        Ok(self.checker.terms[self.checker.terms.row(body)?].uses & 1 == 1)
    }

    fn write_after(&mut self, words: &str, row: Row, place: Level) -> Check {
        self.put(words)?;
        self.write(row, place)
    }

    fn write_under(&mut self, name: String, words: &str, body: Row) -> Check {
        self.bound.push(name);
        self.write_after(words, body, Level::Open)?;
        self.bound.pop();
        Ok(())
    }

    /// Marks are shown unless they are plain from the domain.
    fn write_marks(&mut self, marks: Marks, domain: Row) -> Check {
        let system = self.checker.system;
        if !self.shows_marks || marks == self.plain_sort(domain, 8)?.map_or(0, |sort| self.checker.mark(sort))
        {
            return Ok(());
        }
        let marked = system.tested_sorts.iter().enumerate().filter(|(bit, _)| marks >> bit & 1 == 1);
        let names: Vec<_> = marked.map(|(_, &sort)| system.sorts[sort as usize].as_str()).collect();
        self.put(&format!("{{-{}-}}", names.join(" ")))
    }

    /// The sort of a term that is made of sorts and products alone, and is at most `height` deep.
    fn plain_sort(&mut self, row: Row, height: u32) -> Check<Option<Sort>> {
        let system = self.checker.system;
        self.spend(1 + (system.axioms.len() + system.rules.len()) / 8)?;
        Ok(match self.checker.proof.terms[row as usize] {
            Node::Sort(sort) => system.axioms.iter().find(|axiom| axiom[0] == sort).map(|axiom| axiom[1]),
            Node::Product(_, _, domain, body) if height > 0 => {
                let sorts = [self.plain_sort(domain, height - 1)?, self.plain_sort(body, height - 1)?];
                system.rules.iter().find(|rule| sorts == [Some(rule[0]), Some(rule[1])]).map(|rule| rule[2])
            }
            _ => None,
        })
    }

    /// Writes a name for a binder, and keeps it taken while `rest` writes what follows.
    fn write_binder(
        &mut self,
        wish: &'a str,
        body: Row,
        rest: impl FnOnce(&mut Self, String) -> Check,
    ) -> Check {
        if wish == "_" && !self.uses_binder(body)? {
            self.put(wish)?;
            return rest(self, String::new());
        }
        let (name, stem, suffix) = self.take_name(wish)?;
        self.put(&name)?;
        rest(self, name.clone())?;
        self.taken.remove(&name);
        self.suffixes.insert(stem, suffix);
        Ok(())
    }

    /// `name : type`.
    pub fn variable(&mut self, variable: Context, of: Row) -> Check<String> {
        self.write_local(variable)?;
        Ok(format!("{} : {}", std::mem::take(&mut self.text), self.term(of)?))
    }

    fn write_local(&mut self, variable: Context) -> Check {
        if !self.locals.contains_key(&variable)
            && let Entry::Variable(_, wish, _) | Entry::Definition(_, wish, ..) =
                &self.checker.proof.contexts[variable as usize]
        {
            let (name, ..) = self.take_name(wish)?;
            self.locals.insert(variable, name);
        }
        self.put(&self.locals[&variable].clone())
    }

    /// A name that is not taken, with its stem and the stem's earlier suffix.
    fn take_name(&mut self, wish: &'a str) -> Check<(String, &'a str, usize)> {
        self.spend(wish.len())?;
        let is_usable = is_name(wish, "") && !wish.starts_with(|first: char| first.is_ascii_digit());
        let stem = if is_usable { wish } else { "x" };
        let earlier = self.suffixes.get(stem).copied().unwrap_or(0);
        let (mut name, mut suffix) = (stem.to_owned(), earlier);
        while self.taken.contains(&name) {
            self.spend(name.len() + 8)?;
            suffix += 1;
            name = format!("{stem}{suffix}");
        }
        self.taken.insert(name.clone());
        self.suffixes.insert(stem, suffix);
        Ok((name, stem, earlier))
    }
}
