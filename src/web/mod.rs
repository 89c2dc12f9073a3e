//! The DOM, events and worker messages.
