//! The classes of the graph at one moment. A stage reads these while it adds to the graph.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Solver;
use super::exploring::{Form, Status};
use crate::{Node, Outcome, Role, Term, Work};

const STEPS_PER_FORM: u64 = 24;

pub(super) type Class = usize;

/// All the forms of one shape whose children are in the same classes. One of them speaks for the rest.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub form: Form,
    /// Where that form is in [`super::exploring::Forms::all`].
    pub position: usize,
    pub class: Class,
    pub children: Option<[Class; 2]>,
}

pub(super) struct View {
    pub members: Vec<Member>,
    /// By egg's number for a term.
    class_of: Vec<Class>,
    /// Positions in `members`.
    classes: Vec<SmallVec<[u32; 2]>>,
    /// With whether it is simplest all the way down, and not cut where a cycle came back.
    simplest: FxHashMap<Class, (Term, bool)>,
    unfinished: Vec<Class>,
    cuts: usize,
}

impl View {
    pub fn all_in(&self, class: Class) -> impl Iterator<Item = Member> {
        self.classes[class].iter().map(|&member| self.members[member as usize])
    }

    /// The members that are head forms.
    pub fn reduced_in(&self, class: Class) -> impl Iterator<Item = Member> {
        self.all_in(class).filter(|member| member.form.status != Status::Written)
    }

    pub fn reduced(&self) -> Vec<Member> {
        self.members.iter().copied().filter(|member| member.form.status != Status::Written).collect()
    }

    pub fn classes(&self) -> impl Iterator<Item = Class> {
        (0..self.classes.len()).filter(|&class| !self.classes[class].is_empty())
    }

    pub fn class(&self, id: Option<egg::Id>) -> Option<Class> {
        self.class_of.get(usize::from(id?)).copied()
    }
}

