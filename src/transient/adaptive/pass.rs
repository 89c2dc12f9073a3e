//! One pass over the run, step by step, with an account of each probe's error.

use super::PRECISE_BELOW;
use super::convergence::{Handover, SMALL_RANK};
use super::history::History;
use super::plan::Plan;
use super::probes::{Nets, guess_swings, sensitivities};
use super::samples::Ranges;
use super::shifts::Shifts;
use super::step::{Accepted, AdaptiveStep, Refusal};
use crate::krylov::{Operator, is_before};
use crate::linalg::max_abs;
use crate::netlist::Diagnostic;
use crate::system::{Equations, System};
use crate::transient::{Adaptation, DenseOutput, Ending, Progress, Run, StepRecord};
use std::rc::Rc;
use std::sync::Arc;

/// Scales a γ at which the matrix is singular, or nearly so. No round number, as rates often are.
const OTHER_SHIFT: f64 = 0.613;
/// How often a pass may change γ to avoid a growing mode; then the loss counts as rounding.
const MOST_SIDESTEPS: usize = 6;

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub system: &'a System,
    pub tolerance: f64,
    pub times: &'a [f64],
    /// What each probe's error is divided by, if an earlier pass has found that.
    pub known_scales: Option<&'a [f64]>,
    /// Multiplies every γ. It is 1 unless the pass measures rounding.
    pub shift_scale: f64,
}

pub struct Outcome {
    pub run: Run,
    /// An estimate of each probe's largest error, in its own unit, rounding aside.
    pub errors: Vec<f64>,
    /// What rounding might add to that: a generous guess.
    pub doubts: Vec<f64>,
    /// Some basis did not converge, on a step that could not be shortened.
    pub gave_up: bool,
}

pub struct Pass<'a> {
    task: Task<'a>,
    end: f64,
    /// The corners at which steps stop: none, unless timings outnumber them.
    stops: Vec<f64>,
    plan: Plan,
    shifts: Option<Rc<Shifts>>,
    largest_gamma: f64,
    sidesteps: usize,
    /// Both are found when they are first needed.
    guessed_swings: Option<Vec<f64>>,
    sensitivities: Option<Vec<f64>>,
    nets: Nets,
    time: f64,
    deviation: Vec<f64>,
    /// The largest C-norm of the deviation so far, and the error and the doubt that it carries.
    largest_norm: f64,
    carried: [f64; 2],
    ranges: Ranges,
    rows_done: usize,
    history: History,
    dense: DenseOutput,
    adaptation: Adaptation,
    outcome: Outcome,
}

impl<'a> Pass<'a> {
    pub fn run(task: Task<'a>, progress: Progress) -> Result<Outcome, Diagnostic> {
        let mut pass = Self::new(task)?;
        let ending = pass.take_steps(progress)?;
        let run = &mut pass.outcome.run;
        run.waveforms.truncate(pass.rows_done);
        (run.ending, run.adaptation) = (ending, Some(pass.adaptation));
        (run.adaptive_steps, run.dense) = (pass.history.records, Arc::new(pass.dense));
        Ok(pass.outcome)
    }

