//! The spec, as the verifier is asked to trust it.

use sortal_rules::system::Pattern;
use sortal_rules::{Global, Meaning, Node, Primitive, Sort};
use sortal_verify::format::{self, Constant, Rewrite, Role, Row, System};

use super::Writer;

impl Writer<'_> {
    /// The spec's constants are the first names, after those of `Literals`.
    pub(super) fn constants(&self) -> Vec<Global> {
        let (terms, has_literals) = (&self.session.terms, self.session.system.literal_types.is_some());
        let is_primitive =
            |&global: &Global| matches!(terms.declaration(global).meaning, Meaning::Primitive(_));
        let built_in = has_literals.then(|| terms.globals().rfind(is_primitive)).flatten();
        let count = built_in.map_or(0, |last| last.index() + 1) + self.session.spec.constants.len();
        terms.globals().take(count).collect()
    }

    pub(super) fn system(&mut self, constants: &[Global]) -> System {
        let system = self.session.system.clone();
        let pairs =
            |pairs: &[(Sort, Sort)]| pairs.iter().map(|(first, second)| [first.0, second.0]).collect();
        let sorts: Vec<_> =
            system.all_sorts().map(|sort| self.session.terms.make(Node::Sort(sort))).collect();
        let number = |term| match self.session.terms.node(term) {
            Node::Global(global) => self.global(global),
            _ => format::Global::MAX,
        };
        System {
            name: self.session.spec.name.clone(),
            sorts: sorts.into_iter().map(|sort| self.spell(sort)).collect(),
            axioms: pairs(&system.axioms),
            rules: system.rules.iter().map(|(first, second, third)| [first.0, second.0, third.0]).collect(),
            cases: pairs(&system.cases),
            virtual_cases: pairs(&system.virtual_cases),
            tested_sorts: system.tested_sorts.iter().map(|sort| sort.0).collect(),
            eta: system.eta,
            recursion: system.recursion,
            literals: self
                .session
                .system
                .literal_types
                .map(|(integer, text)| [number(integer), number(text)]),
            constants: constants.iter().map(|&constant| self.constant(constant)).collect(),
            rewrites: (0..self.session.system.rewrites.len())
                .map(|position| self.rewrite(position))
                .collect(),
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
        Rewrite { name: self.name(rule.name), variables, from, to: self.term(rule.right) }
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
