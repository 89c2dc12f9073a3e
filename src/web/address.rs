//! Keeps the address bar and the history in step with the explorer, one entry for each gesture.

use super::{
    chrome::tell,
    dom::{self, Memo},
    session::Snapshot,
    storage::{StorageKey, recent_netlists},
};
use crate::scenario::{
    Deck, State,
    link::{self, Link, LinkError},
    recent::{self, MAX_ADDRESS_LENGTH},
};
use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::Rc,
    sync::Arc,
};
use wasm_bindgen::JsValue;

/// Safari throws after 100 writes of the history in this many milliseconds. Others allow more.
const WRITE_WINDOW: f64 = 30_000.0;
/// How many writes in one window are not throttled: at a gesture's start or end, and in its course.
const FREE_WRITES: usize = 60;
const FREE_WRITES_IN_GESTURE: usize = 20;
/// Further writes are this far apart, so a window has at most 35 of them.
const WRITE_GAP: f64 = WRITE_WINDOW / 35.0;
const RETRY: f64 = WRITE_GAP / 3.0;
/// Packing a longer deck would be felt, so it waits for a pause in the gesture.
const QUICK_DECK_BYTES: usize = 100_000;
const PAUSE: f64 = 1000.0;
/// How many netlists too long for an address Back and Forward can reach.
const LONG_DECKS_HELD: usize = 8;

pub const NO_ROOM: &str =
    "The browser has no room to keep this netlist. Save it, or a scenario file, under Export.";

/// A state, and the keys of a slide that follow its own.
type Place = (State, Rc<str>);

#[derive(Default)]
pub struct Address {
    /// The fragment last written or followed.
    written: RefCell<Option<String>>,
    seen: Memo<Place>,
    /// The address follows a slide, and not the explorer behind it.
    is_on_slide: Cell<bool>,
    /// `None` until the session in sight has been heard from.
    gesture: Cell<Option<u32>>,
    in_gesture: Cell<bool>,
    changed_at: Cell<f64>,
    pending: RefCell<Option<Place>>,
    /// The next change to be written makes a new entry.
    entry_is_due: Cell<bool>,
    /// The fragment of the entry before this one, if this page wrote both.
    previous: RefCell<Option<String>>,
    write_times: RefCell<VecDeque<f64>>,
    timer_is_set: Cell<bool>,
    packed: RefCell<Option<(PackedFor, Rc<str>)>>,
    /// Tags, with the link keys that they stand for.
    long_decks: RefCell<VecDeque<(String, Rc<str>)>>,
}

