//! Gathers a deck's errors and notices, and keeps them few enough to read.

use super::{Diagnostic, text::cursor::Cursor};
use std::cell::{Cell, RefCell};

/// Reading stops after this many errors; later ones tend to follow from the first.
const MAX_ERRORS: usize = 20;
/// A generated deck can earn the same notice on thousands of lines.
const MAX_NOTICES_PER_KIND: usize = 10;

/// The kinds of notice that bear on one analysis alone.
const TRANSIENT_ONLY: &str = ".ac,.nodeset,ac,analysis,edge,exp,frequency,ic,ic again,intervals,\
    long step,modulation,period,probe,relative,start,tran,width";
const AC_ONLY: &str = "ac probe,ac value";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Analysis {
    Transient,
    Ac,
}

#[derive(Default)]
pub(super) struct Log {
    errors: RefCell<Vec<Diagnostic>>,
    /// The number of errors, repeats included. An error in a subcircuit recurs in each instance,
    /// but is listed once.
    failures: Cell<usize>,
    notices: RefCell<Vec<Notice>>,
    muted: Cell<bool>,
}

/// A notice, with what it takes to drop duplicates and to cap each kind.
struct Notice {
    kind: &'static str,
    /// The [`Cursor::identity`] of its text.
    position: usize,
    diagnostic: Diagnostic,
    /// Later notices of its kind were left out.
    has_more: bool,
}

impl Log {
    pub(super) fn error(&self, error: Diagnostic) {
        if self.is_full() {
            return;
        }
        self.failures.set(self.failures.get() + 1);
        let mut errors = self.errors.borrow_mut();
        if errors.iter().all(|earlier| earlier.place != error.place) {
            errors.push(error);
        }
    }

    /// Records a failure, so that reading can go on to find others.
    pub(super) fn check<T>(&self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.error(error)).ok()
    }

    pub(super) fn has_errors(&self) -> bool {
        self.failures.get() > 0
    }

    pub(super) fn is_full(&self) -> bool {
        self.failures.get() >= MAX_ERRORS
    }

    /// Records a notice, once for each position. `kind` groups the notices that share a cap.
    pub(super) fn notice(&self, kind: &'static str, at: Cursor, message: impl FnOnce() -> String) {
        if self.muted.get() {
            return;
        }
        let position = at.identity();
        let mut notices = self.notices.borrow_mut();
        let alike = notices.iter_mut().filter(|notice| notice.kind == kind);
        for (index, notice) in alike.enumerate() {
            if notice.position == position {
                return;
            }
            if index + 1 == MAX_NOTICES_PER_KIND {
                notice.has_more = true;
                return;
            }
        }
        notices.push(Notice {
            kind,
            position,
            diagnostic: Diagnostic::notice(message()).at(&at.place()),
            has_more: false,
        });
    }

    /// Runs a trial reading, whose notices do not count.
    pub(super) fn muted<T>(&self, trial: impl FnOnce() -> T) -> T {
        self.muted.set(true);
        let result = trial();
        self.muted.set(false);
        result
    }

    pub(super) fn errors(&self) -> Vec<Diagnostic> {
        self.errors.take()
    }

    /// The notices that bear on `analysis`, by file and line, the deck's own first.
    pub(super) fn notices(&self, analysis: Analysis) -> Vec<Diagnostic> {
        let others = match analysis {
            Analysis::Transient => AC_ONLY,
            Analysis::Ac => TRANSIENT_ONLY,
        };
        let mut notices = Vec::new();
        for notice in self.notices.borrow().iter() {
            if others.split(',').any(|kind| kind == notice.kind) {
                continue;
            }
            let mut diagnostic = notice.diagnostic.clone();
            if notice.has_more {
                diagnostic.message += " (more notices like this are left out)";
            }
            let at = notices.partition_point(|n: &Diagnostic| n.place <= diagnostic.place);
            notices.insert(at, diagnostic);
        }
        notices
    }
}
