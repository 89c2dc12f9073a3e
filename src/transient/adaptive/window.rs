//! One adaptive step: a sum of responses from rest, each on a basis of its own.

use super::convergence::{Converged, Goal, Refinement};
use super::samples::{Ranges, Samples};
use crate::krylov::{DrivenModel, Operator};
use crate::linalg::{axpy, max_abs};
use crate::system::{Input, Piece, Signal, is_before};
use crate::transient::Progress;

/// Convergence is judged on about this many rows, or fewer where there are very many probes.
const MOST_CHECKED_ROWS: usize = 2000;
const MOST_CHECKED_VALUES: usize = 400_000;
const FEWEST_CHECKED_ROWS: usize = 50;
/// A smaller change of γ does not repay a second factorization.
const WORTHWHILE_RESHIFT: f64 = 4.0;
/// A larger Ritz value costs more than three digits, and means that γ sits on a growing mode.
const LARGEST_RITZ: f64 = 30.0;

pub struct Window<'a> {
    pub operator: &'a Operator,
    pub start: f64,
    pub end: f64,
    pub deviation: &'a [f64],
    /// The output times in `(start, end]`.
    pub times: &'a [f64],
    pub tolerance: f64,
    /// Its length, as a share of the run.
    pub share: f64,
    pub is_last: bool,
    /// It cannot be shortened, so the best result counts.
    pub must_accept: bool,
    /// It may ask for another γ to avoid a growing mode.
    pub may_sidestep: bool,
}

pub enum Attempt {
    Accepted(Accepted),
    TooLong,
    /// Rounding spoils a fast, lasting oscillation unless γ is at most this.
    ShiftTooLarge(f64),
    ShiftOnGrowingMode,
    Cancelled,
}

pub struct Accepted {
    pub deviation: Vec<f64>,
    /// Of the run so far, this step included.
    pub ranges: Ranges,
    pub m: usize,
    pub bases: usize,
    pub error_estimate: f64,
    /// Relative to the state, which hands it on to later steps.
    pub state_error: f64,
    /// A step twice as long would probably converge.
    pub was_easy: bool,
}

