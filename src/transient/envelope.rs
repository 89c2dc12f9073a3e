//! The least and greatest value of each output in each bin of time, found by following a run.
//!
//! Between two corners an output is a line plus exponentials whose rates are known. So it is read
//! as often as the fastest one that has not decayed needs, and each peak is placed by a parabola. A bin whose
//! share of the work does not suffice is thinned: the rest of it is read at irregular times.

use super::dense_output::initial_outputs;
use super::{DenseOutput, Interval, Waveforms, irregular, output_stride};
use crate::krylov::{Piece, is_before};
use crate::linalg::{Complex, hull};
use crate::system::System;
use std::ops::Range;
use std::sync::Arc;

/// The most that a mode turns between readings. A parabola then errs by 1% of its amplitude.
const RADIANS: f64 = 0.8;
/// A mode is ignored once it has fallen by e to this power.
const LIFETIME: f64 = 14.0;
/// What decays without ringing is read at gaps of this fraction of the time since its corner.
const GRADING: f64 = 0.7;
/// Fractions of a gap: when the value just after a jump is read, and how finely peaks are placed.
const JUST_AFTER: f64 = 1.0 / 256.0;
const PLACING: f64 = 1.0 / 16.0;
/// Shorter gaps, as a fraction of the time, would be lost to rounding.
const MIN_GAP: f64 = 1e-13;
/// The usable ratios of a parabola's second gap to its first. Below, it suffers from rounding, and
/// above, it overshoots.
const GAP_RATIOS: Range<f64> = 1e-3..5.0;
/// Every bin gets this many readings in a row, and half as many irregular ones, whatever they cost.
const MIN_READINGS: f64 = 16.0;
/// An irregular reading costs about this many regular ones.
const IRREGULAR_COST: f64 = 6.0;
/// One bin may take this fraction of the work that is in reserve.
const RESERVE_FRACTION: f64 = 0.125;
/// A missed ripple is judged against the range of this many bins on either side.
const NEIGHBOURS: usize = 8;
/// A missed ripple shows if it exceeds this fraction of its neighbours' range.
const OF_NEIGHBOURS: f64 = 0.1;

/// A time and a value.
type Point = [f64; 2];
const UNREAD: [Point; 2] = [[0.0, f64::INFINITY], [0.0, f64::NEG_INFINITY]];

/// How closely readings must follow one exponential, and for how long.
#[derive(Clone, Copy)]
struct Sampling {
    /// Counted from the corner.
    lifetime: f64,
    first_gap: f64,
    longest_gap: f64,
}

impl Sampling {
    /// The sampling of `exp(−rate · t)`.
    fn of(rate: Complex) -> Self {
        Self {
            lifetime: LIFETIME / rate.re.max(f64::MIN_POSITIVE),
            first_gap: RADIANS / rate.norm(),
            longest_gap: RADIANS / rate.im.abs(),
        }
    }

    fn every(gap: f64) -> Self {
        Self {
            lifetime: f64::INFINITY,
            first_gap: gap,
            longest_gap: gap,
        }
    }
}

/// An interval with no corner in it.
struct Segment<'a> {
    start: f64,
    end: f64,
    samplings: &'a [Sampling],
    /// The outputs may have jumped at its start.
    may_jump: bool,
    /// The cost of one reading, in about nanoseconds.
    cost: f64,
}

#[derive(Clone, Debug)]
pub struct Envelope {
    /// Bin k is the time after edge k, up to edge k + 1.
    edges: Arc<[f64]>,
    /// Gaps are this time times a power of two, which is cheapest for the reference.
    unit: f64,
    initial: Vec<f64>,
    /// The lowest and the highest point, bin by bin and then output by output.
    extremes: Vec<[Point; 2]>,
    is_thinned: Vec<bool>,
    /// The work that each bin may do, what all may draw on, and what the present one has done.
    share: f64,
    reserve: f64,
    bin: usize,
    spent: f64,
    /// The next reading, while a bin is thinned.
    resume: f64,
    irregular_readings: u64,
}

