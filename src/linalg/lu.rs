//! Sparse LU: left-looking (Gilbert and Peierls), with threshold pivoting on an AMD ordering.

use super::{Sparse, Work};
use std::ops::Range;

/// The diagonal keeps the fill low, so it is the pivot unless it is below this share of the
/// largest candidate.
const DIAGONAL_PREFERENCE: f64 = 0.01;
/// A sum this much smaller than its terms is rounding error, and no pivot.
const CANCELLED: f64 = 4.0 * f64::EPSILON;
const UNPIVOTED: u32 = u32::MAX;

/// No pivot was left for a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is singular in column {column}")]
pub struct Singular {
    pub column: usize,
}

/// A fill-reducing order of elimination. It serves every matrix with a like pattern.
#[derive(Clone, Debug)]
pub struct Ordering(Vec<u32>);

impl Ordering {
    pub fn new(matrix: &Sparse) -> Self {
        let size = matrix.size();
        // The amd crate's own checks want at least one entry a column, so add the diagonal.
        let (starts, rows) = matrix.pattern();
        let (mut full_starts, mut full_rows) = (vec![0], Vec::with_capacity(rows.len() + size));
        for (j, span) in starts.windows(2).enumerate() {
            let column = rows[span[0] as usize..span[1] as usize]
                .iter()
                .map(|&i| i as usize);
            full_rows.extend(column.clone().filter(|&i| i < j));
            full_rows.push(j);
            full_rows.extend(column.filter(|&i| i > j));
            full_starts.push(full_rows.len());
        }
        let order = amd::order(size, &full_starts, &full_rows, &amd::Control::default())
            .map_or_else(|_| (0..size).collect(), |(order, ..)| order);
        Self(order.into_iter().map(|j| j as u32).collect())
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    row: u32,
    column: u32,
    value: f64,
}

/// The off-diagonal entries of a unit triangular factor, column by column. A solve is one flat
/// loop over them: most columns are so short that a loop for each would be all overhead.
#[derive(Clone, Debug)]
struct Triangle {
    starts: Vec<usize>,
    entries: Vec<Entry>,
}

impl Triangle {
    fn new() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
        }
    }

    #[inline(always)]
    fn push(&mut self, row: u32, value: f64) {
        let column = self.starts.len() as u32 - 1;
        self.entries.push(Entry { row, column, value });
    }

    fn end_column(&mut self) {
        self.starts.push(self.entries.len());
    }

    #[inline(always)]
    fn span(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    #[inline(always)]
    fn column(&self, column: usize) -> &[Entry] {
        &self.entries[self.span(column)]
    }
}

impl Entry {
    #[inline(always)]
    fn eliminate(&self, x: &mut [f64]) {
        x[self.row as usize] -= self.value * x[self.column as usize];
    }

    #[inline(always)]
    fn eliminate_transposed(&self, x: &mut [f64]) {
        x[self.column as usize] -= self.value * x[self.row as usize];
    }
}

/// `L U D`, with `D` the pivots.
#[derive(Clone, Debug)]
pub struct Lu {
    lower: Triangle,
    upper: Triangle,
    inverse_pivots: Vec<f64>,
    /// The row and the column eliminated at each step.
    rows: Vec<u32>,
    columns: Vec<u32>,
    row_scales: Vec<f64>,
    cancellation: f64,
}

impl Lu {
    pub fn new(matrix: &Sparse) -> Result<Self, Singular> {
        Self::with_ordering(matrix, &Ordering::new(matrix))
    }

    pub fn with_ordering(matrix: &Sparse, ordering: &Ordering) -> Result<Self, Singular> {
        Work::count(|work| work.factorizations += 1);
        let size = matrix.size();
        let mut lu = Self {
            lower: Triangle::new(),
            upper: Triangle::new(),
            inverse_pivots: Vec::with_capacity(size),
            rows: Vec::with_capacity(size),
            columns: ordering.0.clone(),
            row_scales: row_scales(matrix),
            cancellation: 1.0,
        };
        let mut elimination = Elimination::new(size);
        for &column in &ordering.0 {
            elimination.eliminate(&mut lu, matrix, column as usize)?;
        }
        for entry in &mut lu.lower.entries {
            entry.row = elimination.step_of_row[entry.row as usize];
        }
        for entry in &mut lu.upper.entries {
            entry.value *= lu.inverse_pivots[entry.column as usize];
        }
        Ok(lu)
    }

