//! Whether a run's rows are too far apart to show what a probe does, from a few values between them.

use super::{
    Ending, Progress, Recording, Run, Settings, Waveforms, merged, output_stride, run_fixed,
};
use crate::krylov::{Piece, is_before};
use crate::linalg::{hull, max_abs};
use crate::netlist::Diagnostic;
use crate::system::{Input, System};

/// The rows hide a value that lies beyond both its neighbours by this fraction of the swing. A sine
/// with five rows to a period just passes.
const HIDDEN: f64 = 0.1;
/// A change below this fraction of the circuit's largest source or starting value may be rounding.
const ROUNDING: f64 = 1e-11;
/// About this many evenly spaced times are checked.
const EVEN_TIMES: f64 = 64.0;
/// The gap of the even times is this far from a whole number of rows, so they fall at all places
/// between rows, and keep step with no round period.
const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;
/// About this many corners are checked at most, in groups of a pulse's worth.
const MAX_CORNERS: usize = 256;
const CORNERS_PER_PULSE: usize = 4;
/// The sharpest corner of this many inputs is checked at offsets that shrink geometrically.
const MAX_SHARP_CORNERS: usize = 3;
const OFFSET_RATIO: f64 = 0.6;
const MAX_OFFSETS: usize = 32;
/// Fixed steps record every output between the rows, unless that would pass this many values.
const MAX_VALUES: usize = 20_000_000;

/// Ascending times between the rows, at which the rows are likely to hide something. No offset
/// from a sharp corner is below `shortest`.
pub fn times_between_rows(system: &System, shortest: f64) -> Vec<f64> {
    let span = system.span;
    let step = span.step.min(span.stop - span.start);
    let rows_apart = (span.stop - span.start) / step / EVEN_TIMES;
    let gap = step * (rows_apart.floor() + GOLDEN_FRACTION * rows_apart.min(1.0));
    let even = (1..=2 * EVEN_TIMES as u32).map(|k| span.start + f64::from(k) * gap);

    let corners = system.corners();
    let corners = &corners[corners.partition_point(|&corner| corner <= span.start)..];
    let chosen = corners.chunks(CORNERS_PER_PULSE);
    let chosen = chosen.step_by(corners.len().div_ceil(MAX_CORNERS).max(1));

    let released = (max_abs(&system.imbalance) > 0.0).then_some(0.0);
    let sharpest = (system.inputs.iter()).filter_map(|input| sharpest_corner(input, system));
    let followed = released.into_iter().chain(sharpest).take(MAX_SHARP_CORNERS);
    let offsets = std::iter::successors(Some(OFFSET_RATIO * step), |offset| {
        Some(OFFSET_RATIO * offset)
    });
    let offsets = offsets.take_while(|&it| it > shortest).take(MAX_OFFSETS);
    let after = followed.flat_map(|corner| offsets.clone().map(move |offset| corner + offset));

    let mut times = Vec::from_iter(even.chain(chosen.flatten().copied()).chain(after));
    times.retain(|&time| is_before(span.start, time) && is_before(time, span.stop));
    merged(&[], times)
}

/// The time of the input's largest jump, or else of its steepest slope, among its first corners.
fn sharpest_corner(input: &Input, system: &System) -> Option<f64> {
    let (pieces, span) = (input.signal.pieces(), system.span);
    let first = pieces.partition_point(|piece| piece.start < span.start);
    let sharpness = |k: usize| {
        let Piece { start, slope, .. } = pieces[k];
        let before = k.checked_sub(1).map(|k| &pieces[k]);
        let jump = pieces[k].value(0.0) - before.map_or(0.0, |it| it.value(start - it.start));
        let terms = pieces[k].terms.iter();
        let curved: f64 = terms.map(|it| (it.weight * it.exponent).l1_norm()).sum();
        jump.abs() / (f64::EPSILON.sqrt() * span.step) + slope.abs() + curved
    };
    let candidates = (first..pieces.len()).take(MAX_CORNERS);
    let candidates = candidates.take_while(|&k| pieces[k].start < span.stop);
    let sharpest = candidates.min_by(|&a, &b| sharpness(b).total_cmp(&sharpness(a)))?;
    Some(pieces[sharpest].start)
}

/// The values between the rows of an adaptive run, for the outputs that its dense output has.
pub(crate) fn between_rows(system: &System, run: &Run) -> Waveforms {
    let rates = run.dense.steps().iter().flat_map(|step| step.rates());
    let fastest = rates.map(|rate| rate.l1_norm()).fold(0.0, f64::max);
    run.dense
        .waveforms(system, &times_between_rows(system, 0.5 / fastest))
}

/// A run with fixed steps on the ascending `rows`, and its values between them.
pub fn run_fixed_between_rows(
    system: &System,
    settings: &Settings,
    rows: &[f64],
    progress: Progress,
) -> Result<(Run, Waveforms), Diagnostic> {
    let mut times = merged(rows, times_between_rows(system, 0.0));
    if times.len().saturating_mul(system.outputs.len()) > MAX_VALUES {
        times = rows.to_vec();
    }
    let mut run = run_fixed(system, settings, &times, &Recording::WAVEFORMS, progress)?;
    let mut rows = rows.iter().peekable();
    let is_row = Vec::from_iter(times.iter().map(|time| rows.next_if_eq(&time).is_some()));
    let take = |values: &mut Vec<f64>| {
        let mut is_row = is_row.iter();
        Vec::from_iter(values.extract_if(.., |_| is_row.next() == Some(&false)))
    };
    let between = Waveforms {
        times: take(&mut run.waveforms.times),
        columns: run.waveforms.columns.iter_mut().map(take).collect(),
    };
    Ok((run, between))
}

/// Names the probe of which the rows hide most, if they hide a visible part of any. `between` has
/// all the outputs, or those of a dense output.
pub fn coarse_rows_notice(system: &System, run: &Run, between: &Waveforms) -> Option<Diagnostic> {
    (run.ending == Ending::Finished).then_some(())?;
    let rows = &run.waveforms;
    let stride = match between.columns.len() == rows.columns.len() {
        true => 1,
        false => output_stride(rows.columns.len()),
    };
    let next_row = |&time: &f64| rows.times.partition_point(|&row| is_before(row, time));
    let next_rows = Vec::from_iter(between.times.iter().map(next_row));
    let amplitudes = system.inputs.iter().flat_map(|input| &input.vector);
    let size = amplitudes.fold(max_abs(&system.start), |most, it| it.1.abs().max(most));

    let probes = system.outputs.iter().zip(&rows.columns).step_by(stride);
    let hiding = probes.zip(&between.columns).filter_map(|(probe, values)| {
        let (output, column) = probe;
        let beyond = |(value, &row): (&f64, &usize)| {
            let [low, high] = hull(column[row - 1..=row].iter().map(|&it| [it; 2]));
            (low - value).max(value - high)
        };
        let excesses = values.iter().zip(&next_rows).map(beyond).enumerate();
        let (index, excess) = excesses.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (excess > ROUNDING * size).then_some(())?;
        let [low, high] = hull(column.iter().chain(values).map(|&it| [it; 2]));
        let share = excess / (high - low);
        (share > HIDDEN).then_some((share, &output.label, between.times[index], values[index]))
    });
    let hiding = Vec::from_iter(hiding);
    let (_, label, time, value) = hiding.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let others = if hiding.len() > 1 {
        " and other probes"
    } else {
        ""
    };
    Some(Diagnostic::notice(format!(
        "the rows are too far apart to show {label}{others}: between two of them, at t = \
         {time:.4e} s, it reaches {value:.4e}; shorten the .tran step"
    )))
}
