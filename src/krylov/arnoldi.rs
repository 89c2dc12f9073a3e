//! The one Arnoldi loop behind all three variants.

use super::{Operator, Variant};
use crate::linalg::{axpy, dot, max_abs};
use nalgebra::DMatrix;

/// A new direction this much shorter than the vector it came from is rounding error.
const BREAKDOWN: f64 = 2.0 * f64::EPSILON;
/// A pass that keeps this share of the length leaves the vector orthogonal to rounding
/// (Daniel, Gragg, Kaufman and Stewart).
const SETTLED: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// Two passes suffice unless the first leaves little but rounding error.
const MOST_PASSES: usize = 3;

/// A factorization `S W_m = W_m H_m + h_{m+1,m} w_{m+1} e_mᵀ` that can grow, with `W` orthonormal
/// in the variant's inner product. It holds the factorizations for all smaller `m`.
#[derive(Clone, Debug)]
pub struct Arnoldi {
    variant: Variant,
    /// `w₁ … w_{m+1}`; the last is zero after a breakdown.
    basis: Vec<Vec<f64>>,
    /// Column `j` of the Hessenberg matrix, with its `j + 2` entries.
    columns: Vec<Vec<f64>>,
    /// The outputs' readings of each unprojected solve.
    readings: Vec<Vec<f64>>,
    start_norm: f64,
    invariant: bool,
}

impl Arnoldi {
    pub fn new(variant: Variant, mut v: Vec<f64>, operator: &Operator) -> Self {
        let mut arnoldi = Self {
            variant,
            basis: Vec::new(),
            columns: Vec::new(),
            readings: Vec::new(),
            start_norm: 0.0,
            invariant: true,
        };
        arnoldi.project(operator, &mut v);
        // Scaled first: the square of a decayed or diverging state leaves the range of floats.
        let scale = max_abs(&v);
        if scale.is_normal() {
            v.iter_mut().for_each(|x| *x /= scale);
            let length = arnoldi.weigh(operator, &v).1;
            arnoldi.start_norm = scale * length;
            arnoldi.invariant = length == 0.0;
            v.iter_mut()
                .for_each(|x| *x /= length.max(f64::MIN_POSITIVE));
        } else if !scale.is_finite() {
            arnoldi.start_norm = f64::NAN;
        }
        arnoldi.basis.push(v);
        arnoldi
    }

    /// Extends the factorization to `m` columns, or until the space is invariant.
    pub fn grow(&mut self, operator: &Operator, m: usize) {
        let system = operator.system();
        let dimension = match self.variant {
            Variant::Plain => system.size(),
            _ => system.projector.rank(),
        };
        while self.len() < m && !self.invariant {
            let mut w = operator.solve(&self.basis[self.len()], None);
            self.readings.push(system.read(&w));
            self.project(operator, &mut w);
            let mut column = vec![0.0; self.basis.len()];
            let length = self.orthogonalize(operator, &mut w, &mut column);
            self.invariant = length == 0.0 || self.basis.len() >= dimension;
            let (length, scale) = if self.invariant {
                (0.0, 0.0)
            } else {
                (length, 1.0 / length)
            };
            w.iter_mut().for_each(|x| *x *= scale);
            column.push(length);
            self.columns.push(column);
            self.basis.push(w);
        }
    }

    /// Classical Gram–Schmidt, repeated where needed. Returns the length left, zero at a breakdown.
    fn orthogonalize(&self, operator: &Operator, w: &mut [f64], column: &mut [f64]) -> f64 {
        let (mut weighted, original) = self.weigh(operator, w);
        let mut length = original;
        for _ in 0..MOST_PASSES {
            for (vector, entry) in self.basis.iter().zip(&mut *column) {
                let share = dot(vector, &weighted);
                axpy(-share, vector, w);
                *entry += share;
            }
            // The C-norm cannot see rounding errors in the null space, so they would grow unchecked.
            self.project(operator, w);
            let before = length;
            (weighted, length) = self.weigh(operator, w);
            if length >= SETTLED * before {
                return if length > BREAKDOWN * original {
                    length
                } else {
                    0.0
                };
            }
        }
        0.0
    }

    fn project(&self, operator: &Operator, x: &mut [f64]) {
        if self.variant != Variant::Plain {
            operator.system().projector.apply(x);
        }
    }

    /// What to dot a vector with for its inner product with `x`, and the length of `x`.
    fn weigh(&self, operator: &Operator, x: &[f64]) -> (Vec<f64>, f64) {
        let weighted = match self.variant {
            Variant::Structured => operator.system().weight.mul(x),
            _ => x.to_vec(),
        };
        let length = dot(x, &weighted).max(0.0).sqrt();
        (weighted, length)
    }

    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// `m`.
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// The space holds the exact answer, and cannot grow.
    pub fn is_invariant(&self) -> bool {
        self.invariant
    }

    /// `‖v‖` in the variant's norm; NaN if `v` was not finite.
    pub fn start_norm(&self) -> f64 {
        self.start_norm
    }

    /// `w_{j+1}`, for `j <= len()`.
    pub fn vector(&self, j: usize) -> &[f64] {
        &self.basis[j]
    }

    /// `H_m`, or the largest there is.
    pub fn hessenberg(&self, m: usize) -> DMatrix<f64> {
        let m = m.min(self.len());
        DMatrix::from_fn(m, m, |i, j| self.columns[j].get(i).copied().unwrap_or(0.0))
    }

    /// `H_m y`, with `m` the length of `y`.
    pub fn hessenberg_times(&self, y: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; y.len()];
        for (column, y) in self.columns.iter().zip(y) {
            product
                .iter_mut()
                .zip(column)
                .for_each(|(sum, entry)| *sum += entry * y);
        }
        product
    }

    /// `h_{m+1,m}`; zero once the space is invariant.
    pub fn next_coupling(&self, m: usize) -> f64 {
        let m = m.min(self.len());
        m.checked_sub(1).map_or(0.0, |last| self.columns[last][m])
    }

    /// `target += W coordinates`.
    pub fn add_combination(&self, coordinates: &[f64], target: &mut [f64]) {
        coordinates
            .iter()
            .zip(&self.basis)
            .for_each(|(&y, vector)| axpy(y, vector, target));
    }

    /// The outputs' rows of `Z`, the unprojected solves, column by column.
    pub(super) fn readings(&self) -> &[Vec<f64>] {
        &self.readings
    }
}
