//! A derivation as lines.

use rustc_hash::FxHashMap;
use sortal_rules::typing::{Conclusion, Demand, Derivation, Judgment, Rule};
use sortal_rules::{Context, Node, Term};
use sortal_verify::format::{self, Arm, Earlier, Line};

use super::Writer;
use crate::source::Checked;

impl Writer<'_> {
    /// Writes all that `roots` rest on, and gives their lines.
    pub(super) fn derivation(
        &mut self,
        derivation: &Derivation,
        roots: &[Judgment],
    ) -> Checked<Vec<Earlier>> {
        let mut written = FxHashMap::<Judgment, (Earlier, Context)>::default();
        for judgment in derivation.reachable(roots) {
            let Conclusion { mut context, term, of, rule, .. } = derivation[judgment];
            let premises = derivation.premises(judgment);
            // The engine leaves a conversion in its premise's context, which the new type may outgrow.
            if matches!(rule, Rule::Conversion | Rule::Cumulativity) {
                context = written[&premises[0]].1.max(self.session.terms.scope(of));
            }
            let line = match self.judgments.get(&(context, term, of)) {
                Some(&line) => line,
                None => {
                    let premises: Vec<_> = premises.iter().map(|premise| written[premise].0).collect();
                    let rule = self.rule(derivation, judgment, &premises)?;
                    let line = Line::Judgment(self.context(context), self.term(term), self.term(of), rule);
                    let line = self.push(line);
                    self.judgments.insert((context, term, of), line);
                    line
                }
            };
            written.insert(judgment, (line, context));
        }
        Ok(roots.iter().map(|root| written[root].0).collect())
    }

    fn rule(
        &mut self,
        derivation: &Derivation,
        judgment: Judgment,
        lines: &[Earlier],
    ) -> Checked<format::Rule> {
        let Conclusion { context, term, of, rule, binds, .. } = derivation[judgment];
        let premise = |position: usize| derivation[derivation.premises(judgment)[position]];
        if matches!(rule, Rule::Product | Rule::Case) {
            let mut sorts = crate::questions::derivation::sorts_used(self.session, derivation, judgment);
            sorts.resize(if rule == Rule::Case { 2 } else { 3 }, sorts[sorts.len() - 1]);
            self.used.insert(sorts);
        }
        Ok(match rule {
            Rule::Cumulativity => format::Rule::Cumulativity(lines[0]),
            Rule::Axiom => format::Rule::Axiom,
            Rule::Variable => format::Rule::Variable,
            Rule::Literal => format::Rule::Literal,
            Rule::Product => {
                let variable = self.variable(Some(binds).filter(|&variable| variable != Context::EMPTY));
                format::Rule::Product(
                    variable,
                    lines[0],
                    lines[1],
                    self.other_sorts(context, term, premise(0).of)?,
                )
            }
            Rule::Abstraction => format::Rule::Abstraction(self.context(binds), lines[0], lines[1]),
            Rule::Application => format::Rule::Application(lines[0], lines[1]),
            Rule::Conversion => {
                format::Rule::Conversion(lines[0], self.conversion(context, premise(0).of, of)?)
            }
            Rule::Ascription => format::Rule::Ascription(lines[0], lines.get(1).copied()),
            Rule::Let => format::Rule::Let(self.context(binds), lines[0], lines[1]),
            Rule::Recursion => format::Rule::Recursion(self.context(binds), lines[0], lines[1]),
            Rule::Case => {
                let mut arms = Vec::new();
                for (position, &line) in lines.iter().enumerate().skip(3) {
                    arms.push((premise(position).context, Arm::Branch(line)));
                }
                for excuse in derivation.excuses(judgment) {
                    arms.push((excuse, Arm::Excused(self.contradiction(excuse, term)?)));
                }
                arms.sort_by_key(|arm| self.constructor_of(arm.0));
                let arms = arms.into_iter().map(|(context, arm)| (self.context(context), arm)).collect();
                format::Rule::Case([lines[0], lines[1], lines[2]], arms)
            }
        })
    }

    /// The context of a branch ends in the equation from the scrutinee to the pattern.
    fn constructor_of(&self, context: Context) -> Term {
        let terms = &self.session.terms;
        match terms.last_entry(context) {
            sortal_rules::Entry::Equation(_, _, pattern) => terms.head(pattern),
            _ => Term::HOLE,
        }
    }

    /// Judgments for the marks of a product beyond that of the sort at which its domain was used.
    fn other_sorts(&mut self, context: Context, product: Term, used: Term) -> Checked<Box<[Earlier]>> {
        match (self.session.terms.node(product), self.session.terms.node(used)) {
            (Node::Product(_, marks, domain, _), Node::Sort(sort))
                if marks != self.session.system.mark(sort) =>
            {
                Ok(self.answers(context, domain, Demand::Type)?.into_iter().map(|answer| answer.0).collect())
            }
            _ => Ok(Box::default()),
        }
    }
}
