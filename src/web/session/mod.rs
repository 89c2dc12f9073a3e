//! A live scenario: its state, its workers, and the plots and controls bound to it.
//!
//! The explorer, an embed and each figure of a lesson are one session each. Widgets change the state
//! through it and redraw from the [`Snapshot`] that it hands to its watchers.

mod companion;
mod crew;
mod figures;
mod full;
mod mode;
mod pin;
mod requests;
mod timing;

pub use companion::Companion;
pub use crew::set_spawner;

use super::dom;
use crate::{
    engine::{
        Product, Results,
        results::{CircuitInfo, ModeChoice},
    },
    lesson::Quantity,
    scenario::{Control, Exercise, State},
};
use crew::Crew;
use figures::LiveFigure;
use full::FullWindow;
use requests::Ledger;
use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::{Rc, Weak},
};

#[derive(Clone)]
pub struct Session(Rc<Inner>);

struct Inner {
    state: RefCell<State>,
    results: RefCell<Results>,
    ledger: RefCell<Ledger>,
    crew: Rc<Crew>,
    figures: RefCell<Vec<Rc<LiveFigure>>>,
    /// It runs the pinned settings.
    twin: RefCell<Option<Session>>,
    full_window: OnceCell<FullWindow>,
    /// Those that go with a plot that fills the window.
    sliders: RefCell<Vec<(Control, Option<String>)>>,
    /// If set, a click on a plot or on the drawing changes only what it offers.
    confinement: OnceCell<Rc<Exercise>>,
    /// They end with this session.
    companions: RefCell<Vec<Session>>,
    /// Products that no plot asks for.
    wanted: RefCell<Vec<Product>>,
    /// The bounds are read, whether or not they are drawn.
    wants_bounds: Cell<bool>,
    mode: Cell<Option<ModeChoice>>,
    watchers: RefCell<Vec<Watcher>>,
    time_watchers: RefCell<Vec<TimeWatcher>>,
    status: Cell<Status>,
    /// Counts gestures: a drag, a spell of typing, a click.
    gesture: Cell<u32>,
    in_gesture: Cell<bool>,
    notifying: Cell<bool>,
    notify_again: Cell<bool>,
    /// Out of sight, so nothing is computed.
    paused: Cell<bool>,
}

type Watcher = Rc<dyn Fn(&Snapshot)>;
type TimeWatcher = Box<dyn Fn(Option<f64>)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Busy,
    Ready,
    /// The deck has errors.
    Refused,
    Cancelled,
    Crashed,
}

pub struct Snapshot<'a> {
    pub state: &'a State,
    /// These may belong to an earlier state: see [`Self::is_fresh`].
    pub results: &'a Results,
    pub status: Status,
    /// Changes of one gesture share this number, and make one entry in the history.
    pub gesture: u32,
    pub in_gesture: bool,
    fresh: &'a [Product],
}

impl Snapshot<'_> {
    /// Whether the product was computed for the present state.
    pub fn is_fresh(&self, product: Product) -> bool {
        self.fresh.contains(&product)
    }

    /// It is of the present state, and no more of it is to come.
    pub fn is_final(&self, product: Product) -> bool {
        self.is_fresh(product) && self.results.is_complete(product)
    }

    /// The facts of the present deck, once they are known.
    pub fn circuit(&self) -> Option<&CircuitInfo> {
        let circuit = self.results.circuit.as_ref();
        circuit.filter(|_| self.is_fresh(Product::Circuit))
    }

    /// How far the longest job under way has come.
    pub fn progress(&self) -> Option<f64> {
        let long_products = [Product::Waveforms, Product::Residuals, Product::ErrorMaps];
        (long_products.into_iter()).find_map(|product| self.results.progress(product))
    }
}

thread_local! {
    static OPEN: RefCell<Vec<Session>> = const { RefCell::new(Vec::new()) };
}

