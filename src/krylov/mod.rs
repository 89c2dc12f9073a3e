//! Shift-and-invert Arnoldi and the steps taken with it.
