//! When to ask the workers, and for what.
//!
//! The newest request wins. But a dragged slider can outrun the solver, and if each move cancelled
//! the last, nothing would ever be drawn. So a request is given a moment to deliver a first picture,
//! which is shown marked as stale, while the moves made meanwhile collapse into one.

use super::{Session, Status, crew::News, timing};
use crate::{
    engine::{Product, Request, Results, Update},
    scenario::State,
    web::dom,
};

/// The longest that a new request waits for the last one's first picture, in milliseconds.
const FIRST_PICTURE_WAIT: f64 = 300.0;
/// With fewer states, a sweep ends sooner than a helper starts.
const STATES_WORTH_SLICING: usize = 40;
/// With more unknowns there is no dense reference, so no sweep, and helpers would only cost memory.
const UNKNOWNS_WORTH_SLICING: usize = 5000;
/// Changes remembered while no picture comes, as when a deck has errors.
const MAX_TIMED_CHANGES: usize = 500;

#[derive(Default)]
pub(super) struct Ledger {
    /// What the results stand for, with every product that was wanted.
    asked: Option<Request>,
    /// The products that the workers were last sent.
    running: Vec<Product>,
    sent_at: f64,
    /// Every product that the results may hold.
    known: Vec<Product>,
    quiet_until: f64,
    /// Cancelled or crashed; nothing is asked until the next change.
    halt: Option<Status>,
    dispatch_is_due: bool,
    timer_is_set: bool,
    /// When each change was made that is not yet asked for, and each that is not yet drawn.
    unsent_changes: Vec<f64>,
    undrawn_changes: Vec<f64>,
    /// The latest change that is drawn, while its plots still sharpen.
    unfinished_change: Option<f64>,
}

impl Ledger {
    pub(super) fn note_change(&mut self, timed: bool) {
        self.halt = None;
        if timed && self.unsent_changes.len() + self.undrawn_changes.len() < MAX_TIMED_CHANGES {
            self.unsent_changes.push(timing::time_of_input());
        }
    }

    fn is_stale(&self, product: Product, request: &Request) -> bool {
        (self.asked.as_ref()).is_none_or(|asked| product.differs(asked, request))
    }

    /// Milliseconds to hold `request` back.
    fn wait(&self, request: &Request, results: &Results) -> f64 {
        // The verdict may need a far longer run than the pictures do.
        let is_picture = |product| {
            !matches!(
                product,
                Product::Voltages | Product::Verdict | Product::Mode | Product::Used
            )
        };
        let awaited = |&product: &Product| is_picture(product) && !results.is_current(product);
        let same_view =
            (self.asked.as_ref()).is_some_and(|asked| asked.products == request.products);
        let mut until = self.quiet_until;
        if same_view && results.errors.is_empty() && self.running.iter().any(awaited) {
            until = until.max(self.sent_at + FIRST_PICTURE_WAIT);
        }
        until - dom::now()
    }
}

fn add_in_order(products: &mut Vec<Product>, more: &[Product]) {
    for product in more {
        if let Err(place) = products.binary_search(product) {
            products.insert(place, *product);
        }
    }
}

impl Session {
    /// Holds requests back for a while, as between keystrokes.
    pub fn keep_quiet(&self, milliseconds: f64) {
        self.0.ledger.borrow_mut().quiet_until = dom::now() + milliseconds;
    }

    pub fn cancel(&self) {
        self.0.crew.dismiss();
        self.halt(Status::Cancelled);
    }

    pub fn resume(&self) {
        self.0.ledger.borrow_mut().halt = None;
        self.dispatch_soon();
        self.notify();
    }

    fn halt(&self, status: Status) {
        let mut ledger = self.0.ledger.borrow_mut();
        ledger.halt = Some(status);
        ledger.running.clear();
        ledger.undrawn_changes.clear();
        drop(ledger);
        self.notify();
    }

    /// All that `state` needs, computed or not.
    pub(super) fn request(&self, state: &State) -> Request {
        let mut products = Vec::new();
        if !self.0.paused.get() {
            add_in_order(&mut products, &self.0.wanted.borrow());
            add_in_order(&mut products, &self.plotted_products(state));
        }
        Request {
            bounds: self.shows_bounds(state),
            mode: self.pointed_mode(),
            ..Request::of_state(state, &products)
        }
    }

    /// The products that belong to `state`, and the status.
    pub(super) fn standing(&self, state: &State) -> (Vec<Product>, Status) {
        let (ledger, results) = (self.0.ledger.borrow(), self.0.results.borrow());
        let request = self.request(state);
        let mut fresh = ledger.known.clone();
        fresh.retain(|&product| results.is_current(product) && !ledger.is_stale(product, &request));
        let is_done = |product: &Product| fresh.contains(product) && results.is_complete(*product);
        let in_step = (ledger.asked.as_ref()).is_some_and(|asked| *asked == request);
        let status = if let Some(halt) = ledger.halt {
            halt
        } else if !results.errors.is_empty() && !ledger.is_stale(Product::Circuit, &request) {
            Status::Refused
        } else if in_step && request.products.iter().all(is_done) && self.knows_what_is_in_sight() {
            Status::Ready
        } else {
            Status::Busy
        };
        (fresh, status)
    }

