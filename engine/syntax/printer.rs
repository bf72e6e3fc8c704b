//! Core terms as text that parses back to them.

use std::ops::Range;

use rustc_hash::FxHashMap;
use sortal_rules::reduction::{HeadForms, Reducer};
use sortal_rules::{Budget, Context, Entry, Limits, Literal, Name, Node, System, Term, Terms, recurse};

use super::naming::{Referent, Uses, vary};
use super::omission::{BRACED, Marker, OMITTED, SKIPPED};
use super::{Implicits, is_implicit, plain_name, quote_string, sharing};
use crate::syntax::Scope;

/// How far up a context a variable looks for a namesake. Within one term none is ever missed.
const NAMESAKE_DISTANCE: usize = 100;
const LONGEST_BRIEF: usize = 400;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spelling {
    #[default]
    Unicode,
    Ascii,
}

impl Spelling {
    pub fn choose(self, unicode: &'static str, ascii: &'static str) -> &'static str {
        if self == Spelling::Unicode { unicode } else { ascii }
    }
}

/// A variable, where it stands in a printed term.
pub struct Mention {
    pub bytes: Range<usize>,
    pub referent: Referent,
    pub binds: bool,
}

/// Prints terms in one scope. A free variable has the same name in all of them.
pub struct Printer<'a> {
    pub terms: &'a mut Terms,
    scope: &'a Scope,
    pub spelling: Spelling,
    /// Without these, nothing is printed as implicit.
    implicits: Option<(&'a System, Implicits)>,
    variables: FxHashMap<Context, String>,
    next_variant: FxHashMap<String, u32>,
    /// Those of the last term, in order.
    pub mentions: Vec<Mention>,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a mut Terms, scope: &'a Scope, spelling: Spelling) -> Self {
        Printer {
            terms,
            scope,
            spelling,
            implicits: None,
            variables: FxHashMap::default(),
            next_variant: FxHashMap::default(),
            mentions: Vec::new(),
        }
    }

    pub fn with_implicits(self, system: &'a System, implicits: Implicits) -> Self {
        Printer { implicits: (implicits != Implicits::Plain).then_some((system, implicits)), ..self }
    }

    /// `term` with its implicit arguments marked. One that the path leads to is not left out.
    fn with_marks(&mut self, term: Term, path: Option<&[usize]>) -> Term {
        let Some((system, wanted)) = self.implicits.filter(|_| self.terms.loose(term) == 0) else {
            return term;
        };
        let mark = |terms: &mut Terms, implicits| {
            let (budget, head_forms) = (&mut Budget::new(Limits::default()), &mut HeadForms::default());
            Marker::marked(Reducer::new(terms, system, budget, head_forms, None), implicits, term)
                .unwrap_or(term)
        };
        let marked = mark(self.terms, wanted);
        let descend = |part, &child: &usize| {
            let part = <[Term; 2]>::from(self.terms.node(part).children()?)[child];
            match self.terms.node(part) {
                Node::Quote(OMITTED, _) => None,
                Node::Quote(BRACED, inner) => Some(inner),
                _ => Some(part),
            }
        };
        if path.unwrap_or_default().iter().try_fold(marked, descend).is_some() {
            marked
        } else {
            mark(self.terms, Implicits::Shown)
        }
    }

    pub fn term(&mut self, term: Term) -> String {
        self.marked(term, None).0
    }

    /// Cut short if it is long, so it is for messages only.
    pub fn brief(&mut self, term: Term) -> String {
        self.brief_in(Context::EMPTY, term)
    }

    /// As [`brief`](Self::brief), for a term whose loose indices name the variables of `context`.
    pub fn brief_in(&mut self, context: Context, term: Term) -> String {
        let is_long = usize::from(self.terms.size(term)) > LONGEST_BRIEF;
        let term = if is_long { self.prune(term, &mut (LONGEST_BRIEF / 8)) } else { term };
        let term = self.terms.close(context, term);
        self.term(term)
    }

    fn prune(&mut self, term: Term, room: &mut usize) -> Term {
        let Some((first, second)) = self.terms.node(term).children() else { return term };
        if *room == 0 && !matches!(self.terms.node(term), Node::Branch(..) | Node::Field(..)) {
            let dots = self.terms.intern(self.spelling.choose("…", "..."));
            let dots = self.terms.generic_variable_named(Context::EMPTY, dots, Term::HOLE);
            return self.terms.variable(dots);
        }
        *room = room.saturating_sub(1);
        let (first, second) = recurse(|| (self.prune(first, room), self.prune(second, room)));
        self.terms.rebuild(term, first, second)
    }

    /// Also gives the bytes of the subterm at `path`, whose steps pick a first (0) or second (1) child.
    pub fn marked(&mut self, term: Term, path: Option<&[usize]>) -> (String, Option<Range<usize>>) {
        let shared = sharing::share(self.terms, term);
        let path = path.filter(|_| shared == term);
        let shared = self.with_marks(shared, path);
        let uses = Uses::of(self.terms, shared);
        let (mut visible, mut free) = (FxHashMap::<String, Vec<Referent>>::default(), FxHashMap::default());
        let (variables, others): (Vec<Term>, Vec<Term>) =
            uses.free_order.iter().partition(|&&name| matches!(self.terms.node(name), Node::Local(_)));
        for name in variables.into_iter().chain(others) {
            let is_free = |text: &str| !visible.contains_key(text);
            let text = match self.terms.node(name) {
                Node::Local(variable) => {
                    vary(Some(&self.variable(variable)), self.terms, &mut self.next_variant, is_free)
                }
                Node::Integer(value) => self.integer(value.to_string()),
                _ => self.scope.spell(self.terms, name, self.spelling, is_free),
            };
            visible.insert(text.clone(), vec![Referent::Free(name)]);
            free.insert(name, text);
        }
        let mut writer = Writer {
            printer: self,
            uses,
            visible,
            free,
            bound: Vec::new(),
            binders: 0,
            text: String::new(),
            mark: None,
            mentions: Vec::new(),
        };
        writer.write(shared, Level::Open, path);
        writer.printer.mentions = writer.mentions;
        (writer.text, writer.mark)
    }

    /// A number may also be a name, which a leading zero gets around.
    fn integer(&self, mut digits: String) -> String {
        while self.terms.find_name(&digits).is_some_and(|name| self.scope.get(name).is_some()) {
            digits.insert(0, '0');
        }
        digits
    }

    pub fn variable(&mut self, variable: Context) -> String {
        let unnamed: Vec<_> = self
            .terms
            .ancestors(variable)
            .take(NAMESAKE_DISTANCE)
            .take_while(|entry| !self.variables.contains_key(entry))
            .collect();
        for entry in unnamed.into_iter().rev() {
            let name = match self.terms.last_entry(entry) {
                Entry::Equation(..) => String::new(),
                Entry::Variable(name, _) | Entry::Definition(name, ..) => {
                    let mut nearby = self
                        .terms
                        .ancestors(entry)
                        .take(NAMESAKE_DISTANCE)
                        .filter_map(|outer| self.variables.get(&outer));
                    let nearby: Vec<_> = nearby.by_ref().collect();
                    let written = Some(plain_name(self.terms, name)).filter(|&written| written != "_");
                    vary(written, self.terms, &mut self.next_variant, |text| {
                        !nearby.iter().any(|&taken| taken == text)
                    })
                }
            };
            self.variables.insert(entry, name);
        }
        self.variables.get(&variable).cloned().unwrap_or_default()
    }

    /// The last entry of a context.
    pub fn entry(&mut self, entry: Context) -> String {
        match self.terms.last_entry(entry) {
            Entry::Variable(_, of) => format!("{} : {}", self.variable(entry), self.brief(of)),
            Entry::Definition(_, of, value) => {
                format!("{} : {} = {}", self.variable(entry), self.brief(of), self.brief(value))
            }
            Entry::Equation(sortal_rules::Origin::Lemma { .. }, ..)
                if let Some(lemma) = sortal_rules::equality::Lemma::open(self.terms, entry, entry) =>
            {
                let binders: Vec<_> =
                    lemma.variables.iter().map(|&variable| format!("({})", self.entry(variable))).collect();
                let quantifier = self.spelling.choose("∀", "forall ");
                format!(
                    "{quantifier}{}. {} == {}",
                    binders.join(" "),
                    self.brief(lemma.left),
                    self.brief(lemma.right)
                )
            }
            Entry::Equation(_, left, right) => format!("{} == {}", self.brief(left), self.brief(right)),
        }
    }

    /// The newest `most` entries of a context, oldest first.
    pub fn context(&mut self, context: Context, most: usize) -> String {
        let entries: Vec<_> = self.terms.ancestors(context).take(most).collect();
        let is_cut = entries.last().is_some_and(|&oldest| self.terms.parent(oldest) != Context::EMPTY);
        let dots = is_cut.then(|| self.spelling.choose("…", "...").to_owned());
        dots.into_iter()
            .chain(entries.into_iter().rev().map(|entry| self.entry(entry)))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// What may stand in a place without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    /// The annotation of a binder, where an arrow reads well and another binder does not.
    Annotation,
    Application,
    Atom,
}

