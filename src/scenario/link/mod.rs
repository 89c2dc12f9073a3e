//! Links of format 1: `#v=1&circuit=mesh507&gamma=5e-11&h=1e-10&m=20`.
//!
//! A link holds only what differs from its preset. Every key and name here is kept for ever, and is
//! spelled out in this folder, `plots.rs` or `control.rs`, so that renaming a Rust item cannot change
//! the format. Start at `read` and `write`.

mod chain;
mod embed;
mod error;
mod escape;
mod file;
mod keys;
mod names;
mod packing;
mod read;
mod settings;
mod slide;
mod start_view;
mod variant;
mod view;
mod write;

pub use chain::{Chain, MAX_SLIDES, mark_as_answer, write_chain};
pub use embed::{Embed, Theme, write_embed};
pub use error::{LinkError, shorten};
pub use file::{FILE_EXTENSION, is_scenario_file, read_file, write_file};
pub use names::Named;
pub use read::{Link, open_slide, read, read_as_authored};
pub use slide::{Slide, write_slide};
pub use start_view::write_start_view;
pub use write::{SAFE_LENGTH, write, write_deck, write_with_deck};