    fn new(task: Task<'a>) -> Result<Self, Diagnostic> {
        let Task { system, times, .. } = task;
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
            task,
            end: times.last().copied().unwrap_or(0.0),
            plan: Plan::new(system, times, stops.len()),
            stops,
            shifts: None,
            largest_gamma: f64::INFINITY,
            sidesteps: 0,
            guessed_swings: None,
            sensitivities: None,
            nets: Nets::default(),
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
                doubts: zeros,
                gave_up: false,
            },
        })
    }

    fn take_steps(&mut self, progress: Progress) -> Result<Ending, Diagnostic> {
        let Task {
            system,
            times,
            tolerance,
            known_scales,
            ..
        } = self.task;
        while is_before(self.time, self.end) {
            let (start, end, whole) = (self.time, self.next_end(), self.end);
            let rows = self.rows_done..times.partition_point(|&time| !is_before(end, time));
            let shifts = self.shifts()?;
            let operator = shifts.main();
            let is_whole_run = start == 0.0 && end == whole;
            self.study_probes(operator, is_whole_run);
            let sensitivities = self.sensitivities.as_deref().filter(|_| !is_whole_run);
            let adaptive_step = AdaptiveStep {
                system,
                shifts: &shifts,
                start,
                end,
                deviation: &self.deviation,
                times: &times[rows.clone()],
                tolerance,
                before: &self.ranges,
                nets: &self.nets,
                least_scales: known_scales
                    .or(self.guessed_swings.as_deref())
                    .unwrap_or(&[]),
                scales_are_known: known_scales.is_some(),
                measures_rounding: self.task.shift_scale != 1.0,
                handover: sensitivities.map(|sensitivities| Handover {
                    sensitivities,
                    fraction: (end - start) / whole,
                    state_norm: self.largest_norm,
                    is_last: end == whole,
                }),
                sizes: self.plan.sizes(),
                must_accept: self.plan.is_last_resort(),
                may_sidestep: self.sidesteps < MOST_SIDESTEPS,
            };
            let mut report = |done: f64| progress((start + done * (end - start)) / whole);
            let columns = self.outcome.run.waveforms.columns.iter_mut();
            let mut columns: Vec<_> = columns.map(|column| &mut column[rows.clone()]).collect();
            let accepted = match adaptive_step.solve(&mut columns, &mut report) {
                Ok(accepted) => accepted,
                Err(Refusal::Cancelled) => return Ok(Ending::Cancelled { time: start }),
                Err(Refusal::ShiftTooLarge(gamma)) => {
                    self.largest_gamma = gamma;
                    continue;
                }
                Err(Refusal::ShiftOnGrowingMode) => {
                    self.largest_gamma = OTHER_SHIFT * operator.gamma() / self.task.shift_scale;
                    self.sidesteps += 1;
                    continue;
                }
                Err(Refusal::TooLong { m }) => {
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
                .succeeded(end - start, &accepted.effort, whole - end, operator);
            self.account(&accepted, end - start);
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

    fn study_probes(&mut self, operator: &Operator, is_whole_run: bool) {
        let system = self.task.system;
        if !is_whole_run && self.sensitivities.is_none() {
            self.sensitivities = Some(sensitivities(system, operator));
        }
        let bases = system.inputs.len() + usize::from(max_abs(&system.imbalance) > 0.0);
        let is_wanted = bases > 1 && system.projector.rank() > SMALL_RANK;
        if is_wanted && self.guessed_swings.is_none() && self.task.known_scales.is_none() {
            self.guessed_swings = Some(guess_swings(system, operator, self.end));
        }
    }

    /// A probe's error is that of its own step, or what the earlier ones have left in the state.
    fn account(&mut self, accepted: &Accepted, length: f64) {
        let Outcome {
            errors,
            doubts,
            gave_up,
            ..
        } = &mut self.outcome;
        let norm = self
            .task
            .system
            .norm(&accepted.deviation)
            .max(self.largest_norm);
        // An error grows with a growing mode, though no faster than the state that holds that mode.
        let growth = (accepted.growth_rate * length)
            .exp()
            .min(norm / self.largest_norm);
        self.carried = self.carried.map(|error| error * growth.min(f64::MAX));
        let own = [&accepted.errors, &accepted.doubts];
        for ((totals, own), carried) in [errors, doubts].into_iter().zip(own).zip(self.carried) {
            for (probe, total) in totals.iter_mut().enumerate() {
                let sensitivity = self.sensitivities.as_ref().map_or(0.0, |all| all[probe]);
                *total = total.max(own[probe]).max(sensitivity * carried);
            }
        }
        self.carried[0] += accepted.state_error;
        self.carried[1] += accepted.state_doubt;
        self.largest_norm = norm;
        *gave_up |= !accepted.met_goal;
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

    fn shifts(&mut self) -> Result<Rc<Shifts>, Diagnostic> {
        let Task {
            system,
            tolerance,
            shift_scale,
            ..
        } = self.task;
        let gamma = shift_scale * self.largest_gamma.min(self.plan.gamma());
        if let Some(kept) = self.shifts.as_ref().filter(|it| it.main().gamma() == gamma) {
            return Ok(Rc::clone(kept));
        }
        self.shifts = None;
        // A short step's γ is so small that a bare solve loses nothing that adds up.
        let build = if tolerance < PRECISE_BELOW && self.plan.is_long() {
            Equations::precise_operator
        } else {
            Equations::operator
        };
        // A growing mode at exactly 1/γ makes the matrix singular; any other γ serves.
        let operator = build(system, gamma).or_else(|_| build(system, gamma * OTHER_SHIFT))?;
        let shifts = Rc::new(Shifts::new(system, operator));
        Ok(Rc::clone(self.shifts.insert(shifts)))
    }
}
