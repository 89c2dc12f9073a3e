//! The whole circuit on one grid, with its connected components side by side, starting from the
//! input.

use super::{
    branch::Branch,
    placement,
    reduction::{ReducedGraph, Vertex},
    routing::{GRID_SIZE, Graph, THROUGH_A_BOX, VertexInfo},
};
use crate::netlist::{ElementId, ElementKind, NodeId};
use crate::schematic::symbols::Symbol;

/// A vertex as drawn: a vertical line from row `top` to row `bottom`, where its shunts start.
#[derive(Clone, Debug, Default)]
pub(super) struct VertexBar {
    pub vertex: Vertex,
    pub column: usize,
    pub top: usize,
    pub bottom: usize,
    /// The row of the node's name.
    pub label_row: usize,
    /// An edge straight down to another bar, and the row where it ends.
    pub vertical_edge: Option<(Branch, usize)>,
    /// Whether another bar's vertical edge ends on this one.
    pub is_below_edge: bool,
    /// Whether its last shunt faces the next bar's first, as the coils of a transformer do.
    pub faces_next: bool,
    /// Whether a wire continues from here to another strip, so that all else must keep to one side.
    pub is_continuation: bool,
    /// Identifies the connected component. The bars of one component share a ground rail.
    pub component: usize,
}

/// An edge along one row, between two bars, from left to right.
#[derive(Clone, Debug)]
pub(super) struct HorizontalEdge {
    pub ends: [usize; 2],
    pub row: usize,
    pub branch: Branch,
    pub port: String,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Grid {
    pub bars: Vec<VertexBar>,
    pub edges: Vec<HorizontalEdge>,
    pub columns: usize,
    pub reference: NodeId,
}

impl VertexBar {
    /// The last row that the bar or its vertical edge touches.
    pub fn last_row(&self) -> usize {
        self.vertical_edge
            .as_ref()
            .map_or(self.bottom, |vertical_edge| vertical_edge.1)
    }
}

impl Grid {
    /// Places every component, or returns `None` if a wire would have to pass behind a box.
    pub fn new(reduced: &ReducedGraph) -> Option<Self> {
        let mut grid = Self {
            reference: reduced.reference,
            ..Self::default()
        };
        let mut waiting = reduced.inputs.clone();
        waiting.extend((0..reduced.vertices.len()).filter(|&it| reduced.is_used(it)));
        let mut primary: Option<(usize, usize)> = None;
        while let Some(&first) = waiting.first() {
            // A transformer's secondary comes straight after its primary.
            let start = primary.map_or(first, |(_, secondary)| secondary);
            let component = reduced.component(start);
            let members = Vec::from_iter(component.iter().map(|it| it.0));
            waiting.retain(|vertex| !members.contains(vertex));
            let windings = members.iter().rev().find_map(|&vertex| {
                // A coil faces one way only.
                let shunts = reduced.vertices[vertex].shunts.iter();
                let coils =
                    shunts.filter(|it| it.any_part(&|id| reduced.part_list.part(id).is_coupled));
                let is_free = primary.is_none() || vertex != start || coils.count() > 1;
                let other = waiting
                    .iter()
                    .find(|&&it| is_free && coupled_vertices(reduced, [vertex, it]).is_some());
                Some([vertex, *other?])
            });
            let graph = graph(
                reduced,
                &component,
                windings.map(|it| it[0]).or(reduced.output),
            );
            let offset = grid.bars.len();
            grid.add(reduced, &members, &graph)?;
            if let Some((bar, _)) = primary {
                grid.align_coils(reduced, [bar, offset]);
            }
            primary = windings.and_then(|[own, other]| {
                Some((offset + members.iter().position(|&it| it == own)?, other))
            });
        }
        Some(grid)
    }

