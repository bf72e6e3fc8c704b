//! The fold over a derivation that every quoter shares. It sorts the typing rules into [`Form`]s.

use rustc_hash::{FxHashMap, FxHashSet};
use sortal_rules::typing::{Checker, Conclusion, Demand, Derivation, Judgment, Rule};
use sortal_rules::{Context, Meaning, Node, Term, Work, recurse};

use super::DEPENDENT;
use super::builder::Builder;
use super::level::{level, level_within};
use super::scheme::{Form, Level, Quantifier, Quoted, Scheme, refuse};

const STEPS_PER_JUDGMENT: u64 = 16;

/// `[subject]` in the scheme `S`.
pub fn quote<S: Scheme>(mut builder: Builder, context: Context, subject: Term) -> Quoted<Term> {
    let subject = inline_lets(&mut builder.checker, subject, &mut FxHashMap::default());
    let mut scheme = S::start(&mut builder)?;
    match level(&builder.checker, subject) {
        Level::Kind => refuse("this is a kind, and no scheme represents kinds"),
        Level::Type => scheme.represent_type(&mut builder, subject),
        Level::Term => {
            let mut fold = Fold {
                operators: scheme.operators(),
                scheme,
                builder,
                stand_ins: FxHashMap::default(),
                definitions: FxHashMap::default(),
                closed: FxHashSet::default(),
            };
            let body = fold.term(context, subject, Demand::Typed)?;
            let quotation = fold.scheme.finish(&mut fold.builder, body)?;
            fold.refuse_free_terms(quotation)?;
            Ok(quotation)
        }
    }
}

/// Inlines the `let`s around a quotation. Later they could not be told from those inside it,
/// as two `let`s with one name and value may share their variable.
fn inline_lets(checker: &mut Checker, subject: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    let terms = &*checker.terms;
    let open = terms.subterms(subject, |term| terms.scope(term) != Context::EMPTY);
    let definitions: Vec<_> = open.filter_map(|name| Some((name, checker.terms.definition(name)?))).collect();
    for (name, value) in definitions {
        if !done.contains_key(&name) {
            let inlined = recurse(|| inline_lets(checker, value, done));
            done.insert(name, inlined);
        }
    }
    checker.terms.replace(
        subject,
        |terms, term, _| terms.scope(term) == Context::EMPTY,
        |_, name, _| done.get(&name).copied().unwrap_or(name),
    )
}

struct Fold<'a, S> {
    scheme: S,
    builder: Builder<'a>,
    operators: Vec<(Term, usize)>,
    /// The variable that represents each term variable.
    stand_ins: FxHashMap<Context, Context>,
    /// The representation of each global definition.
    definitions: FxHashMap<Term, Term>,
    /// The same representations. They mention only the scheme's variables, so binders can pass them by.
    closed: FxHashSet<Term>,
}

/// A derivation, and the representations of its judgments so far.
struct Walk<'a> {
    derivation: &'a Derivation,
    done: FxHashMap<Judgment, Term>,
}

