//! Functions that look into a term, found among the spec's rewrites or built from `case`.
//! They are how a Leibniz proof says "injective" and "distinct".

use sortal_rules::equality::Injectivity;
use sortal_rules::reduction::Reducer;
use sortal_rules::system::Pattern;
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Descent, Global, Meaning, Node, Outcome, Sort, Term};

use super::{Frame, Motive, named_variable};

/// The uses of injectivity and distinctness that a proof is to keep to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expressible {
    Nothing,
    /// Those that a Leibniz proof can express anywhere, in this system.
    Parts,
    /// Those, and a quantifier's body, which is of use only under a like quantifier.
    BodiesToo,
}

impl Injectivity for Expressible {
    fn separates(&self, reducer: &mut Reducer, left: Term, right: Term) -> bool {
        *self != Expressible::Nothing
            && analyse_both(reducer, left, right).iter().any(|(left, right)| left.branch != right.branch)
    }

    fn projects(&self, reducer: &mut Reducer, left: Term, right: Term, part: usize) -> bool {
        *self != Expressible::Nothing && can_project(reducer, left, right, part)
            || *self == Expressible::BodiesToo && part == 1 && find_body_map(reducer, left).is_some()
    }
}

/// A way to take terms apart. Either hands the parts to one of several branches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Analyser {
    /// A constant with `arity` arguments: the subject at this position, and branches elsewhere.
    Constant {
        constant: Global,
        arity: usize,
        subject: usize,
    },
    Case(Global),
}

/// What an analyser does with one term.
pub(super) struct Analysis {
    analyser: Analyser,
    /// What stood for the arguments of a constant.
    arguments: Vec<Term>,
    branch: usize,
    parts: Vec<Term>,
    /// How many more arguments the term needs before it can be analysed.
    missing: usize,
}

/// Gives the result of a branch from its number and its parameters.
type Branches<'a> = dyn FnMut(&mut Checker, usize, &[Term]) -> Term + 'a;

/// A motive that computes to `at` of the part of either side of `whole`; or (`true`) to just that part.
pub(super) fn projection(
    checker: &mut Checker,
    whole: (Term, Term),
    part: usize,
    sort: Sort,
    [example, filler]: [Term; 2],
    at: &Frame,
) -> Outcome<Option<(Motive, bool)>> {
    let Some((analysis, position)) = find_projection(&mut checker.reducer(), whole.0, whole.1, part) else {
        return Ok(None);
    };
    // A part of a higher kind cannot be a result, so the motive moves into the branch instead.
    let is_result = checker.judge().sorts_outright(example)?.contains(&sort);
    let motive = analysing(checker, &analysis, whole.0, sort, &mut |checker, branch, parameters| {
        let part = parameters.get(position).copied().filter(|_| branch == analysis.branch);
        if is_result { part.unwrap_or(filler) } else { at(checker, part.unwrap_or(example)) }
    })?;
    Ok(motive.map(|motive| (motive, is_result)))
}

/// Where `at` puts its argument under a quantifier like this one, a motive that does the same
/// with the body of the quantifier in its hole. `variable` is what that body was opened at.
pub(super) fn under_quantifier(
    checker: &mut Checker,
    quantifier: Term,
    variable: Option<Context>,
    sort: Sort,
    at: &Frame,
) -> Outcome<Option<Motive>> {
    let Some((analysis, inside)) = find_body_map(&mut checker.reducer(), quantifier) else { return Ok(None) };
    let (domain, _) = checker.terms.node(quantifier).children().unwrap_or_default();
    let hole = named_variable(checker, Context::EMPTY, "t", Term::HOLE);
    let marker = checker.terms.apply(
        checker.terms.variable(hole),
        &[variable.map_or(Term::HOLE, |variable| checker.terms.variable(variable))],
    );
    let (mut place, mut path) = (at(checker, marker), Vec::new());
    while checker.terms.head(place) != checker.terms.variable(hole) {
        let (node, Some((first, _))) = (checker.terms.node(place), checker.terms.node(place).children())
        else {
            return Ok(None);
        };
        let variable = node.binder().map(|name| checker.terms.fresh_variable(Context::EMPTY, name, first));
        let child = usize::from(!checker.terms.mentions(first, hole));
        path.push(Descent { parent: place, child, variable });
        place = checker.terms.children_at(place, variable)[child];
    }
    let bound = checker.terms.node(place).children().map(|children| checker.terms.scope(children.1));
    let is_like = |descent: &Descent| {
        descent.child == 1
            && matches!(checker.terms.node(descent.parent), Node::Product(_, _, other, _) if checker.terms.identical(other, domain))
    };
    let binder =
        path.iter().position(|descent| descent.variable == bound).or_else(|| path.iter().rposition(is_like));
    let Some(binder) = binder.filter(|&binder| is_like(&path[binder])) else { return Ok(None) };
    let (above, below) = (&path[..binder], &path[binder + 1..]);
    let body = checker.terms.plug(below, Term::HOLE);
    if path[binder].variable.is_some_and(|variable| checker.terms.mentions(body, variable)) {
        return Ok(None);
    }
    let motive =
        analysing(
            checker,
            &analysis,
            quantifier,
            sort,
            &mut |checker, branch, parameters| match parameters {
                [body] if branch == inside => checker.terms.plug(below, *body),
                [whole] if branch == analysis.branch => *whole,
                _ => quantifier,
            },
        )?;
    Ok(motive.map(|motive| Motive { body: checker.terms.plug(above, motive.body), ..motive }))
}

