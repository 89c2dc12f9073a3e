//! Hit testing, the readout of values under the pointer, and cursors linked between figures.

use super::{
    cells,
    figure::{Axis, CursorLink, Figure, Form, Handle, Layer, Marker, Panel, Scale, Shape, Stroke},
    frame::{Frame, Point, distance},
    layout::{Layout, PanelLayout},
    plane_map::PlaneMap,
    scene::Scene,
    theme::Ink,
};
use crate::text::label::Label;
use crate::units::{complex, decibels, resolved, si};
use num_complex::Complex64;

/// The pointer snaps to a data point within this many pixels.
const HIT_RADIUS: f64 = 12.0;
/// The readout lists at most this many curves, the nearest ones.
const MAX_ROWS: usize = 7;
/// Values are read to this fraction of a pixel, to tell close curves apart.
const READOUT_RESOLUTION: f64 = 0.01;
/// The readout's markup for a point of a plane that is not the image of a map.
const PLANE_SYMBOL: &str = "$μ$";

/// The content of the readout.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub panel: usize,
    /// The position in the data's units, snapped to a data point if one is near.
    pub at: Point,
    pub heading: Label,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub ink: Option<Ink>,
    pub name: Label,
    pub value: String,
    /// Where on its curve the value lies.
    pub at: Option<Point>,
}

/// A cursor's position, in terms that several figures share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinkedCursor {
    Time(f64),
    Complex(Complex64),
}

impl CursorLink {
    /// The linked cursor for a point in this figure's units.
    pub fn to_cursor(self, [x, y]: Point) -> Option<LinkedCursor> {
        let z = Complex64::new(x, y);
        match self {
            CursorLink::None => None,
            CursorLink::Time => Some(LinkedCursor::Time(x)),
            CursorLink::Plane | CursorLink::FirstQuadrant => Some(LinkedCursor::Complex(z)),
            CursorLink::Mapped(map) => {
                let source = map.inverse(z);
                source.is_finite().then_some(LinkedCursor::Complex(source))
            }
        }
    }

    /// The position of a linked cursor in this figure's units, if the figure can show it.
    pub fn locate(self, cursor: LinkedCursor) -> Option<Point> {
        let z = match (self, cursor) {
            (CursorLink::Time, LinkedCursor::Time(time)) => time.into(),
            (CursorLink::Plane, LinkedCursor::Complex(z)) => z,
            (CursorLink::FirstQuadrant, LinkedCursor::Complex(z)) => {
                Complex64::new(z.re.abs(), z.im.abs())
            }
            (CursorLink::Mapped(map), LinkedCursor::Complex(z)) => map.forward(z),
            _ => return None,
        };
        z.is_finite().then_some([z.re, z.im])
    }
}

/// The reading at a pixel, if that is on a panel.
pub fn read(figure: &Figure, layout: &Layout, hidden: &[Label], pixel: Point) -> Option<Reading> {
    let index = layout.panel_near(pixel)?;
    let (panel, frame) = (&figure.panels[index], &layout.panels[index].frame);
    if !frame.rect.inflated(HIT_RADIUS).contains(pixel) {
        return None;
    }
    let pixel = frame.rect.nearest(pixel);
    let layers: Vec<(&Label, &Layer)> = (panel.layers.iter())
        .filter(|layer| !layer.has_key_in(hidden))
        .filter_map(|layer| Some((layer.name.as_ref()?, layer)))
        .collect();
    let (at, heading, rows) = match &figure.form {
        Form::Curves => read_curves(&figure.x, &panel.y, &layout.panels[index], &layers, pixel),
        Form::Plane { .. } => read_plane(figure, frame, &layers, pixel),
        Form::Maps { colours, .. } => {
            read_cell([&figure.x, &panel.y, colours], frame, &layers, pixel)?
        }
    };
    Some(Reading {
        panel: index,
        at,
        heading,
        rows,
    })
}

