//! Writing certificates: the engine's derivations and explanations, in the format that `verify` reads.
//!
//! Nothing here is trusted. The part for people comes from the verifier, which checks the proof first.

mod declarations;
mod equations;
mod judgments;
mod system;
mod tables;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use serde::Serialize;
use sortal_rules::equality::{Explanation, Lemma};
use sortal_rules::typing::{Demand, Derivation, Judgment};
use sortal_rules::{Budget, Context, Global, Node, Term};
use sortal_verify::format::{Certificate, Claim, Earlier, Entry, Line, Proof, Reason, Row};
use sortal_verify::{Failure, LARGEST_CERTIFICATE, conclude};

use crate::session::Session;
use crate::source::{Checked, Diagnostic};
use crate::syntax::Spelling;

/// Steps are listed only if their terms have no more nodes than this in all.
const MOST_LISTED: usize = 5_000_000;

/// The certificate of `roots`, which are judgments in a context of hypotheses at most.
pub fn of_derivation(session: &mut Session, derivation: &Derivation, roots: &[Judgment]) -> Checked<String> {
    let context = roots.iter().map(|&root| derivation[root].context).max().unwrap_or_default();
    let mentioned = roots.iter().flat_map(|&root| [derivation[root].term, derivation[root].of]).collect();
    write(session, context, mentioned, |writer| {
        let mut claims = Vec::new();
        for (line, &root) in writer.derivation(derivation, roots)?.into_iter().zip(roots) {
            claims.push((line, writer.classifier(context, derivation[root].of)?));
        }
        Ok(Claim::Derivable(claims))
    })
}

/// The certificate that `left` equals `right` under the hypotheses of `context`.
pub fn of_explanation(
    session: &mut Session,
    context: Context,
    left: Term,
    right: Term,
    explanation: Option<&Explanation>,
) -> Checked<String> {
    of_equation(session, context, [left, right], explanation, MOST_LISTED)
}

fn of_equation(
    session: &mut Session,
    context: Context,
    [left, right]: [Term; 2],
    explanation: Option<&Explanation>,
    most_listed: usize,
) -> Checked<String> {
    write(session, context, vec![left, right], |writer| {
        let sides = match [writer.typed(context, left)?, writer.typed(context, right)?] {
            [Some(left), Some(right)] => [left, right],
            _ => writer.at_one_type(context, [left, right])?,
        };
        match explanation {
            Some(explanation) => writer.equality(sides, explanation, most_listed),
            None => Ok(Claim::Unlisted { sides, equation: writer.conversion(context, left, right)? }),
        }
    })
}

struct Writer<'a> {
    session: &'a mut Session,
    /// For the declaration or the claim at hand.
    budget: Budget,
    proof: Proof,
    globals: FxHashMap<Global, u32>,
    rows: FxHashMap<Term, Row>,
    contexts: FxHashMap<Context, u32>,
    /// The context of the claim.
    hypotheses: Context,
    lemmas: FxHashMap<Context, Option<Lemma>>,
    /// The lines written so far, so that none is written twice.
    judgments: FxHashMap<(Context, Term, Term), Earlier>,
    equations: FxHashMap<(Term, Term, Reason), Earlier>,
    conversions: FxHashMap<(Context, Term, Term), Earlier>,
    /// The rules and cases that the lines use.
    used: std::collections::BTreeSet<Vec<sortal_rules::Sort>>,
    highest_level: u32,
}

fn write(
    session: &mut Session,
    context: Context,
    mut mentioned: Vec<Term>,
    claim: impl FnOnce(&mut Writer) -> Checked<Claim>,
) -> Checked<String> {
    let hypotheses = session.terms.equations(context);
    mentioned.extend(hypotheses.iter().flat_map(|&(_, _, left, right)| [left, right]));
    let ascii = session.options.spelling == Spelling::Ascii;
    let (globals, rows, contexts, lemmas, judgments, equations, conversions) = Default::default();
    let proof = Proof { ascii, contexts: vec![Entry::Empty], ..Proof::default() };
    let mut writer = Writer {
        budget: session.budget(),
        session,
        proof,
        globals,
        rows,
        contexts,
        hypotheses: context,
        lemmas,
        judgments,
        equations,
        conversions,
        used: Default::default(),
        highest_level: 0,
    };
    let written = writer.declarations(mentioned).and_then(|()| {
        writer.budget = writer.session.budget();
        for (entry, _, left, right) in hypotheses {
            let sides = match writer.lemma(entry) {
                Some(Lemma { variables, left, right }) => {
                    writer.at_one_type(variables[variables.len() - 1], [left, right])?
                }
                None => writer.at_one_type(writer.session.terms.parent(entry), [left, right])?,
            };
            let entry = writer.context(entry);
            writer.proof.hypotheses.push((entry, sides));
        }
        claim(&mut writer)
    });
    writer.entries();
    let Writer { mut proof, .. } = writer;

    proof.claim = written?;
    log::info!("verifying the certificate: {} lines", proof.lines.len());
    let statement = conclude(&proof).map_err(|failure| match failure {
        Failure::Refused(reason) => {
            no_certificate(&format!("the verifier disagrees with the engine: {reason}"))
        }
        Failure::Unreadable(reason) => no_certificate(&reason),
    })?;
    let json = lay_out(&statement, &proof);
    if json.len() > LARGEST_CERTIFICATE {
        Err(no_certificate("it is over the size limit on bytes"))
    } else {
        Ok(json)
    }
}

