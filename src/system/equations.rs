//! A circuit's assembled equations, and the factorizations of `C + γG`.

use super::layout::Layout;
use super::{Input, Span, Unknown};
use crate::krylov::{Pencil, ShiftInvert};
use crate::linalg::{Singular, Solver};
use crate::netlist::Diagnostic;
use std::ops::Deref;
use std::sync::Arc;

/// The matrices, inputs and start of `C x' + G x = u(t)`.
#[derive(Debug)]
pub struct Equations {
    pub pencil: Arc<Pencil>,
    pub unknowns: Vec<Unknown>,
    /// `u(0)`.
    pub bias: Vec<f64>,
    /// `u(t) − u(0)`, as a sum of `vector · signal(t)`.
    pub inputs: Vec<Input>,
    /// No mode rings faster than this, in radians a second. It may be infinite.
    pub ringing_limit: f64,
    /// An estimate of the error in sources that had to be fitted, as a fraction of their swing.
    pub source_error: f64,
    /// `x(0)`, with its algebraic part consistent.
    pub start: Vec<f64>,
    /// `bias − G · start`; exactly zero at an operating point.
    pub imbalance: Vec<f64>,

    pub span: Span,
    pub notices: Vec<Diagnostic>,
    pub(super) layout: Arc<Layout>,
    /// The scale of each unknown if the equations have been balanced, and else empty.
    pub(super) units: Vec<f64>,
}

impl Deref for Equations {
    type Target = Pencil;

    fn deref(&self) -> &Pencil {
        &self.pencil
    }
}

impl Equations {
    /// The shift-and-invert operator `S = P (C + γG)⁻¹ C`.
    pub fn operator(&self, gamma: f64) -> Result<ShiftInvert, Diagnostic> {
        Ok(ShiftInvert::new(
            &self.pencil,
            gamma,
            self.shifted_solver(gamma)?,
        ))
    }

    /// `S = P (C + γG)⁻¹ C`, with iterative refinement in every solve. An unrefined solve acts like a
    /// leak of ε times the largest conductance at a node, which shows after a hundred thousand
    /// periods of ringing.
    pub fn precise_operator(&self, gamma: f64) -> Result<ShiftInvert, Diagnostic> {
        let factors = self.shifted_solver(gamma)?.always_refining();
        Ok(ShiftInvert::new(&self.pencil, gamma, factors))
    }

    /// Factors `C + shift · G`.
    pub fn shifted_solver(&self, shift: f64) -> Result<Solver, Diagnostic> {
        if !(shift.is_normal() && shift > 0.0) {
            return Err(Diagnostic::error(format!(
                "γ must be a positive time, not {shift:e}"
            )));
        }
        self.factor_shifted(shift).map_err(|Singular { column }| {
            let Unknown { name, place, .. } = &self.unknowns[column];
            let cause = match self.has_dc_inverse {
                true => format!("at a time scale of {shift:e} s; try another step or shift"),
                false => "by the circuit; look for ideal elements that contradict or repeat \
                              each other"
                    .to_owned(),
            };
            Diagnostic::error(format!("{name} is not determined {cause}")).at(place)
        })
    }

    /// The stored energy, in joules, at a deviation from the start.
    pub fn energy(&self, deviation: &[f64]) -> f64 {
        let mut x: Vec<f64> = self
            .start
            .iter()
            .zip(deviation)
            .map(|(start, d)| start + d)
            .collect();
        x.iter_mut()
            .zip(&self.units)
            .for_each(|(x, unit)| *x *= unit);
        0.5 * self.c.quadratic_form(&x)
    }
}
