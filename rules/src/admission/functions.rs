//! Function patterns in a spec with η, where a λ may equal a term of another shape.

use crate::system::Pattern;

/// Whether a function pattern has an instance that η shortens to one of the other.
pub(super) fn may_meet_by_eta(first: &Pattern, second: &Pattern) -> bool {
    [(first, second), (second, first)].into_iter().any(|(long, short)| {
        long.may_shorten() && matches!(short, Pattern::Rigid(..) | Pattern::Bound(..) | Pattern::Path(_))
    })
}

/// `λx:_. p x`, if `pattern` is a name with arguments.
pub(super) fn lengthened(pattern: &Pattern) -> Option<Pattern> {
    let longer =
        |arguments: &[Pattern]| arguments.iter().cloned().chain([Pattern::Bound(0, [].into())]).collect();
    let body = match shifted(pattern, 0) {
        Pattern::Rigid(head, arguments) => Pattern::Rigid(head, longer(&arguments)),
        Pattern::Bound(index, arguments) => Pattern::Bound(index, longer(&arguments)),
        _ => return None,
    };
    Some(Pattern::Lambda(Box::new([Pattern::Variable { number: 0, bound: Vec::new() }, body])))
}

/// Under one more binder, outside the innermost `depth`.
fn shifted(pattern: &Pattern, depth: u32) -> Pattern {
    let index = |index: u32| index + u32::from(index >= depth);
    let all = |parts: &[Pattern]| parts.iter().map(|part| shifted(part, depth)).collect();
    let binder = |parts: &[Pattern; 2]| Box::new([shifted(&parts[0], depth), shifted(&parts[1], depth + 1)]);
    match pattern {
        Pattern::Variable { number, bound } => {
            Pattern::Variable { number: *number, bound: bound.iter().copied().map(index).collect() }
        }
        Pattern::Rigid(head, arguments) => Pattern::Rigid(*head, all(arguments)),
        Pattern::Bound(head, arguments) => Pattern::Bound(index(*head), all(arguments)),
        Pattern::Product(marks, parts) => Pattern::Product(*marks, binder(parts)),
        Pattern::Lambda(parts) => Pattern::Lambda(binder(parts)),
        Pattern::Path(parts) => Pattern::Path(Box::new(parts.each_ref().map(|part| shifted(part, depth)))),
    }
}
