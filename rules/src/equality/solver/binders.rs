//! Binders and functions.
//!
//! Congruence joins two binders only if both are opened at one variable. That variable depends on
//! the domain and on the newest variable that the binder mentions, and hypotheses can change both.

use rustc_hash::FxHashSet;

use super::exploring::Status;
use super::view::{Class, Member, View};
use super::{Solver, Task};
use crate::{Doubt, Node, Outcome, Role, Term};

impl Solver<'_> {
    /// Opens each binder again, as its simplest twin is opened.
    pub(super) fn align_binders(&mut self, view: &mut View) -> Outcome<()> {
        for member in view.reduced().into_iter().filter(|member| member.form.variable.is_some()) {
            if let Some(twin) = self
                .twin(view, member)?
                .filter(|&twin| !self.same(twin, member.form.term) || !self.is_explored(twin))
            {
                if !self.has_form(twin) {
                    self.forms.echoes.insert(self.judge.terms.nameless(twin));
                    self.forms.twins.insert(self.judge.terms.nameless(twin));
                }
                self.graph.mirror(self.judge.terms, twin, member.form.variable);
                self.unexplored.push_back(twin);
            }
            if self.judge.system.eta {
                self.shorten(view, member)?;
            }
        }
        self.graph.pay(&mut self.judge)
    }

    /// The binder with the simplest children, if that is opened at another variable.
    fn twin(&mut self, view: &mut View, member: Member) -> Outcome<Option<Term>> {
        let twin = self.with_simplest_children(view, member.form)?;
        let variable = self.judge.terms.open_pair(twin, twin, self.base).and_then(|opened| opened.variable);
        Ok((variable != member.form.variable).then_some(twin))
    }

    /// η, on whatever the body is known to equal.
    fn shorten(&mut self, view: &mut View, member: Member) -> Outcome<()> {
        let (Node::Lambda(_, domain, _), Some(variable), Some([_, body])) =
            (self.judge.terms.node(member.form.term), member.form.variable, member.children)
        else {
            return Ok(());
        };
        let bound = self.judge.terms.variable(variable);
        for call in view.reduced_in(body).collect::<Vec<_>>() {
            let Node::Apply(function, argument) = self.judge.terms.node(call.form.term) else { continue };
            let function = self.simplest(view, function)?;
            if self.same(argument, bound)
                && !self.judge.terms.mentions(function, variable)
                && !self.same(function, member.form.term)
            {
                let body = self.judge.terms.apply(function, &[bound]);
                let long = self.judge.terms.reassemble(member.form.term, Some(variable), domain, body);
                self.graph.mirror(self.judge.terms, body, None);
                self.graph.mirror(self.judge.terms, long, Some(variable));
                self.eta(long);
            }
        }
        Ok(())
    }

    /// Two functions in one class agree at every argument. Even congruent ones are compared, since
    /// they may be so only for having been applied to their own variable.
    pub(super) fn meet_functions(&mut self, view: &mut View) -> Outcome<()> {
        let members = view.reduced();
        let values = self.classes_used_as_values(view, &members);
        let mut functions = Vec::new();
        for member in members.into_iter().filter(|member| values.contains(&member.class)) {
            let is_partial = self.judge.terms.role(member.form.term) == Role::Function
                && !self.is_lambda(member.form.term);
            if is_partial && !self.expand(member)? {
                functions.push((member.class, member.form.term));
            } else if !is_partial && self.judge.system.eta && !self.laws.all.is_empty() {
                self.lengthen(member.form.term)?;
            }
        }
        let lambdas =
            self.forms.all.iter().filter(|form| form.status != Status::Written && self.is_lambda(form.term));
        let lambdas =
            lambdas.filter(|form| !self.forms.twins.contains(&self.judge.terms.nameless(form.term)));
        functions.splice(0..0, lambdas.filter_map(|form| Some((self.class(view, form.term)?, form.term))));
        let congruent = self.bodies_of_recursions(view);
        functions.retain(|function| !congruent.contains(&function.0));
        functions.sort_by_key(|function| function.0);
        for class in functions.chunk_by(|first, second| first.0 == second.0) {
            let rigid = self.rigid_in(view, class[0].0).map(|member| member.form.term);
            for other in class[1..].iter().map(|function| function.1).chain(rigid) {
                if self.is_new(Task::Meet, class[0].1, other) {
                    self.apply_both([class[0].1, other])?;
                }
            }
        }
        self.graph.hear_facts(&mut self.judge)
    }

    /// The classes of recursions' functions that only congruence can have joined. Applying those adds
    /// nothing, and would bring new recursions without end.
    fn bodies_of_recursions(&self, view: &View) -> FxHashSet<Class> {
        if !self.is_ground() {
            return FxHashSet::default();
        }
        let functions =
            self.forms.recursions.iter().filter_map(|&term| self.judge.terms.spine(term).1.first().copied());
        let mut classes: FxHashSet<_> = functions.filter_map(|function| self.class(view, function)).collect();
        for class in
            self.roots.iter().chain(&self.candidates.equated).filter_map(|&term| self.class(view, term))
        {
            classes.remove(&class);
        }
        classes
    }

    /// By η a law about the results of a function is about the function too.
    pub(super) fn lengthen(&mut self, function: Term) -> Outcome<()> {
        if !self.is_lambda(function)
            && self.is_new(Task::Expand, function, function)
            && let Some((name, domain)) = self.judge.reducer().parameter(function)?
        {
            let long = self.judge.terms.eta_expand(function, name, domain);
            self.eta(long);
            self.forms.echoes.insert(self.judge.terms.nameless(long));
            self.unexplored.push_back(long);
            self.uses += 1;
        }
        Ok(())
    }

    fn is_lambda(&self, term: Term) -> bool {
        matches!(self.judge.terms.node(term), Node::Lambda(..))
    }

    /// All but those that are only ever applied.
    fn classes_used_as_values(&self, view: &View, members: &[Member]) -> FxHashSet<Class> {
        let mut classes: FxHashSet<_> =
            self.roots.iter().filter_map(|&root| self.class(view, root)).collect();
        for member in members {
            let skipped = usize::from(matches!(self.judge.terms.node(member.form.term), Node::Apply(..)));
            classes.extend(member.children.iter().flat_map(|children| &children[skipped..]));
            classes.extend(view.reduced_in(member.class).nth(1).map(|_| member.class));
        }
        classes
    }

    /// Adds the λ that a partial call equals, by its definition or by η, and tells whether there is one.
    fn expand(&mut self, member: Member) -> Outcome<bool> {
        let call = member.form.term;
        if !self.is_new(Task::Expand, call, call) {
            return Ok(member.form.status == Status::Spent);
        }
        let Some(lambda) = self.open_call(call)? else { return Ok(false) };
        self.forms.echoes.insert(self.judge.terms.nameless(lambda));
        self.forms.all[member.position].status = Status::Spent;
        self.unexplored.push_back(lambda);
        self.uses += 1;
        Ok(true)
    }

    fn apply_both(&mut self, functions: [Term; 2]) -> Outcome<()> {
        let parameters =
            [self.judge.reducer().parameter(functions[0])?, self.judge.reducer().parameter(functions[1])?];
        let Some((name, domain)) = parameters[0].or(parameters[1]) else {
            self.doubt(Doubt::Pattern);
            return Ok(());
        };
        let terms = &mut *self.judge.terms;
        let after = functions.iter().fold(self.base, |after, &function| after.max(terms.scope(function)));
        let variable = terms.generic_variable(after, name, domain);
        let calls = functions.map(|function| terms.apply(function, &[terms.variable(variable)]));
        calls.iter().for_each(|&call| self.graph.mirror(self.judge.terms, call, None));
        if functions.iter().all(|&function| self.is_lambda(function)) {
            self.propose(calls[0], calls[1]);
            return Ok(());
        }
        // A call that stays as it is would pass any test, by congruence.
        self.impose(calls[0], calls[1])
    }
}
