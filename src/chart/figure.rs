//! What a figure shows, in the data's units, with no word of pixels or backends.

use super::{frame::Point, label::Label, plane_map::PlaneMap, theme::Ink};
use num_complex::Complex64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub title: String,
    /// What the figure shows, for a reader who cannot see it. Without panels, why there are none.
    pub summary: String,
    /// Shown under the figure: what is left out, and why.
    pub notes: Vec<String>,
    pub form: Form,
    pub link: CursorLink,
    /// All panels share it.
    pub x: Axis,
    pub panels: Vec<Panel>,
    /// The panels that share the y limits of the one above.
    pub shares_y_above: Vec<usize>,
    /// Panels that have no room on the screen, but whose data is exported.
    pub export_only: Vec<Panel>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Form {
    /// Functions of x, in a stack of panels.
    #[default]
    Curves,
    /// Sets of complex numbers. If `round`, both axes have one scale.
    Plane { round: bool },
    /// A table of panels, row by row, with the same two axes and one colour bar. With no `rows`,
    /// each panel is headed by the name of its cells.
    Maps {
        rows: Vec<Label>,
        columns: Vec<Label>,
        colours: Axis,
        palette: Palette,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Palette {
    Sequential,
    /// Blue up to the middle of the scale, and red from there on, with a jump between them.
    Split,
}

/// What a place in the figure means to other figures.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum CursorLink {
    #[default]
    None,
    Time,
    /// A complex number `z`.
    Plane,
    /// A complex number `z`, reflected into the first quadrant: `(|Re z|, |Im z|)`.
    FirstQuadrant,
    /// The image of a complex number `z` under this map.
    Mapped(PlaneMap),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub label: Label,
    pub unit: &'static str,
    pub scale: Scale,
    /// Shown unless limits are held.
    pub range: [f64; 2],
    /// A logarithmic axis of amplitudes is labelled, read and typed in decibels. Its data stay ratios.
    pub in_decibels: bool,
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
    pub control: Option<Handle>,
}

/// A marker that a click or a drag on the panel moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    /// It stands `at` this x, and moves `within` its ends.
    Slider { at: f64, within: [f64; 2] },
    /// It moves from cell to cell.
    Map { at: Point },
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
    /// Written along a line, to tell it from others of its colour. A region that has one gets it,
    /// and an arrow, while its outline is out of view.
    pub tag: Option<Label>,
    pub variant: Option<Variant>,
    /// The parts of a line that are drawn as bands, in order.
    pub bands: Vec<Band>,
    /// It belongs to earlier settings: see [`Figure::with_pinned`].
    pub is_pinned: bool,
}

/// The least and greatest values of a line that swings too fast to be drawn as one.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    /// Rising, and at least two.
    pub edges: Vec<f64>,
    /// Between each two edges.
    pub ranges: Vec<[f64; 2]>,
    /// It stands for a line that swings far beyond its panel, however slowly.
    pub is_off_scale: bool,
}

impl Band {
    pub fn ends(&self) -> [f64; 2] {
        [self.edges[0], self.edges[self.edges.len() - 1]]
    }

    pub fn range_at(&self, x: f64) -> Option<[f64; 2]> {
        let part = self.edges.partition_point(|&edge| edge < x);
        self.ranges.get(part.checked_sub(1)?).copied()
    }
}

/// One of several lines of a series in one panel. It keeps the series' hue and dash, and has a shade
/// and a marker of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub rank: usize,
    /// Whether the line carries the markers.
    pub is_marked: bool,
    /// A second entry in the legend, shared by the lines of this rank in all series.
    pub key: Option<Key>,
}

impl Variant {
    pub const SHADES: usize = 3;

