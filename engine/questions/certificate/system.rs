//! The spec, as the verifier is asked to trust it.

use sortal_rules::system::{Pattern, Scheme};
use sortal_rules::{Global, Meaning, Node, Primitive, Sort};
use sortal_verify::format::{self, Constant, Rewrite, Role, Row, System};

use super::Writer;

impl Writer<'_> {
    /// The members of families come after all other sorts, level by level.
    pub(super) fn sort(&mut self, sort: Sort) -> format::Sort {
        let system = &self.session.system;
        self.highest_level = self.highest_level.max(sort.level());
        match system.families.iter().position(|&family| family == sort.family()).filter(|_| sort.level() > 0)
        {
            Some(family) => {
                (system.sorts.len() + (sort.level() as usize - 1) * system.families.len() + family) as u32
            }
            None => sort.0,
        }
    }

    /// Lists the entries. With families, these are the instances at low levels, those that the proof uses, and the
    /// axioms and subsorts up to its highest level, which tell how its sorts are ordered.
    pub(super) fn entries(&mut self) {
        let system = self.session.system.clone();
        let pairs = |pairs: &[(Sort, Sort)]| pairs.iter().map(|pair| [pair.0, pair.1]).collect::<Vec<_>>();
        let (mut axioms, mut cases, mut virtual_cases) =
            (pairs(&system.axioms), pairs(&system.cases), pairs(&system.virtual_cases));
        let mut rules: Vec<_> = system.rules.iter().map(|rule| [rule.0, rule.1, rule.2]).collect();
        for entry in std::mem::take(&mut self.used) {
            let is_real = |case: &Scheme| !case.results(&entry).is_empty();
            match entry[..] {
                [first, second, third] => rules.push([first, second, third]),
                _ if system.schemes.cases.iter().any(is_real) => cases.push([entry[0], entry[1]]),
                _ => virtual_cases.push([entry[0], entry[1]]),
            }
        }
        let (rules, cases, virtual_cases) =
            (self.numbered(rules), self.numbered(cases), self.numbered(virtual_cases));
        let highest = system.all_sorts().map(Sort::level).fold(self.highest_level, u32::max);
        let members =
            (1..=highest).flat_map(|level| system.families.iter().map(move |family| family.at(level)));
        let sorts: Vec<_> = (0..system.sorts.len() as u32).map(Sort).chain(members).collect();
        let steps = |schemes: &[Scheme]| {
            let from = |&sort: &Sort| {
                let near = system.schemes.levels_near(&[sort.level()]);
                schemes.iter().flat_map(move |scheme| scheme.instances(&[Some(sort)], &near))
            };
            sorts
                .iter()
                .flat_map(from)
                .map(|step| [step[0], step[1]])
                .filter(|step| step[1].level() <= highest)
                .collect::<Vec<_>>()
        };
        axioms.extend(steps(&system.schemes.axioms));
        let (axioms, subsorts) = (self.numbered(axioms), self.numbered(steps(&system.schemes.subsorts)));
        let spell = |&sort: &Sort| {
            let term = self.session.terms.make(Node::Sort(sort));
            self.spell(term)
        };
        let sorts = sorts.iter().map(spell).collect();
        let rest = std::mem::take(&mut self.proof.system);
        self.proof.system = System { sorts, axioms, rules, cases, virtual_cases, subsorts, ..rest };
    }

    /// Each entry once.
    fn numbered<const N: usize>(&mut self, entries: Vec<[Sort; N]>) -> Vec<[format::Sort; N]> {
        let mut seen = rustc_hash::FxHashSet::default();
        entries
            .into_iter()
            .filter(|&entry| seen.insert(entry))
            .map(|entry| entry.map(|sort| self.sort(sort)))
            .collect()
    }

    /// All but its entries.
    pub(super) fn system(&mut self, constants: &[Global]) -> System {
        let system = self.session.system.clone();
        let tested_sorts = system.tested_sorts.iter().map(|&sort| self.sort(sort)).collect();
        let number = |term| match self.session.terms.node(term) {
            Node::Global(global) => self.global(global),
            _ => format::Global::MAX,
        };
        System {
            name: self.session.spec.name.clone(),
            tested_sorts,
            total: system.total,
            eta: system.eta,
            recursion: system.recursion,
            literals: self
                .session
                .system
                .literal_types
                .map(|(integer, text)| [number(integer), number(text)]),
            constants: constants.iter().map(|&constant| self.constant(constant)).collect(),
            rewrites: (0..self.session.system.rewrites.len())
                .filter(|&position| constants.binary_search(&system.rewrites[position].head).is_ok())
                .map(|position| self.rewrite(position))
                .collect(),
            ..System::default()
        }
    }

    fn constant(&mut self, constant: Global) -> Constant {
        let declaration = self.session.terms.declaration(constant).clone();
        let role = match declaration.meaning {
            Meaning::Defined(value) => Role::Value(self.term(value)),
            Meaning::Equirecursive => Role::Equirecursive,
            Meaning::Primitive(primitive) => Role::Primitive(match primitive {
                Primitive::Add => format::Primitive::Add,
                Primitive::Subtract => format::Primitive::Subtract,
                Primitive::Multiply => format::Primitive::Multiply,
                Primitive::Equal(..) => format::Primitive::Equal,
                Primitive::Less(..) => format::Primitive::Less,
                Primitive::Append => format::Primitive::Append,
                Primitive::Show => format::Primitive::Show,
            }),
            _ => Role::Plain,
        };
        let params = self.session.terms.missing_parameters(declaration.term);
        Constant { name: self.spell(declaration.term), params, of: self.term(declaration.types[0]), role }
    }

    fn rewrite(&mut self, position: usize) -> Rewrite {
        let rule = self.session.system.rewrites[position].clone();
        let terms = &self.session.terms;
        let name = |&variable| terms.text(terms.binding(variable).0).trim_start_matches('?').to_owned();
        let variables: Vec<_> = rule.variables.iter().map(name).collect();
        let head = self.term(terms.declaration(rule.head).term);
        let from = self.applied(head, &rule.arguments, variables.len());
        Rewrite {
            name: self.name(rule.name),
            variables,
            from,
            to: self.term(rule.right),
            trusted: rule.trusted,
        }
    }

    fn applied(&mut self, head: Row, arguments: &[Pattern], binders: usize) -> Row {
        arguments.iter().fold(head, |function, argument| {
            let argument = self.pattern(argument, binders);
            self.add_row(format::Node::Apply(function, argument))
        })
    }

    /// `binders` counts the rewrite's variables, and the binders of the pattern above this place.
    fn pattern(&mut self, pattern: &Pattern, binders: usize) -> Row {
        let (head, arguments) = match pattern {
            Pattern::Variable { number, bound } => {
                let arguments = bound.iter().map(|&index| Pattern::Bound(index, [].into())).collect();
                return self.pattern(&Pattern::Bound((binders - 1 - number) as u32, arguments), binders);
            }
            Pattern::Rigid(head, arguments) => {
                let head = self.term(*head);
                return self.applied(head, arguments, binders);
            }
            Pattern::Bound(index, arguments) => (format::Node::Bound(*index), &arguments[..]),
            Pattern::Product(_, parts) | Pattern::Lambda(parts) => {
                let (domain, body) = (self.pattern(&parts[0], binders), self.pattern(&parts[1], binders + 1));
                let binder = match *pattern {
                    Pattern::Product(marks, _) => format::Node::Product("_".to_owned(), marks, domain, body),
                    _ => format::Node::Lambda("_".to_owned(), domain, body),
                };
                (binder, &[][..])
            }
            Pattern::Path(parts) => {
                let (function, of) = (self.pattern(&parts[0], binders), self.pattern(&parts[1], binders));
                (format::Node::Ascribe(function, of), &parts[2..])
            }
        };
        let head = self.add_row(head);
        self.applied(head, arguments, binders)
    }
}
