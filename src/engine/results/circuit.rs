//! Products that depend on the circuit alone.

use super::packed;
use crate::netlist::Diagnostic;
use crate::scenario::{MAX_DIMENSION, State, Tab};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CircuitInfo {
    pub title: String,
    pub notices: Vec<Diagnostic>,
    pub unknowns: usize,
    /// The rank of C: the unknowns that store energy.
    pub states: usize,
    pub elements: usize,
    /// The probes in use.
    pub probes: Vec<String>,
    /// Node voltages, then the currents of inductors and voltage sources; a large deck lists
    /// only its first. Any other probe can still be typed.
    pub probes_on_offer: Vec<String>,
    /// The times simulated, with the scenario's stop time applied.
    pub span: [f64; 2],
    /// The ends of the sliders, in whole decades. γ's is `h_range` too.
    pub h_range: [f64; 2],
    pub max_m: usize,
    /// A good place for the sliders to start, with γ = h/2.
    pub suggested_h: f64,
    pub suggested_m: usize,
    pub passive: bool,
    pub index_two: bool,
    /// G is invertible, so B = G⁻¹C exists.
    pub has_dc_inverse: bool,
    /// Too large for fixed steps at the pace of a slider: its waveforms are always adaptive.
    pub always_adaptive: bool,
    /// The deck asks for a frequency response, and for no transient.
    pub is_ac_only: bool,
}

impl CircuitInfo {
    /// Whether the controls serve the frequency response's model even beside an adaptive run: the
    /// deck asks for no transient, or no control can end the adaptive mode.
    pub fn frequency_keeps_controls(&self) -> bool {
        self.is_ac_only || self.always_adaptive
    }
}

/// Every node's voltage and, in a small circuit, every element's current, from
/// an accurate adaptive run that the sliders do not affect.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NodeVoltages {
    /// Node names, without the ground, and then `i(NAME)` for each element.
    pub names: Vec<String>,
    #[serde(with = "packed")]
    pub times: Vec<f64>,
    /// One for each name.
    #[serde(with = "packed")]
    pub columns: Vec<Vec<f64>>,
}

/// `C x' + G x = u` for a small circuit. Matrices are lists of rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Matrices {
    pub unknowns: Vec<UnknownName>,
    #[serde(with = "packed")]
    pub c: Vec<Vec<f64>>,
    #[serde(with = "packed")]
    pub g: Vec<Vec<f64>>,
    /// u at the start, and x there.
    #[serde(with = "packed")]
    pub u: Vec<f64>,
    #[serde(with = "packed")]
    pub start: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UnknownName {
    pub name: String,
    /// It stores no energy, so no equation holds its derivative.
    pub algebraic: bool,
}

impl State {
    /// After the deck has changed, puts the sliders where they suit it, unless the reader has a
    /// place for them that still does.
    pub fn fit_sliders(&mut self, circuit: &CircuitInfo) {
        if circuit.is_ac_only && self.view.tab == Tab::Overview && self.scenario.adaptive {
            self.view.tab = Tab::Frequency;
        }
        let [low, high] = circuit.h_range;
        let is_untouched = self.preset.is_own() && self.scenario.adaptive;
        if is_untouched || !(low..=high).contains(&self.scenario.h) {
            self.set_step(circuit.suggested_h, 2.0);
            self.scenario.m = circuit.suggested_m.clamp(1, MAX_DIMENSION);
        }
    }
}
