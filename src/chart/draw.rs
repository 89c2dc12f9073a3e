//! Draws a figure's axes, headings and legend. `layers` draws its data.

use super::{
    annotations, cells,
    figure::{Figure, Form, Layer, Marker, Shape, Stroke},
    frame::Rect,
    layers,
    layout::{GAP, Layout, PanelLayout, SWATCH, TICK, axis_title},
    scene::{CENTRE, Device, LEFT, Mark, RIGHT, Scene},
    theme::Ink,
};
use crate::text::label::Label;

/// Draws the figure, without the layers whose legend entries are `hidden`.
pub fn draw<'a>(
    figure: &Figure,
    layout: &Layout,
    hidden: &[Label],
    device: Device<'a>,
) -> Scene<'a> {
    let mut scene = Scene::new(device);
    for (panel, placed) in figure.panels.iter().zip(&layout.panels) {
        let shown = || {
            panel
                .layers
                .iter()
                .filter(|layer| !layer.has_key_in(hidden))
        };
        grid(&mut scene, placed);
        let rect = placed.frame.rect;
        let pen = scene.pen(Ink::Reference, Stroke::THIN);
        scene.hairline([rect.left, rect.top], [rect.left, rect.bottom], pen);
        scene.hairline([rect.left, rect.bottom], [rect.right, rect.bottom], pen);
        if placed.labelled[0] {
            x_axis(&mut scene, placed);
        }
        y_axis(&mut scene, placed);
        for layer in shown() {
            match (&layer.shape, &layout.bar, &figure.form) {
                (Shape::Cells(cells), Some(bar), Form::Maps { palette, .. }) => {
                    cells::draw(&mut scene, &placed.frame, cells, bar.frame.x, *palette)
                }
                _ => layers::draw(&mut scene, &placed.frame, layer),
            }
        }
        annotations::draw(&mut scene, &placed.frame, &shown().collect::<Vec<_>>());
    }
    headings(&mut scene, figure, layout);
    for ((key, layer), rect) in figure.legend().into_iter().zip(&layout.legend) {
        legend_entry(
            &mut scene,
            &key.label,
            layer,
            rect,
            hidden.contains(&key.label),
        );
    }
    scene
}

fn grid(scene: &mut Scene, placed: &PanelLayout) {
    let (frame, pen) = (&placed.frame, scene.pen(Ink::Grid, Stroke::THIN));
    let rect = frame.rect;
    for tick in &placed.x_ticks.major {
        let x = frame.pixel([tick.value, 1.0])[0];
        scene.hairline([x, rect.top], [x, rect.bottom], pen);
    }
    for tick in &placed.y_ticks.major {
        let y = frame.pixel([1.0, tick.value])[1];
        scene.hairline([rect.left, y], [rect.right, y], pen);
    }
}

fn x_axis(scene: &mut Scene, placed: &PanelLayout) {
    let (frame, theme) = (&placed.frame, scene.device.theme);
    let (bottom, length) = (frame.rect.bottom, TICK * theme.scale);
    let pen = scene.pen(Ink::Reference, Stroke::THIN);
    for &value in &placed.x_ticks.minor {
        let x = frame.pixel([value, 1.0])[0];
        scene.hairline([x, bottom], [x, bottom + length / 2.0], pen);
    }
    // A label may stray into its own margin, but not into the next panel's.
    let mut free_from = frame.rect.left - GAP * theme.scale;
    if placed.labelled[1] || placed.y_ticks.major.is_empty() {
        free_from = 0.0;
    }
    for tick in &placed.x_ticks.major {
        let x = frame.pixel([tick.value, 1.0])[0];
        scene.hairline([x, bottom], [x, bottom + length], pen);
        let label = Label::math(&tick.label);
        let half = scene.device.width_of(&label) / 2.0;
        if x - half >= free_from && x + half <= scene.device.size[0] {
            let at = [x, bottom + length + theme.line_height() / 2.0];
            scene.label(&label, at, CENTRE, Ink::Muted);
            free_from = x + half + GAP * theme.scale;
        }
    }
}

fn y_axis(scene: &mut Scene, placed: &PanelLayout) {
    let (frame, theme) = (&placed.frame, scene.device.theme);
    let (left, length) = (frame.rect.left, TICK * theme.scale);
    let pen = scene.pen(Ink::Reference, Stroke::THIN);
    for &value in &placed.y_ticks.minor {
        let y = frame.pixel([1.0, value])[1];
        scene.hairline([left - length / 2.0, y], [left, y], pen);
    }
    let mut free_below = f64::INFINITY;
    for tick in &placed.y_ticks.major {
        let y = frame.pixel([1.0, tick.value])[1];
        scene.hairline([left - length, y], [left, y], pen);
        if placed.labelled[1] && y <= free_below {
            let at = [left - length - 0.75 * GAP * theme.scale, y];
            scene.label(&Label::math(&tick.label), at, RIGHT, Ink::Muted);
            free_below = y - theme.font_size();
        }
    }
}

