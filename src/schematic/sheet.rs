//! A schematic as geometry: where each part, wire and label lies.

use super::symbols::{self, Symbol};
use crate::{
    netlist::{ElementId, NodeId},
    text::label::{Label, estimate_width},
};

/// Whole numbers, so that two places are joined exactly when they are equal. y points down.
pub type Place = [i32; 2];

/// The size of the type, as in `circuit.css`.
pub const FONT: f64 = 10.0;
pub const LINE: i32 = 11;
/// A longer label is cut, and keeps its whole text in its tooltip.
const LABEL_ROOM: f64 = 110.0;
const MARGIN: i32 = 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schematic {
    pub parts: Vec<Part>,
    /// Two wires join where one of them ends on the other, and not where they only cross.
    pub wires: Vec<[Place; 2]>,
    pub grounds: Vec<Place>,
    pub terminals: Vec<Terminal>,
    pub blocks: Vec<Block>,
    pub couplings: Vec<Coupling>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    /// `None` for a subcircuit, and in a deck that is refused.
    pub element: Option<ElementId>,
    /// The flat name of the card that holds its value.
    pub card: String,
    /// Of the value that a click changes. With none, it cannot be clicked.
    pub key: String,
    pub symbol: Symbol,
    /// In the order of the element's nodes.
    pub ends: [Place; 2],
    pub name: String,
    pub value: String,
    /// Of the name, which has the value under it.
    pub label: Spot,
    /// The strokes of a small sign for a source's waveform.
    pub sign: &'static str,
    pub is_coupled: bool,
    /// Its current controls a source.
    pub is_sensed: bool,
    /// The plus and minus pins of a control voltage, where an author has wired them.
    pub control: Option<[Place; 2]>,
}

/// A node's mark and name.
#[derive(Clone, Debug, PartialEq)]
pub struct Terminal {
    /// `None` in a deck that is refused.
    pub node: Option<NodeId>,
    pub at: Place,
    pub name: String,
    pub label: Spot,
}

/// A subcircuit, or a symbol that is not supported.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub frame: Area,
    pub name: String,
    pub label: Spot,
    /// Each on the frame, with its port's name.
    pub pins: Vec<(Place, String)>,
    pub is_refused: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub card: String,
    pub text: String,
    pub label: Spot,
    /// The two lines of a core between coils that face each other, or else a dashed link.
    pub lines: Vec<[Place; 2]>,
    pub is_core: bool,
}

/// Where a line of text stands: `at` is level with its middle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spot {
    pub at: Place,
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
pub struct Area {
    pub low: Place,
    pub high: Place,
}

pub fn moved([x, y]: Place, [right, down]: Place) -> Place {
    [x + right, y + down]
}

pub fn middle([a, b]: [Place; 2]) -> Place {
    [(a[0] + b[0]).div_euclid(2), (a[1] + b[1]).div_euclid(2)]
}

/// With thin spaces, and cut to the room for a label.
pub fn fitted(text: &str) -> String {
    let label = Label::plain(&text.replace(' ', "\u{2009}"));
    label.fitted(LABEL_ROOM, FONT, &estimate_width).to_string()
}

pub fn text_width(text: &str) -> i32 {
    estimate_width(text, FONT, false).ceil() as i32
}

impl Anchor {
    pub fn at(self, at: Place) -> Spot {
        Spot { at, anchor: self }
    }
}

impl Spot {
    pub fn area(self, width: i32, lines: i32) -> Area {
        let [x, y] = self.at;
        let left = x - width * self.anchor as i32 / 2;
        Area {
            low: [left, y - LINE / 2],
            high: [left + width, y + LINE / 2 + LINE * (lines - 1)],
        }
    }
}

impl Area {
    pub fn between([a, b]: [Place; 2]) -> Self {
        Self {
            low: [a[0].min(b[0]), a[1].min(b[1])],
            high: [a[0].max(b[0]), a[1].max(b[1])],
        }
    }

