//! Structural recursion: each function has one parameter that every call makes smaller.

use super::terms::{Record, Shape, Term, Terms};
use super::{Check, Checker, deeper, ensure};

#[derive(Clone, Copy, PartialEq)]
enum Size {
    Unknown,
    /// That of the caller's parameter with this number.
    Of(usize),
    Below(usize),
}

struct Call {
    caller: usize,
    callee: usize,
    arguments: Vec<Size>,
}

struct Walk<'a, 'b, Mentions> {
    terms: &'a mut Terms<'b>,
    group: &'a [(Term, Term)],
    mentions_group: Mentions,
    /// For each binder above, outermost first.
    sizes: Vec<Size>,
    /// How many parameters each member has. The last is the one being walked.
    arities: Vec<usize>,
    calls: Vec<Call>,
}

impl Checker<'_> {
    /// Checks names, each with its body.
    pub fn check_structural(
        &mut self,
        group: &[(Term, Term)],
        mentions_group: impl Fn(&Record) -> bool,
    ) -> Check {
        let (sizes, arities, calls) = Default::default();
        let mut walk = Walk { terms: &mut self.terms, group, mentions_group, sizes, arities, calls };
        for (member, &(_, mut body)) in group.iter().enumerate() {
            walk.sizes.clear();
            walk.arities.push(0);
            while let (Shape::Lambda, [domain, inner]) = walk.terms.view(body) {
                walk.visit(domain, Size::Unknown)?;
                walk.sizes.push(Size::Of(walk.sizes.len()));
                body = inner;
            }
            walk.arities[member] = walk.sizes.len().max(1);
            walk.visit(body, Size::Unknown)?;
        }
        ensure(walk.choose(&mut Vec::new())?, "a recursion is not structural")
    }
}

impl<Mentions: Fn(&Record) -> bool> Walk<'_, '_, Mentions> {
    /// Records the calls in `term`. If it is branches, their fields have the size `fields`.
    fn visit(&mut self, term: Term, fields: Size) -> Check {
        self.terms.spend(1)?;
        if !(self.mentions_group)(&self.terms[term]) {
            return Ok(());
        }
        let (head, arguments) = self.terms.spine(term)?;
        self.terms.spend(self.group.len())?;
        if let Some(callee) = self.group.iter().position(|member| member.0 == head) {
            self.terms.spend(16 + 4 * arguments.len())?;
            let arguments = arguments.iter().map(|&argument| self.size(argument)).collect::<Check<_>>()?;
            self.calls.push(Call { caller: self.arities.len() - 1, callee, arguments });
        }
        let (shape, [first, second]) = self.terms.view(head);
        let (in_first, in_second, bound) = match shape {
            Shape::Case => match self.size(first)? {
                Size::Of(parameter) | Size::Below(parameter) => (Size::Unknown, Size::Below(parameter), None),
                Size::Unknown => (Size::Unknown, Size::Unknown, None),
            },
            Shape::Branch(_) => (fields, fields, None),
            Shape::Field => (Size::Unknown, fields, Some(fields)),
            Shape::Let => (Size::Unknown, Size::Unknown, Some(self.size(first)?)),
            _ => (Size::Unknown, Size::Unknown, shape.binds().then_some(Size::Unknown)),
        };
        deeper(|| {
            arguments.into_iter().try_for_each(|argument| self.visit(argument, Size::Unknown))?;
            self.visit(first, in_first)?;
            let outer = self.sizes.len();
            self.sizes.extend(bound);
            self.visit(second, in_second)?;
            self.sizes.truncate(outer);
            Ok(())
        })
    }

    /// A field that is a function gives only smaller things too.
    fn size(&mut self, term: Term) -> Check<Size> {
        let (head, arguments) = self.terms.spine(self.terms.unascribed(term))?;
        let Shape::Bound(index) = self.terms[head].shape else { return Ok(Size::Unknown) };
        Ok(match self.sizes.iter().rev().nth(index as usize) {
            Some(&size) if arguments.is_empty() || matches!(size, Size::Below(_)) => size,
            _ => Size::Unknown,
        })
    }

    /// Whether the parameters chosen for the first members can be completed for all.
    fn choose(&mut self, chosen: &mut Vec<usize>) -> Check<bool> {
        self.terms.spend(4 + self.calls.len())?;
        let shrinks = |call: &Call| match (chosen.get(call.caller), chosen.get(call.callee)) {
            (Some(&parameter), Some(&argument)) => {
                call.arguments.get(argument) == Some(&Size::Below(parameter))
            }
            _ => true,
        };
        if !self.calls.iter().all(shrinks) {
            return Ok(false);
        }
        let Some(&arity) = self.arities.get(chosen.len()) else { return Ok(true) };
        for parameter in 0..arity {
            chosen.push(parameter);
            if deeper(|| self.choose(chosen))? {
                return Ok(true);
            }
            chosen.pop();
        }
        Ok(false)
    }
}
