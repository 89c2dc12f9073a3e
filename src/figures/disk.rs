//! The disk D(1/2,1/2), with the numerical ranges, the eigenvalues and the Ritz values.
//!
//! A mode outside a step's stability region is no instability unless the step as a whole adds
//! energy, and only then is it red. For the plain method the null space of `C` is drawn as a mode
//! at 0, with its gain `|p(0)|` beside it, unless a growing Ritz value accounts for that gain.

use super::{
    Options, Plot,
    axes::points,
    disk_map, magnifier,
    phrases::{extent_sentence, step_name},
    style::method_style,
};
use crate::{
    analysis::growth::GROWTH_TOLERANCE,
    chart::{
        figure::{Axis, CursorLink, Figure, Form, Layer, Marker, Panel, Scale, Shape, Stroke},
        frame::Point,
        scene::{CENTRE, LEFT, RIGHT},
        theme::Ink,
    },
    engine::{
        Product,
        results::{Disk, PriorDisk, Projection, ShownStep},
    },
    krylov::{Ritz, exponent_at},
    scenario::{Background, Method},
    text::label::Label,
    transient::NULL_GROWTH_THRESHOLD,
    units::{counted, decade, power, resolved, si},
};
use num_complex::Complex64;
use std::f64::consts::LN_2;

/// Half the side of the view. It is fixed, and arrows point to whatever lies outside.
const VIEW_RADIUS: f64 = 0.64;
/// A mode with a smaller share of the start vector is never named as the cause of a step's gain.
const MIN_MODE_WEIGHT: f64 = 1e-3;

/// A contour's label keeps this far from the Ritz values, so as not to hide one.
const RITZ_CLEARANCE: f64 = 0.05;
const RITZ: &str = "Ritz values";
const RANGE_H: &str = "$F$($H_m$)";

pub(super) const PLOT: Plot = Plot {
    title: "The disk D(½, ½)",
    product: Product::Disk,
    draw: |results, options| Some(figure(results.disk.as_ref()?, options)),
    pick: None,
};

fn figure(disk: &Disk, options: &Options) -> Figure {
    let mut layers = background(disk);
    layers.extend(stability_disk(disk.step));
    let mut notes = disk.notes.clone();
    // Beside a background only the range of S is drawn. The other two are still exported.
    let (mut drawn, mut exported) = (Vec::new(), Vec::new());
    let has_room = disk.background == Background::Ranges || disk.levels.is_empty();
    let own = disk.projections.first().map(|it| it.method);
    let projections = || disk.projections.iter().rev();
    let ranges_h = projections().filter_map(|it| range_h(it, Some(it.method) == own));
    if options.ranges {
        let others = if has_room { &mut drawn } else { &mut exported };
        others.extend(range_b(disk).into_iter().chain(ranges_h));
        drawn.extend(ranges_s(disk));
    }
    layers.extend(drawn);
    match &disk.prior {
        Ok(prior) if options.prior_disk => layers.extend(prior_disk(prior)),
        Err(reason) if options.prior_disk => notes.push(reason.clone()),
        _ => {}
    }

    if options.eigenvalues {
        layers.extend(modes(disk));
    }
    layers.extend(null_space(disk));
    layers.extend(projections().flat_map(ritz_values));
    if disk.projections.len() > 1 {
        list_by_method(&mut layers, disk);
        notes.push(
            match has_room {
                true => "Each method's outline is its F(H_m), and its markers are its Ritz values.",
                false => "Each method's markers are its Ritz values, from the same state.",
            }
            .into(),
        );
    }
    if let Some(own) = disk
        .projections
        .first()
        .filter(|it| it.method == disk.method && grows_faster_than_circuit(&it.ritz, disk))
    {
        layers.extend(magnifier::layers(&own.ritz, disk.ratio));
    }
    let y = Axis::new("Im", "", Scale::Linear, [-VIEW_RADIUS, VIEW_RADIUS]);
    Figure {
        summary: summary(disk),
        notes,
        form: Form::Plane { round: true },
        link: CursorLink::Mapped(disk_map(disk.gamma)),
        x: Axis::new(
            "Re",
            "",
            Scale::Linear,
            [0.5 - VIEW_RADIUS, 0.5 + VIEW_RADIUS],
        ),
        export_only: vec![Panel {
            y: y.clone(),
            layers: exported,
            handle: None,
        }],
        panels: vec![Panel {
            y,
            layers,
            handle: None,
        }],
        ..Figure::default()
    }
}

