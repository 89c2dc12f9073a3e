//! The largest eigenvalue of a real symmetric tridiagonal matrix, and its vector.

use crate::linalg::{max_abs, norm};

/// Each iteration gains the digits that separate the eigenvalue from the next, so few are needed.
const INVERSE_ITERATIONS: usize = 3;

/// Bisection, then inverse iteration. The shift stays above the spectrum, where the factors of
/// `shift − T` need no pivoting.
pub(super) fn top_eigenpair(diagonal: &[f64], off_diagonal: &[f64]) -> (f64, Vec<f64>) {
    let size = diagonal.len();
    let scale = max_abs(diagonal) + 2.0 * max_abs(off_diagonal);
    if !scale.is_normal() {
        return (0.0, vec![(size as f64).sqrt().recip(); size]);
    }
    let off_diagonal: Vec<f64> = off_diagonal.iter().map(|entry| entry / scale).collect();
    let diagonal: Vec<f64> = diagonal.iter().map(|entry| entry / scale).collect();
    let mut pivots = vec![0.0; size];
    let mut is_above = |shift: f64| {
        let mut carried = 0.0;
        for k in 0..size {
            pivots[k] = shift - diagonal[k] - carried;
            if pivots[k] <= 0.0 {
                return false;
            }
            carried = off_diagonal
                .get(k)
                .map_or(0.0, |entry| entry * entry / pivots[k]);
        }
        true
    };
    let (mut below, mut above) = (-1.5, 1.5);
    while above - below > f64::EPSILON {
        let middle = (below + above) / 2.0;
        *(if is_above(middle) {
            &mut above
        } else {
            &mut below
        }) = middle;
    }
    is_above(above + f64::EPSILON);

    // With the off-diagonal's signs made positive the vector is positive, so this start meets it.
    let mut vector = vec![1.0; size];
    for k in 1..size {
        vector[k] = vector[k - 1] * off_diagonal[k - 1].signum();
    }
    for _ in 0..INVERSE_ITERATIONS {
        for k in 1..size {
            vector[k] += off_diagonal[k - 1] / pivots[k - 1] * vector[k - 1];
        }
        for k in (0..size).rev() {
            let next = off_diagonal
                .get(k)
                .map_or(0.0, |entry| entry * vector[k + 1]);
            vector[k] = (vector[k] + next) / pivots[k];
        }
        let length = norm(&vector);
        vector.iter_mut().for_each(|entry| *entry /= length);
    }
    (above * scale, vector)
}
