//! The tables of terms and of contexts. Each row is written once, after those that it refers to.

use sortal_rules::equality::Lemma;
use sortal_rules::{Context, Entry, Global, Literal, Name, Node, Term, recurse};
use sortal_verify::format::{self, Row};

use super::Writer;

impl Writer<'_> {
    pub(super) fn name(&self, name: Name) -> String {
        crate::syntax::plain_name(&self.session.terms, name).to_owned()
    }

    /// How a sort or a global name is written in the session's scope.
    pub(super) fn spell(&self, term: Term) -> String {
        let session = &*self.session;
        if let (Node::Global(global), true) = (session.terms.node(term), session.scope.is_dedukti) {
            // A certificate has Sortal's syntax, in which `.` and much else cannot be part of a name.
            let written = session.terms.global_name(global);
            let is_plain = |character: char| character.is_ascii_alphanumeric() || "_'.".contains(character);
            let name: String = written
                .chars()
                .map(|character| {
                    if character == '.' {
                        '·'
                    } else if is_plain(character) {
                        character
                    } else {
                        '_'
                    }
                })
                .collect();
            let is_kept = written.chars().all(is_plain)
                && (written.contains('.') || crate::syntax::is_name(written))
                && written != "Kind";
            return if is_kept { name } else { format!("{name}@{}", global.index()) };
        }
        let name = session.scope.spell(&session.terms, term, session.options.spelling, |_| true);
        // What `data … in` declares is in no scope, and may have the name of another declaration.
        let Node::Global(global) = session.terms.node(term) else { return name };
        let own = session.terms.declaration(global).name;
        let is_namesake = |&other: &Global| other != global && session.terms.declaration(other).name == own;
        match session.scope.history(own).all(|meaning| meaning != term)
            && self.globals.keys().any(is_namesake)
        {
            true => format!("{name}@0{}", global.index()),
            false => name,
        }
    }

    /// A name that was left out gets a number that the verifier refuses.
    pub(super) fn global(&self, global: Global) -> format::Global {
        self.globals.get(&global).copied().unwrap_or(format::Global::MAX)
    }

    pub(super) fn add_row(&mut self, node: format::Node) -> Row {
        self.proof.terms.push(node);
        self.proof.terms.len() as Row - 1
    }

    pub(super) fn term(&mut self, term: Term) -> Row {
        if let Some(&row) = self.rows.get(&term) {
            return row;
        }
        let node = recurse(|| self.node(term));
        let row = self.add_row(node);
        self.rows.insert(term, row);
        row
    }

    fn node(&mut self, term: Term) -> format::Node {
        use format::Node as Written;
        match self.session.terms.node(term) {
            Node::Hole | Node::Auto | Node::With(..) | Node::Quote(..) | Node::Normal(_) => Written::Nothing,
            Node::Sort(sort) => Written::Sort(self.sort(sort)),
            Node::Bound(index) => Written::Bound(index),
            Node::Local(variable) => Written::Local(self.context(variable)),
            Node::Global(global) => Written::Global(self.global(global)),
            Node::Integer(value) => Written::Integer(value.to_string()),
            Node::Literal(index) => match self.session.terms.literal(index) {
                Literal::Integer(value) => Written::Integer(value.to_string()),
                Literal::Text(text) => Written::Text(text.clone()),
            },
            Node::Apply(function, argument) => Written::Apply(self.term(function), self.term(argument)),
            Node::Lambda(name, domain, body) => {
                Written::Lambda(self.name(name), self.term(domain), self.term(body))
            }
            Node::Product(name, marks, domain, body) => {
                Written::Product(self.name(name), marks, self.term(domain), self.term(body))
            }
            Node::Let(name, value, body) => Written::Let(self.name(name), self.term(value), self.term(body)),
            Node::Fix(name, of, body) => Written::Rec(self.name(name), self.term(of), self.term(body)),
            Node::Ascribe(inner, of) => Written::Ascribe(self.term(inner), self.term(of)),
            Node::Case(scrutinee, branches) => Written::Case(self.term(scrutinee), self.term(branches)),
            Node::Branch(constructor, body, rest) => {
                Written::Branch(self.global(constructor), self.term(body), self.term(rest))
            }
            Node::Field(name, body) => Written::Field(self.name(name), self.term(body)),
        }
    }

    pub(super) fn context(&mut self, context: Context) -> format::Context {
        if context == Context::EMPTY {
            return 0;
        }
        if let Some(&number) = self.contexts.get(&context) {
            return number;
        }
        let parent = recurse(|| self.context(self.session.terms.parent(context)));
        let entry = match self.session.terms.last_entry(context) {
            Entry::Variable(name, of) => format::Entry::Variable(parent, self.name(name), self.term(of)),
            Entry::Definition(name, of, value) => {
                format::Entry::Definition(parent, self.name(name), self.term(of), self.term(value))
            }
            Entry::Equation(..) if let Some(lemma) = self.lemma(context) => {
                let inner = lemma.variables.last().map_or(parent, |&last| self.context(last));
                format::Entry::Lemma(parent, inner, self.term(lemma.left), self.term(lemma.right))
            }
            Entry::Equation(_, left, right) => {
                format::Entry::Equation(parent, self.term(left), self.term(right))
            }
        };
        let number = self.proof.contexts.len() as format::Context;
        self.proof.contexts.push(entry);
        self.contexts.insert(context, number);
        number
    }

    /// The hypothesis at its variables, if it has any.
    pub(super) fn lemma(&mut self, entry: Context) -> Option<Lemma> {
        let terms = &mut self.session.terms;
        let open =
            || Lemma::open(terms, entry, terms.parent(entry)).filter(|lemma| !lemma.variables.is_empty());
        self.lemmas.entry(entry).or_insert_with(open).clone()
    }

    pub(super) fn variable(&mut self, variable: Option<Context>) -> Option<format::Context> {
        variable.map(|variable| self.context(variable))
    }
}
