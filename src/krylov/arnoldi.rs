//! The one Arnoldi loop behind all three variants.

use super::{Operator, Output, states::States};
use crate::linalg::{axpy, dot, max_abs, remove_overlaps};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

/// A new direction this much shorter than the vector it came from is rounding error.
const BREAKDOWN: f64 = 2.0 * f64::EPSILON;
/// A pass that keeps this fraction of the length leaves the vector orthogonal to rounding
/// (Daniel, Gragg, Kaufman and Stewart).
const SETTLED: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// Two passes suffice unless the first leaves little but rounding error.
const MOST_PASSES: usize = 3;
/// Most of a new vector lies along the last few. Once that is gone one full pass is usually enough.
const LATEST: usize = 4;
/// Entries this small in a unit vector are dropped before they sink among the subnormal numbers,
/// on which arithmetic crawls. The tail ahead of a wave is full of them.
const NEGLIGIBLE: f64 = 1e-120;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Variant {
    /// The textbook algorithm: no projection, and the Euclidean inner product.
    Plain,
    /// Projects with `P`.
    Regularized,
    /// Projects with `P`, and orthogonalizes in the `C` semi-inner product.
    Structured,
}

/// A factorization `S W_m = W_m H_m + h_{m+1,m} w_{m+1} e_mᵀ` that can grow, with `W` orthonormal
/// in the variant's inner product. It holds the factorizations for all smaller `m`.
#[derive(Clone, Debug)]
pub struct Arnoldi {
    variant: Variant,
    /// It iterates with the C-adjoint of `S`.
    is_adjoint: bool,
    /// What the structured method stores of each vector. The other two are the paper's loop to the
    /// letter, since their failures grow out of its rounding.
    states: Option<Arc<States>>,
    /// `w₁ … w_{m+1}`; the last is zero after a breakdown.
    basis: Vec<Vec<f64>>,
    /// The same with all the unknowns, for those that have been asked for.
    whole: Vec<OnceLock<Vec<f64>>>,
    /// Column `j` of the Hessenberg matrix, with its `j + 2` entries.
    columns: Vec<Vec<f64>>,
    /// The γ of each column. If they differ, the space is a rational Krylov space, and the columns
    /// are those of no one `H`.
    shifts: Vec<f64>,
    /// The outputs' readings of each unprojected solve.
    readings: Vec<Vec<f64>>,
    start_norm: f64,
    invariant: bool,
}