/// The reading at the cursor of another figure.
pub fn read_linked(figure: &Figure, layout: &Layout, cursor: LinkedCursor) -> Option<Reading> {
    let (at, frame) = (figure.link.locate(cursor)?, &layout.panels.first()?.frame);
    let (heading, rows) = match cursor {
        LinkedCursor::Time(_) => Default::default(),
        LinkedCursor::Complex(_) => describe_point(figure, frame, at),
    };
    Some(Reading {
        panel: 0,
        at,
        heading,
        rows,
    })
}

/// Where a click at a pixel puts the panel's handle, in the data's units.
pub fn pick(panel: &Panel, frame: &Frame, pixel: Point) -> Option<Point> {
    let pixel = frame.rect.nearest(pixel);
    match panel.handle? {
        Handle::Slider { within, .. } => {
            let [x, y] = frame.data(pixel);
            Some([x.max(within[0]).min(within[1]), y])
        }
        Handle::Map { .. } => {
            let cells = panel.layers.iter().find_map(|layer| match &layer.shape {
                Shape::Cells(cells) => Some(cells),
                _ => None,
            })?;
            let (row, column) = cells::locate(frame, cells, pixel)?;
            Some([cells.xs[column], cells.ys[row]])
        }
    }
}

/// Whether a pixel is on the panel's handle.
pub fn is_on_handle(panel: &Panel, frame: &Frame, pixel: Point) -> bool {
    match panel.handle {
        Some(Handle::Slider { at, .. }) => {
            (frame.pixel([at, 1.0])[0] - pixel[0]).abs() <= HIT_RADIUS
        }
        Some(Handle::Map { at, .. }) => distance(frame.pixel(at), pixel) <= HIT_RADIUS,
        None => false,
    }
}

/// Draws the cursor of a reading: a vertical line and dots on curves, or else a ring.
pub fn draw_reading(scene: &mut Scene, figure: &Figure, layout: &Layout, reading: &Reading) {
    let frame = &layout.panels[reading.panel].frame;
    let (pixel, ink) = (frame.marker_pixel(reading.at), scene.colour(Ink::Text));
    let paper = scene.colour(Ink::Paper);
    if figure.form != Form::Curves {
        if frame.rect.inflated(0.5).contains(pixel) {
            scene.marker(Marker::Target, pixel, 1.25, ink);
            scene.marker(Marker::Speck, pixel, 1.2, ink);
        } else {
            scene.arrow(&frame.rect, pixel, ink);
        }
        return;
    }
    let pen = scene.pen(Ink::Text, Stroke::THIN.faded(0.45));
    for rect in layout.panels.iter().map(|placed| placed.frame.rect) {
        if rect.inflated(0.5).contains([pixel[0], rect.top]) {
            scene.hairline([pixel[0], rect.top], [pixel[0], rect.bottom], pen);
        }
    }
    for row in &reading.rows {
        if let (Some(ink), Some(at)) = (row.ink, row.at.map(|at| frame.marker_pixel(at)))
            && frame.rect.contains(at)
        {
            scene.marker(Marker::Dot, at, 2.1, paper);
            scene.marker(Marker::Dot, at, 1.5, scene.colour(ink));
        }
    }
}

fn format_value(axis: &Axis, value: f64, resolution: f64) -> String {
    match axis.scale {
        Scale::Linear => resolved(value, axis.unit, READOUT_RESOLUTION * resolution),
        Scale::Log => resolved(value, axis.unit, 10.0 * resolution.min(value.abs())),
        Scale::Count => format!("{}", value.round()),
    }
}

