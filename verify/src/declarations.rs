//! Global names: the system's constants, which are trusted, and declarations, which are checked.

use crate::contexts::EMPTY;
use crate::format::{Constructor, Earlier, Global, Primitive, Role, Row, Sort};
use crate::terms::{Shape, Term};
use crate::{Check, Checker, ensure, refuse};

pub struct Declared<'a> {
    pub name: &'a str,
    /// Several only in a system that is not functional.
    pub types: Vec<Row>,
    pub meaning: Meaning,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// With the sort of its type.
    Assumed(Sort),
    Defined(Row),
    Recursive(Row),
    /// A constant that never computes.
    Rigid,
    /// The head of a rewrite.
    Computing,
    Equirecursive,
    Primitive(Primitive),
    Data {
        sort: Sort,
        /// The first member of its group.
        leader: Global,
        /// The first, and how many there are. Until they are known, no `case` may take it apart.
        constructors: Option<(Global, usize)>,
    },
    /// With its type as products that end in the data type.
    Constructor(Term),
}

impl<'a> Checker<'a> {
    pub fn meaning(&self, term: Term) -> Option<Meaning> {
        let Shape::Global(global) = self.terms[term].shape else { return None };
        self.globals.get(global as usize).map(|declared| declared.meaning)
    }

    /// The first member of the group, if `term` is a data type.
    pub fn leader(&self, term: Term) -> Option<Global> {
        if let Some(Meaning::Data { leader, .. }) = self.meaning(term) { Some(leader) } else { None }
    }

    pub fn check_declared(&self, terms: [Term; 2]) -> Check {
        let is_declared = terms.iter().all(|&term| self.terms[term].globals as usize <= self.globals.len());
        ensure(is_declared, "a name is used before it is declared")
    }

    pub fn declare_constants(&mut self) -> Check {
        let system = self.system;
        // Each row of the system, with the number of binders that it lies under.
        let mut rows = Vec::new();
        for constant in &system.constants {
            let meaning = match constant.role {
                Role::Plain => Meaning::Rigid,
                Role::Value(value) => Meaning::Defined(value),
                Role::Equirecursive => Meaning::Equirecursive,
                Role::Primitive(primitive) => Meaning::Primitive(primitive),
            };
            rows.push((constant.of, 0));
            rows.extend(if let Role::Value(value) = constant.role { Some((value, 0)) } else { None });
            self.globals.push(Declared { name: &constant.name, types: vec![constant.of], meaning });
        }
        for rewrite in &system.rewrites {
            rows.extend([rewrite.from, rewrite.to].map(|side| (side, rewrite.variables.len())));
            let (head, _) = self.terms.spine(self.terms.row(rewrite.from)?)?;
            let (Shape::Global(constant), Some(Meaning::Rigid | Meaning::Computing)) =
                (self.terms[head].shape, self.meaning(head))
            else {
                return refuse("a rewrite is not headed by a plain constant");
            };
            self.globals[constant as usize].meaning = Meaning::Computing;
        }
        for (row, binders) in rows {
            let term = self.terms.row(row)?;
            self.check_declared([term; 2])?;
            let is_closed = self.terms[term].loose as usize <= binders && self.terms.is_within(term, EMPTY);
            ensure(is_closed, "the system has a free variable")?;
        }
        let is_constant = |&global: &u32| (global as usize) < system.constants.len();
        ensure(system.literals.iter().flatten().all(is_constant), "the type of a literal is not a constant")
    }

    pub fn assume(&mut self, name: &'a str, formed: Earlier) -> Check {
        let formed = self.premise(EMPTY, formed)?;
        let meaning = Meaning::Assumed(self.sort(formed.of)?);
        self.globals.push(Declared { name, types: vec![formed.rows[0]], meaning });
        Ok(())
    }

    pub fn define(&mut self, name: &'a str, judgments: &[Earlier]) -> Check {
        let values = judgments.iter().map(|&line| self.premise(EMPTY, line)).collect::<Check<Vec<_>>>()?;
        let is_one = !values.is_empty() && values.iter().all(|value| value.term == values[0].term);
        ensure(is_one, "a definition needs exactly one value")?;
        let types = values.iter().map(|value| value.rows[1]).collect();
        self.globals.push(Declared { name, types, meaning: Meaning::Defined(values[0].rows[0]) });
        Ok(())
    }

