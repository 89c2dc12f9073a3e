//! Sparse factorization, the Schur form and functions of small matrices. Knows no circuits.

mod block_diagonal;
mod definite;
mod elimination;
mod fold;
mod interval;
#[cfg(not(target_feature = "simd128"))]
mod kernels;
mod lanes;
mod lu;
mod phi;
mod recent;
mod schur;
#[cfg(target_feature = "simd128")]
mod simd;
mod solver;
mod sparse;
mod threads;
mod vector;
mod wide;
mod wide_lu;
mod work;

pub use block_diagonal::{BlockDiagonal, Cluster};
pub use definite::indefinite_row;
pub use fold::{g, g_inverse, map_outline};
pub use interval::{hull, union};
pub use lanes::vectorized;
pub use lu::{Lu, Ordering, Singular};
pub use phi::{phi, phis, triangular_exp, triangular_inverse};
pub use recent::Recent;
pub use schur::eigenvalues;
pub use solver::Solver;
pub use sparse::Sparse;
pub use threads::share_out;
pub use vector::{axpy, dot, max_abs, norm, orthonormalized, patternless, remove_overlaps};
pub use wide::Wide;
pub use wide_lu::WideLu;
pub use work::Work;

pub type Complex = num_complex::Complex64;
