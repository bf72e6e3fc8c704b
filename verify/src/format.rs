//! Version 1 of the certificate, as `docs/certificates.md` describes it. Later releases must read it.

use serde::{Deserialize, Serialize};

/// A position in [`Proof::terms`].
pub type Row = u32;
/// A position in [`Proof::contexts`], and the variable that the context ends in.
pub type Context = u32;
/// A position in [`Proof::lines`].
pub type Earlier = u32;
/// A position in [`System::sorts`].
pub type Sort = u32;
/// A position among the constants, followed by the names that the lines declare.
pub type Global = u32;
/// One bit for each of [`System::tested_sorts`] that a product's domain has.
pub type Marks = u16;

/// All but `proof` is for people, and must be exactly what the proof shows.
#[derive(Serialize, Deserialize, PartialEq, Default)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub verdict: String,
    pub format_version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub judgments: Option<Vec<Stated>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equation: Option<Sides>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<Step>>,
    pub hypotheses: Vec<Sides>,
    pub assumptions: Vec<String>,
    pub declarations: Vec<String>,
    pub system: Spec,
    #[serde(skip_serializing)]
    pub proof: Option<Proof>,
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Stated {
    pub term: String,
    #[serde(rename = "type")]
    pub of: String,
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Sides {
    /// The variables of a lemma, each with its type.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub for_all: Vec<String>,
    pub left: String,
    pub right: String,
}

#[derive(Serialize, Deserialize, PartialEq, Default)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub rule: String,
    pub before: String,
    pub after: String,
    /// Whether the rule reads from `after` to `before`.
    pub reversed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hypothesis: Option<Box<Sides>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub premise: Option<Box<Sides>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clash: Option<Box<Sides>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs: Option<Vec<Sides>>,
}

/// A [`System`] in words.
#[derive(Serialize, Deserialize, PartialEq, Default)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    pub name: String,
    pub sorts: Vec<String>,
    pub axioms: Vec<[String; 2]>,
    pub rules: Vec<[String; 3]>,
    pub cases: Vec<[String; 2]>,
    pub virtual_cases: Vec<[String; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub subsorts: Vec<[String; 2]>,
    pub features: Vec<String>,
    pub constants: Vec<String>,
    pub rewrites: Vec<String>,
}

#[derive(Serialize, Deserialize, PartialEq, Default)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// Whether terms are printed with `\`, `forall` and `->`.
    pub ascii: bool,
    pub system: System,
    /// For each hypothesis: the context that it ends, and its sides' judgments at one type.
    pub hypotheses: Vec<(Context, [Earlier; 2])>,
    pub claim: Claim,
    pub terms: Vec<Node>,
    pub contexts: Vec<Entry>,
    pub lines: Vec<Line>,
}

#[derive(Serialize, Deserialize, PartialEq, Default)]
#[serde(deny_unknown_fields)]
pub struct System {
    pub name: String,
    pub sorts: Vec<String>,
    pub axioms: Vec<[Sort; 2]>,
    pub rules: Vec<[Sort; 3]>,
    pub cases: Vec<[Sort; 2]>,
    pub virtual_cases: Vec<[Sort; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub subsorts: Vec<[Sort; 2]>,
    pub tested_sorts: Vec<Sort>,
    pub eta: bool,
    pub recursion: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub total: bool,
    /// The types of integers and of strings.
    pub literals: Option<[Global; 2]>,
    pub constants: Vec<Constant>,
    pub rewrites: Vec<Rewrite>,
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    pub name: String,
    pub params: u8,
    #[serde(rename = "type")]
    pub of: Row,
    pub role: Role,
}

#[derive(Serialize, Deserialize, PartialEq, Clone, Copy)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// It computes only by rewrites, if at all.
    Plain,
    Value(Row),
    Equirecursive,
    Primitive(Primitive),
}

#[derive(Serialize, Deserialize, PartialEq, Clone, Copy, Debug)]
#[serde(rename_all = "snake_case")]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Equal,
    Less,
    Append,
    Show,
}

/// Both sides lie under one binder for each of the variables.
#[derive(Serialize, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Rewrite {
    pub name: String,
    pub variables: Vec<String>,
    pub from: Row,
    pub to: Row,
    /// Its confluence is claimed, so it may be used wherever it fits.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub trusted: bool,
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Claim {
    /// Each judgment, with one that its type is a type, unless that is a sort.
    Derivable(Vec<(Earlier, Option<Earlier>)>),
    /// A judgment for each side, and the equations that lead from one to the other.
    Equal { sides: [Earlier; 2], steps: Vec<Earlier> },
    /// As `Equal`, with one equation in place of steps that are too many to list.
    Unlisted { sides: [Earlier; 2], equation: Earlier },
}

impl Default for Claim {
    fn default() -> Self {
        Claim::Derivable(Vec::new())
    }
}

