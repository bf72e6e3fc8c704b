//! Names such as `#1` for the repeated parts of terms that are far larger written out than stored.
//! They hold for a whole explanation, where the printer's own `let`s would be repeated on each line.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Node, Outcome, Term, Terms, Work, recurse};

/// A term is abbreviated if it has this many nodes, and that many times as many as are stored.
const LARGE: usize = 200;
const INFLATED: usize = 8;
/// Repeats no larger than this are written out.
const SMALL: u16 = 12;
const STEPS_PER_VISIT: u64 = 8;

#[derive(Default)]
pub struct Abbreviations {
    /// Each name with its parameters, and what it stands for, which has only earlier names in it.
    pub definitions: Vec<[Term; 2]>,
    /// The repeated parts, each with its name once it has been shown.
    repeated: FxHashMap<Term, Option<Term>>,
}

/// The variables of `term` that stand for bound ones, as `context` does not hold them.
pub fn opened_variables(terms: &Terms, context: Context, term: Term) -> Vec<Term> {
    let is_opened = |&part: &Term| matches!(terms.node(part), Node::Local(variable) if terms.ancestors(context).all(|entry| entry != variable));
    let mut variables: Vec<_> =
        terms.subterms(term, |part| terms.scope(part) != Context::EMPTY).filter(is_opened).collect();
    variables.sort_unstable();
    variables
}

impl Abbreviations {
    /// `term` with names for its repeated parts. No node that one of `paths` leads on from is hidden.
    pub fn shorten(
        &mut self,
        checker: &mut Checker,
        context: Context,
        term: Term,
        paths: &[&[usize]],
    ) -> Outcome<Term> {
        let size = checker.terms.size(term);
        if usize::from(size) >= LARGE {
            let stored = checker.terms.subterms(term, |_| true).count();
            checker.spend(stored as u64 * STEPS_PER_VISIT)?;
            if size == u16::MAX || usize::from(size) >= INFLATED * stored {
                self.find_repeats(checker, context, term)?;
            }
        }
        if self.repeated.is_empty() { Ok(term) } else { self.replace(checker, context, term, paths) }
    }

    fn find_repeats(&mut self, checker: &mut Checker, context: Context, term: Term) -> Outcome<()> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
        while let Some(part) = pending.pop() {
            checker.spend(STEPS_PER_VISIT)?;
            let terms = &mut *checker.terms;
            if terms.size(part) <= SMALL {
                continue;
            }
            if seen.insert(terms.nameless(part)) {
                let opened = terms.open_pair(part, part, context);
                pending.extend(opened.iter().flat_map(|opened| opened.pairs).map(|pair| pair.0));
            } else if !matches!(terms.node(part), Node::Branch(..) | Node::Field(..)) {
                self.repeated.entry(terms.nameless(part)).or_default();
            }
        }
        Ok(())
    }

    fn replace(
        &mut self,
        checker: &mut Checker,
        context: Context,
        term: Term,
        paths: &[&[usize]],
    ) -> Outcome<Term> {
        checker.spend(STEPS_PER_VISIT)?;
        if checker.terms.size(term) <= SMALL {
            return Ok(term);
        }
        let key = checker.terms.nameless(term);
        let known = self.repeated.get(&key).copied().filter(|_| paths.iter().all(|path| path.is_empty()));
        if let Some(Some(name)) = known {
            return Ok(name);
        }
        let Some(opened) = checker.terms.open_pair(term, term, context) else { return Ok(term) };
        let [first, second] = [0, 1].map(|child| {
            let paths: Vec<_> = paths.iter().filter_map(|path| path.strip_prefix(&[child])).collect();
            recurse(|| self.replace(checker, context, opened.pairs[child].0, &paths))
        });
        let terms = &mut *checker.terms;
        let value = terms.reassemble(term, opened.variable, first?, second?);
        if known.is_none() {
            return Ok(value);
        }
        let name = terms.intern(&format!("#{}", self.definitions.len() + 1));
        let name = terms.generic_variable_named(Context::EMPTY, name, Term::HOLE);
        let parameters = opened_variables(terms, context, term);
        let name = terms.apply(terms.variable(name), &parameters);
        self.definitions.push([name, value]);
        self.repeated.insert(key, Some(name));
        Ok(name)
    }
}
