//! Wording the difference between two terms.

use sortal_rules::{Context, Descent, Node, Term};
use unicode_width::UnicodeWidthStr;

use super::difference::{Difference, Parting};
use super::{Wording, elision};
use crate::syntax::Printer;

/// A term with more nodes or more columns than this is shown only along the path to where it differs.
const LARGEST_WHOLE: u16 = 400;
const WIDEST_WHOLE: usize = 100;
/// Long names alone do not make a term large.
const ALWAYS_WHOLE: u16 = 24;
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
        let (headings, tidied) = (sides.map(|side| side.0), sides.map(|side| self.tidy(side.1)));
        let simplest = self
            .session
            .with_checker(&mut self.session.budget(), |checker| checker.judge().simplest(context, tidied));
        let simpler = (simplest != tidied).then(|| self.place_of_difference(context, simplest));
        let mut printer = self.session.printer();
        let (lines, is_elided) = compare(&mut printer, headings, tidied, difference);
        let [left, right] = difference.parts.map(|part| {
            let part = if is_elided { elision::top(&mut printer, part) } else { part };
            printer.brief(part)
        });
        let reason = describe_parting(&mut printer, difference.parting, difference.parts);
        let mut notes = vec![lines, format!("they part at `{left}` and `{right}`: {reason}")];
        let path = is_elided.then(|| elision::describe_path(&mut printer, &difference.paths[0]));
        notes.extend(path.filter(|path| !path.is_empty()).map(|path| format!("the path there is: {path}")));
        notes.extend(simpler.map(|difference| {
            let (lines, _) = compare(&mut printer, headings, simplest, &difference);
            format!("in their simplest forms, by the equations:\n{lines}")
        }));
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

/// One side above the other, and whether anything in them is elided.
fn compare(
    printer: &mut Printer,
    headings: [&str; 2],
    sides: [Term; 2],
    difference: &Difference,
) -> (String, bool) {
    let width = headings[0].len().max(headings[1].len()).max("that is".len());
    let (mut lines, mut is_elided) = (Vec::new(), false);
    for side in 0..2 {
        let (path, part) = (&difference.paths[side], difference.parts[side]);
        let written = fits(printer, sides[side]).then(|| printer.term(sides[side]));
        let whole = (path.len() < usize::from(LARGEST_WHOLE)).then(|| printer.terms.plug(path, part));
        let (text, carets) = if whole.is_some_and(|whole| fits(printer, whole)) {
            mark(printer, "", path, part)
        } else {
            is_elided = true;
            let (end, part) = (elision::narrow(printer, path), elision::top(printer, part));
            let lead = if end.len() < path.len() { printer.spelling.choose("[…] ", "[...] ") } else { "" };
            mark(printer, lead, &end, part)
        };
        let mut heading = headings[side];
        if let Some(written) = written.filter(|written| *written != text) {
            lines.push(format!("{:>width$}: {written}", std::mem::replace(&mut heading, "that is")));
        }
        lines.push(format!("{heading:>width$}: {text}"));
        lines.extend(carets.filter(|_| !path.is_empty()).map(|carets| format!("{:width$}  {carets}", "")));
    }
    (lines.join("\n"), is_elided)
}

fn fits(printer: &mut Printer, term: Term) -> bool {
    let size = printer.terms.size(term);
    size <= ALWAYS_WHOLE || size <= LARGEST_WHOLE && printer.term(term).width() <= WIDEST_WHOLE
}

/// The term at the top of `path` after `lead`, and a line of carets under the part.
fn mark(printer: &mut Printer, lead: &str, path: &[Descent], part: Term) -> (String, Option<String>) {
    let whole = printer.terms.plug(path, part);
    let children: Vec<_> = path.iter().map(|descent| descent.child).collect();
    let (text, range) = printer.marked(whole, Some(&children));
    let carets = range.map(|range| {
        " ".repeat(lead.width() + text[..range.start].width()) + &"^".repeat(text[range].width())
    });
    (format!("{lead}{text}"), carets)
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
