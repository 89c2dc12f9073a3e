//! `S = P (C + γG)⁻¹ C`, on factors that every step shares.

use crate::linalg::{Complex, Solver, Sparse, Wide, axpy, patternless};
use crate::netlist::Diagnostic;
use crate::system::{DriveMode, System};
use std::sync::{Arc, Mutex, PoisonError};

/// With more cancellation than this in `G + sC`, `s` is too near a natural frequency: the
/// particular solution would be huge, and the step would have to cancel it.
const RESONANT_CANCELLATION: f64 = 1e5;
/// Bounds the memory of a deck with very many frequencies.
const MOST_KEPT_RATES: usize = 64;

/// A shared handle; cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Operator(Arc<Factors>);

#[derive(Debug)]
struct Factors {
    system: System,
    gamma: f64,
    shifted: Solver,
    /// `G + sC` for the rates met so far.
    by_rate: Mutex<Vec<(Complex, Option<Solver>)>>,
}

impl Operator {
    pub fn new(system: &System, gamma: f64) -> Result<Self, Diagnostic> {
        Self::build(system, gamma, |solver| solver)
    }

    /// Every solve is refined. A bare one acts like a leak of ε times the largest conductance at a
    /// node, which shows after a hundred thousand periods of ringing.
    pub fn precise(system: &System, gamma: f64) -> Result<Self, Diagnostic> {
        Self::build(system, gamma, Solver::always_refining)
    }

    fn build(system: &System, gamma: f64, tune: fn(Solver) -> Solver) -> Result<Self, Diagnostic> {
        if !(gamma.is_normal() && gamma > 0.0) {
            return Err(Diagnostic::error(format!(
                "γ must be a positive time, not {gamma:e}"
            )));
        }
        let shifted = tune(system.shifted_solver(gamma)?);
        Ok(Self(Arc::new(Factors {
            system: system.clone(),
            gamma,
            shifted,
            by_rate: Mutex::default(),
        })))
    }

    pub fn system(&self) -> &System {
        &self.0.system
    }

    pub fn gamma(&self) -> f64 {
        self.0.gamma
    }

    /// `(C + γG)⁻¹ (C state + γ input)`: one step of backward Euler, not projected.
    pub fn solve(&self, state: &[f64], input: Option<&[f64]>) -> Vec<f64> {
        let Factors {
            system,
            gamma,
            shifted,
            ..
        } = &*self.0;
        if shifted.needs_refinement() {
            let mut sum = match input {
                Some(input) => input.iter().map(|&u| Wide::from(u) * *gamma).collect(),
                None => vec![Wide::default(); state.len()],
            };
            system.c.add_wide_product(state, &mut sum);
            return shifted.solve_refined(&sum);
        }
        let mut sum = system.c.mul(state);
        if let Some(input) = input {
            axpy(*gamma, input, &mut sum);
        }
        shifted.solve(sum)
    }

    /// `S x`.
    pub fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.system().projector.project(self.solve(x, None))
    }

    /// The C-adjoint, `P (C + γGᵀ)⁻¹ C x`.
    pub fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        let mut charge = self.system().c.mul(x);
        self.0.shifted.lu().solve_transposed(&mut charge);
        self.system().projector.project(charge)
    }

    /// The solution that follows a sine or exponential input: `(G + sC)⁻¹ vector`. `None` at resonance.
    pub(super) fn particular(&self, input: &DriveMode) -> Option<DriveMode> {
        let mut kept = self
            .0
            .by_rate
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let index = kept
            .iter()
            .position(|(rate, _)| *rate == input.rate)
            .unwrap_or_else(|| {
                kept.truncate(MOST_KEPT_RATES);
                kept.push((input.rate, self.factor_at(input.rate)));
                kept.len() - 1
            });
        let mut real = kept[index].1.as_ref()?.solve(input.vector.concat());
        let imaginary = real.split_off(self.system().size());
        Some(DriveMode {
            rate: input.rate,
            vector: [real, imaginary],
        })
    }

    /// `G + sC` as a real matrix of twice the size.
    fn factor_at(&self, rate: Complex) -> Option<Solver> {
        let (system, size) = (self.system(), self.system().size());
        let mut terms = Vec::new();
        for (i, j, value) in system.g.plus_scaled(rate.re, &system.c).wide_entries() {
            terms.extend([(i, j, value), (i + size, j + size, value)]);
        }
        for (i, j, value) in system.c.wide_entries() {
            terms.extend([
                (i, j + size, value * -rate.im),
                (i + size, j, value * rate.im),
            ]);
        }
        let solver = Solver::new(Sparse::from_terms(2 * size, &terms)).ok()?;
        // Forming the matrix may cancel too, which elimination does not see. The trial state has
        // no pattern, since an even one would leave a floating capacitor uncharged.
        let trial = system.projector.project(patternless(size).collect());
        let magnified = solver.solve([system.weight.mul(&trial), vec![0.0; size]].concat());
        let gain = rate.norm()
            * system
                .norm(&magnified[..size])
                .hypot(system.norm(&magnified[size..]));
        let is_tame = solver.lu().cancellation() < RESONANT_CANCELLATION
            && gain <= RESONANT_CANCELLATION * system.norm(&trial);
        is_tame.then_some(solver)
    }
}
