//! The worker's side: runs the engine in short turns, between which a newer job can arrive. Where
//! workers are blocked, the page's own thread takes the turns.

use super::{
    dom::listen,
    messages::{Report, decode, encode},
};
use crate::{
    engine::{Engine, Update},
    scenario::Deck,
    session::Job,
};
use std::{cell::RefCell, rc::Rc, sync::Arc};
use wasm_bindgen::prelude::*;
use web_sys::{MessageChannel, MessageEvent, MessagePort, WorkerGlobalScope};

/// How long the engine runs before it looks for a newer job, in milliseconds.
const TURN: f64 = 3.0;
/// The least time between reports of progress, in milliseconds. Each costs the page a redraw.
const PROGRESS_INTERVAL: f64 = 100.0;

struct Server {
    page: MessagePort,
    engine: Engine,
    deck: Arc<Deck>,
    job: u32,
    accepted_at: f64,
    next_progress_at: f64,
    /// A message to itself starts the next turn: a timer would wait 4 ms.
    wake: MessagePort,
    turn_is_due: bool,
    /// The last job on this deck took a turn or two. The next one's pieces then travel together,
    /// so that the browser draws one frame for them and not one each.
    is_quick: bool,
}

/// Serves the page from inside a worker, whose scope sends and receives as a port does.
pub fn serve() {
    serve_at(js_sys::global().unchecked_into());
}

/// Serves the jobs that arrive at a port, until a null message does.
pub(super) fn serve_at(page: MessagePort) {
    let channel = MessageChannel::new().unwrap_throw();
    let server = Rc::new(RefCell::new(Server {
        page: page.clone(),
        engine: Engine::default(),
        deck: Arc::default(),
        job: 0,
        accepted_at: 0.0,
        next_progress_at: 0.0,
        wake: channel.port1(),
        turn_is_due: false,
        is_quick: false,
    }));
    let on_turn = server.clone();
    listen(&channel.port2(), "message", move |_| {
        on_turn.borrow_mut().take_turn();
    });
    channel.port2().start();
    listen(&page, "message", move |event| {
        let mut server = server.borrow_mut();
        if event.unchecked_ref::<MessageEvent>().data().is_null() {
            server.engine = Engine::default();
            server.wake.close();
            return server.page.close();
        }
        server.accept(decode(event));
    });
}

/// The time in milliseconds. A window has `performance` too, so this also works on the page's thread.
fn now() -> f64 {
    let scope: WorkerGlobalScope = js_sys::global().unchecked_into();
    scope.performance().unwrap_throw().now()
}

fn report(page: &MessagePort, job: u32, elapsed: f64, updates: Vec<Update>) {
    let message = encode(&Report {
        job,
        elapsed,
        updates,
    });
    page.post_message(&message).unwrap_throw();
}

impl Server {
    fn accept(&mut self, mut job: Job) {
        if job.same_deck {
            job.request.scenario.deck = self.deck.clone();
        }
        self.is_quick &= job.same_deck;
        self.deck = job.request.scenario.deck.clone();
        self.job = job.number;
        self.accepted_at = now();
        self.next_progress_at = self.accepted_at + PROGRESS_INTERVAL;
        report(&self.page, self.job, 0.0, Vec::new());
        self.engine.submit(job.request);
        self.ask_for_turn();
    }

    fn ask_for_turn(&mut self) {
        if !std::mem::replace(&mut self.turn_is_due, true) {
            self.wake.post_message(&JsValue::NULL).unwrap_throw();
        }
    }

    fn take_turn(&mut self) {
        self.turn_is_due = false;
        let (job, accepted_at, start) = (self.job, self.accepted_at, now());
        let mut held = Vec::new();
        let mut post = |update| {
            let is_progress = matches!(update, Update::Progress { .. });
            if is_progress {
                if now() < self.next_progress_at {
                    return;
                }
                self.next_progress_at = now() + PROGRESS_INTERVAL;
            }
            held.push(update);
            if is_progress || !self.is_quick {
                report(
                    &self.page,
                    job,
                    now() - accepted_at,
                    std::mem::take(&mut held),
                );
            }
        };
        let mut has_more = true;
        while has_more && now() - start < TURN {
            has_more = self.engine.step(&mut post);
        }
        if !held.is_empty() {
            report(&self.page, job, now() - accepted_at, held);
        }
        self.is_quick = !has_more && now() - accepted_at < 2.0 * TURN;
        if has_more {
            self.ask_for_turn();
        }
    }
}
