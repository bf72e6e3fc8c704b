//! The relations that a program gives. Only those that a query reads are built.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::equality::{Length, Link, Reason};
use sortal_rules::typing::{Conclusion, Derivation, Judgment, Rule};
use sortal_rules::{Budget, Context, Global, Meaning, Node, Sort, Term, Work};

use super::table::{Table, Value};
use crate::questions::derivation::sorts_used;
use crate::questions::occurrences::{questions, visit_derivation};
use crate::questions::run::rule_name;
use crate::session::{Item, ItemKind, Session};
use crate::source::{Checked, Lines, Span};

/// These many statements are derived at once, and share their premises.
const BATCH: usize = 256;

#[derive(Clone, Copy)]
pub enum Given {
    Declaration,
    Mentions,
    Judgment,
    Within,
    Rule,
    Entry,
    Premise,
    Context,
    Conversion,
    Step,
    Place,
}

impl Given {
    /// Each with its name, and its number of arguments.
    pub const ALL: [(Given, &str, usize); 11] = [
        (Given::Declaration, "declaration", 2),
        (Given::Mentions, "mentions", 2),
        (Given::Judgment, "judgment", 3),
        (Given::Within, "within", 2),
        (Given::Rule, "rule", 2),
        (Given::Entry, "entry", 2),
        (Given::Premise, "premise", 2),
        (Given::Context, "context", 3),
        (Given::Conversion, "conversion", 3),
        (Given::Step, "step", 2),
        (Given::Place, "place", 4),
    ];
}

/// For each relation that is read, a bit for each column that is.
pub type Wanted = [Option<u8>; Given::ALL.len()];

pub fn tables(session: &mut Session, budget: &mut Budget, wanted: Wanted) -> Checked<Vec<Table>> {
    let (items, tables) = (statements(session), Given::ALL.iter().map(|_| Table::default()).collect());
    let (names, numbers, visits, entries, steps, places) = Default::default();
    let mut builder =
        Builder { session, budget, wanted, tables, names, numbers, visits, entries, steps, places };
    builder.declarations(&items);
    if wanted[Given::Judgment as usize..].iter().any(Option::is_some) {
        items.chunks(BATCH).try_for_each(|batch| builder.derivations(batch))?;
        builder.add_places();
    }
    Ok(builder.tables)
}

/// The file's own, and the imported declarations that those rest on.
fn statements(session: &Session) -> Vec<Item> {
    let (imported, own): (Vec<_>, Vec<_>) =
        session.items.iter().partition(|item| session.is_imported(item.span.file));
    let mentioned = own.iter().filter(|_| !imported.is_empty()).flat_map(|item| {
        let hypotheses =
            session.terms.equations(item.context).into_iter().flat_map(|sides| [sides.2, sides.3]);
        item.terms.iter().map(|term| term.0).chain(hypotheses)
    });
    let needed = session.dependencies(&mentioned.collect::<Vec<_>>());
    let is_needed =
        |item: &&Item| item.kind.global().is_some_and(|global| needed.binary_search(&global).is_ok());
    imported.into_iter().filter(is_needed).chain(own).cloned().collect()
}

struct Builder<'a> {
    session: &'a mut Session,
    budget: &'a mut Budget,
    wanted: Wanted,
    tables: Vec<Table>,
    names: FxHashMap<Global, Value>,
    /// A judgment has one number, however often it is derived.
    numbers: FxHashMap<(Context, Term, Term, Rule), i32>,
    /// By that number: the last declaration that it was found in.
    visits: Vec<Option<Global>>,
    entries: FxHashMap<Vec<Sort>, Value>,
    /// The rules that each equation uses.
    steps: FxHashMap<(Context, Term, Term), Vec<Value>>,
    places: Vec<(Span, i32)>,
}

