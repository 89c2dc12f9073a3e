//! Operations on slices, written so that they compile to vector instructions.

#[cfg(target_feature = "simd128")]
pub use super::simd::{axpy, dot};

/// Independent partial sums; a single one would forbid reordering, and so SIMD.
#[cfg(not(target_feature = "simd128"))]
const LANES: usize = 8;

#[cfg(not(target_feature = "simd128"))]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    debug_assert_eq!(x.len(), y.len());
    let (x_chunks, x_rest) = x.as_chunks::<LANES>();
    let (y_chunks, y_rest) = y.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[lane];
        }
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum();
    let pairs = [0, 1].map(|k| (sums[k] + sums[k + 2]) + (sums[k + 4] + sums[k + 6]));
    pairs[0] + pairs[1] + rest
}

/// `y += scale · x`.
#[cfg(not(target_feature = "simd128"))]
pub fn axpy(scale: f64, x: &[f64], y: &mut [f64]) {
    debug_assert_eq!(x.len(), y.len());
    for (y, x) in y.iter_mut().zip(x) {
        *y += scale * x;
    }
}

pub fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// The largest modulus, or NaN if there is one.
pub fn max_abs(x: &[f64]) -> f64 {
    // The bits of non-negative floats sort as the floats do, with NaN on top.
    f64::from_bits(x.iter().map(|x| x.abs().to_bits()).max().unwrap_or(0))
}

/// Entries between 1 and 3, which no symmetry of a circuit makes orthogonal to one of its modes.
pub fn patternless(size: usize) -> impl Iterator<Item = f64> {
    (0..size).map(|k| 2.0 + (k as f64).sin())
}
