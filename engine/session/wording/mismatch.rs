//! Wording the difference between two terms.

use sortal_rules::{Context, Descent, Node, Term};
use unicode_width::UnicodeWidthStr;

use super::Wording;
use super::difference::{Difference, Parting};
use crate::syntax::Printer;

/// Past this many nodes, only the parts that differ are shown.
const LARGEST_MARKED: u16 = 400;
const MOST_EQUATIONS: usize = 12;

impl Wording<'_> {
    /// Both terms with the parts that differ marked, why those differ, and the equations in force.
    pub fn describe_difference(&mut self, context: Context, sides: [(&str, Term); 2]) -> Vec<String> {
        let difference = self.difference(context, sides[0].1, sides[1].1);
        self.describe(context, sides, &difference)
    }

    pub fn describe(
        &mut self,
        context: Context,
        sides: [(&str, Term); 2],
        difference: &Difference,
    ) -> Vec<String> {
        let tidied = sides.map(|side| self.tidy(side.1));
        let width = sides.iter().map(|side| side.0.len()).max().unwrap_or(0).max("that is".len());
        let (mut printer, mut lines) = (self.session.printer(), Vec::new());
        for side in 0..2 {
            let (path, written) = (&difference.paths[side], printer.brief(tidied[side]));
            let marked = mark(&mut printer, path, difference.parts[side]);
            lines.push(format!("{:>width$}: {written}", sides[side].0));
            if let Some((text, _)) = marked.as_ref().filter(|marked| marked.0 != written) {
                lines.push(format!("{:>width$}: {text}", "that is"));
            }
            lines.extend(
                marked.filter(|_| !path.is_empty()).map(|(_, carets)| format!("{:width$}  {carets}", "")),
            );
        }
        let [left, right] = difference.parts.map(|part| printer.brief(part));
        let reason = describe_parting(&mut printer, difference.parting, difference.parts);
        let mut notes = vec![lines.join("\n"), format!("they part at `{left}` and `{right}`: {reason}")];
        notes.extend(self.describe_equations("the equations in force are", context));
        notes
    }

    pub fn describe_equations(&mut self, heading: &str, context: Context) -> Option<String> {
        let equations = self.session.terms.equations(context);
        let mut printer = self.session.printer();
        let mut lines: Vec<_> = equations
            .iter()
            .rev()
            .take(MOST_EQUATIONS)
            .rev()
            .map(|equation| match equation.1 {
                sortal_rules::Origin::Proof(proof) | sortal_rules::Origin::Lemma { proof, .. } => {
                    format!("  {}, by {}", printer.entry(equation.0), printer.brief(proof))
                }
                _ => format!("  {}", printer.entry(equation.0)),
            })
            .collect();
        lines.extend(
            equations.len().checked_sub(MOST_EQUATIONS + 1).map(|more| format!("  and {} more", more + 1)),
        );
        (!lines.is_empty()).then(|| format!("{heading}:\n{}", lines.join("\n")))
    }
}

/// The whole term, and a line of carets under the part.
fn mark(printer: &mut Printer, path: &[Descent], part: Term) -> Option<(String, String)> {
    let whole = (path.len() < usize::from(LARGEST_MARKED)).then(|| printer.terms.plug(path, part))?;
    let children: Vec<_> = path.iter().map(|descent| descent.child).collect();
    let (text, range) =
        (printer.terms.size(whole) <= LARGEST_MARKED).then(|| printer.marked(whole, Some(&children)))?;
    let range = range?;
    let carets = format!("{}{}", " ".repeat(text[..range.start].width()), "^".repeat(text[range].width()));
    Some((text, carets))
}

fn describe_parting(printer: &mut Printer, parting: Parting, parts: [Term; 2]) -> String {
    match parting {
        Parting::Heads => {
            let [left, right] = parts.map(|part| describe_head(printer, part));
            let is_variable = |part| {
                matches!(printer.terms.node(printer.terms.head(part)), Node::Local(_))
                    || printer.terms.meaning(printer.terms.head(part)) == Some(sortal_rules::Meaning::Assumed)
            };
            if left != right && parts.into_iter().all(is_variable) {
                format!("different heads, and nothing makes the variables {left} and {right} equal")
            } else if left != right && parts.iter().all(|&part| printer.terms.node(part).children().is_none())
            {
                "different heads".to_owned()
            } else if left == right {
                format!("both have {left} as their head, but not the same parts")
            } else {
                format!("different heads, {left} and {right}")
            }
        }
        Parting::Stuck { computation, subject } => {
            format!(
                "{} is stuck on the variable `{}`",
                describe_head(printer, computation),
                printer.brief(subject)
            )
        }
        Parting::NotInjective(operator) => {
            format!("the hypotheses do not help, as `{}` is not injective", printer.brief(operator))
        }
        Parting::OnlyWithEta => format!(
            "they are equal only with {}, which needs the feature `Eta`",
            printer.spelling.choose("η (eta)", "eta")
        ),
        Parting::OnlyEquirecursive(constant) => format!(
            "they are equal only as equi-recursive types, and `{}` is iso-recursive",
            printer.brief(constant)
        ),
    }
}

fn describe_head(printer: &mut Printer, term: Term) -> String {
    let head = printer.terms.head(term);
    match printer.terms.node(head) {
        Node::Product(..) => "a product".to_owned(),
        Node::Lambda(..) => "a function".to_owned(),
        Node::Case(..) => "a `case`".to_owned(),
        Node::Fix(..) => "a `rec`".to_owned(),
        _ => format!("`{}`", printer.brief(head)),
    }
}
