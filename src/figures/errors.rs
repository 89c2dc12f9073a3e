//! The error of one step against m, h or γ, with its bounds.

use super::{Options, Pick, Plot, axes::whole_decades, phrases::step_name, style::method_style};
use crate::{
    chart::{
        figure::{Axis, Figure, Handle, Layer, Marker, Panel, Scale, Shape, Stroke},
        frame::Point,
        theme::Ink,
    },
    engine::{
        Product,
        results::{ErrorCurve, ErrorCurves, ErrorPoint, ShownStep},
    },
    linalg::union,
    scenario::Parameter,
    text::label::Label,
    units::{bounds, counted, si},
};

/// The y axis fits the relative errors within this range. Larger ones all mean failure, and smaller
/// ones are rounding.
const AXIS_RANGE: [f64; 2] = [1e-18, 1e5];
/// The constant of the convergence rate is unknown, so its line starts this factor above the first
/// error.
const SLOPE_OFFSET: f64 = 4.0;

/// The axis of errors, here and on the maps.
pub(super) fn error_axis(relative: bool, step: Option<&str>, range: [f64; 2]) -> Axis {
    let step = step.unwrap_or("one step");
    let label = match relative {
        true => format!("relative error of {step}"),
        false => format!("error of {step}, in √J"),
    };
    Axis::new(Label::plain(&label), "", Scale::Log, range)
}

/// Converts a point's relative values to those plotted, which are relative or absolute.
#[derive(Clone, Copy)]
struct Scaling {
    relative: bool,
}

impl Scaling {
    fn at(self, point: &ErrorPoint, value: f64) -> Point {
        let scale = if self.relative { 1.0 } else { point.scale };
        [point.x, value * scale]
    }

    fn series(self, curve: &ErrorCurve, value: impl Fn(&ErrorPoint) -> Option<f64>) -> Vec<Point> {
        let at = |point| self.at(point, value(point).unwrap_or(f64::NAN));
        curve.points.iter().map(at).collect()
    }
}

pub(super) const AGAINST_M: Plot = Plot {
    title: "Error against m",
    product: Product::ErrorVsM,
    draw: |results, options| {
        let set = results.error_vs_m.as_ref()?;
        Some(match options.max_m {
            Some(max_m) => figure(&truncated(max_m as f64, set.clone()), options),
            None => figure(set, options),
        })
    },
    pick: Some(|_, _, [x, _]| Some(Pick::of(Parameter::M, x))),
};

pub(super) const AGAINST_H: Plot = Plot {
    title: "Error against h",
    product: Product::ErrorVsH,
    draw: |results, options| Some(figure(results.error_vs_h.as_ref()?, options)),
    pick: Some(|_, _, [x, _]| Some(Pick::of(Parameter::H, x))),
};

pub(super) const AGAINST_GAMMA: Plot = Plot {
    title: "Error against γ",
    product: Product::ErrorVsGamma,
    draw: |results, options| Some(figure(results.error_vs_gamma.as_ref()?, options)),
    pick: Some(|_, _, [x, _]| Some(Pick::of(Parameter::Gamma, x))),
};

/// Drops the points with m above `max_m`, so that no zoom, readout or export can show them.
fn truncated(max_m: f64, mut set: ErrorCurves) -> ErrorCurves {
    set.range[1] = set.range[1].min(max_m);
    for curve in &mut set.curves {
        curve.points.retain(|point| point.x <= max_m);
    }
    set
}

