//! A schematic for any small circuit, drawn as a ladder: the longest path runs along a wire that
//! winds down the sheet, and everything else hangs from it. What hangs to another node than the
//! ground ends in that node's name.

use super::{
    WIDTH,
    schematic::{LABEL_GAP, Part, Place, Schematic, Side, Terminal},
    symbols,
};
use crate::netlist::{Circuit, ElementId, GROUND, NodeId};

const MARGIN: i32 = 12;
/// A column is as wide as its labels need, within these, and may then be stretched to fill its row.
const NARROWEST_COLUMN: i32 = 36;
const MOST_STRETCH: i32 = 24;
const LABEL_ROOM: i32 = 70;
/// Heights within a row: the labels over the wire, the stub under it, each hanging element, and
/// the ground.
const HEADROOM: i32 = 30;
const STUB: i32 = 11;
const DROP: i32 = 33;
const FOOTROOM: i32 = 11;
const LONGEST_CHAIN: usize = 3;
/// The search for the longest path settles for its best after this many steps.
const SEARCH_STEPS: usize = 4000;

/// An element, and the node that it leads to.
type Hop = (ElementId, NodeId);

/// One column of the ladder: a node, what hangs there, and the way on.
struct Column {
    node: NodeId,
    /// The node's first column, where it is named.
    first: bool,
    hanging: Vec<Hop>,
    onward: Onward,
}

#[derive(Clone, Copy, PartialEq)]
enum Onward {
    Element(ElementId),
    Wire,
    End,
}

pub fn arrange(circuit: &Circuit) -> Schematic {
    let columns = Walk::columns(circuit);
    let mut sheet = Schematic {
        label_room: LABEL_ROOM,
        ..Schematic::default()
    };
    let room = WIDTH - 2 * MARGIN;
    // The fewest rows, and those as even as can be.
    let fewest = rows(&sheet, circuit, &columns, room).len();
    let mut candidates = (room / 2..=room)
        .step_by(6)
        .map(|limit| rows(&sheet, circuit, &columns, limit));
    let rows = candidates
        .find(|rows| rows.len() == fewest)
        .unwrap_or_default();

    let (mut rest, mut loose_end) = (&columns[..], None);
    for (index, widths) in rows.iter().enumerate() {
        let (row, later) = rest.split_at(widths.len());
        let (count, slack) = (widths.len() as i32, room - widths.iter().sum::<i32>());
        let spread = if later.is_empty() {
            slack.min(MOST_STRETCH * count)
        } else {
            slack
        };
        let indent = if rows.len() == 1 {
            (slack - spread) / 2
        } else {
            0
        };
        let xs: Vec<i32> = (0..=widths.len())
            .map(|i| MARGIN + indent + widths[..i].iter().sum::<i32>() + spread * i as i32 / count)
            .map(|x| if index % 2 == 0 { x } else { WIDTH - x })
            .collect();
        let y = sheet.height + HEADROOM;
        sheet
            .wires
            .extend(loose_end.map(|end| vec![end, [xs[0], y]]));
        sheet.height = place_row(&mut sheet, circuit, row, &xs, y);
        let goes_on = row.last().is_some_and(|last| last.onward != Onward::End);
        (rest, loose_end) = (later, goes_on.then_some([xs[row.len()], y]));
    }
    sheet
}

/// The columns' widths, broken into rows of at most `limit`.
fn rows(sheet: &Schematic, circuit: &Circuit, columns: &[Column], limit: i32) -> Vec<Vec<i32>> {
    let half = |id: ElementId| symbols::half_width(&circuit.elements[id].kind);
    let label = |id: ElementId| sheet.label_width(circuit, id);
    // With no clearance for the next column, which a row's last does not need.
    let bare = |column: &Column| {
        let hanging = column
            .hanging
            .iter()
            .map(|&(id, _)| half(id) + LABEL_GAP + label(id) + 2);
        let onward = match column.onward {
            Onward::Element(id) => label(id) + 6,
            _ => 0,
        };
        let name = sheet.text_width(&circuit.nodes[column.node]) + 12;
        hanging
            .chain([onward, name, NARROWEST_COLUMN])
            .max()
            .unwrap_or(0)
    };
    let mut rows: Vec<Vec<i32>> = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        let crowded = index > 0 && !columns[index - 1].hanging.is_empty();
        let clearance = column
            .hanging
            .iter()
            .filter(|_| crowded)
            .map(|hop| half(hop.0))
            .max();
        let (clearance, width) = (clearance.unwrap_or(0), bare(column));
        match rows.last_mut() {
            Some(row) if row.iter().sum::<i32>() + clearance + width <= limit => {
                row.last_mut()
                    .into_iter()
                    .for_each(|last| *last += clearance);
                row.push(width);
            }
            _ => rows.push(vec![width]),
        }
    }
    rows
}

