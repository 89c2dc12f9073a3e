//! Measures a branch, and draws it along a horizontal or vertical line.

use super::branch::Branch;
use crate::netlist::{ElementId, NodeId};
use crate::schematic::geometry::{
    Anchor, LINE_HEIGHT, NodeMarker, Part, Point, Schematic, midpoint, text_width, translated,
    truncated,
};

/// Between a symbol and its label, and between neighbours side by side.
const LABEL_GAP: i32 = 3;
pub(super) const GAP: i32 = 5;
/// From the ends of a parallel group to its bars.
const LEAD: i32 = 8;
const MIN_PART_LENGTH: i32 = 34;
/// How far an inner node's name extends below a horizontal wire. Nothing else on that wire extends
/// farther.
const NAME_DEPTH: i32 = 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Orientation {
    /// From left to right, with the labels above.
    Horizontal,
    /// Downward, with the labels on the right.
    Vertical,
    /// Downward, with the labels on the left.
    VerticalMirrored,
}

/// A branch's length, and its extent from its axis on the labels' side and on the other.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub length: i32,
    pub label_side: i32,
    pub far_side: i32,
}

/// The parts and node names to be drawn, with no positions yet.
pub(super) struct PartList {
    /// By [`ElementId`], with `None` inside a box. Then one for each instance, with `None` unless
    /// it is drawn as a shunt.
    pub parts: Vec<Option<Part>>,
    /// By [`NodeId`]; empty for an internal node that the parser added.
    pub names: Vec<String>,
}

impl Orientation {
    /// The point that is `along` the branch's direction and `across` toward its labels.
    fn step(self, from: Point, along: i32, across: i32) -> Point {
        match self {
            Self::Horizontal => translated(from, [along, -across]),
            Self::Vertical => translated(from, [across, along]),
            Self::VerticalMirrored => translated(from, [-across, along]),
        }
    }
}

impl PartList {
    pub fn part(&self, id: ElementId) -> &Part {
        self.parts[id]
            .as_ref()
            .expect("a branch holds no part of a box")
    }

    pub fn name_width(&self, node: NodeId) -> i32 {
        text_width(&truncated(&self.names[node]))
    }

    /// Adds a node's marker, with its name offset `by`, unless it has no name. The ground gets its
    /// symbol.
    pub fn mark(
        &self,
        schematic: &mut Schematic,
        node: NodeId,
        at: Point,
        anchor: Anchor,
        by: Point,
    ) {
        let name = self.names[node].clone();
        if node == crate::netlist::GROUND {
            // In a bridge whose source floats.
            let foot = translated(at, [2 * by[0], 0]);
            schematic.wire(&[at, foot]);
            schematic.grounds.push(foot);
        } else if !name.is_empty() {
            schematic.node_markers.push(NodeMarker {
                node: Some(node),
                at,
                name,
                label: anchor.at(translated(at, by)),
            });
        }
    }

    pub fn size(&self, branch: &Branch, orientation: Orientation) -> Size {
        self.lay_out(branch, orientation, [0; 2], 0, None)
    }

    /// Draws a branch from `start`, stretched to `length` if that is more than it needs.
    pub fn draw(
        &self,
        schematic: &mut Schematic,
        branch: &Branch,
        orientation: Orientation,
        start: Point,
        length: i32,
    ) {
        self.lay_out(branch, orientation, start, length, Some(schematic));
    }

    /// Measures a branch, and also draws it if a schematic is given.
    fn lay_out(
        &self,
        branch: &Branch,
        orientation: Orientation,
        start: Point,
        length: i32,
        schematic: Option<&mut Schematic>,
    ) -> Size {
        let segment = Segment {
            part_list: self,
            orientation,
            start,
            length,
        };
        match branch {
            Branch::Wire => {
                if let Some(schematic) = schematic {
                    schematic.wire(&[start, orientation.step(start, length, 0)]);
                }
                Size {
                    length: LEAD,
                    label_side: 2,
                    far_side: 2,
                }
            }
            Branch::Part(id, is_reversed) => segment.part(*id, *is_reversed, schematic),
            Branch::Series(members, inner_nodes) => segment.series(members, inner_nodes, schematic),
            Branch::Parallel(members) => segment.parallel(members, schematic),
            Branch::Bridge(arms, corners) => {
                let is_plain = |arm: &Branch| matches!(arm, Branch::Part(id, _) if !self.part(*id).symbol.is_source());
                match arms[..4].iter().all(is_plain) {
                    true => segment.diamond(arms, *corners, schematic),
                    false => segment.h_bridge(arms, *corners, schematic),
                }
            }
        }
    }
}

/// The line segment that a branch is drawn along.
struct Segment<'a> {
    part_list: &'a PartList,
    orientation: Orientation,
    start: Point,
    length: i32,
}

