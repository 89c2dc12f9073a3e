//! The times of the output rows.

use crate::krylov::is_before;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub start: f64,
    pub step: f64,
    pub stop: f64,
}

impl Span {
    /// The output times: `start + k · step` while that is before the stop, then the stop.
    pub fn times(&self) -> Vec<f64> {
        // In whole decimal units the third row of 10 ps is 3e-11, not 3.0000000000000004e-11.
        let is_whole = |time: f64, units: f64| (time * units).round() / units == time;
        let mut decades = std::iter::successors(Some(1.0), |units| Some(units * 10.0)).take(23);
        let (start, step, units) =
            match decades.find(|&u| is_whole(self.start, u) && is_whole(self.step, u)) {
                Some(units) => (
                    (self.start * units).round(),
                    (self.step * units).round(),
                    units,
                ),
                None => (self.start, self.step, 1.0),
            };
        let rows = ((self.stop - self.start) / self.step).ceil() as usize;
        let grid = (0..=rows).map(|row| (start + row as f64 * step) / units);
        grid.take_while(|&time| is_before(time, self.stop))
            .chain([self.stop])
            .collect()
    }
}
