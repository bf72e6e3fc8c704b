//! Giving back to a stuck `case` the type that reduction dropped.
//!
//! The term is reduced again with each `case` holding its type in one more branch, named after the
//! data type. No constructor selects that branch, so it lasts just as long as the `case` is stuck.
//! The result is only a proposal, which the rules check.

use rustc_hash::FxHashMap;

use super::{Demand, Derivation, Judgment, Question, Rule};
use crate::{Context, Entry, Global, Kernel, Meaning, Node, Outcome, Term, Terms, recurse};

/// The types need not have normal forms, so the second reduction is cut short.
const MOST_STEPS: u64 = 5_000_000;

/// What `reduce` makes of a term that meets its demand, with ascriptions if it needs them to meet it too.
pub(super) fn keeping_case_types(
    kernel: &mut Kernel,
    question: Question,
    reduce: impl Fn(&mut Kernel, Term) -> Outcome<Term>,
) -> Outcome<Term> {
    let plain = reduce(kernel, question.term)?;
    if !kernel.system.has_data() || !infers_a_case(kernel, plain) {
        return Ok(plain);
    }
    let propose = |kernel: &mut Kernel| {
        if !kernel.derive(&[Question { term: plain, ..question }])?.answers(0).is_empty() {
            return Ok(plain);
        }
        let mut labeller = Labeller { kernel, mentioned: Vec::new(), definitions: FxHashMap::default() };
        let (term, mut meanings) = (labeller.term(question)?, labeller.meanings()?);
        exchange(kernel, &mut meanings);
        let reduced = reduce(kernel, term);
        exchange(kernel, &mut meanings);
        let is_inferred = question.demand == Demand::Type;
        let proposal = ascribe(&mut kernel.terms, reduced?, is_inferred, &mut FxHashMap::default());
        Ok(if kernel.equal(question.context, proposal, plain)? { proposal } else { plain })
    };
    Ok(kernel.within(MOST_STEPS, |kernel| kernel.nested(propose))?.unwrap_or(plain))
}

/// As [`Kernel::expose`], for a type that may be checked again.
pub(super) fn expose(
    kernel: &mut Kernel,
    context: Context,
    term: Term,
    wanted: fn(&Kernel, Term) -> bool,
) -> Outcome<Option<Term>> {
    let reduce = |kernel: &mut Kernel, of| Ok(kernel.expose(context, of, wanted)?.unwrap_or(Term::HOLE));
    let exposed = keeping_case_types(kernel, Question { context, term, demand: Demand::Type }, reduce)?;
    Ok(Some(exposed).filter(|&exposed| wanted(kernel, exposed)))
}

/// For each child, whether the rules expect no type of it.
fn inferred_children(node: Node, is_inferred: bool) -> (bool, bool) {
    match node {
        Node::Lambda(..) | Node::Let(..) => (true, is_inferred),
        Node::Product(..) => (true, true),
        Node::Ascribe(..) => (false, true),
        Node::Branch(..) | Node::Field(..) => (false, false),
        _ => (true, false),
    }
}

fn infers_a_case(kernel: &Kernel, term: Term) -> bool {
    kernel.terms.subterms(term, |_| true).map(|part| kernel.node(part)).any(|node| {
        let ((first, second), inferred) =
            (node.children().unwrap_or_default(), inferred_children(node, false));
        inferred.0 && kernel.ends_in_case(first) || inferred.1 && kernel.ends_in_case(second)
    })
}

fn exchange(kernel: &mut Kernel, meanings: &mut FxHashMap<Global, Meaning>) {
    for (&global, meaning) in meanings {
        std::mem::swap(&mut kernel.terms.declaration_mut(global).meaning, meaning);
    }
    kernel.forget_reductions();
}

/// Puts the type of each `case` into its first branch.
struct Labeller<'a> {
    kernel: &'a mut Kernel,
    mentioned: Vec<Global>,
    definitions: FxHashMap<Context, Term>,
}

