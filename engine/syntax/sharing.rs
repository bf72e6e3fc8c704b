//! Naming repeated subterms with `let`, for terms that are far larger written out than stored.

use rustc_hash::FxHashMap;
use sortal_rules::{Context, Node, Term, Terms, recurse};

use super::Taken;

/// Repeats no larger than this are written out.
const SMALL: u16 = 8;

/// `term` itself, unless writing it out would repeat too much.
pub fn share(terms: &mut Terms, term: Term) -> Term {
    if terms.size(term) < 5000 || terms.loose(term) > 0 {
        return term;
    }
    let mut stored: Vec<_> = terms.subterms(term, |_| true).collect();
    stored.sort_unstable();
    let mut sizes = FxHashMap::<Term, u64>::default();
    for &part in &stored {
        let children = terms
            .node(part)
            .children()
            .map_or(0, |(first, second)| sizes[&first].saturating_add(sizes[&second]));
        sizes.insert(part, children.saturating_add(1));
    }
    if sizes[&term] <= 50 * stored.len() as u64 {
        return term;
    }
    let mut sharer = Sharer {
        taken: Taken::new(terms, terms.scope(term), [term]),
        terms,
        uses: FxHashMap::default(),
        named: FxHashMap::default(),
        places: Vec::new(),
        count: 0,
    };
    sharer.count_uses(term);
    sharer.under(Context::EMPTY, term)
}

/// Just inside the binder of a variable, and the definitions that go there.
struct Place {
    variable: Context,
    definitions: Vec<(Term, Context, Term)>,
}

struct Sharer<'a> {
    terms: &'a mut Terms,
    taken: Taken,
    uses: FxHashMap<Term, u32>,
    /// By the position of a place too, since two binders may be opened at one variable.
    named: FxHashMap<(Term, usize), Term>,
    places: Vec<Place>,
    count: usize,
}

impl Sharer<'_> {
    fn count_uses(&mut self, term: Term) {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            let uses = self.uses.entry(term).or_default();
            *uses += 1;
            if *uses == 1 {
                let opened = self.terms.open_pair(term, term, Context::EMPTY);
                pending.extend(opened.iter().flat_map(|opened| opened.pairs).map(|pair| pair.0));
            }
        }
    }

    fn under(&mut self, variable: Context, body: Term) -> Term {
        self.places.push(Place { variable, definitions: Vec::new() });
        let body = self.rewrite(body);
        let definitions = self.places.pop().map_or(Vec::new(), |place| place.definitions);
        definitions.into_iter().rev().fold(body, |body, (original, name, value)| {
            self.named.remove(&(original, self.places.len()));
            let body = self.terms.abstract_over(&[name], body);
            self.terms.make(Node::Let(self.terms.binding(name).0, value, body))
        })
    }

    fn rewrite(&mut self, term: Term) -> Term {
        let variable = self.terms.scope(term);
        let places = self.places.iter().take(if variable == Context::EMPTY { 1 } else { usize::MAX });
        let place = places.map(|place| place.variable).rposition(|bound| bound == variable).unwrap_or(0);
        if let Some(&name) = self.named.get(&(term, place)) {
            return name;
        }
        let Some(opened) = self.terms.open_pair(term, term, Context::EMPTY) else { return term };
        let (first, second) = recurse(|| {
            let (first, second) = (self.rewrite(opened.pairs[0].0), opened.pairs[1].0);
            (
                first,
                if let Some(variable) = opened.variable {
                    self.under(variable, second)
                } else {
                    self.rewrite(second)
                },
            )
        });
        let value = self.terms.reassemble(term, opened.variable, first, second);
        let stands_alone = !matches!(self.terms.node(term), Node::Branch(..) | Node::Field(..))
            && self.terms.missing_parameters(term) == 0;
        if self.uses.get(&term).is_none_or(|&uses| uses < 2)
            || self.terms.size(term) <= SMALL
            || !stands_alone
        {
            return value;
        }
        self.count += 1;
        let name = self.taken.name(self.terms, &format!("t{}", self.count));
        let name = self.terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
        self.places[place].definitions.push((term, name, value));
        self.named.insert((term, place), self.terms.variable(name));
        self.terms.variable(name)
    }
}
