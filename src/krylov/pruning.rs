//! What becomes of a Ritz value λ outside the disk D(1/2,1/2).
//!
//! For a passive pencil such a value is spurious. With `Re λ ≤ 0` it stands for a mode too fast to
//! resolve, which is made to follow its input at once. Any other is slow and carries the solution,
//! so it keeps its frequency, and its growth rate is capped at `0.1/γ`. That is for the plain and
//! regularized methods, when pruning is switched on. Only rounding can put a value of the structured
//! method outside, so such a value is always put back, with no growth.
//!
//! The cap was chosen by measurement. These are the worst single-step errors in those cells of
//! `mesh507`'s error maps where the regularized method has spurious values:
//!
//! | a slow spurious mode is | φ₀ | φ₁ | φ₂ |
//! |---|---|---|---|
//! | left alone, as are the fast ones | 0.2 | overflow | overflow |
//! | deleted | 7e11 | 6e4 | 0.4 |
//! | reflected into the disk | 8e5 | 3e2 | 0.2 |
//! | moved onto the rim | 4e5 | 1e2 | 0.2 |
//! | capped at `0.1/γ` | 0.2 | 3 | 0.2 |

use super::{Arnoldi, ShiftInvert, Variant, modes::Modes};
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
/// The growth rate that pruning leaves to a slow spurious mode, in units of `1/γ`.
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
    /// The Ritz values of a structured method's `H_m`, marked as a step would prune them.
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

/// What pruning does to one mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Treatment {
    Unchanged,
    /// At or beyond the fast end: the mode follows its input at once.
    Instant,
    /// The mode keeps its frequency, and grows no faster than this many times `1/γ`.
    Clamped(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pruning {
    pub variant: Variant,
    pub passive: bool,
    pub switched_on: bool,
}

impl Pruning {
    pub(super) fn new(arnoldi: &Arnoldi, operator: &ShiftInvert, switched_on: bool) -> Self {
        Self {
            variant: arnoldi.variant(),
            passive: operator.pencil().passive,
            switched_on,
        }
    }

    /// Whether this is the plain method without pruning, which repairs nothing, not even a zero.
    fn is_textbook(self) -> bool {
        self.variant == Variant::Plain && !self.switched_on
    }

    pub(super) fn treatment(self, value: Complex) -> Treatment {
        if self.is_textbook() {
            return Treatment::Unchanged;
        }
        if value.norm() <= ZERO {
            return Treatment::Instant;
        }
        if !self.passive {
            let is_zero = value.re <= 0.0 && value.norm() <= ACTIVE_ZERO;
            return if is_zero {
                Treatment::Instant
            } else {
                Treatment::Unchanged
            };
        }
        let growth = match self.variant {
            // Only rounding can put a structured Ritz value outside, so it is always put back.
            Variant::Structured => 0.0,
            _ if self.switched_on => TOLERATED_GROWTH,
            _ => return Treatment::Unchanged,
        };
        if value.re <= 0.0 {
            Treatment::Instant
        } else if (1.0 - growth) * value.norm_sqr() > value.re {
            Treatment::Clamped(growth)
        } else {
            Treatment::Unchanged
        }
    }

    /// Whether a cluster is a defective zero. Rounding splits one into a small ring with the mean zero.
    pub(super) fn is_split_zero(self, values: &[Complex]) -> bool {
        let radius = ACTIVE_ZERO.powf(1.0 / values.len().min(3) as f64);
        !self.is_textbook()
            && values.iter().sum::<Complex>().norm() <= ACTIVE_ZERO
            && values.iter().all(|value| value.norm() <= radius)
    }

    pub(super) fn describe(self, value: Complex, treatment: Treatment) -> Ritz {
        // Left of 0 no distance is harmless: the nearer the value, the faster its mode grows.
        let explodes = treatment == Treatment::Unchanged && value.re <= 0.0;
        let spurious = self.passive && (explodes || (value - 0.5).norm() > 0.5 + RIM_ROUNDING);
        Ritz {
            value,
            spurious,
            pruned: treatment == Treatment::Instant
                || (treatment != Treatment::Unchanged && spurious),
        }
    }
}

/// `γ` times the decay rate of a mode that is not treated as instant.
pub(super) fn pruned_rate(value: Complex, treatment: Treatment) -> Complex {
    match treatment {
        Treatment::Unchanged => (1.0 - value) / value,
        Treatment::Clamped(growth) => Complex::new(-growth, value.inv().im),
        // Inside a cluster with ordinary modes it can only be made very fast.
        Treatment::Instant => (1.0 / value.norm().max(f64::EPSILON)).into(),
    }
}
