//! Putting an explanation into words, and numbering the equations that its steps cite.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sortal_rules::equality::{ChainId, Explanation, Ground, Reason};
use sortal_rules::reduction::Reduction;
use sortal_rules::{Budget, Context, Halt, Node, Outcome, Term, Work};

use super::abbreviations::{Abbreviations, opened_variables};
use super::account::{Account, Block, Chain, Line, Phrase, Piece, Printed, Section};
use super::repeats::{Repeats, equation_key};
use crate::elaborate::steps::{Part, Step, Warrant, outline};
use crate::questions::run::rule_name;
use crate::session::Session;

/// What printing costs, which also keeps the text well within the memory limit.
const STEPS_PER_NODE: u64 = 32;

/// A term to print, and the way to the part of it to mark.
type Shown = (Term, Option<Vec<usize>>);

/// What a number stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Equation(ChainId),
    /// A position in one of the narrator's coinductions.
    Pair {
        coinduction: usize,
        position: usize,
    },
}

struct Coinduction {
    grounds: Rc<[Ground]>,
    positions: FxHashMap<(Term, Term), usize>,
}

struct Narrator<'a> {
    session: &'a mut Session,
    budget: &'a mut Budget,
    context: Context,
    explanation: &'a Explanation,
    repeats: Repeats,
    abbreviations: Abbreviations,
    nodes_left: u64,
    /// The entries of the context that are hypotheses, and the numbers of those that are used.
    hypotheses: Vec<Context>,
    used: BTreeSet<usize>,
    /// What has been cited, with its sides in the order of its first citation.
    cited: Vec<(Subject, [Term; 2])>,
    numbers: FxHashMap<Subject, usize>,
    coinductions: Vec<Coinduction>,
    coinduction_of_pairs: FxHashMap<Vec<(Term, Term)>, usize>,
}

/// It gives up if its terms would have more than `most_nodes` in all.
pub fn account(
    session: &mut Session,
    budget: &mut Budget,
    context: Context,
    explanation: &Explanation,
    most_nodes: u64,
) -> Outcome<Account> {
    let mut narrator = Narrator {
        repeats: Repeats::find(&session.terms, explanation),
        hypotheses: session.terms.equations(context).iter().map(|equation| equation.0).collect(),
        session,
        budget,
        context,
        explanation,
        abbreviations: Abbreviations::default(),
        nodes_left: most_nodes,
        used: BTreeSet::new(),
        cited: Vec::new(),
        numbers: FxHashMap::default(),
        coinductions: Vec::new(),
        coinduction_of_pairs: FxHashMap::default(),
    };
    let account = narrator.account()?;
    let Narrator { hypotheses, used, .. } = narrator;
    let mut printer = session.printer();
    let account = account.print(&mut |(term, path): Shown| {
        let (text, changed) = printer.marked(term, path.as_deref());
        Printed { text, changed }
    });
    let hypotheses = used.into_iter().map(|number| (number, printer.entry(hypotheses[number - 1])));
    Ok(Account { hypotheses: hypotheses.collect(), ..account })
}

fn words(text: impl Into<String>) -> Piece<Shown> {
    Piece::Words(text.into())
}

fn remark(text: impl Into<String>) -> Block<Shown> {
    Block::Phrase(Phrase(vec![words(text)]))
}

fn path_of(step: &Step<Warrant>) -> Vec<usize> {
    step.path.iter().map(|descent| descent.child).collect()
}