fn read_curves(
    x_axis: &Axis,
    y_axis: &Axis,
    placed: &PanelLayout,
    layers: &[(&Label, &Layer)],
    pixel: Point,
) -> (Point, Label, Vec<Row>) {
    let (frame, origin) = (&placed.frame, placed.y_ticks.origin);
    let ([pointed, y], resolution) = (frame.data(pixel), frame.resolution(pixel));
    let gap = |x: &f64| (frame.pixel([*x, y])[0] - pixel[0]).abs();
    let neighbours = layers.iter().flat_map(|(_, layer)| {
        let points = layer.points();
        let after = points.partition_point(|point| point[0] < pointed);
        points.iter().skip(after.saturating_sub(1)).take(2)
    });
    let x = (neighbours.map(|point| point[0]))
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        .filter(|x| gap(x) <= 2.0 * HIT_RADIUS || x_axis.scale == Scale::Count)
        .unwrap_or(pointed);

    let format_y = |value: f64| match y_axis.scale {
        Scale::Log if y_axis.in_decibels && value.is_normal() => {
            // Adding zero takes the sign off a level that rounds to it.
            let level = format!("{:.2}", (100.0 * decibels(value)).round() / 100.0 + 0.0);
            format!("{} dB ({})", level.replace('-', "−"), si(value, "", 3))
        }
        Scale::Log => si(value, y_axis.unit, 3),
        _ if !frame.rect.contains(frame.pixel([pointed, value])) => si(value, y_axis.unit, 8),
        // With the axis's offset: `1 V − 22.2 nV`.
        _ if origin != 0.0 => {
            let sign = if value < origin { '−' } else { '+' };
            let rest = format_value(y_axis, (value - origin).abs(), resolution[1]);
            format!(
                "{} {sign} {rest}",
                format_value(y_axis, origin, resolution[1])
            )
        }
        _ => format_value(y_axis, value, resolution[1]),
    };
    let mut rows: Vec<Row> = (layers.iter().rev())
        .filter_map(|(name, layer)| {
            let mut dense = layer.bands.iter().filter(|band| !band.is_off_scale);
            let (value, text) = match dense.find_map(|band| band.range_at(x)) {
                // A band's ends are good to about a pixel.
                Some(range @ [low, high]) => {
                    let [from, to] = range.map(|end| match origin {
                        0.0 => resolved(end, y_axis.unit, resolution[1]),
                        _ => format_y(end),
                    });
                    (y.max(low).min(high), format!("{from} to {to}"))
                }
                None => value_at(frame, layer.points(), x).map(|it| (it, format_y(it)))?,
            };
            Some(Row {
                ink: Some(layer.ink),
                name: (*name).clone(),
                value: text,
                at: Some([x, value]),
            })
        })
        .collect();
    let away = |row: &Row| row.at.map_or(0.0, |at| distance(frame.pixel(at), pixel));
    while rows.len() > MAX_ROWS {
        let farthest = (0..rows.len()).max_by(|&a, &b| away(&rows[a]).total_cmp(&away(&rows[b])));
        rows.remove(farthest.unwrap_or(0));
    }
    let value = match x_axis.scale {
        Scale::Linear => resolved(x, x_axis.unit, resolution[0]),
        _ => format_value(x_axis, x, resolution[0]),
    };
    let heading = Label::math(&format!(" = {value}"));
    ([x, y], x_axis.label.clone().then(heading), rows)
}

/// A curve's value at `x`, interpolated linearly on the axes' scales, as it is drawn.
fn value_at(frame: &Frame, points: &[Point], x: f64) -> Option<f64> {
    let after = points.partition_point(|point| point[0] < x);
    let to = *points.get(after)?;
    let value = if to[0] == x {
        to[1]
    } else {
        let from = points[after.checked_sub(1)?];
        let [start, here, end] = [from[0], x, to[0]].map(|x| frame.x.fraction(x));
        let along = (here - start) / (end - start);
        match frame.y.scale {
            Scale::Log => from[1].powf(1.0 - along) * to[1].powf(along),
            _ => from[1] + along * (to[1] - from[1]),
        }
    };
    (!value.is_nan()).then_some(value)
}

