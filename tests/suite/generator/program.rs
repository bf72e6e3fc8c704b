//! Generated terms, and what the operations on their representations should say of them.

use std::fmt;
use std::rc::Rc;

use super::classifier::{Classifier, Variable};

#[derive(Clone, Debug)]
pub enum Program {
    Variable(Variable),
    /// A declared name, and its value.
    Defined(Variable, Rc<Program>),
    /// An abstraction over a term, a type or a kind.
    Lambda(Variable, Classifier, Rc<Program>),
    Apply(Rc<Program>, Rc<Program>),
    /// An application to a type or a kind.
    Instantiate(Rc<Program>, Classifier),
    /// The variable and its type, its value, and the body.
    Let(Variable, Classifier, Rc<Program>, Rc<Program>),
    /// `fold F A e`.
    Fold(Classifier, Classifier, Rc<Program>),
    /// `unfold F A e`.
    Unfold(Classifier, Classifier, Rc<Program>),
}

use Program::{Apply, Defined, Fold, Instantiate, Lambda, Let, Unfold};

impl Program {
    /// Definition 2.7.1 of Brown's dissertation. A `let` is an abstraction and an application.
    pub fn size(&self) -> usize {
        match self {
            Program::Variable(_) => 1,
            Defined(_, value) => value.size(),
            Lambda(_, _, inner) | Instantiate(inner, _) | Fold(_, _, inner) | Unfold(_, _, inner) => {
                1 + inner.size()
            }
            Apply(function, argument) => 1 + function.size() + argument.size(),
            Let(_, _, value, body) => 2 + value.size() + body.size(),
        }
    }

    pub fn is_abstraction(&self) -> bool {
        matches!(self.inlined(), Lambda(..))
    }

    pub fn is_normal(&self) -> bool {
        match self {
            Program::Variable(_) => true,
            Defined(_, inner) | Lambda(_, _, inner) | Fold(_, _, inner) => inner.is_normal(),
            Apply(function, argument) => {
                !function.is_abstraction() && function.is_normal() && argument.is_normal()
            }
            Instantiate(function, _) => !function.is_abstraction() && function.is_normal(),
            Unfold(_, _, inner) => !matches!(inner.inlined(), Fold(..)) && inner.is_normal(),
            Let(..) => false,
        }
    }

    fn inlined(&self) -> &Program {
        if let Defined(_, value) = self { value.inlined() } else { self }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Program::Variable(variable) | Defined(variable, _) => write!(out, "v{variable}"),
            Lambda(variable, domain, body) => write!(out, "(\\v{variable}:{domain}. {body})"),
            Apply(function, argument) => write!(out, "({function} {argument})"),
            Instantiate(function, argument) => write!(out, "({function} {argument})"),
            Let(variable, of, value, body) => write!(out, "(let v{variable} : {of} = {value} in {body})"),
            Fold(functor, index, inner) => write!(out, "(fold {functor} {index} {inner})"),
            Unfold(functor, index, inner) => write!(out, "(unfold {functor} {index} {inner})"),
        }
    }
}
