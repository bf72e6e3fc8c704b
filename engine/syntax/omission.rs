//! Which arguments and fields of a term are implicit, and which of those inference would find again.
//!
//! An implicit argument is left out if it stands, under rigid heads alone, in the expected type of the
//! application or in the type of a later argument.

use rustc_hash::FxHashMap;
use sortal_rules::reduction::Reducer;
use sortal_rules::{Context, Entry, Global, Meaning, Node, Outcome, Role, Term, Terms, Work};

use super::{Implicits, estimated_type, implicit_name, is_implicit, plain_name};

/// The numbers of two quoters that do not exist. They wrap an argument in braces, and stand for one that is left out.
pub(super) const BRACED: u32 = u32::MAX;
pub(super) const OMITTED: u32 = u32::MAX - 1;
/// The name of a field that is left out.
pub(super) const SKIPPED: &str = "{";

/// How many parts of a type are looked at.
const MOST_PARTS: usize = 200;

/// What is known of the type that a term must have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Expected {
    Known,
    /// A bit for each argument of its rigid head that is known, the last one lowest.
    Arguments(u64),
    Unknown,
}

pub(super) struct Marker<'a> {
    reducer: Reducer<'a>,
    implicits: Implicits,
    done: FxHashMap<(Term, Expected), Term>,
}

impl<'a> Marker<'a> {
    /// A term of the same shape, with its implicit parts marked.
    pub fn marked(reducer: Reducer<'a>, implicits: Implicits, term: Term) -> Outcome<Term> {
        Marker { reducer, implicits, done: FxHashMap::default() }.mark(term, Expected::Unknown)
    }

    fn mark(&mut self, term: Term, expected: Expected) -> Outcome<Term> {
        let node = self.reducer.terms.node(term);
        let Some((first, second)) = node.children() else { return Ok(term) };
        if let Some(&marked) = self.done.get(&(term, expected)) {
            return Ok(marked);
        }
        self.reducer.spend(20)?;
        let marked = sortal_rules::recurse(|| {
            let (first_expected, second_expected) = match node {
                Node::Apply(..) => return self.application(term, expected),
                Node::Branch(constructor, ..) => {
                    let (body, rest) =
                        (self.branch(term, constructor, first, expected)?, self.mark(second, expected)?);
                    return Ok(self.reducer.terms.rebuild(term, body, rest));
                }
                Node::Ascribe(..) => (Expected::Known, Expected::Unknown),
                Node::Fix(..) => (Expected::Unknown, Expected::Known),
                Node::Product(..) | Node::With(..) => (Expected::Unknown, Expected::Unknown),
                Node::Lambda(..) if expected != Expected::Known => (Expected::Unknown, Expected::Unknown),
                _ => (Expected::Unknown, expected),
            };
            let marked = self.mark(first, first_expected)?;
            let Some(name) = node.binder().filter(|_| self.reducer.terms.loose(second) > 0) else {
                let second = self.mark(second, second_expected)?;
                return Ok(self.reducer.terms.rebuild(term, marked, second));
            };
            let outer = self.reducer.terms.scope(term);
            let entry = match node {
                Node::Let(..) => Entry::Definition(name, estimated_type(&mut self.reducer, first)?, first),
                _ => Entry::Variable(name, first),
            };
            let variable = self.reducer.terms.extend(outer, entry);
            let body = self.reducer.terms.open(second, variable);
            let body = self.mark(body, second_expected)?;
            let body = self.reducer.terms.abstract_over(&[variable], body);
            Ok(self.reducer.terms.rebuild(term, marked, body))
        })?;
        self.done.insert((term, expected), marked);
        Ok(marked)
    }

    fn branch(&mut self, whole: Term, constructor: Global, body: Term, expected: Expected) -> Outcome<Term> {
        let (names, body) = self.reducer.terms.fields(body);
        let of = self.reducer.terms.declaration(constructor).types.first().copied().unwrap_or_default();
        let mut fields = self.reducer.telescope(self.reducer.terms.scope(whole), of)?.0;
        let terms = &mut *self.reducer.terms;
        fields.resize_with(names.len(), || terms.fresh_variable(Context::EMPTY, terms.unnamed, Term::HOLE));
        let variables: Vec<_> = fields.iter().map(|&field| terms.variable(field)).collect();
        let body = terms.instantiate(body, &variables);
        let (mut body, terms) = (self.mark(body, expected)?, &mut *self.reducer.terms);
        // The implicit fields that stand together are written if any of them is used.
        let implicit: Vec<_> =
            fields.iter().map(|&field| is_implicit(terms, terms.binding(field).0)).collect();
        let is_used: Vec<_> = fields
            .iter()
            .map(|&field| self.implicits == Implicits::Shown || terms.mentions(body, field))
            .collect();
        for (position, (&field, name)) in fields.iter().zip(names).enumerate().rev() {
            let is_implicit = implicit[position];
            let before = (0..position).rev().take_while(|&other| implicit[other]);
            let is_written = (position..fields.len())
                .take_while(|&other| implicit[other])
                .chain(before)
                .any(|other| is_used[other]);
            let name = match (is_implicit, is_written) {
                (true, true) => implicit_name(terms, name),
                (true, false) => terms.intern(SKIPPED),
                (false, _) => terms.find_name(plain_name(terms, name)).unwrap_or(name),
            };
            let inner = terms.abstract_over(&[field], body);
            body = terms.make(Node::Field(name, inner));
        }
        Ok(body)
    }

