//! One pass over the run, step by step, with a running estimate of each probe's error.
//!
//! An error `e` that a step leaves in the state can reach a probe at any later time. In a passive
//! circuit `‖e‖_C` never grows, so the probe reads at most `κ‖e‖_C` of it, where κ is the most that
//! it reads of a state of C-norm 1. A probe's error is the largest, over the steps, of
//!
//! ```text
//! max(the step's own error,  κ · Σ ‖e‖_C of the earlier steps)
//! ```
//!
//! Without passivity, `e` is assumed to grow with the fastest growing mode.

use super::PRECISE_BELOW;
use super::convergence::{SMALL_RANK, StateBudget};
use super::history::History;
use super::plan::Plan;
use super::probes::{Components, guess_swings, sensitivities};
use super::samples::Ranges;
use super::shifts::Shifts;
use super::step::{Accepted, AdaptiveStep, Rejection};
use crate::krylov::{ShiftInvert, is_before};
use crate::linalg::max_abs;
use crate::netlist::Diagnostic;
use crate::system::{Equations, System};
use crate::transient::{Adaptation, DenseOutput, Ending, Progress, Run, StepRecord};
use std::rc::Rc;
use std::sync::Arc;

/// The factor on a γ at which `C + γG` is singular, or nearly so. It is not round, as rates often are.
const RETRY_SCALE: f64 = 0.613;
/// How often a pass may change γ to avoid a growing mode; then the loss counts as rounding.
const MAX_SHIFT_RETRIES: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct PassSettings<'a> {
    pub system: &'a System,
    pub tolerance: f64,
    pub times: &'a [f64],
    /// What each probe's error is divided by, if an earlier pass has found that.
    pub known_scales: Option<&'a [f64]>,
    /// Multiplies every γ. It is 1 unless the pass measures rounding.
    pub shift_scale: f64,
}

pub(super) struct Outcome {
    pub run: Run,
    /// An estimate of each probe's largest error, in its own unit, rounding aside.
    pub errors: Vec<f64>,
    /// What rounding might add to each probe's error: a generous a-priori estimate.
    pub roundoffs: Vec<f64>,
    /// Some basis did not converge, on a step that could not be shortened.
    pub is_unconverged: bool,
}

pub(super) struct Pass<'a> {
    settings: PassSettings<'a>,
    end: f64,
    /// The corners at which steps stop: none, unless timings outnumber them.
    stops: Vec<f64>,
    plan: Plan,
    shifts: Option<Rc<Shifts>>,
    largest_gamma: f64,
    shift_retries: usize,
    /// The probes' rough swings and their κ, each computed when it is first needed.
    guessed_swings: Option<Vec<f64>>,
    sensitivities: Option<Vec<f64>>,
    components: Components,
    time: f64,
    deviation: Vec<f64>,
    /// The largest C-norm of the deviation so far.
    largest_norm: f64,
    /// The error and the roundoff that the deviation carries, in the C-norm.
    carried: [f64; 2],
    ranges: Ranges,
    rows_done: usize,
    history: History,
    dense: DenseOutput,
    adaptation: Adaptation,
    outcome: Outcome,
}

impl<'a> Pass<'a> {
    pub(super) fn run(
        settings: PassSettings<'a>,
        progress: Progress,
    ) -> Result<Outcome, Diagnostic> {
        let mut pass = Self::new(settings)?;
        let ending = pass.take_steps(progress)?;
        let run = &mut pass.outcome.run;
        run.waveforms.truncate(pass.rows_done);
        (run.ending, run.adaptation) = (ending, Some(pass.adaptation));
        (run.adaptive_steps, run.dense) = (pass.history.records, Arc::new(pass.dense));
        Ok(pass.outcome)
    }

