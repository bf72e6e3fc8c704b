//! A seeded generator of closed, well-typed terms. It builds each term together with its type,
//! and shares no code with the engine, so it can serve as an oracle.

mod classifier;
mod program;

use std::fmt::Write;

use Classifier::{Apply, Mu, Product, Square, Star};
pub use classifier::Classifier;
use classifier::{Supply, Variable};
pub use program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculus {
    F,
    FOmega,
    /// With `μ`, `fold` and `unfold`.
    FOmegaMu,
    /// Terms may take kinds.
    FOmegaPlus,
    /// Types may take kinds too.
    U,
}

#[derive(Clone, Debug)]
pub struct Sample {
    pub program: Program,
    /// Its type, in normal form.
    pub of: Classifier,
}

/// Samples up to this size get a name, so that later ones can mention them.
const DECLARED_SIZE: usize = 12;

pub struct Generator {
    random: fastrand::Rng,
    calculus: Calculus,
    supply: Supply,
    terms: Vec<Sample>,
    types: Vec<(Variable, Classifier)>,
    kinds: Vec<Variable>,
    declared: Vec<Sample>,
    declarations: String,
}

impl Generator {
    pub fn new(seed: u64, calculus: Calculus) -> Generator {
        Generator {
            random: fastrand::Rng::with_seed(seed),
            calculus,
            supply: Supply::default(),
            terms: Vec::new(),
            types: Vec::new(),
            kinds: Vec::new(),
            declared: Vec::new(),
            declarations: String::new(),
        }
    }

    pub fn sample(&mut self) -> Sample {
        let depth = self.random.u32(1..7);
        let sample = self.term(depth);
        if sample.program.size() <= DECLARED_SIZE {
            let name = self.supply.fresh();
            writeln!(self.declarations, "decl v{name} : {} = {};", sample.of, sample.program).unwrap();
            let program = Program::Defined(name, sample.program.clone().into());
            self.declared.push(Sample { program, of: sample.of.clone() });
        }
        sample
    }

    /// The statements that must come before the samples so far.
    pub fn declarations(&self) -> &str {
        &self.declarations
    }

    fn term(&mut self, depth: u32) -> Sample {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        match self.random.u32(0..12) {
            0..3 => {
                let domain = self.inhabited_by_chance();
                self.abstraction(&domain, |this| this.term(depth))
            }
            3..5 => {
                let domain = self.quantifier_domain();
                self.generalisation(&domain, |this, _| this.term(depth))
            }
            5 => self.redex(depth),
            6 if self.calculus == Calculus::FOmegaMu => {
                let inner = self.term(depth);
                self.fold(inner)
            }
            _ => {
                let head = if self.random.bool() { self.leaf() } else { self.term(depth) };
                (0..self.random.u32(1..4)).fold(head, |head, _| self.eliminate(head))
            }
        }
    }

    fn leaf(&mut self) -> Sample {
        let pool =
            if self.terms.is_empty() || self.random.u32(0..6) == 0 { &self.declared } else { &self.terms };
        self.random.choice(pool).cloned().unwrap_or_else(|| {
            self.generalisation(&Star, |this, variable| {
                this.abstraction(&Classifier::Variable(variable), |this| {
                    this.terms[this.terms.len() - 1].clone()
                })
            })
        })
    }

    fn abstraction(&mut self, domain: &Classifier, body: impl FnOnce(&mut Self) -> Sample) -> Sample {
        let variable = self.supply.fresh();
        self.terms.push(Sample { program: Program::Variable(variable), of: domain.clone() });
        let body = body(self);
        self.terms.pop();
        let written = self.disguise(domain);
        Sample {
            program: Program::Lambda(variable, written, body.program.into()),
            of: domain.arrow(&body.of),
        }
    }

    fn generalisation(
        &mut self,
        domain: &Classifier,
        body: impl FnOnce(&mut Self, Variable) -> Sample,
    ) -> Sample {
        let (variable, body) = self.binding(domain, body);
        Sample {
            program: Program::Lambda(variable, domain.clone(), body.program.into()),
            of: Classifier::product(variable, domain, &body.of),
        }
    }

    /// Runs `body` with one more type or kind variable in scope.
    fn binding<T>(
        &mut self,
        domain: &Classifier,
        body: impl FnOnce(&mut Self, Variable) -> T,
    ) -> (Variable, T) {
        let (variable, types, kinds) = (self.supply.fresh(), self.types.len(), self.kinds.len());
        match domain {
            Square => self.kinds.push(variable),
            _ => self.types.push((variable, domain.clone())),
        }
        let result = body(self, variable);
        self.types.truncate(types);
        self.kinds.truncate(kinds);
        (variable, result)
    }

    fn redex(&mut self, depth: u32) -> Sample {
        let argument = self.term(depth);
        let function = self.abstraction(&argument.of, |this| this.term(depth));
        let Product(_, _, of) = function.of else { unreachable!("an abstraction has a product type") };
        let program = match function.program {
            Program::Lambda(variable, domain, body) if self.random.bool() => {
                Program::Let(variable, domain, argument.program.into(), body)
            }
            function => Program::Apply(function.into(), argument.program.into()),
        };
        Sample { program, of: (*of).clone() }
    }

    /// Packs `inner` in a recursive type that ignores its parameters.
    fn fold(&mut self, inner: Sample) -> Sample {
        let functor = Classifier::lambda(self.supply.fresh(), &Star, &inner.of);
        let functor = Classifier::lambda(self.supply.fresh(), &Star.arrow(&Star), &functor);
        let index = self.proper_type(1);
        Sample {
            of: Mu.apply(&functor).apply(&index),
            program: Program::Fold(functor, index, inner.program.into()),
        }
    }

