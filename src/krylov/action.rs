//! `φ_k(−hA) v` for a given `v`: the Krylov term of a step alone, with no input.

use super::modes::ModalForm;
use super::phi_step::{self, Phi};
use super::pruning::{Pruning, Ritz};
use super::{Arnoldi, ShiftInvert};

/// The action of a φ function on a vector. After an overflow, `vector` and `estimate` are not finite.
pub(crate) struct Action {
    /// `‖v‖ W_m φ_k(−hA_m) e₁`.
    pub vector: Vec<f64>,
    pub ritz: Vec<Ritz>,
    /// `h |β(h)| ‖w_{m+1}‖_C / h^k`, which estimates the vector's error in the C-norm.
    pub estimate: f64,
}

impl Action {
    /// Uses all of `arnoldi`, which `operator` grew from `v`.
    pub(crate) fn new(
        arnoldi: &Arnoldi,
        operator: &ShiftInvert,
        phi: Phi,
        h: f64,
        prune: bool,
    ) -> Self {
        let (pencil, m) = (operator.pencil(), arnoldi.len());
        // With h as the unit of time, a step's factor h^k is 1.
        let gamma = operator.gamma() / h;
        let pruning = Pruning::new(arnoldi, operator, prune);
        let Some(modal_form) = ModalForm::new(arnoldi, m, gamma, pruning) else {
            return Self {
                vector: vec![f64::NAN; pencil.size()],
                ritz: Vec::new(),
                estimate: f64::NAN,
            };
        };
        let at = phi_step::coordinates(&modal_form, phi, gamma, 1.0);
        let last = phi_step::last_unshifted(&at, phi, gamma, 1.0, arnoldi.start_norm());
        let mut vector = vec![0.0; pencil.size()];
        arnoldi.add_combination(&at.y, &mut vector);
        Self {
            vector,
            ritz: modal_form.modes.ritz,
            estimate: (arnoldi.subdiagonal(m) / gamma * last).abs()
                * pencil.norm(arnoldi.vector(m)),
        }
    }
}