    fn new(settings: PassSettings<'a>) -> Result<Self, Diagnostic> {
        let PassSettings { system, times, .. } = settings;
        // Between two corners all straight sources share two bases, whatever their timings.
        let corners = system.corners();
        let inputs = system.inputs.iter();
        let straight = inputs.filter(|input| input.signal.is_piecewise_linear());
        let stops = if straight.count() > 2 * (corners.len() + 1) {
            corners
        } else {
            Vec::new()
        };
        let rows_done = times.partition_point(|&time| time <= 0.0);
        let zeros = vec![0.0; system.outputs.len()];
        Ok(Self {
            settings,
            end: times.last().copied().unwrap_or(0.0),
            plan: Plan::new(system, times, stops.len()),
            stops,
            shifts: None,
            largest_gamma: f64::INFINITY,
            shift_retries: 0,
            guessed_swings: None,
            sensitivities: None,
            components: Components::default(),
            time: 0.0,
            deviation: vec![0.0; system.size()],
            largest_norm: 0.0,
            carried: [0.0; 2],
            ranges: Ranges::new(zeros.len(), rows_done > 0),
            rows_done,
            history: History::default(),
            dense: DenseOutput::default(),
            adaptation: Adaptation::default(),
            outcome: Outcome {
                run: Run::at_rest(system, times)?,
                errors: zeros.clone(),
                roundoffs: zeros,
                is_unconverged: false,
            },
        })
    }

    fn take_steps(&mut self, progress: Progress) -> Result<Ending, Diagnostic> {
        let PassSettings {
            system,
            times,
            tolerance,
            known_scales,
            ..
        } = self.settings;
        while is_before(self.time, self.end) {
            let (start, end, whole) = (self.time, self.next_end(), self.end);
            let rows = self.rows_done..times.partition_point(|&time| !is_before(end, time));
            let shifts = self.shifts()?;
            let operator = shifts.main();
            let is_whole_run = start == 0.0 && end == whole;
            self.prepare_probes(operator, is_whole_run);
            let sensitivities = self.sensitivities.as_deref().filter(|_| !is_whole_run);
            let adaptive_step = AdaptiveStep {
                system,
                shifts: &shifts,
                start,
                end,
                deviation: &self.deviation,
                times: &times[rows.clone()],
                tolerance,
                earlier_ranges: &self.ranges,
                components: &self.components,
                min_scales: known_scales
                    .or(self.guessed_swings.as_deref())
                    .unwrap_or(&[]),
                scales_are_known: known_scales.is_some(),
                measures_rounding: self.settings.shift_scale != 1.0,
                state_budget: sensitivities.map(|sensitivities| StateBudget {
                    sensitivities,
                    fraction: (end - start) / whole,
                    state_norm: self.largest_norm,
                    is_last: end == whole,
                }),
                limits: self.plan.limits(),
                must_accept: self.plan.is_last_resort(),
                may_retry_shift: self.shift_retries < MAX_SHIFT_RETRIES,
            };
            let mut report = |done: f64| progress((start + done * (end - start)) / whole);
            let columns = self.outcome.run.waveforms.columns.iter_mut();
            let mut columns: Vec<_> = columns.map(|column| &mut column[rows.clone()]).collect();
            let accepted = match adaptive_step.solve(&mut columns, &mut report) {
                Ok(accepted) => accepted,
                Err(Rejection::Cancelled) => return Ok(Ending::Cancelled { time: start }),
                Err(Rejection::ShiftTooLarge(gamma)) => {
                    self.largest_gamma = gamma;
                    continue;
                }
                Err(Rejection::ShiftOnGrowingMode) => {
                    self.largest_gamma = RETRY_SCALE * operator.gamma() / self.settings.shift_scale;
                    self.shift_retries += 1;
                    continue;
                }
                Err(Rejection::TooLong { m }) => {
                    self.plan.failed(m, whole - start, operator);
                    continue;
                }
            };

            let overflow =
                (0..rows.len()).find(|&row| columns.iter().any(|column| !column[row].is_finite()));
            self.rows_done = overflow.map_or(rows.end, |row| rows.start + row);
            let energy = system.energy(&accepted.deviation);
            let steps = &mut self.outcome.run.steps;
            if overflow.is_some() || (end != whole && !energy.is_finite()) {
                self.dense.push(accepted.dense);
                return Ok(Ending::Diverged {
                    step: steps.len() + 1,
                    time: overflow.map_or(end, |_| times[self.rows_done]),
                });
            }
            steps.push(StepRecord {
                end,
                energy,
                ..StepRecord::default()
            });
            self.plan
                .succeeded(end - start, &accepted.stats, whole - end, operator);
            self.accumulate_errors(&accepted, end - start);
            self.advance(end, operator.gamma(), accepted);
        }
        Ok(Ending::Finished)
    }

