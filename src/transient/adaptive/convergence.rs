//! Grows one basis until its response is estimated to meet the goal.
//!
//! The allowed errors are fractions of the probes' swings, which only a model can give:
//!
//! ```text
//! probe:  tolerance · scale, but no less than the rounding noise
//! state:  (h / run) · min(STATE_MARGIN · tolerance · ‖x‖_C,  min over probes of allowed / κ)
//! ```
//!
//! So the basis grows in rounds. Each adds vectors for the last model's allowances, builds a new
//! model, and checks the estimate against that one's. A small state space is spanned whole instead.
//!
//! A probe's roundoff is estimated as `ROUNDOFF_MARGIN · ε · (amplification · gain · ‖w‖ + size)`.
//! `amplification` comes from the modes (`modes.rs`), `gain` is the most that the probe reads of
//! coordinates `w` of norm 1, and `size` is that of the terms which the probe sums.

use super::PRECISE_BELOW;
use super::estimate::{Allowance, ErrorEstimate};
use super::modes;
use super::plan::{BasisStats, MAX_M, SizeLimits};
use super::probes::Components;
use super::samples::{Ranges, Samples, distances};
use super::shifts::Shifts;
use crate::krylov::{DrivenBasis, DrivenModel, Variant};
use crate::linalg::{max_abs, norm};
use crate::system::Input;

/// Up to this many states the whole space costs next to nothing, and is exact.
pub(super) const SMALL_RANK: usize = 64;
/// Errors below this fraction of the largest unknown are rounding error (empirical).
const NOISE: f64 = 3e-14;
/// A pass that measures rounding converges to this fraction of [`NOISE`], to find what the first
/// pass left out below it.
const BELOW_NOISE: f64 = 1e-3;
/// Rounding errors have stayed below this many times their first-order estimate, and mostly far below.
const ROUNDOFF_MARGIN: f64 = 40.0;
/// The error of the state at a step's end, relative to its size, gets at most this much of the tolerance.
const STATE_MARGIN: f64 = 0.1;
/// An error of the state below this fraction of its size is rounding (empirical).
const STATE_NOISE: f64 = 3e-13;
/// A probe that a wave has yet to reach is expected to swing by this much of the most that the
/// state could make it read. If it does not, the pass is repeated.
const EXPECTED_SWING: f64 = 3e-3;
/// The whole state is measured at this many times.
const SNAPSHOTS: usize = 12;

/// What limits the error of the state in a run of several steps, where later steps inherit it.
#[derive(Clone, Copy)]
pub(super) struct StateBudget<'a> {
    /// The most that each probe reads of a state of C-norm 1.
    pub sensitivities: &'a [f64],
    /// The step's length over the run's, and so its part of the tolerance.
    pub fraction: f64,
    /// The largest C-norm of the deviation so far.
    pub state_norm: f64,
    pub is_last: bool,
}

/// What every basis of one step must achieve.
pub(super) struct Goal<'a> {
    pub tolerance: f64,
    /// A probe's error is judged by its swing so far, or by this if it is larger. Empty for none.
    pub min_scales: &'a [f64],
    /// `min_scales` come from an earlier pass, and are used whatever this response swings.
    pub scales_are_known: bool,
    /// The pass repeats an earlier one with another γ, to estimate its rounding.
    pub measures_rounding: bool,
    /// The probes' ranges over the earlier steps.
    pub earlier_ranges: &'a Ranges,
    /// The probes' readings of the deviation at the step's start.
    pub start_readings: &'a [f64],
    pub components: &'a Components,
    /// `None` if the step is the whole run.
    pub state_budget: Option<StateBudget<'a>>,
    pub limits: SizeLimits,
    /// The rate of the circuit's fastest growing mode, as far as it is known beforehand.
    pub growth_rate: f64,
}

