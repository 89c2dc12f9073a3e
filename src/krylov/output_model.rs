//! A driven model cut down to what reads its outputs, for dense output once its basis is gone.

use super::integrator::{ModalIntegrator, OutputRow};
use super::modes::ModalForm;
use super::{DrivenModel, Piece};
use crate::linalg::{BlockDiagonal, Complex, axpy};

pub(crate) struct OutputModel {
    modal_form: ModalForm,
    gamma: f64,
    rows: Vec<OutputRow>,
}

impl OutputModel {
    /// Keeps every `stride`th output.
    pub(crate) fn new(model: DrivenModel, stride: usize) -> Self {
        Self {
            // The modal coordinates are never expanded again.
            modal_form: ModalForm {
                split: BlockDiagonal::default(),
                ..model.modal_form
            },
            gamma: model.gamma,
            rows: model.rows.into_iter().step_by(stride).collect(),
        }
    }

    /// Roughly how many complex numbers it holds, and so the work of one reading.
    pub(crate) fn size(&self) -> usize {
        self.modal_form.start.len() * (4 + self.rows.len())
    }

    pub(crate) fn rates(&self) -> impl Iterator<Item = Complex> + '_ {
        self.modal_form.modes.all_rates()
    }

    /// A function that adds the response to `signal` to a row of readings, at ascending times.
    pub(crate) fn evaluator<'a>(&'a self, signal: &'a [Piece]) -> impl FnMut(f64, &mut [f64]) + 'a {
        let mut integrator = ModalIntegrator::new(&self.modal_form, self.gamma, signal);
        move |time, sums| {
            integrator.read(&self.rows, &[time], &mut |_, readings, _| {
                axpy(1.0, readings, sums)
            });
        }
    }
}
