//! Transforms between data and pixels. Every range passes through [`Extent::new`], so that no later
//! code sees an empty, infinite or NaN range.

use super::figure::Scale;

/// `[x, y]`, either in CSS pixels from the top left or in the data's units.
pub type Point = [f64; 2];

/// The narrowest range, relative to its values. One ulp then takes about a pixel.
const MIN_RELATIVE_SPAN: f64 = 1e-13;
/// Ranges stay within 10^±this, so that their spans and steps neither overflow nor underflow.
const MAX_DECADES: f64 = 300.0;
const MAX_MAGNITUDE: f64 = 1e300;
const MIN_SPAN: f64 = 1e-290;
/// Pixel coordinates are clamped to ±this, where clipping still resolves a tenth of a pixel.
const MAX_PIXEL: f64 = 1e14;

/// The visible part of an axis. For a logarithmic one the ends are exponents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub scale: Scale,
    pub low: f64,
    pub high: f64,
}

impl Extent {
    /// The nearest drawable extent to a range in the data's units.
    pub fn new(scale: Scale, [low, high]: [f64; 2]) -> Self {
        match scale {
            // A bound of zero has no exponent: show sixteen decades, all that a double resolves.
            Scale::Log if low <= 0.0 => Self::scaled(scale, high.log10() - 16.0, high.log10()),
            Scale::Log => Self::scaled(scale, low.log10(), high.log10()),
            _ => Self::scaled(scale, low, high),
        }
    }

    fn scaled(scale: Scale, a: f64, b: f64) -> Self {
        let (a, b) = match a.is_nan() || b.is_nan() {
            true => (0.0, 1.0),
            false => (a, b),
        };
        let largest = match scale {
            Scale::Log => MAX_DECADES,
            _ => MAX_MAGNITUDE,
        };
        let low = a.min(b).clamp(-largest, largest);
        let high = a.max(b).clamp(-largest, largest);
        let size = low.abs().max(high.abs());
        let min_span = match scale {
            Scale::Linear if size == 0.0 => 2.0,
            Scale::Linear => (size * MIN_RELATIVE_SPAN).max(MIN_SPAN),
            Scale::Log => size.max(1.0) * MIN_RELATIVE_SPAN,
            Scale::Count => (size * MIN_RELATIVE_SPAN).max(2.0),
        };
        let widen = (min_span - (high - low)).max(0.0) / 2.0;
        Self {
            scale,
            low: low - widen,
            high: high + widen,
        }
    }

    pub fn length(&self) -> f64 {
        self.high - self.low
    }

    /// The ends in the data's units.
    pub fn range(&self) -> [f64; 2] {
        [self.low, self.high].map(|end| self.unscale(end))
    }

    /// Where a value lies, from 0 at the low end to 1 at the high one.
    pub fn fraction(&self, value: f64) -> f64 {
        let scaled = match self.scale {
            Scale::Log => value.log10(),
            _ => value,
        };
        (scaled - self.low) / self.length()
    }

    pub fn value(&self, fraction: f64) -> f64 {
        self.unscale(self.low + fraction * self.length())
    }

    /// The extent between two fractions of this one, which may lie outside 0 to 1.
    pub(super) fn subrange(&self, [from, to]: [f64; 2]) -> Self {
        let at = |fraction| self.low + fraction * self.length();
        Self::scaled(self.scale, at(from), at(to))
    }

    /// `factor` times as wide, about a fraction that stays in place.
    pub(super) fn widened(&self, factor: f64, about: f64) -> Self {
        self.subrange([about - about * factor, about + (1.0 - about) * factor])
    }

    fn unscale(&self, scaled: f64) -> f64 {
        match self.scale {
            Scale::Log => 10f64.powf(scaled),
            _ => scaled,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn sized([left, top]: Point, [width, height]: [f64; 2]) -> Self {
        Self {
            left,
            top,
            right: left + width,
            bottom: top + height,
        }
    }

    pub fn between(a: Point, b: Point) -> Self {
        Self {
            left: a[0].min(b[0]),
            top: a[1].min(b[1]),
            right: a[0].max(b[0]),
            bottom: a[1].max(b[1]),
        }
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Point {
        [
            self.left.midpoint(self.right),
            self.top.midpoint(self.bottom),
        ]
    }

    /// The corners as a closed polyline.
    pub fn outline(&self) -> Vec<Point> {
        let Self {
            left,
            top,
            right,
            bottom,
        } = *self;
        vec![
            [left, top],
            [right, top],
            [right, bottom],
            [left, bottom],
            [left, top],
        ]
    }

    pub fn inflated(&self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    pub fn contains(&self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.left <= other.right
            && other.left <= self.right
            && self.top <= other.bottom
            && other.top <= self.bottom
    }

    /// The point of the rectangle that is nearest to another.
    pub fn nearest(&self, [x, y]: Point) -> Point {
        [
            x.max(self.left).min(self.right),
            y.max(self.top).min(self.bottom),
        ]
    }
}

pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A panel's place on the screen, and the data that it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub rect: Rect,
    pub x: Extent,
    pub y: Extent,
}

impl Frame {
    /// The pixel of a data point. Infinite values are clamped far outside the panel, and NaN stays
    /// NaN.
    pub fn pixel(&self, [x, y]: Point) -> Point {
        [
            self.rect.left + self.x.fraction(x) * self.rect.width(),
            self.rect.bottom - self.y.fraction(y) * self.rect.height(),
        ]
        .map(|pixel| pixel.clamp(-MAX_PIXEL, MAX_PIXEL))
    }

    /// As [`Self::pixel`], but a zero that a logarithmic axis cannot reach lies at its low end.
    pub fn marker_pixel(&self, point: Point) -> Point {
        let mut pixel = self.pixel(point);
        if self.x.scale == Scale::Log && point[0] == 0.0 {
            pixel[0] = self.rect.left;
        }
        if self.y.scale == Scale::Log && point[1] == 0.0 {
            pixel[1] = self.rect.bottom;
        }
        pixel
    }

    pub fn fractions(&self, [x, y]: Point) -> [f64; 2] {
        [
            (x - self.rect.left) / self.rect.width(),
            (self.rect.bottom - y) / self.rect.height(),
        ]
    }

    pub fn data(&self, pixel: Point) -> Point {
        let [x, y] = self.fractions(pixel);
        [self.x.value(x), self.y.value(y)]
    }

    /// How much the data changes over one pixel, along each axis.
    pub(super) fn resolution(&self, pixel: Point) -> [f64; 2] {
        let (here, next) = (self.data(pixel), self.data(pixel.map(|p| p + 1.0)));
        [0, 1].map(|axis| (next[axis] - here[axis]).abs())
    }
}
