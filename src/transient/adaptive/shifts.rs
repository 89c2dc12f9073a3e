//! The shifts that a step's bases may use: its own γ, and ever smaller ones for faster modes.

use super::probes::filtered_sensitivities;
use crate::krylov::Operator;
use crate::system::System;
use std::sync::OnceLock;

/// From one shift to the next. From 10 to 30 a basis needs about as many vectors (empirical).
const RATIO: f64 = 20.0;
const MOST_SHIFTS: usize = 10;

/// Each is factored when a basis first asks for it, and all bases share it.
pub struct Shifts {
    system: System,
    main: Operator,
    smaller: [OnceLock<Option<Operator>>; MOST_SHIFTS - 1],
    sensitivities: [OnceLock<Vec<f64>>; MOST_SHIFTS],
}

impl Shifts {
    pub fn new(system: &System, main: Operator) -> Self {
        Self {
            system: system.clone(),
            main,
            smaller: Default::default(),
            sensitivities: Default::default(),
        }
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    /// That of the step's γ, which has the index 0.
    pub fn main(&self) -> &Operator {
        &self.main
    }

    /// A shift's operator and its [`filtered_sensitivities`]. `None` past the last shift, and
    /// where the matrix is singular.
    pub fn with_sensitivities(&self, index: usize) -> Option<(&Operator, &[f64])> {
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
    pub fn index_for(&self, rate: f64) -> f64 {
        (rate * self.main.gamma()).log(RATIO)
    }
}
