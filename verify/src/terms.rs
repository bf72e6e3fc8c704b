//! Hash-consed terms without names, and substitution. All work is paid for here.
//!
//! The maps use the standard hasher, since a hostile certificate could pick keys that collide in a faster one.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::contexts::{Contexts, EMPTY};
use crate::format::{Context, Entry, Global, Marks, Node, Proof, Row, Sort};
use crate::{Check, deeper, ensure, limit};

const MOST_TERMS: usize = 12_000_000;
const GREATEST_HEIGHT: u32 = 1_500_000;
const LEAST_WORK: usize = 20_000_000;
const WORK_PER_ROW: usize = 100;

/// Equal terms have equal handles.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(u32);

pub const NOTHING: Term = Term(0);

/// A [`Node`] without its name and children.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Nothing,
    Sort(Sort),
    Bound(u32),
    Local(Context),
    Global(Global),
    Integer(u32),
    Text(u32),
    Apply,
    Lambda,
    Product(Marks),
    Let,
    Rec,
    Ascribe,
    Case,
    Branch(Global),
    Field,
    /// The variable of the binder at this level of a pattern. No certificate can name one.
    Probe(u32),
}

impl Shape {
    pub fn binds(self) -> bool {
        matches!(self, Shape::Lambda | Shape::Product(_) | Shape::Let | Shape::Rec | Shape::Field)
    }
}

#[derive(Clone, Copy)]
pub struct Record {
    pub shape: Shape,
    /// [`NOTHING`] where it has none.
    pub children: [Term; 2],
    /// One more than the largest loose index.
    pub loose: u32,
    /// A bit for each of the lowest loose indices. It may have too many, never too few.
    pub uses: u32,
    /// One more than the newest global name.
    pub globals: u32,
    /// One more than the level of the innermost [`Shape::Probe`].
    pub probes: u32,
    /// The shortest context with all of its free variables, if any has them all.
    pub scope: Option<Context>,
    /// How many `params` the constant at its head still needs.
    pub missing: u8,
    pub height: u32,
}

pub struct Terms<'a> {
    pub contexts: Contexts,
    proof: &'a Proof,
    records: Vec<Record>,
    numbers: HashMap<(Shape, [Term; 2]), Term>,
    texts: Vec<Rc<str>>,
    text_numbers: HashMap<Rc<str>, u32>,
    rows: Vec<Term>,
    work_left: usize,
}

impl std::ops::Index<Term> for Terms<'_> {
    type Output = Record;

    fn index(&self, term: Term) -> &Record {
        &self.records[term.0 as usize]
    }
}

impl<'a> Terms<'a> {
    pub fn read(proof: &'a Proof, is_functional: bool) -> Check<Self> {
        let nothing = Record {
            shape: Shape::Nothing,
            children: [NOTHING; 2],
            loose: 0,
            uses: 0,
            globals: 0,
            probes: 0,
            scope: Some(EMPTY),
            missing: 0,
            height: 0,
        };
        let mut terms = Terms {
            contexts: Contexts::read(&proof.contexts)?,
            proof,
            records: vec![nothing],
            numbers: HashMap::from_iter([((Shape::Nothing, [NOTHING; 2]), NOTHING)]),
            texts: Vec::new(),
            text_numbers: HashMap::new(),
            rows: Vec::new(),
            work_left: LEAST_WORK + WORK_PER_ROW * (proof.terms.len() + proof.lines.len()),
        };
        for node in &proof.terms {
            let term = terms.read_node(node, is_functional)?;
            terms.rows.push(term);
        }
        for entry in &proof.contexts {
            if let Entry::Definition(parent, _, one, other)
            | Entry::Equation(parent, one, other)
            | Entry::Lemma(_, parent, one, other) = *entry
            {
                let is_scoped = |row| Ok(terms.is_within(terms.closed_row(row)?, parent));
                ensure(
                    is_scoped(one)? && is_scoped(other)?,
                    "an entry mentions a variable outside its context",
                )?;
            }
        }
        Ok(terms)
    }

