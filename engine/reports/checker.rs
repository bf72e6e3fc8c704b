//! A finite Pure Type System as an ascent program of its own.

use crate::questions::spec::Pure;

const TEMPLATE: &str = include_str!("checker.rs.in");

/// Each name from the spec goes in as a string literal.
pub fn program(Pure { name, spellings, axioms, rules }: &Pure) -> String {
    let axiom = |[lower, upper]: &[String; 2]| {
        format!(
            "    // axiom\n    has(context, Sort({lower:?}), Sort({upper:?})) <-- asks(context, ?Sort({lower:?}));\n"
        )
    };
    let product = |[domain, codomain, result]: &[String; 3]| {
        format!(
            "    // product\n    has(context, term, Sort({result:?})) <--\n        \
             enters(context, term, {domain:?}, inner, body), has(inner, body, Sort({codomain:?})), if let Product(_) = term;\n"
        )
    };
    let sorts: Vec<_> = spellings.iter().map(|spelling| format!("{spelling:?}")).collect();
    TEMPLATE
        .replace("$AXIOMS", &axioms.iter().map(axiom).collect::<String>())
        .replace("$PRODUCTS", &rules.iter().map(product).collect::<String>())
        .replace("$SORTS", &sorts.join(", "))
        .replace("$NAME", &format!("{name:?}"))
}
