//! Following the scope through the text as it was parsed, with no checking.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::{Meaning, Name, Node, Term, Terms, recurse};

use super::binders::Binders;
use super::index::{Index, Local, Mention, Role};
use crate::elaborate::{Reading, Setting, flat_reading};
use crate::session::Session;
use crate::source::{FileId, Identity, Sources, Span};
use crate::spec::Spec;
use crate::syntax::{
    Claim, Hypothesis, Kind, Named, Scope, Statement, StatementKind, Surface, Tree, plain_name,
};

struct Walker<'a> {
    terms: &'a mut Terms,
    tree: &'a Tree,
    sources: &'a Sources,
    spec: &'a Spec,
    spec_scope: &'a Scope,
    has_literals: bool,
    imports: &'a FxHashMap<Span, Identity>,
    files: FxHashMap<&'a Identity, Vec<&'a Statement>>,
    exports: FxHashMap<&'a Identity, Rc<[(Name, Term)]>>,
    binders: Binders<'a>,
    /// The global name that each span declares, and the other way.
    declared_at: FxHashMap<Span, Term>,
    places: FxHashMap<Term, Span>,
    operators: FxHashMap<(Name, Term), Span>,
    scope: Scope,
    /// The binders around this place, innermost last, and the order in which they came.
    locals: FxHashMap<Name, Vec<(Option<Span>, Role)>>,
    bound: Vec<Name>,
    index: Index,
}

/// Without statements, as in a spec, it follows each term by itself, and a global name means its latest declaration.
pub fn index(session: &mut Session, has_statements: bool) -> Index {
    let places = session.places.iter().map(|&(global, span)| (session.terms.declaration(global).term, span));
    let places: FxHashMap<_, _> = places.collect();
    let mut files = FxHashMap::<_, Vec<&Statement>>::default();
    for statement in &session.statements {
        let file = files.entry(&session.sources.get(statement.span.file).identity).or_default();
        // A file that was imported under `fail` is read again.
        if file.last().is_some_and(|last| last.span.file != statement.span.file) {
            file.clear();
        }
        file.push(statement);
    }
    let mut walker = Walker {
        terms: &mut session.terms,
        tree: &session.tree,
        sources: &session.sources,
        spec: &session.spec,
        spec_scope: &session.spec_scope,
        has_literals: session.system.literal_types.is_some(),
        imports: &session.imports,
        files,
        exports: FxHashMap::default(),
        binders: Binders::new(&session.sources),
        declared_at: places.iter().map(|(&term, &span)| (span, term)).collect(),
        places,
        operators: FxHashMap::default(),
        scope: session.scope.clone(),
        locals: FxHashMap::default(),
        bound: Vec::new(),
        index: Index::default(),
    };
    if has_statements {
        walker.index.globals.extend(session.spec_scope.entries().map(|(name, term)| (0, name, term)));
        walker.file(&session.sources.get(FileId::FIRST).identity);
    } else {
        walker.loose_terms(&session.rule_variables);
    }
    let places: Vec<_> = walker.places.iter().map(|(&term, &span)| (term, span)).collect();
    places.into_iter().for_each(|(term, span)| walker.mention_global(span, term));
    walker.index
}

impl<'a> Walker<'a> {
    fn loose_terms(&mut self, rules: &[(Span, Vec<Named>)]) {
        let tree = self.tree;
        let is_own = |&node: &Surface| tree.span(node).is_some_and(|span| span.file == FileId::FIRST);
        let parts: FxHashSet<_> = tree.all().filter_map(|node| tree.children(node)).flatten().collect();
        let mut roots: Vec<_> = tree.all().filter(is_own).collect();
        roots.retain(|root| !parts.contains(root));
        let start = |term| {
            self.places.get(&term).filter(|span| span.file == FileId::FIRST).map_or(0, |span| span.start)
        };
        self.index.globals = self.scope.entries().map(|(name, term)| (start(term), name, term)).collect();
        let rules: Vec<_> = rules.iter().filter(|rule| rule.0.file == FileId::FIRST).collect();
        for root in roots {
            let start = tree.span(root).map_or(0, |span| span.start);
            let rule = rules.get(rules.partition_point(|rule| rule.0.end <= start));
            for named in rule.filter(|rule| rule.0.start <= start).into_iter().flat_map(|rule| &rule.1) {
                // A wildcard is a variable too, under a name that is not written.
                if self.sources.text(named.span) == self.terms.text(named.name) {
                    self.enter(named.name, Some(named.span), Role::Variable, root);
                }
            }
            self.term(root);
            self.leave(0);
        }
    }

