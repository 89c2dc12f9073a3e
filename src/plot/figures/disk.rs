//! The disk D(1/2,1/2), with the numerical ranges, the eigenvalues and the Ritz values.

use super::{
    Options,
    style::{counted, look, points, reach},
};
use crate::{
    krylov::Ritz,
    plot::{
        figure::{Axis, Figure, Form, Layer, Link, Marker, Panel, Scale, Shape, Stroke},
        frame::Point,
        label::Label,
        number::si,
        scene::{CENTRE, LEFT, RIGHT},
        theme::Ink,
    },
    scenario::results::{Disk, PriorDisk, Projection},
};

/// Half the side of the view. It stays put as the sliders move; arrows point to what is beyond.
const VIEW: f64 = 0.62;

pub fn figure(disk: &Disk, options: &Options) -> Figure {
    let mut layers = backdrop();
    let mut notes = disk.notes.clone();
    if options.ranges {
        layers.extend(ranges(disk));
    }
    match &disk.prior {
        Ok(prior) if options.prior_disk => layers.extend(prior_disk(prior)),
        Err(reason) if options.prior_disk => notes.push(reason.clone()),
        _ => {}
    }
    let compared = disk.projections.len() > 1;
    let projections = || disk.projections.iter().rev();
    if options.ranges {
        layers.extend(projections().filter_map(|it| range_h(it, compared)));
    }
    if options.eigenvalues && !disk.eigenvalues.is_empty() {
        layers.push(eigenvalues(
            &disk.eigenvalues,
            "The eigenvalues of S: the circuit's modes.",
        ));
    }
    layers.extend(projections().flat_map(|it| ritz_values(it, compared)));
    Figure {
        summary: summary(disk),
        notes,
        form: Form::Plane { round: true },
        link: Link::Disk { gamma: disk.gamma },
        x: Axis::new("Re", "", Scale::Linear, [0.5 - VIEW, 0.5 + VIEW]),
        panels: vec![Panel {
            y: Axis::new("Im", "", Scale::Linear, [-VIEW, VIEW]),
            layers,
            control: None,
        }],
        ..Figure::default()
    }
}

/// Dots that shrink when there are many.
pub fn eigenvalues(values: &[num_complex::Complex64], hint: &'static str) -> Layer {
    const CROWD: usize = 60;
    let marker = if values.len() > CROWD {
        Marker::Speck
    } else {
        Marker::Dot
    };
    Layer::new(Shape::Pins(points(values), marker), Ink::Text).listed("eigenvalues", hint)
}

fn circle(centre: f64, radius: f64, ink: Ink) -> Layer {
    let (centre, fill) = ([centre, 0.0], 0.0);
    Layer::new(
        Shape::Circle {
            centre,
            radius,
            fill,
        },
        ink,
    )
}

fn backdrop() -> Vec<Layer> {
    let note = |at: Point, words: &'static str, anchor| {
        Layer::new(Shape::Note(at, words.into(), anchor), Ink::Muted)
    };
    vec![
        circle(0.5, 0.5, Ink::Text)
            .stroked(Stroke::solid(1.2))
            .named("D(1/2,1/2)"),
        note([0.0, 0.0], "fast", RIGHT),
        note([1.0, 0.0], "slow", LEFT),
        note([1.0, 0.5], "growing", CENTRE),
    ]
}

fn ranges(disk: &Disk) -> Vec<Layer> {
    let mut layers = Vec::new();
    if !disk.range_b.is_empty() {
        let image = Shape::Image {
            of: disk.range_b.clone(),
            gamma: disk.gamma,
            // A range that holds the pole −γ maps to the outside of its outline.
            fill: if disk.promised { 0.2 } else { 0.0 },
        };
        layers.push(Layer::new(image, Ink::Sand).stroked(Stroke::solid(1.3)).listed(
            "$g$($F_C$($B$))",
            "The numerical range of B in the energy inner product, folded into the disk by g.",
        ));
    }
    if !disk.range_s.is_empty() {
        let region = Shape::Region(points(&disk.range_s), 0.09);
        layers.push(Layer::new(region, Ink::Slate).stroked(Stroke::DASHED).listed(
            "$F_C$($S$)",
            "The numerical range of the shift-and-invert operator, in the energy inner product.",
        ));
    }
    layers
}

fn prior_disk(prior: &PriorDisk) -> [Layer; 2] {
    [
        circle(prior.centre, prior.radius, Ink::Slate).listed(
            "a-priori disk",
            "The disk around the numerical range of S on which the a-priori bound rests.",
        ),
        (circle(prior.centre, prior.contour_radius, Ink::Text).stroked(Stroke::DOTTED))
            .listed("contour", "The circle that gives the least a-priori bound."),
    ]
}

fn named(what: &'static str, projection: &Projection, compared: bool) -> Label {
    match compared {
        true => Label::from(what)
            .then(", ")
            .then(look(projection.method).name),
        false => what.into(),
    }
}

fn range_h(projection: &Projection, compared: bool) -> Option<Layer> {
    let look = look(projection.method);
    let region = Shape::Region(
        points(&projection.range_h),
        if compared { 0.07 } else { 0.15 },
    );
    let layer = Layer::new(region, look.ink).stroked(look.stroke).listed(
        named("$F$($H_m$)", projection, compared),
        "The numerical range of the small matrix that Arnoldi builds. It holds the Ritz values.",
    );
    (!projection.range_h.is_empty()).then_some(layer)
}

fn ritz_values(projection: &Projection, compared: bool) -> Vec<Layer> {
    let look = look(projection.method);
    let pins = |test: fn(&Ritz) -> bool, marker, ink| {
        let chosen = projection.ritz.iter().filter(|ritz| test(ritz));
        let places = chosen.map(|ritz| [ritz.value.re, ritz.value.im]);
        Layer::new(Shape::Pins(places.collect(), marker), ink)
    };
    let layers = [
        pins(|_| true, look.marker, look.ink).listed(
            named("Ritz values", projection, compared),
            "The eigenvalues of the small matrix: the modes that the method sees.",
        ),
        pins(|ritz| ritz.pruned, Marker::Halo, Ink::Muted).listed(
            "pruned",
            "A Ritz value whose mode pruning keeps from growing.",
        ),
        pins(|ritz| ritz.spurious, Marker::Cross, Ink::Unstable).listed(
            "spurious",
            "A Ritz value outside the disk: a growing mode that the circuit lacks.",
        ),
    ];
    (layers
        .into_iter()
        .filter(|layer| !layer.points().is_empty()))
    .collect()
}

fn summary(disk: &Disk) -> String {
    let mut sentences = vec![format!(
        "The disk of stable modes, for γ = {}. Fast modes lie near 0 and slow ones near 1.",
        si(disk.gamma, "s", 3)
    )];
    sentences.extend(reach("The numerical range of S", &disk.range_s, ""));
    if !disk.eigenvalues.is_empty() {
        sentences.push(format!(
            "S has {}.",
            counted(disk.eigenvalues.len(), "eigenvalue")
        ));
    }
    for Projection { method, ritz, .. } in &disk.projections {
        sentences.push(format!(
            "The {} method has {}: {} spurious, {} pruned.",
            look(*method).name,
            counted(ritz.len(), "Ritz value"),
            ritz.iter().filter(|it| it.spurious).count(),
            ritz.iter().filter(|it| it.pruned).count(),
        ));
    }
    sentences.join(" ")
}
