//! A circuit as the equations `C x' + G x = u(t)`.
//!
//! Everything downstream solves for the deviation `d = x − start`, which obeys
//! `C d' + G d = imbalance + Σ vector · signal(t)` from `d(0) = 0`. A 200 nV ripple on a 1 V rail
//! then keeps all its digits, and initial conditions are one more input.

mod checks;
mod derivative;
mod drive;
mod graph;
mod instant;
mod layout;
mod operating_point;
mod projector;
mod signal;
mod span;
mod stamp;
mod start;

pub use derivative::Derivative;
pub use drive::{Drive, DriveMode};
pub use projector::Projector;
pub use signal::{Piece, Signal, Term, is_before};
pub use span::Span;

use crate::linalg::{Ordering, Singular, Solver, Sparse};
use crate::netlist::{Circuit, Diagnostic, Place};
use layout::Layout;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

/// A shared handle on a circuit's [`Equations`]; cloning it is cheap.
#[derive(Clone, Debug)]
pub struct System(Arc<Equations>);

#[derive(Debug)]
pub struct Equations {
    pub c: Sparse,
    pub g: Sparse,
    /// The matrix of the inner product: `C`, with any negative element counted as positive.
    pub weight: Sparse,
    pub projector: Projector,
    pub unknowns: Vec<Unknown>,
    /// `u(0)`.
    pub bias: Vec<f64>,
    pub inputs: Vec<Input>,
    /// `x(0)`, with its algebraic part consistent.
    pub start: Vec<f64>,
    /// `bias − G · start`; exactly zero at an operating point.
    pub imbalance: Vec<f64>,
    pub outputs: Vec<Output>,
    pub span: Span,
    /// No element can supply energy but the independent sources.
    pub passive: bool,
    /// The algebraic block `G₄` is singular.
    pub index_two: bool,
    pub has_dc_inverse: bool,
    pub notices: Vec<Diagnostic>,
    /// Passive and uncoupled: then the topology alone says which matrices are singular.
    topology_decides: bool,
    ordering: Ordering,
    dc_solver: OnceLock<Option<Solver>>,
    derivative_solver: OnceLock<Option<Solver>>,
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

/// A probe, as a linear function of the unknowns.
#[derive(Clone, Debug)]
pub struct Output {
    pub label: String,
    /// `(unknown, factor)`.
    pub terms: Vec<(usize, f64)>,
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

impl Output {
    pub fn read(&self, x: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(0.0, |sum, &(unknown, factor)| sum + factor * x[unknown])
    }
}

impl System {
    pub fn new(circuit: &Circuit) -> Result<Self, Diagnostic> {
        let layout = Layout::new(circuit);
        checks::refuse_unsolvable(circuit, &layout)?;
        let stamps = stamp::Stamps::new(circuit, &layout)?;
        let projector = Projector::new(circuit, &layout);
        let passive = checks::is_passive(circuit);
        let mut equations = Equations {
            unknowns: layout.unknowns(circuit, &projector),
            outputs: stamp::outputs(circuit, &layout),
            ordering: Ordering::new(&stamps.g.plus_scaled(1.0, &stamps.weight)),
            passive,
            topology_decides: passive && circuit.couplings.is_empty(),
            index_two: checks::has_index_two_topology(&layout),
            start: vec![0.0; layout.size],
            imbalance: vec![0.0; layout.size],
            c: stamps.c,
            g: stamps.g,
            weight: stamps.weight,
            bias: stamps.bias,
            projector,
            inputs: Vec::new(),
            span: Span::default(),
            has_dc_inverse: false,
            notices: Vec::new(),
            dc_solver: OnceLock::new(),
            derivative_solver: OnceLock::new(),
        };
        if !equations.topology_decides {
            equations.index_two |= equations.derivative_solver().is_none();
        }
        let is_open = !operating_point::Freedoms::new(&layout, &[]).is_empty();
        // Controlled sources can close what the topology leaves open, and open what it closes.
        equations.has_dc_inverse = !(passive && is_open);
        if !equations.topology_decides {
            equations.has_dc_inverse = equations.dc_solver().is_some();
        }
        span::choose(circuit, &mut equations);
        equations.inputs = drive::group_sources(circuit, &layout, equations.span.stop)?;
        start::choose(circuit, &layout, &mut equations)?;
        Ok(Self(Arc::new(equations)))
    }
}

impl Deref for System {
    type Target = Equations;

    fn deref(&self) -> &Equations {
        &self.0
    }
}

impl Equations {
    pub fn size(&self) -> usize {
        self.c.size()
    }

    /// The factors of `G`, unless it is singular. An adaptive run from rest never needs them.
    pub fn dc_solver(&self) -> Option<&Solver> {
        let factor = || {
            self.has_dc_inverse
                .then(|| self.factor(self.g.clone()).ok())
                .flatten()
        };
        self.dc_solver.get_or_init(factor).as_ref()
    }

    fn factor(&self, matrix: Sparse) -> Result<Solver, Singular> {
        let solver = Solver::with_ordering(matrix, &self.ordering)?;
        if self.topology_decides {
            Ok(solver)
        } else {
            solver.verified()
        }
    }

    /// Factors `C + shift · G`.
    pub fn shifted_solver(&self, shift: f64) -> Result<Solver, Diagnostic> {
        self.factor(self.c.plus_scaled(shift, &self.g))
            .map_err(|Singular { column }| {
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

    /// `‖x‖_C`.
    pub fn norm(&self, x: &[f64]) -> f64 {
        let square = self.weight.quadratic_form(x);
        if square < 0.0 { 0.0 } else { square.sqrt() }
    }

    /// The stored energy, in joules, at a deviation from the start.
    pub fn energy(&self, deviation: &[f64]) -> f64 {
        let x: Vec<f64> = self
            .start
            .iter()
            .zip(deviation)
            .map(|(start, d)| start + d)
            .collect();
        0.5 * self.c.quadratic_form(&x)
    }

    /// Every output's reading of `x`.
    pub fn read(&self, x: &[f64]) -> Vec<f64> {
        self.outputs.iter().map(|output| output.read(x)).collect()
    }
}
