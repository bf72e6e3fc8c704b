//! Giving back to a stuck `case` the type that reduction dropped.
//!
//! The term is reduced again with each `case` holding its type in one more branch, named after the
//! data type. No constructor selects that branch, so it lasts just as long as the `case` is stuck.
//! The result is only a proposal, which the rules check.

use rustc_hash::FxHashMap;
use sortal_rules::equality::Memory;
use sortal_rules::typing::{Checker, Demand, Derivation, Judgment, Question, Rule};
use sortal_rules::{Context, Entry, Global, Meaning, Node, Outcome, Term, Terms, Work, recurse};

/// The types need not have normal forms, so the second reduction is cut short.
const MOST_STEPS: u64 = 5_000_000;

/// `plain`, which `reduce` made of a term that meets its demand, with ascriptions if it needs them to meet it too.
pub(super) fn restate(
    checker: &mut Checker,
    question: Question,
    plain: Term,
    reduce: &dyn Fn(&mut Checker, Term) -> Outcome<Term>,
) -> Outcome<Term> {
    if !infers_a_case(checker, plain) {
        return Ok(plain);
    }
    let propose = |checker: &mut Checker| {
        if !checker.derive(&[Question { term: plain, ..question }])?.answers(0).is_empty() {
            return Ok(plain);
        }
        let mut labeller = Labeller {
            checker: checker.reborrow(),
            mentioned: Vec::new(),
            definitions: FxHashMap::default(),
        };
        let (term, meanings) = (labeller.term(question)?, labeller.meanings()?);
        let reduced = checker.terms.with_meanings(meanings.into_iter().collect(), |terms| {
            reduce(
                &mut Checker::new(terms, checker.system, checker.budget, &mut Memory::default(), None),
                term,
            )
        });
        let is_inferred = question.demand == Demand::Type;
        Ok(ascribe(checker.terms, reduced?, is_inferred, &mut FxHashMap::default()))
    };
    Ok(checker.within(MOST_STEPS, |checker| checker.nested(propose))?.unwrap_or(plain))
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

fn infers_a_case(checker: &Checker, term: Term) -> bool {
    checker.terms.subterms(term, |_| true).map(|part| checker.terms.node(part)).any(|node| {
        let ((first, second), inferred) =
            (node.children().unwrap_or_default(), inferred_children(node, false));
        inferred.0 && checker.terms.ends_in_case(first) || inferred.1 && checker.terms.ends_in_case(second)
    })
}

/// Puts the type of each `case` into its first branch.
struct Labeller<'a> {
    checker: Checker<'a>,
    mentioned: Vec<Global>,
    definitions: FxHashMap<Context, Term>,
}

impl Labeller<'_> {
    fn term(&mut self, question: Question) -> Outcome<Term> {
        let derivation = self.checker.derive(&[question])?;
        let Some(&root) = derivation.answers(0).first() else { return Ok(question.term) };
        self.judgment(&derivation, root, &mut FxHashMap::default())
    }

    /// The labelled values of all the names that were met, and of those that they mention.
    fn meanings(&mut self) -> Outcome<FxHashMap<Global, Meaning>> {
        let mut meanings = FxHashMap::default();
        while let Some(global) = self.mentioned.pop() {
            let declaration = self.checker.terms.declaration(global);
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
        match self.checker.terms.node(name) {
            Node::Global(global) => self.mentioned.push(global),
            Node::Local(variable) => {
                if let Some(&value) = self.definitions.get(&variable) {
                    return Ok(value);
                }
                if let Entry::Definition(_, of, term) = self.checker.terms.last_entry(variable) {
                    let context = self.checker.terms.parent(variable);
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
        self.checker.spend(20)?;
        let (conclusion, premises) = (derivation[judgment], derivation.premises(judgment));
        let parts = premises.iter().map(|&premise| recurse(|| self.judgment(derivation, premise, done)));
        let parts = parts.collect::<Outcome<Vec<_>>>()?;
        let (terms, term) = (&mut *self.checker.terms, conclusion.term);
        let variable = Some(conclusion.binds).filter(|&variable| variable != Context::EMPTY);
        let labelled = match conclusion.rule {
            Rule::Axiom | Rule::Literal | Rule::Variable => self.name(term)?,
            Rule::Conversion | Rule::Cumulativity | Rule::Ascription => parts[0],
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