/// A binder's variable is index 0 in its last child. Its name is only for printing.
#[derive(Serialize, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    /// The end of a list of branches.
    Nothing,
    Sort(Sort),
    Bound(u32),
    Local(Context),
    Global(Global),
    Integer(String),
    Text(String),
    Apply(Row, Row),
    Lambda(String, Row, Row),
    Product(String, Marks, Row, Row),
    Let(String, Row, Row),
    Rec(String, Row, Row),
    Ascribe(Row, Row),
    Case(Row, Row),
    /// A constructor, a body under its fields, and the later branches.
    Branch(Global, Row, Row),
    Field(String, Row),
}

/// Each but the first extends an earlier context.
#[derive(Serialize, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    Empty,
    Variable(Context, String, Row),
    /// With a type and a value.
    Definition(Context, String, Row, Row),
    Equation(Context, Row, Row),
    /// An equation for all values of the variables that the second context adds to the first.
    Lemma(Context, Context, Row, Row),
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Line {
    /// A context, a term and a type.
    Judgment(Context, Row, Row, Rule),
    Equation(Row, Row, Reason),
    /// With a judgment that its type is a type.
    Assume(String, Earlier),
    /// With a judgment of its value for each of its types.
    Define(String, Vec<Earlier>),
    /// Gives bodies to the names that were assumed last.
    Recursive(Vec<Earlier>),
    /// With an equation from its kind to products that end in a sort, and the kind's judgment.
    Data(String, Earlier, Option<Earlier>),
    /// Completes the data type that was declared last.
    Constructors(Vec<Constructor>),
    /// Completes the data types that were declared last, which may mention each other, with a list for each.
    Group(Vec<Vec<Constructor>>),
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Constructor {
    pub name: String,
    pub formed: Earlier,
    /// An equation from its type to products that end in the data type.
    pub fields: Earlier,
    /// If a member of its group is above the lowest sorts, an equation from its type to a strictly positive one.
    pub positive: Option<Earlier>,
    /// In a total system, the judgment of those products, which gives the sort of each field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sizes: Option<Earlier>,
}

/// A rule that binds a variable starts with the context that holds it.
#[derive(Serialize, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Axiom,
    Variable,
    Literal,
    /// The domain, the codomain, and the domain at its other tested sorts.
    Product(Option<Context>, Earlier, Earlier, Box<[Earlier]>),
    /// The body and the product.
    Abstraction(Context, Earlier, Earlier),
    Application(Earlier, Earlier),
    /// A judgment and an equation.
    Conversion(Earlier, Earlier),
    /// The term, and the type unless it is a sort.
    Ascription(Earlier, Option<Earlier>),
    /// The value and the body.
    Let(Context, Earlier, Earlier),
    /// The type and the body.
    Recursion(Context, Earlier, Earlier),
    /// The scrutinee, its type and the result type; then each constructor, with its context.
    Case([Earlier; 3], Box<[(Context, Arm)]>),
    /// A judgment at a type that ends in a subsort.
    Cumulativity(Earlier),
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Arm {
    Branch(Earlier),
    Excused(Clash),
}

/// An equation between distinct terms. For two products, judgments give the sorts of their domains.
#[derive(Serialize, Deserialize, PartialEq, Eq, Hash, Clone, Copy)]
pub struct Clash(pub Earlier, pub Option<[Earlier; 2]>);

#[derive(Serialize, Deserialize, PartialEq, Eq, Hash, Clone)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Beta,
    Eta,
    Let,
    Ascription,
    Definition,
    Rec,
    Case,
    Unroll,
    Primitive,
    Rewrite(String),
    Hypothesis(Context),
    /// The last entry of that context, with a judgment of a value for each of its variables.
    Lemma(Context, Vec<Earlier>),
    /// A premise, with terms for some variables of which it supposes nothing.
    Instance(Earlier, Vec<(Context, Row)>),
    Symmetry(Earlier),
    Transitivity(Vec<Earlier>),
    /// An equation for each child that changes. A body is opened at the variable.
    Congruence(Option<Context>, [Option<Earlier>; 2]),
    /// A premise, the number of the part, and the variable at which bodies are opened.
    Injectivity(Earlier, u32, Option<Context>),
    Contradiction(Clash),
    Coinduction(Vec<Pair>),
    /// The sides have one normal form, which the verifier works out.
    Computation,
}

#[derive(Serialize, Deserialize, PartialEq, Eq, Hash, Clone)]
#[serde(deny_unknown_fields)]
pub struct Pair {
    /// An equation from each side to its head.
    pub heads: [Earlier; 2],
    pub variable: Option<Context>,
    /// For the children of the heads: an equation, unless they are a pair too.
    /// There are none if the heads are recursions that never reach a head.
    pub children: Option<[Option<Earlier>; 2]>,
}
