//! From `lk` to `lkr` (Weirich 2002, table 7.5): wherever a program binds or passes a constructor, it
//! also binds or passes the closed representation, and `typerec` is given that.

mod representations;

use sortal_rules::{Node, Term, Work};

use super::Translation;
use super::translator::{Role, Translator};
use crate::source::Checked;

pub(super) const LK_TO_LKR: Translation = Translation {
    from: "lk",
    to: "lkr",
    preamble: r#"system "lkr";"#,
    // A mode becomes its return constructor.
    renamed: &[("Branch", "Poly")],
    templates: &[
        ("Mode", "* -> *"),
        ("Exists", r"\k. \f : k -> *. Exists k (\a:k. Prod (Closed k a) (f a))"),
        (
            "pack",
            r"\k f. \(a : k) (ra : Closed k a) (x : f a).
                pack k (\a:k. Prod (Closed k a) (f a)) a (pair (Closed k a) (f a) ra x)",
        ),
        (
            "unpack",
            r"\k f r. \(package : Exists k (\a:k. Prod (Closed k a) (f a))) (body : forall a:k. Closed k a -> f a -> r).
                unpack k (\a:k. Prod (Closed k a) (f a)) r package
                  (\(a : k) (both : Prod (Closed k a) (f a)).
                    body a (first (Closed k a) (f a) both) (second (Closed k a) (f a) both))",
        ),
    ],
    special: split,
    companion: representations::declare,
};

/// Of the branches of `lk`, how many come before the three that take a kind. `lkr` has those three at
/// `*` alone, and lacks the last, for the quantifier over kinds.
const PLAIN_BRANCHES: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Program,
    Constructor,
    Kind,
    /// A sort, a mode or branches, or the type of one.
    Other,
}

fn split(this: &mut Translator, term: Term) -> Checked<Option<Term>> {
    if let Some((name, arguments)) = this.constant(term)
        && let Some(image) = constant(this, term, &name, &arguments)?
    {
        return Ok(Some(image));
    }
    // The types that checking fills in have redexes whose functions take kinds.
    let (head, arguments) = this.source.terms.spine(term);
    if let (Node::Lambda(_, domain, body), [first, later @ ..]) =
        (this.source.terms.node(head), &arguments[..])
        && (domain == sort(this, "□") || matches!(level(this, term)?, Level::Constructor | Level::Kind))
    {
        let function = this.source.terms.instantiate(body, &[*first]);
        let reduct = this.source.terms.apply(function, later);
        return this.term(reduct).map(Some);
    }
    let node = this.source.terms.node(term);
    match node {
        Node::Lambda(_, domain, _) | Node::Product(_, _, domain, _) if domain == sort(this, "□") => {
            Err(this
                .refusal(term, "abstracts over a kind")
                .note("`lkr` has no kind polymorphism, so only a branch of `typerec` may begin with a kind"))
        }
        Node::Lambda(_, domain, _) | Node::Product(_, _, domain, _) => {
            let passing = if let Node::Lambda(..) = node { Level::Program } else { Level::Constructor };
            if level(this, domain)? != Level::Kind || level(this, term)? != passing {
                return Ok(None);
            }
            this.under(term, |this, variable, body| {
                let parts = [domain, this.source.terms.variable(variable)];
                let of = this.apply(this.namesake("Closed")?, &parts)?;
                let (representation, body) =
                    (this.variable(variable, Role::Representation)?, this.term(body)?);
                Ok(this.bind(node, representation, of, body))
            })
            .map(Some)
        }
        Node::Apply(function, argument)
            if level(this, argument)? == Level::Constructor && level(this, term)? == Level::Program =>
        {
            let (function, image) = (this.term(function)?, this.term(argument)?);
            let representation = representations::closed(this, argument)?;
            Ok(Some(this.target.terms.apply(function, &[image, representation])))
        }
        // A type cannot use a program, whose representations would not be in scope there.
        Node::Let(_, value, _)
            if level(this, value)? == Level::Program && level(this, term)? == Level::Constructor =>
        {
            let body = this.open(term)?.1;
            this.term(body).map(Some)
        }
        _ => Ok(None),
    }
}

