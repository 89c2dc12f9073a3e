//! Scaling and squaring that keeps every square, so that any time is a binary sum of rungs.
//!
//! Rung k is `exp(2^k τ M) − I`. Leaving out the identity keeps the digits of the slow modes,
//! which differ from 1 by less than rounding on the low rungs.

use super::real::{Dense, Real, Rows};
use super::reduction::Reduced;
use crate::linalg::{Wide, max_abs};
use std::cell::{Ref, RefCell};
use std::rc::Rc;

/// τ times the fastest rate. A Taylor series this short does not cancel.
const TAYLOR_REACH: f64 = 1.0;
/// A ramp reaches the states only in the series' second term, and scaling may cost one more.
const EXTRA_TERMS: usize = 3;
/// The power of `|M|` whose norm bounds the rates. A high one forgets the units of the states.
const NORM_POWER: i32 = 16;
/// Enough for times 1e48 apart.
const MOST_RUNGS: usize = 160;
/// The memory that the rungs may take. The largest circuit still gets some 60 of them.
const MOST_BYTES: usize = 700 << 20;
/// A squaring costs as much as one product with a vector for each state. So a duration that is
/// crossed once repeats a lower rung instead, up to once for this many states.
const STATES_PER_REPEAT: usize = 8;
/// Smaller entries become zero, since products of subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-140;

/// An upper bound on the moduli of a matrix's eigenvalues.
pub fn fastest_rate<T: Real>(matrix: &Rows<T>) -> f64 {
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
fn taylor<T: Real>(matrix: &Rows<T>, t: T, reach: f64, x: &[T]) -> Vec<T> {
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

/// The columns of the lowest rung from `first` on.
fn lowest_rung<T: Real>(matrix: &Rows<T>, step: f64, first: usize) -> Dense<T> {
    let size = matrix.0.len();
    let width = size - first;
    let mut entries = vec![T::default(); size * width];
    for column in 0..width {
        let mut unit = vec![T::default(); size];
        unit[first + column] = T::from(1.0);
        let change = taylor(matrix, T::from(step), TAYLOR_REACH, &unit);
        for (row, entry) in change.into_iter().enumerate() {
            entries[row * width + column] = without_dust(entry);
        }
    }
    Dense { width, entries }
}

fn without_dust<T: Real>(entry: T) -> T {
    if entry.rounded().abs() < NEGLIGIBLE {
        return T::default();
    }
    entry
}

/// `2 D + square`: the next rung, given `square = D²`.
fn doubled<T: Real>(rung: &Dense<T>, mut square: Vec<T>) -> Dense<T> {
    for (sum, &entry) in square.iter_mut().zip(&rung.entries) {
        *sum = without_dust(*sum + entry * 2.0);
    }
    Dense {
        width: rung.width,
        entries: square,
    }
}

/// How often a duration will be crossed, which decides whether its highest rungs repay their cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossings {
    One,
    Many,
}

/// The rungs of a circuit without sources, built as they are needed.
pub struct Ladder<T> {
    pub rates: Rows<T>,
    step: f64,
    /// How many rungs reach the unit. Waveforms need these in any case.
    unit_rungs: usize,
    rungs: RefCell<Vec<Dense<T>>>,
}

impl<T: Real> Ladder<T> {
    /// One rung spans exactly `unit`. No generator may be faster than `fastest`.
    pub fn new(reduced: &Reduced, unit: f64, fastest: f64) -> Self {
        let halvings = (unit * fastest / TAYLOR_REACH).log2().ceil().max(0.0);
        Self {
            rates: Rows::from_wide(&reduced.rates.corner(reduced.states)),
            step: unit * 0.5f64.powi(halvings as i32),
            unit_rungs: halvings as usize + 1,
            rungs: RefCell::default(),
        }
    }

    fn states(&self) -> usize {
        self.rates.0.len()
    }

    fn span(&self, rung: usize) -> f64 {
        self.step * 2f64.powi(rung as i32)
    }

    /// How many rungs a duration needs, or `None` if they would be too many.
    fn rungs_for(&self, duration: f64, crossings: Crossings) -> Option<usize> {
        let bytes = (self.states().pow(2) * size_of::<T>()).max(1);
        let count = (0..=MOST_RUNGS.min(MOST_BYTES / bytes))
            .find(|&count| duration + self.step / 2.0 < self.span(count))?;
        let spared = match crossings {
            Crossings::One => (self.states() / STATES_PER_REPEAT).max(1).ilog2() as usize,
            Crossings::Many => 0,
        };
        Some(count.saturating_sub(spared).max(count.min(self.unit_rungs)))
    }

    /// Builds at most one rung. Returns whether `duration` needs no more.
    pub fn prepare(&self, duration: f64, crossings: Crossings) -> bool {
        let needed = self.rungs_for(duration, crossings).unwrap_or(0);
        let built = self.rungs.borrow().len();
        self.rungs(needed.min(built + 1)).len() >= needed
    }

    fn rungs(&self, count: usize) -> Ref<'_, Vec<Dense<T>>> {
        while self.rungs.borrow().len() < count {
            let next = match self.rungs.borrow().last() {
                Some(rung) => doubled(rung, rung.product(&rung.entries)),
                None => lowest_rung(&self.rates, self.step, 0),
            };
            self.rungs.borrow_mut().push(next);
        }
        self.rungs.borrow()
    }

    /// Roughly where a constant force takes the states from rest in `duration`.
    pub fn response(&self, force: &[T], duration: f64) -> Vec<T> {
        let count = self.rungs_for(duration, Crossings::One).unwrap_or(0);
        let rungs = self.rungs(count);
        // The response over a rung's span, followed by a stretch that took rest to `state`.
        let joined = |rung: &Dense<T>, over_rung: &[T], state: &[T]| {
            let mut sum: Vec<T> = over_rung.iter().zip(state).map(|(&x, &y)| x + y).collect();
            rung.add_product(state, &mut sum);
            sum
        };
        let mut state: Vec<T> = force.iter().map(|&f| f * self.step.min(duration)).collect();
        if let Some((top, lower)) = rungs[..count].split_last() {
            for rung in lower {
                state = joined(rung, &state, &state);
            }
            let over_top = state.clone();
            for _ in 0..((duration / self.span(lower.len())) as usize).max(1) {
                state = joined(top, &over_top, &state);
            }
        }
        state
    }
}

