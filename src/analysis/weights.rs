//! How much of a step's start vector lies in each mode: the C-norm of its term in the eigenvector
//! expansion. Near a defective mode that is ill-conditioned.

use super::{OrWhyNot, Study};
use crate::krylov::{Arnoldi, Phi, Variant};
use crate::linalg::{BlockDiagonal, Complex, norm};
use crate::transient::{Method, Settings};

/// Up to this many states the Krylov space holds every mode that the vector has.
const RESOLVED_STATES: usize = 32;

#[derive(Clone)]
pub struct Weights {
    /// The C-norm of each mode's term, with the largest at 1.
    pub values: Vec<f64>,
    /// The Krylov space was not invariant, so crowded modes are lumped together.
    pub are_estimates: bool,
}

impl Study {
    /// The weights of `modes`, which are eigenvalues of S. For a time-stepping rule, the start
    /// vector is taken to be the transient.
    pub fn weights(&self, settings: &Settings, modes: &[Complex]) -> OrWhyNot<Weights> {
        let settings = match settings.method.rule() {
            Some(_) => Settings {
                method: Method::Structured,
                phi: Phi::Zero,
                m: 1,
                ..*settings
            },
            None => *settings,
        };
        let step = self.krylov_step(&settings)?;
        let (step, mut values) = (step.borrow(), vec![0.0f64; modes.len()]);
        let mut arnoldi = Arnoldi::new(
            Variant::Structured,
            step.arnoldi().vector(0).to_vec(),
            step.operator(),
        );
        arnoldi.grow(step.operator(), RESOLVED_STATES);
        let split = BlockDiagonal::of_hessenberg(&arnoldi.hessenberg(RESOLVED_STATES));
        let split = split.ok_or("The start vector has overflowed.")?;
        for (k, coefficient) in split.modal_e1().into_iter().enumerate() {
            let half = |turn: Complex| {
                let mut modal = vec![Complex::ZERO; arnoldi.len()];
                modal[k] = turn * coefficient;
                norm(&split.expand(&modal))
            };
            let gap = |index: &usize| (modes[*index] - split.eigenvalues[k]).norm();
            if let Some(nearest) = (0..modes.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                values[nearest] = values[nearest].hypot(half(Complex::ONE).hypot(half(Complex::I)));
            }
        }
        let largest = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        values.iter_mut().for_each(|value| *value /= largest);
        Ok(Weights {
            values,
            are_estimates: !arnoldi.is_invariant(),
        })
    }
}
