//! Reading the left side of a rewrite as a higher-order pattern.

use std::sync::Arc;

use super::pairing::projected_variable;
use super::{Proposal, Refusal};
use crate::system::Pattern;
use crate::typing::Checker;
use crate::{Context, Global, Meaning, Node, Term, Terms};

/// The head, the arguments, and a variable that occurs twice.
type LeftSide = (Global, Arc<[Pattern]>, Option<Context>);

/// No product is marked yet.
pub fn read_left_side(checker: &Checker, proposal: &Proposal) -> Result<LeftSide, Refusal> {
    let (head, arguments) = checker.terms.spine(proposal.left);
    let (Node::Global(constant), Some(Meaning::Computing { .. })) =
        (checker.terms.node(head), checker.terms.meaning(head))
    else {
        return Err(Refusal::BadHead(head));
    };
    let projected = projected_variable(checker.terms, proposal);
    let mut reader =
        Reader { checker, projected, proposal, repeated: None, seen: Vec::new(), domains: Vec::new() };
    let patterns = reader.read_all(&arguments)?;
    match proposal.when.iter().find(|condition| !reader.domains.contains(&condition.0)) {
        Some(condition) => Err(Refusal::NotADomain(condition.0)),
        None => Ok((constant, patterns, reader.repeated)),
    }
}

/// Whether the type of `constant` leaves room for a function as its result for `count` arguments.
fn may_be_function(terms: &Terms, constant: Term, count: usize) -> bool {
    let codomain = |of, _| match terms.node(of) {
        Node::Product(.., codomain) => Some(codomain),
        _ => None,
    };
    let result = terms.declared_types(constant).first().and_then(|&of| (0..count).try_fold(of, codomain));
    result.is_none_or(|result| terms.is_product(result) || !terms.is_rigid(result))
}

struct Reader<'a> {
    checker: &'a Checker<'a>,
    proposal: &'a Proposal,
    repeated: Option<Context>,
    /// The variable that η for pairs repeats.
    projected: Option<Context>,
    seen: Vec<Context>,
    domains: Vec<Context>,
}

impl Reader<'_> {
    fn read_all(&mut self, terms: &[Term]) -> Result<Arc<[Pattern]>, Refusal> {
        terms.iter().map(|&term| self.read(term)).collect()
    }

    fn read(&mut self, term: Term) -> Result<Pattern, Refusal> {
        let terms = &*self.checker.terms;
        if let Node::Apply(ascribed, argument) = terms.node(term)
            && let Node::Ascribe(function, stated) = terms.node(ascribed)
            && let Node::Product(..) = terms.node(stated)
        {
            if !self.checker.system.functional {
                return Err(Refusal::PathWithSeveralTypes);
            }
            return Ok(Pattern::Path(Box::new([
                self.read(function)?,
                self.read(stated)?,
                self.read(argument)?,
            ])));
        }
        let (head, arguments) = terms.spine(term);
        Ok(match terms.node(head) {
            Node::Local(variable) => {
                if self.seen.contains(&variable) {
                    if !self.proposal.trusted && self.projected != Some(variable) {
                        return Err(Refusal::NotLinear(variable));
                    }
                    self.repeated = Some(variable);
                }
                self.seen.push(variable);
                let mut bound = Vec::new();
                for argument in arguments {
                    match terms.node(argument) {
                        Node::Bound(index) if !bound.contains(&index) => bound.push(index),
                        _ => return Err(Refusal::NotAPattern(term)),
                    }
                }
                let number = self
                    .proposal
                    .variables
                    .iter()
                    .position(|&known| known == variable)
                    .ok_or(Refusal::NotAPattern(term))?;
                Pattern::Variable { number, bound }
            }
            Node::Bound(index) => Pattern::Bound(index, self.read_all(&arguments)?),
            // It unfolds only when it has an argument, which η could give it.
            Node::Global(_)
                if terms.meaning(term) == Some(Meaning::Equirecursive)
                    && head == term
                    && !self.checker.system.eta =>
            {
                Pattern::Rigid(head, Arc::new([]))
            }
            // These compute by themselves, so what fits the pattern now might not after a step.
            Node::Global(_)
                if matches!(
                    terms.meaning(head),
                    Some(Meaning::Defined(_) | Meaning::Equirecursive | Meaning::Primitive(_))
                ) && !self.proposal.may_be_idle =>
            {
                return Err(Refusal::NotAPattern(head));
            }
            Node::Global(_)
                if self.checker.system.eta
                    && matches!(terms.meaning(head), Some(Meaning::Computing { .. }))
                    && self.projected.is_none()
                    && !self.proposal.trusted
                    && may_be_function(terms, head, arguments.len()) =>
            {
                return Err(Refusal::UnstableUnderEta(term));
            }
            Node::Global(_) | Node::Sort(_) | Node::Integer(_) | Node::Literal(_) => {
                Pattern::Rigid(head, self.read_all(&arguments)?)
            }
            Node::Product(_, _, domain, body) if head == term => {
                if let Node::Local(variable) = terms.node(terms.head(domain)) {
                    self.domains.push(variable);
                }
                Pattern::Product(0, Box::new([self.read(domain)?, self.read(body)?]))
            }
            Node::Lambda(_, domain, body) if head == term && domain != Term::HOLE => {
                Pattern::Lambda(Box::new([self.read(domain)?, self.read(body)?]))
            }
            _ => return Err(Refusal::NotAPattern(term)),
        })
    }
}
