//! A bound on how fast a circuit can ring, from its parts alone.
//!
//! Resistors have no voltage gain, so they couple an inductor to a capacitor by at most `1/√(LC)`.
//! No mode rings faster than the norm of the matrix of those couplings.

use super::graph::DisjointSets;
use super::layout::{Layout, Role};
use crate::netlist::{Circuit, ElementKind};

/// In radians a second. It may be infinite.
pub(super) fn limit(circuit: &Circuit, layout: &Layout, passive: bool) -> f64 {
    // For each vertex: its capacitance to ground, and the sum of `1/L` over its inductors.
    let mut grounded = vec![0.0; layout.vertices];
    let mut reluctances = vec![0.0; layout.vertices];
    let (mut elastance, mut reluctance) = (0.0, 0.0);
    for part in &layout.parts {
        let [a, b] = part.ends;
        match (part.role, &circuit.elements[part.element].kind) {
            (Role::Capacitor, ElementKind::Capacitor { farads, .. }) => {
                elastance += 1.0 / farads;
                if a.min(b) == 0 {
                    grounded[a.max(b)] += farads;
                }
            }
            (Role::Inductor, ElementKind::Inductor { henries, .. }) => {
                reluctance += 1.0 / henries;
                reluctances[a] += 1.0 / henries;
                reluctances[b] += 1.0 / henries;
            }
            _ => {}
        }
    }
    // Coupled coils ring with their leakage, and a transformer or a controlled source has gain.
    if !passive || (elastance > 0.0 && !circuit.couplings.is_empty()) {
        return f64::INFINITY;
    }
    if elastance == 0.0 || reluctance == 0.0 {
        return 0.0;
    }
    let frobenius = f64::sqrt(elastance) * f64::sqrt(reluctance);
    grounded[0] = f64::INFINITY;
    by_neighbours(layout, &grounded, reluctances).map_or(frobenius, |it| it.min(frobenius))
}

/// A vertex with no capacitor takes a mean of the voltages around its patch of resistors, so its
/// inductors count only for the capacitors there. `None` if some capacitor floats.
fn by_neighbours(layout: &Layout, grounded: &[f64], mut reluctances: Vec<f64>) -> Option<f64> {
    let is_held = |vertex: usize| grounded[vertex] > 0.0;
    let mut capacitors = layout.parts.iter().filter(|it| it.role == Role::Capacitor);
    capacitors
        .all(|it| it.ends.into_iter().all(is_held))
        .then_some(())?;
    let conducts = |role| !matches!(role, Role::Capacitor | Role::Inductor | Role::Current);
    let links = layout.parts.iter().filter(|it| conducts(it.role));
    let mut patches = DisjointSets::new(layout.vertices);
    for link in links.clone().filter(|it| !it.ends.into_iter().any(is_held)) {
        patches.join(link.ends);
    }
    let mut of_patch = vec![0.0; layout.vertices];
    for vertex in (0..layout.vertices).filter(|&vertex| !is_held(vertex)) {
        of_patch[patches.find(vertex)] += reluctances[vertex];
    }
    for [a, b] in links.map(|it| it.ends).flat_map(|[a, b]| [[a, b], [b, a]]) {
        if is_held(a) && !is_held(b) {
            reluctances[a] += of_patch[patches.find(b)];
        }
    }
    let held = (0..layout.vertices).filter(|&vertex| is_held(vertex));
    let squares = held.map(|vertex| 2.0 * reluctances[vertex] / grounded[vertex]);
    Some(squares.fold(0.0, f64::max).sqrt())
}
