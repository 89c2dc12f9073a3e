//! The recent netlists in a browser's storage.

use arnoldi_explorer::scenario::{
    Deck, State, link,
    recent::{self, Entry, MAX_ADDRESS_LENGTH, RecentNetlists, Storage},
};
use std::{cell::RefCell, collections::BTreeMap};

/// A browser's storage, with room for so many bytes.
struct Memory(RefCell<BTreeMap<String, String>>, usize);

impl Storage for Memory {
    fn keys(&self) -> Vec<String> {
        self.0.borrow().keys().cloned().collect()
    }

    fn get(&self, key: &str) -> Option<String> {
        self.0.borrow().get(key).cloned()
    }

    fn set(&self, key: &str, value: &str) -> bool {
        let mut all = self.0.borrow_mut();
        let others = all.iter().filter(|it| it.0 != key).map(|it| it.1.len());
        let fits = others.sum::<usize>() + value.len() <= self.1;
        if fits {
            all.insert(key.into(), value.into());
        }
        fits
    }

    fn remove(&self, key: &str) {
        self.0.borrow_mut().remove(key);
    }
}

fn storage(room: usize) -> RecentNetlists<Memory> {
    RecentNetlists(Memory(RefCell::default(), room))
}

fn entry(name: &str, time: u64, deck_keys: &str) -> Entry {
    Entry {
        tag: name.into(),
        time,
        name: name.into(),
        settings: "#v=1".into(),
        deck_keys: deck_keys.into(),
    }
}

fn names(recent: &RecentNetlists<Memory>) -> Vec<String> {
    recent.all().into_iter().map(|entry| entry.name).collect()
}

#[test]
fn the_last_ten_stay_however_many_presets_are_edited() {
    let recent = storage(usize::MAX);
    for time in 1..=12 {
        recent.keep(&entry(&time.to_string(), time, "&netlist=x"), None);
    }
    for time in 13..=40 {
        recent.keep(&entry(&time.to_string(), time, "&edit=x"), None);
    }
    let expected = (3..=12).chain(31..=40).rev().map(|it| it.to_string());
    assert_eq!(names(&recent), Vec::from_iter(expected));
}

#[test]
fn two_revisions_of_one_netlist_both_stay() {
    let recent = storage(usize::MAX);
    recent.keep(&entry("first", 1, "&netlist=x"), None);
    recent.keep(&entry("left", 2, "&netlist=y"), Some("first"));
    recent.keep(&entry("right", 3, "&netlist=z"), Some("first"));
    assert_eq!(names(&recent), ["right", "left"]);
}

#[test]
fn only_long_netlists_make_room_and_only_if_that_helps() {
    let keys = |lengths: usize| format!("&netlist={}", "x".repeat(lengths * MAX_ADDRESS_LENGTH));
    let recent = storage(4 * MAX_ADDRESS_LENGTH);
    for (time, name, lengths) in [(1, "short", 0), (2, "old", 1), (3, "new", 1)] {
        assert_eq!(
            recent.keep(&entry(name, time, &keys(lengths)), None),
            Some(vec![])
        );
    }
    let before = recent.all();
    assert_eq!(
        recent.keep(&entry("huge", 4, &keys(5)), Some("short")),
        None
    );
    assert!(recent.all() == before);
    let dropped = recent.keep(&entry("large", 5, &keys(2)), None);
    assert_eq!(dropped.unwrap(), ["old"]);
    assert_eq!(names(&recent), ["large", "new", "short"]);
}

#[test]
fn the_draft_of_the_first_release_becomes_an_entry() {
    let mut own = State::default();
    own.edit_text("Mine\nR1 a 0 1\n.include b.lib\n".into());
    let deck = own
        .scenario
        .deck
        .with_source(Some("b.lib"), "C1 a 0 1".into());
    (own.scenario.deck, own.scenario.m) = (deck.into(), 7);
    let mut edited = State::default();
    edited.edit_text(edited.scenario.deck.text.replace("100u", "1"));

    for (state, name, is_long) in [
        (&own, "Mine", false),
        (&own, "Mine", true),
        (&edited, "Ringing tank, edited", false),
    ] {
        let (recent, keys) = (storage(usize::MAX), link::write_deck(state));
        if is_long {
            recent.0.set("long-deck", &format!("1f-2e\n{keys}"));
        }
        let draft = link::write_with_deck(state, if is_long { "&stored=1f-2e" } else { &keys });
        recent.0.set("draft", &draft);
        recent.migrate(1);
        recent.migrate(2);
        assert_eq!(names(&recent), [name]);
        assert_eq!(
            link::read(&recent.all()[0].fragment()).unwrap().state,
            *state
        );
        assert_eq!(
            recent.0.keys(),
            [format!("netlist.{}", recent::tag(state, &keys))]
        );
    }
}

#[test]
fn what_cannot_be_read_or_moved_is_left_alone() {
    let draft = "#v=1&netlist=eJzzzcxL5QoyVEhUMFAw5AIAHTgDQw";
    for (room, draft) in [(usize::MAX, "#v=9&x=1"), (draft.len() + 9, draft)] {
        let recent = storage(room);
        recent.0.set("draft", draft);
        recent.0.set("netlist.x", "garbled");
        recent.migrate(1);
        assert!(recent.all().is_empty());
        assert_eq!(recent.0.get("draft").unwrap(), draft);
    }
}

#[test]
fn a_revision_leaves_most_of_the_text() {
    let deck = |text: &str| Deck {
        text: text.into(),
        ..Deck::default()
    };
    let old = "RC\nV1 a 0 1\nR1 a b 1k\nC1 b 0 1u\n";
    for (from, to) in [
        ("1k", "2.2k"),
        ("R1 a b 1k\n", ""),
        ("1u\n", "1u\nR2 b 0 1\n"),
    ] {
        assert!(
            deck(&old.replace(from, to)).is_revision_of(&deck(old)),
            "{to}"
        );
    }
    assert!(deck("").is_revision_of(&deck("R")));
    for text in ["", "R", "RC\nI1 0 a 5\nL1 a 0 1u\n"] {
        assert!(!deck(text).is_revision_of(&deck(old)), "{text}");
    }
}

#[test]
fn a_copy_is_the_same_netlist_and_holds_the_only_copy_of_no_file() {
    let deck = |text: &str, file: Option<&str>| Deck {
        text: text.into(),
        files: file.iter().map(|&it| ("b.lib".into(), it.into())).collect(),
    };
    let (plain, including) = ("A\nR1 a 0 1\n", "B\n.include b.lib\n");
    let recent = storage(usize::MAX);
    let keep = |name: &str, deck: Deck| {
        let mut state = State::default();
        state.open_deck(deck);
        recent.keep(&entry(name, 1, &link::write_deck(&state)), None);
    };
    keep("spare", deck(plain, Some("C1 a 0 1")));
    assert!(recent.copies_of(&deck(plain, None)).is_empty());
    keep("whole", deck(including, Some("C1 a 0 1")));
    assert_eq!(recent.copies_of(&deck(plain.trim_end(), None)), ["spare"]);
    assert_eq!(
        recent.copies_of(&deck(including, Some("C1 a 0 1"))),
        ["whole"]
    );
    for file in [None, Some("C1 a 0 2")] {
        assert!(recent.copies_of(&deck(including, file)).is_empty());
    }
}
