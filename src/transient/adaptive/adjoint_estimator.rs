//! A sharper sensitivity `κ(p)` for one probe, to modes that ring much faster than the rows.
//!
//! A probe `cᵀx` is mostly sensitive to its own node's modes, which are gone by the first row after
//! a corner. A few Arnoldi vectors of the C-adjoint of `S`, from `z = (C + γGᵀ)⁻¹ c`, tell those
//! from the modes that last. With `ρ*` the minimal residual of that basis, and `d` the delay from a
//! corner to a row,
//!
//! ```text
//! κ(p) = ‖z‖_C (1 + γ|p|) · max( min(1, 1/(|p| d)),  max_q ρ*(q) exp(d Re q) )
//! ```
//!
//! where `q` runs over a few trial modes at the frequency of `p`, and over the adjoint's own modes
//! near it. The trial modes' decay is counted from `p`.

use super::residual::{MinimalResidual, ritz_exponents};
use crate::krylov::{Arnoldi, Output, ShiftInvert};
use crate::linalg::Complex;

/// The trial modes at each frequency fall by these powers of e from a corner to a row.
const DECAYS: [f64; 4] = [0.0, 1.0, 3.0, 8.0];
/// A mode that the adjoint has found counts at all frequencies within this factor of its own.
const NEARBY: f64 = 1.3;

pub(super) struct AdjointEstimator {
    arnoldi: Arnoldi,
    /// The shift of the start vector `z`.
    gamma: f64,
    /// The exponent `q` of each mode that the basis has found, and `ρ*(q)`. The residual's peak
    /// there is too narrow for the trial modes to hit.
    modes: Vec<(Complex, f64)>,
}

impl AdjointEstimator {
    /// The shift `first` makes the start, and each of the `others` one vector. `None` on overflow.
    pub(super) fn new(
        output: &Output,
        first: &ShiftInvert,
        others: &[&ShiftInvert],
    ) -> Option<Self> {
        let mut arnoldi = Arnoldi::adjoint(output, first);
        for operator in others {
            arnoldi.grow(operator, arnoldi.len() + 1);
        }
        let exponents = ritz_exponents(&arnoldi)?;
        // The last `q_j` is zero there, and after a breakdown it is not defined.
        let before_last = arnoldi.len().saturating_sub(1);
        let residuals = MinimalResidual::new(exponents.clone(), &arnoldi)
            .norms(before_last)
            .to_vec();
        Some(Self {
            arnoldi,
            gamma: first.gamma(),
            modes: exponents.into_iter().zip(residuals).collect(),
        })
    }

    /// `κ(p)` at each exponent: the most that the probe reads of a mode of C-norm 1, a `delay` later.
    pub(super) fn sensitivities(&self, exponents: &[Complex], delay: f64) -> Vec<f64> {
        let damped = |exponent: &Complex| DECAYS.map(|decay| exponent - decay / delay);
        let trials = exponents.iter().flat_map(damped).collect();
        let at_trials = MinimalResidual::new(trials, &self.arnoldi);
        let residuals = at_trials.norms(self.arnoldi.len());
        let remains = DECAYS.map(|decay| (-decay).exp());
        let sensitivity = |(exponent, residuals): (&Complex, &[f64])| {
            let rate = exponent.norm_sqr().sqrt();
            // The residual also drives the probe's own modes directly, off their resonance.
            let direct = (1.0 / (rate * delay)).min(1.0);
            let left = residuals
                .iter()
                .zip(remains)
                .map(|(residual, part)| residual * part);
            let is_near =
                |it: &&(Complex, f64)| (1.0 / NEARBY..NEARBY).contains(&(it.0.im / exponent.im));
            let near = self.modes.iter().filter(is_near);
            let left = left
                .chain(near.map(|(mode, residual)| residual * (mode.re.min(0.0) * delay).exp()));
            self.arnoldi.start_norm() * (1.0 + self.gamma * rate) * left.fold(direct, f64::max)
        };
        let pairs = exponents.iter().zip(residuals.chunks_exact(DECAYS.len()));
        pairs.map(sensitivity).collect()
    }
}
