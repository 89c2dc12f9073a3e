//! A schematic as its author laid it out. Lengths are LTspice's: a grid step is 16, and y points down.

pub type Point = [i32; 2];
/// An index into [`Sheet::nets`].
pub type NetId = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    pub wires: Vec<Wire>,
    pub flags: Vec<Flag>,
    pub symbols: Vec<Symbol>,
    pub notes: Vec<Note>,
    /// Each net's name in the flat circuit. One that no pin touches is no node of it.
    pub nets: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wire {
    pub ends: [Point; 2],
    pub net: NetId,
}

/// A net's label, or a ground.
#[derive(Clone, Debug, PartialEq)]
pub struct Flag {
    pub at: Point,
    /// As written; `0` is the ground.
    pub name: String,
    pub net: NetId,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub kind: SymbolKind,
    /// The symbol's own name, as written: `res`, `Opamps\\LT1001`.
    pub library_name: String,
    pub origin: Point,
    pub orientation: Orientation,
    /// In the order of the card: current counts from the first to the second, and a control's plus
    /// and minus follow. An unknown symbol has none.
    pub pins: Vec<Pin>,
    /// The instance's name, as written.
    pub name: String,
    /// The element's name in the flat circuit, and in its `Editable`s.
    pub element: String,
    /// The attributes `Value` and `Value2`, as written.
    pub value: String,
    /// Where the author moved the name and the value to, if anywhere.
    pub name_anchor: Option<Anchor>,
    pub value_anchor: Option<Anchor>,
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    pub at: Point,
    pub net: NetId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Resistor,
    Capacitor,
    Inductor,
    VoltageSource,
    CurrentSource,
    Vcvs,
    Vccs,
    Cccs,
    Ccvs,
    BehaviouralVoltage,
    BehaviouralCurrent,
    /// Joins two nets, and is no element.
    Jumper,
    /// A symbol for which the circuit is refused.
    Unsupported,
}

/// Turned clockwise, and then mirrored from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orientation {
    pub quarter_turns: u8,
    pub is_mirrored: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Anchor {
    pub at: Point,
    /// LTspice's word, such as `Left`, `VTop` or `Invisible`. For a symbol's label it is relative
    /// to the symbol's orientation.
    pub alignment: String,
}

/// A comment or a directive.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub anchor: Anchor,
    pub lines: Vec<String>,
    pub is_directive: bool,
}

impl Symbol {
    /// Maps a point of the upright symbol, relative to its origin, to the sheet.
    pub fn place(&self, [mut x, mut y]: Point) -> Point {
        for _ in 0..self.orientation.quarter_turns {
            (x, y) = (-y, x);
        }
        if self.orientation.is_mirrored {
            x = -x;
        }
        [self.origin[0] + x, self.origin[1] + y]
    }
}