    /// What importing it puts in scope.
    fn file(&mut self, identity: &'a Identity) -> Rc<[(Name, Term)]> {
        if let Some(statements) = self.files.remove(identity) {
            let outer = std::mem::replace(&mut self.scope, self.spec_scope.clone());
            for statement in statements {
                let mark = self.scope.mark();
                recurse(|| self.statement(statement));
                if statement.span.file == FileId::FIRST {
                    let start = match statement.kind {
                        StatementKind::DefineRecursive(_) | StatementKind::Data(_) => statement.span.start,
                        _ => statement.span.end,
                    };
                    self.index
                        .globals
                        .extend(self.scope.since(mark).into_iter().map(|(name, term)| (start, name, term)));
                }
            }
            let inner = std::mem::replace(&mut self.scope, outer);
            self.exports.insert(identity, inner.since(self.spec_scope.mark()).into());
        }
        self.exports.get(identity).cloned().unwrap_or_default()
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::System => {}
            StatementKind::Import(_) => {
                let names = self.imports.get(&statement.span).map(|identity| self.file(identity));
                names.unwrap_or_default().iter().for_each(|&(name, term)| self.scope.bind(name, term));
            }
            StatementKind::Assume(names) => {
                self.term(names[0].term);
                names.iter().for_each(|named| self.declare(named, None));
            }
            StatementKind::Define(named) => {
                self.term(named.term);
                self.declare(named, None);
            }
            StatementKind::DefineRecursive(group) => {
                let parts: Vec<_> = group.iter().filter_map(|named| self.tree.children(named.term)).collect();
                parts.iter().for_each(|part| self.term(part[0]));
                group.iter().for_each(|named| self.declare(named, None));
                parts.iter().for_each(|part| self.term(part[1]));
            }
            StatementKind::Data(group) => {
                let constructors = || group.iter().flat_map(|member| &member.1);
                group.iter().for_each(|member| self.term(member.0.term));
                group.iter().for_each(|member| self.declare(&member.0, Some(Meaning::Data)));
                constructors().for_each(|named| self.term(named.term));
                constructors().for_each(|named| self.declare(named, Some(Meaning::Constructor { arity: 0 })));
            }
            &StatementKind::Infix(operator, meaning) => {
                self.declare_operator(operator.name, meaning, statement.span)
            }
            StatementKind::Assert(claim, hypotheses) => {
                let claimed = match *claim {
                    Claim::Typing(term) => [term, Surface::HOLE],
                    Claim::Equal(left, right) | Claim::Different(left, right) => [left, right],
                };
                let supposed = hypotheses.iter().flat_map(|hypothesis| match *hypothesis {
                    Hypothesis::Proof(term) => [term, Surface::HOLE],
                    Hypothesis::Equation(left, right) => [left, right],
                });
                supposed.chain(claimed).for_each(|term| self.term(term));
            }
            StatementKind::Fail(_, inner) => {
                let mark = self.scope.mark();
                self.statement(inner);
                self.scope.restore(mark);
            }
            &StatementKind::Show(term) => self.term(term),
        }
    }

    /// A name that the session has not accepted gets a stand-in, which has no type.
    fn declare(&mut self, named: &Named, meaning: Option<Meaning>) {
        let is_usable = |&term: &Term| meaning.is_none() || !self.terms.declared_types(term).is_empty();
        let term = self.declared_at.get(&named.span).copied().filter(is_usable).unwrap_or_else(|| {
            let global = self.terms.declare(named.name, 0);
            self.terms.declaration_mut(global).meaning = meaning.unwrap_or(Meaning::Assumed);
            self.terms.declaration(global).term
        });
        self.places.insert(term, named.span);
        self.scope.bind(named.name, term);
        self.mention_global(named.span, term);
    }

    fn declare_operator(&mut self, name: Name, meaning: Surface, statement: Span) {
        self.term(meaning);
        let (Some(term), symbols) = (self.global(meaning), self.terms.text(name)) else { return };
        let start = statement.start + self.sources.text(statement).find(symbols).unwrap_or(0) as u32;
        let span = Span { start, end: start + symbols.len() as u32, ..statement };
        self.scope.bind(name, term);
        self.operators.insert((name, term), span);
        self.index.mentions.push(Mention {
            span,
            role: Role::Operator,
            declared: Some(span),
            global: Some(term),
        });
    }

    fn global(&self, node: Surface) -> Option<Term> {
        match self.tree.kind(node) {
            Kind::Name(name, 0) => self.scope.get(name),
            Kind::Name(name, ordinal) => self.scope.history(name).nth(ordinal as usize - 1),
            _ => None,
        }
    }

    fn mention_global(&mut self, span: Span, term: Term) {
        let (role, declared) = (Role::of(self.terms, term), self.places.get(&term).copied());
        self.index.mentions.push(Mention { span, role, declared, global: Some(term) });
    }

    fn use_global(&mut self, node: Surface) {
        let (Some(term), Some(span), Kind::Name(name, _)) =
            (self.global(node), self.tree.span(node), self.tree.kind(node))
        else {
            return;
        };
        match self.operators.get(&(name, term)).copied() {
            None if matches!(self.terms.node(term), Node::Global(_) | Node::Sort(_)) => {
                self.mention_global(span, term)
            }
            None => {}
            declared => {
                self.index.mentions.push(Mention { span, role: Role::Operator, declared, global: Some(term) })
            }
        }
    }

    /// Whether a binder has this name.
    fn use_local(&mut self, name: Name, span: Span) -> bool {
        let binder = self.locals.get(&name).and_then(|binders| binders.last());
        self.index.mentions.extend(binder.map(|&(declared, role)| Mention {
            span,
            role,
            declared,
            global: None,
        }));
        binder.is_some()
    }

    /// It stays in scope until [`Self::leave`].
    fn enter(&mut self, name: Name, declared: Option<Span>, role: Role, body: Surface) {
        let name = self.terms.find_name(plain_name(self.terms, name)).unwrap_or(name);
        if name == self.terms.unnamed {
            return;
        }
        self.locals.entry(name).or_default().push((declared, role));
        self.bound.push(name);
        self.index.mentions.extend(declared.map(|span| Mention { span, role, declared, global: None }));
        let reach = self.tree.span(body).filter(|reach| reach.file == FileId::FIRST);
        self.index.locals.extend(reach.map(|reach| Local { name, role, reach }));
    }

    fn leave(&mut self, mark: usize) {
        for name in self.bound.drain(mark..) {
            self.locals.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn name_after(&self, span: Span, name: Name) -> Option<Span> {
        (name != self.terms.unnamed)
            .then(|| self.binders.after(span.file, span.start, plain_name(self.terms, name)))?
    }

    /// The name of a recursive definition comes before its parameters and its type.
    fn recursive_name(&mut self, definition: Surface) -> Option<(Span, bool)> {
        let Kind::Fix(name, stated, _) = self.tree.kind(definition) else { return None };
        let span = self.tree.span(stated)?;
        self.binders.before(span.file, span.start, self.terms.text(name))
    }

    fn term(&mut self, node: Surface) {
        let (Some(span), mark) = (self.tree.span(node), self.bound.len()) else { return };
        recurse(|| match self.tree.kind(node) {
            Kind::Name(name, 0) if self.use_local(name, span) => {}
            Kind::Name(..) => self.use_global(node),
            Kind::Lambda(name, first, body) | Kind::Product(name, first, body) => {
                self.term(first);
                self.enter(name, self.name_after(span, name), Role::Variable, body);
                self.term(body);
            }
            Kind::Let(name, value, body) => {
                let declared = if self.binders.is_recursive(span) {
                    self.recursion(value).map(|found| found.0)
                } else {
                    self.term(value);
                    self.name_after(span, name)
                };
                self.enter(name, declared, Role::Variable, body);
                self.term(body);
            }
            Kind::Fix(name, ..) => {
                // The parser has dropped the body of `let rec f … in f`.
                if let Some((declared, true)) = self.recursion(node)
                    && let Some(span) = self.name_after(Span { start: span.end, ..span }, name)
                {
                    let declared = Some(declared);
                    self.index.mentions.push(Mention { span, role: Role::Variable, declared, global: None });
                }
            }
            Kind::Case(subjects, branches) => {
                self.term(subjects);
                self.branches(branches);
            }
            Kind::Data(number, body) => self.local_data(number, body),
            Kind::Where(result, left, right) => {
                [result, left, right].into_iter().for_each(|part| self.term(part))
            }
            Kind::Braced(inner) | Kind::Quote(inner) | Kind::Normal(inner) => self.term(inner),
            Kind::Apply(first, second)
            | Kind::Ascribe(first, second)
            | Kind::With(first, second)
            | Kind::Comma(first, second) => {
                self.term(first);
                self.term(second);
            }
            Kind::Hole | Kind::Unknown(_) | Kind::Text(_) | Kind::Auto | Kind::Again(_) | Kind::Label(_) => {}
            Kind::Branch(..) | Kind::Arm(..) | Kind::Field(..) => {}
        });
        self.leave(mark);
    }

    fn recursion(&mut self, node: Surface) -> Option<(Span, bool)> {
        let Kind::Fix(name, stated, body) = self.tree.kind(node) else { return None };
        let (found, mark) = (self.recursive_name(node), self.bound.len());
        self.term(stated);
        self.enter(name, found.map(|found| found.0), Role::Variable, body);
        self.term(body);
        self.leave(mark);
        found
    }

    fn local_data(&mut self, number: u32, body: Surface) {
        let local = &self.tree.local_data[number as usize];
        self.term(local.data.term);
        self.enter(local.data.name, Some(local.data.span), Role::Data, body);
        local.constructors.iter().for_each(|named| self.term(named.term));
        for (named, &key) in local.constructors.iter().zip(&local.keys[1..]) {
            self.enter(named.name, Some(named.span), Role::Constructor, body);
            self.enter(key, Some(named.span), Role::Constructor, Surface::HOLE);
        }
        self.term(body);
    }

    fn setting(&self) -> Setting<'_> {
        Setting {
            sources: self.sources,
            scope: &self.scope,
            spec: self.spec,
            spelling: Default::default(),
            implicits: Default::default(),
            has_literals: self.has_literals,
            quoter: None,
            names_are_missing: false,
        }
    }

    fn branches(&mut self, mut chain: Surface) {
        let reading = flat_reading(self.tree, self.terms, &self.setting(), chain, &mut Vec::new());
        while let Kind::Branch(first, mut body, rest) | Kind::Arm(first, mut body, rest) =
            self.tree.kind(chain)
        {
            let mark = self.bound.len();
            if reading == Reading::Flat || matches!(self.tree.kind(body), Kind::Field(..)) {
                self.use_global(first);
            } else {
                self.pattern(first, body);
            }
            while let (Kind::Field(name, inner), Some(span)) = (self.tree.kind(body), self.tree.span(body)) {
                let written = self.name_after(span, name);
                if reading == Reading::Flat || !self.setting().is_pattern(self.terms, name) {
                    self.enter(name, written, Role::Variable, inner);
                } else if let (Some(span), Some(constructor)) = (written, self.scope.get(name)) {
                    self.mention_global(span, constructor);
                }
                body = inner;
            }
            self.term(body);
            self.leave(mark);
            chain = rest;
        }
    }

    fn pattern(&mut self, node: Surface, body: Surface) {
        let Some(span) = self.tree.span(node) else { return };
        recurse(|| match self.tree.kind(node) {
            // A local constructor is written in a pattern under its key.
            Kind::Name(key, 0) if self.terms.text(key).contains(' ') => drop(self.use_local(key, span)),
            Kind::Name(name, 0) if !self.setting().is_pattern(self.terms, name) => {
                self.enter(name, Some(span), Role::Variable, body);
            }
            Kind::Name(..) => self.use_global(node),
            _ => self.tree.children(node).into_iter().flatten().for_each(|part| self.pattern(part, body)),
        });
    }
}
