//! Checking plain definitions many at a time, which lets them share goals and rounds of the rules.
//!
//! If each states its type and leaves nothing to fill in, they are all defined first, and then checked in one run.
//! That is sound, as each mentions only earlier ones. Otherwise, or if that fails, a definition waits for the turn
//! after the last of those that it mentions, so that what is said of it never rests on one that is rejected.

use smallvec::smallvec;
use sortal_rules::typing::{Checker, Demand, Question};
use sortal_rules::{Context, Global, Meaning, Node, Term, Work};

use super::{ItemKind, Session, Typed};
use crate::source::{Span, Verdict};
use crate::syntax::{Named, Statement, StatementKind};

const LARGEST_BATCH: usize = 256;
/// For a batch that is shared out, as a program may have few definitions, and those slow.
const LARGEST_SHARE: usize = 32;
const LONGEST_TEXT: u32 = 128 << 10;
const STEPS_PER_BYTE: u64 = 100;
/// A batch that needs more than this for each member is checked one by one, each with a full budget.
const STEPS_PER_MEMBER: u64 = 20_000;

struct Member {
    named: Named,
    global: Global,
    /// The term that names it.
    name: Term,
    value: Term,
    turn: u32,
    /// Its type, if checking it can tell nothing new.
    stated: Option<Term>,
    /// All of its statement.
    span: Span,
}

#[derive(Default)]
pub(super) struct Batch {
    members: Vec<Member>,
    /// The first turn open to the term that is being resolved.
    earliest_turn: u32,
    /// Checking may change the term that was resolved last.
    pub has_gaps: bool,
}

impl Member {
    fn question(&self) -> Question {
        Question { context: Context::EMPTY, term: self.value, demand: Demand::Typed }
    }
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    fn span(&self) -> Option<Span> {
        Some(Span { end: self.members.last()?.span.end, ..self.members[0].span })
    }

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
        let is_deferred = matches!(&statement.kind, StatementKind::Define(named) if self.defer_definition(named, statement.span));
        self.flush_if_full();
        is_deferred
    }

    pub(super) fn defer_definition(&mut self, &named: &Named, span: Span) -> bool {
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
        let is_fixed = !self.batch.has_gaps && self.system.functional && self.system.tested_sorts.is_empty();
        let stated = if let Node::Ascribe(_, stated) = self.terms.node(value)
            && is_fixed
        {
            Some(stated)
        } else {
            None
        };
        self.batch.members.push(Member {
            named,
            global,
            name,
            value,
            turn: self.batch.earliest_turn,
            stated,
            span,
        });
        true
    }

    pub(super) fn flush_if_full(&mut self) {
        let largest = if self.options.sharing.is_some() && self.modules.is_none() {
            LARGEST_SHARE
        } else {
            LARGEST_BATCH
        };
        if self.batch.members.len() >= largest
            || self.batch.span().is_some_and(|span| span.end - span.start > LONGEST_TEXT)
        {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        let Some(span) = self.batch.span() else { return };
        let members = std::mem::take(&mut self.batch.members);
        log::info!("checking {} definitions together", members.len());
        let Some(stated) = members.iter().map(|member| member.stated).collect::<Option<Vec<_>>>() else {
            return self.check_in_turns(members);
        };
        for (member, of) in members.iter().zip(stated) {
            self.give_value(member.global, &Typed { term: member.value, types: smallvec![of] });
        }
        let _ = self.share(span, |session| {
            if session.accepts_at_once(&members, span) {
                for member in members {
                    session.record(
                        ItemKind::Defined(member.global),
                        &member.named,
                        smallvec![(member.value, member.named.term)],
                    );
                }
            } else {
                members.iter().for_each(|member| session.terms.define(member.global, &[], Meaning::Assumed));
                session.memory = Default::default();
                session.check_in_turns(members);
            }
            Ok(())
        });
    }

    fn accepts_at_once(&mut self, members: &[Member], span: Span) -> bool {
        let questions: Vec<_> = members.iter().map(Member::question).collect();
        let steps =
            STEPS_PER_MEMBER * members.len() as u64 + STEPS_PER_BYTE * u64::from(span.end - span.start);
        let derivation = self.with_checker(&mut self.budget(), |checker| {
            checker.within(steps, |checker| checker.derive(&questions))
        });
        let Ok(Some(derivation)) = derivation else { return false };
        members.iter().enumerate().all(|(position, member)| {
            derivation
                .answers(position)
                .first()
                .is_some_and(|&answer| self.terms.identical(derivation[answer].term, member.value))
        })
    }

    fn check_in_turns(&mut self, mut members: Vec<Member>) {
        let (problems, items) = (self.problems.len(), self.items.len());
        members.sort_by_key(|member| member.turn);
        for turn in members.chunk_by(|first, second| first.turn == second.turn) {
            let questions: Vec<_> = turn.iter().map(Member::question).collect();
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
