//! An explanation as lines.

use sortal_rules::equality::{self, ChainId, Explanation, Ground, Length, Link};
use sortal_rules::reduction::Reduction;
use sortal_rules::typing::Demand;
use sortal_rules::{Context, Term, Terms, Work, recurse};
use sortal_verify::format::{Claim, Clash, Earlier, Line, Pair, Reason};

use super::Writer;
use crate::elaborate::steps::{Step, steps};
use crate::questions::run::rule_name;
use crate::source::Checked;

/// What a term counts for if it is too large for its size to be known.
const NODES_OF_A_HUGE_TERM: usize = 500_000;

/// A longer computation is left for the verifier to do.
const STEPS_TO_WRITE_OUT: u64 = 30_000_000;

/// An explanation, with the line of each chain that is written.
struct Chains<'a> {
    explanation: &'a Explanation,
    lines: Vec<Option<Earlier>>,
}

impl<'a> Chains<'a> {
    fn of(explanation: &'a Explanation) -> Self {
        Chains { explanation, lines: vec![None; explanation.chains.len()] }
    }
}

/// A chain may pass through a variable that was made under a binder's own. Such a step cannot be put back under it.
fn stands_alone(terms: &mut Terms, step: &Step) -> bool {
    let mut sides = [step.from, step.to];
    step.path.iter().rev().all(|descent| {
        sides = sides.map(|side| terms.plug(&[*descent], side));
        let Some(bound) = descent.variable.filter(|_| descent.child == 1) else { return true };
        let depends = |variable| terms.ancestors(variable).any(|outer| outer == bound);
        !sides.iter().flat_map(|&side| terms.variables_after(terms.parent(bound), side)).any(depends)
    })
}

