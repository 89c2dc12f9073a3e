//! The DC operating point, also where `G` is singular or `.ic` holds some unknowns.
//!
//! Each null vector `n` of `G` is a charge or a flux that the circuit conserves. It is set to
//! zero, as it would be after power-up, by bordering `G` with `C n` and `nᵀC`.

use super::Equations;
use super::checks::list;
use super::graph::{DisjointSets, Edge, Forest};
use super::layout::{Layout, Role, Vertex};
use crate::linalg::{DoubleDouble, Solver, Sparse, max_abs};
use crate::netlist::{Circuit, Diagnostic, ElementKind, GROUND};

/// A node's voltage or an inductor's current that `.ic` holds during the operating point.
pub struct Pin {
    unknown: usize,
    value: f64,
}

impl Pin {
    fn is_current(&self, layout: &Layout) -> bool {
        self.unknown + 1 >= layout.vertices
    }
}

/// What the DC equations leave open, as far as the topology tells. Each is `(unknown, ±1)`.
pub struct Freedoms {
    /// Nodes with no DC path to the ground.
    islands: Vec<Vec<(usize, f64)>>,
    /// The inductors of each loop of inductors and voltage sources.
    loops: Vec<Vec<(usize, f64)>>,
}

impl Freedoms {
    pub fn new(layout: &Layout, pins: &[Pin]) -> Self {
        let mut is_held = vec![false; layout.size];
        pins.iter().for_each(|pin| is_held[pin.unknown] = true);
        // A held inductor is a current source.
        let free =
            || (layout.parts.iter()).filter(|part| part.branch.is_none_or(|row| !is_held[row]));
        let mut conducting = DisjointSets::new(layout.vertices);
        for part in free() {
            if !matches!(
                part.role,
                Role::Capacitor | Role::Current | Role::ControlledCurrent
            ) {
                conducting.join(part.ends);
            }
        }
        let (mut shorted, mut tree) = (DisjointSets::new(layout.vertices), Vec::new());
        for ends in pins
            .iter()
            .filter(|pin| !pin.is_current(layout))
            .map(|pin| [pin.unknown + 1, GROUND])
            .chain(stiff_edges(layout))
        {
            conducting.join(ends);
            if shorted.join(ends) {
                tree.push(Edge {
                    ends,
                    id: usize::MAX,
                });
            }
        }
        let mut links = Vec::new();
        for part in free().filter(|part| part.role == Role::Inductor) {
            let edge = Edge {
                ends: part.ends,
                id: part.branch.unwrap_or(usize::MAX),
            };
            if shorted.join(edge.ends) {
                tree.push(edge)
            } else {
                links.push(edge)
            }
        }
        let forest = (!links.is_empty()).then(|| Forest::new(layout.vertices, &tree));
        let inductors = |link: Edge| {
            let members = forest.iter().flat_map(|forest| forest.closed_loop(link));
            members.filter(|&(id, _)| id != usize::MAX).collect()
        };
        let islands = conducting.sets().into_iter().filter(|set| set[0] != GROUND);
        Self {
            islands: islands
                .map(|set| set.iter().map(|vertex| (vertex - 1, 1.0)).collect())
                .collect(),
            loops: links.into_iter().map(inductors).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.islands.is_empty() && self.loops.is_empty()
    }

    fn notices(&self, equations: &Equations) -> Vec<Diagnostic> {
        let notice = |groups: &[Vec<(usize, f64)>], cause: &str| {
            let firsts: Vec<_> = groups
                .iter()
                .map(|group| &equations.unknowns[group[0].0])
                .collect();
            let names = list(firsts.iter().map(|unknown| unknown.name.clone()));
            let message = format!("the operating point leaves {names} open: {cause}");
            firsts
                .first()
                .map(|first| Diagnostic::notice(message).at(&first.place))
        };
        let island =
            "there is no DC path to the ground, so the run starts with no net charge there";
        let circuit = "a loop of inductors and voltage sources has no resistance, so the run starts \
                       with no net flux around it";
        notice(&self.islands, island)
            .into_iter()
            .chain(notice(&self.loops, circuit))
            .collect()
    }
}

/// The parts that fix a voltage whatever their current.
fn stiff_edges(layout: &Layout) -> impl Iterator<Item = [Vertex; 2]> + '_ {
    let stiff = layout
        .parts
        .iter()
        .filter(|part| matches!(part.role, Role::Voltage | Role::VoltageByVoltage));
    stiff.map(|part| part.ends)
}

