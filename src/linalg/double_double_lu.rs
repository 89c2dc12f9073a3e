//! Sparse LU in double-double, for a matrix whose small entries vanish beside its large ones in
//! doubles. It is left-looking with threshold pivoting, as [`super::Lu`] is, and far slower.

use super::{DoubleDouble, Ordering, Singular, Sparse, Work, lu::row_scales};
use std::{cmp::Reverse, collections::BinaryHeap};

/// The diagonal is the pivot unless it is below this fraction of the largest candidate.
const DIAGONAL_PREFERENCE: f64 = 0.01;

/// One step of the elimination. Entries are `(row of the matrix, value)`.
#[derive(Clone, Debug)]
struct Column {
    index: usize,
    pivot: (usize, DoubleDouble),
    lower: Vec<(usize, DoubleDouble)>,
    upper: Vec<(usize, DoubleDouble)>,
}

#[derive(Clone, Debug)]
pub struct DoubleDoubleLu {
    columns: Vec<Column>,
    row_scales: Vec<f64>,
}

impl DoubleDoubleLu {
    /// Factors `matrix`, and fails only on an exactly zero pivot. A pivot that is mere rounding shows
    /// in the size of solutions.
    pub fn new(matrix: &Sparse, ordering: &Ordering) -> Result<Self, Singular> {
        Work::count(|work| work.factorizations += 1);
        let (size, row_scales) = (matrix.size(), row_scales(matrix));
        let mut columns: Vec<Column> = Vec::with_capacity(size);
        let mut step_of_row: Vec<Option<usize>> = vec![None; size];
        let mut work: Vec<Option<DoubleDouble>> = vec![None; size];
        for index in ordering.0.iter().map(|&index| index as usize) {
            // The earlier steps that this column needs, and its rows that have no pivot yet.
            let (mut needed, mut candidates) = (BinaryHeap::new(), Vec::new());
            let (mut upper, mut terms) = (Vec::new(), Vec::new());
            terms.extend(
                (matrix.column_dd(index)).map(|(row, value)| (row, value * row_scales[row])),
            );
            loop {
                for (row, term) in terms.drain(..) {
                    *work[row].get_or_insert_with(|| {
                        match step_of_row[row] {
                            Some(step) => needed.push(Reverse(step)),
                            None => candidates.push(row),
                        }
                        DoubleDouble::default()
                    }) += term;
                }
                let Some(Reverse(step)) = needed.pop() else {
                    break;
                };
                let Column { pivot, lower, .. } = &columns[step];
                let value = work[pivot.0].take().unwrap_or_default();
                upper.push((pivot.0, value));
                terms.extend(lower.iter().map(|&(row, it)| (row, it.times(-value))));
            }
            let take = |&row: &usize| (row, work[row].take().unwrap_or_default());
            let mut lower = Vec::from_iter(candidates.iter().map(take));
            let place = choose_pivot(&lower, index).ok_or(Singular { column: index })?;
            let pivot = lower.swap_remove(place);
            lower.iter_mut().for_each(|it| it.1 = it.1.over(pivot.1));
            step_of_row[pivot.0] = Some(columns.len());
            columns.push(Column {
                index,
                pivot,
                lower,
                upper,
            });
        }
        Ok(Self {
            columns,
            row_scales,
        })
    }

    /// The solution of `A x = b`.
    pub fn solve(&self, b: &[DoubleDouble]) -> Vec<DoubleDouble> {
        Work::count(|work| work.solves += 1);
        let mut b = Vec::from_iter(b.iter().zip(&self.row_scales).map(|(&b, &scale)| b * scale));
        let subtract =
            |entries: &[(usize, DoubleDouble)], factor: DoubleDouble, b: &mut [DoubleDouble]| {
                for &(row, value) in entries {
                    b[row] += value.times(-factor);
                }
            };
        for column in &self.columns {
            subtract(&column.lower, b[column.pivot.0], &mut b);
        }
        let mut x = vec![DoubleDouble::default(); b.len()];
        for column in self.columns.iter().rev() {
            x[column.index] = b[column.pivot.0].over(column.pivot.1);
            subtract(&column.upper, x[column.index], &mut b);
        }
        x
    }
}

fn choose_pivot(candidates: &[(usize, DoubleDouble)], diagonal: usize) -> Option<usize> {
    let merit = |&place: &usize| match candidates[place] {
        (row, value) if row == diagonal => value.high.abs() / DIAGONAL_PREFERENCE,
        (_, value) => value.high.abs(),
    };
    let usable = (0..candidates.len()).filter(|&place| candidates[place].1.high.is_normal());
    usable.max_by(|a, b| merit(a).total_cmp(&merit(b)))
}
