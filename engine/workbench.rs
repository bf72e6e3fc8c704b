//! The library's interface. All that is public here must keep working in every later release.

use std::fmt;
use std::path::Path;

use sortal_rules::Context;
use sortal_rules::typing::Demand;

use crate::commands::{self, Answer, Explain, Format, InFile};
use crate::diagnostic::{Diagnostic, Verdict};
use crate::run::{Evaluation, Strategy};
use crate::session::{Checked, Failure, Options, Session, Typed};
use crate::source::{Source, Sources};
use crate::spec::Spec;

/// A type system, and what has been declared under it so far.
///
/// Terms go in and come out as source text. Memory is given back when the workbench is dropped.
pub struct Workbench {
    session: Session,
}

impl Workbench {
    /// Loads a bundled system by its name, or a spec file by its path.
    pub fn new(system: &str) -> Result<Workbench, Error> {
        Workbench::opened(Session::under(system, &Options::default()))
    }

    /// Loads a spec from the text of a RON file.
    ///
    /// ```
    /// let mut eta = sortal::Workbench::from_spec(r#"Spec(name: "eta", extends: "stlc", features: [Eta])"#)?;
    /// eta.check(r"assume A : *; assume f : A -> A; assert (\x:A. f x) == f;")?;
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn from_spec(ron: &str) -> Result<Workbench, Error> {
        let mut sources = Sources::default();
        let spec = Spec::load(Source::unsaved("<spec>", ron), &mut sources);
        Workbench::opened(Session::with_spec(spec, sources, &Options::default()))
    }

    /// Checks a program file under the system that it names, and keeps its declarations.
    pub fn open(path: impl AsRef<Path>) -> Result<Workbench, Error> {
        let source =
            Source::read(path.as_ref()).map_err(|problem| Error::new(&[problem], &Sources::default()))?;
        Workbench::opened(Session::open(source, &Options::default()))
    }

    fn opened(session: Result<Session, Failure>) -> Result<Workbench, Error> {
        let session = session.map_err(|failure| Error::new(&failure.problems, &failure.sources))?;
        if session.problems.is_empty() {
            Ok(Workbench { session })
        } else {
            Err(Error::new(&session.problems, &session.sources))
        }
    }

