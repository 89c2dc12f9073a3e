//! Square sparse matrices, by columns.

use super::DoubleDouble;
use nalgebra::DMatrix;
use std::ops::Range;

/// Each entry also keeps what rounding cut from the sum that made it. Without that, 1 µΩ beside
/// 1 MΩ would leave four digits of the smaller conductance.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparse {
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
    remainders: Vec<f64>,
    /// The column of each entry. A flat loop beats a nested one on columns this short.
    columns: Vec<u32>,
}

impl Sparse {
    /// Sums `(row, column, value)` terms. Entries that come to zero are dropped.
    pub fn from_terms<T: Into<DoubleDouble> + Copy>(
        size: usize,
        terms: &[(usize, usize, T)],
    ) -> Self {
        let mut ends = vec![0; size + 1];
        for &(_, column, _) in terms {
            ends[column + 1] += 1;
        }
        for column in 0..size {
            ends[column + 1] += ends[column];
        }
        let mut sorted = vec![(0, DoubleDouble::default()); terms.len()];
        for &(row, column, value) in terms {
            sorted[ends[column]] = (row as u32, value.into());
            ends[column] += 1;
        }

        let mut matrix = Self {
            starts: vec![0],
            rows: Vec::new(),
            values: Vec::new(),
            remainders: Vec::new(),
            columns: Vec::new(),
        };
        let mut begin = 0;
        for (column, &end) in ends[..size].iter().enumerate() {
            sorted[begin..end].sort_by_key(|term| term.0);
            for same_row in sorted[begin..end].chunk_by(|a, b| a.0 == b.0) {
                let sum = same_row[1..]
                    .iter()
                    .fold(same_row[0].1, |sum, term| sum + term.1);
                if sum.high != 0.0 {
                    matrix.rows.push(same_row[0].0);
                    matrix.columns.push(column as u32);
                    matrix.values.push(sum.high);
                    matrix.remainders.push(sum.low);
                }
            }
            matrix.starts.push(matrix.rows.len() as u32);
            begin = end;
        }
        matrix
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// `(row, column, value)`, column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let places = self.rows.iter().zip(&self.columns);
        places
            .zip(&self.values)
            .map(|((&i, &j), &value)| (i as usize, j as usize, value))
    }

    /// The entries to double-double precision.
    pub fn entries_dd(&self) -> impl Iterator<Item = (usize, usize, DoubleDouble)> + '_ {
        let entries = self.entries().zip(&self.remainders);
        entries.map(|((i, j, high), &low)| (i, j, DoubleDouble { high, low }))
    }

    /// `(row, value)` down one column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.positions(column)
            .map(|k| (self.rows[k] as usize, self.values[k]))
    }

    pub fn column_dd(&self, column: usize) -> impl Iterator<Item = (usize, DoubleDouble)> + '_ {
        let entry = |k: usize| DoubleDouble {
            high: self.values[k],
            low: self.remainders[k],
        };
        self.positions(column)
            .map(move |k| (self.rows[k] as usize, entry(k)))
    }

    fn positions(&self, column: usize) -> Range<usize> {
        self.starts[column] as usize..self.starts[column + 1] as usize
    }

    pub(super) fn pattern(&self) -> (&[u32], &[u32]) {
        (&self.starts, &self.rows)
    }

    pub fn mul(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size()];
        self.mul_into(x, &mut product);
        product
    }

    pub fn mul_into(&self, x: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        for (i, j, value) in self.entries() {
            product[i] += value * x[j];
        }
    }

    pub fn mul_transposed(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size()];
        for (i, j, value) in self.entries() {
            product[j] += value * x[i];
        }
        product
    }

    /// `xᵀ self x`.
    pub fn quadratic_form(&self, x: &[f64]) -> f64 {
        super::dot(x, &self.mul(x))
    }

    /// `sum += self · x`, to double-double precision.
    pub fn add_product_dd(&self, x: &[f64], sum: &mut [DoubleDouble]) {
        for (i, j, value) in self.entries_dd() {
            sum[i] += value * x[j];
        }
    }

    /// `b − self · x`, rounded once.
    pub fn residual<T: Into<DoubleDouble> + Copy>(&self, b: &[T], x: &[f64]) -> Vec<f64> {
        let mut excess: Vec<DoubleDouble> = b.iter().map(|&b| b.into() * -1.0).collect();
        self.add_product_dd(x, &mut excess);
        excess.iter().map(|excess| -excess.high).collect()
    }

    /// `self + scale · other`.
    pub fn plus_scaled(&self, scale: f64, other: &Self) -> Self {
        let scaled = other
            .entries_dd()
            .map(|(i, j, value)| (i, j, value * scale));
        Self::from_terms(
            self.size(),
            &self.entries_dd().chain(scaled).collect::<Vec<_>>(),
        )
    }

    pub fn to_dense(&self) -> DMatrix<f64> {
        let mut dense = DMatrix::zeros(self.size(), self.size());
        for (i, j, value) in self.entries() {
            dense[(i, j)] = value;
        }
        dense
    }
}
