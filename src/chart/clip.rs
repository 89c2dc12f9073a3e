//! Geometry in pixels: clipping, thinning and circles. Plotters clamps points that are out of
//! range, which bends lines, so nothing reaches it unclipped.

use super::frame::{Frame, Point, Rect, distance};
use std::f64::consts::TAU;

/// The width in pixels of the columns that a line is decimated in: one device pixel at a density of
/// 2.
pub(super) const COLUMN: f64 = 0.5;
/// The largest gap, in pixels, between a circle and its polygon.
const FLATNESS: f64 = 0.05;
/// After this many bisections, an arc's angle is at the level of rounding error.
const MAX_ARC_DEPTH: u32 = 48;

/// Clips a polyline to a rectangle, and returns the visible pieces. A NaN point leaves a gap.
pub fn polyline(points: &[Point], rect: &Rect) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    let mut joined = false;
    for pair in points.windows(2) {
        let Some([from, to]) = segment(pair[0], pair[1], rect) else {
            joined = false;
            continue;
        };
        match pieces.last_mut() {
            Some(piece) if joined => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
        joined = to == pair[1];
    }
    pieces
}

fn segment(from: Point, to: Point, rect: &Rect) -> Option<[Point; 2]> {
    if rect.contains(from) && rect.contains(to) {
        return Some([from, to]);
    }
    if from.iter().chain(&to).any(|value| value.is_nan()) {
        return None;
    }
    let mut ends = [from, to];
    for edge in edges(rect) {
        match ends.map(|end| edge.is_inside(end)) {
            [false, false] => return None,
            [false, true] => ends[0] = edge.crossing(ends[1], ends[0]),
            [true, false] => ends[1] = edge.crossing(ends[0], ends[1]),
            [true, true] => {}
        }
    }
    Some(ends)
}

/// The visible part of a filled polygon (Sutherland and Hodgman's algorithm).
pub fn polygon(points: &[Point], rect: &Rect) -> Vec<Point> {
    let defined = |point: &Point| !point[0].is_nan() && !point[1].is_nan();
    let mut corners: Vec<Point> = points.iter().copied().filter(defined).collect();
    for edge in edges(rect) {
        let Some(mut previous) = corners.last().copied() else {
            break;
        };
        let mut kept = Vec::with_capacity(corners.len() + 2);
        for corner in corners {
            match (edge.is_inside(previous), edge.is_inside(corner)) {
                (true, true) => kept.push(corner),
                (true, false) => kept.push(edge.crossing(previous, corner)),
                (false, true) => kept.extend([edge.crossing(corner, previous), corner]),
                (false, false) => {}
            }
            previous = corner;
        }
        corners = kept;
    }
    corners
}

struct Edge {
    axis: usize,
    at: f64,
    inward: f64,
}

fn edges(rect: &Rect) -> [Edge; 4] {
    [
        (0, rect.left, 1.0),
        (0, rect.right, -1.0),
        (1, rect.top, 1.0),
        (1, rect.bottom, -1.0),
    ]
    .map(|(axis, at, inward)| Edge { axis, at, inward })
}

impl Edge {
    fn is_inside(&self, point: Point) -> bool {
        (point[self.axis] - self.at) * self.inward >= 0.0
    }

    fn crossing(&self, inside: Point, outside: Point) -> Point {
        let along = (self.at - inside[self.axis]) / (outside[self.axis] - inside[self.axis]);
        let mut point = [0, 1].map(|i| inside[i] + along * (outside[i] - inside[i]));
        point[self.axis] = self.at;
        point
    }
}

/// M4 decimation: keeps the first, lowest, highest and last point of each run within one column,
/// which draws the same pixels.
pub fn decimated(points: &[Point]) -> Vec<Point> {
    let column = |point: &Point| (point[0] / COLUMN).floor();
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| column(a) == column(b)) {
        let by_height = |a: &usize, b: &usize| run[*a][1].total_cmp(&run[*b][1]);
        let lowest = (0..run.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..run.len()).max_by(by_height).unwrap_or(0);
        let picks = [0, lowest.min(highest), lowest.max(highest), run.len() - 1];
        kept.extend(picks.chunk_by(|a, b| a == b).map(|same| run[same[0]]));
    }
    kept
}

/// A circle of the data's plane as a closed line in pixels. It is refined only where it shows,
/// so it stays round at any zoom.
pub fn circle(frame: &Frame, centre: Point, radius: f64) -> Vec<Point> {
    const ARCS: u32 = 16;
    let at = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        frame.pixel([centre[0] + radius * cos, centre[1] + radius * sin])
    };
    let mut points = vec![at(0.0)];
    let angle = |arc: u32| TAU * f64::from(arc) / f64::from(ARCS);
    let mut arcs: Vec<_> = (0..ARCS)
        .rev()
        .map(|i| (angle(i), angle(i + 1), 0))
        .collect();
    while let Some((from, to, depth)) = arcs.pop() {
        let middle = from.midpoint(to);
        let chord = Rect::between(at(from), at(to));
        let bulge = distance(at(middle), chord.centre());
        // Rounding in the sines sets a floor to the bulge: an arc this short is flat anyway.
        let short = chord.width() + chord.height() < 2.0;
        let shows = chord.inflated(2.0 * bulge).intersects(&frame.rect);
        if bulge > FLATNESS && shows && !short && depth < MAX_ARC_DEPTH {
            arcs.extend([(middle, to, depth + 1), (from, middle, depth + 1)]);
        } else {
            points.push(at(to));
        }
    }
    points
}
