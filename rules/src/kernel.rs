//! The state that typing, reduction and equality share.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::equality::Fact;
use crate::reduction::{Cycle, Rewrite, Trail};
use crate::{Budget, Context, Halt, Node, Outcome, Sort, System, Term, Terms};

/// Builds the term that `[e]` stands for. The result is then checked like any other.
pub trait Quoter {
    /// `term` is well typed and has no loose indices. The inner error says why it cannot be quoted.
    fn quote(&self, kernel: &mut Kernel, context: Context, term: Term) -> Outcome<Result<Term, String>>;
}

/// Stack and bookkeeping for one level of a nested reduction or comparison.
const BYTES_PER_LEVEL: usize = 800;

#[derive(Default)]
pub struct Kernel {
    pub terms: Terms,
    pub system: System,
    pub budget: Budget,
    /// Indexed by the first field of [`Node::Quote`].
    pub quoters: Vec<Rc<dyn Quoter>>,
    /// The global names among which `auto` looks for Leibniz proofs.
    pub names_in_scope: Vec<Term>,
    /// What was being reduced or compared when the budget last ran out.
    pub halted_on: Vec<Term>,
    /// The loop behind the last [`Halt::Loop`].
    pub cycle: Cycle,
    pub(crate) trail: Trail,
    /// The types of integer and of string literals, in a spec that has them.
    pub literal_types: Option<(Term, Term)>,
    /// Whether explanations are worth a search for the shortest.
    pub wants_shortest: bool,
    /// Set while the solver asks for a sort, which must not lead back to the solver.
    pub(crate) hypotheses_suspended: bool,
    pub(crate) functional: bool,
    pub(crate) rewrites: Vec<Rc<Rewrite>>,
    pub(crate) has_equirecursion: bool,
    /// Some rewrite puts in a function, for a `?T X`, that the system's rules cannot type.
    pub(crate) has_untypable_redexes: bool,
    pub(crate) head_forms: FxHashMap<Term, Term>,
    pub(crate) known_equal: FxHashSet<(Context, Term, Term)>,
    /// What reduction has found and the e-graph has yet to hear.
    pub(crate) facts: Vec<Fact>,
    /// Whether each single step becomes a fact, as explanations need.
    pub(crate) tracing: bool,
    pub(crate) depth: usize,
    /// Memory held by machines and e-graphs that are now at work.
    pub(crate) borrowed_memory: usize,
    pub(crate) known_sorts: FxHashMap<Term, Vec<Sort>>,
}

impl Kernel {
    pub fn new(system: System) -> Kernel {
        Kernel { functional: system.is_functional(), system, ..Kernel::default() }
    }

    pub fn is_functional(&self) -> bool {
        self.functional
    }

    /// Whether some function can undo a rigid head.
    pub(crate) fn can_take_apart(&self) -> bool {
        !self.rewrites.is_empty() || self.system.has_data()
    }

    pub fn rewrites(&self) -> &[Rc<Rewrite>] {
        &self.rewrites
    }

    /// Puts other versions of the same rewrites in force, and gives back the old ones.
    pub fn exchange_rewrites(&mut self, rewrites: Vec<Rc<Rewrite>>) -> Vec<Rc<Rewrite>> {
        self.forget_reductions();
        std::mem::replace(&mut self.rewrites, rewrites)
    }

    #[inline]
    pub fn node(&self, term: Term) -> Node {
        self.terms.node(term)
    }

    pub fn is_product(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Product(..))
    }

    /// Call this when a name that was opaque starts to compute.
    pub fn forget_reductions(&mut self) {
        self.head_forms.clear();
    }

    pub fn memory(&self) -> usize {
        self.terms.memory()
            + self.head_forms.capacity() * 9
            + self.depth * BYTES_PER_LEVEL
            + self.borrowed_memory
    }

    /// Pays for `steps`, and for the substitutions done since the last payment.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Outcome<()> {
        let visits = std::mem::take(&mut self.terms.visits);
        if self.budget.count(steps + 4 * visits) { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Outcome<()> {
        self.terms.make_room(self.budget.memory_limit);
        self.budget.poll(self.memory())
    }

    /// Gives `work` at most `steps`. `None` means that it needed more, or that no number would do.
    pub fn within<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        match self.turn(steps, work) {
            Err(Halt::Loop | Halt::Undecided(_)) => Ok(None),
            other => other,
        }
    }

    pub fn looped(&mut self, cycle: Cycle) -> Halt {
        self.cycle = cycle;
        Halt::Loop
    }

    /// As [`within`](Self::within), but `None` means only that the steps ran out.
    pub fn turn<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        let outer = self.budget.start_turn(steps);
        let result = work(self);
        let outer_is_over = self.budget.end_turn(outer);
        match result {
            Err(Halt::Turn) if !outer_is_over => Ok(None),
            other => other.map(Some),
        }
    }

    /// One level of a recursion that can go on forever, so its stack counts as memory.
    #[inline]
    pub(crate) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(4)?;
        self.depth += 1;
        let result = crate::recurse(|| work(self));
        self.depth -= 1;
        result
    }

    /// Notes `subjects` as the cause if `result` is a halt.
    pub(crate) fn blame<T>(&mut self, subjects: &[Term], result: Outcome<T>) -> Outcome<T> {
        if result.is_err() {
            self.halted_on = subjects.to_vec();
        }
        result
    }
}
