//! The browser's workers: carries out the machine's commands, and turns their messages into events.

use super::Session;
use crate::{
    session::{Command, Event, Threads, WorkerId},
    web::{
        dom::{self, listen},
        messages::{Report, decode, encode},
        worker::serve_at,
    },
};
use js_sys::Function;
use std::cell::{Cell, OnceCell, RefCell};
use wasm_bindgen::prelude::*;
use web_sys::{MessageChannel, MessagePort, Worker};

thread_local! {
    static SPAWN: OnceCell<Function> = const { OnceCell::new() };
    static SUPPORT: Cell<Support> = const { Cell::new(Support::Untried) };
    static CORES: usize = dom::window().navigator().hardware_concurrency() as usize;
}

/// Whether this browser runs our workers.
#[derive(Clone, Copy, PartialEq)]
enum Support {
    Untried,
    Working,
    /// By a site's policy, as a rule. The page's own thread then does the work.
    Blocked,
}

/// Each is a worker, which sends and receives as a port does, or a port to an engine on this thread.
#[derive(Default)]
pub(super) struct Workers(RefCell<Vec<(WorkerId, MessagePort)>>);

/// Takes the loader's function that starts a worker.
pub fn set_spawner(spawn: Function) {
    SPAWN.with(|cell| cell.set(spawn)).ok();
}

pub(super) fn threads() -> Threads {
    match SUPPORT.get() {
        Support::Blocked => Threads::MainOnly,
        Support::Untried | Support::Working => Threads::Workers(CORES.with(|&cores| cores)),
    }
}

fn do_without_workers() {
    SUPPORT.set(Support::Blocked);
    dom::set(&dom::body(), "data-workers", "blocked");
}

/// A browser that refuses a worker either throws here, or reports an error later.
fn spawn() -> Option<MessagePort> {
    if SUPPORT.get() != Support::Blocked {
        let worker = SPAWN.with(|spawn| spawn.get()?.call0(&JsValue::NULL).ok());
        if worker.is_some() || SUPPORT.get() == Support::Working {
            return worker.map(JsCast::unchecked_into);
        }
        do_without_workers();
    }
    let channel = MessageChannel::new().ok()?;
    serve_at(channel.port2());
    channel.port1().start();
    channel.port2().start();
    Some(channel.port1())
}

impl Workers {
    fn get(&self, id: WorkerId) -> Option<MessagePort> {
        let all = self.0.borrow();
        all.iter().find(|it| it.0 == id).map(|it| it.1.clone())
    }
}

impl Session {
    pub(super) fn carry_out(&self, command: Command) {
        let workers = &self.0.workers;
        match command {
            Command::Send(id, job) => match workers.get(id).or_else(|| self.start_worker(id)) {
                Some(port) => port.post_message(&encode(&job)).unwrap_throw(),
                None => self.send(Event::Crashed(id)),
            },
            Command::Terminate(id) => {
                for (_, port) in workers.0.borrow_mut().extract_if(.., |it| it.0 == id) {
                    match port.dyn_ref::<Worker>() {
                        Some(worker) => worker.terminate(),
                        None => drop(port.post_message(&JsValue::NULL)),
                    }
                }
            }
        }
    }

    fn start_worker(&self, worker: WorkerId) -> Option<MessagePort> {
        let port = spawn()?;
        let session = self.clone();
        listen(&port, "message", move |event| {
            if SUPPORT.get() == Support::Untried {
                SUPPORT.set(Support::Working);
            }
            let Report {
                job,
                elapsed,
                updates,
            } = decode(event);
            session.0.timing.borrow_mut().worker_time = elapsed;
            session.send(Event::Report {
                worker,
                job,
                updates,
            });
        });
        let session = self.clone();
        listen(&port, "error", move |_| match SUPPORT.get() {
            _ if session.0.workers.get(worker).is_none() => {}
            Support::Working => session.send(Event::Crashed(worker)),
            Support::Untried | Support::Blocked => {
                do_without_workers();
                session.send(Event::Blocked(worker));
            }
        });
        self.0.workers.0.borrow_mut().push((worker, port.clone()));
        Some(port)
    }
}