/// Sets `<body data-state>` from all the sessions in sight.
pub fn publish_status() {
    let any = |wanted: &[Status]| {
        let has_it = |it: &Session| !it.0.paused.get() && wanted.contains(&it.0.status.get());
        OPEN.with_borrow(|open| open.iter().any(has_it))
    };
    let state = if any(&[Status::Busy]) {
        "busy"
    } else if any(&[Status::Refused, Status::Crashed]) {
        "error"
    } else {
        "ready"
    };
    dom::set(&dom::body(), "data-state", state);
}

impl Session {
    /// The session runs until it is [closed](Self::close).
    pub fn new(state: State) -> Self {
        let session = Self(Rc::new_cyclic(|inner: &Weak<Inner>| {
            let inner = inner.clone();
            Inner {
                state: RefCell::new(state),
                results: RefCell::default(),
                ledger: RefCell::default(),
                crew: Crew::new(move |news| {
                    if let Some(inner) = inner.upgrade() {
                        Self(inner).receive(news);
                    }
                }),
                figures: RefCell::default(),
                twin: RefCell::default(),
                full_window: OnceCell::new(),
                sliders: RefCell::new(
                    [Control::Gamma, Control::H, Control::M, Control::Step]
                        .map(|it| (it, None))
                        .into(),
                ),
                confinement: OnceCell::new(),
                companions: RefCell::default(),
                wanted: RefCell::new(vec![Product::Circuit]),
                wants_bounds: Cell::new(false),
                mode: Cell::new(None),
                watchers: RefCell::default(),
                time_watchers: RefCell::default(),
                status: Cell::new(Status::Busy),
                gesture: Cell::new(0),
                in_gesture: Cell::new(false),
                notifying: Cell::new(false),
                notify_again: Cell::new(false),
                paused: Cell::new(false),
            }
        }));
        OPEN.with_borrow_mut(|open| open.push(session.clone()));
        session.dispatch_soon();
        publish_status();
        session
    }

    pub fn close(&self) {
        OPEN.with_borrow_mut(|open| open.retain(|other| !Rc::ptr_eq(&other.0, &self.0)));
        self.0.paused.set(true);
        self.0.crew.dismiss();
        self.0.twin.take().iter().for_each(Self::close);
        self.0.companions.take().iter().for_each(Self::close);
        self.0.watchers.take();
        self.0.time_watchers.take();
        for figure in self.0.figures.take() {
            figure.unmount();
        }
        publish_status();
    }

    pub fn set_paused(&self, paused: bool) {
        if self.0.paused.replace(paused) != paused {
            self.dispatch_soon();
            self.notify();
        }
    }

    /// Chooses the sliders that go with a plot that fills the window.
    pub fn set_sliders(&self, sliders: Vec<(Control, Option<String>)>) {
        self.0.sliders.replace(sliders);
    }

    pub fn confine_to(&self, exercise: Rc<Exercise>) {
        self.0.confinement.set(exercise).ok();
    }

    /// Whether a click on the drawing may give any part the slider.
    pub fn offers_any_part(&self) -> bool {
        (self.0.confinement.get()).is_none_or(|exercise| exercise.offers_any_part())
    }

    pub fn state(&self) -> State {
        self.0.state.borrow().clone()
    }

    /// A change that is a whole gesture, such as a click.
    pub fn change(&self, change: impl FnOnce(&mut State)) {
        self.0.in_gesture.set(false);
        self.drag(change);
        self.release();
    }

    /// One of a gesture's changes. [`Self::release`] ends the gesture.
    pub fn drag(&self, change: impl FnOnce(&mut State)) {
        self.apply(Box::new(change), true);
    }

    pub fn release(&self) {
        if self.0.in_gesture.replace(false) {
            self.notify();
        }
    }

    /// A change that follows from the last gesture, and is undone with it.
    pub fn amend(&self, change: impl FnOnce(&mut State)) {
        self.apply(Box::new(change), false);
    }