    /// Sets the steps that each later statement or question may take, as `--fuel` does.
    ///
    /// ```
    /// let mut henk = sortal::Workbench::new("henk")?;
    /// henk.set_step_limit(100_000);
    /// let error = henk.check("decl rec spin : Int = spin; assert spin != 0;").unwrap_err();
    /// assert_eq!(error.verdict(), sortal::Verdict::Unknown);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn set_step_limit(&mut self, steps: u64) {
        (self.session.options.steps, self.session.kernel.budget.step_limit) = (steps, steps);
    }

    /// Checks statements. They are kept only if all are accepted. A `system` line is ignored.
    ///
    /// ```
    /// let mut stlc = sortal::Workbench::new("stlc")?;
    /// let error = stlc.check("assume A : *;\ndecl id = \\a:*. \\x:a. x;").unwrap_err();
    /// let problem = &error.problems()[0];
    /// assert_eq!(problem.message, "illegal product: `stlc` has no rule (□, *)");
    /// assert_eq!(problem.position, Some((2, 11)));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn check(&mut self, statements: &str) -> Result<(), Error> {
        self.session.extend_or_undo(Source::unsaved("<input>", statements));
        self.session.shown.clear();
        let problems = std::mem::take(&mut self.session.problems);
        if problems.is_empty() { Ok(()) } else { Err(Error::new(&problems, &self.session.sources)) }
    }

    /// Every type of a term. There is more than one only in a non-functional system.
    pub fn types(&mut self, term: &str) -> Result<Vec<String>, Error> {
        self.ask(|session| {
            let types = typed(session, term)?.types;
            Ok(session.print_types(&types))
        })
    }

    /// The derivation of `TERM` or `TERM : TYPE`, or the path to the premise at fault.
    pub fn derive(&mut self, judgment: &str, format: Format) -> Result<Report, Error> {
        self.ask(|session| commands::derive(session, judgment, None, format)).map(Report::of)
    }

    /// Why two terms are equal under the hypotheses, or where they part.
    /// A hypothesis is `X == Y`, or a Leibniz proof.
    pub fn explain(
        &mut self,
        left: &str,
        right: &str,
        given: &[&str],
        format: Format,
    ) -> Result<Report, Error> {
        self.ask(|session| commands::explain(session, &equation(left, right, given, false), format))
            .map(Report::of)
    }

    /// A Leibniz proof that two terms are equal, as a function of the hypotheses. `None` if they are not.
    ///
    /// ```
    /// let mut fomega = sortal::Workbench::new("fomega")?;
    /// fomega.check(r#"import "leibniz"; assume A B : *;"#)?;
    /// let proof = fomega.prove("B -> B", "A -> A", &["A == B"])?.expect("they are equal");
    /// fomega.check(&format!("assert {proof} : Eq A B -> Eq (B -> B) (A -> A);"))?;
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn prove(&mut self, left: &str, right: &str, given: &[&str]) -> Result<Option<String>, Error> {
        let answer = self
            .ask(|session| commands::explain(session, &equation(left, right, given, true), Format::Text))?;
        Ok((answer.verdict == Verdict::Accepted).then(|| answer.text.trim_end().to_owned()))
    }

    /// Evaluates a term to its normal form.
    pub fn run(&mut self, term: &str, strategy: Strategy) -> Result<Value, Error> {
        self.ask(|session| {
            let term = typed(session, term)?.term;
            let (value, steps) =
                session.evaluate(term, Evaluation { strategy, counts: true, ..Evaluation::default() })?;
            Ok(Value { text: session.printer().term(value), steps })
        })
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Session) -> Checked<T>) -> Result<T, Error> {
        self.session.kernel.budget.refill();
        question(&mut self.session).map_err(|problem| Error::new(&[problem], &self.session.sources))
    }
}

fn typed(session: &mut Session, term: &str) -> Checked<Typed> {
    let written = session.parse_term("<argument>", term)?;
    session.check(Context::EMPTY, written, Demand::Typed)
}

fn equation(left: &str, right: &str, given: &[&str], proof: bool) -> Explain {
    let given = given.iter().map(|&hypothesis| hypothesis.to_owned()).collect();
    Explain { scope: InFile { file: None }, left: left.to_owned(), right: right.to_owned(), given, proof }
}

fn unstyled(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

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
    fn of(answer: Answer) -> Report {
        Report { verdict: answer.verdict, text: unstyled(&answer.text) }
    }
}

/// The answer of [`Workbench::run`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Value {
    /// The normal form, as source text.
    pub text: String,
    /// The β steps that it took.
    pub steps: u64,
}

/// Why there is no answer. It displays as the command line's messages do.
#[derive(Clone, Debug)]
pub struct Error {
    problems: Vec<Problem>,
    rendered: String,
}

/// One message of an [`Error`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// Never [`Verdict::Accepted`].
    pub verdict: Verdict,
    /// One line, whose wording may change between releases.
    pub message: String,
    /// A path, or a name in angle brackets for text that is in no file.
    pub file: Option<String>,
    /// The line and the column in characters, both from 1.
    pub position: Option<(usize, usize)>,
}

impl Error {
    fn new(problems: &[Diagnostic], sources: &Sources) -> Error {
        let problem = |problem: &Diagnostic| Problem {
            verdict: problem.verdict,
            message: problem.message.clone(),
            file: problem.span.map(|span| sources.get(span.file).name.clone()),
            position: problem.span.map(|span| sources.position(span)),
        };
        let rendered: Vec<_> = problems.iter().map(|problem| unstyled(&problem.render(sources))).collect();
        Error { problems: problems.iter().map(problem).collect(), rendered: rendered.join("\n\n") }
    }

    /// The gravest verdict among the problems.
    pub fn verdict(&self) -> Verdict {
        self.problems.iter().map(|problem| problem.verdict).max().unwrap_or(Verdict::Unusable)
    }

    /// At least one, in the order of the input.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.rendered)
    }
}

impl std::error::Error for Error {}
