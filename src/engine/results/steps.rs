//! What goals read of a run's steps.

use super::ShownStep;
use serde::{Deserialize, Serialize};

/// The h, γ and m that a run used, which need not be the sliders'.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Used {
    pub is_adaptive: bool,
    /// The longest step. Corners and the stop time may cut every step short of the slider's.
    pub h: f64,
    /// An adaptive run gives the shift of that step, and its largest basis. A time-stepping rule
    /// has neither.
    pub gamma: Option<f64>,
    pub m: Option<usize>,
}

/// The relative error of one step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepError {
    pub error: f64,
    pub step: ShownStep,
}