    /// Applies or unfolds `head`, if its type allows that and an argument can be found.
    fn eliminate(&mut self, head: Sample) -> Sample {
        let inner = head.program.clone().into();
        let result = match &head.of {
            Product(0, domain, codomain) => self.term_of(domain).map(|argument| Sample {
                program: Program::Apply(inner, argument.into()),
                of: (**codomain).clone(),
            }),
            Product(variable, domain, body) => self.classifier_of(domain, 1).map(|argument| Sample {
                of: body.substitute(*variable, &argument, &mut self.supply),
                program: Program::Instantiate(inner, argument),
            }),
            Apply(recursion, index) => match &**recursion {
                Apply(constant, functor) if **constant == Mu => Some(Sample {
                    program: Program::Unfold((**functor).clone(), (**index).clone(), inner),
                    of: functor.reduce_on(recursion, &mut self.supply).reduce_on(index, &mut self.supply),
                }),
                _ => None,
            },
            _ => None,
        };
        result.unwrap_or(head)
    }

    /// A name of type `wanted`, or abstractions around one.
    fn term_of(&mut self, wanted: &Classifier) -> Option<Program> {
        let names = self.terms.iter().chain(&self.declared);
        let fitting: Vec<_> = names.filter(|name| name.of.matches(wanted, &mut self.supply)).collect();
        if let Some(name) = self.random.choice(fitting) {
            return Some(name.program.clone());
        }
        let Product(bound, domain, body) = wanted else { return None };
        let variable = self.supply.fresh();
        let body = body.substitute(*bound, &Classifier::Variable(variable), &mut self.supply);
        let before = self.terms.len();
        if *bound == 0 {
            self.terms.push(Sample { program: Program::Variable(variable), of: (**domain).clone() });
        }
        let body = self.term_of(&body);
        self.terms.truncate(before);
        Some(Program::Lambda(variable, (**domain).clone(), body?.into()))
    }

    /// A type, often of a function that could be applied to something in scope.
    fn inhabited_by_chance(&mut self) -> Classifier {
        let result = self.proper_type(2);
        match self.random.choice(&self.terms) {
            Some(argument) if self.random.bool() => argument.of.arrow(&result),
            _ => result,
        }
    }

    fn proper_type(&mut self, depth: u32) -> Classifier {
        if let Some(depth) = depth.checked_sub(1) {
            match self.random.u32(0..4) {
                0 => return self.proper_type(depth).arrow(&self.proper_type(depth)),
                1 => {
                    let domain = self.quantifier_domain();
                    let (variable, body) = self.binding(&domain, |this, _| this.proper_type(depth + 1));
                    return Classifier::product(variable, &domain, &body);
                }
                _ => {}
            }
        }
        self.neutral(&Star, depth).unwrap_or_else(|| {
            let variable = self.supply.fresh();
            let any = Classifier::Variable(variable);
            Classifier::product(variable, &Star, &any.arrow(&any))
        })
    }

    /// A kind, or a type of kind `wanted`. In System U some kinds have no types.
    fn classifier_of(&mut self, wanted: &Classifier, depth: u32) -> Option<Classifier> {
        match wanted {
            Square => Some(self.kind(1)),
            Star => Some(self.proper_type(depth)),
            Product(bound, domain, result) => {
                let (variable, body) = self.binding(domain, |this, variable| {
                    let result = result.substitute(*bound, &Classifier::Variable(variable), &mut this.supply);
                    this.classifier_of(&result, depth)
                });
                Some(Classifier::lambda(variable, domain, &body?))
            }
            _ => self.neutral(wanted, depth),
        }
    }

    /// A type variable with all of its arguments.
    fn neutral(&mut self, wanted: &Classifier, depth: u32) -> Option<Classifier> {
        let (variable, mut kind) = self.random.choice(&self.types)?.clone();
        let mut result = Classifier::Variable(variable);
        while let Product(bound, domain, rest) = kind {
            let argument = self.classifier_of(&domain, depth.checked_sub(1)?)?;
            kind = rest.substitute(bound, &argument, &mut self.supply);
            result = result.apply(&argument);
        }
        (kind == *wanted).then_some(result)
    }

    fn quantifier_domain(&mut self) -> Classifier {
        let takes_kinds = matches!(self.calculus, Calculus::FOmegaPlus | Calculus::U);
        if takes_kinds && self.random.u32(0..3) == 0 { Square } else { self.kind(2) }
    }

    fn kind(&mut self, depth: u32) -> Classifier {
        if self.calculus == Calculus::F {
            return Star;
        }
        match (self.random.u32(0..6), depth.checked_sub(1)) {
            (0 | 1, Some(depth)) => self.kind(depth).arrow(&self.kind(depth)),
            (2, Some(depth)) if self.calculus == Calculus::U => {
                let (variable, body) = self.binding(&Square, |this, _| this.kind(depth));
                Classifier::product(variable, &Square, &body)
            }
            (3, _) => {
                self.random.choice(&self.kinds).map_or(Star, |&variable| Classifier::Variable(variable))
            }
            _ => Star,
        }
    }

    /// `of`, or now and then a redex that reduces to it.
    fn disguise(&mut self, of: &Classifier) -> Classifier {
        if self.calculus == Calculus::F || self.random.u32(0..4) > 0 {
            return of.clone();
        }
        let variable = self.supply.fresh();
        Classifier::lambda(variable, &Star, &Classifier::Variable(variable)).apply(of)
    }
}
