//! The DOM, events and worker messages.
//!
//! `www/loader.js` compiles the one WebAssembly module, starts the page with it, and hands it to each
//! worker. `page` chooses what an address opens: the `explorer`, a `board` (an embed), a `slide` or a
//! `lesson`. Each of those, or each figure of a lesson, has a `session`, to which `controls` binds
//! widgets. `worker` and `messages` are the engine's side of a session.
//!
//! The page must fetch nothing that `index.html` does not name, because the single file is made by
//! inlining those addresses.

mod address;
mod author;
mod board;
mod chrome;
mod circuit_view;
mod controls;
mod dom;
mod explorer;
mod lesson;
mod messages;
pub mod page;
mod plot_view;
mod session;
mod share;
mod slide;
mod storage;
pub mod worker;

/// Without this, a panic shows in the console only as "unreachable".
pub fn log_panics() {
    std::panic::set_hook(Box::new(|panic| {
        web_sys::console::error_1(&panic.to_string().into());
    }));
}
