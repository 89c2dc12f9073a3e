//! Coordinate assignment: gives a grid's columns and rows the room that their symbols and labels
//! need, and draws the grid.

use super::{
    branch_layout::{GAP, Orientation, PartList, Size},
    grid::{Grid, HorizontalEdge, VertexBar},
    routing::GRID_SIZE,
};
use crate::{
    netlist::GROUND,
    schematic::geometry::{Anchor, Block, Rect, Schematic, text_width},
};

/// The length of the wire from a row down to a shunt, which clears all that lies along the row.
const STUB: i32 = 10;
/// The room for the ground's symbol under a rail.
const GROUND_DEPTH: i32 = 11;
/// The room for a node's name above its row.
const NAME_HEIGHT: i32 = 15;
/// The least distance between neighbouring lines.
const PITCH: i32 = 14;
/// The distance between the two coils of a transformer.
const CORE: i32 = 24;
/// How far a box reaches beyond its first pin, with its name, and beyond its last.
const BOX_HEAD: i32 = 22;
const BOX_FOOT: i32 = 10;

/// The room that a bar needs as `[left, right]`: `above` for its node's name, and `below` for its
/// vertical branches.
#[derive(Default)]
struct Margins {
    above: [i32; 2],
    below: [i32; 2],
    /// Half the width of a subcircuit's box, or 0 if the bar is a node.
    box_half_width: i32,
    /// The vertical edge and then the shunts, each with its x offset from the bar.
    verticals: Vec<(i32, Orientation, Size)>,
}

/// A row, and the bounding box of something on it, with y measured from that row.
type Item = (usize, Rect);

pub(super) struct Spacing<'a> {
    grid: &'a Grid,
    part_list: &'a PartList,
    bar_margins: Vec<Margins>,
    /// For each horizontal edge, its branch's size and the two bars between which the branch is
    /// drawn.
    slots: Vec<(Size, [usize; 2])>,
    /// By row: the common length of the shunts that start there.
    shunt_lengths: [i32; GRID_SIZE],
    items: Vec<Item>,
    pub xs: Vec<i32>,
    pub ys: [i32; GRID_SIZE],
    /// The bounding box of all that is drawn.
    pub bounds: Rect,
}

impl<'a> Spacing<'a> {
    pub fn new(grid: &'a Grid, part_list: &'a PartList) -> Self {
        let mut spacing = Self {
            grid,
            part_list,
            bar_margins: Vec::new(),
            slots: Vec::new(),
            shunt_lengths: [0; GRID_SIZE],
            items: Vec::new(),
            xs: vec![0; grid.columns],
            ys: [0; GRID_SIZE],
            bounds: Rect::default(),
        };
        spacing.bar_margins = (0..grid.bars.len()).map(|it| spacing.margins(it)).collect();
        spacing.slots = grid.edges.iter().map(|it| spacing.slot(it)).collect();
        spacing.space_columns();
        spacing.list_items();
        spacing.space_rows();
        spacing
    }

    fn margins(&self, index: usize) -> Margins {
        let (bar, mut margins) = (&self.grid.bars[index], Margins::default());
        let width = bar
            .vertex
            .node
            .map_or(0, |node| self.part_list.name_width(node));
        margins.above = match bar.label_row > bar.top || bar.is_below_edge {
            true => [4, width + 5],
            false => [(width / 2 + 1).max(4); 2],
        };
        margins.below = [4; 2];
        let vertical_edge = bar.vertical_edge.iter().map(|edge| &edge.0);
        let verticals = Vec::from_iter(vertical_edge.chain(&bar.vertex.shunts));
        for (at, vertical) in verticals.iter().enumerate() {
            let is_mirrored = bar.faces_next && at + 1 == verticals.len();
            let orientation = if is_mirrored {
                Orientation::VerticalMirrored
            } else {
                Orientation::Vertical
            };
            let size = self.part_list.size(vertical, orientation);
            let [left, right] = if is_mirrored {
                [size.label_side, size.far_side]
            } else {
                [size.far_side, size.label_side]
            };
            let offset = if at == 0 {
                0
            } else {
                margins.below[1] + GAP + left.max(6)
            };
            margins.below = [
                margins.below[0].max(left.max(6) - offset),
                offset + right.max(6),
            ];
            margins.verticals.push((offset, orientation, size));
        }
        if let Some(instance) = &bar.vertex.instance {
            let widest = |side: usize| {
                let edges = self.grid.edges.iter().filter(|it| it.ends[side] == index);
                edges.fold(0, |max, edge| max.max(text_width(&edge.port)))
            };
            margins.box_half_width =
                ((widest(0) + widest(1)).max(text_width(&instance.name)) / 2 + 8).max(18);
            (margins.above, margins.below) = (
                [margins.box_half_width + 3; 2],
                [margins.box_half_width + 3; 2],
            );
        }
        margins
    }

