//! A heat map with a cell for each node. It shows a mesh whose nodes are named `n{row}_{column}`,
//! or an overview of any other large circuit.

use super::{is_probed, markup::path, parts::waveform_of};
use crate::netlist::{Circuit, GROUND, NodeId};
use std::collections::BTreeMap;

const WIDTH: i32 = 300;
const MAX_HEIGHT: f64 = 190.0;
/// A coloured mesh shows its wires only if its cells are at least this large.
const MIN_WIRED_CELL: f64 = 9.0;
/// In an overview, each node gets a dot if its cell is at least this tall.
const MIN_DOTTED_CELL: f64 = 2.9;
/// At most this many probes are ringed. A deck that names none probes every node, and the rings
/// would hide the map.
const MAX_RINGS: usize = 12;

pub struct NodeMap {
    pub columns: usize,
    pub rows: usize,
    /// The node of each cell, row by row. `GROUND` marks an empty cell.
    pub nodes: Vec<NodeId>,
    /// Whether the nodes were placed by `overview`, and not by their names.
    pub is_overview: bool,
    /// The width and the height of a cell, which in a mesh is square.
    cell: [f64; 2],
}

impl NodeMap {
    /// The map of a mesh, if the nodes' names fill a rectangle of at least two by two.
    pub fn of_mesh(circuit: &Circuit) -> Option<Self> {
        let place = |(node, name): (NodeId, &String)| {
            let (row, column) = name.strip_prefix('n')?.split_once('_')?;
            Some(([row.parse::<u16>().ok()?, column.parse().ok()?], node))
        };
        let places: BTreeMap<_, _> = circuit.nodes.iter().enumerate().filter_map(place).collect();
        let count = |axis: usize| {
            let along = || places.keys().map(|place| usize::from(place[axis]));
            Some(along().max()? - along().min()? + 1)
        };
        let (rows, columns) = (count(0)?, count(1)?);
        let is_full = rows.checked_mul(columns) == Some(places.len());
        (rows >= 2 && columns >= 2 && is_full)
            .then(|| Self::new(columns, places.into_values().collect(), false))
    }

    pub(super) fn new(columns: usize, nodes: Vec<NodeId>, is_overview: bool) -> Self {
        let rows = nodes.len() / columns;
        let width = f64::from(WIDTH) / columns as f64;
        let height = width.min(MAX_HEIGHT / rows as f64);
        Self {
            columns,
            rows,
            nodes,
            is_overview,
            cell: [if is_overview { width } else { height }, height],
        }
    }

    pub fn size(&self) -> [f64; 2] {
        [WIDTH.into(), self.cell[1] * self.rows as f64]
    }

    /// The node of a cell, which is counted row by row.
    pub fn node(&self, cell: usize) -> Option<NodeId> {
        self.nodes.get(cell).copied().filter(|&node| node != GROUND)
    }

