//! The Möbius map g(μ) = μ/(μ + γ), which takes the right half plane to the disk, shown by degrees.
//!
//! With z = μ/γ, the map z/(1 + bend·z) is the identity for bend = 0, and g for bend = 1.

use crate::{
    chart::{
        figure::{Axis, Figure, Form, Layer, Marker, Panel, Scale, Shape, Stroke},
        frame::Point,
        theme::Ink,
    },
    engine::Product,
    session::Need,
    units::si,
    web::{
        dom::{self, Memo},
        plot_view::{PlotEvent, PlotView},
        session::Session,
    },
};
use num_complex::Complex64 as Complex;
use std::{cell::RefCell, f64::consts::FRAC_PI_2, rc::Rc};
use web_sys::Element;

/// Where the grid's lines cross the axes, in units of γ.
const GRID: [f64; 6] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0];
/// Points on half a line.
const SAMPLES: i32 = 80;
/// Half the side of the view, when flat and when folded.
const VIEW: [f64; 2] = [2.6, 0.7];

#[derive(Clone, Default, PartialEq)]
struct Modes {
    time_constants: Vec<Complex>,
    gamma: f64,
}

pub fn mount(session: &Session, frame: &Element) -> PlotView {
    let view = PlotView::mount(&dom::child(frame, "div", "fold-plot"), |_: PlotEvent| {});
    let row = dom::child(frame, "div", "slider bend");
    dom::text_child(&row, "span", "", "flat");
    let slider = dom::input(&row, "range", "");
    dom::text_child(&row, "span", "", "folded");
    dom::set(&slider, "aria-label", "Fold, in percent");
    slider.set_value("0");

    let modes = Rc::new(RefCell::new(Modes::default()));
    let (shown, source, drawn) = (view.clone(), slider.clone(), modes.clone());
    let draw = move || {
        let bend = source.value_as_number() / 100.0;
        dom::set_style(&source, "--filled", &bend.to_string());
        shown.show(figure(&drawn.borrow(), bend));
    };
    let redraw = draw.clone();
    dom::listen(&slider, "input", move |_| redraw());

    session.want(Need::Product(Product::Spectrum));
    let last = Memo::default();
    session.on_paint(move |now| {
        let spectrum = (now.results.spectrum.as_ref()).filter(|_| now.is_fresh(Product::Spectrum));
        let new = Modes {
            time_constants: spectrum.map_or(Vec::new(), |it| it.eigenvalues.clone()),
            gamma: now.state.scenario.gamma,
        };
        if last.changed(&new) {
            modes.replace(new);
            draw();
        }
    });
    view
}

fn figure(modes: &Modes, bend: f64) -> Figure {
    let place = |z: Complex| -> Point {
        let image = z / (1.0 + bend * z);
        [image.re, image.im]
    };
    // Distances spread by the tangent reach almost to infinity, and end up evenly spaced on an arc.
    let line = |from: Complex, along: Complex, first: i32| -> Vec<Point> {
        let angle = |step| FRAC_PI_2 * f64::from(step) / (f64::from(SAMPLES) + 0.1);
        let distance = |step| (1.0 + from.norm()) * angle(step).tan();
        (first..=SAMPLES)
            .map(|step| place(from + along * distance(step)))
            .collect()
    };
    let upright = |re: f64| line(re.into(), Complex::I, -SAMPLES);
    let level = |im: f64| line(Complex::new(0.0, im), Complex::ONE, 0);

    let mut outline = upright(0.0);
    outline.extend([1.0, -1.0].map(|side| place(Complex::new(1e3, side * 1e3))));
    let mut layers = vec![
        Layer::new(Shape::Region(outline, 0.1), Ink::Sand)
            .stroked(Stroke::THIN.faded(0.0))
            .keyed("decaying", "Time constants with a positive real part."),
    ];
    let lines = GRID
        .iter()
        .flat_map(|&at| [upright(at), level(at), level(-at)]);
    for points in lines.chain([level(0.0)]) {
        layers.push(
            Layer::new(Shape::Line(points, None), Ink::Sand).stroked(Stroke::THIN.faded(0.6)),
        );
    }
    let eigenvalues = modes
        .time_constants
        .iter()
        .map(|mu| place(mu / modes.gamma));
    layers.extend([
        Layer::new(Shape::Line(upright(0.0), None), Ink::Text)
            .stroked(Stroke::solid(1.5))
            .listed("undamped", "The imaginary axis: modes that ring for ever."),
        Layer::new(
            Shape::Dots(vec![place(Complex::ONE)], Marker::Plus),
            Ink::Slate,
        )
        .stroked(Stroke::solid(1.8))
        .listed(
            "$μ$ = $γ$",
            "The time constant that ends at the centre of the disk.",
        ),
        Layer::new(
            Shape::DotsOrArrows(eigenvalues.collect(), Marker::Dot),
            Ink::Text,
        )
        .listed("modes", "The circuit's time constants, in units of γ."),
    ]);

    let half = 1.0 / ((1.0 - bend) / VIEW[0] + bend / VIEW[1]);
    let centre = half * 0.5 / VIEW[1];
    Figure {
        title: "The fold".into(),
        summary: format!(
            "The right half of the plane of μ/γ, for γ = {}, with a grid and {} time constants. It is \
             folded {:.0}% of the way into the disk, whose rim the imaginary axis becomes.",
            si(modes.gamma, "s", 3),
            modes.time_constants.len(),
            100.0 * bend
        ),
        form: Form::Plane { round: true },
        x: Axis::new("Re", "", Scale::Linear, [centre - half, centre + half]),
        panels: vec![Panel {
            y: Axis::new("Im", "", Scale::Linear, [-half, half]),
            layers,
            handle: None,
        }],
        ..Figure::default()
    }
}
