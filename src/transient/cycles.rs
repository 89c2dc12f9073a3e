//! Where a waveform swings to and fro too fast for a line to show it.

use super::bin_of;
use std::ops::Range;

/// A turn counts once the waveform has come back by this fraction of its swing.
const MIN_REVERSAL: f64 = 0.002;
/// Turns up to this many bins apart form a train.
const MAX_PAUSE: usize = 4;
/// A train is dense if it has this many turns, at a mean spacing of at most [`DENSE_SPACING`] bins.
const MIN_TURNS: usize = 16;
const DENSE_SPACING: f64 = 1.5;

/// The ranges of bins in which a cycle takes at most three bins.
pub fn dense_cycles(edges: &[f64], times: &[f64], values: &[f64], swing: f64) -> Vec<Range<usize>> {
    let bins =
        Vec::from_iter(turns(values, MIN_REVERSAL * swing).map(|row| bin_of(edges, times[row])));
    let trains = bins.chunk_by(|a, b| b - a <= MAX_PAUSE);
    let dense = trains.filter_map(|train| {
        let bins = train[0]..train[train.len() - 1] + 1;
        let is_dense = bins.len() as f64 <= DENSE_SPACING * train.len() as f64;
        (is_dense && train.len() >= MIN_TURNS).then_some(bins)
    });
    dense.collect()
}

/// The rows of the peaks and troughs from which the values come back by more than `least`.
fn turns(values: &[f64], least: f64) -> impl Iterator<Item = usize> {
    let (mut furthest, mut direction) = (0, 1.0);
    values.iter().enumerate().filter_map(move |(row, value)| {
        let advance = direction * (value - values[furthest]);
        if advance > 0.0 {
            furthest = row;
        }
        (advance < -least).then(|| {
            direction = -direction;
            std::mem::replace(&mut furthest, row)
        })
    })
}

/// How far the middle one of three values lies from the line through the other two.
pub fn off_chord(t: &[f64], y: &[f64]) -> f64 {
    let chord = y[0] + (y[2] - y[0]) * ((t[1] - t[0]) / (t[2] - t[0]));
    (y[1] - chord).abs()
}
