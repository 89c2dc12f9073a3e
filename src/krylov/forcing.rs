//! The right side `u(t)` between two corners: a line plus exponentials.

use crate::linalg::{Complex, axpy, phi};

/// Times this close are one time reached by two sums, such as a corner and a row of the grid.
const TIME_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Whether `early` comes before `late` by more than rounding.
pub fn is_before(early: f64, late: f64) -> bool {
    late - early > TIME_ROUNDING * early.abs()
}

/// `Re(weight · exp(exponent · τ))`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub exponent: Complex,
    pub weight: Complex,
}

/// `level + slope · τ + Σ terms`, with `τ = t − start`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Piece {
    pub start: f64,
    pub level: f64,
    pub slope: f64,
    pub terms: Vec<Term>,
}

impl Piece {
    pub fn line(start: f64, level: f64, slope: f64) -> Self {
        Self {
            start,
            level,
            slope,
            terms: Vec::new(),
        }
    }

    pub fn value(&self, elapsed: f64) -> f64 {
        let terms = self
            .terms
            .iter()
            .map(|term| (term.weight * phi(0, term.exponent * elapsed)).re);
        self.level + self.slope * elapsed + terms.sum::<f64>()
    }

    /// This function of time, with τ counted from a later `start`.
    pub fn restarted(&self, start: f64) -> Self {
        let elapsed = (start - self.start).max(0.0);
        let advanced = |term: &Term| Term {
            weight: term.weight * phi(0, term.exponent * elapsed),
            ..*term
        };
        Self {
            start,
            level: self.level + self.slope * elapsed,
            slope: self.slope,
            terms: self.terms.iter().map(advanced).collect(),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.level == 0.0 && self.slope == 0.0 && self.terms.is_empty()
    }
}

/// The input from some time on: `level + slope · τ + Σ Re(vector · exp(exponent · τ))`.
#[derive(Clone, Debug)]
pub struct Drive {
    pub level: Vec<f64>,
    pub slope: Vec<f64>,
    pub modes: Vec<DriveMode>,
}

/// One sine or exponential: `Re(vector · exp(exponent · τ))`.
#[derive(Clone, Debug)]
pub struct DriveMode {
    pub exponent: Complex,
    /// The real and imaginary parts.
    pub vector: [Vec<f64>; 2],
}

impl DriveMode {
    /// `target += Re(factor · vector)`.
    pub fn add_to(&self, factor: Complex, target: &mut [f64]) {
        axpy(factor.re, &self.vector[0], target);
        axpy(-factor.im, &self.vector[1], target);
    }
}

impl Drive {
    pub fn at(&self, elapsed: f64) -> Vec<f64> {
        let mut input = self.level.clone();
        axpy(elapsed, &self.slope, &mut input);
        self.modes
            .iter()
            .for_each(|mode| mode.add_to(phi(0, mode.exponent * elapsed), &mut input));
        input
    }

    /// The straight line with the same value and slope at its start.
    pub fn linearized(mut self) -> Self {
        for mode in std::mem::take(&mut self.modes) {
            mode.add_to(Complex::ONE, &mut self.level);
            mode.add_to(mode.exponent, &mut self.slope);
        }
        self
    }
}