    /// The size of an edge's branch, and the bars at the ends of the widest part of the edge that
    /// no vertical line crosses. The branch is drawn there.
    fn slot(&self, edge: &HorizontalEdge) -> (Size, [usize; 2]) {
        let bars = &self.grid.bars;
        let [mut from, last] = edge.ends;
        let (mut slot, mut widest) = (edge.ends, 0);
        for column in bars[from].column + 1..=bars[last].column {
            let is_met = |it: &VertexBar| {
                it.column == column && (it.top..=it.last_row()).contains(&edge.row)
            };
            let met = (column == bars[last].column).then_some(last);
            if let Some(to) = met.or_else(|| bars.iter().position(is_met)) {
                if column - bars[from].column > widest {
                    (slot, widest) = ([from, to], column - bars[from].column);
                }
                from = to;
            }
        }
        (
            self.part_list.size(&edge.branch, Orientation::Horizontal),
            slot,
        )
    }

    /// How far to the right of a bar a row is occupied, by its box or by the wire that joins the
    /// tops of its shunts.
    fn rail_length(&self, bar: usize, row: usize) -> i32 {
        let last = self.bar_margins[bar]
            .verticals
            .last()
            .filter(|_| row == self.grid.bars[bar].bottom);
        last.map_or(0, |vertical| vertical.0)
            .max(self.bar_margins[bar].box_half_width)
    }

    /// The gaps that a horizontal branch must leave to the bars on its left and right.
    fn clearances(&self, row: usize, ends: [usize; 2]) -> [i32; 2] {
        let beside = |bar: usize, side: usize| match self.grid.bars[bar].label_row == row {
            true => self.bar_margins[bar].above[side],
            false => self.bar_margins[bar].box_half_width + 4,
        };
        [
            beside(ends[0], 1).max(self.rail_length(ends[0], row) + 2),
            beside(ends[1], 0),
        ]
    }

    fn space_columns(&mut self) {
        let bars = &self.grid.bars;
        for column in 1..self.xs.len() {
            let mut x = self.xs[column - 1] + PITCH;
            for (bar, margins) in bars
                .iter()
                .zip(&self.bar_margins)
                .filter(|it| it.0.column == column)
            {
                for (other, its) in bars
                    .iter()
                    .zip(&self.bar_margins)
                    .filter(|it| it.0.column < column)
                {
                    let is_apart = other.component != bar.component;
                    if is_apart
                        || bar.is_continuation
                        || other.is_continuation
                        || (other.top <= bar.last_row() && bar.top <= other.last_row())
                    {
                        let mut needed = (its.above[1] + margins.above[0])
                            .max(its.below[1] + margins.below[0])
                            + GAP;
                        if other.faces_next {
                            needed = needed.max(its.verticals.last().map_or(0, |it| it.0) + CORE);
                        } else if is_apart {
                            needed += PITCH;
                        }
                        x = x.max(self.xs[other.column] + needed);
                    }
                }
            }
            for (edge, &(size, slot)) in self.grid.edges.iter().zip(&self.slots) {
                if bars[slot[1]].column == column {
                    let [left, right] = self.clearances(edge.row, slot);
                    x = x.max(self.x(slot[0]) + left + size.length + right);
                }
            }
            self.xs[column] = x;
        }
    }

    fn x(&self, bar: usize) -> i32 {
        self.xs[self.grid.bars[bar].column]
    }

    /// The x at which an edge's branch starts and ends. The branch is stretched a little if it has
    /// room.
    fn branch_extent(&self, edge: usize) -> [i32; 2] {
        let (size, slot) = self.slots[edge];
        let row = self.grid.edges[edge].row;
        let [left, right] = self.clearances(row, slot);
        let (from, to) = (self.x(slot[0]) + left, self.x(slot[1]) - right);
        let length = (to - from).min(size.length + 16);
        let centred =
            (self.x(slot[0]) + self.rail_length(slot[0], row) + self.x(slot[1]) - length) / 2;
        let start = centred.min(to - length).max(from);
        [start, start + length]
    }