impl<S: Scheme> Fold<'_, S> {
    fn term(&mut self, context: Context, term: Term, demand: Demand) -> Quoted<Term> {
        match self.term_if_typed(context, term, demand)? {
            Some(representation) => Ok(representation),
            None => refuse("a part of this term has no type on its own"),
        }
    }

    fn term_if_typed(&mut self, context: Context, term: Term, demand: Demand) -> Quoted<Option<Term>> {
        let derivation = self.builder.checker.derive_one(context, term, demand)?;
        let mut walk = Walk { derivation: &derivation, done: FxHashMap::default() };
        derivation.answers(0).first().map(|&root| self.judgment(&mut walk, root)).transpose()
    }

    fn judgment(&mut self, walk: &mut Walk, judgment: Judgment) -> Quoted<Term> {
        if let Some(&known) = walk.done.get(&judgment) {
            return Ok(known);
        }
        self.builder.checker.spend(STEPS_PER_JUDGMENT)?;
        let representation = recurse(|| self.last_rule(walk, judgment))?;
        walk.done.insert(judgment, representation);
        Ok(representation)
    }

    fn last_rule(&mut self, walk: &mut Walk, judgment: Judgment) -> Quoted<Term> {
        let derivation = walk.derivation;
        let conclusion = derivation[judgment];
        if let Some(operation) = self.operation(walk, judgment)? {
            return Ok(operation);
        }
        match (conclusion.rule, derivation.premises(judgment)) {
            (Rule::Conversion | Rule::Cumulativity | Rule::Ascription, &[inner, ..]) => {
                self.judgment(walk, inner)
            }
            (Rule::Variable, _) => self.name(conclusion),
            (Rule::Abstraction, &[body, _]) => self.abstraction(walk, conclusion.binds, body, conclusion.of),
            (Rule::Application, &[function, argument]) => {
                self.application(walk, function, argument, conclusion.of)
            }
            (Rule::Let, &[value, body])
                if level_within(&self.builder.checker, derivation[value].of) == Level::Term =>
            {
                let (domain, codomain) = (derivation[value].of, derivation[body].of);
                let of = self.builder.forall(&[conclusion.binds], codomain);
                let function = self.abstraction(walk, conclusion.binds, body, of)?;
                let argument = self.judgment(walk, value)?;
                self.scheme
                    .represent(&mut self.builder, Form::Application { domain, codomain, function, argument })
            }
            (Rule::Let, &[value, _]) => {
                let subject = derivation.subject(&mut *self.builder.checker.terms, judgment);
                self.type_definition(conclusion.context, subject, derivation[value].of)
            }
            (Rule::Literal, _) => refuse("no scheme represents literals"),
            (Rule::Case, _) => refuse("no scheme represents `case`"),
            (Rule::Recursion, _) => refuse("no scheme represents primitive `rec`"),
            _ => refuse("a type stands where the scheme needs a term"),
        }
    }

    fn name(&mut self, Conclusion { term: name, of, .. }: Conclusion) -> Quoted<Term> {
        let terms = &self.builder.checker.terms;
        let Node::Global(global) = terms.node(name) else {
            let stand_in = self.stand_in(terms.scope(name))?;
            let variable = self.builder.term(stand_in);
            return self.scheme.occurrence(&mut self.builder, variable, of);
        };
        let text = terms.global_name(global);
        match terms.declaration(global).meaning {
            Meaning::Defined(value) => self.definition(name, value, of),
            Meaning::Assumed => refuse(free(text)),
            Meaning::Recursive { .. } => {
                refuse(format!("`{text}` is defined by primitive `rec`, which no scheme represents"))
            }
            _ => refuse(format!("`{text}` is a constant that this scheme does not represent")),
        }
    }

    fn definition(&mut self, name: Term, value: Term, of: Term) -> Quoted<Term> {
        if let Some(&known) = self.definitions.get(&name) {
            return Ok(known);
        }
        let representation = self.term(Context::EMPTY, value, Demand::Against(of))?;
        self.definitions.insert(name, representation);
        self.closed.insert(representation);
        Ok(representation)
    }

    fn stand_in(&mut self, variable: Context) -> Quoted<Context> {
        if let Some(&known) = self.stand_ins.get(&variable) {
            return Ok(known);
        }
        let (name, of) = self.builder.checker.terms.binding(variable);
        let of = self.scheme.variable_type(&mut self.builder, of)?;
        let stand_in = self.builder.checker.terms.fresh_variable(variable, name, of);
        self.stand_ins.insert(variable, stand_in);
        Ok(stand_in)
    }

    fn abstraction(
        &mut self,
        walk: &mut Walk,
        variable: Context,
        body: Judgment,
        whole: Term,
    ) -> Quoted<Term> {
        let (domain, codomain) = (self.builder.checker.terms.binding(variable).1, walk.derivation[body].of);
        let level = self.level_of_argument(whole)?;
        let bound = if level == Level::Term { self.stand_in(variable)? } else { variable };
        let body = self.judgment(walk, body)?;
        let function = self.bind(bound, body);
        let form = match level {
            Level::Term => Form::Abstraction { domain, codomain, function },
            _ => {
                let quantifier = Quantifier { whole, variable, domain, body: codomain, level };
                Form::Generalisation { quantifier, function }
            }
        };
        self.scheme.represent(&mut self.builder, form)
    }

    fn application(
        &mut self,
        walk: &mut Walk,
        function: Judgment,
        argument: Judgment,
        of: Term,
    ) -> Quoted<Term> {
        let whole = walk.derivation[function].of;
        let level = self.level_of_argument(whole)?;
        let function = self.judgment(walk, function)?;
        let terms = &mut *self.builder.checker.terms;
        let Node::Product(name, _, domain, body) = terms.node(whole) else { unreachable!("it is applied") };
        let form = if level == Level::Term {
            Form::Application { domain, codomain: of, function, argument: self.judgment(walk, argument)? }
        } else {
            let variable = terms.generic_variable(terms.scope(whole), name, domain);
            let quantifier = Quantifier { whole, variable, domain, body: terms.open(body, variable), level };
            let argument = walk.derivation.subject(terms, argument);
            Form::Instantiation { quantifier, function, argument, instance: of }
        };
        self.scheme.represent(&mut self.builder, form)
    }

    /// What a function of type `product` takes.
    fn level_of_argument(&self, product: Term) -> Quoted<Level> {
        let checker = &self.builder.checker;
        let (domain, codomain) = checker.terms.node(product).children().unwrap_or_default();
        match level_within(checker, domain) {
            Level::Term if checker.terms.loose(codomain) > 0 => refuse(DEPENDENT),
            level => Ok(level),
        }
    }

    /// A `let` of a type or a kind, as the nearest thing to a redex that has a type: unlike a λ,
    /// a `let` shows its value to its body, and needs no product rule.
    fn type_definition(&mut self, context: Context, definition: Term, of: Term) -> Quoted<Term> {
        let terms = &mut *self.builder.checker.terms;
        let Node::Let(name, value, body) = terms.node(definition) else { unreachable!("the rule is `let`") };
        let informed = terms.instantiate(body, &[value]);
        for body in [body, informed] {
            let function = self.builder.checker.terms.make(Node::Lambda(name, of, body));
            let redex = self.builder.apply(function, &[value]);
            if let Some(representation) = self.term_if_typed(context, redex, Demand::Typed)? {
                return Ok(representation);
            }
        }
        self.term(context, informed, Demand::Typed)
    }

    /// The representation of a judgment about an operator with all of its arguments, or with fewer.
    fn operation(&mut self, walk: &mut Walk, judgment: Judgment) -> Quoted<Option<Term>> {
        let conclusion = walk.derivation[judgment];
        if !matches!(conclusion.rule, Rule::Application | Rule::Variable) {
            return Ok(None);
        }
        let Some((operator, count, arguments)) = self.as_operator(conclusion.term) else { return Ok(None) };
        let name = self.builder.binder("x");
        let terms = &mut *self.builder.checker.terms;
        match walk.derivation.premises(judgment) {
            &[_, operand] if arguments.len() == count + 1 => {
                let types =
                    arguments[..count].iter().map(|&of| terms.close(conclusion.context, of)).collect();
                let form = Form::Operation { operator, types, operand: self.judgment(walk, operand)? };
                self.scheme.represent(&mut self.builder, form).map(Some)
            }
            _ if arguments.len() <= count => {
                let index = terms.make(Node::Bound(0));
                let function = walk.derivation.subject(terms, judgment);
                let body = terms.apply(function, &[index]);
                let expanded = terms.make(Node::Lambda(name, Term::HOLE, body));
                self.term(conclusion.context, expanded, Demand::Against(conclusion.of)).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The operator at the head of `term` once names are inlined, how many types it takes, and its arguments.
    fn as_operator(&self, mut term: Term) -> Option<(Term, usize, Vec<Term>)> {
        let checker = &self.builder.checker;
        let most = self.operators.iter().map(|&(_, count)| count + 1).max()?;
        let mut arguments = Vec::new();
        loop {
            term = match checker.terms.node(term) {
                Node::Apply(function, argument) if arguments.len() < most => {
                    arguments.insert(0, argument);
                    function
                }
                Node::Ascribe(inner, _) => inner,
                Node::Local(_) => return None,
                _ => match self.operators.iter().find(|&&(operator, _)| operator == term) {
                    Some(&(operator, count)) => return Some((operator, count, arguments)),
                    None => checker.terms.definition(term)?,
                },
            };
        }
    }

    /// `λvariable. body`, without walking through the definitions that `body` has inlined.
    fn bind(&mut self, variable: Context, body: Term) -> Term {
        let terms = &mut *self.builder.checker.terms;
        let body = terms.replace(
            body,
            |terms, term, _| terms.scope(term) < variable || self.closed.contains(&term),
            |terms, leaf, depth| {
                if terms.scope(leaf) == variable { terms.make(Node::Bound(depth)) } else { leaf }
            },
        );
        let (name, of) = terms.binding(variable);
        terms.make(Node::Lambda(name, of, body))
    }

    /// Judgments are shared between the places where a variable is bound and those where it is free,
    /// so only the whole quotation can tell.
    fn refuse_free_terms(&self, quotation: Term) -> Quoted<()> {
        let checker = &self.builder.checker;
        let terms = &*checker.terms;
        for term in terms.subterms(quotation, |term| terms.scope(term) != Context::EMPTY) {
            let Node::Local(variable) = terms.node(term) else { continue };
            if self.stand_ins.get(&terms.parent(variable)) == Some(&variable) {
                return refuse(free(terms.text(terms.binding(variable).0)));
            }
            if level(checker, term) == Level::Term {
                return refuse(DEPENDENT);
            }
        }
        Ok(())
    }
}

fn free(name: &str) -> String {
    format!("`{name}` is free here, and only closed terms have representations")
}