type Path<'a> = Option<&'a [usize]>;

struct Writer<'a, 'b> {
    printer: &'a mut Printer<'b>,
    uses: Uses,
    visible: FxHashMap<String, Vec<Referent>>,
    free: FxHashMap<Term, String>,
    /// Each with its number among the binders.
    bound: Vec<(String, usize)>,
    mentions: Vec<Mention>,
    binders: usize,
    text: String,
    mark: Option<Range<usize>>,
}

impl Writer<'_, '_> {
    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn put_variable(&mut self, name: &str, referent: Referent, binds: bool) {
        self.mentions.push(Mention { bytes: self.text.len()..self.text.len() + name.len(), referent, binds });
        self.put(name);
    }

    fn write(&mut self, term: Term, place: Level, path: Path) {
        let node = self.printer.terms.node(term);
        match node {
            Node::Apply(function, argument)
                if self.printer.terms.node(argument) == Node::Quote(OMITTED, Term::HOLE) =>
            {
                return recurse(|| {
                    self.write(function, place, path.map(|path| path.strip_prefix(&[0]).unwrap_or(path)))
                });
            }
            Node::Quote(BRACED, inner) => {
                self.put("{");
                recurse(|| self.write(inner, Level::Open, path));
                return self.put("}");
            }
            _ => {}
        }
        let level = match node {
            Node::Product(..) if self.is_arrow(node) => Level::Annotation,
            Node::Lambda(..) | Node::Product(..) | Node::Let(..) | Node::Fix(..) | Node::Case(..) => {
                Level::Open
            }
            Node::Apply(..) => Level::Application,
            _ => Level::Atom,
        };
        self.put(if level < place { "(" } else { "" });
        let start = self.text.len();
        let paths = [0, 1].map(|child| path.and_then(|path| path.strip_prefix(&[child])));
        recurse(|| self.write_node(term, level, paths));
        if path == Some(&[]) {
            self.mark = Some(start..self.text.len());
        }
        self.put(if level < place { ")" } else { "" });
    }

