//! Routes a graph's edges between vertices that are placed on a grid, and gives the drawing a cost.
//!
//! A vertex is a vertical bar in its column, as long as its edges need. An edge runs horizontally
//! along one row between two bars, or vertically between two vertices of one column.

/// The number of rows and of columns. A set of either is the bits of a `u64`.
pub(super) const GRID_SIZE: usize = 64;

// The terms of the cost, in units of half the step from one column to the next.
const COLUMN_STEP: i32 = 2;
const BEND: i32 = 5;
const VERTICAL_EDGE: i32 = 2;
/// A vertical edge to the output, or to a vertex that has shunts.
const AWKWARD_VERTICAL_EDGE: i32 = 9;
/// A graph with this many independent loops looks like a mesh, where no vertical edge is awkward.
const MIN_MESH_LOOPS: usize = 3;
/// A vertical edge with no capacitor. This keeps the two rails of a ladder horizontal, and its
/// capacitors vertical.
const NON_CAPACITIVE_VERTICAL_EDGE: i32 = 2;
const CROSSING: i32 = 24;
/// An edge that runs below both its ends.
const ROUTED_BELOW: i32 = 3;
/// A vertex whose shunts cannot reach the common ground rail.
const OFF_THE_RAIL: i32 = 8;
/// Each row that has a vertex.
const ROW_USED: i32 = 2;
/// An edge whose end farther from the input is on the left.
const BACKWARD_EDGE: i32 = 3;
/// A controlling node that is not left of the source that it controls.
const BACKWARD_CONTROL: i32 = 8;
const BEFORE_THE_INPUT: i32 = 9;
const AFTER_THE_OUTPUT: i32 = 3;
/// A wire behind a box would seem to end at it. A routing that costs this much is of no use.
pub(super) const THROUGH_A_BOX: i32 = 1_000_000;

/// A column and a row.
pub(super) type Cell = [usize; 2];

