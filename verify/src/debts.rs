//! Conditions of rewrites that computation alone does not meet.
//!
//! One line may be used in several contexts, so it owes such a condition, and each context that uses the
//! line must meet it. The search here may miss a way to meet one, which only makes the verifier refuse.

use std::collections::{HashMap, HashSet, VecDeque};

use crate::contexts::EMPTY;
use crate::equality::Needs;
use crate::format::{Context, Entry, Line, Reason};
use crate::overlaps::{ALWAYS, BOTH, EITHER, EQUAL, FOR_ALL};
use crate::terms::{NOTHING, Shape, Term};
use crate::{Check, Checker, Fact, excerpt, refuse};

/// How many terms the search visits for one condition, and for one equation in it.
const MOST_VISITS: usize = 50_000;
const LARGEST_CLASS: usize = 5_000;

#[derive(Clone, Copy)]
struct Debt {
    line: usize,
    rule: usize,
    condition: Term,
    /// The variable of a binder, of which nothing may be supposed in meeting the condition.
    under: Option<Context>,
}

#[derive(Default)]
pub struct Ledger {
    /// [`Needs::debts`] is a position in this.
    sets: Vec<Vec<Debt>>,
    /// Whether a condition holds in every context.
    is_free: HashMap<Term, bool>,
    /// What each term equals by a hypothesis, or by one of the first `indexed` lines.
    equals: HashMap<Term, Vec<(Term, Needs)>>,
    /// What each contradiction among those lines rests on.
    contradictions: Vec<Needs>,
    indexed: Option<usize>,
}

#[derive(Default)]
struct Search {
    visits: usize,
    /// An answer is no while it is being sought, so that no condition rests on itself.
    answers: HashMap<(Context, Term), bool>,
}

