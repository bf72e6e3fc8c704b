//! From `li` to `lir` (Weirich 2002, tables 3.5 and 3.6): wherever a program binds or passes a
//! constructor, it also binds or passes the term that represents it.

use sortal_rules::{Entry, Global, Node, Term, Work, recurse};

use super::Translation;
use super::translator::{Role, Translator};
use crate::source::Checked;

// In the templates, `Rk c` is the type of the representation of `c : k`.
pub(super) const LI_TO_LIR: Translation = Translation {
    from: "li",
    to: "lir",
    preamble: r#"system "lir";"#,
    renamed: &[],
    templates: &[
        ("Exists", r"\k Rk P. Exists k (\a:k. Pair (Rk a) (P a))"),
        (
            "pack",
            r"\k Rk P. \(a : k) (ra : Rk a) (x : P a).
                pack k (\a:k. Pair (Rk a) (P a)) a (pair (Rk a) (P a) ra x)",
        ),
        (
            "unpack",
            r"\k Rk P r. \(package : Exists k (\a:k. Pair (Rk a) (P a))) (body : forall a:k. Rk a -> P a -> r).
                unpack k (\a:k. Pair (Rk a) (P a)) r package
                  (\(a : k) (both : Pair (Rk a) (P a)). body a (fst (Rk a) (P a) both) (snd (Rk a) (P a) both))",
        ),
        // `Branch` is the kind of the last two branches, and `RBranch` is to it as `Rk` is to `k`.
        (
            "Typerec",
            r"\k Rk Branch RBranch. \(c : Mono) (rc : R c) (i : k) (ri : Rk i) (v : k) (rv : Rk v)
                  (f : Branch) (rf : RBranch f) (p : Branch) (rp : RBranch p).
                let Fold : Mono -> k = \a:Mono. Typerec k a i v f p in
                typerec (\a:Mono. Rk (Fold a)) c rc ri rv
                  (\(a : Mono) (ra : R a) (x : Rk (Fold a)) (b : Mono) (rb : R b) (y : Rk (Fold b)).
                    rf a ra (Fold a) x b rb (Fold b) y)
                  (\(a : Mono) (ra : R a) (x : Rk (Fold a)) (b : Mono) (rb : R b) (y : Rk (Fold b)).
                    rp a ra (Fold a) x b rb (Fold b) y)",
        ),
    ],
    special: |translator, term| translator.pass_representations(term),
    companion: |translator, global| translator.declare_representation(global),
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Program,
    Constructor,
    /// A type, a family of types, or a kind.
    Classifier,
}

