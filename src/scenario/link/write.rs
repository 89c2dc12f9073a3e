//! A state as the shortest link that restores it.

use super::{
    keys::{KeyWriter, VERSION},
    packing::{difference, join_files, pack},
    settings::write_settings,
    view::write_view,
};
use crate::scenario::{State, presets::DEFAULT_GRID_SIZE};

/// Mail and chat programs begin to cut links at about this length.
pub const SAFE_LENGTH: usize = 2000;

/// The link's fragment, `#` included.
pub fn write(state: &State) -> String {
    write_with_deck(state, &write_deck(state))
}

/// The keys that carry an edited netlist, each after an `&`. They are the costly part of a link, so
/// a caller may keep them for as long as the preset and the deck stay the same.
pub fn write_deck(state: &State) -> String {
    let deck = &state.scenario.deck;
    let mut keys = KeyWriter::default();
    if state.preset.is_own() {
        keys.add("netlist", pack(&deck.text));
    } else {
        let base = state.preset.text(state.size);
        if deck.text != base {
            keys.add("edit", pack(&difference(&base, &deck.text)));
        }
    }
    if !deck.files.is_empty() {
        keys.add("files", pack(&join_files(&deck.files)));
    }
    keys.0
}

/// The fragment, given the result of [`write_deck`].
pub fn write_with_deck(state: &State, deck_keys: &str) -> String {
    let mut keys = KeyWriter(format!("#v={VERSION}"));
    if !state.preset.is_own() {
        keys.add("circuit", state.preset.name);
    }
    if state.preset.has_size() && state.size != DEFAULT_GRID_SIZE {
        keys.add("size", state.size);
    }
    write_settings(&mut keys, &state.scenario, &state.preset.settings());
    write_view(&mut keys, state);
    keys.0 + deck_keys
}
