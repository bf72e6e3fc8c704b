//! Copying terms from one session to another, which is all that a translation does by default.

use rustc_hash::FxHashMap;
use sortal_rules::{Budget, Context, Entry, Global, Node, Term, Work, recurse};

use super::Translation;
use crate::session::Session;
use crate::source::{Checked, Diagnostic};
use crate::syntax::Taken;

/// What one node costs. It is high, since the output grows with each.
const STEPS_PER_NODE: u64 = 1000;

/// What a target term is to its source term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Image,
    /// The program that represents a constructor.
    Representation,
}

pub(super) struct Translator<'a> {
    pub source: &'a mut Session,
    pub target: Session,
    /// For the statement at hand.
    pub budget: Budget,
    pub translation: &'static Translation,
    pub output: String,
    /// The program's own names, which none that is made up may take.
    pub taken: Taken,
    /// What has become of the names declared so far.
    names: FxHashMap<(Term, Role), Term>,
    /// And of the terms and variables in the statement at hand.
    recent: FxHashMap<(Term, Role), Term>,
    templates: FxHashMap<&'static str, Term>,
}

impl<'a> Translator<'a> {
    pub fn new(
        source: &'a mut Session,
        mut target: Session,
        translation: &'static Translation,
    ) -> Checked<Self> {
        let terms = &source.terms;
        let declared =
            source.items.iter().filter_map(|item| item.kind.global()).map(|global| terms.declaration(global));
        let declared =
            declared.flat_map(|declared| declared.types.iter().copied().chain(declared.meaning.value()));
        let stated = source.items.iter().flat_map(|item| &item.terms).map(|stated| stated.0);
        let taken = Taken::new(terms, Context::EMPTY, declared.chain(stated));
        // The printer makes up no name that it has met, so it must meet the later ones now.
        taken.all(terms).for_each(|name| _ = target.terms.intern(terms.text(name)));
        let (output, names, recent, templates) = Default::default();
        let mut translator = Translator {
            budget: target.budget(),
            source,
            target,
            translation,
            output,
            taken,
            names,
            recent,
            templates,
        };
        translator.emit(translation.preamble)?;
        // Resolved now, before the program can hide a name.
        for &(name, text) in translation.templates {
            let written = translator.target.parse_term("<template>", text)?;
            let template = translator.target.resolve(written, None)?;
            let template = translator.with_own_names(template);
            translator.templates.insert(name, template);
        }
        Ok(translator)
    }

    /// A template whose binders have none of the program's names.
    fn with_own_names(&mut self, template: Term) -> Term {
        let node = self.target.terms.node(template);
        let Some((first, second)) = node.children() else { return template };
        let [first, second] = [first, second].map(|child| self.with_own_names(child));
        let terms = &mut self.target.terms;
        let mut own = |name| match name == terms.unnamed {
            true => name,
            false => terms.intern(&self.taken.avoid(&self.source.terms, terms.text(name))),
        };
        let node = match node {
            Node::Lambda(name, ..) => Node::Lambda(own(name), first, second),
            Node::Let(name, ..) => Node::Let(own(name), first, second),
            Node::Product(name, marks, ..) => Node::Product(own(name), marks, first, second),
            _ => node.with_children(first, second),
        };
        terms.make(node)
    }

    pub fn begin_statement(&mut self) {
        self.budget = self.source.budget();
        self.recent = FxHashMap::default();
    }

    pub fn name(&mut self, global: Global, role: Role, image: Term) {
        self.names.insert((self.source.terms.declaration(global).term, role), image);
    }

    pub fn known(&self, term: Term, role: Role) -> Option<Term> {
        self.names.get(&(term, role)).or(self.recent.get(&(term, role))).copied()
    }

    /// Calls `work` only the first time that it is asked about `term`.
    pub fn once(
        &mut self,
        term: Term,
        role: Role,
        work: impl FnOnce(&mut Self) -> Checked<Term>,
    ) -> Checked<Term> {
        if let Some(known) = self.known(term, role) {
            return Ok(known);
        }
        self.spend()?;
        let result = recurse(|| work(self))?;
        self.recent.insert((term, role), result);
        Ok(result)
    }

    pub fn spend(&mut self) -> Checked<()> {
        self.source.attempt(&mut self.budget, |checker| checker.spend(STEPS_PER_NODE))
    }

    /// The translation of a checked term that has no loose indices.
    pub fn term(&mut self, term: Term) -> Checked<Term> {
        self.once(term, Role::Image, |this| match (this.translation.special)(this, term)? {
            Some(image) => Ok(image),
            None => this.copy(term),
        })
    }

    /// The translation of a type, without the redexes that inference left in it.
    pub fn annotation(&mut self, of: Term) -> Checked<Term> {
        let image = self.term(of)?;
        Ok(self.target.wording().tidy(image))
    }

    fn copy(&mut self, term: Term) -> Checked<Term> {
        let node = match self.source.terms.node(term) {
            Node::Sort(sort) => return self.namesake(&self.source.spec.system.sort_name(sort)),
            Node::Global(global) => return self.namesake(self.source.terms.global_name(global)),
            Node::Literal(index) => {
                let literal = self.source.terms.literal(index).clone();
                return Ok(self.target.terms.make_literal(literal));
            }
            node @ Node::Integer(_) => node,
            node @ (Node::Apply(first, second) | Node::Ascribe(first, second)) => {
                node.with_children(self.term(first)?, self.term(second)?)
            }
            Node::Fix(_, _, body) if !self.source.terms.uses_binder(body) => return self.term(body),
            node @ (Node::Lambda(..) | Node::Product(..) | Node::Let(..) | Node::Fix(..)) => {
                if let Node::Fix(..) = node {
                    self.allow_recursion()?;
                }
                return self.under(term, |this, _, body| this.term(body));
            }
            _ => return Err(self.refusal(term, "has no counterpart there")),
        };
        Ok(self.target.terms.make(node))
    }