    fn application(&mut self, term: Term, expected: Expected) -> Outcome<Term> {
        let (head, arguments) = self.reducer.terms.spine(term);
        let of = estimated_type(&mut self.reducer, head)?;
        let Parameters { each, result } = self.parameters(term, of, &arguments)?;
        let mut open: Vec<_> = each.iter().filter_map(|parameter| parameter.variable).collect();
        match expected {
            Expected::Known => self.determine(result, &mut open)?,
            Expected::Arguments(known) => {
                let arguments = self.rigid_arguments(result)?.into_iter().rev().zip(0..u64::BITS);
                arguments
                    .filter(|argument| known >> argument.1 & 1 == 1)
                    .try_for_each(|argument| self.determine(argument.0, &mut open))?
            }
            Expected::Unknown => {}
        }
        let mut marked = Vec::new();
        for (&argument, parameter) in arguments.iter().zip(&each) {
            let is_closed =
                |terms: &Terms, part| !open.iter().any(|&variable| terms.mentions(part, variable));
            let is_known = parameter.domain != Term::HOLE && is_closed(self.reducer.terms, parameter.domain);
            let parts = if is_known { Vec::new() } else { self.rigid_arguments(parameter.domain)? };
            let known = parts
                .into_iter()
                .fold(0, |known, part| known << 1 | u64::from(is_closed(self.reducer.terms, part)));
            marked.push((argument, if is_known { Expected::Known } else { Expected::Arguments(known) }));
            if !is_known && !parameter.is_implicit {
                self.determine(parameter.domain, &mut open)?;
            }
        }
        let mut is_written = false;
        let mut written = Vec::new();
        for ((argument, expected), parameter) in marked.into_iter().zip(each).rev() {
            is_written = parameter.is_implicit
                && (is_written || parameter.variable.is_none_or(|variable| open.contains(&variable)));
            let node = match (parameter.is_implicit, is_written) {
                (true, false) => Node::Quote(OMITTED, Term::HOLE),
                (true, true) => Node::Quote(BRACED, self.mark(argument, expected)?),
                (false, _) => self.mark(argument, expected).map(|marked| self.reducer.terms.node(marked))?,
            };
            written.push(self.reducer.terms.make(node));
        }
        written.reverse();
        let head = self.mark(head, Expected::Unknown)?;
        Ok(self.reducer.terms.apply(head, &written))
    }

    /// Walks the function's type, with a variable in place of each implicit argument that could be left out.
    fn parameters(&mut self, term: Term, mut of: Term, arguments: &[Term]) -> Outcome<Parameters> {
        let (mut each, mut variables, mut values) = (Vec::<Parameter>::new(), Vec::new(), Vec::new());
        for &argument in arguments {
            of = self.reducer.head_form(of)?;
            if !self.reducer.terms.is_product(of) {
                // The rest of the type is what the arguments make it, and tells nothing about them.
                let actual = self.reducer.terms.substitute(of, &variables, &values);
                of = self.reducer.head_form(actual)?;
            }
            let Node::Product(name, _, domain, codomain) = self.reducer.terms.node(of) else {
                each.push(Parameter { is_implicit: false, variable: None, domain: Term::HOLE });
                continue;
            };
            let terms = &mut *self.reducer.terms;
            let is_implicit = is_implicit(terms, name);
            let may_go =
                is_implicit && self.implicits == Implicits::Omitted && !is_polymorphic(terms, argument);
            let after = variables.last().copied().unwrap_or(terms.scope(term));
            let variable = may_go.then(|| terms.generic_variable_named(after, name, domain));
            variables.extend(variable);
            values.extend(variable.map(|_| argument));
            of = terms
                .instantiate(codomain, &[variable.map_or(argument, |variable| terms.variable(variable))]);
            each.push(Parameter { is_implicit, variable, domain });
        }
        Ok(Parameters { each, result: of })
    }

    fn rigid_arguments(&mut self, of: Term) -> Outcome<Vec<Term>> {
        let of = self.reducer.head_form(of)?;
        Ok(if self.reducer.terms.is_rigid(of) { self.reducer.terms.spine(of).1.to_vec() } else { Vec::new() })
    }

    /// Drops from `open` the variables that unification with this type would solve.
    fn determine(&mut self, of: Term, open: &mut Vec<Context>) -> Outcome<()> {
        let mut pending = vec![of];
        for _ in 0..MOST_PARTS {
            let Some(part) = pending.pop().filter(|_| !open.is_empty()) else { break };
            if open.iter().all(|&variable| self.reducer.terms.scope(part) < variable) {
                continue;
            }
            let (part, terms) = (self.reducer.head_form(part)?, &mut *self.reducer.terms);
            let (head, arguments) = terms.spine(part);
            match terms.node(head) {
                Node::Local(variable) if open.contains(&variable) => {
                    open.retain(|&other| other != variable || !arguments.is_empty())
                }
                Node::Product(name, _, domain, body) | Node::Lambda(name, domain, body) => {
                    let variable = terms.generic_variable_named(terms.scope(part), name, domain);
                    pending.extend([domain, terms.open(body, variable)]);
                }

                Node::Local(_) => pending.extend(arguments),
                _ if terms.role(part) == Role::Rigid || terms.meaning(head) == Some(Meaning::Assumed) => {
                    pending.extend(arguments)
                }
                _ => {}
            }
        }
        Ok(())
    }
}

struct Parameter {
    is_implicit: bool,
    variable: Option<Context>,
    domain: Term,
}

struct Parameters {
    each: Vec<Parameter>,
    result: Term,
}

/// Inference never proposes a type that starts with an implicit binder.
fn is_polymorphic(terms: &Terms, argument: Term) -> bool {
    let value = terms.definition(argument).unwrap_or(argument);
    matches!(terms.node(value), Node::Product(name, ..) if is_implicit(terms, name))
}
