//! The DC operating point, also where `G` is singular or `.ic` holds some nodes.
//!
//! Each null vector `n` of `G` is a charge or a flux that the circuit conserves. It is set to
//! zero, as it would be after power-up, by bordering `G` with `C n` and `nᵀC`.

use super::Equations;
use super::checks::list;
use super::graph::{DisjointSets, Edge, Forest};
use super::layout::{Layout, Role, Vertex};
use crate::linalg::{Solver, Sparse, Wide};
use crate::netlist::{Circuit, Diagnostic, GROUND};

/// A vertex that `.ic` holds during the operating point.
pub struct Pin {
    pub vertex: Vertex,
    pub volts: f64,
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
        let mut conducting = layout.joined_by(|role| {
            !matches!(
                role,
                Role::Capacitor | Role::Current | Role::ControlledCurrent
            )
        });
        let (mut shorted, mut tree) = (DisjointSets::new(layout.vertices), Vec::new());
        for ends in pins
            .iter()
            .map(|pin| [pin.vertex, GROUND])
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
        for part in layout
            .parts
            .iter()
            .filter(|part| part.role == Role::Inductor)
        {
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
                vertex,
                volts: initial.volts,
            });
        } else {
            let message = format!(
                "this .ic has no effect on node {}: a voltage source or a later .ic sets it",
                circuit.nodes[initial.node]
            );
            notices.push(Diagnostic::notice(message).at(&initial.place));
        }
    }
    pins
}

/// The point with the pins held, and notices on what had to be chosen. `None` if there is none.
pub fn bordered(
    equations: &Equations,
    layout: &Layout,
    pins: &[Pin],
) -> Option<(Vec<f64>, Vec<Diagnostic>)> {
    let freedoms = Freedoms::new(layout, pins);
    // A regular G has no freedoms of its own, but holding a node can still close a loop.
    let islands = if equations.has_dc_inverse {
        Vec::new()
    } else {
        freedoms.islands
    };
    let freedoms = Freedoms {
        islands,
        ..freedoms
    };

    let mut terms: Vec<_> = equations.g.wide_entries().collect();
    let mut input = equations.bias.clone();
    let mut border = |entries: &mut dyn Iterator<Item = (usize, Wide)>, value: f64| {
        let line = input.len();
        terms.extend(entries.flat_map(|(k, entry)| [(k, line, entry), (line, k, entry)]));
        input.push(value);
    };
    for pin in pins {
        border(&mut [(pin.vertex - 1, 1.0.into())].into_iter(), pin.volts);
    }
    for null in freedoms.islands.iter().chain(&freedoms.loops) {
        let stored =
            |&(k, sign): &(usize, f64)| equations.c.wide_column(k).map(move |(i, c)| (i, c * sign));
        border(&mut null.iter().flat_map(stored), 0.0);
    }
    let solver = Solver::new(Sparse::from_terms(input.len(), &terms))
        .and_then(Solver::verified)
        .ok()?;
    let mut point = solver.solve_refined(&input);
    point.truncate(equations.size());
    Some((point, freedoms.notices(equations)))
}
