//! A system's rewrites, whose left sides are higher-order patterns.

use crate::equality::Needs;
use crate::terms::{Shape, Term};
use crate::{Check, Checker};

struct Matching<'a> {
    /// How many of the probes belong to matches further out.
    base: usize,
    /// By de Bruijn index.
    values: Vec<Option<Term>>,
    needs: &'a mut Needs,
}

impl Checker<'_> {
    /// By the first rewrite of this name that fits `term` as it stands.
    /// With no name any rewrite serves, and what its pattern looks into is reduced.
    pub fn rewrite(&mut self, term: Term, name: Option<&String>, needs: &mut Needs) -> Check<Option<Term>> {
        let (system, (head, arguments)) = (self.system, self.terms.spine(term)?);
        for (number, rule) in system.rewrites.iter().enumerate() {
            self.terms.spend(1 + (rule.variables.len() + rule.name.len()) / 16)?;
            if name.is_some_and(|name| *name != rule.name) {
                continue;
            }
            let (constant, patterns) = self.terms.spine(self.terms.row(rule.from)?)?;
            let mut matching =
                Matching { base: self.probes.len(), values: vec![None; rule.variables.len()], needs };
            if constant == head
                && self.match_all(&patterns, &arguments, name.is_none(), &mut matching)?
                && let Some(values) = matching.values.into_iter().rev().collect::<Option<Vec<_>>>()
                && self.permits(number, &values, needs)?
            {
                return self.terms.instantiate(self.terms.row(rule.to)?, &values).map(Some);
            }
        }
        Ok(None)
    }

    fn match_all(
        &mut self,
        patterns: &[Term],
        terms: &[Term],
        reduces: bool,
        matching: &mut Matching,
    ) -> Check<bool> {
        let mut fits = patterns.len() == terms.len();
        for (&pattern, &term) in patterns.iter().zip(terms) {
            fits = fits && self.nested(|checker| checker.matches(pattern, term, reduces, matching))?;
        }
        Ok(fits)
    }

    fn matches(
        &mut self,
        pattern: Term,
        mut term: Term,
        reduces: bool,
        matching: &mut Matching,
    ) -> Check<bool> {
        let (head, patterns) = self.terms.spine(pattern)?;
        let (wanted, children) = self.terms.view(head);
        if let Shape::Bound(index) = wanted
            && let Some(number) = (index as usize).checked_sub(self.probes.len() - matching.base)
        {
            let value = self.abstract_over(&patterns, term, matching.base)?;
            return Ok(value.is_some_and(|value| *matching.values[number].get_or_insert(value) == value));
        }
        if reduces {
            term = self.head_form(term, matching.needs)?;
        }
        let (shape, parts) = self.terms.view(term);
        let is_same_binder = match (wanted, shape) {
            (Shape::Product(wanted), Shape::Product(marks)) if !self.is_functional => {
                marks & wanted == wanted
            }
            _ => wanted == shape && shape.binds(),
        };
        match patterns[..] {
            [] if is_same_binder => {
                let probe = self.terms.leaf(Shape::Probe(self.probes.len() as u32))?;
                let body = self.terms.instantiate(parts[1], &[probe])?;
                if !self.match_all(&children[..1], &parts[..1], reduces, matching)? {
                    return Ok(false);
                }
                self.probes.push(parts[0]);
                let fits = self.match_all(&children[1..], &[body], reduces, matching);
                self.probes.pop();
                fits
            }
            // `(F : T) A` splits the last argument off a path.
            [argument] if wanted == Shape::Ascribe && shape == Shape::Apply => {
                let Some(of) = self.path_type(parts[0], matching)? else { return Ok(false) };
                Ok(self.match_all(&children[1..], &[of], true, matching)?
                    && self.match_all(&[children[0], argument], &parts, reduces, matching)?)
            }
            _ => {
                let (found, arguments) = self.terms.spine(term)?;
                let is_same_head = match self.level(head, matching.base) {
                    Some(level) => self.terms[found].shape == Shape::Probe(level),
                    None => found == head,
                };
                Ok(is_same_head && self.match_all(&patterns, &arguments, reduces, matching)?)
            }
        }
    }

    /// The type of `function`, if its head is rigid and has its parameters, or is bound by the pattern.
    fn path_type(&mut self, function: Term, matching: &mut Matching) -> Check<Option<Term>> {
        let (head, arguments) = self.terms.spine(function)?;
        let mut of = match self.terms.view(head).0 {
            Shape::Probe(level) if level as usize >= matching.base => self.probes[level as usize],
            Shape::Global(global) if self.as_rigid(head)?.is_some() && self.terms[function].missing == 0 => {
                self.terms.row(self.globals[global as usize].types[0])?
            }
            _ => return Ok(None),
        };
        for argument in arguments {
            let product = self.head_form(of, matching.needs)?;
            let (Shape::Product(_), [_, codomain]) = self.terms.view(product) else { return Ok(None) };
            of = self.terms.instantiate(codomain, &[argument])?;
        }
        Ok(self.is_functional.then_some(of))
    }

    /// The level of the probe, if `pattern` is a variable that the pattern binds.
    fn level(&self, pattern: Term, base: usize) -> Option<u32> {
        let Shape::Bound(index) = self.terms[pattern].shape else { return None };
        self.probes
            .len()
            .checked_sub(index as usize + 1)
            .filter(|&level| level >= base)
            .map(|level| level as u32)
    }

    /// `λvariables. term`, if it then mentions no variable that the pattern binds.
    fn abstract_over(&mut self, variables: &[Term], mut term: Term, base: usize) -> Check<Option<Term>> {
        for &variable in variables.iter().rev() {
            let Some(level) = self.level(variable, base) else { return Ok(None) };
            let body = self.terms.bind_probe(term, level, 0)?;
            term = self.terms.make(Shape::Lambda, [self.probes[level as usize], body])?;
        }
        Ok((self.terms[term].probes as usize <= base).then_some(term))
    }
}