    pub fn around(at: Place, reach: Place) -> Self {
        Self::between([at, at]).grown(reach)
    }

    pub fn grown(self, [x, y]: Place) -> Self {
        Self {
            low: moved(self.low, [-x, -y]),
            high: moved(self.high, [x, y]),
        }
    }

    pub fn with(self, other: Self) -> Self {
        Self {
            low: Self::between([self.low, other.low]).low,
            high: Self::between([self.high, other.high]).high,
        }
    }

    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|i| self.low[i] <= other.high[i] && other.low[i] <= self.high[i])
    }

    pub fn size(self) -> Place {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }
}

impl Part {
    /// Of the name and the waveform's sign after it.
    pub fn name_width(&self) -> i32 {
        text_width(&fitted(&self.name)) + if self.sign.is_empty() { 0 } else { 13 }
    }

    /// With room for three digits and a prefix, so that the drawing holds still as a value is dragged.
    pub fn label_width(&self) -> i32 {
        (self.name_width().max(text_width(&fitted(&self.value)))).max(30)
    }

    pub fn label_area(&self) -> Area {
        self.label.area(self.label_width(), 2)
    }

    /// The symbol, less its leads.
    pub fn body(&self) -> Area {
        let (long, wide) = (symbols::HALF_LENGTH, self.symbol.half_width());
        let reach = match Area::between(self.ends).size() {
            [0, _] => [wide, long],
            [_, 0] => [long, wide],
            _ => [long; 2],
        };
        Area::around(middle(self.ends), reach)
    }
}

impl Terminal {
    pub fn label_area(&self) -> Area {
        self.label.area(text_width(&fitted(&self.name)), 1)
    }
}

impl Schematic {
    /// A line through some places.
    pub fn wire(&mut self, places: &[Place]) {
        let pieces = places.windows(2).filter(|pair| pair[0] != pair[1]);
        self.wires.extend(pieces.map(|pair| [pair[0], pair[1]]));
    }

    /// What the symbols and the labels cover.
    pub fn solids(&self) -> Vec<Area> {
        let mut areas = Vec::new();
        for part in &self.parts {
            areas.extend([part.body(), part.label_area()]);
            areas.extend(part.control.map(|pins| Area::between(pins).grown([4, 2])));
        }
        for terminal in &self.terminals {
            areas.extend([Area::around(terminal.at, [3, 3]), terminal.label_area()]);
        }
        for block in &self.blocks {
            areas.extend([block.frame, block.label.area(text_width(&block.name), 1)]);
        }
        for &at in &self.grounds {
            areas.push(Area::around(moved(at, [0, 6]), [6, 4]));
        }
        for coupling in &self.couplings {
            areas.push(coupling.label.area(text_width(&coupling.text), 1));
        }
        areas
    }

    /// The wires, the parts from end to end, and the couplings' lines.
    pub fn lines(&self) -> Vec<Area> {
        let mut lines = self.wires.clone();
        lines.extend(self.parts.iter().map(|part| part.ends));
        for coupling in &self.couplings {
            lines.extend(&coupling.lines);
        }
        lines.into_iter().map(Area::between).collect()
    }

    pub fn bounds(&self) -> Area {
        let all = self.solids().into_iter().chain(self.lines());
        let bounds = all.reduce(Area::with).unwrap_or_default();
        bounds.grown([MARGIN; 2])
    }

    /// Where lines leave a wire's end in three or more directions.
    pub fn junctions(&self) -> Vec<Place> {
        let mut lines = self.wires.clone();
        lines.extend(self.parts.iter().map(|part| part.ends));
        lines.extend(self.grounds.iter().map(|&at| [at, moved(at, [0, 4])]));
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

pub(super) fn lies_on(at: Place, [a, b]: [Place; 2]) -> bool {
    let from_a = |to: Place, axis: usize| i64::from(to[axis] - a[axis]);
    Area::between([a, b]).meets(Area::between([at, at]))
        && from_a(at, 0) * from_a(b, 1) == from_a(at, 1) * from_a(b, 0)
}