fn figure(set: &ErrorCurves, options: &Options) -> Figure {
    let Some(own) = set.curves.first() else {
        return Figure::message("", "Computing…");
    };
    let scaling = Scaling {
        relative: options.relative,
    };
    let floor = Shape::Floor(scaling.series(own, |point| Some(point.floor)));
    let mut layers = vec![
        Layer::new(floor, Ink::Reference).listed(
            "rounding floor",
            "The reference's own rounding. An error in here means only “at most this”.",
        ),
        Layer::rule(own.marker.x, "", Ink::Text).stroked(Stroke::THIN.faded(0.4)),
    ];
    let mut notes = Vec::new();
    let is_measured = !own.marker.error.is_nan();
    if !is_measured {
        layers.remove(0);
    }
    match (set.step, set.against) {
        (
            ShownStep::Fixed {
                length,
                is_cut: true,
                ..
            },
            Parameter::H,
        ) => layers.push(Layer::rule(length, "cut to here", Ink::Muted).stroked(Stroke::DOTTED)),
        (ShownStep::Adaptive { .. }, _) => {
            notes.push("A trial step of 2γ, with the adaptive run's γ and m.".into())
        }
        _ => {}
    }
    notes.extend_from_slice(&set.notes);
    if options.bounds || !is_measured {
        layers.extend(theory(set, own, scaling));
        let missing = [
            set.no_posterior.as_ref(),
            set.no_prior.as_ref(),
            set.order.as_ref().and_then(|order| order.as_ref().err()),
            set.model.as_ref().and_then(|model| model.as_ref().err()),
        ];
        notes.extend(missing.into_iter().flatten().cloned());
        let mut seen = Vec::new();
        notes.retain(|note| {
            !seen.contains(note) && {
                seen.push(note.clone());
                true
            }
        });
    }
    for curve in set.curves.iter().rev().filter(|_| is_measured) {
        layers.extend(measured(curve, scaling));
    }
    let (marker, ink) = (
        scaling.at(
            &own.marker,
            own.marker
                .disk_bound
                .filter(|_| !is_measured)
                .unwrap_or(own.marker.error),
        ),
        method_style(own.method).ink,
    );
    let is_past_end = set.against == Parameter::M
        && (options.max_m).is_some_and(|max_m| own.marker.x > max_m as f64);
    if !is_past_end {
        layers.push(Layer::new(Shape::Dots(vec![marker], Marker::Dot), ink));
        layers.push(Layer::new(
            Shape::DotsOrArrows(vec![marker], Marker::Halo),
            Ink::Text,
        ));
    }

    let step = match set.step {
        ShownStep::Fixed { number, .. } if set.against == Parameter::H => {
            Some(format!("step {number}"))
        }
        ShownStep::Fixed { .. } => Some(step_name(set.step)),
        _ => None,
    };
    let mut y = error_axis(
        options.relative,
        step.as_deref(),
        y_range(own, &layers, scaling),
    );
    if let Some(ratio) = set.held_ratio {
        y.label = (y.label).then(Label::math(&format!(", $h$/$γ$ = {}", si(ratio, "", 3))));
    }
    let x = x_axis(set.against, union(set.range, [own.marker.x; 2]));
    Figure {
        summary: match is_past_end {
            true => format!(
                "The {}, against m. The slider is past the curves' end.",
                y.label
            ),
            false => summary(set, &x, &y, scaling),
        },
        notes,
        x,
        panels: vec![Panel {
            y,
            layers,
            handle: Some(Handle::Slider {
                at: own.marker.x,
                within: set.range,
            }),
        }],
        ..Figure::default()
    }
}

fn x_axis(against: Parameter, [low, high]: [f64; 2]) -> Axis {
    let margin = (high / low).powf(0.02);
    let times = [low / margin, high * margin];
    match against {
        Parameter::M => {
            let margin = (0.02 * (high - low)).max(0.25);
            Axis::new("$m$", "", Scale::Count, [low - margin, high + margin])
        }
        Parameter::H => Axis::new("$h$", "s", Scale::Log, times),
        Parameter::Gamma => Axis::new("$γ$", "s", Scale::Log, times),
    }
}

fn y_range(own: &ErrorCurve, layers: &[Layer], scaling: Scaling) -> [f64; 2] {
    let units = own.points.iter().chain([&own.marker]);
    let units = units.map(|point| scaling.at(point, 1.0)[1]);
    let [least, most] = bounds(units.filter(|&unit| unit > 0.0)).unwrap_or([1.0; 2]);
    let values = layers.iter().flat_map(Layer::points).map(|point| point[1]);
    let values = values.filter(|&value| value > 0.0);
    let clamped = values.map(|value| value.clamp(least * AXIS_RANGE[0], most * AXIS_RANGE[1]));
    // An error of order one is the landmark that every curve is read against.
    let range = bounds(clamped.chain([0.5 * most, 1e-3 * most])).unwrap_or(AXIS_RANGE);
    let [low, high] = whole_decades(range, 2);
    [low / 2.0, high * 3.0]
}

/// One method's error curve, with marks for spurious Ritz values, exact zeros and overflows.
fn measured(curve: &ErrorCurve, scaling: Scaling) -> Vec<Layer> {
    let style = method_style(curve.method);
    let points_where = |test: fn(&ErrorPoint) -> bool| -> Vec<Point> {
        let chosen = curve.points.iter().filter(|point| test(point));
        chosen.map(|point| scaling.at(point, point.error)).collect()
    };
    let mut layers = vec![
        style
            .line(points_where(|_| true), Some(style.marker))
            .named(style.name),
    ];
    let spurious = points_where(|point| point.spurious && point.error.is_finite());
    if !spurious.is_empty() {
        let dots = Layer::new(Shape::Dots(spurious, Marker::Dot), Ink::Unstable);
        layers.push(dots.keyed("spurious", "Some Ritz value lies outside the disk here."));
    }
    let zeros = points_where(|point| point.error == 0.0);
    if !zeros.is_empty() {
        let dots = Layer::new(Shape::Dots(zeros, style.marker), style.ink);
        layers.push(dots.keyed(
            "exactly 0, on the bottom edge",
            "The step and the reference agree in every digit, which a logarithmic axis cannot show.",
        ));
    }
    let overflowed = points_where(|point| point.error.is_infinite());
    if !overflowed.is_empty() {
        let pins = Layer::new(
            Shape::DotsOrArrows(overflowed, Marker::Arrow),
            Ink::Unstable,
        );
        layers.push(pins.keyed(
            Label::from(style.name).then(" overflows"),
            "The step gave no finite result here.",
        ));
    }
    layers
}

