//! The formatting of numbers with SI units, and axis limits. It imports no other folder.

mod limits;
mod number;

pub use limits::{Limits, bounds};
pub use number::*;
