//! The symbols of a schematic, as SVG path data.

use super::geometry::{Part, Point, midpoint};
use crate::netlist::{ElementKind, Waveform};

/// Half the length of a resistor, a coil or a controlled source.
pub(super) const HALF_LENGTH: i32 = 11;
const LONG: f64 = HALF_LENGTH as f64;
/// The radius of a source's circle.
const RADIUS: f64 = 9.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Symbol {
    #[default]
    Resistor,
    Capacitor,
    Inductor,
    Voltage,
    Current,
    ControlledVoltage,
    ControlledCurrent,
    /// A subcircuit with two terminals.
    Subcircuit,
}

impl Symbol {
    pub(super) fn of(kind: &ElementKind) -> Self {
        match kind {
            ElementKind::Resistor { .. } => Self::Resistor,
            ElementKind::Capacitor { .. } => Self::Capacitor,
            ElementKind::Inductor { .. } => Self::Inductor,
            ElementKind::VoltageSource(_) => Self::Voltage,
            ElementKind::CurrentSource(_) => Self::Current,
            ElementKind::Vcvs { .. } | ElementKind::Ccvs { .. } => Self::ControlledVoltage,
            ElementKind::Vccs { .. } | ElementKind::Cccs { .. } => Self::ControlledCurrent,
        }
    }

    pub(super) fn is_source(self) -> bool {
        matches!(self, Self::Voltage | Self::Current) || self.is_controlled()
    }

    pub(super) fn is_controlled(self) -> bool {
        matches!(self, Self::ControlledVoltage | Self::ControlledCurrent)
    }

    /// How far the symbol extends to either side of its wire.
    pub fn half_width(self) -> i32 {
        match self {
            Self::Resistor | Self::Inductor => 5,
            Self::Capacitor | Self::Subcircuit => 6,
            _ => RADIUS as i32,
        }
    }
}

/// Writes a path in a part's local coordinates `[along, across]`, from its midpoint.
struct Pen {
    centre: [f64; 2],
    along: [f64; 2],
    across: [f64; 2],
    half_span: f64,
    path: String,
}

impl Pen {
    /// `across` points up for a horizontal part, and away from the label for any other.
    fn new(part: &Part) -> Self {
        let [from, to] = part.ends.map(|end| end.map(f64::from));
        let span = (to[0] - from[0]).hypot(to[1] - from[1]).max(1.0);
        let along = [0, 1].map(|i| (to[i] - from[i]) / span);
        let turn = match from[1] == to[1] {
            true => along[0],
            false => along[1] * f64::from(midpoint(part.ends)[0] - part.label.at[0]),
        };
        Self {
            centre: [0, 1].map(|i| from[i].midpoint(to[i])),
            along,
            across: [along[1], -along[0]].map(|it| it * turn.signum()),
            half_span: span / 2.0,
            path: String::new(),
        }
    }

    fn place(&self, [along, across]: [f64; 2]) -> String {
        let [x, y] =
            [0, 1].map(|i| self.centre[i] + along * self.along[i] + across * self.across[i]);
        format!("{x:.1} {y:.1}")
    }

    fn line(&mut self, points: &[[f64; 2]]) {
        for (index, &point) in points.iter().enumerate() {
            self.path.push(if index == 0 { 'M' } else { 'L' });
            self.path += &self.place(point);
        }
    }

    /// The wires from the ends to a body that reaches `half_length` from the middle.
    fn leads(&mut self, half_length: f64) {
        self.line(&[[-self.half_span, 0.0], [-half_length, 0.0]]);
        self.line(&[[half_length, 0.0], [self.half_span, 0.0]]);
    }

    fn circle(&mut self, centre: [f64; 2], radius: f64) {
        let (arc, diameter) = (format!("a{radius} {radius} 0 1 0"), 2.0 * radius);
        self.path += &format!(
            "M{}m-{radius} 0{arc} {diameter} 0{arc} -{diameter} 0",
            self.place(centre)
        );
    }

    /// An arrowhead on the part's axis, which points to the second end if `size` is positive.
    fn arrowhead(&mut self, tip: f64, size: f64) {
        let (back, wide) = (tip - size, 0.7 * size);
        self.line(&[[back, -wide], [tip, 0.0], [back, wide]]);
    }

