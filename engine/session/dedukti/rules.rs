//! A module's rewrite rules. That they keep types is checked, and that they are confluent is trusted.

use rustc_hash::FxHashMap;
use sortal_rules::admission::{Admitted, Proposal, Refusal, check_rewrite};
use sortal_rules::typing::Checker;
use sortal_rules::{Context, Global, Halt, Meaning, Node, Term, Terms, recurse};

use crate::session::Session;
use crate::session::install::check_pattern_size;
use crate::source::{Checked, Diagnostic, Verdict};
use crate::syntax::dedukti::Rule;
use crate::syntax::{Named, Surface};

impl Session {
    /// None of them is in force while another is checked.
    pub(super) fn add_rules(&mut self, rules: &[Rule]) -> Checked<()> {
        self.flush();
        if self.options.checks_around_syntax_errors {
            self.rule_variables.extend(rules.iter().map(|rule| (rule.span, rule.variables.clone())));
        }
        let mut admitted = Vec::new();
        for (number, rule) in rules.iter().enumerate() {
            let mark = self.scope.mark();
            let proposal = self.proposal(rule, number);
            self.scope.restore(mark);
            let verdict = proposal.and_then(|proposal| self.admit(&proposal, [rule.left, rule.right]));
            admitted.push(verdict.map_err(|problem| problem.at(rule.span))?);
        }
        let first = self.system.rewrites.len();
        admitted
            .into_iter()
            .for_each(|rule| rule.put_in_force(&mut self.terms, &mut self.system, &mut self.memory));
        self.note_foreign_rules(first, rules[0].span.file);
        Ok(())
    }

    fn admit(&mut self, proposal: &Proposal, [left, right]: [Surface; 2]) -> Checked<Admitted> {
        // Dedukti takes a rule whose left side no term can have, if its right side has a type all the same.
        let check = |checker: &mut Checker| match check_rewrite(checker, proposal) {
            Ok(Err(Refusal::Contradictory(..) | Refusal::NotAPattern(_))) | Err(Halt::Undecided(_)) => {
                check_rewrite(checker, &Proposal { may_be_idle: true, ..proposal.clone() })
            }
            verdict => verdict,
        };
        self.attempt(&mut self.budget(), check)?.map_err(|refusal| {
            let mut problem = self.wording().describe_refusal(refusal, right).at(self.tree.span(left));
            problem.message.insert_str(0, "invalid rule: ");
            problem.verdict =
                if problem.verdict == Verdict::Unknown { Verdict::Unknown } else { Verdict::Rejected };
            problem.follows = self.rests_on_failure(&[proposal.left, proposal.right]);
            problem
        })
    }

    /// It leaves the rule's variables in scope. `number` rules of its group come before it.
    fn proposal(&mut self, rule: &Rule, number: usize) -> Checked<Proposal> {
        let mut declared = Vec::new();
        for named in &rule.variables {
            let name = self.terms.text(named.name).replace('#', "");
            let name = self.terms.intern(&name);
            declared.push(self.terms.fresh_variable(Context::EMPTY, name, Term::HOLE));
            self.scope.bind(named.name, self.terms.variable(declared[declared.len() - 1]));
        }
        let (left, right) = (self.resolve(rule.left, None)?, self.resolve(rule.right, None)?);
        check_pattern_size(&self.terms, left)?;
        let (head, left) = (self.definable(left, rule.left)?, with_any_domains(&mut self.terms, left, 0));
        let (mut variables, mut arities) = (Vec::new(), FxHashMap::default());
        for (variable, count) in uses(&self.terms, left) {
            variables.extend((!arities.contains_key(&variable)).then_some(variable));
            if *arities.entry(variable).or_insert(count) != count {
                return Err(self.misuse(
                    variable,
                    "has different numbers of arguments on the left side",
                    rule.left,
                ));
            }
        }
        if let Some(&unused) =
            declared.iter().find(|variable| !rule.brackets.is_empty() && !arities.contains_key(variable))
        {
            return Err(self.misuse(unused, "is not matched by the left side, outside brackets", rule.left));
        }
        let over_variables = |session: &mut Session, term: Term, place: Surface, is_right: bool| {
            uses(&session.terms, term).into_iter().try_for_each(|(variable, count)| {
                match arities.get(&variable) {
                    None => Err(session.misuse(variable, "is not matched by the left side", place)),
                    Some(&least) if is_right && count < least => {
                        Err(session.misuse(variable, "has fewer arguments here than on the left side", place))
                    }
                    Some(_) => Ok(()),
                }
            })
        };
        over_variables(self, right, rule.right, true)?;
        let mut statements = |written: &[Named]| {
            let mut stated = Vec::new();
            for named in written.iter().filter(|named| named.term != Surface::HOLE) {
                let (variable, term) = (
                    self.terms.scope(self.scope.get(named.name).unwrap_or_default()),
                    self.resolve(named.term, None)?,
                );
                if arities.contains_key(&variable)
                    && uses(&self.terms, term).iter().all(|used| arities.contains_key(&used.0))
                {
                    stated.push((variable, term));
                }
            }
            Checked::Ok(stated)
        };
        let (promises, annotations) = (statements(&rule.brackets)?, statements(&rule.variables)?);
        let usual = format!(
            "{} rule {}",
            self.terms.global_name(head),
            self.terms.declaration(head).rewrites.len() + number + 1
        );
        let name = rule.name.unwrap_or_else(|| self.terms.intern(&usual));
        Ok(Proposal {
            name,
            left,
            right,
            variables,
            when: Vec::new(),
            trusted: true,
            may_be_idle: false,
            promises,
            annotations,
        })
    }

