//! The normal terms of a type, by iterative deepening. A term's size counts its names, λs and `case`s,
//! but not the arguments that its types determine.

use rustc_hash::FxHashSet;
use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{
    Budget, Context, Entry, Global, Literal, Meaning, Node, Origin, Outcome, Term, Terms, Work,
};

use super::goals::{Call, Goals};
use super::{accepted, simple};

/// A term that takes the checker longer is passed over.
const STEPS_TO_CHECK: u64 = 20_000_000;
/// Once a simple type is known to have a term, the search for smaller ones gets this long.
const STEPS_TO_IMPROVE: u64 = 200_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// There is no term of the type at all.
    Empty,
    /// It has found as many as were wanted, or has nothing left to try.
    Done,
}

/// Hears a term, and how much size is left. True ends the search.
type Then<'k, 'a> = &'k mut dyn FnMut(&mut Search<'a>, Term, u32) -> Outcome<bool>;

struct Search<'a> {
    goals: Goals<'a>,
    /// The names that were in scope at the start, best first.
    names: Vec<Term>,
    start: Context,
    /// Some term was given up for its size.
    is_cut: bool,
}

#[derive(Clone, Copy)]
struct Goal {
    context: Context,
    of: Term,
    /// It is the body of the λs that the whole term starts with.
    is_outermost: bool,
}

impl Work for Search<'_> {
    fn parts(&mut self) -> (&mut Terms, &mut Budget) {
        self.goals.parts()
    }
}

/// Adds terms of the type `of` over `names` to `found`, until it has `wanted`. If the system is known to
/// normalise, `assumed` has every name that stands for no other term.
pub fn inhabitants(
    checker: &mut Checker,
    (context, of): (Context, Term),
    (names, assumed): (&[Term], Option<&[Term]>),
    wanted: usize,
    found: &mut Vec<Term>,
) -> Outcome<Ending> {
    let decided = assumed.map(|assumed| simple::decide(checker, context, assumed, of)).transpose()?.flatten();
    let (terms, system) = (&mut *checker.terms, checker.system);
    let literals =
        system.literal_types.iter().flat_map(|_| [Literal::Integer(0.into()), Literal::Text(String::new())]);
    let mut names = names.to_vec();
    names.extend(literals.map(|literal| terms.make_literal(literal)));
    let mut search = Search { goals: Goals::new(checker.reborrow()), names, start: context, is_cut: true };
    search.leave_out_strangers(of)?;
    match decided {
        Some(None) => return Ok(Ending::Empty),
        Some(Some(witness)) => {
            let steps = STEPS_TO_IMPROVE.min(search.goals.checker.budget.remaining() / 2);
            search.turn(steps, |search| search.deepen(of, wanted, found))?;
            let witness = accepted(&mut search.goals.checker, context, witness, Demand::Against(of))?;
            found.extend(witness.filter(|_| found.is_empty()).map(|typed| typed.0));
        }
        None => search.deepen(of, wanted, found)?,
    }
    Ok(Ending::Done)
}

impl<'a> Search<'a> {
    /// A polymorphic definition fits any goal. So one is kept only if its type is about what is at hand.
    fn leave_out_strangers(&mut self, of: Term) -> Outcome<()> {
        let terms = &*self.goals.checker.terms;
        let is_defined = |terms: &Terms, name| terms.meaning(name).and_then(Meaning::value).is_some();
        let given = terms
            .ancestors(self.start)
            .map(|entry| terms.variable(entry))
            .chain(self.names.iter().copied().filter(|&name| !is_defined(terms, name)));
        let types = given.flat_map(|name| terms.declared_types(name)).chain([of]);
        let at_hand: FxHashSet<_> = types.flat_map(|of| terms.subterms(of, |_| true)).collect();
        for name in std::mem::take(&mut self.names) {
            let (ending, terms) = (self.goals.ending(name)?, &*self.goals.checker.terms);
            let is_strange = |part| terms.meaning(part).is_some() && !at_hand.contains(&part);
            let is_stranger = is_defined(terms, name)
                && matches!(terms.node(terms.head(ending)), Node::Local(_))
                && terms.declared_types(name).iter().any(|&of| terms.subterms(of, |_| true).any(is_strange));
            self.names.extend((!is_stranger).then_some(name));
        }
        Ok(())
    }

