//! The study of one step as one record, for the command line.

use super::range::Range;
use super::{OrWhyNot, Study};
use crate::linalg::Complex;
use crate::linalg::map_outline;
use crate::netlist::Diagnostic;
use crate::system::System;
use crate::transient::{Ending, FixedRun, MAX_M, Method, Recording, Settings, StepStart};
use serde::Serialize;

/// Errors and bounds are relative to `‖x(h) − x₀‖_C`. What does not apply is `None` or empty, and
/// `notes` says why. Points serialize as `[re, im]`, and ranges are anticlockwise polygons.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// `None` after an overflow, or if the state does not change.
    pub error: Option<f64>,
    /// The reference's own rounding.
    pub error_floor: Option<f64>,
    pub estimate: Option<f64>,
    pub posterior_bound: Option<f64>,
    pub prior_bound: Option<f64>,
    pub disk_bound: Option<f64>,
    pub range_bound: Option<f64>,
    /// `|p(0)|`, for the plain method.
    pub null_gain: Option<f64>,
    /// Where a step of the run begins and how long it is, in seconds.
    pub step_start: Option<f64>,
    pub step_length: Option<f64>,
    pub ritz: Vec<Complex>,
    /// How many of them lie outside the disk although the circuit is passive.
    pub spurious: usize,
    /// F_C(B), in seconds.
    pub range_b: Vec<Complex>,
    /// g(F_C(B)).
    pub range_b_mapped: Vec<Complex>,
    /// F_C(S).
    pub range_s: Vec<Complex>,
    /// F(H_m).
    pub range_h: Vec<Complex>,
    #[serde(skip)]
    pub notes: Vec<String>,
}

/// The distinct reasons why values are missing.
struct Notes(Vec<String>);

impl Notes {
    fn value_or_note<T>(&mut self, value: OrWhyNot<T>) -> Option<T> {
        let note = |note| {
            if !self.0.contains(&note) {
                self.0.push(note);
            }
        };
        value.map_err(note).ok()
    }
}

/// Studies the run's step with this `number`, or else the trial step.
pub fn report(
    system: &System,
    settings: &Settings,
    number: Option<usize>,
) -> Result<Report, Diagnostic> {
    let Settings { h, m, .. } = *settings;
    if !(h.is_normal() && h > 0.0 && (1..=MAX_M).contains(&m)) {
        return Err(Diagnostic::error(format!(
            "the study needs a positive h and an m from 1 to {MAX_M}, not h = {h:e} and m = {m}"
        )));
    }
    let mut study = Study::new(system, usize::MAX);
    let start = number
        .map(|number| start_of(system, settings, number))
        .transpose()?;
    if let Some(start) = &start {
        study = study.of_step(system, start);
    }
    let interval = start.map(|start| start.interval);
    let settings = &Settings {
        h: interval.map_or(h, |it| it.length),
        ..*settings
    };
    let operator = study
        .operators
        .at(settings.gamma)
        .map_err(Diagnostic::error)?;
    let mut notes = Notes(Vec::new());

    let error = notes.value_or_note(study.measure(settings).and_then(
        |it| match it.error.is_finite() {
            true => Ok(it.error),
            false => Err("The step overflowed.".into()),
        },
    ));
    let projected = notes.value_or_note(study.projected(settings));
    let null_gain = projected.as_ref().and_then(|it| it.gains.null);
    let (ritz, range_h) = match projected {
        Some(projected) => {
            let values: Vec<_> = projected.ritz.iter().map(|ritz| ritz.value).collect();
            let range = Range::of_hessenberg(projected.hessenberg).completed();
            (projected.ritz, range.inner_with(&values))
        }
        None => Default::default(),
    };
    // The structured method's points are Rayleigh quotients of S, and can only sharpen its polygon.
    let in_range_s = if settings.method == Method::Structured {
        &range_h[..]
    } else {
        &[]
    };
    let range_b = notes
        .value_or_note(study.range_b())
        .map_or_else(Vec::new, |range| {
            let mut range = range.borrow_mut();
            while range.refine() {}
            range.inner()
        });
    let prior = study
        .prior_bound(settings)
        .and_then(|it| match it.bound.is_finite() {
            true => Ok(it.bound),
            false => Err("The a-priori bound overflows.".into()),
        });
    Ok(Report {
        error,
        error_floor: study.exact(settings.h).ok().map(|exact| exact.floor),
        estimate: study.estimate(settings),
        posterior_bound: notes.value_or_note(study.posterior_bound(settings)),
        prior_bound: notes.value_or_note(prior),
        disk_bound: notes.value_or_note(study.disk_bound(settings)),
        range_bound: notes.value_or_note(study.range_bound(settings)),
        null_gain: null_gain.filter(|gain| gain.is_finite()),
        step_start: interval.map(|it| it.start),
        step_length: interval.map(|it| it.length),
        spurious: ritz.iter().filter(|ritz| ritz.spurious).count(),
        ritz: ritz.iter().map(|ritz| ritz.value).collect(),
        range_b_mapped: map_outline(&range_b, settings.gamma, 0.5.into(), 0.5),
        range_b,
        range_s: Range::of_shift_invert(&operator)
            .map_or_else(Vec::new, |range| range.completed().inner_with(in_range_s)),
        range_h,
        notes: notes.0,
    })
}

fn start_of(system: &System, settings: &Settings, number: usize) -> Result<StepStart, Diagnostic> {
    let mut run = FixedRun::new(
        system,
        settings,
        None,
        &[system.span.stop],
        &Recording::WAVEFORMS,
    )?;
    let mut taken = 0;
    while let Some(start) = run.step()? {
        if start.number == number {
            return Ok(start);
        }
        taken = start.number;
    }
    Err(Diagnostic::error(match run.finish().ending {
        Ending::Diverged { .. } => {
            format!("there is no step {number}: the run overflows in step {taken}")
        }
        _ => format!("there is no step {number}: the run has steps 1 to {taken}"),
    }))
}