    fn misuse(&mut self, variable: Context, fault: &str, place: Surface) -> Diagnostic {
        let name = self.terms.text(self.terms.binding(variable).0);
        Diagnostic::rejected(format!("invalid rule: `{name}` {fault}")).at(self.tree.span(place))
    }

    /// The head of a left side. If it has a definition, that becomes its first rule.
    fn definable(&mut self, left: Term, written: Surface) -> Checked<Global> {
        let (symbol, place) = (self.terms.head(left), self.tree.span(self.tree.spine(written).0));
        let (Node::Global(head), Some(meaning @ (Meaning::Computing { .. } | Meaning::Defined(_)))) =
            (self.terms.node(symbol), self.terms.meaning(symbol))
        else {
            let message = format!("invalid rule: `{}` cannot be rewritten", self.printer().brief(symbol));
            let mut problem = Diagnostic::rejected(message)
                .at(place)
                .note("a left side starts with a symbol that is declared by `def` or `injective`");
            problem.follows = self.rests_on_failure(&[symbol]);
            return Err(problem);
        };
        if let Meaning::Defined(right) = meaning {
            let name = self.terms.declaration(head).name;
            self.terms.declaration_mut(head).meaning = Meaning::Computing { arity: 0 };
            let definition = Proposal { name, left: symbol, right, trusted: true, ..Proposal::default() };
            self.admit(&definition, [written, Surface::HOLE])?.put_in_force(
                &mut self.terms,
                &mut self.system,
                &mut self.memory,
            );
        }
        Ok(head)
    }
}

/// Each free variable with its number of arguments, from left to right.
fn uses(terms: &Terms, term: Term) -> Vec<(Context, usize)> {
    let (mut pending, mut found) = (vec![(term, 0)], Vec::new());
    while let Some((part, count)) = pending.pop() {
        match (terms.node(part), terms.node(part).children()) {
            (Node::Local(variable), _) => found.push((variable, count)),
            (node, Some((first, second))) => {
                pending.extend([(second, 0), (first, if let Node::Apply(..) = node { count + 1 } else { 0 })])
            }
            _ => {}
        }
    }
    found
}

/// A pattern under `depth` binders, with a new variable for the domain of each λ.
fn with_any_domains(terms: &mut Terms, pattern: Term, depth: u32) -> Term {
    let Some((first, second)) = terms.node(pattern).children() else { return pattern };
    let is_function = matches!(terms.node(pattern), Node::Lambda(..));
    let first = if is_function {
        let variable = terms.fresh_variable(Context::EMPTY, terms.unnamed, Term::HOLE);
        let bound: Vec<_> = (0..depth).rev().map(|index| terms.make(Node::Bound(index))).collect();
        terms.apply(terms.variable(variable), &bound)
    } else {
        recurse(|| with_any_domains(terms, first, depth))
    };
    let second = recurse(|| with_any_domains(terms, second, depth + u32::from(is_function)));
    terms.rebuild(pattern, first, second)
}
