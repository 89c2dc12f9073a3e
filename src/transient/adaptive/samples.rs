//! Responses at the checked times, and the swings that errors are judged by.

use crate::linalg::{axpy, max_abs};

/// The lowest and highest deviation of each output so far.
#[derive(Clone, Debug)]
pub(super) struct Ranges(Vec<[f64; 2]>);

impl Ranges {
    pub(super) fn new(outputs: usize, has_first_row: bool) -> Self {
        Self(vec![
            if has_first_row {
                [0.0; 2]
            } else {
                [f64::INFINITY, f64::NEG_INFINITY]
            };
            outputs
        ])
    }

    /// The ranges, widened to hold `start_readings` plus each of the samples.
    pub(super) fn including(&self, start_readings: &[f64], samples: &Samples) -> Self {
        let widened = |((&range, start_readings), column): ((&[f64; 2], &f64), &Vec<f64>)| {
            column.iter().fold(range, |[low, high], x| {
                let x = start_readings + x;
                [
                    if x < low { x } else { low },
                    if x > high { x } else { high },
                ]
            })
        };
        Self(
            self.0
                .iter()
                .zip(start_readings)
                .zip(&samples.columns)
                .map(widened)
                .collect(),
        )
    }

    pub(super) fn swings(&self) -> Vec<f64> {
        self.0
            .iter()
            .map(|[low, high]| (high - low).max(0.0))
            .collect()
    }
}

/// A response at the checked times, and where it ends.
#[derive(Clone, Debug)]
pub(super) struct Samples {
    /// One for each probe.
    pub columns: Vec<Vec<f64>>,
    /// The coordinates `w` at a few of those times, and last at the end.
    pub snapshots: Vec<Vec<f64>>,
    /// The signal at the end.
    pub level: f64,
}

impl Samples {
    pub(super) fn constant(values: &[f64], rows: usize) -> Self {
        Self {
            columns: values.iter().map(|&value| vec![value; rows]).collect(),
            snapshots: Vec::new(),
            level: 0.0,
        }
    }

    pub(super) fn unshifted_at_end(&self) -> &[f64] {
        self.snapshots.last().map_or(&[], Vec::as_slice)
    }

    pub(super) fn rows(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    pub(super) fn are_finite(&self) -> bool {
        self.columns
            .iter()
            .all(|column| max_abs(column).is_finite())
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.columns
            .iter_mut()
            .zip(&other.columns)
            .for_each(|(sum, column)| axpy(1.0, column, sum));
    }
}

/// The largest difference in each column, over the rows that both have.
pub(super) fn distances(columns: &[Vec<f64>], others: &[Vec<f64>]) -> Vec<f64> {
    let distance = |(own, other): (&Vec<f64>, &Vec<f64>)| {
        max_abs(&Vec::from_iter(own.iter().zip(other).map(|(a, b)| a - b)))
    };
    columns.iter().zip(others).map(distance).collect()
}
