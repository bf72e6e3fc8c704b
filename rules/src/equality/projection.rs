//! Functions that look into a term, found among the spec's rewrites or built from `case`.
//! They are how a Leibniz proof says "injective" and "distinct".

use super::Descent;
use super::leibniz::{Frame, Motive};
use crate::reduction::Pattern;
use crate::{Context, Global, Kernel, Meaning, Node, Outcome, Sort, Term};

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
type Branches<'a> = dyn FnMut(&mut Kernel, usize, &[Term]) -> Term + 'a;

impl Kernel {
    pub(super) fn can_project(&mut self, left: Term, right: Term, part: usize) -> bool {
        self.find_projection(left, right, part).is_some()
    }

    pub(super) fn can_discriminate(&mut self, left: Term, right: Term) -> bool {
        self.analyse_both(left, right).iter().any(|(left, right)| left.branch != right.branch)
    }

    /// A motive that computes to `at` of the part of either side of `whole`; or (`true`) to just that part.
    pub(super) fn projection(
        &mut self,
        whole: (Term, Term),
        part: usize,
        sort: Sort,
        [example, filler]: [Term; 2],
        at: &Frame,
    ) -> Outcome<Option<(Motive, bool)>> {
        let Some((analysis, position)) = self.find_projection(whole.0, whole.1, part) else {
            return Ok(None);
        };
        // A part of a higher kind cannot be a result, so the motive moves into the branch instead.
        let is_result = self.sorts_outright(example)?.contains(&sort);
        let motive = self.analysing(&analysis, whole.0, sort, &mut |kernel, branch, parameters| {
            let part = parameters.get(position).copied().filter(|_| branch == analysis.branch);
            if is_result { part.unwrap_or(filler) } else { at(kernel, part.unwrap_or(example)) }
        })?;
        Ok(motive.map(|motive| (motive, is_result)))
    }

    /// An analysis that turns `forall X:K. T` into `Out (forall X:K. In T)`, and the position of `In`.
    pub(super) fn find_body_map(&mut self, quantifier: Term) -> Option<(Analysis, usize)> {
        let Node::Product(.., body) = self.node(quantifier) else { return None };
        self.analyse(quantifier).into_iter().find_map(|analysis| {
            let Node::Product(.., mapped) = self.node(*analysis.parts.first()?) else { return None };
            let Node::Apply(function, argument) = self.node(mapped) else { return None };
            let Node::Apply(abstracted, _) = self.node(argument) else { return None };
            let keeps_body = self
                .node(abstracted)
                .children()
                .is_some_and(|children| self.terms.identical(children.1, body));
            let position = analysis
                .arguments
                .iter()
                .position(|&argument| argument == function)
                .filter(|_| keeps_body)?;
            Some((analysis, position))
        })
    }

