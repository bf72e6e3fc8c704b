//! The rules of equality.

use crate::contexts::EMPTY;
use crate::declarations::Meaning;
use crate::format::{Clash, Context, Earlier, Entry, Reason, Row};
use crate::terms::{Shape, Term};
use crate::{Check, Checker, ensure, refuse};

#[derive(Clone, Copy)]
pub struct Equality {
    pub sides: [Term; 2],
    pub rows: [Row; 2],
    pub needs: Needs,
}

/// What an equation rests on.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// The shortest context with each hypothesis and local definition that it uses.
    pub context: Context,
    pub has_hypothesis: bool,
    /// The conditions of rewrites that a context must meet to use it.
    pub debts: Option<u32>,
}

impl Needs {
    pub fn of(context: Context, has_hypothesis: bool) -> Self {
        Needs { context, has_hypothesis, debts: None }
    }
}

const WRONG_SIDES: &str = "the reason does not give these sides";

impl Checker<'_> {
    pub fn equation(&mut self, rows: [Row; 2], reason: &Reason) -> Check<Equality> {
        let sides = [self.terms.closed_row(rows[0])?, self.terms.closed_row(rows[1])?];
        self.check_declared(sides)?;
        let mut needs = Needs::default();
        match *reason {
            Reason::Hypothesis(context) => {
                ensure(self.hypothesis(context)? == sides, WRONG_SIDES)?;
                needs = Needs::of(context, true);
            }
            Reason::Lemma(entry, ref values) => {
                ensure(self.lemma(entry, values, &mut needs)? == sides, WRONG_SIDES)?
            }
            Reason::Instance(premise, ref values) => {
                ensure(self.instance(premise, values, &mut needs)? == sides, WRONG_SIDES)?
            }
            Reason::Symmetry(premise) => self.rely_on(premise, [sides[1], sides[0]], &mut needs)?,
            Reason::Transitivity(ref links) => needs = self.chain(sides, links)?,
            Reason::Congruence(variable, premises) => {
                let [(shape, left), (other, right)] = sides.map(|side| self.terms.view(side));
                ensure(shape == other, "the sides differ in form")?;
                for (child, premise) in premises.into_iter().enumerate() {
                    let Some(premise) = premise else {
                        ensure(left[child] == right[child], WRONG_SIDES)?;
                        continue;
                    };
                    let parts = self.children(sides, child, variable)?;
                    self.rely_on(premise, parts, &mut needs)?;
                }
                self.check_fresh(variable, sides, &mut needs)?;
            }
            Reason::Injectivity(premise, part, variable) => {
                let premise = self.equality(premise)?;
                ensure(self.part_of(premise.sides, part as usize, variable)? == Some(sides), WRONG_SIDES)?;
                needs = premise.needs;
            }
            Reason::Contradiction(clash) => needs = self.clash(clash)?,
            Reason::Computation => needs = self.computation(sides)?,
            Reason::Coinduction(ref pairs) => needs = self.coinduction(sides, pairs)?,
            _ => ensure(self.contract(sides[0], reason, &mut needs)? == Some(sides[1]), WRONG_SIDES)?,
        }
        Ok(Equality { sides, rows, needs })
    }

    pub fn hypothesis(&self, context: Context) -> Check<[Term; 2]> {
        match self.proof.contexts.get(context as usize) {
            Some(&Entry::Equation(_, left, right)) => Ok([self.terms.row(left)?, self.terms.row(right)?]),
            _ => refuse("there is no such hypothesis"),
        }
    }

    pub fn chain(&mut self, [mut current, end]: [Term; 2], links: &[Earlier]) -> Check<Needs> {
        let mut needs = Needs::default();
        for &link in links {
            let link = self.equality(link)?;
            ensure(link.sides[0] == current, "a step does not start where the last one ends")?;
            self.add_needs(&mut needs, link.needs)?;
            current = link.sides[1];
        }
        ensure(current == end, "the steps do not reach the right side")?;
        Ok(needs)
    }

    /// The sides of an earlier equation that holds in `context`.
    pub fn equation_in(&mut self, context: Context, line: Earlier) -> Check<[Term; 2]> {
        let equality = self.equality(line)?;
        self.check_needs(context, equality.needs)?;
        Ok(equality.sides)
    }

    pub fn check_needs(&mut self, context: Context, needs: Needs) -> Check {
        let is_met = self.terms.contexts.extends(context, needs.context);
        ensure(is_met, "an equation uses a hypothesis or definition from outside its context")?;
        self.check_debts(context, needs)
    }

    pub fn rely_on(&mut self, line: Earlier, sides: [Term; 2], needs: &mut Needs) -> Check {
        let premise = self.equality(line)?;
        ensure(premise.sides == sides, "a premise is about other terms")?;
        self.add_needs(needs, premise.needs)
    }

    pub fn add_needs(&mut self, needs: &mut Needs, more: Needs) -> Check {
        let Some(context) = self.terms.contexts.longer(needs.context, more.context) else {
            return refuse("it mixes the hypotheses of two contexts");
        };
        needs.context = context;
        needs.has_hypothesis |= more.has_hypothesis;
        self.inherit_debts(needs, more)
    }

    /// The first or second child of each side, with bodies opened at `variable`.
    pub fn children(
        &mut self,
        sides: [Term; 2],
        child: usize,
        variable: Option<Context>,
    ) -> Check<[Term; 2]> {
        let [left, right] = sides.map(|side| self.terms[side].children[child]);
        let variable = variable.filter(|_| child == 1);
        Ok([self.terms.open(left, variable)?, self.terms.open(right, variable)?])
    }

    /// What holds at a variable holds under a binder only if nothing else is known of that variable.
    pub fn check_fresh(&mut self, variable: Option<Context>, sides: [Term; 2], needs: &mut Needs) -> Check {
        let Some(variable) = variable else { return Ok(()) };
        self.terms.local(variable)?;
        let is_fresh =
            !self.terms.contexts.extends(needs.context, variable) && self.terms.is_fresh(variable, sides)?;
        ensure(is_fresh, "the variable under a binder is not fresh")?;
        self.bind_debts(variable, needs)
    }

    /// The head and arguments of a term that is injective, and distinct from those with other heads.
    pub fn as_rigid(&mut self, term: Term) -> Check<Option<(Shape, Vec<Term>)>> {
        let (head, arguments) = self.terms.spine(term)?;
        let shape = match (self.terms[head].shape, self.meaning(head)) {
            (Shape::Product(_), _) if head == term => Shape::Product(0),
            (shape @ (Shape::Sort(_) | Shape::Integer(_) | Shape::Text(_)), _) if head == term => shape,
            (shape, Some(Meaning::Rigid | Meaning::Data { .. } | Meaning::Constructor(_))) => shape,
            (shape, Some(Meaning::Computing)) if self.never_matches(head, &arguments)? => shape,
            _ => return Ok(None),
        };
        Ok(Some((shape, arguments)))
    }

    /// The arguments of two rigid terms, if they have one head and as many arguments.
    fn decompose(&mut self, sides: [Term; 2]) -> Check<Option<[Vec<Term>; 2]>> {
        let (Some(left), Some(right)) = (self.as_rigid(sides[0])?, self.as_rigid(sides[1])?) else {
            return refuse("only rigid terms are injective and distinct");
        };
        Ok((left.0 == right.0 && left.1.len() == right.1.len()).then_some([left.1, right.1]))
    }

    fn part_of(
        &mut self,
        sides: [Term; 2],
        part: usize,
        variable: Option<Context>,
    ) -> Check<Option<[Term; 2]>> {
        let Some([left, right]) = self.decompose(sides)? else { return Ok(None) };
        if matches!(self.terms[sides[0]].shape, Shape::Product(_)) && part < 2 {
            return self.children(sides, part, variable).map(Some);
        }
        Ok((part < left.len() && variable.is_none()).then(|| [left[part], right[part]]))
    }

    pub fn clash(&mut self, Clash(premise, judgments): Clash) -> Check<Needs> {
        const NO_CLASH: &str = "the terms of a clash are not distinct";
        let Equality { sides, mut needs, .. } = self.equality(premise)?;
        let Some(judgments) = judgments else {
            ensure(self.decompose(sides)?.is_none(), NO_CLASH)?;
            return Ok(needs);
        };
        let mut sorts = Vec::new();
        for (side, judgment) in sides.into_iter().zip(judgments) {
            let (Shape::Product(_), [domain, _]) = self.terms.view(side) else { return refuse(NO_CLASH) };
            let context = self.typing(judgment)?.context;
            sorts.push(self.sort_of(context, judgment, domain)?);
            // No rule will bind this context, so all that it says beyond variables must hold already.
            let context = self.terms.contexts.place(context)?.last_fact;
            self.add_needs(&mut needs, Needs::of(context, context != EMPTY))?;
        }
        ensure(sorts[0] != sorts[1], NO_CLASH)?;
        ensure(self.keeps_sorts()?, "in this system, types of different sorts may be equal")?;
        Ok(needs)
    }
}
