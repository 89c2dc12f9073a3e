//! The record of the steps taken, within a bound on its memory.

use crate::transient::AdaptiveStepRecord;
use nalgebra::DMatrix;
use std::sync::Arc;

/// The entries of all stored `H_m`, 2 MB. The first is stored whatever its size.
const MAX_ENTRIES: usize = 250_000;

#[derive(Default)]
pub(super) struct History {
    pub records: Vec<AdaptiveStepRecord>,
    /// One step in `2^halvings` keeps its `H_m`.
    halvings: u32,
    entries: usize,
}

impl History {
    pub(super) fn push(&mut self, (start, end): (f64, f64), gamma: f64, hessenberg: DMatrix<f64>) {
        let is_kept = self.records.len().trailing_zeros() >= self.halvings;
        if is_kept && !self.records.is_empty() {
            self.entries += hessenberg.len();
        }
        self.records.push(AdaptiveStepRecord {
            start,
            end,
            gamma,
            m: hessenberg.nrows(),
            hessenberg: is_kept.then(|| Arc::new(hessenberg)),
        });
        while self.entries > MAX_ENTRIES {
            let stride = 1 << self.halvings;
            for record in self.records.iter_mut().skip(stride).step_by(2 * stride) {
                self.entries -= record.hessenberg.take().map_or(0, |matrix| matrix.len());
            }
            self.halvings += 1;
        }
    }
}
