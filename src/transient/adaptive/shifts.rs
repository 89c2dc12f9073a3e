//! The shifts that a step's bases may use: its own γ, then γ/20, γ/400 and so on.
//!
//! A single γ is slow to rule out modes that are far faster than `1/γ`. So each new vector comes
//! from the shift that is nearest to the worst point of the contour. This is the adaptive rational
//! Krylov method of Druskin and Simoncini (2011), on a fixed set of shifts.

use super::probes::filtered_sensitivities;
use crate::krylov::ShiftInvert;
use crate::system::System;
use std::sync::OnceLock;

/// The ratio of one shift to the next. From 10 to 30 a basis needs about as many vectors (empirical).
const RATIO: f64 = 20.0;
const MAX_SHIFTS: usize = 10;

/// Each shift is factored when a basis first asks for it, and all bases share the factors.
pub(super) struct Shifts {
    system: System,
    main: ShiftInvert,
    smaller: [OnceLock<Option<ShiftInvert>>; MAX_SHIFTS - 1],
    sensitivities: [OnceLock<Vec<f64>>; MAX_SHIFTS],
}

impl Shifts {
    pub(super) fn new(system: &System, main: ShiftInvert) -> Self {
        Self {
            system: system.clone(),
            main,
            smaller: Default::default(),
            sensitivities: Default::default(),
        }
    }

    pub(super) fn system(&self) -> &System {
        &self.system
    }

    /// The operator for the step's own γ, which has the index 0.
    pub(super) fn main(&self) -> &ShiftInvert {
        &self.main
    }

    /// A shift's operator and its [`filtered_sensitivities`]. `None` past the last shift, and
    /// where the matrix is singular.
    pub(super) fn with_sensitivities(&self, index: usize) -> Option<(&ShiftInvert, &[f64])> {
        let gamma = self.main.gamma() / RATIO.powi(index as i32);
        let factor = || self.system.operator(gamma).ok();
        let operator = match index.checked_sub(1) {
            Some(smaller) => self.smaller.get(smaller)?.get_or_init(factor).as_ref()?,
            None => &self.main,
        };
        let known = self.sensitivities[index].get_or_init(|| filtered_sensitivities(operator));
        Some((operator, known))
    }

    /// The index of the shift that is nearest to `1/rate`, not rounded.
    pub(super) fn index_for(&self, rate: f64) -> f64 {
        (rate * self.main.gamma()).log(RATIO)
    }
}
