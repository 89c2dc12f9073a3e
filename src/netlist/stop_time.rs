//! What depends on the stop time: repeated PWL points, and the limits on rows and corners.

use super::{
    Circuit, Diagnostic, ElementKind, Place, Repeat, Tran, Waveform, format_number,
    limits::{MAX_CORNERS, MAX_ROWS},
};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::{BuildHasher, Hasher};

/// The number of output steps if the deck gives no step: about one for each pixel of a plot.
pub(crate) const DEFAULT_ROWS: f64 = 1000.0;

impl Circuit {
    /// Moves the stop time, within the limits. The step and the start stay if they still fit.
    /// After an error the circuit is not fit to run.
    pub fn set_stop(&mut self, stop: f64) -> Result<(), Diagnostic> {
        if !(stop > 0.0 && (stop / DEFAULT_ROWS).is_normal()) {
            return Err(Diagnostic::error("the stop time must be a positive number"));
        }
        let tran = self.tran.get_or_insert(Tran {
            place: Place {
                file: None,
                line: 1,
            },
            step: f64::INFINITY,
            start: 0.0,
            stop,
            use_initial_conditions: false,
        });
        tran.stop = stop;
        if tran.start >= stop {
            tran.start = 0.0;
        }
        let length = stop - tran.start;
        if tran.step > length || length / tran.step > MAX_ROWS as f64 {
            tran.step = length / DEFAULT_ROWS;
        }
        self.fit_to_span()
    }

    /// Unrolls the repeating PWL sources up to the stop time, and checks the limits on rows and
    /// corners.
    pub(crate) fn fit_to_span(&mut self) -> Result<(), Diagnostic> {
        let stop = self.tran.as_ref().map(|tran| tran.stop);
        if let Some(tran) = &self.tran
            && ((tran.stop - tran.start) / tran.step).round() > MAX_ROWS as f64
        {
            let (step, stop) = (format_number(tran.step), format_number(tran.stop));
            return Err(Diagnostic::error(format!(
                "a step of {step} up to {stop} is past the limit of {MAX_ROWS} output rows; \
                 a longer step costs no accuracy"
            ))
            .at(&tran.place));
        }

        let mut budget = MAX_CORNERS as f64;
        for (id, repeat) in &self.repeats {
            let element = &mut self.elements[*id];
            if let ElementKind::VoltageSource(Waveform::Pwl(points))
            | ElementKind::CurrentSource(Waveform::Pwl(points)) = &mut element.kind
            {
                unroll(points, repeat, stop.unwrap_or(f64::INFINITY), &mut budget)
                    .ok_or_else(|| too_many_corners(&element.name).at(&element.place))?;
            }
        }

        let mut timings = FxHashSet::default();
        let mut corners = 0.0;
        for element in &self.elements {
            if let ElementKind::VoltageSource(waveform) | ElementKind::CurrentSource(waveform) =
                &element.kind
                && let Some((timing, count)) = timing(waveform, stop.unwrap_or(0.0))
                && timings.insert(timing)
            {
                corners += count;
                if corners > MAX_CORNERS as f64 {
                    return Err(too_many_corners(&element.name).at(&element.place));
                }
            }
        }
        Ok(())
    }
}

fn too_many_corners(name: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "{name}: the sources are past the limit of {MAX_CORNERS} corners before the stop time"
    ))
}

/// A hash of a waveform's times, and how many corners it has before `stop`.
fn timing(waveform: &Waveform, stop: f64) -> Option<(u64, f64)> {
    let mut hasher = FxBuildHasher.build_hasher();
    let mut add = |time: f64| hasher.write(&time.to_le_bytes());
    let count = match waveform {
        Waveform::Pwl(points) => {
            points.iter().for_each(|point| add(point.0));
            points.partition_point(|point| point.0 <= stop) as f64
        }
        Waveform::Pulse(pulse) => {
            let period = pulse.period.unwrap_or(f64::INFINITY);
            let count = pulse.count.map_or(f64::INFINITY, |count| count as f64);
            [
                pulse.delay,
                pulse.rise,
                pulse.fall,
                pulse.width,
                period,
                count,
            ]
            .into_iter()
            .for_each(add);
            4.0 * ((stop - pulse.delay) / period).ceil().max(1.0).min(count)
        }
        _ => return None,
    };
    Some((hasher.finish(), count))
}

/// Repeats points until they reach `stop`, and takes their number from `budget`. Fails if that runs
/// out.
fn unroll(
    points: &mut Vec<(f64, f64)>,
    repeat: &Repeat,
    stop: f64,
    budget: &mut f64,
) -> Option<()> {
    points.truncate(repeat.given);
    let first = points.partition_point(|point| point.0 < repeat.from);
    let period = points.last()?.0 - repeat.from;
    let times = ((stop - repeat.from) / period)
        .floor()
        .clamp(0.0, repeat.times);
    *budget -= times * (repeat.given - first) as f64;
    if *budget < 0.0 {
        return None;
    }
    for round in 1..=times as usize {
        for index in first..repeat.given {
            let (previous, (time, value)) = (*points.last()?, points[index]);
            // A cycle starts exactly where the last one ends, whatever the rounding.
            let time = match time == repeat.from {
                true => previous.0,
                false => (time + round as f64 * period).max(previous.0),
            };
            if (time, value) != previous {
                points.push((time, value));
            }
        }
    }
    Some(())
}
