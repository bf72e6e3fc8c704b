//! Equality of infinite trees: a set of pairs, each of which agrees at its head.

use std::collections::{HashMap, HashSet};

use crate::declarations::Meaning;
use crate::equality::Needs;
use crate::format::{Entry, Pair, Role};
use crate::terms::{Shape, Term};
use crate::{Check, Checker, ensure, refuse};

impl Checker<'_> {
    pub fn coinduction(&mut self, sides: [Term; 2], pairs: &[Pair]) -> Check<Needs> {
        let system = self.system;
        self.terms.spend(system.constants.len())?;
        let is_allowed = system.constants.iter().any(|constant| constant.role == Role::Equirecursive);
        ensure(is_allowed, "the system has no equi-recursive constant")?;

        let (mut needs, mut numbers, mut heads) = (Needs::default(), HashMap::new(), Vec::new());
        for (number, pair) in pairs.iter().enumerate() {
            let [left, right] = [self.equality(pair.heads[0])?, self.equality(pair.heads[1])?];
            self.add_needs(&mut needs, left.needs)?;
            self.add_needs(&mut needs, right.needs)?;
            numbers.entry([left.sides[0], right.sides[0]]).or_insert(number);
            heads.push([left.sides[1], right.sides[1]]);
        }
        ensure(numbers.contains_key(&sides), "the sides are not one of the pairs")?;
        // `t == C (G t)` holds of every `C x` if `G` takes `C` apart, as a `case` or a rewrite can.
        let takes_apart = system.rewrites.len() + system.cases.len() + system.virtual_cases.len() > 0;
        let trusts_variables = !(needs.has_hypothesis && takes_apart);

        // From a pair, through a child of its heads, to a pair.
        let mut edges = Vec::new();
        for (number, (pair, &heads)) in pairs.iter().zip(&heads).enumerate() {
            let Some(lemmas) = pair.children else {
                heads.into_iter().try_for_each(|head| self.check_headless(head, &mut needs))?;
                continue;
            };
            ensure(self.terms[heads[0]].shape == self.terms[heads[1]].shape, "a pair's heads differ")?;
            for (child, lemma) in lemmas.into_iter().enumerate() {
                let parts = self.children(heads, child, pair.variable)?;
                match (lemma, numbers.get(&parts)) {
                    (Some(lemma), _) => self.rely_on(lemma, parts, &mut needs)?,
                    (None, Some(&next)) => edges.push((number, child, next)),
                    (None, None) => return refuse("the children of a pair are neither a pair nor equal"),
                }
            }
        }
        for (pair, &heads) in pairs.iter().zip(&heads) {
            self.check_fresh(pair.variable, heads, &mut needs)?;
        }

        let mut unguarded = vec![Vec::new(); pairs.len()];
        for (number, child, next) in edges {
            if !self.guards(heads[number][0], child, needs, trusts_variables)? {
                unguarded[number].push(next);
            }
        }
        ensure(is_acyclic(&unguarded), "a cycle of pairs passes under no head")?;
        Ok(needs)
    }

    /// Whether this child lies strictly deeper in the tree than `head`.
    fn guards(&mut self, head: Term, child: usize, needs: Needs, trusts_variables: bool) -> Check<bool> {
        Ok(match self.terms.view(head).0 {
            Shape::Product(_) => true,
            // η makes a λ of any function, so a λ is no progress.
            Shape::Lambda | Shape::Branch(_) | Shape::Field => false,
            _ if self.as_rigid(head)?.is_some() => child == 1,
            // A hypothesis such as `t == G t` says nothing of `t`, since `G` may be the identity.
            _ if trusts_variables && self.is_neutral(head) => child == 1 && !needs.has_hypothesis,
            // A redex could take apart what a guard has built.
            _ => return refuse("a pair's head may still compute"),
        })
    }

    /// Whether `term` waits on a variable or an assumed name.
    fn is_neutral(&mut self, mut term: Term) -> bool {
        while let (Shape::Apply | Shape::Case, [subject, _]) = self.terms.view(term)
            && self.terms.spend(1).is_ok()
        {
            term = subject;
        }
        match self.terms[term].shape {
            Shape::Local(variable) => matches!(self.proof.contexts[variable as usize], Entry::Variable(..)),
            _ => matches!(self.meaning(term), Some(Meaning::Assumed(_))),
        }
    }

    /// Checks that `term` is a recursion, and that reducing its head goes round in a circle.
    fn check_headless(&mut self, mut term: Term, needs: &mut Needs) -> Check {
        const HAS_HEAD: &str = "a pair without children is not two headless recursions";
        let (head, _) = self.terms.spine(term)?;
        ensure(matches!(self.meaning(head), Some(Meaning::Equirecursive)), HAS_HEAD)?;
        let mut seen = HashSet::new();
        while seen.insert(term) {
            let Some(next) = self.head_step(term, needs)? else { return refuse(HAS_HEAD) };
            term = next;
        }
        Ok(())
    }
}

/// Kahn's algorithm: all nodes can be taken away, each once nothing points to it.
fn is_acyclic(edges: &[Vec<usize>]) -> bool {
    let mut incoming = vec![0; edges.len()];
    edges.iter().flatten().for_each(|&next| incoming[next] += 1);
    let mut free: Vec<_> = (0..edges.len()).filter(|&node| incoming[node] == 0).collect();
    while let Some(node) = free.pop() {
        for &next in &edges[node] {
            incoming[next] -= 1;
            free.extend((incoming[next] == 0).then_some(next));
        }
    }
    incoming.iter().all(|&count| count == 0)
}