    fn deepen(&mut self, of: Term, wanted: usize, found: &mut Vec<Term>) -> Outcome<()> {
        let (mut size, mut seen, context) = (0, FxHashSet::default(), self.start);
        while std::mem::take(&mut self.is_cut) && found.len() < wanted {
            size += 1;
            self.term(Goal { context, of, is_outermost: true }, size, &mut |search, term, _| {
                let (term, checker) = (search.goals.fill(term), &mut search.goals.checker);
                if seen.insert(checker.terms.nameless(term)) {
                    let typed = checker.within(STEPS_TO_CHECK, |checker| {
                        accepted(checker, context, term, Demand::Against(of))
                    })?;
                    found.extend(typed.flatten().map(|typed| typed.0));
                }
                Ok(found.len() >= wanted)
            })?;
        }
        Ok(())
    }

    fn term(&mut self, goal: Goal, size: u32, then: Then<'_, 'a>) -> Outcome<bool> {
        if size == 0 {
            self.is_cut = true;
            return Ok(false);
        }
        self.nested(|search| {
            let (target, terms) = (search.goals.force(goal.of)?, &mut *search.goals.checker.terms);
            // The textbook's forms are long: the numeral one is `λs z. s z`, and not `λs. s`.
            let is_long = goal.is_outermost && terms.is_product(goal.of);
            let variables = terms.ancestors(goal.context).take_while(|&entry| entry > search.start);
            let variables = variables.filter(|&entry| !is_long && terms.binding(entry).0 != terms.unnamed);
            let mut heads: Vec<_> = variables.map(|entry| terms.variable(entry)).collect();
            heads.reverse();
            heads.extend(&search.names);
            if let Node::Sort(sort) = terms.node(target) {
                heads.extend(
                    search.goals.checker.system.sorts_below(sort).map(|lower| terms.make(Node::Sort(lower))),
                );
            }
            for head in heads {
                if search.call(goal, target, head, size - 1, then)? {
                    return Ok(true);
                }
            }
            search.function(goal, target, size - 1, then)
        })
    }

    fn function(&mut self, goal: Goal, target: Term, size: u32, then: Then<'_, 'a>) -> Outcome<bool> {
        let Node::Product(name, _, domain, codomain) = self.goals.checker.terms.node(target) else {
            return Ok(false);
        };
        // Such a function would only be taken apart again.
        if !self.goals.checker.terms.is_product(goal.of) && self.goals.first_unknown(target).is_some() {
            return Ok(false);
        }
        let context = self.goals.parameter(goal.context, name, domain);
        let of = self.goals.checker.terms.open(codomain, context);
        let is_long = goal.is_outermost && self.goals.checker.terms.is_product(goal.of);
        self.term(Goal { context, of, is_outermost: is_long }, size, &mut |search, body, size| {
            let (body, terms) = (search.goals.fill(body), &mut *search.goals.checker.terms);
            let function = terms.lambda(&[context], body);
            // Its η-contraction is offered as well.
            let is_offered = terms.eta_step(function) != function
                && !(is_long && terms.scope(terms.head(body)) > search.start);
            Ok(!is_offered && then(search, function, size)?)
        })
    }

