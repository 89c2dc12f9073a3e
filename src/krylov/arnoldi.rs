//! The paper's Algorithm 1: Arnoldi with structured orthogonalization and implicit regularization.
//!
//! ```text
//!  1  w = P w
//!  2  w₁ = w / ‖w‖_C                         where ‖w‖_C = √(wᵀC w)
//!  3  for j = 1 … m
//!  4      solve (C + γG) w = C w_j
//!  5      w = P w                            the regularization: P projects on the range of C
//!  6      for i = 1 … j
//!  7          h_ij = wᵀC w_i                 the C-orthogonal step
//!  8          w = w − h_ij w_i
//!  9      h_{j+1,j} = ‖w‖_C
//! 10      w_{j+1} = w / h_{j+1,j}
//! 11      stop if the residual is below the tolerance
//! ```
//!
//! Line 4 is a [`LinearOperator`]; the paper's is `Forward` in `basis.rs`. `C` and `P` are an
//! [`InnerProduct`]. The code counts from 0, so `basis[j]` is `w_{j+1}`. It differs from the listing
//! in these ways:
//!
//! - Lines 6–8 are classical Gram–Schmidt, repeated where it cancels. The paper's modified
//!   Gram–Schmidt takes a product with `C` for each `i`, and loses orthogonality as it converges.
//!   The structured method begins with a pass over the last few vectors: see [`GramSchmidt`].
//! - Line 5 is repeated after each pass. The C-norm cannot see rounding errors in the null space of
//!   `C`, so line 10 would magnify them unchecked.
//! - The loop stops at a breakdown: the basis spans the whole range of `C`, or all that is left of
//!   `w` is rounding error. The space is then invariant to rounding, and `h_{j+1,j}` is set to 0.
//! - Line 10 flushes tiny entries to zero, because arithmetic on subnormal numbers is slow.
//! - Line 11 is left to the caller. Fixed steps take the `m` that they are given, and the adaptive
//!   mode grows the basis until its estimate is met (`transient/adaptive/convergence.rs`).

use super::InnerProduct;
use crate::linalg::{max_abs, scale_and_flush, subtract_projections};

/// A remainder this much shorter than the vector it came from is rounding error.
const BREAKDOWN: f64 = 2.0 * f64::EPSILON;
/// A pass that keeps this fraction of the norm leaves the vector orthogonal to rounding
/// (Daniel, Gragg, Kaufman and Stewart).
const DGKS_THRESHOLD: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// Two passes suffice unless the first leaves little but rounding error.
const MAX_PASSES: usize = 3;
/// How many vectors the local pass of [`GramSchmidt::LocalFirst`] takes.
const LOCAL_VECTORS: usize = 4;

/// The matrix whose Krylov space is built. The paper's is `(C + γG)⁻¹ C`.
pub trait LinearOperator {
    fn apply(&mut self, x: &[f64]) -> Vec<f64>;
}

/// The passes that orthogonalize a new vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GramSchmidt {
    /// Every pass is over the whole basis.
    Full,
    /// A pass over the last few vectors comes first. Most of a new vector lies along those, so one
    /// full pass is then usually enough.
    LocalFirst,
}

/// `S W_m = W_m H_m + h_{m+1,m} w_{m+1} e_mᵀ`, where `S` is the operator followed by `P`, and `W`
/// is orthonormal in the inner product. It holds the factorizations for all smaller `m`.
#[derive(Clone, Debug)]
pub struct Factorization {
    /// `w₁ … w_{m+1}`; the last is zero after a breakdown.
    pub basis: Vec<Vec<f64>>,
    /// The `m` columns of the Hessenberg matrix, each down to its subdiagonal entry.
    pub columns: Vec<Vec<f64>>,
    /// The norm in line 2; NaN if the start vector was not finite.
    pub start_norm: f64,
    /// The loop has broken down, and cannot go on.
    pub is_invariant: bool,
    gram_schmidt: GramSchmidt,
}

