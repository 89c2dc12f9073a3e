//! Whether a frequency response `H` is resolved between two frequencies, from its values and
//! slopes.
//!
//! The slopes predict the change of `ln H`. Where the values agree with the prediction, it gives
//! the multiple of 2π that unwraps the phase. Where they do not, another frequency is needed.

use crate::linalg::Complex;
use std::f64::consts::{PI, TAU};

/// A pole or zero narrower than this, as a fraction of its frequency, counts as lossless.
pub const LOSSLESS_WIDTH: f64 = 1e-12;
/// A lossless pole or zero is approached to this fraction of its frequency.
pub const CLOSEST_APPROACH: f64 = 1e-5;
/// The limit on the change of phase, in radians. Past it, a ripple in the delay could hide 2π.
const MAX_PHASE_STEP: f64 = 3.0;
/// A reflection's ripple turns twice as fast as the phase, so a longer step could hide its peak.
const MAX_PHASE_STEP_FOR_RIPPLE: f64 = 1.2;
/// The limit on the difference of the two ends' predictions. A narrow pole between them gives at
/// least 4.
const MAX_SLOPE_CHANGE: f64 = 2.0;
/// The limit on the distance of the change in `ln H` from its prediction.
const MAX_PREDICTION_ERROR: f64 = 0.7;
/// A prediction error may come from a wide curve that hides nothing, so it counts for less than an
/// overshoot.
const PREDICTION_ERROR_WEIGHT: f64 = 0.1;

/// One output at one frequency.
#[derive(Clone, Copy)]
pub struct Sample {
    pub hertz: f64,
    pub value: Complex,
    /// `d ln H / d ln ω`; undefined where the value is zero to rounding.
    pub slope: Complex,
}

/// Two neighbouring samples, the lower first.
#[derive(Clone, Copy)]
pub struct Interval(pub Sample, pub Sample);

impl Interval {
    /// False if either end is a zero of `H`, which has no phase and no slope.
    fn is_defined(self) -> bool {
        self.0.slope.is_finite() && self.1.slope.is_finite()
    }

    /// The change of `ln H` that each end's slope predicts.
    fn predictions(self) -> [Complex; 2] {
        let step = (self.1.hertz / self.0.hertz).ln();
        [self.0.slope * step, self.1.slope * step]
    }

    /// The change of `ln H` whose imaginary part is nearest to `phase_change`.
    fn change(self, phase_change: f64) -> Complex {
        let change = self.1.value.ln() - self.0.value.ln();
        change + Complex::I * TAU * ((phase_change - change.im) / TAU).round()
    }

    /// The unwrapped change of `ln H` and its distance from the prediction, if that can be trusted.
    fn unwrapped_change(self) -> Option<(Complex, f64)> {
        let [a, b] = self.predictions();
        let predicted = (a + b) / 2.0;
        let change = self.change(predicted.im);
        let prediction_error = (change - predicted).norm();
        let is_short =
            a.im.abs().max(b.im.abs()) <= MAX_PHASE_STEP && (a - b).norm() <= MAX_SLOPE_CHANGE;
        (is_short && prediction_error <= MAX_PREDICTION_ERROR).then_some((change, prediction_error))
    }

    /// The complex frequency and the order of a pole or zero between the ends, if one explains both
    /// slopes. Near it, `d ln H / df = order / (f − place)`, with a negative order for a pole.
    fn singularity(self) -> Option<(Complex, f64)> {
        let [a, b] = [self.0, self.1].map(|it| it.hertz * it.slope.finv());
        let order = (self.1.hertz - self.0.hertz) * (b - a).finv();
        let (place, whole) = (self.0.hertz - order * a, order.re.round());
        let fits = whole != 0.0 && (order - whole).norm() < 0.2;
        (fits && self.contains(place.re)).then_some((place, whole))
    }

    fn contains(self, hertz: f64) -> bool {
        let margin = 0.1 * LOSSLESS_WIDTH * hertz;
        self.0.hertz + margin < hertz && hertz < self.1.hertz - margin
    }

    /// The order of a lossless pole or zero that both ends have approached.
    pub fn lossless_order(self) -> Option<f64> {
        (self.1.hertz - self.0.hertz <= 4.0 * CLOSEST_APPROACH * self.0.hertz).then_some(())?;
        let (place, order) = self.singularity()?;
        (place.im.abs() < LOSSLESS_WIDTH * place.re).then_some(order)
    }

    /// The unwrapped change of phase in radians, if it is known. A lossless pole or zero turns the
    /// phase as one with a little loss would.
    pub fn phase_change(self) -> Option<f64> {
        match self.lossless_order() {
            Some(order) => Some(self.change(order * PI).im),
            None => self.unwrapped_change().map(|it| it.0.im),
        }
    }

    /// An estimate of how far `ln |H|` goes beyond the ends' values. It is `f64::MAX` if only the
    /// phase is resolved, and infinite if the phase cannot be unwrapped either.
    pub fn unresolved_gain(self) -> f64 {
        if !self.is_defined() || self.lossless_order().is_some() {
            return 0.0;
        }
        let [a, b] = self.predictions().map(|it| it.re);
        let overshoot = match a * b < 0.0 {
            true => (a * a).min(b * b) / (2.0 * (a - b).abs()),
            false => 0.0,
        };
        let Some((change, prediction_error)) = self.unwrapped_change() else {
            return f64::INFINITY;
        };
        // Where the size falls about as fast as the phase, as in an RC line, no reflection returns.
        match change.im.abs() > MAX_PHASE_STEP_FOR_RIPPLE.max(2.0 * change.re.abs()) {
            true => f64::MAX,
            false => overshoot.max(PREDICTION_ERROR_WEIGHT * prediction_error),
        }
    }

    /// The frequency to sample next: at a pole or zero if one is indicated, else the geometric
    /// mean. `None` if the ends are too close together.
    pub fn split(self) -> Option<f64> {
        let (low, high) = (self.0.hertz, self.1.hertz);
        let aimed = self.singularity().and_then(|(place, _)| {
            // A narrow pole or zero is bracketed first, since `H` has no value on a lossless pole.
            let (width, beside) = (place.im.abs(), CLOSEST_APPROACH * place.re);
            let bracket = [(-beside, beside), (beside, beside)].into_iter();
            let bracket = bracket.filter(|_| width < beside);
            let across = [(0.0, width), (-width, width), (width, width)];
            bracket.chain(across).find_map(|(offset, room)| {
                let hertz = place.re + offset;
                (low + room / 2.0 < hertz && hertz < high - room / 2.0).then_some(hertz)
            })
        });
        let hertz = aimed.unwrap_or(low * (high / low).sqrt());
        self.contains(hertz).then_some(hertz)
    }
}
