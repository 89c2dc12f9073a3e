//! Data as points, and axis ranges that fit them.

use crate::{
    chart::{
        figure::{Axis, Layer, Scale},
        frame::Point,
    },
    engine::Results,
    units::{bounds, decade, power_of_ten},
};
use num_complex::Complex64;

/// The points `(xs[k], ys[k])`.
pub(super) fn zip(xs: &[f64], ys: &[f64]) -> Vec<Point> {
    xs.iter().zip(ys).map(|(&x, &y)| [x, y]).collect()
}

pub(super) fn points(values: &[Complex64]) -> Vec<Point> {
    values.iter().map(|z| [z.re, z.im]).collect()
}

/// A time axis over `span`, or else over the range of `times`.
pub(super) fn time_axis(span: Option<[f64; 2]>, times: impl Iterator<Item = f64>) -> Axis {
    let range = span.or_else(|| bounds(times)).unwrap_or([0.0, 1.0]);
    Axis::new("time", "s", Scale::Linear, range)
}

/// A range with a margin of `fraction` of its width at each end. A range of no width gets a tenth
/// of its value.
pub(super) fn padded([low, high]: [f64; 2], fraction: f64) -> [f64; 2] {
    let margin = match high > low {
        true => fraction * high - fraction * low,
        false => 0.1 * high.abs(),
    };
    [low - margin, high + margin]
}

/// A range widened to multiples of `stride` decades, so that a logarithmic axis seldom moves.
pub(super) fn whole_decades([low, high]: [f64; 2], stride: i32) -> [f64; 2] {
    let below = decade(low).div_euclid(stride) * stride;
    let above = (decade(high).div_euclid(stride) + 1) * stride;
    [below, above].map(power_of_ten)
}

/// The times simulated, once the circuit is known.
pub(super) fn span(results: &Results) -> Option<[f64; 2]> {
    results.circuit.as_ref().map(|circuit| circuit.span)
}

/// `[min, max]` of the layers' positive y values, for a logarithmic axis.
pub(super) fn positive_range(layers: &[Layer]) -> Option<[f64; 2]> {
    let values = layers.iter().flat_map(Layer::points).map(|point| point[1]);
    bounds(values.filter(|&value| value > 0.0))
}
