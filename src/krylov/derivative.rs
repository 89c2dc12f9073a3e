//! The state's derivative and the algebraic unknowns, from one sparse solve.
//!
//! `C x' + G x_N = u − G x_R` has as many unknowns as rows: `x'` matters only in the range of `C`,
//! which frees one column of `C` for each null vector.

use super::Pencil;
use crate::linalg::{Solver, Sparse};

pub struct Derivative {
    /// `P x'`.
    pub velocity: Vec<f64>,
    /// The given state plus the null vector of `C` that makes it consistent.
    pub solution: Vec<f64>,
}

impl Pencil {
    /// The derivative at `state` under the input `level`; with no input it is `−A state`.
    /// `None` for a pencil of index 2, which has no `A`.
    pub fn derivative(&self, state: &[f64], level: &[f64]) -> Option<Derivative> {
        let mut velocity = self
            .derivative_solver()?
            .solve(self.g.residual(level, state));
        let mut solution = state.to_vec();
        for null in self.projector.null_basis() {
            let amount = std::mem::take(&mut velocity[null.pivot]);
            null.entries
                .iter()
                .for_each(|&(k, value)| solution[k] += amount * value);
        }
        Some(Derivative {
            velocity: self.projector.project(velocity),
            solution,
        })
    }

    pub(super) fn derivative_solver(&self) -> Option<&Solver> {
        let factor = || self.factor(self.derivative_matrix()).ok();
        self.derivative_solver
            .get_or_init(|| (!self.index_two).then(factor).flatten())
            .as_ref()
    }

    fn derivative_matrix(&self) -> Sparse {
        let mut is_free = vec![false; self.size()];
        let mut terms = Vec::new();
        for null in self.projector.null_basis() {
            is_free[null.pivot] = true;
            for &(k, overlap) in &null.entries {
                terms.extend(
                    self.g
                        .column_dd(k)
                        .map(|(row, g)| (row, null.pivot, g * overlap)),
                );
            }
        }
        terms.extend(
            self.c
                .entries_dd()
                .filter(|&(_, column, _)| !is_free[column]),
        );
        Sparse::from_terms(self.size(), &terms)
    }
}