impl Writer<'_> {
    pub(super) fn conversion(&mut self, context: Context, left: Term, right: Term) -> Checked<Earlier> {
        if self.session.terms.identical(left, right) {
            return Ok(self.equation(left, right, Reason::Transitivity(Vec::new())));
        }
        let question = (self.session.terms.last_equation(context), left, right);
        if let Some(&line) = self.conversions.get(&question) {
            return Ok(line);
        }
        let found = self.session.attempt(&mut self.budget, |checker| {
            match checker.within(STEPS_TO_WRITE_OUT, |checker| {
                checker.judge().explain(context, left, right, Length::Any)
            })? {
                None if checker.equal(Context::EMPTY, left, right)? => Ok(None),
                None => checker.judge().explain(context, left, right, Length::Any).map(Some),
                found => Ok(found),
            }
        })?;
        let line = match found {
            Some(Some(explanation)) => self.chain(&mut Chains::of(&explanation), explanation.root)?,
            Some(None) => return Err(self.lost(left)),
            None => self.equation(left, right, Reason::Computation),
        };
        // A chain of one link has that link's names for binders, and a declaration shows its own.
        let line = match self.proof.lines[line as usize] {
            Line::Equation(start, ..) if Some(&start) == self.rows.get(&left) => line,
            _ => self.equation(left, right, Reason::Transitivity(vec![line])),
        };
        self.conversions.insert(question, line);
        Ok(line)
    }

    /// Why a branch of `case` with this context is not needed.
    pub(super) fn contradiction(&mut self, context: Context, case: Term) -> Checked<Clash> {
        let found = self.session.attempt(&mut self.budget, |checker| {
            checker.judge().explain_contradiction(context, Length::Any)
        })?;
        let (clash, explanation) = found.ok_or_else(|| self.lost(case))?;
        self.clash(&mut Chains::of(&explanation), explanation.root, clash)
    }

    /// Each step repeats the whole term, so a long computation is left as shared chains.
    pub(super) fn equality(
        &mut self,
        sides: [Earlier; 2],
        explanation: &Explanation,
        most_listed: usize,
    ) -> Checked<Claim> {
        let steps = self.session.attempt(&mut self.budget, |checker| {
            checker.within(4 * most_listed as u64, |checker| {
                steps(explanation, &mut checker.reducer(), explanation.root)
            })
        })?;
        let nodes = |step: &Step| match self.session.terms.size(step.after) {
            u16::MAX => NODES_OF_A_HUGE_TERM,
            size => size.into(),
        };
        let steps = steps.filter(|steps| steps.iter().map(nodes).sum::<usize>() <= most_listed);
        let mut chains = Chains::of(explanation);
        Ok(match steps.filter(|steps| steps.iter().all(|step| stands_alone(&mut self.session.terms, step))) {
            Some(steps) => Claim::Equal { sides, steps: self.steps(&mut chains, steps)? },
            None => Claim::Unlisted { sides, equation: self.chain(&mut chains, explanation.root)? },
        })
    }

    /// One equation between whole terms for each step.
    fn steps(&mut self, chains: &mut Chains, steps: Vec<Step>) -> Checked<Vec<Earlier>> {
        let mut lines = Vec::new();
        for step in steps {
            let (mut sides, whole) = ([step.from, step.to], [step.before, step.after]);
            let shown = if step.path.is_empty() { whole } else { sides };
            let mut line = self.link(chains, shown, step.reversed, &step.reason)?;
            for (depth, descent) in step.path.iter().enumerate().rev() {
                let terms = &mut self.session.terms;
                sides = if depth == 0 { whole } else { sides.map(|side| terms.plug(&[*descent], side)) };
                let variable = self.variable(descent.variable.filter(|_| descent.child == 1));
                let parts = [0, 1].map(|child| (child == descent.child).then_some(line));
                line = self.equation(sides[0], sides[1], Reason::Congruence(variable, parts));
            }
            lines.push(line);
        }
        Ok(lines)
    }

    fn equation(&mut self, left: Term, right: Term, reason: Reason) -> Earlier {
        let key = (left, right, reason);
        if let Some(&line) = self.equations.get(&key) {
            return line;
        }
        let line = Line::Equation(self.term(left), self.term(right), key.2.clone());
        let line = self.push(line);
        self.equations.insert(key, line);
        line
    }

    fn chain(&mut self, chains: &mut Chains, id: ChainId) -> Checked<Earlier> {
        if let Some(line) = chains.lines[id] {
            return Ok(line);
        }
        let explanation = chains.explanation;
        let (chain, mut links) = (&explanation.chains[id], Vec::new());
        for link in &chain.links {
            links.push(recurse(|| match *link {
                Link::Step { from, to, reversed, ref reason } => {
                    self.link(chains, [from, to], reversed, reason)
                }
                Link::Inside { from, to, variable, parts } => {
                    let [first, second] = parts
                        .map(|part| Some(part).filter(|&part| !explanation.chains[part].links.is_empty()));
                    let parts = self.children(chains, [first, second])?;
                    let variable = self.variable(variable.filter(|_| second.is_some()));
                    Ok(self.equation(from, to, Reason::Congruence(variable, parts)))
                }
            })?);
        }
        let line = match links[..] {
            [only] => only,
            _ => self.equation(chain.left, chain.right, Reason::Transitivity(links)),
        };
        chains.lines[id] = Some(line);
        Ok(line)
    }

    fn children(&mut self, chains: &mut Chains, ids: [Option<ChainId>; 2]) -> Checked<[Option<Earlier>; 2]> {
        let [first, second] = ids.map(|id| id.map(|id| self.chain(chains, id)).transpose());
        Ok([first?, second?])
    }

    fn link(
        &mut self,
        chains: &mut Chains,
        [from, to]: [Term; 2],
        reversed: bool,
        reason: &equality::Reason,
    ) -> Checked<Earlier> {
        let reason = match *reason {
            equality::Reason::Reduction(reduction) => self.reduction(reduction),
            equality::Reason::Hypothesis(entry) => Reason::Hypothesis(self.context(entry)),
            equality::Reason::Lemma { entry, ref values } => {
                Reason::Lemma(self.context(entry), self.values(entry, values)?)
            }
            equality::Reason::Instance { premise, ref variables, ref values } => {
                let values = variables
                    .iter()
                    .zip(values.iter())
                    .map(|(&variable, &value)| (self.context(variable), self.term(value)))
                    .collect();
                Reason::Instance(self.chain(chains, premise)?, values)
            }
            equality::Reason::Injectivity { premise, part, variable } => {
                Reason::Injectivity(self.chain(chains, premise)?, part as u32, self.variable(variable))
            }
            equality::Reason::Contradiction { premise, clash } => {
                Reason::Contradiction(self.clash(chains, premise, clash)?)
            }
            equality::Reason::Coinduction(ref grounds) => Reason::Coinduction(
                grounds.iter().map(|ground| self.pair(chains, ground)).collect::<Checked<_>>()?,
            ),
        };
        if !reversed {
            return Ok(self.equation(from, to, reason));
        }
        let forward = self.equation(to, from, reason);
        Ok(self.equation(from, to, Reason::Symmetry(forward)))
    }

    /// A judgment for each value that a lemma is used at.
    fn values(&mut self, entry: Context, values: &[Term]) -> Checked<Vec<Earlier>> {
        let variables = self.lemma(entry).map_or(Vec::new(), |lemma| lemma.variables);
        let judgment = |(&variable, &value): (&Context, &Term)| {
            let terms = &mut self.session.terms;
            let of = terms.substitute(terms.binding(variable).1, &variables, values);
            let context = self.hypotheses.max(terms.scope(value)).max(terms.scope(of));
            self.derive(context, value, Demand::Against(of))
        };
        variables.iter().zip(values).map(judgment).collect()
    }

    fn reduction(&self, reduction: Reduction) -> Reason {
        match reduction {
            Reduction::Beta => Reason::Beta,
            Reduction::Eta => Reason::Eta,
            Reduction::Let => Reason::Let,
            Reduction::Ascription => Reason::Ascription,
            Reduction::Definition(_) => Reason::Definition,
            Reduction::Fix => Reason::Rec,
            Reduction::Case => Reason::Case,
            Reduction::Unroll => Reason::Unroll,
            Reduction::Primitive(_) => Reason::Primitive,
            Reduction::Rewrite(_) => {
                Reason::Rewrite(rule_name(&self.session.terms, &self.session.system, reduction))
            }
        }
    }

    fn clash(&mut self, chains: &mut Chains, premise: ChainId, clash: equality::Clash) -> Checked<Clash> {
        let premise = self.chain(chains, premise)?;
        if !clash.by_sorts {
            return Ok(Clash(premise, None));
        }
        let [left, right] = [clash.left, clash.right].map(|product| {
            let (domain, _) = self.session.terms.node(product).children().unwrap_or_default();
            let context = self.session.terms.scope(domain);
            let derivation = self.session.attempt(&mut self.budget, |checker| {
                checker.without_hypotheses().derive_one(context, domain, Demand::Type)
            })?;
            let lines = self.derivation(&derivation, derivation.answers(0))?;
            lines.first().copied().ok_or_else(|| self.lost(domain))
        });
        Ok(Clash(premise, Some([left?, right?])))
    }

    fn pair(&mut self, chains: &mut Chains, ground: &Ground) -> Checked<Pair> {
        let heads = [self.chain(chains, ground.to_heads[0])?, self.chain(chains, ground.to_heads[1])?];
        let (lemmas, opened) = (self.children(chains, ground.lemmas)?, ground.pair.opened);
        let variable = self.variable(opened.and_then(|opened| opened.variable));
        Ok(Pair { heads, variable, children: opened.map(|_| lemmas) })
    }
}