impl Narrator<'_> {
    fn account(&mut self) -> Outcome<Account<Shown>> {
        let root = self.explanation.root;
        let chain = self.chain(Part::Steps(self.repeats.best(root)), self.sides(root))?;
        let mut sections = Vec::new();
        while let Some(&(subject, sides)) = self.cited.get(sections.len()) {
            sections.push(self.section(sections.len() + 1, subject, sides)?);
        }
        let mut abbreviations = Vec::new();
        for [name, value] in std::mem::take(&mut self.abbreviations.definitions) {
            self.pay_for(value)?;
            let [name, value] = [name, value].map(|term| Piece::Term((term, None)));
            abbreviations.push(Phrase(vec![name, words(" stands for "), value]));
        }
        Ok(Account { hypotheses: Vec::new(), chain, sections, abbreviations })
    }

    fn sides(&self, chain: ChainId) -> [Term; 2] {
        [self.explanation.chains[chain].left, self.explanation.chains[chain].right]
    }

    fn section(&mut self, number: usize, subject: Subject, sides: [Term; 2]) -> Outcome<Section<Shown>> {
        let is_supposed = matches!(subject, Subject::Pair { .. });
        let mut heading =
            vec![words(format!("{} ({number}) ", if is_supposed { "suppose" } else { "where" }))];
        heading.extend(self.equation(sides)?);
        let terms = &self.session.terms;
        let variables: BTreeSet<_> =
            sides.into_iter().flat_map(|side| opened_variables(terms, self.context, side)).collect();
        for (position, variable) in variables.into_iter().enumerate() {
            heading.extend([
                words(if position == 0 { ", for any " } else { ", " }),
                Piece::Term((variable, None)),
            ]);
        }
        let blocks = match subject {
            Subject::Equation(chain) => vec![Block::Chain(self.chain(Part::Steps(chain), sides)?)],
            Subject::Pair { coinduction, position } => self.pair(number, coinduction, position)?,
        };
        Ok(Section { heading: Phrase(heading), blocks, is_supposed })
    }

    /// Why a supposed pair agrees: each side comes to a head, and the children of the heads are equal.
    fn pair(&mut self, number: usize, coinduction: usize, position: usize) -> Outcome<Vec<Block<Shown>>> {
        let Ground { pair, to_heads, lemmas } = self.coinductions[coinduction].grounds[position].clone();
        let ways = [("left", [pair.sides.0, pair.heads.0]), ("right", [pair.sides.1, pair.heads.1])];
        let mut blocks = Vec::new();
        for ((side, ends), chain) in ways.into_iter().zip(to_heads) {
            let chain = self.chain(self.repeats.unfolding(chain), ends)?;
            if !chain.lines.is_empty() {
                blocks.extend([remark(format!("the {side} side unfolds:")), Block::Chain(chain)]);
            } else if pair.opened.is_some() {
                blocks.push(remark(format!("the {side} side needs no unfolding")));
            }
        }
        let Some(opened) = pair.opened else {
            blocks.push(remark(
                "both sides unroll for ever without coming to a head, so nothing tells them apart",
            ));
            return Ok(blocks);
        };
        let (shape, children) = match self.session.terms.node(pair.heads.0) {
            Node::Product(..) => ("are products", ["domains", "codomains"]),
            Node::Lambda(..) => ("are functions", ["domains", "bodies"]),
            Node::Apply(..) => ("are applications", ["functions", "arguments"]),
            _ => ("have one shape", ["first parts", "second parts"]),
        };
        blocks.push(remark(format!("now both {shape}, so compare their parts:")));
        for ((children, (left, right)), lemma) in children.into_iter().zip(opened.pairs).zip(lemmas) {
            let mut phrase = vec![words(format!("the {children}: "))];
            if self.session.terms.identical(left, right) {
                phrase.extend([Piece::Term((self.shorten(left, &[])?, None)), words(" on both sides")]);
            } else {
                phrase.extend(self.equation([left, right])?);
                let why = match lemma {
                    Some(chain) => format!("proved apart as ({})", self.cite(chain, [left, right])),
                    None => match self.cite_pair(coinduction, left, right) {
                        supposed if supposed <= number => format!("which comes back to ({supposed})"),
                        supposed => format!("supposed below as ({supposed})"),
                    },
                };
                phrase.push(words(format!(", {why}")));
            }
            blocks.push(Block::Phrase(Phrase(phrase)));
        }
        Ok(blocks)
    }

    fn chain(&mut self, whole: Part, sides: [Term; 2]) -> Outcome<Chain<Shown>> {
        let parts = |chain| self.repeats.part(chain);
        let steps = self.session.with_checker(self.budget, |checker| {
            outline(self.explanation, &mut checker.reducer(), whole, sides, &parts)
        })?;
        // What a rule acts on must show, before the step and after it. A cited equation may go by name.
        let visible = |step: Option<&Step<Warrant>>| {
            step.map_or(Vec::new(), |step| match step.reason {
                Warrant::Reason(_) => [path_of(step), vec![0]].concat(),
                Warrant::Equation(_) => path_of(step),
            })
        };
        let (left, mut lines) = ((self.shorten(sides[0], &[&visible(steps.first())])?, None), Vec::new());
        for (position, step) in steps.iter().enumerate() {
            let after =
                self.shorten(step.after, &[&visible(Some(step)), &visible(steps.get(position + 1))])?;
            let (reason, remark) = self.reason(step);
            lines.push(Line { after: (after, Some(path_of(step))), reason, remark });
        }
        Ok(Chain { left, lines })
    }

    /// The reason in a few words, and any more that it needs.
    fn reason(&mut self, step: &Step<Warrant>) -> (String, Option<&'static str>) {
        let directed = |words: String, reversed| (if reversed { words + ", reversed" } else { words }, None);
        let reason = match step.reason {
            Warrant::Reason(ref reason) => reason,
            Warrant::Equation(chain) => {
                let number = self.cite(chain, [step.from, step.to]);
                let forward = self.session.terms.identical(step.from, self.cited[number - 1].1[0]);
                return directed(format!("equation ({number})"), !forward);
            }
        };
        match *reason {
            Reason::Reduction(Reduction::Definition(name)) => {
                directed(format!("definition of {}", self.session.printer().term(name)), step.reversed)
            }
            Reason::Reduction(reduction) => {
                directed(rule_name(&self.session.terms, &self.session.system, reduction), step.reversed)
            }
            Reason::Hypothesis(entry) | Reason::Lemma { entry, .. } => {
                let number = self.hypotheses.partition_point(|&earlier| earlier <= entry);
                self.used.insert(number);
                directed(format!("hypothesis {number}"), step.reversed)
            }
            Reason::Instance { premise, .. } => {
                directed(format!("instance of ({})", self.cite(premise, self.sides(premise))), step.reversed)
            }
            Reason::Injectivity { premise, .. } => {
                (format!("injectivity, from ({})", self.cite(premise, self.sides(premise))), None)
            }
            Reason::Contradiction { premise, clash } => (
                format!("contradiction, from ({})", self.cite(premise, self.sides(premise))),
                Some(match clash.by_sorts {
                    true => "those products cannot be equal: their domains differ in sort",
                    false => "those terms cannot be equal: their heads are distinct",
                }),
            ),
            Reason::Coinduction(ref grounds) => {
                let coinduction = self.coinduction(grounds);
                (format!("coinduction, from ({})", self.cite_pair(coinduction, step.from, step.to)), None)
            }
        }
    }

    /// Several steps may each bring their own copy of one coinductive proof.
    fn coinduction(&mut self, grounds: &Rc<[Ground]>) -> usize {
        let terms = &self.session.terms;
        let keys = grounds.iter().map(|ground| equation_key(terms, ground.pair.sides.0, ground.pair.sides.1));
        *self.coinduction_of_pairs.entry(keys.clone().collect()).or_insert_with(|| {
            let mut positions = FxHashMap::default();
            for (position, key) in keys.enumerate() {
                positions.entry(key).or_insert(position);
            }
            self.coinductions.push(Coinduction { grounds: grounds.clone(), positions });
            self.coinductions.len() - 1
        })
    }

    fn cite_pair(&mut self, coinduction: usize, left: Term, right: Term) -> usize {
        let Coinduction { grounds, positions } = &self.coinductions[coinduction];
        let position = positions[&equation_key(&self.session.terms, left, right)];
        self.number(Subject::Pair { coinduction, position }, grounds[position].pair.sides.into())
    }

    fn cite(&mut self, chain: ChainId, sides: [Term; 2]) -> usize {
        self.number(Subject::Equation(self.repeats.best(chain)), sides)
    }

    fn number(&mut self, subject: Subject, sides: [Term; 2]) -> usize {
        *self.numbers.entry(subject).or_insert_with(|| {
            self.cited.push((subject, sides));
            self.cited.len()
        })
    }

    fn equation(&mut self, [left, right]: [Term; 2]) -> Outcome<[Piece<Shown>; 3]> {
        let (left, right) = (self.shorten(left, &[])?, self.shorten(right, &[])?);
        Ok([Piece::Term((left, None)), words(" == "), Piece::Term((right, None))])
    }

    fn shorten(&mut self, term: Term, paths: &[&[usize]]) -> Outcome<Term> {
        let term = self.session.with_checker(self.budget, |checker| {
            self.abbreviations.shorten(checker, self.context, term, paths)
        })?;
        self.pay_for(term)?;
        Ok(term)
    }

    fn pay_for(&mut self, term: Term) -> Outcome<()> {
        let nodes = u64::from(self.session.terms.size(term));
        self.nodes_left = self.nodes_left.checked_sub(nodes).ok_or(Halt::Steps)?;
        self.session.with_checker(self.budget, |checker| checker.spend(nodes * STEPS_PER_NODE))
    }
}
