//! What a frequency response does between two frequencies, judged by its values and slopes there.
//!
//! The slopes predict the change of `ln H`. Where the values bear that out, the prediction gives
//! the whole turns of the phase. Where they do not, another frequency is needed.

use crate::linalg::Complex;
use std::f64::consts::{PI, TAU};

/// A pole or zero narrower than this, as a fraction of its frequency, counts as lossless.
pub const LOSSLESS: f64 = 1e-12;
/// A lossless one is approached to this fraction of its frequency.
pub const APPROACH: f64 = 1e-5;
/// With a longer step, in radians, a ripple in the delay could hide a whole turn.
const MOST_TURN: f64 = 3.0;
/// A reflection's ripple turns twice as fast as the phase, so a longer step could hide its peak.
const MOST_TURN_FOR_RIPPLE: f64 = 1.2;
/// Of the slopes' difference times the step. A narrow pole between the ends gives at least 4.
const MOST_BEND: f64 = 2.0;
/// Of the change in `ln H` from its prediction.
const MOST_MISS: f64 = 0.7;
/// A miss may come from a wide curve that hides nothing, so it counts for less than an overshoot.
const MISS_WEIGHT: f64 = 0.1;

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
    /// A zero has no phase and no peak.
    fn is_defined(self) -> bool {
        self.0.slope.is_finite() && self.1.slope.is_finite()
    }

    /// The change of `ln H` that each end's slope predicts.
    fn predictions(self) -> [Complex; 2] {
        let step = (self.1.hertz / self.0.hertz).ln();
        [self.0.slope * step, self.1.slope * step]
    }

    /// The change of `ln H` whose imaginary part is nearest to `turn`.
    fn change(self, turn: f64) -> Complex {
        let change = self.1.value.ln() - self.0.value.ln();
        change + Complex::I * TAU * ((turn - change.im) / TAU).round()
    }

    /// The change of `ln H` and its distance from the prediction, if that can be trusted.
    fn followed(self) -> Option<(Complex, f64)> {
        let [a, b] = self.predictions();
        let predicted = (a + b) / 2.0;
        let change = self.change(predicted.im);
        let miss = (change - predicted).norm();
        let is_short = a.im.abs().max(b.im.abs()) <= MOST_TURN && (a - b).norm() <= MOST_BEND;
        (is_short && miss <= MOST_MISS).then_some((change, miss))
    }

    /// The complex frequency and the order of a pole or zero between the ends, if one explains both
    /// slopes. Near it, `d ln H / df = order / (f − place)`, with a negative order for a pole.
    fn singularity(self) -> Option<(Complex, f64)> {
        let [a, b] = [self.0, self.1].map(|it| it.hertz * it.slope.finv());
        let order = (self.1.hertz - self.0.hertz) * (b - a).finv();
        let (place, whole) = (self.0.hertz - order * a, order.re.round());
        let fits = whole != 0.0 && (order - whole).norm() < 0.2;
        (fits && self.holds(place.re)).then_some((place, whole))
    }

    fn holds(self, hertz: f64) -> bool {
        let margin = 0.1 * LOSSLESS * hertz;
        self.0.hertz + margin < hertz && hertz < self.1.hertz - margin
    }

    /// The order of a lossless pole or zero that both ends have approached.
    pub fn lossless_order(self) -> Option<f64> {
        (self.1.hertz - self.0.hertz <= 4.0 * APPROACH * self.0.hertz).then_some(())?;
        let (place, order) = self.singularity()?;
        (place.im.abs() < LOSSLESS * place.re).then_some(order)
    }

    /// The change of phase in radians, if it can be followed. A lossless pole or zero turns it as
    /// one with a little loss would.
    pub fn turn(self) -> Option<f64> {
        match self.lossless_order() {
            Some(order) => Some(self.change(order * PI).im),
            None => self.followed().map(|it| it.0.im),
        }
    }

    /// An estimate of how far `ln |H|` goes beyond the ends' values. It is `f64::MAX` if only the
    /// phase can be followed, and infinite if neither can.
    pub fn hidden(self) -> f64 {
        if !self.is_defined() || self.lossless_order().is_some() {
            return 0.0;
        }
        let [a, b] = self.predictions().map(|it| it.re);
        let overshoot = match a * b < 0.0 {
            true => (a * a).min(b * b) / (2.0 * (a - b).abs()),
            false => 0.0,
        };
        let Some((change, miss)) = self.followed() else {
            return f64::INFINITY;
        };
        // Where the size falls about as fast as the phase, as in an RC line, no reflection returns.
        match change.im.abs() > MOST_TURN_FOR_RIPPLE.max(2.0 * change.re.abs()) {
            true => f64::MAX,
            false => overshoot.max(MISS_WEIGHT * miss),
        }
    }

    /// The frequency between the ends that tells most, unless they are too near for another.
    pub fn split(self) -> Option<f64> {
        let (low, high) = (self.0.hertz, self.1.hertz);
        let aimed = self.singularity().and_then(|(place, _)| {
            // A narrow one is bracketed first, since a point on a lossless pole has no value.
            let (width, beside) = (place.im.abs(), APPROACH * place.re);
            let bracket = [(-beside, beside), (beside, beside)].into_iter();
            let bracket = bracket.filter(|_| width < beside);
            let across = [(0.0, width), (-width, width), (width, width)];
            bracket.chain(across).find_map(|(offset, room)| {
                let hertz = place.re + offset;
                (low + room / 2.0 < hertz && hertz < high - room / 2.0).then_some(hertz)
            })
        });
        let hertz = aimed.unwrap_or(low * (high / low).sqrt());
        self.holds(hertz).then_some(hertz)
    }
}
