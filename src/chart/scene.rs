//! A picture as a list of marks in pixels, and its painting on any plotters backend.

use super::{
    figure::{Marker, Stroke},
    frame::{Point, Rect},
    theme::{Colour, Ink, Theme},
};
use crate::text::label::{Label, Measure};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontFamily, FontStyle,
    text_anchor::{HPos, Pos, VPos},
};
use std::convert::Infallible;

/// Backends take whole numbers, which make curves jagged. So they get this many units to a pixel,
/// and their owner scales the result back. Twelve holds half a device pixel at ratios 1, 2 and 3.
pub const SUBPIXELS: f64 = 12.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Path(Vec<Point>, Pen),
    Polygon(Vec<Point>, Colour),
    Block(Rect, Colour),
    Disc(Point, f64, Colour),
    Ring(Point, f64, Pen),
    Text(Text),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dash: &'static [f64],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub text: String,
    /// The left end of the text, at half its height.
    pub at: Point,
    pub size: f64,
    pub italic: bool,
    pub colour: Colour,
}

/// The output device: its size in pixels, its pixel density, its theme and its font metrics.
#[derive(Clone, Copy)]
pub struct Device<'a> {
    pub size: [f64; 2],
    /// Device pixels per CSS pixel, for snapping thin lines to them.
    pub density: f64,
    pub theme: Theme,
    pub measure: Measure<'a>,
}

impl Device<'_> {
    pub(super) fn width_of(&self, label: &Label) -> f64 {
        label.width(self.theme.font_size(), self.measure)
    }

    pub(super) fn fit(&self, label: &Label, width: f64) -> Label {
        label.truncated(width, self.theme.font_size(), self.measure)
    }
}

pub struct Scene<'a> {
    pub device: Device<'a>,
    pub marks: Vec<Mark>,
}

/// Text alignments: the anchor's position as a fraction of the label's width.
pub const LEFT: f64 = 0.0;
pub const CENTRE: f64 = 0.5;
pub const RIGHT: f64 = 1.0;

impl<'a> Scene<'a> {
    pub fn new(device: Device<'a>) -> Self {
        Self {
            device,
            marks: Vec::new(),
        }
    }

    pub fn colour(&self, ink: Ink) -> Colour {
        self.device.theme.colour(ink)
    }

    pub fn pen(&self, ink: Ink, stroke: Stroke) -> Pen {
        Pen {
            colour: self.colour(ink).faded(stroke.opacity),
            width: stroke.width * self.device.theme.scale,
            dash: stroke.dash,
        }
    }

    /// A horizontal or vertical line, moved and sized to cover whole device pixels.
    pub(super) fn hairline(&mut self, from: Point, to: Point, pen: Pen) {
        let density = self.device.density;
        let pixels = (pen.width * density).floor().max(1.0);
        let across = usize::from(from[1] == to[1]);
        let snap = |mut point: Point| {
            let edge = (point[across] * density - pixels / 2.0).round();
            point[across] = (edge + pixels / 2.0) / density;
            point
        };
        let width = pixels / density;
        let line = vec![snap(from), snap(to)];
        self.marks.push(Mark::Path(line, Pen { width, ..pen }));
    }

    /// A rectangle on whole device pixels, so that neighbours leave no seam.
    pub fn block(&mut self, rect: Rect, colour: Colour) {
        let snap = |edge: f64| (edge * self.device.density).round() / self.device.density;
        let rect = Rect::between(
            [rect.left, rect.top].map(snap),
            [rect.right, rect.bottom].map(snap),
        );
        self.marks.push(Mark::Block(rect, colour));
    }

    /// One line of type, centred vertically on `at`.
    pub fn label(&mut self, label: &Label, at: Point, anchor: f64, ink: Ink) {
        let (font, measure) = (self.device.theme.font_size(), self.device.measure);
        let mut x = at[0] - anchor * self.device.width_of(label);
        for segment in label.segments() {
            let size = segment.size(font);
            // SVG drops the spaces at the ends of a text, so they go into its position.
            let indent = &segment.text[..segment.text.len() - segment.text.trim_start().len()];
            let left = x + measure(indent, size, segment.italic);
            if !segment.text.trim().is_empty() {
                self.marks.push(Mark::Text(Text {
                    text: segment.text.trim().into(),
                    at: [left, at[1] + segment.baseline_shift(font)],
                    size,
                    italic: segment.italic,
                    colour: self.colour(ink),
                }));
            }
            x += measure(&segment.text, size, segment.italic);
        }
    }

    /// Draws a marker. `size` is 1 in a scatter plot.
    pub fn marker(&mut self, marker: Marker, at: Point, size: f64, colour: Colour) {
        let unit = size * self.device.theme.scale;
        let pen = Pen {
            colour,
            width: 1.5 * size.sqrt() * self.device.theme.scale,
            dash: &[],
        };
        let path = |corners: &[Point]| {
            let place = |[x, y]: &Point| [at[0] + unit * x, at[1] + unit * y];
            Mark::Path(corners.iter().map(place).collect(), pen)
        };
        let closed = |corners: &[Point]| path(&[corners, &corners[..1]].concat());
        let mark = match marker {
            Marker::Speck => Mark::Disc(at, 1.1 * unit, colour),
            Marker::Dot => Mark::Disc(at, 2.1 * unit, colour),
            Marker::Circle => Mark::Ring(at, 4.2 * unit, pen),
            Marker::Halo => Mark::Ring(at, 7.5 * unit, Pen { width: unit, ..pen }),
            Marker::Target => {
                let (colour, width) = (self.colour(Ink::Paper), 2.6 * pen.width);
                self.marks.push(Mark::Ring(
                    at,
                    5.5 * unit,
                    Pen {
                        colour,
                        width,
                        ..pen
                    },
                ));
                Mark::Ring(at, 5.5 * unit, pen)
            }
            Marker::Arrow => {
                let tip = [at[0], at[1] - 4.0 * unit];
                return self.arrow(&Rect::between(tip, tip), [tip[0], tip[1] - 1.0], colour);
            }
            Marker::Square => closed(&[[-3.6, -3.6], [3.6, -3.6], [3.6, 3.6], [-3.6, 3.6]]),
            Marker::Triangle => closed(&[[0.0, -5.0], [4.4, 2.9], [-4.4, 2.9]]),
            Marker::Diamond => closed(&[[0.0, -4.8], [4.8, 0.0], [0.0, 4.8], [-4.8, 0.0]]),
            Marker::Plus => path(&[[-4.4, 0.0], [4.4, 0.0], [0.0; 2], [0.0, -4.4], [0.0, 4.4]]),
            Marker::Cross => path(&[[-3.6, -3.6], [3.6, 3.6], [0.0; 2], [3.6, -3.6], [-3.6, 3.6]]),
            Marker::Block => Mark::Block(Rect::between(at, at).inflated(5.0 * unit), colour),
        };
        self.marks.push(mark);
    }