    fn source(&mut self, symbol: Symbol) {
        if symbol.is_controlled() {
            self.leads(LONG);
            self.line(&[[-LONG, 0.0], [0.0, RADIUS], [LONG, 0.0]]);
            self.line(&[[-LONG, 0.0], [0.0, -RADIUS], [LONG, 0.0]]);
        } else {
            self.leads(RADIUS);
            self.circle([0.0; 2], RADIUS);
        }
        if matches!(symbol, Symbol::Voltage | Symbol::ControlledVoltage) {
            self.path += &polarity([-3.6, 4.0].map(|along| self.place([along, 0.0])));
        } else {
            self.line(&[[-5.0, 0.0], [5.0, 0.0]]);
            self.arrowhead(5.0, 3.5);
        }
    }
}

/// A plus and a minus sign at these points. They stay upright whichever way the part lies.
fn polarity([plus, minus]: [String; 2]) -> String {
    format!("M{plus}m-2.2 0h4.4m-2.2 -2.2v4.4M{minus}m-2.2 0h4.4")
}

pub(super) fn part(part: &Part) -> String {
    let mut pen = Pen::new(part);
    match part.symbol {
        Symbol::Resistor => {
            pen.leads(LONG);
            let mut zigzag = [[LONG, 0.0]; 8];
            zigzag[0][0] = -LONG;
            for tooth in 0..6 {
                let along = LONG * ((2 * tooth + 1) as f64 / 6.0 - 1.0);
                zigzag[tooth + 1] = [along, if tooth % 2 == 0 { 4.0 } else { -4.0 }];
            }
            pen.line(&zigzag);
        }
        Symbol::Capacitor => {
            pen.leads(2.2);
            pen.line(&[[-2.2, -6.0], [-2.2, 6.0]]);
            pen.line(&[[2.2, -6.0], [2.2, 6.0]]);
        }
        Symbol::Inductor => {
            pen.leads(LONG);
            for turn in 0..4 {
                let [from, to] = [turn, turn + 1].map(|n| LONG * (f64::from(n) / 2.0 - 1.0));
                let curve = [[from, 0.0], [from, 6.5], [to, 6.5], [to, 0.0]].map(|p| pen.place(p));
                pen.path += &format!("M{}C{}", curve[0], curve[1..].join(" "));
            }
        }
        Symbol::Subcircuit => {
            pen.leads(LONG);
            pen.line(&[
                [-LONG, -6.0],
                [LONG, -6.0],
                [LONG, 6.0],
                [-LONG, 6.0],
                [-LONG, -6.0],
            ]);
        }
        source => pen.source(source),
    }
    if part.is_coupled {
        pen.circle([-LONG - 3.0, 4.5], 0.7);
    }
    if part.is_sensed {
        pen.arrowhead(LONG + 5.0, 3.2);
    }
    if let Some(pins) = part.control {
        // Each sign stands a third of the way from its pin to the symbol.
        let centre = midpoint(part.ends);
        let signs = pins.map(|pin| [0, 1].map(|i| (2 * pin[i] + centre[i]) / 3));
        pen.path += &polarity(signs.map(|[x, y]| format!("{x} {y}")));
        for [x, y] in pins {
            pen.path += &format!("M{x} {y}m-1 0a1 1 0 1 0 2 0a1 1 0 1 0 -2 0");
        }
    }
    pen.path
}

/// A solid arrowhead on the lead by which a current leaves a part. `level` runs from −1 to 1.
#[cfg(feature = "explorer")]
pub(super) fn current(part: &Part, level: f64) -> String {
    let mut pen = Pen::new(part);
    let size = (2.0 + 5.5 * level.abs().sqrt()).copysign(level);
    pen.arrowhead((LONG + 0.5).copysign(level) + size, size);
    pen.path + "z"
}

/// An icon for the kind of waveform, about ten units wide.
pub(super) fn icon(waveform: &Waveform) -> &'static str {
    match waveform {
        Waveform::Dc(_) => "",
        Waveform::Pwl(_) => "m-5 2.5h3l3 -5.5h4",
        Waveform::Pulse(_) => "m-5 2.5h2.5v-5.5h5v5.5h2.5",
        Waveform::Sine(_) | Waveform::Formula(_) => "m-5 0q2.5 -6 5 0t5 0",
        Waveform::Exp(_) => "m-5 2.5h2q0.5 -5.5 8 -5.5",
    }
}

pub(super) fn lines(lines: &[[Point; 2]]) -> String {
    let line = |[[x, y], [to_x, to_y]]: &[Point; 2]| format!("M{x} {y}L{to_x} {to_y}");
    lines.iter().map(line).collect()
}

pub(super) fn ground([x, y]: Point) -> String {
    format!("M{x} {y}v4m-5.5 0h11m-9 2.6h7m-5 2.6h3")
}
