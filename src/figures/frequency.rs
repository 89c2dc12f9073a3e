//! The Bode plot: magnitude and phase against frequency, exact and from the reduced model of order
//! m, and their relative difference.
//!
//! Where the phase cannot be unwrapped it has a gap, and then starts again within ±180°. An exact
//! response of zero has no phase, and the model has no relative difference from it.

use super::{
    Pick, Plot,
    axes::{padded, whole_decades, zip},
    style::{method_style, probe_variant},
};
use crate::{
    chart::{
        figure::{Axis, Figure, Handle, Layer, Marker, Panel, Scale, Shape, Stroke},
        frame::Point,
        theme::Ink,
    },
    engine::{
        Product,
        results::{Response, relative_difference},
    },
    scenario::Parameter,
    text::label::Label,
    units::{bounds, decibels, si},
};
use num_complex::Complex64 as Complex;
use std::f64::consts::TAU;

/// The magnitude's axis reaches down to at most this fraction of the peak.
const DYNAMIC_RANGE: f64 = 1e-10;
const DIFFERENCE_RANGE: [f64; 2] = [1e-16, 9.0];

pub(super) const PLOT: Plot = Plot {
    title: "Frequency response",
    product: Product::Response,
    draw: |results, _| Some(figure(results.response.as_ref()?)),
    pick: Some(|_, _, [hertz, _]| Some(Pick::of(Parameter::Gamma, reciprocal(hertz)))),
};

/// `1/(2π value)`, which converts γ to the frequency in hertz at which ω = 1/γ, and back.
fn reciprocal(value: f64) -> f64 {
    1.0 / (TAU * value)
}

/// The model's unwrapped phase, in degrees. Where the model agrees with the `exact` response, it
/// follows the jumps and gaps of the exact phase, `unwrapped`. The part before the first gap is
/// then shifted by whole turns to match the exact phase at index `anchor`, or as near to it as both
/// reach.
fn model_phases(
    model: &[Complex],
    exact: &[Complex],
    unwrapped: &[f64],
    anchor: usize,
) -> Vec<f64> {
    let turns_to = |near: f64, phase: f64| 360.0 * ((near - phase) / 360.0).round();
    let agrees = |k: usize| relative_difference(exact[k], model[k]) < 0.5;
    let mut phases: Vec<f64> = Vec::new();
    for (k, value) in model.iter().enumerate() {
        let near = match phases.last() {
            Some(last) if last.is_nan() => unwrapped[k],
            Some(last) if agrees(k - 1) && agrees(k) => last + unwrapped[k] - unwrapped[k - 1],
            last => last.copied().unwrap_or(0.0),
        };
        let near = if near.is_nan() && !agrees(k) {
            0.0
        } else {
            near
        };
        let phase = value.arg().to_degrees();
        phases.push(phase + turns_to(near, phase));
    }
    let unbroken = |phases: &[f64]| phases.iter().take_while(|it| !it.is_nan()).count();
    let own = unbroken(&phases);
    if let Some(last) = own.min(unbroken(unwrapped)).checked_sub(1) {
        let shift = turns_to(unwrapped[anchor.min(last)], phases[anchor.min(last)]);
        phases[..own].iter_mut().for_each(|it| *it += shift);
    }
    phases
}

/// One probe's lines in the three panels, from back to front.
fn lines_of_probe(response: &Response, index: usize) -> [Vec<Layer>; 3] {
    let (label, count) = (&response.labels[index], response.labels.len());
    let of_probe = |all: &[Complex]| Vec::from_iter(all.iter().skip(index).step_by(count).copied());
    let series = |values: &[f64]| zip(&response.hertz, values);
    let magnitudes = |values: &[Complex]| Vec::from_iter(values.iter().map(|it| it.norm()));
    let distinguished = |line: Layer, is_own: bool| match count {
        1 => line,
        _ => Layer {
            tag: is_own.then(|| Label::plain(label)),
            ..line.with_variant(probe_variant(&response.labels, index, index, is_own))
        },
    };
    let name = |what: &str| Label::plain(&format!("{label} {what}"));

    let exact = of_probe(&response.exact);
    let unwrapped = Vec::from_iter(response.phases.iter().skip(index).step_by(count).copied());
    let reference = |values: &[f64], what: &str| {
        let line = Layer::new(Shape::Line(series(values), None), Ink::Reference)
            .stroked(Stroke::solid(4.5).faded(0.42))
            .named(name(what))
            .keyed(
                "exact",
                "From a sparse solve with G + iωC at each frequency.",
            );
        vec![distinguished(line, false)]
    };
    let mut layers = [
        reference(&magnitudes(&exact), "magnitude, exact"),
        reference(&unwrapped, "phase, exact"),
        Vec::new(),
    ];

    let shift_index = (response.hertz).partition_point(|&hertz| hertz < reciprocal(response.gamma));
    let compared = response
        .compared
        .iter()
        .rev()
        .map(|it| (it.method, &it.values));
    for (method, values) in compared.chain([(response.method, &response.model)]) {
        let (style, model, is_own) = (
            method_style(method),
            of_probe(values),
            method == response.method,
        );
        let difference = |(&exact, &model): (&Complex, &Complex)| {
            // A difference relative to zero is undefined.
            match exact == Complex::ZERO && model != exact {
                true => f64::NAN,
                false => {
                    relative_difference(exact, model).clamp(DIFFERENCE_RANGE[0], f64::INFINITY)
                }
            }
        };
        let curves = [
            ("magnitude, model", magnitudes(&model)),
            (
                "phase, model",
                model_phases(&model, &exact, &unwrapped, shift_index),
            ),
            (
                "difference",
                exact.iter().zip(&model).map(difference).collect(),
            ),
        ];
        for (panel, (what, values)) in layers.iter_mut().zip(curves) {
            let name = match is_own {
                true => name(what),
                false => name(what).then(", ").then(style.name),
            };
            panel.push(distinguished(
                style.line(series(&values), None).named(name),
                is_own,
            ));
        }
    }
    layers
}

