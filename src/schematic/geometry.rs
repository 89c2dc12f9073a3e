//! A schematic as geometry: where each part, wire and label lies.

use super::symbols::{self, Symbol};
use crate::{
    netlist::{ElementId, NodeId},
    text::label::{Label, estimate_width},
};

/// `[x, y]`, with y pointing down. Integers, so that two points are connected exactly when they are
/// equal.
pub type Point = [i32; 2];

/// The font size, as in `circuit.css`.
pub(super) const FONT_SIZE: f64 = 10.0;
pub(super) const LINE_HEIGHT: i32 = 11;
/// A longer label is cut, and keeps its whole text in its tooltip.
const MAX_LABEL_WIDTH: f64 = 110.0;
const MARGIN: i32 = 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schematic {
    pub parts: Vec<Part>,
    /// Two wires join where one of them ends on the other, and not where they only cross.
    pub wires: Vec<[Point; 2]>,
    pub grounds: Vec<Point>,
    pub node_markers: Vec<NodeMarker>,
    pub blocks: Vec<Block>,
    pub couplings: Vec<Coupling>,
}

/// A two-terminal symbol with its label.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    /// `None` for a subcircuit, and in a deck that is refused.
    pub element: Option<ElementId>,
    /// The flat name of the card that holds its value.
    pub card: String,
    /// The key of the value that a click edits. If it is empty, the part cannot be clicked.
    pub key: String,
    pub symbol: Symbol,
    /// The terminals' positions, in the order of the element's nodes.
    pub ends: [Point; 2],
    pub name: String,
    pub value: String,
    /// The position of the name. The value is on the line below.
    pub label: TextPosition,
    /// SVG path data for a small icon of a source's waveform.
    pub icon: &'static str,
    pub(super) is_coupled: bool,
    /// Whether the part's current controls a source.
    pub is_sensed: bool,
    /// The plus and minus pins of a control voltage, where an author has wired them.
    pub control: Option<[Point; 2]>,
}

/// A node's dot and name.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeMarker {
    /// `None` in a deck that is refused.
    pub node: Option<NodeId>,
    pub at: Point,
    pub name: String,
    pub label: TextPosition,
}

/// A subcircuit, or a symbol that is not supported.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub frame: Rect,
    pub name: String,
    pub label: TextPosition,
    /// Each pin's position on the frame, with its port's name.
    pub pins: Vec<(Point, String)>,
    pub is_refused: bool,
}

/// The drawing of a mutual inductance.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub card: String,
    pub text: String,
    pub label: TextPosition,
    /// The two lines of a core between coils that face each other, or else a dashed link.
    pub lines: Vec<[Point; 2]>,
    pub is_core: bool,
}

/// The position of a line of text. `at` is at half its height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TextPosition {
    pub at: Point,
    pub anchor: Anchor,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Anchor {
    #[default]
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub low: Point,
    pub high: Point,
}

pub(super) fn translated([x, y]: Point, [right, down]: Point) -> Point {
    [x + right, y + down]
}

pub fn midpoint([a, b]: [Point; 2]) -> Point {
    [(a[0] + b[0]).div_euclid(2), (a[1] + b[1]).div_euclid(2)]
}

/// A label's text with thin spaces, truncated to `MAX_LABEL_WIDTH`.
pub fn truncated(text: &str) -> String {
    let label = Label::plain(&text.replace(' ', "\u{2009}"));
    label
        .truncated(MAX_LABEL_WIDTH, FONT_SIZE, &estimate_width)
        .to_string()
}

pub(super) fn text_width(text: &str) -> i32 {
    estimate_width(text, FONT_SIZE, false).ceil() as i32
}

impl Anchor {
    pub(super) fn at(self, at: Point) -> TextPosition {
        TextPosition { at, anchor: self }
    }
}

impl TextPosition {
    pub(super) fn area(self, width: i32, lines: i32) -> Rect {
        let [x, y] = self.at;
        let left = x - width * self.anchor as i32 / 2;
        Rect {
            low: [left, y - LINE_HEIGHT / 2],
            high: [
                left + width,
                y + LINE_HEIGHT / 2 + LINE_HEIGHT * (lines - 1),
            ],
        }
    }
}

impl Rect {
    pub(super) fn between([a, b]: [Point; 2]) -> Self {
        Self {
            low: [a[0].min(b[0]), a[1].min(b[1])],
            high: [a[0].max(b[0]), a[1].max(b[1])],
        }
    }

    pub(super) fn around(at: Point, half_size: Point) -> Self {
        Self::between([at, at]).inflated(half_size)
    }

