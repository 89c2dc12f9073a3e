//! Products drawn in the complex plane.
//!
//! A numerical range is a convex polygon, anticlockwise, whose corners all belong to the range. It
//! may be a segment or a single point, and it is empty while it is being computed.

use super::{OrWhyNot, ShownStep, packed};
use crate::krylov::Ritz;
use crate::scenario::{Background, Method};
use crate::transient::Gains;
use num_complex::Complex64 as Complex;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Disk {
    pub gamma: f64,
    pub method: Method,
    pub step: ShownStep,
    pub gains: Gains,
    pub background: Background,
    /// The background's level sets, each inside the one before.
    pub levels: Vec<Level>,
    /// F(S), for the regularized method.
    #[serde(with = "packed")]
    pub range_s_euclidean: Vec<Complex>,
    /// For each eigenvalue, how much of the start vector its mode holds. It may be empty.
    #[serde(with = "packed")]
    pub weights: Vec<f64>,
    pub weights_are_estimates: bool,
    /// For each eigenvalue, the modulus of what the step multiplies its mode by. It may be empty.
    #[serde(with = "packed")]
    pub multipliers: Vec<f64>,
    /// The length of the step over γ.
    pub ratio: f64,
    /// F_C(B) in the μ-plane. [`crate::linalg::map_outline`] gives its image under g, as finely
    /// as a zoom needs.
    #[serde(with = "packed")]
    pub range_b: Vec<Complex>,
    #[serde(with = "packed")]
    pub range_s: Vec<Complex>,
    /// The eigenvalues of S on the range of C.
    #[serde(with = "packed")]
    pub eigenvalues: Vec<Complex>,
    /// The scenario's method, then any compared ones. Time-stepping rules have no entry.
    pub projections: Vec<Projection>,
    pub prior: OrWhyNot<PriorDisk>,
    /// The circuit is passive, so the ranges must lie in D(1/2,1/2).
    pub is_passive: bool,
    /// Why any set is missing or not promised.
    pub notes: Vec<String>,
}

/// Where the background's quantity is at most `value`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Level {
    pub value: f64,
    /// Closed loops, each followed by a NaN point.
    #[serde(with = "packed")]
    pub loops: Vec<Complex>,
}

impl PartialEq for Level {
    fn eq(&self, other: &Self) -> bool {
        let bits = |z: &Complex| [z.re.to_bits(), z.im.to_bits()];
        self.value == other.value && self.loops.iter().map(bits).eq(other.loops.iter().map(bits))
    }
}

/// What one method's H_m shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Projection {
    pub method: Method,
    #[serde(with = "packed")]
    pub range_h: Vec<Complex>,
    pub ritz: Vec<Ritz>,
}

/// D(c₀, ρ₀), which holds F_C(S), and the radius of the contour that gives the least bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PriorDisk {
    pub centre: f64,
    pub radius: f64,
    pub contour_radius: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MuPlane {
    pub gamma: f64,
    /// F(B): the Euclidean range of G⁻¹C, algebraic unknowns included.
    #[serde(with = "packed")]
    pub range_euclidean: Vec<Complex>,
    /// F_C(B).
    #[serde(with = "packed")]
    pub range_b: Vec<Complex>,
    /// Rayleigh quotients of seeded random vectors, in each inner product.
    #[serde(with = "packed")]
    pub samples_euclidean: Vec<Complex>,
    #[serde(with = "packed")]
    pub samples_b: Vec<Complex>,
    #[serde(with = "packed")]
    pub eigenvalues: Vec<Complex>,
    /// `[μ₁, μ₂]`: the disk over this interval of the real axis holds F_C(B), and μ₁ > 0.
    pub enclosing: OrWhyNot<[f64; 2]>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spectrum {
    /// The eigenvalues of B on the range of C, in seconds, with their conjugates.
    #[serde(with = "packed")]
    pub eigenvalues: Vec<Complex>,
    pub notes: Vec<String>,
}

/// The Arnoldi process of the step shown, for the scenario's method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hessenberg {
    /// The rows of H_m: fewer than m if the space became invariant.
    #[serde(with = "packed")]
    pub rows: Vec<Vec<f64>>,
    /// h_{m+1,m}.
    pub subdiagonal: f64,
    pub ritz: Vec<Ritz>,
}
