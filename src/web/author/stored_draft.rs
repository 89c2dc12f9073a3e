//! The author's draft in the browser's storage. Each change starts from what is stored, so that no
//! tab undoes another's work.

use crate::{scenario::draft::Draft, web::storage::StorageKey};
use std::cell::RefCell;

const SHARED: [StorageKey; 2] = [StorageKey::Chain, StorageKey::ChainVersions];

struct StoredDraft {
    draft: Draft,
    /// The shared texts, as this tab last read or wrote them.
    stored: [String; 2],
    is_saved: bool,
}

thread_local! {
    static STORED: RefCell<StoredDraft> = RefCell::new(StoredDraft::new());
}

pub fn read<T>(read: impl FnOnce(&Draft) -> T) -> T {
    STORED.with_borrow_mut(|stored| {
        stored.catch_up();
        read(&stored.draft)
    })
}

pub fn change<T>(change: impl FnOnce(&mut Draft) -> T) -> T {
    STORED.with_borrow_mut(|stored| {
        stored.catch_up();
        let outcome = change(&mut stored.draft);
        stored.store();
        outcome
    })
}

/// Whether the browser took the last change.
pub fn is_saved() -> bool {
    STORED.with_borrow(|stored| stored.is_saved)
}

impl StoredDraft {
    fn new() -> Self {
        let mut draft = Draft::default();
        draft.read_form(&StorageKey::Form.get().unwrap_or_default());
        Self {
            draft,
            stored: Default::default(),
            is_saved: true,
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
        StorageKey::Form.set(&self.draft.form_text());
        let mut draft = self.draft.clone();
        self.is_saved = loop {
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