    pub(super) fn inflated(self, [x, y]: Point) -> Self {
        Self {
            low: translated(self.low, [-x, -y]),
            high: translated(self.high, [x, y]),
        }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self {
            low: Self::between([self.low, other.low]).low,
            high: Self::between([self.high, other.high]).high,
        }
    }

    pub(super) fn intersects(self, other: Self) -> bool {
        (0..2).all(|i| self.low[i] <= other.high[i] && other.low[i] <= self.high[i])
    }

    pub fn size(self) -> Point {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }
}

impl Part {
    /// The width of the name and of the waveform's icon after it.
    pub(super) fn name_width(&self) -> i32 {
        text_width(&truncated(&self.name)) + if self.icon.is_empty() { 0 } else { 13 }
    }

    /// The label's width. It leaves room for three digits and a prefix, so that the drawing holds
    /// still as a value is dragged.
    pub(super) fn label_width(&self) -> i32 {
        (self.name_width().max(text_width(&truncated(&self.value)))).max(30)
    }

    pub(super) fn label_area(&self) -> Rect {
        self.label.area(self.label_width(), 2)
    }

    /// The bounding box of the symbol without its leads.
    pub(super) fn body(&self) -> Rect {
        let (long, wide) = (symbols::HALF_LENGTH, self.symbol.half_width());
        let half_size = match Rect::between(self.ends).size() {
            [0, _] => [wide, long],
            [_, 0] => [long, wide],
            _ => [long; 2],
        };
        Rect::around(midpoint(self.ends), half_size)
    }
}

impl NodeMarker {
    pub(super) fn label_area(&self) -> Rect {
        self.label.area(text_width(&truncated(&self.name)), 1)
    }
}

impl Schematic {
    /// Adds wires along a polyline.
    pub(super) fn wire(&mut self, places: &[Point]) {
        let pieces = places.windows(2).filter(|pair| pair[0] != pair[1]);
        self.wires.extend(pieces.map(|pair| [pair[0], pair[1]]));
    }

    /// The bounding boxes of the symbols and the labels.
    pub(super) fn obstacles(&self) -> Vec<Rect> {
        let mut areas = Vec::new();
        for part in &self.parts {
            areas.extend([part.body(), part.label_area()]);
            areas.extend(
                part.control
                    .map(|pins| Rect::between(pins).inflated([4, 2])),
            );
        }
        for marker in &self.node_markers {
            areas.extend([Rect::around(marker.at, [3, 3]), marker.label_area()]);
        }
        for block in &self.blocks {
            areas.extend([block.frame, block.label.area(text_width(&block.name), 1)]);
        }
        for &at in &self.grounds {
            areas.push(Rect::around(translated(at, [0, 6]), [6, 4]));
        }
        for coupling in &self.couplings {
            areas.push(coupling.label.area(text_width(&coupling.text), 1));
        }
        areas
    }

    /// The bounding boxes of the wires, of the parts from end to end, and of the couplings' lines.
    pub(super) fn lines(&self) -> Vec<Rect> {
        let mut lines = self.wires.clone();
        lines.extend(self.parts.iter().map(|part| part.ends));
        for coupling in &self.couplings {
            lines.extend(&coupling.lines);
        }
        lines.into_iter().map(Rect::between).collect()
    }

    pub fn bounds(&self) -> Rect {
        let all = self.obstacles().into_iter().chain(self.lines());
        let bounds = all.reduce(Rect::union).unwrap_or_default();
        bounds.inflated([MARGIN; 2])
    }

    /// The points that get a junction dot: ends of lines from which three or more directions lead.
    pub(super) fn junctions(&self) -> Vec<Point> {
        let mut lines = self.wires.clone();
        lines.extend(self.parts.iter().map(|part| part.ends));
        lines.extend(self.grounds.iter().map(|&at| [at, translated(at, [0, 4])]));
        let mut junctions = Vec::new();
        for &at in lines.as_flattened() {
            let mut directions = 0_u32;
            for &line in lines.iter().filter(|&&line| lies_on(at, line)) {
                for [x, y] in line.into_iter().filter(|&end| end != at) {
                    directions |= 1 << (4 + (x - at[0]).signum() + 3 * (y - at[1]).signum());
                }
            }
            if directions.count_ones() > 2 && !junctions.contains(&at) {
                junctions.push(at);
            }
        }
        junctions
    }
}

pub(super) fn lies_on(at: Point, [a, b]: [Point; 2]) -> bool {
    let from_a = |to: Point, axis: usize| i64::from(to[axis] - a[axis]);
    Rect::between([a, b]).intersects(Rect::between([at, at]))
        && from_a(at, 0) * from_a(b, 1) == from_a(at, 1) * from_a(b, 0)
}
