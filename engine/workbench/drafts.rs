//! A program that is being written, and so may be rejected and still be asked about.

use std::ops::Range;
use std::path::Path;

use super::{Opened, Settings, Workbench};
use crate::questions::drafts::{self, Declaration};
use crate::questions::{Outcome, Problem};
use crate::source::{Span, Verdict};

/// A program as an editor holds it: checked as far as it goes, even around syntax errors.
/// Places are offsets in bytes.
///
/// ```
/// let text = r"assume A : *; decl id = \a:*. \x:a. x; decl same = \y:A. y; decl other = id A;";
/// let settings = sortal::Settings::default().system("stlc");
/// let mut draft = sortal::Draft::check("main.sortal", text, &settings);
/// assert_eq!(draft.verdict(), sortal::Verdict::Rejected);
/// assert_eq!(&text[draft.problems()[0].bytes().unwrap()], r"\a:*. \x:a. x");
///
/// let declarations = draft.declarations();
/// let standing: Vec<_> = declarations.iter().map(|declaration| declaration.stands).collect();
/// assert_eq!(standing, [true, false, true, false]);
/// assert_eq!(declarations[3].rests_on, ["id"]);
///
/// let y = text.rfind('y').unwrap();
/// assert_eq!(draft.type_at(y).unwrap().1, "y : A");
/// let (_, judgment) = draft.judgment_around(y..y).unwrap();
/// assert_eq!(judgment, "y : A ⊢ y : A");
/// assert!(draft.workbench().unwrap().derivation(&judgment, None)?.yes().is_some());
/// # Ok::<(), sortal::Error>(())
/// ```
pub struct Draft {
    workbench: Option<Workbench>,
    outcome: Outcome,
}

impl Draft {
    /// Checks a text as the file at `path`, whatever is stored there.
    pub fn check(path: impl AsRef<Path>, text: &str, settings: &Settings) -> Draft {
        let opened = Opened::edited(path.as_ref(), text, &settings.clone().for_editing());
        Draft { workbench: opened.workbench, outcome: opened.outcome }
    }

    /// The system that a program's first line names.
    pub fn named_system(program: &str) -> Option<String> {
        drafts::named_system(program)
    }

    /// The name of the system that it is checked under, unless that could not be loaded.
    pub fn system(&self) -> Option<&str> {
        self.outcome.system.as_deref()
    }

    /// The gravest verdict among the problems.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict()
    }

    /// What is wrong with it, with its spec or with what it imports.
    pub fn problems(&self) -> &[Problem] {
        &self.outcome.problems
    }

    /// They change no verdict.
    pub fn warnings(&self) -> &[Problem] {
        &self.outcome.warnings
    }

    /// The normal form and the types, for each `show`.
    pub fn shown(&self) -> &[(String, Vec<String>)] {
        &self.outcome.shown
    }

    /// Its system with what it has declared, unless the system could not be loaded.
    pub fn workbench(&mut self) -> Option<&mut Workbench> {
        self.workbench.as_mut()
    }

    /// The names that it declares, in order, as far as it was checked.
    pub fn declarations(&self) -> Vec<Declaration> {
        self.workbench.iter().flat_map(|workbench| drafts::declarations(&workbench.session)).collect()
    }

    /// The term at an offset: its bytes, and `TERM : TYPE`, cut short if that is long.
    pub fn type_at(&mut self, offset: usize) -> Option<(Range<usize>, String)> {
        self.workbench()?.judgment_at(offset.try_into().ok()?).map(in_bytes)
    }

    /// The smallest checked term that covers these bytes: its own bytes, and a judgment about it
    /// for [`Workbench::derive`], with the variables and equations that it stands under.
    pub fn judgment_around(&mut self, bytes: Range<usize>) -> Option<(Range<usize>, String)> {
        self.workbench()?.with_session(|session| drafts::judgment_around(session, bytes)).map(in_bytes)
    }
}

impl Workbench {
    /// The text of one of the [`encodings`](Workbench::encodings).
    pub fn encoding_source(name: &str) -> Option<String> {
        drafts::encoding(name)
    }
}

fn in_bytes((span, text): (Span, String)) -> (Range<usize>, String) {
    (span.start as usize..span.end as usize, text)
}