    fn next_end(&self) -> f64 {
        let passed = self
            .stops
            .partition_point(|&stop| !is_before(self.time, stop));
        let limit = self
            .stops
            .get(passed)
            .map_or(self.end, |stop| stop.min(self.end));
        let end = self.time + self.plan.h();
        if is_before(end, limit) { end } else { limit }
    }

    /// Computes the sensitivities and the guessed swings, if this step needs them.
    fn prepare_probes(&mut self, operator: &ShiftInvert, is_whole_run: bool) {
        let system = self.settings.system;
        if !is_whole_run && self.sensitivities.is_none() {
            self.sensitivities = Some(sensitivities(system, operator));
        }
        let bases = system.inputs.len() + usize::from(max_abs(&system.imbalance) > 0.0);
        let is_wanted = bases > 1 && system.projector.rank() > SMALL_RANK;
        if is_wanted && self.guessed_swings.is_none() && self.settings.known_scales.is_none() {
            self.guessed_swings = Some(guess_swings(system, operator, self.end));
        }
    }

    /// Takes an accepted step into the probes' errors, and into those that the state carries.
    fn accumulate_errors(&mut self, accepted: &Accepted, length: f64) {
        let Outcome {
            errors,
            roundoffs,
            is_unconverged,
            ..
        } = &mut self.outcome;
        let norm = self
            .settings
            .system
            .norm(&accepted.deviation)
            .max(self.largest_norm);
        // An error grows with a growing mode, though no faster than the state that holds that mode.
        let growth = (accepted.growth_rate * length)
            .exp()
            .min(norm / self.largest_norm);
        self.carried = self.carried.map(|error| error * growth.min(f64::MAX));
        let own = [&accepted.errors, &accepted.roundoffs];
        for ((totals, own), carried) in [errors, roundoffs].into_iter().zip(own).zip(self.carried) {
            for (probe, total) in totals.iter_mut().enumerate() {
                let sensitivity = self.sensitivities.as_ref().map_or(0.0, |all| all[probe]);
                *total = total.max(own[probe]).max(sensitivity * carried);
            }
        }
        self.carried[0] += accepted.state_error;
        self.carried[1] += accepted.state_roundoff;
        self.largest_norm = norm;
        *is_unconverged |= !accepted.met_goal;
    }

    fn advance(&mut self, end: f64, gamma: f64, accepted: Accepted) {
        let adaptation = &mut self.adaptation;
        if end - self.time > adaptation.h {
            (adaptation.h, adaptation.gamma) = (end - self.time, gamma);
        }
        adaptation.m = adaptation.m.max(accepted.hessenberg.nrows());
        adaptation.bases += accepted.bases;
        self.dense.push(accepted.dense);
        self.history
            .push((self.time, end), gamma, accepted.hessenberg);
        (self.time, self.deviation, self.ranges) = (end, accepted.deviation, accepted.ranges);
    }

    /// The shifts for the next step, factored anew only if γ has changed.
    fn shifts(&mut self) -> Result<Rc<Shifts>, Diagnostic> {
        let PassSettings {
            system,
            tolerance,
            shift_scale,
            ..
        } = self.settings;
        let gamma = shift_scale * self.largest_gamma.min(self.plan.gamma());
        if let Some(cached) = self.shifts.as_ref().filter(|it| it.main().gamma() == gamma) {
            return Ok(Rc::clone(cached));
        }
        self.shifts = None;
        // A short step's γ is so small that an unrefined solve loses nothing that adds up.
        let build = if tolerance < PRECISE_BELOW && self.plan.is_long() {
            Equations::precise_operator
        } else {
            Equations::operator
        };
        // A growing mode at exactly 1/γ makes the matrix singular; any other γ serves.
        let operator = build(system, gamma).or_else(|_| build(system, gamma * RETRY_SCALE))?;
        let shifts = Rc::new(Shifts::new(system, operator));
        Ok(Rc::clone(self.shifts.insert(shifts)))
    }
}
