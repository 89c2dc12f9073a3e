//! The author's draft in the browser's storage. Each change starts from what is stored, so that no
//! tab undoes another's work.

use crate::{scenario::draft::Draft, web::storage::Kept};
use std::cell::RefCell;

const SHARED: [Kept; 2] = [Kept::Chain, Kept::ChainVersions];

struct Keeper {
    draft: Draft,
    /// The shared texts, as this tab last read or wrote them.
    stored: [String; 2],
    is_kept: bool,
}

thread_local! {
    static KEEPER: RefCell<Keeper> = RefCell::new(Keeper::new());
}

pub fn read<T>(read: impl FnOnce(&Draft) -> T) -> T {
    KEEPER.with_borrow_mut(|keeper| {
        keeper.catch_up();
        read(&keeper.draft)
    })
}

pub fn change<T>(change: impl FnOnce(&mut Draft) -> T) -> T {
    KEEPER.with_borrow_mut(|keeper| {
        keeper.catch_up();
        let outcome = change(&mut keeper.draft);
        keeper.store();
        outcome
    })
}

/// Whether the browser took the last change.
pub fn is_kept() -> bool {
    KEEPER.with_borrow(|keeper| keeper.is_kept)
}

impl Keeper {
    fn new() -> Self {
        let mut draft = Draft::default();
        draft.read_form(&Kept::Form.get().unwrap_or_default());
        Self {
            draft,
            stored: Default::default(),
            is_kept: true,
        }
    }

    fn catch_up(&mut self) {
        let stored = SHARED.map(|key| key.get().unwrap_or_default());
        if stored != self.stored {
            self.draft.read_shared(&stored[0], &stored[1]);
            self.stored = stored;
        }
    }

    /// Stores both texts or neither, so a chain is never replaced in storage without its version.
    fn store(&mut self) {
        Kept::Form.set(&self.draft.form_text());
        let mut draft = self.draft.clone();
        self.is_kept = loop {
            let texts = [draft.chain_text(), draft.versions_text()];
            if texts == self.stored || write(&texts) {
                (self.draft, self.stored) = (draft, texts);
                break true;
            }
            if !draft.forget_oldest() {
                write(&self.stored);
                break false;
            }
        };
    }
}

fn write(texts: &[String; 2]) -> bool {
    // The first may fit only once the second has shrunk.
    let attempt = || [0, 1].map(|index| SHARED[index].set(&texts[index])) == [true; 2];
    attempt() || attempt()
}
