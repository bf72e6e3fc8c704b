//! Simply typed terms over one base, which is `*` for types and a type for programs.

use Head::*;

/// The kinds of the arguments that lead to the base.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kind(pub Vec<Kind>);

pub const BASE: Kind = Kind(Vec::new());

impl Kind {
    pub fn first_order(arity: usize) -> Kind {
        Kind(vec![BASE; arity])
    }

    pub fn text(&self, base: &str) -> String {
        let arrow = |rest, argument: &Kind| format!("({} -> {rest})", argument.text(base));
        self.0.iter().rev().fold(base.to_owned(), arrow)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    Name(&'static str, Kind),
    /// A de Bruijn index.
    Bound(usize, Kind),
    Apply,
    Lambda(Kind),
    Arrow,
    Forall,
    /// A subject, the branch for `Z`, and the branch for `S` under its variable.
    Case,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub head: Head,
    pub parts: Vec<Term>,
}

impl Head {
    pub fn of(self, parts: impl IntoIterator<Item = Term>) -> Term {
        Term { head: self, parts: parts.into_iter().collect() }
    }

    /// The kind of the variable that is bound in a part.
    pub fn binds(&self, part: usize) -> Option<Kind> {
        match (self, part) {
            (Lambda(kind), _) => Some(kind.clone()),
            (Forall, _) | (Case, 2) => Some(BASE),
            _ => None,
        }
    }

    pub fn binders(&self, part: usize) -> usize {
        usize::from(self.binds(part).is_some())
    }
}

pub fn name(name: &'static str, arity: usize) -> Term {
    Name(name, Kind::first_order(arity)).of([])
}

pub fn variable(index: usize) -> Term {
    Bound(index, BASE).of([])
}

/// The kinds of the variables in scope, innermost first, after one more is bound.
pub fn within(scope: &[Kind], bound: Option<Kind>) -> Vec<Kind> {
    bound.into_iter().chain(scope.iter().cloned()).collect()
}

impl Term {
    pub fn at(&self, arguments: impl IntoIterator<Item = Term>) -> Term {
        arguments.into_iter().fold(self.clone(), |function, argument| Apply.of([function, argument]))
    }

    pub fn kind(&self) -> Kind {
        match &self.head {
            Name(_, kind) | Bound(_, kind) => kind.clone(),
            Apply => Kind(self.parts[0].kind().0.split_off(1)),
            Lambda(domain) => Kind(within(&self.parts[0].kind().0, Some(domain.clone()))),
            Arrow | Forall | Case => BASE,
        }
    }

    pub fn size(&self) -> usize {
        1 + self.parts.iter().map(Term::size).sum::<usize>()
    }

    /// Maps over the parts, and tells how many binders each is under.
    pub fn map(&self, change: impl Fn(&Term, usize) -> Term) -> Term {
        let parts = self.parts.iter().enumerate();
        self.head.clone().of(parts.map(|(place, part)| change(part, self.head.binders(place))))
    }

    /// Replaces each free variable at once.
    pub fn substituted(&self, value: &dyn Fn(usize, &Kind) -> Term) -> Term {
        self.substituted_under(0, value)
    }

    fn substituted_under(&self, depth: usize, value: &dyn Fn(usize, &Kind) -> Term) -> Term {
        match &self.head {
            Bound(index, kind) if *index >= depth => value(index - depth, kind).shifted(depth),
            _ => self.map(|part, binders| part.substituted_under(depth + binders, value)),
        }
    }

    pub fn shifted(&self, amount: usize) -> Term {
        self.renumbered(0, &|index| index + amount)
    }

    /// The term outside its nearest binders, unless it needs them.
    pub fn lowered(&self, amount: usize) -> Option<Term> {
        (0..amount).all(|index| !self.mentions(index)).then(|| self.renumbered(0, &|index| index - amount))
    }

    fn renumbered(&self, depth: usize, change: &dyn Fn(usize) -> usize) -> Term {
        match &self.head {
            Bound(index, kind) if *index >= depth => {
                Bound(change(index - depth) + depth, kind.clone()).of([])
            }
            _ => self.map(|part, binders| part.renumbered(depth + binders, change)),
        }
    }

    pub fn mentions(&self, index: usize) -> bool {
        let mut parts = self.parts.iter().enumerate();
        matches!(self.head, Bound(found, _) if found == index)
            || parts.any(|(place, part)| part.mentions(index + self.head.binders(place)))
    }

    /// A binder's body at an argument.
    pub fn with(&self, argument: &Term) -> Term {
        self.substituted(&|index, kind| match index {
            0 => argument.clone(),
            _ => Bound(index - 1, kind.clone()).of([]),
        })
    }

    /// One step of β, or of `case`, at the root.
    pub fn reduced(&self) -> Option<Term> {
        let first = self.parts.first()?;
        match (&self.head, &first.head) {
            (Apply, Lambda(_)) => Some(first.parts[0].with(&self.parts[1])),
            (Case, Name("Z", _)) => Some(self.parts[1].clone()),
            (Case, Apply) if first.parts[0] == name("S", 1) => Some(self.parts[2].with(&first.parts[1])),
            _ => None,
        }
    }

    pub fn normal(&self) -> Term {
        let term = self.map(|part, _| part.normal());
        term.reduced().map_or(term, |reduced| reduced.normal())
    }

    /// The term, and each subterm that needs none of its binders.
    pub fn subterms(&self) -> Vec<Term> {
        let inner = self.parts.iter().enumerate().flat_map(|(place, part)| {
            part.subterms().into_iter().filter_map(move |found| found.lowered(self.head.binders(place)))
        });
        std::iter::once(self.clone()).chain(inner).collect()
    }

    /// Every way to take one step at one place.
    pub fn rewrites(&self, scope: &[Kind], step: &dyn Fn(&Term, &[Kind]) -> Option<Term>) -> Vec<Term> {
        let mut results = Vec::from_iter(step(self, scope));
        for (place, part) in self.parts.iter().enumerate() {
            for changed in part.rewrites(&within(scope, self.head.binds(place)), step) {
                let mut parts = self.parts.clone();
                parts[place] = changed;
                results.push(self.head.clone().of(parts));
            }
        }
        results
    }

    /// Source text, in which `x0` is the outermost of the `depth` variables in scope.
    pub fn text(&self, base: &str, depth: usize) -> String {
        let part = |place: usize| self.parts[place].text(base, depth + self.head.binders(place));
        match &self.head {
            Name(name, _) => (*name).to_owned(),
            Bound(index, _) => format!("x{}", depth - 1 - index),
            Apply => format!("({} {})", part(0), part(1)),
            Lambda(kind) => format!("(\\x{depth}:{}. {})", kind.text(base), part(0)),
            Arrow => format!("({} -> {})", part(0), part(1)),
            Forall => format!("(forall x{depth}:*. {})", part(0)),
            Case => format!("(case {} of {{ Z => {}; S x{depth} => {} }})", part(0), part(1), part(2)),
        }
    }
}
