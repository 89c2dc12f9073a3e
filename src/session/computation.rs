//! One state's results, and the workers that compute them.
//!
//! Freshness is derived from two requests: the one that is `wanted`, and the one that was last
//! `asked` for. A product is fresh if it has arrived and cannot differ between the two.
//!
//! The newest request wins. But a dragged slider can outrun the solver, and if each move cancelled
//! the last, nothing would ever be drawn. So a request is given a moment to deliver a first picture,
//! which is shown marked as stale, while the moves made meanwhile collapse into one.

use super::{
    snapshot::Status,
    worker_pool::{Outbox, Threads, WorkerId, WorkerPool},
};
use crate::{
    engine::{Product, Request, Results, Update},
    scenario::State,
};
use std::rc::Rc;

/// The longest that a new request waits for the last one's first picture.
const FIRST_PICTURE_WAIT: f64 = 300.0;
/// With fewer states, a sweep ends sooner than a second worker starts.
const MIN_STATES_TO_SLICE: usize = 40;
/// With more unknowns there is no dense reference, so no sweep, and more workers would only cost memory.
const MAX_UNKNOWNS_TO_SLICE: usize = 5000;

/// Tells one value of a product from the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Version {
    /// Rises with the first piece of each request.
    pub request: u32,
    /// Rises with every piece.
    pub piece: u32,
}

pub(super) struct Computation {
    pub state: Rc<State>,
    pub results: Rc<Results>,
    wanted: Request,
    /// What the results stand for.
    asked: Option<Request>,
    versions: [Version; Product::ALL.len()],
    pool: WorkerPool,
    /// The products of the last job, less those known to be finished.
    running: Vec<Product>,
    /// When the last job was sent.
    sent_at: f64,
    /// No new request is sent before this time.
    pub quiet_until: f64,
    /// Cancelled or crashed. Nothing is sent until the state changes or the reader resumes.
    halt: Option<Status>,
}

impl Computation {
    /// Wants nothing yet.
    pub fn new(state: Rc<State>) -> Self {
        Self {
            wanted: Request::of_state(&state, &[]),
            state,
            results: Rc::default(),
            asked: None,
            versions: Default::default(),
            pool: WorkerPool::default(),
            running: Vec::new(),
            sent_at: 0.0,
            quiet_until: 0.0,
            halt: None,
        }
    }

    /// The computation in `place`, set to this state. It is started if there is none.
    pub fn start_or_update(place: &mut Option<Self>, state: State) -> &mut Self {
        let state = Rc::new(state);
        let computation = place.get_or_insert_with(|| Self::new(state.clone()));
        computation.set_state(state);
        computation
    }

    /// A change of the state also ends a halt.
    pub fn set_state(&mut self, state: Rc<State>) {
        if state != self.state {
            (self.state, self.halt) = (state, None);
        }
    }

    /// Derives the request for the present state. `adjust` sets what the state alone does not.
    pub fn want(&mut self, products: &[Product], adjust: impl FnOnce(&mut Request)) {
        let mut in_order = Product::ALL.to_vec();
        in_order.retain(|product| products.contains(product));
        self.wanted = Request::of_state(&self.state, &in_order);
        adjust(&mut self.wanted);
    }

    /// Whether no product is wanted.
    pub fn is_idle(&self) -> bool {
        self.wanted.products.is_empty()
    }

    /// Whether the results stand for the wanted request, though they may be incomplete.
    pub fn has_asked_for_wanted(&self) -> bool {
        self.asked.as_ref() == Some(&self.wanted)
    }

    fn is_stale(&self, product: Product) -> bool {
        (self.asked.as_ref()).is_none_or(|asked| product.differs(asked, &self.wanted))
    }

    pub fn is_fresh(&self, product: Product) -> bool {
        self.results.is_current(product) && !self.is_stale(product)
    }

    pub fn is_final(&self, product: Product) -> bool {
        self.results.is_complete(product) && !self.is_stale(product)
    }

    /// Whether no more of a product will come: it is complete, or the deck was refused.
    pub fn has_ended(&self, product: Product) -> bool {
        self.results.is_complete(product) || !self.results.errors.is_empty()
    }

    pub fn fresh_products(&self) -> Vec<Product> {
        let all = Product::ALL.iter().copied();
        all.filter(|&product| self.is_fresh(product)).collect()
    }

    pub fn version(&self, product: Product) -> Version {
        self.versions[product as usize]
    }