    /// `head` with any number of arguments.
    fn call(&mut self, goal: Goal, target: Term, head: Term, size: u32, then: Then<'_, 'a>) -> Outcome<bool> {
        self.spend(10)?;
        let checker = &self.goals.checker;
        let is_product = checker.terms.is_product(target);
        let may_split = !is_product
            && checker.system.has_data()
            && !self.goals.is_unknown(target)
            && matches!(checker.terms.meaning(head), None | Some(Meaning::Assumed));
        if !may_split
            && checker.terms.last_equation(goal.context) == Context::EMPTY
            && self.goals.is_hopeless(head, target)?
        {
            return Ok(false);
        }
        let (start, mut call) =
            (self.goals.mark(), Call { term: head, of: self.goals.type_of(head)?, arguments: Vec::new() });
        // What a definition can do, the rules can do without it. So it is used only where it is likely to help.
        let is_defined =
            self.goals.checker.terms.meaning(head).is_some_and(|meaning| meaning.value().is_some());
        while call.of != Term::HOLE {
            if call.arguments.iter().filter(|argument| !argument.1).count() > size as usize {
                self.is_cut = true;
                break;
            }
            let (mark, terms) = (self.goals.mark(), &*self.goals.checker.terms);
            let fits_any_type = terms.meaning(head).is_some() && self.goals.is_unknown(terms.head(call.of));
            if terms.missing_parameters(call.term) == 0
                && self.goals.fits(goal.context, call.of, goal.of)?
                && !(fits_any_type && self.goes_in_a_circle(&call, goal))
                && self.complete(&call, size, then)?
            {
                return Ok(true);
            }
            self.goals.return_to(mark);
            if is_defined && (self.goals.is_unknown(target) || self.is_encoded(call.of)?) {
                break;
            }
            if !self.goals.extend(goal.context, &mut call)? {
                let split = &mut |search: &mut Self, subject, size| {
                    search.split(goal, (subject, call.of), size, then)
                };
                if may_split && self.constructors(call.of)?.is_some() && self.complete(&call, size, split)? {
                    return Ok(true);
                }
                break;
            }
        }
        self.goals.return_to(start);
        Ok(false)
    }

    /// Whether a type is a name for a dependent product, as that of a Church numeral is.
    fn is_encoded(&mut self, of: Term) -> Outcome<bool> {
        let (shown, terms) = (self.goals.force(of)?, &*self.goals.checker.terms);
        Ok(!terms.is_product(of)
            && matches!(terms.node(shown), Node::Product(.., codomain) if terms.loose(codomain) > 0))
    }

    /// Whether an argument has the goal's own type, as that of a polymorphic identity has.
    fn goes_in_a_circle(&mut self, call: &Call, goal: Goal) -> bool {
        let of = self.goals.fill(goal.of);
        call.arguments.iter().any(|argument| {
            let wanted = self.goals.goal(argument.0).1;
            self.goals.checker.terms.identical(wanted, of)
        })
    }

    /// The arguments that no type mentions come first, as they tell what the others are.
    fn complete(&mut self, call: &Call, size: u32, then: Then<'_, 'a>) -> Outcome<bool> {
        let mut order = call.arguments.clone();
        order.sort_by_key(|argument| argument.1);
        let order: Vec<_> = order.into_iter().map(|argument| argument.0).collect();
        self.arguments(call.term, &order, size, then)
    }

    fn arguments(&mut self, call: Term, unknowns: &[Term], size: u32, then: Then<'_, 'a>) -> Outcome<bool> {
        let Some((&unknown, rest)) = unknowns.split_first() else { return then(self, call, size) };
        if self.goals.fill(unknown) != unknown {
            return self.arguments(call, rest, size, then);
        }
        let (context, of) = self.goals.goal(unknown);
        self.term(Goal { context, of, is_outermost: false }, size, &mut |search, value, size| {
            let mark = search.goals.mark();
            search.goals.solve(unknown, value);
            let is_done = search.arguments(call, rest, size, then)?;
            search.goals.return_to(mark);
            Ok(is_done)
        })
    }

