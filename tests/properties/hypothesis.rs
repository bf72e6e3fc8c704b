//! Random hypotheses, the steps that they allow, and questions under them.

use proptest::prelude::*;

use crate::judge::Question;
use crate::language::Language;
use crate::rule::Rule;
use crate::sketch::{Reader, Sketch, compound, sketch};
use crate::term::Head::*;
use crate::term::{BASE, Kind, Term, name, variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Ground,
    /// `F == \x. ...`
    Definition(&'static str),
    Lambdas,
    /// Where there are no types to quantify over, the same as `Lambdas`.
    Foralls,
    /// A Leibniz proof with at most this many quantifiers.
    Lemma(usize),
}

#[derive(Clone, Debug)]
pub struct Draft(Shape, Sketch, Sketch);

pub fn equation() -> BoxedStrategy<Draft> {
    let shape = prop_oneof![
        4 => Just(Shape::Ground),
        1 => Just(Shape::Definition("F")),
        1 => Just(Shape::Definition("G")),
        2 => Just(Shape::Lambdas),
        1 => Just(Shape::Foralls),
    ];
    (shape, sketch(2), sketch(2)).prop_map(|(shape, left, right)| Draft(shape, left, right)).boxed()
}

pub fn lemma() -> BoxedStrategy<Draft> {
    let parts = (1..=2usize, compound(2), sketch(2));
    parts.prop_map(|(variables, left, right)| Draft(Shape::Lemma(variables), left, right)).boxed()
}

pub struct Hypothesis {
    pub shape: Shape,
    /// Closed, except over a lemma's quantifiers.
    pub sides: [Term; 2],
    pub rules: Vec<Rule>,
}

impl Draft {
    pub fn read(&self, language: &Language) -> Hypothesis {
        let Draft(shape, left, right) = self;
        let reader = Reader { language, planted: &[] };
        let open = |variables| [left, right].map(|side| reader.term(side, &BASE, &vec![BASE; variables]));
        let function = |body: &Term| Lambda(BASE).of([body.clone()]);
        let mut bodies = open(1);
        let sides = match *shape {
            Shape::Lemma(most) => {
                return Hypothesis::lemma(most, &|count| open(count).map(|side| side.normal()));
            }
            Shape::Ground => open(0),
            Shape::Definition(operator) => {
                bodies[0] = name(operator, 1).at([variable(0)]);
                [name(operator, 1), function(&bodies[1])]
            }
            Shape::Foralls if language.forms.contains(&Forall) => {
                bodies.clone().map(|body| Forall.of([body]))
            }
            Shape::Foralls | Shape::Lambdas => bodies.each_ref().map(function),
        };
        let mut rules = Vec::from(Rule::both_ways(&[], sides.clone()));
        if *shape != Shape::Ground {
            rules.extend(Rule::both_ways(&[BASE], bodies));
        }
        Hypothesis { shape: *shape, sides, rules }
    }
}

impl Hypothesis {
    /// The lemma with the most quantifiers that can be used in some direction.
    fn lemma(variables: usize, open: &dyn Fn(usize) -> [Term; 2]) -> Hypothesis {
        let (sides, kinds) = (open(variables), Kind::first_order(variables).0);
        let mut rules = Vec::from(Rule::both_ways(&kinds, sides.clone()));
        rules.retain(|Rule { from, .. }| {
            !matches!(from.head, Bound(..)) && (0..variables).all(|index| from.mentions(index))
        });
        if rules.is_empty() {
            Hypothesis::lemma(variables - 1, open)
        } else {
            Hypothesis { shape: Shape::Lemma(variables), sides, rules }
        }
    }

    pub fn closed_sides(&self) -> [Term; 2] {
        let variables = if let Shape::Lemma(variables) = self.shape { variables } else { 0 };
        self.sides.clone().map(|side| (0..variables).fold(side, |body, _| Lambda(BASE).of([body])))
    }

    /// The closed terms of the base kind in each side.
    pub fn pieces(&self) -> [Vec<Term>; 2] {
        self.closed_sides()
            .map(|side| side.subterms().into_iter().filter(|part| part.kind() == BASE).collect())
    }
}

pub fn read(language: &Language, drafts: &[Draft]) -> Vec<Hypothesis> {
    drafts.iter().map(|draft| draft.read(language)).collect()
}

pub fn question(language: &Language, hypotheses: &[Hypothesis], sides: [&Term; 2]) -> Question {
    let mut question = Question::new(sides.map(|side| language.text(side)), Vec::new());
    for (number, hypothesis) in hypotheses.iter().enumerate() {
        if let Shape::Lemma(variables) = hypothesis.shape {
            let [left, right] = hypothesis.sides.each_ref().map(|side| side.text(language.base, variables));
            let quantifiers: String =
                (0..variables).map(|index| format!("forall x{index}:{}. ", language.base)).collect();
            question.declarations += &format!("assume lemma{number} : {quantifiers}Same {left} {right};\n");
            question.given.push(format!("lemma{number}"));
        } else {
            question.given.push(hypothesis.sides.each_ref().map(|side| language.text(side)).join(" == "));
        }
    }
    question
}