    pub fn marker(&self) -> Marker {
        use Marker::*;
        [Circle, Triangle, Square, Plus, Diamond][self.rank % 5]
    }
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
    /// Pins with an area each, from 0 to 1.
    Bubbles(Vec<Point>, Vec<f64>),
    /// Closed loops, each followed by an undefined point, and the opacity of what they enclose. A
    /// hole runs the other way round.
    Contours(Vec<Point>, f64),
    /// A closed outline, filled at this opacity.
    Region(Vec<Point>, f64),
    /// The image of a polygon under a map, sampled as finely as the zoom needs.
    Image {
        of: Vec<Complex64>,
        map: PlaneMap,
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
    /// Words on a backing, on whichever side of a place has room, this many pixels away.
    Callout(Point, Label, f64),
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
    /// A line parts such cells from the others.
    pub unstable: bool,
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

    /// The first layer of each legend entry. The series lead, the topmost first, then their siblings.
    pub fn legend(&self) -> Vec<(&Key, &Layer)> {
        let [mut series, mut variants, mut others]: [Vec<(&Key, &Layer)>; 3] = Default::default();
        let mut seen = Vec::new();
        for layer in self.panels.iter().flat_map(|panel| &panel.layers) {
            // One sample stands for all that is pinned.
            if layer.is_pinned && !matches!(&layer.shape, Shape::Line(it, _) if it.is_empty()) {
                continue;
            }
            let is_series = self.form == Form::Curves
                && !layer.is_pinned
                && matches!(layer.shape, Shape::Line(..))
                && matches!(layer.ink, Ink::Series(_) | Ink::Shade(..));
            let first = if is_series { &mut series } else { &mut others };
            let marked = layer.variant.as_ref().filter(|it| it.is_marked);
            let second = marked.and_then(|it| it.key.as_ref());
            for (key, entries) in [(layer.key.as_ref(), first), (second, &mut variants)] {
                if let Some(key) = key.filter(|key| !seen.contains(&&key.label)) {
                    seen.push(&key.label);
                    entries.push((key, layer));
                }
            }
        }
        series.reverse();
        [series, variants, others].concat()
    }

    /// With the other curves faint, in each panel that has a curve of this legend entry.
    pub fn highlighting(&self, entry: &Label) -> Self {
        const FAINT: f64 = 0.16;
        let is_curve = |it: &Layer| it.name.is_some() && matches!(it.shape, Shape::Line(..));
        let is_chosen = |it: &Layer| it.has_key_in(std::slice::from_ref(entry));
        let mut figure = self.clone();
        for Panel { layers, .. } in &mut figure.panels {
            if layers.iter().any(|it| is_curve(it) && is_chosen(it)) {
                for other in layers
                    .iter_mut()
                    .filter(|it| is_curve(it) && !is_chosen(it))
                {
                    other.stroke.opacity *= FAINT;
                    other.tag = None;
                }
            }
        }
        figure
    }

    /// Which of the held y limits applies to a panel.
    pub fn y_slot(&self, panel: usize) -> usize {
        match self.form {
            Form::Maps { .. } => 0,
            _ => {
                panel
                    - self
                        .shares_y_above
                        .iter()
                        .filter(|&&it| it <= panel)
                        .count()
            }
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
            in_decibels: false,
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
            variant: None,
            bands: Vec::new(),
            is_pinned: false,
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

    pub fn with_variant(mut self, variant: Variant) -> Self {
        if let (Ink::Series(hue), shade @ 1..) = (self.ink, variant.rank % Variant::SHADES) {
            self.ink = Ink::Shade(hue, shade == 2);
        }
        self.variant = Some(variant);
        self
    }

    pub fn has_key_in(&self, keys: &[Label]) -> bool {
        let second = self.variant.as_ref().and_then(|it| it.key.as_ref());
        (self.key.iter().chain(second)).any(|key| keys.contains(&key.label))
    }

    /// The data points, for shapes that are made of them.
    pub fn points(&self) -> &[Point] {
        match &self.shape {
            Shape::Line(points, _)
            | Shape::Dots(points, _)
            | Shape::Pins(points, _)
            | Shape::Region(points, _)
            | Shape::Bubbles(points, _)
            | Shape::Contours(points, _)
            | Shape::Floor(points) => points,
            _ => &[],
        }
    }
}