    /// Where `at` puts its argument under a quantifier like this one, a motive that does the same
    /// with the body of the quantifier in its hole. `variable` is what that body was opened at.
    pub(super) fn under_quantifier(
        &mut self,
        quantifier: Term,
        variable: Option<Context>,
        sort: Sort,
        at: &Frame,
    ) -> Outcome<Option<Motive>> {
        let Some((analysis, inside)) = self.find_body_map(quantifier) else { return Ok(None) };
        let (domain, _) = self.node(quantifier).children().unwrap_or_default();
        let hole = self.named_variable(Context::EMPTY, "t", Term::HOLE);
        let marker = self.terms.apply(
            self.terms.variable(hole),
            &[variable.map_or(Term::HOLE, |variable| self.terms.variable(variable))],
        );
        let (mut place, mut path) = (at(self, marker), Vec::new());
        while self.terms.head(place) != self.terms.variable(hole) {
            let (node, Some((first, _))) = (self.node(place), self.node(place).children()) else {
                return Ok(None);
            };
            let variable = node.binder().map(|name| self.terms.fresh_variable(Context::EMPTY, name, first));
            let child = usize::from(!self.terms.mentions(first, hole));
            path.push(Descent { parent: place, child, variable });
            place = self.terms.children_at(place, variable)[child];
        }
        let bound = self.node(place).children().map(|children| self.terms.scope(children.1));
        let is_like = |descent: &Descent| {
            descent.child == 1
                && matches!(self.node(descent.parent), Node::Product(_, _, other, _) if self.terms.identical(other, domain))
        };
        let binder = path
            .iter()
            .position(|descent| descent.variable == bound)
            .or_else(|| path.iter().rposition(is_like));
        let Some(binder) = binder.filter(|&binder| is_like(&path[binder])) else { return Ok(None) };
        let (above, below) = (&path[..binder], &path[binder + 1..]);
        let body = self.terms.plug(below, Term::HOLE);
        if path[binder].variable.is_some_and(|variable| self.terms.mentions(body, variable)) {
            return Ok(None);
        }
        let motive =
            self.analysing(
                &analysis,
                quantifier,
                sort,
                &mut |kernel, branch, parameters| match parameters {
                    [body] if branch == inside => kernel.terms.plug(below, *body),
                    [whole] if branch == analysis.branch => *whole,
                    _ => quantifier,
                },
            )?;
        Ok(motive.map(|motive| Motive { body: self.terms.plug(above, motive.body), ..motive }))
    }

    /// A motive that computes to one result on `left`, and to the other on `right`.
    pub(super) fn discriminator(
        &mut self,
        left: Term,
        right: Term,
        sort: Sort,
        results: [Term; 2],
    ) -> Outcome<Option<Motive>> {
        let found =
            self.analyse_both(left, right).into_iter().find(|(left, right)| left.branch != right.branch);
        let Some((analysis, _)) = found else { return Ok(None) };
        self.analysing(&analysis, left, sort, &mut |_, branch, _| {
            results[usize::from(branch != analysis.branch)]
        })
    }

    fn find_projection(&mut self, left: Term, right: Term, part: usize) -> Option<(Analysis, usize)> {
        let wanted = [left, right].map(|whole| match self.node(whole) {
            Node::Product(_, _, domain, body) => [domain, body][part],
            _ => self.terms.spine(whole).1[part],
        });
        self.analyse_both(left, right)
            .into_iter()
            .filter(|(left, right)| left.branch == right.branch)
            .find_map(|(left, right)| {
                let mut pairs = left.parts.iter().zip(&right.parts);
                let position = pairs.position(|(&left, &right)| {
                    self.terms.identical(left, wanted[0]) && self.terms.identical(right, wanted[1])
                })?;
                Some((left, position))
            })
    }

    fn analyse_both(&mut self, left: Term, right: Term) -> Vec<(Analysis, Analysis)> {
        let mut others = self.analyse(right);
        let pair_up = |analysis: Analysis| {
            let position = others.iter().position(|other| other.analyser == analysis.analyser)?;
            Some((analysis, others.swap_remove(position)))
        };
        self.analyse(left).into_iter().filter_map(pair_up).collect()
    }

