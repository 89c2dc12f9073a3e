//! The solution that the methods are judged by: a dense matrix exponential.
//!
//! It shares nothing with the methods but the circuit's matrices: no sparse factors, no projector, no
//! Krylov space and no eigenvalues. `reduction` turns the circuit and its sources into one
//! ordinary differential equation, and `powers` takes its exponential by scaling and squaring.
//!
//! The set-up grows with the cube of the number of states, and is paid once for a circuit. Up to 32
//! states everything runs in double-double. Above that it runs in doubles, where a slow mode that
//! remains after much faster rates cancel loses as many digits as cancel. The *floor* estimates this
//! rounding error.
//!
//! The element values are taken as exact. So where controlled sources raise the index only through
//! values that match to rounding, the reference finds a spurious fast mode, and can overflow.

mod powers;
mod real;
mod reduction;
mod sources;

use super::Waveforms;
use crate::krylov::DriveMode;
use crate::linalg::DoubleDouble;
use crate::netlist::Diagnostic;
use crate::{
    krylov::{Piece, is_before},
    system::System,
};
use nalgebra::DMatrix;
pub use powers::Crossings;
use powers::{Flow, Powers, fastest_rate};
use real::Real;
use reduction::{Reduced, UnitInputs, reduce};
use sources::{Sources, ramp_generator};
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

/// Time grows with the cube of the size: at this one a waveform takes some seconds.
pub const MAX_UNKNOWNS: usize = 1200;
/// Up to this many states the exponential is taken in double-double, which is 50 times slower.
const MAX_DOUBLE_DOUBLE_STATES: usize = 32;
/// A fitted source adds two states for each of its sines, and a cusp needs hundreds of those.
const MAX_FITTED_STATES: usize = 100;
/// Covers the sum of the roundings over all levels. Measured against double-double; see the tests.
const FLOOR_MARGIN: f64 = 2.0;

/// Where a waveform's floor is estimated, as fractions of the run. They are not round, as periods are.
const FLOOR_TIMES: [f64; 5] = [0.037, 0.131, 0.347, 0.619, 0.971];

/// The reference solution of one circuit. It caches more powers of the exponential as it is used.
pub struct Reference {
    system: System,
    sources: Sources,
    flow: AnyFlow,
    /// Made for the second ramp, since one alone would not repay it.
    unit_inputs: OnceCell<Option<UnitInputs>>,
    has_ramped: Cell<bool>,
}

/// The reference from one state under an input with no corners.
pub struct Ramp {
    system: System,
    flow: AnyFlow,
    /// The first states of the input's generator.
    generator: Vec<f64>,
}

/// What a [`Ramp`] does in a given time.
#[derive(Clone, Debug)]
pub struct Change {
    /// `x(h) − x(0)`, computed as such, so that a short step loses no digits.
    pub increment: Vec<f64>,
    /// An estimate of the rounding error of `increment`, in the C-norm.
    pub floor: f64,
}

enum AnyFlow {
    DoubleDouble(Flow<DoubleDouble>),
    Double(Flow<f64>),
}

/// Evaluates one expression in whichever precision the flow has.
macro_rules! with_flow {
    ($any:expr, $flow:ident => $body:expr) => {
        match $any {
            AnyFlow::DoubleDouble($flow) => $body,
            AnyFlow::Double($flow) => $body,
        }
    };
}

impl Reference {
    pub fn new(system: &System) -> Result<Self, Diagnostic> {
        Self::with_double_double_limit(system, MAX_DOUBLE_DOUBLE_STATES)
    }

    /// Uses double-double for up to `max_dd_states` states. Tests compare the two precisions.
    pub fn with_double_double_limit(
        system: &System,
        max_dd_states: usize,
    ) -> Result<Self, Diagnostic> {
        let sources = Sources::new(system);
        if system.size() > MAX_UNKNOWNS {
            return Err(Diagnostic::error(format!(
                "the dense reference serves up to {MAX_UNKNOWNS} unknowns, and this circuit has {}",
                system.size()
            )));
        }
        if sources.size > MAX_UNKNOWNS {
            return Err(Diagnostic::error(format!(
                "the dense reference cannot follow this circuit's {} distinct source timings",
                system.inputs.len()
            )));
        }
        if system.source_error > 0.0 && sources.size > MAX_FITTED_STATES {
            return Err(Diagnostic::error(
                "a source that depends on time spans too many time scales for the dense reference",
            ));
        }
        let reduced = reduce(system, &sources.generator(system)).ok_or_else(|| {
            Diagnostic::error("the circuit's equations have no unique solution, so no reference")
        })?;
        let fastest = fastest_rate(&reduced.matrix);
        if !fastest.is_finite() {
            return Err(Diagnostic::error(
                "the circuit's rates overflow, so there is no reference",
            ));
        }
        fn flow<T: Real>(reduced: &Reduced, unit: f64, fastest: f64) -> Flow<T> {
            Flow::new(Rc::new(Powers::new(reduced, unit, fastest)), reduced)
        }
        Ok(Self {
            flow: if reduced.states <= max_dd_states {
                AnyFlow::DoubleDouble(flow(&reduced, system.span.step, fastest))
            } else {
                AnyFlow::Double(flow(&reduced, system.span.step, fastest))
            },
            system: system.clone(),
            sources,
            unit_inputs: OnceCell::new(),
            has_ramped: Cell::new(false),
        })
    }

