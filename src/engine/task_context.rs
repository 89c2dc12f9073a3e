//! What a product's task uses to yield to the engine, and to send pictures and progress.

use super::results::{Content, OrWhyNot, Product, Slice, Update};
use crate::transient::{Progress, Reference, reference::Crossings};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Poll;

/// Progress is reported in steps of this fraction.
const PROGRESS_STEP: f64 = 0.02;

type BlockingCall = Box<dyn FnOnce(Progress)>;

pub(super) struct TaskContext {
    pub(super) product: Product,
    pub(super) slice: Slice,
    outbox: RefCell<Vec<Update>>,
    blocking_call: Cell<Option<BlockingCall>>,
    has_priority: Cell<bool>,
    reported: Cell<f64>,
}

impl TaskContext {
    pub(super) fn new(product: Product, slice: Slice) -> Self {
        Self {
            product,
            slice,
            outbox: RefCell::default(),
            blocking_call: Cell::default(),
            has_priority: Cell::new(true),
            reported: Cell::new(0.0),
        }
    }

    /// Lets the engine turn to another product, or to a newer request.
    pub(super) async fn pause(&self) {
        let mut paused = false;
        std::future::poll_fn(|_| match std::mem::replace(&mut paused, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
        .await;
    }

    /// Pauses, and from now on lets the products that have no picture yet go first.
    pub(super) async fn lower_priority(&self) {
        self.has_priority.set(false);
        self.pause().await;
    }

    /// Sends a picture that is not yet the last.
    pub(super) async fn show(&self, content: Content) {
        self.outbox
            .borrow_mut()
            .push(self.piece(Ok(content), false));
        self.lower_priority().await;
    }

    /// Pauses, having reported the fraction done.
    pub(super) async fn progress(&self, fraction: f64) {
        self.outbox.borrow_mut().extend(self.report(fraction));
        self.pause().await;
    }

    /// Takes the reference's costly set-up in pieces.
    pub(super) async fn prepare(&self, reference: &Reference, duration: f64, crossings: Crossings) {
        while !reference.prepare(duration, crossings) {
            self.pause().await;
        }
    }

    /// Runs `work`, which cannot pause, outside the poll, so that its progress can be emitted as it
    /// goes.
    pub(super) async fn blocking_call<T: 'static>(
        &self,
        work: impl FnOnce(Progress) -> T + 'static,
    ) -> T {
        let result = Rc::new(Cell::new(None));
        let slot = Rc::clone(&result);
        self.blocking_call.set(Some(Box::new(move |progress| {
            slot.set(Some(work(progress)))
        })));
        self.pause().await;
        result
            .take()
            .expect("the engine flushes a job after each poll")
    }

    fn report(&self, fraction: f64) -> Option<Update> {
        let is_news = (fraction - self.reported.get()).abs() >= PROGRESS_STEP;
        is_news.then(|| {
            self.reported.set(fraction);
            Update::Progress {
                product: self.product,
                fraction,
            }
        })
    }

    /// Whether this task still has priority: it has neither sent a picture nor given that priority
    /// up.
    pub(super) fn has_priority(&self) -> bool {
        self.has_priority.get()
    }

    /// Emits the queued updates, and then runs any blocking call.
    pub(super) fn flush(&self, emit: &mut dyn FnMut(Update)) {
        self.outbox.take().into_iter().for_each(&mut *emit);
        if let Some(call) = self.blocking_call.take() {
            call(&mut |fraction| {
                self.report(fraction).map(&mut *emit);
                true
            });
        }
    }

    pub(super) fn piece(&self, content: OrWhyNot<Content>, last: bool) -> Update {
        Update::Piece {
            product: self.product,
            content,
            slice: self.slice,
            last,
        }
    }
}
