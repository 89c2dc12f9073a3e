//! Exact supports of a small matrix's numerical range.

use super::tridiagonal::top_eigenpair;
use crate::linalg::{Complex, max_abs};
use nalgebra::{DMatrix, SymmetricTridiagonal};

/// The Rayleigh quotient of the top eigenvector of the Hermitian part of `conj(direction)·matrix`.
pub(super) fn support(matrix: &DMatrix<f64>, direction: Complex) -> Complex {
    let size = matrix.nrows();
    let scale = max_abs(matrix.as_slice());
    if !scale.is_normal() {
        return Complex::ZERO;
    }
    let hermitian = DMatrix::from_fn(size, size, |i, j| {
        (direction.conj() * matrix[(i, j)] + direction * matrix[(j, i)]) / scale
    });
    let (q, diagonal, off_diagonal) = SymmetricTridiagonal::new(hermitian).unpack();
    let (_, weights) = top_eigenpair(diagonal.as_slice(), off_diagonal.as_slice());
    let mut x = vec![Complex::ZERO; size];
    for (column, weight) in q.as_slice().chunks_exact(size).zip(weights) {
        for (x, entry) in x.iter_mut().zip(column) {
            *x += entry * weight;
        }
    }
    let mut quotient = Complex::ZERO;
    for (column, x_j) in matrix.as_slice().chunks_exact(size).zip(&x) {
        let row: Complex = x.iter().zip(column).map(|(x, m)| x.conj() * m).sum();
        quotient += row * x_j;
    }
    quotient
}

/// The least eigenvalue of the symmetric part: the least real part in the numerical range.
pub(crate) fn least_real_part(matrix: &DMatrix<f64>) -> f64 {
    let size = matrix.nrows();
    let negated = DMatrix::from_fn(size, size, |i, j| -(matrix[(i, j)] + matrix[(j, i)]) / 2.0);
    let (diagonal, off_diagonal) = SymmetricTridiagonal::new(negated).unpack_tridiagonal();
    -top_eigenpair(diagonal.as_slice(), off_diagonal.as_slice()).0
}
