//! Whether a sparse symmetric matrix is positive definite, by trying to factor it as `L D Lᵀ`.

use super::{Ordering, Sparse};
use std::{cmp::Reverse, collections::BinaryHeap};

/// A row whose pivot is not positive once the diagonal is multiplied by `1 + margin`. A margin above
/// rounding lets a semi-definite matrix pass, and its negative makes one fail, at any scaling of the
/// unknowns. Empty rows are passed over.
pub(crate) fn indefinite_row(matrix: &Sparse, margin: f64) -> Option<usize> {
    let (size, order) = (matrix.size(), Ordering::new(matrix).0);
    let mut step_of = vec![0; size];
    for (step, &row) in order.iter().enumerate() {
        step_of[row as usize] = step;
    }
    let mut lower: Vec<Vec<(usize, f64)>> = vec![Vec::new(); size];
    let mut pivots = vec![0.0; size];
    // The row being eliminated, and the steps at which it has entries.
    let (mut work, mut pending) = (vec![None::<f64>; size], BinaryHeap::new());
    for (step, &row) in order.iter().enumerate() {
        let mut entries = matrix.column(row as usize).peekable();
        if entries.peek().is_none() {
            continue;
        }
        let mut pivot = 0.0;
        for (other, value) in entries {
            let earlier = step_of[other];
            if earlier == step {
                pivot = value * (1.0 + margin);
            } else if earlier < step {
                work[earlier] = Some(value);
                pending.push(Reverse(earlier));
            }
        }
        while let Some(Reverse(earlier)) = pending.pop() {
            let value = work[earlier].take().unwrap_or(0.0);
            for &(later, factor) in &lower[earlier] {
                *work[later].get_or_insert_with(|| {
                    pending.push(Reverse(later));
                    0.0
                }) -= factor * value;
            }
            let factor = value / pivots[earlier];
            pivot -= factor * value;
            lower[earlier].push((step, factor));
        }
        if pivot.is_nan() || pivot <= 0.0 {
            return Some(row as usize);
        }
        pivots[step] = pivot;
    }
    None
}