/// The smallest misses that count, as fractions of an output's swing.
#[derive(Clone, Copy)]
pub struct Visibility {
    /// In a ripple, beside which nothing else moves.
    pub ripple: f64,
    pub anywhere: f64,
}

/// What a line through some rows leaves out.
#[derive(Default)]
pub struct MissedExtremes {
    /// The times of the extremes to add, in no order.
    pub times: Vec<f64>,
    /// The intervals in which those may not be the true extremes.
    pub unresolved: Vec<[f64; 2]>,
}

impl Envelope {
    /// An envelope with no readings yet, and a budget of about `work` nanoseconds.
    pub(super) fn new(system: &System, edges: Arc<[f64]>, work: f64) -> Self {
        let bins = edges.len() - 1;
        let initial = initial_outputs(system);
        Self {
            unit: system.span.step,
            extremes: vec![UNREAD; bins * initial.len()],
            is_thinned: vec![false; bins],
            share: work / 2.0 / bins as f64,
            reserve: work / 2.0,
            bin: 0,
            spent: 0.0,
            resume: 0.0,
            irregular_readings: 0,
            edges,
            initial,
        }
    }

    /// The envelope of an adaptive run, as far as its dense output goes.
    pub fn of_dense(system: &System, dense: &DenseOutput, edges: Arc<[f64]>, work: f64) -> Self {
        let every_bin = Sampling::every(edges[1] - edges[0]);
        let mut envelope = Self::new(system, edges, work);
        for step in dense.steps() {
            let mut samplings = Vec::from_iter(step.rates().map(Sampling::of).chain([every_bin]));
            let modes = samplings.len();
            let mut signals = Vec::from_iter(step.signals());
            let (mut read, mut start) = (step.evaluator(), step.start);
            while start < step.end {
                samplings.truncate(modes);
                let mut end = step.end;
                for pieces in &mut signals {
                    while pieces.get(1).is_some_and(|it| !is_before(start, it.start)) {
                        *pieces = &pieces[1..];
                    }
                    end = pieces.get(1).map_or(end, |next| end.min(next.start));
                    samplings.extend(source_samplings(&pieces[0], start));
                }
                let terms = samplings.len() - modes;
                let segment = Segment {
                    start,
                    end,
                    samplings: &samplings,
                    may_jump: true,
                    cost: (100 * (signals.len() + terms) + 2 * step.work()) as f64,
                };
                envelope.scan(&segment, &mut read);
                start = end;
            }
        }
        envelope
    }

    /// Follows one fixed step, whose `readings` of all outputs ring at these `rates`.
    pub(super) fn scan_step(
        &mut self,
        Interval { start, end, .. }: Interval,
        rates: impl Iterator<Item = Complex>,
        cost: usize,
        readings: &dyn Fn(f64) -> Vec<f64>,
    ) {
        let ringing = rates.filter(|rate| rate.im.abs() > rate.re.abs());
        let segment = Segment {
            start,
            end,
            samplings: &Vec::from_iter(ringing.map(Sampling::of)),
            may_jump: false,
            cost: cost as f64,
        };
        self.scan(&segment, &mut |time, kept| {
            let all = readings(time);
            let chosen = all.iter().step_by(output_stride(all.len()));
            kept.iter_mut()
                .zip(chosen)
                .for_each(|(to, from)| *to = *from);
        });
    }