    /// How many entries the factors hold.
    pub fn fill(&self) -> usize {
        self.lower.entries.len() + self.upper.entries.len() + self.rows.len()
    }

    /// The worst ratio of a column's terms to its pivot: solves lose about that many roundings.
    pub fn cancellation(&self) -> f64 {
        self.cancellation
    }

    /// Replaces `b` by the solution of `A x = b`.
    pub fn solve(&self, b: &mut [f64]) {
        Work::count(|work| work.solves += 1);
        let scaled = |&row: &u32| b[row as usize] * self.row_scales[row as usize];
        let mut x: Vec<f64> = self.rows.iter().map(scaled).collect();
        for entry in &self.lower.entries {
            entry.eliminate(&mut x);
        }
        for entry in self.upper.entries.iter().rev() {
            entry.eliminate(&mut x);
        }
        for (step, value) in x.iter().enumerate() {
            b[self.columns[step] as usize] = value * self.inverse_pivots[step];
        }
    }

    /// Replaces `b` by the solution of `Aᵀ x = b`.
    pub fn solve_transposed(&self, b: &mut [f64]) {
        Work::count(|work| work.solves += 1);
        let scaled = |(&column, inverse): (&u32, &f64)| b[column as usize] * inverse;
        let mut x: Vec<f64> = self
            .columns
            .iter()
            .zip(&self.inverse_pivots)
            .map(scaled)
            .collect();
        for entry in &self.upper.entries {
            entry.eliminate_transposed(&mut x);
        }
        for entry in self.lower.entries.iter().rev() {
            entry.eliminate_transposed(&mut x);
        }
        for (&row, value) in self.rows.iter().zip(x) {
            b[row as usize] = value * self.row_scales[row as usize];
        }
    }
}

/// Powers of two, which scale exactly, that bring each row's largest entry near 1.
fn row_scales(matrix: &Sparse) -> Vec<f64> {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    let mut largest = vec![f64::MIN_POSITIVE; matrix.size()];
    for (row, _, value) in matrix.entries() {
        largest[row] = largest[row].max(value.abs());
    }
    largest
        .iter()
        .map(|x| 1.0 / f64::from_bits(x.to_bits() & EXPONENT_BITS))
        .collect()
}

/// An entry of the column being eliminated, with the sum of the moduli of its terms.
#[derive(Clone, Copy, Default)]
struct Tracked {
    value: f64,
    terms: f64,
}

/// The working state of a factorization. Until it ends, `lower` holds original row numbers.
struct Elimination {
    step_of_row: Vec<u32>,
    /// Where the search may stop in each column of `lower` (Eisenstat and Liu's pruning).
    search_ends: Vec<usize>,
    pruned: Vec<bool>,
    visited_in: Vec<u32>,
    /// The rows that the current column fills, each after all that depend on it.
    reach: Vec<u32>,
    stack: Vec<(u32, Range<usize>)>,
    column: Vec<Tracked>,
}

impl Elimination {
    fn new(size: usize) -> Self {
        Self {
            step_of_row: vec![UNPIVOTED; size],
            search_ends: Vec::with_capacity(size),
            pruned: vec![false; size],
            visited_in: vec![UNPIVOTED; size],
            reach: Vec::new(),
            stack: Vec::new(),
            column: vec![Tracked::default(); size],
        }
    }

