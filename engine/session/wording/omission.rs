//! Noticing that a type argument was left out, and finding how the call should read.

use sortal_rules::typing::{Blame, Checker, Fault, Place};
use sortal_rules::{Context, Name, Node, Outcome, Term, Work};

use super::Wording;
use crate::source::Diagnostic;
use crate::syntax::{Kind, Surface};

const STEPS: u64 = 1_000_000;
const LONGEST_QUOTED: usize = 100;
const MOST_PARAMETERS: usize = 16;

/// A function, and the type parameters that it takes next.
struct Omission {
    function: Term,
    of: Term,
    parameters: Vec<Context>,
    /// For each parameter, the type that is meant, if that can be seen.
    values: Vec<Option<Term>>,
    /// What was written in their place.
    arguments: Vec<Term>,
}

impl Wording<'_> {
    /// Adds to `problem`, if a type argument that was left out is its cause.
    pub(super) fn note_omission(&mut self, blame: &Blame, node: Surface, problem: &mut Diagnostic) {
        let span =
            problem.span.filter(|_| matches!(self.session.tree.kind(node), Kind::Name(..) | Kind::Apply(..)));
        let written = span
            .map(|span| self.session.sources.text(span))
            .filter(|text| text.len() <= LONGEST_QUOTED && !text.contains('\n'));
        let written = written.map(|text| self.session.terms.intern(text));
        let find = |checker: &mut Checker| checker.within(STEPS, |checker| omission(checker, blame, written));
        let Ok(Some(Some(omission))) = self.session.with_checker(&mut self.session.budget(), find) else {
            return;
        };
        let of = self.tidy(omission.of);
        let mut printer = self.session.printer();
        let call = omission.call(printer.terms);
        let [function, of, call] = [omission.function, of, call].map(|term| printer.brief(term));
        let unknown = omission.parameters.iter().zip(&omission.values).filter(|pair| pair.1.is_none());
        let unknown: Vec<_> = unknown.map(|pair| format!("`{}`", printer.variable(*pair.0))).collect();
        let rest = match unknown.as_slice() {
            [] => String::new(),
            [only] => format!(", with a type in place of {only}"),
            _ => format!(", with types in place of {}", unknown.join(", ")),
        };
        let missing = match omission.parameters.len() {
            1 => "a type argument is".to_owned(),
            count => format!("{count} type arguments are"),
        };
        let side = if omission.arguments.is_empty() { "after" } else { "before" };
        problem.label = format!("{missing} left out {side} this");
        problem.notes.push(format!("`{function}` has type `{of}`: write `{call}`{rest}"));
    }
}

impl Omission {
    fn call(&self, terms: &mut sortal_rules::Terms) -> Term {
        let types = self.parameters.iter().zip(&self.values);
        let types = types.map(|(&parameter, value)| value.unwrap_or(terms.variable(parameter)));
        let arguments: Vec<_> = types.chain(self.arguments.iter().copied()).collect();
        terms.apply(self.function, &arguments)
    }

    /// Opens the type parameters that `of` starts with, and gives the type that follows them.
    fn open(&mut self, checker: &mut Checker, mut context: Context) -> Outcome<Term> {
        let mut rest = self.of;
        while self.parameters.len() < MOST_PARAMETERS
            && let head = checker.reducer().head_form(rest)?
            && let Node::Product(name, _, domain, codomain) = checker.terms.node(head)
            && checker.terms.uses_binder(codomain)
            && classifies_types(checker, context, domain)?
        {
            context = checker.terms.fresh_variable(context, name, domain);
            self.parameters.push(context);
            self.values.push(None);
            rest = checker.terms.open(codomain, context);
        }
        Ok(rest)
    }

    /// Reads values off `actual`, where it has the shape of `pattern`. False if the shapes clash.
    fn solve(&mut self, checker: &mut Checker, pattern: Term, actual: Term) -> Outcome<bool> {
        let position = |term| self.parameters.iter().position(|&known| checker.terms.variable(known) == term);
        if let Some(position) = position(pattern) {
            let value = &mut self.values[position];
            *value = value.or(Some(actual).filter(|&actual| checker.terms.loose(actual) == 0));
            return Ok(true);
        }
        let is_flexible = position(checker.terms.head(pattern)).is_some();
        if is_flexible || self.parameters.iter().all(|&known| !checker.terms.mentions(pattern, known)) {
            return Ok(true);
        }
        let mut pair = [pattern, actual];
        let heads = pair.map(|term| checker.terms.node(checker.terms.head(term)).shape());
        if heads[0] != heads[1] && pair.iter().all(|&term| checker.terms.loose(term) == 0) {
            pair = [checker.reducer().head_form(pattern)?, checker.reducer().head_form(actual)?];
        }
        let [pattern, actual] = pair.map(|term| checker.terms.node(term));
        match (pattern.children(), actual.children()) {
            (Some(patterns), Some(actuals)) if pattern.shape() == actual.shape() => {
                checker.nested(|checker| {
                    Ok(self.solve(checker, patterns.0, actuals.0)?
                        && self.solve(checker, patterns.1, actuals.1)?)
                })
            }
            _ => Ok(pair[0] == pair[1]),
        }
    }
}

