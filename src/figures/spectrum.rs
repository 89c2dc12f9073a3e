//! The time constants on logarithmic axes, beside h and γ.

use super::{Plot, axes::whole_decades, mu_plane::ROUNDING};
use crate::{
    chart::{
        figure::{Axis, CursorLink, Figure, Form, Layer, Marker, Panel, Scale, Shape, Stroke},
        frame::Point,
        theme::Ink,
    },
    engine::{Product, results::Spectrum},
    scenario::Scenario,
    units::{bounds, counted, si},
};
use num_complex::Complex64;

const MAX_CIRCLES: usize = 24;

pub(super) const PLOT: Plot = Plot {
    title: "Spectrum of B",
    product: Product::Spectrum,
    draw: |results, _| {
        Some(figure(
            results.spectrum.as_ref()?,
            results.scenario.as_ref()?,
        ))
    },
    pick: None,
};

fn figure(spectrum: &Spectrum, scenario: &Scenario) -> Figure {
    let first_quadrant = |z: &Complex64| {
        [z.re, z.im].map(|x| {
            if x.abs() > ROUNDING * z.norm() {
                x.abs()
            } else {
                0.0
            }
        })
    };
    let upper = (spectrum.eigenvalues.iter()).filter(|z| z.im >= 0.0 && z.is_finite());
    let (growing, decaying): (Vec<_>, Vec<_>) = upper.partition(|z| z.re < -ROUNDING * z.norm());
    let [growing, decaying] =
        [growing, decaying].map(|set| Vec::from_iter(set.into_iter().map(first_quadrant)));
    let all = || growing.iter().chain(&decaying);

    let mut notes = spectrum.notes.clone();
    let edges = [
        (1, "Real eigenvalues are drawn on the bottom axis."),
        (0, "Undamped ones are drawn on the left axis."),
    ];
    let on_edge = |(axis, _): &(usize, &str)| all().any(|point| point[*axis] == 0.0);
    notes.extend(
        edges
            .into_iter()
            .filter(on_edge)
            .map(|(_, note)| note.to_owned()),
    );
    let range = |axis: usize| {
        let parts = all().map(|point| point[axis]).filter(|&part| part > 0.0);
        let marks = [scenario.h, scenario.gamma]
            .into_iter()
            .flat_map(|at| [at / 3.0, at * 2.0]);
        let [low, high] = bounds(parts.chain(marks)).unwrap_or([1.0; 2]);
        // Zeros are drawn at the low end, so no label may stand there.
        let [low, high] = whole_decades([low, high * 2.0], 1);
        [low / 3.0, high]
    };
    let (x, y) = (range(0), range(1));

    // A lone dot on an axis is easily missed.
    let marker = if decaying.len() <= MAX_CIRCLES {
        Marker::Circle
    } else {
        Marker::Dot
    };
    let mut layers = vec![
        modulus(scenario.h, Stroke::solid(1.2)).keyed(
            "|$μ$| = $h$",
            "Modes inside this line are faster than the step.",
        ),
        modulus(scenario.gamma, Stroke::DASHED).keyed(
            "|$μ$| = $γ$",
            "Arnoldi resolves best the modes near this line.",
        ),
        Layer::new(Shape::Dots(decaying, marker), Ink::Text).listed(
            "eigenvalues",
            "The time constants, one for each conjugate pair.",
        ),
    ];
    if !growing.is_empty() {
        let dots = Layer::new(Shape::Dots(growing, Marker::Cross), Ink::Unstable);
        layers.push(dots.listed("growing", "Eigenvalues with a negative real part."));
    }
    Figure {
        summary: spectrum_summary(&spectrum.eigenvalues, scenario),
        notes,
        form: Form::Plane { round: false },
        link: CursorLink::FirstQuadrant,
        x: Axis::new("|Re $μ$|", "s", Scale::Log, x),
        panels: vec![Panel {
            y: Axis::new("|Im $μ$|", "s", Scale::Log, y),
            layers,
            handle: None,
        }],
        ..Figure::default()
    }
}

/// The curve `|μ| = radius`: a quarter circle, which logarithmic axes turn into a rounded corner.
fn modulus(radius: f64, stroke: Stroke) -> Layer {
    let slopes = (-40..=40).map(|step| 10f64.powf(f64::from(step) / 20.0));
    let corner = slopes.map(|slope| [1.0, slope].map(|part| radius * part / slope.hypot(1.0)));
    let line: Vec<Point> = [[radius, 0.0]]
        .into_iter()
        .chain(corner)
        .chain([[0.0, radius]])
        .collect();
    Layer::new(Shape::Line(line, None), Ink::Slate).stroked(stroke)
}

fn spectrum_summary(eigenvalues: &[Complex64], scenario: &Scenario) -> String {
    let moduli = eigenvalues.iter().map(|z| z.norm());
    let Some(range) = bounds(moduli.clone()) else {
        return "B has no eigenvalues to show.".into();
    };
    let [low, high, h] = [range[0], range[1], scenario.h].map(|time| si(time, "s", 3));
    format!(
        "B has {}, with moduli from {low} to {high}; {} are smaller than h = {h}.",
        counted(eigenvalues.len(), "eigenvalue"),
        moduli.filter(|&modulus| modulus < scenario.h).count(),
    )
}
