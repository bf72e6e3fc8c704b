//! From iterative `lir` to `lu` (Weirich 2002, tables 5.5 and 5.6). The encoding itself is the
//! library `iterative-lir`, and this is what a library cannot do.

use sortal_rules::{Node, Term};

use super::Translation;
use super::translator::Translator;
use crate::source::Checked;

pub(super) const LIR_TO_LU: Translation = Translation {
    from: "lir",
    to: "lu",
    preamble: "system \"lu\";\nimport \"iterative-lir\";",
    renamed: &[("Kind", "□")],
    templates: &[
        ("pack", r"\k P. \(a : k) (x : P a) (r : *) (body : forall a:k. P a -> r). body a x"),
        ("unpack", r"\k P r. \package : Exists k P. package r"),
    ],
    special: |translator, term| translator.encode(term),
    companion: |_, _| Ok(()),
};

/// For each argument of a branch, up to the last such: whether iteration goes without it.
const CONSTRUCTOR_PARTS: &[bool] = &[true, false, true];
const REPRESENTATION_PARTS: &[bool] = &[false, true, false, false, true];

impl Translator<'_> {
    fn encode(&mut self, term: Term) -> Checked<Option<Term>> {
        let Some((name, mut arguments)) = self.constant(term) else { return Ok(None) };
        let (iterator, parts) = match (name.as_str(), arguments.len()) {
            ("pack", 2) | ("unpack", 3) => {
                let parameters = self.all(&arguments)?;
                return Ok(Some(self.template(&name, &parameters)));
            }
            ("Typerec", 6) => ("Typeiter", CONSTRUCTOR_PARTS),
            ("typerec", 7) => ("typeiter", REPRESENTATION_PARTS),
            ("Typerec", ..6) | ("typerec", ..7) => {
                return Err(self.refusal(term, "lacks a branch, so it may not be iterative"));
            }
            ("fix", _) => return self.allow_recursion().map(|()| None),
            _ => return Ok(None),
        };
        for branch in arguments.iter_mut().rev().take(2) {
            *branch = self.without(parts, *branch)?.ok_or_else(|| {
                self.refusal(*branch, &format!("is not iterative, as a branch of `{name}`"))
                    .note(format!("it uses a part of what is analysed, which `{iterator}` does not pass"))
            })?;
        }
        self.apply(self.namesake(iterator)?, &arguments).map(Some)
    }

    /// `function` without the marked arguments, if it ignores them.
    fn without(&mut self, dropped: &[bool], mut function: Term) -> Checked<Option<Term>> {
        let Some((&is_dropped, later)) = dropped.split_first() else { return Ok(Some(function)) };
        function = self.source.attempt(&mut self.budget, |checker| checker.reducer().head_form(function))?;
        let Node::Lambda(..) = self.source.terms.node(function) else { return Ok(None) };
        let (variable, body) = self.open(function)?;
        let Some(mut body) = self.without(later, body)? else { return Ok(None) };
        if !is_dropped {
            return Ok(Some(self.source.terms.lambda(&[variable], body)));
        }
        if self.source.terms.mentions(body, variable) {
            body =
                self.source.attempt(&mut self.budget, |checker| checker.reducer().without_redexes(body))?;
        }
        Ok((!self.source.terms.mentions(body, variable)).then_some(body))
    }
}
