//! The questions whose answers are documents.

use super::{Error, Workbench};
use crate::questions::explain::{self, Drawing, Equation};
use crate::questions::{Finding, derive};
use crate::reports::{Format, Output, derivations, equations, unstyled};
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
        self.write_derivation(judgment, None, format).map(Report::of)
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
        depth: Option<usize>,
        format: Format,
    ) -> Result<Output, Error> {
        let found = match format {
            Format::Json => self.ask(|session| derive::certificate(session, judgment))?.map(Output::accepted),
            _ => self.derivation(judgment, depth)?.map(|tree| derivations::derivation(&tree, format)),
        };
        Ok(found.or(|why| derivations::underivable(&why, format)))
    }

    pub(crate) fn write_explanation(&mut self, equation: Equation, format: Format) -> Result<Output, Error> {
        let found = match format {
            Format::Json => {
                self.ask(|session| explain::certificate(session, equation))?.map(Output::accepted).map(Ok)
            }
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
            Finding::Yes(_) => Err(Error::placeless(Diagnostic::unusable(
                "`--proof` goes with the formats `text` and `json`",
            ))),
        }
    }
}

fn drawing(format: Format) -> Drawing {
    if format == Format::Dot { Drawing::With } else { Drawing::Without }
}
