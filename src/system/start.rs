//! The state at time 0: the operating point, or initial conditions made consistent.

use super::layout::{Layout, Role, across};
use super::{Equations, operating_point, right_limit};
use crate::linalg::{DoubleDouble, Solver, Sparse, axpy, max_abs};
use crate::netlist::{Circuit, Diagnostic, ElementKind};

/// A smaller change of the given state, in the C-norm, is not worth a notice.
const MIN_REPORTED_JUMP: f64 = 1e-6;

/// Sets `equations.start` and `equations.imbalance`.
pub(super) fn choose(
    circuit: &Circuit,
    layout: &Layout,
    equations: &mut Equations,
) -> Result<(), Diagnostic> {
    let mut notices = Vec::new();
    let given = if circuit
        .tran
        .as_ref()
        .is_some_and(|tran| tran.use_initial_conditions)
    {
        initial_conditions(circuit, layout, equations)
    } else {
        let constraints = operating_point::constraints(circuit, layout, &mut notices);
        if let Some(point) = constraints
            .is_empty()
            .then(|| unique_point(equations))
            .flatten()
        {
            equations.start = point;
            equations.notices.append(&mut notices);
            return refuse_overflow(equations);
        }
        let (point, mut dc_notices) = operating_point::solve_bordered(
            equations,
            layout,
            &constraints,
        )
        .unwrap_or_else(|| {
            let message = "the circuit has no unique operating point, so the run starts from the \
                           initial conditions, as with UIC";
            (
                initial_conditions(circuit, layout, equations),
                vec![Diagnostic::notice(message)],
            )
        });
        notices.append(&mut dc_notices);
        point
    };

    equations.start = match equations.derivative(&given, &equations.bias) {
        Some(derivative) => derivative.solution,
        None => consistent_index_two(equations, &given, &mut notices)?,
    };
    equations.imbalance = equations.g.residual(&equations.bias, &equations.start);
    equations.notices.append(&mut notices);
    refuse_overflow(equations)
}

/// The operating point `G⁻¹u(0)`, if `G` is regular.
fn unique_point(equations: &Equations) -> Option<Vec<f64>> {
    if equations.has_dc_inverse && max_abs(&equations.bias) == 0.0 {
        return Some(vec![0.0; equations.size()]);
    }
    Some(equations.dc_solver()?.solve_refined(&equations.bias))
}

fn refuse_overflow(equations: &Equations) -> Result<(), Diagnostic> {
    let mut values = equations.unknowns.iter().zip(&equations.start);
    match values.find(|(_, value)| !value.is_finite()) {
        Some((unknown, _)) => Err(Diagnostic::error(format!(
            "{} overflows at time 0",
            unknown.name
        ))
        .at(&unknown.place)),
        None => Ok(()),
    }
}

/// The state from `IC=` where given, else `.ic`, else zero. Capacitors in a loop that disagree
/// share their charge.
fn initial_conditions(circuit: &Circuit, layout: &Layout, equations: &Equations) -> Vec<f64> {
    let mut state = vec![0.0; layout.size];
    for initial in &circuit.initial_voltages {
        across([layout.vertex_of[initial.node], 0]).for_each(|(row, _)| state[row] = initial.volts);
    }
    let mut charge = vec![DoubleDouble::default(); layout.size];
    for part in &layout.parts {
        let voltage = |ends| {
            across(ends)
                .map(|(row, sign)| sign * state[row])
                .sum::<f64>()
        };
        match (&circuit.elements[part.element].kind, part.branch) {
            _ if part.is_ammeter => state[part.ends[1] - 1] = voltage([part.ends[0], 0]),
            (ElementKind::Inductor { initial, .. }, Some(row)) if part.role == Role::Inductor => {
                state[row] = initial.unwrap_or(0.0);
            }
            (
                ElementKind::Capacitor {
                    farads,
                    initial: Some(volts),
                },
                _,
            ) => {
                let missing = DoubleDouble::from(volts - voltage(part.ends)) * farads.abs();
                across(part.ends).for_each(|(row, sign)| charge[row] += missing * sign);
            }
            _ => {}
        }
    }
    // Tying each null vector's pivot to the ground makes C regular, and moves no charge.
    let tie = |pivot: usize| {
        let own = equations
            .weight
            .column(pivot)
            .find(|&(row, _)| row == pivot);
        (
            pivot,
            pivot,
            DoubleDouble::from(own.map_or(1.0, |(_, value)| value)),
        )
    };
    let ties = equations.projector.null_basis().map(|null| tie(null.pivot));
    let terms: Vec<_> = equations.weight.entries_dd().chain(ties).collect();
    if let Ok(solver) =
        Solver::with_ordering(Sparse::from_terms(layout.size, &terms), &equations.ordering)
    {
        axpy(1.0, &solver.solve_refined(&charge), &mut state);
    }
    state
}

/// The limit of the solution as time falls to 0, which may differ from the given state by a jump.
fn consistent_index_two(
    equations: &Equations,
    given: &[f64],
    notices: &mut Vec<Diagnostic>,
) -> Result<Vec<f64>, Diagnostic> {
    let state = right_limit::consistent_start(equations, given)?;
    let mut jump = state.clone();
    axpy(-1.0, given, &mut jump);
    equations.projector.apply(&mut jump);

    let moved = equations
        .weight
        .mul(&jump)
        .into_iter()
        .zip(&jump)
        .map(|(charge, x)| charge * x);
    let most_moved = moved
        .zip(&equations.unknowns)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let is_reported = equations.norm(&jump)
        > MIN_REPORTED_JUMP * equations.norm(&state).max(equations.norm(given))
        && max_abs(&jump) > MIN_REPORTED_JUMP * max_abs(&state);
    if let Some((_, unknown)) = most_moved.filter(|_| is_reported) {
        let message = format!(
            "the initial conditions contradict a source or each other, so {} jumps at time 0, \
             conserving charge and flux",
            unknown.name
        );
        notices.push(Diagnostic::notice(message).at(&unknown.place));
    }
    Ok(state)
}
