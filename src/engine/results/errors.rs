//! Errors of one step. All are relative to the step's change, `‖x(h) − x₀‖_C`;
//! multiply by `scale` for absolute ones, in √J. An overflow is an infinite error.

use super::{OrWhyNot, ShownStep, packed};
use crate::scenario::{Method, Parameter, Phi};
use serde::{Deserialize, Serialize};

/// What moving one slider would do, with the others where they are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErrorCurves {
    pub against: Parameter,
    pub step: ShownStep,
    /// The whole axis, which stays put while the points fill in.
    pub range: [f64; 2],
    /// h/γ, if it is held along the curve.
    pub held_ratio: Option<f64>,
    /// The scenario's method, then any compared ones.
    pub curves: Vec<ErrorCurve>,
    /// Why [`ErrorPoint::posterior`] and [`ErrorPoint::prior`] are missing from the first curve.
    pub no_posterior: Option<String>,
    pub no_prior: Option<String>,
    /// Why the disk bound or the range bound is missing, and why the error itself is unknown.
    pub notes: Vec<String>,
    /// Against m: the exponent −k/2 of the rate for φ₁ and φ₂, whose constant is unknown.
    pub order: Option<OrWhyNot<f64>>,
    /// Against γ: the model behind [`ErrorPoint::model`].
    pub model: Option<OrWhyNot<ModelMarks>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelMarks {
    pub mu1: f64,
    pub mu2: f64,
    pub gamma_star: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErrorCurve {
    pub method: Method,
    /// By rising `x`.
    pub points: Vec<ErrorPoint>,
    /// At the sliders' position.
    pub marker: ErrorPoint,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErrorPoint {
    /// m, h or γ.
    pub x: f64,
    /// NaN with no reference.
    pub error: f64,
    pub scale: f64,
    /// The reference's own rounding. An error below it means only "at most this".
    pub floor: f64,
    /// Some Ritz value lies outside the disk.
    pub spurious: bool,
    pub disk_bound: Option<f64>,
    pub range_bound: Option<f64>,
    pub posterior: Option<f64>,
    pub prior: Option<f64>,
    /// An estimate, not a bound.
    pub estimate: Option<f64>,
    /// `‖v‖_C E(γ)`, which gives a shape and no bound.
    pub model: Option<f64>,
}

impl ErrorCurves {
    /// Adds the points of another worker's slice.
    pub(super) fn merge(&mut self, other: Self) {
        let old = std::mem::replace(self, other);
        for (curve, old) in self.curves.iter_mut().zip(old.curves) {
            for point in old.points {
                if let Err(at) = curve.points.binary_search_by(|it| it.x.total_cmp(&point.x)) {
                    curve.points.insert(at, point);
                }
            }
        }
    }
}

/// The nine maps over h and m.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErrorMaps {
    /// The values of h, evenly spaced in the logarithm.
    #[serde(with = "packed")]
    pub h: Vec<f64>,
    /// The values of m, evenly spaced.
    pub m: Vec<usize>,
    /// h/γ in every cell.
    pub ratio: f64,
    /// `‖x(h) − x₀‖_C` for each h; NaN until it is computed.
    #[serde(with = "packed")]
    pub scale: Vec<f64>,
    /// The reference's rounding for each h, as a fraction of `scale`.
    #[serde(with = "packed")]
    pub floor: Vec<f64>,
    /// Row by row: regularized, regularized and pruned, structured and pruned; φ₀, φ₁, φ₂ in each.
    pub maps: Vec<ErrorMap>,
}

/// Cell `(i, j)`, for `h[i]` and `m[j]`, is at `i * m.len() + j`. It is NaN until it is computed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErrorMap {
    pub method: Method,
    pub prune: bool,
    pub phi: Phi,
    #[serde(with = "packed")]
    pub errors: Vec<f64>,
    /// The number of Ritz values outside the disk.
    #[serde(with = "packed")]
    pub spurious: Vec<f64>,
}

impl ErrorMaps {
    /// Adds the cells of another worker's slice.
    pub(super) fn merge(&mut self, other: &Self) {
        fn fill(known: &mut [f64], new: &[f64]) {
            for (known, &new) in known.iter_mut().zip(new).filter(|(it, _)| it.is_nan()) {
                *known = new;
            }
        }
        fill(&mut self.scale, &other.scale);
        fill(&mut self.floor, &other.floor);
        for (map, other) in self.maps.iter_mut().zip(&other.maps) {
            fill(&mut map.errors, &other.errors);
            fill(&mut map.spurious, &other.spurious);
        }
    }
}
