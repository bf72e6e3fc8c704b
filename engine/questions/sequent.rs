//! A judgment in words, with the places of its variables.

use std::ops::Range;

use sortal_rules::{Context, Entry, Origin, Term};

use crate::syntax::{Mention, Printer, Referent};

#[derive(Clone, Debug, Default)]
pub struct Sequent {
    pub text: String,
    /// In order: where each stands, its number among the variables, and whether it is bound there.
    pub variables: Vec<(Range<usize>, usize, bool)>,
    /// By number: a variable of the context, or a binder in the term that starts at this byte.
    known: Vec<(Referent, usize)>,
}

impl Sequent {
    /// `entries` are the newest of a context, oldest first.
    pub fn context(printer: &mut Printer, entries: &[Context], is_cut: bool) -> Sequent {
        let mut sequent = Sequent::default();
        sequent.text += if is_cut { printer.spelling.choose("…", "...") } else { "" };
        for &entry in entries {
            sequent.text += if sequent.text.is_empty() { "" } else { ", " };
            let parts = match printer.terms.last_entry(entry) {
                Entry::Variable(_, of) => vec![(" : ", of)],
                Entry::Definition(_, of, value) => vec![(" : ", of), (" = ", value)],
                Entry::Equation(Origin::Lemma { .. }, ..) => {
                    sequent.text += &printer.entry(entry);
                    continue;
                }
                Entry::Equation(_, left, right) => vec![("", left), (" == ", right)],
            };
            let (variable, name) = (printer.terms.variable(entry), printer.variable(entry));
            if variable != Term::HOLE {
                let binder =
                    Mention { bytes: 0..name.len(), referent: Referent::Free(variable), binds: true };
                sequent.add(&name, vec![binder]);
            }
            parts
                .into_iter()
                .for_each(|(before, term)| drop(sequent.term(printer, before, Context::EMPTY, term)));
        }
        sequent
    }

    /// Adds a term whose loose indices name the variables of `context`, and gives its text.
    pub fn term(&mut self, printer: &mut Printer, before: &str, context: Context, term: Term) -> String {
        let text = printer.brief_in(context, term);
        self.text += before;
        self.add(&text, std::mem::take(&mut printer.mentions));
        text
    }

    fn add(&mut self, text: &str, mentions: Vec<Mention>) {
        let start = self.text.len();
        for Mention { bytes, referent, binds } in mentions {
            let variable = (referent, if let Referent::Binder(_) = referent { start } else { 0 });
            let number = self.known.iter().rposition(|&known| known == variable).unwrap_or_else(|| {
                self.known.push(variable);
                self.known.len() - 1
            });
            self.variables.push((start + bytes.start..start + bytes.end, number, binds));
        }
        self.text += text;
    }
}
