//! Lists of times for [`super::sampling`]: even grids, bins, and the points that make a line smooth.

use crate::engine::cache::{Samples, SamplingOptions};
use crate::engine::workspace::{MAX_DENSE_STATES, ProbedCircuit};
use crate::linalg::max_abs;
use crate::transient::{bin_of, dense_cycles, irregular, merged, off_chord, rows_within, swing};
use crate::{krylov::is_before, system::System};
use std::sync::Arc;

/// The even grid has from this many intervals to twice as many: about one for each pixel.
const MIN_INTERVALS: f64 = 600.0;
/// More samples would slow a slider.
const MAX_SAMPLES: usize = 20_001;
/// Each probe may need two samples in each bin, so many probes or a costly reference get fewer bins.
const BINS: [usize; 2] = [256, 2048];
/// The budget for the reference at the bins' samples, each of which takes about six dense products.
const REFERENCE_WORK: f64 = 1e10;
/// A sample this far off the chord of its neighbours, as a fraction of the swing, leaves the drawn
/// line a quarter as far from the curve: under a pixel.
const MAX_CHORD_ERROR: f64 = 0.01;
/// Rounds of halving. Each costs a large circuit a pass of dense products over the whole run.
const HALVINGS: usize = 10;
const HALVINGS_WHEN_COSTLY: usize = 2;
/// More corners than pixels get samples only where they are extremes.
const MAX_SAMPLED_CORNERS: usize = 1000;
/// A bin that no envelope covers gets this many corners, a pulse's worth, and as many irregular
/// times.
const SCATTERED: usize = 4;

/// The widest gap of the even grid.
pub(super) fn gap(system: &System) -> f64 {
    system.span.stop / MIN_INTERVALS
}

/// What a zoom shows of the run, if that is a part of it with room for bins.
pub(super) fn within_span(system: &System, [from, to]: [f64; 2]) -> Option<[f64; 2]> {
    let span = system.span;
    let [from, to] = [from.max(span.start), to.min(span.stop)];
    let has_room = is_before(from, from + (to - from) / BINS[1] as f64);
    (has_room && [from, to] != [span.start, span.stop]).then_some([from, to])
}

/// The times to start from: the deck's rows or an even grid, a grid over any zoom, and the corners.
pub(super) fn first_times(
    system: &System,
    SamplingOptions { adaptive, zoomed }: SamplingOptions,
) -> Vec<f64> {
    let span = system.span;
    let mut times = Vec::new();
    let rows = (span.stop - span.start) / span.step;
    let keeps_rows = adaptive && rows < MAX_SAMPLES as f64;
    if keeps_rows {
        times = span.times();
    }
    let mut extra = vec![span.start, span.stop];
    let whole = (!keeps_rows || rows < MIN_INTERVALS).then_some([span.start, span.stop]);
    for [from, to] in whole.into_iter().chain(zoomed) {
        // The reference is cheapest on the deck's step times a power of two.
        let gap = span.step
            * ((to - from) / MIN_INTERVALS / span.step)
                .log2()
                .floor()
                .exp2();
        if gap.is_normal() && gap > 0.0 {
            let first = ((from - span.start) / gap).floor();
            let grid = (0..=((to - from) / gap) as usize + 2).map(|k| first + k as f64);
            extra.extend(
                grid.map(|k| span.start + k * gap)
                    .filter(|&t| t < span.stop),
            );
        }
    }
    let [from, to] = zoomed.unwrap_or([span.start, span.stop]);
    let mut corners = system.corners();
    corners.retain(|&corner| from < corner && corner < to);
    if corners.len() <= MAX_SAMPLED_CORNERS {
        extra.extend(corners);
    }
    merged(&times, extra)
}

/// The edges of equal bins over a zoom, or else over the whole run.
pub(super) fn edges(probed: &ProbedCircuit, zoomed: Option<[f64; 2]>) -> Arc<[f64]> {
    let (system, span) = (&probed.system, probed.system.span);
    let affordable = match system.projector.rank() <= MAX_DENSE_STATES {
        true => REFERENCE_WORK / (12.0 * (system.projector.rank() as f64).powi(2)),
        false => f64::INFINITY,
    };
    let samples = MAX_SAMPLES.min(affordable as usize);
    let bins = (samples / (2 * system.outputs.len().max(1))).clamp(BINS[0], BINS[1]);
    let [from, to] = zoomed.unwrap_or([span.start, span.stop]);
    let edge = |k: usize| from + (to - from) * (k as f64 / bins as f64);
    (0..bins).map(edge).chain([to]).collect()
}

