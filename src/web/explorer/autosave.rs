//! Keeps the explorer's netlist among the [recent ones](crate::scenario::recent), as it changes.

use crate::{
    scenario::{
        State, link,
        recent::{self, Entry, MAX_ADDRESS_LENGTH},
    },
    web::{
        address::{Address, NO_ROOM},
        chrome::tell,
        dom,
        session::{Session, Snapshot, Status},
        storage::recent_netlists,
    },
};
use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

pub struct Autosave {
    address: Rc<Address>,
    netlist: RefCell<Netlist>,
    /// Rises whenever the entries or their names may have changed.
    version: Cell<u32>,
}

/// The netlist on the page, and what of it is saved.
struct Netlist {
    state: State,
    file_name: Option<String>,
    /// The reader typed, changed or opened it. A link's netlist is only looked at.
    is_readers: bool,
    has_new_deck: bool,
    has_new_settings: bool,
    /// The tag of the deck last written, or opened.
    tag: String,
    /// The entry that the next revision replaces.
    revised: Option<String>,
}

impl Autosave {
    pub fn mount(session: &Session, address: &Rc<Address>) -> Rc<Self> {
        if let Some(recent) = recent_netlists() {
            recent.migrate(time_now());
        }
        let autosave = Rc::new(Self {
            netlist: RefCell::new(Netlist::opened(&session.state(), address)),
            address: address.clone(),
            version: Cell::new(0),
        });
        let observer = autosave.clone();
        session.observe(move |now| observer.follow(now));
        // A phone may end a hidden page without `pagehide`.
        for name in ["pagehide", "visibilitychange"] {
            let autosave = autosave.clone();
            dom::listen(&dom::window(), name, move |_| autosave.write_if_unsaved());
        }
        let (told, session) = (autosave.clone(), session.clone());
        dom::listen(&dom::window(), "storage", move |_| {
            told.version.update(|it| it + 1);
            session.redraw();
        });
        autosave
    }

    /// Call it with a state that takes the place of the present one, and is no edit of it.
    pub fn open(&self, state: &State) {
        self.write_if_unsaved();
        self.netlist.replace(Netlist::opened(state, &self.address));
        self.version.update(|it| it + 1);
    }

    /// Keeps the present netlist although it has not been changed.
    pub fn keep(&self, file_name: Option<String>) {
        let mut netlist = self.netlist.borrow_mut();
        (netlist.is_readers, netlist.has_new_deck) = (true, true);
        netlist.file_name = file_name.or(netlist.file_name.take());
    }

    /// Leaves the present netlist's entry as it is, so that the next edit makes another.
    pub fn set_aside(&self) {
        self.write_if_unsaved();
        let mut netlist = self.netlist.borrow_mut();
        (netlist.revised, netlist.file_name) = (None, None);
    }

    pub fn version(&self) -> u32 {
        self.version.get()
    }

    pub fn tag(&self) -> String {
        self.netlist.borrow().tag.clone()
    }

    fn follow(&self, now: &Snapshot) {
        let (old, new) = (self.netlist.borrow().state.clone(), &*now.state);
        let is_edited = old.scenario.deck != new.scenario.deck;
        let is_same_base = (old.preset, old.size) == (new.preset, new.size);
        if is_edited && !(is_same_base && new.scenario.deck.is_revision_of(&old.scenario.deck)) {
            self.set_aside();
        }
        let mut netlist = self.netlist.borrow_mut();
        if old != *new {
            netlist.state = new.clone();
            netlist.is_readers |= is_edited;
            netlist.has_new_deck |= is_edited;
            netlist.has_new_settings = true;
        }
        // The solver waits for a pause in the typing, and so does this.
        let is_due = match now.in_gesture {
            true => netlist.has_new_deck && now.status != Status::Busy,
            false => netlist.has_new_deck || netlist.has_new_settings,
        };
        drop(netlist);
        if is_due {
            self.write();
        }
    }

    /// Another tab may have revised or dropped the entry.
    fn write_if_unsaved(&self) {
        let netlist = self.netlist.borrow();
        let is_due = netlist.has_new_deck
            || netlist.has_new_settings
            || recent_netlists().is_some_and(|recent| recent.get(&netlist.tag).is_none());
        drop(netlist);
        if is_due {
            self.write();
        }
    }

    fn write(&self) {
        let netlist = &mut *self.netlist.borrow_mut();
        let has_new_deck = std::mem::take(&mut netlist.has_new_deck);
        netlist.has_new_settings = false;
        if !netlist.is_readers {
            return;
        }
        let (state, deck_keys) = (&netlist.state, self.address.deck_keys(&netlist.state));
        let tag = recent::tag(state, &deck_keys);
        let is_new_tag = std::mem::replace(&mut netlist.tag, tag.clone()) != tag;
        let Some(recent) = recent_netlists() else {
            if has_new_deck && deck_keys.len() > MAX_ADDRESS_LENGTH {
                tell(NO_ROOM);
            }
            return;
        };
        self.version.update(|it| it + u32::from(has_new_deck));
        if deck_keys.is_empty() || state.scenario.deck.text.trim().is_empty() {
            return (netlist.revised.take().iter()).for_each(|tag| recent.remove(tag));
        }
        let mut copies = match has_new_deck && state.preset.is_own() {
            true => recent.copies_of(&state.scenario.deck),
            false => Vec::new(),
        };
        copies.retain(|it| *it != tag && Some(it) != netlist.revised.as_ref());
        // An edit may pass through another entry's netlist, and must leave that behind.
        let is_another = !copies.is_empty()
            || recent.get(&tag).is_some() && (is_new_tag || netlist.revised.is_none());
        let entry = Entry {
            name: recent::name(state, netlist.file_name.as_deref()),
            time: time_now(),
            settings: link::write_with_deck(state, ""),
            deck_keys: deck_keys.to_string(),
            tag,
        };
        let replaced = copies.iter().chain(&netlist.revised);
        match recent.keep(&entry, replaced.map(String::as_str)) {
            Some(dropped) => {
                netlist.revised = (!is_another).then_some(entry.tag);
                if !dropped.is_empty() {
                    let names = dropped.join("”, “");
                    tell(&format!(
                        "To make room for this netlist, the browser no longer keeps “{names}”."
                    ));
                }
            }
            None if has_new_deck => tell(NO_ROOM),
            None => {}
        }
    }
}

impl Netlist {
    fn opened(state: &State, address: &Address) -> Self {
        let deck_keys = address.deck_keys(state);
        let tag = recent::tag(state, &deck_keys);
        let entry = recent_netlists().and_then(|recent| recent.get(&tag));
        // The address holds only the tag of a long one, so a reload needs its entry.
        let is_long = deck_keys.len() > MAX_ADDRESS_LENGTH;
        Self {
            state: state.clone(),
            is_readers: entry.is_some() || is_long,
            has_new_deck: entry.is_none() && is_long,
            has_new_settings: false,
            revised: entry.is_some().then(|| tag.clone()),
            file_name: entry.map(|entry| entry.name),
            tag,
        }
    }
}

fn time_now() -> u64 {
    js_sys::Date::now() as u64
}
