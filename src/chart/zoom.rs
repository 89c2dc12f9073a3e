//! Zooming and panning. A gesture gives a viewport, the rectangle of pixels that is to fill the
//! panel, and the viewport gives new limits.

use super::{
    figure::Figure,
    frame::{Frame, Point, Rect},
};
use crate::units::Limits;

/// The limits that fill a panel with what is now inside `viewport`, along the chosen axes.
pub fn show_viewport(
    figure: &Figure,
    limits: &Limits,
    (panel, frame): (usize, &Frame),
    viewport: Rect,
    axes: [bool; 2],
) -> Limits {
    let low = frame.fractions([viewport.left, viewport.bottom]);
    let high = frame.fractions([viewport.right, viewport.top]);
    let mut limits = limits.clone();
    if axes[0] {
        limits.x = Some(frame.x.subrange([low[0], high[0]]).range());
    }
    if axes[1] {
        let range = frame.y.subrange([low[1], high[1]]).range();
        set_y_limits(&mut limits, figure.y_slot(panel), Some(range));
    }
    limits
}

/// The viewport that magnifies by `factor` and moves what was at `from` to `to`.
pub fn viewport(rect: &Rect, from: Point, to: Point, factor: f64) -> Rect {
    let source = |pixel: Point| [0, 1].map(|i| from[i] + (pixel[i] - to[i]) / factor);
    Rect::between(
        source([rect.left, rect.top]),
        source([rect.right, rect.bottom]),
    )
}

/// Sets or clears one entry of `limits.y`. Trailing `None`s are removed, so that limits with
/// nothing set equal the default.
pub fn set_y_limits(limits: &mut Limits, slot: usize, range: Option<[f64; 2]>) {
    limits.y.resize(limits.y.len().max(slot + 1), None);
    limits.y[slot] = range;
    while limits.y.last() == Some(&None) {
        limits.y.pop();
    }
}