/// A motive that computes to one result on `left`, and to the other on `right`.
pub(super) fn discriminator(
    checker: &mut Checker,
    left: Term,
    right: Term,
    sort: Sort,
    results: [Term; 2],
) -> Outcome<Option<Motive>> {
    let found = analyse_both(&mut checker.reducer(), left, right)
        .into_iter()
        .find(|(left, right)| left.branch != right.branch);
    let Some((analysis, _)) = found else { return Ok(None) };
    analysing(checker, &analysis, left, sort, &mut |_, branch, _| {
        results[usize::from(branch != analysis.branch)]
    })
}

/// The analyser applied to a hole that `example` fits.
fn analysing(
    checker: &mut Checker,
    analysis: &Analysis,
    example: Term,
    sort: Sort,
    branches: &mut Branches,
) -> Outcome<Option<Motive>> {
    let hole = named_variable(checker, Context::EMPTY, "t", Term::HOLE);
    let mut subject = checker.terms.variable(hole);
    if analysis.missing > 0 {
        let Some(&function) = checker.types_of(checker.terms.scope(example), example)?.first() else {
            return Ok(None);
        };
        let default = branches(checker, usize::MAX, &[]);
        let Some(rest) =
            arguments_for(checker, function, analysis.missing, None, sort, &mut |_, _, _| default)?
        else {
            return Ok(None);
        };
        subject = checker.terms.apply(subject, &rest);
    }
    let body = match analysis.analyser {
        Analyser::Constant { constant, arity, subject: position } => {
            let (head, declared) =
                (checker.terms.declaration(constant).term, checker.terms.declaration(constant).types[0]);
            let arguments =
                arguments_for(checker, declared, arity, Some((position, subject)), sort, branches)?;
            arguments.map(|arguments| checker.terms.apply(head, &arguments))
        }
        Analyser::Case(data) => {
            let mut chain = Term::HOLE;
            for constructor in checker.terms.declaration(data).constructors.clone().into_iter().rev() {
                let of = checker.terms.declaration(constructor).types[0];
                let (fields, _) = checker.reducer().telescope(Context::EMPTY, of)?;
                let values: Vec<_> = fields.iter().map(|&field| checker.terms.variable(field)).collect();
                let body = branches(checker, constructor.index(), &values);
                let body = checker.terms.branch(&fields, body);
                chain = checker.terms.make(Node::Branch(constructor, body, chain));
            }
            Some(checker.terms.make(Node::Case(subject, chain)))
        }
    };
    Ok(body.map(|body| Motive { hole, body }))
}

/// `count` arguments for a function of this type: the subject in its place, and branches elsewhere.
fn arguments_for(
    checker: &mut Checker,
    mut function: Term,
    count: usize,
    subject: Option<(usize, Term)>,
    sort: Sort,
    branches: &mut Branches,
) -> Outcome<Option<Vec<Term>>> {
    let mut arguments = Vec::new();
    for position in 0..count {
        let product = checker.reducer().head_form(function)?;
        let Node::Product(_, _, domain, codomain) = checker.terms.node(product) else { return Ok(None) };
        let argument = match subject {
            Some((place, subject)) if place == position => Some(subject),
            _ => inhabitant(checker, domain, sort, &mut |checker, parameters| {
                branches(checker, position, parameters)
            })?,
        };
        let Some(argument) = argument else { return Ok(None) };
        function = checker.terms.instantiate(codomain, &[argument]);
        arguments.push(argument);
    }
    Ok(Some(arguments))
}

/// A term of this type, where `result` gives one of `sort` from the parameters.
pub(super) fn inhabitant(
    checker: &mut Checker,
    of: Term,
    sort: Sort,
    result: &mut dyn FnMut(&mut Checker, &[Term]) -> Term,
) -> Outcome<Option<Term>> {
    let (parameters, end) = checker.reducer().telescope(Context::EMPTY, of)?;
    let values: Vec<_> = parameters.iter().map(|&parameter| checker.terms.variable(parameter)).collect();
    let body = match checker.terms.node(end) {
        Node::Sort(end) if end == sort => result(checker, &values),
        Node::Sort(end) if checker.system.sorts_above(sort).any(|above| above == end) => {
            checker.terms.make(Node::Sort(sort))
        }
        _ => return Ok(None),
    };
    Ok(Some(checker.terms.lambda(&parameters, body)))
}

