//! From rules as written to plans: each rule's goals in an order that binds a variable before it is needed.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use sortal_rules::{Context, Term};

use super::relations::Given;
use super::table::Value;
use crate::questions::matching::Matcher;
use crate::questions::patterns::read_pattern;
use crate::questions::query::parse_sorts;
use crate::session::Session;
use crate::source::{Checked, Diagnostic, Span, suggestion};
use crate::syntax::datalog::{self, Atom, Clause, Comparison, Goal, Operand};

const MOST_GOALS: usize = 500;

pub struct Pattern {
    pub term: Term,
    pub matcher: Matcher,
    /// Each `?x` in it, with its slot.
    pub slots: Vec<(Context, usize)>,
}

pub enum Argument {
    Any,
    Constant(Value),
    /// A position in the rule's bindings.
    Variable(usize),
    Pattern(Box<Pattern>),
}

impl Argument {
    fn slots(&self) -> Vec<usize> {
        match self {
            Argument::Variable(slot) => vec![*slot],
            Argument::Pattern(pattern) => pattern.slots.iter().map(|slot| slot.1).collect(),
            _ => Vec::new(),
        }
    }

    fn is_known(&self, bound: &[bool]) -> bool {
        matches!(self, Argument::Constant(_)) || matches!(*self, Argument::Variable(slot) if bound[slot])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Holds(usize),
    Fails(usize),
    /// Its first argument is known.
    Compares(Comparison),
}

pub struct Step {
    pub test: Test,
    pub arguments: Vec<Argument>,
    /// The positions of the arguments whose values are known before it.
    pub known: Vec<usize>,
    spans: Vec<Span>,
    span: Span,
}

impl Step {
    pub fn relation(&self) -> Option<usize> {
        if let Test::Holds(relation) | Test::Fails(relation) = self.test { Some(relation) } else { None }
    }

    /// `None` if it must wait. Otherwise, the lower the sooner: tests, then joins, then products.
    fn urgency(&self, bound: &[bool]) -> Option<u8> {
        let is_bound = |slot: &usize| bound[*slot];
        let slots: Vec<_> = self.arguments.iter().flat_map(Argument::slots).collect();
        let known = self.arguments.iter().filter(|argument| argument.is_known(bound)).count();
        let is_ready = match self.test {
            Test::Holds(_) if slots.iter().all(is_bound) => true,
            Test::Holds(_) => return Some(if slots.iter().any(is_bound) { 1 } else { 2 }),
            Test::Fails(_) => slots.iter().all(is_bound),
            Test::Compares(Comparison::Equal) => known > 0,
            Test::Compares(Comparison::Different) => known > 0 && slots.iter().all(is_bound),
            Test::Compares(_) => known == 2,
        };
        is_ready.then_some(0)
    }
}

pub struct Rule {
    pub relation: usize,
    pub head: Vec<Argument>,
    pub steps: Vec<Step>,
    /// By slot.
    pub variables: Vec<String>,
}

/// Relations are numbered: those that are given, and then those that rules define.
pub struct Program {
    /// Each with its number of arguments.
    pub relations: Vec<(String, usize)>,
    pub rules: Vec<Rule>,
    numbers: FxHashMap<String, usize>,
}

impl Program {
    pub fn new(session: &mut Session, clauses: &[Clause]) -> Checked<Program> {
        let relations = Given::ALL.map(|given| (given.1.to_owned(), given.2)).to_vec();
        let numbers = relations.iter().map(|relation| relation.0.clone()).zip(0..).collect();
        let mut program = Program { relations, rules: Vec::new(), numbers };
        for Clause { head, .. } in clauses {
            let next = program.relations.len();
            match *program.numbers.entry(head.relation.clone()).or_insert(next) {
                number if number == next => {
                    program.relations.push((head.relation.clone(), head.arguments.len()))
                }
                number if number < Given::ALL.len() => {
                    let message = format!("`{}` is built in, so no rule can add to it", head.relation);
                    return Err(Diagnostic::unusable(message).at(head.span));
                }
                _ => {}
            }
        }
        for Clause { head, body } in clauses {
            let relation = program.relation(head)?;
            let rule = program.rule(session, relation, &head.arguments, body)?;
            program.rules.push(rule);
        }
        Ok(program)
    }

    /// Adds a relation that has all the variables of these goals. Gives its number and their names.
    pub fn ask(&mut self, session: &mut Session, goals: &[Goal]) -> Checked<(usize, Vec<String>)> {
        let mut rule = self.rule(session, self.relations.len(), &[], goals)?;
        rule.head = (0..rule.variables.len()).map(Argument::Variable).collect();
        let asked = (rule.relation, rule.variables.clone());
        self.relations.push((String::new(), rule.head.len()));
        self.rules.push(rule);
        Ok(asked)
    }

    fn relation(&self, atom: &Atom) -> Checked<usize> {
        let refuse = |message| Diagnostic::unusable(message).at(atom.span);
        let Some(&number) = self.numbers.get(&atom.relation) else {
            let names = self.relations.iter().map(|relation| relation.0.as_str());
            let all = || format!("these are built in: {}", Given::ALL.map(|given| given.1).join(", "));
            let advice = suggestion(&atom.relation, names).unwrap_or_else(all);
            return Err(refuse(format!("unknown relation `{}`", atom.relation)).note(advice));
        };
        match (self.relations[number].1, atom.arguments.len()) {
            (wanted, found) if wanted == found => Ok(number),
            (1, found) => Err(refuse(format!("`{}` takes 1 argument, and has {found} here", atom.relation))),
            (wanted, found) => {
                Err(refuse(format!("`{}` takes {wanted} arguments, and has {found} here", atom.relation)))
            }
        }
    }

