//! The response to a sine.

use super::packed;
use crate::scenario::Method;
use num_complex::Complex64 as Complex;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Response {
    /// What drives the circuit, as a link spells it: a source's name, or `z(a)`.
    pub input: String,
    /// All that could, each with its caption.
    pub inputs: Vec<[String; 2]>,
    pub labels: Vec<String>,
    pub is_impedance: bool,
    /// The whole axis, which stays put while the points fill in; and the points, rising.
    pub range: [f64; 2],
    #[serde(with = "packed")]
    pub hertz: Vec<f64>,
    /// Frequency by frequency, one for each label.
    #[serde(with = "packed")]
    pub exact: Vec<Complex>,
    /// Those values' phases in degrees, with their whole turns; undefined where these are not known.
    #[serde(with = "packed")]
    pub phases: Vec<f64>,
    #[serde(with = "packed")]
    pub model: Vec<Complex>,
    /// The model's, in radians a second.
    #[serde(with = "packed")]
    pub poles: Vec<Complex>,
    pub method: Method,
    /// The other Arnoldi methods' models, in a comparison.
    pub compared: Vec<ComparedModel>,
    pub gamma: f64,
    /// The ends of γ's slider.
    pub gamma_range: [f64; 2],
    pub notes: Vec<String>,
}

/// `|model/exact − 1|`, without the square of `exact` that a complex division would underflow.
pub fn relative_difference(exact: Complex, model: Complex) -> f64 {
    match exact == model {
        true => 0.0,
        false => (model - exact).norm() / exact.norm(),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ComparedModel {
    pub method: Method,
    /// As [`Response::model`].
    #[serde(with = "packed")]
    pub values: Vec<Complex>,
}