    /// Dispatches once the present event has been handled, so that its changes make one request.
    pub(super) fn dispatch_soon(&self) {
        if !std::mem::replace(&mut self.0.ledger.borrow_mut().dispatch_is_due, true) {
            let session = self.clone();
            wasm_bindgen_futures::spawn_local(async move {
                session.0.ledger.borrow_mut().dispatch_is_due = false;
                session.dispatch();
                session.refresh();
            });
        }
    }

    pub(super) fn dispatch(&self) {
        let request = self.request(&self.0.state.borrow());
        let (mut ledger, mut results) = (self.0.ledger.borrow_mut(), self.0.results.borrow_mut());
        let is_unchanged = ledger.asked.as_ref() == Some(&request);
        if is_unchanged {
            ledger.unsent_changes.clear();
        }
        let is_still_refused =
            !results.errors.is_empty() && !ledger.is_stale(Product::Circuit, &request);
        if ledger.halt.is_some() || is_still_refused {
            return ledger.unsent_changes.clear();
        }
        let wait = ledger.wait(&request, &results);
        if wait > 0.0 && !is_unchanged {
            if !std::mem::replace(&mut ledger.timer_is_set, true) {
                let session = self.clone();
                dom::after(wait, move || {
                    session.0.ledger.borrow_mut().timer_is_set = false;
                    session.dispatch_soon();
                });
            }
            return;
        }

        add_in_order(&mut ledger.known, &request.products);
        let mut stale = ledger.known.clone();
        stale.retain(|&product| ledger.is_stale(product, &request));
        ledger
            .running
            .retain(|&product| !results.is_complete(product));
        results.expect(&request.scenario, &stale);
        let mut needed = request.clone();
        needed
            .products
            .retain(|&product| !results.is_complete(product));
        let carries_on = needed.products == ledger.running
            && !needed.products.iter().any(|it| stale.contains(it));
        if !carries_on {
            results.expect(&request.scenario, &needed.products);
            let spread = results.circuit.as_ref().is_some_and(|circuit| {
                circuit.states >= STATES_WORTH_SLICING && circuit.unknowns <= UNKNOWNS_WORTH_SLICING
            });
            // Whether to spread is known only once the circuit is, so that is asked for first.
            if !results.is_current(Product::Circuit)
                && needed.products.contains(&Product::ErrorMaps)
            {
                needed.products = vec![Product::Circuit];
            }
            self.0.crew.send(&needed, spread);
            ledger.running = needed.products;
            ledger.sent_at = dom::now();
        }
        ledger.asked = Some(request);
        let changes = std::mem::take(&mut ledger.unsent_changes);
        ledger.undrawn_changes.extend(changes);
    }

    pub(super) fn receive(&self, news: News) {
        let News::Updates { updates, elapsed } = news else {
            return self.halt(Status::Crashed);
        };
        let mut pieces = Vec::new();
        for update in updates {
            if let Update::Piece { product, .. } = update {
                let is_first = !self.0.results.borrow().is_current(product);
                self.mark_for_repaint(product, is_first);
                pieces.push((product, is_first));
            }
            self.0.results.borrow_mut().apply(update);
        }
        if !self.0.results.borrow().errors.is_empty() {
            let mut ledger = self.0.ledger.borrow_mut();
            ledger.running.clear();
            ledger.undrawn_changes.clear();
        }
        self.refresh();
        for (product, is_first) in pieces {
            let is_last = self.0.results.borrow().is_complete(product);
            timing::note_piece(product, is_first, is_last, elapsed);
        }
        let request = self.request(&self.0.state.borrow());
        let (ledger, results) = (self.0.ledger.borrow(), self.0.results.borrow());
        let is_idle = ledger
            .running
            .iter()
            .all(|&product| results.is_complete(product));
        let has_more = match ledger.asked.as_ref() == Some(&request) {
            true => is_idle && self.0.status.get() == Status::Busy,
            false => ledger.wait(&request, &results) <= 0.0,
        };
        drop((ledger, results));
        if has_more {
            self.dispatch_soon();
        }
    }

    /// Redraws, and records how long each change took to reach the plots.
    fn refresh(&self) {
        self.notify();
        let products = self.plotted_products(&self.0.state.borrow());
        let results = self.0.results.borrow();
        if !products.is_empty() && products.iter().all(|&product| results.is_current(product)) {
            timing::mark_first_plots();
            let changes = std::mem::take(&mut self.0.ledger.borrow_mut().undrawn_changes);
            changes.iter().copied().for_each(timing::measure_update);
            let unfinished = &mut self.0.ledger.borrow_mut().unfinished_change;
            *unfinished = changes.last().copied().or(*unfinished);
            if products.iter().all(|&product| results.is_complete(product)) {
                unfinished
                    .take()
                    .into_iter()
                    .for_each(timing::measure_completion);
            }
        }
    }
}
