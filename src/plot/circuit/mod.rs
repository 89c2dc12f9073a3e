//! Pictures of the circuit itself, as SVG markup: a schematic for a small one and a voltage map
//! for a mesh. Parts that can be chosen carry `data-probe` or `data-edit`.

mod arrange;
mod drawn;
pub mod mesh;
pub mod schematic;
mod symbols;
pub mod voltages;

use super::number::si;
use crate::netlist::{Circuit, Element, ElementKind, GROUND, NodeId, ProbeTarget, Waveform};
use mesh::Mesh;
use schematic::Schematic;

/// The width of every picture, in its own units. They are pixels in the sidebar.
pub const WIDTH: i32 = 300;
/// A schematic of more elements than this would push the sliders off the screen.
const MOST_DRAWN: usize = 30;

pub enum Picture {
    Schematic(Schematic),
    Mesh(Mesh),
}

impl Picture {
    /// `None` for a circuit that is neither small nor a mesh.
    pub fn of(circuit: &Circuit) -> Option<Self> {
        if let Some(mesh) = Mesh::find(circuit) {
            return Some(Self::Mesh(mesh));
        }
        let small = (1..=MOST_DRAWN).contains(&circuit.elements.len());
        let schematic = || drawn::find(circuit).unwrap_or_else(|| arrange::arrange(circuit));
        small.then(|| Self::Schematic(schematic()))
    }
}

pub fn probe_label(circuit: &Circuit, node: NodeId) -> String {
    format!("v({})", circuit.nodes[node])
}

pub fn is_probed(circuit: &Circuit, node: NodeId) -> bool {
    let target = ProbeTarget::Voltage([node, GROUND]);
    circuit.probes.iter().any(|probe| probe.target == target)
}

/// The name of the card that holds an element's value: `l1` for the `l1 (rser)` that it adds.
pub fn card_name(name: &str) -> &str {
    name.split_once(" (").map_or(name, |(card, _)| card)
}

/// `r1` as `R1`.
pub fn display_name(name: &str) -> String {
    let mut letters = name.chars();
    let first = letters.next().map(|letter| letter.to_ascii_uppercase());
    first.into_iter().chain(letters).collect()
}

/// An element's value with its unit. A source that varies gives its amplitude or its peak.
pub fn value_text(circuit: &Circuit, element: &Element) -> String {
    let times = |gain: f64, what: String| format!("{} {what}", si(gain, "", 3));
    match &element.kind {
        ElementKind::Resistor { ohms } => si(*ohms, "Ω", 3),
        ElementKind::Capacitor { farads, .. } => si(*farads, "F", 3),
        ElementKind::Inductor { henries, .. } => si(*henries, "H", 3),
        ElementKind::VoltageSource(waveform) => si(peak(waveform), "V", 3),
        ElementKind::CurrentSource(waveform) => si(peak(waveform), "A", 3),
        ElementKind::Vcvs { control, gain } | ElementKind::Vccs { control, gain } => {
            let [plus, minus] = control.map(|node| &circuit.nodes[node]);
            match control[1] {
                GROUND => times(*gain, format!("v({plus})")),
                _ => times(*gain, format!("v({plus},{minus})")),
            }
        }
        ElementKind::Cccs { control, gain } | ElementKind::Ccvs { control, gain } => {
            times(*gain, format!("i({})", circuit.elements[*control].name))
        }
    }
}

fn peak(waveform: &Waveform) -> f64 {
    let larger = |a: f64, b: f64| if b.abs() > a.abs() { b } else { a };
    match waveform {
        Waveform::Dc(value) => *value,
        Waveform::Pwl(points) => points.iter().map(|point| point.1).fold(0.0, larger),
        Waveform::Pulse(pulse) => larger(pulse.initial, pulse.pulsed),
        Waveform::Sine(sine) => sine.amplitude,
        Waveform::Exp(exp) => larger(exp.initial, exp.pulsed),
    }
}