    /// The x of all shunts on the same ground rail as this bar's. Only the first bar on a rail gets
    /// them, so that the rail is drawn once.
    fn shunt_xs(&self, index: usize) -> Option<Vec<i32>> {
        let (bars, mut shunt_xs) = (&self.grid.bars, Vec::new());
        let own = &bars[index];
        for (at, bar) in bars.iter().enumerate() {
            let is_on_bottom_row =
                |it: &VertexBar| it.bottom == GRID_SIZE - 1 && it.component == own.component;
            if (at == index || (is_on_bottom_row(own) && is_on_bottom_row(bar)))
                && !bar.vertex.shunts.is_empty()
            {
                if at < index {
                    return None;
                }
                let verticals =
                    &self.bar_margins[at].verticals[usize::from(bar.vertical_edge.is_some())..];
                shunt_xs.extend(verticals.iter().map(|vertical| self.x(at) + vertical.0));
            }
        }
        (!own.vertex.shunts.is_empty()).then_some(shunt_xs)
    }

    fn list_items(&mut self) {
        for (bar, margins) in self.grid.bars.iter().zip(&self.bar_margins) {
            for vertical in &margins.verticals[usize::from(bar.vertical_edge.is_some())..] {
                let min = if margins.box_half_width > 0 {
                    BOX_FOOT
                } else {
                    0
                };
                self.shunt_lengths[bar.bottom] = self.shunt_lengths[bar.bottom]
                    .max(vertical.2.length)
                    .max(min);
            }
        }
        let mut items = Vec::new();
        let mut add = |row, [left, right]: [i32; 2], up: i32, down| {
            items.push((row, Rect::between([[left, -up], [right, down]])));
        };
        for (index, (bar, margins)) in self.grid.bars.iter().zip(&self.bar_margins).enumerate() {
            let around = |[left, right]: [i32; 2]| [self.x(index) - left, self.x(index) + right];
            let [head, foot] = if margins.box_half_width > 0 {
                [BOX_HEAD, BOX_FOOT]
            } else {
                [3, 3]
            };
            add(bar.top, around([margins.box_half_width + 3; 2]), head, 3);
            add(bar.bottom, around([margins.box_half_width + 3; 2]), 3, foot);
            if bar.vertex.node.is_some() {
                add(bar.label_row, around(margins.above), NAME_HEIGHT, 3);
            }
            let rail_depth = STUB + self.shunt_lengths[bar.bottom];
            if bar.vertical_edge.is_some() {
                let size = margins.verticals[0].2;
                add(
                    bar.bottom,
                    around([size.far_side, size.label_side]),
                    0,
                    STUB + size.length - GAP,
                );
            }
            if !bar.vertex.shunts.is_empty() {
                add(
                    bar.bottom,
                    around(margins.below),
                    3,
                    rail_depth + GROUND_DEPTH,
                );
            }
        }
        for (index, edge) in self.grid.edges.iter().enumerate() {
            let size = self.slots[index].0;
            add(edge.row, edge.ends.map(|bar| self.x(bar)), 1, 1);
            add(
                edge.row,
                self.branch_extent(index),
                size.label_side,
                size.far_side,
            );
        }
        self.items = items;
    }

    fn space_rows(&mut self) {
        let mut y = -PITCH;
        for row in 0..GRID_SIZE {
            let own = self.items.iter().filter(|item| item.0 == row);
            y += if own.clone().next().is_some() {
                PITCH
            } else {
                0
            };
            for (_, area) in own {
                for (earlier, other) in self
                    .items
                    .iter()
                    .filter(|it| it.0 < row && overlap(*area, it.1))
                {
                    y = y.max(self.ys[*earlier] + other.high[1] + GAP - area.low[1]);
                }
            }
            self.ys[row] = y;
        }
        let placed = |&(row, mut area): &Item| {
            area.low[1] += self.ys[row];
            area.high[1] += self.ys[row];
            area
        };
        self.bounds = self
            .items
            .iter()
            .map(placed)
            .reduce(Rect::union)
            .unwrap_or_default();
    }

    /// Puts the top left corner of the bounds at `[0, top]`.
    pub fn move_to(&mut self, top: i32) {
        let ([left, old], size) = (self.bounds.low, self.bounds.size());
        self.xs.iter_mut().for_each(|x| *x -= left);
        self.ys.iter_mut().for_each(|y| *y += top - old);
        for (_, area) in &mut self.items {
            area.low[0] -= left;
            area.high[0] -= left;
        }
        self.bounds = Rect::between([[0, top], [size[0], top + size[1]]]);
    }

    pub fn draw(&self, schematic: &mut Schematic) {
        for index in 0..self.grid.bars.len() {
            self.draw_bar(schematic, index);
        }
        for (index, edge) in self.grid.edges.iter().enumerate() {
            let ([left, right], y) = (edge.ends, self.ys[edge.row]);
            let [from, to] = self.branch_extent(index);
            schematic.wire(&[
                [self.x(left) + self.rail_length(left, edge.row), y],
                [from, y],
            ]);
            (self.part_list).draw(
                schematic,
                &edge.branch,
                Orientation::Horizontal,
                [from, y],
                to - from,
            );
            schematic.wire(&[
                [to, y],
                [self.x(right) - self.bar_margins[right].box_half_width, y],
            ]);
        }
    }