    fn apply(&self, change: Box<dyn FnOnce(&mut State) + '_>, by_reader: bool) {
        let mut state = self.state();
        change(&mut state);
        if *self.0.state.borrow() == state {
            return;
        }
        let old = self.0.state.replace(state);
        if by_reader && !self.0.in_gesture.replace(true) {
            self.0.gesture.set(self.0.gesture.get() + 1);
        }
        let matters = old.scenario != self.0.state.borrow().scenario;
        if matters {
            self.choose_mode(None);
        }
        self.0.ledger.borrow_mut().note_change(by_reader && matters);
        // The workers start before the widgets redraw, unless watchers are reading the results.
        if by_reader && !self.0.notifying.get() {
            self.dispatch();
        }
        self.dispatch_soon();
        self.notify();
    }

    /// Asks for products that no plot needs.
    pub fn want(&self, products: &[Product]) {
        for &product in products {
            self.set_wanted(product, true);
        }
    }

    /// Asks for all that it takes to measure a quantity.
    pub fn want_quantity(&self, quantity: Quantity) {
        if quantity.needs_bounds() && !self.0.wants_bounds.replace(true) {
            self.dispatch_soon();
        }
        self.set_wanted(quantity.product(), true);
    }

    pub fn set_wanted(&self, product: Product, wanted: bool) {
        let mut products = self.0.wanted.borrow_mut();
        if products.contains(&product) != wanted {
            if wanted {
                products.push(product);
            } else {
                products.retain(|&other| other != product);
            }
            self.0.notify_again.set(true);
            self.dispatch_soon();
        }
    }

    /// Calls `watcher` after every change of the state, the results or the status.
    pub fn watch(&self, watcher: impl Fn(&Snapshot) + 'static) {
        self.0.watchers.borrow_mut().push(Rc::new(watcher));
        self.dispatch_soon();
    }

    /// Calls `show` whenever `select` gives a new value. Watchers run for every piece of a result,
    /// and the DOM is slow even to confirm that nothing has changed.
    pub fn bind<T: PartialEq + Copy + 'static>(
        &self,
        select: impl Fn(&State) -> T + 'static,
        show: impl Fn(T) + 'static,
    ) {
        let shown = Cell::new(None);
        self.watch(move |now| {
            let value = select(now.state);
            if shown.replace(Some(value)) != Some(value) {
                show(value);
            }
        });
    }

    /// Calls `watcher` only while every product asked for belongs to the present state. Its last argument
    /// says that they are all final.
    pub fn on_results(&self, watcher: impl Fn(&State, &Results, bool) + 'static) {
        let session = self.clone();
        self.watch(move |now| {
            let products = session.request(now.state).products;
            let in_step = now.results.scenario.as_ref() == Some(&now.state.scenario);
            if in_step
                && !products.is_empty()
                && products.iter().all(|&product| now.is_fresh(product))
            {
                watcher(now.state, now.results, now.status == Status::Ready);
            }
        });
    }

    /// Calls `watcher` with the time under the pointer.
    pub fn on_time(&self, watcher: impl Fn(Option<f64>) + 'static) {
        self.0.time_watchers.borrow_mut().push(Box::new(watcher));
    }

    /// Calls the watchers again, for a widget whose own state has changed.
    pub fn redraw(&self) {
        self.notify();
    }

    fn inspect<T>(&self, read: impl FnOnce(&Snapshot) -> T) -> T {
        let state = self.state();
        let (fresh, status) = self.standing(&state);
        self.0.status.set(status);
        read(&Snapshot {
            state: &state,
            results: &self.0.results.borrow(),
            status,
            gesture: self.0.gesture.get(),
            in_gesture: self.0.in_gesture.get(),
            fresh: &fresh,
        })
    }

    /// A watcher may change the state. The round then starts again, so none is left behind.
    fn notify(&self) {
        self.0.notify_again.set(true);
        if self.0.notifying.replace(true) {
            return;
        }
        while self.0.notify_again.replace(false) {
            self.inspect(|now| {
                let watchers = self.0.watchers.borrow().clone();
                for watcher in watchers {
                    watcher(now);
                }
                self.refresh_figures(now);
            });
        }
        self.0.notifying.set(false);
        publish_status();
    }
}