impl Builder<'_> {
    fn wants(&self, relation: Given) -> bool {
        self.wanted[relation as usize].is_some()
    }

    fn add(&mut self, relation: Given, row: &[Value]) {
        if self.wants(relation) {
            self.tables[relation as usize].push(row);
            self.budget.held += 2 * size_of_val(row);
        }
    }

    fn text(&mut self, text: &str) -> Value {
        Value::Text(self.session.terms.intern(text))
    }

    fn of_type(&self, of: Term, context: Context) -> Value {
        Value::term(&self.session.terms, of, Some(context))
    }

    fn declarations(&mut self, items: &[Item]) {
        for (item, global) in items.iter().filter_map(|item| Some((item, item.kind.global()?))) {
            let Session { terms, scope, options, .. } = &*self.session;
            let declaration = terms.declaration(global);
            let kind = match (item.kind, declaration.meaning) {
                (ItemKind::Defined(_), _) => "decl",
                (_, Meaning::Data) => "data",
                (_, Meaning::Constructor { .. }) => "constructor",
                _ => "assume",
            };
            let name = scope.spell(terms, declaration.term, options.spelling, |_| true);
            let row = [self.text(&name), self.text(kind)];
            self.names.insert(global, row[0]);
            self.add(Given::Declaration, &row);
        }
        if self.wants(Given::Mentions) {
            let mut seen = Vec::new();
            items
                .iter()
                .filter_map(|item| item.kind.global())
                .for_each(|global| self.mentions(global, &mut seen));
        }
    }

    /// `seen` has, for each term, the last declaration that it was met in.
    fn mentions(&mut self, global: Global, seen: &mut Vec<Option<Global>>) {
        let declaration = self.session.terms.declaration(global);
        let mut pending: Vec<_> =
            declaration.types.iter().copied().chain(self.session.value_of(global)).collect();
        while let Some(term) = pending.pop() {
            seen.resize(seen.len().max(term.index() + 1), None);
            if seen[term.index()].replace(global) == Some(global) {
                continue;
            }
            let node = self.session.terms.node(term);
            pending.extend(node.children().into_iter().flat_map(<[Term; 2]>::from));
            match node {
                Node::Branch(constructor, ..) => {
                    pending.push(self.session.terms.declaration(constructor).term)
                }
                Node::Global(other)
                    if other != global
                        && let Some(&name) = self.names.get(&other) =>
                {
                    self.add(Given::Mentions, &[self.names[&global], name])
                }
                _ => {}
            }
        }
    }

    fn derivations(&mut self, items: &[Item]) -> Checked<()> {
        let asked: Vec<_> = items.iter().flat_map(questions).collect();
        let derivation =
            self.session.attempt(&mut self.session.budget(), |checker| checker.derive(&asked))?;
        let roots: Vec<_> =
            (0..asked.len()).flat_map(|question| derivation.answers(question)).copied().collect();
        let all = derivation.reachable(&roots);
        let mut numbers = vec![0; all.last().map_or(0, |last| last.index() + 1)];
        for judgment in all {
            let Conclusion { context, term, of, rule, .. } = derivation[judgment];
            let next = self.numbers.len() as i32 + 1;
            numbers[judgment.index()] = *self.numbers.entry((context, term, of, rule)).or_insert(next);
            if numbers[judgment.index()] == next {
                self.judgment(&derivation, judgment, &numbers)?;
            }
        }
        self.visits.resize(self.numbers.len() + 1, None);
        let parts = items.iter().flat_map(|item| item.terms.iter().map(move |term| (item, term.1)));
        for (question, (item, written)) in parts.enumerate() {
            let roots = derivation.answers(question);
            if let Some(global) = item.kind.global().filter(|_| self.wants(Given::Within)) {
                self.add_within(&derivation, roots, &numbers, global);
            }
            if self.wants(Given::Place) {
                visit_derivation(
                    self.session,
                    &derivation,
                    roots,
                    (item.context, written),
                    &mut |session, found| {
                        let span = session.tree.span(found.written).filter(|_| !found.is_implied);
                        self.places.extend(span.map(|span| (span, numbers[found.judgment.index()])));
                        Ok(())
                    },
                )?;
            }
        }
        Ok(())
    }

    fn add_within(&mut self, derivation: &Derivation, roots: &[Judgment], numbers: &[i32], global: Global) {
        let (mut pending, name) = (roots.to_vec(), self.names[&global]);
        while let Some(judgment) = pending.pop() {
            let number = numbers[judgment.index()];
            if self.visits[number as usize].replace(global) != Some(global) {
                self.add(Given::Within, &[Value::Number(number), name]);
                pending.extend(derivation.premises(judgment));
            }
        }
    }

    fn judgment(&mut self, derivation: &Derivation, judgment: Judgment, numbers: &[i32]) -> Checked<()> {
        let Conclusion { context, of, rule, .. } = derivation[judgment];
        let (number, premises) = (Value::Number(numbers[judgment.index()]), derivation.premises(judgment));
        if let Some(columns) = self.wanted[Given::Judgment as usize] {
            // Naming the variables of a deep term takes as long as reading it.
            let term = (columns & 0b10 != 0).then(|| derivation.subject(&mut self.session.terms, judgment));
            let term = term.map_or(Value::Missing, |term| Value::term(&self.session.terms, term, None));
            self.add(Given::Judgment, &[number, term, self.of_type(of, context)]);
        }
        if self.wants(Given::Rule) {
            let name = self.text(rule.name());
            self.add(Given::Rule, &[number, name]);
        }
        if self.wants(Given::Entry) && matches!(rule, Rule::Axiom | Rule::Product | Rule::Case) {
            let entry = *self
                .entries
                .entry(sorts_used(self.session, derivation, judgment))
                .or_insert_with_key(|sorts| {
                    let entry = self.session.wording().sort_tuple(sorts);
                    Value::Text(self.session.terms.intern(&entry))
                });
            self.add(Given::Entry, &[number, entry]);
        }
        for premise in premises {
            self.add(Given::Premise, &[number, Value::Number(numbers[premise.index()])]);
        }
        if self.wants(Given::Context) {
            self.add_context(number, context);
        }
        if rule == Rule::Conversion {
            let found = derivation[premises[0]].of;
            self.add(Given::Conversion, &[number, self.of_type(found, context), self.of_type(of, context)]);
            if self.wants(Given::Step) {
                self.rules_used(context, found, of)?
                    .into_iter()
                    .for_each(|name| self.add(Given::Step, &[number, name]));
            }
        }
        self.session.attempt(self.budget, |checker| checker.spend(20))
    }

    fn add_context(&mut self, number: Value, context: Context) {
        for entry in self.session.terms.ancestors(context).collect::<Vec<_>>() {
            let (name, of) = self.session.terms.binding(entry);
            if of != Term::HOLE {
                let name = crate::syntax::plain_name(&self.session.terms, name).to_owned();
                let row = [number, self.text(&name), self.of_type(of, context)];
                self.add(Given::Context, &row);
            }
        }
    }

    fn rules_used(&mut self, context: Context, from: Term, to: Term) -> Checked<Vec<Value>> {
        let question = (self.session.terms.last_equation(context), from, to);
        if let Some(names) = self.steps.get(&question) {
            return Ok(names.clone());
        }
        let explanation = self.session.attempt(&mut self.session.budget(), |checker| {
            checker.judge().explain(context, from, to, Length::Shortest)
        })?;
        let (mut pending, mut seen, mut names) = (Vec::new(), FxHashSet::default(), Vec::new());
        pending.extend(explanation.iter().map(|explanation| (explanation, explanation.root)));
        while let Some((explanation, chain)) = pending.pop() {
            for link in explanation.chains[chain].links.iter() {
                let (premises, name) = match link {
                    Link::Inside { parts, .. } => (parts.to_vec(), None),
                    Link::Step { reason, .. } => (reason.premises(), self.reason(reason)),
                };
                pending.extend(
                    premises.into_iter().filter(|&part| seen.insert(part)).map(|part| (explanation, part)),
                );
                names.extend(name.filter(|name| !names.contains(name)));
            }
        }
        Ok(self.steps.entry(question).or_insert(names).clone())
    }

    fn reason(&mut self, reason: &Reason) -> Option<Value> {
        Some(match *reason {
            Reason::Reduction(reduction) => {
                self.text(&rule_name(&self.session.terms, &self.session.system, reduction))
            }
            Reason::Hypothesis(_) => self.text("hypothesis"),
            Reason::Lemma { .. } => self.text("lemma"),
            Reason::Injectivity { .. } => self.text("injectivity"),
            Reason::Contradiction { .. } => self.text("contradiction"),
            Reason::Coinduction(_) => self.text("coinduction"),
            Reason::Instance { .. } => return None,
        })
    }

    fn add_places(&mut self) {
        let (mut places, mut lines) = (std::mem::take(&mut self.places), Lines::default());
        places.sort_unstable_by_key(|&(span, number)| (span.file, span.start, number));
        places.dedup_by_key(|&mut (span, number)| (span.file, span.start, number));
        for (span, number) in places {
            let (line, column) = lines.position(&self.session.sources, span);
            let file = Value::Text(self.session.terms.intern(&self.session.sources.get(span.file).name));
            let [line, column] = [line, column].map(|count| Value::Number(count as i32));
            self.add(Given::Place, &[Value::Number(number), file, line, column]);
        }
    }
}