impl Checker<'_> {
    pub fn owe(&mut self, rule: usize, condition: Term, needs: &mut Needs) -> Check {
        if condition == ALWAYS {
            return Ok(());
        }
        let condition = self.for_all(condition, 0)?;
        if !self.ledger.is_free.contains_key(&condition) {
            self.ledger.is_free.insert(condition, false);
            let is_free = self.holds(EMPTY, condition, &mut Search::default())?;
            self.ledger.is_free.insert(condition, is_free);
        }
        if !self.ledger.is_free[&condition] {
            needs.has_hypothesis = true;
            self.add_debts(needs, vec![Debt { line: self.facts.len(), rule, condition, under: None }])?;
        }
        Ok(())
    }

    fn debts(&mut self, needs: Needs) -> Check<Vec<Debt>> {
        let debts = needs.debts.map_or(Vec::new(), |set| self.ledger.sets[set as usize].clone());
        self.terms.spend(4 * debts.len())?;
        Ok(debts)
    }

    fn add_debts(&mut self, needs: &mut Needs, more: Vec<Debt>) -> Check {
        let mut debts = self.debts(*needs)?;
        let (before, key) = (debts.len(), |debt: &Debt| (debt.condition, debt.under));
        let mut known: HashSet<_> = debts.iter().map(key).collect();
        debts.extend(more.into_iter().filter(|debt| known.insert(key(debt))));
        if debts.len() > before {
            needs.debts = Some(self.ledger.sets.len() as u32);
            self.ledger.sets.push(debts);
        }
        Ok(())
    }

    pub fn inherit_debts(&mut self, needs: &mut Needs, more: Needs) -> Check {
        if needs.debts.is_none() || more.debts.is_none() || needs.debts == more.debts {
            needs.debts = needs.debts.or(more.debts);
            return Ok(());
        }
        let more = self.debts(more)?;
        self.add_debts(needs, more)
    }

    /// The equation moves under the binder of `variable`.
    pub fn bind_debts(&mut self, variable: Context, needs: &mut Needs) -> Check {
        let mut bound = Vec::new();
        for debt in self.debts(*needs)? {
            if !self.terms.is_fresh(variable, [debt.condition, NOTHING])? {
                bound.push(Debt { under: Some(variable), ..debt });
            }
        }
        if bound.is_empty() { Ok(()) } else { self.add_debts(needs, bound) }
    }

    pub fn check_debts(&mut self, context: Context, needs: Needs) -> Check {
        for debt in self.debts(needs)? {
            if !self.is_met(context, debt, &mut Search::default())? {
                let (name, line) = (excerpt(&self.system.rewrites[debt.rule].name), debt.line);
                return refuse(&format!(
                    "the rewrite `{name}` overlaps another, and line {line} uses it on a term \
                     that is not shown to have a type"
                ));
            }
        }
        Ok(())
    }

    fn is_met(&mut self, mut context: Context, debt: Debt, search: &mut Search) -> Check<bool> {
        if let Some(variable) = debt.under.filter(|&variable| self.terms.contexts.extends(context, variable))
        {
            context = self.terms.contexts.place(variable)?.parent;
        }
        self.holds(context, debt.condition, search)
    }

    fn are_met(&mut self, context: Context, needs: Needs, search: &mut Search) -> Check<bool> {
        let mut are_met = self.terms.contexts.extends(context, needs.context);
        for debt in self.debts(needs)? {
            are_met = are_met && self.is_met(context, debt, search)?;
        }
        Ok(are_met)
    }

    fn holds(&mut self, context: Context, condition: Term, search: &mut Search) -> Check<bool> {
        if let Some(&answer) = search.answers.get(&(context, condition)) {
            return Ok(answer);
        }
        search.answers.insert((context, condition), false);
        let (shape, [first, second]) = self.terms.view(condition);
        let answer = self.nested(|checker| match shape {
            BOTH => Ok(checker.holds(context, first, search)? && checker.holds(context, second, search)?),
            EITHER => Ok(checker.holds(context, first, search)? || checker.holds(context, second, search)?),
            FOR_ALL => checker.with_probe(NOTHING, |checker, probe| {
                let body = checker.terms.instantiate(second, &[probe])?;
                checker.holds(context, body, search)
            }),
            _ => Ok(first == second || checker.meet(context, [first, second], search)?),
        })?;
        search.answers.insert((context, condition), answer);
        Ok(answer)
    }

    /// Whether the sides lead to one term, or to two terms with equal children.
    fn meet(&mut self, context: Context, sides: [Term; 2], search: &mut Search) -> Check<bool> {
        self.index_equations()?;
        for position in 0..self.ledger.contradictions.len() {
            self.terms.spend(1)?;
            if self.are_met(context, self.ledger.contradictions[position], search)? {
                return Ok(true);
            }
        }
        let mut reached = HashMap::from([(sides[0], 0), (sides[1], 1)]);
        let (mut pending, mut heads) = (VecDeque::from(sides), [Vec::new(), Vec::new()]);
        while let Some(term) = pending.pop_front()
            && search.visits < MOST_VISITS
            && reached.len() < LARGEST_CLASS
        {
            search.visits += 1;
            let (side, mut needs) = (reached[&term], Needs::default());
            let step = self.head_step(term, &mut needs)?;
            if step.is_none() || sides.contains(&term) {
                heads[side].push(term);
            }
            for (next, needs) in step.map(|next| (next, needs)).into_iter().chain(self.known_equals(term)?) {
                if reached.get(&next) != Some(&side) && self.are_met(context, needs, search)? {
                    if reached.insert(next, side).is_some() {
                        return Ok(true);
                    }
                    pending.push_back(next);
                }
            }
        }
        for &left in heads[0].iter().rev() {
            for &right in heads[1].iter().rev() {
                search.visits += 1;
                if search.visits >= MOST_VISITS {
                    return Ok(false);
                }
                if let Some(condition) = self.equal_children([left, right])?
                    && self.holds(context, condition, search)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The condition that two terms have equal children, if they have one form.
    fn equal_children(&mut self, sides: [Term; 2]) -> Check<Option<Term>> {
        self.terms.spend(1)?;
        let [(shape, left), (other, right)] = sides.map(|side| self.terms.view(side));
        if shape != other {
            return Ok(None);
        }
        let first = self.terms.make(EQUAL, [left[0], right[0]])?;
        let mut second = self.terms.make(EQUAL, [left[1], right[1]])?;
        if shape.binds() {
            second = self.terms.make(FOR_ALL, [NOTHING, second])?;
        }
        self.terms.make(BOTH, [first, second]).map(Some)
    }

    /// What an earlier equation makes of `term`, or of the function or scrutinee that it waits on.
    fn known_equals(&mut self, term: Term) -> Check<Vec<(Term, Needs)>> {
        let mut equals = self.ledger.equals.get(&term).cloned().unwrap_or_default();
        self.terms.spend(1 + equals.len())?;
        if let (shape @ (Shape::Apply | Shape::Case), [subject, rest]) = self.terms.view(term) {
            for (subject, needs) in self.nested(|checker| checker.known_equals(subject))? {
                equals.push((self.terms.make(shape, [subject, rest])?, needs));
            }
        }
        Ok(equals)
    }

    fn index_equations(&mut self) -> Check {
        let mut equations = Vec::new();
        if self.ledger.indexed.is_none() {
            for (context, entry) in (0..).zip(&self.proof.contexts) {
                if let Entry::Equation(..) = entry {
                    equations.push((self.hypothesis(context)?, Needs::of(context, true)));
                }
            }
        }
        let first = self.ledger.indexed.replace(self.facts.len()).unwrap_or(0);
        for (fact, line) in self.facts[first..].iter().zip(&self.proof.lines[first..]) {
            if let Fact::Equality(equality) = fact {
                equations.push((equality.sides, equality.needs));
                if let Line::Equation(.., Reason::Contradiction(_)) = line {
                    self.ledger.contradictions.push(equality.needs);
                }
            }
        }
        for ([left, right], needs) in equations {
            self.ledger.equals.entry(left).or_default().push((right, needs));
            self.ledger.equals.entry(right).or_default().push((left, needs));
        }
        Ok(())
    }
}
