//! The questions whose answers are documents.

use super::{Error, Workbench};
use crate::questions::derivation::View;
use crate::questions::explain::{self, Drawing, Equation};
use crate::questions::{Finding, derive, spec};
use crate::reports::{Format, Output, checker, derivations, equations, systems, unstyled};
use crate::source::{Diagnostic, Verdict};

/// The answer of [`Workbench::derive`] or [`Workbench::explain`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// [`Verdict::Accepted`] for derivable or equal, and [`Verdict::Rejected`] for underivable or different.
    pub verdict: Verdict,
    /// What the command of the same name prints.
    pub text: String,
}

impl Report {
    fn of(output: Output) -> Report {
        Report { verdict: output.verdict, text: unstyled(&output.text) }
    }
}

impl Workbench {
    /// The derivation of `TERM` or `TERM : TYPE`, or the path to the premise at fault.
    pub fn derive(&mut self, judgment: &str, format: Format) -> Result<Report, Error> {
        self.derive_with(judgment, View::default(), format)
    }

    /// As [`Workbench::derive`], with some of the derivation left out or written in full.
    pub fn derive_with(&mut self, judgment: &str, view: View, format: Format) -> Result<Report, Error> {
        self.write_derivation(judgment, view, format).map(Report::of)
    }

    /// The system's rules as text, JSON, LaTeX or HTML, or as a checker of its own.
    pub fn rules(&mut self, format: Format) -> Result<Report, Error> {
        self.write_rules(format).map(Report::of)
    }

    pub(crate) fn write_rules(&mut self, format: Format) -> Result<Output, Error> {
        match format {
            Format::Ascent => {
                Ok(Output::accepted(checker::program(&self.ask(|session| spec::pure(session))?)))
            }
            Format::Dot | Format::Svg => {
                Err(unsuited("a spec has the formats `text`, `json`, `latex`, `html` and `ascent`"))
            }
            _ => Ok(systems::description(&self.describe(), format)),
        }
    }

    /// Why two terms are equal under the hypotheses, or where they part.
    /// A hypothesis is `X == Y`, a Leibniz proof, or a lemma.
    pub fn explain(
        &mut self,
        left: &str,
        right: &str,
        given: &[&str],
        format: Format,
    ) -> Result<Report, Error> {
        self.write_explanation(Equation { left, right, given }, format).map(Report::of)
    }

    pub(crate) fn write_derivation(
        &mut self,
        judgment: &str,
        view: View,
        format: Format,
    ) -> Result<Output, Error> {
        let found = match format {
            Format::Json => self.ask(|session| derive::certificate(session, judgment))?.map(Output::accepted),
            Format::Ascent => return Err(unsuited(ONLY_SPECS)),
            _ => self.derivation_with(judgment, view)?.map(|tree| derivations::derivation(&tree, format)),
        };
        Ok(found.or(|why| derivations::underivable(&why, format)))
    }

    pub(crate) fn write_explanation(&mut self, equation: Equation, format: Format) -> Result<Output, Error> {
        let found = match format {
            Format::Json => {
                self.ask(|session| explain::certificate(session, equation))?.map(Output::accepted).map(Ok)
            }
            Format::Ascent => return Err(unsuited(ONLY_SPECS)),
            _ => self.ask(|session| explain::explanation(session, equation, drawing(format)))?.map(|why| {
                equations::explanation(&why, format)
                    .map_err(|problem| Error { problems: vec![problem.clone()] })
            }),
        };
        found.or(|difference| Ok(equations::difference(&difference, format)))
    }

    pub(crate) fn write_proof(&mut self, equation: Equation, format: Format) -> Result<Output, Error> {
        match self.ask(|session| explain::proof(session, equation, drawing(format)))? {
            Finding::No(difference) => Ok(equations::difference(&difference, format)),
            Finding::Yes(proof) if matches!(format, Format::Text | Format::Json) => {
                Ok(equations::proof(proof, format))
            }
            Finding::Yes(_) => Err(unsuited("`--proof` goes with the formats `text` and `json`")),
        }
    }
}

const ONLY_SPECS: &str = "only a spec has the format `ascent`";

fn unsuited(message: &str) -> Error {
    Error::placeless(Diagnostic::unusable(message))
}

fn drawing(format: Format) -> Drawing {
    if format == Format::Dot { Drawing::With } else { Drawing::Without }
}