/// A circuit together with the generator of its sources.
pub struct Flow<T> {
    pub ladder: Rc<Ladder<T>>,
    pub rates: Rows<T>,
    unknowns: Rows<T>,
    /// The generator's columns of each rung.
    columns: RefCell<Vec<Dense<T>>>,
}

impl<T: Real> Flow<T> {
    pub fn new(ladder: Rc<Ladder<T>>, reduced: &Reduced) -> Self {
        Self {
            ladder,
            rates: Rows::from_wide(&reduced.rates),
            unknowns: Rows::from_wide(&reduced.unknowns),
            columns: RefCell::default(),
        }
    }

    /// The circuit at rest, with the generator in the given state.
    pub fn at_rest(&self, generator: &[f64]) -> Vec<T> {
        let mut state = vec![T::default(); self.ladder.states()];
        state.extend(generator.iter().map(|&x| T::from(x)));
        state
    }

    pub fn unknowns(&self, state: &[T]) -> Vec<f64> {
        self.unknowns
            .mul(state)
            .into_iter()
            .map(T::rounded)
            .collect()
    }

    fn columns(&self, rungs: &[Dense<T>]) -> Ref<'_, Vec<Dense<T>>> {
        let states = self.ladder.states();
        while self.columns.borrow().len() < rungs.len() {
            let mut built = self.columns.borrow_mut();
            let next = match built.last() {
                None => lowest_rung(&self.rates, self.ladder.step, states),
                Some(last) => square_columns(&rungs[built.len() - 1], last),
            };
            built.push(next);
        }
        self.columns.borrow()
    }

    /// Moves a state on by `duration`. One beyond the ladder's reach leaves NaN.
    pub fn advance(&self, state: &mut [T], duration: Wide, crossings: Crossings) {
        let ladder = &self.ladder;
        let Some(count) = ladder.rungs_for(duration.high, crossings) else {
            return state.fill(T::from(f64::NAN));
        };
        let rungs = ladder.rungs(count);
        let columns = self.columns(&rungs[..count]);
        let mut rest = duration;
        let mut add = |change: &dyn Fn(&[T]) -> Vec<T>| {
            let change = change(state);
            state.iter_mut().zip(change).for_each(|(x, dx)| *x += dx);
        };
        for k in (0..count).rev() {
            // Overshooting by half a step lets a gap just short of one rung take that rung alone.
            while rest.high + ladder.step / 2.0 >= ladder.span(k) {
                rest += Wide::from(-ladder.span(k));
                add(&|state| {
                    let (circuit, generator) = state.split_at(ladder.states());
                    let mut change = vec![T::default(); state.len()];
                    rungs[k].add_product(circuit, &mut change);
                    columns[k].add_product(generator, &mut change);
                    change
                });
            }
        }
        if rest.high != 0.0 {
            let reach = TAYLOR_REACH * rest.high.abs() / ladder.step;
            add(&|state| taylor(&self.rates, T::from_wide(rest), reach, state));
        }
    }
}

/// The generator's columns of the next rung. The rungs are block upper triangular.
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
