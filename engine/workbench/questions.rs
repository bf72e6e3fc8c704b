//! The questions whose answers are data.

use std::path::Path;

use super::{Error, Settings, Workbench};
use crate::questions::datalog::{Answers, Relation};
use crate::questions::derivation::{ProofTree, View};
use crate::questions::derive::{self, Underivable};
use crate::questions::explain::{self, Difference, Drawing, Equation, Explanation};
use crate::questions::query::{self, Match};
use crate::questions::run::{self, Evaluation, Strategy, Value};
use crate::questions::spec::{self, Description};
use crate::questions::testing::{self, Tested, Trial};
use crate::questions::types::{self, Typing};
use crate::questions::verify::{self, Certified};
use crate::questions::which::{self, Needs};
use crate::questions::{Finding, elaboration, find, translate};
use crate::source::Source;

impl Workbench {
    /// Every type of a term. There is more than one only in a non-functional system.
    pub fn types(&mut self, term: &str) -> Result<Vec<String>, Error> {
        self.ask(|session| types::types(session, term))
    }

    /// The types of a term, and whether it is a term, a type or a kind.
    pub fn typing(&mut self, term: &str) -> Result<Typing, Error> {
        self.ask(|session| types::typing(session, term))
    }

    /// The derivation of `TERM` or `TERM : TYPE`, to a depth if one is given, or why there is none.
    /// `examples/walk.rs` walks one.
    pub fn derivation(
        &mut self,
        judgment: &str,
        depth: Option<usize>,
    ) -> Result<Finding<ProofTree, Underivable>, Error> {
        self.derivation_with(judgment, View { depth, ..View::default() })
    }

    /// As [`Workbench::derivation`], with more say in what is shown.
    pub fn derivation_with(
        &mut self,
        judgment: &str,
        view: View,
    ) -> Result<Finding<ProofTree, Underivable>, Error> {
        self.ask(|session| derive::derivation(session, judgment, view))
    }

    /// The steps from one term to another under the hypotheses, or where the two part.
    ///
    /// ```
    /// let mut fomega = sortal::Workbench::new("fomega")?;
    /// fomega.check("assume A B : *;")?;
    /// let sortal::Finding::Yes(why) = fomega.explanation(r"(\x:*. x) A", "B", &["A == B"])? else { panic!() };
    /// let reasons: Vec<_> = why.steps().unwrap().into_iter().map(|step| step.reason).collect();
    /// assert_eq!(reasons, ["beta", "hypothesis 1"]);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn explanation(
        &mut self,
        left: &str,
        right: &str,
        given: &[&str],
    ) -> Result<Finding<Explanation, Difference>, Error> {
        self.ask(|session| explain::explanation(session, Equation { left, right, given }, Drawing::Without))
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
        self.ask(|session| explain::proof(session, Equation { left, right, given }, Drawing::Without))
            .map(Finding::yes)
    }

    /// The judgments so far that fit `PATTERN : PATTERN`, and that follow by the rule if one is named.
    pub fn query(&mut self, pattern: &str, rule: Option<&str>) -> Result<Vec<Match>, Error> {
        self.ask(|session| query::query(session, pattern, rule))
    }

    /// The answers to Datalog `goals`, which may use the relations that `rules` define.
    ///
    /// ```
    /// let mut f = sortal::Workbench::new("f")?;
    /// f.check(r"assume A : *; decl id = \a:*. \x:a. x; decl same = id A;")?;
    /// let rules = r#"uses(?d) :- within(?j, ?d), entry(?j, "(□, *)").  uses(?d) :- mentions(?d, ?m), uses(?m)."#;
    /// let names: Vec<_> = f.answers(rules, "uses(?d)")?.rows.iter().map(|row| row[0].to_string()).collect();
    /// assert_eq!(names, ["id", "same"]);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn answers(&mut self, rules: &str, goals: &str) -> Result<Answers, Error> {
        self.answers_by(Source::unsaved("<rules>", rules), goals)
    }

    /// Every relation that is built in, and then those that `rules` define.
    pub fn facts(&mut self, rules: &str) -> Result<Vec<Relation>, Error> {
        self.facts_by(Source::unsaved("<rules>", rules))
    }

    /// What a term needs of a system, and the bundled systems that accept it.
    pub fn which(&mut self, term: &str) -> Result<Needs, Error> {
        self.ask(|session| which::which(session, term))
    }

    /// Up to `count` terms of a type, smallest first. There are none only if it provably has none.
    ///
    /// ```
    /// let mut f = sortal::Workbench::new("f")?;
    /// assert_eq!(f.find("forall a:*. a -> a", 5)?, ["λa:*. λx:a. x"]);
    /// assert!(f.find("forall a b : *. ((a -> b) -> a) -> a", 1)?.is_empty());
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn find(&mut self, of: &str, count: usize) -> Result<Vec<String>, Error> {
        self.ask(|session| find::find(session, of, count))
    }

    /// Tries the system's properties on random well-typed terms. `progress` hears how many have been tried.
    pub fn test(&mut self, trial: &Trial, mut progress: impl FnMut(usize)) -> Result<Tested, Error> {
        self.ask(|session| testing::test(session, trial, &mut progress))
    }

    /// Evaluates a term to its normal form.
    pub fn run(&mut self, term: &str, strategy: Strategy) -> Result<Value, Error> {
        self.evaluate(term, &Evaluation { strategy, counts: true, ..Evaluation::default() })
    }

    /// Evaluates a term, with any of the options of `sortal run`.
    pub fn evaluate(&mut self, term: &str, evaluation: &Evaluation) -> Result<Value, Error> {
        self.ask(|session| run::run(session, term, evaluation, None))
    }

    /// As [`Workbench::evaluate`]. First `step` hears the term, and each leftmost-outermost step's rule and result.
    pub fn trace(
        &mut self,
        term: &str,
        evaluation: &Evaluation,
        mut step: impl FnMut(&str, &str),
    ) -> Result<Value, Error> {
        self.ask(|session| run::run(session, term, evaluation, Some(&mut step)))
    }

    /// What has been declared, as a program under another system.
    pub fn translate(&mut self, to: &str) -> Result<String, Error> {
        self.ask(|session| translate::translate(session, to))
    }

    /// What has been declared, as a program with nothing left to infer.
    pub fn elaborate(&mut self) -> Result<String, Error> {
        self.ask(elaboration::program)
    }

    /// The system's rules and properties.
    pub fn describe(&mut self) -> Description {
        spec::describe(&mut self.session)
    }

    /// Checks a certificate, as [`Format::Json`](crate::Format::Json) writes them, without the engine.
    pub fn verify(certificate: &str) -> Result<Certified, Error> {
        verify::verify("<certificate>", certificate.as_bytes()).map_err(Error::placeless)
    }

    /// As [`Workbench::verify`], for a file.
    pub fn verify_file(path: impl AsRef<Path>, settings: &Settings) -> Result<Certified, Error> {
        verify::verify_file(&settings.options.files, path.as_ref()).map_err(Error::placeless)
    }

    /// The name of each bundled system, with one line about it.
    pub fn systems() -> Vec<(String, String)> {
        spec::systems()
    }

    /// The bundled libraries that a program may import.
    pub fn encodings() -> Vec<String> {
        spec::encodings()
    }

    /// The RON text of a bundled system or a spec file.
    pub fn spec_source(system: &str, settings: &Settings) -> Result<String, Error> {
        spec::source(&settings.options.files, system).map_err(Error::placeless)
    }
}
