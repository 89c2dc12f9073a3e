//! Numerical ranges, bounds and error sweeps.