    fn is_braced(&self, name: Name) -> bool {
        self.printer.implicits.is_some() && is_implicit(self.printer.terms, name)
    }

    /// A quantifier over types keeps its `forall` even if its variable is idle.
    fn is_arrow(&self, node: Node) -> bool {
        let terms = &*self.printer.terms;
        let Node::Product(name, _, domain, codomain) = node else { return false };
        let is_kind = |term| {
            let codomains = std::iter::successors(Some(term), |&term| {
                if let Node::Product(.., rest) = terms.node(term) { Some(rest) } else { None }
            });
            codomains.take(50).any(|end| matches!(terms.node(end), Node::Sort(_)))
        };
        !self.uses.is_used(self.binders)
            && !self.is_braced(name)
            && (name == terms.unnamed || !is_kind(domain) || is_kind(codomain))
    }

    fn write_node(&mut self, term: Term, level: Level, paths: [Path; 2]) {
        let (node, spelling) = (self.printer.terms.node(term), self.printer.spelling);
        let (first, second) = node.children().unwrap_or_default();
        match node {
            Node::Hole => self.put("_"),
            Node::Auto => self.put("auto"),
            Node::With(..) => {
                let (mut rest, mut before) = (term, "(auto with ");
                while let Node::With(lemma, later) = self.printer.terms.node(rest) {
                    self.put(std::mem::replace(&mut before, ", "));
                    self.write(lemma, Level::Application, None);
                    rest = later;
                }
                self.put(")");
            }
            Node::Local(_) => self.put_variable(&self.free[&term].clone(), Referent::Free(term), false),
            Node::Sort(_) | Node::Global(_) | Node::Integer(_) => self.text.push_str(&self.free[&term]),
            Node::Bound(index) => match self.bound.iter().rev().nth(index as usize).cloned() {
                Some((name, number)) => self.put_variable(&name, Referent::Binder(number), false),
                None => self.put("_"),
            },
            Node::Literal(index) => self.text.push_str(&match self.printer.terms.literal(index) {
                Literal::Integer(value) => self.printer.integer(value.to_string()),
                Literal::Text(text) => quote_string(text, spelling == Spelling::Ascii),
            }),
            Node::Apply(..) => {
                self.write(first, Level::Application, paths[0]);
                self.put(" ");
                self.write(second, Level::Atom, paths[1]);
            }
            Node::Product(..) if level == Level::Annotation => {
                self.binders += 1;
                self.write(first, Level::Application, paths[0]);
                self.put(if self.printer.scope.is_dedukti {
                    " -> "
                } else {
                    spelling.choose(" → ", " -> ")
                });
                self.bound.push(Default::default());
                self.write(second, Level::Open, paths[1]);
                self.bound.pop();
            }
            Node::Lambda(name, ..) | Node::Product(name, ..) if self.printer.scope.is_dedukti => {
                let binder = self.write_binder(name);
                if first != Term::HOLE {
                    self.put(" : ");
                    self.write(first, Level::Application, paths[0]);
                }
                self.put(if let Node::Lambda(..) = node { " => " } else { " -> " });
                self.write_under(binder, second, paths[1]);
            }
            Node::Lambda(name, ..) | Node::Product(name, ..) => {
                self.put(if let Node::Lambda(..) = node {
                    spelling.choose("λ", "\\")
                } else {
                    spelling.choose("∀", "forall ")
                });
                let is_braced = self.is_braced(name);
                self.put(if is_braced { "{" } else { "" });
                let binder = self.write_binder(name);
                if first != Term::HOLE {
                    self.put(":");
                    self.write(first, Level::Annotation, paths[0]);
                }
                self.put(if is_braced { "}. " } else { ". " });
                self.write_under(binder, second, paths[1]);
            }
            Node::Let(name, ..) => {
                self.put("let ");
                let binder = self.write_binder(name);
                self.put(" = ");
                self.write(first, Level::Open, paths[0]);
                self.put(" in ");
                self.write_under(binder, second, paths[1]);
            }
            Node::Fix(name, ..) => {
                self.put("let rec ");
                let binder = self.write_binder(name);
                let ending = format!(" in {}", binder.0);
                self.put(" : ");
                self.write(first, Level::Open, paths[0]);
                self.put(" = ");
                self.write_under(binder, second, paths[1]);
                self.put(&ending);
            }
            Node::Ascribe(..) => self.write_between(["(", " : ", ")"], first, second, paths),
            Node::Case(..) if second == Term::HOLE => {
                self.write_between(["case ", " of {}", ""], first, second, paths)
            }
            Node::Case(..) => self.write_between(["case ", " of { ", " }"], first, second, paths),
            Node::Quote(..) => self.write_between(["[", "]", ""], first, second, paths),
            Node::Normal(_) => self.write_between(["<", ">", ""], first, second, paths),
            Node::Branch(constructor, ..) => {
                let name = self.free[&self.printer.terms.declaration(constructor).term].clone();
                let start = format!("{name}{}", self.after_pattern(first));
                self.write_between(
                    [&start, if second == Term::HOLE { "" } else { "; " }, ""],
                    first,
                    second,
                    paths,
                );
            }
            Node::Field(name, _) => {
                let (is_braced, start) = (self.is_braced(name), self.text.len());
                self.put(if is_braced { " {" } else { " " });
                let binder = self.write_binder(name);
                self.put(if is_braced { "}" } else { "" });
                if self.printer.terms.text(name) == SKIPPED {
                    self.text.truncate(start);
                    self.mentions.pop();
                }
                self.put(self.after_pattern(second));
                self.write_under(binder, second, paths[1]);
            }
        }
    }

