//! Draws the parts of a line that are replaced by their min–max envelope.

use super::{
    clip,
    figure::Band,
    frame::{Frame, Point},
    scene::{Mark, Pen, Scene},
};
use crate::linalg::hull;

/// The fill's opacity relative to the line's. An off-scale band only tints the panel.
const FILL_OPACITY: f64 = 0.55;
const OFF_SCALE_OPACITY: f64 = 0.1;
/// The outline's width relative to the line's.
const OUTLINE_WIDTH: f64 = 0.6;
/// A band narrower than this many line widths is a spike, and its outline keeps the line's full
/// width.
const SPIKE_WIDTH: f64 = 3.0;

/// Hides the line within each band. Its first and last point there remain, so that the line meets
/// the band.
pub(super) fn mask_line(bands: &[Band], points: &[Point], pixels: &mut [Point]) {
    for band in bands {
        let [first, last] = band.ends();
        let from = points.partition_point(|point| point[0] < first) + 1;
        let to = points.partition_point(|point| point[0] <= last);
        for pixel in pixels.iter_mut().take(to.saturating_sub(1)).skip(from) {
            pixel[1] = f64::NAN;
        }
    }
}

pub(super) fn draw(scene: &mut Scene, frame: &Frame, band: &Band, pen: Pen) {
    let column = |x: f64| (frame.pixel([x, 1.0])[0] / clip::COLUMN).floor();
    let parts = Vec::from_iter(band.edges.windows(2).zip(&band.ranges));
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for together in parts.chunk_by(|a, b| column(a.0[0]) == column(b.0[0])) {
        let ends = [together[0].0[0], together[together.len() - 1].0[1]];
        let [low, high] = hull(together.iter().map(|it| *it.1));
        lower.extend(ends.map(|x| frame.pixel([x, low])));
        upper.extend(ends.map(|x| frame.pixel([x, high])));
    }
    let outline = Vec::from_iter(upper.iter().chain(lower.iter().rev()).copied());
    let area = clip::polygon(&outline, &frame.rect);
    if area.len() > 2 {
        let opacity = if band.is_off_scale {
            OFF_SCALE_OPACITY
        } else {
            FILL_OPACITY
        };
        (scene.marks).push(Mark::Polygon(area, pen.colour.faded(opacity)));
    }
    let (Some(&first), Some(&last)) = (lower.first(), lower.last()) else {
        return;
    };
    if !band.is_off_scale {
        upper.insert(0, first);
        upper.push(last);
    }
    let is_spike = last[0] - first[0] < SPIKE_WIDTH * pen.width;
    let pen = Pen {
        width: if is_spike { 1.0 } else { OUTLINE_WIDTH } * pen.width,
        dash: &[],
        ..pen
    };
    for piece in [lower, upper]
        .iter()
        .flat_map(|it| clip::polyline(it, &frame.rect))
    {
        scene.marks.push(Mark::Path(piece, pen));
    }
}
