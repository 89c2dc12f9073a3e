//! Ascending lists of times.

use crate::krylov::is_before;
use std::ops::Range;

/// The ascending `times`, and those of `extra` that differ from them by more than rounding.
pub fn merged(times: &[f64], mut extra: Vec<f64>) -> Vec<f64> {
    extra.retain(|&time| {
        let next = times.get(times.partition_point(|&row| is_before(row, time)));
        next.is_none_or(|&row| is_before(time, row))
    });
    extra.sort_unstable_by(f64::total_cmp);
    extra.dedup_by(|later, earlier| !is_before(*earlier, *later));
    let mut all = Vec::with_capacity(times.len() + extra.len());
    let mut rest = times;
    for time in extra {
        let (before, after) = rest.split_at(rest.partition_point(|&row| row < time));
        all.extend(before.iter().chain([&time]));
        rest = after;
    }
    all.extend(rest);
    all
}

/// The indices of the `times` from `from` to `to`, both included.
pub fn rows_within(times: &[f64], [from, to]: [f64; 2]) -> Range<usize> {
    times.partition_point(|&time| time < from)..times.partition_point(|&time| time <= to)
}

/// Bin k is the time after edge k, up to edge k + 1.
pub fn bin_of(edges: &[f64], time: f64) -> usize {
    let inner = edges.get(1..edges.len().saturating_sub(1));
    inner.map_or(0, |inner| inner.partition_point(|&edge| edge < time))
}

/// The `index`th of a sequence of fractions that keeps step with no period: a quadratic Weyl sequence.
pub fn irregular(index: u64) -> f64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let bits = index.wrapping_mul(index).wrapping_mul(GOLDEN_RATIO);
    bits as f64 / u64::MAX as f64
}
