//! The time constants μ and their numerical ranges, on linear axes.

use super::{
    Plot,
    axes::{padded, points},
    disk::eigenvalues,
    phrases::extent_sentence,
};
use crate::{
    chart::{
        figure::{Axis, CursorLink, Figure, Form, Layer, Marker, Panel, Scale, Shape, Stroke},
        theme::Ink,
    },
    engine::{Product, results::MuPlane},
    linalg::union,
    text::label::Label,
    units::bounds,
};
use num_complex::Complex64;

/// A set that is more elongated than this gets axes of different scales, unless it is flat to
/// rounding.
const MAX_ASPECT_RATIO: f64 = 12.0;
/// A real or imaginary part below this fraction of the modulus is the eigensolver's rounding.
pub(super) const ROUNDING: f64 = 1e-11;

pub(super) const PLOT: Plot = Plot {
    title: "The μ-plane",
    product: Product::MuPlane,
    draw: |results, _| Some(figure(results.mu_plane.as_ref()?)),
    pick: None,
};

fn figure(plane: &MuPlane) -> Figure {
    let all = || (plane.range_euclidean.iter().chain(&plane.range_b)).chain(&plane.eigenvalues);
    let Some(mut x) = bounds(all().map(|z| z.re)) else {
        return Figure::message("", plane.notes.first().map_or("Computing…", String::as_str));
    };
    let mut height = bounds(all().map(|z| z.im.abs())).map_or(0.0, |range| range[1]);
    let mut notes = plane.notes.clone();
    let mut layers = unstable_half();
    match &plane.enclosing {
        Ok([low, high]) => {
            let (centre, radius) = ([low.midpoint(*high), 0.0], (high - low) / 2.0);
            let disk = Layer::new(
                Shape::Circle {
                    centre,
                    radius,
                    fill: 0.0,
                },
                Ink::Text,
            );
            layers.push(disk.stroked(Stroke::DOTTED).listed(
                "disk over [$μ$_1, $μ$_2]",
                "A disk in the right half plane that holds the numerical range.",
            ));
            (x, height) = (union(x, [*low, *high]), height.max(radius));
        }
        Err(reason) => notes.push(reason.clone()),
    }
    layers.extend(ranges(plane));
    layers.push(eigenvalues(
        &plane.eigenvalues,
        "The eigenvalues of B: the time constants.",
    ));

    x = union(x, [0.0; 2]);
    let sides = [x[1] - x[0], 2.0 * height];
    let thinness = sides[0].min(sides[1]) / sides[0].max(sides[1]);
    let round = !(ROUNDING..1.0 / MAX_ASPECT_RATIO).contains(&thinness);
    let mut y_label = Label::from("Im $μ$");
    if round {
        // A flat set has no height to fit.
        height = height.max(sides[0] / MAX_ASPECT_RATIO);
        x = union(x, [-height / MAX_ASPECT_RATIO, height / MAX_ASPECT_RATIO]);
    } else {
        y_label = y_label.then(" (the axes differ in scale)");
    }
    let sentences = [
        Some("Time constants μ. Those left of the imaginary axis stand for growing modes.".into()),
        extent_sentence("The Euclidean range F(B)", &plane.range_euclidean, "s"),
        extent_sentence("The range in the energy inner product", &plane.range_b, "s"),
    ];
    Figure {
        summary: Vec::from_iter(sentences.into_iter().flatten()).join(" "),
        notes,
        form: Form::Plane { round },
        link: CursorLink::Plane,
        x: Axis::new("Re $μ$", "s", Scale::Linear, padded(x, 0.1)),
        panels: vec![Panel {
            y: Axis::new(y_label, "s", Scale::Linear, padded([-height, height], 0.06)),
            layers,
            handle: None,
        }],
        ..Figure::default()
    }
}

fn unstable_half() -> Vec<Layer> {
    let far = f64::INFINITY;
    let half = vec![[0.0, -far], [0.0, far], [-far, far], [-far, -far]];
    vec![
        Layer::new(Shape::Region(half, 0.07), Ink::Unstable)
            .stroked(Stroke::THIN.faded(0.0))
            .keyed(
                "growing",
                "Left of the imaginary axis, a mode grows. It maps outside the disk.",
            ),
        Layer::rule(0.0, "", Ink::Text),
    ]
}

fn ranges(plane: &MuPlane) -> Vec<Layer> {
    let samples = |values: &[Complex64], ink, name: &'static str| {
        Layer::new(Shape::Dots(points(values), Marker::Speck), ink)
            .stroked(Stroke::THIN.faded(0.7))
            .named(name)
            .keyed(
                "Rayleigh quotients",
                "Of random vectors, in the colour of their range.",
            )
    };
    let layers = [
        Layer::new(
            Shape::Region(points(&plane.range_euclidean), 0.08),
            Ink::Slate,
        )
        .stroked(Stroke::DASHED)
        .listed(
            "$F$($B$)",
            "The numerical range of B in the Euclidean inner product.",
        ),
        Layer::new(Shape::Region(points(&plane.range_b), 0.2), Ink::Sand)
            .stroked(Stroke::solid(1.5))
            .listed(
                "$F_C$($B$)",
                "The numerical range of B in the energy inner product.",
            ),
        samples(
            &plane.samples_euclidean,
            Ink::Slate,
            "Rayleigh quotient in $F$($B$)",
        ),
        samples(
            &plane.samples_b,
            Ink::Sand,
            "Rayleigh quotient in $F_C$($B$)",
        ),
    ];
    (layers
        .into_iter()
        .filter(|layer| !layer.points().is_empty()))
    .collect()
}
