//! Operations on slices.

#[cfg(not(target_feature = "simd128"))]
pub(crate) use super::kernels::subtract_projections;
#[cfg(not(target_feature = "simd128"))]
pub use super::kernels::{axpy, dot};
#[cfg(target_feature = "simd128")]
pub(crate) use super::simd::subtract_projections;
#[cfg(target_feature = "simd128")]
pub use super::simd::{axpy, dot};

pub fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// `x *= scale`, with tiny results flushed to zero before they sink among the subnormal numbers,
/// on which arithmetic crawls. A unit vector is full of them in the tail ahead of a wave.
pub(crate) fn scale_and_flush(scale: f64, x: &mut [f64]) {
    const NEGLIGIBLE: f64 = 1e-120;
    for x in x {
        let scaled = *x * scale;
        *x = if scaled.abs() < NEGLIGIBLE {
            0.0
        } else {
            scaled
        };
    }
}

/// The largest modulus, or NaN if there is one.
pub fn max_abs(x: &[f64]) -> f64 {
    // The bits of non-negative floats sort as the floats do, with NaN on top.
    f64::from_bits(x.iter().map(|x| x.abs().to_bits()).max().unwrap_or(0))
}

/// A fixed irregular vector with entries between 1 and 3, which no symmetry of a circuit makes
/// orthogonal to one of its modes.
pub fn irregular_vector(size: usize) -> impl Iterator<Item = f64> {
    (0..size).map(|k| 2.0 + (k as f64).sin())
}

/// `vector` made orthogonal to the orthonormal `others`, by Gram–Schmidt twice, and normalized.
pub fn orthonormalized(mut vector: Vec<f64>, others: &[Vec<f64>]) -> Vec<f64> {
    for other in others.iter().chain(others) {
        axpy(-dot(other, &vector), other, &mut vector);
    }
    let length = norm(&vector);
    vector.iter().map(|x| x / length).collect()
}
