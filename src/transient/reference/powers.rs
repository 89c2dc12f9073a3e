//! Scaling and squaring that keeps every square, so that any time is a binary sum of levels.
//!
//! Level k is `exp(2^k τ M) − I`. Leaving out the identity keeps the digits of the slow modes,
//! which differ from 1 by less than rounding on the low levels.

use super::real::{Dense, Real, SparseRows};
use super::reduction::Reduced;
use crate::linalg::{DoubleDouble, max_abs};
use std::cell::{Ref, RefCell};
use std::rc::Rc;

/// τ times the fastest rate. A Taylor series this short does not cancel.
const TAYLOR_RADIUS: f64 = 1.0;
/// A ramp reaches the states only in the series' second term, and scaling may cost one more.
const EXTRA_TERMS: usize = 3;
/// The power of `|M|` whose norm bounds the rates. A high one forgets the units of the states.
const NORM_POWER: i32 = 16;
/// Enough for times 1e48 apart.
const MAX_LEVELS: usize = 160;
/// The memory that the levels may take. The largest circuit still gets some 60 of them.
const MAX_BYTES: usize = 700 << 20;
/// A squaring costs as much as one product with a vector for each state. So a duration that is
/// crossed once repeats a lower level instead, up to once for this many states.
const STATES_PER_REPEAT: usize = 8;
/// Smaller entries become zero, since products of subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-140;

/// An upper bound on the moduli of a matrix's eigenvalues.
pub(super) fn fastest_rate<T: Real>(matrix: &SparseRows<T>) -> f64 {
    let moduli = matrix.map(|entry| entry.rounded().abs());
    let mut vector = vec![1.0; moduli.0.len()];
    let mut rate = 1.0;
    for _ in 0..NORM_POWER {
        vector = moduli.mul(&vector);
        let growth = max_abs(&vector);
        if growth == 0.0 {
            return 0.0;
        }
        vector.iter_mut().for_each(|x| *x /= growth);
        rate *= growth.powf(1.0 / f64::from(NORM_POWER));
    }
    rate
}

/// `(exp(t M) − I) x` by its series, where `reach` is `|t|` times the fastest rate.
fn taylor<T: Real>(matrix: &SparseRows<T>, t: T, reach: f64, x: &[T]) -> Vec<T> {
    let (mut terms, mut size) = (0, 1.0);
    while size > T::ROUNDING {
        terms += 1;
        size *= reach / terms as f64;
    }
    let mut sum = vec![T::default(); x.len()];
    for order in (1..terms + EXTRA_TERMS).rev() {
        sum.iter_mut().zip(x).for_each(|(sum, &x)| *sum += x);
        let scale = t.over(T::from(order as f64));
        sum = matrix.mul(&sum);
        sum.iter_mut().for_each(|sum| *sum = sum.times(scale));
    }
    sum
}

/// The columns of the lowest level from `first` on.
fn lowest_power<T: Real>(matrix: &SparseRows<T>, step: f64, first: usize) -> Dense<T> {
    let size = matrix.0.len();
    let width = size - first;
    let mut entries = vec![T::default(); size * width];
    for column in 0..width {
        let mut unit = vec![T::default(); size];
        unit[first + column] = T::from(1.0);
        let change = taylor(matrix, T::from(step), TAYLOR_RADIUS, &unit);
        for (row, entry) in change.into_iter().enumerate() {
            entries[row * width + column] = flushed(entry);
        }
    }
    Dense { width, entries }
}

fn flushed<T: Real>(entry: T) -> T {
    if entry.rounded().abs() < NEGLIGIBLE {
        return T::default();
    }
    entry
}

/// `2 D + square`: the next level, given `square = D²`.
fn doubled<T: Real>(level: &Dense<T>, mut square: Vec<T>) -> Dense<T> {
    for (sum, &entry) in square.iter_mut().zip(&level.entries) {
        *sum = flushed(*sum + entry * 2.0);
    }
    Dense {
        width: level.width,
        entries: square,
    }
}

/// How often a duration will be stepped over, which decides whether its highest levels repay their cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossings {
    One,
    Many,
}

/// The levels of a circuit without sources, built as they are needed.
pub(super) struct Powers<T> {
    pub matrix: SparseRows<T>,
    step: f64,
    /// How many levels reach the unit. Waveforms need these in any case.
    unit_levels: usize,
    levels: RefCell<Vec<Dense<T>>>,
}

impl<T: Real> Powers<T> {
    /// One level covers exactly `unit`. No generator may be faster than `fastest`.
    pub(super) fn new(reduced: &Reduced, unit: f64, fastest: f64) -> Self {
        let halvings = (unit * fastest / TAYLOR_RADIUS).log2().ceil().max(0.0);
        Self {
            matrix: SparseRows::from_dd(&reduced.matrix.leading_block(reduced.states)),
            step: unit * 0.5f64.powi(halvings as i32),
            unit_levels: halvings as usize + 1,
            levels: RefCell::default(),
        }
    }

    fn states(&self) -> usize {
        self.matrix.0.len()
    }

    fn duration(&self, level: usize) -> f64 {
        self.step * 2f64.powi(level as i32)
    }

    /// How many levels a duration needs, or `None` if they would be too many.
    fn levels_for(&self, duration: f64, crossings: Crossings) -> Option<usize> {
        let bytes = (self.states().pow(2) * size_of::<T>()).max(1);
        let count = (0..=MAX_LEVELS.min(MAX_BYTES / bytes))
            .find(|&count| duration + self.step / 2.0 < self.duration(count))?;
        let spared = match crossings {
            Crossings::One => (self.states() / STATES_PER_REPEAT).max(1).ilog2() as usize,
            Crossings::Many => 0,
        };
        Some(
            count
                .saturating_sub(spared)
                .max(count.min(self.unit_levels)),
        )
    }

