//! The axis limits that a reader has set, which links store and charts apply, and the bounds of
//! data.

/// Axis limits `[low, high]` in the data's units. `None` means automatic.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Limits {
    pub x: Option<[f64; 2]>,
    /// One for each stacked panel.
    pub y: Vec<Option<[f64; 2]>>,
}

/// `[min, max]` of the finite values, or `None` if there are none.
pub fn bounds(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.filter(|value| value.is_finite());
    finite
        .map(|value| [value; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
