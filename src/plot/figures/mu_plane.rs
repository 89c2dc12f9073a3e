//! The time constants μ: their numerical ranges on linear axes, and the spectrum on logarithmic ones.

use super::{
    disk::eigenvalues,
    style::{bounds, counted, padded, points, reach, union, whole_decades},
};
use crate::{
    plot::{
        figure::{Axis, Figure, Form, Layer, Link, Marker, Panel, Scale, Shape, Stroke},
        frame::Point,
        label::Label,
        number::si,
        theme::Ink,
    },
    scenario::{
        Scenario,
        results::{MuPlane, Spectrum},
    },
};
use num_complex::Complex64;

/// A set this much longer than wide would be a sliver if both axes had one scale.
const SLIVER: f64 = 12.0;
/// A real or imaginary part this small beside the whole is the eigensolver's rounding.
const ROUNDING: f64 = 1e-11;
const FEW: usize = 24;

pub fn figure(plane: &MuPlane) -> Figure {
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
    let round = !(ROUNDING..1.0 / SLIVER).contains(&thinness);
    let mut y_label = Label::from("Im $μ$");
    if round {
        // A flat set has no height to fit.
        height = height.max(sides[0] / SLIVER);
        x = union(x, [-height / SLIVER, height / SLIVER]);
    } else {
        y_label = y_label.then(" (the axes differ in scale)");
    }
    let sentences = [
        Some("Time constants μ. Those left of the imaginary axis stand for growing modes.".into()),
        reach("The Euclidean range F(B)", &plane.range_euclidean, "s"),
        reach("The range in the energy inner product", &plane.range_b, "s"),
    ];
    Figure {
        summary: Vec::from_iter(sentences.into_iter().flatten()).join(" "),
        notes,
        form: Form::Plane { round },
        link: Link::Mu,
        x: Axis::new("Re $μ$", "s", Scale::Linear, padded(x, 0.1)),
        panels: vec![Panel {
            y: Axis::new(y_label, "s", Scale::Linear, padded([-height, height], 0.06)),
            layers,
            control: None,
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

pub fn spectrum(spectrum: &Spectrum, scenario: &Scenario) -> Figure {
    let fold = |z: &Complex64| {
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
        [growing, decaying].map(|set| Vec::from_iter(set.into_iter().map(fold)));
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
    let marker = if decaying.len() <= FEW {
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
        link: Link::FoldedMu,
        x: Axis::new("|Re $μ$|", "s", Scale::Log, x),
        panels: vec![Panel {
            y: Axis::new("|Im $μ$|", "s", Scale::Log, y),
            layers,
            control: None,
        }],
        ..Figure::default()
    }
}

/// A quarter circle, which logarithmic axes turn into a rounded corner.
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
