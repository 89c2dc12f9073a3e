//! The two precisions that the reference runs in, and matrices over them.

use crate::linalg::{DoubleDouble, axpy, dot};
use std::ops::{Add, AddAssign, Mul};

/// This many rows of a right factor stay in the cache while every row of the left meets them.
const CACHED_ROWS: usize = 12;
/// Rows this short are not worth a vector update each, so their product is taken by columns.
const NARROW: usize = 16;

pub(super) trait Real:
    Copy + Default + From<f64> + Add<Output = Self> + AddAssign + Mul<f64, Output = Self>
{
    /// The relative error of one operation.
    const ROUNDING: f64;

    fn from_dd(value: DoubleDouble) -> Self;
    fn rounded(self) -> f64;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;

    fn dot(x: &[Self], y: &[Self]) -> Self {
        let products = x.iter().zip(y).map(|(x, &y)| x.times(y));
        products.fold(Self::default(), Add::add)
    }

    /// `y += self · x`.
    fn axpy(self, x: &[Self], y: &mut [Self]) {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y += self.times(x));
    }
}

impl Real for f64 {
    const ROUNDING: f64 = f64::EPSILON;

    fn from_dd(value: DoubleDouble) -> Self {
        value.high
    }

    fn rounded(self) -> f64 {
        self
    }

    fn times(self, other: Self) -> Self {
        self * other
    }

    fn over(self, other: Self) -> Self {
        self / other
    }

    fn dot(x: &[Self], y: &[Self]) -> Self {
        dot(x, y)
    }

    fn axpy(self, x: &[Self], y: &mut [Self]) {
        axpy(self, x, y);
    }
}

impl Real for DoubleDouble {
    const ROUNDING: f64 = f64::EPSILON * f64::EPSILON;

    fn from_dd(value: DoubleDouble) -> Self {
        value
    }

    fn rounded(self) -> f64 {
        self.high
    }

    fn times(self, other: Self) -> Self {
        DoubleDouble::times(self, other)
    }

    fn over(self, other: Self) -> Self {
        DoubleDouble::over(self, other)
    }
}

/// A dense matrix, by rows.
pub(super) struct Dense<T> {
    pub width: usize,
    pub entries: Vec<T>,
}

impl<T: Real> Dense<T> {
    pub(super) fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.entries.chunks(self.width.max(1))
    }

    /// The entries of `self · right`, for a square `self`.
    pub(super) fn product(&self, right: &[T]) -> Vec<T> {
        let mut product = vec![T::default(); right.len()];
        if right.is_empty() {
            return product;
        }
        let width = right.len() / self.width;
        if width <= NARROW {
            let column = |k| Vec::from_iter(right[k..].iter().step_by(width).copied());
            let columns = Vec::from_iter((0..width).map(column));
            for (sums, row) in product.chunks_mut(width).zip(self.rows()) {
                for (sum, column) in sums.iter_mut().zip(&columns) {
                    *sum = T::dot(row, column);
                }
            }
            return product;
        }
        for (block, rows) in right.chunks(CACHED_ROWS * width).enumerate() {
            for (sums, factors) in product.chunks_mut(width).zip(self.rows()) {
                for (factor, row) in factors[block * CACHED_ROWS..]
                    .iter()
                    .zip(rows.chunks(width))
                {
                    if factor.rounded() != 0.0 {
                        factor.axpy(row, sums);
                    }
                }
            }
        }
        product
    }

    /// `sum += self · x`.
    pub(super) fn add_product(&self, x: &[T], sum: &mut [T]) {
        for (sum, row) in sum.iter_mut().zip(self.rows()) {
            *sum += T::dot(row, x);
        }
    }
}

/// A sparse matrix: the `(column, value)` pairs of each row.
#[derive(Clone)]
pub(super) struct SparseRows<T>(pub Vec<Vec<(usize, T)>>);

impl<T: Real> SparseRows<T> {
    pub(super) fn from_dd(rows: &SparseRows<DoubleDouble>) -> Self {
        rows.map(T::from_dd)
    }

    pub(super) fn map<U>(&self, change: impl Fn(T) -> U) -> SparseRows<U> {
        let row = |row: &Vec<(usize, T)>| row.iter().map(|&(j, x)| (j, change(x))).collect();
        SparseRows(self.0.iter().map(row).collect())
    }

    /// The leading `size` by `size` block.
    pub(super) fn leading_block(&self, size: usize) -> Self {
        let row = |row: &Vec<(usize, T)>| row.iter().filter(|e| e.0 < size).copied().collect();
        Self(self.0[..size].iter().map(row).collect())
    }

    pub(super) fn mul(&self, x: &[T]) -> Vec<T> {
        let dot = |row: &Vec<(usize, T)>| {
            let products = row.iter().map(|&(j, entry)| entry.times(x[j]));
            products.fold(T::default(), Add::add)
        };
        self.0.iter().map(dot).collect()
    }
}
