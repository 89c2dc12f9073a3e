//! Draws one layer of data, clipped to its frame.

use super::{
    band, clip,
    figure::{Layer, Marker, Shape, Variant},
    frame::{Frame, Point, Rect, distance},
    scene::{Mark, Pen, Scene},
    theme::Ink,
};
use num_complex::Complex64;
use rustc_hash::FxHashSet;

/// The size of the markers along a line, relative to those of a scatter plot.
pub(super) const LINE_MARKER_SIZE: f64 = 0.6;
pub(super) const VARIANT_MARKER_SIZE: f64 = 0.8;
pub(super) const FLOOR_OPACITY: f64 = 0.22;
/// Markers on a line, and the strokes of a rug, are left out when closer than this many pixels.
const MIN_MARKER_SPACING: f64 = 9.0;
const MIN_RUG_SPACING: f64 = 3.0;
/// The distance in pixels between a variant's markers.
const VARIANT_MARKER_SPACING: f64 = 90.0;
/// The radii in pixels of the smallest bubble and of the largest.
const BUBBLE_RADII: [f64; 2] = [1.2, 6.0];
/// A floor extends this many pixels beyond its first and last point.
const FLOOR_OVERHANG: f64 = 40.0;
/// A line longer than this multiple of its panel's width plus height is drawn solid and thin,
/// because dashes would be illegible and slow.
const DENSE_LENGTH_RATIO: f64 = 12.0;

