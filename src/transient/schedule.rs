//! Where fixed steps begin and end: every `h`, and at each corner of the sources.

use crate::{krylov::is_before, system::System};

/// A step this close to a corner, as a fraction of `h`, is stretched to reach it.
const SLIVER: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub start: f64,
    pub end: f64,
    /// Exactly `h` for a whole step, whatever the rounding of the two ends.
    pub length: f64,
    /// The step starts at time 0 or at a corner.
    pub after_corner: bool,
}

pub struct Schedule {
    h: f64,
    /// The corners still ahead and the end of the run, latest first.
    stops: Vec<f64>,
    last_corner: f64,
    steps_since_corner: usize,
}

impl Schedule {
    pub fn new(system: &System, h: f64, end: f64) -> Self {
        let corners = system
            .corners()
            .into_iter()
            .filter(|&corner| is_before(corner, end));
        Self {
            h,
            stops: corners.chain((end > 0.0).then_some(end)).rev().collect(),
            last_corner: 0.0,
            steps_since_corner: 0,
        }
    }

    pub fn is_over(&self) -> bool {
        self.stops.is_empty()
    }

    /// The end of the run; `None` once the schedule is over.
    pub(super) fn end(&self) -> Option<f64> {
        self.stops.first().copied()
    }

    pub(super) fn abandon(&mut self) {
        self.stops.clear();
    }
}

impl Iterator for Schedule {
    type Item = Interval;

    fn next(&mut self) -> Option<Interval> {
        let (&stop, after_corner) = (self.stops.last()?, self.steps_since_corner == 0);
        let start = self.last_corner + self.steps_since_corner as f64 * self.h;
        self.steps_since_corner += 1;
        let (mut end, mut length) = (
            self.last_corner + self.steps_since_corner as f64 * self.h,
            self.h,
        );
        if !is_before(end + SLIVER * self.h, stop) {
            if is_before(stop, end) || is_before(end, stop) {
                length = stop - start;
            }
            self.stops.pop();
            (end, self.last_corner, self.steps_since_corner) = (stop, stop, 0);
        }
        Some(Interval {
            start,
            end,
            length,
            after_corner,
        })
    }
}
