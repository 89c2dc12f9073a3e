//! Sparse LU factors on an AMD ordering, and their solves.
//!
//! The LU is our own because the solver needs two things that faer 0.24, rsparse 1.2 and rlu 0.7 do
//! not appear to report: the column in which a matrix is singular, for error messages, and the
//! cancellation in each pivot, which decides when to refine. On `C + γG` of `ibmpg1t` each of those
//! crates solves in about the time that this one does.

use super::{Sparse, Work, elimination::Elimination};

/// No pivot was left for a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is singular in column {column}")]
pub struct Singular {
    pub column: usize,
}

/// A fill-reducing order of elimination. It serves every matrix with a like pattern.
#[derive(Clone, Debug)]
pub struct Ordering(pub(super) Vec<u32>);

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

/// An off-diagonal entry of a unit triangular factor.
#[derive(Clone, Copy, Debug)]
struct Entry {
    row: u32,
    column: u32,
    value: f64,
}

impl Entry {
    #[inline(always)]
    fn eliminate(&self, x: &mut [f64]) {
        x[self.row as usize] -= self.value * x[self.column as usize];
    }
}

/// Eliminates with the transposes of `entries`. Those of one column all add to one unknown, which
/// is held in a register meanwhile.
#[inline(always)]
fn eliminate_transposed<'a>(entries: impl Iterator<Item = &'a Entry>, x: &mut [f64]) {
    let Some(mut sum) = x.first().copied() else {
        return;
    };
    let mut column = 0;
    for entry in entries {
        if entry.column as usize != column {
            x[column] = sum;
            column = entry.column as usize;
            sum = x[column];
        }
        sum -= entry.value * x[entry.row as usize];
    }
    x[column] = sum;
}

/// `L U D`, with `D` the pivots.
#[derive(Clone, Debug)]
pub struct Lu {
    /// Column by column. A solve is one flat loop over each factor: most columns are so short that
    /// a loop for each would be all overhead.
    lower: Vec<Entry>,
    upper: Vec<Entry>,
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
            lower: Vec::new(),
            upper: Vec::new(),
            inverse_pivots: Vec::with_capacity(size),
            rows: Vec::with_capacity(size),
            columns: ordering.0.clone(),
            row_scales: row_scales(matrix),
            cancellation: 1.0,
        };
        let mut elimination = Elimination::new(size);
        for (step, &column) in (0..).zip(&ordering.0) {
            let scaled = |(row, value): (usize, f64)| (row, value * lu.row_scales[row]);
            let entries = matrix.column(column as usize).map(scaled);
            let upper = |row, value| {
                lu.upper.push(Entry {
                    row,
                    column: step,
                    value,
                })
            };
            let pivot = elimination.eliminate(entries, column, upper);
            let pivot = pivot.ok_or(Singular {
                column: column as usize,
            })?;
            lu.rows.push(pivot.row);
            lu.inverse_pivots.push(1.0 / pivot.value);
            lu.cancellation = lu.cancellation.max(pivot.cancellation);
        }
        elimination.visit_lower(|row, column, value| lu.lower.push(Entry { row, column, value }));
        for entry in &mut lu.upper {
            entry.value *= lu.inverse_pivots[entry.column as usize];
        }
        Ok(lu)
    }

    /// How many entries the factors hold.
    pub fn fill(&self) -> usize {
        self.lower.len() + self.upper.len() + self.rows.len()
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
        for entry in &self.lower {
            entry.eliminate(&mut x);
        }
        for entry in self.upper.iter().rev() {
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
        eliminate_transposed(self.upper.iter(), &mut x);
        eliminate_transposed(self.lower.iter().rev(), &mut x);
        for (&row, value) in self.rows.iter().zip(x) {
            b[row as usize] = value * self.row_scales[row as usize];
        }
    }
}

/// Powers of two, which scale exactly, that bring each row's largest entry near 1.
pub(super) fn row_scales(matrix: &Sparse) -> Vec<f64> {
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
