//! What each name means at the top level.

use lasso::Key;
use rustc_hash::FxHashMap;
use sortal_rules::{Name, Node, Term, Terms};

use super::Spelling;

#[derive(Clone, Default)]
pub struct Scope {
    /// By the name's number. A hole where there is none.
    current: Vec<Term>,
    /// The earlier meanings of a name, oldest first. `x@1` is the first.
    hidden: FxHashMap<Name, Vec<Term>>,
    bound: Vec<(Name, Term)>,
    /// For sorts and constants: the name, then its aliases.
    spellings: FxHashMap<Term, Vec<Name>>,
    /// Terms are printed in Dedukti's syntax.
    pub is_dedukti: bool,
    /// The name of each family of sorts.
    pub families: Vec<(sortal_rules::Sort, String)>,
}

impl Scope {
    #[inline]
    pub fn get(&self, name: Name) -> Option<Term> {
        self.current.get(name.into_usize()).copied().filter(|&term| term != Term::HOLE)
    }

    pub fn find(&self, terms: &Terms, name: &str) -> Option<Term> {
        self.get(terms.find_name(name)?)
    }

    /// All that `name` has meant, oldest first.
    pub fn history(&self, name: Name) -> impl Iterator<Item = Term> {
        self.hidden.get(&name).into_iter().flatten().copied().chain(self.get(name))
    }

    pub fn bind(&mut self, name: Name, term: Term) {
        match self.get(name) {
            Some(earlier) if earlier == term => return,
            Some(earlier) => self.hidden.entry(name).or_default().push(earlier),
            None => self.current.resize(self.current.len().max(name.into_usize() + 1), Term::HOLE),
        }
        self.current[name.into_usize()] = term;
        self.bound.push((name, term));
    }

    /// Binds a name that has no meaning yet, as if it had been bound from the start.
    pub fn bind_beneath(&mut self, name: Name, term: Term) {
        if self.get(name).is_none() {
            self.bind(name, term);
            self.bound.pop();
        }
    }

    pub fn add_spelling(&mut self, term: Term, name: Name) {
        self.spellings.entry(term).or_default().push(name);
    }

    pub fn mark(&self) -> usize {
        self.bound.len()
    }

    /// The bindings made since `mark`, in order, each only where it was made last.
    pub fn since(&self, mark: usize) -> Vec<(Name, Term)> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut bindings: Vec<_> =
            self.bound[mark..].iter().rev().copied().filter(|&binding| seen.insert(binding)).collect();
        bindings.reverse();
        bindings
    }

    /// Undoes every binding made since `mark`.
    pub fn restore(&mut self, mark: usize) {
        for (name, _) in self.bound.drain(mark..).rev() {
            self.current[name.into_usize()] =
                self.hidden.get_mut(&name).and_then(Vec::pop).unwrap_or_default();
        }
    }

    /// Each visible name with its meaning.
    pub fn entries(&self) -> impl Iterator<Item = (Name, Term)> {
        let entries = self.current.iter().enumerate().filter(|entry| *entry.1 != Term::HOLE);
        entries.filter_map(|(number, &term)| Some((Name::try_from_usize(number)?, term)))
    }

    /// The visible variables and global names, newest first.
    pub fn for_search(&self, terms: &Terms) -> Vec<Term> {
        let mut names: Vec<_> = self
            .entries()
            .map(|entry| entry.1)
            .filter(|&term| !matches!(terms.node(term), Node::Sort(_)))
            .collect();
        names.sort_unstable_by(|one, other| other.cmp(one));
        names.dedup();
        names
    }

    pub fn names<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = &'a str> {
        self.entries().map(|entry| terms.text(entry.0))
    }

    /// How to write a sort or a global name so that it resolves to `term`.
    pub fn spell(
        &self,
        terms: &Terms,
        term: Term,
        spelling: Spelling,
        is_free: impl Fn(&str) -> bool,
    ) -> String {
        let mut names = match (self.spellings.get(&term), terms.node(term)) {
            (Some(names), _) => names.clone(),
            (None, Node::Global(global)) => vec![terms.declaration(global).name],
            (None, Node::Sort(sort))
                if let Some(family) = self.families.iter().find(|family| family.0 == sort.family()) =>
            {
                return format!("{}{}", family.1, sort.level());
            }
            _ => Vec::new(),
        };
        if spelling == Spelling::Ascii {
            names.sort_by_key(|&name| !terms.text(name).is_ascii());
        }
        if let Some(&name) =
            names.iter().find(|&&name| self.get(name) == Some(term) && is_free(terms.text(name)))
        {
            return terms.text(name).to_owned();
        }
        let Some(&name) = names.first() else { return "_".to_owned() };
        match self.history(name).position(|meaning| meaning == term) {
            Some(position) => format!("{}@{}", terms.text(name), position + 1),
            None => terms.text(name).to_owned(),
        }
    }
}
