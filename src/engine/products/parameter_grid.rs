//! The grids of h, γ and frequency that curves and maps are computed on.

use std::collections::VecDeque;

/// The indices below `count`, at least two, coarse to fine: the ends, the middle, the quarters and so on.
pub(super) fn coarse_to_fine(count: usize) -> Vec<usize> {
    let mut order = vec![0, count - 1];
    let mut gaps = VecDeque::from([(0, count - 1)]);
    while let Some((low, high)) = gaps.pop_front() {
        let middle = (low + high) / 2;
        if middle > low {
            order.push(middle);
            gaps.extend([(low, middle), (middle, high)]);
        }
    }
    order
}

/// `count` values from one end of `range` to the other, evenly spaced in the logarithm.
pub(super) fn log_grid([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    let value = |k: usize| low * (high / low).powf(k as f64 / (count - 1) as f64);
    (0..count).map(|k| round_for_key(value(k))).collect()
}

/// Rounds away the last digits, so that values that differ only by rounding make one key in a
/// cache.
pub(super) fn round_for_key(value: f64) -> f64 {
    const DIGITS: usize = 9;
    crate::scenario::round_to_digits(value, DIGITS)
}