    fn read_node(&mut self, node: &Node, is_functional: bool) -> Check<Term> {
        let system = &self.proof.system;
        let (shape, first, second) = match *node {
            Node::Nothing => return Ok(NOTHING),
            Node::Sort(sort) => {
                ensure((sort as usize) < system.sorts.len(), "a term names an unknown sort")?;
                return self.leaf(Shape::Sort(sort));
            }
            Node::Bound(index) => return self.leaf(Shape::Bound(index)),
            Node::Local(variable) => return self.local(variable),
            Node::Global(global) => return self.leaf(Shape::Global(global)),
            Node::Integer(ref written) => {
                let digits = written.strip_prefix('-').unwrap_or(written);
                let is_shortest = written == "0" || !digits.is_empty() && !digits.starts_with('0');
                let is_number = is_shortest && digits.bytes().all(|digit| digit.is_ascii_digit());
                ensure(is_number, "an integer is not in its shortest decimal form")?;
                return self.literal(Shape::Integer, written);
            }
            Node::Text(ref text) => return self.literal(Shape::Text, text),
            Node::Field(_, body) => return self.make(Shape::Field, [NOTHING, self.row(body)?]),
            Node::Product(_, marks, domain, codomain) => {
                // Two marks would let a product match rewrites that only `when` keeps apart.
                let is_possible = u32::from(marks) >> system.tested_sorts.len() == 0
                    && (!is_functional || marks.count_ones() <= 1);
                ensure(is_possible, "a product has marks that none can have")?;
                (Shape::Product(marks), domain, codomain)
            }
            Node::Apply(function, argument) => (Shape::Apply, function, argument),
            Node::Lambda(_, domain, body) => (Shape::Lambda, domain, body),
            Node::Let(_, value, body) => (Shape::Let, value, body),
            Node::Rec(_, of, body) => (Shape::Rec, of, body),
            Node::Ascribe(term, of) => (Shape::Ascribe, term, of),
            Node::Case(scrutinee, branches) => (Shape::Case, scrutinee, branches),
            Node::Branch(constructor, body, rest) => (Shape::Branch(constructor), body, rest),
        };
        self.make(shape, [self.row(first)?, self.row(second)?])
    }

    pub fn row(&self, row: Row) -> Check<Term> {
        ensure((row as usize) < self.rows.len(), "a term is missing, or comes after its use")?;
        Ok(self.rows[row as usize])
    }

    pub fn closed_row(&self, row: Row) -> Check<Term> {
        let term = self.row(row)?;
        ensure(self[term].loose == 0, "a term has a loose index")?;
        Ok(term)
    }

    pub fn spend(&mut self, work: usize) -> Check {
        limit(work <= self.work_left, "work")?;
        self.work_left -= work;
        Ok(())
    }

    pub fn view(&self, term: Term) -> (Shape, [Term; 2]) {
        (self[term].shape, self[term].children)
    }

    pub fn make(&mut self, shape: Shape, children: [Term; 2]) -> Check<Term> {
        self.spend(1)?;
        if let Some(&term) = self.numbers.get(&(shape, children)) {
            return Ok(term);
        }
        let ([first, second], binders) = (children.map(|child| self[child]), u32::from(shape.binds()));
        let mut record = Record {
            shape,
            children,
            loose: first.loose.max(second.loose.saturating_sub(binders)),
            uses: first.uses | second.uses >> binders | u32::from(second.loose > 32) << 31,
            globals: first.globals.max(second.globals),
            probes: first.probes.max(second.probes),
            scope: first.scope.zip(second.scope).and_then(|(one, other)| self.contexts.longer(one, other)),
            missing: 0,
            height: first.height.max(second.height) + 1,
        };
        match shape {
            Shape::Bound(index) => {
                (record.loose, record.uses) = (index.saturating_add(1), 1 << index.min(31))
            }
            Shape::Local(variable) => record.scope = Some(variable),
            Shape::Probe(level) => record.probes = level + 1,
            Shape::Apply => record.missing = first.missing.saturating_sub(1),
            Shape::Branch(constructor) => record.globals = record.globals.max(constructor.saturating_add(1)),
            Shape::Global(global) => {
                let constant = self.proof.system.constants.get(global as usize);
                record.missing = constant.map_or(0, |constant| constant.params);
                record.globals = global.saturating_add(1);
            }
            _ => {}
        }
        limit(self.records.len() < MOST_TERMS, "terms")?;
        limit(record.height.max(record.loose) <= GREATEST_HEIGHT, "depth")?;
        let term = Term(self.records.len() as u32);
        self.records.push(record);
        self.numbers.insert((shape, children), term);
        Ok(term)
    }

    pub fn leaf(&mut self, shape: Shape) -> Check<Term> {
        self.make(shape, [NOTHING; 2])
    }

    pub fn local(&mut self, variable: Context) -> Check<Term> {
        let entry = self.proof.contexts.get(variable as usize);
        ensure(
            matches!(entry, Some(Entry::Variable(..) | Entry::Definition(..))),
            "there is no such variable",
        )?;
        self.leaf(Shape::Local(variable))
    }

    pub fn literal(&mut self, kind: fn(u32) -> Shape, text: &str) -> Check<Term> {
        self.spend(text.len() / 16)?;
        let number = *self.text_numbers.entry(text.into()).or_insert_with_key(|text| {
            self.texts.push(text.clone());
            self.texts.len() as u32 - 1
        });
        self.leaf(kind(number))
    }

    pub fn text(&self, number: u32) -> Rc<str> {
        self.texts[number as usize].clone()
    }

    /// The head of an application, and its arguments.
    pub fn spine(&mut self, mut term: Term) -> Check<(Term, Vec<Term>)> {
        let mut arguments = Vec::new();
        while let (Shape::Apply, [function, argument]) = self.view(term) {
            arguments.push(argument);
            term = function;
        }
        self.spend(1 + arguments.len() / 4)?;
        arguments.reverse();
        Ok((term, arguments))
    }