impl Translator<'_> {
    /// `typerec` needs no case: like any program it is passed a representation, and its type in `lir`
    /// is just the translation of its type in `li`.
    fn pass_representations(&mut self, term: Term) -> Checked<Option<Term>> {
        if let Some((name, parameters)) = self.constant(term)
            && let ("Exists" | "pack", 2) | ("unpack", 3) = (name.as_str(), parameters.len())
        {
            let mut images = self.all(&parameters)?;
            images.insert(1, self.representation_family(parameters[0])?);
            return Ok(Some(self.template(&name, &images)));
        }
        if let Some(body) = self.past_idle_definition(term)? {
            return self.term(body).map(Some);
        }
        let passes = match self.source.terms.node(term) {
            Node::Product(_, _, domain, _) => {
                self.level_of_members(domain)? == Level::Constructor
                    && self.level_of_members(term)? == Level::Program
            }
            Node::Lambda(_, domain, _) => {
                self.level_of_members(domain)? == Level::Constructor && self.level(term)? == Level::Program
            }
            Node::Let(_, part, _) | Node::Apply(_, part) => {
                self.level(part)? == Level::Constructor && self.level(term)? == Level::Program
            }
            _ => false,
        };
        passes.then(|| self.with_representation(term, Self::term)).transpose()
    }

    /// The body of a `let` that defines a program inside a type or a constructor. These cannot use it,
    /// and the representations that it would need are not in scope.
    fn past_idle_definition(&mut self, term: Term) -> Checked<Option<Term>> {
        let Node::Let(_, value, _) = self.source.terms.node(term) else { return Ok(None) };
        let is_idle = self.level(value)? == Level::Program && self.level(term)? != Level::Program;
        is_idle.then(|| Ok(self.open(term)?.1)).transpose()
    }

    /// A binder or an application, doubled to take in a representation. `rest` handles the body or function.
    fn with_representation(
        &mut self,
        term: Term,
        rest: fn(&mut Self, Term) -> Checked<Term>,
    ) -> Checked<Term> {
        let node = self.source.terms.node(term);
        if let Node::Apply(function, argument) = node {
            let (function, arguments) =
                (rest(self, function)?, [self.term(argument)?, self.represent(argument)?]);
            return Ok(self.target.terms.apply(function, &arguments));
        }
        self.under(term, |this, variable, body| {
            let terms = &this.source.terms;
            let first = match terms.last_entry(variable) {
                Entry::Definition(_, _, value) => this.represent(value)?,
                _ => this.representation_type(terms.variable(variable), terms.binding(variable).1)?,
            };
            let (representation, body) = (this.variable(variable, Role::Representation)?, rest(this, body)?);
            Ok(this.bind(node, representation, first, body))
        })
    }

    /// The program that represents a constructor.
    fn represent(&mut self, constructor: Term) -> Checked<Term> {
        self.once(constructor, Role::Representation, |this| {
            if let Some((name, arguments)) = this.constant(constructor) {
                match (name.as_str(), arguments.as_slice()) {
                    ("int" | "void" | "arrow" | "prod", []) => return this.namesake(&format!("R{name}")),
                    ("Typerec", &[kind]) => return this.represent_typerec(kind),
                    ("Typeiter", [_]) => {
                        let unfolded = this
                            .source
                            .attempt(&mut this.budget, |checker| checker.reducer().head_form(constructor))?;
                        return this.represent(unfolded);
                    }
                    // With the branches put in place, it shows whether they are iterative.
                    ("Typerec" | "Typeiter", [_, _, _, _, _, _]) => {
                        let applied = this.with_representation(constructor, Self::represent)?;
                        return Ok(this.target.wording().tidy(applied));
                    }
                    _ => {}
                }
            }
            if let Some(body) = this.past_idle_definition(constructor)? {
                return this.represent(body);
            }
            match this.source.terms.node(constructor) {
                Node::Let(_, value, _) if this.level(value)? != Level::Constructor => {
                    this.under(constructor, |this, _, body| this.represent(body))
                }
                Node::Apply(..) | Node::Lambda(..) | Node::Let(..) => {
                    this.with_representation(constructor, Self::represent)
                }
                Node::Ascribe(inner, _) => this.represent(inner),
                Node::Fix(_, _, body) if !this.source.terms.uses_binder(body) => this.represent(body),
                _ => Err(this.refusal(constructor, "has no representation")),
            }
        })
    }

    fn represent_typerec(&mut self, kind: Term) -> Checked<Term> {
        let mono = self.sort("Mono");
        let branch = [kind, mono, kind, mono]
            .into_iter()
            .fold(kind, |result, domain| self.source.terms.arrow(domain, result));
        let mut parameters = Vec::new();
        for kind in [kind, branch] {
            parameters.extend([self.term(kind)?, self.representation_family(kind)?]);
        }
        Ok(self.template("Typerec", &parameters))
    }

    fn declare_representation(&mut self, global: Global) -> Checked<()> {
        let declaration = self.source.terms.declaration(global).clone();
        let can_be_mentioned = declaration.name != self.source.terms.unnamed;
        if !can_be_mentioned || self.level(declaration.term)? != Level::Constructor {
            return Ok(());
        }
        let of = self.representation_type(declaration.term, declaration.types[0])?;
        let value = self.value(global).map(|value| self.represent(value)).transpose()?;
        self.declare_companion(global, "R", of, value)
    }

    /// Declares the representation of `global`, under a new name that starts with `prefix`.
    pub(super) fn declare_companion(
        &mut self,
        global: Global,
        prefix: &str,
        of: Term,
        value: Option<Term>,
    ) -> Checked<()> {
        let name = self.companion_name(global, prefix);
        let representation = self.declare(&name, of, value)?;
        self.name(global, Role::Representation, representation);
        Ok(())
    }

    /// A name for the representation of `global` that neither program has.
    pub(super) fn companion_name(&mut self, global: Global, prefix: &str) -> String {
        let stem = self.source.terms.global_name(global);
        let mut name = format!("{prefix}{}", if stem.starts_with(char::is_alphabetic) { stem } else { "" });
        while self.taken.avoid(&self.source.terms, &name) != name
            || self.source.look_up(&name).or(self.target.look_up(&name)).is_some()
        {
            name.push('\'');
        }
        name
    }

    fn representation_type(&mut self, constructor: Term, kind: Term) -> Checked<Term> {
        let (image, kind) = (
            self.term(constructor)?,
            self.source.attempt(&mut self.budget, |checker| checker.reducer().normal_form(kind))?,
        );
        self.represented_at(image, kind)
    }

    /// The function from a constructor of this kind to the type of its representation.
    fn representation_family(&mut self, kind: Term) -> Checked<Term> {
        let (domain, kind) = (
            self.term(kind)?,
            self.source.attempt(&mut self.budget, |checker| checker.reducer().normal_form(kind))?,
        );
        let (variable, constructor) = self.fresh("c", domain);
        let body = self.represented_at(constructor, kind)?;
        Ok(self.target.terms.lambda(&[variable], body))
    }

    /// `R c` at `Mono`, and `forall a:j. R⟨a : j⟩ -> R⟨c a : k⟩` at `j -> k`. The kind is normal.
    fn represented_at(&mut self, image: Term, kind: Term) -> Checked<Term> {
        self.spend()?;
        let Node::Product(_, _, domain, codomain) = self.source.terms.node(kind) else {
            let family = self.namesake("R")?;
            return Ok(self.target.terms.apply(family, &[image]));
        };
        let of = self.term(domain)?;
        let (variable, argument) = self.fresh("a", of);
        let applied = self.target.terms.apply(image, &[argument]);
        let given = recurse(|| self.represented_at(argument, domain))?;
        let result = recurse(|| self.represented_at(applied, codomain))?;
        let terms = &mut self.target.terms;
        let function = terms.arrow(given, result);
        Ok(terms.product(&[variable], function))
    }

    fn sort(&mut self, name: &str) -> Term {
        let system = &self.source.spec.system;
        let sort = system.all_sorts().find(|&sort| system.sort_name(sort) == name);
        sort.map_or(Term::HOLE, |sort| self.source.terms.make(Node::Sort(sort)))
    }

    /// No function of `li` changes level, so a term is at the level of its head.
    fn level(&mut self, mut term: Term) -> Checked<Level> {
        loop {
            term = match self.source.terms.node(term) {
                Node::Apply(inner, _) | Node::Ascribe(inner, _) => inner,
                Node::Lambda(..) | Node::Let(..) | Node::Fix(..) => self.open(term)?.1,
                Node::Sort(_) | Node::Product(..) => return Ok(Level::Classifier),
                _ => {
                    let of = self.source.terms.declared_types(term).first().copied();
                    return of.map_or(Ok(Level::Program), |of| self.level_of_members(of));
                }
            };
            self.source.attempt(&mut self.budget, |checker| checker.spend(1))?;
        }
    }

    /// The level of the terms that have this type.
    fn level_of_members(&mut self, of: Term) -> Checked<Level> {
        let scope = self.source.terms.scope(of);
        let (_, result) =
            self.source.attempt(&mut self.budget, |checker| checker.reducer().telescope(scope, of))?;
        Ok(match self.source.terms.node(result) {
            Node::Sort(_) if result == self.sort("Mono") => Level::Constructor,
            Node::Sort(_) => Level::Classifier,
            // As in the type of `Typerec`.
            Node::Local(parameter) if self.sort("Kind") == self.source.terms.binding(parameter).1 => {
                Level::Constructor
            }
            _ => Level::Program,
        })
    }
}
