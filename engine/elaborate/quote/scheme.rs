//! What a representation scheme has to say: how one layer of a typed term is represented.

use sortal_rules::{Context, Halt, Term};

use super::builder::Builder;

/// Why there is no representation.
pub enum Failure {
    Halted(Halt),
    Refused(String),
}

pub type Quoted<T> = Result<T, Failure>;

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Failure {
        Failure::Halted(halt)
    }
}

pub fn refuse<T>(reason: impl Into<String>) -> Quoted<T> {
    Err(Failure::Refused(reason.into()))
}

/// What a variable ranges over, or what a subject is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Term,
    Type,
    Kind,
}

/// The type `whole`, which is `forall variable:domain. body`.
#[derive(Clone, Copy)]
pub struct Quantifier {
    pub whole: Term,
    pub variable: Context,
    pub domain: Term,
    pub body: Term,
    pub level: Level,
}

/// The last rule of a derivation. Subterms are represented already; types are those of the source.
pub enum Form {
    /// `function` is `λx. body`, with `x` of the scheme's [`variable_type`](Scheme::variable_type).
    Abstraction {
        domain: Term,
        codomain: Term,
        function: Term,
    },
    Application {
        domain: Term,
        codomain: Term,
        function: Term,
        argument: Term,
    },
    /// An abstraction over a type or a kind. `function` is `λvariable. body`.
    Generalisation {
        quantifier: Quantifier,
        function: Term,
    },
    /// An application to a type or a kind, whose own type is `instance`.
    Instantiation {
        quantifier: Quantifier,
        function: Term,
        argument: Term,
        instance: Term,
    },
    /// One of the scheme's [`operators`](Scheme::operators), with all of its arguments.
    Operation {
        operator: Term,
        types: Vec<Term>,
        operand: Term,
    },
}

/// One value of this type builds one quotation.
pub trait Scheme: Sized {
    /// Makes the variables that [`finish`](Self::finish) binds.
    fn start(builder: &mut Builder) -> Quoted<Self>;

    /// The type of the variable that stands for one of type `of`.
    fn variable_type(&mut self, builder: &mut Builder, of: Term) -> Quoted<Term>;

    /// A use of `variable`, which stands for one of type `of`.
    fn occurrence(&mut self, _: &mut Builder, variable: Term, _of: Term) -> Quoted<Term> {
        Ok(variable)
    }

    fn represent(&mut self, builder: &mut Builder, form: Form) -> Quoted<Term>;

    fn finish(&mut self, builder: &mut Builder, body: Term) -> Quoted<Term>;

    /// The constants that count as syntax, each with how many types it takes before its one operand.
    fn operators(&self) -> Vec<(Term, usize)> {
        Vec::new()
    }

    /// `[T]`.
    fn represent_type(&mut self, _: &mut Builder, _: Term) -> Quoted<Term> {
        refuse("this is a type, and this scheme represents only terms")
    }
}
