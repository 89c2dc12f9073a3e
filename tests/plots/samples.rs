//! Small figures, and a device to draw them on.

use arnoldi_explorer::{
    chart::{
        Figure,
        draw::draw,
        figure::{Axis, Layer, Panel, Scale, Shape},
        frame::Point,
        layout::Layout,
        scene::{Device, Scene},
        theme::{Ink, Theme},
    },
    text::label::{Label, estimate_width},
    units::Limits,
};

pub fn device(size: [f64; 2]) -> Device<'static> {
    Device {
        size,
        density: 2.0,
        theme: Theme::LIGHT,
        measure: &estimate_width,
    }
}

pub fn render(figure: &Figure, limits: &Limits, size: [f64; 2]) -> (Layout, Scene<'static>) {
    let layout = Layout::new(figure, limits, &device(size));
    let scene = draw(figure, &layout, &[], device(size));
    (layout, scene)
}

/// Named lines in volts against time, both from 0 to 10.
pub fn lines(lines: &[(&str, &[Point])]) -> Figure {
    let layer = |&(name, points): &(&str, &[Point])| {
        Layer::new(Shape::Line(points.into(), None), Ink::Sand).listed(Label::plain(name), "")
    };
    Figure {
        x: Axis::new("time", "s", Scale::Linear, [0.0, 10.0]),
        panels: vec![Panel {
            y: Axis::new("v", "V", Scale::Linear, [0.0, 10.0]),
            layers: lines.iter().map(layer).collect(),
            handle: None,
        }],
        ..Figure::default()
    }
}
