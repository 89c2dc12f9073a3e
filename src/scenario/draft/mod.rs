//! What an author has written so far: a chain of slides, the slide in the form, and an undo history.
//!
//! Each slide is held as the fragment of its link.

mod form;
mod history;
mod stored;

pub use history::{Direction, Draft};
