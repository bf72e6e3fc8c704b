//! What the e-graph is told, and why.

use std::rc::Rc;

use crate::reduction::{Reduction, Trace};
use crate::{Context, Opened, Term};

/// Something for the e-graph to hear.
#[derive(Clone, Debug)]
pub(super) enum Fact {
    Equal(Term, Term, Cause),
    /// Two terms with one shape, whose children (opened at this variable) may turn out equal.
    Alike(Term, Term, Option<Context>),
    /// Two terms that are the same but for these two parts, at the end of a long way down.
    Framed {
        wholes: [Term; 2],
        way: Way,
        parts: [Term; 2],
    },
}

/// Which child to take at each node, and the variable that a body is opened at.
pub(super) type Way = Rc<[(usize, Option<Context>)]>;

/// Why the e-graph was told that two terms are equal.
#[derive(Clone, Debug)]
pub(super) enum Cause {
    Step(Reduction),
    /// Many steps at once. Explanations redo them one by one.
    Computation,
    /// They are equal with no hypotheses. Explanations ask again why.
    Conversion,
    Hypothesis(Context),
    /// The last entry of this context, at these values of its variables.
    Lemma {
        entry: Context,
        values: Rc<[Term]>,
    },
    /// These two terms are equal, and nothing is known of the variables that the values replace.
    Instance {
        general: (Term, Term),
        variables: Rc<[Context]>,
        values: Rc<[Term]>,
    },
    /// They are part number `part` of these two equal terms.
    Injectivity {
        whole: (Term, Term),
        part: usize,
        variable: Option<Context>,
    },
    Contradiction(Clash),
    Coinduction(Rc<[Supposed]>),
}

/// Two terms that the hypotheses equate, and that are distinct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clash {
    pub left: Term,
    pub right: Term,
    /// They are products whose domains differ in sort. Otherwise their heads differ.
    pub by_sorts: bool,
}

/// A pair of a coinductive proof.
#[derive(Clone, Copy, Debug)]
pub struct Supposed {
    pub sides: (Term, Term),
    /// What the sides equal: two terms of one shape, or two recursions that never reach a head.
    pub heads: (Term, Term),
    /// The children of the heads, each pair supposed too or proved apart. `None` if they are headless.
    pub opened: Option<Opened>,
}

impl Trace for Vec<Fact> {
    fn step(&mut self, redex: Term, result: Term, rule: Reduction) {
        self.push(Fact::Equal(redex, result, Cause::Step(rule)));
    }

    fn alike(&mut self, left: Term, right: Term, variable: Option<Context>) {
        self.push(Fact::Alike(left, right, variable));
    }
}
