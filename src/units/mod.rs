//! Quantities as a reader sees them. It imports nothing, so that any folder can use it.

mod limits;
mod number;

pub use limits::{Limits, bounds};
pub use number::*;
