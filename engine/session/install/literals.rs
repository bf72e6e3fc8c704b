//! The constants that the feature `Literals` brings.

use sortal_rules::{Context, Meaning, Node, Primitive, Term};

use super::Installer;
use crate::source::{Checked, Diagnostic};
use crate::spec::{Constant, Text};
use crate::syntax::canonical_name;

impl Installer<'_> {
    pub(super) fn install_literals(&mut self) -> Checked<()> {
        let system = self.session.spec.system.clone();
        let named_star = system.all_sorts().find(|&sort| system.sort_name(sort) == "*");
        let sort = named_star.or(system.all_sorts().find(|&sort| system.is_lowest(sort)));
        let sort = sort.ok_or_else(|| Diagnostic::unusable("there is no sort for `Int` to have"))?;
        let star = &system.sort_name(sort);
        let integer = self.built_in("Int", "", star, None)?;
        self.session.system.literal_types = Some((integer, self.built_in("String", "", star, None)?));
        for (name, primitive) in
            [("intAdd", Primitive::Add), ("intSub", Primitive::Subtract), ("intMul", Primitive::Multiply)]
        {
            self.built_in(name, "", "Int -> Int -> Int", Some(primitive))?;
        }
        self.built_in("strAppend", "", "String -> String -> String", Some(Primitive::Append))?;
        self.built_in("intShow", "", "Int -> String", Some(Primitive::Show))?;

        let terms = &mut self.session.terms;
        let (mut variables, mut domain) = (Vec::new(), terms.make(Node::Sort(sort)));
        for name in ["a", "yes", "no"].map(|name| terms.intern(name)) {
            variables.push(terms.fresh_variable(
                variables.last().copied().unwrap_or(Context::EMPTY),
                name,
                domain,
            ));
            domain = terms.variable(variables[0]);
        }
        let [yes, no] = [1, 2].map(|choice| terms.lambda(&variables, terms.variable(variables[choice])));
        let mut tests =
            vec![("intEq", "Int", Primitive::Equal(yes, no)), ("intLess", "Int", Primitive::Less(yes, no))];
        if !self.spec_declares("strEq") {
            tests.push(("strEq", "String", Primitive::Equal(yes, no)));
        }
        for (name, operand, primitive) in tests {
            let of = format!("{operand} -> {operand} -> forall a:{star}. a -> a -> a");
            // Without polymorphism the result type is a parameter, which needs no product rule.
            self.built_in(name, "", &of, Some(primitive)).or_else(|_| {
                self.built_in(
                    name,
                    &format!("(m n : {operand}) (a : {star})"),
                    "a -> a -> a",
                    Some(primitive),
                )
            })?;
        }
        Ok(())
    }

    /// As a sort, a constant or an alias.
    fn spec_declares(&self, name: &str) -> bool {
        let spec = &self.session.spec;
        let constants = spec.constants.iter().map(|constant| &constant.name.value);
        let aliases = spec.aliases.iter().map(|(alias, _)| &alias.value);
        spec.system.sorts.iter().chain(constants).chain(aliases).any(|own| canonical_name(own) == name)
    }

    fn built_in(
        &mut self,
        name: &str,
        params: &str,
        of: &str,
        primitive: Option<Primitive>,
    ) -> Checked<Term> {
        let [name, params, of] = [name, params, of].map(Text::built_in);
        let constant = Constant { name, params: Some(params), of, value: None, equirecursive: false };
        let installed = self.install_constant(&constant, &mut Default::default());
        let global = installed.map_err(|mut problem| {
            problem.span = None;
            problem
        })?;
        let declaration = self.session.terms.declaration_mut(global);
        declaration.meaning = primitive.map_or(Meaning::Rigid, Meaning::Primitive);
        Ok(declaration.term)
    }
}
