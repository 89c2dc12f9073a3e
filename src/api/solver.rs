//! The choices that a run takes.

use crate::{krylov, transient, transient::Settings};

/// How to run a circuit: to a tolerance, or with a [`FixedStep`], which converts into this.
#[derive(Clone, Debug)]
pub struct Solver(pub(super) Mode);

#[derive(Clone, Copy, Debug)]
pub(super) enum Mode {
    Adaptive { tolerance: f64 },
    Fixed(Settings),
}

impl Solver {
    /// The structured method, with h, γ and m chosen so that each probe's largest error should be
    /// at most `tolerance` times its peak-to-peak swing.
    pub fn adaptive(tolerance: f64) -> Self {
        Self(Mode::Adaptive { tolerance })
    }
}

/// Adaptive, with a tolerance of 1e-6.
impl Default for Solver {
    fn default() -> Self {
        Self::adaptive(1e-6)
    }
}

impl From<FixedStep> for Solver {
    fn from(step: FixedStep) -> Self {
        Self(Mode::Fixed(step.0))
    }
}

/// Steps of one length, which also stop at the sources' corners. Nothing controls their error.
///
/// ```
/// use arnoldi_explorer::{FixedStep, Method, Phi, Solver};
///
/// let solver: Solver = FixedStep::new(Method::Regularized, 1e-9).m(20).phi(Phi::One).into();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct FixedStep(pub(super) Settings);

impl FixedStep {
    /// Steps of `h` seconds, with γ = h/2, m = 10, φ₀ and no pruning. Those four concern the
    /// Krylov methods alone.
    pub fn new(method: Method, h: f64) -> Self {
        Self(Settings {
            method: match method {
                Method::Structured => transient::Method::Structured,
                Method::Regularized => transient::Method::Regularized,
                Method::Plain => transient::Method::Plain,
                Method::Trapezoidal => transient::Method::Trapezoidal,
                Method::BackwardEuler => transient::Method::BackwardEuler,
            },
            h,
            gamma: h / 2.0,
            m: 10,
            phi: krylov::Phi::Zero,
            prune: false,
        })
    }

    /// The shift γ of `C + γG`, in seconds.
    pub fn gamma(self, gamma: f64) -> Self {
        Self(Settings { gamma, ..self.0 })
    }

    /// The dimension of the Krylov space.
    pub fn m(self, m: usize) -> Self {
        Self(Settings { m, ..self.0 })
    }

    /// The form of the step.
    pub fn phi(self, phi: Phi) -> Self {
        let phi = krylov::Phi::ALL[phi as usize];
        Self(Settings { phi, ..self.0 })
    }

    /// Whether to prune spurious Ritz values.
    pub fn prune(self, prune: bool) -> Self {
        Self(Settings { prune, ..self.0 })
    }
}

/// A way to take one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Shift-and-invert Arnoldi on the range of `C`, orthogonal in the inner product of `C`.
    /// With [`Phi::Zero`], no step of a passive circuit gains energy without a source. The other
    /// forms have no such promise, and can diverge.
    Structured,
    /// Shift-and-invert Arnoldi on the range of `C`, with the Euclidean inner product. It can have
    /// spurious Ritz values.
    Regularized,
    /// Ordinary shift-and-invert Arnoldi. It can diverge where `C` is singular.
    Plain,
    /// The trapezoidal rule.
    Trapezoidal,
    /// The backward Euler rule.
    BackwardEuler,
}

/// The φ function that carries a Krylov step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phi {
    /// The exponential, applied to the state. Best for steps longer than the time constants.
    Zero,
    /// φ₁, applied to the state's derivative.
    One,
    /// φ₂, applied to its second derivative. Best for very short steps.
    Two,
}
