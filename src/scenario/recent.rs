//! The netlists that a reader last typed, changed or opened, in the browser's storage.
//!
//! The key `netlist.TAG` holds four lines: the time of the last change in milliseconds since 1970, the
//! netlist's name, its link without the netlist, and the netlist's link keys. `TAG` is made from those
//! keys. So there is no list for two tabs to write at once, and if both change one netlist they make
//! two entries. When the storage is full, older netlists that are too long for an address are evicted.

use super::{Deck, State, deck::changed_bytes, link};
use crate::netlist::is_schematic;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The number of the reader's own netlists that are stored. Edited presets, which a stray keystroke
/// makes, have a quota of the same size.
const MAX_ENTRIES: usize = 10;
/// Browsers refuse addresses from about a million characters, and slow down before that.
pub const MAX_ADDRESS_LENGTH: usize = 250_000;
/// An entry's key is this, then its tag.
const ENTRY_PREFIX: &str = "netlist.";
/// The key under which version 0.1.0 stored the link of its one netlist.
const LEGACY_DRAFT: &str = "draft";
/// The key whose value is a tag, a line end, and the link keys of a slide or a draft too long for
/// an address.
pub const LONG_DECK: &str = "long-deck";
/// A menu has room for this many characters.
const MAX_NAME_LENGTH: usize = 60;

/// A key-value store, which other tabs may change at any time.
pub trait Storage {
    fn keys(&self) -> Vec<String>;
    fn get(&self, key: &str) -> Option<String>;
    /// Returns whether there was room.
    fn set(&self, key: &str, value: &str) -> bool;
    fn remove(&self, key: &str);
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub tag: String,
    /// The time of the last change, in milliseconds since 1970.
    pub time: u64,
    pub name: String,
    /// Its link, less `deck_keys`.
    pub settings: String,
    pub deck_keys: String,
}

impl Entry {
    pub fn fragment(&self) -> String {
        [&*self.settings, &self.deck_keys].concat()
    }

    fn is_own(&self) -> bool {
        self.deck_keys.starts_with("&netlist=")
    }

    fn value(&self) -> String {
        let name = self.name.replace(char::is_control, " ");
        let name = String::from_iter(name.chars().take(MAX_NAME_LENGTH));
        let (time, settings, deck_keys) = (self.time, &self.settings, &self.deck_keys);
        format!("{time}\n{name}\n{settings}\n{deck_keys}")
    }
}

/// A short name for the netlist that these link keys give to this state.
pub fn tag(state: &State, deck_keys: &str) -> String {
    let tag = format!(
        "{:x}-{:x}",
        deck_keys.len(),
        FxBuildHasher.hash_one(deck_keys)
    );
    match state.preset.is_own() {
        true => tag,
        false => format!("{}-{}-{tag}", state.preset.name, state.size),
    }
}

/// What a menu calls the netlist. One with no title goes by its file's name, if that is known.
pub fn name(state: &State, file_name: Option<&str>) -> String {
    let text = &state.scenario.deck.text;
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    match (is_schematic(text), file_name) {
        (true, _) => file_name.unwrap_or("LTspice schematic").into(),
        (false, Some(name)) if !first_line.contains(char::is_alphanumeric) => name.into(),
        (false, _) => state.circuit_name(first_line),
    }
}

impl Deck {
    /// Whether this is a revision of `old`: in each file, the change stays within one line or keeps
    /// at least half of the text.
    pub fn is_revision_of(&self, old: &Self) -> bool {
        let revises = |new: &str, old: &str| {
            let [gone, _] = changed_bytes(old, new);
            2 * gone.len() <= old.len() || !gone.contains(&b'\n')
        };
        revises(&self.text, &old.text)
            && (old.files.iter())
                .all(|(name, old)| self.files.get(name).is_some_and(|new| revises(new, old)))
    }
}

pub struct RecentNetlists<S>(pub S);

impl<S: Storage> RecentNetlists<S> {
    pub fn get(&self, tag: &str) -> Option<Entry> {
        let value = self.0.get(&key(tag))?;
        let mut lines = value.splitn(4, '\n');
        Some(Entry {
            tag: tag.into(),
            time: lines.next()?.parse().ok()?,
            name: lines.next()?.into(),
            settings: lines.next()?.into(),
            deck_keys: lines.next()?.into(),
        })
    }