impl Goal<'_> {
    /// The error that each probe may have, beside a state of this size.
    fn allowed(&self, samples: &Samples, state_size: f64) -> Vec<f64> {
        let mut scales = self
            .earlier_ranges
            .including(self.start_readings, samples)
            .swings();
        for (probe, scale) in scales.iter_mut().enumerate() {
            let least = self.min_scales.get(probe).copied().unwrap_or(0.0);
            let most = self
                .state_budget
                .map_or(0.0, |it| it.sensitivities[probe] * state_size);
            let guess = scale.max(least).max(EXPECTED_SWING * most);
            *scale = self.tolerance * if self.scales_are_known { least } else { guess };
        }
        scales
    }

    /// The error that the state may have at the step's end, in the C-norm.
    fn allowed_state(&self, allowed: &[f64], state_size: f64) -> f64 {
        let budget = self.state_budget.filter(|it| !it.is_last);
        budget.map_or(f64::INFINITY, |budget| {
            let bounds = allowed.iter().zip(budget.sensitivities).map(|(a, b)| a / b);
            budget.fraction * bounds.fold(STATE_MARGIN * self.tolerance * state_size, f64::min)
        })
    }
}

/// A basis's model at one size, its response, and its errors.
pub(super) struct Trial {
    /// `None` if the numbers overflowed.
    pub model: Option<DrivenModel>,
    pub samples: Samples,
    /// Each probe's estimated error, without rounding.
    pub errors: Vec<f64>,
    /// What rounding might add to each probe's error.
    pub roundoffs: Vec<f64>,
    /// The estimated error and the roundoff of the state at the end, in the C-norm.
    pub state_error: f64,
    pub state_roundoff: f64,
    pub met_goal: bool,
    /// The basis can neither meet the goal nor grow, but its rows have stopped changing. It is
    /// accepted, with a notice.
    pub has_stagnated: bool,
    pub stats: BasisStats,
    /// The largest C-norm of the response.
    state_size: f64,
}

/// Builds the basis for the response to one input over one step.
pub(super) struct BasisBuilder<'a> {
    pub shifts: &'a Shifts,
    pub input: &'a Input,
    /// All the output times in the step.
    pub rows: &'a [f64],
    /// The output times that the swings are taken from.
    pub times: &'a [f64],
    pub end: f64,
    pub goal: &'a Goal<'a>,
}