pub(super) fn can_project(reducer: &mut Reducer, left: Term, right: Term, part: usize) -> bool {
    find_projection(reducer, left, right, part).is_some()
}

/// An analysis that turns `forall X:K. T` into `Out (forall X:K. In T)`, and the position of `In`.
pub(super) fn find_body_map(reducer: &mut Reducer, quantifier: Term) -> Option<(Analysis, usize)> {
    let Node::Product(.., body) = reducer.terms.node(quantifier) else { return None };
    analyse(reducer, quantifier).into_iter().find_map(|analysis| {
        let Node::Product(.., mapped) = reducer.terms.node(*analysis.parts.first()?) else { return None };
        let Node::Apply(function, argument) = reducer.terms.node(mapped) else { return None };
        let Node::Apply(abstracted, _) = reducer.terms.node(argument) else { return None };
        let keeps_body = reducer
            .terms
            .node(abstracted)
            .children()
            .is_some_and(|children| reducer.terms.identical(children.1, body));
        let position =
            analysis.arguments.iter().position(|&argument| argument == function).filter(|_| keeps_body)?;
        Some((analysis, position))
    })
}

fn find_projection(reducer: &mut Reducer, left: Term, right: Term, part: usize) -> Option<(Analysis, usize)> {
    let wanted = [left, right].map(|whole| match reducer.terms.node(whole) {
        Node::Product(_, _, domain, body) => [domain, body][part],
        _ => reducer.terms.spine(whole).1[part],
    });
    analyse_both(reducer, left, right)
        .into_iter()
        .filter(|(left, right)| left.branch == right.branch)
        .find_map(|(left, right)| {
            let mut pairs = left.parts.iter().zip(&right.parts);
            let position = pairs.position(|(&left, &right)| {
                reducer.terms.identical(left, wanted[0]) && reducer.terms.identical(right, wanted[1])
            })?;
            Some((left, position))
        })
}

fn analyse_both(reducer: &mut Reducer, left: Term, right: Term) -> Vec<(Analysis, Analysis)> {
    let mut others = analyse(reducer, right);
    let pair_up = |analysis: Analysis| {
        let position = others.iter().position(|other| other.analyser == analysis.analyser)?;
        Some((analysis, others.swap_remove(position)))
    };
    analyse(reducer, left).into_iter().filter_map(pair_up).collect()
}

fn analyse(reducer: &mut Reducer, term: Term) -> Vec<Analysis> {
    let (head, parts) = reducer.terms.spine(term);
    let mut analyses = Vec::new();
    for rule in reducer.system.rewrites.clone() {
        let mut inspected =
            rule.arguments.iter().enumerate().filter(|pair| !matches!(pair.1, Pattern::Variable { .. }));
        let (Some((subject, pattern)), None) = (inspected.next(), inspected.next()) else { continue };
        if pattern.has_path() {
            continue;
        }
        let missing = if let Pattern::Rigid(_, patterns) = pattern {
            patterns.len().saturating_sub(parts.len())
        } else {
            0
        };
        let mut arguments: Vec<_> =
            rule.variables.iter().map(|&variable| reducer.terms.variable(variable)).collect();
        arguments.resize(rule.arguments.len(), Term::HOLE);
        arguments[subject..].rotate_right(1);
        arguments[subject] = reducer.terms.apply(term, &vec![Term::HOLE; missing]);
        let Ok(Some(result)) = reducer.rewrite(&rule, &arguments) else { continue };
        let (called, parts) = reducer.terms.spine(result);
        let analyser = Analyser::Constant { constant: rule.head, arity: arguments.len(), subject };
        let branch =
            arguments.iter().position(|&argument| argument == called).filter(|&branch| branch != subject);
        analyses.extend(branch.map(|branch| Analysis {
            analyser,
            arguments,
            branch,
            parts: parts.to_vec(),
            missing,
        }));
    }
    if let (Node::Global(constructor), Some(Meaning::Constructor { arity })) =
        (reducer.terms.node(head), reducer.terms.meaning(head))
    {
        let data = reducer
            .terms
            .globals()
            .rev()
            .find(|&data| reducer.terms.declaration(data).constructors.contains(&constructor));
        let missing = (arity as usize).saturating_sub(parts.len());
        let analyser = data
            .map(Analyser::Case)
            .filter(|_| reducer.system.cases.iter().any(|case| !reducer.system.is_lowest(case.1)));
        analyses.extend(analyser.map(|analyser| Analysis {
            analyser,
            arguments: Vec::new(),
            branch: constructor.index(),
            parts: parts.to_vec(),
            missing,
        }));
    }
    analyses
}