    /// A value that ends in a `case` keeps its stated type.
    pub fn unascribed(&self, term: Term) -> Term {
        let (Shape::Ascribe, [inner, _]) = self.view(term) else { return term };
        let body = |&term: &Term| {
            if let (Shape::Lambda | Shape::Let, [_, body]) = self.view(term) { Some(body) } else { None }
        };
        let is_case =
            std::iter::successors(Some(inner), body).any(|end| matches!(self.view(end).0, Shape::Case));
        if is_case { term } else { inner }
    }

    pub fn is_within(&self, term: Term, context: Context) -> bool {
        self[term].scope.is_some_and(|scope| self.contexts.extends(context, scope))
    }

    /// Whether `terms` mention neither `variable` nor any variable whose context has it.
    pub fn is_fresh(&mut self, variable: Context, terms: [Term; 2]) -> Check<bool> {
        let (mut pending, mut seen) = (terms.to_vec(), HashSet::new());
        while let Some(term) = pending.pop() {
            self.spend(1)?;
            match self[term].scope {
                Some(scope) if self.contexts.extends(scope, variable) => return Ok(false),
                None if seen.insert(term) => pending.extend(self[term].children),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Maps `leaf` over the leaves in the subterms that are `wanted`. Both are told the binders above.
    pub fn replace(
        &mut self,
        (term, depth): (Term, u32),
        wanted: &impl Fn(&Record, u32) -> bool,
        leaf: &mut impl FnMut(&mut Self, Term, u32) -> Check<Term>,
        done: &mut HashMap<(Term, u32), Term>,
    ) -> Check<Term> {
        let Record { shape, children: [first, second], height, .. } = self[term];
        if !wanted(&self[term], depth) {
            return Ok(term);
        }
        if height <= 1 {
            return leaf(self, term, depth);
        }
        if let Some(&known) = done.get(&(term, depth)) {
            return Ok(known);
        }
        let result = deeper(|| {
            let first = self.replace((first, depth), wanted, leaf, done)?;
            let second = self.replace((second, depth + u32::from(shape.binds())), wanted, leaf, done)?;
            self.make(shape, [first, second])
        })?;
        if height > 3 {
            limit(done.len() < MOST_TERMS, "terms")?;
            done.insert((term, depth), result);
        }
        Ok(result)
    }

    /// Replaces each loose index. `by` is given it as seen from outside.
    fn replace_loose(
        &mut self,
        term: Term,
        mut by: impl FnMut(&mut Self, u32) -> Check<Term>,
    ) -> Check<Term> {
        let mut leaf = |terms: &mut Self, leaf: Term, depth: u32| {
            let index = terms[leaf].loose - 1 - depth;
            by(terms, index)
        };
        self.replace((term, 0), &|record, depth| record.loose > depth, &mut leaf, &mut HashMap::new())
    }

    /// Fills all the binders around `body` with closed values, the last for index 0.
    pub fn instantiate(&mut self, body: Term, values: &[Term]) -> Check<Term> {
        ensure(self[body].loose as usize <= values.len(), "a term has a loose index")?;
        self.replace_loose(body, |_, index| Ok(values[values.len() - 1 - index as usize]))
    }

    /// A body at a variable, which it needs only if it mentions its binder.
    pub fn open(&mut self, body: Term, variable: Option<Context>) -> Check<Term> {
        let variable = variable.map(|variable| self.local(variable)).transpose()?;
        self.instantiate(body, variable.as_slice())
    }

    /// Turns loose indices into the variables of `context`.
    pub fn close(&mut self, context: Context, term: Term) -> Check<Term> {
        self.replace_loose(term, |terms, index| terms.local(terms.contexts.look_up(context, index)?))
    }

    /// Turns the probe of this level into the loose `index`.
    pub fn bind_probe(&mut self, term: Term, level: u32, index: u32) -> Check<Term> {
        let mut bind = |terms: &mut Self, leaf: Term, depth: u32| {
            if terms[leaf].shape == Shape::Probe(level) { terms.leaf(Shape::Bound(depth)) } else { Ok(leaf) }
        };
        self.replace((term, index), &|record, _| record.probes > level, &mut bind, &mut HashMap::new())
    }

    /// `term` with closed values for some of its free variables, all at once.
    pub fn substitute_all(&mut self, term: Term, values: &HashMap<Context, Term>) -> Check<Term> {
        let mut leaf = |terms: &mut Self, leaf: Term, _| {
            Ok(terms[leaf].scope.and_then(|variable| values.get(&variable).copied()).unwrap_or(leaf))
        };
        self.replace((term, 0), &|record, _| record.scope != Some(EMPTY), &mut leaf, &mut HashMap::new())
    }

    /// `term[variable := value]`, for a term within the context that `variable` ends.
    pub fn substitute(&mut self, term: Term, variable: Context, value: Term) -> Check<Term> {
        let wanted = |record: &Record, _| record.scope == Some(variable);
        self.replace((term, 0), &wanted, &mut |_, _, _| Ok(value), &mut HashMap::new())
    }
}