    /// The SVG of the wires, the sources, the pads and the probes. A fine mesh that is to be
    /// coloured has no wires.
    pub fn markup(&self, circuit: &Circuit, is_coloured: bool) -> String {
        let is_wired = self.cell[1] >= MIN_WIRED_CELL || self.is_overview || !is_coloured;
        let mut cells = vec![None; circuit.nodes.len()];
        for (cell, &node) in self.nodes.iter().enumerate() {
            cells[node] = (node != GROUND).then_some(cell);
        }
        // Two elements in series through a node outside the mesh count as one wire.
        let mut outer_neighbours: BTreeMap<NodeId, Vec<NodeId>> = BTreeMap::new();
        let (mut links, mut loads) = (Vec::new(), String::new());
        for element in &circuit.elements {
            let [a, b] = element.nodes;
            if waveform_of(&element.kind).is_some() {
                let ends = [a, b].into_iter().filter_map(|node| cells[node]);
                loads.extend(ends.map(|cell| self.mark(cell, "m-4 -3h8l-4 7z")));
            }
            links.push([a, b]);
            for (node, other) in [(a, b), (b, a)] {
                if node != GROUND && cells[node].is_none() {
                    outer_neighbours.entry(node).or_default().push(other);
                }
            }
        }
        let series_links = outer_neighbours
            .values()
            .filter_map(|ends| <[_; 2]>::try_from(&ends[..]).ok());
        let to_ground = series_links.clone().filter(|ends| ends.contains(&GROUND));
        let pads: String = (to_ground.flatten().filter_map(|node| cells[node]))
            .filter(|_| !self.is_overview)
            .map(|cell| self.mark(cell, "m-3 -3h6v6h-6z"))
            .collect();
        let wire = |[a, b]: [NodeId; 2]| {
            let ([x, y], [to_x, to_y]) = (self.centre(cells[a]?), self.centre(cells[b]?));
            is_wired.then(|| format!("M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}"))
        };
        let wires: String = links
            .into_iter()
            .chain(series_links)
            .filter_map(wire)
            .collect();

        let mut markup = format!(
            r#"<rect class="circuit-edge" x="{:.1}" width="{:.1}" height="{:.1}"/><path class="circuit-mesh" stroke-width="{:.2}" d="{wires}"/><path class="circuit-mark" d="{pads}"><title>A pad: the mesh is fed here</title></path><path class="circuit-mark" d="{loads}"><title>A source</title></path>"#,
            self.left(),
            self.cell[0] * self.columns as f64,
            self.size()[1],
            (self.cell[1] / 5.0).min(0.7),
        );
        if self.is_overview && self.cell[1] >= MIN_DOTTED_CELL {
            let used = (0..self.nodes.len()).filter(|&cell| self.node(cell).is_some());
            let dots = String::from_iter(used.map(|cell| self.mark(cell, "m-1 -1h2v2h-2z")));
            markup += &path("circuit-dot", &dots);
        }
        let probed = (0..self.nodes.len()).filter(|&cell| {
            is_coloured && self.node(cell).is_some_and(|it| is_probed(circuit, it))
        });
        for cell in probed.take(MAX_RINGS) {
            let [x, y] = self.centre(cell);
            for class in ["circuit-probe-border", "circuit-probe"] {
                markup += &format!(r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="7"/>"#);
            }
        }
        markup
    }

    fn left(&self) -> f64 {
        (f64::from(WIDTH) - self.cell[0] * self.columns as f64) / 2.0
    }

    fn centre(&self, cell: usize) -> [f64; 2] {
        let [x, y] = [cell % self.columns, cell / self.columns].map(|n| n as f64 + 0.5);
        [self.left() + x * self.cell[0], y * self.cell[1]]
    }

    fn mark(&self, cell: usize, strokes: &str) -> String {
        let [x, y] = self.centre(cell);
        format!("M{x:.1} {y:.1}{strokes}")
    }
}

/// Pointing and colouring, which only the page does.
#[cfg(feature = "explorer")]
impl NodeMap {
    pub fn cell_at(&self, [x, y]: [f64; 2]) -> Option<usize> {
        let [column, row] = [(x - self.left()) / self.cell[0], y / self.cell[1]].map(f64::floor);
        let inside =
            (0.0..self.columns as f64).contains(&column) && (0.0..self.rows as f64).contains(&row);
        inside.then(|| row as usize * self.columns + column as usize)
    }

    /// The neighbouring cell, or the same one at an edge.
    pub fn neighbour(&self, cell: usize, [right, down]: [isize; 2]) -> usize {
        let column = (cell % self.columns).saturating_add_signed(right);
        let row = (cell / self.columns).saturating_add_signed(down);
        row.min(self.rows - 1) * self.columns + column.min(self.columns - 1)
    }

    /// The SVG of the cells, coloured by their nodes' levels, which run from −1 to 1.
    pub(super) fn heat_map(&self, level: &dyn Fn(NodeId) -> Option<f64>) -> String {
        /// Shades on each side of zero. Cells of one shade share a path, which keeps a large mesh quick.
        const SHADES: f64 = 24.0;

        let mut paths: BTreeMap<i32, String> = BTreeMap::new();
        for (cell, &node) in self.nodes.iter().enumerate() {
            if let Some(level) = level(node).filter(|_| node != GROUND) {
                let (column, row) = (cell % self.columns, cell / self.columns);
                *paths.entry((level * SHADES).round() as i32).or_default() +=
                    &format!("M{column} {row}h1v1h-1z");
            }
        }
        let path = |(step, cells): (i32, String)| {
            let fill = super::overlay::shade(f64::from(step) / SHADES);
            format!(r#"<path {fill} d="{cells}"/>"#)
        };
        format!(
            r#"<g shape-rendering="crispEdges" transform="translate({:.1}) scale({} {})">{}</g>"#,
            self.left(),
            self.cell[0],
            self.cell[1],
            String::from_iter(paths.into_iter().map(path)),
        )
    }

    /// A box around one cell.
    pub fn cursor(&self, cell: usize) -> String {
        let side = self.cell[1].max(MIN_WIRED_CELL);
        let [x, y] = self.centre(cell).map(|centre| centre - side / 2.0);
        format!(
            r#"<rect class="circuit-cursor" x="{x:.1}" y="{y:.1}" width="{side:.1}" height="{side:.1}"/>"#
        )
    }
}
