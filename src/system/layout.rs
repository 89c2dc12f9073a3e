//! Which unknowns a circuit has, and which of them each element touches.
//!
//! Nodes joined by a short become one vertex, unless the short's current is wanted. A wanted
//! current that would be no unknown gets an ammeter in series, so every probe is linear in `x`.

use super::graph::DisjointSets;
use crate::krylov::Projector;
use crate::netlist::{Circuit, ElementId, ElementKind, NodeId, Place, ProbeTarget, Waveform};

/// Vertex 0 is the ground; vertex `v` is unknown `v − 1`.
pub(super) type Vertex = usize;

#[derive(Clone, Debug)]
pub struct Unknown {
    /// `v(a)` or `i(l1)`.
    pub name: String,
    /// Its row and column of `C` are empty.
    pub algebraic: bool,
    /// The first card that mentions it.
    pub place: Place,
}

/// Whether the label of a probe or an unknown, such as `i(l1)`, names a current.
pub fn is_current(label: &str) -> bool {
    label.starts_with("i(")
}

/// What a part does to the topology.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Resistor,
    Capacitor,
    Inductor,
    /// An independent source, a short or an ammeter.
    Voltage,
    /// An E source.
    Vcvs,
    /// An H source.
    Ccvs,
    /// An independent source, or a capacitor of zero farads.
    Current,
    /// An F or G source.
    ControlledCurrent,
}

/// An edge of the circuit's graph: an element, or the ammeter in series with one.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) element: ElementId,
    pub(super) role: Role,
    pub(super) ends: [Vertex; 2],
    /// The unknown that is its current.
    pub(super) branch: Option<usize>,
    /// Whether this is the ammeter that measures `element`, and not the element itself.
    pub(super) is_ammeter: bool,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub(super) parts: Vec<Part>,
    /// For each node, its vertex.
    pub(super) vertex_of: Vec<Vertex>,
    /// The number of vertices, the ground included.
    pub(super) vertices: usize,
    /// For each element, the unknown that is its current.
    pub(super) branch_of: Vec<Option<usize>>,
    /// Shorts that were merged away.
    pub(super) merged: Vec<ElementId>,
    /// The number of unknowns: the voltages of the vertices, then the branch currents.
    pub(super) size: usize,
}

impl Role {
    fn of(kind: &ElementKind) -> Self {
        match kind {
            _ if is_short(kind) => Self::Voltage,
            ElementKind::Resistor { .. } => Self::Resistor,
            ElementKind::Capacitor { farads: 0.0, .. } => Self::Current,
            ElementKind::Capacitor { .. } => Self::Capacitor,
            ElementKind::Inductor { .. } => Self::Inductor,
            ElementKind::VoltageSource(_) => Self::Voltage,
            ElementKind::CurrentSource(_) => Self::Current,
            ElementKind::Vcvs { .. } => Self::Vcvs,
            ElementKind::Ccvs { .. } => Self::Ccvs,
            ElementKind::Vccs { .. } | ElementKind::Cccs { .. } => Self::ControlledCurrent,
        }
    }

    fn has_branch(self) -> bool {
        use Role::*;
        matches!(self, Inductor | Voltage | Vcvs | Ccvs)
    }
}

pub(super) fn is_short(kind: &ElementKind) -> bool {
    matches!(
        kind,
        ElementKind::Resistor { ohms: 0.0 }
            | ElementKind::Inductor { henries: 0.0, .. }
            | ElementKind::VoltageSource(Waveform::Dc(0.0))
    )
}

/// For each element, whether its current controls a source.
pub(super) fn controllers(circuit: &Circuit) -> Vec<bool> {
    let mut controls = vec![false; circuit.elements.len()];
    for element in &circuit.elements {
        if let ElementKind::Cccs { control, .. } | ElementKind::Ccvs { control, .. } = element.kind
        {
            controls[control] = true;
        }
    }
    controls
}

/// The incidence vector of an edge, as `(unknown, ±1)`. It gives the voltage between the two
/// vertices, and the rows in which a current from the first to the second enters.
pub(super) fn across([a, b]: [Vertex; 2]) -> impl Iterator<Item = (usize, f64)> + Clone {
    let terms = [(a, 1.0), (b, -1.0)].into_iter();
    terms
        .filter(move |&(vertex, _)| vertex != 0 && a != b)
        .map(|(vertex, sign)| (vertex - 1, sign))
}

