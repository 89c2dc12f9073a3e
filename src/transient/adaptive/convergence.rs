//! Grows one basis until its response is estimated to meet the goal.

use super::PRECISE_BELOW;
use super::estimate::{Allowance, Estimate};
use super::modes;
use super::plan::{Effort, LARGEST_M, Sizes};
use super::probes::Nets;
use super::samples::{Ranges, Samples, distances};
use super::shifts::Shifts;
use crate::krylov::{DrivenBasis, DrivenModel, Variant};
use crate::linalg::{max_abs, norm};
use crate::system::Input;

/// Up to this many states the whole space costs next to nothing, and is exact.
pub const SMALL_RANK: usize = 64;
/// Errors below this fraction of the largest unknown are rounding error (empirical).
const NOISE: f64 = 3e-14;
/// A pass that measures rounding aims this far below that, to find what the first basis left out there.
const BELOW_NOISE: f64 = 1e-3;
/// Rounding errors have stayed below this many times their plain estimate, and are mostly far below it.
const DOUBT: f64 = 40.0;
/// The state that a step hands on gets at most this much of the tolerance, relative to its size.
const STATE_MARGIN: f64 = 0.1;
/// An error of the state below this fraction of its size is rounding (empirical).
const STATE_NOISE: f64 = 3e-13;
/// A probe that a wave has yet to reach is expected to swing by this much of the most that the
/// state could make it read. If it does not, the pass is repeated.
const EXPECTED_SWING: f64 = 3e-3;
/// The whole state is measured at this many times.
const SNAPSHOTS: usize = 12;

/// For a run of several steps, each of which hands its error on in the state.
#[derive(Clone, Copy)]
pub struct Handover<'a> {
    /// The most that each probe reads of a state of C-norm 1.
    pub sensitivities: &'a [f64],
    /// The step's length over the run's, and so its part of the tolerance.
    pub fraction: f64,
    /// The largest C-norm of the deviation so far.
    pub state_norm: f64,
    pub is_last: bool,
}

pub struct Goal<'a> {
    pub tolerance: f64,
    /// A probe's error is judged by its swing so far, or by this if it is larger. Empty for none.
    pub least_scales: &'a [f64],
    /// They are no guesses, and stand whatever one response swings.
    pub scales_are_known: bool,
    /// The pass repeats an earlier one with another γ, to estimate its rounding.
    pub measures_rounding: bool,
    /// The ranges of the earlier steps, and the readings that they end with.
    pub before: &'a Ranges,
    pub held: &'a [f64],
    pub nets: &'a Nets,
    pub handover: Option<Handover<'a>>,
    pub sizes: Sizes,
    /// Of the circuit's fastest growing mode, as far as that is known before the basis finds it.
    pub growth_rate: f64,
}

impl Goal<'_> {
    /// The error that each probe may have, beside a state of this size.
    fn allowed(&self, samples: &Samples, state_size: f64) -> Vec<f64> {
        let mut scales = self.before.including(self.held, samples).swings();
        for (probe, scale) in scales.iter_mut().enumerate() {
            let least = self.least_scales.get(probe).copied().unwrap_or(0.0);
            let most = self
                .handover
                .map_or(0.0, |it| it.sensitivities[probe] * state_size);
            let guess = scale.max(least).max(EXPECTED_SWING * most);
            *scale = self.tolerance * if self.scales_are_known { least } else { guess };
        }
        scales
    }

    /// The error that the state may hand on.
    fn allowed_state(&self, allowed: &[f64], state_size: f64) -> f64 {
        let handover = self.handover.filter(|it| !it.is_last);
        handover.map_or(f64::INFINITY, |handover| {
            let limits = allowed
                .iter()
                .zip(handover.sensitivities)
                .map(|(a, b)| a / b);
            handover.fraction * limits.fold(STATE_MARGIN * self.tolerance * state_size, f64::min)
        })
    }
}

/// One basis at one size.
pub struct Trial {
    /// `None` if the numbers overflowed.
    pub model: Option<DrivenModel>,
    pub samples: Samples,
    /// An estimate for each output, and what rounding might add to it.
    pub errors: Vec<f64>,
    pub doubts: Vec<f64>,
    /// The same for the state at the end, in the C-norm.
    pub state_error: f64,
    pub state_doubt: f64,
    pub met_goal: bool,
    /// It cannot meet the goal or grow, but its rows have stopped changing. It is taken, with a notice.
    pub has_settled: bool,
    pub effort: Effort,
    /// The largest C-norm of the response.
    state_size: f64,
}

