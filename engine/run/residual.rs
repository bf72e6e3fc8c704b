//! From a `self/final` representation back to the program, with its redexes intact. `unquote` cannot
//! serve here: it would run them along with its own, and their cost is what a partial evaluator changes.

use sortal_rules::typing::Demand;
use sortal_rules::{Context, Kernel, Node, Outcome, Term, Terms, recurse};

use super::{Evaluation, evaluate};
use crate::diagnostic::Diagnostic;
use crate::session::{Checked, Session, Typed};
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

impl Session {
    /// Evaluates `representation`, and reads the program that it stands for.
    pub fn residual(&mut self, representation: &Typed, evaluation: Evaluation) -> Checked<Residual> {
        let refusal = || Diagnostic::unusable("this is not a representation in the scheme `self/final`");
        let of = self.attempt(|kernel| represented_type(kernel, representation.types[0]))?;
        let constant = |name| self.scope.history(self.kernel.terms.find_name(name)?).next();
        let (Some(of), Some(fold), Some(unfold)) = (of, constant("fold"), constant("unfold")) else {
            return Err(refusal());
        };
        // Counting keeps it on the machine, whose answers are no larger as trees than the steps paid for.
        let evaluation = Evaluation { erase: true, weak: false, counts: true, ..evaluation };
        let (value, steps) = self.evaluate(representation.term, evaluation)?;
        let mut decoder = Decoder { terms: &mut self.kernel.terms, fold, unfold };
        let program = decoder.representation(value).ok_or_else(refusal)?;
        Ok(Residual { program, of, steps })
    }

    /// The value of `residual` on `inputs`, the β steps of that run alone, and the value's type.
    pub fn run_residual(
        &mut self,
        residual: Residual,
        inputs: &[Surface],
        evaluation: Evaluation,
    ) -> Checked<(Term, u64, Term)> {
        let (mut of, mut arguments) = (residual.of, Vec::new());
        for &input in inputs {
            let function = self.attempt(|kernel| kernel.head_form(of))?;
            let Node::Product(_, _, domain, codomain) = self.kernel.node(function) else {
                let given = format!("what it would be given to has type `{}`", self.printer().brief(of));
                let problem = Diagnostic::rejected("the program takes no further input");
                return Err(problem.at(self.tree.span(input)).label(given));
            };
            let argument = self.check(Context::EMPTY, input, Demand::Against(domain))?.term;
            of = self.kernel.terms.instantiate(codomain, &[argument]);
            arguments.push(argument);
        }
        // Only typed terms can be erased, so a variable holds the program's place until then.
        let terms = &mut self.kernel.terms;
        let (name, place) = (terms.intern("program"), terms.make(Node::Bound(0)));
        let call = terms.apply(place, &arguments);
        let caller = terms.make(Node::Lambda(name, residual.of, call));
        self.with_erasure(true, caller, |session, caller| {
            let (_, call) = session.kernel.node(caller).children().unwrap_or_default();
            let call = session.kernel.terms.instantiate(call, &[residual.program]);
            session.kernel.budget.refill();
            let result = evaluate(&mut session.kernel, call, evaluation);
            result.map(|(value, steps)| (value, steps, of)).map_err(|halt| session.halted_on(call, halt))
        })
    }
}

/// `T`, if `of` is `forall V. … -> V T` with one arrow for each case.
fn represented_type(kernel: &mut Kernel, of: Term) -> Outcome<Option<Term>> {
    let whole = kernel.head_form(of)?;
    let Node::Product(name, _, kind, body) = kernel.node(whole) else { return Ok(None) };
    let result = kernel.terms.fresh_variable(Context::EMPTY, name, kind);
    let body = kernel.terms.open(body, result);
    let mut rest = kernel.head_form(body)?;
    for _ in 0..CASES {
        match kernel.node(rest) {
            Node::Product(.., later) if kernel.terms.loose(later) == 0 => rest = kernel.head_form(later)?,
            _ => return Ok(None),
        }
    }
    let Node::Apply(operator, of) = kernel.node(rest) else { return Ok(None) };
    Ok((operator == kernel.terms.variable(result) && kernel.terms.scope(of) == Context::EMPTY).then_some(of))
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
