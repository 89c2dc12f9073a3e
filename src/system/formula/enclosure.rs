//! The range of a formula over an interval of time, by interval arithmetic with no directed rounding.

use crate::netlist::{Formula, Operation};
use std::f64::consts::{FRAC_PI_2, TAU};

/// An exponent that moves by less than this cannot rise and fall unseen between a window's samples.
const SMOOTH_EXPONENT: f64 = 16.0;
/// Beyond this an exponential is lost in rounding beside 1, or 1 beside it.
const SATURATED: f64 = 40.0;
/// A power up to this has tails that are wide enough to show its peak.
const BROAD_POWER: f64 = 8.0;

/// An interval that holds a step's values, and what else may happen over that time.
#[derive(Clone, Copy, Default)]
pub(super) struct Enclosure {
    low: f64,
    high: f64,
    /// There may be a corner or a jump.
    pub(super) may_switch: bool,
    /// There may be a peak whose tails are too flat to show in samples, as a Gaussian's are.
    pub(super) may_hide_a_peak: bool,
}

impl Enclosure {
    pub(super) fn is_bounded(&self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    fn is_zero(&self) -> bool {
        self.low == 0.0 && self.high == 0.0
    }

    fn contains(&self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// Sets the interval to the hull of the values that are not NaN, or to NaN if all are.
    fn set_to_hull(&mut self, values: &[f64]) {
        self.low = values.iter().fold(f64::NAN, |low, &value| low.min(value));
        self.high = values.iter().fold(f64::NAN, |high, &value| high.max(value));
    }
}

fn is_steep(low: f64, high: f64) -> bool {
    high - low > SMOOTH_EXPONENT && high > -SATURATED && low < SATURATED
}

pub(super) fn enclose(formula: &Formula, start: f64, end: f64) -> Enclosure {
    let mut all = vec![Enclosure::default(); formula.steps().len()];
    for (index, step) in formula.steps().iter().enumerate() {
        all[index] = apply(
            &step.operation,
            step.arguments.map(|k| all[k]),
            [start, end],
        );
    }
    all[all.len() - 1]
}

fn apply(operation: &Operation, [x, y, z]: [Enclosure; 3], times: [f64; 2]) -> Enclosure {
    use Operation::*;
    let at = |x, y| operation.apply([x, y, 0.0], 0.0);
    let corners = |x: Enclosure| {
        [
            at(x.low, y.low),
            at(x.low, y.high),
            at(x.high, y.low),
            at(x.high, y.high),
        ]
    };
    let mut result = Enclosure {
        may_switch: x.may_switch || y.may_switch || z.may_switch,
        may_hide_a_peak: x.may_hide_a_peak || y.may_hide_a_peak || z.may_hide_a_peak,
        ..x
    };
    match operation {
        Constant(_) | Time => {
            result = Enclosure::default();
            result.set_to_hull(&times.map(|time| operation.apply([0.0; 3], time)));
        }
        Add => result.set_to_hull(&[x.low + y.low, x.high + y.high]),
        Multiply if x.is_zero() => return x,
        Multiply if y.is_zero() => return y,
        Divide if y.low < 0.0 && y.high >= 0.0 => {
            result.set_to_hull(&[f64::NEG_INFINITY, f64::INFINITY])
        }
        Multiply | Divide => result.set_to_hull(&corners(x)),
        Power => {
            let is_whole = y.low == y.high && y.low.fract() == 0.0;
            let base = Enclosure {
                low: if is_whole || x.high < 0.0 {
                    x.low
                } else {
                    x.low.max(0.0)
                },
                ..x
            };
            result.set_to_hull(&corners(base));
            if base.low < 0.0 && base.high >= 0.0 {
                result.set_to_hull(&[result.low, result.high, at(0.0, y.low), at(-0.0, y.low)]);
            }
            if y.low != y.high || y.low.abs() > BROAD_POWER {
                let (a, b) = (result.low.abs(), result.high.abs());
                let least = if result.contains(0.0) { 0.0 } else { a.min(b) };
                result.may_hide_a_peak |= is_steep(least.ln(), a.max(b).ln());
            }
        }
        Sin => {
            let passes = |angle: f64| ((x.high - angle) / TAU).floor() * TAU + angle >= x.low;
            let (top, bottom) = (passes(FRAC_PI_2), passes(-FRAC_PI_2));
            let extreme = |is_passed, value| if is_passed { value } else { f64::NAN };
            result.set_to_hull(&[
                x.low.sin(),
                x.high.sin(),
                extreme(top, 1.0),
                extreme(bottom, -1.0),
            ]);
        }
        Ln if x.contains(0.0) => result.set_to_hull(&[f64::NEG_INFINITY, x.high.ln()]),
        Asin if x.low <= 1.0 && x.high >= -1.0 => {
            result.set_to_hull(&[x.low.max(-1.0).asin(), x.high.min(1.0).asin()])
        }
        Exp | Ln | Tanh | Asin | Atan | Floor => {
            result.set_to_hull(&[at(x.low, 0.0), at(x.high, 0.0)]);
            result.may_switch |= matches!(operation, Floor) && result.low < result.high;
            result.may_hide_a_peak |= matches!(operation, Exp | Tanh) && is_steep(x.low, x.high);
        }
        Select if x.low <= 0.0 && x.high > 0.0 => {
            result.set_to_hull(&[y.low, y.high, z.low, z.high]);
            result.may_switch = true;
        }
        Select => return if x.low > 0.0 { y } else { z },
        Table(points) => {
            result.set_to_hull(&[at(x.low, 0.0), at(x.high, 0.0)]);
            let [first, last] =
                [x.low, x.high].map(|x| points.partition_point(|point| point[0] <= x));
            for point in points.get(first..last).unwrap_or_default() {
                result.set_to_hull(&[result.low, result.high, point[1]]);
                result.may_switch = true;
            }
        }
    }
    result
}
