//! Products that come from running the whole transient. In each list of methods the scenario's own
//! comes first.

use super::{UnknownName, packed};
use crate::scenario::{MapAxes, MapMeasure, Method};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WaveformSet {
    /// Probe labels such as `v(a)` and `i(l1)`.
    pub labels: Vec<String>,
    /// Rising, and not evenly spaced. Straight lines through them reach each waveform's least and
    /// greatest value in each bin.
    #[serde(with = "packed")]
    pub times: Vec<f64>,
    /// The edges of the equal bins in view.
    #[serde(with = "packed")]
    pub edges: Vec<f64>,
    /// The independent reference, one column for each label. Empty while it is being computed
    /// and for circuits too large to have one.
    #[serde(with = "packed")]
    pub reference: Vec<Vec<f64>>,
    /// An estimate of the rounding in each of the reference's columns.
    #[serde(with = "packed")]
    pub floors: Vec<f64>,
    /// The step that is shown unless the reader chooses one, once it is known.
    pub default_step: Option<usize>,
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
    /// Where the step that overflowed would have ended. An adaptive one ends at the overflow.
    pub(crate) lost_end: Option<f64>,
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
    /// Proved or observed not to grow, and accurate.
    Stable,
    /// It does not grow, but its error is large, or adds up until it is.
    Inaccurate,
    /// Nothing has gone wrong, and nothing shows that it will not.
    Unproved,
    /// Errors grow, whether or not they show by the stop time.
    Unstable,
    Overflowed,
    /// The circuit itself has a growing mode.
    Growing,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    pub sentence: String,
    pub stability: Stability,
    /// The step of the run that shows the cause.
    pub cause: Option<usize>,
    /// The measured factor by which errors grow in a step.
    pub growth: Option<f64>,
    /// A stop time that shows a failure which comes after the present one.
    pub longer_stop: Option<f64>,
    pub ending: Ending,
    pub steps: usize,
    pub solves: usize,
    /// The error of the whole run, as a fraction of each probe's swing. Infinite after an overflow.
    pub waveform_error: Option<f64>,
    /// The waveform error of the trapezoidal rule at the same h.
    pub trapezoidal_error: Option<f64>,
}

impl Trace {
    /// The number of steps, with any that overflowed.
    pub fn steps(&self) -> usize {
        self.step_ends.len() + usize::from(self.lost_end.is_some())
    }

    /// The start and the end of a step, counted from 1.
    pub fn step_times(&self, number: usize) -> Option<[f64; 2]> {
        let index = number
            .checked_sub(1)
            .filter(|&index| index < self.steps())?;
        let start = index
            .checked_sub(1)
            .map_or(0.0, |before| self.step_ends[before]);
        Some([start, self.step_ends.get(index).copied().or(self.lost_end)?])
    }
}

/// Which step a product is of.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ShownStep {
    /// No step of the run: see [`crate::scenario::TRIAL_STEP`].
    Trial,
    /// A step of a run with fixed steps. It `is_cut` if a corner or the stop time ends it before h.
    Fixed {
        number: usize,
        length: f64,
        is_cut: bool,
    },
    Adaptive {
        number: usize,
    },
}

/// What whole runs do, over two of the sliders.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StabilityMaps {
    pub axes: MapAxes,
    pub measure: MapMeasure,
    /// The circuit's own transient growth, which dies away later, may be counted as the method's.
    pub may_overstate_growth: bool,
    /// The cells' centres.
    #[serde(with = "packed")]
    pub xs: Vec<f64>,
    #[serde(with = "packed")]
    pub ys: Vec<f64>,
    /// The scenario's method, then any compared ones.
    pub maps: Vec<StabilityMap>,
}

/// One method's cells, row by row. A cell that is not yet computed repeats one near it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StabilityMap {
    pub method: Method,
    /// The greatest gain of a step found in each cell.
    #[serde(with = "packed")]
    pub growth: Vec<f64>,
    /// The waveform error in each cell. Empty unless that is the measure.
    #[serde(with = "packed")]
    pub errors: Vec<f64>,
}

/// The residuals of the runs with fixed steps, even in the adaptive mode.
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
