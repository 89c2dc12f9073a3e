//! `S = P (C + γG)⁻¹ C`, on factors that every step shares.

use super::{DriveMode, Pencil};
use crate::linalg::{Complex, DoubleDouble, LruCache, Solver, axpy, irregular_vector};
use std::convert::Infallible;
use std::sync::{Arc, Mutex, PoisonError};

/// With more cancellation than this in `G + sC`, `s` is too near a natural frequency: the
/// particular solution would be huge, and the step would have to cancel it.
const RESONANT_CANCELLATION: f64 = 1e5;
/// Bounds the memory of an input with very many frequencies.
const CACHED_EXPONENTS: usize = 64;

/// The shift-and-invert operator for one γ. It is a shared handle, so cloning it is cheap.
#[derive(Clone, Debug)]
pub struct ShiftInvert(Arc<Factors>);

#[derive(Debug)]
struct Factors {
    pencil: Arc<Pencil>,
    gamma: f64,
    shifted: Solver,
    /// The factors of `G + sC` for the exponents `s` met so far; `None` at resonance.
    by_exponent: Mutex<LruCache<Complex, Option<Solver>>>,
}

impl ShiftInvert {
    /// `shifted` holds the factors of `C + γG`.
    pub fn new(pencil: &Arc<Pencil>, gamma: f64, shifted: Solver) -> Self {
        Self(Arc::new(Factors {
            pencil: Arc::clone(pencil),
            gamma,
            shifted,
            by_exponent: Mutex::new(LruCache::new(CACHED_EXPONENTS)),
        }))
    }

    pub fn pencil(&self) -> &Pencil {
        &self.0.pencil
    }

    pub fn factors(&self) -> &Solver {
        &self.0.shifted
    }

    pub fn gamma(&self) -> f64 {
        self.0.gamma
    }

    /// `(C + γG)⁻¹ (C state + γ input)`: one step of backward Euler, not projected.
    pub fn solve(&self, state: &[f64], input: Option<&[f64]>) -> Vec<f64> {
        let Factors {
            pencil,
            gamma,
            shifted,
            ..
        } = &*self.0;
        if shifted.needs_refinement() {
            let mut sum = match input {
                Some(input) => input
                    .iter()
                    .map(|&u| DoubleDouble::from(u) * *gamma)
                    .collect(),
                None => vec![DoubleDouble::default(); state.len()],
            };
            pencil.c.add_product_dd(state, &mut sum);
            return shifted.solve_refined(&sum);
        }
        let mut sum = pencil.c.mul(state);
        if let Some(input) = input {
            axpy(*gamma, input, &mut sum);
        }
        shifted.solve(sum)
    }

    /// `S x`.
    pub fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.pencil().projector.project(self.solve(x, None))
    }

    /// `(C + γGᵀ)⁻¹ C x`, not projected.
    pub(super) fn solve_adjoint(&self, x: &[f64]) -> Vec<f64> {
        let mut charge = self.pencil().c.mul(x);
        self.0.shifted.lu().solve_transposed(&mut charge);
        charge
    }

    /// The C-adjoint of `S`, times `x`.
    pub fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        self.pencil().projector.project(self.solve_adjoint(x))
    }

    /// The solution that follows a sine or exponential input: `(G + sC)⁻¹ vector`. `None` at resonance.
    pub(super) fn particular(&self, input: &DriveMode) -> Option<DriveMode> {
        let mut cache = self
            .0
            .by_exponent
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let factor = || Ok::<_, Infallible>((input.exponent, self.factor_at(input.exponent)));
        let Ok((_, solver)) = cache.find_or_insert(|&known| known == input.exponent, factor);
        let mut real = solver.as_ref()?.solve(input.vector.concat());
        let imaginary = real.split_off(self.pencil().size());
        Some(DriveMode {
            exponent: input.exponent,
            vector: [real, imaginary],
        })
    }

    /// The factors of `G + sC` in its real form; `None` if `s` is too near a natural frequency.
    fn factor_at(&self, exponent: Complex) -> Option<Solver> {
        let (pencil, size) = (self.pencil(), self.pencil().size());
        let solver = Solver::new(pencil.real_form(exponent)).ok()?;
        // Forming the matrix may cancel too, which elimination does not see. The trial state is
        // irregular, since a constant one may lie in the null space.
        let trial = pencil.projector.project(irregular_vector(size).collect());
        let magnified = solver.solve([pencil.weight.mul(&trial), vec![0.0; size]].concat());
        let gain = exponent.norm()
            * pencil
                .norm(&magnified[..size])
                .hypot(pencil.norm(&magnified[size..]));
        let is_off_resonance = solver.lu().cancellation() < RESONANT_CANCELLATION
            && gain <= RESONANT_CANCELLATION * pencil.norm(&trial);
        is_off_resonance.then_some(solver)
    }
}