/// Draws the axes' names, horizontally and at the axes' ends, and the headings and colour bar of
/// heat maps.
fn headings(scene: &mut Scene, figure: &Figure, layout: &Layout) {
    let (device, theme) = (scene.device, scene.device.theme);
    let (line, gap) = (theme.line_height(), GAP * theme.scale);
    let above = |rect: &Rect| rect.top - line / 2.0;
    let heading = |scene: &mut Scene, label: &Label, rect: &Rect| {
        let label = device.fit(label, device.size[0] - rect.left);
        scene.label(&label, [rect.left, above(rect)], LEFT, Ink::Text);
    };
    let (Some(first), Some(last)) = (layout.panels.first(), layout.panels.last()) else {
        return;
    };
    let corner = [last.frame.rect.right, last.frame.rect.bottom];
    let beside = [corner[0] + 1.5 * gap, corner[1] - gap];
    scene.label(&figure.x.label, beside, LEFT, Ink::Text);
    if last.x_ticks.offset.is_some() {
        let at = [corner[0], corner[1] + TICK * theme.scale + 1.5 * line];
        scene.label(&axis_title(&figure.x, &last.x_ticks), at, RIGHT, Ink::Text);
    }

    let (
        Form::Maps {
            rows,
            columns,
            colours,
            palette,
        },
        Some(bar),
    ) = (&figure.form, &layout.bar)
    else {
        for (panel, placed) in figure.panels.iter().zip(&layout.panels) {
            let title = axis_title(&panel.y, &placed.y_ticks);
            heading(scene, &title, &placed.frame.rect);
        }
        return;
    };
    for (label, placed) in columns.iter().zip(&layout.panels) {
        let rect = &placed.frame.rect;
        let at = [rect.centre()[0], above(rect) - line];
        scene.label(label, at, CENTRE, Ink::Text);
    }
    for (label, row) in rows.iter().zip(layout.panels.chunks(columns.len().max(1))) {
        heading(scene, label, &row[0].frame.rect);
    }
    for (panel, placed) in figure
        .panels
        .iter()
        .zip(&layout.panels)
        .filter(|_| rows.is_empty())
    {
        if let Some(name) = panel.layers.first().and_then(|layer| layer.name.as_ref()) {
            heading(scene, name, &placed.frame.rect);
        }
    }
    let at = [first.frame.rect.left - 2.0 * gap, above(&first.frame.rect)];
    scene.label(&figure.panels[0].y.label, at, RIGHT, Ink::Text);
    cells::colour_bar(scene, &bar.frame.rect, *palette);
    x_axis(scene, bar);
    heading(scene, &colours.label, &bar.frame.rect);
}

fn legend_entry(scene: &mut Scene, label: &Label, layer: &Layer, rect: &Rect, hidden: bool) {
    let scale = scene.device.theme.scale;
    let (y, end) = (rect.centre()[1], rect.left + SWATCH * scale);
    let text = [end + GAP * scale, y];
    let variant = (layer.variant.as_ref())
        .filter(|it| it.key.as_ref().is_some_and(|key| key.label == *label));
    let label = &scene.device.fit(label, scene.device.size[0] - text[0]);
    if hidden {
        scene.label(label, text, LEFT, Ink::Muted);
        let pen = scene.pen(Ink::Muted, Stroke::THIN);
        scene.hairline(text, [rect.right, y], pen);
        return;
    }
    scene.label(label, text, LEFT, Ink::Text);

    let ink = match layer.ink {
        Ink::Shade(hue, _) if variant.is_none() && !layer.is_pinned => Ink::Series(hue),
        ink => ink,
    };
    let (pen, colour) = (scene.pen(ink, layer.stroke), scene.colour(ink));
    let line = Mark::Path(vec![[rect.left + 1.0, y], [end - 1.0, y]], pen);
    let middle = [rect.left.midpoint(end), y];
    // Lone markers sit close to their text.
    let near = [end - 6.0 * scale, y];
    let half = 4.5 * scale;
    let patch = Rect::between([rect.left + 3.0 * scale, y - half], [end - 1.0, y + half]);
    match &layer.shape {
        Shape::Line(_, marker) => {
            scene.marks.push(line);
            if let Some(variant) = variant {
                scene.marker(
                    variant.marker(),
                    middle,
                    layers::VARIANT_MARKER_SIZE,
                    colour,
                );
            }
            if let Some(marker) = marker {
                scene.marker(*marker, middle, layers::LINE_MARKER_SIZE, colour);
            }
        }
        Shape::Dots(_, marker) | Shape::DotsOrArrows(_, marker) | Shape::Sample(marker) => {
            scene.marker(*marker, near, 0.9, pen.colour);
        }
        Shape::Bubbles(..) => scene.marker(Marker::Dot, near, 1.5, pen.colour),
        Shape::Region(_, fill)
        | Shape::Contours(_, fill)
        | Shape::Image { fill, .. }
        | Shape::Circle { fill, .. }
            if *fill > 0.0 =>
        {
            scene.block(patch, colour.faded(*fill));
            scene.marks.push(Mark::Path(patch.outline(), pen));
        }
        Shape::Floor(_) => scene.block(patch, colour.faded(layers::FLOOR_OPACITY)),
        Shape::Rug(_) => {
            for x in [patch.left + 2.0, patch.centre()[0], patch.right - 2.0] {
                scene.hairline([x, y - 0.7 * half], [x, y + 0.7 * half], pen);
            }
        }
        _ => scene.marks.push(line),
    }
}
