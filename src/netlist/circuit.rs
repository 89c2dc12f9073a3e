//! The flat circuit: subcircuits expanded, parameters evaluated, names in lower case.

use super::{Diagnostic, Formula, Place};
use num_complex::Complex64;

/// An index into [`Circuit::nodes`].
pub type NodeId = usize;
/// An index into [`Circuit::elements`].
pub type ElementId = usize;

pub const GROUND: NodeId = 0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Circuit {
    pub title: String,
    /// Node names in order of appearance, after the ground, `"0"`.
    pub nodes: Vec<String>,
    pub elements: Vec<Element>,
    pub couplings: Vec<Coupling>,
    /// The `.ic` cards.
    pub initial_voltages: Vec<InitialVoltage>,
    /// The inductors whose `initial` comes from an `.ic` card, and so holds without UIC too.
    pub held_inductors: Vec<ElementId>,
    pub tran: Option<Tran>,
    pub ac: Option<Ac>,
    /// The sources with an AC part other than 0, in order, each with its magnitude and phase.
    pub phasors: Vec<(ElementId, Complex64)>,
    /// The deck's probes, or every node if it names none.
    pub probes: Vec<Probe>,
    /// Further names of nodes: the ports of subcircuit instances, such as `x1.out`, and a
    /// schematic's second labels.
    pub ports: Vec<(String, NodeId)>,
    /// The PWL sources that repeat. Their points are unrolled up to the stop time, so change that
    /// with [`Circuit::set_stop`].
    pub repeats: Vec<(ElementId, Repeat)>,
}

impl Circuit {
    /// The deck asks for a frequency response, and for no transient.
    pub fn is_ac_only(&self) -> bool {
        self.ac.is_some() && self.tran.is_none()
    }
}

/// How a PWL source continues after the points that its card gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Repeat {
    /// How many points the card gives.
    pub given: usize,
    /// The points from this time to the last one repeat.
    pub from: f64,
    /// The number of further cycles, which may be infinite.
    pub times: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub name: String,
    /// The name in the deck's own letter case: `RL`, `X1.Cload`.
    pub written: String,
    pub place: Place,
    /// Current counts from the first node, through the element, to the second.
    pub nodes: [NodeId; 2],
    pub kind: ElementKind,
}

/// Values are finite, and may be zero or negative.
#[derive(Clone, Debug, PartialEq)]
pub enum ElementKind {
    Resistor {
        ohms: f64,
    },
    Capacitor {
        farads: f64,
        initial: Option<f64>,
    },
    Inductor {
        henries: f64,
        initial: Option<f64>,
    },
    VoltageSource(Waveform),
    CurrentSource(Waveform),
    /// E: a voltage set by the voltage between two nodes.
    Vcvs {
        control: [NodeId; 2],
        gain: f64,
    },
    /// G: a current set by the voltage between two nodes.
    Vccs {
        control: [NodeId; 2],
        gain: f64,
    },
    /// F: a current set by the current of another element.
    Cccs {
        control: ElementId,
        gain: f64,
    },
    /// H: a voltage set by the current of another element.
    Ccvs {
        control: ElementId,
        gain: f64,
    },
}

/// One pair of coupled inductors, both positive. A pair appears at most once, and `|k| <= 1`.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub name: String,
    /// The name in the deck's own letter case.
    pub written: String,
    pub place: Place,
    pub inductors: [ElementId; 2],
    pub k: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct InitialVoltage {
    pub place: Place,
    pub node: NodeId,
    pub volts: f64,
}

/// A source's value over time, with every default filled in.
#[derive(Clone, Debug, PartialEq)]
pub enum Waveform {
    Dc(f64),
    /// `(time, value)` points, at least one, whose times never fall. Equal times make a jump.
    /// The end values hold before and after.
    Pwl(Vec<(f64, f64)>),
    Pulse(Pulse),
    Sine(Sine),
    Exp(Exp),
    /// An expression of time, or a modulated source. Its value at time 0 is finite.
    Formula(Formula),
}

/// An edge of zero length is a jump. A period shorter than the pulse cuts it off.
#[derive(Clone, Debug, PartialEq)]
pub struct Pulse {
    pub initial: f64,
    pub pulsed: f64,
    pub delay: f64,
    pub rise: f64,
    pub fall: f64,
    /// Infinite for a pulse that never falls.
    pub width: f64,
    /// Positive; `None` for a single pulse.
    pub period: Option<f64>,
    /// `None` repeats for ever.
    pub count: Option<u64>,
}

/// `offset + amplitude·exp(−damping·τ)·sin(2π·frequency·τ + phase)`, with `τ = max(t − delay, 0)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Sine {
    pub offset: f64,
    pub amplitude: f64,
    pub frequency: f64,
    pub delay: f64,
    pub damping: f64,
    /// In radians.
    pub phase: f64,
}

/// SPICE's `EXP`: it approaches `pulsed` from `rise_delay` on, and `initial` again from `fall_delay`
/// on, which is no earlier and may be infinite. Both time constants are positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Exp {
    pub initial: f64,
    pub pulsed: f64,
    pub rise_delay: f64,
    pub rise_tau: f64,
    pub fall_delay: f64,
    pub fall_tau: f64,
}

/// The `.tran` card: `step > 0` and `0 <= start < stop`.
#[derive(Clone, Debug, PartialEq)]
pub struct Tran {
    pub place: Place,
    pub step: f64,
    pub start: f64,
    pub stop: f64,
    /// UIC: start from the initial conditions, not from the operating point.
    pub use_initial_conditions: bool,
}

/// The `.ac` card.
#[derive(Clone, Debug, PartialEq)]
pub struct Ac {
    pub place: Place,
    /// In hertz, at least one. A faulty card does not stop a transient.
    pub frequencies: Result<Vec<f64>, Diagnostic>,
    /// The probes of `.print ac` and its like, or else the transient's.
    pub probes: Vec<Probe>,
    /// The deck's notices that bear on this analysis.
    pub notices: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// As it heads a column: `v(a)`, `v(a,b)`, `i(l1)`.
    pub label: String,
    pub target: ProbeTarget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProbeTarget {
    Voltage([NodeId; 2]),
    Current(ElementId),
}