type PackedFor = (&'static str, usize, Arc<Deck>);

pub fn fragment_now() -> String {
    dom::window().location().hash().unwrap_or_default()
}

impl Address {
    pub fn new() -> Rc<Self> {
        let address = Rc::new(Self::default());
        let unwritten = StorageKey::Unwritten.get().unwrap_or_default();
        // A reload takes the address as it begins, and the page may write newer ones until it ends.
        if let Some((old, new)) = unwritten.split_once('\n')
            && new != fragment_now()
            && (old == fragment_now() || was_reloaded() == Some(true))
        {
            write_history(new, false);
        }
        StorageKey::Unwritten.remove();
        // What is pending stays so: the page may come back from the back-forward cache.
        let leaving = address.clone();
        dom::listen(&dom::window(), "pagehide", move |_| {
            let pending = leaving.pending.borrow().clone();
            let last = pending.map_or_else(fragment_now, |(state, keys)| {
                leaving.fitted_with(&state, &keys)
            });
            StorageKey::Unwritten.set(&format!("{}\n{last}", fragment_now()));
        });
        let back = address.clone();
        dom::listen(&dom::window(), "pageshow", move |_| {
            back.write_when_allowed()
        });
        address
    }

    /// The fragment, if the reader has gone to another since the last call.
    pub fn arrival(&self) -> Option<String> {
        let fragment = fragment_now();
        let last = self.written.replace(Some(fragment.clone()));
        if last.as_ref() == Some(&fragment) {
            return None;
        }
        self.pending.take();
        self.previous.take();
        self.entry_is_due.set(false);
        Some(fragment)
    }

    /// Reads a fragment, which may stand for a netlist kept in this browser.
    pub fn read(&self, fragment: &str) -> Result<Link, LinkError> {
        match link::read(fragment) {
            Err(LinkError::Stored(tag)) => {
                let keys = self.long_deck(&tag).ok_or(LinkError::Stored(tag.clone()))?;
                link::read(&fragment.replace(&format!("&stored={tag}"), &keys))
            }
            outcome => outcome,
        }
    }

    /// Notes that the address already stands for `state`, with the keys of a slide if it is one.
    pub fn settle_on(&self, state: &State, slide_keys: Rc<str>) {
        self.is_on_slide.set(!slide_keys.is_empty());
        self.gesture.take();
        let place = (state.clone(), slide_keys);
        self.seen.changed(&place);
        if fragment_now().is_empty() || self.entry_is_due.get() {
            self.pending.replace(Some(place));
        }
    }

    /// Gives the next place that is settled on an entry of its own.
    pub fn start_entry(&self) {
        self.entry_is_due.set(true);
    }

    /// Follows the explorer.
    pub fn follow(self: &Rc<Self>, now: &Snapshot) {
        if !self.is_on_slide.get() {
            self.follow_slide(now, &Rc::from(""));
        }
    }

    pub fn follow_slide(self: &Rc<Self>, now: &Snapshot, keys: &Rc<str>) {
        self.in_gesture.set(now.in_gesture);
        let is_new = (self.gesture.replace(Some(now.gesture))).is_some_and(|it| it != now.gesture);
        let place = (State::clone(&now.state), keys.clone());
        if self.seen.changed(&place) {
            self.entry_is_due.set(self.entry_is_due.get() || is_new);
            self.pending.replace(Some(place));
            self.changed_at.set(dom::now());
        }
        self.write_when_allowed();
    }

    fn write_when_allowed(self: &Rc<Self>) {
        let Some(place) = self.pending.take() else {
            return;
        };
        if self.may_write(&place.0) && self.write(&self.fitted_with(&place.0, &place.1)) {
            return;
        }
        self.pending.replace(Some(place));
        if !self.timer_is_set.replace(true) {
            let address = self.clone();
            dom::after(RETRY, move || {
                address.timer_is_set.set(false);
                address.write_when_allowed();
            });
        }
    }

    fn may_write(&self, state: &State) -> bool {
        let (now, in_gesture) = (dom::now(), self.in_gesture.get());
        let mut times = self.write_times.borrow_mut();
        times.retain(|&time| time > now - WRITE_WINDOW);
        let free = match in_gesture && !self.entry_is_due.get() {
            true => FREE_WRITES_IN_GESTURE,
            false => FREE_WRITES,
        };
        let has_room = times.len() < free || times.back() <= Some(&(now - WRITE_GAP));
        let is_slow = state.scenario.deck.bytes() > QUICK_DECK_BYTES && !self.has_packed(state);
        has_room && !(is_slow && in_gesture && now < self.changed_at.get() + PAUSE)
    }

    /// Puts a fragment in the history. Returns whether the browser allowed that.
    fn write(&self, fragment: &str) -> bool {
        let present = fragment_now();
        if fragment == present {
            // A gesture that goes on may still need its entry.
            self.entry_is_due
                .set(self.entry_is_due.get() && self.in_gesture.get());
            return true;
        }
        // A drag that ended where it began left a copy of the entry before it, which is used now.
        let is_copy = self.previous.borrow().as_ref() == Some(&present);
        let is_new = self.entry_is_due.get() && !is_copy;
        self.write_times.borrow_mut().push_back(dom::now());
        if write_history(fragment, is_new).is_none() {
            return false;
        }
        if is_new {
            self.previous.replace(Some(present));
        }
        self.entry_is_due.set(false);
        self.written.replace(Some(fragment_now()));
        true
    }

    /// The whole fragment, however long.
    pub fn whole(&self, state: &State) -> String {
        link::write_with_deck(state, &self.deck_keys(state))
    }

    /// The fragment for the address bar.
    pub fn fitted(&self, state: &State) -> String {
        self.fitted_with(state, "")
    }

    fn fitted_with(&self, state: &State, slide_keys: &str) -> String {
        let keys = match slide_keys {
            "" => self.deck_keys(state),
            _ => [&self.deck_keys(state), slide_keys].concat().into(),
        };
        if keys.len() <= MAX_ADDRESS_LENGTH {
            return link::write_with_deck(state, &keys);
        }
        let mut held = self.long_decks.borrow_mut();
        if held.back().is_none_or(|last| last.1 != keys) {
            let tag = recent::tag(state, &keys);
            // The explorer keeps its own among the recent netlists.
            if !slide_keys.is_empty() && !StorageKey::LongDeck.set(&format!("{tag}\n{keys}")) {
                tell(NO_ROOM);
            }
            held.push_back((tag, keys));
        }
        if held.len() > LONG_DECKS_HELD {
            held.pop_front();
        }
        link::write_with_deck(state, &format!("&stored={}", held[held.len() - 1].0))
    }

    fn long_deck(&self, tag: &str) -> Option<Rc<str>> {
        if let Some(held) = self.long_decks.borrow().iter().find(|held| held.0 == tag) {
            return Some(held.1.clone());
        }
        recent_netlists()?.stored_deck_keys(tag).map(Rc::from)
    }

    fn has_packed(&self, state: &State) -> bool {
        (self.packed.borrow().as_ref()).is_some_and(|packed| packed.0 == packed_for(state))
    }

    /// The keys that carry the netlist. They are empty for a preset as it comes.
    pub fn deck_keys(&self, state: &State) -> Rc<str> {
        let mut packed = self.packed.borrow_mut();
        packed.take_if(|packed| packed.0 != packed_for(state));
        let pack = || (packed_for(state), link::write_deck(state).into());
        packed.get_or_insert_with(pack).1.clone()
    }
}

fn packed_for(state: &State) -> PackedFor {
    (state.preset.name, state.size, state.scenario.deck.clone())
}

/// Whether the page was reloaded. `None` in a frame, which shares its storage with the frames beside it.
fn was_reloaded() -> Option<bool> {
    let window = dom::window();
    (window.top().ok()?? == window).then_some(())?;
    let entries = window.performance()?.get_entries_by_type("navigation");
    let kind = js_sys::Reflect::get(&entries.get(0), &"type".into()).ok()?;
    Some(kind == "reload")
}

/// A browser may refuse, and Share still works then.
fn write_history(fragment: &str, is_new_entry: bool) -> Option<()> {
    let history = dom::window().history().ok()?;
    match is_new_entry {
        true => history.push_state_with_url(&JsValue::NULL, "", Some(fragment)),
        false => history.replace_state_with_url(&JsValue::NULL, "", Some(fragment)),
    }
    .ok()
}