impl Segment<'_> {
    fn at(&self, along: i32, across: i32) -> Point {
        self.orientation.step(self.start, along, across)
    }

    fn sizes(&self, members: &[Branch]) -> Vec<Size> {
        let size = |member| self.part_list.size(member, self.orientation);
        members.iter().map(size).collect()
    }

    fn place(&self, id: ElementId, is_reversed: bool, [from, to]: [Point; 2]) -> Part {
        let mut part = self.part_list.part(id).clone();
        part.ends = if is_reversed { [to, from] } else { [from, to] };
        part
    }

    fn part(&self, id: ElementId, is_reversed: bool, schematic: Option<&mut Schematic>) -> Size {
        let part = self.part_list.part(id);
        let (far_side, width) = (part.symbol.half_width(), part.label_width());
        let clear = far_side + LABEL_GAP;
        if let Some(schematic) = schematic {
            let mut part = self.place(id, is_reversed, [self.start, self.at(self.length, 0)]);
            let beside = |by| translated(midpoint(part.ends), by);
            part.label = match self.orientation {
                Orientation::Horizontal => {
                    Anchor::Middle.at(beside([0, -clear - 3 * LINE_HEIGHT / 2 + 1]))
                }
                Orientation::Vertical => Anchor::Start.at(beside([clear, -LINE_HEIGHT / 2])),
                Orientation::VerticalMirrored => Anchor::End.at(beside([-clear, -LINE_HEIGHT / 2])),
            };
            schematic.parts.push(part);
        }
        let (length, depth) = match self.orientation {
            Orientation::Horizontal => (MIN_PART_LENGTH.max(width + 4), 2 * LINE_HEIGHT - 2),
            _ => (MIN_PART_LENGTH, width),
        };
        Size {
            length,
            label_side: clear + depth,
            far_side,
        }
    }

    fn series(
        &self,
        members: &[Branch],
        inner_nodes: &[NodeId],
        schematic: Option<&mut Schematic>,
    ) -> Size {
        let (sizes, mut whole) = (self.sizes(members), Size::default());
        // What each member's wires grow by at its two ends, to make room for the inner nodes'
        // names.
        let mut leads = vec![0; members.len() + 1];
        for (index, &inner_node) in inner_nodes.iter().enumerate() {
            let width = self.part_list.name_width(inner_node);
            if width > 0 && self.orientation == Orientation::Horizontal {
                (leads[index + 1], whole.far_side) = ((width / 2 - 3).max(1), NAME_DEPTH);
            } else if width > 0 {
                (leads[index + 1], whole.far_side) = (1, whole.far_side.max(width + 6));
            }
        }
        for (size, lead) in sizes.iter().zip(&leads) {
            whole.length += size.length + 2 * lead;
            (whole.label_side, whole.far_side) = (
                whole.label_side.max(size.label_side),
                whole.far_side.max(size.far_side),
            );
        }
        let Some(schematic) = schematic else {
            return whole;
        };
        let (mut along, mut spare) = (0, self.length - whole.length);
        for (index, member) in members.iter().enumerate() {
            let length = sizes[index].length + spare / (members.len() - index) as i32;
            spare -= length - sizes[index].length;
            let from = along + leads[index];
            schematic.wire(&[self.at(along, 0), self.at(from, 0)]);
            (self.part_list).draw(
                schematic,
                member,
                self.orientation,
                self.at(from, 0),
                length,
            );
            along = from + length + leads[index + 1];
            schematic.wire(&[self.at(from + length, 0), self.at(along, 0)]);
            if let Some(&inner_node) = inner_nodes.get(index) {
                let (anchor, by) = match self.orientation {
                    Orientation::Horizontal => (Anchor::Middle, [0, NAME_DEPTH - LINE_HEIGHT / 2]),
                    Orientation::Vertical => (Anchor::End, [-6, 0]),
                    Orientation::VerticalMirrored => (Anchor::Start, [6, 0]),
                };
                self.part_list
                    .mark(schematic, inner_node, self.at(along, 0), anchor, by);
            }
        }
        whole
    }

    fn parallel(&self, members: &[Branch], mut schematic: Option<&mut Schematic>) -> Size {
        let sizes = self.sizes(members);
        let length = sizes.iter().fold(0, |most, it| most.max(it.length)) + 2;
        let from = (self.length - length) / 2;
        let (mut across, mut label_side) = (0, -GAP - sizes[0].far_side);
        for (member, size) in members.iter().zip(&sizes) {
            across = label_side + GAP + size.far_side;
            label_side = across + size.label_side;
            if let Some(schematic) = &mut schematic {
                (self.part_list).draw(
                    schematic,
                    member,
                    self.orientation,
                    self.at(from, across),
                    length,
                );
            }
        }
        if let Some(schematic) = schematic {
            for (end, bar) in [(0, from), (self.length, from + length)] {
                schematic.wire(&[self.at(end, 0), self.at(bar, 0), self.at(bar, across)]);
            }
        }
        Size {
            length: length + 2 * LEAD,
            label_side,
            far_side: sizes[0].far_side,
        }
    }

    fn mark_corners(&self, schematic: &mut Schematic, corners: [NodeId; 2], places: [Point; 2]) {
        (self.part_list).mark(schematic, corners[0], places[0], Anchor::End, [-7, 0]);
        (self.part_list).mark(schematic, corners[1], places[1], Anchor::Start, [7, 0]);
    }

    fn corner_width(&self, corner: NodeId) -> i32 {
        (self.part_list.name_width(corner) + 7).max(20)
    }

    /// A bridge in the shape of a diamond, for arms of one part each.
    fn diamond(
        &self,
        arms: &[Branch],
        corners: [NodeId; 2],
        schematic: Option<&mut Schematic>,
    ) -> Size {
        let across = self.part_list.size(&arms[4], Orientation::Horizontal);
        let half = (across.length / 2 + across.label_side + 10).max(56) / 2 * 2;
        let reach = |side: usize| {
            let widest = arms[2 * side..][..2].iter().fold(0, |most, arm| match arm {
                Branch::Part(id, _) => most.max(self.part_list.part(*id).label_width()),
                _ => most,
            });
            (half / 2 + 12 + widest).max(half + self.corner_width(corners[side]))
        };
        let size = Size {
            length: 2 * half + 2 * LEAD,
            label_side: reach(1),
            far_side: reach(0),
        };
        let Some(schematic) = schematic else {
            return size;
        };
        let centre = self.length / 2;
        let [top, bottom] = [-half, half].map(|by| self.at(centre + by, 0));
        let sides = [-half, half].map(|by| self.at(centre, by));
        schematic.wire(&[self.start, top]);
        schematic.wire(&[bottom, self.at(self.length, 0)]);
        for (index, arm) in arms[..4].iter().enumerate() {
            let &Branch::Part(id, is_reversed) = arm else {
                continue;
            };
            let (side, is_upper) = (sides[index / 2], index % 2 == 0);
            let ends = if is_upper {
                [top, side]
            } else {
                [side, bottom]
            };
            let mut part = self.place(id, is_reversed, ends);
            let down = if is_upper { -17 } else { 6 };
            part.label = match index / 2 {
                0 => Anchor::End.at(translated(midpoint(ends), [-12, down])),
                _ => Anchor::Start.at(translated(midpoint(ends), [12, down])),
            };
            schematic.parts.push(part);
        }
        let from = self.at(centre, -across.length / 2);
        schematic.wire(&[sides[0], from]);
        (self.part_list).draw(
            schematic,
            &arms[4],
            Orientation::Horizontal,
            from,
            across.length,
        );
        schematic.wire(&[translated(from, [across.length, 0]), sides[1]]);
        self.mark_corners(schematic, corners, sides);
        size
    }

    /// A bridge in the shape of an H, which has room for arms of several parts.
    fn h_bridge(
        &self,
        arms: &[Branch],
        corners: [NodeId; 2],
        schematic: Option<&mut Schematic>,
    ) -> Size {
        let (sizes, across) = (
            self.sizes(&arms[..4]),
            self.part_list.size(&arms[4], Orientation::Horizontal),
        );
        let [upper, lower] = [0, 1].map(|i| sizes[i].length.max(sizes[i + 2].length));
        let apart = sizes[0].label_side.max(sizes[1].label_side)
            + GAP
            + sizes[2].far_side.max(sizes[3].far_side);
        let apart = apart.max(across.length + 2 * LEAD);
        let reach = |side: usize| self.corner_width(corners[side]);
        let size = Size {
            length: 2 * LEAD + upper + across.label_side + across.far_side + lower,
            label_side: apart + sizes[2].label_side.max(sizes[3].label_side).max(reach(1)),
            far_side: sizes[0].far_side.max(sizes[1].far_side).max(reach(0)),
        };
        let Some(schematic) = schematic else {
            return size;
        };
        let top = (self.length - size.length) / 2 + LEAD;
        let waist = top + upper + across.label_side;
        let below = waist + across.far_side;
        for (leg, x) in [(0, 0), (2, apart)] {
            (self.part_list).draw(
                schematic,
                &arms[leg],
                self.orientation,
                self.at(top, x),
                upper,
            );
            schematic.wire(&[self.at(top + upper, x), self.at(below, x)]);
            (self.part_list).draw(
                schematic,
                &arms[leg + 1],
                self.orientation,
                self.at(below, x),
                lower,
            );
        }
        for (end, bar) in [(0, top), (self.length, below + lower)] {
            schematic.wire(&[self.at(end, 0), self.at(bar, 0), self.at(bar, apart)]);
        }
        let sides = [0, apart].map(|x| self.at(waist, x));
        (self.part_list).draw(
            schematic,
            &arms[4],
            Orientation::Horizontal,
            sides[0],
            apart,
        );
        self.mark_corners(schematic, corners, sides);
        size
    }
}