    fn after_pattern(&self, rest: Term) -> &'static str {
        if let Node::Field(..) = self.printer.terms.node(rest) { "" } else { " => " }
    }

    fn write_between(&mut self, words: [&str; 3], first: Term, second: Term, paths: [Path; 2]) {
        self.put(words[0]);
        self.write(first, Level::Open, paths[0]);
        self.put(words[1]);
        if second != Term::HOLE {
            self.write(second, Level::Open, paths[1]);
        }
        self.put(words[2]);
    }

    fn write_binder(&mut self, name: Name) -> (String, usize) {
        let (number, Printer { terms, next_variant, .. }) = (self.binders, &mut *self.printer);
        self.binders += 1;
        let needs_name = plain_name(terms, name) == "_" && self.uses.is_used(number);
        let is_free = |text: &str| {
            self.visible
                .get(text)
                .and_then(|referents| referents.last())
                .is_none_or(|&outer| !self.uses.is_used_under(outer, number))
        };
        let text = vary((!needs_name).then(|| plain_name(terms, name)), terms, next_variant, is_free);
        self.put_variable(&text, Referent::Binder(number), true);
        (text, number)
    }

    fn write_under(&mut self, (name, number): (String, usize), body: Term, path: Path) {
        self.visible.entry(name.clone()).or_default().push(Referent::Binder(number));
        self.bound.push((name, number));
        self.write(body, Level::Open, path);
        self.bound.pop().and_then(|(name, _)| self.visible.get_mut(&name)?.pop());
    }
}
