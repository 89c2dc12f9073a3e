//! Sparse factorization, the Schur form and functions of small matrices. Knows no circuits.
//!
//! The page is compiled for size, which vectorizes nothing by itself, so hot loops should go through
//! [`dot`] and [`axpy`].

mod avx2;
mod block_diagonal;
mod definite;
mod double_double;
mod double_double_lu;
mod elimination;
mod interval;
#[cfg(not(target_feature = "simd128"))]
mod kernels;
mod lru_cache;
mod lu;
mod moebius;
mod parallel;
mod phi;
mod schur;
#[cfg(target_feature = "simd128")]
mod simd;
mod solver;
mod sparse;
mod vector;
mod work;

pub(crate) use avx2::vectorized;
pub use block_diagonal::{BlockDiagonal, Cluster};
pub(crate) use definite::indefinite_row;
pub use double_double::DoubleDouble;
pub use double_double_lu::DoubleDoubleLu;
pub use interval::{hull, union};
pub use lru_cache::LruCache;
pub use lu::{Lu, Ordering, Singular};
pub use moebius::{map_outline, moebius, moebius_inverse};
pub(crate) use parallel::parallel_map;
pub(crate) use phi::triangular_inverse;
pub use phi::{phi, phis, triangular_exp};
pub use schur::eigenvalues;
pub use solver::Solver;
pub use sparse::Sparse;
pub use vector::{axpy, dot, irregular_vector, max_abs, norm, orthonormalized};
pub(crate) use vector::{scale_and_flush, subtract_projections};
pub use work::Work;

pub type Complex = num_complex::Complex64;
