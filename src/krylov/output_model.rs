//! What is kept of a driven model to read its outputs at other times, once its basis is gone.

use super::integrator::{ModalIntegrator, OutputRow};
use super::modes::Decomposed;
use super::{DrivenModel, Piece};
use crate::linalg::{BlockDiagonal, Complex, axpy};

pub struct OutputModel {
    decomposed: Decomposed,
    gamma: f64,
    rows: Vec<OutputRow>,
}

impl OutputModel {
    /// Keeps every `stride`th output.
    pub fn new(model: DrivenModel, stride: usize) -> Self {
        Self {
            // The modal coordinates are never expanded again.
            decomposed: Decomposed {
                split: BlockDiagonal::default(),
                ..model.decomposed
            },
            gamma: model.gamma,
            rows: model.rows.into_iter().step_by(stride).collect(),
        }
    }

    /// Roughly how many complex numbers it holds, and so the work of one reading.
    pub fn size(&self) -> usize {
        self.decomposed.start.len() * (4 + self.rows.len())
    }

    pub fn rates(&self) -> impl Iterator<Item = Complex> + '_ {
        self.decomposed.modes.all_rates()
    }

    /// A function that adds the response to `signal` to a row of readings, at ascending times.
    pub fn follow<'a>(&'a self, signal: &'a [Piece]) -> impl FnMut(f64, &mut [f64]) + 'a {
        let mut integrator = ModalIntegrator::new(&self.decomposed, self.gamma, signal);
        move |time, sums| {
            integrator.read(&self.rows, &[time], &mut |_, readings, _| {
                axpy(1.0, readings, sums)
            });
        }
    }
}
