//! What a checked proof shows and what it rests on, in words.

use crate::declarations::Meaning;
use crate::format::{
    Certificate, Claim, Clash, Earlier, Entry, Line, Node, Reason, Row, Sides, Sort, Spec, Stated, Step,
};
use crate::printer::{Printer, quote};
use crate::{Check, Checker, VERSION, refuse};

/// A checked definition is shown only to tell what its name means.
const LONGEST_VALUE: usize = 10_000;

struct Describer<'a> {
    checker: &'a Checker<'a>,
    printer: Printer<'a>,
}

pub fn describe(checker: &Checker) -> Check<Certificate> {
    let mut describer = Describer { checker, printer: Printer::new(checker)? };
    let mut certificate =
        Certificate { format_version: VERSION, system: describer.spec()?, ..Certificate::default() };
    describer.declarations(&mut certificate)?;
    for &(entry, judgments) in &checker.proof.hypotheses {
        let variables = checker.quantified(entry)?.variables.into_iter();
        let for_all =
            variables.map(|(variable, of)| describer.printer.variable(variable, of)).collect::<Check<_>>()?;
        certificate.hypotheses.push(Sides { for_all, ..describer.subjects(judgments)? });
    }
    describer.variables_of_lemmas(&mut certificate)?;
    match &checker.proof.claim {
        Claim::Derivable(judgments) => {
            let judgments = judgments.iter().map(|&(judgment, _)| {
                let Sides { left, right, .. } = describer.sides(checker.typing(judgment)?.rows)?;
                Ok(Stated { term: left, of: right })
            });
            certificate.judgments = Some(judgments.collect::<Check<_>>()?);
            certificate.verdict = "derivable".to_owned();
        }
        claim @ (Claim::Equal { sides, .. } | Claim::Unlisted { sides, .. }) => {
            certificate.equation = Some(describer.subjects(*sides)?);
            if let Claim::Equal { steps, .. } = claim {
                certificate.steps =
                    Some(steps.iter().map(|&step| describer.step(step)).collect::<Check<_>>()?);
            }
            certificate.verdict = "equal".to_owned();
        }
    }
    Ok(certificate)
}

