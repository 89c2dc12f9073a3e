//! The shapes of modes: eigenvectors and Ritz vectors, each as its real and imaginary part.

use super::{OrWhyNot, Study};
use crate::linalg::{BlockDiagonal, Complex, Solver, irregular_vector, max_abs};
use crate::transient::Settings;

/// Inverse iteration shifts by this fraction off the eigenvalue, so that its matrix can be
/// factored.
const SHIFT_OFFSET: f64 = 1e-9;
/// The shift is also offset by this fraction of 1/γ, for a rate of zero.
const MIN_SHIFT_OFFSET: f64 = 1e-13;
const ITERATIONS: usize = 4;

impl Study {
    /// The eigenvector for the eigenvalue `value` of S at the shift `gamma`, by inverse iteration.
    pub fn eigenvector(&self, value: Complex, gamma: f64) -> OrWhyNot<[Vec<f64>; 2]> {
        let rate = (value.finv() - 1.0) / gamma;
        if !rate.is_finite() {
            return Err("This mode is instant, and has no shape.".into());
        }
        let (system, size) = (&self.system, self.system.size());
        let exponent = SHIFT_OFFSET * rate.norm() + MIN_SHIFT_OFFSET / gamma - rate;
        let solver = Solver::new(system.real_form(exponent))
            .map_err(|_| "This mode's shape cannot be found.")?;
        let mut x = Vec::from_iter(irregular_vector(2 * size));
        for _ in 0..ITERATIONS {
            x = solver.solve([system.c.mul(&x[..size]), system.c.mul(&x[size..])].concat());
            let largest = max_abs(&x);
            x.iter_mut().for_each(|entry| *entry /= largest);
        }
        let imaginary = x.split_off(size);
        Ok([x, imaginary])
    }

    /// `W_m` times the eigenvector of `H_m`, for the Ritz value nearest to `value`.
    pub fn ritz_vector(&self, settings: &Settings, value: Complex) -> OrWhyNot<[Vec<f64>; 2]> {
        let step = self.krylov_step(settings)?;
        let step = step.borrow();
        let split = BlockDiagonal::of_hessenberg(&step.arnoldi().hessenberg(settings.m));
        let split = split.ok_or("This step has overflowed.")?;
        let gap = |k: &usize| (split.eigenvalues[*k] - value).norm();
        let nearest = (0..split.eigenvalues.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let nearest = nearest.ok_or("This step has no basis.")?;
        Ok([Complex::ONE, -Complex::I].map(|turn| {
            let mut modal = vec![Complex::ZERO; split.eigenvalues.len()];
            modal[nearest] = turn;
            let mut part = vec![0.0; self.system.size()];
            step.arnoldi()
                .add_combination(&split.expand(&modal), &mut part);
            part
        }))
    }
}