    /// Every entry, the newest first.
    pub fn all(&self) -> Vec<Entry> {
        let mut entries: Vec<Entry> = Vec::new();
        for key in self.0.keys() {
            if let Some(entry) = key.strip_prefix(ENTRY_PREFIX).and_then(|tag| self.get(tag)) {
                entries.insert(entries.partition_point(|it| it.time > entry.time), entry);
            }
        }
        entries
    }

    /// The link keys that `stored=TAG` stands for in an address.
    pub fn stored_deck_keys(&self, tag: &str) -> Option<String> {
        let kept = self.get(tag).map(|entry| entry.deck_keys);
        kept.or_else(|| {
            let value = self.0.get(LONG_DECK)?;
            Some(value.strip_prefix(tag)?.strip_prefix('\n')?.into())
        })
    }

    pub fn remove(&self, tag: &str) {
        self.0.remove(&key(tag));
    }

    /// The tags of the reader's own entries that `deck` can replace with nothing lost: they are the
    /// same netlist, and any file of theirs is also in `deck` or in an entry of another netlist.
    pub fn copies_of(&self, deck: &Deck) -> Vec<String> {
        // A long one is costly to unpack, and another tab's address may depend on its tag.
        let is_short = |it: &Entry| it.is_own() && it.deck_keys.len() <= MAX_ADDRESS_LENGTH;
        let decks = self.all().into_iter().filter(is_short).filter_map(|it| {
            let deck = link::read(&it.fragment()).ok()?.state.scenario.deck;
            Some((it.tag, deck))
        });
        let (mut copies, others): (Vec<_>, Vec<_>) =
            decks.partition(|it| it.1.is_same_netlist(deck));
        let holders = || others.iter().map(|it| &*it.1).chain([deck]);
        let is_held =
            |(name, text): (&String, &String)| holders().any(|it| it.files.get(name) == Some(text));
        copies.retain(|it| it.1.files.iter().all(is_held));
        copies.into_iter().map(|it| it.0).collect()
    }

    /// Stores `entry`, and removes the entries with the `replaced` tags. Returns the names of the
    /// long netlists that were evicted to make room. If there is still none, returns `None` and
    /// leaves all as it was.
    pub fn keep<'a>(
        &self,
        entry: &Entry,
        replaced: impl IntoIterator<Item = &'a str>,
    ) -> Option<Vec<String>> {
        let (own_key, value) = (key(&entry.tag), entry.value());
        let replaced = replaced
            .into_iter()
            .filter(|&tag| tag != entry.tag)
            .map(key);
        let is_copy = |value: String| value.split_once('\n').unzip().1 == Some(&entry.deck_keys);
        let copy = (self.0.get(LONG_DECK).is_some_and(is_copy)).then(|| LONG_DECK.to_owned());
        let mut removed = Vec::new();
        let mut remove = |key: String| {
            removed.extend(self.0.get(&key).map(|value| (key.clone(), value)));
            self.0.remove(&key);
        };
        replaced.chain(copy).for_each(&mut remove);

        let mut others = self.all();
        others.retain(|other| other.tag != entry.tag);
        let mut dropped = Vec::new();
        while !self.0.set(&own_key, &value) {
            let is_long = |it: &Entry| it.deck_keys.len() > MAX_ADDRESS_LENGTH;
            let Some(oldest) = others.iter().rposition(is_long) else {
                for (key, value) in removed {
                    self.0.set(&key, &value);
                }
                return None;
            };
            let oldest = others.remove(oldest);
            remove(key(&oldest.tag));
            dropped.push(oldest.name);
        }
        others.retain(|other| other.is_own() == entry.is_own());
        for surplus in others.iter().skip(MAX_ENTRIES - 1) {
            self.remove(&surplus.tag);
        }
        Some(dropped)
    }

    /// Makes an entry of the one netlist that version 0.1.0 kept.
    pub fn migrate(&self, time: u64) {
        let entry = self.0.get(LEGACY_DRAFT).and_then(|mut fragment| {
            if let Some((settings, tag)) = fragment.split_once("&stored=") {
                fragment = [settings, &self.stored_deck_keys(tag)?].concat();
            }
            let state = link::read(&fragment).ok()?.state;
            let deck_keys = link::write_deck(&state);
            Some(Entry {
                tag: tag(&state, &deck_keys),
                time,
                name: name(&state, None),
                settings: link::write_with_deck(&state, ""),
                deck_keys,
            })
        });
        if entry.is_some_and(|entry| self.keep(&entry, None).is_some()) {
            self.0.remove(LEGACY_DRAFT);
        }
    }
}

fn key(tag: &str) -> String {
    format!("{ENTRY_PREFIX}{tag}")
}