impl Factorization {
    /// Lines 1 and 2.
    pub fn new(mut w: Vec<f64>, inner: &dyn InnerProduct, gram_schmidt: GramSchmidt) -> Self {
        inner.project(&mut w); // 1: w = P w
        let norm = normalize(&mut w, inner); // 2: w₁ = w / ‖w‖_C
        Self {
            basis: vec![w],
            columns: Vec::new(),
            start_norm: norm.unwrap_or(0.0),
            is_invariant: norm.is_none_or(f64::is_nan),
            gram_schmidt,
        }
    }

    /// Lines 3 to 10, until there are `m` columns or the loop breaks down.
    pub fn grow(&mut self, operator: &mut dyn LinearOperator, inner: &dyn InnerProduct, m: usize) {
        let mut cw = vec![0.0; self.basis[0].len()];
        let dimension = cw.len() - inner.nullity();
        while self.columns.len() < m && !self.is_invariant {
            let j = self.columns.len();
            let mut h = vec![0.0; j + 2];
            let mut w = operator.apply(&self.basis[j]); // 4: solve (C + γG) w = C w_j
            inner.project(&mut w); // 5: w = P w
            let norm = self.orthogonalize(inner, &mut w, &mut cw, &mut h); // 6–8
            self.is_invariant = norm == 0.0 || j + 1 >= dimension;
            if self.is_invariant {
                scale_and_flush(0.0, &mut w);
            } else {
                h[j + 1] = norm; // 9: h_{j+1,j} = ‖w‖_C
                scale_and_flush(1.0 / norm, &mut w); // 10: w_{j+1} = w / h_{j+1,j}
            }
            self.columns.push(h);
            self.basis.push(w);
        }
    }

    /// Lines 6 to 8, the C-orthogonal step: makes `w` orthogonal to the basis, and adds its
    /// coefficients to `h`. Returns `‖w‖_C`, or zero at a breakdown. `cw` is workspace for `C w`.
    fn orthogonalize(
        &self,
        inner: &dyn InnerProduct,
        w: &mut [f64],
        cw: &mut [f64],
        h: &mut [f64],
    ) -> f64 {
        let original = inner.product_and_norm(w, cw);
        let mut pass_from = |first: usize| {
            // 6: for i = first … j
            // 7:     h_ij = (C w)ᵀ w_i, with the C w of the start of the pass
            // 8:     w = w − h_ij w_i
            subtract_projections(&self.basis[first..], cw, w, &mut h[first..]);
            inner.project(w);
            inner.product_and_norm(w, cw)
        };
        let mut norm = original;
        if self.gram_schmidt == GramSchmidt::LocalFirst && self.basis.len() > 2 * LOCAL_VECTORS {
            norm = pass_from(self.basis.len() - LOCAL_VECTORS);
        }
        for _ in 0..MAX_PASSES {
            let before = std::mem::replace(&mut norm, pass_from(0));
            if norm >= DGKS_THRESHOLD * before {
                let is_new = norm > BREAKDOWN * original;
                return if is_new { norm } else { 0.0 };
            }
        }
        // Every pass cancelled, so `w` was rounding error; or it is not finite.
        0.0
    }
}

/// Divides `w` by its norm, and returns the norm: `None` if it is zero, NaN if `w` is not finite.
fn normalize(w: &mut [f64], inner: &dyn InnerProduct) -> Option<f64> {
    // Scaled first: the square of a decayed or diverging state leaves the range of floats.
    let scale = max_abs(w);
    if !scale.is_normal() {
        return (!scale.is_finite()).then_some(f64::NAN);
    }
    w.iter_mut().for_each(|x| *x /= scale);
    let norm = inner.product_and_norm(w, &mut vec![0.0; w.len()]);
    w.iter_mut().for_each(|x| *x /= norm.max(f64::MIN_POSITIVE));
    (norm != 0.0).then_some(scale * norm)
}
