//! Where the panels, their ticks and the legend go. The legend has rows of its own above the
//! panels, so it never covers data.

use super::{
    figure::{Axis, Figure, Form},
    frame::{Extent, Frame, Point, Rect},
    scene::Device,
    ticks::{Ticks, decibel_ticks, ticks},
};
use crate::text::label::Label;
use crate::units::Limits;

/// A tick's length. All lengths here are in pixels, before the theme's scale.
pub(super) const TICK: f64 = 4.0;
pub(super) const GAP: f64 = 4.0;
pub(super) const SWATCH: f64 = 20.0;
const LEGEND_GAP: f64 = 12.0;
const BAR_HEIGHT: f64 = 9.0;
const MAX_BAR_LENGTH: f64 = 420.0;
/// Margins grow in steps, so that the frame stays put while the labels change.
const MARGIN_STEP: f64 = 10.0;
/// The distance to aim at between ticks, along x and along y.
const TICK_SPACING: [f64; 2] = [64.0, 28.0];
/// The distance between ticks on both axes of a plane, so that its grid is square.
const PLANE_SPACING: f64 = 52.0;
/// Curves at least this wide get common margins, so that figures above one another line up.
const ALIGNED_WIDTH: f64 = 440.0;
/// Rows of panels with less height than this lose the space around their headings.
const COMPACT_HEIGHT: f64 = 70.0;
/// A panel's minimum width and height, so that nothing divides by zero in a tiny figure.
const MIN_SIDE: f64 = 8.0;

#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub panels: Vec<PanelLayout>,
    /// The boxes of the legend's entries, in the order of [`Figure::legend`].
    pub legend: Vec<Rect>,
    /// The colour bar, whose x axis is the colour scale.
    pub(super) bar: Option<PanelLayout>,
}

#[derive(Clone, Debug)]
pub struct PanelLayout {
    pub frame: Frame,
    pub(super) x_ticks: Ticks,
    pub y_ticks: Ticks,
    /// Whether this panel shows the tick labels of x and of y. Otherwise a neighbour does.
    pub(super) labelled: [bool; 2],
}

impl Layout {
    pub fn new(figure: &Figure, limits: &Limits, device: &Device) -> Self {
        if figure.panels.is_empty() {
            return Self::default();
        }
        // Margins depend on the labels, and labels on the room left by the margins. The second
        // pass has the first one's labels to go by.
        let first = Self::pass(figure, limits, device, &[]);
        Self::pass(figure, limits, device, &first.panels)
    }

