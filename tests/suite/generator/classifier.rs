//! The types and kinds of generated programs.

use std::fmt;
use std::rc::Rc;

/// A variable's number. It prints as `v` and that number.
pub type Variable = u32;

#[derive(Clone, Debug, PartialEq)]
pub enum Classifier {
    Star,
    /// The sort of kinds.
    Square,
    Mu,
    Variable(Variable),
    Product(Variable, Rc<Classifier>, Rc<Classifier>),
    Lambda(Variable, Rc<Classifier>, Rc<Classifier>),
    Apply(Rc<Classifier>, Rc<Classifier>),
}

use Classifier::{Apply, Lambda, Mu, Product, Square, Star};

/// A source of unused variables. Zero is never used, and names what an arrow binds.
#[derive(Default)]
pub struct Supply(Variable);

impl Supply {
    pub fn fresh(&mut self) -> Variable {
        self.0 += 1;
        self.0
    }
}

impl Classifier {
    pub fn product(variable: Variable, domain: &Classifier, body: &Classifier) -> Classifier {
        Product(variable, domain.clone().into(), body.clone().into())
    }

    pub fn lambda(variable: Variable, domain: &Classifier, body: &Classifier) -> Classifier {
        Lambda(variable, domain.clone().into(), body.clone().into())
    }

    pub fn arrow(&self, codomain: &Classifier) -> Classifier {
        Classifier::product(0, self, codomain)
    }

    pub fn apply(&self, argument: &Classifier) -> Classifier {
        Apply(self.clone().into(), argument.clone().into())
    }

    /// Hereditary substitution: if both are normal then so is the result. Binders are renamed.
    pub fn substitute(&self, variable: Variable, value: &Classifier, supply: &mut Supply) -> Classifier {
        match self {
            Classifier::Variable(other) if *other == variable => value.clone(),
            Star | Square | Mu | Classifier::Variable(_) => self.clone(),
            Product(0, domain, body) => {
                domain.substitute(variable, value, supply).arrow(&body.substitute(variable, value, supply))
            }
            Product(bound, domain, body) | Lambda(bound, domain, body) => {
                let fresh = supply.fresh();
                let domain = domain.substitute(variable, value, supply);
                let body = body.substitute(*bound, &Classifier::Variable(fresh), supply);
                let binder = if let Product(..) = self { Classifier::product } else { Classifier::lambda };
                binder(fresh, &domain, &body.substitute(variable, value, supply))
            }
            Apply(function, argument) => {
                let argument = argument.substitute(variable, value, supply);
                function.substitute(variable, value, supply).reduce_on(&argument, supply)
            }
        }
    }

    /// The normal form of `self argument`.
    pub fn reduce_on(&self, argument: &Classifier, supply: &mut Supply) -> Classifier {
        match self {
            Lambda(bound, _, body) => body.substitute(*bound, argument, supply),
            _ => self.apply(argument),
        }
    }

    /// Whether the two differ only in the names of bound variables.
    pub fn matches(&self, other: &Classifier, supply: &mut Supply) -> bool {
        match (self, other) {
            (Product(left, domain, body), Product(right, other_domain, other_body))
            | (Lambda(left, domain, body), Lambda(right, other_domain, other_body)) => {
                let fresh = Classifier::Variable(supply.fresh());
                let other_body = other_body.substitute(*right, &fresh, supply);
                domain.matches(other_domain, supply)
                    && body.substitute(*left, &fresh, supply).matches(&other_body, supply)
            }
            (Apply(function, argument), Apply(other_function, other_argument)) => {
                function.matches(other_function, supply) && argument.matches(other_argument, supply)
            }
            _ => self == other,
        }
    }
}

impl fmt::Display for Classifier {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Star => write!(out, "*"),
            Square => write!(out, "BOX"),
            Mu => write!(out, "μ"),
            Classifier::Variable(variable) => write!(out, "v{variable}"),
            Product(0, domain, body) => write!(out, "({domain} -> {body})"),
            Product(variable, domain, body) => write!(out, "(forall v{variable}:{domain}. {body})"),
            Lambda(variable, domain, body) => write!(out, "(\\v{variable}:{domain}. {body})"),
            Apply(function, argument) => write!(out, "({function} {argument})"),
        }
    }
}