/// The chosen method's bounds and estimate, the rate in m, and the model E(γ).
fn theory(set: &ErrorCurves, own: &ErrorCurve, scaling: Scaling) -> Vec<Layer> {
    let mut layers = Vec::new();
    let mut line = |points: Vec<Point>, ink, stroke, name: Label, hint| {
        if points.iter().any(|point| !point[1].is_nan()) {
            let layer = Layer::new(Shape::Line(points, None), ink);
            layers.push(layer.stroked(stroke).listed(name, hint));
        }
    };
    line(
        scaling.series(own, |point| point.range_bound),
        Ink::Text,
        Stroke::solid(1.3),
        "range bound".into(),
        "The greatest error of a mode on the boundary of the numerical range of S, times 1 + √2.",
    );
    line(
        scaling.series(own, |point| point.disk_bound),
        Ink::Text,
        Stroke::DASHED,
        "disk bound".into(),
        "The greatest error of a mode on the rim of the disk. It needs only the small matrix.",
    );
    line(
        scaling.series(own, |point| point.posterior),
        Ink::Reference,
        Stroke::solid(1.2),
        "a-posteriori bound".into(),
        "The paper's bound from the residual of this step.",
    );
    line(
        scaling.series(own, |point| point.prior),
        Ink::Reference,
        Stroke::DASHED,
        "a-priori bound".into(),
        "The paper's bound that is known beforehand, from a disk around the numerical range of S.",
    );
    line(
        scaling.series(own, |point| point.estimate),
        Ink::Text,
        Stroke::DOTTED,
        "estimate".into(),
        "The residual at the end of the step, times h. It is cheap, and no bound.",
    );
    line(
        scaling.series(own, |point| point.model),
        Ink::Sand,
        Stroke::solid(1.6),
        "model $E$($γ$)".into(),
        "It explains the shape of the curve, and is no bound.",
    );
    if let (Some(Ok(exponent)), Some(first)) = (&set.order, own.points.first()) {
        let slope =
            |point: &ErrorPoint| SLOPE_OFFSET * first.error * (point.x / first.x).powf(*exponent);
        line(
            scaling.series(own, |point| Some(slope(point)).filter(|it| it.is_finite())),
            Ink::Sand,
            Stroke::solid(1.6),
            Label::math(&format!("slope $m$^{{{}}}", si(*exponent, "", 2))),
            "The rate that theory promises. Its constant is unknown, so only the slope counts.",
        );
    }
    if let Some(Ok(marks)) = &set.model {
        let marks = [
            (marks.mu1, "$μ$_1"),
            (marks.mu2, "$μ$_2"),
            (marks.gamma_star, "$γ$*"),
        ];
        let rule = |(at, label)| Layer::rule(at, label, Ink::Muted).stroked(Stroke::DOTTED);
        layers.extend(marks.map(rule));
    }
    layers
}

fn summary(set: &ErrorCurves, x: &Axis, y: &Axis, scaling: Scaling) -> String {
    let place = |point: &ErrorPoint| format!("{} = {}", x.label, si(point.x, x.unit, 3));
    let size = |point: &ErrorPoint| si(scaling.at(point, point.error)[1], "", 2);
    let mut sentences = vec![format!("The {}, against {}.", y.label, x.label)];
    if let [own] = &set.curves[..]
        && let (true, Some(bound)) = (own.marker.error.is_nan(), own.marker.disk_bound)
    {
        return format!(
            "{} The disk bound is {} at the sliders.",
            sentences[0],
            si(scaling.at(&own.marker, bound)[1], "", 2)
        );
    }
    for curve in &set.curves {
        let (name, marker) = (method_style(curve.method).name, &curve.marker);
        let mut sentence = format!(
            "For {name}: {} at the sliders, {}",
            size(marker),
            place(marker)
        );
        let plotted = |point: &ErrorPoint| scaling.at(point, point.error)[1];
        let least = (curve.points.iter()).min_by(|a, b| plotted(a).total_cmp(&plotted(b)));
        if let Some(least) = least {
            sentence += &format!("; the least is {}, at {}", size(least), place(least));
        }
        let spurious = curve.points.iter().filter(|point| point.spurious).count();
        if spurious > 0 {
            sentence += &format!("; spurious Ritz values at {}", counted(spurious, "point"));
        }
        sentences.push(sentence + ".");
    }
    sentences.join(" ")
}
