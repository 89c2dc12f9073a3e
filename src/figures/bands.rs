//! Finds where to draw a waveform as a band, its min–max envelope: where a cycle takes three bins
//! of time or fewer, and where it swings again and again far beyond both edges of the panel. A line
//! would there be a blot or a row of stripes.

use crate::{
    chart::figure::Band,
    linalg::hull,
    transient::{bin_of, dense_cycles, drawn_ranges, rows_within},
};

/// An off-scale band needs this many crossings of the whole panel, each at most `MAX_CROSSING_GAP`
/// bins after the one before.
const MIN_CROSSINGS: usize = 6;
const MAX_CROSSING_GAP: usize = 100;
/// A crossing counts if it goes this many panel heights beyond the edge.
const OFF_SCALE_MARGIN: f64 = 0.5;

/// The bands of a waveform, in order of time. `edges` are those of the bins of time, `shown` is the
/// panel's y range, and `swing` is the probe's peak-to-peak swing.
pub(super) fn bands(
    edges: &[f64],
    times: &[f64],
    values: &[f64],
    shown: [f64; 2],
    swing: f64,
) -> Vec<Band> {
    let (Some(&from), Some(&to)) = (edges.first(), edges.last()) else {
        return Vec::new();
    };
    let times = &times[..values.len().min(times.len())];
    let rows = rows_within(times, [from, to]);
    let (times, values) = (&times[rows.clone()], &values[rows]);
    let mut bands = off_scale_bands(edges, times, values, shown);
    let on_scale = bands.first().map_or(values.len(), |band| {
        times.partition_point(|&time| time < band.edges[0])
    });
    let dense = dense_cycles(edges, times, &values[..on_scale], swing);
    if dense.is_empty() {
        return bands;
    }
    let ranges = Vec::from_iter(drawn_ranges(edges, times, &values[..on_scale]));
    let dense = dense.into_iter().filter_map(|bins| {
        let bins = bins.start..bins.end.min(ranges.len());
        (!bins.is_empty()).then(|| Band {
            edges: edges[bins.start..=bins.end].to_vec(),
            ranges: smoothed(&ranges[bins]),
            is_off_scale: false,
        })
    });
    bands.splice(..0, dense);
    bands
}

/// Widens each bin's range to include its two neighbours', since one bin may hold less than a
/// cycle.
fn smoothed(ranges: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let around = |k: usize| &ranges[k.saturating_sub(1)..ranges.len().min(k + 2)];
    Vec::from_iter((0..ranges.len()).map(|k| hull(around(k).iter().copied())))
}

fn off_scale_bands(
    edges: &[f64],
    times: &[f64],
    values: &[f64],
    [low, high]: [f64; 2],
) -> Vec<Band> {
    let margin = OFF_SCALE_MARGIN * (high - low);
    let mut side = 0;
    let crosses = |&row: &usize| {
        let now = i8::from(values[row] > high + margin) - i8::from(values[row] < low - margin);
        now != 0 && std::mem::replace(&mut side, now) != now
    };
    let rows = Vec::from_iter((0..values.len()).filter(crosses));
    let bin = |&row: &usize| bin_of(edges, times[row]);
    let groups = rows.chunk_by(|a, b| bin(b) - bin(a) <= MAX_CROSSING_GAP);
    let band = |rows: &[usize]| {
        let range = |pair: &[usize]| hull(values[pair[0]..=pair[1]].iter().map(|&it| [it; 2]));
        Band {
            edges: rows.iter().map(|&row| times[row]).collect(),
            ranges: smoothed(&Vec::from_iter(rows.windows(2).map(range))),
            is_off_scale: true,
        }
    };
    // The first crossing stays a line, and shows how the run leaves.
    let long = groups.filter(|rows| rows.len() >= MIN_CROSSINGS);
    long.map(|rows| band(&rows[1..])).collect()
}
