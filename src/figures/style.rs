//! What all figures share: each method's look, and the fitting of ranges.

use crate::{
    chart::{
        figure::{Axis, Key, Layer, Marker, Scale, Shape, Sibling, Stroke},
        frame::Point,
        label::Label,
        theme::{Hue, Ink},
    },
    engine::{
        Results,
        results::{Ending, ShownStep},
    },
    scenario::Method,
    units::{bounds, decade, power_of_ten, si},
};
use num_complex::Complex64;

/// With more probes the legend would crowd out the panels, and only their tags name them.
const MOST_LISTED: usize = 12;

/// What parts a probe's line from the others in its panel, where it is the `place`th.
pub fn probe_among(labels: &[String], probe: usize, place: usize, is_marked: bool) -> Sibling {
    // In one legend no two may look alike, whichever panels they are in.
    let is_listed = labels.len() <= MOST_LISTED;
    Sibling {
        rank: if is_listed { probe } else { place },
        is_marked,
        key: is_listed.then(|| Key {
            label: Label::plain(&labels[probe]),
            hint: "This probe, by every method.",
        }),
    }
}

/// A method's colour is backed by a dash and a marker of its own.
pub struct Look {
    pub name: &'static str,
    pub hint: &'static str,
    pub ink: Ink,
    pub stroke: Stroke,
    pub marker: Marker,
}

pub const fn ink_of(method: Method) -> Ink {
    Ink::Series(match method {
        Method::Structured => Hue::Blue,
        Method::Regularized => Hue::Green,
        Method::Plain => Hue::Purple,
        Method::Trapezoidal => Hue::Amber,
        Method::BackwardEuler => Hue::Olive,
    })
}

pub fn look(method: Method) -> Look {
    let (name, hint, dash, marker): (_, _, &[f64], _) = match method {
        Method::Structured => (
            "structured",
            "Arnoldi projected onto the range of C, orthogonal in the energy inner product.",
            &[],
            Marker::Circle,
        ),
        Method::Regularized => (
            "regularized",
            "Arnoldi projected onto the range of C, orthogonal in the Euclidean inner product.",
            &[9.0, 4.0],
            Marker::Square,
        ),
        Method::Plain => (
            "plain",
            "Ordinary Arnoldi, with no projection.",
            &[14.0, 3.5, 0.6, 3.5],
            Marker::Diamond,
        ),
        Method::Trapezoidal => (
            "trapezoidal",
            "The trapezoidal rule, with the same step h.",
            &[3.5, 3.5],
            Marker::Triangle,
        ),
        Method::BackwardEuler => (
            "backward Euler",
            "Backward Euler, with the same step h.",
            &[0.6, 3.6],
            Marker::Plus,
        ),
    };
    Look {
        name,
        hint,
        ink: ink_of(method),
        stroke: Stroke::solid(1.6).dashed(dash),
        marker,
    }
}

impl Look {
    /// A line of this method's, with its legend entry.
    pub fn line(&self, points: Vec<Point>, marker: Option<Marker>) -> Layer {
        let layer = Layer::new(Shape::Line(points, marker), self.ink);
        layer.stroked(self.stroke).keyed(self.name, self.hint)
    }

    /// `v(a) structured`.
    pub fn of(&self, name: &str) -> Label {
        Label::plain(name).then(" ").then(self.name)
    }

    /// The mark of a run that stopped early. Only the top panel spells it out.
    pub fn ending(&self, ending: Ending, labelled: bool) -> Option<Layer> {
        let (time, what, ink) = match ending {
            Ending::Finished | Ending::Underway => return None,
            Ending::Capped(time) => (time, " stops", Ink::Muted),
            Ending::Diverged(time) => (time, " overflows", Ink::Unstable),
        };
        let label = match labelled {
            true => Label::from(self.name).then(what),
            false => Label::default(),
        };
        Some(Layer::rule(time, label, ink).stroked(Stroke::solid(1.4)))
    }

    /// The same in words.
    pub fn ending_sentence(&self, ending: Ending) -> Option<String> {
        let (time, what) = match ending {
            Ending::Finished | Ending::Underway => return None,
            Ending::Capped(time) => (time, "stops at the limit on steps, at"),
            Ending::Diverged(time) => (time, "diverges, and overflows after"),
        };
        Some(format!(
            "The {} run {what} {}.",
            self.name,
            si(time, "s", 3)
        ))
    }
}

pub fn zip(xs: &[f64], ys: &[f64]) -> Vec<Point> {
    xs.iter().zip(ys).map(|(&x, &y)| [x, y]).collect()
}

pub fn points(values: &[Complex64]) -> Vec<Point> {
    values.iter().map(|z| [z.re, z.im]).collect()
}

/// Over the circuit's span, or else over the times given.
pub fn time_axis(span: Option<[f64; 2]>, times: impl Iterator<Item = f64>) -> Axis {
    let range = span.or_else(|| bounds(times)).unwrap_or([0.0, 1.0]);
    Axis::new("time", "s", Scale::Linear, range)
}

/// With a margin at each end. A constant gets a tenth of its value.
pub fn padded([low, high]: [f64; 2], fraction: f64) -> [f64; 2] {
    let margin = match high > low {
        true => fraction * high - fraction * low,
        false => 0.1 * high.abs(),
    };
    [low - margin, high + margin]
}

/// Widened to multiples of `stride` decades, so that a logarithmic axis seldom moves.
pub fn whole_decades([low, high]: [f64; 2], stride: i32) -> [f64; 2] {
    let below = decade(low).div_euclid(stride) * stride;
    let above = (decade(high).div_euclid(stride) + 1) * stride;
    [below, above].map(power_of_ten)
}

/// Where a set of complex numbers lies, in words.
pub fn reach(name: &str, set: &[Complex64], unit: &str) -> Option<String> {
    let [low, high] = bounds(set.iter().map(|z| z.re))?.map(|end| si(end, unit, 3));
    let height = si(bounds(set.iter().map(|z| z.im.abs()))?[1], unit, 3);
    Some(format!(
        "{name} has real parts from {low} to {high} and imaginary parts within ±{height}."
    ))
}

/// The times simulated, once the circuit is known.
pub fn span(results: &Results) -> Option<[f64; 2]> {
    results.circuit.as_ref().map(|circuit| circuit.span)
}

pub fn step_name(step: ShownStep) -> String {
    match step {
        ShownStep::Trial => "a trial step".into(),
        ShownStep::Fixed {
            number,
            is_cut: false,
            ..
        } => format!("step {number}"),
        ShownStep::Fixed { number, length, .. } => {
            format!("step {number}, cut to {}", si(length, "s", 3))
        }
        ShownStep::Adaptive { number } => format!("adaptive step {number}"),
    }
}
