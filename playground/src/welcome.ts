// What the page shows when it has no link to follow.

import { BLANK, type State } from "./state";

export const WELCOME: State = {
  ...BLANK,
  spec: `// The calculus of constructions.
// Delete a rule, and see what falls.
Spec(
    name: "mine",
    sorts: ["*", "□"],
    axioms: [("*", "□")],
    rules: [
        ("*", "*"), // functions
        ("□", "*"), // polymorphism
        ("□", "□"), // type operators
        ("*", "□"), // dependent types
    ],
)
`,
  program: `-- Hover for a type. Click a term for its derivation.
assume A B : *;

decl twice = λf:A → A. λx:A. f (f x);
decl id = λa:*. λx:a. x;
decl Endo = λa:*. a → a;
decl same : Endo A = twice (id A);

assume Good : A → *;
decl keep = λx:A. λp:Good x. p;

show same;
`,
  judgment: "id",
  left: "Endo A",
  right: "B → A",
  given: "A == B",
  pattern: "_ : ?a → ?a",
  rules: `polymorphic(?d) :- within(?j, ?d), entry(?j, "(□, *)").
polymorphic(?d) :- mentions(?d, ?m), polymorphic(?m).`,
  goals: "polymorphic(?d)",
  term: "twice (id A)",
};
