//! The variants of Arnoldi's method, and the forms of a step.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Variant {
    /// The textbook algorithm: no projection, and the Euclidean inner product.
    Plain,
    /// Projects with `P`.
    Regularized,
    /// Projects with `P`, and orthogonalizes in the `C` semi-inner product.
    Structured,
}

/// Which φ function carries the step: it starts Arnoldi from the state, or from its first or
/// second derivative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Phi {
    Zero,
    One,
    Two,
}

impl Phi {
    pub const ALL: [Self; 3] = [Self::Zero, Self::One, Self::Two];

    pub fn order(self) -> usize {
        self as usize
    }
}