    /// The members are the newest names, so no definition can hide a call.
    pub fn define_recursive(&mut self, bodies: &[Earlier]) -> Check {
        const NOT_ASSUMED: &str = "a recursive body is not for one of the names assumed last";
        ensure(self.system.recursion, "the system has no recursion")?;
        let Some(first) = self.globals.len().checked_sub(bodies.len()) else { return refuse(NOT_ASSUMED) };
        let (mut group, mut is_program) = (Vec::new(), true);
        for (global, &body) in (first..).zip(bodies) {
            let Meaning::Assumed(sort) = self.globals[global].meaning else { return refuse(NOT_ASSUMED) };
            let (body, of) = (self.premise(EMPTY, body)?, self.terms.row(self.globals[global].types[0])?);
            ensure(body.of == of, "a recursive body has another type than its name")?;
            ensure(self.terms[of].globals as usize <= first, "a recursive name is in the type of another")?;
            is_program &= self.may_loop(sort)?;
            group.push((self.terms.leaf(Shape::Global(global as u32))?, body.term));
            self.globals[global].meaning = Meaning::Recursive(body.rows[0]);
        }
        if is_program {
            Ok(())
        } else {
            self.check_structural(&group, |record| record.globals as usize > first)
        }
    }

    pub fn declare_data(&mut self, name: &'a str, equation: Earlier, formed: Option<Earlier>) -> Check {
        ensure(self.system.cases.len() + self.system.virtual_cases.len() > 0, "the system has no data")?;
        let [kind, products] = self.equation_in(EMPTY, equation)?;
        self.check_classifier(EMPTY, formed, kind)?;
        let (_, result) = self.telescope(products)?;
        let leader = self.globals.len() as Global;
        let meaning = Meaning::Data { sort: self.sort(result)?, leader, constructors: None };
        self.globals.push(Declared { name, types: vec![self.equality(equation)?.rows[0]], meaning });
        Ok(())
    }

    /// The members of the group are the newest names, so no definition can hide an occurrence.
    pub fn declare_constructors(&mut self, lists: &'a [Vec<Constructor>]) -> Check {
        const NOT_DATA: &str = "constructors do not follow their data type";
        let Some(first) = self.globals.len().checked_sub(lists.len()) else { return refuse(NOT_DATA) };
        let (leader, mut next, mut may_loop) = (first as Global, self.globals.len(), true);
        for (member, list) in (first..).zip(lists) {
            let Meaning::Data { sort, constructors: None, .. } = self.globals[member].meaning else {
                return refuse(NOT_DATA);
            };
            let kind = self.terms.row(self.globals[member].types[0])?;
            ensure(self.terms[kind].globals <= leader, "a data type is in the kind of another of its group")?;
            // One member above the lowest sorts binds them all, as it may contain any.
            may_loop &= self.may_loop(sort)?;
            let constructors = Some((next as Global, list.len()));
            self.globals[member].meaning = Meaning::Data { sort, leader, constructors };
            next += list.len();
        }
        for (member, list) in (leader..).zip(lists) {
            let data = self.terms.leaf(Shape::Global(member))?;
            for constructor in list {
                let [of, products] = self.equation_in(EMPTY, constructor.fields)?;
                self.sort_of(EMPTY, constructor.formed, of)?;
                self.fields(products, data)?;
                if self.system.total {
                    self.check_sizes(data, products, constructor.sizes)?;
                }
                match constructor.positive {
                    Some(equation) => {
                        let [written, positive] = self.equation_in(EMPTY, equation)?;
                        ensure(written == of, "positivity is shown for another type")?;
                        self.fields(positive, data)?
                            .into_iter()
                            .try_for_each(|field| self.check_positive(field, leader))?;
                    }
                    None => ensure(may_loop, "a constructor is not shown to be strictly positive")?,
                }
                let types = vec![self.equality(constructor.fields)?.rows[0]];
                self.globals.push(Declared {
                    name: &constructor.name,
                    types,
                    meaning: Meaning::Constructor(products),
                });
            }
        }
        Ok(())
    }

    fn fields(&mut self, products: Term, data: Term) -> Check<Vec<Term>> {
        let (fields, result) = self.telescope(products)?;
        ensure(self.terms.spine(result)?.0 == data, "a constructor does not give its data type")?;
        Ok(fields)
    }

    fn check_positive(&mut self, field: Term, leader: Global) -> Check {
        let (domains, result) = self.telescope(field)?;
        let (head, arguments) = self.terms.spine(result)?;
        let mut others =
            domains.into_iter().chain(arguments).chain((self.leader(head) != Some(leader)).then_some(head));
        let is_positive = others.all(|part| self.terms[part].globals <= leader);
        ensure(is_positive, "a constructor is not strictly positive")
    }

    /// The domains of the products that `term` starts with, and what follows them.
    pub fn telescope(&mut self, mut term: Term) -> Check<(Vec<Term>, Term)> {
        let mut domains = Vec::new();
        while let (Shape::Product(_), [domain, codomain]) = self.terms.view(term) {
            domains.push(domain);
            term = codomain;
        }
        self.terms.spend(domains.len())?;
        Ok((domains, term))
    }
}