pub(super) fn draw(scene: &mut Scene, frame: &Frame, layer: &Layer) {
    let (rect, scale) = (frame.rect, scene.device.theme.scale);
    let (pen, colour) = (scene.pen(layer.ink, layer.stroke), scene.colour(layer.ink));
    let place = |&point: &Point| match layer.shape {
        Shape::Dots(..) | Shape::DotsOrArrows(..) | Shape::Bubbles(..) => frame.marker_pixel(point),
        // An overflow ends a curve; a line up to it would show values that were never computed.
        Shape::Line(..) if point[1].is_infinite() => [f64::NAN; 2],
        _ => frame.pixel(point),
    };
    let mut pixels: Vec<Point> = layer.points().iter().map(place).collect();
    match &layer.shape {
        Shape::Line(_, marker) => {
            band::mask_line(&layer.bands, layer.points(), &mut pixels);
            for band in &layer.bands {
                band::draw(scene, frame, band, pen);
            }
            line(scene, &rect, &pixels, pen);
            if let Some(variant) = layer.variant.as_ref().filter(|it| it.is_marked) {
                variant_markers(scene, &rect, &pixels, variant, pen);
            }
            if let Some(marker) = marker {
                let shown = pixels.iter().filter(|p| rect.contains([p[0], rect.top]));
                if shown.count() as f64 * MIN_MARKER_SPACING * scale <= rect.width() {
                    dots(scene, &rect, &pixels, *marker, LINE_MARKER_SIZE, pen);
                }
            }
        }
        Shape::Dots(_, marker) => dots(scene, &rect, &pixels, *marker, 1.0, pen),
        Shape::DotsOrArrows(_, marker) => {
            dots(scene, &rect, &pixels, *marker, 1.0, pen);
            arrows(scene, &rect, &pixels, pen);
        }
        Shape::Bubbles(_, areas) => {
            let mut seen = FxHashSet::default();
            for (&pixel, area) in pixels.iter().zip(areas) {
                let radius = BUBBLE_RADII[0].max(BUBBLE_RADII[1] * area.sqrt()) * scale;
                let is_new = seen.insert([pixel[0], pixel[1], radius].map(|p| p as i32));
                if is_new && rect.inflated(0.5).contains(pixel) {
                    scene.marks.push(Mark::Disc(pixel, radius, pen.colour));
                }
            }
            arrows(scene, &rect, &pixels, pen);
        }
        Shape::Contours(_, opacity) => {
            // One polygon holds all the loops, each joined to the first by a path of no area.
            let anchor = pixels.first().copied().unwrap_or_default();
            let joined = pixels
                .iter()
                .map(|&p| if p[0].is_nan() { anchor } else { p });
            fill(scene, &rect, &Vec::from_iter(joined), layer.ink, *opacity);
            if pen.colour.alpha > 0.0 {
                line(scene, &rect, &pixels, pen);
            }
        }
        Shape::Region(_, opacity) => {
            pixels.extend(pixels.first().copied());
            fill(scene, &rect, &pixels, layer.ink, *opacity);
            line(scene, &rect, &pixels, pen);
            if let Some(corner) = offscreen_corner(frame, layer) {
                scene.arrow(&rect, corner, pen.colour);
            }
        }
        Shape::Image {
            of,
            map,
            fill: opacity,
        } => {
            let [x, y] = frame.data(rect.centre());
            let view_radius = frame.x.length().max(frame.y.length()) / 2.0;
            let image = map.outline(of, (Complex64::new(x, y), view_radius));
            let closed = image.iter().chain(image.first());
            let outline: Vec<Point> = closed.map(|z| frame.pixel([z.re, z.im])).collect();
            let mut area = outline.clone();
            if encloses(of, map.pole()) {
                // The pole is inside, so the image is what lies outside the outline, which
                // then runs clockwise: a hole in a frame that runs the other way.
                area.extend(rect.inflated(1.0).outline().into_iter().rev());
            }
            fill(scene, &rect, &area, layer.ink, *opacity);
            line(scene, &rect, &outline, pen);
        }
        Shape::Circle {
            centre,
            radius,
            fill: opacity,
        } => {
            let outline = clip::circle(frame, *centre, *radius);
            fill(scene, &rect, &outline, layer.ink, *opacity);
            line(scene, &rect, &outline, pen);
        }
        Shape::Rule { axis, at, .. } => {
            if let Some([from, to]) = rule_ends(frame, *axis, *at) {
                scene.hairline(from, to, pen);
            }
        }
        Shape::Floor(_) => {
            let defined: Vec<Point> = pixels.into_iter().filter(|p| !p[1].is_nan()).collect();
            if let (Some(first), Some(last)) = (defined.first(), defined.last()) {
                // The overhang continues the floor horizontally over the axis's margins.
                let (left, right) = (first[0] - FLOOR_OVERHANG, last[0] + FLOOR_OVERHANG);
                let bottom = rect.bottom;
                let feet = [
                    [right, last[1]],
                    [right, bottom],
                    [left, bottom],
                    [left, first[1]],
                ];
                let area = clip::polygon(&[&defined[..], &feet].concat(), &rect);
                let shade = colour.faded(FLOOR_OPACITY);
                scene.marks.push(Mark::Polygon(area, shade));
            }
        }
        Shape::Rug(values) => {
            let places = values.iter().map(|&x| frame.pixel([x, 1.0])[0]);
            let places: Vec<f64> = places.filter(|&x| rect.contains([x, rect.top])).collect();
            if places.len() as f64 * MIN_RUG_SPACING <= rect.width() {
                for x in places {
                    scene.hairline([x, rect.bottom - 5.0 * scale], [x, rect.bottom], pen);
                }
            } else if let [first, .., last] = places[..] {
                let band = Rect::between([first, rect.bottom - 3.0 * scale], [last, rect.bottom]);
                scene.block(band, pen.colour.faded(0.5));
            }
        }
        Shape::Note(..) | Shape::Callout(..) | Shape::Cells(_) | Shape::Sample(_) => {}
    }
}

