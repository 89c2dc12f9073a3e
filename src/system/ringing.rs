//! A bound on how fast a circuit can ring, from its parts alone.
//!
//! Resistors have no voltage gain, so they couple an inductor to a capacitor by at most `1/√(LC)`.
//! No mode rings faster than the norm of the matrix of those couplings.

use super::graph::DisjointSets;
use super::layout::{Layout, Role};
use crate::netlist::{Circuit, ElementKind};

/// The bound on the angular frequency of any mode, in radians a second. It may be infinite.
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
    local_bound(layout, &grounded, reluctances).map_or(frobenius, |it| it.min(frobenius))
}

/// A sharper bound, `max √(2 Σ(1/L) / C)` over the vertices with a capacitor. A vertex with none
/// takes a mean of the voltages around its component of resistors, so its inductors count for the
/// capacitors there. `None` if a capacitor has an end with no capacitance to ground.
fn local_bound(layout: &Layout, grounded: &[f64], mut reluctances: Vec<f64>) -> Option<f64> {
    let has_capacitor = |vertex: usize| grounded[vertex] > 0.0;
    let mut capacitors = layout.parts.iter().filter(|it| it.role == Role::Capacitor);
    capacitors
        .all(|it| it.ends.into_iter().all(has_capacitor))
        .then_some(())?;
    let conducts = |role| !matches!(role, Role::Capacitor | Role::Inductor | Role::Current);
    let links = layout.parts.iter().filter(|it| conducts(it.role));
    let mut components = DisjointSets::new(layout.vertices);
    for link in links
        .clone()
        .filter(|it| !it.ends.into_iter().any(has_capacitor))
    {
        components.join(link.ends);
    }
    let mut of_component = vec![0.0; layout.vertices];
    for vertex in (0..layout.vertices).filter(|&vertex| !has_capacitor(vertex)) {
        of_component[components.find(vertex)] += reluctances[vertex];
    }
    for [a, b] in links.map(|it| it.ends).flat_map(|[a, b]| [[a, b], [b, a]]) {
        if has_capacitor(a) && !has_capacitor(b) {
            reluctances[a] += of_component[components.find(b)];
        }
    }
    let capacitive = (0..layout.vertices).filter(|&vertex| has_capacitor(vertex));
    let squares = capacitive.map(|vertex| 2.0 * reluctances[vertex] / grounded[vertex]);
    Some(squares.fold(0.0, f64::max).sqrt())
}
