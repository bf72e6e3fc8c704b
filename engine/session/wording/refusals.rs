//! Saying why a rewrite is refused.

use sortal_rules::admission::Refusal;

use super::Wording;
use crate::source::Diagnostic;
use crate::syntax::Surface;

impl Wording<'_> {
    /// `right` is the rewrite's right side, as written.
    pub fn describe_refusal(&mut self, refusal: Refusal, right: Surface) -> Diagnostic {
        let mut printer = self.session.printer();
        let refuse = |message: String| Diagnostic::unusable(message);
        match refusal {
            Refusal::BadHead(head) => refuse(format!(
                "its left side must be headed by a constant, and `{}` is not one that can compute",
                printer.brief(head)
            )),
            Refusal::NotAPattern(part) => refuse(format!("`{}` is not a pattern", printer.brief(part))).note(
                "a pattern is made of constants, products, annotated functions, paths `(f : A -> B) a`, \
                 and `?x` applied to distinct bound variables",
            ),
            Refusal::UnstableUnderEta(part) => {
                refuse(format!("`{}` is not a pattern in a spec with `Eta`", printer.brief(part))).note(
                    "a function, or a constant that computes, may equal terms of other shapes; \
                     a plain `?f` matches them all",
                )
            }
            Refusal::NotLinear(variable) => {
                refuse(format!("its left side is not linear: `{}` occurs twice", printer.variable(variable)))
                    .note("use two variables; where typing makes them equal, the right side may rely on it")
                    .note("or, to claim that it is confluent as it is, mark it `trusted: true`")
            }
            Refusal::NotADomain(variable) => refuse(format!(
                "`when` names `{}`, which is not the domain of a product",
                printer.variable(variable)
            )),
            Refusal::NeverTyped(part) => {
                refuse(format!("its left side can never be typed, because of `{}`", printer.brief(part)))
            }
            Refusal::Contradictory(context, clash) => {
                let [first, second] = [clash.left, clash.right].map(|side| printer.brief(side));
                refuse(
                    "its left side can never be typed: the equations that it needs are contradictory".into(),
                )
                .note(format!("they make `{first}` equal to `{second}`"))
                .note(format!("where {}", printer.context(context, usize::MAX)))
            }
            Refusal::AmbiguousSorts => {
                refuse("the sorts in its right side depend on more than matching can tell".into())
                    .note("add a `when`")
            }
            Refusal::UnmatchedType => {
                refuse("its right side needs a type that matching does not give".into())
                    .note("annotate its functions")
            }
            Refusal::PathWithSeveralTypes => {
                refuse("a path pattern needs a functional spec, in which a term has one type".into())
            }
            Refusal::PathOverlap(other) => {
                let other = printer.terms.text(other);
                refuse(format!("it may overlap `{other}`, and one of them has a path pattern")).note(
                    "keep them apart by a constant in some argument, \
                     or by a `when` on the domain of the path's function",
                )
            }
            Refusal::Overlap { other, term, results } => {
                refuse(format!("it overlaps `{}` with a different result", printer.terms.text(other)))
                    .note(format!("both fit `{}`", printer.brief(term)))
                    .note(format!("one gives `{}`", printer.brief(results[0])))
                    .note(format!("the other gives `{}`", printer.brief(results[1])))
                    .note("to claim that they are confluent all the same, mark both `trusted: true`")
            }
            Refusal::UntrustedOverlap(other) => refuse(format!(
                "it overlaps `{}`, and one of them repeats a variable",
                printer.terms.text(other)
            ))
            .note("to claim that they are confluent, mark both `trusted: true`"),
            Refusal::EndlessReadings => refuse("its left side could be typed at endlessly many sorts".into())
                .note("with families of sorts or `subsorts`, a pattern cannot take a product apart"),
            Refusal::Misstated(variable, stated) => refuse(format!(
                "`{}` does not fit `{}`, where it stands",
                printer.brief(stated),
                printer.variable(variable)
            )),
            Refusal::ChangesType { context, left, of, blame } => {
                let notes = [
                    format!("the left side `{}` has type `{}`", printer.brief(left), printer.brief(of)),
                    format!("where {}", printer.context(context, usize::MAX)),
                ];
                let mut problem = self.describe_blame(&blame, right).notes(notes);
                problem.message.insert_str(0, "its right side can have another type than its left: ");
                problem
            }
        }
    }
}