/// The magnitudes in decibels, for the CSV.
fn decibel_panel(magnitudes: &[Layer]) -> Panel {
    let level = |layer: &Layer| {
        let points = layer.points().iter().filter(|it| it[1] != 0.0);
        Layer {
            shape: Shape::Line(points.map(|&[x, y]| [x, decibels(y)]).collect(), None),
            ..layer.clone()
        }
    };
    Panel {
        y: Axis::new("magnitude", "dB", Scale::Linear, [0.0, 1.0]),
        layers: magnitudes.iter().map(level).collect(),
        handle: None,
    }
}

fn figure(response: &Response) -> Figure {
    let probes = Vec::from_iter((0..response.labels.len()).map(|it| lines_of_probe(response, it)));
    let mut layers =
        [0, 1, 2].map(|panel| Vec::from_iter(probes.iter().flat_map(|it| it[panel].clone())));
    let exact_values = [0, 1].map(|panel| {
        let points = probes.iter().flat_map(|it| it[panel][0].points());
        Vec::from_iter(points.map(|it| it[1]))
    });
    let own_difference = probes.first().and_then(|it| it[2].last());
    let export_only = Vec::from_iter((!response.is_impedance).then(|| decibel_panel(&layers[0])));
    let [magnitudes, exact_phases] = exact_values;
    let [low, high] = bounds(magnitudes.into_iter().filter(|&it| it > 0.0)).unwrap_or([1.0; 2]);
    let errors = layers[2]
        .iter()
        .flat_map(Layer::points)
        .filter(|it| !it[1].is_nan())
        .map(|it| it[1].min(DIFFERENCE_RANGE[1]));
    let errors = whole_decades(bounds(errors.chain([0.5])).unwrap_or(DIFFERENCE_RANGE), 2);
    layers[2].extend(poles(
        response,
        errors[0] * (errors[1] / errors[0]).powf(0.06),
    ));
    let (name, unit) = match response.is_impedance {
        true => ("impedance".into(), "Ω"),
        false => (format!("magnitude, for a unit of {}", response.input), ""),
    };
    let [least, most] = bounds(exact_phases.into_iter().chain([0.0])).unwrap_or_default();
    let axes = [
        Axis {
            in_decibels: !response.is_impedance,
            ..Axis::new(
                Label::plain(&name),
                unit,
                Scale::Log,
                [low.max(DYNAMIC_RANGE * high) / 3.0, 3.0 * high],
            )
        },
        Axis::new(
            "phase, in degrees",
            "",
            Scale::Linear,
            padded([least - 10.0, most + 10.0], 0.05),
        ),
        Axis::new("relative difference of the model", "", Scale::Log, errors),
    ];
    let (at, [shortest, longest]) = (reciprocal(response.gamma), response.gamma_range);
    let panel = |(index, (y, mut layers)): (usize, (Axis, Vec<Layer>))| {
        layers.push(
            Layer::rule(at, if index == 2 { "$ω$ = 1/$γ$" } else { "" }, Ink::Text)
                .stroked(Stroke::DASHED),
        );
        Panel {
            y,
            layers,
            handle: Some(Handle::Slider {
                at,
                within: [longest, shortest].map(reciprocal),
            }),
        }
    };
    let panels = Vec::from_iter(axes.into_iter().zip(layers).enumerate().map(panel));
    Figure {
        summary: summary(response, own_difference.map_or(&[], Layer::points)),
        notes: response.notes.clone(),
        x: Axis::new("$f$", "Hz", Scale::Log, response.range),
        panels,
        export_only,
        ..Figure::default()
    }
}

/// Marks each of the model's poles at its modulus, along the bottom of the last panel.
fn poles(response: &Response, height: f64) -> Vec<Layer> {
    let pins = |grows: bool| {
        let chosen = response
            .poles
            .iter()
            .filter(|pole| pole.im >= 0.0 && (pole.re > 1e-9 * pole.norm()) == grows);
        Shape::DotsOrArrows(
            chosen.map(|pole| [pole.norm() / TAU, height]).collect(),
            Marker::Cross,
        )
    };
    let mut layers = vec![
        Layer::new(pins(false), method_style(response.method).ink).keyed(
            "the model's poles",
            "One for each Ritz value or pair, at its modulus.",
        ),
        Layer::new(pins(true), Ink::Unstable)
            .keyed("growing poles", "Of Ritz values outside the disk."),
    ];
    layers.retain(|layer| !layer.points().is_empty());
    layers
}

fn summary(response: &Response, differences: &[Point]) -> String {
    let [low, high] = response.range.map(|hertz| si(hertz, "Hz", 3));
    let mut text = format!(
        "The response to {} from {low} to {high}, exact and from a model with {} poles.",
        response.input,
        response.poles.len()
    );
    let defined = differences.iter().filter(|it| !it[1].is_nan());
    if let Some([hertz, least]) = defined.min_by(|a, b| a[1].total_cmp(&b[1])) {
        text += &format!(
            " Their difference is least, {}, at {}.",
            si(*least, "", 2),
            si(*hertz, "Hz", 3)
        );
    }
    text
}
