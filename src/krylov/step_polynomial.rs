//! Every step is a polynomial: where the exact step applies `f(S)` to its start vector, Arnoldi
//! applies the `p(S)` that agrees with `f` at the Ritz values (Saad, SIAM J. Numer. Anal. 29, 1992).
//!
//! With `z = −(h/γ)(1/λ − 1)`, the exact step multiplies a transient's mode at λ by `exp(z)`. The φ₀
//! form multiplies it by `p(λ)`, φ₁ by `1 + z p(λ)`, and φ₂ by `1 + z + z² p(λ)`. The last two have a
//! pole at 0, so they amplify any fast mode that has no Ritz value near it. That is how even the
//! structured method can diverge in those forms.

use super::{Form, Phi};
use crate::linalg::{Complex, phi};
use nalgebra::DMatrix;

/// The `f` and `p` of one step. The factor `h^k` of a φ_k form is left out of both.
#[derive(Clone, Debug)]
pub struct StepPolynomial {
    pub(super) hessenberg: DMatrix<f64>,
    pub(super) subdiagonal: f64,
    /// `f(H_m) e₁`, after any pruning.
    pub(super) y: Vec<f64>,
    /// In the driven form, `f` is the response to a constant input.
    pub(super) form: Form,
    /// `h/γ`.
    pub(super) ratio: f64,
}

/// `−h a` for the mode at `λ = 1/(1 + γa)`, where `ratio` is `h/γ`.
pub fn exponent_at(lambda: Complex, ratio: f64) -> Complex {
    ratio * (1.0 - lambda.finv())
}

impl StepPolynomial {
    pub fn degree(&self) -> usize {
        self.y.len().saturating_sub(1)
    }

    pub fn form(&self) -> Form {
        self.form
    }

    pub fn exponent(&self, lambda: Complex) -> Complex {
        exponent_at(lambda, self.ratio)
    }

    pub fn f(&self, lambda: Complex) -> Complex {
        match self.form {
            Form::Phi(form) => phi(form.order(), self.exponent(lambda)),
            Form::Driven => self.ratio * phi(1, self.exponent(lambda)) / lambda,
        }
    }

    pub fn p(&self, lambda: Complex) -> Complex {
        self.recur(lambda).0
    }

    /// `a` and `b` of the error function `E = a − f b`, for which `p(S)v − f(S)v = ‖v‖ E(S) w_{m+1}`.
    pub fn error_terms(&self, lambda: Complex) -> [Complex; 2] {
        let (p, remainder) = self.recur(lambda);
        let b = self.subdiagonal * remainder.finv();
        [p * b, b]
    }

    /// What the step multiplies a transient in this mode by, where the exact step has `exp(−ha)`.
    pub fn multiplier(&self, lambda: Complex) -> Complex {
        let (p, z) = (self.p(lambda), self.exponent(lambda));
        match self.form {
            Form::Phi(Phi::Zero) => p,
            Form::Phi(Phi::One) => 1.0 + z * p,
            Form::Phi(Phi::Two) => 1.0 + z * (1.0 + z * p),
            Form::Driven => 1.0 - (1.0 - lambda) * p,
        }
    }

    /// `p(λ)` and `h_{m+1,m} q_{m+1}(λ)`, by the recurrence that made the basis `w_j = q_j(S) w₁`.
    fn recur(&self, lambda: Complex) -> (Complex, Complex) {
        let m = self.y.len();
        let mut q = Vec::with_capacity(m);
        let (mut p, mut next) = (Complex::ZERO, Complex::ONE);
        let columns = self.hessenberg.as_slice().chunks_exact(m.max(1));
        for (j, (column, y)) in columns.zip(&self.y).enumerate() {
            q.push(next);
            p += y * next;
            let terms = column.iter().zip(&q);
            next = terms.fold(lambda * next, |sum, (entry, q)| sum - entry * q);
            next /= column.get(j + 1).unwrap_or(&1.0);
        }
        (p, next)
    }
}