/// The image of a constant of `lk` with these arguments, unless it is that of an ordinary application.
fn constant(this: &mut Translator, term: Term, name: &str, arguments: &[Term]) -> Checked<Option<Term>> {
    Ok(Some(match (name, arguments) {
        ("Unary", &[result]) => this.term(result)?,
        ("Mode", []) | ("Exists", [_]) | ("pack", [_, _]) | ("unpack", [_, _, _]) => {
            let parameters = this.all(arguments)?;
            this.template(name, &parameters)
        }
        ("typerec", &[mode, kind, constructor, branches]) => {
            let [result, image] = [this.term(mode)?, this.term(kind)?];
            let representation = representations::closed(this, constructor)?;
            let representation = match this.target.terms.node(representation) {
                Node::Lambda(_, _, body) => this.target.terms.instantiate(body, &[result]),
                _ => this.target.terms.apply(representation, &[result]),
            };
            let parts = [
                result,
                image,
                shape(this, kind)?,
                this.term(constructor)?,
                this.term(branches)?,
                representation,
            ];
            let typerec = this.namesake("typerec")?;
            this.target.terms.apply(typerec, &parts)
        }
        ("branches", [kept @ .., _]) => {
            let (mut kept, star) = (kept.to_vec(), sort(this, "*"));
            for branch in &mut kept[1 + PLAIN_BRANCHES..] {
                *branch = this.source.terms.apply(*branch, &[star]);
            }
            this.apply(this.namesake(name)?, &kept)?
        }
        ("Result" | "Places", _)
            if let reduct = head_form(this, term)?
                && reduct != term =>
        {
            this.term(reduct)?
        }
        _ if level(this, term)? != Level::Program => return Ok(None),
        // A constant is passed no representations, so it cannot go without its types.
        _ => match arguments.len().cmp(&leading_types(this, term, name)?) {
            std::cmp::Ordering::Greater => return Ok(None),
            std::cmp::Ordering::Equal => this.apply(this.namesake(name)?, arguments)?,
            std::cmp::Ordering::Less => {
                let scope = this.source.terms.scope(term);
                let of = this.source.attempt(&mut this.budget, |checker| checker.types_of(scope, term))?;
                let of = head_form(this, of.first().copied().unwrap_or_default())?;
                let Node::Product(name, _, domain, _) = this.source.terms.node(of) else { return Ok(None) };
                let expanded = this.source.terms.eta_expand(term, name, domain);
                this.term(expanded)?
            }
        },
    }))
}

/// How many arguments the head of `term` takes, up to the last type that needs no representation.
fn leading_types(this: &mut Translator, term: Term, name: &str) -> Checked<usize> {
    let mut of = this.source.terms.declared_types(this.source.terms.head(term))[0];
    let (mut taken, mut leading) = (0, 0);
    while let Node::Product(_, _, domain, _) = this.source.terms.node(of) {
        taken += 1;
        if level(this, domain)? == Level::Kind {
            leading = taken;
        }
        of = this.open(of)?.1;
    }
    // A package holds the representation of the type that it hides.
    Ok(leading - usize::from(name == "pack"))
}

/// The kind, in the form that erasure keeps.
fn shape(this: &mut Translator, kind: Term) -> Checked<Term> {
    this.spend()?;
    let kind = head_form(this, kind)?;
    match this.source.terms.node(kind) {
        Node::Sort(_) => this.namesake("star"),
        Node::Product(_, _, from, to) if this.source.terms.loose(to) == 0 => {
            let mut parts = this.all(&[from, to])?;
            for part in [from, to] {
                parts.push(sortal_rules::recurse(|| shape(this, part))?);
            }
            let arrow = this.namesake("arrow")?;
            Ok(this.target.terms.apply(arrow, &parts))
        }
        _ => Err(this.refusal(kind, "is not a kind made of `*` and arrows")),
    }
}

fn head_form(this: &mut Translator, term: Term) -> Checked<Term> {
    this.source.attempt(&mut this.budget, |checker| checker.reducer().head_form(term))
}

fn sort(this: &mut Translator, name: &str) -> Term {
    let system = &this.source.spec.system;
    let sort = system.all_sorts().find(|&sort| system.sort_name(sort) == name);
    sort.map_or(Term::HOLE, |sort| this.source.terms.make(Node::Sort(sort)))
}

/// A term is at the level of its head, and a product at that of its codomain.
fn level(this: &mut Translator, mut term: Term) -> Checked<Level> {
    let [star, square] = ["*", "□"].map(|name| sort(this, name));
    loop {
        term = match this.source.terms.node(term) {
            Node::Apply(inner, _) | Node::Ascribe(inner, _) => inner,
            Node::Lambda(..) | Node::Let(..) | Node::Fix(..) | Node::Product(..) => this.open(term)?.1,
            Node::Sort(_) => return Ok(if term == star { Level::Kind } else { Level::Other }),
            _ => break,
        };
        this.source.attempt(&mut this.budget, |checker| checker.spend(1))?;
    }
    let Some(&of) = this.source.terms.declared_types(term).first() else { return Ok(Level::Program) };
    let scope = this.source.terms.scope(of);
    let (_, result) =
        this.source.attempt(&mut this.budget, |checker| checker.reducer().telescope(scope, of))?;
    if result == star || result == square {
        return Ok(if result == star { Level::Constructor } else { Level::Kind });
    }
    let terms = &this.source.terms;
    if let Node::Sort(_) = terms.node(result) {
        return Ok(Level::Other);
    }
    // What has a type is one level below it.
    Ok(match sortal_rules::recurse(|| level(this, result))? {
        Level::Kind => Level::Constructor,
        Level::Constructor => Level::Program,
        _ => Level::Other,
    })
}
