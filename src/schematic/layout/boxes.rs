//! The instances of subcircuits, as boxes with a pin for each node that they share.

use crate::netlist::{Circuit, Element, ElementKind, GROUND, NodeId};
use crate::schematic::{geometry::truncated, parts::card_name};

#[derive(Clone, Debug)]
pub(super) struct Instance {
    pub name: String,
    /// Each pin's node, with its port's name.
    pub pins: Vec<(NodeId, String)>,
}

impl Instance {
    /// The instance's pin, if it has just one besides the ground. It is then drawn as a shunt, like
    /// a part.
    pub fn only_pin(&self) -> Option<&(NodeId, String)> {
        match &self.pins[..] {
            [(GROUND, _), pin] => Some(pin),
            _ => None,
        }
    }
}

/// The outermost instance that an element lies in, as written.
pub(super) fn instance_of(element: &Element) -> Option<&str> {
    let (outer, _) = card_name(&element.written).split_once('.')?;
    outer.starts_with(['x', 'X']).then_some(outer)
}

/// The top-level instances, or `None` if there are more than `max`, or one has more pins than that.
pub(super) fn instances(circuit: &Circuit, max: usize) -> Option<Vec<Instance>> {
    // For each node, the instances that touch it, with `None` for the top level.
    let mut users: Vec<Vec<Option<usize>>> = vec![Vec::new(); circuit.nodes.len()];
    let mut instances: Vec<Instance> = Vec::new();
    for element in &circuit.elements {
        let user = instance_of(element).map(|name| {
            let known = instances.iter().position(|it| it.name == name);
            known.unwrap_or_else(|| {
                let (name, pins) = (name.into(), Vec::new());
                instances.push(Instance { name, pins });
                instances.len() - 1
            })
        });
        if instances.len() > max {
            return None;
        }
        let control = match element.kind {
            ElementKind::Vcvs { control, .. } | ElementKind::Vccs { control, .. } => control,
            _ => element.nodes,
        };
        for node in element.nodes.into_iter().chain(control) {
            if !users[node].contains(&user) {
                users[node].push(user);
            }
        }
    }
    for (index, instance) in instances.iter_mut().enumerate() {
        let prefix = instance.name.to_lowercase() + ".";
        for (node, users) in users.iter().enumerate() {
            let is_inner =
                users.len() == 1 && node != GROUND && circuit.nodes[node].starts_with(&prefix);
            if users.contains(&Some(index)) && !is_inner {
                let ports = circuit.ports.iter().filter(|it| it.1 == node);
                let mut names = ports.filter_map(|it| it.0.strip_prefix(&prefix));
                let port = names.find(|name| !name.contains('.')).unwrap_or_default();
                instance.pins.push((node, truncated(port)));
                if instance.pins.len() > max {
                    return None;
                }
            }
        }
        instance.name = truncated(&instance.name);
    }
    Some(instances)
}