    fn add(&mut self, reduced: &ReducedGraph, members: &[usize], graph: &Graph) -> Option<()> {
        let (cells, routing) = placement::place(graph).filter(|it| it.1.cost < THROUGH_A_BOX)?;
        // The components are aligned at the bottom row.
        let rows = cells
            .iter()
            .map(|cell| cell[1])
            .chain(routing.rows.iter().flatten().copied());
        let row_offset = GRID_SIZE - 1 - rows.max()?;
        let (offset, columns) = (self.bars.len(), self.columns);
        for (index, &vertex) in members.iter().enumerate() {
            let [column, own] = cells[index];
            let routes = graph.edges.iter().zip(&routing.rows);
            let taps = routes
                .filter(|it| it.0.contains(&index))
                .map(|it| it.1.unwrap_or(own));
            let mut taps = Vec::from_iter(taps);
            let info = graph.vertices[index];
            taps.extend((info.has_shunts && !info.is_box).then_some(own));
            let [top, bottom] =
                [taps.iter().min(), taps.iter().max()].map(|it| it.unwrap_or(&own) + row_offset);
            self.columns = self.columns.max(columns + column + 1);
            self.bars.push(VertexBar {
                vertex: reduced.vertices[vertex].clone(),
                column: columns + column,
                top,
                bottom,
                label_row: if taps.contains(&own) && !info.has_shunts {
                    own + row_offset
                } else {
                    bottom
                },
                component: offset,
                ..VertexBar::default()
            });
        }
        let edges = reduced
            .edges
            .iter()
            .filter(|it| members.contains(&it.ends[0]));
        for ((edge, &[mut a, mut b]), row) in edges.zip(&graph.edges).zip(routing.rows) {
            let mut branch = edge.branch.clone();
            if cells[a] > cells[b] {
                (a, b) = (b, a);
                branch.reverse();
            }
            let ends = [a + offset, b + offset];
            if let Some(row) = row {
                let (row, port) = (row + row_offset, edge.port.clone());
                self.edges.push(HorizontalEdge {
                    ends,
                    row,
                    branch,
                    port,
                });
            } else {
                self.bars[ends[0]].vertical_edge = Some((branch, self.bars[ends[1]].top));
                self.bars[ends[1]].is_below_edge = true;
            }
        }
        Some(())
    }

    /// Reorders two bars' shunts so that their coupled coils are neighbours, if nothing stands
    /// between the bars.
    fn align_coils(&mut self, reduced: &ReducedGraph, [left, right]: [usize; 2]) {
        let (first, second) = (&self.bars[left], &self.bars[right]);
        let are_neighbours = first.column + 1 == second.column && first.bottom == second.bottom;
        let coils = coupled_shunts(reduced, [&first.vertex, &second.vertex]);
        if let Some([primary, secondary]) =
            coils.filter(|_| are_neighbours && second.vertical_edge.is_none())
        {
            self.bars[left].vertex.shunts[primary..].rotate_left(1);
            self.bars[left].faces_next = true;
            self.bars[right].vertex.shunts[..=secondary].rotate_right(1);
        }
    }
}

fn coupled_vertices(reduced: &ReducedGraph, vertices: [usize; 2]) -> Option<[usize; 2]> {
    coupled_shunts(reduced, vertices.map(|it| &reduced.vertices[it]))
}

/// The index of a shunt of each vertex, such that the two shunts hold coils that are coupled.
fn coupled_shunts(reduced: &ReducedGraph, vertices: [&Vertex; 2]) -> Option<[usize; 2]> {
    let shunt = |side: usize, coil: ElementId| {
        let any_part =
            |it: &Branch| !matches!(it, Branch::Bridge(..)) && it.any_part(&|id| id == coil);
        vertices[side].shunts.iter().position(any_part)
    };
    let pair = |[a, b]: [ElementId; 2]| Some([shunt(0, a)?, shunt(1, b)?]);
    let mut coils = reduced.circuit.couplings.iter().map(|it| it.inductors);
    coils.find_map(|[a, b]| pair([a, b]).or_else(|| pair([b, a])))
}

/// One component as the graph that `placement` takes, with its vertices numbered in breadth-first
/// order.
fn graph(reduced: &ReducedGraph, component: &[(usize, usize)], output: Option<usize>) -> Graph {
    let index = |vertex: usize| component.iter().position(|it| it.0 == vertex);
    let pair = |[a, b]: [usize; 2]| Some([index(a)?, index(b)?]).filter(|_| a != b);
    let info = |&(vertex, distance): &(usize, usize)| VertexInfo {
        distance,
        has_shunts: !reduced.vertices[vertex].shunts.is_empty(),
        is_box: reduced.vertices[vertex].instance.is_some(),
    };
    let farthest =
        matches!(component, [.., before, last] if before.1 < last.1).then(|| component.len() - 1);
    let mut controls = Vec::new();
    for element in &reduced.circuit.elements {
        if let ElementKind::Vcvs { control, .. } | ElementKind::Vccs { control, .. } = element.kind
        {
            let driven = element.nodes[usize::from(element.nodes[0] == reduced.reference)];
            controls.extend(control.into_iter().filter_map(|node| pair([node, driven])));
        }
    }
    let edges = reduced.edges.iter().filter(|it| pair(it.ends).is_some());
    let is_capacitor = |id| reduced.part_list.part(id).symbol == Symbol::Capacitor;
    Graph {
        is_capacitive: edges.map(|it| it.branch.any_part(&is_capacitor)).collect(),
        vertices: component.iter().map(info).collect(),
        edges: reduced
            .edges
            .iter()
            .filter_map(|it| pair(it.ends))
            .collect(),
        output: output.and_then(index).or(farthest).filter(|&it| it != 0),
        controls,
    }
}
