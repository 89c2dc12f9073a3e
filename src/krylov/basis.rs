//! The Arnoldi loop on a pencil, as the rest of the crate uses it.
//!
//! A [`Variant`] picks the inner product. Around the bare [`Factorization`], [`Arnoldi`] packs and
//! unpacks the vectors, and records each column's shift and the values that the [`Output`]s take in its
//! solve, which are called readings.

use super::packing::Packing;
use super::{Euclidean, Factorization, GramSchmidt, InnerProduct, LinearOperator};
use super::{Output, Pencil, ShiftInvert};
use crate::linalg::{axpy, dot};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Variant {
    /// The textbook algorithm: no projection, and the Euclidean inner product.
    Plain,
    /// Projects with `P`.
    Regularized,
    /// Projects with `P`, and orthogonalizes in the `C` semi-inner product.
    Structured,
}

impl Variant {
    fn inner_product(self, pencil: &Pencil) -> &dyn InnerProduct {
        match self {
            Self::Plain => &Euclidean,
            Self::Regularized => &pencil.projector,
            Self::Structured => pencil.c_inner_product(),
        }
    }
}

/// `(C + γG)⁻¹ C` on packed vectors. It records the outputs' readings of each solve, since the
/// algebraic unknowns are lost when that is packed and projected.
struct Forward<'a> {
    operator: &'a ShiftInvert,
    packing: &'a Packing,
    readings: &'a mut Vec<Vec<f64>>,
}

impl LinearOperator for Forward<'_> {
    fn apply(&mut self, x: &[f64]) -> Vec<f64> {
        let z = self.operator.solve(&self.packing.unpack(x), None);
        self.readings.push(self.operator.pencil().read(&z));
        self.packing.pack(z)
    }
}

/// `(C + γGᵀ)⁻¹ C` on packed vectors: after projection, the C-adjoint of `S`.
struct Adjoint<'a> {
    operator: &'a ShiftInvert,
    packing: &'a Packing,
}

impl LinearOperator for Adjoint<'_> {
    fn apply(&mut self, x: &[f64]) -> Vec<f64> {
        let z = self.operator.solve_adjoint(&self.packing.unpack(x));
        self.packing.pack(z)
    }
}

/// A factorization `S W_m = W_m H_m + h_{m+1,m} w_{m+1} e_mᵀ` that can grow, with `W` orthonormal
/// in the variant's inner product. It holds the factorizations for all smaller `m`.
#[derive(Clone, Debug)]
pub struct Arnoldi {
    variant: Variant,
    /// The operator is the C-adjoint of `S`.
    is_adjoint: bool,
    factorization: Factorization,
    packing: Packing,
    /// The basis vectors with all their unknowns, each unpacked when it is first asked for.
    unpacked: Vec<OnceLock<Vec<f64>>>,
    /// The γ of each column. If they differ, the space is a rational Krylov space, and the columns
    /// are not those of a single operator's `H`.
    shifts: Vec<f64>,
    /// The outputs' readings of each unprojected solve.
    readings: Vec<Vec<f64>>,
}

impl Arnoldi {
    pub fn new(variant: Variant, v: Vec<f64>, operator: &ShiftInvert) -> Self {
        let pencil = operator.pencil();
        // Only the structured method takes short cuts. The failures of the other two grow out of
        // rounding, so their arithmetic stays close to the textbook's.
        let (packing, gram_schmidt) = match variant {
            Variant::Structured => (
                pencil.c_inner_product().packing.clone(),
                GramSchmidt::LocalFirst,
            ),
            _ => (Packing::identity(pencil.size()), GramSchmidt::Full),
        };
        let inner = variant.inner_product(pencil);
        Self {
            variant,
            is_adjoint: false,
            factorization: Factorization::new(packing.pack(v), inner, gram_schmidt),
            packing,
            unpacked: vec![OnceLock::new()],
            shifts: Vec::new(),
            readings: Vec::new(),
        }
    }

    /// The structured method on the C-adjoint of `S`, from `(C + γGᵀ)⁻¹ c` for the output `cᵀx`.
    /// It finds first the modes that the output sees best, and records no readings.
    pub(crate) fn adjoint(output: &Output, operator: &ShiftInvert) -> Self {
        let mut start = vec![0.0; operator.pencil().size()];
        for &(unknown, factor) in &output.terms {
            start[unknown] += factor;
        }
        operator.factors().lu().solve_transposed(&mut start);
        Self {
            is_adjoint: true,
            ..Self::new(Variant::Structured, start, operator)
        }
    }

