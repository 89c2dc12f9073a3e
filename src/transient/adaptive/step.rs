//! One adaptive step: a sum of responses from rest, each on a basis of its own.
//!
//! ```text
//! x(t) = x(start) + Σ_k the response to vector_k · s_k(t)
//! ```
//!
//! The inputs are the imbalance `u − Gx` at the start, as a step, and the change since then of each
//! timing of the sources. Each of the `n` responses gets `1/√n` of the tolerance. The step is
//! rejected if a basis does not converge, or if its γ would cost too many digits.

use super::convergence::{BasisBuilder, Goal, SMALL_RANK, StateBudget, Trial};
use super::modes;
use super::plan::{BasisStats, SizeLimits, threads_for};
use super::probes::{Components, white_noise_charge};
use super::samples::{Ranges, Samples};
use super::shifts::Shifts;
use crate::krylov::{DrivenModel, Piece, is_before};
use crate::linalg::{axpy, parallel_map};
use crate::system::{Input, Signal, System};
use crate::transient::{DenseStep, Progress};
use nalgebra::DMatrix;

/// Swings are taken from about this many rows, or fewer where there are very many probes.
const MAX_CHECKED_ROWS: usize = 2000;
const MAX_CHECKED_VALUES: usize = 400_000;
const MIN_CHECKED_ROWS: usize = 50;
/// A smaller change of γ does not repay a second factorization.
const WORTHWHILE_RESHIFT: f64 = 4.0;
/// A larger Ritz value costs more than three digits, and means that γ sits on a growing mode.
const MAX_RITZ: f64 = 30.0;
/// This many responses are held at once. They are added in order, so threads do not change the result.
const BATCH: usize = 32;

pub(super) struct AdaptiveStep<'a> {
    pub system: &'a System,
    pub shifts: &'a Shifts,
    pub start: f64,
    pub end: f64,
    pub deviation: &'a [f64],
    /// The output times in `(start, end]`.
    pub times: &'a [f64],
    /// The tolerance for the sum of the responses. This and the fields down to `limits` make the [`Goal`].
    pub tolerance: f64,
    pub earlier_ranges: &'a Ranges,
    pub components: &'a Components,
    pub min_scales: &'a [f64],
    pub scales_are_known: bool,
    pub measures_rounding: bool,
    pub state_budget: Option<StateBudget<'a>>,
    pub limits: SizeLimits,
    /// The step cannot be shortened, so its best result is accepted.
    pub must_accept: bool,
    /// The step may ask for another γ to avoid a growing mode.
    pub may_retry_shift: bool,
}

pub(super) enum Rejection {
    /// A basis of this size had not converged.
    TooLong {
        m: usize,
    },
    /// Rounding spoils a fast, lasting oscillation unless γ is at most this.
    ShiftTooLarge(f64),
    /// A mode grows at a rate so near `1/γ` that `C + γG` is almost singular.
    ShiftOnGrowingMode,
    Cancelled,
}

pub(super) struct Accepted {
    pub dense: DenseStep,
    pub deviation: Vec<f64>,
    /// The probes' ranges over the run so far, this step included.
    pub ranges: Ranges,
    /// `H_m` of the largest basis.
    pub hessenberg: DMatrix<f64>,
    pub stats: BasisStats,
    pub bases: usize,
    /// The errors and roundoffs of the responses' [`Trial`]s, each as a root sum of squares.
    pub errors: Vec<f64>,
    pub roundoffs: Vec<f64>,
    pub state_error: f64,
    pub state_roundoff: f64,
    pub met_goal: bool,
    /// The rate of the mode that grows fastest, or zero.
    pub growth_rate: f64,
}

/// What the step needs of a basis once that is dropped.
struct Response {
    trial: Trial,
    /// `W w` at the end.
    unshifted: Vec<f64>,
}