/// The `fine` edges, with the `coarse` ones on either side.
pub(super) fn inset(coarse: &[f64], fine: &[f64]) -> Arc<[f64]> {
    let before = coarse.iter().filter(|&&edge| edge < fine[0]);
    let after = coarse.iter().filter(|&&edge| edge > fine[fine.len() - 1]);
    before.chain(fine).chain(after).copied().collect()
}

/// Irregular times in each bin, which alias with no period, and the bin's first corners.
pub(super) fn scattered(system: &System, edges: &[f64]) -> Vec<f64> {
    let (corners, mut times) = (system.corners(), Vec::new());
    for bin in edges.windows(2) {
        let ahead = corners[corners.partition_point(|&corner| corner <= bin[0])..].iter();
        times.extend(ahead.take(SCATTERED).filter(|&&corner| corner < bin[1]));
        for _ in 0..SCATTERED {
            times.push(bin[0] + irregular(times.len() as u64) * (bin[1] - bin[0]));
        }
    }
    times
}

/// Halves the gaps within the `edges` wherever the line is rough, except where its cycles are so
/// dense that they are drawn as a band.
pub(super) fn smoothed(
    mut samples: Samples,
    edges: &[f64],
    is_cheap: bool,
    read: &dyn Fn(&[f64]) -> Samples,
) -> Samples {
    let is_finite = samples.columns.iter().flatten().all(|it| it.is_finite());
    let halvings = if is_cheap {
        HALVINGS
    } else {
        HALVINGS_WHEN_COSTLY
    };
    for _ in 0..halvings {
        let (shown, wanted) = rough_midpoints(&samples, edges);
        if !is_finite || wanted.is_empty() || shown + wanted.len() > MAX_SAMPLES {
            break;
        }
        samples = interleaved(&samples, &read(&wanted));
    }
    samples
}

/// The number of samples within the edges, and the midpoints of the gaps to halve. Each probe is
/// judged by its swing there.
fn rough_midpoints(samples: &Samples, edges: &[f64]) -> (usize, Vec<f64>) {
    let rows = rows_within(&samples.times, [edges[0], edges[edges.len() - 1]]);
    let times = samples.times.get(rows.clone()).unwrap_or_default();
    let mut rough = vec![false; times.len()];
    for column in &samples.columns {
        let values = column.get(rows.clone()).unwrap_or_default();
        let mut is_band = vec![false; edges.len()];
        let swing = swing(values);
        for bins in dense_cycles(edges, times, values, swing) {
            is_band[bins].fill(true);
        }
        // A flat trace's swing is its rounding.
        let (limit, rounding) = (
            MAX_CHORD_ERROR * swing,
            16.0 * f64::EPSILON * max_abs(values),
        );
        for (k, (t, y)) in times.windows(3).zip(values.windows(3)).enumerate() {
            let off = off_chord(t, y);
            if off > rounding {
                let gaps = [t[1] - t[0], t[2] - t[1]];
                for side in 0..2 {
                    // Beside a much shorter gap, the same curve keeps the middle nearer to the chord.
                    let lever = (gaps[side] / gaps[1 - side] / 2.0).max(1.0);
                    rough[k + side] |= off * lever > limit && !is_band[bin_of(edges, t[1])];
                }
            }
        }
    }
    let gaps = times.windows(2).zip(rough).filter(|(_, rough)| *rough);
    let middles = gaps.map(|(t, _)| (t[0], (t[0] + t[1]) / 2.0));
    let middles = middles.filter(|&(before, middle)| is_before(before, middle));
    (times.len(), middles.map(|it| it.1).collect())
}

/// Merges two sets of samples by time. Each must be in order, and no time may be in both.
pub(super) fn interleaved(first: &Samples, second: &Samples) -> Samples {
    let place = |&time: &f64| first.times.partition_point(|&other| other < time);
    let places: Vec<usize> = second.times.iter().map(place).collect();
    let merge = |old: &[f64], new: &[f64]| {
        let (mut merged, mut taken) = (Vec::with_capacity(old.len() + new.len()), 0);
        for (&place, &value) in places.iter().zip(new) {
            merged.extend_from_slice(&old[taken..place]);
            merged.push(value);
            taken = place;
        }
        merged.extend_from_slice(&old[taken..]);
        merged
    };
    let columns = first.columns.iter().zip(&second.columns);
    Samples {
        times: merge(&first.times, &second.times),
        columns: columns.map(|(old, new)| merge(old, new)).collect(),
    }
}
