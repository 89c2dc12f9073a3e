//! The φ step. For the input `u₀ + τu₁`, with `q = G⁻¹u₁` and `p = G⁻¹(u₀ − Cq)`:
//!
//! ```text
//! φ₀:  x(τ) = p + τq       +    φ₀(−τA) (x₀ − p)
//! φ₁:  x(τ) = x₀ + τq      + τ  φ₁(−τA) (x₀' − q)
//! φ₂:  x(τ) = x₀ + τx₀'    + τ² φ₂(−τA) x₀''
//! ```
//!
//! `x' = −A x` is the circuit without its input and its algebraic unknowns, so `A` is `C⁻¹G` if `C`
//! is regular. It is never formed; `derivative.rs` applies it by a sparse solve.
//!
//! Each form is a line plus `τ^k φ_k(−τA) v`. Arnoldi starts from `v`, and the last term becomes
//! `W_m y(τ)` with `y = ‖v‖ τ^k φ_k(−τA_m) e₁` and `A_m = (H_m⁻¹ − I)/γ`.
//!
//! φ₀ needs `G⁻¹`, φ₂ needs index 1, and φ₁ needs both. For steps far below the slowest time constant
//! the terms of φ₀ cancel, and for still shorter ones so do those of φ₁. Those of φ₂ cancel for steps
//! far above the fastest time constant.
//!
//! The algebraic unknowns follow from `x = (C + γG)⁻¹ (C(Px − γPx') + γu)`. Arnoldi has already made
//! those solves, `Z = (C + γG)⁻¹ C W_m`, so a probe's value inside a step costs no further one.

use super::modes::ModalForm;
use super::{Drive, ShiftInvert};
use crate::linalg::{axpy, max_abs};
use serde::{Deserialize, Serialize};

/// Which φ function carries the step: it starts Arnoldi from the state, or from its first or
/// second derivative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Phi {
    Zero,
    One,
    Two,
}

impl Phi {
    pub const ALL: [Self; 3] = [Self::Zero, Self::One, Self::Two];

    pub fn order(self) -> usize {
        self as usize
    }
}

/// `base + τ · slope`.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub base: Vec<f64>,
    pub slope: Vec<f64>,
}

impl Line {
    pub(super) fn at(&self, time: f64) -> Vec<f64> {
        let mut x = self.base.clone();
        axpy(time, &self.slope, &mut x);
        x
    }
}

/// The line and the start vector of one form.
pub(super) struct PhiForm {
    pub phi: Phi,
    pub line: Line,
    pub v: Vec<f64>,
}

/// `None` if the pencil lacks the form: φ₀ and φ₁ need `G⁻¹`, and φ₁ and φ₂ need index 1.
pub(super) fn form(
    operator: &ShiftInvert,
    phi: Phi,
    state: &[f64],
    drive: &Drive,
) -> Option<PhiForm> {
    let pencil = operator.pencil();
    let difference = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<_>>();
    let dc = |input: Vec<f64>| {
        pencil.dc_solver().map(|solver| {
            if max_abs(&input) == 0.0 {
                input
            } else {
                solver.solve(input)
            }
        })
    };
    let derivative =
        |state: &[f64], level: &[f64]| pencil.derivative(state, level).map(|it| it.velocity);
    Some(match phi {
        Phi::Zero => {
            let q = dc(drive.slope.clone())?;
            let p = dc(difference(&drive.level, &pencil.c.mul(&q)))?;
            PhiForm {
                phi,
                v: difference(state, &p),
                line: Line { base: p, slope: q },
            }
        }
        Phi::One => {
            let (first, q) = (derivative(state, &drive.level)?, dc(drive.slope.clone())?);
            PhiForm {
                phi,
                v: difference(&first, &q),
                line: Line {
                    base: state.to_vec(),
                    slope: q,
                },
            }
        }
        Phi::Two => {
            let first = derivative(state, &drive.level)?;
            PhiForm {
                phi,
                v: derivative(&first, &drive.slope)?,
                line: Line {
                    base: state.to_vec(),
                    slope: first,
                },
            }
        }
    })
}

/// One Krylov space's part of the solution at some time: `W y`, with the derivative `W velocity`.
pub(super) struct Coordinates {
    pub y: Vec<f64>,
    pub velocity: Vec<f64>,
    /// `y − γ velocity`, which `Z` turns into the full solution.
    pub unshifted: Vec<f64>,
    /// The signal, in the driven form.
    pub level: f64,
}

/// `y(t) = ‖v‖ t^k φ_k(−tA_m) e₁` and its derivative, which for `k > 0` is the `y` of `k − 1`.
pub(super) fn coordinates(modal_form: &ModalForm, phi: Phi, gamma: f64, time: f64) -> Coordinates {
    let ModalForm {
        split,
        modes,
        start,
    } = modal_form;
    let transition = modes.transition(time, &modes.source(start), &[]);
    let mut decayed = start.clone();
    modes.decay(&transition, &mut decayed);
    let (y, velocity) = match phi {
        Phi::Zero => (
            split.expand(&decayed),
            split.expand(&modes.velocity(&decayed)),
        ),
        Phi::One => (
            split.expand(&transition.responses[0]),
            split.expand(&decayed),
        ),
        Phi::Two => (
            split.expand(&transition.responses[1]),
            split.expand(&transition.responses[0]),
        ),
    };
    let unshifted = y
        .iter()
        .zip(&velocity)
        .map(|(y, velocity)| y - gamma * velocity)
        .collect();
    Coordinates {
        y,
        velocity,
        unshifted,
        level: 0.0,
    }
}

/// The last entry of `H_m⁻¹ y`, which times `h_{m+1,m}/γ` is the residual's factor `β`. It differs
/// from that of `y − γy'` by the forcing, which lies along `e₁`.
pub(super) fn last_unshifted(
    at: &Coordinates,
    phi: Phi,
    gamma: f64,
    time: f64,
    start_norm: f64,
) -> f64 {
    let forcing = match phi {
        Phi::One if at.y.len() == 1 => 1.0,
        Phi::Two if at.y.len() == 1 => time,
        _ => 0.0,
    };
    at.unshifted
        .last()
        .map_or(0.0, |w| w + gamma * forcing * start_norm)
}