/// `written` is the text at fault, if more arguments could follow it.
fn omission(checker: &mut Checker, blame: &Blame, written: Option<Name>) -> Outcome<Option<Omission>> {
    let place = match blame.fault {
        Fault::Mismatch { .. } => blame.place,
        Fault::WrongAnnotation { .. } | Fault::UnknownDomain(_) => Place::Whole,
        _ => return Ok(None),
    };
    // Going outwards: each goal, and the place in it that the fault is under.
    let places = std::iter::once(place).chain(blame.path.iter().rev().map(|goal| goal.0));
    let goals = blame.path.iter().rev().zip(places).filter(|goal| goal.1 != Place::Whole);
    let mut calls = Vec::new();
    for (&(_, context, term), place) in goals.take(MOST_PARAMETERS) {
        let term = checker.terms.close(context, term);
        match checker.terms.node(term) {
            Node::Apply(function, argument)
                if place == if calls.is_empty() { Place::Second } else { Place::First } =>
            {
                calls.push((function, argument))
            }
            _ => break,
        }
    }
    if let Some(&(function, _)) = calls.first() {
        let arguments = calls.iter().map(|call| call.1).collect();
        if let Some(omission) = before_arguments(checker, blame.context, function, arguments)? {
            return Ok(Some(omission));
        }
    }
    let (Some(written), &Fault::Mismatch { context, found, expected }) = (written, &blame.fault) else {
        return Ok(None);
    };
    // Only its type matters, so a variable stands for it.
    let context = checker.terms.fresh_variable(context, written, found);
    after_function(checker, context, checker.terms.variable(context), found, expected)
}

/// As in `id x`.
fn before_arguments(
    checker: &mut Checker,
    context: Context,
    function: Term,
    arguments: Vec<Term>,
) -> Outcome<Option<Omission>> {
    let context = arguments.iter().fold(context.max(checker.terms.scope(function)), |context, &argument| {
        context.max(checker.terms.scope(argument))
    });
    let Some(&of) = checker.types_of(context, function)?.first() else { return Ok(None) };
    let mut omission =
        Omission { function, of, parameters: Vec::new(), values: Vec::new(), arguments: Vec::new() };
    let mut rest = omission.open(checker, context)?;
    let Some(&first) = omission.parameters.first() else { return Ok(None) };
    let wanted = checker.terms.binding(first).1;
    let wanted = checker.reducer().head_form(wanted)?;
    // Later arguments are shown as long as they have more to tell.
    for argument in arguments {
        rest = checker.reducer().head_form(rest)?;
        let Node::Product(_, _, domain, codomain) = checker.terms.node(rest) else { break };
        let fits = match checker.types_of(context, argument)?.first() {
            Some(&found) => {
                !classifies_types(checker, context, found)? && omission.solve(checker, domain, found)?
            }
            // A function with no annotations, unless it may be meant as an operator on types.
            None => !omission.arguments.is_empty() || !checker.terms.is_product(wanted),
        };
        omission.arguments.extend(fits.then_some(argument));
        if !fits || omission.values.iter().all(Option::is_some) {
            break;
        }
        rest = checker.terms.instantiate(codomain, &[argument]);
    }
    let call = omission.call(checker.terms);
    let is_refuted =
        omission.values.iter().all(Option::is_some) && checker.types_of(context, call)?.is_empty();
    Ok((!omission.arguments.is_empty() && !is_refuted).then_some(omission))
}

/// As in `nil`, where a `List A` is expected.
fn after_function(
    checker: &mut Checker,
    context: Context,
    function: Term,
    of: Term,
    expected: Term,
) -> Outcome<Option<Omission>> {
    let mut omission =
        Omission { function, of, parameters: Vec::new(), values: Vec::new(), arguments: Vec::new() };
    let mut rest = omission.open(checker, context)?;
    // The expected type may start with some of the same parameters, as a Church encoding does.
    while let Some(&last) = omission.parameters.last() {
        if omission.solve(checker, rest, expected)? && omission.values.iter().all(Option::is_some) {
            let call = omission.call(checker.terms);
            if let Some(&found) = checker.types_of(context, call)?.first()
                && checker.equal(context, found, expected)?
            {
                return Ok(Some(omission));
            }
        }
        rest = checker.terms.product(&[last], rest);
        omission.parameters.pop();
        omission.values = vec![None; omission.parameters.len()];
    }
    Ok(None)
}

/// Whether the members of `of` are types, operators or indices, and not programs.
fn classifies_types(checker: &mut Checker, context: Context, of: Term) -> Outcome<bool> {
    let (_, result) = checker.reducer().telescope(context, of)?;
    Ok(matches!(checker.terms.node(result), Node::Sort(_))
        || checker.sorts_of(context, of)?.iter().any(|&sort| !checker.system.is_lowest(sort)))
}
