//! What becomes of a Ritz value outside the disk D(1/2,1/2).

use super::{Arnoldi, Operator, Variant, modes::Modes};
use crate::linalg::{BlockDiagonal, Complex};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

/// `H_m` has a norm near 1, so a smaller Ritz value is zero to rounding.
const ZERO: f64 = 1e-14;
/// How far rounding in the solves and the Schur form may carry a Ritz value past the rim (empirical).
const RIM_ROUNDING: f64 = 1e-12;
/// Without passivity a zero is less exact, and no theorem tells it from a growing mode. One
/// that grows this much faster than `1/γ` is taken for a zero.
const ACTIVE_ZERO: f64 = 1e-10;
/// The growth that pruning leaves to a slow spurious mode, in units of `1/γ`. Such a mode carries
/// the solution, and any change to it is an error: with no growth left, the worst single-step
/// error on `mesh507` is 4e5, against 3 with this much (empirical).
const TOLERATED_GROWTH: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ritz {
    /// The eigenvalue of `H_m`, before any pruning.
    pub value: Complex,
    /// Outside the disk by enough to matter, although the pencil is passive.
    pub spurious: bool,
    /// Made to decay at once, or its growth limited.
    pub pruned: bool,
}

impl Ritz {
    /// Those of the structured method's `H_m`, with what a step makes of each.
    pub fn of_structured(hessenberg: &DMatrix<f64>, gamma: f64, passive: bool) -> Vec<Self> {
        let pruning = Pruning {
            variant: Variant::Structured,
            passive,
            switched_on: true,
        };
        let split = BlockDiagonal::of_hessenberg(hessenberg);
        split.map_or_else(Vec::new, |split| Modes::new(&split, gamma, pruning).ritz)
    }

    /// Whether the step lets its mode grow. Without passivity the true mode may grow too.
    pub fn grows(&self) -> bool {
        !self.pruned && (self.value.re <= 0.0 || self.distance_outside() > RIM_ROUNDING)
    }

    /// `|λ − ½| − ½`, without its cancellation near 0.
    pub fn distance_outside(&self) -> f64 {
        (self.value.norm_sqr() - self.value.re) / ((self.value - 0.5).norm() + 0.5)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fate {
    Kept,
    /// At or beyond the fast end: the mode follows its input at once.
    Instant,
    /// It keeps its frequency, and grows no faster than this many times `1/γ`.
    Clamped(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pruning {
    pub variant: Variant,
    pub passive: bool,
    pub switched_on: bool,
}

impl Pruning {
    pub fn new(arnoldi: &Arnoldi, operator: &Operator, switched_on: bool) -> Self {
        Self {
            variant: arnoldi.variant(),
            passive: operator.pencil().passive,
            switched_on,
        }
    }

    /// The textbook algorithm repairs nothing, not even a zero.
    fn is_textbook(self) -> bool {
        self.variant == Variant::Plain && !self.switched_on
    }

    pub fn fate(self, value: Complex) -> Fate {
        if self.is_textbook() {
            return Fate::Kept;
        }
        if value.norm() <= ZERO {
            return Fate::Instant;
        }
        if !self.passive {
            let is_zero = value.re <= 0.0 && value.norm() <= ACTIVE_ZERO;
            return if is_zero { Fate::Instant } else { Fate::Kept };
        }
        let growth = match self.variant {
            // Only rounding can put a structured Ritz value outside, so it is always put back.
            Variant::Structured => 0.0,
            _ if self.switched_on => TOLERATED_GROWTH,
            _ => return Fate::Kept,
        };
        if value.re <= 0.0 {
            Fate::Instant
        } else if (1.0 - growth) * value.norm_sqr() > value.re {
            Fate::Clamped(growth)
        } else {
            Fate::Kept
        }
    }

    /// Rounding splits a defective zero into a small ring, whose mean is still zero.
    pub fn is_split_zero(self, values: &[Complex]) -> bool {
        let radius = ACTIVE_ZERO.powf(1.0 / values.len().min(3) as f64);
        !self.is_textbook()
            && values.iter().sum::<Complex>().norm() <= ACTIVE_ZERO
            && values.iter().all(|value| value.norm() <= radius)
    }

    pub fn describe(self, value: Complex, fate: Fate) -> Ritz {
        // Left of 0 no distance is harmless: the nearer the value, the faster its mode grows.
        let explodes = fate == Fate::Kept && value.re <= 0.0;
        let spurious = self.passive && (explodes || (value - 0.5).norm() > 0.5 + RIM_ROUNDING);
        Ritz {
            value,
            spurious,
            pruned: fate == Fate::Instant || (fate != Fate::Kept && spurious),
        }
    }
}

/// `γ` times the decay rate of a mode that is not treated as instant.
pub(super) fn pruned_rate(value: Complex, fate: Fate) -> Complex {
    match fate {
        Fate::Kept => (1.0 - value) / value,
        Fate::Clamped(growth) => Complex::new(-growth, value.inv().im),
        // Inside a cluster with ordinary modes it can only be made very fast.
        Fate::Instant => (1.0 / value.norm().max(f64::EPSILON)).into(),
    }
}
