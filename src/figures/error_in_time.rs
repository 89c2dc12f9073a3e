//! The waveforms' error against time, as the last of their panels.
//!
//! An error passes through zero again and again, so it is drawn as a staircase. Each level is the
//! peak error in one step, or in a part of the run if the steps are few or very many.

use super::{
    axes::{whole_decades, zip},
    style::method_style,
};
use crate::{
    chart::{
        figure::{Axis, Layer, Panel, Scale, Shape},
        frame::Point,
        theme::Ink,
    },
    engine::results::{Trace, WaveformSet},
    krylov::is_before,
    text::label::Label,
    transient::{error_scales, errors_by_row},
    units::bounds,
};

/// Steps are split or joined to give a number of levels in this range.
const LEVEL_COUNTS: [usize; 2] = [24, 200];
/// A level begins no sooner than the error has come within this factor of it.
const RISE_FACTOR: f64 = 10.0;
/// The y axis fits the errors within this range. Larger ones all mean failure, and smaller ones are
/// rounding.
const AXIS_RANGE: [f64; 2] = [1e-16, 99.0];

pub(super) fn panel(set: &WaveformSet, traces: &[&Trace]) -> Option<Panel> {
    let scales = error_scales(&set.reference);
    let [start, stop] = bounds(set.times.iter().copied()).filter(|_| !scales.is_empty())?;
    let mut layers = Vec::new();
    for (rank, trace) in traces.iter().enumerate().rev() {
        let errors = errors_by_row(&trace.columns, &set.reference, &scales, &[]);
        let rows = zip(&set.times, &errors);
        let style = method_style(trace.method);
        let mut line = style
            .line(staircase(&rows, trace, stop - start), None)
            .named(Label::from("peak error, ").then(style.name));
        line.stroke.width = if rank > 0 { 1.2 } else { line.stroke.width };
        layers.push(line);
        layers.extend(style.ending_rule(trace.ending, false));
    }
    let values = layers
        .iter()
        .flat_map(Layer::points)
        .map(|it| it[1].clamp(AXIS_RANGE[0], AXIS_RANGE[1]));
    let range = whole_decades(bounds(values.chain([1e-3, 0.5]))?, 2);
    let floor = set
        .floors
        .iter()
        .zip(&scales)
        .map(|(floor, scale)| floor / scale)
        .fold(0.0, f64::max);
    layers.insert(
        0,
        Layer::new(
            Shape::Floor(vec![[start, floor], [stop, floor]]),
            Ink::Reference,
        ),
    );
    Some(Panel {
        y: Axis::new("error, as a fraction of the swing", "", Scale::Log, range),
        layers,
        handle: None,
    })
}

/// The staircase of peak errors, as the first and the last point of each level.
fn staircase(rows: &[Point], trace: &Trace, span: f64) -> Vec<Point> {
    let [longest, shortest] = LEVEL_COUNTS.map(|count| span / count as f64);
    let step = |time: f64| trace.step_ends.partition_point(|&end| is_before(end, time));
    let (mut points, mut rest, mut before) = (Vec::new(), rows, 0.0f64);
    while let Some(&[from, _]) = rest.first() {
        let last_step = step(from + shortest).saturating_sub(1).max(step(from));
        let count = rest.partition_point(|it| step(it[0]) <= last_step && it[0] <= from + longest);
        let (mut part, later) = rest.split_at(count);
        // From the end backwards, what comes before a sharp rise gets a level of its own.
        let first = points.len();
        let mut latest = None;
        while let Some([_, peak]) = bounds(part.iter().map(|it| it[1].min(f64::MAX))) {
            let has_risen = |row: &Point| RISE_FACTOR * row[1].max(before) >= peak;
            let (low, high) = part.split_at(part.iter().position(has_risen).unwrap_or(0));
            points.extend([high[high.len() - 1], high[0]].map(|row| [row[0], peak]));
            latest.get_or_insert(peak);
            part = low;
        }
        points[first..].reverse();
        (rest, before) = (later, latest.unwrap_or(0.0));
    }
    points.dedup();
    points.retain(|point| point[1] > 0.0);
    points
}
