//! Fits a line plus sines to a smooth function on a window: a Fourier extension.
//!
//! The sines have a period of several windows, so the function need not be periodic, and the error
//! falls geometrically with their number. Its slope is fitted nearly as well, which a circuit that
//! differentiates its source needs. The basis is close to dependent, so the least squares are damped.

use crate::krylov::{Piece, Term};
use crate::linalg::{Complex, axpy, dot, max_abs};
use std::f64::consts::{PI, TAU};

const HARMONICS: usize = 12;
/// The period of the lowest harmonic, in windows.
const PERIOD: f64 = 4.0;
const UNKNOWNS: usize = 2 + 2 * HARMONICS;
/// More than twice the unknowns, so that the residual at the samples stands for the error between them.
pub(super) const SAMPLES: usize = 64;
/// The work of one fit, in steps of a formula.
pub(super) const COST: usize = 300;
/// The Tikhonov parameter. It is just above rounding, and keeps the weights near the size of the
/// function.
const DAMPING: f64 = 3e-14;
/// How many roundings of the time a sample is allowed for.
const TIME_ROUNDINGS: f64 = 4.0;
/// The error allowed to a fit, relative to the function's size, besides that from the rounding of
/// time.
const FIT_ERROR: f64 = 2e-13;
/// A cap on the allowance for the rounding of time, which near a pole would excuse any error.
const MAX_TIME_ERROR: f64 = 1e-5;
/// The largest weight, relative to the function's size. Larger ones cancel, and the solver would
/// lose those digits.
const MAX_WEIGHT: f64 = 10.0;
/// A function below this is zero.
const NEGLIGIBLE: f64 = 1e-100;

pub(super) struct Fitter {
    /// Chebyshev points, as fractions of the window.
    fractions: [f64; SAMPLES],
    /// Each basis function at the samples.
    basis: Vec<Vec<f64>>,
    /// The QR factors of the basis with the damping below it, by columns.
    q: Vec<Vec<f64>>,
    r: Vec<Vec<f64>>,
}

impl Fitter {
    pub(super) fn new() -> Self {
        let fractions =
            std::array::from_fn(|k| (0.5 * PI * (k as f64 + 0.5) / SAMPLES as f64).sin().powi(2));
        let mut fitter = Self {
            fractions,
            basis: Vec::new(),
            q: Vec::new(),
            r: Vec::new(),
        };
        for unknown in 0..UNKNOWNS {
            let rate = TAU / PERIOD * (unknown / 2) as f64;
            let mut column = Vec::from(fractions.map(|x: f64| match unknown {
                1 => x,
                _ if unknown % 2 == 0 => (rate * x).cos(),
                _ => (rate * x).sin(),
            }));
            fitter.basis.push(column.clone());
            column.resize(SAMPLES + UNKNOWNS, 0.0);
            column[SAMPLES + unknown] = DAMPING;
            let mut r = fitter.orthogonalize(&mut column);
            let length = dot(&column, &column).sqrt();
            column.iter_mut().for_each(|entry| *entry /= length);
            r.push(length);
            fitter.q.push(column);
            fitter.r.push(r);
        }
        fitter
    }

    /// Modified Gram–Schmidt against `q`, done twice. Returns the coefficients.
    fn orthogonalize(&self, column: &mut [f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.q.len()];
        for _ in 0..2 {
            for (q, coefficients) in self.q.iter().zip(&mut coefficients) {
                let part = dot(q, column);
                axpy(-part, q, column);
                *coefficients += part;
            }
        }
        coefficients
    }

    pub(super) fn times(&self, start: f64, length: f64) -> [f64; SAMPLES] {
        self.fractions.map(|fraction| start + fraction * length)
    }

    /// The fitted piece and its largest error at the samples, if that is small beside the
    /// function's `size` or within the `noise` of its values.
    pub(super) fn fit(
        &self,
        samples: &[f64; SAMPLES],
        start: f64,
        length: f64,
        size: f64,
        noise: f64,
    ) -> Option<(Piece, f64)> {
        // A power of two, so that scaling is exact.
        let unit = size.max(NEGLIGIBLE).log2().floor().exp2();
        let scaled = samples.map(|value| value / unit);
        let (weights, error) = self.weights(&scaled, start / length + 1.0, noise / unit)?;
        let term = |k: usize| Term {
            exponent: Complex::new(0.0, TAU / PERIOD * k as f64 / length),
            weight: unit * Complex::new(weights[2 * k], -weights[2 * k + 1]),
        };
        let piece = Piece {
            start,
            level: unit * weights[0],
            slope: unit * weights[1] / length,
            terms: (1..weights.len() / 2).map(term).collect(),
        };
        Some((piece, unit * error))
    }

    /// The weights of the basis functions and the largest error, for a function of about size 1 on
    /// a window of length 1 that ends at `end`.
    fn weights(&self, samples: &[f64; SAMPLES], end: f64, noise: f64) -> Option<(Vec<f64>, f64)> {
        if !samples.iter().all(|value| value.is_finite()) {
            return None;
        }
        let slope = |a: usize, b: usize| {
            (samples[b] - samples[a]) / (self.fractions[b] - self.fractions[a])
        };
        let steepest = (1..SAMPLES).fold(0.0, |most, k| slope(k - 1, k).abs().max(most));
        let time_error = MAX_TIME_ERROR.min(TIME_ROUNDINGS * f64::EPSILON * end * steepest);
        let allowed = FIT_ERROR + time_error.max(noise);
        let accept = |weights: Vec<f64>| {
            let mut residual = *samples;
            for (weight, column) in weights.iter().zip(&self.basis) {
                axpy(-weight, column, &mut residual);
            }
            let error = max_abs(&residual);
            (error <= allowed && max_abs(&weights) <= MAX_WEIGHT).then_some((weights, error))
        };
        accept(vec![samples[0], 0.0]).or_else(|| accept(self.least_squares(samples, allowed)))
    }

    fn least_squares(&self, samples: &[f64], allowed: f64) -> Vec<f64> {
        let mut column = samples.to_vec();
        column.resize(SAMPLES + UNKNOWNS, 0.0);
        let mut weights = self.orthogonalize(&mut column);
        // Sines that are not needed would only fit the rounding, with large weights that cancel.
        let mut squared_residual = dot(&column, &column);
        while let [_, _, .., cosine, sine] = weights[..] {
            squared_residual += cosine * cosine + sine * sine;
            if squared_residual > allowed * allowed {
                break;
            }
            weights.truncate(weights.len() - 2);
        }
        for k in (0..weights.len()).rev() {
            let weight = weights[k] / self.r[k][k];
            weights[k] = weight;
            axpy(-weight, &self.r[k][..k], &mut weights[..k]);
        }
        weights
    }
}
