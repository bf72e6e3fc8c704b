//! The e-graph behind a verdict, in words.

use sortal_rules::Node;

use super::Sides;
use crate::session::Session;
use crate::source::Checked;

pub type Picture = Vec<Class>;

#[derive(Clone, Debug)]
pub struct Class {
    /// Each with whether it is a side of the equation.
    pub terms: Vec<(String, bool)>,
    /// The top layers that are mirrored: the kind of node, and the classes of its children.
    pub layers: Vec<(&'static str, [usize; 2])>,
}

pub(super) fn picture(session: &mut Session, Sides { context, left, right }: Sides) -> Checked<Picture> {
    let classes =
        session.attempt(&mut session.budget(), |checker| checker.judge().picture(context, left, right))?;
    let mut printer = session.printer();
    let class = |class: sortal_rules::equality::Class| {
        let term = |term| {
            (printer.brief(term), [left, right].iter().any(|&side| printer.terms.identical(side, term)))
        };
        let layers = class.layers.into_iter().map(|(node, children)| (kind(node), children)).collect();
        Class { terms: class.terms.into_iter().map(term).collect(), layers }
    };
    Ok(classes.into_iter().map(class).collect())
}

fn kind(node: Node) -> &'static str {
    match node {
        Node::Apply(..) => "apply",
        Node::Product(..) => "product",
        Node::Lambda(..) => "function",
        Node::Case(..) | Node::Branch(..) | Node::Field(..) => "case",
        Node::Ascribe(..) => "ascription",
        _ => "let",
    }
}