    /// The panel at a pixel, or else the nearest one.
    pub fn panel_near(&self, pixel: Point) -> Option<usize> {
        let gap = |index: &usize| {
            let rect = &self.panels[*index].frame.rect;
            super::frame::distance(rect.nearest(pixel), pixel)
        };
        (0..self.panels.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    fn pass(figure: &Figure, limits: &Limits, device: &Device, previous: &[PanelLayout]) -> Self {
        let (scale, line) = (device.theme.scale, device.theme.line_height());
        let [width, height] = device.size;
        let (columns, colours) = match &figure.form {
            Form::Maps {
                columns, colours, ..
            } => (columns.len().max(1), Some(colours)),
            _ => (1, None),
        };
        let rows = figure.panels.len().div_ceil(columns);

        let y_labels = previous.iter().flat_map(|placed| &placed.y_ticks.major);
        let widest = y_labels
            .map(|tick| device.width_of(&Label::math(&tick.label)))
            .fold(0.0, f64::max);
        let step = MARGIN_STEP * scale;
        let left = ((widest + (TICK + GAP + 1.0) * scale) / step).ceil() * step;
        let right = (device.width_of(&figure.x.label) + 2.5 * GAP * scale).max(2.0 * step);
        let [left, right] = match figure.form {
            Form::Curves if width >= ALIGNED_WIDTH * scale => {
                [left.max(6.0 * step), right.max(3.8 * step)]
            }
            _ => [left, right],
        };
        let has_offset = previous
            .iter()
            .any(|placed| placed.x_ticks.offset.is_some());
        let below = TICK * scale + line * if has_offset { 2.0 } else { 1.0 };
        let below_bar = colours.map_or(0.0, |_| 2.5 * line + (BAR_HEIGHT + TICK) * scale);

        let heading = previous.first().map(|placed| {
            let label = axis_title(&figure.panels[0].y, &placed.y_ticks);
            device.width_of(&label) + left
        });
        let (legend, legend_height) = legend(figure, device, heading.filter(|_| columns == 1));
        let top = legend_height + colours.map_or(0.0, |_| line);

        let column_gap = 2.5 * GAP * scale;
        let cramped = (height - top - below - below_bar) / (rows as f64) < COMPACT_HEIGHT * scale;
        let row_gap = if cramped { 0.0 } else { GAP * scale };
        let heading_height = line + row_gap;
        let across = (width - left - right + column_gap) / columns as f64 - column_gap;

        let down =
            (height - top - below - below_bar + row_gap) / rows as f64 - heading_height - row_gap;
        let mut size = [across, down].map(|side| side.floor().max(MIN_SIDE));
        let mut origin = [left, top + heading_height];
        if figure.form == (Form::Plane { round: true }) {
            // A very tall frame around a disk would be mostly empty.
            let tallest = size[1].min((1.4 * size[0]).floor());
            origin[1] += ((size[1] - tallest) / 2.0).floor().min(line);
            size[1] = tallest;
        }

        let place = |index: usize| {
            let (row, column) = (index / columns, index % columns);
            let corner = [
                origin[0] + column as f64 * (size[0] + column_gap),
                origin[1] + row as f64 * (size[1] + heading_height + row_gap),
            ];
            let y = &figure.panels[index].y;
            let held = limits.y.get(figure.y_slot(index)).copied().flatten();
            let mut frame = Frame {
                rect: Rect::sized(corner, size),
                x: Extent::new(figure.x.scale, limits.x.unwrap_or(figure.x.range)),
                y: Extent::new(y.scale, held.unwrap_or(y.range)),
            };
            if figure.form == (Form::Plane { round: true }) {
                equalize(&mut frame, [limits.x.is_some(), held.is_some()]);
            }
            let spacing = match figure.form {
                Form::Plane { .. } => [PLANE_SPACING; 2],
                _ => [TICK_SPACING[0], TICK_SPACING[1].max(size[1] / scale / 7.0)],
            };
            let y_parts = size[1] / (spacing[1] * scale);
            PanelLayout {
                x_ticks: x_ticks(&frame, figure.x.unit, spacing[0], device),
                y_ticks: match y.in_decibels {
                    true => decibel_ticks(frame.y, y_parts),
                    false => ticks(frame.y, y.unit, y_parts),
                },
                labelled: [row + 1 == rows, column == 0],
                frame,
            }
        };
        let bar = colours.map(|axis| {
            let length = (width - left - right).clamp(MIN_SIDE, MAX_BAR_LENGTH * scale);
            let top = height - line - (BAR_HEIGHT + TICK) * scale;
            let extent = Extent::new(axis.scale, axis.range);
            let frame = Frame {
                rect: Rect::sized([left, top], [length, BAR_HEIGHT * scale]),
                x: extent,
                y: extent,
            };
            PanelLayout {
                x_ticks: x_ticks(&frame, axis.unit, TICK_SPACING[0], device),
                y_ticks: Ticks::default(),
                labelled: [true, false],
                frame,
            }
        });
        Self {
            panels: (0..figure.panels.len()).map(place).collect(),
            legend,
            bar,
        }
    }
}

/// An axis's name, followed by the offset of its ticks: `v(2) − 1 V`.
pub(super) fn axis_title(axis: &Axis, ticks: &Ticks) -> Label {
    match &ticks.offset {
        Some(offset) => (axis.label.clone()).then(Label::math(&format!(" {offset}"))),
        None => axis.label.clone(),
    }
}

/// As many ticks as have room for their labels.
fn x_ticks(frame: &Frame, unit: &str, spacing: f64, device: &Device) -> Ticks {
    let room = frame.rect.width();
    let found = ticks(frame.x, unit, room / (spacing * device.theme.scale));
    let widest = (found.major.iter())
        .map(|tick| device.width_of(&Label::math(&tick.label)))
        .fold(0.0, f64::max);
    let needed = widest + 3.0 * GAP * device.theme.scale;
    match needed > spacing * device.theme.scale {
        true => ticks(frame.x, unit, room / needed),
        false => found,
    }
}

/// Gives both axes the same scale. If the reader has set the limits of just one, its scale is used.
/// Otherwise both ranges stay in view.
fn equalize(frame: &mut Frame, held: [bool; 2]) {
    let per_pixel = [
        frame.x.length() / frame.rect.width(),
        frame.y.length() / frame.rect.height(),
    ];
    let common = match held {
        [true, false] => per_pixel[0],
        [false, true] => per_pixel[1],
        _ => per_pixel[0].max(per_pixel[1]),
    };
    frame.x = frame.x.widened(common / per_pixel[0], 0.5);
    frame.y = frame.y.widened(common / per_pixel[1], 0.5);
}

/// Returns the boxes of the legend's entries, and the height that they take from the panels. A
/// short legend takes none: it shares the row of the first panel's heading, which ends at
/// `heading`.
fn legend(figure: &Figure, device: &Device, heading: Option<f64>) -> (Vec<Rect>, f64) {
    let (scale, line) = (device.theme.scale, device.theme.line_height());
    let (room, gap) = (device.size[0] - GAP * scale, LEGEND_GAP * scale);
    let mut boxes: Vec<Rect> = Vec::new();
    let mut at = [GAP * scale, 0.0];
    for (key, _) in figure.legend() {
        let width = (SWATCH + GAP) * scale + device.width_of(&key.label);
        let width = width.min(room - GAP * scale);
        if at[0] + width > room && !boxes.is_empty() {
            at = [GAP * scale, at[1] + line];
        }
        boxes.push(Rect::sized(at, [width, line]));
        at[0] += width + gap;
    }
    let Some(last) = boxes.last().copied() else {
        return (boxes, 0.0);
    };
    let shift = room - last.right;
    if last.top == 0.0 && heading.is_some_and(|end| shift > end + gap) {
        let moved = |rect: &Rect| Rect::sized([rect.left + shift, -0.5], [rect.width(), line]);
        return (boxes.iter().map(moved).collect(), 0.0);
    }
    (boxes, last.bottom)
}