    /// Builds at most one level. Returns whether `duration` needs no more.
    pub(super) fn prepare(&self, duration: f64, crossings: Crossings) -> bool {
        let needed = self.levels_for(duration, crossings).unwrap_or(0);
        let built = self.levels.borrow().len();
        self.levels(needed.min(built + 1)).len() >= needed
    }

    fn levels(&self, count: usize) -> Ref<'_, Vec<Dense<T>>> {
        while self.levels.borrow().len() < count {
            let next = match self.levels.borrow().last() {
                Some(level) => doubled(level, level.product(&level.entries)),
                None => lowest_power(&self.matrix, self.step, 0),
            };
            self.levels.borrow_mut().push(next);
        }
        self.levels.borrow()
    }

    /// Roughly where a constant force takes the states from rest in `duration`.
    pub(super) fn response(&self, force: &[T], duration: f64) -> Vec<T> {
        let count = self.levels_for(duration, Crossings::One).unwrap_or(0);
        let levels = self.levels(count);
        // The response over a level's duration, joined to an interval that took rest to `state`.
        let joined = |level: &Dense<T>, over_level: &[T], state: &[T]| {
            let mut sum: Vec<T> = over_level.iter().zip(state).map(|(&x, &y)| x + y).collect();
            level.add_product(state, &mut sum);
            sum
        };
        let mut state: Vec<T> = force.iter().map(|&f| f * self.step.min(duration)).collect();
        if let Some((top, lower)) = levels[..count].split_last() {
            for level in lower {
                state = joined(level, &state, &state);
            }
            let over_top = state.clone();
            for _ in 0..((duration / self.duration(lower.len())) as usize).max(1) {
                state = joined(top, &over_top, &state);
            }
        }
        state
    }
}

/// The exponential of a circuit together with the generator of its sources.
pub(super) struct Flow<T> {
    pub powers: Rc<Powers<T>>,
    pub matrix: SparseRows<T>,
    unknowns: SparseRows<T>,
    /// The generator's columns of each level.
    columns: RefCell<Vec<Dense<T>>>,
}

impl<T: Real> Flow<T> {
    pub(super) fn new(powers: Rc<Powers<T>>, reduced: &Reduced) -> Self {
        Self {
            powers,
            matrix: SparseRows::from_dd(&reduced.matrix),
            unknowns: SparseRows::from_dd(&reduced.unknowns),
            columns: RefCell::default(),
        }
    }

    /// The circuit at rest, with the generator in the given state.
    pub(super) fn at_rest(&self, generator: &[f64]) -> Vec<T> {
        let mut state = vec![T::default(); self.powers.states()];
        state.extend(generator.iter().map(|&x| T::from(x)));
        state
    }

    pub(super) fn unknowns(&self, state: &[T]) -> Vec<f64> {
        self.unknowns
            .mul(state)
            .into_iter()
            .map(T::rounded)
            .collect()
    }

    fn columns(&self, levels: &[Dense<T>]) -> Ref<'_, Vec<Dense<T>>> {
        let states = self.powers.states();
        while self.columns.borrow().len() < levels.len() {
            let mut built = self.columns.borrow_mut();
            let next = match built.last() {
                None => lowest_power(&self.matrix, self.powers.step, states),
                Some(last) => square_columns(&levels[built.len() - 1], last),
            };
            built.push(next);
        }
        self.columns.borrow()
    }

    /// Advances a state by `duration`. A duration beyond the highest level's reach leaves NaN.
    pub(super) fn advance(&self, state: &mut [T], duration: DoubleDouble, crossings: Crossings) {
        let powers = &self.powers;
        let Some(count) = powers.levels_for(duration.high, crossings) else {
            return state.fill(T::from(f64::NAN));
        };
        let levels = powers.levels(count);
        let columns = self.columns(&levels[..count]);
        let mut rest = duration;
        let mut add = |change: &dyn Fn(&[T]) -> Vec<T>| {
            let change = change(state);
            state.iter_mut().zip(change).for_each(|(x, dx)| *x += dx);
        };
        for k in (0..count).rev() {
            // Overshooting by half a step lets a gap just short of one level take that level alone.
            while rest.high + powers.step / 2.0 >= powers.duration(k) {
                rest += DoubleDouble::from(-powers.duration(k));
                add(&|state| {
                    let (circuit, generator) = state.split_at(powers.states());
                    let mut change = vec![T::default(); state.len()];
                    levels[k].add_product(circuit, &mut change);
                    columns[k].add_product(generator, &mut change);
                    change
                });
            }
        }
        if rest.high != 0.0 {
            let reach = TAYLOR_RADIUS * rest.high.abs() / powers.step;
            add(&|state| taylor(&self.matrix, T::from_dd(rest), reach, state));
        }
    }
}

/// The generator's columns of the next level. The levels are block upper triangular.
fn square_columns<T: Real>(circuit: &Dense<T>, columns: &Dense<T>) -> Dense<T> {
    let width = columns.width;
    let (coupling, generator) = columns.entries.split_at(circuit.width * width);
    let mut square = circuit.product(coupling);
    square.resize(columns.entries.len(), T::default());
    // The generator's own block is almost all zeros.
    for (place, &entry) in generator.iter().enumerate() {
        if entry.rounded() != 0.0 {
            for (sums, row) in square.chunks_mut(width).zip(columns.rows()) {
                sums[place % width] += row[place / width].times(entry);
            }
        }
    }
    doubled(columns, square)
}