impl Arnoldi {
    pub fn new(variant: Variant, v: Vec<f64>, operator: &Operator) -> Self {
        let pencil = operator.pencil();
        let states = || Arc::clone(pencil.states.get_or_init(|| Arc::new(States::new(pencil))));
        let mut arnoldi = Self {
            variant,
            is_adjoint: false,
            states: (variant == Variant::Structured).then(states),
            basis: Vec::new(),
            whole: vec![OnceLock::new()],
            columns: Vec::new(),
            shifts: Vec::new(),
            readings: Vec::new(),
            start_norm: 0.0,
            invariant: true,
        };
        let mut v = arnoldi.gather(v);
        arnoldi.project(operator, &mut v);
        // Scaled first: the square of a decayed or diverging state leaves the range of floats.
        let scale = max_abs(&v);
        if scale.is_normal() {
            v.iter_mut().for_each(|x| *x /= scale);
            let length = arnoldi.weigh(&v, &mut v.clone());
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

    /// The structured method on the C-adjoint of `S`, from `(C + γGᵀ)⁻¹ c` for the output `cᵀx`.
    /// It finds first the modes that the output sees best, and records no readings.
    pub fn adjoint(output: &Output, operator: &Operator) -> Self {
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
    pub fn grow(&mut self, operator: &Operator, m: usize) {
        let pencil = operator.pencil();
        let dimension = match self.variant {
            Variant::Plain => pencil.size(),
            _ => pencil.projector.rank(),
        };
        let mut weighted = vec![0.0; self.basis[0].len()];
        while self.len() < m && !self.invariant {
            let (mut w, readings) = self.image(operator, self.len());
            self.shifts.push(operator.gamma());
            self.readings.push(readings);
            let mut column = vec![0.0; self.basis.len() + 1];
            let length = self.orthogonalize(operator, &mut w, &mut weighted, &mut column);
            self.invariant = length == 0.0 || self.basis.len() >= dimension;
            let (length, scale) = if self.invariant {
                (0.0, 0.0)
            } else {
                (length, 1.0 / length)
            };
            for x in &mut w {
                let scaled = *x * scale;
                *x = if scaled.abs() < NEGLIGIBLE {
                    0.0
                } else {
                    scaled
                };
            }
            column[self.basis.len()] = length;
            self.columns.push(column);
            self.basis.push(w);
            self.whole.push(OnceLock::new());
        }
    }

    /// What is stored of `S w_{j+1}`, and the outputs' readings of it before the projection.
    fn image(&self, operator: &Operator, j: usize) -> (Vec<f64>, Vec<f64>) {
        let vector = self.scatter(&self.basis[j]);
        let (readings, solved) = if self.is_adjoint {
            (Vec::new(), operator.solve_adjoint(&vector))
        } else {
            let solved = operator.solve(&vector, None);
            (operator.pencil().read(&solved), solved)
        };
        let mut image = self.gather(solved);
        self.project(operator, &mut image);
        (image, readings)
    }

    /// The coordinates of `S w_{j+1}` on the first `len()` vectors, and the outputs' readings.
    pub(super) fn projected_image(&self, operator: &Operator, j: usize) -> (Vec<f64>, Vec<f64>) {
        let (image, readings) = self.image(operator, j);
        let mut weighted = image.clone();
        self.weigh(&image, &mut weighted);
        let vectors = self.basis[..self.len()].iter();
        (vectors.map(|w| dot(w, &weighted)).collect(), readings)
    }

    /// Classical Gram–Schmidt, repeated where needed. Returns the length left, zero at a breakdown.
    fn orthogonalize(
        &self,
        operator: &Operator,
        w: &mut [f64],
        weighted: &mut [f64],
        column: &mut [f64],
    ) -> f64 {
        let original = self.weigh(w, weighted);
        let mut pass = |first: usize| {
            remove_overlaps(&self.basis[first..], weighted, w, &mut column[first..]);
            // The C-norm cannot see rounding errors in the null space, so they would grow unchecked.
            self.project(operator, w);
            self.weigh(w, weighted)
        };
        let mut length = original;
        if self.states.is_some() && self.basis.len() > 2 * LATEST {
            length = pass(self.basis.len() - LATEST);
        }
        for _ in 0..MOST_PASSES {
            let before = std::mem::replace(&mut length, pass(0));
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
        match &self.states {
            Some(states) => states.project(x),
            None if self.variant == Variant::Regularized => operator.pencil().projector.apply(x),
            None => {}
        }
    }

    /// Finds what to dot a vector with for its inner product with `x`, and returns the length of `x`.
    fn weigh(&self, x: &[f64], weighted: &mut [f64]) -> f64 {
        match &self.states {
            Some(states) => states.weigh(x, weighted),
            None => weighted.copy_from_slice(x),
        }
        dot(x, weighted).max(0.0).sqrt()
    }

    /// What is stored of a vector.
    fn gather(&self, whole: Vec<f64>) -> Vec<f64> {
        match &self.states {
            Some(states) => states.gather(whole),
            None => whole,
        }
    }

    fn scatter<'a>(&self, stored: &'a [f64]) -> Cow<'a, [f64]> {
        match &self.states {
            Some(states) if !states.is_every_unknown() => {
                let mut whole = vec![0.0; states.size];
                states.scatter(stored, &mut whole);
                whole.into()
            }
            _ => stored.into(),
        }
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
        self.whole[j].get_or_init(|| self.scatter(&self.basis[j]).into_owned())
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
        let mut sum = self.gather(target.to_vec());
        for (&y, vector) in coordinates.iter().zip(&self.basis) {
            axpy(y, vector, &mut sum);
        }
        match &self.states {
            Some(states) => states.scatter(&sum, target),
            None => target.copy_from_slice(&sum),
        }
    }

    /// Column `j` down to its subdiagonal, and its γ.
    pub(super) fn column(&self, j: usize) -> (&[f64], f64) {
        (&self.columns[j], self.shifts[j])
    }

    /// The outputs' rows of `Z`, the unprojected solves, column by column.
    pub(super) fn readings(&self) -> &[Vec<f64>] {
        &self.readings
    }
}
