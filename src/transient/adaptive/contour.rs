//! Where a mode that the basis lacks could lie, and how strongly the input would drive it there.
//!
//! The error is an inverse Laplace transform, along a contour to the right of every mode. Up to
//! the fastest possible ringing that is the line `Re p = σ`. Beyond, it bends to the left, since
//! what is faster must have decayed by the first row after a corner:
//!
//! ```text
//! p(ω) = σ − D(ω)/delay + iω,    D(ω) = (delay · max(ω − bend, 0) / 2)²
//! ```
//!
//! The input's transform is bounded through integration by parts, once or twice, as if all its jumps
//! and changes of slope added in phase:
//!
//! ```text
//! |ŝ(p)| ≤ min(variation, jumps + kinks/|p|) / |p|
//! ```
//!
//! An exponential term of the input adds its curvature to `kinks`, and most near its own exponent.

use crate::krylov::{Piece, is_before};
use crate::linalg::{Complex, phi};

const POINTS_PER_DECADE: f64 = 12.0;
/// A mode this much faster than `1/γ` has a Ritz value of little but rounding, and counts as instant.
const FASTEST: f64 = 1e11;
/// The bent part ends where a mode has decayed by this many factors of e.
const DECAYED: f64 = 80.0;
/// A term of the input that lasts this many radians makes a peak that the points could miss.
const NARROW: f64 = 6.0;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub exponent: Complex,
    /// The bound on `|ŝ(p)|`, times `growth`.
    pub input_gain: f64,
    /// `exp(σh − D − 1)`: how much a mode at this point grows or decays before it is read.
    pub growth: f64,
}

/// An exponential term of the input. `curvature` is `|weight| |exponent|²` summed over its two
/// ends, and `width`, one over its duration, is that of its peak in the transform.
struct ExponentialTerm {
    exponent: Complex,
    curvature: f64,
    width: f64,
}

/// What the contours of one step share, whatever their σ.
pub(super) struct ContourShape {
    /// The step's length `h`.
    length: f64,
    /// The shortest time from a corner to a row, or to the end.
    pub delay: f64,
    /// The angular frequencies at which the contours bend, and end.
    bend: f64,
    top: f64,
    /// The sums of the input's jumps, of its changes of slope, and of all its rises and falls.
    jumps: f64,
    kinks: f64,
    variation: f64,
    exponentials: Vec<ExponentialTerm>,
}

impl ContourShape {
    pub(super) fn new(
        signal: &[Piece],
        rows: &[f64],
        end: f64,
        ringing_limit: f64,
        gamma: f64,
    ) -> Self {
        let mut contours = Self {
            length: end - signal[0].start,
            delay: end - signal[0].start,
            // A point or two must lie past the fastest mode before the contour turns.
            bend: 2.0 * ringing_limit,
            top: FASTEST / gamma,
            jumps: 0.0,
            kinks: 0.0,
            variation: 0.0,
            exponentials: Vec::new(),
        };
        let mut before = Piece::default();
        for (index, piece) in signal.iter().enumerate() {
            let stop = signal.get(index + 1).map_or(end, |next| next.start);
            let row = rows.get(rows.partition_point(|&row| !is_before(piece.start, row)));
            contours.delay = contours.delay.min(row.unwrap_or(&end) - piece.start);
            contours.add(&before, piece, stop - piece.start);
            before = piece.restarted(stop);
        }
        contours
    }

    /// Adds one piece to the sums. `before` is the piece that ends, counted from where `piece` starts.
    fn add(&mut self, before: &Piece, piece: &Piece, length: f64) {
        let slope = |piece: &Piece| {
            let terms = piece.terms.iter().map(|it| (it.weight * it.exponent).re);
            piece.slope + terms.sum::<f64>()
        };
        let jump = (piece.value(0.0) - before.value(0.0)).abs();
        self.jumps += jump;
        self.kinks += (slope(piece) - slope(before)).abs();
        self.variation += jump + piece.slope.abs() * length;
        for term in &piece.terms {
            let (exponent, growth) = (term.exponent, term.exponent.re * length);
            let speed = term.weight.norm() * exponent.norm();
            self.variation += speed * length * phi(1, growth.into()).re;
            self.bend = self.bend.max(2.0 * exponent.im.abs());
            self.exponentials.push(ExponentialTerm {
                exponent: Complex::new(exponent.re, exponent.im.abs()),
                curvature: speed * exponent.norm() * (1.0 + growth.exp()),
                width: 1.0 / length,
            });
        }
    }

    /// The points of the contour with `σ = abscissa / length`.
    pub(super) fn points(&self, abscissa: f64) -> Vec<Point> {
        let (sigma, ratio) = (abscissa / self.length, 10f64.powf(1.0 / POINTS_PER_DECADE));
        let decay = |omega: f64| (0.5 * self.delay * (omega - self.bend).max(0.0)).powi(2);
        let grid = std::iter::successors(Some(sigma / 3.0), |omega| Some(omega * ratio))
            .take_while(|&omega| omega.is_normal() && omega < self.top && decay(omega) < DECAYED);
        let is_narrow =
            |it: &&ExponentialTerm| it.exponent.im > NARROW * it.width.max(-it.exponent.re);
        let narrow = self.exponentials.iter().filter(is_narrow);
        let mut peaks = Vec::from_iter(narrow.map(|it| it.exponent.im));
        peaks.sort_by(f64::total_cmp);
        peaks.dedup();
        let point = |omega: f64| {
            let exponent = Complex::new(sigma - decay(omega) / self.delay, omega);
            self.point(exponent, abscissa - decay(omega))
        };
        grid.chain(peaks).map(point).collect()
    }

    /// The point of the contour `σh = 1` that passes a mode of the model, where the residual may have a narrow peak.
    pub(super) fn point_beside(&self, mode: Complex) -> Point {
        let decay = match mode.im > self.bend {
            true => -mode.re.min(0.0) * self.delay,
            false => 0.0,
        };
        let exponent = Complex::new(mode.re.max(0.0) + 1.0 / self.length, mode.im);
        self.point(exponent, 1.0 - decay)
    }

    /// `logarithm` is `σh − D`.
    fn point(&self, exponent: Complex, logarithm: f64) -> Point {
        // At σh = 1 the contour passes a mode that never decays, without having to grow itself.
        let (rate, growth) = (exponent.norm_sqr().sqrt(), (logarithm - 1.0).exp());
        let curve =
            |it: &ExponentialTerm| it.curvature / (exponent - it.exponent).norm().max(it.width);
        let kinks = self.kinks + self.exponentials.iter().map(curve).sum::<f64>();
        let transform = self.variation.min(self.jumps + kinks / rate) / rate;
        Point {
            exponent,
            input_gain: transform * growth,
            growth,
        }
    }
}