    /// The variable that a source binder binds, and the body at that variable.
    pub fn open(&mut self, binder: Term) -> Checked<(Context, Term)> {
        let (node, scope) = (self.source.terms.node(binder), self.source.terms.scope(binder));
        let name = node.binder().unwrap_or(self.source.terms.unnamed);
        let (first, body) = node.children().unwrap_or_default();
        let entry = match node {
            Node::Let(..) => {
                let types =
                    self.source.attempt(&mut self.budget, |checker| checker.types_of(scope, first))?;
                Entry::Definition(
                    name,
                    *types.first().ok_or_else(|| self.refusal(first, "has no type"))?,
                    first,
                )
            }
            _ => Entry::Variable(name, first),
        };
        let variable = self.source.terms.extend(scope, entry);
        Ok((variable, self.source.terms.open(body, variable)))
    }

    /// The same binder in the target, around what `inside` makes of the source's variable and body.
    pub fn under(
        &mut self,
        binder: Term,
        inside: impl FnOnce(&mut Self, Context, Term) -> Checked<Term>,
    ) -> Checked<Term> {
        let (variable, body) = self.open(binder)?;
        let first = match self.source.terms.last_entry(variable) {
            Entry::Definition(_, _, value) => self.term(value)?,
            _ => self.annotation(self.source.terms.binding(variable).1)?,
        };
        let image = self.variable(variable, Role::Image)?;
        let body = inside(self, variable, body)?;
        Ok(self.bind(self.source.terms.node(binder), image, first, body))
    }

    /// The target's variable for one of the source's.
    pub fn variable(&mut self, variable: Context, role: Role) -> Checked<Context> {
        let terms = &self.source.terms;
        let name = match (terms.text(terms.binding(variable).0), role) {
            (name, Role::Image) => name.to_owned(),
            (name, Role::Representation) if name.starts_with(char::is_alphabetic) => format!("r{name}"),
            _ => "r".to_owned(),
        };
        let image = self.once(terms.variable(variable), role, |this| match role {
            Role::Image => Ok(this.named(&name, Term::HOLE).1),
            Role::Representation => Ok(this.fresh(&name, Term::HOLE).1),
        })?;
        Ok(self.target.terms.scope(image))
    }

    /// A variable that the program does not have, with a name like `wanted`.
    pub fn fresh(&mut self, wanted: &str, of: Term) -> (Context, Term) {
        self.named(&self.taken.avoid(&self.source.terms, wanted), of)
    }

    /// A new variable of the target, also as a term.
    fn named(&mut self, name: &str, of: Term) -> (Context, Term) {
        let terms = &mut self.target.terms;
        let name = terms.intern(name);
        let variable = terms.fresh_variable(Context::EMPTY, name, of);
        (variable, terms.variable(variable))
    }

    /// A binder of the same form as `like`, in the target. `first` is its domain, or a `let`'s value.
    pub fn bind(&mut self, like: Node, variable: Context, first: Term, body: Term) -> Term {
        let terms = &mut self.target.terms;
        let (name, body) = (terms.binding(variable).0, terms.abstract_over(&[variable], body));
        terms.make(match like {
            Node::Lambda(..) => Node::Lambda(name, first, body),
            Node::Let(..) => Node::Let(name, first, body),
            Node::Fix(..) => Node::Fix(name, first, body),
            _ => Node::Product(name, 0, first, body),
        })
    }

    /// If `term` applies a constant of the source's spec: its name and the arguments.
    pub fn constant(&self, term: Term) -> Option<(String, Vec<Term>)> {
        let terms = &self.source.terms;
        let (head, arguments) = terms.spine(term);
        let Node::Global(global) = terms.node(head) else { return None };
        (!self.names.contains_key(&(head, Role::Image)))
            .then(|| (terms.global_name(global).to_owned(), arguments.into_vec()))
    }

    /// What `name` meant in the target before the program began.
    pub fn namesake(&self, name: &str) -> Checked<Term> {
        let name = self.translation.renamed.iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1);
        let found = self.target.terms.find_name(name);
        found
            .and_then(|name| self.target.scope.history(name).next())
            .ok_or_else(|| Diagnostic::unusable(format!("`{}` has no `{name}`", self.translation.to)))
    }

    /// A template with its first variables replaced. These may be kinds, which no λ could take.
    pub fn template(&mut self, name: &str, parameters: &[Term]) -> Term {
        let terms = &mut self.target.terms;
        let body = |term, _| terms.node(term).children().unwrap_or_default().1;
        let body = parameters.iter().fold(self.templates[name], body);
        let filled = terms.instantiate(body, parameters);
        self.target.wording().tidy(filled)
    }

    /// `function`, which is of the target, applied to the translations of `arguments`.
    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Checked<Term> {
        let images = self.all(arguments)?;
        Ok(self.target.terms.apply(function, &images))
    }

    pub fn all(&mut self, terms: &[Term]) -> Checked<Vec<Term>> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub fn allow_recursion(&self) -> Checked<()> {
        let to = self.translation.to;
        match self.target.system.recursion {
            true => Ok(()),
            false => Err(Diagnostic::unusable(format!("cannot translate to `{to}`, which has no recursion"))),
        }
    }

    pub fn refusal(&mut self, term: Term, reason: &str) -> Diagnostic {
        let term = self.source.printer().brief(term);
        Diagnostic::unusable(format!("cannot translate to `{}`: `{term}` {reason}", self.translation.to))
    }
}
