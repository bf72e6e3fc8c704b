//! An explanation in words, as every format gets it: chains of terms, each step with its reason.
//! `T` is a term, before or after it is printed.

use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Account<T = Printed> {
    /// The hypotheses that the steps use, each with its number from 1.
    pub hypotheses: Vec<(usize, String)>,
    pub chain: Chain<T>,
    /// The equations that are cited, numbered from 1.
    pub sections: Vec<Section<T>>,
    /// What each name such as `#1` stands for.
    pub abbreviations: Vec<Phrase<T>>,
}

#[derive(Clone, Debug)]
pub struct Section<T = Printed> {
    pub heading: Phrase<T>,
    pub blocks: Vec<Block<T>>,
    /// It is a pair of a coinductive proof.
    pub is_supposed: bool,
}

#[derive(Clone, Debug)]
pub enum Block<T = Printed> {
    Chain(Chain<T>),
    Phrase(Phrase<T>),
}

#[derive(Clone, Debug)]
pub struct Chain<T = Printed> {
    pub left: T,
    pub lines: Vec<Line<T>>,
}

#[derive(Clone, Debug)]
pub struct Line<T = Printed> {
    /// The whole term after the step.
    pub after: T,
    pub reason: String,
    /// What to say after the step, if its reason needs more words.
    pub remark: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub struct Phrase<T = Printed>(pub Vec<Piece<T>>);

#[derive(Clone, Debug)]
pub enum Piece<T = Printed> {
    Words(String),
    Term(T),
}

#[derive(Clone, Debug)]
pub struct Printed {
    pub text: String,
    /// The bytes of the part that a step changed.
    pub changed: Option<Range<usize>>,
}

impl Printed {
    /// The text before the part that changed, that part, and the text after it.
    pub fn pieces(&self) -> [&str; 3] {
        let changed = self.changed.clone().unwrap_or_default();
        [&self.text[..changed.start], &self.text[changed.clone()], &self.text[changed.end..]]
    }
}

impl Phrase {
    pub fn text(&self) -> String {
        let texts = self.0.iter().map(|piece| match piece {
            Piece::Words(text) | Piece::Term(Printed { text, .. }) => text.as_str(),
        });
        texts.collect()
    }
}

impl<T> Account<T> {
    pub fn print(self, print: &mut impl FnMut(T) -> Printed) -> Account {
        Account {
            hypotheses: self.hypotheses,
            chain: self.chain.print(print),
            sections: self.sections.into_iter().map(|section| section.print(print)).collect(),
            abbreviations: self.abbreviations.into_iter().map(|phrase| phrase.print(print)).collect(),
        }
    }
}

impl<T> Section<T> {
    fn print(self, print: &mut impl FnMut(T) -> Printed) -> Section {
        let heading = self.heading.print(print);
        let blocks = self.blocks.into_iter().map(|block| match block {
            Block::Chain(chain) => Block::Chain(chain.print(print)),
            Block::Phrase(phrase) => Block::Phrase(phrase.print(print)),
        });
        Section { heading, blocks: blocks.collect(), is_supposed: self.is_supposed }
    }
}

impl<T> Chain<T> {
    fn print(self, print: &mut impl FnMut(T) -> Printed) -> Chain {
        let left = print(self.left);
        let line = |Line { after, reason, remark }| Line { after: print(after), reason, remark };
        Chain { left, lines: self.lines.into_iter().map(line).collect() }
    }
}

impl<T> Phrase<T> {
    fn print(self, print: &mut impl FnMut(T) -> Printed) -> Phrase {
        let piece = |piece| match piece {
            Piece::Words(words) => Piece::Words(words),
            Piece::Term(term) => Piece::Term(print(term)),
        };
        Phrase(self.0.into_iter().map(piece).collect())
    }
}
