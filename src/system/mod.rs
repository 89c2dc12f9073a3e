//! A circuit as the equations `C x' + G x = u(t)`.
//!
//! Everything downstream solves for the deviation `d = x − start`, which obeys
//! `C d' + G d = imbalance + Σ vector · signal(t)` from `d(0) = 0`. A 200 nV ripple on a 1 V rail
//! then keeps all its digits, and initial conditions are one more input.

mod balance;
mod checks;
mod drive;
mod energy;
mod formula;
mod graph;
mod layout;
mod matrix_files;
mod operating_point;
mod ports;
mod projector;
mod ringing;
mod sensitivity;
mod settle;
mod signal;
mod span;
mod stamp;
mod start;

pub use checks::active_parts;
pub use energy::energy_fractions;
pub use graph::DisjointSets;
pub use matrix_files::{MatrixFiles, NamedText};
pub use settle::limit_after;
pub use signal::Signal;
pub use span::Span;

use crate::krylov::{Operator, Pencil, Structure};
use crate::linalg::{Singular, Solver};
use crate::netlist::{Circuit, Diagnostic, Place};
use layout::Layout;
use std::ops::Deref;
use std::sync::Arc;

/// A shared handle on a circuit's [`Equations`]; cloning it is cheap.
#[derive(Clone, Debug)]
pub struct System(Arc<Equations>);

#[derive(Debug)]
pub struct Equations {
    pub pencil: Arc<Pencil>,
    pub unknowns: Vec<Unknown>,
    /// `u(0)`.
    pub bias: Vec<f64>,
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
    layout: Arc<Layout>,
    /// What each unknown counts in, if the equations have been balanced. Else empty.
    units: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Unknown {
    /// `v(a)` or `i(l1)`.
    pub name: String,
    /// Its row and column of `C` are empty.
    pub algebraic: bool,
    /// The first card that mentions it.
    pub place: Place,
}

/// All the sources that share one timing.
#[derive(Clone, Debug)]
pub struct Input {
    /// `(row, value)`; a row may repeat.
    pub vector: Vec<(usize, f64)>,
    pub signal: Signal,
}

/// Of a probe or an unknown, such as `i(l1)`.
pub fn is_current(label: &str) -> bool {
    label.starts_with("i(")
}

impl Input {
    /// `target += scale · vector`.
    pub fn add_to(&self, scale: f64, target: &mut [f64]) {
        self.vector
            .iter()
            .for_each(|&(row, value)| target[row] += scale * value);
    }
}

impl System {
    pub fn new(circuit: &Circuit) -> Result<Self, Diagnostic> {
        let mut equations = Equations::at_rest(circuit)?;
        let layout = equations.layout.clone();
        span::choose(circuit, &mut equations);
        (equations.inputs, equations.source_error) =
            drive::group_sources(circuit, &layout, equations.span.stop)?;
        equations
            .notices
            .extend(formula::doubt(equations.source_error));
        start::choose(circuit, &layout, &mut equations)?;
        Ok(Self(Arc::new(equations)))
    }
}

impl Equations {
    /// The matrices and the probes, with no span, no inputs and a start of zero.
    pub fn at_rest(circuit: &Circuit) -> Result<Self, Diagnostic> {
        let layout = Arc::new(Layout::new(circuit));
        checks::refuse_unsolvable(circuit, &layout)?;
        let stamps = stamp::Stamps::new(circuit, &layout)?;
        let projector = projector::of(circuit, &layout);
        let passive = checks::is_passive(circuit);
        let is_open = !operating_point::Freedoms::new(&layout, &[]).is_empty();
        let known = Structure {
            passive,
            index_two: checks::has_index_two_topology(&layout),
            // Controlled sources can close what the topology leaves open, and open what it closes.
            singular_g: passive && is_open,
            is_certain: passive && circuit.couplings.is_empty(),
        };
        Ok(Self {
            unknowns: layout.unknowns(circuit, &projector),
            pencil: Arc::new(Pencil::new(
                [stamps.c, stamps.g, stamps.weight],
                projector,
                stamp::outputs(circuit, &layout),
                known,
            )),
            start: vec![0.0; layout.size],
            imbalance: vec![0.0; layout.size],
            bias: stamps.bias,
            inputs: Vec::new(),
            ringing_limit: ringing::limit(circuit, &layout, passive),
            source_error: 0.0,
            span: Span::default(),
            notices: Vec::new(),
            layout,
            units: Vec::new(),
        })
    }
}

impl Deref for System {
    type Target = Equations;

    fn deref(&self) -> &Equations {
        &self.0
    }
}

impl Deref for Equations {
    type Target = Pencil;

    fn deref(&self) -> &Pencil {
        &self.pencil
    }
}

impl Equations {
    /// `S` for the shift `gamma`.
    pub fn operator(&self, gamma: f64) -> Result<Operator, Diagnostic> {
        Ok(Operator::new(
            &self.pencil,
            gamma,
            self.shifted_solver(gamma)?,
        ))
    }

    /// The same with every solve refined. A bare one acts like a leak of ε times the largest
    /// conductance at a node, which shows after a hundred thousand periods of ringing.
    pub fn precise_operator(&self, gamma: f64) -> Result<Operator, Diagnostic> {
        let factors = self.shifted_solver(gamma)?.always_refining();
        Ok(Operator::new(&self.pencil, gamma, factors))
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
