//! One step in compiling patterns: a `case` on a subject, a test for a literal, or the proof that no value is left.

use sortal_rules::{Context, Entry, Global, Meaning, Node, Origin, Primitive, Term, Terms};

use super::cases::{Built, Row, Search, Split, Subject};
use super::patterns::Pattern;
use super::{Environment, Inferred, Inferrer};
use crate::elaborate::unify::Purpose;
use crate::syntax::{Kind, Surface, estimated_type, is_implicit};

fn is_data(terms: &Terms, of: Term) -> bool {
    terms.meaning(terms.head(of)) == Some(Meaning::Data)
}

impl Inferrer<'_> {
    /// The head form of the subject's type. If that is unknown, the constructor tells it.
    pub(super) fn data_type(
        &mut self,
        context: Context,
        subject: Subject,
        constructor: Global,
        place: Surface,
    ) -> Inferred<Term> {
        let environment = Environment { context, name: None };
        let mut of = self.unifier.force(environment.context, subject.of)?;
        if of == Term::HOLE || self.unifier.flexible(of).is_some() {
            let declared = self.unifier.checker.terms.declaration(constructor).types[0];
            let result = self.unifier.checker.reducer().telescope(Context::EMPTY, declared)?.1;
            let (mut data, count) = self.unifier.checker.terms.head_and_count(result);
            for _ in 0..count {
                let index = self.unifier.unknown(context, Term::HOLE, Purpose::Type, place)?;
                data = self.unifier.checker.terms.apply(data, &[index]);
            }
            self.require(environment, place, data, of)?;
            of = data;
        }
        self.expose_by_hypotheses(context, of, is_data)
    }

    fn constructors(&self, of: Term) -> Vec<Global> {
        let terms = &*self.unifier.checker.terms;
        if let Node::Global(data) = terms.node(terms.head(of)) {
            terms.declaration(data).constructors.clone()
        } else {
            Vec::new()
        }
    }

    pub(super) fn split(
        &mut self,
        context: Context,
        search: &mut Search,
        subject: Subject,
        rows: &[Row],
    ) -> Inferred<Built> {
        let constructors = self.constructors(subject.of);
        let test = |row: &Row| row.tests.iter().position(|test| test.0.term == subject.term);
        let mut by_constructor = vec![Vec::new(); constructors.len()];
        for row in rows {
            match test(row).map(|position| (position, &row.tests[position].1)) {
                None => by_constructor.iter_mut().for_each(|rows| rows.push((row, None))),
                Some((position, Pattern::Constructor(constructor, fields, _)))
                    if let Ok(found) = constructors.binary_search(constructor) =>
                {
                    by_constructor[found].push((row, Some((position, fields))))
                }
                Some((_, pattern)) => return Err(self.describe_misfit(pattern, subject.of).into()),
            }
        }
        let mut branches = Vec::new();
        for (constructor, rows) in constructors.into_iter().zip(by_constructor) {
            let named = rows.iter().find_map(|row| row.1).map_or(&[][..], |test| &test.1[..]);
            let (fields, inner) = self.assume(context, subject, constructor, named)?;
            if self.unifier.refinements(inner)?.are_absurd
                && (search.fallback.is_none() || rows.iter().all(|row| row.1.is_none()))
            {
                continue;
            }
            let terms = &*self.unifier.checker.terms;
            let parts: Vec<_> = fields
                .iter()
                .map(|&field| Subject {
                    term: terms.variable(field),
                    of: terms.binding(field).1,
                    place: Surface::HOLE,
                })
                .collect();
            let explicit = self.explicit_fields(constructor, &parts)?;
            let mut remaining = Vec::new();
            for (row, test) in rows {
                let mut row = row.clone();
                if let Some((position, patterns)) = test {
                    row.tests.remove(position);
                    self.add_tests(&mut row, position, &parts, patterns);
                }
                remaining.push(row);
                // The rows after one that surely matches are never tried.
                if remaining.last().is_some_and(|row| row.tests.is_empty()) {
                    break;
                }
            }
            let in_sight = search.in_sight.len();
            search.in_sight.extend(parts);
            search.splits.push((subject.term, Split::Is(constructor, explicit)));
            branches
                .extend(self.compile(inner, search, remaining)?.map(|built| (constructor, fields, built)));
            search.splits.pop();
            search.in_sight.truncate(in_sight);
        }
        let (mut chain, mut shape, terms) = (Term::HOLE, Surface::HOLE, &mut *self.unifier.checker.terms);
        for (constructor, fields, (body, place)) in branches.into_iter().rev() {
            let body = terms.branch(&fields, body);
            chain = terms.make(Node::Branch(constructor, body, chain));
            let name = self.tree.add_at(Kind::Label(constructor), search.case.node);
            shape = self.tree.add_at(Kind::Branch(name, place, shape), search.case.node);
        }
        Ok((
            terms.make(Node::Case(subject.term, chain)),
            self.tree.add_at(Kind::Case(subject.place, shape), search.case.node),
        ))
    }

    fn explicit_fields(&mut self, constructor: Global, parts: &[Subject]) -> Inferred<Vec<Term>> {
        let of = self.unifier.checker.terms.declaration(constructor).types[0];
        let (fields, terms) =
            (self.unifier.checker.reducer().telescope(Context::EMPTY, of)?.0, &*self.unifier.checker.terms);
        Ok(fields
            .iter()
            .zip(parts)
            .filter(|field| !is_implicit(terms, terms.binding(*field.0).0))
            .map(|field| field.1.term)
            .collect())
    }

    /// The fields of a constructor, and the context of its branch, as the rule for `case` has it.
    fn assume(
        &mut self,
        mut context: Context,
        subject: Subject,
        constructor: Global,
        named: &[Pattern],
    ) -> Inferred<(Vec<Context>, Context)> {
        let (data, scrutinee) = (self.unifier.fill(subject.of), self.unifier.fill(subject.term));
        let checker = &mut self.unifier.checker;
        let (mut pattern, of) =
            (checker.terms.declaration(constructor).term, checker.terms.declaration(constructor).types[0]);
        let (mut index, mut fields) = (checker.reducer().head_form(of)?, Vec::new());
        while let Node::Product(name, _, domain, codomain) = checker.terms.node(index) {
            let name = match named.get(fields.len()) {
                Some(&Pattern::Variable(written)) if written != checker.terms.unnamed => written,
                _ => name,
            };
            context = checker.terms.fresh_variable(context, name, domain);
            fields.push(context);
            pattern = checker.terms.apply(pattern, &[checker.terms.variable(context)]);
            let codomain = checker.terms.open(codomain, context);
            index = checker.reducer().head_form(codomain)?;
        }
        if !checker.terms.identical(index, data) {
            context = checker.terms.extend(context, Entry::Equation(Origin::Index, index, data));
        }
        Ok((fields, checker.terms.extend(context, Entry::Equation(Origin::Scrutinee, scrutinee, pattern))))
    }

    /// No branch is left, so no value may come here: by the equations, or because some part has none.
    pub(super) fn refute(&mut self, context: Context, search: &mut Search) -> Inferred<Option<Built>> {
        if self.is_contradictory(context)? {
            return Ok(None);
        }
        for subject in search.in_sight.clone() {
            let of = self.unifier.force(context, subject.of)?;
            let mut is_empty = is_data(self.unifier.checker.terms, of)
                && search.splits.iter().all(|split| split.0 != subject.term);
            for constructor in self.constructors(of) {
                is_empty = is_empty
                    && self
                        .assume(context, Subject { of, ..subject }, constructor, &[])
                        .and_then(|branch| self.is_contradictory(branch.1))?;
            }
            if is_empty {
                let term = self.unifier.checker.terms.make(Node::Case(subject.term, Term::HOLE));
                return Ok(Some((
                    term,
                    self.tree.add_at(Kind::Case(subject.place, Surface::HOLE), search.case.node),
                )));
            }
        }
        if search.is_reached.is_empty() {
            return Ok(None);
        }
        self.note_gap(search).map(|()| None)
    }

    fn is_contradictory(&mut self, context: Context) -> Inferred<bool> {
        Ok(self.unifier.refinements(context)?.are_absurd
            || self.unifier.checker.judge().contradiction(context)?.is_some())
    }

    /// `equal subject literal (T -> R) (\_. yes) (\_. no) literal`. The functions keep a strict evaluator from running both.
    pub(super) fn compare(
        &mut self,
        context: Context,
        search: &mut Search,
        subject: Subject,
        (literal, place): (Term, Surface),
        rows: &[Row],
    ) -> Inferred<Built> {
        let of = estimated_type(&mut self.unifier.checker.reducer(), literal)?;
        self.require(Environment { context, name: None }, place, of, subject.of)?;
        let expected = self.unifier.fill(search.case.expected);
        let sorts = [of, expected].map(|of| estimated_type(&mut self.unifier.checker.reducer(), of));
        if let [Ok(literal), Ok(result)] = sorts
            && matches!(self.unifier.checker.terms.node(result), Node::Sort(_))
            && literal != result
        {
            return Err(self
                .reject(place, "a literal pattern can choose only among programs")
                .note("it is a call of `intEq` or `strEq`, whose result is never a type")
                .into());
        }
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        for row in rows {
            let (position, mut row) =
                (row.tests.iter().position(|test| test.0.term == subject.term), row.clone());
            match position.map(|position| (position, &row.tests[position].1)) {
                None => [&mut yes, &mut no].into_iter().for_each(|rows| rows.push(row.clone())),
                Some((position, &Pattern::Literal(other, _))) if other == literal => {
                    row.tests.remove(position);
                    yes.push(row);
                }
                Some((_, Pattern::Literal(..))) => no.push(row),
                Some((_, pattern)) => return Err(self.describe_misfit(pattern, of).into()),
            }
        }
        let terms = &mut *self.unifier.checker.terms;
        let is_test = |&global: &Global| {
            let declaration = terms.declaration(global);
            let domain =
                declaration.types.first().and_then(|&of| terms.node(of).children()).map(|parts| parts.0);
            matches!(declaration.meaning, Meaning::Primitive(Primitive::Equal(..))) && domain == Some(of)
        };
        let Some(test) = terms.globals().find(is_test).map(|global| terms.declaration(global).term) else {
            return Err(self.reject(place, "this system has no built-in test for such a literal").into());
        };
        let mut parts = vec![
            (subject.term, subject.place),
            (literal, place),
            (terms.arrow(of, search.case.expected), Surface::HOLE),
        ];
        for (split, rows) in [(Split::Equals(literal), yes), (Split::Differs(literal), no)] {
            search.splits.push((subject.term, split));
            let (body, shape) =
                self.compile(context, search, rows)?.map_or_else(|| self.no_branches(search), Ok)?;
            search.splits.pop();
            let terms = &mut *self.unifier.checker.terms;
            parts.push((
                terms.make(Node::Lambda(terms.unnamed, of, body)),
                self.tree.add_at(Kind::Lambda(terms.unnamed, Surface::HOLE, shape), search.case.node),
            ));
        }
        parts.push((literal, Surface::HOLE));
        let terms = &mut *self.unifier.checker.terms;
        let apply = |function: Built, argument: Built| {
            (
                terms.apply(function.0, &[argument.0]),
                self.tree.add_at(Kind::Apply(function.1, argument.1), search.case.node),
            )
        };
        Ok(parts.into_iter().fold((test, Surface::HOLE), apply))
    }
}