impl Window<'_> {
    /// Fills `columns`, one for each output, at `times`.
    pub fn solve(
        &self,
        before: &Ranges,
        columns: &mut [&mut [f64]],
        progress: Progress,
    ) -> Attempt {
        let inputs = self.inputs();
        let checked = self.checked_times(&inputs);
        let mut attempt = self.superpose(&inputs, &checked, before, None, columns, progress);
        // Responses that cancel leave a smaller swing than each was judged by.
        if let Attempt::Accepted(first) = &attempt
            && first.error_estimate > self.tolerance
            && inputs.len() > 1
            && !self.must_accept
        {
            let swings = first.ranges.swings();
            attempt = self.superpose(&inputs, &checked, before, Some(&swings), columns, progress);
        }
        attempt
    }

    /// What drives the change from the state at the start: the imbalance there, as a step, and
    /// each timing's change since. Timings that are one straight line here share a ramp.
    fn inputs(&self) -> Vec<Input> {
        let system = self.operator.system();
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

    /// All the times if they are few. Else an even choice, and the first after some corners,
    /// where the fast modes are.
    fn checked_times(&self, inputs: &[Input]) -> Vec<f64> {
        let outputs = self.operator.system().outputs.len().max(1);
        let most = (MOST_CHECKED_VALUES / outputs).clamp(FEWEST_CHECKED_ROWS, MOST_CHECKED_ROWS);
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

    fn superpose(
        &self,
        inputs: &[Input],
        checked: &[f64],
        before: &Ranges,
        known_swings: Option<&[f64]>,
        columns: &mut [&mut [f64]],
        progress: Progress,
    ) -> Attempt {
        let system = self.operator.system();
        let held = system.read(self.deviation);
        columns
            .iter_mut()
            .zip(&held)
            .for_each(|(column, &held)| column.fill(held));
        let mut total = Samples::constant(&held, checked.len());
        let (mut squared_errors, mut noise) = (vec![0.0; held.len()], 0.0);
        let (mut unshifted, mut drive) = (vec![0.0; system.size()], vec![0.0; system.size()]);
        let (mut m, mut was_easy, mut state_error) = (0, true, 0.0);
        let mut largest_ritz = 0.0;
        let state_norm = system.norm(self.deviation);
        for (index, input) in inputs.iter().enumerate() {
            let goal = Goal {
                // The errors of separate bases add like random ones.
                tolerance: self.tolerance / (inputs.len() as f64).sqrt(),
                state_share: (!self.is_last).then_some(self.share),
                state_norm,
                before,
                others: &total,
                known_swings,
            };
            let mut alive = || progress(index as f64 / inputs.len() as f64);
            let refinement = Refinement {
                operator: self.operator,
                input,
                times: checked,
                end: self.end,
            };
            let Some(response) = refinement.converge(&goal, &mut alive) else {
                return Attempt::Cancelled;
            };
            let ritz = response
                .model
                .as_ref()
                .map_or(0.0, DrivenModel::largest_ritz);
            if ritz > LARGEST_RITZ && self.may_sidestep {
                return Attempt::ShiftOnGrowingMode;
            }
            largest_ritz = ritz.max(largest_ritz);
            if !response.met_goal && !self.must_accept {
                return Attempt::TooLong;
            }
            if let Some(gamma) = self.safer_gamma(&response) {
                return Attempt::ShiftTooLarge(gamma);
            }
            self.add_rows(&response, input, columns);
            total.add(&response.samples);
            squared_errors
                .iter_mut()
                .zip(&response.errors)
                .for_each(|(sum, error)| *sum += error * error);
            noise += response.noise;
            state_error += response.state_error;
            response
                .basis
                .arnoldi
                .add_combination(response.samples.unshifted_at_end(), &mut unshifted);
            input.add_to(response.samples.level, &mut drive);
            m = m.max(response.basis.arnoldi.len());
            was_easy &= response.was_easy;
        }
        for (column, resting) in columns.iter_mut().zip(system.read(&system.start)) {
            column.iter_mut().for_each(|value| *value += resting);
        }

        let mut deviation = self.operator.solve(&unshifted, Some(&drive));
        axpy(1.0, self.deviation, &mut deviation);
        let ranges = before.including(&total);
        let errors = squared_errors
            .iter()
            .map(|square| square.sqrt())
            .zip(ranges.swings());
        let relative: Vec<f64> = errors
            .map(|(error, swing)| if error <= noise { 0.0 } else { error / swing })
            .collect();
        let mut error_estimate = max_abs(&relative);
        if largest_ritz > LARGEST_RITZ {
            error_estimate += f64::EPSILON * largest_ritz.powi(2);
        }
        Attempt::Accepted(Accepted {
            deviation,
            ranges,
            m,
            bases: inputs.len(),
            error_estimate,
            state_error,
            was_easy,
        })
    }

    /// Growing a basis cannot reveal this error, since every `m` shares it. Only a whole space is
    /// redone, which is exact at any γ.
    fn safer_gamma(&self, response: &Converged) -> Option<f64> {
        let model = response
            .model
            .as_ref()
            .filter(|_| response.basis.arnoldi.is_invariant())?;
        let duration = self.end - self.start;
        let gamma = model.largest_safe_gamma(
            duration / self.times.len().max(1) as f64,
            duration,
            self.tolerance,
        );
        (gamma * WORTHWHILE_RESHIFT < self.operator.gamma()).then_some(gamma)
    }

    fn add_rows(&self, response: &Converged, input: &Input, columns: &mut [&mut [f64]]) {
        match &response.model {
            Some(model) if response.samples.rows() < self.times.len() => {
                model.respond(
                    &input.signal,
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
