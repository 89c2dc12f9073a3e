//! Places a graph's vertices on the grid by threshold accepting, a variant of simulated annealing,
//! from the best of a few simple placements. It uses integers and a fixed seed, so every machine
//! finds the same result.

use super::routing::{Cell, GRID_SIZE, Graph, Routing, VertexInfo};

/// The row of the main signal path. Vertices are on even rows, and edges may run between them.
const MAIN_ROW: usize = 40;
/// The search tries this many moves for each pair of vertices, within the budget below.
const MOVES_PER_PAIR: usize = 120;
/// The search's budget: the number of moves times the number of edges.
const MAX_ROUTED_EDGES: usize = 200_000;
/// The mean threshold at the start: how much a move may add to the cost. It falls linearly to 0.
const FIRST_THRESHOLD: usize = 14;
/// Short searches that start afresh do better on a small graph than one long one.
const MAX_RESTARTS: usize = 4;

/// The vertices' cells, and the routing between them.
pub(super) fn place(graph: &Graph) -> Option<(Vec<Cell>, Routing)> {
    let count = graph.vertices.len();
    let mut search = Search {
        graph,
        routing: Routing::default(),
        dfs_order: Vec::new(),
        random: 0x2545_f491,
    };
    let mut tree = vec![[0, MAIN_ROW]; count];
    search.visit(0, &mut tree, &mut { MAIN_ROW });
    // With all vertices in one row, each edge can have a row to itself, so this placement can
    // always be routed.
    let mut line = tree.clone();
    for (column, &vertex) in search.dfs_order.iter().enumerate() {
        line[vertex] = [column, MAIN_ROW];
    }
    let mut best = (search.cost(&line, i32::MAX)?, line);
    let is_path = search.routing.rows.iter().all(|&row| row == Some(MAIN_ROW));
    if !is_path
        || graph
            .output
            .is_some_and(|it| Some(&it) != search.dfs_order.last())
    {
        for start in lattice_placements(graph).into_iter().chain([tree]) {
            if let Some(cost) = search.cost(&start, best.0 - 1) {
                best = (cost, start);
            }
        }
        let (wanted, allowed) = (
            MOVES_PER_PAIR * count * count,
            MAX_ROUTED_EDGES / graph.edges.len(),
        );
        let rounds = (2 * allowed / wanted).clamp(1, MAX_RESTARTS);
        let start = best.clone();
        for _ in 0..rounds {
            search.improve(start.clone(), wanted.min(allowed) / rounds, &mut best);
        }
    }
    search.cost(&best.1, best.0)?;
    Some((best.1, search.routing))
}

/// The placements that the graph would have as a mesh or a ladder with the input at one corner, for
/// each vertex that might be the next corner. A vertex's distances from the two corners give its
/// column and row.
fn lattice_placements(graph: &Graph) -> Vec<Vec<Cell>> {
    let mut starts = Vec::new();
    for corner in 1..graph.vertices.len() {
        let mut distances = vec![GRID_SIZE; graph.vertices.len()];
        distances[corner] = 0;
        for _ in 0..distances.len() {
            for &[a, b] in &graph.edges {
                distances[a] = distances[a].min(distances[b] + 1);
                distances[b] = distances[b].min(distances[a] + 1);
            }
        }
        for step in [2, -2] {
            let cell = |(info, &own): (&VertexInfo, &usize)| {
                let depth = (info.distance + own - distances[0]) / 2;
                let row = MAIN_ROW.checked_add_signed(step * depth as isize)?;
                (row < GRID_SIZE).then_some([info.distance - depth, row])
            };
            starts.extend(
                graph
                    .vertices
                    .iter()
                    .zip(&distances)
                    .map(cell)
                    .collect::<Option<_>>(),
            );
        }
    }
    starts
}

struct Search<'a> {
    graph: &'a Graph,
    routing: Routing,
    /// The vertices in depth-first order, so that a run of them tends to be a subtree.
    dfs_order: Vec<usize>,
    random: u32,
}

