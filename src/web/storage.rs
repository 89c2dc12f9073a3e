//! What the browser keeps for the page. A browser may refuse, and the page then works without.
//!
//! The keys and their contents are kept for ever: a new form gets a new number in the prefix.

use super::dom::window;
use crate::scenario::recent;
use web_sys::Storage;

const PREFIX: &str = "arnoldi-explorer.1.";

#[derive(Clone, Copy)]
pub enum StorageKey {
    /// `light` or `dark`.
    Theme,
    /// `1` or `0`.
    Projector,
    /// A tag, a line end, and the link keys of a slide too long for an address.
    LongDeck,
    /// The names of the lessons whose challenges were solved, parted by spaces.
    Solved,
    /// The author's form, and then a line for each slide of the author's chain.
    Chain,
    /// The chains and forms that were replaced.
    ChainVersions,
    /// For this tab only: the author's form, with the slide that it was filled from.
    Form,
    /// For this tab only: the address as the page was left, a line end, and the one that was due.
    Unwritten,
}

impl StorageKey {
    fn place(self) -> Option<(Storage, String)> {
        let (storage, name) = match self {
            Self::Theme => (window().local_storage(), "theme"),
            Self::Projector => (window().local_storage(), "projector"),
            Self::LongDeck => (window().local_storage(), recent::LONG_DECK),
            Self::Solved => (window().local_storage(), "solved"),
            Self::Chain => (window().local_storage(), "chain"),
            Self::ChainVersions => (window().local_storage(), "chain-versions"),
            Self::Form => (window().session_storage(), "form"),
            Self::Unwritten => (window().session_storage(), "unwritten"),
        };
        Some((storage.ok()??, format!("{PREFIX}{name}")))
    }

    pub fn get(self) -> Option<String> {
        let (storage, key) = self.place()?;
        storage.get_item(&key).ok()?
    }

    /// Returns whether the browser stored the value.
    pub fn set(self, value: &str) -> bool {
        (self.place()).is_some_and(|(storage, key)| storage.set_item(&key, value).is_ok())
    }

    pub fn remove(self) {
        if let Some((storage, key)) = self.place() {
            storage.remove_item(&key).ok();
        }
    }
}

/// The local storage, for keys that are made as the page runs.
pub struct Local(Storage);

/// The store of recent netlists. `None` if the browser keeps nothing for this page.
pub fn recent_netlists() -> Option<recent::RecentNetlists<Local>> {
    Some(recent::RecentNetlists(Local(
        window().local_storage().ok()??,
    )))
}

impl recent::Storage for Local {
    fn keys(&self) -> Vec<String> {
        let own = |index| Some(self.0.key(index).ok()??.strip_prefix(PREFIX)?.into());
        (0..self.0.length().unwrap_or(0)).filter_map(own).collect()
    }

    fn get(&self, key: &str) -> Option<String> {
        self.0.get_item(&format!("{PREFIX}{key}")).ok()?
    }

    fn set(&self, key: &str, value: &str) -> bool {
        self.0.set_item(&format!("{PREFIX}{key}"), value).is_ok()
    }

    fn remove(&self, key: &str) {
        self.0.remove_item(&format!("{PREFIX}{key}")).ok();
    }
}