    /// An arrowhead at the edge of `rect` that points to a place outside it.
    pub(super) fn arrow(&mut self, rect: &Rect, to: Point, colour: Colour) {
        let tip = rect.nearest(to);
        let (sin, cos) = (to[1] - tip[1]).atan2(to[0] - tip[0]).sin_cos();
        let unit = self.device.theme.scale;
        let corner = |[along, across]: Point| {
            [
                tip[0] + unit * (along * cos - across * sin),
                tip[1] + unit * (along * sin + across * cos),
            ]
        };
        let corners = [[0.0, 0.0], [-7.0, 3.6], [-7.0, -3.6]].map(corner);
        self.marks.push(Mark::Polygon(corners.into(), colour));
    }

    /// Consecutive marks with one dash pattern, in backend units. Plotters has no dashes, so the
    /// backend's owner sets each pattern before painting its run.
    pub fn dash_runs(&self) -> impl Iterator<Item = (Vec<f64>, &[Mark])> {
        let dash = |mark: &Mark| match mark {
            Mark::Path(_, pen) | Mark::Ring(_, _, pen) => pen.dash,
            _ => &[],
        };
        let unit = SUBPIXELS * self.device.theme.scale;
        (self.marks.chunk_by(move |a, b| dash(a) == dash(b)))
            .map(move |run| (dash(&run[0]).iter().map(|l| l * unit).collect(), run))
    }
}

/// The font to request from a backend.
#[derive(Clone, Copy)]
pub struct Typeface<'a> {
    /// A CSS list of families.
    pub family: &'a str,
    /// The factor on font sizes that undoes the backend's own scaling.
    pub unit: f64,
}

pub fn paint<B: DrawingBackend>(
    backend: &mut B,
    marks: &[Mark],
    typeface: Typeface,
) -> Result<(), DrawingErrorKind<B::ErrorType>> {
    let units = |pixels: f64| (pixels * SUBPIXELS).round();
    let place = |[x, y]: &Point| (units(*x) as i32, units(*y) as i32);
    for mark in marks {
        match mark {
            Mark::Path(points, pen) => backend.draw_path(points.iter().map(place), pen),
            Mark::Polygon(points, colour) => backend.fill_polygon(points.iter().map(place), colour),
            Mark::Block(rect, colour) => {
                let corners = [[rect.left, rect.top], [rect.right, rect.bottom]];
                backend.draw_rect(place(&corners[0]), place(&corners[1]), colour, true)
            }
            Mark::Disc(at, radius, colour) => {
                backend.draw_circle(place(at), units(*radius) as u32, colour, true)
            }
            Mark::Ring(at, radius, pen) => {
                backend.draw_circle(place(at), units(*radius) as u32, pen, false)
            }
            Mark::Text(text) => {
                backend.draw_text(&text.text, &TextStyle(text, typeface), place(&text.at))
            }
        }?;
    }
    Ok(())
}

impl BackendStyle for Colour {
    fn color(&self) -> BackendColor {
        BackendColor {
            alpha: self.alpha,
            rgb: self.rgb.into(),
        }
    }
}

impl BackendStyle for Pen {
    fn color(&self) -> BackendColor {
        self.colour.color()
    }

    fn stroke_width(&self) -> u32 {
        (self.width * SUBPIXELS).round() as u32
    }
}

/// A text style with no glyphs or metrics: the backend renders the text, and the scene has already
/// positioned it.
struct TextStyle<'a>(&'a Text, Typeface<'a>);

impl BackendTextStyle for TextStyle<'_> {
    type FontError = Infallible;

    fn color(&self) -> BackendColor {
        self.0.colour.color()
    }

    fn size(&self) -> f64 {
        (self.0.size * SUBPIXELS).round() * self.1.unit
    }

    fn style(&self) -> FontStyle {
        match self.0.italic {
            true => FontStyle::Italic,
            false => FontStyle::Normal,
        }
    }

    fn anchor(&self) -> Pos {
        Pos::new(HPos::Left, VPos::Center)
    }

    fn family(&self) -> FontFamily<'_> {
        FontFamily::Name(self.1.family)
    }

    fn layout_box(&self, _: &str) -> Result<(BackendCoord, BackendCoord), Infallible> {
        Ok(Default::default())
    }

    fn draw<E, Draw: FnMut(i32, i32, BackendColor) -> Result<(), E>>(
        &self,
        _: &str,
        _: BackendCoord,
        _: Draw,
    ) -> Result<Result<(), E>, Infallible> {
        Ok(Ok(()))
    }
}
