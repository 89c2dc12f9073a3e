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
        number::si,
        scene::{CENTRE, LEFT, RIGHT},
        theme::Ink,
    },
    scenario::results::{Disk, PriorDisk, Projection},
};

/// Half the side of the view is one of these, so it seldom moves with the sliders. Arrows point to
/// what lies beyond the last.
const VIEWS: [f64; 4] = [0.62, 0.8, 1.15, 1.7];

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

    let projections = || disk.projections.iter().rev();
    if options.ranges {
        layers.extend(
            projections().filter_map(|it| range_h(it, it.method == disk.projections[0].method)),
        );
    }
    if options.eigenvalues && !disk.eigenvalues.is_empty() {
        layers.push(eigenvalues(
            &disk.eigenvalues,
            "The eigenvalues of S: the circuit's modes.",
        ));
    }
    layers.extend(projections().flat_map(ritz_values));
    if disk.projections.len() > 1 {
        list_by_method(&mut layers, disk);
        notes.push(
            "Each method's outline is its F(H_m), and its markers are its Ritz values.".into(),
        );
    }
    let view = view(&layers);
    Figure {
        summary: summary(disk),
        notes,
        form: Form::Plane { round: true },
        link: Link::Disk { gamma: disk.gamma },
        x: Axis::new("Re", "", Scale::Linear, [0.5 - view, 0.5 + view]),
        panels: vec![Panel {
            y: Axis::new("Im", "", Scale::Linear, [-view, view]),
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
    let (centre, radius, fill) = ([0.5, 0.0], 0.5, 0.025);
    vec![
        Layer::new(
            Shape::Circle {
                centre,
                radius,
                fill,
            },
            Ink::Text,
        )
        .stroked(Stroke::solid(1.2))
        .named("D(1/2,1/2)"),
        // Off the real axis, which is where Ritz values most often leave the disk.
        note([0.0, 0.09], "fast", RIGHT),
        note([1.0, 0.09], "slow", LEFT),
        note([1.0, 0.5], "growing", CENTRE),
    ]
}

fn ranges(disk: &Disk) -> Vec<Layer> {
    let mut layers = Vec::new();
    if !disk.range_b.is_empty() {
        let image = Shape::Image {
            of: disk.range_b.clone(),
            gamma: disk.gamma,
            fill: 0.16,
        };
        layers.push(Layer::new(image, Ink::Sand).stroked(Stroke::solid(1.3)).listed(
            "$g$($F_C$($B$))",
            "The numerical range of B in the energy inner product, folded into the disk by g.",
        ));
    }
    if !disk.range_s.is_empty() {
        let region = Shape::Region(points(&disk.range_s), 0.06);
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

fn view(layers: &[Layer]) -> f64 {
    let reach = |layer: &Layer| match layer.shape {
        Shape::Circle { centre, radius, .. } => (centre[0] - 0.5).abs() + radius,
        _ => (layer.points().iter()).fold(0.0, |far: f64, [x, y]| {
            far.max((x - 0.5).abs()).max(y.abs())
        }),
    };
    let needed = layers.iter().map(reach).fold(0.0, f64::max);
    let fits = |view: &f64| 1.02 * needed <= *view;
    VIEWS
        .into_iter()
        .find(fits)
        .unwrap_or(VIEWS[VIEWS.len() - 1])
}

/// In a comparison each method has one legend entry, for its range and its Ritz values.
fn list_by_method(layers: &mut Vec<Layer>, disk: &Disk) {
    for projection in disk.projections.iter().rev() {
        let look = look(projection.method);
        let entry = look.line(Vec::new(), Some(look.marker));
        for layer in layers.iter_mut().filter(|layer| layer.ink == look.ink) {
            layer.name = (layer.name.take()).map(|name| name.then(", ").then(look.name));
            layer.key.clone_from(&entry.key);
        }
        layers.insert(0, entry);
    }
}

/// Only the chosen method's is filled: several fills would muddy one another.
fn range_h(projection: &Projection, chosen: bool) -> Option<Layer> {
    let look = look(projection.method);
    let region = Shape::Region(points(&projection.range_h), if chosen { 0.14 } else { 0.0 });
    let layer = Layer::new(region, look.ink).stroked(look.stroke).listed(
        "$F$($H_m$)",
        "The numerical range of the small matrix that Arnoldi builds. It holds the Ritz values.",
    );
    (!projection.range_h.is_empty()).then_some(layer)
}

fn ritz_values(projection: &Projection) -> Vec<Layer> {
    let look = look(projection.method);
    let pins = |test: fn(&Ritz) -> bool, marker, ink| {
        let chosen = projection.ritz.iter().filter(|ritz| test(ritz));
        let places = chosen.map(|ritz| [ritz.value.re, ritz.value.im]);
        Layer::new(Shape::Pins(places.collect(), marker), ink)
    };
    let layers = [
        pins(|_| true, look.marker, look.ink).listed(
            "Ritz values",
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
