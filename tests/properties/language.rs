//! The systems that questions are asked in, and what their terms are made of.

use crate::rule::Rule;
use crate::term::Head::{self, *};
use crate::term::{BASE, Kind, Term, name, variable};

pub struct Language {
    pub system: &'static str,
    pub base: &'static str,
    declarations: &'static str,
    pub assumed: Vec<Term>,
    /// Names that the system or the declarations supply.
    pub constants: Vec<Term>,
    /// The forms besides application and λ.
    pub forms: Vec<Head>,
    /// How the constants compute, in both directions.
    pub computation: Vec<Rule>,
}

/// In scope in every language, and in no generated term.
pub const FRESH: &str = "Fresh";

impl Language {
    fn new(system: &'static str, base: &'static str, declarations: &'static str) -> Language {
        let mut assumed = Vec::from(
            [("A", 0), ("B", 0), ("C", 0), ("F", 1), ("G", 1), ("P", 2)]
                .map(|(text, arity)| name(text, arity)),
        );
        assumed.push(Name("K", Kind(vec![Kind::first_order(1)])).of([]));
        let forms = if base == "*" { vec![Arrow, Arrow, Forall] } else { Vec::new() };
        Language {
            system,
            base,
            declarations,
            assumed,
            constants: Vec::new(),
            forms,
            computation: Vec::new(),
        }
    }

    pub fn fomega() -> Language {
        Language::new("fomega", "*", "")
    }

    pub fn typecase() -> Language {
        let [unary, binary] = [1, 2].map(Kind::first_order);
        let functor = Kind(vec![unary.clone(), BASE]);
        let mu = Name("mu", Kind(vec![functor.clone(), BASE])).of([]);
        let branches = [binary, unary.clone(), unary.clone(), mu.kind()];
        let typecase = Name("Typecase", Kind([&branches[..], &[BASE]].concat())).of([]);
        let bound = |index, kind: &Kind| Bound(index, kind.clone()).of([]);
        let [on_arrow, outside, inside, on_mu] = [0, 1, 2, 3].map(|index| bound(index, &branches[index]));
        let analysis = typecase.at([&on_arrow, &outside, &inside, &on_mu].map(Term::clone));
        let rules = |more: &[Kind], subject, result| {
            Rule::both_ways(&[&branches, more].concat(), [analysis.at([subject]), result])
        };
        let (sides, fields) = ([variable(4), variable(5)], [bound(4, &functor), variable(5)]);
        let body = bound(5, &unary).at([variable(0)]);
        let computation = [
            rules(&[BASE, BASE], Arrow.of(sides.clone()), on_arrow.at(sides)),
            rules(
                &[unary],
                Forall.of([body.clone()]),
                outside.at([Forall.of([inside.shifted(1).at([body])])]),
            ),
            rules(&[functor, BASE], mu.at(fields.clone()), on_mu.at(fields)),
        ];
        Language {
            constants: vec![typecase, mu],
            computation: computation.concat(),
            ..Language::new("fomega-mu-i", "*", "")
        }
    }

    pub fn equirecursive() -> Language {
        let body = Bound(0, Kind::first_order(1)).of([]);
        let folded = recursion().at([body.clone()]);
        Language {
            constants: vec![recursion(); 2],
            computation: Rule::both_ways(&[body.kind()], [folded.clone(), body.at([folded])]).into(),
            ..Language::new("fomega-equi", "*", "")
        }
    }

    pub fn data() -> Language {
        let declarations = "data Nat : * = { Z : Nat; S : Nat -> Nat };\n\
            decl rec double : Nat -> Nat = \\n. case n of { Z => Z; S m => S (S (double m)) };\n";
        let (zero, next, double) = (name("Z", 0), name("S", 1), name("double", 1));
        let call = double.at([variable(0)]);
        let branch = next.at([next.at([call.clone()])]);
        let computation = [
            Rule::both_ways(&[], [double.at([zero.clone()]), zero.clone()]),
            Rule::both_ways(&[BASE], [double.at([next.at([variable(0)])]), branch.clone()]),
            Rule::both_ways(&[BASE], [call, Case.of([variable(0), zero.clone(), branch])]),
        ];
        Language {
            constants: vec![zero, next.clone(), next, double],
            forms: vec![Case, Case],
            computation: computation.concat(),
            ..Language::new("henk", "Nat", declarations)
        }
    }

    /// Nothing here is injective, so any tables over any set are a model.
    pub fn algebra() -> Language {
        let declarations = "assume T : *;\ndecl Same = \\x y : T. forall Q : T -> *. Q x -> Q y;\n";
        Language::new("coc", "T", declarations)
    }

    pub fn names(&self) -> impl Iterator<Item = &Term> {
        self.assumed.iter().chain(&self.constants)
    }

    pub fn text(&self, term: &Term) -> String {
        term.text(self.base, 0)
    }

    pub fn prelude(&self) -> String {
        let assume = |name: &Term| format!("assume {} : {};", self.text(name), name.kind().text(self.base));
        let assumptions: Vec<_> = self.assumed.iter().chain([&name(FRESH, 0)]).map(assume).collect();
        format!("system \"{}\";\n{}{}\n", self.system, self.declarations, assumptions.join(" "))
    }
}

pub fn recursion() -> Term {
    Name("Rec", Kind(vec![Kind::first_order(1)])).of([])
}
