//! Parts that come from running the whole transient. In each list of methods the scenario's own
//! comes first.

use super::{UnknownName, packed};
use crate::scenario::Method;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WaveformSet {
    /// Probe labels such as `v(a)` and `i(l1)`.
    pub labels: Vec<String>,
    /// Rising, not evenly spaced, and fine enough to join with straight lines.
    #[serde(with = "packed")]
    pub times: Vec<f64>,
    /// The independent reference, one column for each label. Empty while it is being computed
    /// and for circuits too large to have one.
    #[serde(with = "packed")]
    pub reference: Vec<Vec<f64>>,
    /// The method, any compared ones, and for a fixed step always the trapezoidal rule.
    pub traces: Vec<Trace>,
    /// What the reader should be told: a run cut short, a missing reference, a forced adaptive run.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    pub method: Method,
    pub adaptive: bool,
    /// One for each label, at the first of [`WaveformSet::times`]: a run that ends early has short
    /// columns. Values are finite, but huge before an overflow.
    #[serde(with = "packed")]
    pub columns: Vec<Vec<f64>>,
    #[serde(with = "packed")]
    pub step_ends: Vec<f64>,
    pub ending: Ending,
    /// The waveform error over the times reached, if there is a reference.
    pub error: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Finished,
    /// Still being computed: a later piece has the rest.
    Underway,
    /// Cut short at this time by the limit on steps.
    Capped(f64),
    /// Overflowed in the step after this time.
    Diverged(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stability {
    Stable,
    /// Finite to the end, but running away from the true solution or at risk of it.
    Unstable,
    Overflowed,
    /// The circuit is not passive, so nothing was promised; the run stayed finite.
    NotPromised,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    pub sentence: String,
    pub stability: Stability,
    pub ending: Ending,
    pub steps: usize,
    /// Steps with a Ritz value outside the disk.
    pub spurious_steps: usize,
    pub solves: usize,
    /// Of the whole run, as a fraction of each probe's swing. Infinite after an overflow.
    pub waveform_error: Option<f64>,
    /// The same for the trapezoidal rule at the same h.
    pub trapezoidal_error: Option<f64>,
    /// The relative error of the single-step study: the marker on the error curves.
    pub step_error: Option<f64>,
}

/// Always of the fixed-step run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResidualSet {
    /// The unknowns shown: all of a small circuit, else those of each kind with the largest
    /// residuals.
    pub unknowns: Vec<UnknownName>,
    pub traces: Vec<ResidualTrace>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResidualTrace {
    pub method: Method,
    /// The start, and the ends of the steps.
    #[serde(with = "packed")]
    pub times: Vec<f64>,
    /// `|C x' + G x − u|`, one column for each unknown shown.
    pub residuals: Residuals,
    /// In joules: `½ xᵀC x`.
    #[serde(with = "packed")]
    pub energy: Vec<f64>,
    pub ending: Ending,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Residuals {
    #[serde(with = "packed")]
    pub columns: Vec<Vec<f64>>,
    /// The largest over all algebraic unknowns, shown or not. Empty if there are none.
    #[serde(with = "packed")]
    pub worst_algebraic: Vec<f64>,
    #[serde(with = "packed")]
    pub worst_differential: Vec<f64>,
}
