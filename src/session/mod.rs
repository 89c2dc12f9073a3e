//! The page's state machine: events go in, and commands for the workers and a view come out.
//!
//! It has no DOM, no clock and no threads, so tests drive it natively (`tests/session`). Its host,
//! `web::session`, runs this loop:
//!
//! 1. [`Machine::handle`] takes an [`Event`]: an edit, a worker's report or an animation frame. It
//!    changes the state, and derives the one [`Request`](crate::engine::Request) that the state needs.
//! 2. [`Machine::poll`] returns an [`Output`]: the jobs to send, a [`View`] if one is due, and when
//!    to poll again. The host paints the view, and painting changes no state.
//!
//! | file | what it decides |
//! |---|---|
//! | `machine` | What each event does |
//! | `needs` | Which products the widgets need |
//! | `computation` | When a request is sent, and which results are fresh |
//! | `worker_pool` | Which worker gets which job, and when a silent one is replaced |
//! | `plots` | Which plots must be drawn again |
//! | `pacing` | When a view is painted |
//! | `judge` | What an exercise's goals need computed, and whether they hold |
//!
//! All times are in milliseconds on the host's clock.

mod computation;
mod event;
mod judge;
mod machine;
mod needs;
mod pacing;
mod plots;
mod snapshot;
mod worker_pool;

pub use event::{EditKind, Event, Need};
pub use judge::JudgeEvent;
pub use machine::{Machine, Output, View};
pub use needs::MAX_DRAWN_BYTES;
pub use plots::{PlotProgress, PlotSlot, PlotUpdate};
pub use snapshot::{Judgement, Snapshot, Status};
pub use worker_pool::{Command, Job, Threads, WorkerId};
