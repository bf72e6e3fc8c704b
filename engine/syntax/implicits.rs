//! Implicit binders. Being implicit is part of a binder's name, which the rules carry along and never read.

use sortal_rules::{Name, Terms};

const MARK: char = '{';

/// How a printer treats what is implicit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Implicits {
    /// An argument is left out where it would be inferred again.
    #[default]
    Omitted,
    /// Each argument is written, in braces.
    Shown,
    /// Nothing is implicit.
    Plain,
}

pub fn implicit_name(terms: &mut Terms, name: Name) -> Name {
    terms.intern(&format!("{MARK}{}", plain_name(terms, name)))
}

pub fn is_implicit(terms: &Terms, name: Name) -> bool {
    // Dedukti quotes a name as `{|name|}`.
    terms.text(name).strip_prefix(MARK).is_some_and(|rest| !rest.starts_with('|'))
}

/// What the user wrote.
pub fn plain_name(terms: &Terms, name: Name) -> &str {
    &terms.text(name)[usize::from(is_implicit(terms, name))..]
}