/// Whether growth of these Ritz values is due to the method: the circuit has no growing mode, or
/// some Ritz value's gain per step is over twice that of any growing mode.
fn grows_faster_than_circuit(ritz: &[Ritz], disk: &Disk) -> bool {
    let exponent = |value: Complex64| exponent_at(value, disk.ratio).re;
    let outside = disk
        .eigenvalues
        .iter()
        .filter(|it| (*it - 0.5).norm() > 0.5);
    let own = outside.map(|&it| exponent(it)).reduce(f64::max);
    let is_faster = |it: &Ritz| own.is_none_or(|own| exponent(it.value) > own + LN_2);
    disk.is_passive || (!disk.eigenvalues.is_empty() && ritz.iter().any(is_faster))
}

/// The opacity of a range's fill: 0 unless the whole range is in view, since it would cover the
/// disk.
fn fill_within_view(outline: &[Complex64], fill: f64) -> f64 {
    match outline.iter().all(|z| (z - 0.5).norm() <= VIEW_RADIUS) {
        true => fill,
        false => 0.0,
    }
}

/// A layer of eigenvalues, with smaller dots when there are many.
pub(super) fn eigenvalues(values: &[Complex64], hint: &'static str) -> Layer {
    const MAX_DOTS: usize = 60;
    let marker = if values.len() > MAX_DOTS {
        Marker::Speck
    } else {
        Marker::Dot
    };
    Layer::new(Shape::DotsOrArrows(points(values), marker), Ink::Text).listed("eigenvalues", hint)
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

/// The contours of the chosen background: the stability region, the error of a mode, or
/// pseudospectra.
fn background(disk: &Disk) -> Vec<Layer> {
    let ink = method_style(disk.method).ink;
    let (name, hint, fill) = match disk.background {
        Background::Stability => (
            "not amplified",
            "The step's stability region: it shrinks a mode in here, and amplifies any other.",
            0.14,
        ),
        Background::Error => (
            "error of a mode",
            "What the step's multiplier misses the exact one by. Each darker shade is a tenth of it.",
            0.075,
        ),
        _ => (
            "pseudospectra",
            "Where a change of this size in the method's own norm can put an eigenvalue of S.",
            0.09,
        ),
    };
    let ritz = || disk.projections.iter().take(1).flat_map(|it| &it.ritz);
    let mut layers = Vec::new();
    for level in &disk.levels {
        let outline =
            Layer::new(Shape::Contours(points(&level.loops), fill), ink).keyed(name, hint);
        if disk.background == Background::Stability {
            layers.push(outline.stroked(Stroke::solid(1.4)).named(name));
            continue;
        }
        let value = match disk.background {
            Background::Error if level.value < 0.05 => power(decade(level.value)),
            _ => si(level.value, "", 1),
        };
        let label = Label::plain(name).then(Label::plain(&format!(" ≤ {value}")));
        layers.push(outline.stroked(Stroke::THIN.faded(0.45)).named(label));
        // Each contour is labelled at its lowest point that is well inside the view.
        let inside = level
            .loops
            .iter()
            .filter(|z| (*z - 0.5).norm() < 0.9 * VIEW_RADIUS && z.re > 0.1);
        let is_near_ritz =
            |z: &&Complex64| ritz().any(|ritz| (ritz.value - *z).norm() < RITZ_CLEARANCE);
        if let Some(lowest) = inside
            .filter(|z| !is_near_ritz(z))
            .min_by(|a, b| a.im.total_cmp(&b.im))
        {
            layers.push(Layer::new(
                Shape::Callout([lowest.re, lowest.im], Label::plain(&value), 0.0),
                Ink::Muted,
            ));
        }
    }
    layers
}

/// The circuit's modes, and in red those that a step which adds energy amplifies.
fn modes(disk: &Disk) -> Vec<Layer> {
    if disk.eigenvalues.is_empty() {
        return Vec::new();
    }
    if disk.weights.is_empty() {
        return vec![eigenvalues(
            &disk.eigenvalues,
            "The eigenvalues of S: the circuit's modes.",
        )];
    }
    let hint = match disk.weights_are_estimates {
        true => {
            "The eigenvalues of S, sized by an estimate of their share of the step's start vector."
        }
        false => "The eigenvalues of S, sized by their share of the step's start vector.",
    };
    let bubbles = |chosen: &[usize]| {
        let places = chosen
            .iter()
            .map(|&k| [disk.eigenvalues[k].re, disk.eigenvalues[k].im]);
        Shape::Bubbles(
            places.collect(),
            chosen.iter().map(|&k| disk.weights[k]).collect(),
        )
    };
    let all = Vec::from_iter(0..disk.eigenvalues.len());
    let mut layers = vec![
        Layer::new(bubbles(&all), Ink::Text)
            .stroked(Stroke::THIN.faded(0.6))
            .named("eigenvalues")
            .keyed("modes", hint),
    ];
    // A Ritz value outside the disk is the plainer cause, and the magnifier points at that.
    let has_growing_ritz = disk
        .projections
        .iter()
        .take(1)
        .flat_map(|it| &it.ritz)
        .any(Ritz::grows);
    let adds_energy = disk.is_passive
        && !has_growing_ritz
        && disk.background == Background::Stability
        && disk
            .gains
            .transient
            .is_some_and(|gain| gain > 1.0 + GROWTH_TOLERANCE);
    let amplified = Vec::from_iter(
        (0..disk.multipliers.len())
            .filter(|&k| adds_energy && disk.multipliers[k] > 1.0 + GROWTH_TOLERANCE),
    );
    let significant = amplified
        .iter()
        .filter(|&&k| disk.weights[k] > MIN_MODE_WEIGHT);
    if let Some(&worst) =
        significant.max_by(|&&a, &&b| disk.multipliers[a].total_cmp(&disk.multipliers[b]))
    {
        let hint = "A mode outside the stability region, in a step that adds energy.";
        layers.push(Layer::new(bubbles(&amplified), Ink::Unstable).listed("amplified", hint));
        let (at, words) = (
            disk.eigenvalues[worst],
            format!("× {} in this step", gain_text(disk.multipliers[worst])),
        );
        layers.push(Layer::new(
            Shape::Callout([at.re, at.im.abs()], Label::plain(&words), 9.0),
            Ink::Unstable,
        ));
    }
    layers
}

/// For the plain method the algebraic unknowns are one more mode, at 0.
fn null_space(disk: &Disk) -> Vec<Layer> {
    let Some(gain) = disk.gains.null.filter(|gain| gain.is_finite()) else {
        return Vec::new();
    };
    // A Ritz value just left of 0 makes p(0) as huge as its own mode, and the magnifier names that cause.
    let ritz = disk.projections.iter().take(1).flat_map(|it| &it.ritz);
    let is_consequence = ritz.filter(|it| it.grows()).any(|it| {
        exponent_at(it.value, disk.ratio).re > NULL_GROWTH_THRESHOLD.max(gain.sqrt()).ln()
    });
    let ink = if gain > 1.0 + GROWTH_TOLERANCE && !is_consequence {
        Ink::Unstable
    } else {
        method_style(disk.method).ink
    };
    let hint = "The algebraic unknowns. The exact step wipes out an error in them; \
                this one multiplies it by p(0).";
    let words = Label::plain(&format!("null space: errors × {} a step", gain_text(gain)));
    let mark = Layer::new(Shape::DotsOrArrows(vec![[0.0; 2]], Marker::Block), ink);
    let callout = Layer::new(Shape::Callout([0.0, 0.0], words, 10.0), ink);
    let mut layers = vec![mark.named("null space").keyed("null space of $C$", hint)];
    layers.extend((!is_consequence).then_some(callout));
    layers
}

/// Formats a gain with enough digits to tell it from 1.
fn gain_text(gain: f64) -> String {
    match (0.5..2.0).contains(&gain) {
        true => resolved(gain, "", ((gain - 1.0).abs() / 5.0).max(1e-6)),
        false => si(gain, "", 2),
    }
}

/// The disk itself, the words around it, and the name of the step shown.
fn stability_disk(step: ShownStep) -> Vec<Layer> {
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
        Layer::new(
            Shape::Note(
                [0.5 - VIEW_RADIUS, -VIEW_RADIUS],
                Label::plain(&step_name(step)),
                LEFT,
            ),
            Ink::Muted,
        ),
    ]
}