    /// Whether this is also the reference of `other`, which may have other outputs, and other
    /// timings of the same kind.
    pub fn serves(&self, other: &System) -> bool {
        let own = &self.system;
        let mut inputs = own.inputs.iter().zip(&other.inputs);
        (&own.c, &own.g, &own.imbalance) == (&other.c, &other.g, &other.imbalance)
            && own.inputs.len() == other.inputs.len()
            && inputs.all(|(a, b)| a.vector == b.vector)
            && self.sources == Sources::new(other)
    }

    /// Does at most one dense squaring, and returns whether steps of `duration` need no more.
    /// Calling it is optional: it lets a caller take the set-up in small pieces.
    pub fn prepare(&self, duration: f64, crossings: Crossings) -> bool {
        with_flow!(&self.flow, flow => flow.powers.prepare(duration, crossings))
    }

    /// The outputs of a system that this reference [serves](Self::serves), at ascending times.
    /// At a corner they are those just before it. A gap of the deck's step times a power of two
    /// costs one product with a dense matrix, and any other gap about ten.
    pub fn waveforms(&self, system: &System, times: &[f64]) -> Waveforms {
        let start = system.read(&system.start);
        let mut columns = vec![Vec::with_capacity(times.len()); start.len()];
        self.visit(system, times, &mut |deviation| {
            let readings = start.iter().zip(system.read(&deviation));
            for (column, (start, change)) in columns.iter_mut().zip(readings) {
                column.push(start + change);
            }
        });
        Waveforms {
            times: times.to_vec(),
            columns,
        }
    }

    /// An estimate of the rounding error in each of [`Self::waveforms`]' columns, up to the stop.
    pub fn waveform_floors(&self, system: &System) -> Vec<f64> {
        with_flow!(&self.flow, flow => self.floors_along(flow, system))
    }

    fn floors_along<T: Real>(&self, flow: &Flow<T>, system: &System) -> Vec<f64> {
        let times = FLOOR_TIMES.map(|fraction| fraction * system.span.stop);
        let (mut floors, mut times_left) = (vec![0.0f64; system.outputs.len()], times.iter());
        self.march(flow, system, &times, &mut |state| {
            let time = *times_left.next().unwrap_or(&0.0);
            let [displacement, velocity] =
                sensitivities(flow, state, time).map(|it| flow.unknowns(&it));
            let deviation = flow.unknowns(state);
            for (floor, output) in floors.iter_mut().zip(&system.outputs) {
                let size = |x: &[f64]| {
                    output
                        .terms
                        .iter()
                        .map(|&(k, factor)| (factor * x[k]).abs())
                        .sum::<f64>()
                };
                let sensitivity = size(&displacement) + time * size(&velocity);
                let own = f64::EPSILON * (size(&system.start) + size(&deviation));
                *floor = floor.max(own + FLOOR_MARGIN * T::ROUNDING * sensitivity);
            }
        });
        floors
    }

    /// The deviation from the start just before `time`.
    pub fn state_at(&self, time: f64) -> Vec<f64> {
        let mut state = Vec::new();
        self.visit(&self.system, &[time], &mut |deviation| state = deviation);
        state
    }

    /// Calls `visitor` with the deviation at each of the ascending times.
    fn visit(&self, system: &System, times: &[f64], visitor: &mut dyn FnMut(Vec<f64>)) {
        with_flow!(&self.flow, flow => self.march(flow, system, times, &mut |state| visitor(flow.unknowns(state))))
    }

