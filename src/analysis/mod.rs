//! Numerical ranges, bounds and error sweeps.

mod fold;

pub use fold::{g, g_inverse, map_outline};
