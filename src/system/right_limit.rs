//! The limit `x(t⁺)` just after the start or a corner, for a circuit of index 2.
//!
//! There is no closed form for it, so a few very short backward Euler steps are extrapolated back to `t`.

use super::Equations;
use crate::krylov::Pencil;
use crate::linalg::{DoubleDouble, Solver, axpy, max_abs};
use crate::netlist::Diagnostic;

/// The lengths to try for those steps, as fractions of the output step. The shortest that rounding
/// allows is taken.
const STEP_LENGTHS: [f64; 6] = [1e-13, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3];
/// The steps that are left out at the start, because they hold the impulse and its derivative.
const IMPULSE_STEPS: u32 = 2;
/// Taking the limit again should change nothing. A limit that moves by less than this fraction is
/// accepted.
const MAX_DRIFT: f64 = 1e-10;

/// `x(0⁺)` for the `given` state at time 0.
pub(super) fn consistent_start(
    equations: &Equations,
    given: &[f64],
) -> Result<Vec<f64>, Diagnostic> {
    let steps = STEP_LENGTHS.map(|length| length * equations.span.step);
    let mut best: Option<(f64, Vec<f64>)> = None;
    for step in steps {
        // The pivots do not show all that is lost: a capacitor between inductors costs LC/step².
        let solver = equations.shifted_solver(step).ok();
        let Some(solver) = solver.and_then(|solver| solver.verified().ok()) else {
            continue;
        };
        let (drift, state) = limit_with_drift(equations, &solver, step, given);
        if drift <= MAX_DRIFT {
            return Ok(state);
        }
        if drift < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
            best = Some((drift, state));
        }
    }
    let longest = steps[steps.len() - 1];
    let last_resort = || {
        Ok(limit_with_drift(
            equations,
            &equations.shifted_solver(longest)?,
            longest,
            given,
        ))
    };
    best.map_or_else(last_resort, Ok).map(|(_, state)| state)
}

/// Returns `(drift, limit)`. The drift is how far the limit moves when it is taken again, relative
/// to its size.
fn limit_with_drift(
    equations: &Equations,
    solver: &Solver,
    step: f64,
    given: &[f64],
) -> (f64, Vec<f64>) {
    let mut state = given.to_vec();
    let mut pass = || {
        let change = limit_after(
            equations,
            (solver, step),
            &state,
            &|_| equations.bias.clone(),
            IMPULSE_STEPS,
        );
        axpy(1.0, &change, &mut state);
        change
    };
    // The first pass makes the jump, and its impulse blurs the algebraic unknowns. The second
    // should move only those, and the third nothing.
    pass();
    let (second, third) = (equations.projector.project(pass()), pass());
    let size = max_abs(given).max(max_abs(&state)).max(f64::MIN_POSITIVE);
    ((max_abs(&second) + max_abs(&third)) / size, state)
}

/// Returns `x(t⁺) − state`, where the input is `input(elapsed)` and `solver` holds `C + step · G`.
/// The first `impulses` steps are left out, and a parabola through the next three is extrapolated
/// back.
pub fn limit_after(
    pencil: &Pencil,
    (solver, step): (&Solver, f64),
    state: &[f64],
    input: &dyn Fn(f64) -> Vec<f64>,
    impulses: u32,
) -> Vec<f64> {
    let first = f64::from(impulses + 1);
    let lagrange_weights = [
        (first + 1.0) * (first + 2.0) / 2.0,
        -first * (first + 2.0),
        first * (first + 1.0) / 2.0,
    ];
    let mut change = vec![0.0; state.len()];
    // In double-double, since the state must keep its digits beside an impulse of 1/step.
    let mut deviation = [change.clone(), change.clone()];
    for (count, weight) in (1..).zip((0..impulses).map(|_| 0.0).chain(lagrange_weights)) {
        let excess = pencil.g.residual(&input(f64::from(count) * step), state);
        let mut charge: Vec<DoubleDouble> = excess
            .iter()
            .map(|&u| DoubleDouble::from(u) * step)
            .collect();
        for half in &deviation {
            pencil.c.add_product_dd(half, &mut charge);
        }
        deviation = solver.solve_dd(&charge);
        axpy(weight, &deviation[0], &mut change);
    }
    change
}
