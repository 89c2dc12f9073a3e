//! The θ-rule, which is the trapezoidal rule for θ = 1/2 and backward Euler for θ = 1.

use crate::{krylov::ShiftInvert, linalg::Complex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Trapezoidal,
    BackwardEuler,
}

impl Rule {
    pub fn theta(self) -> f64 {
        match self {
            Self::Trapezoidal => 0.5,
            Self::BackwardEuler => 1.0,
        }
    }

    /// What a step multiplies a mode by, where the exact step has `exp(z)`.
    pub fn multiplier(self, z: Complex) -> Complex {
        (1.0 + (1.0 - self.theta()) * z) / (1.0 - self.theta() * z)
    }

    /// Solves `(C + θhG) y = charge` for the point `y` a fraction θ along the step, and goes on
    /// to its end. `charge` is `C state + θh u`, and the operator's shift is θh.
    pub fn step(self, operator: &ShiftInvert, charge: Vec<f64>, state: &[f64]) -> Vec<f64> {
        let mut next = operator.factors().solve(charge);
        if self == Self::Trapezoidal {
            let pairs = next.iter_mut().zip(state);
            pairs.for_each(|(middle, start)| *middle += *middle - start);
        }
        next
    }
}
