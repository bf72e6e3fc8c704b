//! From `lx-kinds` to `lxr-kinds` (Weirich 2002, section 4.4): wherever a program binds or passes a
//! constructor, it also binds or passes its representation, and `ccase` branches on that.
//!
//! A kind is represented too, by the family of the types of its constructors' representations.

mod templates;

use sortal_rules::{Entry, Global, Node, Term, Work};

use super::Translation;
use super::translator::{Role, Translator};
use crate::source::Checked;

pub(super) const LX_KINDS_TO_LXR_KINDS: Translation = Translation {
    from: "lx-kinds",
    to: "lxr-kinds",
    preamble: "system \"lxr-kinds\";\nimport \"representations\";",
    renamed: &[],
    templates: templates::TEMPLATES,
    special: image,
    companion: declare_representation,
};

// Degrees. A term's is one less than its type's. Types are constructors, and operators count as kinds.
const PROGRAM: usize = 0;
const CONSTRUCTOR: usize = 1;
const KIND: usize = 2;
const SORTS: [&str; 4] = ["*", "□", "△", "△1"];

fn image(this: &mut Translator, term: Term) -> Checked<Option<Term>> {
    if let Some((name, parameters)) = with_parameters(this, term) {
        return Ok(Some(match name.as_str() {
            "Exists" | "pack" | "unpack" | "intEq" | "intLess" | "letStar" | "letPair" | "letFold"
            | "ccase" => {
                let parameters = with_families(this, &parameters)?;
                this.template(&name, &parameters)
            }
            _ => this.apply(this.namesake(&name)?, &parameters)?,
        }));
    }
    let passes = match this.source.terms.node(term) {
        Node::Product(_, _, domain, _) => degree(this, domain)? == KIND && degree(this, term)? == CONSTRUCTOR,
        Node::Lambda(_, domain, _) => match degree(this, domain)? {
            ..KIND => false,
            KIND => degree(this, term)? == PROGRAM,
            _ => return kind_abstraction(this, term).map(Some),
        },
        Node::Apply(_, argument) => degree(this, argument)? == CONSTRUCTOR && degree(this, term)? == PROGRAM,
        Node::Let(_, value, body) => {
            let is_program = degree(this, value)? == PROGRAM;
            // Only a program can bind a representation.
            if degree(this, term)? != PROGRAM || !(is_program || has_kind(this, value)?) {
                let body = this.source.terms.instantiate(body, &[value]);
                return this.term(body).map(Some);
            }
            !is_program
        }
        _ => false,
    };
    passes.then(|| doubled(this, term, |this, rest| this.term(rest))).transpose()
}

/// A function of a kind. It is not passed that kind's family, so it must do without.
fn kind_abstraction(this: &mut Translator, term: Term) -> Checked<Term> {
    this.under(term, |this, variable, body| {
        let (family, body) = (this.variable(variable, Role::Representation)?, this.term(body)?);
        match this.target.terms.mentions(body, family) {
            true => Err(this.refusal(term, "has a type that quantifies over a kind variable")),
            false => Ok(body),
        }
    })
}

/// A binder or an application, doubled to take in a representation. `rest` handles the body or function.
fn doubled(
    this: &mut Translator,
    term: Term,
    rest: fn(&mut Translator, Term) -> Checked<Term>,
) -> Checked<Term> {
    let node = this.source.terms.node(term);
    if let Node::Apply(function, argument) = node {
        let (function, arguments) =
            (rest(this, function)?, [this.term(argument)?, represent(this, argument)?]);
        return Ok(this.target.terms.apply(function, &arguments));
    }
    this.under(term, |this, variable, body| {
        let terms = &this.source.terms;
        let (bound, of) = (terms.variable(variable), terms.binding(variable).1);
        let first = match terms.last_entry(variable) {
            Entry::Definition(_, _, value) => represent(this, value)?,
            _ => representation_type(this, bound, of)?,
        };
        let (representation, body) = (this.variable(variable, Role::Representation)?, rest(this, body)?);
        Ok(this.bind(node, representation, first, body))
    })
}

/// The program that represents a constructor (table 4.10), or the family for a kind (table 4.9).
fn represent(this: &mut Translator, term: Term) -> Checked<Term> {
    if let Node::Local(variable) = this.source.terms.node(term) {
        let representation = this.variable(variable, Role::Representation)?;
        return Ok(this.target.terms.variable(representation));
    }
    this.once(term, Role::Representation, |this| {
        if let Some((name, parameters)) = with_parameters(this, term) {
            return represent_constant(this, term, &name, &parameters);
        }
        match this.source.terms.node(term) {
            Node::Sort(_) => Ok(this.template("*", &[])),
            Node::Product(..) if degree(this, term)? == CONSTRUCTOR => this.namesake("unit"),
            Node::Product(_, _, domain, _) => {
                // A kind can mention a constructor only in a part that computes away.
                let (variable, mut codomain) = this.open(term)?;
                if this.source.terms.mentions(codomain, variable) {
                    codomain = this
                        .source
                        .attempt(&mut this.budget, |checker| checker.reducer().normal_form(codomain))?;
                }
                let parameters = with_families(this, &[domain, codomain])?;
                Ok(this.template("->", &parameters))
            }
            Node::Lambda(..) => doubled(this, term, represent),
            Node::Apply(..) if is_plain_call(this, term)? => doubled(this, term, represent),
            Node::Ascribe(inner, _) => represent(this, inner),
            _ => represent_reduct(this, term),
        }
    })
}

