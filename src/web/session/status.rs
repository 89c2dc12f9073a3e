//! `<body data-state>`, which tells tests and benchmarks whether the page has settled.

use super::Session;
use crate::{session::Status, web::dom};
use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

thread_local! {
    static SESSIONS: RefCell<Vec<Session>> = const { RefCell::new(Vec::new()) };
    /// How many calls of [`while_busy`] are under way.
    static TASKS: Cell<usize> = const { Cell::new(0) };
}

pub(super) fn register(session: &Session) {
    SESSIONS.with_borrow_mut(|all| all.push(session.clone()));
}

pub(super) fn unregister(session: &Session) {
    SESSIONS.with_borrow_mut(|all| all.retain(|other| !Rc::ptr_eq(&other.0, &session.0)));
}

/// Sets the attribute from all the sessions in sight.
pub fn publish_status() {
    let any = |status| {
        SESSIONS.with_borrow(|all| (all.iter()).any(|it| it.0.machine.borrow().has_status(status)))
    };
    let state = if TASKS.get() > 0 || any(Status::Busy) {
        "busy"
    } else if any(Status::Refused) || any(Status::Crashed) {
        "error"
    } else {
        "ready"
    };
    dom::set(&dom::body(), "data-state", state);
}

/// Runs a task that belongs to no session. The page is busy until it ends.
pub fn while_busy(task: impl Future<Output = ()> + 'static) {
    TASKS.set(TASKS.get() + 1);
    publish_status();
    wasm_bindgen_futures::spawn_local(async move {
        task.await;
        TASKS.set(TASKS.get() - 1);
        publish_status();
    });
}
