//! Gathers a deck's errors and notices, and keeps them few enough to read.

use super::{Diagnostic, text::cursor::Cursor};
use std::cell::{Cell, RefCell};

/// Reading stops after this many errors; later ones tend to follow from the first.
const MAX_ERRORS: usize = 20;
/// A generated deck can earn the same notice on thousands of lines.
const MAX_NOTICES_OF_A_KIND: usize = 10;

/// The kinds of notice that bear on one analysis alone.
const OF_TRANSIENT: &str = ".ac,.nodeset,ac,analysis,edge,exp,frequency,ic,ic again,intervals,\
    long step,modulation,period,probe,relative,start,tran,width";
const OF_AC: &str = "ac probe,ac value";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Analysis {
    Transient,
    Ac,
}

#[derive(Default)]
pub(super) struct Log {
    errors: RefCell<Vec<Diagnostic>>,
    /// Counts the same error in each instance of a subcircuit, which is listed once.
    failures: Cell<usize>,
    notices: RefCell<Vec<Notice>>,
    muted: Cell<bool>,
}

struct Notice {
    kind: &'static str,
    spot: usize,
    diagnostic: Diagnostic,
    has_more: bool,
}

impl Log {
    pub fn error(&self, error: Diagnostic) {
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
    pub fn check<T>(&self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.error(error)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.failures.get() > 0
    }

    pub fn is_full(&self) -> bool {
        self.failures.get() >= MAX_ERRORS
    }

    pub fn notice(&self, kind: &'static str, at: Cursor, message: impl FnOnce() -> String) {
        if self.muted.get() {
            return;
        }
        let spot = at.identity();
        let mut notices = self.notices.borrow_mut();
        let alike = notices.iter_mut().filter(|notice| notice.kind == kind);
        for (index, notice) in alike.enumerate() {
            if notice.spot == spot {
                return;
            }
            if index + 1 == MAX_NOTICES_OF_A_KIND {
                notice.has_more = true;
                return;
            }
        }
        notices.push(Notice {
            kind,
            spot,
            diagnostic: Diagnostic::notice(message()).at(&at.place()),
            has_more: false,
        });
    }

    /// Runs a trial reading, whose notices do not count.
    pub fn muted<T>(&self, trial: impl FnOnce() -> T) -> T {
        self.muted.set(true);
        let result = trial();
        self.muted.set(false);
        result
    }

    pub fn errors(&self) -> Vec<Diagnostic> {
        self.errors.take()
    }

    /// In the order of the lines, the deck's first.
    pub fn notices(&self, analysis: Analysis) -> Vec<Diagnostic> {
        let others = match analysis {
            Analysis::Transient => OF_AC,
            Analysis::Ac => OF_TRANSIENT,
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
