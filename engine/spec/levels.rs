//! Names with levels in them, such as `Type#(max i (j+1))`.

use sortal_rules::system::Level;

/// The highest level that may be written.
pub const HIGHEST_LEVEL: u32 = 10_000;
/// What can be told of a spec is told from the levels within reach of its entries.
const MOST_ADDED: u32 = 8;
const MOST_VARIABLES: usize = 3;
const DEEPEST: usize = 32;

/// Some text, and after each piece but the last a level.
#[derive(Clone, Debug, Default)]
pub struct Template {
    pub pieces: Vec<String>,
    pub levels: Vec<Level>,
}

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || "_'*□△".contains(character)
}

impl Template {
    /// Each level variable is numbered by its place among `variables`, which gains the new ones.
    pub fn read(text: &str, variables: &mut Vec<String>) -> Result<Template, String> {
        let (mut template, mut piece, mut is_quoted) = (Template::default(), String::new(), false);
        let mut reader = Reader { rest: text, variables };
        while let Some(character) = reader.character() {
            if character == '#' && !is_quoted {
                template.pieces.push(std::mem::take(&mut piece));
                template.levels.push(reader.atom(0)?);
                continue;
            }
            is_quoted ^= character == '"';
            piece.push(character);
            piece.extend((is_quoted && character == '\\').then(|| reader.character()).flatten());
        }
        template.pieces.push(piece);
        Ok(template)
    }

    pub fn at(&self, values: &[u32]) -> String {
        let levels = self.levels.iter().map(|level| level.at(values).to_string()).chain([String::new()]);
        self.pieces.iter().zip(levels).flat_map(|(piece, level)| [piece.clone(), level]).collect()
    }

    /// The names in it, in order.
    pub fn names(&self) -> Vec<Template> {
        let (mut names, mut name, mut piece) = (Vec::new(), Template::default(), String::new());
        let ends = self.levels.iter().map(Some).chain([None]);
        for (text, end) in self.pieces.iter().zip(ends) {
            for character in text.chars().chain(end.is_none().then_some(' ')) {
                if is_name_part(character) {
                    piece.push(character);
                } else if !piece.is_empty() || !name.levels.is_empty() {
                    name.pieces.push(std::mem::take(&mut piece));
                    names.push(std::mem::take(&mut name));
                }
            }
            name.pieces.extend(end.map(|_| std::mem::take(&mut piece)));
            name.levels.extend(end.cloned());
        }
        names
    }

    /// Whether `Id5` can be told from its members: each level is a new variable, with no digit beside it.
    pub fn is_family(&self) -> bool {
        let is_new =
            |(position, level): (usize, &Level)| level.least == 0 && level.variables == [(position, 0)];
        let is_apart = |pair: &[String]| {
            pair[0].ends_with(|last: char| !last.is_ascii_digit())
                && !pair[1].starts_with(|first: char| first.is_ascii_digit())
        };
        self.levels.iter().enumerate().all(is_new) && self.pieces.windows(2).all(is_apart)
    }

    /// The levels in `name`, if it is a member of this family.
    pub fn levels_in(&self, name: &str) -> Option<Vec<u32>> {
        let (mut rest, mut levels) = (name.strip_prefix(&self.pieces[0])?, Vec::new());
        for piece in &self.pieces[1..] {
            let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
            if digits.is_empty() || digits.len() > 1 && digits.starts_with('0') {
                return None;
            }
            levels.push(digits.parse().unwrap_or(u32::MAX));
            rest = after.strip_prefix(piece)?;
        }
        rest.is_empty().then_some(levels)
    }
}

struct Reader<'a> {
    rest: &'a str,
    variables: &'a mut Vec<String>,
}

const FORMS: &str = "a level is `#i`, `#(i+1)` or `#(max i j)`";

impl<'a> Reader<'a> {
    fn character(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    fn run(&mut self, is_part: fn(&u8) -> bool) -> &'a str {
        let (run, rest) = self.rest.split_at(self.rest.bytes().take_while(is_part).count());
        self.rest = rest;
        run
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.trim_start().strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn atom(&mut self, depth: usize) -> Result<Level, String> {
        if depth < DEEPEST && self.rest.starts_with('(') && self.eat("(") {
            let level = self.sum(depth + 1)?;
            return if self.eat(")") { Ok(level) } else { Err(FORMS.to_owned()) };
        }
        let name = self.run(u8::is_ascii_alphabetic);
        if name.is_empty() {
            return Ok(Level { least: self.number()?, variables: Vec::new() });
        }
        let number = self.variables.iter().position(|known| known == name).unwrap_or_else(|| {
            self.variables.push(name.to_owned());
            self.variables.len() - 1
        });
        if number >= MOST_VARIABLES {
            return Err(format!("it has more level variables than the limit of {MOST_VARIABLES}"));
        }
        Ok(Level { least: 0, variables: vec![(number, 0)] })
    }

    fn number(&mut self) -> Result<u32, String> {
        let digits = self.run(u8::is_ascii_digit);
        match digits.parse() {
            Ok(number @ ..=HIGHEST_LEVEL) => Ok(number),
            _ if digits.is_empty() => Err(FORMS.to_owned()),
            _ => Err(format!("the level {digits} is past the limit of {HIGHEST_LEVEL}")),
        }
    }

    fn operand(&mut self, depth: usize) -> Result<Level, String> {
        self.rest = self.rest.trim_start();
        self.rest = self.rest.strip_prefix('#').unwrap_or(self.rest);
        self.atom(depth)
    }

    fn sum(&mut self, depth: usize) -> Result<Level, String> {
        let is_maximum = self.eat("max ") || self.rest.trim_start().starts_with("max(") && self.eat("max");
        let mut level = self.operand(depth)?;
        if is_maximum {
            let other = self.operand(depth)?;
            level.least = level.least.max(other.least);
            level.variables.extend(other.variables);
            level.variables.sort_unstable_by_key(|&(variable, added)| (variable, std::cmp::Reverse(added)));
            level.variables.dedup_by_key(|part| part.0);
        }
        while self.eat("+") {
            self.rest = self.rest.trim_start();
            let added = self.number()?;
            level.least += if level.least > 0 || level.variables.is_empty() { added } else { 0 };
            level.variables.iter_mut().for_each(|part| part.1 += added);
            if level.least > HIGHEST_LEVEL || level.variables.iter().any(|part| part.1 > MOST_ADDED) {
                return Err(format!("it adds more to a level than the limit of {MOST_ADDED}"));
            }
        }
        Ok(level)
    }
}

/// As a spec writes it after `#`.
pub fn spell(level: &Level) -> String {
    let part = |&(variable, added): &(usize, u32)| match (["i", "j", "k"][variable], added) {
        (name, 0) => name.to_owned(),
        (name, _) => format!("({name}+{added})"),
    };
    let parts = level.variables.iter().map(part).chain((level.least > 0).then(|| level.least.to_string()));
    parts.reduce(|first, second| format!("(max {first} {second})")).unwrap_or("0".to_owned())
}
