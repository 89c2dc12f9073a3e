//! The description of a figure, in the data's units and independent of any backend.

use super::{frame::Point, plane_map::PlaneMap, theme::Ink};
use crate::text::label::Label;
use num_complex::Complex64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub title: String,
    /// The text alternative for screen readers. In a figure with no panels, it says why there are
    /// none.
    pub summary: String,
    /// Shown under the figure: what is left out, and why.
    pub notes: Vec<String>,
    pub form: Form,
    pub link: CursorLink,
    /// The x axis, which all panels share.
    pub x: Axis,
    pub panels: Vec<Panel>,
    /// The indices of the panels that share the y limits of the panel above.
    pub shares_y_above: Vec<usize>,
    /// Panels that are not drawn, but whose data goes into the CSV.
    pub export_only: Vec<Panel>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Form {
    /// Functions of x, in a stack of panels.
    #[default]
    Curves,
    /// The complex plane. If `round`, both axes have the same scale, so that circles are round.
    Plane { round: bool },
    /// A grid of heat maps, row by row, with the same two axes and one colour bar. If `rows` is
    /// empty, each panel is headed by the name of its first layer.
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

/// What a position in the figure stands for, so that other figures can show a cursor at the same
/// time or the same complex number.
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
    /// The range shown unless the reader has set limits.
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
    pub handle: Option<Handle>,
}

/// A draggable marker. A click or a drag on the panel moves it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    /// A vertical line at `x = at`, which can move `within` a range of x.
    Slider { at: f64, within: [f64; 2] },
    /// A point on a heat map, which snaps to the cells' centres.
    Map { at: Point },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub shape: Shape,
    pub ink: Ink,
    pub stroke: Stroke,
    /// The name in the readout and in CSV. A layer with no name is decoration, and appears in
    /// neither.
    pub name: Option<Label>,
    /// The legend entry, which several layers may share.
    pub key: Option<Key>,
    /// A label written beside a line, to tell it from others of its colour. A region shows its tag,
    /// with an arrow, only while its outline is out of view.
    pub tag: Option<Label>,
    pub variant: Option<Variant>,
    /// The parts of a line that are drawn as bands, in order.
    pub bands: Vec<Band>,
    /// Whether the layer shows the pinned settings: see [`Figure::with_pinned`].
    pub is_pinned: bool,
}

/// The min–max envelope of a line that oscillates too fast to be drawn as a line.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    /// The x of the bins' edges: increasing, and at least two.
    pub edges: Vec<f64>,
    /// `[min, max]` of the line in each bin.
    pub ranges: Vec<[f64; 2]>,
    /// Whether the band replaces a line that swings far beyond its panel, at any frequency.
    pub is_off_scale: bool,
}

impl Band {
    pub fn ends(&self) -> [f64; 2] {
        [self.edges[0], self.edges[self.edges.len() - 1]]
    }

    pub(super) fn range_at(&self, x: f64) -> Option<[f64; 2]> {
        let part = self.edges.partition_point(|&edge| edge < x);
        self.ranges.get(part.checked_sub(1)?).copied()
    }
}

/// Distinguishes one of several lines of a series in one panel. The line keeps the series' hue and
/// dash, and `rank` selects its shade and marker.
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

/// An entry in the legend.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub label: Label,
    /// The tooltip.
    pub hint: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A polyline, in which NaN leaves a gap. The markers are drawn only if they are far enough
    /// apart.
    Line(Vec<Point>, Option<Marker>),
    /// A scatter plot. A zero on a logarithmic axis is drawn at the axis's low end.
    Dots(Vec<Point>, Marker),
    /// A scatter plot in which each point that is out of view gets an arrow at the panel's edge.
    DotsOrArrows(Vec<Point>, Marker),
    /// Discs with relative areas from 0 to 1. Each that is out of view gets an arrow.
    Bubbles(Vec<Point>, Vec<f64>),
    /// Closed loops, each followed by a NaN point, and the opacity of their fill. A hole has the
    /// opposite orientation.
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
    /// Text at a point. The number is its alignment: 0 for left, 0.5 for centred, 1 for right.
    Note(Point, Label, f64),
    /// Text on a background, this many pixels from a point, on whichever side has room.
    Callout(Point, Label, f64),
    Cells(Cells),
    /// Draws nothing. It gives a legend entry to marks that another layer draws.
    Sample(Marker),
}

/// A heat map.
#[derive(Clone, Debug, PartialEq)]
pub struct Cells {
    /// The x of the cells' centres, increasing. `ys` has their y.
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// Row by row; `None` until computed.
    pub cells: Vec<Option<Cell>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// Not finite after an overflow.
    pub value: f64,
    /// Whether the cell gets a red dot.
    pub spurious: bool,
    /// A boundary line separates the unstable cells from the others.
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
    /// An arrowhead that points up, like that of a point above the panel.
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
    /// A figure with no panels, which shows a message.
    pub fn message(title: &str, text: &str) -> Self {
        Self {
            title: title.into(),
            summary: text.into(),
            ..Self::default()
        }
    }

    /// Each legend entry with its first layer: the series from front to back, then their variants,
    /// then the rest.
    pub fn legend(&self) -> Vec<(&Key, &Layer)> {
        let [mut series, mut variants, mut others]: [Vec<(&Key, &Layer)>; 3] = Default::default();
        let mut seen = Vec::new();
        for layer in self.panels.iter().flat_map(|panel| &panel.layers) {
            // All pinned layers share one entry, which an empty line carries.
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

    /// A copy that highlights a legend entry: in each panel that has one of its curves, the other
    /// curves are faded.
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

    /// The index into `Limits::y` for a panel.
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

    /// Sets both the name and the legend entry to `name`.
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

    /// Whether the layer's legend entry, or its variant's, is one of `keys`.
    pub(super) fn has_key_in(&self, keys: &[Label]) -> bool {
        let second = self.variant.as_ref().and_then(|it| it.key.as_ref());
        (self.key.iter().chain(second)).any(|key| keys.contains(&key.label))
    }

    /// The data points, for shapes that are made of them.
    pub fn points(&self) -> &[Point] {
        match &self.shape {
            Shape::Line(points, _)
            | Shape::Dots(points, _)
            | Shape::DotsOrArrows(points, _)
            | Shape::Region(points, _)
            | Shape::Bubbles(points, _)
            | Shape::Contours(points, _)
            | Shape::Floor(points) => points,
            _ => &[],
        }
    }
}