impl Labeller<'_> {
    fn term(&mut self, question: Question) -> Outcome<Term> {
        let derivation = self.kernel.derive(&[question])?;
        let Some(&root) = derivation.answers(0).first() else { return Ok(question.term) };
        self.judgment(&derivation, root, &mut FxHashMap::default())
    }

    /// The labelled values of all the names that were met, and of those that they mention.
    fn meanings(&mut self) -> Outcome<FxHashMap<Global, Meaning>> {
        let mut meanings = FxHashMap::default();
        while let Some(global) = self.mentioned.pop() {
            let declaration = self.kernel.terms.declaration(global);
            let (meaning, demand) = (declaration.meaning, Demand::Against(declaration.types[0]));
            if let Some(term) = meaning.value().filter(|_| !meanings.contains_key(&global)) {
                let body = self.term(Question { context: Context::EMPTY, term, demand })?;
                let labelled = match meaning {
                    Meaning::Recursive { arity, .. } => Meaning::Recursive { body, arity },
                    _ => Meaning::Defined(body),
                };
                meanings.insert(global, labelled);
            }
        }
        Ok(meanings)
    }

    fn name(&mut self, name: Term) -> Outcome<Term> {
        match self.kernel.node(name) {
            Node::Global(global) => self.mentioned.push(global),
            Node::Local(variable) => {
                if let Some(&value) = self.definitions.get(&variable) {
                    return Ok(value);
                }
                if let Entry::Definition(_, of, term) = self.kernel.terms.last_entry(variable) {
                    let context = self.kernel.terms.parent(variable);
                    let value = self.term(Question { context, term, demand: Demand::Against(of) })?;
                    self.definitions.insert(variable, value);
                    return Ok(value);
                }
            }
            _ => {}
        }
        Ok(name)
    }

    fn judgment(
        &mut self,
        derivation: &Derivation,
        judgment: Judgment,
        done: &mut FxHashMap<Judgment, Term>,
    ) -> Outcome<Term> {
        if let Some(&labelled) = done.get(&judgment) {
            return Ok(labelled);
        }
        self.kernel.spend(20)?;
        let (conclusion, premises) = (derivation[judgment], derivation.premises(judgment));
        let parts = premises.iter().map(|&premise| recurse(|| self.judgment(derivation, premise, done)));
        let parts = parts.collect::<Outcome<Vec<_>>>()?;
        let (terms, term) = (&mut self.kernel.terms, conclusion.term);
        let variable = Some(conclusion.binds).filter(|&variable| variable != Context::EMPTY);
        let labelled = match conclusion.rule {
            Rule::Axiom | Rule::Literal | Rule::Variable => self.name(term)?,
            Rule::Conversion | Rule::Ascription => parts[0],
            // Its variable is replaced as any defined one is.
            Rule::Let => parts[1],
            Rule::Application | Rule::Product | Rule::Recursion => {
                terms.reassemble(term, variable, parts[0], parts[1])
            }
            Rule::Abstraction => {
                let (domain, _) = terms.node(parts[1]).children().unwrap_or_default();
                terms.reassemble(term, variable, domain, parts[0])
            }
            Rule::Case => {
                let mut chain = Term::HOLE;
                for ((constructor, fields), &body) in
                    derivation.branches(terms, judgment).into_iter().zip(&parts[3..]).rev()
                {
                    let body = terms.branch(&fields, body);
                    chain = terms.make(Node::Branch(constructor, body, chain));
                }
                if let Node::Global(data) = terms.node(terms.head(derivation[premises[0]].of)) {
                    chain = terms.make(Node::Branch(data, parts[2], chain));
                }
                terms.make(Node::Case(parts[0], chain))
            }
        };
        done.insert(judgment, labelled);
        Ok(labelled)
    }
}

/// `term` with no labels. One becomes an ascription where the rules expect no type.
fn ascribe(
    terms: &mut Terms,
    term: Term,
    is_inferred: bool,
    done: &mut FxHashMap<(Term, bool), Term>,
) -> Term {
    let node = terms.node(term);
    let Some((first, second)) = node.children() else { return term };
    if let Some(&result) = done.get(&(term, is_inferred)) {
        return result;
    }
    let mut part = |terms: &mut Terms, part, is_inferred| recurse(|| ascribe(terms, part, is_inferred, done));
    let result = match (node, terms.node(second)) {
        (Node::Case(..), Node::Branch(data, of, chain))
            if terms.declaration(data).meaning == Meaning::Data =>
        {
            let case = Node::Case(part(terms, first, true), part(terms, chain, false));
            let case = terms.make(case);
            if is_inferred {
                let of = part(terms, of, true);
                terms.make(Node::Ascribe(case, of))
            } else {
                case
            }
        }
        _ => {
            let inferred = inferred_children(node, is_inferred);
            let (first, second) = (part(terms, first, inferred.0), part(terms, second, inferred.1));
            terms.rebuild(term, first, second)
        }
    };
    done.insert((term, is_inferred), result);
    result
}
