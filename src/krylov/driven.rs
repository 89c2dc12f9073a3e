//! The response from rest to `vector · s(t)`, for any signal `s`, from one basis.
//!
//! With `r = γ (C + γG)⁻¹ vector` the equations read `x = (C + γG)⁻¹ C (x − γx') + r s`. Arnoldi
//! from `P r` turns them into `γ H w' + (I − H) w = ‖Pr‖ e₁ (s − γs')` and `x = Z w + r s`, which is
//! integrated exactly across every corner. It needs neither `G⁻¹` nor `G₄⁻¹`.
//!
//! Some vectors may come from other shifts, which makes the space a rational Krylov space. `H` is
//! then still the projection of `S` on it, so its numerical range still lies in that of `S`.

use super::integrator::{ModalIntegrator, OutputRow};
use super::modes::ModalForm;
use super::phi_step::Coordinates;
use super::pruning::Pruning;
use super::{Arnoldi, Piece, ShiftInvert, Variant};
use crate::linalg::{Complex, axpy, dot, max_abs, norm};
use nalgebra::DMatrix;

/// The Krylov space of `P r`.
#[derive(Clone, Debug)]
pub(crate) struct DrivenBasis {
    pub arnoldi: Arnoldi,
    /// The outputs' readings of `r`.
    pub(super) direct: Vec<f64>,
    /// The largest entry of `r`: the scale of rounding errors, for a signal of size 1.
    pub scale: f64,
}

impl DrivenBasis {
    pub(crate) fn new(operator: &ShiftInvert, variant: Variant, vector: &[f64]) -> Self {
        let r = operator.solve(&vec![0.0; vector.len()], Some(vector));
        Self {
            direct: operator.pencil().read(&r),
            scale: max_abs(&r),
            arnoldi: Arnoldi::new(variant, r, operator),
        }
    }

    /// The pruned model on all the vectors so far, for the `operator` that the basis began with.
    /// `None` if they have overflowed.
    pub(crate) fn model(&self, operator: &ShiftInvert) -> Option<DrivenModel> {
        let (arnoldi, gamma) = (&self.arnoldi, operator.gamma());
        let (m, outputs) = (arnoldi.len(), self.direct.len());
        let mut hessenberg = arnoldi.hessenberg(m);
        let mut readings = DMatrix::from_fn(m, outputs, |j, output| arnoldi.readings()[j][output]);
        let mut is_mixed = false;
        for j in (0..m).filter(|&j| arnoldi.shift(j) != gamma) {
            let (column, own) = arnoldi.projected_column(operator, j);
            hessenberg.column_mut(j).copy_from_slice(&column);
            readings.row_mut(j).copy_from_slice(&own);
            is_mixed = true;
        }
        // The reduction leaves the first axis, and so the start, where it is.
        let rotation = is_mixed.then(|| reduce_to_hessenberg(&mut hessenberg));
        let pruning = Pruning::new(arnoldi, operator, true);
        let modal_form =
            ModalForm::of_hessenberg(&hessenberg, arnoldi.start_norm(), gamma, pruning)?;
        let (mut rows, mut gains) = (Vec::new(), Vec::new());
        for (output, &direct) in self.direct.iter().enumerate() {
            let mut row = readings.as_slice()[output * m..][..m].to_vec();
            if let Some(rotation) = &rotation {
                let axes = rotation.as_slice().chunks_exact(m);
                row = axes.map(|axis| dot(axis, &row)).collect();
            }
            rows.push(OutputRow::new(&modal_form.split.modal_row(&row), direct));
            gains.push(norm(&row));
        }
        Some(DrivenModel {
            rows,
            gains,
            modal_form,
            gamma,
            hessenberg,
            rotation,
        })
    }
}

/// Replaces `matrix` by `Qᵀ matrix Q`, and returns `Q`.
fn reduce_to_hessenberg(matrix: &mut DMatrix<f64>) -> DMatrix<f64> {
    let (rotation, hessenberg) = matrix.clone().hessenberg().unpack();
    *matrix = hessenberg;
    rotation
}

/// `matrix · x`.
fn times(matrix: &DMatrix<f64>, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.nrows()];
    let columns = matrix.as_slice().chunks_exact(product.len().max(1));
    columns
        .zip(x)
        .for_each(|(column, &x)| axpy(x, column, &mut product));
    product
}

/// The reduced equations of a [`DrivenBasis`], in modal form.
pub(crate) struct DrivenModel {
    pub(super) modal_form: ModalForm,
    pub gamma: f64,
    /// One for each output.
    pub(super) rows: Vec<OutputRow>,
    /// The most that each output reads of a `w` of norm 1.
    pub gains: Vec<f64>,
    pub hessenberg: DMatrix<f64>,
    /// Takes the coordinates of `hessenberg` to those of the basis, if that has several shifts.
    rotation: Option<DMatrix<f64>>,
}

impl DrivenModel {
    /// The decay rates of the modes that are neither instant nor in a cluster.
    pub(crate) fn isolated_rates(&self) -> impl Iterator<Item = Complex> + '_ {
        self.modal_form.modes.isolated_rates()
    }

    /// The decay rates of all modes that are not instant.
    pub(crate) fn all_rates(&self) -> impl Iterator<Item = Complex> + '_ {
        self.modal_form.modes.all_rates()
    }

    /// The C-norm of the state's part `W H w`.
    pub(crate) fn state_norm(&self, w: &[f64]) -> f64 {
        norm(&times(&self.hessenberg, w))
    }

    /// `w` in the coordinates of the basis.
    pub(crate) fn on_basis(&self, w: &[f64]) -> Vec<f64> {
        (self.rotation.as_ref()).map_or_else(|| w.to_vec(), |rotation| times(rotation, w))
    }

    /// The largest modulus of a Ritz value. Rounding errors are magnified by its square.
    pub(crate) fn largest_ritz(&self) -> f64 {
        self.modal_form.largest_ritz()
    }

    /// Calls `record(index, readings)` for each of the ascending `times`, which lie after the
    /// signal's start. Returns `w` at every `stride`th of them and at `end`, and `s` at `end`. At a
    /// corner, all are the values just before it.
    pub(crate) fn respond(
        &self,
        signal: &[Piece],
        (times, end): (&[f64], f64),
        stride: usize,
        mut record: impl FnMut(usize, &[f64]),
    ) -> (Vec<Vec<f64>>, f64) {
        let mut integrator = ModalIntegrator::new(&self.modal_form, self.gamma, signal);
        let mut snapshots = Vec::new();
        integrator.read(&self.rows, times, &mut |index, readings, w| {
            record(index, readings);
            if (index + 1).is_multiple_of(stride) {
                snapshots.push(self.modal_form.split.expand(w));
            }
        });
        integrator.advance_to(end);
        snapshots.push(self.modal_form.split.expand(&integrator.w));
        (snapshots, integrator.level())
    }
}

/// The coordinates `y = H_m w + ‖Pr‖ e₁ s` of the state, from `w` (`unshifted`) and `s` (`level`).
pub(super) fn coordinates(
    arnoldi: &Arnoldi,
    unshifted: Vec<f64>,
    level: f64,
    gamma: f64,
) -> Coordinates {
    let mut y = arnoldi.hessenberg_times(&unshifted);
    y.iter_mut()
        .take(1)
        .for_each(|first| *first += arnoldi.start_norm() * level);
    let velocity = y
        .iter()
        .zip(&unshifted)
        .map(|(y, w)| (y - w) / gamma)
        .collect();
    Coordinates {
        y,
        velocity,
        unshifted,
        level,
    }
}
