//! The symbols of a schematic, as SVG path data.

use super::schematic::{Part, Place, Side};
use crate::netlist::{ElementKind, Waveform};

/// Of a source's circle, and half the length of a resistor or a coil.
const RADIUS: f64 = 9.0;
const HALF_LENGTH: f64 = 11.0;

/// Draws in a part's own coordinates: along it from its first node, and across it.
struct Pen {
    centre: [f64; 2],
    along: [f64; 2],
    across: [f64; 2],
    half_span: f64,
    path: String,
}

impl Pen {
    /// Across is up for a level part, and away from the label for an upright one.
    fn new(part: &Part) -> Self {
        let [from, to] = part.ends.map(|end| end.map(f64::from));
        let span = (to[0] - from[0]).hypot(to[1] - from[1]).max(1.0);
        Self {
            centre: [0, 1].map(|i| from[i].midpoint(to[i])),
            along: [0, 1].map(|i| (to[i] - from[i]) / span),
            across: match part.label {
                Side::Left => [1.0, 0.0],
                Side::Right => [-1.0, 0.0],
                _ => [0.0, -1.0],
            },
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
        let places: Vec<String> = points.iter().map(|&point| self.place(point)).collect();
        self.path += &format!("M{}", places.join("L"));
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

    fn source(&mut self, controlled: bool, is_voltage: bool) {
        if controlled {
            self.leads(HALF_LENGTH);
            let (long, wide) = (HALF_LENGTH, RADIUS);
            self.line(&[
                [-long, 0.0],
                [0.0, wide],
                [long, 0.0],
                [0.0, -wide],
                [-long, 0.0],
            ]);
        } else {
            self.leads(RADIUS);
            self.circle([0.0; 2], RADIUS);
        }
        if is_voltage {
            // The signs stay upright whichever way the source lies.
            let [plus, minus] = [-3.6, 4.0].map(|along| self.place([along, 0.0]));
            self.path += &format!("M{plus}m-2.2 0h4.4m-2.2 -2.2v4.4M{minus}m-2.2 0h4.4");
        } else {
            self.line(&[[-5.0, 0.0], [5.0, 0.0]]);
            self.line(&[[1.5, -2.6], [5.0, 0.0], [1.5, 2.6]]);
        }
    }
}

pub fn element(kind: &ElementKind, part: &Part) -> String {
    let mut pen = Pen::new(part);
    match kind {
        ElementKind::Resistor { .. } => {
            pen.leads(HALF_LENGTH);
            let teeth = (0..6).map(|tooth| {
                let along = HALF_LENGTH * (f64::from(2 * tooth + 1) / 6.0 - 1.0);
                [along, if tooth % 2 == 0 { 4.0 } else { -4.0 }]
            });
            let ends = [[-HALF_LENGTH, 0.0], [HALF_LENGTH, 0.0]];
            pen.line(&[&ends[..1], &Vec::from_iter(teeth), &ends[1..]].concat());
        }
        ElementKind::Capacitor { .. } => {
            pen.leads(2.2);
            pen.line(&[[-2.2, -6.0], [-2.2, 6.0]]);
            pen.line(&[[2.2, -6.0], [2.2, 6.0]]);
        }
        ElementKind::Inductor { .. } => {
            pen.leads(HALF_LENGTH);
            for turn in 0..4 {
                let [from, to] = [turn, turn + 1].map(|n| HALF_LENGTH * (f64::from(n) / 2.0 - 1.0));
                let curve = [[from, 0.0], [from, 6.5], [to, 6.5], [to, 0.0]].map(|p| pen.place(p));
                pen.path += &format!("M{}C{}", curve[0], curve[1..].join(" "));
            }
        }
        ElementKind::VoltageSource(_) => pen.source(false, true),
        ElementKind::CurrentSource(_) => pen.source(false, false),
        ElementKind::Vcvs { .. } | ElementKind::Ccvs { .. } => pen.source(true, true),
        ElementKind::Vccs { .. } | ElementKind::Cccs { .. } => pen.source(true, false),
    }
    pen.path
}

/// How far the symbol reaches to either side of its wire.
pub fn half_width(kind: &ElementKind) -> i32 {
    match kind {
        ElementKind::Resistor { .. } | ElementKind::Inductor { .. } => 5,
        ElementKind::Capacitor { .. } => 6,
        _ => RADIUS as i32 + 1,
    }
}

/// The dot at a coupled inductor's first node.
pub fn polarity_dot(part: &Part) -> String {
    let mut pen = Pen::new(part);
    pen.circle([-HALF_LENGTH - 4.0, 4.5], 0.7);
    pen.path
}

pub fn waveform_of(kind: &ElementKind) -> Option<&Waveform> {
    match kind {
        ElementKind::VoltageSource(waveform) | ElementKind::CurrentSource(waveform) => {
            Some(waveform)
        }
        _ => None,
    }
}

/// A sign for the kind of waveform, about ten wide.
pub fn waveform(waveform: &Waveform, [x, y]: Place) -> String {
    let strokes = match waveform {
        Waveform::Dc(_) => return String::new(),
        Waveform::Pwl(_) => "m-5 2.5h3l3 -5.5h4",
        Waveform::Pulse(_) => "m-5 2.5h2.5v-5.5h5v5.5h2.5",
        Waveform::Sine(_) => "m-5 0q2.5 -6 5 0t5 0",
        Waveform::Exp(_) => "m-5 2.5h2q0.5 -5.5 8 -5.5",
    };
    format!("M{x} {y}{strokes}")
}

pub fn wire(places: &[Place]) -> String {
    let places: Vec<String> = places.iter().map(|[x, y]| format!("{x} {y}")).collect();
    format!("M{}", places.join("L"))
}

pub fn ground([x, y]: Place) -> String {
    format!("M{x} {y}v4m-5.5 0h11m-9 2.6h7m-5 2.6h3")
}