pub struct Refinement<'a> {
    pub shifts: &'a Shifts,
    pub input: &'a Input,
    /// All the output times, and those that the swings are taken from.
    pub rows: &'a [f64],
    pub times: &'a [f64],
    pub end: f64,
    pub goal: &'a Goal<'a>,
}

impl Refinement<'_> {
    /// `None` if cancelled.
    pub fn converge(&self, alive: &mut dyn FnMut() -> bool) -> Option<(DrivenBasis, Trial)> {
        let (operator, goal) = (self.shifts.main(), self.goal);
        let mut vector = vec![0.0; operator.pencil().size()];
        self.input.add_to(1.0, &mut vector);
        let mut basis = DrivenBasis::new(operator, Variant::Structured, &vector);
        alive().then_some(())?;
        // No estimate is as good as being exact, and precise runs pay more for that.
        let is_precise = goal.tolerance < PRECISE_BELOW && goal.handover.is_none();
        let whole_up_to = if is_precise { LARGEST_M } else { SMALL_RANK };
        let is_small = operator.pencil().projector.rank() <= whole_up_to;
        if is_small {
            basis.arnoldi.grow(operator, usize::MAX);
        }
        let trial = match basis.arnoldi.is_invariant() {
            true => self.try_size(&basis),
            false => self.grow(&mut basis, alive)?,
        };
        Some((basis, trial))
    }

    /// The allowances come from the swings, and those from a model. So each round grows the basis
    /// for the last model's allowances, and then checks it against its own.
    fn grow(&self, basis: &mut DrivenBasis, alive: &mut dyn FnMut() -> bool) -> Option<Trial> {
        let (pieces, sizes) = (self.input.signal.pieces(), self.goal.sizes);
        let mut estimate = Estimate::new(
            self.shifts,
            &basis.arnoldi,
            pieces,
            self.rows,
            self.end,
            sizes,
        );
        let at_rest = Samples::constant(&vec![0.0; self.goal.held.len()], 0);
        estimate.allow(self.allowance(basis, &at_rest, 0.0));
        let mut previous: Option<Samples> = None;
        loop {
            let m = basis.arnoldi.len();
            let limit = sizes.after(m);
            // A model is dear, so a round adds at least a sixteenth.
            let least = limit.min(m + 1 + m / 16);
            estimate.grow(&mut basis.arnoldi, least..=limit, alive)?;
            let mut trial = self.try_size(basis);
            if trial.met_goal {
                return Some(trial);
            }
            let mut allowance = self.allowance(basis, &trial.samples, trial.state_size);
            let changes = previous.map(|it| distances(&trial.samples.columns, &it.columns));
            let is_steady = changes.is_some_and(|changes| {
                let mut pairs = changes.iter().zip(&allowance.probes);
                pairs.all(|(change, allowed)| change <= allowed)
            });
            // An error may grow with the fastest mode. If the model overflows, it tells nothing.
            let (mut excess, mut growth) = (f64::NAN, f64::INFINITY);
            if let Some(model) = trial.model.as_ref().filter(|_| trial.samples.are_finite()) {
                let rate = modes::growth_rate(model).max(self.goal.growth_rate);
                growth = (rate * (self.end - pieces[0].start)).exp();
                allowance.probes.iter_mut().for_each(|it| *it /= growth);
                estimate.update(&basis.arnoldi, allowance, modes::lasting_exponents(model));
                excess = estimate.excess();
            }
            trial.met_goal = excess <= 1.0;
            if trial.met_goal || sizes.gives_up(&trial.effort, excess) {
                trial.has_settled =
                    is_steady && sizes.is_at_size_limit && !trial.effort.carries_wave();
                (trial.errors, trial.state_error) = estimate.errors();
                trial.errors.iter_mut().for_each(|it| *it *= growth);
                trial.effort.m = estimate.vectors_needed();
                trial.count_noise_as_doubt(&self.term_sizes(basis));
                return Some(trial);
            }
            previous = Some(trial.samples);
        }
    }

    /// The size of the terms that each output is summed from, and so the scale of its rounding.
    fn term_sizes(&self, basis: &DrivenBasis) -> Vec<f64> {
        let size = basis.scale * self.input.signal.peak(self.end);
        let outputs = &self.shifts.main().pencil().outputs;
        outputs.iter().map(|it| size * it.unit()).collect()
    }

    /// The C-norm that the state's errors are judged by, and their level of rounding.
    fn state_scales(&self, basis: &DrivenBasis, own_size: f64) -> (f64, f64) {
        let size = own_size.max(self.goal.handover.map_or(0.0, |it| it.state_norm));
        let start = basis.arnoldi.start_norm() * self.input.signal.peak(self.end);
        (size, STATE_NOISE * size.max(start))
    }

    fn allowance(&self, basis: &DrivenBasis, samples: &Samples, own_size: f64) -> Allowance {
        let (goal, pencil) = (self.goal, self.shifts.main().pencil());
        let (state_size, state_noise) = self.state_scales(basis, own_size);
        let (mut probes, sizes) = (goal.allowed(samples, state_size), self.term_sizes(basis));
        let state = goal.allowed_state(&probes, state_size).max(state_noise);
        let least = match goal.measures_rounding {
            true => BELOW_NOISE * NOISE,
            false => NOISE,
        };
        for (probe, allowed) in probes.iter_mut().enumerate() {
            let is_silent = || max_abs(&samples.columns[probe]) == 0.0;
            let is_cut_off = || !goal.nets.joins(pencil, self.input, probe);
            *allowed = match samples.rows() > 0 && is_silent() && is_cut_off() {
                true => f64::INFINITY,
                false => allowed.max(least * sizes[probe]),
            };
        }
        Allowance { probes, state }
    }

    fn try_size(&self, basis: &DrivenBasis) -> Trial {
        let arnoldi = &basis.arnoldi;
        let model = basis.model(self.shifts.main());
        let samples = self.sample(model.as_ref());
        let peak = self.input.signal.peak(self.end);
        let largest = |length: &dyn Fn(&Vec<f64>) -> f64| {
            max_abs(&samples.snapshots.iter().map(length).collect::<Vec<_>>())
        };
        let state_size = (model.as_ref()).map_or(0.0, |model| largest(&|w| model.state_norm(w)));
        let zeros = vec![0.0; samples.columns.len()];
        let doubts = model.as_ref().map_or(zeros.clone(), |model| {
            let duration = self.end - self.input.signal.pieces()[0].start;
            let spacing = duration / self.times.len().max(1) as f64;
            let growth = modes::rounding_amplification(model, spacing, duration)
                + model.largest_ritz().powi(2);
            let coordinates = largest(&|w| norm(w)).max(arnoldi.start_norm() * peak);
            let doubt = |(gain, size): (&f64, f64)| {
                DOUBT * f64::EPSILON * (growth * gain * coordinates + size)
            };
            model
                .gains
                .iter()
                .zip(self.term_sizes(basis))
                .map(doubt)
                .collect()
        });
        Trial {
            effort: Effort {
                m: arnoldi.len(),
                ringing: model.as_ref().map_or(0.0, modes::ringing_fraction),
            },
            model,
            samples,
            errors: zeros,
            doubts,
            state_error: 0.0,
            state_doubt: self.state_scales(basis, state_size).1,
            met_goal: arnoldi.is_invariant(),
            has_settled: false,
            state_size,
        }
    }

    fn sample(&self, model: Option<&DrivenModel>) -> Samples {
        let mut samples =
            Samples::constant(&vec![f64::NAN; self.goal.held.len()], self.times.len());
        let record = |row: usize, readings: &[f64]| {
            samples
                .columns
                .iter_mut()
                .zip(readings)
                .for_each(|(column, &reading)| column[row] = reading);
        };
        let stride = self.times.len().div_ceil(SNAPSHOTS).max(1);
        (samples.snapshots, samples.level) = match model {
            Some(model) => model.respond(
                self.input.signal.pieces(),
                (self.times, self.end),
                stride,
                record,
            ),
            None => (Vec::new(), f64::NAN),
        };
        samples
    }
}

impl Trial {
    /// An estimate at the level of rounding says nothing, and a larger basis would not lower it.
    fn count_noise_as_doubt(&mut self, term_sizes: &[f64]) {
        let pairs = self.errors.iter_mut().zip(&mut self.doubts);
        for ((error, doubt), size) in pairs.zip(term_sizes) {
            if *error <= NOISE * size {
                *doubt += std::mem::take(error);
            }
        }
        if self.state_error <= self.state_doubt {
            self.state_error = 0.0;
        }
    }
}
