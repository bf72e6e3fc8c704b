//! Which parts of a text that was checked are still in the editor's, and where.

use std::ops::Range;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Stretch {
    checked: u32,
    edited: u32,
    length: u32,
}

/// The stretches that both have, in order.
pub struct Alignment(Vec<Stretch>);

impl Alignment {
    /// They share a start, an end, and between those the lines that each has once.
    pub fn new(checked: &str, edited: &str) -> Alignment {
        let stretch = |checked: usize, edited: usize, length: usize| Stretch {
            checked: checked as u32,
            edited: edited as u32,
            length: length as u32,
        };
        if checked == edited {
            return Alignment(vec![stretch(0, 0, checked.len())]);
        }
        let is_same = |pair: &(u8, u8)| pair.0 == pair.1;
        let start =
            checked.floor_char_boundary(checked.bytes().zip(edited.bytes()).take_while(is_same).count());
        let (old, new) = (&checked[start..], &edited[start..]);
        let end = old.len()
            - old.ceil_char_boundary(
                old.len() - old.bytes().rev().zip(new.bytes().rev()).take_while(is_same).count(),
            );
        let (old, new) = (&old[..old.len() - end], &new[..new.len() - end]);
        let mut places = FxHashMap::<_, [Vec<usize>; 2]>::default();
        for (side, text) in [old, new].into_iter().enumerate() {
            let mut offset = start;
            for line in text.split_inclusive('\n') {
                places.entry(line).or_default()[side].push(offset);
                offset += line.len();
            }
        }
        let shared =
            new.split_inclusive('\n').filter_map(|line| match places[line].each_ref().map(Vec::as_slice) {
                [&[checked], &[edited]] => Some(stretch(checked, edited, line.len())),
                _ => None,
            });
        let mut stretches = vec![stretch(0, 0, start)];
        for next in shared.chain([stretch(checked.len() - end, edited.len() - end, end)]) {
            let last = stretches.len() - 1;
            let Stretch { checked, edited, length } = stretches[last];
            if (checked + length, edited + length) == (next.checked, next.edited) {
                stretches[last].length += next.length;
            } else if checked + length <= next.checked {
                stretches.push(next);
            }
        }
        Alignment(stretches)
    }

    /// Whether these bytes of the edited text were in the other, all together.
    pub fn keeps(&self, edited: &Range<usize>) -> bool {
        let stretch = self.0[self.0.partition_point(|stretch| stretch.edited as usize <= edited.start) - 1];
        edited.end <= (stretch.edited + stretch.length) as usize
    }

    /// Where an offset of the edited text was, and whether it was there at all, or only near.
    pub fn checked(&self, edited: u32) -> (u32, bool) {
        let stretch = self.0[self.0.partition_point(|stretch| stretch.edited <= edited) - 1];
        let inside = edited - stretch.edited;
        (stretch.checked + inside.min(stretch.length), inside <= stretch.length)
    }

    /// Where the ends of a span of the checked text are now, if both are still there.
    pub fn edited(&self, start: u32, end: u32) -> Option<(u32, u32)> {
        let moved = |offset: u32, position: usize| {
            let stretch = self.0.get(position)?;
            offset
                .checked_sub(stretch.checked)
                .filter(|&inside| inside <= stretch.length)
                .map(|inside| stretch.edited + inside)
        };
        let end = moved(end, self.0.partition_point(|stretch| stretch.checked + stretch.length < end))?;
        let start = moved(start, self.0.partition_point(|stretch| stretch.checked <= start) - 1)?;
        Some((start.min(end), end))
    }
}
