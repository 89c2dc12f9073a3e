//! What is computed: a deck, and the settings of its run.

use super::{Deck, Method, Phi};
use serde::{Deserialize, Serialize};
use std::{ops::RangeInclusive, sync::Arc};

/// Everything that decides the numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    /// Shared, so that cloning and comparing a scenario stay cheap however long the deck is.
    pub deck: Arc<Deck>,
    /// Labels such as `v(a)`; empty for the deck's own.
    pub probes: Vec<String>,
    /// Replaces the deck's stop time.
    pub stop: Option<f64>,
    pub method: Method,
    pub gamma: f64,
    pub h: f64,
    pub m: usize,
    pub phi: Phi,
    pub prune: bool,
    /// Overlay the other methods in every plot.
    pub compare: bool,
    /// The step of the run that the disk and the error curves show, counted from 1, or
    /// [`TRIAL_STEP`]. `None` leaves the choice to the engine.
    pub step: Option<usize>,
    /// The run is adaptive and aims at `tolerance`; `gamma`, `h` and `m` are then unused.
    pub adaptive: bool,
    pub tolerance: f64,
}

/// The value of [`Scenario::step`] for the paper's experiment, which is no step of the run: a whole
/// h from where a source first changes, from the exact state there, with the sources' slopes held.
pub const TRIAL_STEP: usize = 0;
/// The largest Krylov dimension that can be typed or linked.
pub const MAX_DIMENSION: usize = 200;
/// The values of γ, h and the stop time that can be typed or linked, in seconds. They leave room
/// for any circuit, and their squares and ratios stay far from overflow.
pub const TIMES: RangeInclusive<f64> = 1e-24..=1e12;
/// The tolerances that can be typed or linked. Below this range, rounding outweighs the tolerance.
pub const TOLERANCES: RangeInclusive<f64> = 1e-13..=0.1;

/// One of the three sliders, and so an axis of the error curves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Parameter {
    #[default]
    M,
    H,
    Gamma,
}

impl Scenario {
    pub fn parameter(&self, parameter: Parameter) -> f64 {
        match parameter {
            Parameter::M => self.m as f64,
            Parameter::H => self.h,
            Parameter::Gamma => self.gamma,
        }
    }
}
