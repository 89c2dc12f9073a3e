//! The page's state machine, with a fake clock and workers that are late, lost or crash.

#[path = "../common/mod.rs"]
mod common;
mod exercises;
mod host;
mod painting;
mod requests;
mod restless;
mod workers;
