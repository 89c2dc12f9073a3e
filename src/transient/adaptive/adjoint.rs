//! How well one probe can see a mode that rings much faster than the rows follow the corners.
//!
//! A probe's sensitivity is mostly to its own node's modes, which are gone by the next row. A few
//! vectors of the adjoint tell those from the modes that last.

use super::residual::{Residual, found_exponents};
use crate::krylov::{Arnoldi, Operator, Output};
use crate::linalg::Complex;

/// The modes that are tried at each frequency fall by these factors of e from a corner to a row.
const DECAYS: [f64; 4] = [0.0, 1.0, 3.0, 8.0];
/// A mode that the adjoint has found counts at all frequencies within this factor of its own.
const NEARBY: f64 = 1.3;

pub struct Adjoint {
    arnoldi: Arnoldi,
    /// That of its first vector.
    gamma: f64,
    /// The exponent of each mode that it has found, and how much of the start that mode could be.
    /// Such a peak is too narrow for the trial modes to hit.
    modes: Vec<(Complex, f64)>,
}

impl Adjoint {
    /// The first shift makes the start, and each of the others a vector. `None` if that overflows.
    pub fn new(output: &Output, first: &Operator, others: &[&Operator]) -> Option<Self> {
        let mut arnoldi = Arnoldi::adjoint(output, first);
        for operator in others {
            arnoldi.grow(operator, arnoldi.len() + 1);
        }
        let exponents = found_exponents(&arnoldi)?;
        // The last `q_j` is zero there, and after a breakdown it is not defined.
        let before_last = arnoldi.len().saturating_sub(1);
        let shares = Residual::new(exponents.clone(), &arnoldi)
            .sizes(before_last)
            .to_vec();
        Some(Self {
            arnoldi,
            gamma: first.gamma(),
            modes: exponents.into_iter().zip(shares).collect(),
        })
    }

    /// At each frequency, the most that the probe reads of a mode of C-norm 1, a `delay` later.
    pub fn sensitivities(&self, exponents: &[Complex], delay: f64) -> Vec<f64> {
        let damped = |exponent: &Complex| DECAYS.map(|decay| exponent - decay / delay);
        let trials = exponents.iter().flat_map(damped).collect();
        let residual = Residual::new(trials, &self.arnoldi);
        let shares = residual.sizes(self.arnoldi.len());
        let remains = DECAYS.map(|decay| (-decay).exp());
        let sensitivity = |(exponent, shares): (&Complex, &[f64])| {
            let rate = exponent.norm_sqr().sqrt();
            // The residual also drives the probe's own modes directly, off their resonance.
            let direct = (1.0 / (rate * delay)).min(1.0);
            let left = shares.iter().zip(remains).map(|(share, part)| share * part);
            let is_near =
                |it: &&(Complex, f64)| (1.0 / NEARBY..NEARBY).contains(&(it.0.im / exponent.im));
            let near = self.modes.iter().filter(is_near);
            let left =
                left.chain(near.map(|(mode, share)| share * (mode.re.min(0.0) * delay).exp()));
            self.arnoldi.start_norm() * (1.0 + self.gamma * rate) * left.fold(direct, f64::max)
        };
        let pairs = exponents.iter().zip(shares.chunks_exact(DECAYS.len()));
        pairs.map(sensitivity).collect()
    }
}
