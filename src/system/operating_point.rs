//! The DC operating point, also where `G` is singular or `.ic` holds some unknowns.
//!
//! Each null vector `n` of `G` is a charge or a flux that the circuit conserves. It is set to
//! zero, as it would be after power-up, by bordering `G` with `C n` and `nᵀC`.

use super::Equations;
use super::checks::join_names;
use super::graph::{DisjointSets, Edge, Forest};
use super::layout::{Layout, Role, Vertex};
use crate::linalg::{DoubleDouble, Solver, Sparse, max_abs};
use crate::netlist::{Circuit, Diagnostic, ElementKind, GROUND};

/// A node's voltage or an inductor's current that `.ic` holds during the operating point.
pub(super) struct Constraint {
    unknown: usize,
    value: f64,
}

impl Constraint {
    fn is_current(&self, layout: &Layout) -> bool {
        self.unknown + 1 >= layout.vertices
    }
}

/// A basis of the null space of `G`, as far as the topology tells. Each vector is a list of
/// `(unknown, ±1)`.
pub(super) struct NullSpace {
    /// Each group of nodes with no DC path to the ground.
    islands: Vec<Vec<(usize, f64)>>,
    /// The inductors of each loop of inductors and voltage sources.
    loops: Vec<Vec<(usize, f64)>>,
}

impl NullSpace {
    pub(super) fn new(layout: &Layout, constraints: &[Constraint]) -> Self {
        let mut is_held = vec![false; layout.size];
        constraints
            .iter()
            .for_each(|constraint| is_held[constraint.unknown] = true);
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
        for ends in constraints
            .iter()
            .filter(|constraint| !constraint.is_current(layout))
            .map(|constraint| [constraint.unknown + 1, GROUND])
            .chain(voltage_source_edges(layout))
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
            let members = forest
                .iter()
                .flat_map(|forest| forest.fundamental_loop(link));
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

    pub(super) fn is_empty(&self) -> bool {
        self.islands.is_empty() && self.loops.is_empty()
    }

    fn notices(&self, equations: &Equations) -> Vec<Diagnostic> {
        let notice = |groups: &[Vec<(usize, f64)>], cause: &str| {
            let firsts: Vec<_> = groups
                .iter()
                .map(|group| &equations.unknowns[group[0].0])
                .collect();
            let names = join_names(firsts.iter().map(|unknown| unknown.name.clone()));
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

/// The edges that fix a voltage whatever their current.
fn voltage_source_edges(layout: &Layout) -> impl Iterator<Item = [Vertex; 2]> + '_ {
    let sources = layout
        .parts
        .iter()
        .filter(|part| matches!(part.role, Role::Voltage | Role::Vcvs));
    sources.map(|part| part.ends)
}

/// The constraints from the `.ic` cards that can be obeyed. Of two for one node the later counts.
pub(super) fn constraints(
    circuit: &Circuit,
    layout: &Layout,
    notices: &mut Vec<Diagnostic>,
) -> Vec<Constraint> {
    let mut fixed = layout.joined_by(|role| matches!(role, Role::Voltage | Role::Vcvs));
    let mut constraints = Vec::new();
    for initial in circuit.initial_voltages.iter().rev() {
        let vertex = layout.vertex_of[initial.node];
        if fixed.join([vertex, GROUND]) {
            constraints.push(Constraint {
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
        constrain_currents(circuit, layout, &mut constraints, notices);
    }
    constraints
}

fn constrain_currents(
    circuit: &Circuit,
    layout: &Layout,
    constraints: &mut Vec<Constraint>,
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
            constraints.push(Constraint {
                unknown,
                value: *value,
            });
        }
    }
}

/// Solves `G x = u(0)`, bordered by the constraints and the null vectors. Returns the point, and
/// notices on what was set to zero. `None` if that system is singular.
pub(super) fn solve_bordered(
    equations: &Equations,
    layout: &Layout,
    constraints: &[Constraint],
) -> Option<(Vec<f64>, Vec<Diagnostic>)> {
    let null_space = NullSpace::new(layout, constraints);
    // A regular G has no null space, but holding a node can still close a loop, and holding a current
    // can cut a DC path.
    let islands = if equations.has_dc_inverse
        && !constraints
            .iter()
            .any(|constraint| constraint.is_current(layout))
    {
        Vec::new()
    } else {
        null_space.islands
    };
    let null_space = NullSpace {
        islands,
        ..null_space
    };

    // With no bias the point is zero. This avoids the fill-in that the borders of a mesh of inductors cause.
    if equations.is_structure_exact && constraints.is_empty() && max_abs(&equations.bias) == 0.0 {
        return Some((vec![0.0; equations.size()], null_space.notices(equations)));
    }

    let mut terms: Vec<_> = equations.g.entries_dd().collect();
    let mut input = equations.bias.clone();
    let mut border = |entries: &mut dyn Iterator<Item = (usize, DoubleDouble)>, value: f64| {
        let line = input.len();
        terms.extend(entries.flat_map(|(k, entry)| [(k, line, entry), (line, k, entry)]));
        input.push(value);
    };
    for constraint in constraints {
        border(
            &mut [(constraint.unknown, 1.0.into())].into_iter(),
            constraint.value,
        );
    }
    for null in null_space.islands.iter().chain(&null_space.loops) {
        let stored =
            |&(k, sign): &(usize, f64)| equations.c.column_dd(k).map(move |(i, c)| (i, c * sign));
        border(&mut null.iter().flat_map(stored), 0.0);
    }
    let solver = Solver::new(Sparse::from_terms(input.len(), &terms))
        .and_then(Solver::verified)
        .ok()?;
    let mut point = solver.solve_refined(&input);
    point.truncate(equations.size());
    Some((point, null_space.notices(equations)))
}