    /// Extends the factorization to `m` columns, or until the space is invariant.
    pub fn grow(&mut self, operator: &ShiftInvert, m: usize) {
        let (packing, readings) = (&self.packing, &mut self.readings);
        let linear: &mut dyn LinearOperator = match self.is_adjoint {
            true => &mut Adjoint { operator, packing },
            false => &mut Forward {
                operator,
                packing,
                readings,
            },
        };
        let inner = self.variant.inner_product(operator.pencil());
        self.factorization.grow(linear, inner, m);
        self.shifts.resize(self.len(), operator.gamma());
        self.unpacked.resize_with(self.len() + 1, OnceLock::new);
    }

    /// Column `j` of `W_mᵀ C S W_m` for the `S` of `operator`, whichever shift made that column of
    /// the factorization, and the outputs' readings of its solve.
    pub(super) fn projected_column(
        &self,
        operator: &ShiftInvert,
        j: usize,
    ) -> (Vec<f64>, Vec<f64>) {
        let (pencil, basis) = (operator.pencil(), &self.factorization.basis[..self.len()]);
        let inner = self.variant.inner_product(pencil);
        let z = operator.solve(&self.packing.unpack(&basis[j]), None);
        let (readings, mut w) = (pencil.read(&z), self.packing.pack(z));
        inner.project(&mut w);
        let mut cw = vec![0.0; w.len()];
        inner.product(&w, &mut cw);
        (basis.iter().map(|w_i| dot(w_i, &cw)).collect(), readings)
    }

    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// `m`.
    pub fn len(&self) -> usize {
        self.factorization.columns.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the space holds the exact answer, and so cannot grow.
    pub fn is_invariant(&self) -> bool {
        self.factorization.is_invariant
    }

    /// `‖v‖` in the variant's norm; NaN if `v` was not finite.
    pub fn start_norm(&self) -> f64 {
        self.factorization.start_norm
    }

    /// `w_{j+1}`, for `j <= len()`.
    pub fn vector(&self, j: usize) -> &[f64] {
        let packed = &self.factorization.basis[j];
        self.unpacked[j].get_or_init(|| self.packing.unpack(packed).into_owned())
    }

    /// `H_m`, or the largest there is.
    pub fn hessenberg(&self, m: usize) -> DMatrix<f64> {
        let (m, columns) = (m.min(self.len()), &self.factorization.columns);
        DMatrix::from_fn(m, m, |i, j| columns[j].get(i).copied().unwrap_or(0.0))
    }

    /// `H_m y`, with `m` the length of `y`.
    pub(super) fn hessenberg_times(&self, y: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; y.len()];
        for (column, y) in self.factorization.columns.iter().zip(y) {
            product
                .iter_mut()
                .zip(column)
                .for_each(|(sum, entry)| *sum += entry * y);
        }
        product
    }

    /// `h_{m+1,m}`; zero once the space is invariant.
    pub fn subdiagonal(&self, m: usize) -> f64 {
        let m = m.min(self.len());
        m.checked_sub(1).map_or(0.0, |last| self.column(last)[m])
    }

    /// `target += W coordinates`.
    pub fn add_combination(&self, coordinates: &[f64], target: &mut [f64]) {
        let mut sum = self.packing.pack(target.to_vec());
        for (&y, vector) in coordinates.iter().zip(&self.factorization.basis) {
            axpy(y, vector, &mut sum);
        }
        self.packing.unpack_into(&sum, target);
    }

    /// Column `j` of the Hessenberg matrix, down to its subdiagonal.
    pub(crate) fn column(&self, j: usize) -> &[f64] {
        &self.factorization.columns[j]
    }

    /// The γ of the solve that made column `j`.
    pub(crate) fn shift(&self, j: usize) -> f64 {
        self.shifts[j]
    }

    /// The outputs' rows of `Z`, the unprojected solves, column by column.
    pub(super) fn readings(&self) -> &[Vec<f64>] {
        &self.readings
    }
}
