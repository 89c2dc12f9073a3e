//! Automatic layout of a schematic, as an orthogonal graph drawing with the ground at the bottom.
//!
//! 1. `reduction` merges series, parallel and bridge connections into branches. A small graph
//!    remains, whose vertices have shunts: branches to the ground.
//! 2. `placement` searches for the vertices' cells on a grid. `routing` routes the edges of each
//!    trial and gives its cost, for crossings, bends, length and signals that run backward. The
//!    search finds few crossings, but not always the fewest, and a plain ladder needs none.
//! 3. `grid` puts the connected components side by side. Each vertex is a vertical bar, and most
//!    edges are horizontal, as in a visibility representation.
//! 4. `spacing` assigns coordinates to the columns and rows, and `wrapping` breaks a wide drawing
//!    into strips.
//!
//! The layout takes hints from the deck. The first source goes on the left, and a node with `out`
//! in its name on the right. A Wheatstone bridge, a lattice and a loaded bridged T have the same
//! graph: a probe `v(a,b)` across the middle makes it a bridge, and a probe or `out` on one of
//! those nodes makes it a T.

mod boxes;
mod branch;
mod branch_layout;
mod grid;
mod placement;
mod reduction;
mod routing;
mod spacing;
mod wrapping;

use super::{
    couplings,
    geometry::{Part, Point, Schematic},
    parts,
    symbols::Symbol,
};
use crate::netlist::{Circuit, Element, ElementKind, is_internal};
use boxes::Instance;
use branch_layout::PartList;
use grid::Grid;
use reduction::ReducedGraph;

/// The most elements and pins of boxes that are drawn. The routing grid has room for no more.
const MAX_PARTS: usize = 60;

/// The arrangement of a circuit on the grid. It does not depend on the elements' values.
pub(super) struct Layout {
    grid: Grid,
    /// The subcircuits that are drawn as boxes; empty if their elements are drawn.
    instances: Vec<Instance>,
}

impl Layout {
    /// `None` for a circuit that is too large, even with its subcircuits as boxes.
    pub fn of(circuit: &Circuit) -> Option<Self> {
        let has_boxes = circuit.elements.len() > MAX_PARTS;
        let instances = match has_boxes {
            true => boxes::instances(circuit, MAX_PARTS / 2)?,
            false => Vec::new(),
        };
        let parts = circuit.elements.iter().filter(|it| is_drawn(it, has_boxes));
        let pins = instances
            .iter()
            .flat_map(|it| &it.pins)
            .filter(|pin| pin.0 != 0);
        if !(1..=MAX_PARTS).contains(&(parts.count() + pins.count())) {
            return None;
        }
        let grid = Grid::new(&ReducedGraph::new(
            circuit,
            &part_list(circuit, &instances),
            &instances,
        ))?;
        Some(Self { grid, instances })
    }

    /// Whether the layout of `old` can be reused for `new`: they differ only in their values.
    pub fn is_reusable(old: &Circuit, new: &Circuit) -> bool {
        let control = |element: &Element| match element.kind {
            ElementKind::Vcvs { control, .. } | ElementKind::Vccs { control, .. } => control,
            ElementKind::Cccs { control, .. } | ElementKind::Ccvs { control, .. } => [control; 2],
            _ => element.nodes,
        };
        let is_same = |(a, b): (&Element, &Element)| {
            (&a.written, a.nodes, control(a)) == (&b.written, b.nodes, control(b))
        };
        let [coils, new_coils] = [old, new].map(|it| it.couplings.iter().map(|it| it.inductors));
        (&old.nodes, &old.ports, &old.probes) == (&new.nodes, &new.ports, &new.probes)
            && old.elements.len() == new.elements.len()
            && old.elements.iter().zip(&new.elements).all(is_same)
            && coils.eq(new_coils)
    }

    pub fn draw(&self, circuit: &Circuit, room: Point) -> Schematic {
        let mut schematic = wrapping::draw(&self.grid, &part_list(circuit, &self.instances), room);
        // The keyboard visits them in the deck's order.
        selection_sort(&mut schematic.parts, |part| part.element);
        selection_sort(&mut schematic.node_markers, |marker| marker.node);
        couplings::add(&mut schematic, circuit);
        schematic
    }
}

/// Sorts a short list. The standard library's sort would add kilobytes of WebAssembly for each
/// type.
fn selection_sort<T>(items: &mut [T], key: fn(&T) -> Option<usize>) {
    for next in 0..items.len() {
        let min = (next..items.len()).min_by_key(|&at| key(&items[at]));
        items.swap(next, min.unwrap_or(next));
    }
}

fn is_drawn(element: &Element, has_boxes: bool) -> bool {
    !has_boxes || boxes::instance_of(element).is_none()
}

fn part_list(circuit: &Circuit, instances: &[Instance]) -> PartList {
    let has_boxes = !instances.is_empty();
    let small_box = |instance: &Instance| {
        Some(Part {
            symbol: Symbol::Subcircuit,
            name: instance.name.clone(),
            value: instance.only_pin()?.1.clone(),
            ..Part::default()
        })
    };
    let part = |(id, element)| is_drawn(element, has_boxes).then(|| parts::part(circuit, id));
    let name = |name: &String| {
        if is_internal(name) {
            String::new()
        } else {
            name.clone()
        }
    };
    PartList {
        parts: (circuit.elements.iter().enumerate().map(part))
            .chain(instances.iter().map(small_box))
            .collect(),
        names: circuit.nodes.iter().map(name).collect(),
    }
}
