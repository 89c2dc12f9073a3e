//! A source that is a formula of time, as pieces that are each a line plus exponentials.
//!
//! Interval arithmetic finds its corners. Between two of them it is taken exactly if it has that
//! form, and is else fitted, window by window, nearly to rounding.

mod enclosure;
mod exact;
mod fit;
mod resolver;
mod rounding;

pub(super) use resolver::{Resolver, doubt};