    fn constructors(&mut self, of: Term) -> Outcome<Option<Vec<Global>>> {
        let (of, terms) = (self.goals.force(of)?, &*self.goals.checker.terms);
        let Node::Global(name) = terms.node(terms.head(of)) else { return Ok(None) };
        Ok((terms.declaration(name).meaning == Meaning::Data)
            .then(|| terms.declaration(name).constructors.clone()))
    }

    /// `case subject of …`, unless an enclosing `case` has that subject.
    fn split(
        &mut self,
        goal: Goal,
        (subject, data): (Term, Term),
        size: u32,
        then: Then<'_, 'a>,
    ) -> Outcome<bool> {
        let (subject, data) = (self.goals.fill(subject), self.goals.force(data)?);
        let terms = &*self.goals.checker.terms;
        if terms.equations(goal.context).iter().any(|known| terms.identical(known.2, subject))
            || self.goals.first_unknown(subject).is_some()
        {
            return Ok(false);
        }
        let mut arms = Vec::new();
        for constructor in self.constructors(data)?.unwrap_or_default() {
            arms.extend(self.arm(goal.context, constructor, subject, data)?);
        }
        self.branches(goal, &arms, size, &mut |search, branches, size| {
            let case = search.goals.checker.terms.make(Node::Case(subject, branches));
            then(search, case, size)
        })
    }

    /// `None` if the constructor cannot give that type. A field that is a parameter is known by the parameter's value.
    fn arm(
        &mut self,
        mut context: Context,
        constructor: Global,
        subject: Term,
        data: Term,
    ) -> Outcome<Option<Arm>> {
        let declaration = self.goals.checker.terms.declaration(constructor).clone();
        let (generic, result) = self.goals.checker.reducer().telescope(context, declaration.types[0])?;
        let (mut fields, mut values) = (Vec::new(), Vec::new());
        let [indices, arguments] = [result, data].map(|of| self.goals.checker.terms.spine(of).1);
        for (position, &field) in generic.iter().enumerate() {
            let terms = &mut *self.goals.checker.terms;
            let known = indices
                .iter()
                .position(|&index| index == terms.variable(field))
                .and_then(|place| arguments.get(place));
            let ((name, of), unnamed) = (terms.binding(field), terms.unnamed);
            let of = terms.substitute(of, &generic[..position], &values);
            context = if known.is_some() {
                terms.fresh_variable(context, unnamed, of)
            } else {
                self.goals.parameter(context, name, of)
            };
            fields.push(context);
            values.push(known.copied().unwrap_or(self.goals.checker.terms.variable(context)));
        }
        let checker = &mut self.goals.checker;
        let (index, pattern) = (
            checker.terms.substitute(result, &generic, &values),
            checker.terms.apply(declaration.term, &values),
        );
        if index != data {
            context = checker.terms.extend(context, Entry::Equation(Origin::Index, index, data));
            if checker
                .within(STEPS_TO_CHECK, |checker| checker.judge().contradiction(context))?
                .flatten()
                .is_some()
            {
                return Ok(None);
            }
        }
        let context = checker.terms.extend(context, Entry::Equation(Origin::Scrutinee, subject, pattern));
        Ok(Some(Arm { constructor, fields, context }))
    }

    fn branches(&mut self, goal: Goal, arms: &[Arm], size: u32, then: Then<'_, 'a>) -> Outcome<bool> {
        let Some((arm, rest)) = arms.split_first() else { return then(self, Term::HOLE, size) };
        self.term(
            Goal { context: arm.context, is_outermost: false, ..goal },
            size,
            &mut |search, body, size| {
                let body = search.goals.fill(body);
                let body = search.goals.checker.terms.branch(&arm.fields, body);
                search.branches(goal, rest, size, &mut |search, later, size| {
                    let branches =
                        search.goals.checker.terms.make(Node::Branch(arm.constructor, body, later));
                    then(search, branches, size)
                })
            },
        )
    }
}

struct Arm {
    constructor: Global,
    fields: Vec<Context>,
    context: Context,
}