    fn draw_bar(&self, schematic: &mut Schematic, index: usize) {
        let (bar, margins) = (&self.grid.bars[index], &self.bar_margins[index]);
        let (x, y) = (self.x(index), self.ys[bar.bottom]);
        if margins.box_half_width > 0 {
            schematic.blocks.extend(self.block(index));
        } else {
            schematic.wire(&[
                [x, self.ys[bar.top]],
                [x, y],
                [x + self.rail_length(index, bar.bottom), y],
            ]);
        }
        if let Some(node) = bar.vertex.node {
            let (anchor, right) = match bar.label_row > bar.top || bar.is_below_edge {
                true => (Anchor::Start, 4),
                false => (Anchor::Middle, 0),
            };
            (self.part_list).mark(
                schematic,
                node,
                [x, self.ys[bar.label_row]],
                anchor,
                [right, -10],
            );
        }
        let (mut verticals, top) = (margins.verticals.iter(), y + STUB);
        if let Some(((branch, row), &(_, orientation, size))) =
            bar.vertical_edge.iter().zip(&mut verticals).next()
        {
            // The vertical edge's branch may stretch down to whatever comes next under it.
            let own = Rect::between([[x - size.far_side, 0], [x + size.label_side, 0]]);
            let later = self
                .items
                .iter()
                .filter(|it| it.0 > bar.bottom && overlap(own, it.1));
            let end = later.fold(self.ys[*row], |end, (row, area)| {
                end.min(self.ys[*row] + area.low[1])
            });
            schematic.wire(&[[x, y], [x, top]]);
            self.part_list
                .draw(schematic, branch, orientation, [x, top], end - top);
            schematic.wire(&[[x, end], [x, self.ys[*row]]]);
        }
        let depth = self.shunt_lengths[bar.bottom];
        for (shunt, &(offset, orientation, size)) in bar.vertex.shunts.iter().zip(verticals) {
            if margins.box_half_width == 0 {
                schematic.wire(&[[x + offset, y], [x + offset, top]]);
            }
            // Coupled coils keep to the top, level with each other.
            let is_coil = shunt.any_part(&|id| self.part_list.part(id).is_coupled);
            let length = if is_coil { size.length } else { depth };
            self.part_list
                .draw(schematic, shunt, orientation, [x + offset, top], length);
            schematic.wire(&[length, depth].map(|down| [x + offset, top + down]));
        }
        if let Some(mut shunt_xs) = self.shunt_xs(index) {
            shunt_xs.sort_unstable();
            let [first, central, last] = [0, (shunt_xs.len() - 1) / 2, shunt_xs.len() - 1]
                .map(|at| [shunt_xs[at], top + depth]);
            schematic.wire(&[first, last]);
            match self.grid.reference {
                GROUND => schematic.grounds.push(central),
                node => self
                    .part_list
                    .mark(schematic, node, first, Anchor::Middle, [0, 9]),
            }
        }
    }

    fn block(&self, index: usize) -> Option<Block> {
        let (bar, x, box_half_width) = (
            &self.grid.bars[index],
            self.x(index),
            self.bar_margins[index].box_half_width,
        );
        let (top, bottom) = (self.ys[bar.top] - BOX_HEAD, self.ys[bar.bottom] + BOX_FOOT);
        let pin = |edge: &HorizontalEdge| {
            let side = edge.ends.iter().position(|&it| it == index)?;
            Some((
                [
                    [x + box_half_width, x - box_half_width][side],
                    self.ys[edge.row],
                ],
                edge.port.clone(),
            ))
        };
        let mut pins = Vec::from_iter(self.grid.edges.iter().filter_map(pin));
        pins.extend(
            bar.vertex
                .shunts
                .first()
                .map(|_| ([x, bottom], String::new())),
        );
        Some(Block {
            frame: Rect::between([[x - box_half_width, top], [x + box_half_width, bottom]]),
            name: bar.vertex.instance.as_ref()?.name.clone(),
            label: Anchor::Middle.at([x, top + 9]),
            pins,
            is_refused: false,
        })
    }
}

/// Whether two boxes overlap or touch along x.
fn overlap(a: Rect, b: Rect) -> bool {
    a.low[0] <= b.high[0] + 1 && b.low[0] <= a.high[0] + 1
}
