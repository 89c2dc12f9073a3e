//! Keeps the address bar and the history in step with the explorer, one entry for each gesture.

use super::{
    chrome::tell,
    dom::{self, Memo},
    session::Snapshot,
    storage::Kept,
};
use crate::scenario::{
    Deck, State,
    link::{self, Link, LinkError},
};
use rustc_hash::FxBuildHasher;
use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    hash::BuildHasher,
    rc::Rc,
    sync::Arc,
};
use wasm_bindgen::JsValue;

/// Browsers refuse addresses from about a million characters, and slow down before that.
pub const MAX_ADDRESS_LENGTH: usize = 250_000;
/// Browsers ignore a page that writes its history more than about 100 times in ten seconds. So each
/// write costs this many milliseconds of a debt that time pays off.
const WRITE_COST: f64 = 350.0;
/// The debt allowed at a gesture's start and end, and the smaller one in its course.
const MAX_DEBT: f64 = 60.0 * WRITE_COST;
const MAX_DEBT_IN_GESTURE: f64 = 20.0 * WRITE_COST;
/// Packing a longer deck would be felt, so it waits for a pause in the gesture.
const QUICK_DECK_BYTES: usize = 100_000;
const PAUSE: f64 = 1000.0;
/// How many netlists too long for an address Back and Forward can reach.
const LONG_DECKS_HELD: usize = 8;

#[derive(Default)]
pub struct Address {
    /// The fragment last written or followed.
    written: RefCell<Option<String>>,
    seen: Memo<State>,
    gesture: Cell<u32>,
    in_gesture: Cell<bool>,
    changed_at: Cell<f64>,
    /// The state still to be written, and whether it makes a new entry.
    pending: RefCell<Option<(State, bool)>>,
    debt_paid_at: Cell<f64>,
    timer_is_set: Cell<bool>,
    packed: RefCell<Option<(PackedFor, Rc<str>)>>,
    /// Tags, with the link keys that they stand for.
    long_decks: RefCell<VecDeque<(String, Rc<str>)>>,
    /// The deck on the page is one that the reader typed or opened.
    is_draft: Cell<bool>,
}

