//! Wording what the checker refused.

use sortal_rules::typing::{Blame, Fault, NoProof, Place};
use sortal_rules::{Global, Meaning, Node, Sort, Term};

use super::Wording;
use super::locate::Cursor;
use crate::source::{Diagnostic, Missing};
use crate::syntax::{Kind, Surface, is_implicit};

pub(in crate::session) const LEMMAS: &str =
    "it may start with `forall`, and a data type whose one constructor makes two indices equal serves too";

impl Wording<'_> {
    /// The fault, at the smallest part of `written` that it concerns.
    pub fn describe_blame(&mut self, blame: &Blame, written: Surface) -> Diagnostic {
        let (mut cursor, mut is_written) = (Cursor::At(written), true);
        let in_pattern = matches!(
            blame.fault,
            Fault::NotAConstructor { .. } | Fault::RepeatedBranch(_) | Fault::WrongFieldCount { .. }
        );
        let places =
            blame.path.iter().skip(1).map(|goal| goal.0).chain(Some(blame.place).filter(|_| !in_pattern));
        for (&(_, _, term), place) in blame.path.iter().zip(places) {
            match self.follow(cursor, term, place).filter(|_| is_written) {
                Some(next) => cursor = next,
                None => is_written = false,
            }
        }
        let mut node = cursor.surface();
        if let (true, Place::Branch(constructor), Kind::Case(_, chain)) =
            (in_pattern, blame.place, self.session.tree.kind(node))
        {
            node = self.branch(chain, constructor).unwrap_or(node);
        }
        let &(_, context, term) = &blame.path[blame.path.len() - 1];
        let term = self.session.terms.close(context, term);
        let mut problem = self.describe_fault(&blame.fault, term).at(self.session.tree.span(node));
        if !is_written {
            let origin = match self.session.tree.kind(node) {
                Kind::Auto | Kind::With(..) => "the proof that `auto` built",
                Kind::Quote(_) | Kind::Normal(_) => "the term that this stands for",
                Kind::Case(..) => "the type of this `case`",
                _ => "the type of this function",
            };
            problem.label = format!("in {origin}");
            problem.notes.insert(0, format!("at `{}`", self.session.printer().brief(term)));
        } else {
            self.note_omission(blame, node, &mut problem);
        }
        if !matches!(blame.fault, Fault::Mismatch { .. } | Fault::WrongAnnotation { .. } | Fault::NoProof(_))
        {
            problem.notes.extend(self.describe_equations("the equations in force are", blame.context));
        }
        problem.follows = match blame.fault {
            Fault::Untyped | Fault::NotAConstructor { .. } => self.session.rests_on_failure(&[term]),
            Fault::Mismatch { found, expected, .. } | Fault::WrongAnnotation { found, expected, .. } => {
                self.session.rests_on_failure(&[found, expected])
            }
            Fault::NotAType(of)
            | Fault::NotAFunction(of)
            | Fault::NotData(of)
            | Fault::UnknownDomain(of)
            | Fault::NotLemma(of)
            | Fault::NotLeibniz(of) => self.session.rests_on_failure(&[of]),
            Fault::NoProof(_) | Fault::Unquotable(_) => {
                self.session.rests_on_failure(&[term])
                    || self.session.problems.iter().any(|problem| problem.blames_library)
            }
            _ => false,
        };
        problem
    }

    pub fn sort_name(&mut self, sort: Sort) -> String {
        let term = self.session.terms.make(Node::Sort(sort));
        self.session.printer().term(term)
    }

    /// `(s1, s2)`, which is also how the rule `(s1, s2, s2)` is written.
    pub fn sort_tuple(&mut self, sorts: &[Sort]) -> String {
        let sorts = if sorts.len() == 3 && sorts[1] == sorts[2] { &sorts[..2] } else { sorts };
        format!("({})", sorts.iter().map(|&sort| self.sort_name(sort)).collect::<Vec<_>>().join(", "))
    }

    fn missing_entry(&self, field: &'static str, sorts: [Sort; 2]) -> Missing {
        Missing::Entry(field, sorts.map(|sort| self.session.system.sort_name(sort)))
    }

    /// The constructor, with `_` for each field that a pattern must have.
    fn widest_pattern(&self, constructor: Global) -> String {
        let terms = &self.session.terms;
        let declaration = terms.declaration(constructor);
        let rest = |&of: &Term| if let Node::Product(.., rest) = terms.node(of) { Some(rest) } else { None };
        let binders = std::iter::successors(declaration.types.first().copied(), rest)
            .filter_map(|of| terms.node(of).binder());
        let implicit = binders.filter(|&name| is_implicit(terms, name)).count();
        let arity = if let Meaning::Constructor { arity } = declaration.meaning { arity as usize } else { 0 };
        terms.global_name(constructor).to_owned() + &" _".repeat(arity.saturating_sub(implicit))
    }

    fn name_of(&self, global: Global) -> String {
        format!("`{}`", self.session.terms.global_name(global))
    }

    fn quoted(&mut self, of: Term) -> String {
        let of = self.tidy(of);
        format!("`{}`", self.session.printer().brief(of))
    }

    /// `term` is the subject of the goal that failed.
    pub fn describe_fault(&mut self, fault: &Fault, term: Term) -> Diagnostic {
        let system = self.session.spec.name.clone();
        let reject = |message: String| Diagnostic::rejected(message);
        match *fault {
            Fault::NoAxiom(sort) => {
                let sort = self.sort_name(sort);
                reject(format!("`{sort}` has no type: `{system}` has no axiom ({sort}, _)"))
            }
            Fault::NoRule { domain, codomain } => {
                let rule = self.sort_tuple(&[domain, codomain]);
                let missing = self.missing_entry("rules", [domain, codomain]);
                let [domain, codomain] = [domain, codomain].map(|sort| self.sort_name(sort));
                reject(format!("illegal product: `{system}` has no rule {rule}"))
                    .label(format!("its domain has sort {domain}, and its codomain {codomain}"))
                    .for_want_of(missing)
            }
            Fault::NoCase { data, result } => {
                let case = self.sort_tuple(&[data, result]);
                let missing = self.missing_entry("cases", [data, result]);
                let [data, result] = [data, result].map(|sort| self.sort_name(sort));
                reject(format!("illegal `case`: `{system}` has no {case} among its `cases`"))
                    .label(format!("the data's type has sort {data}, and the result's {result}"))
                    .for_want_of(missing)
            }
            Fault::LargeElimination(data) => reject(format!(
                "illegal `case`: {} has a large field, and the result is of a larger sort",
                self.name_of(data)
            ))
            .note("under `Total`, that would let a small type stand for a universe"),
            Fault::TwoLiveBranches(first, second) => {
                let [first, second] = [first, second].map(|name| self.name_of(name));
                reject(format!("illegal `case`: the branches for {first} and {second} are both live"))
                    .note(format!("`{system}` allows it only if all but one are dead: `case x of {{}}`"))
            }
            Fault::Mismatch { context, found, expected } => {
                let notes = self.describe_difference(context, [("expected", expected), ("found", found)]);
                reject("type mismatch".into()).notes(notes)
            }
            Fault::WrongAnnotation { context, found, expected } => {
                let notes = self.describe_difference(context, [("expected", expected), ("found", found)]);
                reject("type mismatch: this annotation is not the expected domain".into()).notes(notes)
            }
            Fault::NotAType(of) => reject("this is not a type".into())
                .label(format!("its type is {}, which is not a sort", self.quoted(of))),
            Fault::NotAFunction(of) => reject("this is applied, but it is not a function".into())
                .label(format!("its type is {}", self.quoted(of))),
            Fault::NotData(of) => reject("`case` needs a value of a data type".into())
                .label(format!("its type is {}", self.quoted(of))),
            Fault::UnknownDomain(Term::HOLE) => {
                reject("cannot infer the type of this function's variable".into())
                    .note("annotate it, as in `\\x:A. e`")
                    .for_want_of_annotation()
            }
            Fault::UnknownDomain(expected) => {
                let expected = self.quoted(expected);
                reject(format!("type mismatch: this is a function, but {expected} is expected"))
            }
            Fault::MissingParameters => reject("this constant must be given all of its parameters".into()),
            Fault::Untyped => reject(format!("{} has no type", self.quoted(term))),
            Fault::NotAConstructor { constructor, data } => reject(format!(
                "{} is not a constructor of {}",
                self.name_of(constructor),
                self.name_of(data)
            )),
            Fault::RepeatedBranch(constructor) => {
                reject(format!("{} has two branches", self.name_of(constructor)))
            }
            Fault::WrongFieldCount { constructor, wanted, found } => {
                let constructor = self.name_of(constructor);
                reject(format!("this pattern binds {found} arguments, but {constructor} takes {wanted}"))
                    .note("a pattern binds every argument, types included")
            }
            Fault::MissingBranches(ref missing) => {
                let names: Vec<_> = missing.iter().map(|&constructor| self.name_of(constructor)).collect();
                let branches = missing.iter().map(|&constructor| vec![self.widest_pattern(constructor)]);
                reject(format!("this `case` has no branch for {}", names.join(", ")))
                    .for_want_of(Missing::Branches(branches.collect()))
            }
            Fault::Escapes { of, variable } => reject(format!(
                "the variable `{}` escapes its branch",
                self.session.printer().variable(variable)
            ))
            .label(format!("this has type {}", self.quoted(of))),
            Fault::NoBranches => reject("cannot infer the type of a `case` with no branches".into())
                .note("state it, as in `(case e of {} : A)`")
                .for_want_of_annotation(),
            Fault::NotStructural(call) => {
                let call = self.session.printer().brief(call);
                reject(format!("this recursion is not structural, because of `{call}`")).note(
                    "above the lowest sort, every call must pass a field of one fixed parameter \
                     in that parameter's place",
                )
            }
            Fault::NotLeibniz(Term::HOLE) => reject("cannot infer what `auto` is to prove".into())
                .note("state it, as in `(auto : Eq A B)`")
                .for_want_of_annotation(),
            Fault::NotLeibniz(expected) => {
                reject(format!("`auto` proves Leibniz equalities, and {} is not one", self.quoted(expected)))
            }
            Fault::NotLemma(of) => reject("a lemma must be a proof of a Leibniz equality".into())
                .label(format!("this has type {}", self.quoted(of)))
                .note(LEMMAS),
            Fault::NoProof(ref failure) => self.describe_no_proof(failure),
            Fault::Unquotable(ref reason) => reject(format!("cannot quote this: {reason}")),
        }
    }

    fn describe_no_proof(&mut self, failure: &NoProof) -> Diagnostic {
        let sides = [("left", failure.goal.left), ("right", failure.goal.right)];
        let mut printer = self.session.printer();
        let [left, right] = sides.map(|side| printer.brief(side.1));
        let hypotheses = self.describe_equations("its hypotheses are", failure.hypotheses);
        let problem = Diagnostic::rejected(format!("`auto` cannot prove `{left} == {right}`"))
            .note(hypotheses.unwrap_or("it has no hypotheses".into()));
        if !failure.inexpressible {
            return problem.notes(self.describe_difference(failure.hypotheses, sides).into_iter().nth(1));
        }
        problem.note(format!(
            "the equation follows, but by {} that `auto` cannot express \
             as a term of `{}`",
            if self
                .session
                .terms
                .equations(failure.hypotheses)
                .iter()
                .any(|equation| matches!(equation.1, sortal_rules::Origin::Lemma { .. }))
            {
                "a lemma under a binder, injectivity or coinduction"
            } else {
                "injectivity or coinduction"
            },
            self.session.spec.name
        ))
    }
}
