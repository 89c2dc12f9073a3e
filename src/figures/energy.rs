//! The stored energy at the end of each step.

use super::{
    Plot,
    axes::{padded, positive_range, span, whole_decades, zip},
    residuals::against_time,
    style::method_style,
};
use crate::{
    chart::figure::{Axis, Figure, Layer, Panel, Scale},
    engine::{
        Product,
        results::{Ending, ResidualSet},
    },
    units::{bounds, si},
};

/// The axis becomes logarithmic once the runs' peak energies differ by this factor.
const LOG_AXIS_RATIO: f64 = 100.0;
/// An energy that varies by less than this fraction is drawn flat, and not as magnified rounding.
const ROUNDING: f64 = 1e-10;

pub(super) const PLOT: Plot = Plot {
    title: "Stored energy",
    product: Product::Residuals,
    draw: |results, _| Some(figure(results.residuals.as_ref()?, span(results))),
    pick: None,
};

fn figure(set: &ResidualSet, span: Option<[f64; 2]>) -> Figure {
    let mut layers = Vec::new();
    let mut summary = vec!["The stored energy at the end of each step.".to_owned()];
    let mut peaks = Vec::new();
    for trace in set.traces.iter().rev() {
        let style = method_style(trace.method);
        let line = style.line(zip(&trace.times, &trace.energy), Some(style.marker));
        layers.push(line.named(style.name));
        layers.extend(style.ending_rule(trace.ending, true));
        if let Some(range) = bounds(trace.energy.iter().copied()) {
            let [low, high] = range.map(|end| si(end, "J", 4));
            summary.insert(
                1,
                format!("For {} it lies between {low} and {high}.", style.name),
            );
            peaks.push(range[1]);
            if matches!(trace.ending, Ending::Diverged(_)) {
                // The first positive energy counts as a peak too, so that a run that diverges gets
                // a logarithmic axis even when it is shown alone.
                peaks.extend(trace.energy.iter().find(|&&energy| energy > 0.0));
            }
        }
    }

    let [lowest_peak, highest_peak] = bounds(peaks.into_iter()).unwrap_or_default();
    let values = layers.iter().flat_map(Layer::points).map(|point| point[1]);
    let [low, high] = bounds(values).unwrap_or_default();
    let (scale, range) = match positive_range(&layers) {
        Some(range) if highest_peak > LOG_AXIS_RATIO * lowest_peak => {
            (Scale::Log, whole_decades(range, 3))
        }
        _ if high - low <= ROUNDING * high => (Scale::Linear, padded([high; 2], 0.0)),
        _ => (Scale::Linear, padded([low, high], 0.08)),
    };
    let y = Axis::new("½ $x$^T$Cx$", "J", scale, range);
    against_time(
        set,
        span,
        vec![Panel {
            y,
            layers,
            handle: None,
        }],
        summary,
    )
}
