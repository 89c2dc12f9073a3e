//! Places the nodes of a large circuit on a map: in columns by their breadth-first distance from
//! the first source, and in rows of columns that snake down the map if the circuit is long.

use super::{node_map::NodeMap, parts::waveform_of};
use crate::netlist::{Circuit, GROUND, NodeId, is_internal};

/// The ratio of width to height to aim at.
const ASPECT: f64 = 1.7;
/// The nodes at one distance are spread over several columns, until the map has at most this many
/// cells per node.
const MAX_CELLS_PER_NODE: usize = 8;
/// A column holds at most this many nodes, plus the square root of their total.
const BASE_COLUMN_HEIGHT: usize = 64;

/// The overview of a circuit, or `None` if it has no node but the ground.
pub(super) fn of(circuit: &Circuit) -> Option<NodeMap> {
    let layers = layers(circuit);
    let count: usize = layers.iter().map(Vec::len).sum();
    let mut column_height = layers
        .iter()
        .map(Vec::len)
        .max()?
        .min(BASE_COLUMN_HEIGHT + count.isqrt());
    let cut = |height: usize| Vec::from_iter(layers.iter().flat_map(|it| it.chunks(height)));
    while cut(column_height).len() * column_height > MAX_CELLS_PER_NODE * count {
        column_height = column_height * 3 / 4;
    }
    let stacks = cut(column_height);
    let pitch = column_height + usize::from(column_height > 1);
    let bands = ((stacks.len() as f64 / (ASPECT * pitch as f64))
        .sqrt()
        .round() as usize)
        .max(1);
    let columns = stacks.len().div_ceil(bands);
    let rows = (stacks.len() - 1) / columns * pitch + column_height;
    let mut cells = vec![GROUND; columns * rows];
    for (index, stack) in stacks.iter().enumerate() {
        let (band, along) = (index / columns, index % columns);
        let column = if band % 2 == 0 {
            along
        } else {
            columns - 1 - along
        };
        let top = band * pitch + (column_height - stack.len()) / 2;
        for (down, &node) in stack.iter().enumerate() {
            cells[(top + down) * columns + column] = node;
        }
    }
    Some(NodeMap::new(columns, cells, true))
}

/// The layers of a breadth-first search of each connected component in turn, which keeps the
/// children of one node together.
fn layers(circuit: &Circuit) -> Vec<Vec<NodeId>> {
    let mut neighbours = vec![Vec::new(); circuit.nodes.len()];
    for [a, b] in circuit.elements.iter().map(|it| it.nodes) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let sources = circuit
        .elements
        .iter()
        .filter(|it| waveform_of(&it.kind).is_some());
    let mut is_new = vec![true; circuit.nodes.len()];
    is_new[GROUND] = false;
    let mut layers = Vec::new();
    for start in sources
        .flat_map(|it| it.nodes)
        .chain(0..circuit.nodes.len())
    {
        let mut layer = vec![start];
        while !layer.is_empty() {
            layer.retain(|&node| std::mem::take(&mut is_new[node]));
            let next = layer
                .iter()
                .flat_map(|&node| &neighbours[node])
                .copied()
                .collect();
            layer.retain(|&node| !is_internal(&circuit.nodes[node]));
            layers.extend(Some(std::mem::replace(&mut layer, next)).filter(|it| !it.is_empty()));
        }
    }
    layers
}