impl Describer<'_> {
    fn sides(&mut self, [left, right]: [Row; 2]) -> Check<Sides> {
        self.printer.spend(64)?;
        Ok(Sides { for_all: Vec::new(), left: self.printer.term(left)?, right: self.printer.term(right)? })
    }

    fn subjects(&mut self, [left, right]: [Earlier; 2]) -> Check<Sides> {
        self.sides([self.checker.typing(left)?.rows[0], self.checker.typing(right)?.rows[0]])
    }

    fn equation(&mut self, line: Earlier) -> Check<Option<Box<Sides>>> {
        Ok(Some(Box::new(self.sides(self.checker.equality(line)?.rows)?)))
    }

    /// A step changes one place, by one rule.
    fn step(&mut self, mut line: Earlier) -> Check<Step> {
        let checker = self.checker;
        let Sides { left: before, right: after, .. } = self.sides(checker.equality(line)?.rows)?;
        let mut step = Step { before, after, ..Step::default() };
        while let Line::Equation(left, _, reason) = &checker.proof.lines[line as usize] {
            self.printer.spend(4)?;
            let rule = match *reason {
                Reason::Symmetry(inner)
                | Reason::Congruence(_, [Some(inner), None] | [None, Some(inner)]) => {
                    step.reversed ^= matches!(reason, Reason::Symmetry(_));
                    line = inner;
                    continue;
                }
                Reason::Congruence(..) | Reason::Transitivity(_) => break,
                Reason::Beta => "beta",
                Reason::Eta => "eta",
                Reason::Let => "let",
                Reason::Ascription => "ascription",
                Reason::Definition => "definition",
                Reason::Rec => "rec",
                Reason::Case => "case",
                Reason::Unroll => "unroll",
                Reason::Computation => return crate::refuse("a listed step must be a single one"),
                Reason::Rewrite(ref name) => name,
                Reason::Primitive => {
                    let mut head = *left;
                    while let Node::Apply(function, _) = checker.proof.terms[head as usize] {
                        head = function;
                    }
                    &self.printer.term(head)?
                }
                Reason::Hypothesis(_) => {
                    step.hypothesis = self.equation(line)?;
                    "hypothesis"
                }
                Reason::Lemma(..) => {
                    step.hypothesis = self.equation(line)?;
                    "lemma"
                }
                Reason::Instance(premise, _) => {
                    step.premise = self.equation(premise)?;
                    "instance"
                }
                Reason::Injectivity(premise, ..) => {
                    step.premise = self.equation(premise)?;
                    "injectivity"
                }
                Reason::Contradiction(Clash(premise, _)) => {
                    step.clash = self.equation(premise)?;
                    "contradiction"
                }
                Reason::Coinduction(ref pairs) => {
                    let start = |line| Ok(checker.equality(line)?.rows[0]);
                    let pairs =
                        pairs.iter().map(|pair| self.sides([start(pair.heads[0])?, start(pair.heads[1])?]));
                    step.pairs = Some(pairs.collect::<Check<_>>()?);
                    "coinduction"
                }
            };
            self.printer.spend(128 + rule.len())?;
            return Ok(Step { rule: rule.to_owned(), ..step });
        }
        refuse("one of the steps is not a single step")
    }

    fn declarations(&mut self, certificate: &mut Certificate) -> Check {
        for declared in &self.checker.globals[self.checker.system.constants.len()..] {
            let (word, value) = match declared.meaning {
                Meaning::Defined(value) => ("decl", Some(value)),
                Meaning::Recursive(value) => ("decl rec", Some(value)),
                Meaning::Data { .. } => ("data", None),
                Meaning::Constructor(_) => ("constructor", None),
                _ => {
                    let of = self.printer.term(declared.types[0])?;
                    certificate.assumptions.push(format!("{} : {of}", declared.name));
                    continue;
                }
            };
            let mut text =
                format!("{word} {} : {}", declared.name, self.printer.cut(declared.types[0], LONGEST_VALUE)?);
            if let Some(value) = value {
                text = format!("{text} = {}", self.printer.cut(value, LONGEST_VALUE)?);
            }
            certificate.declarations.push(text);
        }
        Ok(())
    }

    /// An equation of raw terms can leave a binder behind. So where a lemma is used at a variable,
    /// the proof is taken to assume that the variable's type has a value.
    fn variables_of_lemmas(&mut self, certificate: &mut Certificate) -> Check {
        let (checker, mut seen) = (self.checker, std::collections::HashSet::new());
        for line in &checker.proof.lines {
            let Line::Equation(.., Reason::Lemma(_, judgments)) = line else { continue };
            for &judgment in judgments {
                let mut context = checker.typing(judgment)?.context;
                while context != 0 && seen.insert(context) {
                    if let Entry::Variable(.., of) = checker.proof.contexts[context as usize] {
                        certificate.assumptions.push(self.printer.variable(context, of)?);
                    }
                    context = checker.terms.contexts.place(context)?.parent;
                }
            }
        }
        Ok(())
    }

    fn sorts<const N: usize>(&mut self, list: &[[Sort; N]]) -> Check<Vec<[String; N]>> {
        let name = |sort: Sort| &self.checker.system.sorts[sort as usize];
        self.printer.spend(list.iter().flatten().map(|&sort| 32 + name(sort).len()).sum())?;
        Ok(list.iter().map(|entry| entry.map(|sort| name(sort).clone())).collect())
    }

    fn spec(&mut self) -> Check<Spec> {
        let (system, globals) = (self.checker.system, &self.checker.globals);
        let literals = system.literals.map(|types| types.map(|global| globals[global as usize].name));
        let features = [
            system.eta.then(|| "Eta".to_owned()),
            system.recursion.then(|| "Recursion".to_owned()),
            system.total.then(|| "Total".to_owned()),
            literals.map(|[integer, text]| format!("Literals ({integer}, {text})")),
        ];
        let mut spec = Spec {
            name: system.name.clone(),
            sorts: system.sorts.clone(),
            axioms: self.sorts(&system.axioms)?,
            rules: self.sorts(&system.rules)?,
            cases: self.sorts(&system.cases)?,
            virtual_cases: self.sorts(&system.virtual_cases)?,
            subsorts: self.sorts(&system.subsorts)?,
            features: features.into_iter().flatten().collect(),
            ..Spec::default()
        };
        self.printer.shows_marks = true;
        for (constant, declared) in system.constants.iter().zip(globals) {
            let role = match declared.meaning {
                Meaning::Defined(value) => format!(" = {}", self.printer.term(value)?),
                Meaning::Rigid => ", rigid".to_owned(),
                Meaning::Equirecursive => ", equi-recursive".to_owned(),
                Meaning::Primitive(primitive) => format!(", the primitive {primitive:?}"),
                _ => String::new(),
            };
            let params =
                if constant.params > 0 { format!(", params {}", constant.params) } else { String::new() };
            spec.constants.push(format!(
                "{} : {}{role}{params}",
                constant.name,
                self.printer.term(constant.of)?
            ));
        }
        for rewrite in &system.rewrites {
            let [from, to] = self.printer.patterns(&rewrite.variables, [rewrite.from, rewrite.to])?;
            let claim = if rewrite.trusted { ", trusted to be confluent" } else { "" };
            spec.rewrites.push(format!("{}: {from} ==> {to}{claim}", quote(&rewrite.name)));
        }
        self.printer.shows_marks = false;
        Ok(spec)
    }
}
