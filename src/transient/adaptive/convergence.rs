//! Grows one basis until the waveforms stop changing.

use super::PRECISE_BELOW;
use super::samples::{Ranges, Samples};
use crate::krylov::{DrivenBasis, DrivenModel, Operator, Variant};
use crate::linalg::{max_abs, norm};
use crate::system::Input;

/// Up to this many states the whole space costs next to nothing, and is exact.
const SMALL_RANK: usize = 64;
const FIRST_M: usize = 4;
/// Each try adds this share of the vectors, and at least `LEAST_GROWTH`.
const GROWTH: f64 = 0.25;
const LEAST_GROWTH: usize = 3;
/// Past this `m` the cubic cost of `H_m` makes shorter steps cheaper, unless the whole space is near.
const LARGEST_M: usize = 160;
const REACHABLE_RANK: usize = 1200;
/// The numbers that one basis may hold, 240 MB, and the `m` that it gets in any case.
const BASIS_BUDGET: usize = 30_000_000;
const GUARANTEED_M: usize = 24;
/// Changes below this share of the largest unknown are rounding error (empirical).
const NOISE: f64 = 3e-14;
/// A change above this share of the one before marks slow convergence. Several more like it are
/// then to come, so the error is taken as that many times the change (both empirical).
const SLOW_RATIO: f64 = 0.25;
const SLOW_MARGIN: f64 = 3.0;
/// A probe may swing far less than the state that a step hands on, so that is held tighter.
const STATE_MARGIN: f64 = 0.1;
const STATE_NOISE: f64 = 1e-13;
/// The whole state is compared at this many times.
const SNAPSHOTS: usize = 12;

pub struct Goal<'a> {
    pub tolerance: f64,
    /// The share of the tolerance for the state at the end, if a step follows.
    pub state_share: Option<f64>,
    /// The C-norm of the deviation at the start.
    pub state_norm: f64,
    /// The swing is taken from earlier steps and the responses so far, unless it is known.
    pub before: &'a Ranges,
    pub others: &'a Samples,
    pub known_swings: Option<&'a [f64]>,
}

impl Goal<'_> {
    fn swings(&self, samples: &Samples) -> Vec<f64> {
        self.known_swings.map(<[f64]>::to_vec).unwrap_or_else(|| {
            let mut total = self.others.clone();
            total.add(samples);
            self.before.including(&total).swings()
        })
    }
}

pub struct Converged {
    pub basis: DrivenBasis,
    /// `None` if the numbers overflowed.
    pub model: Option<DrivenModel>,
    pub samples: Samples,
    /// An estimate for each output, and the size of rounding errors.
    pub errors: Vec<f64>,
    pub noise: f64,
    /// An estimate relative to the state; zero if no step follows.
    pub state_error: f64,
    pub met_goal: bool,
    pub was_easy: bool,
}

pub struct Refinement<'a> {
    pub operator: &'a Operator,
    pub input: &'a Input,
    pub times: &'a [f64],
    pub end: f64,
}