    fn rule(
        &self,
        session: &mut Session,
        relation: usize,
        head: &[datalog::Argument],
        body: &[Goal],
    ) -> Checked<Rule> {
        let (mut variables, mut waiting) = (Vec::new(), Vec::new());
        for goal in body {
            let (test, written, span) = match goal {
                Goal::Holds(atom) => (Test::Holds(self.relation(atom)?), &atom.arguments[..], atom.span),
                Goal::Fails(atom) => (Test::Fails(self.relation(atom)?), &atom.arguments[..], atom.span),
                Goal::Compares(comparison, sides) => (Test::Compares(*comparison), &sides[..], sides[0].1),
            };
            if waiting.len() == MOST_GOALS {
                return Err(
                    Diagnostic::unusable(format!("more goals than the limit of {MOST_GOALS}")).at(span)
                );
            }
            let arguments = arguments(session, written, &mut variables)?;
            let spans = written.iter().map(|argument| argument.1).collect();
            waiting.push(Step { test, arguments, known: Vec::new(), spans, span });
        }
        let (results, spans) = (arguments(session, head, &mut variables)?, head.iter().map(|part| part.1));
        let mut bound = vec![false; variables.len()];
        let steps = order(&mut waiting, &mut bound);
        let unusable = |(argument, span): (&Argument, Span)| {
            let problem = match argument.slots().into_iter().find(|&slot| !bound[slot]) {
                Some(slot) => Diagnostic::unusable(format!("the variable `{}` is unbound", variables[slot]))
                    .note("it must also stand in a relation of the body that is not negated"),
                None => Diagnostic::unusable("this must be a variable, a string or a number"),
            };
            problem.at(span)
        };
        let stuck = waiting.iter().flat_map(|step| step.arguments.iter().zip(step.spans.iter().copied()));
        let unknown = stuck.chain(results.iter().zip(spans)).filter(|part| !part.0.is_known(&bound));
        match unknown.min_by_key(|part| part.0.slots().iter().all(|&slot| bound[slot])).map(unusable) {
            Some(problem) => Err(problem),
            None => Ok(Rule { relation, head: results, steps, variables }),
        }
    }

    /// The groups of relations that call each other, each after those that it reads.
    pub fn strata(&self) -> Checked<Vec<Vec<usize>>> {
        let mut graph = DiGraph::<(), ()>::new();
        self.relations.iter().for_each(|_| _ = graph.add_node(()));
        let steps = || self.rules.iter().flat_map(|rule| rule.steps.iter().map(|step| (rule.relation, step)));
        graph.extend_with_edges(
            steps().filter_map(|(head, step)| Some((head as u32, step.relation()? as u32))),
        );
        let strata: Vec<Vec<_>> = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .map(|stratum| stratum.into_iter().map(NodeIndex::index).collect())
            .collect();
        let numbered =
            strata.iter().zip(0..).flat_map(|(all, number)| all.iter().map(move |&one| (one, number)));
        let level: FxHashMap<usize, usize> = numbered.collect();
        for (head, step) in steps() {
            if let Test::Fails(negated) = step.test
                && level[&negated] == level[&head]
            {
                let [negated, head] = [negated, head].map(|relation| &self.relations[relation].0);
                return Err(Diagnostic::unusable("negation through recursion")
                    .at(step.span)
                    .label(format!("`{negated}` depends on `{head}`, so `{head}` cannot rest on its absence"))
                    .note("negation must be stratified: a relation is complete before it is negated"));
            }
        }
        Ok(strata)
    }
}

/// Takes from `waiting` all the steps that can be taken, and notes what they bind.
fn order(waiting: &mut Vec<Step>, bound: &mut [bool]) -> Vec<Step> {
    let mut steps = Vec::new();
    while let Some((_, next)) =
        waiting.iter().enumerate().filter_map(|(place, step)| Some((step.urgency(bound)?, place))).min()
    {
        let mut step = waiting.remove(next);
        if step.relation().is_none() && !step.arguments[0].is_known(bound) {
            step.arguments.reverse();
        }
        step.known =
            (0..step.arguments.len()).filter(|&column| step.arguments[column].is_known(bound)).collect();
        step.arguments.iter().flat_map(Argument::slots).for_each(|slot| bound[slot] = true);
        steps.push(step);
    }
    steps
}

fn arguments(
    session: &mut Session,
    written: &[datalog::Argument],
    variables: &mut Vec<String>,
) -> Checked<Vec<Argument>> {
    let mut slot = |name: &str| {
        variables.iter().position(|known| known == name).unwrap_or_else(|| {
            variables.push(name.to_owned());
            variables.len() - 1
        })
    };
    let argument = |(operand, span): &datalog::Argument| {
        Ok(match operand {
            Operand::Wildcard => Argument::Any,
            Operand::Variable(name) => Argument::Variable(slot(name)),
            Operand::Number(number) => Argument::Constant(Value::Number(*number)),
            Operand::Text(text) => {
                // An entry of the spec is the same in every spelling of its sorts.
                let sorts = parse_sorts(session, text).ok().filter(|sorts| sorts.len() > 1);
                let text = sorts.map_or(text.clone(), |sorts| session.wording().sort_tuple(&sorts));
                Argument::Constant(Value::Text(session.terms.intern(&text)))
            }
            Operand::Pattern => {
                let (term, matcher) = read_pattern(session, |session| session.parse_at(*span))?;
                let slots = matcher.variables(&session.terms).map(|(unknown, name)| (unknown, slot(name)));
                Argument::Pattern(Box::new(Pattern { term, slots: slots.collect(), matcher }))
            }
        })
    };
    written.iter().map(argument).collect()
}