/// `xs` are the columns' edges, and `y` is the wire's height. Returns where the row ends below.
fn place_row(sheet: &mut Schematic, circuit: &Circuit, row: &[Column], xs: &[i32], y: i32) -> i32 {
    let (ahead, behind, below_ahead) = match xs[1] > xs[0] {
        true => (Side::Right, Side::Left, Side::BelowRight),
        false => (Side::Left, Side::Right, Side::BelowLeft),
    };
    let deepest = row.iter().map(|column| column.hanging.len()).max();
    let floor = y + STUB + DROP * deepest.unwrap_or(0) as i32;
    let part = |element: ElementId, from: NodeId, mut ends: [Place; 2], label| {
        if circuit.elements[element].nodes[0] != from {
            ends.reverse();
        }
        Part {
            element,
            ends,
            label,
        }
    };
    // Neighbours that end at the ground share a rail.
    let mut rails: Vec<Vec<Place>> = vec![Vec::new()];
    let mut bottom = floor + FOOTROOM;

    for (index, column) in row.iter().enumerate() {
        let (top, next) = ([xs[index], y], [xs[index + 1], y]);
        match column.onward {
            Onward::Element(id) => {
                sheet
                    .parts
                    .push(part(id, column.node, [top, next], Side::Above))
            }
            Onward::Wire => sheet.wires.push(vec![top, next]),
            Onward::End => {}
        }
        let mut name = |node, at, label| sheet.terminals.push(Terminal { node, at, label });
        if column.node == GROUND {
            sheet.grounds.push(top);
        } else if column.first {
            let is_clear = column.hanging.is_empty() && index > 0;
            name(
                column.node,
                top,
                if is_clear { Side::Below } else { below_ahead },
            );
        }

        let (mut node, mut at) = (column.node, [top[0], top[1] + STUB]);
        if !column.hanging.is_empty() {
            sheet.wires.push(vec![top, at]);
        }
        for (link, &(element, to)) in column.hanging.iter().enumerate() {
            let end = [at[0], at[1] + DROP];
            sheet.parts.push(part(element, node, [at, end], ahead));
            (node, at) = (to, end);
            if link + 1 < column.hanging.len() {
                name(node, at, if index == 0 { ahead } else { behind });
            } else if node == GROUND {
                let foot = [at[0], floor];
                sheet.wires.extend((foot != at).then(|| vec![at, foot]));
                rails
                    .last_mut()
                    .into_iter()
                    .for_each(|rail| rail.push(foot));
            } else {
                name(node, at, below_ahead);
                rails.push(Vec::new());
                bottom = bottom.max(at[1] + 2 * STUB);
            }
        }
    }
    for rail in rails.into_iter().filter(|rail| !rail.is_empty()) {
        sheet.grounds.push(rail[0]);
        sheet.wires.extend((rail.len() > 1).then_some(rail));
    }
    bottom
}

struct Walk<'a> {
    circuit: &'a Circuit,
    placed: Vec<bool>,
}

impl Walk<'_> {
    fn columns(circuit: &Circuit) -> Vec<Column> {
        let placed = vec![false; circuit.elements.len()];
        let mut walk = Walk { circuit, placed };
        let mut columns = Vec::new();
        while let Some(first) = walk.placed.iter().position(|placed| !placed) {
            let [a, b] = circuit.elements[first].nodes;
            let (nodes, elements) = walk.path_through(if a == GROUND { b } else { a });
            for (index, &node) in nodes.iter().enumerate() {
                let mut chains = walk.chains(node, &nodes);
                chains.resize(chains.len().max(1), Vec::new());
                let last = chains.len() - 1;
                let onward = elements
                    .get(index)
                    .map_or(Onward::End, |&id| Onward::Element(id));
                columns.extend(chains.into_iter().enumerate().map(|(at, hanging)| Column {
                    node,
                    first: at == 0,
                    hanging,
                    onward: if at == last { onward } else { Onward::Wire },
                }));
            }
        }
        columns
    }

    /// The elements at a node that are not yet placed, in the netlist's order.
    fn hops(&self, node: NodeId) -> impl Iterator<Item = Hop> {
        let elements = self.circuit.elements.iter().enumerate();
        elements.filter_map(move |(id, element)| {
            let end = element.nodes.iter().position(|&it| it == node)?;
            (!self.placed[id]).then_some((id, element.nodes[1 - end]))
        })
    }

    /// A long path through a node, as its nodes and the elements between them, now placed.
    fn path_through(&mut self, node: NodeId) -> (Vec<NodeId>, Vec<ElementId>) {
        let (mut nodes, mut elements) = (vec![node], Vec::new());
        if node == GROUND {
            return (nodes, elements);
        }
        // First onward from the node, and then backward.
        for _ in 0..2 {
            let mut steps = SEARCH_STEPS;
            for (element, node) in self.longest(&mut nodes, &mut steps).into_iter().rev() {
                self.placed[element] = true;
                elements.push(element);
                nodes.push(node);
            }
            nodes.reverse();
            elements.reverse();
        }
        (nodes, elements)
    }

    /// The longest way on from the last of `visited`, from its far end back.
    fn longest(&self, visited: &mut Vec<NodeId>, steps: &mut usize) -> Vec<Hop> {
        let mut best = Vec::new();
        for hop in self.hops(visited[visited.len() - 1]) {
            if hop.1 == GROUND || visited.contains(&hop.1) || *steps == 0 {
                continue;
            }
            *steps -= 1;
            visited.push(hop.1);
            let mut way = self.longest(visited, steps);
            visited.pop();
            way.push(hop);
            if way.len() > best.len() {
                best = way;
            }
        }
        best
    }

    /// What hangs from a node of the path. A chain goes on through nodes that have no third element.
    fn chains(&mut self, node: NodeId, path: &[NodeId]) -> Vec<Vec<Hop>> {
        let mut chains = Vec::new();
        loop {
            let mut next = self.hops(node).next();
            let mut chain = Vec::new();
            while let Some((element, to)) = next {
                self.placed[element] = true;
                chain.push((element, to));
                let may_go_on = to != GROUND && !path.contains(&to) && chain.len() < LONGEST_CHAIN;
                next = self
                    .hops(to)
                    .next()
                    .filter(|_| may_go_on && self.hops(to).count() == 1);
            }
            if chain.is_empty() {
                return chains;
            }
            chains.push(chain);
        }
    }
}