fn range_b(disk: &Disk) -> Option<Layer> {
    let image = Shape::Image {
        of: disk.range_b.clone(),
        map: disk_map(disk.gamma),
        fill: if disk.is_passive { 0.16 } else { 0.0 },
    };
    let layer = Layer::new(image, Ink::Sand)
        .stroked(Stroke::solid(1.3))
        .listed(
            "$g$($F_C$($B$))",
            "The numerical range of B in the energy inner product, folded into the disk by g.",
        );
    (!disk.range_b.is_empty()).then_some(layer)
}

fn ranges_s(disk: &Disk) -> Vec<Layer> {
    let euclidean = "The Euclidean numerical range of S. It holds the regularized method's \
                     Ritz values, and can leave the disk.";
    let by_energy =
        "The numerical range of the shift-and-invert operator, in the energy inner product.";
    let mut layers = vec![
        Layer::new(
            Shape::Region(points(&disk.range_s_euclidean), 0.0),
            method_style(Method::Regularized).ink,
        )
        .stroked(Stroke::solid(1.6).dashed(Stroke::DOTTED.dash))
        .listed("$F$($S$)", euclidean),
        Layer::new(
            Shape::Region(points(&disk.range_s), fill_within_view(&disk.range_s, 0.06)),
            Ink::Slate,
        )
        .stroked(Stroke::DASHED)
        .listed("$F_C$($S$)", by_energy),
    ];
    layers.retain(|layer| !layer.points().is_empty());
    layers.into_iter().map(tagged_if_far).collect()
}

