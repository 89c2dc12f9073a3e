//! A product's line to the engine: how it pauses, and sends pictures and progress.

use super::results::{Content, OrWhyNot, Product, Slice, Update};
use crate::transient::{Progress, Reference, reference::Crossings};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Poll;

/// Progress is reported in steps of this fraction.
const PROGRESS_STEP: f64 = 0.02;

type LongCall = Box<dyn FnOnce(Progress)>;

pub struct TaskContext {
    pub product: Product,
    pub slice: Slice,
    outbox: RefCell<Vec<Update>>,
    long_call: Cell<Option<LongCall>>,
    awaited: Cell<bool>,
    reported: Cell<f64>,
}

impl TaskContext {
    pub fn new(product: Product, slice: Slice) -> Self {
        Self {
            product,
            slice,
            outbox: RefCell::default(),
            long_call: Cell::default(),
            awaited: Cell::new(true),
            reported: Cell::new(0.0),
        }
    }

    /// Lets the engine turn to another product, or to a newer request.
    pub async fn pause(&self) {
        let mut paused = false;
        std::future::poll_fn(|_| match std::mem::replace(&mut paused, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
        .await;
    }

    /// Lets the products that have no picture yet go first.
    pub async fn give_way(&self) {
        self.awaited.set(false);
        self.pause().await;
    }

    /// Sends a picture that is not yet the last.
    pub async fn show(&self, content: Content) {
        self.outbox
            .borrow_mut()
            .push(self.piece(Ok(content), false));
        self.give_way().await;
    }

    /// Pauses, having reported the fraction done.
    pub async fn progress(&self, fraction: f64) {
        self.outbox.borrow_mut().extend(self.report(fraction));
        self.pause().await;
    }

    /// Takes the reference's costly set-up in pieces.
    pub async fn prepare(&self, reference: &Reference, duration: f64, crossings: Crossings) {
        while !reference.prepare(duration, crossings) {
            self.pause().await;
        }
    }

    /// Runs work that cannot pause in such a way that its progress still gets out.
    pub async fn long_call<T: 'static>(&self, work: impl FnOnce(Progress) -> T + 'static) -> T {
        let result = Rc::new(Cell::new(None));
        let slot = Rc::clone(&result);
        self.long_call.set(Some(Box::new(move |progress| {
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

    /// Whether the reader has yet to see anything of this product.
    pub(super) fn is_awaited(&self) -> bool {
        self.awaited.get()
    }

    pub(super) fn flush(&self, emit: &mut dyn FnMut(Update)) {
        self.outbox.take().into_iter().for_each(&mut *emit);
        if let Some(call) = self.long_call.take() {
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
