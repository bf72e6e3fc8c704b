//! The tree of contexts.

use crate::format::{Context, Entry};
use crate::{Check, ensure};

pub const EMPTY: Context = 0;

#[derive(Clone, Copy, Default)]
pub struct Place {
    pub parent: Context,
    pub variables: u32,
    /// The longest part that ends in an equation or a definition.
    pub last_fact: Context,
    /// In a depth-first order it is number `start`, and its `size - 1` extensions follow it.
    start: u32,
    size: u32,
}

pub struct Contexts {
    places: Vec<Place>,
    /// Each variable, after its number in its context and its `start`.
    variables: Vec<(u32, u32, Context)>,
}

impl Contexts {
    pub fn read(entries: &[Entry]) -> Check<Contexts> {
        ensure(entries.first() == Some(&Entry::Empty), "the first context is not the empty one")?;
        let mut places = vec![Place { size: 1, ..Place::default() }; entries.len()];
        for (context, entry) in entries.iter().enumerate().skip(1).rev() {
            let parent = match *entry {
                Entry::Variable(parent, ..)
                | Entry::Definition(parent, ..)
                | Entry::Equation(parent, ..)
                | Entry::Lemma(parent, ..) => parent,
                Entry::Empty => Context::MAX,
            };
            ensure((parent as usize) < context, "a context does not extend an earlier one")?;
            places[context].parent = parent;
            places[parent as usize].size += places[context].size;
        }
        let (mut placed, mut variables) = (vec![1; entries.len()], Vec::new());
        for (context, entry) in (0..).zip(entries).skip(1) {
            let above = places[places[context as usize].parent as usize];
            let place = &mut places[context as usize];
            place.start = above.start + placed[place.parent as usize];
            placed[place.parent as usize] += place.size;
            place.last_fact = if let Entry::Variable(..) = entry { above.last_fact } else { context };
            place.variables = above.variables;
            if !matches!(entry, Entry::Equation(..) | Entry::Lemma(..)) {
                place.variables += 1;
                variables.push((place.variables, place.start, context));
            }
        }
        variables.sort_unstable();
        Ok(Contexts { places, variables })
    }

    pub fn place(&self, context: Context) -> Check<Place> {
        ensure((context as usize) < self.places.len(), "there is no such context")?;
        Ok(self.places[context as usize])
    }

    /// Whether `context` is `prefix` or extends it.
    pub fn extends(&self, context: Context, prefix: Context) -> bool {
        let places = self.places.get(context as usize).zip(self.places.get(prefix as usize));
        places.is_some_and(|(inner, outer)| (outer.start..outer.start + outer.size).contains(&inner.start))
    }

    /// The longer of two contexts, if one extends the other.
    pub fn longer(&self, one: Context, other: Context) -> Option<Context> {
        self.extends(one.max(other), one.min(other)).then_some(one.max(other))
    }

    /// The variable that a de Bruijn index names.
    pub fn look_up(&self, context: Context, index: u32) -> Check<Context> {
        let place = self.place(context)?;
        ensure(index < place.variables, "an index points outside its context")?;
        let wanted = (place.variables - index, place.start, Context::MAX);
        Ok(self.variables[self.variables.partition_point(|&variable| variable <= wanted) - 1].2)
    }
}