impl Layout {
    pub(super) fn new(circuit: &Circuit) -> Self {
        let mut wanted = controllers(circuit);
        for probe in &circuit.probes {
            if let ProbeTarget::Current(element) = probe.target {
                wanted[element] = true;
            }
        }
        // A source of 0 V with an AC part needs a row for that to enter.
        let mut stays = wanted.clone();
        circuit.phasors.iter().for_each(|&(id, _)| stays[id] = true);
        let (merged, kept): (Vec<_>, Vec<_>) = (0..circuit.elements.len())
            .partition(|&id| is_short(&circuit.elements[id].kind) && !stays[id]);
        let mut layout = Self {
            parts: Vec::with_capacity(kept.len()),
            vertex_of: vec![0; circuit.nodes.len()],
            vertices: 1,
            branch_of: vec![None; circuit.elements.len()],
            merged,
            size: 0,
        };
        layout.number_vertices(circuit);
        for element in kept {
            let role = Role::of(&circuit.elements[element].kind);
            let ends = layout.vertices_of(circuit.elements[element].nodes);
            let mut part = Part {
                element,
                role,
                ends,
                branch: None,
                is_ammeter: false,
            };
            if wanted[element] && !role.has_branch() && role != Role::Resistor {
                part.ends[0] = layout.vertices;
                layout.vertices += 1;
                let ends = [ends[0], part.ends[0]];
                layout.parts.push(Part {
                    role: Role::Voltage,
                    ends,
                    is_ammeter: true,
                    ..part
                });
            }
            layout.parts.push(part);
        }
        layout.size = layout.vertices - 1;
        for part in layout
            .parts
            .iter_mut()
            .filter(|part| part.role.has_branch())
        {
            part.branch = Some(layout.size);
            layout.branch_of[part.element] = part.branch;
            layout.size += 1;
        }
        layout
    }

    fn number_vertices(&mut self, circuit: &Circuit) {
        let mut shorted = DisjointSets::new(circuit.nodes.len());
        for &id in &self.merged {
            shorted.join(circuit.elements[id].nodes);
        }
        for node in 1..circuit.nodes.len() {
            let first = shorted.find(node);
            self.vertex_of[node] = if first == node {
                self.vertices
            } else {
                self.vertex_of[first]
            };
            self.vertices += usize::from(first == node);
        }
    }

    pub(super) fn vertices_of(&self, nodes: [NodeId; 2]) -> [Vertex; 2] {
        nodes.map(|node| self.vertex_of[node])
    }

    /// The connected components of the graph of those parts whose role is accepted.
    pub(super) fn joined_by(&self, accepts: impl Fn(Role) -> bool) -> DisjointSets {
        let mut sets = DisjointSets::new(self.vertices);
        for part in self.parts.iter().filter(|part| accepts(part.role)) {
            sets.join(part.ends);
        }
        sets
    }

    pub(super) fn unknowns(&self, circuit: &Circuit, projector: &Projector) -> Vec<Unknown> {
        let mut unknowns: Vec<Unknown> = (0..self.size)
            .map(|row| Unknown {
                name: String::new(),
                algebraic: projector.is_algebraic(row),
                place: Default::default(),
            })
            .collect();
        // Backwards, so that the first mention wins.
        for part in self.parts.iter().rev() {
            let element = &circuit.elements[part.element];
            let vertices = part.ends.iter().filter_map(|vertex| vertex.checked_sub(1));
            vertices
                .chain(part.branch)
                .for_each(|row| unknowns[row].place = element.place.clone());
            if let Some(row) = part.branch {
                unknowns[row].name = ["i(", &element.name, ")"].concat();
            }
            if part.is_ammeter {
                unknowns[part.ends[1] - 1].name = ["v(", &element.name, "+)"].concat();
            }
        }
        for (name, &vertex) in circuit.nodes.iter().zip(&self.vertex_of) {
            if vertex != 0 && unknowns[vertex - 1].name.is_empty() {
                unknowns[vertex - 1].name = ["v(", name, ")"].concat();
            }
        }
        unknowns
    }
}
