//! Faults and likely slips in how the elements are wired.

use crate::netlist::{Circuit, Diagnostic, ElementKind, GROUND, ProbeTarget};

/// Only the first few get a notice, since a generated deck may leave thousands open on purpose.
const MAX_DANGLING_NODES: usize = 5;

/// Refuses a circuit with no elements, with no ground, or whose only sources have no value.
pub(crate) fn check(
    circuit: &Circuit,
    valueless: &[Diagnostic],
    has_subcircuits: bool,
) -> Result<(), Diagnostic> {
    let Some(first) = circuit.elements.first() else {
        return Err(Diagnostic::error(match has_subcircuits {
            true => "the deck has no elements: a subcircuit counts only once an X card uses it",
            false => "the deck has no elements",
        }));
    };
    if !circuit
        .elements
        .iter()
        .any(|element| element.nodes.contains(&GROUND))
    {
        let node = &circuit.nodes[first.nodes[0]];
        return Err(Diagnostic::error(format!(
            "the circuit has no ground, so the voltage of node `{node}` at {} means nothing: \
             name one node 0 or gnd",
            first.name
        ))
        .at(&first.place));
    }
    // A source with no value is an ammeter, unless nothing else drives the circuit.
    let sources = circuit.elements.iter().filter(|element| {
        matches!(
            element.kind,
            ElementKind::VoltageSource(_) | ElementKind::CurrentSource(_)
        )
    });
    match valueless.first() {
        Some(error) if sources.count() == valueless.len() => Err(error.clone()),
        _ => Ok(()),
    }
}

/// Notices on a circuit that is complete, probes included.
pub(crate) fn notices(circuit: &Circuit) -> Vec<Diagnostic> {
    let dangling_nodes = dangling_nodes(circuit).take(MAX_DANGLING_NODES);
    note_node_named_ground(circuit)
        .into_iter()
        .chain(dangling_nodes)
        .collect()
}

/// HSPICE takes `ground` for node 0, and ngspice does not.
fn note_node_named_ground(circuit: &Circuit) -> Option<Diagnostic> {
    let node = circuit.nodes.iter().position(|name| name == "ground")?;
    let element = circuit.elements.iter().find(|e| e.nodes.contains(&node))?;
    let message = "`ground` is an ordinary node here; the ground is 0 or gnd";
    Some(Diagnostic::notice(message).at(&element.place))
}

/// A notice for each element with a node that nothing else uses. A mistyped node makes a valid
/// card, and shows only in this way.
fn dangling_nodes(circuit: &Circuit) -> impl Iterator<Item = Diagnostic> {
    let mut uses = vec![0_u32; circuit.nodes.len()];
    let mut count = |nodes: [usize; 2]| nodes.into_iter().for_each(|node| uses[node] += 1);
    for element in &circuit.elements {
        count(element.nodes);
        if let ElementKind::Vcvs { control, .. } | ElementKind::Vccs { control, .. } = element.kind
        {
            count(control);
        }
    }
    // A node that the deck probes by name is no typing error.
    let of_ac = circuit.ac.iter().map(|ac| &ac.probes);
    for probes in of_ac
        .chain([&circuit.probes])
        .filter(|it| it.len() + 1 < circuit.nodes.len())
    {
        for probe in probes {
            if let ProbeTarget::Voltage(nodes) = probe.target {
                count(nodes);
            }
        }
    }
    circuit.elements.iter().filter_map(move |element| {
        // An amplifier's output needs no load.
        if matches!(
            element.kind,
            ElementKind::Vcvs { .. } | ElementKind::Ccvs { .. }
        ) {
            return None;
        }
        let node = (element.nodes.into_iter()).find(|&node| node != GROUND && uses[node] == 1)?;
        let (name, node) = (&element.name, &circuit.nodes[node]);
        let message = format!("{name}: nothing else is connected to node `{node}`");
        Some(Diagnostic::notice(message).at(&element.place))
    })
}