    /// Reads one segment; segments come in order. `read` writes the outputs' readings of the
    /// deviation, at rising times.
    fn scan(&mut self, segment: &Segment, read: &mut dyn FnMut(f64, &mut [f64])) {
        let mut time = segment.start.max(self.edges[0]);
        let end = segment.end.min(self.edges[self.edges.len() - 1]);
        if time >= end || self.resume > end {
            return;
        }
        // The last three readings, the latest last.
        let mut times = [f64::NAN; 3];
        let mut values = [(); 3].map(|()| vec![0.0; self.initial.len()]);
        while time < end && self.resume <= end {
            let gap = self.gap(segment, time);
            if self.resume > time {
                (time, times) = (self.resume, [f64::NAN; 3]);
            } else if segment.may_jump && time == segment.start {
                time = end.min(time + (JUST_AFTER * gap).max(MIN_GAP * time));
            } else {
                time = end.min((time / gap + 1.25).floor() * gap);
            }
            times = [times[1], times[2], time];
            values.rotate_left(1);
            read(time, &mut values[2]);
            self.charge(time, segment.cost);
            for (output, &value) in values[2].iter().enumerate() {
                self.record_extreme(output, [time, value]);
                if let Some([at, peak]) = vertex(times, [0, 1, 2].map(|k| values[k][output])) {
                    let placed = (at / (PLACING * gap)).round() * (PLACING * gap);
                    self.record_extreme(output, [placed.clamp(times[0], time), peak]);
                }
            }
        }
    }

    /// The time from one reading to the next.
    fn gap(&self, segment: &Segment, time: f64) -> f64 {
        let elapsed = time - segment.start;
        let living = segment.samplings.iter().filter(|it| it.lifetime > elapsed);
        let gaps = living.map(|it| it.first_gap.max(GRADING * elapsed).min(it.longest_gap));
        let gap = gaps.fold(f64::INFINITY, f64::min);
        // A parabola needs three readings, unless the segment is too short to bend.
        let gap = gap.min(((segment.end - segment.start) / 2.0).max(gap / 4.0));
        // Where nothing asks for more, the first reading is at the end.
        let gap = gap.min(4.0 * segment.end).max(MIN_GAP * segment.end);
        self.unit * (gap / self.unit).log2().floor().exp2()
    }

    /// Moves on to the bin of `time`, and thins it once its work is spent.
    fn charge(&mut self, time: f64, cost: f64) {
        while time > self.edges[self.bin + 1] {
            self.reserve = (self.reserve + self.share - self.spent).max(0.0);
            (self.bin, self.spent) = (self.bin + 1, 0.0);
        }
        self.spent += cost;
        let allowed = (self.share + RESERVE_FRACTION * self.reserve).max(MIN_READINGS * cost);
        if self.spent > allowed {
            let [from, to] = [self.edges[self.bin], self.edges[self.bin + 1]];
            let count = (self.share / (IRREGULAR_COST * cost)).max(MIN_READINGS / 2.0);
            self.irregular_readings += 1;
            let gap = (0.5 + irregular(self.irregular_readings)) * (to - from) / count;
            self.resume = (time + gap).min(to).next_up();
            self.is_thinned[self.bin] = true;
        }
    }

    fn record_extreme(&mut self, output: usize, [time, reading]: Point) {
        let mut bin = self.bin;
        while bin > 0 && time <= self.edges[bin] {
            bin -= 1;
        }
        let value = self.initial[output] + reading;
        let [low, high] = &mut self.extremes[bin * self.initial.len() + output];
        if value.is_finite() && value < low[1] {
            *low = [time, value];
        }
        if value.is_finite() && value > high[1] {
            *high = [time, value];
        }
    }

    fn column(&self, output: usize) -> impl Iterator<Item = [Point; 2]> {
        let bins = self.extremes.iter().skip(output);
        bins.step_by(self.initial.len()).copied()
    }

    /// The least and greatest value of each output.
    pub fn ranges(&self) -> Vec<[f64; 2]> {
        let range = |output| hull(self.column(output).map(|[low, high]| [low[1], high[1]]));
        (0..self.initial.len()).map(range).collect()
    }

