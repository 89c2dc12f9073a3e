//! Closed intervals, as `[low, high]`.

/// The least interval that holds both.
pub fn union(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// The least interval that holds all the `intervals`; `[∞, −∞]` if there are none.
pub fn hull(intervals: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    intervals.fold([f64::INFINITY, f64::NEG_INFINITY], union)
}