impl Search<'_> {
    /// Routes a placement and returns its cost, or `None` if it cannot be routed within `limit`.
    fn cost(&mut self, cells: &[Cell], limit: i32) -> Option<i32> {
        (self.routing.route(self.graph, cells, limit)).then_some(self.routing.cost)
    }

    /// A pseudo-random number below `limit`, from a 32-bit xorshift generator.
    fn random_below(&mut self, limit: usize) -> usize {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 17;
        self.random ^= self.random << 5;
        (self.random >> 8) as usize % limit
    }

    /// Depth-first search from `vertex`. It fills `dfs_order`, and places the spanning tree with a
    /// new row for each child but the first.
    fn visit(&mut self, vertex: usize, cells: &mut [Cell], free_row: &mut usize) {
        self.dfs_order.push(vertex);
        let (graph, mut row) = (self.graph, Some(cells[vertex][1]));
        loop {
            let edges = graph.edges.iter().filter(|ends| ends.contains(&vertex));
            let others = edges.map(|ends| ends[0] + ends[1] - vertex);
            // The output comes last, so that the way to it passes the rest.
            let next = (others.filter(|it| !self.dfs_order.contains(it)))
                .min_by_key(|&it| (graph.output == Some(it), it));
            let Some(next) = next else { return };
            let row = row.take().unwrap_or_else(|| {
                *free_row = free_row.saturating_sub(2);
                *free_row
            });
            cells[next] = [cells[vertex][0] + 1, row];
            self.visit(next, cells, free_row);
        }
    }

    /// One run of threshold accepting, which records in `best` any better placement that it finds.
    fn improve(
        &mut self,
        (mut cost, mut cells): (i32, Vec<Cell>),
        moves: usize,
        best: &mut (i32, Vec<Cell>),
    ) {
        let mut trial = cells.clone();
        for left in (0..moves).rev() {
            trial.copy_from_slice(&cells);
            let threshold = self.random_below(1 + 2 * FIRST_THRESHOLD * left / moves) as i32;
            if self.perturb(&mut trial)
                && trial != cells
                && let Some(new) = self.cost(&trial, cost + threshold)
            {
                cost = new;
                std::mem::swap(&mut cells, &mut trial);
                if cost < best.0 {
                    *best = (cost, cells.clone());
                }
            }
        }
    }

    /// Makes one random move, and removes empty columns. Returns false if a vertex leaves the grid.
    fn perturb(&mut self, cells: &mut [Cell]) -> bool {
        let count = cells.len();
        let edge = self.graph.edges[self.random_below(self.graph.edges.len())];
        let end = self.random_below(2);
        let (vertex, neighbour) = (edge[end], edge[1 - end]);
        let by = [self.random_below(3), 2 * self.random_below(3)];
        // Columns are shifted by one for now, so that a vertex can pass the first.
        cells.iter_mut().for_each(|cell| cell[0] += 1);
        let shifted = |[column, row]: Cell| [column + by[0] - 1, (row + by[1]).wrapping_sub(2)];
        match self.random_below(8) {
            0 => cells.swap(vertex, neighbour),
            1 => cells.swap(vertex, self.random_below(count)),
            2 => cells[vertex] = shifted(cells[vertex]),
            3 | 4 => cells[vertex] = shifted(cells[neighbour]),
            5 => {
                // Into a new column beside the neighbour.
                let [column, row] = [
                    cells[neighbour][0] + self.random_below(2),
                    shifted(cells[neighbour])[1],
                ];
                cells
                    .iter_mut()
                    .for_each(|cell| cell[0] += usize::from(cell[0] >= column));
                cells[vertex] = [column, row];
            }
            6 => {
                let first = self.random_below(count);
                let length = 1 + self.random_below(count - first);
                for &vertex in &self.dfs_order[first..][..length] {
                    cells[vertex] = shifted(cells[vertex]);
                }
            }
            _ => {
                // All that lies to the right, in the same row or in any.
                let ([column, row], in_any) = (cells[vertex], self.random_below(2) == 0);
                for cell in cells
                    .iter_mut()
                    .filter(|it| it[0] >= column && (in_any || it[1] == row))
                {
                    *cell = shifted(*cell);
                }
            }
        }
        if cells
            .iter()
            .any(|cell| cell[0] >= GRID_SIZE || cell[1] >= GRID_SIZE)
        {
            return false;
        }
        let used = cells.iter().fold(0_u64, |used, cell| used | 1 << cell[0]);
        for cell in cells {
            cell[0] = (used & ((1 << cell[0]) - 1)).count_ones() as usize;
        }
        true
    }
}
