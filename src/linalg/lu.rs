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

/// The off-diagonal part of a triangular factor, in lines that are its columns or its rows.
#[derive(Clone, Debug)]
struct Triangle {
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Triangle {
    fn new() -> Self {
        Self {
            starts: vec![0],
            indices: Vec::new(),
            values: Vec::new(),
        }
    }

    fn push(&mut self, index: u32, value: f64) {
        self.indices.push(index);
        self.values.push(value);
    }

    fn end_line(&mut self) {
        self.starts.push(self.indices.len());
    }

    fn span(&self, line: usize) -> Range<usize> {
        self.starts[line]..self.starts[line + 1]
    }

    #[inline(always)]
    fn line(&self, line: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let span = self.span(line);
        let indices = self.indices[span.clone()].iter();
        indices
            .zip(&self.values[span])
            .map(|(&index, &value)| (index as usize, value))
    }

    #[inline(always)]
    fn subtract_line(&self, line: usize, scale: f64, x: &mut [f64]) {
        for (index, value) in self.line(line) {
            x[index] -= scale * value;
        }
    }

    #[inline(always)]
    fn dot_line(&self, line: usize, x: &[f64]) -> f64 {
        self.line(line).map(|(index, value)| value * x[index]).sum()
    }
}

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
        for row in &mut lu.lower.indices {
            *row = elimination.step_of_row[*row as usize];
        }
        Ok(lu)
    }

    /// How many entries the factors hold.
    pub fn fill(&self) -> usize {
        self.lower.values.len() + self.upper.values.len() + self.rows.len()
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
        for step in 0..x.len() {
            self.lower.subtract_line(step, x[step], &mut x);
        }
        for step in (0..x.len()).rev() {
            let value = x[step] * self.inverse_pivots[step];
            b[self.columns[step] as usize] = value;
            self.upper.subtract_line(step, value, &mut x);
        }
    }

    /// Replaces `b` by the solution of `Aᵀ x = b`.
    pub fn solve_transposed(&self, b: &mut [f64]) {
        Work::count(|work| work.solves += 1);
        let mut x: Vec<f64> = self
            .columns
            .iter()
            .map(|&column| b[column as usize])
            .collect();
        for step in 0..x.len() {
            x[step] = (x[step] - self.upper.dot_line(step, &x)) * self.inverse_pivots[step];
        }
        for step in (0..x.len()).rev() {
            x[step] -= self.lower.dot_line(step, &x);
            let row = self.rows[step] as usize;
            b[row] = x[step] * self.row_scales[row];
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
                for (below, multiplier) in lu.lower.line(earlier as usize) {
                    let (entry, term) = (&mut self.column[below], multiplier * value);
                    entry.value -= term;
                    entry.terms += term.abs();
                }
            }
        }
        lu.upper.end_line();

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
        lu.lower.end_line();
        lu.rows.push(pivot_row);
        lu.inverse_pivots.push(1.0 / pivot.value);
        lu.cancellation = lu.cancellation.max(terms / pivot.value.abs());
        self.step_of_row[pivot_row as usize] = step as u32;
        self.search_ends.push(lu.lower.indices.len());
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
            next = children.next().map(|k| lower.indices[k]);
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
        for (earlier, _) in lu.upper.line(step) {
            let span = lu.lower.span(earlier);
            if self.pruned[earlier] || !lu.lower.indices[span.clone()].contains(&pivot_row) {
                continue;
            }
            let mut end = span.start;
            for k in span {
                if self.step_of_row[lu.lower.indices[k] as usize] != UNPIVOTED {
                    lu.lower.indices.swap(k, end);
                    lu.lower.values.swap(k, end);
                    end += 1;
                }
            }
            self.search_ends[earlier] = end;
            self.pruned[earlier] = true;
        }
    }
}
