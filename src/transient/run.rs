//! What a run over time produces.

use crate::linalg::Work;
use crate::netlist::Diagnostic;
use crate::system::System;
use serde::{Deserialize, Serialize};

/// Rows times probes: 1.6 GB.
const MOST_VALUES: usize = 200_000_000;

/// Told the fraction done; returns false to cancel.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> bool;

/// The outputs' values, not deviations. At a corner, a row holds the value just before it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Waveforms {
    pub times: Vec<f64>,
    /// One for each output, as long as `times`.
    pub columns: Vec<Vec<f64>>,
}

impl Waveforms {
    /// Every output at its starting value.
    pub(super) fn at_rest(system: &System, times: &[f64]) -> Result<Self, Diagnostic> {
        let (rows, probes) = (times.len(), system.outputs.len());
        if rows.saturating_mul(probes) > MOST_VALUES {
            return Err(Diagnostic::error(format!(
                "{rows} rows of {probes} probes pass the limit of {MOST_VALUES} output values; \
                 name fewer probes, or lengthen the .tran step"
            )));
        }
        let columns = system
            .read(&system.start)
            .into_iter()
            .map(|value| vec![value; rows]);
        Ok(Self {
            times: times.to_vec(),
            columns: columns.collect(),
        })
    }

    pub(super) fn truncate(&mut self, rows: usize) {
        self.times.truncate(rows);
        self.columns
            .iter_mut()
            .for_each(|column| column.truncate(rows));
    }
}

/// The peak-to-peak swing; zero for no values.
pub fn swing(values: &[f64]) -> f64 {
    let (low, high) = values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| {
            (low.min(x), high.max(x))
        });
    (high - low).max(0.0)
}

/// Each probe's largest error, over the rows that both have, divided by its swing in the
/// reference; then the largest of those. A probe that is flat to rounding is judged by its size,
/// and one that is zero to rounding by the largest probe's.
pub fn waveform_error(got: &Waveforms, reference: &Waveforms) -> f64 {
    use crate::linalg::max_abs;
    const FLAT: f64 = 64.0 * f64::EPSILON;
    let largest = reference
        .columns
        .iter()
        .map(|column| max_abs(column))
        .fold(0.0, f64::max);
    let probe_error = |(got, exact): (&Vec<f64>, &Vec<f64>)| {
        let errors: Vec<f64> = got
            .iter()
            .zip(exact)
            .map(|(got, exact)| got - exact)
            .collect();
        let (swing, size) = (swing(exact), max_abs(exact));
        let scale = match size > FLAT * largest {
            true if swing > FLAT * size => swing,
            true => size,
            false if largest > 0.0 => largest,
            false => 1.0,
        };
        max_abs(&errors) / scale
    };
    let worst = max_abs(
        &got.columns
            .iter()
            .zip(&reference.columns)
            .map(probe_error)
            .collect::<Vec<_>>(),
    );
    if worst.is_nan() { f64::INFINITY } else { worst }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepRecord {
    pub end: f64,
    /// Stored at the end, in joules.
    pub energy: f64,
    /// `C x' + G x − u` at the end; empty unless asked for.
    pub residual: Vec<f64>,
    /// How many Ritz values were spurious.
    pub spurious: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Finished,
    /// The numbers overflowed in this step, counted from 1, by this time.
    Diverged {
        step: usize,
        time: f64,
    },
    /// The allowed steps reached only this time.
    StepLimit {
        time: f64,
    },
    Cancelled {
        time: f64,
    },
}

/// What the adaptive mode chose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Adaptation {
    /// The longest step, and its shift.
    pub h: f64,
    pub gamma: f64,
    /// The largest basis, and how many bases there were.
    pub m: usize,
    pub bases: usize,
    /// An estimate of the waveform error, not a bound.
    pub error_estimate: f64,
}

#[derive(Clone, Debug)]
pub struct Run {
    /// Only the rows that were reached, all finite.
    pub waveforms: Waveforms,
    pub steps: Vec<StepRecord>,
    pub ending: Ending,
    pub adaptation: Option<Adaptation>,
    pub work: Work,
    pub notices: Vec<Diagnostic>,
}
