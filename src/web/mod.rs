//! The DOM, events and worker messages.

pub mod dom;
pub mod plot_view;
