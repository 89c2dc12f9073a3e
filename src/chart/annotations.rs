//! Text inside a panel: notes, callouts, the labels of rules, and tags on lines. Placement is
//! greedy: each label takes its first candidate position that is inside the panel and free of other
//! labels, or is left out.

use super::{
    clip,
    figure::{Layer, Shape},
    frame::{Frame, Point, Rect},
    layers::{offscreen_corner, rule_ends},
    layout::GAP,
    scene::{LEFT, Scene},
    theme::Ink,
};
use crate::text::label::Label;
use crate::units::bounds;

/// Candidate positions for a line's tag, as fractions of the panel's width.
const TAG_POSITIONS: [f64; 7] = [0.88, 0.5, 0.7, 0.3, 0.12, 0.6, 0.4];
/// The gap in pixels between a tag and its line.
const TAG_GAP: f64 = 2.0;
/// Other tagged lines must be farther from a tag than its own line, by this fraction of its height.
const TAG_CLEARANCE: f64 = 0.4;
/// A rule's label may move down this many rows.
const RULE_ROWS: u32 = 5;

pub(super) fn draw(scene: &mut Scene, frame: &Frame, layers: &[&Layer]) {
    let (rect, device) = (frame.rect, scene.device);
    let (gap, height) = (GAP * device.theme.scale, device.theme.font_size() + 1.0);
    let outline = |layer: &Layer| {
        let pixels = layer.points().iter().map(|&point| frame.pixel(point));
        clip::decimated(&pixels.collect::<Vec<_>>())
    };
    let tagged = layers.iter().filter(|layer| layer.tag.is_some());
    let tagged: Vec<Vec<Point>> = tagged.map(|layer| outline(layer)).collect();
    let mut occupied: Vec<Rect> = Vec::new();
    let mut write = |label: &Label, ink: Ink, corners: Vec<Point>, backed: bool| {
        let size = [device.width_of(label), height];
        let free = corners.iter().map(|&at| Rect::sized(at, size)).find(|it| {
            let inside = rect.contains([it.left, it.top]) && rect.contains([it.right, it.bottom]);
            inside && !occupied.iter().any(|other| other.intersects(it))
        });
        if let Some(place) = free {
            if backed {
                scene.block(place.inflated(1.0), scene.colour(Ink::Paper).faded(0.8));
            }
            scene.label(label, [place.left, place.centre()[1]], LEFT, ink);
            occupied.push(place.inflated(1.0));
        }
    };
    for layer in layers.iter().rev() {
        match (&layer.shape, &layer.tag) {
            (Shape::Note(at, label, anchor), _) => {
                let [x, y] = frame.pixel(*at);
                let left = x - anchor * device.width_of(label) + (1.0 - 2.0 * anchor) * 2.0 * gap;
                write(
                    label,
                    layer.ink,
                    vec![[left, y - height - gap / 2.0]],
                    false,
                );
            }
            (Shape::Callout(at, label, away), _) => {
                let ([x, y], away) = (rect.nearest(frame.pixel(*at)), away * device.theme.scale);
                let width = device.width_of(label);
                let lefts = [x + away, x - away - width];
                let corners = [y - height / 2.0, y + away, y - away - height]
                    .map(|top| lefts.map(|left| [left, top]));
                write(label, layer.ink, corners.concat(), true);
            }
            (Shape::Rule { axis, at, label }, _) if !label.segments().is_empty() => {
                let Some([[x, y], _]) = rule_ends(frame, *axis, *at) else {
                    continue;
                };
                let sides = [x + gap, x - gap - device.width_of(label)];
                let rows = (0..RULE_ROWS).map(|row| y + 1.0 + f64::from(row) * (height + 3.0));
                let corners = rows.flat_map(|top| sides.map(|left| [left, top]));
                write(label, layer.ink, corners.collect(), true);
            }
            (Shape::Line(..), Some(tag)) => {
                let size = [device.width_of(tag), height];
                let corners = tag_corners(&outline(layer), &tagged, &rect, size);
                write(tag, Ink::Muted, corners, true);
            }
            (Shape::Region(..), Some(tag)) => {
                if let Some(corner) = offscreen_corner(frame, layer) {
                    let ([x, y], width) = (rect.nearest(corner), device.width_of(tag));
                    let left = (x - width / 2.0)
                        .min(rect.right - width - gap)
                        .max(rect.left + gap);
                    let tops = [
                        y + 2.0 * gap,
                        y - 2.0 * gap - height,
                        y + 2.0 * (gap + height),
                    ];
                    write(tag, layer.ink, tops.map(|top| [left, top]).into(), true);
                }
            }
            _ => {}
        }
    }
}

/// Candidate top left corners for a tag above or below the line `own`, where no other of `lines` is
/// near enough to be mistaken for it.
fn tag_corners(own: &[Point], lines: &[Vec<Point>], rect: &Rect, size: Point) -> Vec<Point> {
    let [width, height] = size;
    let beside = |fraction: f64, is_above: bool| {
        let left = rect.left + fraction * (rect.width() - width);
        let strip = Rect::sized([left, rect.top], [width, rect.height()]);
        let heights = clip::polyline(own, &strip).into_iter().flatten();
        let [top, bottom] = bounds(heights.map(|point| point[1]))?;
        let corner = match is_above {
            true => [left, top - TAG_GAP - height],
            false => [left, bottom + TAG_GAP],
        };
        let around = Rect::sized(corner, size).inflated(TAG_GAP + TAG_CLEARANCE * height);
        let is_near = |line: &&Vec<Point>| !clip::polyline(line, &around).is_empty();
        (lines.iter().filter(is_near).count() == 1).then_some(corner)
    };
    let side = |is_above| {
        TAG_POSITIONS
            .iter()
            .filter_map(move |&at| beside(at, is_above))
    };
    side(true).chain(side(false)).collect()
}
