//! Checking plain definitions many at a time, which lets them share goals and rounds of the rules.
//!
//! A definition waits for the turn after the last of those that it mentions. So nothing is ever
//! reduced, or even looked up, before it has been accepted.

use sortal_rules::typing::{Checker, Demand, Question};
use sortal_rules::{Context, Global, Term, Work};

use super::{Session, Typed};
use crate::source::Verdict;
use crate::syntax::{Named, Statement, StatementKind};

const LARGEST_BATCH: usize = 256;
/// A batch that needs more than this for each member is checked one by one, each with a full budget.
const STEPS_PER_MEMBER: u64 = 20_000;

struct Member {
    named: Named,
    global: Global,
    /// The term that names it.
    name: Term,
    value: Term,
    turn: u32,
}

#[derive(Default)]
pub(super) struct Batch {
    members: Vec<Member>,
    /// The first turn open to the term that is being resolved.
    earliest_turn: u32,
}

impl Batch {
    #[inline]
    pub fn note_use(&mut self, name: Term) {
        if self.members.first().is_some_and(|first| first.name <= name)
            && let Ok(position) = self.members.binary_search_by_key(&name, |member| member.name)
        {
            self.earliest_turn = self.earliest_turn.max(self.members[position].turn + 1);
        }
    }
}

impl Session {
    /// Puts the statement in the batch, unless what it means or says depends on its moment.
    pub(super) fn defer(&mut self, statement: &Statement) -> bool {
        let StatementKind::Define(named) = statement.kind else { return false };
        if self.scope.get(named.name).is_some() {
            return false;
        }
        self.batch.earliest_turn = 0;
        let Some(value) = self
            .explicit(named.term, Demand::Typed)
            .ok()
            .flatten()
            .filter(|&value| !self.terms.has_auto(value))
        else {
            return false;
        };
        let global = self.introduce(&named);
        let name = self.terms.declaration(global).term;
        self.batch.members.push(Member { named, global, name, value, turn: self.batch.earliest_turn });
        if self.batch.members.len() == LARGEST_BATCH {
            self.flush();
        }
        true
    }

    pub(super) fn flush(&mut self) {
        let mut members = std::mem::take(&mut self.batch.members);
        if !members.is_empty() {
            log::info!("checking {} definitions together", members.len());
        }
        let (problems, items) = (self.problems.len(), self.items.len());
        members.sort_by_key(|member| member.turn);
        for turn in members.chunk_by(|first, second| first.turn == second.turn) {
            let ask = |member: &Member| Question {
                context: Context::EMPTY,
                term: member.value,
                demand: Demand::Typed,
            };
            let questions: Vec<_> = turn.iter().map(ask).collect();
            let together = |checker: &mut Checker| {
                checker.within(STEPS_PER_MEMBER * turn.len() as u64, |checker| checker.derive(&questions))
            };
            let derivation =
                (turn.len() > 1).then(|| self.with_checker(&mut self.budget(), together).ok()?).flatten();
            for (position, member) in turn.iter().enumerate() {
                let has_given_up = self.problems[problems..]
                    .last()
                    .is_some_and(|problem| problem.verdict == Verdict::Unknown);
                let typed = match derivation.as_ref().and_then(|derivation| Typed::of(derivation, position)) {
                    Some(typed) => Ok(typed),
                    None if has_given_up => {
                        self.failed.insert(member.name);
                        continue;
                    }
                    None => self.check_resolved(
                        &mut self.budget(),
                        Context::EMPTY,
                        member.value,
                        member.named.term,
                        Demand::Typed,
                    ),
                };
                let result = self.finish_definition(&member.named, member.global, member.value, typed);
                self.report(result, member.named.span);
            }
        }
        self.items[items..].sort_by_key(|item| item.span.start);
        self.problems[problems..].sort_by_key(|problem| {
            (problem.verdict == Verdict::Unknown, problem.span.map(|span| span.start))
        });
    }
}