fn read_plane(
    figure: &Figure,
    frame: &Frame,
    layers: &[(&Label, &Layer)],
    pixel: Point,
) -> (Point, Label, Vec<Row>) {
    let gap = |point: &Point| distance(frame.marker_pixel(*point), pixel);
    let dots = || {
        (layers.iter().rev()).filter(|(_, layer)| {
            matches!(
                layer.shape,
                Shape::Dots(..) | Shape::DotsOrArrows(..) | Shape::Bubbles(..)
            )
        })
    };
    let nearest = dots()
        .flat_map(|(_, layer)| layer.points().iter().copied())
        .filter(|point| gap(point) <= HIT_RADIUS)
        .min_by(|a, b| gap(a).total_cmp(&gap(b)));
    let at = nearest.unwrap_or_else(|| frame.data(pixel));
    let (heading, mut rows) = describe_point(figure, frame, at);
    let here = dots().filter(|(_, layer)| {
        let near =
            |point: &Point| distance(frame.marker_pixel(*point), frame.marker_pixel(at)) < 0.5;
        layer.points().iter().any(near)
    });
    rows.extend(here.map(|(name, layer)| Row {
        ink: Some(layer.ink),
        name: (*name).clone(),
        value: String::new(),
        at: None,
    }));
    (at, heading, rows)
}

/// The readout of a complex number. In the image of a map, a row also gives its preimage.
fn describe_point(figure: &Figure, frame: &Frame, at: Point) -> (Label, Vec<Row>) {
    let resolution = frame.resolution(frame.rect.nearest(frame.pixel(at)));
    let value = complex(at, figure.x.unit, resolution);
    let heading = |symbol: &str| Label::math(&format!("{symbol} = {value}"));
    let CursorLink::Mapped(PlaneMap { family, .. }) = figure.link else {
        return (heading(PLANE_SYMBOL), Vec::new());
    };
    let row = Row {
        ink: None,
        name: family.source_symbol.into(),
        value: match figure.link.to_cursor(at) {
            Some(LinkedCursor::Complex(z)) => {
                complex([z.re, z.im], family.source_unit, [z.norm(); 2])
            }
            _ => "∞".into(),
        },
        at: None,
    };
    (heading(family.image_symbol), vec![row])
}

fn read_cell(
    [x, y, colours]: [&Axis; 3],
    frame: &Frame,
    layers: &[(&Label, &Layer)],
    pixel: Point,
) -> Option<(Point, Label, Vec<Row>)> {
    let (name, cells) = layers.iter().find_map(|(name, layer)| match &layer.shape {
        Shape::Cells(cells) => Some((*name, cells)),
        _ => None,
    })?;
    let (row, column) = cells::locate(frame, cells, pixel)?;
    let at = [cells.xs[column], cells.ys[row]];
    let cell = cells.cells[row * cells.xs.len() + column];
    let value = match cell {
        Some(cell) if cell.value.is_finite() => resolved(
            cell.value,
            colours.unit,
            cell.value
                .min((cell.value - 1.0).abs())
                .max(1e-7 * cell.value)
                / 10.0,
        ),
        Some(_) => "overflow".into(),
        None => "not yet computed".into(),
    };
    let line = |ink, name: Label, value| Row {
        ink,
        name,
        value,
        at: None,
    };
    let mut rows = vec![
        line(None, x.label.clone(), si(at[0], x.unit, 3)),
        line(None, y.label.clone(), si(at[1], y.unit, 3)),
        line(None, colours.label.clone(), value),
    ];
    if cell.is_some_and(|cell| cell.spurious) {
        let name = "spurious Ritz values".into();
        rows.push(line(Some(Ink::Unstable), name, String::new()));
    }
    if cell.is_some_and(|cell| cell.unstable) {
        rows.push(line(Some(Ink::Unstable), "unstable".into(), String::new()));
    }
    Some((at, name.clone(), rows))
}
