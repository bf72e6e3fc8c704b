//! Sharing out the statements of a run among several sessions, which all read the same text.
//!
//! A statement can be shared if nothing later depends on how it is checked: an assertion, or a definition that
//! states its type and leaves nothing to fill in. Whoever reaches one first checks it, and the others go on as if
//! it were accepted. A verdict stands only once all that was so taken on credit has been accepted.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Session;
use crate::source::{Checked, Identity, Span};

/// A stretch of a file.
pub(super) type Key = (Identity, u32, u32);

#[derive(Default)]
pub struct Ledger {
    /// Whether each is accepted, if all before it is. `None` while it is being checked.
    verdicts: Mutex<FxHashMap<Key, Option<bool>>>,
    changed: Condvar,
}

/// How a session takes part.
#[derive(Clone)]
pub struct Sharing {
    pub ledger: Arc<Ledger>,
    /// It may go on past what another is still checking.
    pub takes_credit: bool,
    /// Its own outcome is not wanted.
    pub only_helps: bool,
}

impl Ledger {
    fn verdicts(&self) -> MutexGuard<'_, FxHashMap<Key, Option<bool>>> {
        self.verdicts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Session {
    /// Runs `check` on the statements at `span`, unless another session does. After a problem nothing is shared.
    pub(super) fn share(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Session) -> Checked<()>,
    ) -> Checked<()> {
        let Some(Sharing { ledger, takes_credit, .. }) =
            self.options.sharing.clone().filter(|_| self.problems.is_empty())
        else {
            return check(self);
        };
        let key = (self.sources.get(span.file).identity.clone(), span.start, span.end);
        let mut verdicts = ledger.verdicts();
        match verdicts.get(&key) {
            Some(Some(true)) => return Ok(()),
            Some(None) if takes_credit => {
                self.credits.push(key);
                return Ok(());
            }
            Some(_) => {
                drop(verdicts);
                return check(self);
            }
            None => drop(verdicts.insert(key.clone(), None)),
        }
        drop(verdicts);
        let (warnings, result) = (self.warnings.len(), check(self));
        ledger
            .verdicts()
            .insert(key, Some(result.is_ok() && self.problems.is_empty() && self.warnings.len() == warnings));
        ledger.changed.notify_all();
        result
    }

    /// Waits for what it took on credit. If any of that is not accepted, nothing that it has found can be relied on.
    pub fn is_solvent(&mut self) -> bool {
        let Some(Sharing { ledger, .. }) = &self.options.sharing else { return true };
        std::mem::take(&mut self.credits).iter().all(|key| {
            let settled = ledger.changed.wait_while(ledger.verdicts(), |verdicts| verdicts[key].is_none());
            settled.unwrap_or_else(PoisonError::into_inner)[key] == Some(true)
        })
    }
}
