//! What the topology alone says about a circuit.

use super::graph::{DisjointSets, Edge, Forest};
use super::layout::{Layout, Role, controllers, is_short};
use crate::netlist::{Circuit, Diagnostic, Element, ElementKind, GROUND, NodeId};

/// A longer list of names is cut short in a message.
const MAX_NAMES: usize = 6;

pub(super) fn refuse_unsolvable(circuit: &Circuit, layout: &Layout) -> Result<(), Diagnostic> {
    refuse_voltage_loops(circuit, layout)?;
    refuse_floating_nodes(circuit, layout)
}

fn refuse_voltage_loops(circuit: &Circuit, layout: &Layout) -> Result<(), Diagnostic> {
    // A loop whose current controls a source may be solvable; the factorization judges those.
    let controls = controllers(circuit);
    let sources = layout.parts.iter().filter(|part| {
        matches!(part.role, Role::Voltage | Role::Vcvs)
            && !part.is_ammeter
            && !controls[part.element]
    });
    let edge = |id: usize| Edge {
        ends: circuit.elements[id].nodes,
        id,
    };
    let mut sets = DisjointSets::new(circuit.nodes.len());
    let shorts = layout.merged.iter().map(|&id| edge(id));
    let mut tree: Vec<Edge> = shorts.filter(|short| sets.join(short.ends)).collect();
    for link in sources.map(|part| edge(part.element)) {
        if sets.join(link.ends) {
            tree.push(link);
            continue;
        }
        let members = Forest::new(circuit.nodes.len(), &tree).fundamental_loop(link);
        let members: Vec<_> = members
            .iter()
            .map(|&(id, _)| &circuit.elements[id])
            .collect();
        let named = |k: usize| format!("{} ({})", members[k].name, members[k].place);
        let name = &members[0].name;
        let others = join_names((1..members.len()).map(named));
        let message = if members.len() == 1 {
            format!("voltage source {name} has both ends on one node")
        } else if members.iter().all(|member| is_short(&member.kind)) {
            format!(
                "the current of {name} is not determined: it forms a loop of shorts with {others}"
            )
        } else {
            format!(
                "conflicting voltage sources: {name} forms a loop with {others}, and nothing sets \
                 the loop's current; add a series resistance"
            )
        };
        return Err(Diagnostic::error(message).at(&members[0].place));
    }
    Ok(())
}

fn refuse_floating_nodes(circuit: &Circuit, layout: &Layout) -> Result<(), Diagnostic> {
    let mut sets = layout.joined_by(|role| role != Role::Current);
    let floats = |&node: &NodeId| sets.find(layout.vertex_of[node]) != GROUND;
    let Some(node) = (0..circuit.nodes.len()).find(floats) else {
        return Ok(());
    };
    let error = Diagnostic::error(format!(
        "node {} has no path to the ground, node 0, so its voltage is not determined (current \
         sources, control inputs and coupling are no path); connect it, by a large resistor if need be",
        circuit.nodes[node]
    ));
    let mention = circuit.elements.iter().find(|element| match element.kind {
        ElementKind::Vcvs { control, .. } | ElementKind::Vccs { control, .. } => {
            control.contains(&node) || element.nodes.contains(&node)
        }
        _ => element.nodes.contains(&node),
    });
    Err(Diagnostic {
        place: mention.map(|element| element.place.clone()),
        ..error
    })
}

/// Lists names for a message: `a`, `a and b`, `a, b and 7 more`.
pub(super) fn join_names(names: impl ExactSizeIterator<Item = String>) -> String {
    let hidden = names.len().saturating_sub(MAX_NAMES);
    let mut shown: Vec<String> = names.take(MAX_NAMES).collect();
    let last = if hidden > 0 {
        format!("{hidden} more")
    } else {
        shown.pop().unwrap_or_default()
    };
    if shown.is_empty() {
        last
    } else {
        format!("{} and {last}", shown.join(", "))
    }
}

pub(super) fn is_passive(circuit: &Circuit) -> bool {
    circuit.elements.iter().all(is_passive_part)
}

/// Names the parts that can feed a growing mode, if there are any.
pub fn active_parts(circuit: &Circuit) -> Option<String> {
    let (mut negative, mut controlled) = (Vec::new(), Vec::new());
    for element in circuit.elements.iter().filter(|it| !is_passive_part(it)) {
        match element.kind {
            ElementKind::Resistor { .. }
            | ElementKind::Capacitor { .. }
            | ElementKind::Inductor { .. } => negative.push(element),
            _ => controlled.push(element),
        }
    }
    let named = |what: &str, parts: Vec<&Element>| {
        let names = parts
            .iter()
            .map(|it| format!("{} ({})", it.written, it.place));
        (!parts.is_empty()).then(|| format!("the {what} of {}", join_names(names)))
    };
    let causes = [named("negative value", negative), named("gain", controlled)];
    causes
        .into_iter()
        .flatten()
        .reduce(|a, b| format!("{a}, or {b}"))
}

fn is_passive_part(element: &Element) -> bool {
    match element.kind {
        ElementKind::Resistor { ohms: value }
        | ElementKind::Capacitor { farads: value, .. }
        | ElementKind::Inductor { henries: value, .. } => value >= 0.0,
        ElementKind::VoltageSource(_) | ElementKind::CurrentSource(_) => true,
        // Controlled by its own voltage, it is a conductance.
        ElementKind::Vccs { control, gain } if control == element.nodes => gain >= 0.0,
        ElementKind::Vcvs { gain, .. }
        | ElementKind::Vccs { gain, .. }
        | ElementKind::Cccs { gain, .. }
        | ElementKind::Ccvs { gain, .. } => gain == 0.0,
    }
}

/// Whether there is a loop of capacitors and voltage sources, or a cutset of inductors and current
/// sources.
pub(super) fn has_index_two_topology(layout: &Layout) -> bool {
    let mut capacitive = layout.joined_by(|role| role == Role::Capacitor);
    let mut sources = layout
        .parts
        .iter()
        .filter(|part| part.role == Role::Voltage);
    let mut uncut = layout.joined_by(|role| !matches!(role, Role::Inductor | Role::Current));
    sources.any(|source| !capacitive.join(source.ends))
        || (0..layout.vertices).any(|vertex| uncut.find(vertex) != GROUND)
}