    /// The extremes that straight lines through the same run's `rows` do not reach. Each output is
    /// judged by its true range, and what lies far outside that is out of sight.
    pub fn missed_by(
        &self,
        rows: &Waveforms,
        ranges: &[[f64; 2]],
        least: Visibility,
    ) -> MissedExtremes {
        let mut missed = MissedExtremes::default();
        for (output, (values, &[low, high])) in rows.columns.iter().zip(ranges).enumerate() {
            let swing = high - low;
            let rounding = 64.0 * f64::EPSILON * low.abs().max(high.abs());
            let in_sight = |value: f64| value.max(low - 2.0 * swing).min(high + 2.0 * swing);
            let extremes = Vec::from_iter(self.column(output));
            let reach = |bins: &[[Point; 2]]| hull(bins.iter().map(|it| it.map(|point| point[1])));
            let mut is_wanted = vec![false; extremes.len()];
            for (bin, drawn) in drawn_ranges(&self.edges, &rows.times, values).enumerate() {
                let [[_, lowest], [_, highest]] = extremes[bin];
                let miss = (in_sight(drawn[0]) - in_sight(lowest))
                    .max(in_sight(highest) - in_sight(drawn[1]));
                if lowest > highest || miss <= rounding.max(least.ripple * swing) {
                    continue;
                }
                let around = |bins| bin.saturating_sub(bins)..extremes.len().min(bin + bins + 1);
                let [floor, ceiling] = reach(&extremes[around(NEIGHBOURS)]);
                let shows = miss > least.anywhere * swing;
                if shows || miss > OF_NEIGHBOURS * (ceiling - floor) {
                    // A new point bends the lines into the bins beside its own.
                    is_wanted[around(1)].fill(true);
                }
                if shows && self.is_thinned[bin] {
                    missed
                        .unresolved
                        .push([self.edges[bin], self.edges[bin + 1]]);
                }
            }
            let wanted = extremes.iter().zip(is_wanted).filter(|it| it.1);
            let points = wanted.flat_map(|it| it.0).filter(|it| it[1].is_finite());
            missed.times.extend(points.map(|point| point[0]));
        }
        missed
    }
}

/// The samplings of a piece's exponentials, with their lifetimes counted from `time`.
fn source_samplings(piece: &Piece, time: f64) -> impl Iterator<Item = Sampling> {
    piece.terms.iter().map(move |term| {
        let sampling = Sampling::of(-term.exponent);
        Sampling {
            lifetime: sampling.lifetime - (time - piece.start),
            ..sampling
        }
    })
}

/// The vertex of the parabola through three readings, if it lies among them.
fn vertex(t: [f64; 3], y: [f64; 3]) -> Option<Point> {
    let (before, after) = (t[1] - t[0], t[2] - t[1]);
    let (rise, fall) = ((y[1] - y[0]) / before, (y[2] - y[1]) / after);
    let curvature = (fall - rise) / (before + after);
    let slope = rise + curvature * before;
    let offset = -slope / (2.0 * curvature);
    let is_sound = GAP_RATIOS.contains(&(after / before)) && (-before..after).contains(&offset);
    is_sound.then_some([t[1] + offset, y[1] + slope * offset / 2.0])
}

/// The least and greatest value of the line through the rows, in each bin that the rows reach.
pub fn drawn_ranges(edges: &[f64], times: &[f64], values: &[f64]) -> impl Iterator<Item = Point> {
    let times = &times[..values.len().min(times.len())];
    let first = edges.first().copied().unwrap_or(0.0);
    let mut row = times.partition_point(|&time| time < first);
    // The value at an edge, where `row` is the first that is not before it.
    let at = move |edge: f64, row: usize| match row {
        0 => values[0],
        _ if row == times.len() => values[row - 1],
        _ => {
            let along = (edge - times[row - 1]) / (times[row] - times[row - 1]);
            (1.0 - along) * values[row - 1] + along * values[row]
        }
    };
    let is_reached = move |bin: &&[f64]| times.last().is_some_and(|&last| last > bin[0]);
    edges.windows(2).take_while(is_reached).map(move |bin| {
        let from = row;
        while times.get(row).is_some_and(|&time| time < bin[1]) {
            row += 1;
        }
        let ends = [at(bin[0], from), at(bin[1], row)];
        hull(values[from..row].iter().chain(&ends).map(|&it| [it; 2]))
    })
}