    fn eliminate(&mut self, lu: &mut Lu, matrix: &Sparse, column: usize) -> Result<(), Singular> {
        let step = lu.rows.len();
        self.reach.clear();
        for (row, value) in matrix.column(column) {
            self.search(&lu.lower, row as u32, step as u32);
            let value = value * lu.row_scales[row];
            self.column[row] = Tracked {
                value,
                terms: value.abs(),
            };
        }
        for &row in self.reach.iter().rev() {
            let earlier = self.step_of_row[row as usize];
            if earlier != UNPIVOTED {
                let value = std::mem::take(&mut self.column[row as usize]).value;
                lu.upper.push(earlier, value);
                for below in lu.lower.column(earlier as usize) {
                    let (entry, term) = (&mut self.column[below.row as usize], below.value * value);
                    entry.value -= term;
                    entry.terms += term.abs();
                }
            }
        }
        lu.upper.end_column();

        self.reach
            .retain(|&row| self.step_of_row[row as usize] == UNPIVOTED);
        let pivot_row = self.choose_pivot(column).ok_or(Singular { column })?;
        let terms = self
            .reach
            .iter()
            .map(|&row| self.column[row as usize].terms)
            .fold(0.0, f64::max);
        let pivot = std::mem::take(&mut self.column[pivot_row as usize]);
        for &row in self.reach.iter().filter(|&&row| row != pivot_row) {
            lu.lower.push(
                row,
                std::mem::take(&mut self.column[row as usize]).value / pivot.value,
            );
        }
        lu.lower.end_column();
        lu.rows.push(pivot_row);
        lu.inverse_pivots.push(1.0 / pivot.value);
        lu.cancellation = lu.cancellation.max(terms / pivot.value.abs());
        self.step_of_row[pivot_row as usize] = step as u32;
        self.search_ends.push(lu.lower.entries.len());
        self.prune(lu, step, pivot_row);
        Ok(())
    }

    /// Depth-first search for the rows that an entry in `root` fills.
    fn search(&mut self, lower: &Triangle, root: u32, step: u32) {
        let mut next = Some(root);
        loop {
            if let Some(row) = next.filter(|&row| self.visited_in[row as usize] != step) {
                self.visited_in[row as usize] = step;
                match self.step_of_row[row as usize] {
                    UNPIVOTED => self.reach.push(row),
                    earlier => {
                        let earlier = earlier as usize;
                        self.stack
                            .push((row, lower.starts[earlier]..self.search_ends[earlier]));
                    }
                }
            }
            let Some((row, children)) = self.stack.last_mut() else {
                return;
            };
            next = children.next().map(|k| lower.entries[k].row);
            if next.is_none() {
                self.reach.push(*row);
                self.stack.pop();
            }
        }
    }

    fn choose_pivot(&self, diagonal: usize) -> Option<u32> {
        let size = |row: u32| {
            let Tracked { value, terms } = self.column[row as usize];
            if value.abs() > CANCELLED * terms && value.is_normal() {
                value.abs()
            } else {
                0.0
            }
        };
        let best = self
            .reach
            .iter()
            .copied()
            .max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        let diagonal = diagonal as u32;
        let keeps_diagonal = size(diagonal) >= DIAGONAL_PREFERENCE * size(best);
        (size(best) > 0.0).then_some(if keeps_diagonal { diagonal } else { best })
    }

    /// An earlier column that reaches the new pivot reaches its unpivoted rows through the new
    /// column, so later searches can skip them.
    fn prune(&mut self, lu: &mut Lu, step: usize, pivot_row: u32) {
        for above in lu.upper.column(step) {
            let earlier = above.row as usize;
            let reaches_pivot = || {
                lu.lower
                    .column(earlier)
                    .iter()
                    .any(|entry| entry.row == pivot_row)
            };
            if self.pruned[earlier] || !reaches_pivot() {
                continue;
            }
            let mut end = lu.lower.starts[earlier];
            for k in lu.lower.span(earlier) {
                if self.step_of_row[lu.lower.entries[k].row as usize] != UNPIVOTED {
                    lu.lower.entries.swap(k, end);
                    end += 1;
                }
            }
            self.search_ends[earlier] = end;
            self.pruned[earlier] = true;
        }
    }
}
