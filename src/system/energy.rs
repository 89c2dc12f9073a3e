//! How a state's energy is divided among the capacitors and inductors.

use super::{Equations, graph::DisjointSets, layout::across, stamp::inductance};
use crate::netlist::{Circuit, ElementId, ElementKind};

/// An energy below this fraction of `max(C, L) · ‖x‖²` is taken for rounding.
const ROUNDING: f64 = 1e-26;

/// The fraction of a complex state's energy that each capacitor and inductor holds, on average over
/// its phase. It is empty for a state with none. `equations` are those of `circuit`.
///
/// The energy of coupled inductors is divided in proportion to what each would hold uncoupled.
pub fn energy_fractions(
    circuit: &Circuit,
    equations: &Equations,
    state: &[Vec<f64>; 2],
) -> Vec<(ElementId, f64)> {
    let (layout, count) = (&equations.layout, circuit.elements.len());
    let (mut levels, mut own, mut largest) = (vec![[0.0; 2]; count], vec![0.0; count], 0.0_f64);
    for part in layout.parts.iter().filter(|part| !part.is_ammeter) {
        let (ElementKind::Capacitor { farads: value, .. }
        | ElementKind::Inductor { henries: value, .. }) = circuit.elements[part.element].kind
        else {
            continue;
        };
        let [re, im] = state.each_ref().map(|x| match part.branch {
            Some(row) => x[row],
            None => across(part.ends).map(|(row, sign)| sign * x[row]).sum(),
        });
        (levels[part.element], own[part.element]) = ([re, im], value.abs() * (re * re + im * im));
        largest = largest.max(value.abs());
    }

    let mut groups = DisjointSets::new(count);
    for coupling in &circuit.couplings {
        groups.join(coupling.inductors);
    }
    let (mut uncoupled, mut mutual) = (vec![0.0; count], vec![0.0; count]);
    (0..count).for_each(|id| uncoupled[groups.find(id)] += own[id]);
    for coupling in &circuit.couplings {
        let [a, b] = coupling.inductors;
        let henries = coupling.k * (inductance(circuit, a) * inductance(circuit, b)).sqrt();
        mutual[groups.find(a)] +=
            2.0 * henries * (levels[a][0] * levels[b][0] + levels[a][1] * levels[b][1]);
    }
    let mut energies = Vec::new();
    for id in (0..count).filter(|&id| own[id] > 0.0) {
        let group = groups.find(id);
        energies.push((
            id,
            own[id] * (1.0 + mutual[group] / uncoupled[group]).max(0.0),
        ));
    }
    let total: f64 = energies.iter().map(|it| it.1).sum();
    let square: f64 = state.iter().flatten().map(|x| x * x).sum();
    energies.retain(|_| total.is_finite() && total > ROUNDING * largest * square);
    energies.iter_mut().for_each(|it| it.1 /= total);
    energies
}
