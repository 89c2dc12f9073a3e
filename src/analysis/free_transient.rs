//! A free transient (the sources are off), and a norm for it that rises only under true
//! instability.

use super::{Operators, OrWhyNot};
use crate::krylov::Pencil;
use crate::linalg::{axpy, dot, max_abs};
use crate::system::System;

/// The limit for [`lyapunov_matrix`], which takes dense products of this order.
const MAX_SUMMED_UNKNOWNS: usize = 150;
/// The Lyapunov sum runs over `2^DOUBLINGS` steps, or until its terms have grown by [`MAX_GROWTH`].
const DOUBLINGS: usize = 36;
const MAX_GROWTH: f64 = 1e14;
/// The step of the Lyapunov sum, as a fraction of the run. If it divided a lossless period, as a
/// round one may, rounding would build up.
const SUMMED_STEP: f64 = 0.013_713;

pub struct FreeTransient {
    pub state: Vec<f64>,
    /// The [`lyapunov_matrix`], for a small circuit that is not passive.
    weight: Option<Columns>,
}

type Columns = Vec<Vec<f64>>;

impl FreeTransient {
    /// The transient that a step in every source leaves, with its algebraic unknowns consistent.
    pub fn new(system: &System, operators: &Operators) -> OrWhyNot<Self> {
        let mut input = system.imbalance.clone();
        system
            .inputs
            .iter()
            .for_each(|it| it.add_to(it.signal.peak(system.span.stop), &mut input));
        if max_abs(&input) == 0.0 {
            axpy(1.0, &system.bias, &mut input);
        }
        let zeros = vec![0.0; system.size()];
        let settled = system.dc_solver().map(|solver| solver.solve(input.clone()));
        let consistent =
            settled.and_then(|state| system.derivative(&system.projector.project(state), &zeros));
        let state = match consistent.filter(|it| system.state_norm(&it.solution) > 0.0) {
            Some(derivative) => derivative.solution,
            None => {
                // Each solve takes off one order of the inconsistency.
                let operator = operators.at(system.span.step)?;
                let impulse_response = operator.solve(&zeros, Some(&input));
                operator.solve(&operator.solve(&impulse_response, None), None)
            }
        };
        if !system.state_norm(&state).is_normal() {
            return Err("The sources leave no transient that could grow.".into());
        }
        let is_needed = !system.passive && system.size() <= MAX_SUMMED_UNKNOWNS;
        let weight = is_needed.then(|| lyapunov_matrix(system, operators));
        Ok(Self {
            state,
            weight: weight.flatten(),
        })
    }

    /// Whether the exact transient's size may rise for a while although every mode decays.
    pub fn may_grow_transiently(&self, pencil: &Pencil) -> bool {
        !pencil.passive && self.weight.is_none()
    }

    /// `‖x‖_C`, or the norm of the Lyapunov matrix if there is one and that is larger.
    pub fn size_of(&self, pencil: &Pencil, state: &[f64]) -> f64 {
        let size = pencil.state_norm(state);
        let Some(weight) = self.weight.as_ref().filter(|_| size.is_normal()) else {
            return size;
        };
        let mut unit = pencil.projector.project(state.to_vec());
        unit.iter_mut().for_each(|x| *x /= size);
        size * dot(&unit, &times(weight, &unit)).max(1.0).sqrt()
    }
}

/// Without passivity the energy swings even as a transient dies, but the sum of all its later
/// energies falls: that is a Lyapunov function. Its matrix is `Σ (Tᵀ)ᵏ C Tᵏ` for the trapezoidal
/// step `T = 2S − I`, which has the circuit's own stability, summed by Smith's doubling.
fn lyapunov_matrix(system: &System, operators: &Operators) -> Option<Columns> {
    let operator = operators.at(SUMMED_STEP * system.span.stop / 2.0).ok()?;
    let (mut step, mut sum) = (Columns::new(), Columns::new());
    for unknown in 0..system.size() {
        let mut unit = vec![0.0; system.size()];
        unit[unknown] = 1.0;
        system.projector.apply(&mut unit);
        let mut column = Vec::from_iter(unit.iter().map(|x| -x));
        axpy(2.0, &operator.apply(&unit), &mut column);
        step.push(column);
        sum.push(system.c.mul(&unit));
    }
    let largest = |it: &Columns| max_abs(&Vec::from_iter(it.iter().map(|it| max_abs(it))));
    let first = largest(&sum);
    for _ in 0..DOUBLINGS {
        let later = Vec::from_iter(step.iter().map(|column| {
            let weighted = times(&sum, column);
            Vec::from_iter(step.iter().map(|row| dot(row, &weighted)))
        }));
        if !(f64::EPSILON..MAX_GROWTH).contains(&(largest(&later) / first)) {
            break;
        }
        for (column, more) in sum.iter_mut().zip(&later) {
            axpy(1.0, more, column);
        }
        step = step.iter().map(|column| times(&step, column)).collect();
    }
    Some(sum)
}

fn times(matrix: &Columns, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; vector.len()];
    for (column, &factor) in matrix.iter().zip(vector) {
        axpy(factor, column, &mut product);
    }
    product
}
