//! The colour, dash and marker of each method and probe, which are the same in all figures.

use crate::{
    chart::{
        figure::{Key, Layer, Marker, Shape, Stroke, Variant},
        frame::Point,
        theme::{Hue, Ink},
    },
    engine::results::Ending,
    scenario::Method,
    text::label::Label,
    units::si,
};

/// With more probes the legend would crowd out the panels, and only their tags name them.
const MAX_LISTED: usize = 12;

/// The shade and marker that distinguish a probe's line. `probe` is its index among all `labels`,
/// and `place` its index in its panel.
pub(super) fn probe_variant(
    labels: &[String],
    probe: usize,
    place: usize,
    is_marked: bool,
) -> Variant {
    // In one legend no two may look alike, whichever panels they are in.
    let is_listed = labels.len() <= MAX_LISTED;
    Variant {
        rank: if is_listed { probe } else { place },
        is_marked,
        key: is_listed.then(|| Key {
            label: Label::plain(&labels[probe]),
            hint: "This probe, by every method.",
        }),
    }
}

/// How a method is drawn. Each has its own dash and marker as well as a colour, for colour-blind
/// readers.
pub(super) struct MethodStyle {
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

pub(super) fn method_style(method: Method) -> MethodStyle {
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
    MethodStyle {
        name,
        hint,
        ink: ink_of(method),
        stroke: Stroke::solid(1.6).dashed(dash),
        marker,
    }
}

impl MethodStyle {
    /// A line of this method's, with its legend entry.
    pub fn line(&self, points: Vec<Point>, marker: Option<Marker>) -> Layer {
        let layer = Layer::new(Shape::Line(points, marker), self.ink);
        layer.stroked(self.stroke).keyed(self.name, self.hint)
    }

    /// The name of one of this method's curves: `v(a) structured`.
    pub fn series_name(&self, name: &str) -> Label {
        Label::plain(name).then(" ").then(self.name)
    }

    /// A vertical line where a run stopped early, with a label if `labelled`.
    pub fn ending_rule(&self, ending: Ending, labelled: bool) -> Option<Layer> {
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

    /// A sentence on when and why a run stopped early.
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