/// Tags a range that reaches beyond the view with how far it does. It may lie all around the view,
/// with no part of its outline in sight.
fn tagged_if_far(range: Layer) -> Layer {
    let radii = range.points().iter().map(|[x, y]| (x - 0.5).hypot(*y));
    let radius = radii.fold(0.0, f64::max);
    let words = Label::plain(&format!(" reaches {} outside", si(radius - 0.5, "", 2)));
    let name = range.name.clone().filter(|_| radius > VIEW_RADIUS);
    Layer {
        tag: name.map(|name| name.then(words)),
        ..range
    }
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

/// Merges the legend entries of each method's range and Ritz values into one, for a comparison.
fn list_by_method(layers: &mut Vec<Layer>, disk: &Disk) {
    for projection in disk.projections.iter().rev() {
        let style = method_style(projection.method);
        let is_of_method = |layer: &&mut Layer| {
            layer.ink == style.ink
                && layer
                    .key
                    .as_ref()
                    .is_some_and(|key| [RITZ, RANGE_H].map(Label::from).contains(&key.label))
        };
        let entry = style.line(Vec::new(), Some(style.marker));
        for layer in layers.iter_mut().filter(is_of_method) {
            layer.name = (layer.name.take()).map(|name| name.then(", ").then(style.name));
            layer.key.clone_from(&entry.key);
        }
        layers.insert(0, entry);
    }
}

/// `F(H_m)` of one method. Only the chosen method's is filled, since overlapping fills would be
/// unreadable.
fn range_h(projection: &Projection, chosen: bool) -> Option<Layer> {
    let style = method_style(projection.method);
    let region = Shape::Region(
        points(&projection.range_h),
        fill_within_view(&projection.range_h, if chosen { 0.14 } else { 0.0 }),
    );
    let layer = Layer::new(region, style.ink).stroked(style.stroke).listed(
        RANGE_H,
        "The numerical range of the small matrix that Arnoldi builds. It holds the Ritz values.",
    );
    (!projection.range_h.is_empty()).then(|| tagged_if_far(layer))
}

fn ritz_values(projection: &Projection) -> Vec<Layer> {
    let style = method_style(projection.method);
    let pins = |test: fn(&Ritz) -> bool, marker, ink| {
        let chosen = projection.ritz.iter().filter(|ritz| test(ritz));
        let places = chosen.map(|ritz| [ritz.value.re, ritz.value.im]);
        Layer::new(Shape::DotsOrArrows(places.collect(), marker), ink)
    };
    let layers = [
        pins(|_| true, style.marker, style.ink).listed(
            RITZ,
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
        "The disk of stable modes in {}, for γ = {}. Fast modes lie near 0 and slow ones near 1.",
        step_name(disk.step),
        si(disk.gamma, "s", 3)
    )];
    sentences.extend(extent_sentence(
        "The numerical range of S",
        &disk.range_s,
        "",
    ));
    sentences.extend(extent_sentence(
        "Its Euclidean one",
        &disk.range_s_euclidean,
        "",
    ));
    if !disk.eigenvalues.is_empty() {
        sentences.push(format!(
            "S has {}.",
            counted(disk.eigenvalues.len(), "eigenvalue")
        ));
    }
    for Projection { method, ritz, .. } in &disk.projections {
        sentences.push(format!(
            "The {} method has {}: {} spurious, {} pruned.",
            method_style(*method).name,
            counted(ritz.len(), "Ritz value"),
            ritz.iter().filter(|it| it.spurious).count(),
            ritz.iter().filter(|it| it.pruned).count(),
        ));
    }
    sentences.extend(disk.gains.null.filter(|gain| gain.is_finite()).map(|gain| {
        format!(
            "The step multiplies errors in the null space by {}.",
            gain_text(gain)
        )
    }));
    sentences.extend(
        disk.gains
            .transient
            .filter(|gain| gain.is_finite())
            .map(|gain| format!("It multiplies the transient by {}.", gain_text(gain))),
    );
    sentences.join(" ")
}
