//! The two precisions that the reference runs in, and matrices over them.

use crate::linalg::{Wide, dot};
use nalgebra::DMatrixView;
use std::ops::{Add, AddAssign, Mul};

pub trait Real:
    Copy + Default + From<f64> + Add<Output = Self> + AddAssign + Mul<f64, Output = Self>
{
    /// The relative error of one operation.
    const ROUNDING: f64;

    fn from_wide(value: Wide) -> Self;
    fn rounded(self) -> f64;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;

    fn dot(x: &[Self], y: &[Self]) -> Self {
        let products = x.iter().zip(y).map(|(x, &y)| x.times(y));
        products.fold(Self::default(), Add::add)
    }

    /// The entries of `left · right`, for a square `left`.
    fn product(left: &Dense<Self>, right: &[Self]) -> Vec<Self> {
        let width = right.len() / left.width;
        let mut product = vec![Self::default(); right.len()];
        for (sums, factors) in product.chunks_mut(width).zip(left.rows()) {
            for (factor, row) in factors.iter().zip(right.chunks(width)) {
                for (sum, &entry) in sums.iter_mut().zip(row) {
                    *sum += factor.times(entry);
                }
            }
        }
        product
    }
}

impl Real for f64 {
    const ROUNDING: f64 = f64::EPSILON;

    fn from_wide(value: Wide) -> Self {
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

    fn product(left: &Dense<Self>, right: &[Self]) -> Vec<Self> {
        // nalgebra stores by columns, so it sees the transposes.
        let size = left.width;
        let left = DMatrixView::from_slice(&left.entries, size, size);
        let right = DMatrixView::from_slice(right, right.len() / size, size);
        (right * left).data.into()
    }
}

impl Real for Wide {
    const ROUNDING: f64 = f64::EPSILON * f64::EPSILON;

    fn from_wide(value: Wide) -> Self {
        value
    }

    fn rounded(self) -> f64 {
        self.high
    }

    fn times(self, other: Self) -> Self {
        self * other.high + Self::from(self.high * other.low)
    }

    fn over(self, other: Self) -> Self {
        let quotient = self.high / other.high;
        let rest = self + other * -quotient;
        Self::from(quotient) + Self::from(rest.high / other.high)
    }
}

/// A dense matrix, by rows.
pub struct Dense<T> {
    pub width: usize,
    pub entries: Vec<T>,
}

impl<T: Real> Dense<T> {
    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.entries.chunks(self.width.max(1))
    }

    /// `sum += self · x`.
    pub fn add_product(&self, x: &[T], sum: &mut [T]) {
        for (sum, row) in sum.iter_mut().zip(self.rows()) {
            *sum += T::dot(row, x);
        }
    }
}

/// A sparse matrix: the `(column, value)` pairs of each row.
#[derive(Clone)]
pub struct Rows<T>(pub Vec<Vec<(usize, T)>>);

impl<T: Real> Rows<T> {
    pub fn from_wide(rows: &Rows<Wide>) -> Self {
        rows.map(T::from_wide)
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Rows<U> {
        let row = |row: &Vec<(usize, T)>| row.iter().map(|&(j, x)| (j, change(x))).collect();
        Rows(self.0.iter().map(row).collect())
    }

    /// The leading `size` by `size` block.
    pub fn corner(&self, size: usize) -> Self {
        let row = |row: &Vec<(usize, T)>| row.iter().filter(|e| e.0 < size).copied().collect();
        Self(self.0[..size].iter().map(row).collect())
    }

    pub fn mul(&self, x: &[T]) -> Vec<T> {
        let dot = |row: &Vec<(usize, T)>| {
            let products = row.iter().map(|&(j, entry)| entry.times(x[j]));
            products.fold(T::default(), Add::add)
        };
        self.0.iter().map(dot).collect()
    }
}
