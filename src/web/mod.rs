//! The DOM, events and worker messages.

mod address;
mod author;
mod board;
mod chrome;
mod circuit_view;
pub mod controls;
pub mod dom;
mod explorer;
mod lesson;
mod messages;
pub mod page;
pub mod plot_view;
pub mod session;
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
