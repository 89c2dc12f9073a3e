//! What a run over time produces.

use super::{DenseOutput, Envelope};
use crate::krylov::{Approximation, Step};
use crate::linalg::{Work, max_abs};
use crate::netlist::Diagnostic;
use crate::system::System;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Rows times probes: 1.6 GB.
const MAX_VALUES: usize = 200_000_000;

/// A callback that takes the fraction done, and returns false to cancel.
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
        if rows.saturating_mul(probes) > MAX_VALUES {
            return Err(Diagnostic::error(format!(
                "{rows} rows of {probes} probes pass the limit of {MAX_VALUES} output values; \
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

/// What each probe's error is divided by: its swing in the reference. A probe that is flat to
/// rounding is judged by its size, and one that is zero to rounding by the largest probe's.
pub fn error_scales(reference: &[Vec<f64>]) -> Vec<f64> {
    const FLAT: f64 = 64.0 * f64::EPSILON;
    let largest = reference
        .iter()
        .map(|column| max_abs(column))
        .fold(0.0, f64::max);
    let scale = |exact: &Vec<f64>| {
        let (swing, size) = (swing(exact), max_abs(exact));
        match size > FLAT * largest {
            true if swing > FLAT * size => swing,
            true => size,
            false if largest > 0.0 => largest,
            false => 1.0,
        }
    };
    reference.iter().map(scale).collect()
}

/// For each row that both have, the largest scaled error of a probe, less that probe's floor.
pub fn errors_by_row(
    got: &[Vec<f64>],
    reference: &[Vec<f64>],
    scales: &[f64],
    floors: &[f64],
) -> Vec<f64> {
    let rows = got.iter().chain(reference).map(Vec::len).min().unwrap_or(0);
    let mut errors = vec![0.0f64; rows];
    for (probe, ((got, exact), scale)) in got.iter().zip(reference).zip(scales).enumerate() {
        let floor = floors.get(probe).unwrap_or(&0.0);
        for (worst, (got, exact)) in errors.iter_mut().zip(got.iter().zip(exact)) {
            let error = ((got - exact).abs() - floor) / scale;
            *worst = if error.is_nan() {
                f64::INFINITY
            } else {
                worst.max(error)
            };
        }
    }
    errors
}

/// The largest error of any probe at any row, each divided by its [`error_scales`] entry.
pub fn waveform_error(got: &Waveforms, reference: &Waveforms) -> f64 {
    let scales = error_scales(&reference.columns);
    max_abs(&errors_by_row(
        &got.columns,
        &reference.columns,
        &scales,
        &[],
    ))
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct StepRecord {
    pub end: f64,
    /// The energy stored at the end, in joules.
    pub energy: f64,
    /// `C x' + G x − u` at the end; empty unless asked for.
    pub residual: Vec<f64>,
    /// How many Ritz values were spurious.
    pub spurious: usize,
    pub gains: Gains,
    /// By its end the plain method had broken the algebraic equations.
    pub is_broken: bool,
}

/// The factors by which a Krylov step multiplied two things that the exact step lets decay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Gains {
    /// The transient, in the C-norm: see [`Step::gain`].
    pub transient: Option<f64>,
    /// An error in the null space of `C`, for the plain method.
    pub null: Option<f64>,
}

impl Gains {
    pub fn of(step: &Step, approximation: &Approximation, length: f64, end: &[f64]) -> Self {
        Self {
            transient: step.gain(length, end),
            null: approximation.null_gain(length),
        }
    }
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

/// One step of the adaptive mode.
#[derive(Clone, Debug, PartialEq)]
pub struct AdaptiveStepRecord {
    pub start: f64,
    pub end: f64,
    pub gamma: f64,
    /// The size of its largest basis, which is built by the structured method.
    pub m: usize,
    /// `H_m` of that basis. A long run keeps it for an even choice of its steps, the first among them.
    pub hessenberg: Option<Arc<DMatrix<f64>>>,
}

#[derive(Clone, Debug)]
pub struct Run {
    /// Only the rows that were reached, all finite.
    pub waveforms: Waveforms,
    pub steps: Vec<StepRecord>,
    pub ending: Ending,
    pub adaptation: Option<Adaptation>,
    /// Empty for fixed steps.
    pub adaptive_steps: Vec<AdaptiveStepRecord>,
    /// Empty for fixed steps.
    pub dense: Arc<DenseOutput>,
    /// Only for fixed steps, and only if it was asked for.
    pub envelope: Option<Envelope>,
    pub work: Work,
    pub notices: Vec<Diagnostic>,
}

impl Run {
    /// A run before its first step.
    pub(super) fn at_rest(system: &System, times: &[f64]) -> Result<Self, Diagnostic> {
        Ok(Self {
            waveforms: Waveforms::at_rest(system, times)?,
            steps: Vec::new(),
            ending: Ending::Finished,
            adaptation: None,
            adaptive_steps: Vec::new(),
            dense: Arc::default(),
            envelope: None,
            work: Work::default(),
            notices: Vec::new(),
        })
    }
}