impl Solver<'_> {
    pub(super) fn view(&mut self) -> Outcome<View> {
        self.judge.spend(STEPS_PER_FORM * self.forms.all.len() as u64)?;
        let (egraph, terms) = (&self.graph.egraph, &*self.judge.terms);
        let class_of: Vec<Class> = (0..self.graph.size()).map(|id| egraph.find(id.into()).into()).collect();
        let class = |term| self.graph.id(terms, term).map_or(0, |id| class_of[usize::from(id)]);
        let mut classes = vec![SmallVec::new(); class_of.len()];
        let mut members: Vec<Member> = Vec::with_capacity(self.forms.all.len());
        let mut known = FxHashMap::with_capacity_and_hasher(self.forms.all.len(), Default::default());
        let mut heights = FxHashMap::default();
        for (position, &form) in self.forms.all.iter().enumerate() {
            let member = Member {
                form,
                position,
                class: class(form.term),
                children: form.children.map(|pair| pair.map(class)),
            };
            // Applications of equal functions are told apart by a head that says something of its own.
            let head = Some(terms.head(form.term))
                .filter(|&head| head != form.term && self.judge.terms.role(head) != Role::Nothing);
            let key = (
                terms.node(form.term).shape(),
                form.variable,
                member.children,
                head.map(|head| terms.nameless(head)),
            );
            let number = *known.entry(key).or_insert(members.len());
            let Some(other) = members.get_mut(number) else {
                classes[member.class].push(number as u32);
                members.push(member);
                continue;
            };
            // On a cycle, computing with `S (S a)` would go round twice, and miss what `S a` gives.
            let mut rank = |form: Form| {
                let scope = terms.scope(form.term).max(self.base);
                (form.status == Status::Written, form.call.is_some(), scope, self.height(form, &mut heights))
            };
            let status = form.status.max(other.form.status);
            if rank(form) < rank(other.form) {
                *other = member;
            }
            other.form.status = status;
        }
        Ok(View {
            members,
            class_of,
            classes,
            simplest: FxHashMap::default(),
            unfinished: Vec::new(),
            cuts: 0,
        })
    }

    /// How many rigid layers `form` computes to with no hypothesis. It is the most possible while that is not known.
    fn height(&self, form: Form, known: &mut FxHashMap<Term, u32>) -> u32 {
        let Some(children) = form.children.filter(|_| self.judge.terms.is_rigid(form.term)) else {
            return 0;
        };
        if let Some(&height) = known.get(&form.term) {
            return height;
        }
        known.insert(form.term, u32::MAX);
        let [first, second] = children.map(|child| {
            self.head_form_of(child).map_or(u32::MAX, |child| crate::recurse(|| self.height(child, known)))
        });
        let height = first.max(second).saturating_add(1);
        known.insert(form.term, height);
        height
    }

    pub(super) fn class(&self, view: &View, term: Term) -> Option<Class> {
        view.class(self.graph.id(self.judge.terms, term))
    }

    /// A term that equals `term`, with the oldest variables, then with least left to compute, then
    /// the smallest. It is the same for a whole class.
    pub(super) fn simplest(&mut self, view: &mut View, term: Term) -> Outcome<Term> {
        let Some(class) = self.class(view, term) else { return Ok(term) };
        if let Some(&(known, is_finished)) = view.simplest.get(&class) {
            view.cuts += usize::from(!is_finished);
            return Ok(known);
        }
        let members: Vec<_> = view.reduced_in(class).collect();
        let cost = |solver: &Self, member: &Member, is_cut, term| {
            let terms = &*solver.judge.terms;
            (
                terms.scope(term).max(solver.base),
                is_cut,
                member.form.status,
                terms.size(term),
                terms.nameless(term),
            )
        };
        let Some(first) = members.iter().min_by_key(|member| cost(self, member, false, member.form.term))
        else {
            return Ok(term);
        };
        // A cycle that comes back to this class is cut with a term as it stands.
        view.simplest.insert(class, (first.form.term, false));
        let (cuts, unfinished, mut built) = (view.cuts, view.unfinished.len(), Vec::new());
        for member in &members {
            view.cuts = cuts;
            let term = crate::recurse(|| self.with_simplest_children(view, member.form))?;
            built.push((cost(self, member, view.cuts > cuts, term), term, member.form));
        }
        let Some(((_, is_cut, ..), best, form)) = built.into_iter().min_by_key(|built| built.0) else {
            return Ok(term);
        };
        if best != form.term {
            self.graph.mirror(self.judge.terms, best, form.variable);
        }
        view.cuts = cuts + usize::from(is_cut);
        view.simplest.insert(class, (best, !is_cut));
        if is_cut {
            view.unfinished.push(class);
        } else {
            // The classes on a cycle through this one can now do better.
            for class in view.unfinished.drain(unfinished..) {
                view.simplest.remove(&class);
            }
        }
        Ok(best)
    }

    /// The caller mirrors the result at the form's variable, if it wants the graph to know them equal.
    pub(super) fn with_simplest_children(&mut self, view: &mut View, form: Form) -> Outcome<Term> {
        let Some([first, second]) = form.children else { return Ok(form.term) };
        self.judge.spend(20)?;
        let (first, second) = (self.simplest(view, first)?, self.simplest(view, second)?);
        Ok(self.reassemble(form, first, second).unwrap_or(form.term))
    }

    /// `None` if the variable that the form binds would also be free in it.
    pub(super) fn reassemble(&mut self, form: Form, first: Term, second: Term) -> Option<Term> {
        let terms = &mut *self.judge.terms;
        let escapes = form.variable.is_some_and(|variable| terms.mentions(first, variable));
        (!escapes).then(|| terms.reassemble(form.term, form.variable, first, second))
    }

    /// As [`simplest`](Self::simplest), but with a rigid head if the class has one.
    pub(super) fn most_telling(&mut self, view: &mut View, term: Term) -> Outcome<Term> {
        let Some(member) = self.class(view, term).and_then(|class| self.rigid_in(view, class)) else {
            return self.simplest(view, term);
        };
        let built = match self.judge.terms.node(member.form.term) {
            Node::Apply(function, argument) => {
                let function = crate::recurse(|| self.most_telling(view, function))?;
                let argument = self.simplest(view, argument)?;
                self.judge.terms.apply(function, &[argument])
            }
            _ => self.with_simplest_children(view, member.form)?,
        };
        if built != member.form.term {
            self.graph.mirror(self.judge.terms, built, member.form.variable);
        }
        Ok(built)
    }

    /// One with no field if there is one, since the graph takes no other apart.
    pub(super) fn rigid_in(&self, view: &View, class: Class) -> Option<Member> {
        let terms = &*self.judge.terms;
        let rigid = view.reduced_in(class).filter(|member| terms.is_rigid(member.form.term));
        rigid.min_by_key(|member| terms.is_under_field(self.base, member.form.term))
    }
}
