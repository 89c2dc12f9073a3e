//! The limit of the solution as time falls to 0, for a circuit of index 2, which has no formula
//! for it. A few very short backward Euler steps are extrapolated back.

use super::Equations;
use crate::linalg::{Solver, Wide, axpy, max_abs};
use crate::netlist::Diagnostic;

/// Lengths of those steps, in rows of output. The shortest that rounding allows is taken.
const INSTANTS: [f64; 6] = [1e-13, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3];
/// From steps 3, 4 and 5 to step 0. The first two hold the impulse and its derivative.
const EXTRAPOLATION: [f64; 5] = [0.0, 0.0, 10.0, -15.0, 6.0];
/// The limit is its own limit. One that moves by less than this share of itself is trusted.
const SETTLED: f64 = 1e-10;

pub fn just_after(equations: &Equations, given: &[f64]) -> Result<Vec<f64>, Diagnostic> {
    let steps = INSTANTS.map(|instant| instant * equations.span.step);
    let mut best: Option<(f64, Vec<f64>)> = None;
    for step in steps {
        // The pivots do not show all that is lost: a capacitor between inductors costs LC/step².
        let solver = equations.shifted_solver(step).ok();
        let Some(solver) = solver.and_then(|solver| solver.verified().ok()) else {
            continue;
        };
        let (drift, state) = settle(equations, &solver, step, given);
        if drift <= SETTLED {
            return Ok(state);
        }
        if drift < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
            best = Some((drift, state));
        }
    }
    let longest = steps[steps.len() - 1];
    let last_resort = || {
        Ok(settle(
            equations,
            &equations.shifted_solver(longest)?,
            longest,
            given,
        ))
    };
    best.map_or_else(last_resort, Ok).map(|(_, state)| state)
}

/// How far the limit moves when it is taken again, as a share of its size; and the limit.
fn settle(equations: &Equations, solver: &Solver, step: f64, given: &[f64]) -> (f64, Vec<f64>) {
    let mut state = given.to_vec();
    let mut pass = || {
        let change = extrapolated_change(equations, solver, step, &state);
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

fn extrapolated_change(
    equations: &Equations,
    solver: &Solver,
    step: f64,
    state: &[f64],
) -> Vec<f64> {
    let imbalance = equations.g.residual(&equations.bias, state);
    let mut change = vec![0.0; state.len()];
    // In double-double, since the state must keep its digits beside an impulse of 1/step.
    let mut deviation = [change.clone(), change.clone()];
    for weight in EXTRAPOLATION {
        let mut input: Vec<Wide> = imbalance.iter().map(|&u| Wide::from(u) * step).collect();
        for part in &deviation {
            equations.c.add_wide_product(part, &mut input);
        }
        deviation = solver.solve_wide(&input);
        axpy(weight, &deviation[0], &mut change);
    }
    change
}