/// A connected graph to be placed. Vertex 0 is the input.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Graph {
    pub vertices: Vec<VertexInfo>,
    pub edges: Vec<[usize; 2]>,
    /// For each edge, whether it holds a capacitor.
    pub is_capacitive: Vec<bool>,
    pub output: Option<usize>,
    /// Pairs of a controlling vertex and the vertex of the source that it controls.
    pub controls: Vec<[usize; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct VertexInfo {
    /// The number of edges from the input.
    pub distance: usize,
    pub has_shunts: bool,
    pub is_box: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Routing {
    pub cost: i32,
    /// Each edge's row; `None` for a vertical edge.
    pub rows: Vec<Option<usize>>,
    /// Each vertex's first and last row.
    row_ranges: Vec<[usize; 2]>,
    /// The edges, shortest first, each as a sort key with its index in the lowest bits.
    order: Vec<usize>,
}

/// The occupied parts of the grid, as bit sets: of columns for each row, or of rows for each
/// column.
struct Occupancy {
    /// By row: the gaps that an edge runs through, each numbered by the column on its left.
    gaps: [u64; GRID_SIZE],
    /// By row: the cells of vertices, and those where an edge meets a bar.
    corners: [u64; GRID_SIZE],
    /// By row: the cells on a bar or a vertical edge.
    verticals: [u64; GRID_SIZE],
    /// By column: the cells on a bar or a vertical edge.
    lines: [u64; GRID_SIZE],
    /// By column: the cells that a horizontal edge passes through.
    passing: [u64; GRID_SIZE],
}

/// The bit set of the range `from..to`.
fn bits(from: usize, to: usize) -> u64 {
    let below = |bit: usize| if bit < GRID_SIZE { (1 << bit) - 1 } else { !0 };
    below(to) & !below(from)
}

impl Occupancy {
    fn add_vertical(&mut self, column: usize, from: usize, to: usize) {
        self.lines[column] |= bits(from, to);
        for row in from..to {
            self.verticals[row] |= 1 << column;
        }
    }
}

impl Routing {
    /// Routes the edges greedily, shortest first, and sets `cost` and `rows`. Returns false if
    /// vertices or lines collide, or if the cost would pass `limit`.
    pub fn route(&mut self, graph: &Graph, cells: &[Cell], limit: i32) -> bool {
        let mut occupied = Occupancy {
            gaps: [0; GRID_SIZE],
            corners: [0; GRID_SIZE],
            verticals: [0; GRID_SIZE],
            lines: [0; GRID_SIZE],
            passing: [0; GRID_SIZE],
        };
        self.cost = 0;
        self.row_ranges.clear();
        for &[column, row] in cells {
            if occupied.corners[row] >> column & 1 == 1 {
                return false;
            }
            occupied.corners[row] |= 1 << column;
            occupied.add_vertical(column, row, row + 1);
            self.row_ranges.push([row; 2]);
        }
        self.sort_edges(graph, cells);
        for at in 0..self.order.len() {
            if self.cost > limit {
                return false;
            }
            let edge = self.order[at] % GRID_SIZE;
            let [mut a, mut b] = graph.edges[edge];
            if cells[a] > cells[b] {
                (a, b) = (b, a);
            }
            if cells[a][0] == cells[b][0] {
                let ([column, top], [_, bottom]) = (cells[a], cells[b]);
                let is_at_box = graph.vertices[a].is_box || graph.vertices[b].is_box;
                if is_at_box || occupied.lines[column] & bits(top + 1, bottom) != 0 {
                    return false;
                }
                occupied.add_vertical(column, top + 1, bottom);
                let is_awkward = graph.edges.len() < cells.len() + MIN_MESH_LOOPS - 1
                    && [a, b]
                        .iter()
                        .any(|&it| graph.vertices[it].has_shunts || graph.output == Some(it));
                self.cost += if is_awkward {
                    AWKWARD_VERTICAL_EDGE
                } else {
                    VERTICAL_EDGE
                } + (bottom - top) as i32 / 2;
                self.cost += NON_CAPACITIVE_VERTICAL_EDGE * i32::from(!graph.is_capacitive[edge]);
                self.rows[edge] = None;
            } else if let Some(row) = self.route_horizontal(graph, cells, [a, b], &mut occupied) {
                self.rows[edge] = Some(row);
            } else {
                return false;
            }
        }
        self.add_placement_cost(graph, cells, &occupied);
        self.cost <= limit
    }

    /// Sorts the edges by horizontal length, so that vertical ones come first and long ones can
    /// arch over short ones, and adds the lengths to the cost. An insertion sort suits an order
    /// that changes little from one call to the next.
    fn sort_edges(&mut self, graph: &Graph, cells: &[Cell]) {
        if self.order.is_empty() {
            self.order.extend(0..graph.edges.len());
            self.rows.resize(graph.edges.len(), None);
        }
        for mut at in 0..self.order.len() {
            let edge = self.order[at] % GRID_SIZE;
            let (a, b) = (cells[graph.edges[edge][0]], cells[graph.edges[edge][1]]);
            let length = a[0].abs_diff(b[0]);
            self.cost += COLUMN_STEP * length as i32;
            self.order[at] = (length * GRID_SIZE + a[1].abs_diff(b[1])) * GRID_SIZE + edge;
            while at > 0 && self.order[at - 1] > self.order[at] {
                self.order.swap(at - 1, at);
                at -= 1;
            }
        }
    }

    /// Routes an edge from left to right along the cheapest free row, and returns that row.
    fn route_horizontal(
        &mut self,
        graph: &Graph,
        cells: &[Cell],
        ends: [usize; 2],
        occupied: &mut Occupancy,
    ) -> Option<usize> {
        let [[left, first], [right, second]] = ends.map(|vertex| cells[vertex]);
        let (gaps, inner) = (bits(left, right), bits(left + 1, right));
        let (top, bottom) = (first.min(second), first.max(second));
        // The rows that the bars of both ends can be extended to.
        let (mut highest, mut end) = (0, GRID_SIZE);
        for vertex in ends {
            let (lines, [from, to]) = (occupied.lines[cells[vertex][0]], self.row_ranges[vertex]);
            highest = highest.max(GRID_SIZE - (lines & bits(0, from)).leading_zeros() as usize);
            end = end.min((lines & bits(to + 1, GRID_SIZE)).trailing_zeros() as usize);
        }
        let row_cost = |row: usize| {
            if row < highest
                || row >= end
                || occupied.gaps[row] & gaps != 0
                || occupied.corners[row] & inner != 0
            {
                return None;
            }
            let mut crossings = (occupied.verticals[row] & inner).count_ones();
            let mut cost = if row > bottom { ROUTED_BELOW } else { 0 };
            for vertex in ends {
                let ([column, own], [from, to]) = (cells[vertex], self.row_ranges[vertex]);
                let growth = bits(row, from) | bits(to + 1, row + 1);

                crossings += (occupied.passing[column] & growth).count_ones();
                if row != own {
                    let bend = if graph.vertices[vertex].is_box {
                        1
                    } else {
                        BEND
                    };
                    cost += bend + row.abs_diff(own).div_ceil(2) as i32;
                }
            }
            Some((cost + CROSSING * crossings as i32, row))
        };
        let mut best = row_cost(top);
        if top != bottom || best.is_none_or(|(cost, _)| cost > 0) {
            let mut offer = |other: Option<(i32, usize)>| {
                best = best.into_iter().chain(other).min();
            };
            (top + 1..=bottom).for_each(|row| offer(row_cost(row)));
            offer((highest..top).rev().find_map(row_cost));
            offer((bottom + 1..end).find_map(row_cost));
        }
        let (cost, row) = best?;
        self.cost += cost;
        occupied.gaps[row] |= gaps;
        for column in left + 1..right {
            occupied.passing[column] |= 1 << row;
        }
        for vertex in ends {
            let (column, [from, to]) = (cells[vertex][0], self.row_ranges[vertex]);
            occupied.corners[row] |= 1 << column;
            occupied.add_vertical(column, row, from);
            occupied.add_vertical(column, to + 1, row + 1);
            self.row_ranges[vertex] = [from.min(row), to.max(row)];
        }
        Some(row)
    }

    /// Adds the terms of the cost that depend on where the vertices are.
    fn add_placement_cost(&mut self, graph: &Graph, cells: &[Cell], occupied: &Occupancy) {
        let bottom_row = self
            .row_ranges
            .iter()
            .fold(0, |most, edge| most.max(edge[1]));
        let used_rows = cells.iter().fold(0_u64, |rows, cell| rows | 1 << cell[1]);
        self.cost += ROW_USED * used_rows.count_ones() as i32;
        let column = |vertex: usize| cells[vertex][0];
        // 2 if `a` is right of `b`, 1 if it is another vertex in the same column, and else 0.
        let beyond =
            |a: usize, b: usize| (column(a).cmp(&column(b)) as i32 + 1) * i32::from(a != b);
        for (vertex, info) in graph.vertices.iter().enumerate() {
            let [from, to] = self.row_ranges[vertex];
            self.cost += OFF_THE_RAIL * i32::from(info.has_shunts && to < bottom_row);
            self.cost += BEFORE_THE_INPUT * beyond(0, vertex).pow(2) / 4;
            if let Some(output) = graph.output {
                self.cost += AFTER_THE_OUTPUT * beyond(vertex, output);
            }
            if info.is_box && occupied.passing[column(vertex)] & bits(from, to) != 0 {
                self.cost += THROUGH_A_BOX;
            }
        }
        for &[a, b] in &graph.edges {
            let onward = graph.vertices[a].distance.cmp(&graph.vertices[b].distance) as i32;
            self.cost += BACKWARD_EDGE * i32::from(onward * (column(a).cmp(&column(b)) as i32) < 0);
        }
        for &[control, source] in &graph.controls {
            self.cost += BACKWARD_CONTROL * i32::from(column(control) >= column(source));
        }
    }
}
