//! What an author has written so far: a chain, the slide in the form, and whatever they replaced.

mod form;
mod history;
mod stored;

pub use history::{Direction, Draft};
