//! The terms of `lkr` that represent a constructor (Weirich 2002, table 7.6).

use sortal_rules::{Global, Node, Term, recurse};

use super::{Level, head_form, level, sort};
use crate::questions::translate::translator::{Role, Translator};
use crate::source::{Checked, Verdict};

/// The analysis that an open representation is for.
struct Analysis {
    /// Its return constructor, in the target.
    result: Term,
    /// The variables that the constructor itself binds, each with its open representation.
    bound: Vec<(Term, Term)>,
}

/// The representation that serves every analysis.
pub(super) fn closed(this: &mut Translator, constructor: Term) -> Checked<Term> {
    this.once(constructor, Role::Representation, |this| {
        let kind = this.template("Mode", &[]);
        let (variable, result) = this.fresh("R", kind);
        let body = open(this, constructor, &mut Analysis { result, bound: Vec::new() })?;
        Ok(this.target.terms.lambda(&[variable], body))
    })
}

fn open(this: &mut Translator, constructor: Term, analysis: &mut Analysis) -> Checked<Term> {
    this.spend()?;
    recurse(|| open_by_form(this, constructor, analysis))
}

fn open_by_form(this: &mut Translator, constructor: Term, analysis: &mut Analysis) -> Checked<Term> {
    let star = sort(this, "*");
    let operator = |this: &mut Translator, name: &str, result| {
        let operator = this.namesake(name)?;
        Checked::Ok(this.target.terms.apply(operator, &[result]))
    };
    if let Some((name, arguments)) = this.constant(constructor) {
        match (name.as_str(), &arguments[..]) {
            ("Int" | "String" | "Unit" | "Prod" | "Sum" | "Mu", []) => {
                return operator(this, &format!("r{name}"), analysis.result);
            }
            ("MuAt" | "Exists", &[kind]) if head_form(this, kind)? == star => {
                return operator(this, if name == "MuAt" { "rMuAt" } else { "rSome" }, analysis.result);
            }
            ("MuAt" | "Exists", [_]) => return Err(this.refusal(constructor, UNREPRESENTED)),
            ("Prod" | "Sum" | "Mu" | "MuAt" | "Exists", _) => {}
            _ => return unfolded(this, constructor, analysis),
        }
    }
    let node = this.source.terms.node(constructor);
    match node {
        _ if let Some(known) = analysis.bound.iter().rfind(|known| known.0 == constructor) => Ok(known.1),
        _ if let Some(known) = this.known(constructor, Role::Representation)
            && node.children().is_none() =>
        {
            Ok(match this.target.terms.node(known) {
                Node::Lambda(_, _, body) => this.target.terms.instantiate(body, &[analysis.result]),
                _ => this.target.terms.apply(known, &[analysis.result]),
            })
        }
        Node::Apply(function, argument) if level(this, argument)? == Level::Constructor => {
            let function = open(this, function, analysis)?;
            pass(this, function, argument, analysis)
        }
        Node::Lambda(_, kind, _) => this.under(constructor, |this, variable, body| {
            let bound = this.source.terms.variable(variable);
            let parts = this.all(&[kind, bound])?;
            let (family, [poly, closed]) =
                (operator(this, "Rep", analysis.result)?, [this.namesake("Poly")?, this.namesake("Closed")?]);
            let open_type = this.target.terms.apply(poly, &[family, parts[0], parts[1]]);
            let closed_type = this.target.terms.apply(closed, &parts);
            let closed = this.variable(variable, Role::Representation)?;
            let (given, representation) = this.fresh("open", open_type);
            analysis.bound.push((bound, representation));
            let body = open(this, body, analysis)?;
            analysis.bound.pop();
            let body = this.target.terms.lambda(&[given], body);
            Ok(this.bind(node, closed, closed_type, body))
        }),
        Node::Product(name, _, domain, codomain) => {
            if level(this, domain)? == Level::Constructor {
                let arrow = operator(this, "rArrow", analysis.result)?;
                let (from, to) = (pass(this, arrow, domain, analysis)?, this.open(constructor)?.1);
                return pass(this, from, to, analysis);
            }
            if head_form(this, domain)? != star {
                return Err(this.refusal(constructor, UNREPRESENTED));
            }
            let (all, body) = (
                operator(this, "rAll", analysis.result)?,
                this.source.terms.make(Node::Lambda(name, domain, codomain)),
            );
            pass(this, all, body, analysis)
        }
        Node::Ascribe(inner, _) => open(this, inner, analysis),
        Node::Let(_, value, body) => {
            let body = this.source.terms.instantiate(body, &[value]);
            open(this, body, analysis)
        }
        _ => unfolded(this, constructor, analysis),
    }
}

const UNREPRESENTED: &str = "has no representation, since `lkr` represents this operator at `*` alone";

fn unfolded(this: &mut Translator, constructor: Term, analysis: &mut Analysis) -> Checked<Term> {
    match head_form(this, constructor)? {
        same if same == constructor => Err(this.refusal(constructor, "has no representation")),
        reduct => open(this, reduct, analysis),
    }
}

/// Gives `function` a constructor, and both of its representations.
fn pass(this: &mut Translator, function: Term, argument: Term, analysis: &mut Analysis) -> Checked<Term> {
    let parts = [this.term(argument)?, closed(this, argument)?, open(this, argument, analysis)?];
    Ok(this.target.terms.apply(function, &parts))
}

/// Declares the representation of a declared constructor.
pub(super) fn declare(this: &mut Translator, global: Global) -> Checked<()> {
    let declaration = this.source.terms.declaration(global).clone();
    if declaration.name == this.source.terms.unnamed || level(this, declaration.term)? != Level::Constructor {
        return Ok(());
    }
    let value = match this.value(global).map(|value| closed(this, value)).transpose() {
        // It may still be used in types. A use that needs the representation is refused.
        Err(problem) if problem.verdict == Verdict::Unusable => return Ok(()),
        value => value?,
    };
    let of = this.apply(this.namesake("Closed")?, &[declaration.types[0], declaration.term])?;
    this.declare_companion(global, "r", of, value)
}