impl AdaptiveStep<'_> {
    /// Fills `columns`, one for each output, at `times`.
    pub(super) fn solve(
        &self,
        columns: &mut [&mut [f64]],
        progress: Progress,
    ) -> Result<Accepted, Rejection> {
        let (system, inputs) = (self.system, self.inputs());
        let checked = self.checked_times(&inputs);
        let start_readings = system.read(self.deviation);
        columns
            .iter_mut()
            .zip(&start_readings)
            .for_each(|(column, &start_readings)| column.fill(start_readings));
        let mut goal = Goal {
            // The errors of separate bases add like random ones.
            tolerance: self.tolerance / (inputs.len() as f64).sqrt(),
            min_scales: self.min_scales,
            scales_are_known: self.scales_are_known,
            measures_rounding: self.measures_rounding,
            earlier_ranges: self.earlier_ranges,
            start_readings: &start_readings,
            components: self.components,
            state_budget: self.state_budget,
            limits: self.limits,
            growth_rate: 0.0,
        };
        goal.growth_rate = self.growth_rate(&goal, &mut || progress(0.0))?;
        let zeros = vec![0.0; start_readings.len()];
        let mut total = Samples::constant(&zeros, checked.len());
        let mut sum = Accepted {
            dense: DenseStep::new([self.start, self.end], &start_readings, inputs.len()),
            deviation: self.deviation.to_vec(),
            ranges: self.earlier_ranges.clone(),
            hessenberg: DMatrix::zeros(0, 0),
            stats: BasisStats::default(),
            bases: inputs.len(),
            errors: zeros.clone(),
            roundoffs: zeros,
            state_error: 0.0,
            state_roundoff: 0.0,
            met_goal: true,
            growth_rate: 0.0,
        };
        let (mut unshifted, mut drive) = (vec![0.0; system.size()], vec![0.0; system.size()]);
        let threads = if inputs.len() > 2 {
            threads_for(system.size())
        } else {
            1
        };
        for (first, batch) in (0..).step_by(BATCH).zip(inputs.chunks(BATCH)) {
            let respond = |turn: usize, keep_going: &mut dyn FnMut() -> bool| {
                let builder = BasisBuilder {
                    shifts: self.shifts,
                    input: &batch[turn],
                    rows: self.times,
                    times: &checked,
                    end: self.end,
                    goal: &goal,
                };
                self.respond(&builder, keep_going)
            };
            let mut keep_going = |turn| progress((first + turn) as f64 / inputs.len() as f64);
            let responses = parallel_map(batch.len(), threads, &respond, &mut keep_going)?;
            for (response, input) in responses.into_iter().zip(batch) {
                let trial = &response.trial;
                self.add_rows(trial, input, columns);
                total.add(&trial.samples);
                axpy(1.0, &response.unshifted, &mut unshifted);
                input.add_to(trial.samples.level, &mut drive);
                sum.add(trial);
                sum.dense.add(response.trial.model, &input.signal);
            }
        }
        for (column, initial) in columns.iter_mut().zip(system.read(&system.start)) {
            column.iter_mut().for_each(|value| *value += initial);
        }
        axpy(
            1.0,
            &self.shifts.main().solve(&unshifted, Some(&drive)),
            &mut sum.deviation,
        );
        sum.ranges = self.earlier_ranges.including(&start_readings, &total);
        Ok(sum)
    }

    /// The rate of the fastest growing mode, from the response to noise, which starts every mode
    /// alike. The sources may start one below rounding, where their bases would not look for it.
    /// Zero where the rate is not needed, or the basis does not converge.
    fn growth_rate(
        &self,
        goal: &Goal,
        keep_going: &mut dyn FnMut() -> bool,
    ) -> Result<f64, Rejection> {
        let system = self.system;
        if system.passive || self.limits.is_short || system.projector.rank() <= SMALL_RANK {
            return Ok(0.0);
        }
        let noise = Input {
            vector: white_noise_charge(system, 0)
                .into_iter()
                .enumerate()
                .collect(),
            signal: Signal::new([Piece::line(self.start, 1.0, 0.0)]),
        };
        let builder = BasisBuilder {
            shifts: self.shifts,
            input: &noise,
            rows: &[],
            times: &[self.end],
            end: self.end,
            goal,
        };
        let (_, trial) = builder.converge(keep_going).ok_or(Rejection::Cancelled)?;
        let model = trial.model.filter(|_| trial.met_goal);
        Ok(model.map_or(0.0, |model| modes::growth_rate(&model)))
    }

    fn respond(
        &self,
        builder: &BasisBuilder,
        keep_going: &mut dyn FnMut() -> bool,
    ) -> Result<Response, Rejection> {
        let (basis, trial) = builder.converge(keep_going).ok_or(Rejection::Cancelled)?;
        let (arnoldi, model) = (&basis.arnoldi, trial.model.as_ref());
        if self.may_retry_shift && model.is_some_and(|it| it.largest_ritz() > MAX_RITZ) {
            return Err(Rejection::ShiftOnGrowingMode);
        }
        if !trial.met_goal && !trial.has_stagnated && !self.must_accept {
            return Err(Rejection::TooLong { m: arnoldi.len() });
        }
        let whole_space = model.filter(|_| arnoldi.is_invariant());
        if let Some(gamma) = whole_space.and_then(|model| self.safer_gamma(model)) {
            return Err(Rejection::ShiftTooLarge(gamma));
        }
        let mut unshifted = vec![0.0; self.system.size()];
        if let Some(model) = model {
            let coordinates = model.on_basis(trial.samples.unshifted_at_end());
            arnoldi.add_combination(&coordinates, &mut unshifted);
        }
        Ok(Response { trial, unshifted })
    }

    /// What drives the change from the state at the start: the imbalance there, as a step, and
    /// each timing's change since. Timings that are one straight line here share a ramp.
    fn inputs(&self) -> Vec<Input> {
        let system = self.system;
        let imbalance = system
            .g
            .residual(&system.drive(self.start).at(0.0), self.deviation);
        let line = |level, slope, vector| Input {
            vector,
            signal: Signal::new([Piece::line(self.start, level, slope)]),
        };
        let step = imbalance
            .into_iter()
            .enumerate()
            .filter(|&(_, value)| value != 0.0)
            .collect();
        let mut inputs = vec![
            line(1.0, 0.0, step),
            line(0.0, 1.0 / (self.end - self.start), Vec::new()),
        ];
        for input in &system.inputs {
            let signal = input.signal.change_over(self.start, self.end);
            match signal.pieces() {
                _ if signal.onset().is_none() => {}
                [only] if only.terms.is_empty() => {
                    let rise = only.slope * (self.end - self.start);
                    inputs[1]
                        .vector
                        .extend(input.vector.iter().map(|&(row, value)| (row, rise * value)));
                }
                _ => inputs.push(Input {
                    vector: input.vector.clone(),
                    signal,
                }),
            }
        }
        inputs.retain(|input| !input.vector.is_empty());
        inputs
    }

    /// The times that the swings are taken from: all rows if they are few. Else an even choice, and
    /// the first rows after some corners, where the fast modes are.
    fn checked_times(&self, inputs: &[Input]) -> Vec<f64> {
        let outputs = self.system.outputs.len().max(1);
        let most = (MAX_CHECKED_VALUES / outputs).clamp(MIN_CHECKED_ROWS, MAX_CHECKED_ROWS);
        if self.times.len() <= most {
            return self.times.to_vec();
        }
        let corners: Vec<f64> = inputs
            .iter()
            .flat_map(|input| input.signal.pieces())
            .map(|piece| piece.start)
            .collect();
        let stride = self.times.len().div_ceil(most / 2);
        let mut rows: Vec<usize> = (0..self.times.len()).step_by(stride).collect();
        let offsets = std::iter::successors(Some(1), |offset| Some(4 * offset))
            .take_while(|&offset| offset < 4 * stride);
        let chosen = (most / 2 / offsets.clone().count()).max(1);
        for &corner in corners
            .iter()
            .step_by(corners.len().div_ceil(chosen).max(1) | 1)
        {
            let after = self.times.partition_point(|&time| !is_before(corner, time));
            rows.extend(
                offsets
                    .clone()
                    .map(|offset| after + offset - 1)
                    .chain(after.checked_sub(1)),
            );
        }
        rows.sort_unstable();
        rows.dedup();
        rows.iter()
            .filter_map(|&row| self.times.get(row).copied())
            .collect()
    }

    /// A much smaller γ, if rounding at this one spoils a fast, lasting mode. No `m` reveals that
    /// error. This is asked only of a basis that spans the whole space, which is exact at any γ.
    fn safer_gamma(&self, model: &DrivenModel) -> Option<f64> {
        let duration = self.end - self.start;
        let gamma = modes::largest_safe_gamma(
            model,
            duration / self.times.len().max(1) as f64,
            duration,
            self.tolerance,
        );
        (gamma * WORTHWHILE_RESHIFT < self.shifts.main().gamma()).then_some(gamma)
    }

    /// Adds a response to the `columns`, reusing its samples if they cover every row.
    fn add_rows(&self, response: &Trial, input: &Input, columns: &mut [&mut [f64]]) {
        match &response.model {
            Some(model) if response.samples.rows() < self.times.len() => {
                model.respond(
                    input.signal.pieces(),
                    (self.times, self.end),
                    usize::MAX,
                    |row, readings| {
                        columns
                            .iter_mut()
                            .zip(readings)
                            .for_each(|(column, reading)| column[row] += reading);
                    },
                );
            }
            Some(_) => {
                let pairs = columns.iter_mut().zip(&response.samples.columns);
                pairs.for_each(|(column, samples)| axpy(1.0, samples, column));
            }
            None => columns.iter_mut().for_each(|column| column.fill(f64::NAN)),
        }
    }
}

impl Accepted {
    fn add(&mut self, trial: &Trial) {
        for (sums, parts) in [
            (&mut self.errors, &trial.errors),
            (&mut self.roundoffs, &trial.roundoffs),
        ] {
            sums.iter_mut()
                .zip(parts)
                .for_each(|(sum, part)| *sum = sum.hypot(*part));
        }
        self.state_error = self.state_error.hypot(trial.state_error);
        self.state_roundoff = self.state_roundoff.hypot(trial.state_roundoff);
        self.met_goal &= trial.met_goal;
        let growth_rate = trial.model.as_ref().map_or(0.0, modes::growth_rate);
        self.growth_rate = self.growth_rate.max(growth_rate);
        let m = self.stats.m.max(trial.stats.m);
        let hessenberg = trial.model.as_ref().map(|model| &model.hessenberg);
        if let Some(larger) = hessenberg.filter(|it| it.len() > self.hessenberg.len()) {
            (self.hessenberg, self.stats) = (larger.clone(), trial.stats);
        }
        self.stats.m = m;
    }
}
