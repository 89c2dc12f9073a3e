//! The φ functions of a number, and the exponential and inverse of a triangular matrix.

use super::Complex;
use nalgebra::DMatrix;

/// Below this modulus the recurrence cancels, and the series is used.
const SERIES_RADIUS: f64 = 0.5;
/// Enough for full precision within that radius.
const SERIES_TERMS: usize = 16;
/// `exp` underflows to zero left of this, where the sine and cosine need not be computed.
const UNDERFLOW: f64 = -746.0;

/// `φ₀ = exp`, and `φ_{k+1}(z) = (φ_k(z) − 1/k!)/z`.
pub fn phi(k: usize, z: Complex) -> Complex {
    if k > 0 && z.norm_sqr() < SERIES_RADIUS * SERIES_RADIUS {
        let nested = |sum: Complex, j: usize| 1.0 + sum * z * (1.0 / (k + j) as f64);
        let factorial = (1..=k).product::<usize>() as f64;
        return (1..SERIES_TERMS).rev().fold(Complex::ONE, nested) / factorial;
    }
    let mut value = if z.re < UNDERFLOW {
        Complex::ZERO
    } else {
        z.exp()
    };
    let mut factorial = 1.0;
    for j in 1..=k {
        value = (value - 1.0 / factorial) / z;
        factorial *= j as f64;
    }
    value
}

/// `φ₀`, `φ₁` and `φ₂` for the price of one.
pub fn phis(z: Complex) -> [Complex; 3] {
    if z.norm_sqr() < SERIES_RADIUS * SERIES_RADIUS {
        let second = phi(2, z);
        let first = 1.0 + z * second;
        return [1.0 + z * first, first, second];
    }
    let (exponential, inverse) = (phi(0, z), z.inv());
    let first = (exponential - 1.0) * inverse;
    [exponential, first, (first - 1.0) * inverse]
}

/// The exponential of an upper triangular matrix, all NaN if the matrix is not finite.
///
/// The diagonal is set to its exact value after each squaring, so that slow modes keep their
/// digits beside fast ones (Al-Mohy and Higham).
pub fn triangular_exp(matrix: &DMatrix<Complex>) -> DMatrix<Complex> {
    let size = matrix.nrows();
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return DMatrix::from_element(size, size, f64::NAN.into());
    }
    let column_sums = matrix
        .column_iter()
        .map(|c| c.iter().map(|z| z.l1_norm()).sum::<f64>());
    let norm = column_sums.fold(0.0, f64::max).min(f64::MAX);
    let squarings = (norm.log2() - SERIES_RADIUS.log2()).ceil().max(0.0) as i32;
    let scaled = matrix.map(|entry| entry * 0.5f64.powi(squarings));

    let mut power = DMatrix::identity(size, size);
    for j in (1..=SERIES_TERMS).rev() {
        power = triangular_product(&scaled, &power, 1.0 / j as f64);
        (0..size).for_each(|k| power[(k, k)] += 1.0);
    }
    for remaining in (0..squarings).rev() {
        power = triangular_product(&power, &power, 1.0);
        (0..size).for_each(|k| power[(k, k)] = phi(0, matrix[(k, k)] * 0.5f64.powi(remaining)));
    }
    power
}

/// `scale · a b`.
fn triangular_product(a: &DMatrix<Complex>, b: &DMatrix<Complex>, scale: f64) -> DMatrix<Complex> {
    let size = a.nrows();
    let mut product = DMatrix::zeros(size, size);
    for (j, target) in product
        .as_mut_slice()
        .chunks_exact_mut(size.max(1))
        .enumerate()
    {
        for k in 0..=j {
            let factor = b[(k, j)] * scale;
            for (target, source) in target.iter_mut().zip(&a.as_slice()[k * size..][..=k]) {
                *target += factor * source;
            }
        }
    }
    product
}

/// The inverse of an upper triangular matrix; not finite if it is singular.
pub(crate) fn triangular_inverse(matrix: &DMatrix<Complex>) -> DMatrix<Complex> {
    let size = matrix.nrows();
    let mut inverse = DMatrix::<Complex>::identity(size, size);
    for j in 0..size {
        for k in (0..=j).rev() {
            let value = inverse[(k, j)] / matrix[(k, k)];
            inverse[(k, j)] = value;
            (0..k).for_each(|i| inverse[(i, j)] -= value * matrix[(i, k)]);
        }
    }
    inverse
}