impl Refinement<'_> {
    /// The change from one `m` to the next estimates the error of the smaller, and the larger is
    /// kept. `None` if cancelled.
    pub fn converge(&self, goal: &Goal, alive: &mut dyn FnMut() -> bool) -> Option<Converged> {
        let system = self.operator.system();
        let mut vector = vec![0.0; system.size()];
        self.input.add_to(1.0, &mut vector);
        let mut basis = DrivenBasis::new(self.operator, Variant::Structured, &vector);
        let peak = self.input.signal.peak(self.end);
        let noise = NOISE * basis.scale * peak;
        let (rank, largest) = (system.projector.rank(), self.largest_m());
        // Fast ringing with little energy shows in no change, so precise runs pay more to be exact.
        let is_precise = goal.tolerance < PRECISE_BELOW && goal.state_share.is_none();
        let whole_up_to = if is_precise { LARGEST_M } else { SMALL_RANK };
        let mut m = if rank <= whole_up_to { rank } else { FIRST_M };
        let mut previous: Option<Samples> = None;
        let mut previous_changes = vec![f64::INFINITY; system.outputs.len()];
        loop {
            alive().then_some(())?;
            basis.arnoldi.grow(self.operator, m);
            let model = basis.model(self.operator);
            let samples = self.sample(model.as_ref());
            let (mut errors, mut state_error) = (vec![0.0; system.outputs.len()], 0.0);
            let mut met_goal = basis.arnoldi.is_invariant();
            if let Some(previous) = previous.filter(|_| !met_goal) {
                let changes = samples.distances(&previous);
                errors = changes
                    .iter()
                    .zip(&previous_changes)
                    .map(estimated_error)
                    .collect();
                previous_changes = changes;
                let allowed: Vec<f64> = goal
                    .swings(&samples)
                    .iter()
                    .map(|swing| noise.max(goal.tolerance * swing))
                    .collect();
                met_goal = errors
                    .iter()
                    .zip(&allowed)
                    .all(|(error, allowed)| error <= allowed && error.is_finite());

                // Steady probes are no proof while a wave is still on its way to one. An echo is
                // weakened going out and coming back, so the square root serves for probes that
                // already hear this input.
                let is_heard = samples
                    .columns
                    .iter()
                    .zip(&allowed)
                    .all(|(column, &allowed)| max_abs(column) > allowed);
                let state_tolerance = if is_heard {
                    goal.tolerance.sqrt()
                } else {
                    goal.tolerance
                };
                let state = StateChange::new(&basis, &samples, &previous);
                let size = state.size.max(goal.state_norm);
                let floor = STATE_NOISE * size.max(basis.arnoldi.start_norm() * peak);
                met_goal &= state.largest <= floor.max(state_tolerance * size);
                if let Some(share) = goal.state_share {
                    met_goal &=
                        state.at_end <= floor.max(STATE_MARGIN * share * goal.tolerance * size);
                    state_error = if state.at_end <= floor {
                        0.0
                    } else {
                        state.at_end / size
                    };
                }
            }
            if met_goal || m >= largest {
                let was_easy = 2 * m <= largest.min(LARGEST_M);
                return Some(Converged {
                    basis,
                    model,
                    samples,
                    errors,
                    state_error,
                    noise,
                    met_goal,
                    was_easy,
                });
            }
            previous = Some(samples);
            m = next_m(m, largest);
        }
    }

    fn largest_m(&self) -> usize {
        let system = self.operator.system();
        match system.projector.rank() {
            rank if rank <= REACHABLE_RANK => rank,
            _ => (BASIS_BUDGET / system.size()).clamp(GUARANTEED_M, LARGEST_M),
        }
    }

    fn sample(&self, model: Option<&DrivenModel>) -> Samples {
        let mut samples = Samples::constant(
            &vec![f64::NAN; self.operator.system().outputs.len()],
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
            Some(model) => {
                model.respond(&self.input.signal, (self.times, self.end), stride, record)
            }
            None => (Vec::new(), f64::NAN),
        };
        samples
    }
}

fn estimated_error((&change, &previous): (&f64, &f64)) -> f64 {
    if change > SLOW_RATIO * previous {
        SLOW_MARGIN * change
    } else {
        change
    }
}

fn next_m(m: usize, largest: usize) -> usize {
    // Tries this large are dear, so there are few of them.
    let next = if m >= LARGEST_M {
        2 * m
    } else {
        m + LEAST_GROWTH.max((GROWTH * m as f64) as usize)
    };
    // A last try that added only a few vectors would change little, and so look converged.
    if next + next / 8 > largest {
        largest
    } else {
        next
    }
}

/// From one `m` to the next, in the C-norm. The state is `W H w` plus a part that does not depend on `m`.
struct StateChange {
    largest: f64,
    at_end: f64,
    /// Of `W H w` itself.
    size: f64,
}

impl StateChange {
    fn new(basis: &DrivenBasis, samples: &Samples, previous: &Samples) -> Self {
        let length = |w: &Vec<f64>| norm(&basis.arnoldi.hessenberg_times(w));
        let change = |(w, earlier): (&Vec<f64>, &Vec<f64>)| {
            let mut change = w.clone();
            change
                .iter_mut()
                .zip(earlier)
                .for_each(|(w, earlier)| *w -= earlier);
            length(&change)
        };
        let changes: Vec<f64> = samples
            .snapshots
            .iter()
            .zip(&previous.snapshots)
            .map(change)
            .collect();
        let lengths: Vec<f64> = samples.snapshots.iter().map(length).collect();
        Self {
            largest: max_abs(&changes),
            at_end: changes.last().copied().unwrap_or(f64::NAN),
            size: max_abs(&lengths),
        }
    }
}
