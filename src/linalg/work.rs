//! Counts of sparse work, so that tests can guard speed without timing it.

use serde::{Deserialize, Serialize};
use std::cell::Cell;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Work {
    pub solves: u64,
    pub factorizations: u64,
}

thread_local! {
    static DONE: Cell<Work> = const { Cell::new(Work { solves: 0, factorizations: 0 }) };
}

impl Work {
    /// All that this thread has done.
    pub fn so_far() -> Self {
        DONE.get()
    }

    /// What this thread has done since `earlier` was read from [`Work::so_far`].
    pub fn since(earlier: Self) -> Self {
        let now = DONE.get();
        Self {
            solves: now.solves - earlier.solves,
            factorizations: now.factorizations - earlier.factorizations,
        }
    }

    pub(super) fn count(update: impl FnOnce(&mut Self)) {
        let mut done = DONE.get();
        update(&mut done);
        DONE.set(done);
    }
}

impl std::ops::AddAssign for Work {
    fn add_assign(&mut self, more: Self) {
        self.solves += more.solves;
        self.factorizations += more.factorizations;
    }
}