impl BasisBuilder<'_> {
    /// The basis and its last trial, which may have missed the goal. `None` if cancelled.
    pub(super) fn converge(
        &self,
        keep_going: &mut dyn FnMut() -> bool,
    ) -> Option<(DrivenBasis, Trial)> {
        let (operator, goal) = (self.shifts.main(), self.goal);
        let mut vector = vec![0.0; operator.pencil().size()];
        self.input.add_to(1.0, &mut vector);
        let mut basis = DrivenBasis::new(operator, Variant::Structured, &vector);
        keep_going().then_some(())?;
        // No estimate is as good as being exact, and precise runs pay more for that.
        let is_precise = goal.tolerance < PRECISE_BELOW && goal.state_budget.is_none();
        let whole_up_to = if is_precise { MAX_M } else { SMALL_RANK };
        let is_small = operator.pencil().projector.rank() <= whole_up_to;
        if is_small {
            basis.arnoldi.grow(operator, usize::MAX);
        }
        let trial = match basis.arnoldi.is_invariant() {
            true => self.evaluate(&basis),
            false => self.grow(&mut basis, keep_going)?,
        };
        Some((basis, trial))
    }

    /// Grows the basis in rounds, until it meets the goal or its limits say to give up.
    fn grow(&self, basis: &mut DrivenBasis, keep_going: &mut dyn FnMut() -> bool) -> Option<Trial> {
        let (pieces, limits) = (self.input.signal.pieces(), self.goal.limits);
        let mut estimate = ErrorEstimate::new(
            self.shifts,
            &basis.arnoldi,
            pieces,
            self.rows,
            self.end,
            limits,
        );
        let at_rest = Samples::constant(&vec![0.0; self.goal.start_readings.len()], 0);
        estimate.allow(self.allowance(basis, &at_rest, 0.0));
        let mut previous: Option<Samples> = None;
        loop {
            let m = basis.arnoldi.len();
            let limit = limits.round_limit(m);
            // A model is costly, so a round adds at least a sixteenth.
            let least = limit.min(m + 1 + m / 16);
            estimate.grow(&mut basis.arnoldi, least..=limit, keep_going)?;
            let mut trial = self.evaluate(basis);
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
            let (mut error_ratio, mut growth) = (f64::NAN, f64::INFINITY);
            if let Some(model) = trial.model.as_ref().filter(|_| trial.samples.are_finite()) {
                let rate = modes::growth_rate(model).max(self.goal.growth_rate);
                growth = (rate * (self.end - pieces[0].start)).exp();
                allowance.probes.iter_mut().for_each(|it| *it /= growth);
                estimate.update(&basis.arnoldi, allowance, modes::lasting_exponents(model));
                error_ratio = estimate.error_ratio();
            }
            trial.met_goal = error_ratio <= 1.0;
            if trial.met_goal || limits.gives_up(&trial.stats, error_ratio) {
                trial.has_stagnated =
                    is_steady && limits.is_at_size_limit && !trial.stats.carries_wave();
                (trial.errors, trial.state_error) = estimate.errors();
                trial.errors.iter_mut().for_each(|it| *it *= growth);
                trial.stats.m = estimate.vectors_needed();
                trial.count_noise_as_roundoff(&self.term_sizes(basis));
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

    /// The C-norm that the state's errors are judged by, and the state's level of rounding.
    fn state_scales(&self, basis: &DrivenBasis, own_size: f64) -> (f64, f64) {
        let size = own_size.max(self.goal.state_budget.map_or(0.0, |it| it.state_norm));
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
            let is_cut_off = || !goal.components.connects(pencil, self.input, probe);
            *allowed = match samples.rows() > 0 && is_silent() && is_cut_off() {
                true => f64::INFINITY,
                false => allowed.max(least * sizes[probe]),
            };
        }
        Allowance { probes, state }
    }

    /// Builds the model and samples its response. The errors are left at zero.
    fn evaluate(&self, basis: &DrivenBasis) -> Trial {
        let arnoldi = &basis.arnoldi;
        let model = basis.model(self.shifts.main());
        let samples = self.sample(model.as_ref());
        let peak = self.input.signal.peak(self.end);
        let largest = |length: &dyn Fn(&Vec<f64>) -> f64| {
            max_abs(&samples.snapshots.iter().map(length).collect::<Vec<_>>())
        };
        let state_size = (model.as_ref()).map_or(0.0, |model| largest(&|w| model.state_norm(w)));
        let zeros = vec![0.0; samples.columns.len()];
        let roundoffs = model.as_ref().map_or(zeros.clone(), |model| {
            let duration = self.end - self.input.signal.pieces()[0].start;
            let spacing = duration / self.times.len().max(1) as f64;
            let amplification = modes::rounding_amplification(model, spacing, duration)
                + model.largest_ritz().powi(2);
            let coordinates = largest(&|w| norm(w)).max(arnoldi.start_norm() * peak);
            let roundoff = |(gain, size): (&f64, f64)| {
                ROUNDOFF_MARGIN * f64::EPSILON * (amplification * gain * coordinates + size)
            };
            model
                .gains
                .iter()
                .zip(self.term_sizes(basis))
                .map(roundoff)
                .collect()
        });
        Trial {
            stats: BasisStats {
                m: arnoldi.len(),
                ringing: model.as_ref().map_or(0.0, modes::ringing_fraction),
            },
            model,
            samples,
            errors: zeros,
            roundoffs,
            state_error: 0.0,
            state_roundoff: self.state_scales(basis, state_size).1,
            met_goal: arnoldi.is_invariant(),
            has_stagnated: false,
            state_size,
        }
    }

    fn sample(&self, model: Option<&DrivenModel>) -> Samples {
        let mut samples = Samples::constant(
            &vec![f64::NAN; self.goal.start_readings.len()],
            self.times.len(),
        );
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
    /// Counts errors at the level of rounding as roundoff, since a larger basis would not lower them.
    fn count_noise_as_roundoff(&mut self, term_sizes: &[f64]) {
        let pairs = self.errors.iter_mut().zip(&mut self.roundoffs);
        for ((error, roundoff), size) in pairs.zip(term_sizes) {
            if *error <= NOISE * size {
                *roundoff += std::mem::take(error);
            }
        }
        if self.state_error <= self.state_roundoff {
            self.state_error = 0.0;
        }
    }
}
