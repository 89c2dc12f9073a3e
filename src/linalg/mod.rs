//! Sparse factorization, the Schur form and functions of small matrices. Knows no circuits.

mod block_diagonal;
mod elimination;
mod lu;
mod phi;
mod schur;
#[cfg(target_feature = "simd128")]
mod simd;
mod solver;
mod sparse;
mod vector;
mod wide;
mod work;

pub use block_diagonal::{BlockDiagonal, Cluster};
pub use lu::{Lu, Ordering, Singular};
pub use phi::{phi, phis, triangular_exp, triangular_inverse};
pub use schur::eigenvalues;
pub use solver::Solver;
pub use sparse::Sparse;
pub use vector::{axpy, dot, max_abs, norm, patternless};
pub use wide::Wide;
pub use work::Work;

pub type Complex = num_complex::Complex64;
