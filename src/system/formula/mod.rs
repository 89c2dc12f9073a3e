//! A source that is a formula of time, as pieces that are each a line plus exponentials.
//!
//! Interval arithmetic finds the formula's corners (`enclosure`). Between two of them it is taken
//! exactly if it has that form (`exact`), as do sums of a line, exponentials and sines, and their
//! products and whole powers where `time` is not itself a factor. Else it is fitted, window by window,
//! nearly to rounding (`fit`). A bounded edge that is too steep to fit is crossed by straight lines,
//! each at most 1e-13 of the run long.
//!
//! The fit's error is taken at 64 samples a window, so it is an estimate. It does not depend on the
//! run's tolerance.

mod enclosure;
mod exact;
mod fit;
mod resolver;
mod rounding;

pub(super) use resolver::{Resolver, error_notice};