    pub fn status(&self) -> Status {
        let is_complete = |&product: &Product| self.results.is_complete(product);
        if let Some(halt) = self.halt {
            halt
        } else if !self.results.errors.is_empty() && !self.is_stale(Product::Circuit) {
            Status::Refused
        } else if self.has_asked_for_wanted() && self.wanted.products.iter().all(is_complete) {
            Status::Ready
        } else {
            Status::Busy
        }
    }

    /// Terminates the workers, and sends nothing more for this state.
    pub fn halt(&mut self, status: Status, outbox: &mut Outbox) {
        self.pool.terminate(outbox);
        self.running.clear();
        self.halt = Some(status);
    }

    pub fn resume(&mut self) {
        self.halt = None;
    }

    pub fn has_worker(&self, worker: WorkerId) -> bool {
        self.pool.contains(worker)
    }

    pub fn replace_worker(&mut self, worker: WorkerId, outbox: &mut Outbox) {
        self.pool.replace(worker, outbox);
    }

    /// Takes in a worker's report, unless it is of an earlier job. Returns whether the results changed.
    pub fn receive(&mut self, worker: WorkerId, job: u32, updates: Vec<Update>) -> bool {
        if !self.pool.acknowledge(worker, job) || updates.is_empty() {
            return false;
        }
        let results = Rc::make_mut(&mut self.results);
        for update in updates {
            if let Update::Piece { product, .. } = update {
                let version = &mut self.versions[product as usize];
                version.request += u32::from(!results.is_current(product));
                version.piece += 1;
            }
            results.apply(update);
        }
        true
    }

    /// Sends the wanted request, if it is time to. Returns whether the results now stand for
    /// another request.
    pub fn dispatch(&mut self, now: f64, threads: Threads, outbox: &mut Outbox) -> bool {
        let is_new = !self.has_asked_for_wanted();
        let may_send = self.status() == Status::Busy && self.held_until() <= Some(now);
        let is_sent = may_send && self.ask((now, threads), outbox);
        self.pool.replace_stuck(now, outbox);
        is_sent || (may_send && is_new)
    }

    /// The times at which [`Self::dispatch`] may have something to do.
    pub fn deadlines(&self) -> impl Iterator<Item = f64> {
        self.pool.deadlines().chain(self.held_until())
    }

    /// The time until which a new request waits, if one is waiting.
    fn held_until(&self) -> Option<f64> {
        if self.has_asked_for_wanted() || self.status() != Status::Busy {
            return None;
        }
        let is_awaited =
            |&product: &Product| delays_requests(product) && !self.results.is_current(product);
        let awaits_picture = self.results.errors.is_empty()
            && (self.asked.as_ref()).is_some_and(|asked| asked.products == self.wanted.products)
            && self.running.iter().any(is_awaited);
        Some(match awaits_picture {
            true => self.quiet_until.max(self.sent_at + FIRST_PICTURE_WAIT),
            false => self.quiet_until,
        })
    }

    /// Makes the results stand for the wanted request, and sends a job for what they lack, unless
    /// the workers are already computing just that. Returns whether a job was sent.
    fn ask(&mut self, (now, threads): (f64, Threads), outbox: &mut Outbox) -> bool {
        // Before any product is reset: one that has been finished is not being computed again.
        self.running.retain(|&it| !self.results.is_complete(it));
        let mut stale = Vec::new();
        if !self.has_asked_for_wanted() {
            stale.extend(Product::ALL.iter().filter(|&&it| self.is_stale(it)));
            Rc::make_mut(&mut self.results).expect(&self.wanted.scenario, &stale);
            self.asked = Some(self.wanted.clone());
        }
        let mut needed = self.wanted.products.clone();
        needed.retain(|&it| !self.results.is_complete(it));
        // How many workers the error maps need depends on the circuit, so that comes first.
        if needed.contains(&Product::ErrorMaps) && !self.results.is_current(Product::Circuit) {
            needed = vec![Product::Circuit];
        }
        if needed == self.running && !needed.iter().any(|product| stale.contains(product)) {
            return false;
        }
        Rc::make_mut(&mut self.results).expect(&self.wanted.scenario, &needed);
        let is_large = self.results.circuit.as_ref().is_some_and(|circuit| {
            circuit.states >= MIN_STATES_TO_SLICE && circuit.unknowns <= MAX_UNKNOWNS_TO_SLICE
        });
        let request = Request {
            products: needed,
            ..self.wanted.clone()
        };
        self.pool.send(&request, is_large, (now, threads), outbox);
        (self.running, self.sent_at) = (request.products, now);
        true
    }
}

/// Whether a new request waits for this product. The verdict, for one, may need a far longer run
/// than the plots do.
fn delays_requests(product: Product) -> bool {
    use Product::*;
    !matches!(product, Voltages | Verdict | Mode | Used)
}