fn no_certificate(reason: &str) -> Diagnostic {
    Diagnostic::unusable(format!("cannot write a certificate: {reason}"))
}

/// The statement indented, and then the proof with each row of its tables on a line.
fn lay_out(statement: &Certificate, proof: &Proof) -> String {
    fn put(json: &mut Vec<u8>, before: &str, value: &impl Serialize) {
        json.extend(before.as_bytes());
        serde_json::to_writer(json, value).expect("it is plain data");
    }
    fn table(json: &mut Vec<u8>, name: &str, rows: &[impl Serialize]) {
        json.extend(format!(",\n    \"{name}\": [").as_bytes());
        for (number, row) in rows.iter().enumerate() {
            put(json, if number == 0 { "\n" } else { ",\n" }, row);
        }
        json.extend(b"\n    ]");
    }
    let mut json = serde_json::to_vec_pretty(statement).expect("it is plain data");
    json.truncate(json.len() - "\n}".len());
    put(&mut json, ",\n  \"proof\": {\n    \"ascii\": ", &proof.ascii);
    put(&mut json, ",\n    \"system\": ", &proof.system);
    put(&mut json, ",\n    \"hypotheses\": ", &proof.hypotheses);
    put(&mut json, ",\n    \"claim\": ", &proof.claim);
    table(&mut json, "terms", &proof.terms);
    table(&mut json, "contexts", &proof.contexts);
    table(&mut json, "lines", &proof.lines);
    json.extend(b"\n  }\n}\n");
    String::from_utf8(json).expect("JSON is UTF-8")
}

impl Writer<'_> {
    fn push(&mut self, line: Line) -> Earlier {
        self.proof.lines.push(line);
        self.proof.lines.len() as Earlier - 1
    }

    /// The line and the type of each judgment that meets the demand.
    fn answers(&mut self, context: Context, term: Term, demand: Demand) -> Checked<Vec<(Earlier, Term)>> {
        let derivation = self.session.derive(&mut self.budget, context, term, demand)?;
        let answers = derivation.answers(0);
        let types = answers.iter().map(|&answer| derivation[answer].of);
        Ok(self.derivation(&derivation, answers)?.into_iter().zip(types).collect())
    }

    fn typed(&mut self, context: Context, term: Term) -> Checked<Option<Earlier>> {
        Ok(self.answers(context, term, Demand::Typed)?.first().map(|answer| answer.0))
    }

    /// Derives again what the engine has accepted.
    fn derive(&mut self, context: Context, term: Term, demand: Demand) -> Checked<Earlier> {
        let answer = self.answers(context, term, demand)?.first().map(|answer| answer.0);
        answer.ok_or_else(|| self.lost(term))
    }

    /// That `term` is a type, unless it is a sort.
    fn classifier(&mut self, context: Context, term: Term) -> Checked<Option<Earlier>> {
        let is_sort = matches!(self.session.terms.node(term), Node::Sort(_));
        (!is_sort).then(|| self.derive(context, term, Demand::Type)).transpose()
    }

    fn at_one_type(&mut self, context: Context, sides: [Term; 2]) -> Checked<[Earlier; 2]> {
        for (side, other) in [(0, 1), (1, 0)] {
            for (line, of) in self.answers(context, sides[side], Demand::Typed)? {
                if let Some(answer) = self.answers(context, sides[other], Demand::Against(of))?.first() {
                    return Ok(if side == 0 { [line, answer.0] } else { [answer.0, line] });
                }
            }
        }
        Err(self.lost(sides[0]))
    }

    fn lost(&mut self, term: Term) -> Diagnostic {
        no_certificate(&format!(
            "what was accepted of `{}` is not found again",
            self.session.printer().brief(term)
        ))
    }
}
