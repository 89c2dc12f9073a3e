//! The matrices of `C x' + G x = u`, and what is known of them.

use super::{Projector, inner_product::CInnerProduct};
use crate::linalg::{Complex, Ordering, Singular, Solver, Sparse, max_abs};
use std::sync::OnceLock;

#[derive(Debug)]
pub struct Pencil {
    pub c: Sparse,
    pub g: Sparse,
    /// The matrix of the inner product: `C`, or a positive stand-in where `C` is indefinite.
    pub weight: Sparse,
    pub projector: Projector,
    /// The probes. Arnoldi records their readings of each solve, so they need no solves of their own.
    pub outputs: Vec<Output>,
    /// `C` and `G + Gᵀ` are positive semi-definite, so `F_C(S)` lies in the disk.
    pub passive: bool,
    /// The algebraic block `G₄` is singular.
    pub index_two: bool,
    /// `G` is invertible.
    pub has_dc_inverse: bool,
    /// The order of elimination for every `C + γG`.
    pub ordering: Ordering,
    /// No matrix is singular unless these flags say so. Without this promise each factorization is
    /// checked by its residual.
    pub is_structure_exact: bool,
    c_inner_product: OnceLock<CInnerProduct>,
    dc_solver: OnceLock<Option<Solver>>,
    pub(super) derivative_solver: OnceLock<Option<Solver>>,
}

/// What the caller knows of the matrices without factoring them.
#[derive(Clone, Copy, Debug)]
pub struct Structure {
    pub passive: bool,
    pub index_two: bool,
    pub singular_g: bool,
    /// The flags above are exact, so factorizations need no check by their residuals.
    pub is_structure_exact: bool,
}

/// A linear function of the unknowns.
#[derive(Clone, Debug)]
pub struct Output {
    pub label: String,
    /// `(unknown, factor)`.
    pub terms: Vec<(usize, f64)>,
}

impl Output {
    /// The largest factor: what the output reads of an unknown of size 1.
    pub fn unit(&self) -> f64 {
        let factors = self.terms.iter().map(|term| term.1.abs());
        factors.reduce(f64::max).unwrap_or(1.0)
    }

    pub fn read(&self, x: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(0.0, |sum, &(unknown, factor)| sum + factor * x[unknown])
    }
}

impl Pencil {
    pub fn new(
        [c, g, weight]: [Sparse; 3],
        projector: Projector,
        outputs: Vec<Output>,
        known: Structure,
    ) -> Self {
        let mut pencil = Self {
            ordering: Ordering::new(&g.plus_scaled(1.0, &weight)),
            c,
            g,
            weight,
            projector,
            outputs,
            passive: known.passive,
            index_two: known.index_two,
            has_dc_inverse: !known.singular_g,
            is_structure_exact: known.is_structure_exact,
            c_inner_product: OnceLock::new(),
            dc_solver: OnceLock::new(),
            derivative_solver: OnceLock::new(),
        };
        if !known.is_structure_exact {
            pencil.index_two |= pencil.derivative_solver().is_none();
            pencil.has_dc_inverse = pencil.dc_solver().is_some();
        }
        pencil
    }

    pub fn size(&self) -> usize {
        self.c.size()
    }

    pub(super) fn c_inner_product(&self) -> &CInnerProduct {
        self.c_inner_product
            .get_or_init(|| CInnerProduct::new(&self.weight, &self.projector))
    }

    /// The factors of `G`, unless it is singular. An adaptive run from rest never needs them.
    pub fn dc_solver(&self) -> Option<&Solver> {
        let factor = || {
            self.has_dc_inverse
                .then(|| self.factor(self.g.clone()).ok())
                .flatten()
        };
        self.dc_solver.get_or_init(factor).as_ref()
    }

    pub(super) fn factor(&self, matrix: Sparse) -> Result<Solver, Singular> {
        let solver = Solver::with_ordering(matrix, &self.ordering)?;
        if self.is_structure_exact {
            Ok(solver)
        } else {
            solver.verified()
        }
    }

    /// Factors `C + shift · G`.
    pub fn factor_shifted(&self, shift: f64) -> Result<Solver, Singular> {
        self.factor(self.c.plus_scaled(shift, &self.g))
    }

    /// `G + sC` as a real matrix of twice the size: the real parts first, then the imaginary ones.
    pub fn real_form(&self, exponent: Complex) -> Sparse {
        let (size, mut terms) = (self.size(), Vec::new());
        for (i, j, value) in self.g.entries_dd() {
            terms.extend([(i, j, value), (i + size, j + size, value)]);
        }
        for (i, j, value) in self.c.entries_dd() {
            if exponent.re != 0.0 {
                let real = value * exponent.re;
                terms.extend([(i, j, real), (i + size, j + size, real)]);
            }
            terms.extend([
                (i, j + size, value * -exponent.im),
                (i + size, j, value * exponent.im),
            ]);
        }
        Sparse::from_terms(2 * size, &terms)
    }

    /// `‖x‖_C`.
    pub fn norm(&self, x: &[f64]) -> f64 {
        let square = self.weight.quadratic_form(x);
        if square < 0.0 { 0.0 } else { square.sqrt() }
    }

    /// `‖x‖_C` for a state of any size. `x` is projected first, since rounding in its null-space part
    /// would cost half the digits, and scaled, since its square overflows long before it does.
    pub fn state_norm(&self, x: &[f64]) -> f64 {
        let mut x = self.projector.project(x.to_vec());
        let largest = max_abs(&x);
        if !largest.is_normal() {
            return largest;
        }
        x.iter_mut().for_each(|entry| *entry /= largest);
        largest * self.norm(&x)
    }

    /// Every output's reading of `x`.
    pub fn read(&self, x: &[f64]) -> Vec<f64> {
        self.outputs.iter().map(|output| output.read(x)).collect()
    }
}