/// Draws a variant's markers along its line. Each variant's are offset along x, since the lines may
/// coincide.
fn variant_markers(scene: &mut Scene, rect: &Rect, pixels: &[Point], variant: &Variant, pen: Pen) {
    /// Multiples of the golden ratio, modulo 1, spread evenly for any number of variants.
    const STAGGER: f64 = 0.618;
    let spacing = VARIANT_MARKER_SPACING * scene.device.theme.scale;
    let mut x = rect.left + spacing * (0.3 + STAGGER * variant.rank as f64).fract();
    for pair in pixels.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        while x <= to[0].min(rect.right) {
            let at = [
                x,
                from[1] + (to[1] - from[1]) * (x - from[0]) / (to[0] - from[0]),
            ];
            if x >= from[0] && rect.contains(at) {
                scene.marker(variant.marker(), at, VARIANT_MARKER_SIZE, pen.colour);
            }
            x += spacing;
        }
    }
}

/// The leftmost corner of a tagged region whose outline is wholly out of view.
pub(super) fn offscreen_corner(frame: &Frame, layer: &Layer) -> Option<Point> {
    layer.tag.as_ref()?;
    let closed = layer.points().iter().chain(layer.points().first());
    let outline = Vec::from_iter(closed.map(|&point| frame.pixel(point)));
    let is_offscreen = clip::polyline(&outline, &frame.rect).is_empty();
    let leftmost = outline.into_iter().min_by(|a, b| a[0].total_cmp(&b[0]));
    leftmost.filter(|_| is_offscreen)
}

fn arrows(scene: &mut Scene, rect: &Rect, pixels: &[Point], pen: Pen) {
    let beyond = |p: &&Point| !rect.contains(**p) && !p[0].is_nan() && !p[1].is_nan();
    for pixel in pixels.iter().filter(beyond) {
        scene.arrow(rect, *pixel, pen.colour);
    }
}

/// Whether a point is strictly inside a convex polygon whose corners run anticlockwise.
fn encloses(polygon: &[Complex64], point: Complex64) -> bool {
    let mut edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let is_left = |(from, to): (&Complex64, &Complex64)| {
        from == to || ((to - from).conj() * (point - from)).im > 0.0
    };
    polygon.iter().any(|corner| *corner != polygon[0]) && edges.all(is_left)
}

pub(super) fn rule_ends(frame: &Frame, axis: usize, at: f64) -> Option<[Point; 2]> {
    let (rect, [x, y]) = (frame.rect, frame.pixel([at, at]));
    let ends = match axis {
        0 => [[x, rect.top], [x, rect.bottom]],
        _ => [[rect.left, y], [rect.right, y]],
    };
    rect.inflated(0.5).contains(ends[0]).then_some(ends)
}

fn line(scene: &mut Scene, rect: &Rect, pixels: &[Point], mut pen: Pen) {
    let pieces = clip::polyline(pixels, rect);
    let pieces: Vec<Vec<Point>> = pieces.iter().map(|piece| clip::decimated(piece)).collect();
    let steps = pieces.iter().flat_map(|piece| piece.windows(2));
    let length: f64 = steps.map(|step| distance(step[0], step[1])).sum();
    if length > DENSE_LENGTH_RATIO * (rect.width() + rect.height()) {
        (pen.dash, pen.width) = (&[], 0.6 * pen.width);
    }
    (scene.marks).extend(pieces.into_iter().map(|piece| Mark::Path(piece, pen)));
}

fn fill(scene: &mut Scene, rect: &Rect, pixels: &[Point], ink: Ink, opacity: f64) {
    let area = clip::polygon(pixels, rect);
    if opacity > 0.0 && area.len() > 2 {
        let colour = scene.colour(ink).faded(opacity);
        scene.marks.push(Mark::Polygon(area, colour));
    }
}

/// Draws the markers, at most one in each pixel.
fn dots(scene: &mut Scene, rect: &Rect, pixels: &[Point], marker: Marker, size: f64, pen: Pen) {
    let mut seen = FxHashSet::default();
    for &pixel in pixels {
        if rect.inflated(0.5).contains(pixel) && seen.insert(pixel.map(|p| p as i32)) {
            scene.marker(marker, pixel, size, pen.colour);
        }
    }
}
