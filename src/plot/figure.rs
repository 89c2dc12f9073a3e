//! What a figure shows, in the data's units, with no word of pixels or backends.

use super::{frame::Point, label::Label, theme::Ink};
use crate::scenario::{Method, Parameter, Phi};
use num_complex::Complex64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub title: String,
    /// What the figure shows, for a reader who cannot see it. Without panels, why there are none.
    pub summary: String,
    /// Shown under the figure: what is left out, and why.
    pub notes: Vec<String>,
    pub form: Form,
    pub link: Link,
    /// All panels share it.
    pub x: Axis,
    pub panels: Vec<Panel>,
    /// Panels that have no room on the screen, but whose data is exported.
    pub undrawn: Vec<Panel>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Form {
    /// Functions of x, in a stack of panels.
    #[default]
    Curves,
    /// Sets of complex numbers. If `round`, both axes have one scale.
    Plane { round: bool },
    /// A table of panels, row by row, with the same two axes and one colour bar.
    Maps {
        rows: Vec<Label>,
        columns: Vec<Label>,
        colours: Axis,
    },
}

/// What a place in the figure means to other figures.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Link {
    #[default]
    None,
    Time,
    /// A time constant μ.
    Mu,
    /// A time constant, folded into the first quadrant.
    FoldedMu,
    /// The image `μ/(μ + γ)` of a time constant.
    Disk {
        gamma: f64,
    },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub label: Label,
    pub unit: &'static str,
    pub scale: Scale,
    /// Shown unless limits are held.
    pub range: [f64; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    #[default]
    Linear,
    Log,
    /// Linear, with ticks at whole numbers only.
    Count,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Panel {
    pub y: Axis,
    /// From back to front.
    pub layers: Vec<Layer>,
    pub control: Option<Control>,
}

/// The sliders that a click on a panel sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    /// x is this slider, which stands at `at` and moves `within` its ends.
    Slider {
        parameter: Parameter,
        at: f64,
        within: [f64; 2],
    },
    /// x is h and y is m, for one method, form and choice of pruning.
    Map {
        cell: (Method, Phi, bool),
        at: Point,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub shape: Shape,
    pub ink: Ink,
    pub stroke: Stroke,
    /// Its name in the readout and in CSV. A layer without one is no data.
    pub name: Option<Label>,
    /// Its entry in the legend, which layers may share.
    pub key: Option<Key>,
    /// Written along a line, to tell it from others of its colour.
    pub tag: Option<Label>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub label: Label,
    /// One sentence on what it is.
    pub hint: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// An undefined value leaves a gap. Markers show while they have room.
    Line(Vec<Point>, Option<Marker>),
    /// A zero on a logarithmic axis is drawn at the axis's end.
    Dots(Vec<Point>, Marker),
    /// Dots that matter even when out of view, where an arrow at the edge points to them.
    Pins(Vec<Point>, Marker),
    /// A closed outline, filled at this opacity.
    Region(Vec<Point>, f64),
    /// The image of a polygon under `μ/(μ + γ)`, mapped as finely as the zoom needs.
    Image {
        of: Vec<Complex64>,
        gamma: f64,
        fill: f64,
    },
    Circle {
        centre: Point,
        radius: f64,
        fill: f64,
    },
    /// A line across the panel where one coordinate (0 for x, 1 for y) has a value.
    Rule {
        axis: usize,
        at: f64,
        label: Label,
    },
    /// Shading from a line down to the bottom of the panel.
    Floor(Vec<Point>),
    /// Short strokes on the x axis.
    Rug(Vec<f64>),
    /// Words at a place, which lies at this fraction of their width.
    Note(Point, Label, f64),
    Cells(Cells),
    /// Nothing: a legend entry for marks that another layer draws.
    Sample(Marker),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cells {
    /// The cells' centres, rising.
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// Row by row; `None` until computed.
    pub cells: Vec<Option<Cell>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// Not finite after an overflow.
    pub value: f64,
    pub spurious: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Speck,
    Dot,
    Circle,
    Square,
    Triangle,
    Diamond,
    Plus,
    Cross,
    /// As the arrow to a pin above the panel.
    Arrow,
    /// A wide ring, to go around another marker.
    Halo,
    /// A ring with a border, which shows on any colour.
    Target,
    Block,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub width: f64,
    /// Lengths on and off, in pixels; empty for a solid line.
    pub dash: &'static [f64],
    pub opacity: f64,
}

impl Stroke {
    pub const THIN: Self = Self::solid(1.0);
    pub const DASHED: Self = Self::solid(1.2).dashed(&[5.0, 4.0]);
    pub const DOTTED: Self = Self::solid(1.3).dashed(&[0.6, 3.4]);

    pub const fn solid(width: f64) -> Self {
        Self {
            width,
            dash: &[],
            opacity: 1.0,
        }
    }

    pub const fn dashed(self, dash: &'static [f64]) -> Self {
        Self { dash, ..self }
    }

    pub const fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }
}

impl Figure {
    /// A plain explanation in place of a picture.
    pub fn message(title: &str, text: &str) -> Self {
        Self {
            title: title.into(),
            summary: text.into(),
            ..Self::default()
        }
    }

    /// The first layer of each legend entry. The methods' curves lead, the topmost first.
    pub fn legend(&self) -> Vec<(&Key, &Layer)> {
        let mut entries: Vec<(&Key, &Layer)> = Vec::new();
        for layer in self.panels.iter().flat_map(|panel| &panel.layers) {
            if let Some(key) = &layer.key
                && entries.iter().all(|(seen, _)| seen.label != key.label)
            {
                entries.push((key, layer));
            }
        }
        let is_method = |(_, layer): &(&Key, &Layer)| {
            self.form == Form::Curves
                && matches!((&layer.shape, layer.ink), (Shape::Line(..), Ink::Method(_)))
        };
        let (methods, others): (Vec<_>, Vec<_>) = entries.into_iter().partition(is_method);
        methods.into_iter().rev().chain(others).collect()
    }

    /// Which of the held y limits applies to a panel.
    pub fn y_slot(&self, panel: usize) -> usize {
        match self.form {
            Form::Maps { .. } => 0,
            _ => panel,
        }
    }
}

impl Axis {
    pub fn new(label: impl Into<Label>, unit: &'static str, scale: Scale, range: [f64; 2]) -> Self {
        Self {
            label: label.into(),
            unit,
            scale,
            range,
        }
    }
}

impl Layer {
    pub fn new(shape: Shape, ink: Ink) -> Self {
        Self {
            shape,
            ink,
            stroke: Stroke::THIN,
            name: None,
            key: None,
            tag: None,
        }
    }

    /// A vertical line.
    pub fn rule(at: f64, label: impl Into<Label>, ink: Ink) -> Self {
        let label = label.into();
        Self::new(Shape::Rule { axis: 0, at, label }, ink)
    }

    pub fn stroked(self, stroke: Stroke) -> Self {
        Self { stroke, ..self }
    }

    pub fn named(self, name: impl Into<Label>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    pub fn keyed(self, label: impl Into<Label>, hint: &'static str) -> Self {
        let label = label.into();
        Self {
            key: Some(Key { label, hint }),
            ..self
        }
    }

    /// Named, and in the legend under the same name.
    pub fn listed(self, name: impl Into<Label>, hint: &'static str) -> Self {
        let name = name.into();
        self.named(name.clone()).keyed(name, hint)
    }

    pub fn is_among(&self, keys: &[Label]) -> bool {
        (self.key.as_ref()).is_some_and(|key| keys.contains(&key.label))
    }

    /// The data points, for shapes that are made of them.
    pub fn points(&self) -> &[Point] {
        match &self.shape {
            Shape::Line(points, _)
            | Shape::Dots(points, _)
            | Shape::Pins(points, _)
            | Shape::Region(points, _)
            | Shape::Floor(points) => points,
            _ => &[],
        }
    }
}
