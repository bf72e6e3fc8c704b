//! Structural recursion: each function has one parameter that every call makes smaller.

use rustc_hash::FxHashMap;

use crate::{Context, Kernel, Node, Outcome, Term};

/// A variable's size: that of this parameter, or (`true`) less.
type Size = (usize, bool);

struct Call {
    term: Term,
    caller: usize,
    callee: usize,
    /// For each argument, the caller's parameter that it is smaller than.
    smaller_than: Vec<Option<usize>>,
}

impl Kernel {
    /// Checks mutually recursive names and their bodies. The error is a call that is not on a part.
    pub fn check_structural(&mut self, group: &[(Term, Term)]) -> Outcome<Result<(), Term>> {
        let mut search = Search { group, sizes: FxHashMap::default(), calls: Vec::new(), caller: 0 };
        let mut arities = Vec::new();
        for (caller, &(_, mut body)) in group.iter().enumerate() {
            search.caller = caller;
            let mut arity = 0;
            while let Node::Lambda(name, domain, inner) = self.node(body) {
                search.visit(self, domain)?;
                let parameter = self.terms.fresh_variable(Context::EMPTY, name, domain);
                search.sizes.insert(parameter, (arity, false));
                (body, arity) = (self.terms.open(inner, parameter), arity + 1);
            }
            search.visit(self, body)?;
            arities.push(arity.max(1));
        }
        if self.choose_parameters(&search.calls, &arities, &mut Vec::new())? {
            return Ok(Ok(()));
        }
        let hopeless = search.calls.iter().find(|call| call.smaller_than.iter().all(Option::is_none));
        Ok(Err(hopeless.or(search.calls.last()).map_or(Term::HOLE, |call| call.term)))
    }

    fn choose_parameters(
        &mut self,
        calls: &[Call],
        arities: &[usize],
        chosen: &mut Vec<usize>,
    ) -> Outcome<bool> {
        self.spend(calls.len() as u64)?;
        let shrinks = |call: &Call| match (chosen.get(call.caller), chosen.get(call.callee)) {
            (Some(&parameter), Some(&argument)) => call.smaller_than.get(argument) == Some(&Some(parameter)),
            _ => true,
        };
        if !calls.iter().all(shrinks) {
            return Ok(false);
        }
        let Some(&arity) = arities.get(chosen.len()) else { return Ok(true) };
        for parameter in 0..arity {
            chosen.push(parameter);
            if self.nested(|kernel| kernel.choose_parameters(calls, arities, chosen))? {
                return Ok(true);
            }
            chosen.pop();
        }
        Ok(false)
    }
}

struct Search<'a> {
    group: &'a [(Term, Term)],
    sizes: FxHashMap<Context, Size>,
    calls: Vec<Call>,
    caller: usize,
}

impl Search<'_> {
    /// A field that is a function gives only smaller things too.
    fn size(&self, kernel: &Kernel, term: Term) -> Option<Size> {
        let head = kernel.terms.head(kernel.unascribed(term));
        let Node::Local(variable) = kernel.node(head) else { return None };
        self.sizes.get(&variable).copied().filter(|size| size.1 || head == kernel.unascribed(term))
    }

    fn visit(&mut self, kernel: &mut Kernel, term: Term) -> Outcome<()> {
        // A term that is older than every name of the group mentions none.
        if self.group.iter().all(|member| term < member.0) {
            return Ok(());
        }
        kernel.nested(|kernel| {
            let (head, arguments) = kernel.terms.spine(term);
            if let Some(callee) = self.group.iter().position(|member| member.0 == head) {
                let sizes = arguments
                    .iter()
                    .map(|&argument| self.size(kernel, argument).filter(|size| size.1).map(|size| size.0));
                self.calls.push(Call { term, caller: self.caller, callee, smaller_than: sizes.collect() });
            }
            arguments.into_iter().try_for_each(|argument| self.visit(kernel, argument))?;
            let Some((first, second)) = kernel.node(head).children() else { return Ok(()) };
            self.visit(kernel, first)?;
            match kernel.node(head) {
                Node::Case(..) => {
                    let size = self.size(kernel, first).map(|size| (size.0, true));
                    let branches: Vec<_> = kernel.terms.branches(second).collect();
                    branches.into_iter().try_for_each(|(_, branch)| {
                        let (names, body) = kernel.terms.fields(branch);
                        self.visit_under(kernel, &names, size, body)
                    })
                }
                Node::Let(name, ..) => self.visit_under(kernel, &[name], self.size(kernel, first), second),
                node => self.visit_under(kernel, node.binder().as_slice(), None, second),
            }
        })
    }

    fn visit_under(
        &mut self,
        kernel: &mut Kernel,
        names: &[crate::Name],
        size: Option<Size>,
        body: Term,
    ) -> Outcome<()> {
        let mut values = Vec::new();
        for &name in names {
            let variable = kernel.terms.fresh_variable(Context::EMPTY, name, Term::HOLE);
            self.sizes.extend(size.map(|size| (variable, size)));
            values.push(kernel.terms.variable(variable));
        }
        let body = kernel.terms.instantiate(body, &values);
        self.visit(kernel, body)
    }
}