/// The `.ic` cards that can be obeyed. Of two for one node the later counts.
pub fn pins(circuit: &Circuit, layout: &Layout, notices: &mut Vec<Diagnostic>) -> Vec<Pin> {
    let mut fixed = layout.joined_by(|role| matches!(role, Role::Voltage | Role::VoltageByVoltage));
    let mut pins = Vec::new();
    for initial in circuit.initial_voltages.iter().rev() {
        let vertex = layout.vertex_of[initial.node];
        if fixed.join([vertex, GROUND]) {
            pins.push(Pin {
                unknown: vertex - 1,
                value: initial.volts,
            });
        } else {
            let message = format!(
                "this .ic has no effect on node {}: a voltage source or a later .ic sets it",
                circuit.nodes[initial.node]
            );
            notices.push(Diagnostic::notice(message).at(&initial.place));
        }
    }
    if !circuit.held_inductors.is_empty() {
        pin_currents(circuit, layout, &mut pins, notices);
    }
    pins
}

fn pin_currents(
    circuit: &Circuit,
    layout: &Layout,
    pins: &mut Vec<Pin>,
    notices: &mut Vec<Diagnostic>,
) {
    let mut is_held = vec![false; circuit.elements.len()];
    circuit
        .held_inductors
        .iter()
        .for_each(|&id| is_held[id] = true);
    let (mut held, mut joined) = (Vec::new(), DisjointSets::new(layout.vertices));
    for part in layout
        .parts
        .iter()
        .filter(|part| part.role != Role::Current)
    {
        match part.role == Role::Inductor && is_held[part.element] {
            true => held.push(part),
            false => drop(joined.join(part.ends)),
        }
    }
    for part in held {
        let element = &circuit.elements[part.element];
        if joined.join(part.ends) {
            let message = format!(
                "the .ic of {} has no effect: a current source or another .ic sets its current",
                element.name
            );
            notices.push(Diagnostic::notice(message).at(&element.place));
        } else if let (
            ElementKind::Inductor {
                initial: Some(value),
                ..
            },
            Some(unknown),
        ) = (&element.kind, part.branch)
        {
            pins.push(Pin {
                unknown,
                value: *value,
            });
        }
    }
}

/// The point with the pins held, and notices on what had to be chosen. `None` if there is none.
pub fn bordered(
    equations: &Equations,
    layout: &Layout,
    pins: &[Pin],
) -> Option<(Vec<f64>, Vec<Diagnostic>)> {
    let freedoms = Freedoms::new(layout, pins);
    // A regular G has no freedoms of its own, but holding a node can still close a loop, and holding
    // a current can open a path.
    let islands = if equations.has_dc_inverse && !pins.iter().any(|pin| pin.is_current(layout)) {
        Vec::new()
    } else {
        freedoms.islands
    };
    let freedoms = Freedoms {
        islands,
        ..freedoms
    };

    // The borders of a mesh of inductors fill the factors, which a circuit at rest can do without.
    if equations.is_certain && pins.is_empty() && max_abs(&equations.bias) == 0.0 {
        return Some((vec![0.0; equations.size()], freedoms.notices(equations)));
    }

    let mut terms: Vec<_> = equations.g.entries_dd().collect();
    let mut input = equations.bias.clone();
    let mut border = |entries: &mut dyn Iterator<Item = (usize, DoubleDouble)>, value: f64| {
        let line = input.len();
        terms.extend(entries.flat_map(|(k, entry)| [(k, line, entry), (line, k, entry)]));
        input.push(value);
    };
    for pin in pins {
        border(&mut [(pin.unknown, 1.0.into())].into_iter(), pin.value);
    }
    for null in freedoms.islands.iter().chain(&freedoms.loops) {
        let stored =
            |&(k, sign): &(usize, f64)| equations.c.column_dd(k).map(move |(i, c)| (i, c * sign));
        border(&mut null.iter().flat_map(stored), 0.0);
    }
    let solver = Solver::new(Sparse::from_terms(input.len(), &terms))
        .and_then(Solver::verified)
        .ok()?;
    let mut point = solver.solve_refined(&input);
    point.truncate(equations.size());
    Some((point, freedoms.notices(equations)))
}
