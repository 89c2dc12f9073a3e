//! One part of one request, and its line to the engine.

use super::bench::Bench;
use crate::scenario::results::{Content, OrWhyNot, Part, Request, Share, Update};
use crate::scenario::{MAX_DIMENSION, Method, Scenario};
use crate::transient::{Progress, Reference, Settings, reference::Crossings};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::task::Poll;

/// Progress is reported in steps of this fraction.
const PROGRESS_STEP: f64 = 0.02;

/// In the order in which a comparison lists them.
const METHODS: [Method; 5] = [
    Method::Structured,
    Method::Regularized,
    Method::Plain,
    Method::Trapezoidal,
    Method::BackwardEuler,
];

type LongCall = Box<dyn FnOnce(Progress)>;

pub struct Job {
    pub part: Part,
    pub request: Rc<Request>,
    pub bench: Rc<Bench>,
    outbox: RefCell<Vec<Update>>,
    long_call: Cell<Option<LongCall>>,
    awaited: Cell<bool>,
    reported: Cell<f64>,
}

impl Job {
    pub fn new(part: Part, request: &Rc<Request>, bench: &Rc<Bench>) -> Self {
        Self {
            part,
            request: Rc::clone(request),
            bench: Rc::clone(bench),
            outbox: RefCell::default(),
            long_call: Cell::default(),
            awaited: Cell::new(true),
            reported: Cell::new(0.0),
        }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.request.scenario
    }

    /// The sliders' position, for one method.
    pub fn settings(&self, method: Method) -> Settings {
        let scenario = self.scenario();
        Settings {
            method,
            h: scenario.h,
            gamma: scenario.gamma,
            m: scenario.m.clamp(1, MAX_DIMENSION),
            phi: scenario.phi,
            prune: scenario.prune,
        }
    }

    /// The scenario's method, then any compared ones.
    pub fn methods(&self) -> Vec<Method> {
        let &Scenario {
            method, compare, ..
        } = self.scenario();
        let others = METHODS
            .into_iter()
            .filter(|&other| compare && other != method);
        [method].into_iter().chain(others).collect()
    }

    pub fn share(&self) -> Share {
        match self.part.can_be_shared() && self.request.share.count > 1 {
            true => self.request.share,
            false => Share::WHOLE,
        }
    }

    /// Lets the engine turn to another part, or to a newer request.
    pub async fn pause(&self) {
        let mut paused = false;
        std::future::poll_fn(|_| match std::mem::replace(&mut paused, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
        .await;
    }

    /// Lets the parts that have no picture yet go first.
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
                part: self.part,
                fraction,
            }
        })
    }

    /// Whether the reader has yet to see anything of this part.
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
            part: self.part,
            content,
            share: self.share(),
            last,
        }
    }
}

/// The indices below `count`, at least two, coarse to fine: the ends, the middle, the quarters and so on.
pub fn coarse_to_fine(count: usize) -> Vec<usize> {
    let mut order = vec![0, count - 1];
    let mut gaps = VecDeque::from([(0, count - 1)]);
    while let Some((low, high)) = gaps.pop_front() {
        let middle = (low + high) / 2;
        if middle > low {
            order.push(middle);
            gaps.extend([(low, middle), (middle, high)]);
        }
    }
    order
}

/// `count` values from one end of `range` to the other, evenly spaced in the logarithm.
pub fn log_grid([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    let value = |k: usize| low * (high / low).powf(k as f64 / (count - 1) as f64);
    (0..count).map(|k| steady(value(k))).collect()
}

/// Rounds away the last digits, so that what should be equal makes one key in a cache.
pub fn steady(value: f64) -> f64 {
    const DIGITS: usize = 9;
    crate::scenario::round_to_digits(value, DIGITS)
}