fn represent_constant(this: &mut Translator, term: Term, name: &str, parameters: &[Term]) -> Checked<Term> {
    let parameters = match (name, parameters) {
        ("star" | "Int" | "String" | "Void" | "Unit" | "Pair" | "Sum" | "Exists" | "Rec", _) => {
            return this.namesake("unit");
        }
        ("Positive", &[function]) => return represent(this, function),
        ("pr", &[operator, _, body]) => {
            let source = &mut *this.source;
            let mu = source.terms.find_name("Mu").and_then(|name| source.scope.history(name).next());
            let kind = source.terms.apply(mu.unwrap_or_default(), &[operator]);
            let instance = source.terms.apply(body, &[kind]);
            let mut parameters = with_families(this, parameters)?;
            parameters.push(represent_reduct(this, instance)?);
            parameters
        }
        ("One" | "Times" | "Plus" | "Mu" | "At", _)
        | ("tuple" | "prj1" | "prj2" | "inj1" | "inj2" | "Case" | "fold", _) => {
            with_families(this, parameters)?
        }
        _ => return represent_reduct(this, term),
    };
    Ok(this.template(name, &parameters))
}

/// No program takes a kind, so a function of kinds is represented only once it has been applied.
fn represent_reduct(this: &mut Translator, term: Term) -> Checked<Term> {
    let reduct = this.source.attempt(&mut this.budget, |checker| checker.reducer().head_form(term))?;
    if reduct == term { Err(this.refusal(term, "has no representation")) } else { represent(this, reduct) }
}

fn representation_type(this: &mut Translator, term: Term, of: Term) -> Checked<Term> {
    let image = this.term(term)?;
    if degree(this, of)? > KIND {
        return match template_for_family(this, of)? {
            Some(name) => Ok(this.template(name, &[image])),
            None => Err(this.refusal(term, "has no representation")),
        };
    }
    let family = represent(this, of)?;
    let applied = this.target.terms.apply(family, &[image]);
    Ok(this.target.wording().tidy(applied))
}

/// The template for the type of a family, if `of` is the type of kinds or of operators.
fn template_for_family(this: &mut Translator, of: Term) -> Checked<Option<&'static str>> {
    let of = this.source.attempt(&mut this.budget, |checker| checker.reducer().head_form(of))?;
    let is_operator = this.constant(of).is_some_and(|constant| constant.0 == "Operator");
    Ok(if is_box(this, of) { Some("□") } else { is_operator.then_some("Operator") })
}

fn declare_representation(this: &mut Translator, global: Global) -> Checked<()> {
    let declaration = this.source.terms.declaration(global).clone();
    let (term, of) = (declaration.term, declaration.types[0]);
    let is_represented = has_kind(this, term)? || template_for_family(this, of)?.is_some();
    if !is_represented || declaration.name == this.source.terms.unnamed {
        return Ok(());
    }
    let (name, of) = (this.companion_name(global, "R"), representation_type(this, term, of)?);
    let value = this.value(global).map(|value| represent(this, value)).transpose()?;
    let representation = this.declare(&name, of, value)?;
    this.name(global, Role::Representation, representation);
    Ok(())
}

/// If `term` is a constant with its parameters and no more: the name and those.
fn with_parameters(this: &Translator, term: Term) -> Option<(String, Vec<Term>)> {
    let terms = &this.source.terms;
    this.constant(term)
        .filter(|constant| constant.1.len() == usize::from(terms.missing_parameters(terms.head(term))))
}

/// The images of a constant's parameters, with each kind followed by its family.
fn with_families(this: &mut Translator, parameters: &[Term]) -> Checked<Vec<Term>> {
    let mut images = Vec::new();
    for &parameter in parameters {
        images.push(this.term(parameter)?);
        if degree(this, parameter)? == KIND {
            images.push(represent(this, parameter)?);
        }
    }
    Ok(images)
}

/// Whether an application that is not a constant's to its parameters passes constructors alone.
fn is_plain_call(this: &mut Translator, term: Term) -> Checked<bool> {
    let head = this.source.terms.head(term);
    Ok(this.constant(term).is_some() || has_kind(this, head)?)
}

/// Whether `term` is a constructor, and not a function from kinds to one.
fn has_kind(this: &mut Translator, term: Term) -> Checked<bool> {
    if degree(this, term)? != CONSTRUCTOR {
        return Ok(false);
    }
    let scope = this.source.terms.scope(term);
    let sort = this.source.attempt(&mut this.budget, |checker| {
        let Some(&of) = checker.types_of(scope, term)?.first() else { return Ok(None) };
        let sort = checker.types_of(scope, of)?.first().copied();
        sort.map(|sort| checker.reducer().head_form(sort)).transpose()
    })?;
    Ok(sort.is_some_and(|sort| is_box(this, sort)))
}

fn is_box(this: &Translator, term: Term) -> bool {
    matches!(this.source.terms.node(term), Node::Sort(sort) if this.source.spec.system.sort_name(sort) == "□")
}

/// A function has the degree of its results, and a product that of its codomain.
fn degree(this: &mut Translator, mut term: Term) -> Checked<usize> {
    let mut types_taken = 0;
    loop {
        this.source.attempt(&mut this.budget, |checker| checker.spend(1))?;
        term = match this.source.terms.node(term) {
            Node::Apply(inner, _) | Node::Ascribe(inner, _) => inner,
            Node::Lambda(..) | Node::Product(..) | Node::Let(..) | Node::Fix(..) => this.open(term)?.1,
            Node::Sort(sort) => {
                let name = this.source.spec.system.sort_name(sort);
                let height = SORTS.iter().position(|&known| known == name).unwrap_or(SORTS.len());
                return Ok((KIND + height).saturating_sub(types_taken));
            }
            _ => {
                let Some(&of) = this.source.terms.declared_types(term).first() else { return Ok(PROGRAM) };
                types_taken += 1;
                of
            }
        };
    }
}