    /// Calls `visitor` with the reduced state at each of the ascending times. At each corner it
    /// resets the generator's states to the source's next piece.
    fn march<T: Real>(
        &self,
        flow: &Flow<T>,
        system: &System,
        times: &[f64],
        visitor: &mut dyn FnMut(&[T]),
    ) {
        let mut pieces: Vec<(usize, &Piece)> = Vec::new();
        for (index, input) in system.inputs.iter().enumerate() {
            pieces.extend(input.signal.pieces().iter().map(|piece| (index, piece)));
        }
        pieces.sort_unstable_by(|a, b| a.1.start.total_cmp(&b.1.start));
        let mut pieces = pieces.into_iter().peekable();

        let mut state = flow.at_rest(&self.sources.initial_state());
        let generator = state.len() - self.sources.size;
        let mut now = 0.0;
        let mut advance = |state: &mut [T], time: f64| {
            flow.advance(
                state,
                DoubleDouble::from(time) + DoubleDouble::from(-now),
                Crossings::Many,
            );
            now = time;
        };
        for &time in times {
            if time <= 0.0 {
                visitor(&vec![T::default(); state.len()]);
                continue;
            }
            while let Some((input, piece)) = pieces.next_if(|next| is_before(next.1.start, time)) {
                let start = piece.start.max(0.0);
                advance(&mut state, start);
                let (first, values) = self.sources.at_start(input, &piece.restarted(start));
                for (state, value) in state[generator + first..].iter_mut().zip(values) {
                    *state = value.into();
                }
            }
            advance(&mut state, time);
            visitor(&state);
        }
    }

    /// Starts from the deviation `state`, with `level + t · slope` plus the `modes` as the
    /// deviation's input.
    pub fn ramp(&self, state: &[f64], level: &[f64], slope: &[f64], modes: &[DriveMode]) -> Ramp {
        let system = self.system.clone();
        let mut excess: Vec<DoubleDouble> = level.iter().map(|&u| u.into()).collect();
        let opposite: Vec<f64> = state.iter().map(|x| -x).collect();
        system.g.add_product_dd(&opposite, &mut excess);
        let generator = ramp_generator(&excess, slope, modes);
        let is_worthwhile =
            self.has_ramped.replace(true) && matches!(self.flow, AnyFlow::Double(_));
        let units = is_worthwhile.then(|| {
            self.unit_inputs
                .get_or_init(|| UnitInputs::new(&system))
                .as_ref()
        });
        let reduced = units
            .flatten()
            .map(|units| units.reduce(&generator))
            .or_else(|| reduce(&system, &generator))
            .expect("the pivots do not depend on the input, and were found once already");
        let flow = match &self.flow {
            AnyFlow::DoubleDouble(flow) => {
                AnyFlow::DoubleDouble(Flow::new(flow.powers.clone(), &reduced))
            }
            AnyFlow::Double(flow) => AnyFlow::Double(Flow::new(flow.powers.clone(), &reduced)),
        };
        Ramp {
            system,
            flow,
            generator: [1.0, 0.0].repeat(1 + modes.len()),
        }
    }

    /// `A` in `z' = −A z`, for some basis of the states. Its eigenvalues are the finite rates.
    pub fn state_matrix(&self) -> DMatrix<f64> {
        let rows = with_flow!(&self.flow, flow => flow.powers.matrix.map(Real::rounded));
        let mut matrix = DMatrix::zeros(rows.0.len(), rows.0.len());
        for (i, row) in rows.0.iter().enumerate() {
            row.iter().for_each(|&(j, rate)| matrix[(i, j)] = -rate);
        }
        matrix
    }
}

impl Ramp {
    pub fn change(&self, h: f64) -> Change {
        with_flow!(&self.flow, flow => self.change_along(flow, h))
    }

    fn change_along<T: Real>(&self, flow: &Flow<T>, h: f64) -> Change {
        let mut state = flow.at_rest(&self.generator);
        flow.advance(&mut state, h.into(), Crossings::One);
        let increment = flow.unknowns(&state);

        let [displacement, velocity] = sensitivities(flow, &state, h);
        let norm = |state: &[T]| self.system.norm(&flow.unknowns(state));
        let sensitivity = norm(&displacement) + h * norm(&velocity);

        let size = self.system.norm(&increment);
        Change {
            floor: f64::EPSILON * size + FLOOR_MARGIN * T::ROUNDING * (size + sensitivity),
            increment,
        }
    }
}

/// The two directions of the rounding error after `h`. Squaring errs as if each rate were off by one
/// rounding. That acts as a force of arbitrary signs on the states, and as a clock that runs slightly
/// fast or slow. Returns the displacement by that force, and the states' velocity.
fn sensitivities<T: Real>(flow: &Flow<T>, state: &[T], h: f64) -> [Vec<T>; 2] {
    let moduli: Vec<f64> = state.iter().map(|x| x.rounded().abs()).collect();
    let sizes = flow.matrix.map(|rate| rate.rounded().abs()).mul(&moduli);
    let states = flow.powers.matrix.0.len();
    let force = |k: usize| T::from(arbitrary_sign(k) * sizes[k]);
    let mut displacement = flow
        .powers
        .response(&(0..states).map(force).collect::<Vec<T>>(), h);
    displacement.resize(state.len(), T::default());
    [displacement, flow.matrix.mul(state)]
}

/// ±1, two thirds of them positive, so that the slow modes of one sign are driven too.
fn arbitrary_sign(index: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    (2.0 / 3.0 - (index as f64 * GOLDEN_RATIO).fract()).signum()
}
