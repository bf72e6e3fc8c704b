//! From a `self/final` representation back to the program, with its redexes intact. `unquote` cannot
//! serve here: it would run them along with its own, and their cost is what a partial evaluator changes.

use sortal_rules::typing::{Checker, Demand};
use sortal_rules::{Context, Node, Outcome, Term, Terms, recurse};

use super::erase::{Erasure, Sweeper};
use super::{Evaluation, Program, erase, evaluate, value_of};
use crate::session::{Session, Typed};
use crate::source::{Checked, Diagnostic};
use crate::syntax::Surface;

/// A representation binds `abs`, `app`, `tabs`, `tapp`, `fld` and `unfld`, in that order.
const CASES: u32 = 6;

/// An erased program, and the type that it had.
#[derive(Clone, Copy)]
pub struct Residual {
    pub program: Term,
    pub of: Term,
    /// The β steps that computing its representation took.
    pub steps: u64,
}

/// Evaluates `representation`, and reads the program that it stands for.
pub fn residual(session: &mut Session, representation: &Typed, evaluation: &Evaluation) -> Checked<Residual> {
    let refusal = || Diagnostic::unusable("this is not a representation in the scheme `session/final`");
    let of = session
        .attempt(&mut session.budget(), |checker| represented_type(checker, representation.types[0]))?;
    let constant = |name| session.scope.history(session.terms.find_name(name)?).next();
    let (Some(of), Some(fold), Some(unfold)) = (of, constant("fold"), constant("unfold")) else {
        return Err(refusal());
    };
    // Counting keeps it on the machine, whose answers are no larger as trees than the steps paid for.
    let evaluation = Evaluation { erase: true, weak: false, counts: true, ..evaluation.clone() };
    let (value, steps) = value_of(session, representation.term, &evaluation)?;
    let mut decoder = Decoder { terms: &mut session.terms, fold, unfold };
    let program = decoder.representation(value).ok_or_else(refusal)?;
    let coercions = erase(session, fold, Erasure::Full)?.coercions;
    let program = Sweeper::new(coercions).sweep(&mut session.terms, program);
    Ok(Residual { program, of, steps })
}

/// The value of `residual` on `inputs`, the β steps of that run alone, and the value's type.
pub fn run_residual(
    session: &mut Session,
    residual: Residual,
    inputs: &[Surface],
    evaluation: &Evaluation,
) -> Checked<(Term, u64, Term)> {
    let (mut of, mut arguments, budget) = (residual.of, Vec::new(), &mut session.budget());
    for &input in inputs {
        let function = session.attempt(budget, |checker| checker.reducer().head_form(of))?;
        let Node::Product(_, _, domain, codomain) = session.terms.node(function) else {
            let given = format!("what it would be given to has type `{}`", session.printer().brief(of));
            let problem = Diagnostic::rejected("the program takes no further input");
            return Err(problem.at(session.tree.span(input)).label(given));
        };
        let argument = session.check(budget, Context::EMPTY, input, Demand::Against(domain))?.term;
        of = session.terms.instantiate(codomain, &[argument]);
        arguments.push(argument);
    }
    // Only typed terms can be erased, so a variable holds the program's place until then.
    let terms = &mut session.terms;
    let (name, place) = (terms.intern("program"), terms.make(Node::Bound(0)));
    let call = terms.apply(place, &arguments);
    let caller = terms.make(Node::Lambda(name, residual.of, call));
    let caller = erase(session, caller, Erasure::Full)?;
    let (_, call) = session.terms.node(caller.term).children().unwrap_or_default();
    let call = Program { term: session.terms.instantiate(call, &[residual.program]), ..caller };
    call.run(session, |reducer, _, call| evaluate(reducer, call, evaluation))
        .map(|(value, steps)| (value, steps, of))
}

/// `T`, if `of` is `forall V. … -> V T` with one arrow for each case.
fn represented_type(checker: &mut Checker, of: Term) -> Outcome<Option<Term>> {
    let whole = checker.reducer().head_form(of)?;
    let Node::Product(name, _, kind, body) = checker.terms.node(whole) else { return Ok(None) };
    let result = checker.terms.fresh_variable(Context::EMPTY, name, kind);
    let body = checker.terms.open(body, result);
    let mut rest = checker.reducer().head_form(body)?;
    for _ in 0..CASES {
        match checker.terms.node(rest) {
            Node::Product(.., later) if checker.terms.loose(later) == 0 => {
                rest = checker.reducer().head_form(later)?
            }
            _ => return Ok(None),
        }
    }
    let Node::Apply(operator, of) = checker.terms.node(rest) else { return Ok(None) };
    Ok((operator == checker.terms.variable(result) && checker.terms.scope(of) == Context::EMPTY)
        .then_some(of))
}

struct Decoder<'a> {
    terms: &'a mut Terms,
    fold: Term,
    unfold: Term,
}

impl Decoder<'_> {
    fn representation(&mut self, mut value: Term) -> Option<Term> {
        for _ in 0..CASES {
            let Node::Lambda(_, _, body) = self.terms.node(value) else { return None };
            value = body;
        }
        self.node(value, 0)
    }

    /// `depth` counts the program's own binders, each of which is one λ in the representation too.
    fn node(&mut self, node: Term, depth: u32) -> Option<Term> {
        let (head, arguments) = self.terms.spine(node);
        let Node::Bound(index) = self.terms.node(head) else { return None };
        let Some(outside) = index.checked_sub(depth) else { return arguments.is_empty().then_some(node) };
        let decoded = recurse(|| match ((CASES - 1).checked_sub(outside)?, &arguments[..]) {
            (0, &[function]) => {
                let Node::Lambda(name, domain, body) = self.terms.node(function) else { return None };
                Some(Node::Lambda(name, domain, self.node(body, depth + 1)?))
            }
            (1, &[function, argument]) => {
                Some(Node::Apply(self.node(function, depth)?, self.node(argument, depth)?))
            }
            (2, &[_, _, _, inner]) | (3, &[_, _, inner]) => {
                self.node(inner, depth).map(|inner| self.terms.node(inner))
            }
            (4, &[inner]) => Some(Node::Apply(self.fold, self.node(inner, depth)?)),
            (5, &[inner]) => Some(Node::Apply(self.unfold, self.node(inner, depth)?)),
            _ => None,
        })?;
        Some(self.terms.make(decoded))
    }
}