    fn analyse(&mut self, term: Term) -> Vec<Analysis> {
        let (head, parts) = self.terms.spine(term);
        let mut analyses = Vec::new();
        for rule in self.rewrites.clone() {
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
                rule.variables.iter().map(|&variable| self.terms.variable(variable)).collect();
            arguments.resize(rule.arguments.len(), Term::HOLE);
            arguments[subject..].rotate_right(1);
            arguments[subject] = self.terms.apply(term, &vec![Term::HOLE; missing]);
            let Ok(Some(result)) = self.rewrite(&rule, &arguments) else { continue };
            let (called, parts) = self.terms.spine(result);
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
            (self.node(head), self.terms.meaning(head))
        {
            let data = self
                .terms
                .globals()
                .rev()
                .find(|&data| self.terms.declaration(data).constructors.contains(&constructor));
            let missing = (arity as usize).saturating_sub(parts.len());
            let analyser = data
                .map(Analyser::Case)
                .filter(|_| self.system.cases.iter().any(|case| !self.system.is_lowest(case.1)));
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

    /// The analyser applied to a hole that `example` fits.
    fn analysing(
        &mut self,
        analysis: &Analysis,
        example: Term,
        sort: Sort,
        branches: &mut Branches,
    ) -> Outcome<Option<Motive>> {
        let hole = self.named_variable(Context::EMPTY, "t", Term::HOLE);
        let mut subject = self.terms.variable(hole);
        if analysis.missing > 0 {
            let Some(&function) = self.types_of(self.terms.scope(example), example)?.first() else {
                return Ok(None);
            };
            let default = branches(self, usize::MAX, &[]);
            let Some(rest) =
                self.arguments_for(function, analysis.missing, None, sort, &mut |_, _, _| default)?
            else {
                return Ok(None);
            };
            subject = self.terms.apply(subject, &rest);
        }
        let body = match analysis.analyser {
            Analyser::Constant { constant, arity, subject: position } => {
                let (head, declared) =
                    (self.terms.declaration(constant).term, self.terms.declaration(constant).types[0]);
                let arguments =
                    self.arguments_for(declared, arity, Some((position, subject)), sort, branches)?;
                arguments.map(|arguments| self.terms.apply(head, &arguments))
            }
            Analyser::Case(data) => {
                let mut chain = Term::HOLE;
                for constructor in self.terms.declaration(data).constructors.clone().into_iter().rev() {
                    let (fields, _) =
                        self.telescope(Context::EMPTY, self.terms.declaration(constructor).types[0])?;
                    let values: Vec<_> = fields.iter().map(|&field| self.terms.variable(field)).collect();
                    let body = branches(self, constructor.index(), &values);
                    let body = self.terms.branch(&fields, body);
                    chain = self.terms.make(Node::Branch(constructor, body, chain));
                }
                Some(self.terms.make(Node::Case(subject, chain)))
            }
        };
        Ok(body.map(|body| Motive { hole, body }))
    }

    /// `count` arguments for a function of this type: the subject in its place, and branches elsewhere.
    fn arguments_for(
        &mut self,
        mut function: Term,
        count: usize,
        subject: Option<(usize, Term)>,
        sort: Sort,
        branches: &mut Branches,
    ) -> Outcome<Option<Vec<Term>>> {
        let mut arguments = Vec::new();
        for position in 0..count {
            let product = self.head_form(function)?;
            let Node::Product(_, _, domain, codomain) = self.node(product) else { return Ok(None) };
            let argument = match subject {
                Some((place, subject)) if place == position => Some(subject),
                _ => self.inhabitant(domain, sort, &mut |kernel, parameters| {
                    branches(kernel, position, parameters)
                })?,
            };
            let Some(argument) = argument else { return Ok(None) };
            function = self.terms.instantiate(codomain, &[argument]);
            arguments.push(argument);
        }
        Ok(Some(arguments))
    }

    /// A term of this type, where `result` gives one of `sort` from the parameters.
    pub(super) fn inhabitant(
        &mut self,
        of: Term,
        sort: Sort,
        result: &mut dyn FnMut(&mut Kernel, &[Term]) -> Term,
    ) -> Outcome<Option<Term>> {
        let (parameters, end) = self.telescope(Context::EMPTY, of)?;
        let values: Vec<_> = parameters.iter().map(|&parameter| self.terms.variable(parameter)).collect();
        let body = match self.node(end) {
            Node::Sort(end) if end == sort => result(self, &values),
            Node::Sort(end) if self.system.sorts_above(sort).any(|above| above == end) => {
                self.terms.make(Node::Sort(sort))
            }
            _ => return Ok(None),
        };
        Ok(Some(self.terms.lambda(&parameters, body)))
    }
}