type PackedFor = (&'static str, usize, Arc<Deck>);

pub fn fragment_now() -> String {
    dom::window().location().hash().unwrap_or_default()
}

impl Address {
    pub fn new() -> Rc<Self> {
        let address = Rc::new(Self::default());
        let unwritten = Kept::Unwritten.get().unwrap_or_default();
        // A reload takes the address as it begins, and the page may write newer ones until it ends.
        if let Some((old, new)) = unwritten.split_once('\n')
            && new != fragment_now()
            && (old == fragment_now() || was_reloaded() == Some(true))
        {
            write_history(new, false);
        }
        Kept::Unwritten.remove();
        let leaving = address.clone();
        dom::listen(&dom::window(), "pagehide", move |_| {
            let last = leaving
                .pending
                .take()
                .map_or_else(fragment_now, |(state, _)| {
                    let fragment = leaving.fitted(&state);
                    leaving.keep_draft(&state, &fragment);
                    fragment
                });
            Kept::Unwritten.set(&format!("{}\n{last}", fragment_now()));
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

    /// Notes that the address already stands for `state`.
    pub fn settle_on(&self, state: &State) {
        self.seen.changed(state);
        self.is_draft.set(false);
        if fragment_now().is_empty() {
            self.pending.replace(Some((state.clone(), false)));
        }
    }

    pub fn follow(self: &Rc<Self>, now: &Snapshot) {
        self.in_gesture.set(now.in_gesture);
        if self.seen.changed(now.state) {
            let is_new = self.gesture.replace(now.gesture) != now.gesture;
            let was_new = self.pending.take().is_some_and(|(_, is_new)| is_new);
            let entry = (now.state.clone(), is_new || was_new);
            self.pending.replace(Some(entry));
            self.changed_at.set(dom::now());
        }
        self.write_when_allowed();
    }

    fn write_when_allowed(self: &Rc<Self>) {
        let Some((state, is_new)) = self.pending.take() else {
            return;
        };
        let (now, in_gesture) = (dom::now(), self.in_gesture.get());
        let debt = (self.debt_paid_at.get() - now).max(0.0);
        let allowed = match in_gesture && !is_new {
            true => MAX_DEBT_IN_GESTURE,
            false => MAX_DEBT,
        };
        let is_slow = state.scenario.deck.bytes() > QUICK_DECK_BYTES && !self.has_packed(&state);
        let must_wait = is_slow && in_gesture && now < self.changed_at.get() + PAUSE;
        if debt <= allowed && !must_wait {
            self.debt_paid_at.set(now + debt + WRITE_COST);
            let fragment = self.fitted(&state);
            self.keep_draft(&state, &fragment);
            write_history(&fragment, is_new && fragment != fragment_now());
            self.written.replace(Some(fragment_now()));
            return;
        }
        self.pending.replace(Some((state, is_new)));
        if !self.timer_is_set.replace(true) {
            let address = self.clone();
            dom::after(WRITE_COST, move || {
                address.timer_is_set.set(false);
                address.write_when_allowed();
            });
        }
    }

    /// The whole fragment, however long.
    pub fn whole(&self, state: &State) -> String {
        link::write_with_deck(state, &self.deck_keys(state))
    }

    /// The fragment for the address bar.
    pub fn fitted(&self, state: &State) -> String {
        let keys = self.deck_keys(state);
        if keys.len() <= MAX_ADDRESS_LENGTH {
            return link::write_with_deck(state, &keys);
        }
        let mut held = self.long_decks.borrow_mut();
        if held.back().is_none_or(|last| last.1 != keys) {
            let tag = format!("{:x}-{:x}", keys.len(), FxBuildHasher.hash_one(&keys));
            if !Kept::LongDeck.set(&format!("{tag}\n{keys}")) {
                tell(
                    "This netlist is too long for the browser to keep across a reload. Save it, or a scenario file, under Export.",
                );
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
        let kept = Kept::LongDeck.get()?;
        Some(kept.strip_prefix(tag)?.strip_prefix('\n')?.into())
    }

    fn has_packed(&self, state: &State) -> bool {
        (self.packed.borrow().as_ref()).is_some_and(|packed| packed.0 == packed_for(state))
    }

    fn deck_keys(&self, state: &State) -> Rc<str> {
        let mut packed = self.packed.borrow_mut();
        packed.take_if(|packed| packed.0 != packed_for(state));
        let pack = || (packed_for(state), link::write_deck(state).into());
        packed.get_or_insert_with(pack).1.clone()
    }

    /// Keeps the state in the browser from now on, until a preset or a link replaces the deck.
    pub fn start_draft(&self) {
        self.is_draft.set(true);
    }

    fn keep_draft(&self, state: &State, fragment: &str) {
        if self.deck_keys(state).is_empty() {
            self.is_draft.set(false);
        }
        if self.is_draft.get() && !state.scenario.deck.text.trim().is_empty() {
            Kept::Draft.set(fragment);
        }
    }
}

fn packed_for(state: &State) -> PackedFor {
    (state.preset.name, state.size, state.scenario.deck.clone())
}

/// Never for a frame, which shares its storage with the frames beside it.
fn was_reloaded() -> Option<bool> {
    let window = dom::window();
    (window.top().ok()?? == window).then_some(())?;
    let entries = window.performance()?.get_entries_by_type("navigation");
    let kind = js_sys::Reflect::get(&entries.get(0), &"type".into()).ok()?;
    Some(kind == "reload")
}

/// A sandboxed frame may refuse, and Share still works then.
fn write_history(fragment: &str, is_new_entry: bool) -> Option<()> {
    let history = dom::window().history().ok()?;
    match is_new_entry {
        true => history.push_state_with_url(&JsValue::NULL, "", Some(fragment)),
        false => history.replace_state_with_url(&JsValue::NULL, "", Some(fragment)),
    }
    .ok()
}
