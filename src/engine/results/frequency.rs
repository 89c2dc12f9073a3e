//! The response to a sine.

use super::packed;
use crate::scenario::Method;
use num_complex::Complex64 as Complex;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Response {
    /// What drives the circuit, as a link spells it: a source's name, or `z(a)`.
    pub input: String,
    /// Every input on offer: its name, and its caption.
    pub inputs: Vec<[String; 2]>,
    pub labels: Vec<String>,
    pub is_impedance: bool,
    /// The ends of the axis, which stays put while the points fill in.
    pub range: [f64; 2],
    /// The frequencies, rising.
    #[serde(with = "packed")]
    pub hertz: Vec<f64>,
    /// The exact response, frequency by frequency, with one value for each label.
    #[serde(with = "packed")]
    pub exact: Vec<Complex>,
    /// The phases of `exact` in degrees, unwrapped; NaN where they cannot be.
    #[serde(with = "packed")]
    pub phases: Vec<f64>,
    /// The reduced model's response, laid out as `exact` is.
    #[serde(with = "packed")]
    pub model: Vec<Complex>,
    /// The reduced model's poles, in radians a second.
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
    /// Laid out as [`Response::model`] is.
    #[serde(with = "packed")]
    pub values: Vec<Complex>,
}
